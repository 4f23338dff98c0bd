//! The server for the language of one grammar, which runs that in the interpreter.

mod highlight;
mod structure;

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use ll1_runtime::tooling::{Strategy, index};
use ll1_runtime::{Error, Options, Tree};
use lsp_server::Request;
use lsp_types::request::{
    Completion, FoldingRangeRequest, SelectionRangeRequest, SemanticTokensFullRequest,
};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionOptions, Diagnostic, DiagnosticSeverity,
    SemanticTokensFullOptions, SemanticTokensLegend, SemanticTokensOptions, ServerCapabilities,
};

use super::documents::{Document, Documents};
use super::lines::Lines;
use super::{Answer, Service, on, unknown};
use crate::compile::{self, file};
use crate::grammar::HIGHLIGHTS;
use crate::interpreter::Interpreter;
use highlight::Highlighter;

/// How often the grammar's files are looked at. An editor tells us only of the language's own.
const POLL: Duration = Duration::from_millis(100);

/// A parser, unless the grammar has never been good.
#[derive(Default)]
pub(super) struct Language(Option<Box<(Interpreter, Highlighter)>>);

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    path.metadata().ok().and_then(|own| Some((own.modified().ok()?, own.len())))
}

/// Hands `deliver` the language, or why there is none, now and whenever a file of the grammar changes,
/// for as long as that takes it.
pub(super) fn watch(path: &Path, deliver: impl Fn(Result<Language, String>) -> bool) {
    let mut has_been_good = false;
    loop {
        let mut stamps = Vec::<(PathBuf, _)>::new();
        let source = compile::load_with(path, &mut |own| {
            stamps.push((own.into(), stamp(own)));
            file::read_text(own)
        });
        let built = source.and_then(|source| match Interpreter::from_source(&source, None) {
            (Some(parser), _) => {
                let highlighter = Highlighter::new(parser.front_end());
                Ok(Language(Some(Box::new((parser, highlighter)))))
            }
            (None, diagnostics) => Err(compile::Error::grammar(&source, diagnostics)),
        });
        let is_stale = || stamps.iter().any(|(own, known)| stamp(own) != *known);
        let outcome = if has_been_good {
            "the last good one stays in use"
        } else {
            "nothing is checked until it is fixed"
        };
        // A file that was being written is no news.
        if built.is_err() {
            std::thread::sleep(POLL);
        }
        if built.is_ok() || !is_stale() {
            has_been_good |= built.is_ok();
            if !deliver(
                built.map_err(|error| format!("The grammar is broken, so {outcome}.\n{error}")),
            ) {
                return;
            }
        }
        while !is_stale() {
            std::thread::sleep(POLL);
        }
    }
}

impl Language {
    fn parse<T>(
        &self,
        text: &str,
        use_tree: impl FnOnce(&Tree<'_>, &[Error], &Highlighter) -> T,
    ) -> Option<T> {
        let (parser, highlighter) = self.0.as_deref()?;
        Some(parser.lend(|parser| {
            let (tree, errors) = parser.recover(text, &Options::new(), Strategy::Repair);
            use_tree(&tree, &errors, highlighter)
        }))
    }

    /// The keywords that can come in place of the word that ends at `offset`.
    fn keywords(&self, text: &str, offset: usize) -> Option<Vec<CompletionItem>> {
        let (parser, _) = self.0.as_deref()?;
        let start =
            text[..offset].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let kinds = parser.lend(|own| own.expected_at(text, start));
        let literals =
            kinds.into_iter().filter_map(|own| parser.grammar().tokens[index(own)].literal());
        let item = |word: &str| CompletionItem {
            label: word.into(),
            kind: Some(CompletionItemKind::KEYWORD),
            ..Default::default()
        };
        Some(literals.filter(|own| own.contains(char::is_alphabetic)).map(item).collect())
    }
}

impl Service for Language {
    fn capabilities(&self) -> ServerCapabilities {
        let legend = SemanticTokensLegend {
            token_types: HIGHLIGHTS
                .iter()
                .filter(|own| **own != "none")
                .map(|&own| own.into())
                .collect(),
            token_modifiers: Vec::new(),
        };
        let tokens = SemanticTokensOptions {
            legend,
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        ServerCapabilities {
            completion_provider: Some(CompletionOptions::default()),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            ..Default::default()
        }
    }

    fn diagnostics(&self, _: &Documents, document: &Document) -> Vec<Diagnostic> {
        let convert = |errors: &[Error]| {
            let lines = Lines::new(if errors.is_empty() { "" } else { &document.text }, 0);
            let diagnostic = |error: &Error| Diagnostic {
                severity: Some(DiagnosticSeverity::ERROR),
                ..Diagnostic::new_simple(lines.range(error.span()), error.message().into())
            };
            errors.iter().map(diagnostic).collect()
        };
        self.parse(&document.text, |_, errors, _| convert(errors)).unwrap_or_default()
    }

    fn are_linked(&self) -> bool {
        false
    }

    fn answer(&self, _: &Documents, Document { text, .. }: &Document, request: &Request) -> Answer {
        let lines = &Lines::new(text, 0);
        on::<SemanticTokensFullRequest>(request, |_| {
            Ok(self.parse(text, |tree, _, own| lines.tokens(own.ranges(tree))))
        })
        .or_else(|| {
            on::<FoldingRangeRequest>(request, |_| {
                Ok(self.parse(text, |tree, _, _| structure::folds(tree, lines)))
            })
        })
        .or_else(|| {
            on::<SelectionRangeRequest>(request, |own| {
                Ok(self.parse(text, |tree, _, _| {
                    own.positions.iter().map(|&at| structure::selection(tree, lines, at)).collect()
                }))
            })
        })
        .or_else(|| {
            on::<Completion>(request, |own| {
                Ok(self
                    .keywords(text, lines.offset(own.text_document_position.position))
                    .map(Into::into))
            })
        })
        .unwrap_or_else(|| unknown(request))
    }
}
