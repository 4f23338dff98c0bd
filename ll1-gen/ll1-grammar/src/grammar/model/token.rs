//! The tokens of a grammar: what text each token matches, and the settings that apply to it.

use ll1_runtime::tooling::Gap;

use super::text::Text;
use crate::base::diagnostic::Span;
use crate::base::{index, words};

index!(
    /// A token of a [`Grammar`](super::Grammar).
    TokenId
);

/// The end of the input, which is the first token of every grammar.
pub const END: TokenId = TokenId(0);

/// A token: declared by name, or a literal that a rule uses.
#[derive(Clone, Debug)]
pub struct Token {
    /// The name, if the token is declared in `[tokens]`, `[skip]` or `[layout]`.
    pub name: Option<String>,
    /// Where the token is declared, or else where it is first used.
    pub span: Span,
    /// What text the token matches.
    pub matcher: Matcher,
    /// Whether the token is a skip, such as white space, which rules never see.
    pub skipped: bool,
    /// `more`: the token's text is the start of the next token. Such a token is also `skipped`.
    pub has_more: bool,
    /// `empty`: the pattern may match the empty text.
    pub may_be_empty: bool,
    /// `longest`: all paths through the pattern are followed, and not just the preferred one of each
    /// alternative that has a lazy repeat.
    pub is_longest: bool,
    /// What messages call the token, if not by its spelling.
    pub display: Option<String>,
    /// The message, if matching the token is an error.
    pub error: Option<String>,
    /// Where the `soft_keywords` setting makes the token a soft keyword, if it does.
    pub soft: Option<Span>,
    /// Where the `contextual` setting covers the token, if it does. The lexer then tries the token
    /// only where the rules can take it.
    pub contextual: Option<Span>,
    /// The target of `also`, and where it is written. Rules may interpret this token as the target.
    pub also: Option<(TokenId, Span)>,
    /// The target of `as`, and where it is written. Rules and trees only ever see the target.
    pub alias: Option<(TokenId, Span)>,
    /// `after` and `not_after`.
    pub condition: Condition,
    /// Where the `split` setting lists this literal, or the literal that this token is a piece of.
    pub split: Option<Span>,
    /// Whether the `allow_loss` setting covers the token.
    pub allows_loss: bool,
    /// The index of the token's class in [`HIGHLIGHTS`](crate::grammar::HIGHLIGHTS), if
    /// `[highlight]` lists the token.
    pub highlight: Option<usize>,
}

/// What a token matches.
#[derive(Clone, Debug)]
pub enum Matcher {
    /// The end of the input.
    End,
    /// ASCII white space that starts no other token. A grammar without `[skip]` skips this.
    Whitespace,
    /// This text.
    Literal(String),
    /// A regular expression.
    Pattern(Text),
    /// Everything from an opening delimiter to a closing delimiter.
    Delimited {
        /// The regular expression for the opener.
        open: Text,
        /// The text of the closer, in which `${1}` stands for what the group in `open` matched.
        close: Text,
        /// Whether the token nests, so that each inner opener needs a closer too.
        nested: bool,
        /// Whether the closer must be alone on its line (`close_line`).
        by_line: bool,
    },
    /// No text: the token only comes from a lexer that the user supplies.
    External,
    /// No text: the lexer inserts the token as `[layout]` says.
    Layout,
    /// No text: the token comes where the rules can take it, and cannot take the token that is
    /// there.
    Fallback,
    /// The second or a later piece of a split literal.
    Piece {
        /// The text of the whole literal.
        whole: String,
        /// The position of the piece in the literal, counted from 0.
        index: usize,
        /// The text of the piece.
        text: String,
    },
    /// A further kind of another token. See [`Variants`](super::Variants).
    Twin {
        /// That other token.
        plain: TokenId,
        /// Its spelling.
        of: String,
        /// What is skipped before it.
        gap: Gap,
        /// The index of its answers to the questions about later tokens.
        answers: usize,
    },
}

/// A condition on the previous token, which must hold for the lexer to try a token.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    /// `after`: the previous token must be in this list.
    pub after: Option<Vec<TokenId>>,
    /// `not_after`: the previous token must not be in this list.
    pub not_after: Vec<TokenId>,
}

impl Condition {
    /// Whether the condition has neither list, and so always holds.
    pub fn is_none(&self) -> bool {
        self.after.is_none() && self.not_after.is_empty()
    }

    /// Whether the condition holds, given all interpretations of the `previous` token.
    pub fn holds(&self, previous: &[TokenId]) -> bool {
        let meets = |listed: &Vec<TokenId>| listed.iter().any(|token| previous.contains(token));
        self.after.as_ref().is_none_or(meets) && !meets(&self.not_after)
    }
}

impl Token {
    pub(in crate::grammar) fn new(matcher: Matcher, span: Span) -> Self {
        Self {
            name: None,
            span,
            matcher,
            skipped: false,
            has_more: false,
            may_be_empty: false,
            is_longest: false,
            display: None,
            error: None,
            soft: None,
            contextual: None,
            also: None,
            alias: None,
            condition: Condition::default(),
            split: None,
            highlight: None,
            allows_loss: false,
        }
    }

    /// Where a setting (`split`, `also` or `soft_keywords`) gives the token another interpretation,
    /// if any setting does.
    pub fn other_interpretation(&self) -> Option<Span> {
        self.split.or(self.also.map(|(_, span)| span)).or(self.soft)
    }

    /// The text of the token, if it is a literal.
    pub fn literal(&self) -> Option<&str> {
        match &self.matcher {
            Matcher::Literal(text) => Some(text),
            _ => None,
        }
    }

    /// How token sets and messages spell the token: `'+'`, `NUMBER`, `$` for the end of input,
    /// `'>>'[2]` for the second piece of a split literal, or `'+'/@newline` for a twin.
    pub fn spelling(&self) -> String {
        match (&self.matcher, &self.name) {
            (Matcher::Literal(text), _) => words::literal(text),
            (Matcher::Piece { whole, index, .. }, _) => {
                format!("{}[{}]", words::literal(whole), index + 1)
            }
            (Matcher::Twin { of, gap, answers, .. }, _) => {
                let gap = ["/!@space", "", "/@newline"][*gap as usize];
                if *answers == 0 {
                    format!("{of}{gap}")
                } else {
                    format!("{of}{gap}/{}", answers + 1)
                }
            }
            (_, Some(name)) => name.clone(),
            (Matcher::End, _) => "$".into(),
            _ => "whitespace".into(),
        }
    }
}
