//! Finds what to put between the tokens of a sentence, so that its text is read as those tokens and
//! passes its conditions. Tokens go in, and [`Word`]s come out.
//!
//! ```text
//! NAME !@space '('                      a(
//! NAME END &@newline NAME               a, a line end, a
//! NAME END '(', where '(' can come      nothing: the fallback token END never comes there
//! ```
//!
//! The search tries each gap before each token, and backtracks. It does not follow the lexer's
//! modes, and checks each token in the first context that has the token.

use super::chart::Chart;
use crate::bnf::{Bnf, NonterminalId};
use crate::grammar::{END, Gap, Grammar, Matcher, TokenId};
use crate::lexer::Lexer;

/// The search gives up after this many steps in a row that get no further into the sentence.
const MAX_STALLED: usize = 100;
/// How many of the last words are lexed again when one is added. A match seldom runs over more.
const WINDOW: usize = 12;

/// A token of an example, or the end of input.
#[derive(Clone, Debug)]
pub struct Word {
    /// The token, or the twin of it that the parser sees.
    pub kind: TokenId,
    /// What is skipped before the next word that has text, which may be this word.
    pub gap: Gap,
    /// An example text. It is empty if the token has none.
    pub text: String,
}

impl Word {
    /// Its text, or the name of a token of layout or an external token, which has none.
    pub fn text_or_name(&self, grammar: &Grammar) -> String {
        let token = &grammar.tokens[grammar.plain(self.kind)];
        match token.matcher {
            Matcher::End | Matcher::Fallback => String::new(),
            _ if self.text.is_empty() => token.spelling(),
            _ => self.text.clone(),
        }
    }
}

/// The text that examples have for a gap.
pub fn separator(gap: Gap) -> &'static str {
    ["", " ", "\n"][gap as usize]
}

/// Spaces the sentences of one grammar.
#[derive(Clone, Copy)]
pub struct Spacer<'a> {
    /// The grammar.
    pub grammar: &'a Grammar,
    /// Its lexer.
    pub lexer: &'a Lexer,
    /// Its productions.
    pub bnf: &'a Bnf,
}

impl Spacer<'_> {
    /// `tokens` and the end of input as words, with no checks. A twin keeps its gap, and other
    /// tokens are separated by spaces.
    pub fn unchecked(self, tokens: &[TokenId]) -> Vec<Word> {
        let grammar = self.grammar;
        let has_end = tokens.last().is_some_and(|&last| grammar.plain(last) == END);
        let word = |(at, &kind): (usize, &TokenId)| {
            let (token, gap, _) = grammar.variant(kind);
            let is_piece = matches!(grammar.tokens[token].matcher, Matcher::Piece { .. });
            let is_tight = gap == Gap::Space && (at == 0 || token == END || is_piece);
            let mut text = self.lexer.example(grammar, token).unwrap_or_default();
            // The first piece of a split literal has the id of the whole literal.
            text.truncate(grammar.split_of(token).map_or(text.len(), |split| split.pieces[0].1));
            Word { kind, gap: if is_tight { Gap::None } else { gap }, text }
        };
        tokens.iter().chain((!has_end).then_some(&END)).enumerate().map(word).collect()
    }

    /// As [`Grammar::with_whole_splits`], for tokens that may be twins.
    pub fn with_whole_splits(self, kinds: &[TokenId]) -> Option<Vec<TokenId>> {
        let plain = |&kind: &TokenId| self.grammar.plain(kind);
        let tokens = self.grammar.with_whole_splits(kinds.iter().map(plain).collect())?;
        let restored = |(token, kind)| if token == plain(kind) { *kind } else { token };
        Some(tokens.into_iter().zip(kinds).map(restored).collect())
    }

    /// The words of a text that `start` derives as `tokens`, if any is found. The token at the
    /// index `pinned` keeps its kind, and others may become twins. If the rules do not steer the
    /// lexer, the words are [unchecked](Self::unchecked).
    pub fn words(
        self,
        start: NonterminalId,
        tokens: &[TokenId],
        pinned: Option<usize>,
    ) -> Option<Vec<Word>> {
        if !self.grammar.is_steered() {
            return Some(self.unchecked(tokens));
        }
        let wanted = self.unchecked(&self.with_whole_splits(tokens)?);
        let mut draft = Draft { spacer: self, chart: Chart::new(self.bnf, start), words: vec![] };
        // For each word so far and for the next one, the options that are left to try.
        let mut options = vec![draft.options(&wanted[0], pinned == Some(0))];
        let (mut furthest, mut stalled) = (0, 0);
        while stalled < MAX_STALLED {
            let Some(word) = options.last_mut()?.pop() else {
                options.pop();
                continue;
            };
            let count = options.len();
            stalled += 1;
            if draft.put(count - 1, word) {
                let Some(next) = wanted.get(count) else { return Some(draft.words) };
                options.push(draft.options(next, pinned == Some(count)));
                if count > furthest {
                    (furthest, stalled) = (count, 0);
                }
            }
        }
        None
    }
}

/// The start of a sentence.
struct Draft<'a> {
    spacer: Spacer<'a>,
    chart: Chart<'a>,
    words: Vec<Word>,
}

impl Draft<'_> {
    /// The forms that the next word can have, with the best one last.
    fn options(&self, wanted: &Word, is_pinned: bool) -> Vec<Word> {
        let (grammar, previous) = (self.spacer.grammar, self.words.last());
        let token = grammar.plain(wanted.kind);
        let others = [Gap::Newline, Gap::None, Gap::Space].into_iter();
        let gaps =
            others.filter(|&gap| gap != wanted.gap).chain([wanted.gap]).filter(
                |&gap| match grammar.tokens[token].matcher {
                    Matcher::Layout => gap == Gap::Newline,
                    Matcher::Piece { .. } => gap == Gap::None,
                    _ => true,
                },
            );
        let fits = |word: &Word| {
            let follows = |previous: &Word| {
                grammar.before(previous.kind, word.kind) == previous.kind
                    && (!self.is_inserted(previous) || previous.gap == word.gap)
            };
            previous.is_none_or(follows) && (!is_pinned || word.kind == wanted.kind)
        };
        let words = gaps.flat_map(|gap| {
            kinds(grammar, token, gap).map(move |kind| Word { kind, gap, ..wanted.clone() })
        });
        words.filter(fits).collect()
    }

    fn matcher(&self, word: &Word) -> &Matcher {
        &self.spacer.grammar.tokens[self.spacer.grammar.plain(word.kind)].matcher
    }

    /// Whether the lexer puts the word in without reading anything.
    fn is_inserted(&self, word: &Word) -> bool {
        matches!(self.matcher(word), Matcher::Layout | Matcher::Fallback)
    }

    /// Replaces the words from the index `at` on by `word`. Returns whether the draft is then valid.
    fn put(&mut self, at: usize, word: Word) -> bool {
        self.words.truncate(at);
        self.chart.truncate(at);
        let can_come = self.chart.push(word.kind);
        self.words.push(word);
        can_come && (at.saturating_sub(WINDOW)..=at).all(|at| self.is_read(at))
    }

    /// Whether `token` can come in place of the word at the index `at`.
    fn can_come(&mut self, at: usize, token: TokenId) -> bool {
        kinds(self.spacer.grammar, token, self.words[at].gap).any(|kind| self.chart.takes(at, kind))
    }

    /// Whether the lexer gives the word at the index `at`, as far as the text so far tells.
    fn is_read(&mut self, at: usize) -> bool {
        let (Spacer { grammar, lexer, .. }, word) = (self.spacer, self.words[at].clone());
        let token = grammar.plain(word.kind);
        let is_fallback = |word: &Word| matches!(self.matcher(word), Matcher::Fallback);
        let Some(there) = self.words[at..].iter().find(|word| !is_fallback(word)) else {
            return true;
        };
        let (there, is_fallback) = (grammar.plain(there.kind), is_fallback(&word));
        let written = self.words[at..].iter().filter(|word| !self.is_inserted(word));
        let text: String = written.flat_map(|word| [separator(word.gap), &word.text]).collect();
        let context = (0..lexer.contexts.count()).find(|&at| lexer.contexts.allows(at, there));
        let mut read = |text: &str| {
            lexer.read(grammar, context.unwrap_or(0), text, &mut |rival| self.can_come(at, rival))
        };
        let (gap, is_layout) =
            (separator(word.gap), matches!(grammar.tokens[there].matcher, Matcher::Layout));
        if !gap.is_empty()
            && !is_layout
            && !read(&text).is_some_and(|(skip, end)| grammar.tokens[skip].skipped && end == 1)
        {
            return false;
        }
        let found = text.get(gap.len()..).filter(|_| there != END && !is_layout).and_then(read);
        if is_fallback {
            let preferred = grammar.fallbacks().take_while(|&other| other != token);
            let mut rivals = preferred.chain([found.map_or(there, |(found, _)| found)]);
            return !rivals.any(|rival| self.can_come(at, grammar.known_as(rival)));
        }
        let is_whole = grammar.tokens[token].split.is_none() && !word.text.is_empty();
        !is_whole
            || found.is_some_and(|(found, end)| {
                grammar.known_as(found) == token
                    && (end == word.text.len() || lexer.delimiters.contains_key(&found))
            })
    }
}

/// The kinds that `token` can have after `gap`.
fn kinds(grammar: &Grammar, token: TokenId, gap: Gap) -> impl Iterator<Item = TokenId> {
    let variants = &grammar.variants[token.0];
    (0..variants.answers.len()).map(move |answers| variants.kind(gap, answers))
}
