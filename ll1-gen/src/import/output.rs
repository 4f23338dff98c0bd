//! The model of the grammar file that is being made. `tokens` and `rules` build these values from
//! the ANTLR grammar, and `write` prints them as TOML.

use std::collections::BTreeMap;

use super::model::{Comments, DEFAULT_MODE, Expr, Name};

/// How a token changes the lexer's mode.
#[derive(Clone, PartialEq)]
pub(super) enum Action {
    Push(String),
    Pop,
    Switch(String),
}

/// How a token's entry says what the token matches.
#[derive(Clone, Default, PartialEq)]
pub(super) enum Form {
    Literal(String),
    Pattern(String),
    /// An opener and a closer, between which further pairs may nest.
    Nested(String, String),
    /// The token is declared, but the lexer does not produce it.
    External,
    /// The token is never read, and leaves only its comments in the file.
    #[default]
    Dropped,
}

/// The alternatives of a lexer rule that have the same commands, or a literal in a parser rule.
#[derive(Clone)]
pub(super) struct Token {
    pub(super) name: Name,
    /// The name that parser rules know the token by. The command `type` sets it.
    pub(super) kind: String,
    pub(super) body: Expr,
    pub(super) form: Form,
    pub(super) ignore_case: bool,
    pub(super) mode: String,
    pub(super) action: Option<Action>,
    pub(super) is_skipped: bool,
    /// Whether the token has the command `more`, which makes it the start of the next token.
    pub(super) has_more: bool,
    /// Whether a token with `more` enters this token's mode, so that this token can be its end.
    pub(super) ends_another: bool,
    /// Whether the token is a literal that parser rules use and no lexer rule declares.
    pub(super) is_implicit: bool,
    pub(super) comments: Comments,
}

/// An entry of `[fragments]`.
#[derive(Clone)]
pub(super) struct Fragment {
    pub(super) name: String,
    /// `None` if the fragment is not needed, and leaves only its comments in the file.
    pub(super) pattern: Option<String>,
    pub(super) comments: Comments,
}

/// The lexical part of the grammar.
#[derive(Default)]
pub(super) struct Tokens {
    /// The tokens and skips, in the order in which they win ties.
    pub(super) all: Vec<Token>,
    pub(super) fragments: Vec<Fragment>,
    /// Whether literals match in any case.
    pub(super) ignore_case: bool,
    /// For the text of each literal in a parser rule, the kind of token that it stands for.
    pub(super) literals: BTreeMap<String, String>,
}

/// An entry of `[rules]`.
#[derive(Default)]
pub(super) struct OutputRule {
    pub(super) name: String,
    pub(super) comments: Comments,
    pub(super) alternatives: Vec<OutputAlternative>,
    /// The levels of precedence, loosest first. Each is the name of an alternative, and whether
    /// that alternative groups to the right.
    pub(super) levels: Vec<(String, bool)>,
}

/// An alternative of an [`OutputRule`].
#[derive(Default)]
pub(super) struct OutputAlternative {
    pub(super) name: Option<String>,
    /// The alternative's text, in the pieces between which a line may break.
    pub(super) words: Vec<String>,
    pub(super) comments: Comments,
}

impl Action {
    /// The mode that the action enters, unless the action is a pop.
    pub(super) fn target(&self) -> Option<&str> {
        if let Self::Push(mode) | Self::Switch(mode) = self { Some(mode) } else { None }
    }
}

impl Token {
    /// A token of the default mode, with no commands and no form yet.
    pub(super) fn new(name: Name, body: Expr) -> Self {
        Self {
            kind: name.text.clone(),
            name,
            body,
            form: Form::Dropped,
            ignore_case: false,
            mode: DEFAULT_MODE.into(),
            action: None,
            is_skipped: false,
            has_more: false,
            ends_another: false,
            is_implicit: false,
            comments: Comments::default(),
        }
    }
}
