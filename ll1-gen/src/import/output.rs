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
    /// Whether its pattern needs the key `empty`, and the key `longest`.
    pub(super) may_be_empty: bool,
    pub(super) is_longest: bool,
    /// The kind that rules may also take it as.
    pub(super) also: Option<String>,
    pub(super) mode: String,
    pub(super) actions: Vec<Action>,
    /// Whether rules never see the token. That is also so if it `has_more`.
    pub(super) is_skipped: bool,
    /// If it has the command `channel`, whether that names another channel than the default.
    pub(super) is_hidden: Option<bool>,
    /// Whether the token has the command `more`, which makes it the start of the next token.
    pub(super) has_more: bool,
    /// Whether the token is not the author's, and stands in for something that ANTLR's lexer does.
    pub(super) is_added: bool,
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
            may_be_empty: false,
            is_longest: false,
            also: None,
            mode: DEFAULT_MODE.into(),
            actions: Vec::new(),
            is_hidden: None,
            is_skipped: false,
            has_more: false,
            is_added: false,
            is_implicit: false,
            comments: Comments::default(),
        }
    }
}
