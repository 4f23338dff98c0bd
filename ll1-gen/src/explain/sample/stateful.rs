//! Spelling tokens for a lexer with state, by keeping that state alongside.

use fastrand::Rng;

use super::spelling::Speller;
use crate::grammar::{Action, MAIN, Matcher, ModeId, TokenId};
use crate::pipeline::FrontEnd;

/// The text so far, and where that leaves the lexer.
struct Page<'a> {
    front_end: &'a FrontEnd,
    text: String,
    modes: Vec<ModeId>,
    class: usize,
    indentation: usize,
    /// Whether layout wants a line end before the next token.
    owes_line: bool,
    /// The last token that a longer match could take over: its start state and its offset.
    last: Option<(usize, usize)>,
}

/// The text of `tokens`, if the modes let each be read where it stands.
pub(super) fn spell(
    front_end: &FrontEnd,
    speller: &mut Speller<'_>,
    tokens: &[TokenId],
    rng: &mut Rng,
) -> Option<String> {
    let mut page = Page {
        front_end,
        text: String::new(),
        modes: vec![MAIN],
        class: 0,
        indentation: 0,
        owes_line: false,
        last: None,
    };
    for &token in tokens {
        if let Matcher::Layout = front_end.grammar.tokens[token].matcher {
            page.lay_out(token)?;
        } else {
            page.write(token, speller, rng)?;
        }
    }
    Some(page.text)
}

impl Page<'_> {
    fn lay_out(&mut self, token: TokenId) -> Option<()> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        match grammar.layout.as_ref()?.blocks {
            Some([indent, _]) if token == indent => self.indentation += 1,
            Some([_, dedent]) if token == dedent => {
                self.indentation = self.indentation.checked_sub(1)?
            }
            _ => self.owes_line = true,
        }
        self.class = lexer.contexts.class_of[token];
        Some(())
    }

    fn write(&mut self, token: TokenId, speller: &mut Speller<'_>, rng: &mut Rng) -> Option<()> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        let mode = *self.modes.last()?;
        let context = |is_line_start: bool| lexer.contexts.index(mode, self.class, is_line_start);
        let ways = grammar.token_ids().filter(|&own| {
            grammar.known_as(own) == token && lexer.contexts.allows(context(false), own)
        });
        let read = rng.choice(ways.collect::<Vec<_>>())?;
        let new_line = format!("\n{}", "  ".repeat(self.indentation));
        let separators: &[&str] = match () {
            () if self.text.is_empty() => &[""],
            () if self.owes_line => &[&new_line],
            () => &[" ", "", "\n"],
        };
        let (start, separator, word) = separators.iter().find_map(|&separator| {
            let is_line_start = [&self.text, separator]
                .iter()
                .rfind(|own| !own.is_empty())
                .is_none_or(|own| own.ends_with('\n'));
            let start = lexer.dfa.starts[context(is_line_start)];
            let word = speller.word_from(start, read, rng)?;
            let skip = lexer.dfa.longest(lexer.dfa.starts[context(false)], separator);
            let is_skipped =
                separator.is_empty() || skip.is_some_and(|(own, _)| grammar.tokens[own].skipped);
            (is_skipped && self.ends_before(&format!("{separator}{word}")))
                .then_some((start, separator, word))
        })?;
        self.text += separator;
        self.last = (!lexer.delimiters.contains_key(&read)).then_some((start, self.text.len()));
        self.text += &word;
        let last_piece =
            grammar.split_of(read).map_or(read, |split| split.pieces[split.pieces.len() - 1].0);
        (self.class, self.owes_line) = (lexer.contexts.class_of[last_piece], false);
        let action = grammar.modes[mode]
            .members
            .iter()
            .find(|(own, _)| *own == read)
            .and_then(|&(_, action)| action);
        if matches!(action, Some(Action::Switch(_)))
            || (action == Some(Action::Pop) && self.modes.len() > 1)
        {
            self.modes.pop();
        }
        self.modes.extend(action.and_then(Action::target));
        Some(())
    }

    /// Whether the last token still ends where it does if `more` comes after it.
    fn ends_before(&self, more: &str) -> bool {
        self.last.is_none_or(|(start, offset)| {
            let own = &self.text[offset..];
            self.front_end
                .lexer
                .dfa
                .longest(start, &format!("{own}{more}"))
                .is_some_and(|(_, length)| length == own.len())
        })
    }
}
