//! Tokens as users see them: the [`Lexemes`] of a whole text, or the trivia around a node.
//!
//! A tree stores only the tokens that the parser saw. Its [`Trivia`] says how to find the others.

use alloc::{borrow::Cow, boxed::Box};
use core::{fmt, iter::FusedIterator, ops::Range};

use super::list::TokenList;
use crate::Kind;
use crate::lexer::matching;
use crate::once::Once;
use crate::tables::{Input, Language};
use crate::text::content_start;
use crate::token::Token;

/// How to find all tokens of a text, skips included.
#[derive(Clone)]
pub(crate) enum Trivia {
    /// The lexer has no state, so it can start again at any token.
    LexAgain,
    /// They are in this list.
    Listed(TokenList),
    /// The function lists them on first use. Few users of a tree ask for its trivia.
    Lazy(fn(&str) -> TokenList, Once<TokenList>),
}

impl Trivia {
    fn list(&self, text: &str) -> Option<&TokenList> {
        match self {
            Self::LexAgain => None,
            Self::Listed(list) => Some(list),
            Self::Lazy(lex, list) => Some(list.get(|| lex(text))),
        }
    }

    /// The list of all tokens, unless the lexer needs none.
    pub(crate) fn into_list(self, text: &str) -> Option<TokenList> {
        match self {
            Self::LexAgain => None,
            Self::Listed(list) => Some(list),
            Self::Lazy(lex, _) => Some(lex(text)),
        }
    }

    /// All lexemes of the text.
    pub(crate) fn all<'a>(&'a self, input: Input<'a>) -> Lexemes<'a> {
        Lexemes::new(input, self.list(input.text).map(Cow::Borrowed))
    }

    /// The skips from `start` up to the next token that has text, or up to `limit`.
    pub(crate) fn between<'a>(
        &'a self,
        input: Input<'a>,
        start: usize,
        limit: usize,
    ) -> Lexemes<'a> {
        let all = self.all(input);
        let range = match &all.list {
            _ if start >= limit => 0..0,
            None => start..limit,
            Some(list) => list.index_at(start)..list.index_at(limit).min(all.range.end),
        };
        Lexemes { range, is_trivia: true, ..all }
    }
}

/// One piece of the input: a token, or text that the parser skips. A token of layout has no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme<'a> {
    kind: Kind,
    name: &'a str,
    text: &'a str,
    start: usize,
    trivia: bool,
}

impl<'a> Lexeme<'a> {
    /// Its kind: a constant of the parser's `token` module, [`Kind::UNKNOWN`] or
    /// [`Kind::BYTE_ORDER_MARK`].
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its kind as the grammar spells it: `NUMBER` or `'+'`.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// Its text.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// Its byte range in the input.
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Whether the parser skips it, as it does spaces and comments.
    pub fn is_trivia(&self) -> bool {
        self.trivia
    }
}

/// An iterator over consecutive [`Lexeme`]s. It leaves no gap and never fails.
#[derive(Clone)]
pub struct Lexemes<'a> {
    language: LanguageRef<'a>,
    text: &'a str,
    /// All tokens of the text. Without it, each is lexed when it is asked for.
    list: Option<Cow<'a, TokenList>>,
    /// What is left to give: indices in the list if there is one, and otherwise bytes of the text.
    range: Range<usize>,
    /// Whether it gives only skips, and so ends at the first token with text that the parser sees.
    is_trivia: bool,
}

/// A `Cow` would do, but would make `Lexemes` invariant in its lifetime.
#[derive(Clone)]
enum LanguageRef<'a> {
    Borrowed(&'a Language<'a>),
    Owned(Box<Language<'a>>),
}

impl<'a> Lexemes<'a> {
    /// Those of a whole text. A list must end with the end of input.
    pub(crate) fn new(
        Input { language, text }: Input<'a>,
        list: Option<Cow<'a, TokenList>>,
    ) -> Self {
        let range = 0..list.as_ref().map_or(text.len(), |list| list.len() - 1);
        Self { language: LanguageRef::Borrowed(language), text, list, range, is_trivia: false }
    }

    /// Those of a whole text, for a language without state that is not stored anywhere.
    pub(crate) fn with_language(language: Language<'a>, text: &'a str) -> Self {
        let language = LanguageRef::Owned(Box::new(language));
        Self { language, text, list: None, range: 0..text.len(), is_trivia: false }
    }

    fn language(&self) -> &Language<'a> {
        match &self.language {
            LanguageRef::Borrowed(language) => language,
            LanguageRef::Owned(language) => language,
        }
    }

    /// The next token, with the pieces of a split literal joined, and where the one after it is.
    fn read(&self) -> Option<(Token, usize)> {
        let (language, at) = (self.language(), self.range.start);
        let Some(list) = &self.list else {
            let token = match content_start(self.text) {
                start if at < start => Token::skipped(Kind::BYTE_ORDER_MARK, 0, start),
                _ => matching::read(language, self.text, at).token,
            };
            return Some((token, token.end));
        };
        let tails = list.iter_from(at + 1).take_while(|token| language.is_tail(token.kind)).count();
        Some((Token { end: list.get(at + tails)?.end, ..list.get(at)? }, at + tails + 1))
    }
}

impl<'a> Iterator for Lexemes<'a> {
    type Item = Lexeme<'a>;

    fn next(&mut self) -> Option<Lexeme<'a>> {
        while !self.range.is_empty() {
            let (token, next) = self.read()?;
            if self.is_trivia && token.has_text() && !token.is_skipped {
                self.range = 0..0;
                break;
            }
            self.range.start = next;
            let is_hidden = token.kind.is_fault() || self.language().program.is_end(token.kind);
            if token.has_text() || !(is_hidden || self.is_trivia) {
                let (kind, text) =
                    (self.language().plain(token.kind).shown(), &self.text[token.span()]);
                let name = self.language().name(kind);
                return Some(Lexeme {
                    kind,
                    name,
                    text,
                    start: token.start,
                    trivia: token.is_skipped,
                });
            }
        }
        None
    }
}

impl FusedIterator for Lexemes<'_> {}

impl fmt::Debug for Lexemes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
