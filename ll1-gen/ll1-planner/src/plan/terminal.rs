//! The runtime's `Terminal` as owned data. A token of the grammar goes in, and all that the runtime
//! has to know of that token comes out.

use ll1_runtime::v3 as rt;

use super::program::Program;
use crate::base::words;
use crate::grammar::{Grammar, Matcher, TokenId};
use crate::lexer::Lexer;

/// One token. Each field is the argument of the runtime's builder of that name.
#[derive(Debug)]
#[allow(missing_docs, reason = "the runtime describes the builders")]
pub struct Terminal {
    pub name: String,
    pub is_literal: bool,
    pub display: Option<String>,
    pub error: Option<String>,
    pub skipped: bool,
    pub tail: bool,
    pub indentation: bool,
    pub rank: u16,
    pub closer: Vec<String>,
    pub group: (usize, usize),
    pub nested: Option<u16>,
    pub keywords: Vec<(String, TokenId)>,
    pub ignore_case: bool,
    pub contextual: bool,
    pub twin: Option<TokenId>,
    pub closed_by: Option<TokenId>,
}

impl Terminal {
    pub(super) fn new(
        grammar: &Grammar,
        lexer: &Lexer,
        program: &Program,
        id: TokenId,
        closed_by: Option<TokenId>,
    ) -> Self {
        let (token, delimiter) = (&grammar.tokens[id], lexer.delimiters.get(&id));
        let (literal, tail) = match &token.matcher {
            // A piece of `>>` is named like the literal with the same text, `'>'`.
            Matcher::Piece { text, .. } => (Some(text.as_str()), true),
            _ => (token.literal(), false),
        };
        let name = literal.map_or_else(|| token.spelling(), words::literal);
        // Where one token can be taken as several, a longer literal wins over a shorter one, and any
        // literal over a pattern.
        let is_ranked =
            literal.is_some() && program.chooses && program.interpretations.contains(id.0);
        let keywords = lexer.keywords.get(&id).cloned().unwrap_or_default();
        Self {
            rank: if is_ranked { name.len() as u16 } else { 0 },
            name,
            is_literal: literal.is_some(),
            display: token.display.clone(),
            error: token.error.clone(),
            skipped: token.skipped,
            tail,
            contextual: token.contextual.is_some(),
            twin: Some(grammar.plain(id)).filter(|&plain| plain != id),
            indentation: grammar.is_indentation(id),
            closer: delimiter.map_or(Vec::new(), |delimiter| delimiter.closer.clone()),
            group: delimiter.map_or((0, 0), |delimiter| delimiter.around_group),
            nested: delimiter.and_then(|delimiter| delimiter.nested).map(|[state, _]| state as u16),
            ignore_case: grammar.ignore_case.is_some() && !keywords.is_empty(),
            keywords,
            closed_by,
        }
    }

    /// The closer and the keywords, in the form in which [`Terminal::lend`] borrows them.
    pub(super) fn lists(&self) -> (Vec<&str>, Vec<(&str, rt::Kind)>) {
        let keywords =
            self.keywords.iter().map(|(text, word)| (text.as_str(), rt::token(word.0 as u16)));
        (self.closer.iter().map(String::as_str).collect(), keywords.collect())
    }

    /// The token as the runtime reads it.
    pub(super) fn lend<'a>(
        &'a self,
        (closer, keywords): &'a (Vec<&str>, Vec<(&str, rt::Kind)>),
    ) -> rt::Terminal<'a> {
        if let Some(plain) = self.twin {
            return rt::Terminal::twin(rt::token(plain.0 as u16));
        }
        let new = if self.is_literal { rt::Terminal::literal } else { rt::Terminal::named };
        let mut terminal = new(&self.name)
            .rank(self.rank)
            .closer(closer)
            .group(self.group.0, self.group.1)
            .nested(self.nested.unwrap_or(0))
            .keywords(keywords);
        terminal = self.display.as_ref().map_or(terminal, |display| terminal.display(display));
        terminal = self.error.as_ref().map_or(terminal, |message| terminal.error(message));
        terminal = self.closed_by.map_or(terminal, |it| terminal.closed_by(rt::token(it.0 as u16)));
        terminal = if self.skipped { terminal.skipped() } else { terminal };
        terminal = if self.contextual { terminal.contextual() } else { terminal };
        terminal = if self.tail { terminal.tail() } else { terminal };
        terminal = if self.indentation { terminal.indentation() } else { terminal };
        if self.ignore_case { terminal.ignore_case() } else { terminal }
    }
}
