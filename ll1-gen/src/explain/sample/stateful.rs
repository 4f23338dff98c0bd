//! Spells a sequence of tokens for a lexer with state, such as modes or layout.
//!
//! Words go in, and a text comes out. Which tokens such a lexer can read depends on what came
//! before. So a [`Writer`] tracks the lexer's state while it appends one token after another.

use fastrand::Rng;

use super::spelling::Speller;
use crate::analysis::spacing::{self, Word};
use crate::grammar::{END, Gap, MAIN, Matcher, ModeId, TokenId};
use crate::lexer::Candidates;
use crate::pipeline::FrontEnd;

/// How many stacks of modes the search for a token's mode looks at.
const MAX_WAYS: usize = 64;

/// The text so far, and the state that the lexer is in after reading that text.
struct Writer<'a> {
    front_end: &'a FrontEnd,
    text: String,
    /// The stack of modes.
    modes: Vec<ModeId>,
    /// The class of the previous token, which decides the tokens that may come next.
    class: usize,
    /// How many indented blocks are open.
    indentation: usize,
    /// Whether a NEWLINE token of layout came last, so that a line break must precede the next
    /// text.
    needs_line_break: bool,
    /// For the last token written, the DFA state in which it started and its offset in `text`.
    /// `None` at the start and after a delimited token or a contextual literal, which later text
    /// cannot extend.
    last: Option<(usize, usize)>,
}

/// A text that lexes as the tokens of `words`. `None` if none was found, as when a token cannot be read in the
/// mode that the lexer is in at that point.
pub(super) fn spell(
    front_end: &FrontEnd,
    speller: &mut Speller<'_>,
    words: &[Word],
    rng: &mut Rng,
) -> Option<String> {
    let mut writer = Writer {
        front_end,
        text: String::new(),
        modes: vec![MAIN],
        class: 0,
        indentation: 0,
        needs_line_break: false,
        last: None,
    };
    let grammar = &front_end.grammar;
    for word in words {
        let token = grammar.plain(word.kind);
        match grammar.tokens[token].matcher {
            Matcher::Layout => writer.lay_out(token)?,
            Matcher::Fallback => {}
            Matcher::End if writer.needs_line_break && word.kind == END => {}
            Matcher::End => writer.text += spacing::separator(word.gap),
            _ => {
                for helper in writer.way_to(token)? {
                    writer.write_helper(helper, speller, rng)?;
                }
                writer.write(word, speller, rng)?
            }
        }
    }
    let tokens = words.iter().map(|word| grammar.plain(word.kind));
    let tokens: Vec<TokenId> = tokens.filter(|&token| token != END).collect();
    speller.reads_as(&writer.text, &tokens).then_some(writer.text)
}

impl Writer<'_> {
    /// Records a NEWLINE, INDENT or DEDENT token. These have no text, and only change the
    /// whitespace before the next token. Fails on a DEDENT with no open block.
    fn lay_out(&mut self, token: TokenId) -> Option<()> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        match grammar.layout.as_ref()?.blocks {
            Some([indent, _]) if token == indent => self.indentation += 1,
            Some([_, dedent]) if token == dedent => {
                self.indentation = self.indentation.checked_sub(1)?
            }
            _ => self.needs_line_break = true,
        }
        self.class = lexer.contexts.class_of[token];
        Some(())
    }

    /// The fewest skips and tokens with `more` that lead to a mode in which `token` can be read.
    fn way_to(&self, token: TokenId) -> Option<Vec<TokenId>> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        let mut ways = vec![(self.modes.clone(), Vec::new())];
        for index in 0..MAX_WAYS {
            let (modes, way) = ways.get(index)?.clone();
            let mode = *modes.last()?;
            let context = lexer.contexts.index(mode, self.class, false);
            let is_token = |id| grammar.known_as(id) == token && lexer.contexts.allows(context, id);
            if grammar.token_ids().any(is_token) {
                return Some(way);
            }
            for (helper, actions) in &grammar.modes[mode].members {
                let mut modes = modes.clone();
                actions.iter().for_each(|action| action.apply(&mut modes));
                if grammar.tokens[*helper].skipped && ways.iter().all(|known| known.0 != modes) {
                    ways.push((modes, [&way[..], &[*helper]].concat()));
                }
            }
        }
        None
    }

    /// Appends a text for a token that the rules do not see, and makes its changes of mode.
    fn write_helper(
        &mut self,
        id: TokenId,
        speller: &mut Speller<'_>,
        rng: &mut Rng,
    ) -> Option<()> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        let mode = *self.modes.last()?;
        let start = lexer.without_contextual(lexer.contexts.index(mode, self.class, false));
        if !grammar.tokens[id].may_be_empty {
            self.text += &speller.word_from(start, id, rng)?;
        }
        grammar.modes[mode].actions(id).iter().for_each(|action| action.apply(&mut self.modes));
        self.last = None;
        Some(())
    }

    /// Appends a separator and a new text for `word`, and updates the lexer's state.
    fn write(&mut self, word: &Word, speller: &mut Speller<'_>, rng: &mut Rng) -> Option<()> {
        let FrontEnd { grammar, lexer, .. } = self.front_end;
        let (mode, token) = (*self.modes.last()?, grammar.plain(word.kind));
        let context = |is_line_start: bool| lexer.contexts.index(mode, self.class, is_line_start);
        // With `as`, several tokens of the lexer can be known to the rules as `token`.
        let candidates = grammar.token_ids().filter(|&candidate| {
            grammar.known_as(candidate) == token && lexer.contexts.allows(context(false), candidate)
        });
        let read = rng.choice(candidates.collect::<Vec<_>>())?;
        let new_line = format!("\n{}", "  ".repeat(self.indentation));
        let mut gaps = vec![Gap::Space, Gap::None, Gap::Newline];
        if grammar.is_steered() {
            gaps.retain(|&gap| grammar.after_gap(word.kind, gap) == word.kind);
            gaps.sort_by_key(|&gap| gap != word.gap);
        }
        let separators: Vec<&str> = match () {
            () if self.text.is_empty() => vec![spacing::separator(word.gap)],
            () if self.needs_line_break => vec![&new_line],
            () => gaps.into_iter().map(spacing::separator).collect(),
        };
        let (start, separator, word) = separators.iter().find_map(|&separator| {
            let is_line_start = [&self.text, separator]
                .iter()
                .rfind(|part| !part.is_empty())
                .is_none_or(|part| part.ends_with('\n'));
            let alone = lexer.contextual.start(context(is_line_start), Candidates::Only(read));
            let start = alone.map_or_else(
                || lexer.without_contextual(context(is_line_start)),
                |start| lexer.dfa.starts[start],
            );
            let word = speller.word_from(start, read, rng)?;
            let skip = lexer.dfa.longest(lexer.without_contextual(context(false)), separator);
            let is_skipped = separator.is_empty()
                || skip.is_some_and(|(matched, _)| grammar.tokens[matched].skipped);
            (is_skipped && self.ends_before(&format!("{separator}{word}")))
                .then_some((start, separator, word))
        })?;
        self.text += separator;
        let is_contextual_literal =
            grammar.tokens[read].contextual.and(grammar.tokens[read].literal()).is_some();
        self.last =
            (!lexer.delimiters.contains_key(&read) && !is_contextual_literal && !word.is_empty())
                .then_some((start, self.text.len()));
        self.text += &word;
        let last_piece =
            grammar.split_of(read).map_or(read, |split| split.pieces[split.pieces.len() - 1].0);
        (self.class, self.needs_line_break) = (lexer.contexts.class_of[last_piece], false);
        grammar.modes[mode].actions(read).iter().for_each(|action| action.apply(&mut self.modes));
        Some(())
    }

    /// Whether the last token still ends at the same place if `more` is appended to the text.
    fn ends_before(&self, more: &str) -> bool {
        self.last.is_none_or(|(start, offset)| {
            let last_text = &self.text[offset..];
            self.front_end
                .lexer
                .dfa
                .longest(start, &format!("{last_text}{more}"))
                .is_some_and(|(_, length)| length == last_text.len())
        })
    }
}
