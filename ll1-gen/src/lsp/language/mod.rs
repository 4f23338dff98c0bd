//! The service for the language that one grammar defines, `ll1-gen lsp --grammar FILE`. It parses
//! each document with the interpreter, and returns syntax errors with their fixes, highlighting, folding ranges,
//! selection ranges and completions of keywords. The parser is rebuilt whenever the grammar is
//! saved.

mod fixes;
mod highlight;
mod structure;

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use ll1_runtime::tooling::index;
use ll1_runtime::{Error, Options, Tree};
use lsp_server::Request;
use lsp_types::request::{
    CodeActionRequest, Completion, FoldingRangeRequest, SelectionRangeRequest,
    SemanticTokensFullRequest,
};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CompletionItem, CompletionItemKind,
    CompletionOptions, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location,
    Range, ServerCapabilities, TextEdit, WorkspaceEdit,
};

use super::documents::{Document, Documents};
use super::lines::Lines;
use super::service::{Answer, Service, on, semantic_tokens, unknown_method};
use crate::compile::{self, file};
use crate::grammar::HIGHLIGHTS;
use crate::interpreter::Interpreter;
use highlight::Highlighter;

/// How often the grammar's files are checked for changes. They must be polled, since the editor
/// tells this server only about documents in the served language.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// For how many errors one request gets fixes. Each fix is tried out, which takes a parse.
const MAX_FIXES: usize = 8;

/// The parser and the highlighter of the language. There are none until the grammar has been built
/// without errors for the first time.
#[derive(Default)]
pub(super) struct Language(Option<Box<(Interpreter, Highlighter)>>);

/// A file's modification time and size, which are compared to notice a change.
fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    path.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

/// Builds the grammar at `path`, and builds it again whenever one of its files changes. Passes each
/// result, a language or an error message, to `deliver`. Returns when `deliver` returns false.
pub(super) fn watch(path: &Path, deliver: impl Fn(Result<Language, String>) -> bool) {
    let mut has_ever_built = false;
    loop {
        let mut stamps = Vec::<(PathBuf, _)>::new();
        let source = compile::load_with(path, &mut |path| {
            stamps.push((path.into(), stamp(path)));
            file::read_text(path)
        });
        let built = source.and_then(|source| match Interpreter::from_source(&source, None) {
            (Some(parser), _) => {
                // A node that is left out could not give its class to the tokens in it.
                let mut rules = parser.grammar().rules.iter();
                let has_class = rules.any(|rule| rule.highlight.and(rule.supertype).is_some());
                let whole = has_class.then(|| Interpreter::with_all_nodes(parser.grammar()));
                let parser = whole.flatten().unwrap_or(parser);
                let highlighter = Highlighter::new(parser.front_end());
                Ok(Language(Some(Box::new((parser, highlighter)))))
            }
            (None, diagnostics) => Err(compile::Error::grammar(&source, diagnostics)),
        });
        let is_stale = || stamps.iter().any(|(path, known)| stamp(path) != *known);
        let outcome = if has_ever_built {
            "the last good one stays in use"
        } else {
            "nothing is checked until it is fixed"
        };
        // The build may have failed because a file was only half written. So wait, and report the
        // failure only if no file has changed meanwhile.
        if built.is_err() {
            std::thread::sleep(POLL_INTERVAL);
        }
        if built.is_ok() || !is_stale() {
            has_ever_built |= built.is_ok();
            if !deliver(
                built.map_err(|error| format!("The grammar is broken, so {outcome}.\n{error}")),
            ) {
                return;
            }
        }
        while !is_stale() {
            std::thread::sleep(POLL_INTERVAL);
        }
    }
}

impl Language {
    /// Parses `text` with error recovery, and calls `use_tree` with the tree and the errors.
    /// Returns `None` if there is no parser yet.
    fn parse<T>(
        &self,
        text: &str,
        use_tree: impl FnOnce(&Tree<'_>, &[Error], &Highlighter) -> T,
    ) -> Option<T> {
        let (parser, highlighter) = self.0.as_deref()?;
        Some(parser.lend(|parser| {
            let (tree, errors) = parser.recover(text, &Options::new());
            use_tree(&tree, &errors, highlighter)
        }))
    }

    /// The fixes for the errors on the lines of `range`. A fix is offered only if it leaves fewer errors.
    fn quick_fixes(
        &self,
        document: &Document,
        lines: &Lines<'_>,
        range: Range,
    ) -> Option<Vec<CodeActionOrCommand>> {
        let (grammar, text) = (self.0.as_deref()?.0.grammar(), &document.text);
        self.parse(text, |tree, errors, _| {
            let repairs = fixes::repairs(tree);
            let helps = |fix: &fixes::Fix| {
                let fixed = [&text[..fix.range.start], &fix.text, &text[fix.range.end..]].concat();
                self.parse(&fixed, |_, left, _| left.len() < errors.len()) == Some(true)
            };
            let action = |error: &Error| {
                let repair = repairs.iter().min_by_key(|repair| repair.distance(error))?;
                let nearest = errors.iter().min_by_key(|other| repair.distance(other));
                let fixes = repair.fixes(grammar, text, error).into_iter();
                let fix = fixes.filter(|_| nearest == Some(error)).find(helps)?;
                let edits = vec![TextEdit::new(lines.range(fix.range), fix.text)];
                Some(CodeActionOrCommand::from(CodeAction {
                    title: fix.title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![diagnostic(document, lines, error)]),
                    edit: Some(WorkspaceEdit::new([(document.uri.clone(), edits)].into())),
                    ..Default::default()
                }))
            };
            let is_asked_for = |error: &&Error| {
                let shown = lines.range(error.span());
                shown.start.line <= range.end.line && range.start.line <= shown.end.line
            };
            errors.iter().filter(is_asked_for).take(MAX_FIXES).filter_map(action).collect()
        })
    }

    /// The keywords that the parser would accept in place of the word that ends at `offset`.
    fn keywords(&self, text: &str, offset: usize) -> Option<Vec<CompletionItem>> {
        let (parser, _) = self.0.as_deref()?;
        let start =
            text[..offset].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let kinds = parser.lend(|parser| parser.expected_at(text, start));
        let literals =
            kinds.into_iter().filter_map(|kind| parser.grammar().tokens[index(kind)].literal());
        let item = |word: &str| CompletionItem {
            label: word.into(),
            kind: Some(CompletionItemKind::KEYWORD),
            ..Default::default()
        };
        Some(literals.filter(|literal| literal.contains(char::is_alphabetic)).map(item).collect())
    }
}

/// An error as the editor shows it, with a link to the opener that it would close.
fn diagnostic(document: &Document, lines: &Lines<'_>, error: &Error) -> Diagnostic {
    let opened = error.opened().filter(|span| *span != error.span()).map(|span| {
        let location = Location::new(document.uri.clone(), lines.range(span));
        vec![DiagnosticRelatedInformation { location, message: "opened here".into() }]
    });
    Diagnostic {
        severity: Some(DiagnosticSeverity::ERROR),
        related_information: opened,
        ..Diagnostic::new_simple(lines.range(error.span()), error.message().into())
    }
}

impl Service for Language {
    fn capabilities(&self) -> ServerCapabilities {
        // The highlighter gives indices into `HIGHLIGHTS`. Leaving out "none" must not shift them.
        debug_assert_eq!(HIGHLIGHTS.last(), Some(&"none"));
        let token_types =
            HIGHLIGHTS.iter().filter(|&&name| name != "none").map(|&name| name.into());
        ServerCapabilities {
            code_action_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions::default()),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(semantic_tokens(token_types.collect())),
            ..Default::default()
        }
    }

    fn diagnostics(&self, _: &Documents, document: &Document) -> Vec<Diagnostic> {
        let convert = |errors: &[Error]| {
            let lines = Lines::new(if errors.is_empty() { "" } else { &document.text }, 0);
            errors.iter().map(|error| diagnostic(document, &lines, error)).collect()
        };
        self.parse(&document.text, |_, errors, _| convert(errors)).unwrap_or_default()
    }

    fn documents_are_linked(&self) -> bool {
        false
    }

    fn answer(&self, _: &Documents, document: &Document, request: &Request) -> Answer {
        let (text, lines) = (&document.text, &Lines::new(&document.text, 0));
        on::<SemanticTokensFullRequest>(request, |_| {
            Ok(self.parse(text, |tree, _, highlighter| {
                lines.semantic_tokens(highlighter.ranges(tree))
            }))
        })
        .or_else(|| {
            on::<FoldingRangeRequest>(request, |_| {
                Ok(self.parse(text, |tree, _, _| structure::folds(tree, lines)))
            })
        })
        .or_else(|| {
            on::<SelectionRangeRequest>(request, |params| {
                Ok(self.parse(text, |tree, _, _| {
                    params
                        .positions
                        .iter()
                        .map(|&at| structure::selection(tree, lines, at))
                        .collect()
                }))
            })
        })
        .or_else(|| {
            on::<Completion>(request, |params| {
                Ok(self
                    .keywords(text, lines.offset(params.text_document_position.position))
                    .map(Into::into))
            })
        })
        .or_else(|| {
            on::<CodeActionRequest>(request, |params| {
                Ok(self.quick_fixes(document, lines, params.range))
            })
        })
        .unwrap_or_else(|| unknown_method(request))
    }
}
