//! The grammar as its author wrote it, and reading it from TOML.

mod files;
#[cfg(feature = "cli")]
pub mod index;
mod parameters;
mod print;
mod read;
mod rules;
mod scanner;
mod scope;
mod settings;
mod state;
mod syntax;
mod text;
mod tokens;
mod value;

pub use files::includes;
pub use read::{TABLES, keys_of, read};
pub use settings::HIGHLIGHTS;
pub use state::{Action, Condition, Layout, MAIN, Mode, ModeId, Split};
pub use text::Text;
pub use value::is_identifier;

use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::{TokenSet, index, words};

index!(
    /// A rule of a [`Grammar`].
    RuleId
);
index!(
    /// A token of a [`Grammar`].
    TokenId
);

/// The end of the input, which is the first token of every grammar.
pub const END: TokenId = TokenId(0);

/// The most tokens that a decision may look at.
pub const MAX_LOOKAHEAD: usize = 4;

/// A grammar file.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// The rules in the order of the files, and then the uses of those with parameters.
    pub rules: Vec<Rule>,
    /// The end of input, `[tokens]`, `[skip]`, `[layout]`, literals in order of use, and pieces.
    pub tokens: Vec<Token>,
    /// `[fragments]`.
    pub fragments: Vec<(Name, Text)>,
    /// The start rules. There is at least one.
    pub starts: Vec<RuleId>,
    /// `lookahead`, if it is a number.
    pub lookahead: Option<(usize, Span)>,
    /// Where `lookahead` is `"any"`.
    pub any: Option<Span>,
    /// Where `ignore_case` is set, if it is true.
    pub ignore_case: Option<Span>,
    /// Whether every literal that can be is a soft keyword.
    pub all_are_soft: bool,
    /// The modes. There is always [`MAIN`].
    pub modes: Vec<Mode>,
    /// `[layout]`.
    pub layout: Option<Layout>,
    /// `split`.
    pub splits: Vec<Split>,
    /// The rules with parameters that have no use.
    pub unused_templates: Vec<Name>,
    /// Where its own file ends. Later spans are in the files that it includes.
    pub own_length: usize,
}

/// A name, and where it is written.
#[derive(Clone, Debug, Default)]
pub struct Name {
    /// The name.
    pub text: String,
    /// Its place.
    pub span: Span,
}

/// An entry of `[rules]`.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name.
    pub name: Name,
    /// What else it is called, if it is one use of a rule with parameters. Its name is then that use.
    pub instance: Option<Instance>,
    /// Its alternatives. Either all are named or none is.
    pub alternatives: Vec<Alternative>,
    /// Where `greedy` lists it.
    pub greedy: Option<Span>,
    /// Whether `allow_loss` lists it.
    pub allows_loss: bool,
    /// Whether `ordered` lists it.
    pub is_ordered: bool,
    /// Whether `fold` lists it, or is `true`.
    pub fold: Option<Fold>,
    /// Its class among the [`HIGHLIGHTS`], if `[highlight]` lists it.
    pub highlight: Option<usize>,
    /// Where `[precedence]` lists it.
    pub precedence: Option<Span>,
}

/// How `fold` takes a rule in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// It is `true`.
    WithAll,
    /// It names the rule.
    Listed,
}

/// The other names of a use such as `list<expr, ','>`.
#[derive(Clone, Debug)]
pub struct Instance {
    /// That of its nodes: `list`.
    pub node: String,
    /// One that no other rule has: `list_expr_comma`.
    pub identifier: String,
}

/// One alternative of a rule.
#[derive(Clone, Debug)]
pub struct Alternative {
    /// Its name, in a table of named alternatives.
    pub name: Option<Name>,
    /// What it matches.
    pub body: Expr,
    /// Its level in `[precedence]`, and where it is listed.
    pub level: Option<(Level, Span)>,
}

/// A level of `[precedence]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level {
    /// 0 is the loosest.
    pub index: u8,
    /// How operators of this level group.
    pub associativity: Associativity,
}

/// How `a ∘ b ∘ c` groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Associativity {
    /// `(a ∘ b) ∘ c`
    Left,
    /// `a ∘ (b ∘ c)`
    Right,
    /// It is an error.
    None,
}

/// A part of a rule's body.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it is.
    pub form: Form,
    /// Its place.
    pub span: Span,
}

/// The forms of a rule's body.
#[derive(Clone, Debug)]
pub enum Form {
    /// A token, but not these soft keywords.
    Token(TokenId, Vec<TokenId>),
    /// A rule.
    Rule(RuleId),
    /// `a b`; with no parts, `ε`.
    Sequence(Vec<Expr>),
    /// `a | b`
    Choice(Vec<Expr>),
    /// `a?`, `a*`, `a+` and `a{2,5}`: the item, the least and the most.
    Repeat(Box<Expr>, usize, Option<usize>),
    /// `a % b`, or `a %% b`.
    Separated {
        /// The item and the separator.
        parts: Box<[Expr; 2]>,
        /// Whether a separator may come last.
        trailing: bool,
    },
    /// `label:a`
    Label(Name, Box<Expr>),
    /// `.`, or `. - a` with a choice of tokens.
    Any(Option<Box<Expr>>),
    /// `&a` or `!a`, where `a` is a choice of tokens.
    Predicate {
        /// Whether it is `!a`.
        is_negative: bool,
        /// The `a`.
        tokens: Box<Expr>,
    },
}

/// A token: declared, or a literal.
#[derive(Clone, Debug)]
pub struct Token {
    /// Its key in `[tokens]` or `[skip]`.
    pub name: Option<String>,
    /// Its key, or its first use.
    pub span: Span,
    /// What it matches.
    pub matcher: Matcher,
    /// Whether it is a skip.
    pub skipped: bool,
    /// What messages call it.
    pub display: Option<String>,
    /// The message, if matching it is an error.
    pub error: Option<String>,
    /// Where `soft_keywords` lists it.
    pub soft: Option<Span>,
    /// `also`, and where that is written.
    pub also: Option<(TokenId, Span)>,
    /// `as`, and where that is written.
    pub alias: Option<(TokenId, Span)>,
    /// `after` and `not_after`.
    pub condition: Condition,
    /// Where `split` lists it, or the literal that it is a piece of.
    pub split: Option<Span>,
    /// Whether `allow_loss` lists it.
    pub allows_loss: bool,
    /// Its class among the [`HIGHLIGHTS`], if `[highlight]` lists it.
    pub highlight: Option<usize>,
}

/// What a token matches.
#[derive(Clone, Debug)]
pub enum Matcher {
    /// The end of the input.
    End,
    /// ASCII whitespace that starts no token: what is skipped where there is no `[skip]`.
    Whitespace,
    /// This text.
    Literal(String),
    /// A regular expression.
    Pattern(Text),
    /// From an opener to a closer.
    Delimited {
        /// A regular expression.
        open: Text,
        /// Text, in which `${1}` is the opener's group.
        close: Text,
        /// Whether inner openers are counted.
        nested: bool,
        /// Whether the closer is a line of its own.
        by_line: bool,
    },
    /// Nothing: only a caller's own tokens have it.
    External,
    /// Nothing: `[layout]` puts it in.
    Layout,
    /// A piece of a split literal, but not its first.
    Piece {
        /// The text of the literal.
        whole: String,
        /// Which piece it is, from 0.
        index: usize,
        /// Its own text.
        text: String,
    },
}

impl Grammar {
    /// How many tokens a decision may look at, short of a choice at run time.
    pub fn lookahead(&self) -> usize {
        self.lookahead
            .map_or(if self.any.is_some() { MAX_LOOKAHEAD } else { 1 }, |(tokens, _)| tokens)
    }

    /// The ids of all rules.
    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len()).map(RuleId)
    }

    /// The ids of all tokens.
    pub fn token_ids(&self) -> impl Iterator<Item = TokenId> + use<> {
        (0..self.tokens.len()).map(TokenId)
    }

    /// The tokens that `.` stands for: all that a rule could name.
    pub fn wildcard(&self) -> impl Iterator<Item = TokenId> {
        self.token_ids().filter(|&id| {
            let Token { matcher, skipped, error, alias, .. } = &self.tokens[id];
            !(*skipped
                || error.is_some()
                || alias.is_some()
                || matches!(matcher, Matcher::End | Matcher::Piece { .. }))
        })
    }

    /// What rules and trees know a token as.
    pub fn known_as(&self, token: TokenId) -> TokenId {
        self.tokens[token].alias.map_or(token, |(target, _)| target)
    }

    /// Whether a token is the `indent` or the `dedent` of layout.
    pub fn is_indentation(&self, token: TokenId) -> bool {
        self.layout
            .as_ref()
            .and_then(|layout| layout.blocks)
            .is_some_and(|both| both.contains(&token))
    }

    /// The pieces of a literal, if it is split.
    pub fn split_of(&self, token: TokenId) -> Option<&Split> {
        self.tokens[token]
            .split
            .and_then(|_| self.splits.iter().find(|split| split.whole() == token))
    }

    /// A rule's name.
    pub fn name(&self, rule: RuleId) -> &str {
        &self.rules[rule].name.text
    }

    /// The rule of this name.
    pub fn find(&self, name: &str) -> Option<RuleId> {
        self.rule_ids()
            .find(|&rule| self.name(rule) == name || self.rules[rule].identifier() == name)
    }

    /// Makes a rule the first start rule.
    pub fn start_from(&mut self, name: &str) -> Result<(), Diagnostic> {
        let rule = self.find(name).ok_or_else(|| {
            Diagnostic::error(format!("there is no rule `{name}`"))
                .suggest(name, self.rule_ids().map(|rule| self.name(rule)))
        })?;
        if self.rules[rule].is_hidden() {
            return Err(Diagnostic::error(format!(
                "`{name}` makes no node, so it cannot be a start rule"
            )));
        }
        self.starts.retain(|&start| start != rule);
        self.starts.insert(0, rule);
        Ok(())
    }

    /// A set of these tokens.
    pub fn set(&self, tokens: impl IntoIterator<Item = TokenId>) -> TokenSet {
        let mut set = TokenSet::with_capacity(self.tokens.len());
        set.extend(tokens.into_iter().map(|token| token.0));
        set
    }

    /// The spellings of the tokens in a set.
    pub fn spell(&self, set: &TokenSet) -> Vec<String> {
        set.ones().map(|token| self.tokens[token].spelling()).collect()
    }

    /// For each rule, the rules that it mentions.
    pub fn references(&self) -> Vec<Vec<usize>> {
        let mentioned = |rule: &Rule| {
            let ids = rule.parts().filter_map(|part| match part.form {
                Form::Rule(rule) => Some(rule.0),
                _ => None,
            });
            ids.collect()
        };
        self.rules.iter().map(mentioned).collect()
    }
}

impl Rule {
    fn new(name: Name, alternatives: Vec<Alternative>) -> Self {
        Self {
            name,
            instance: None,
            alternatives,
            greedy: None,
            allows_loss: false,
            is_ordered: false,
            fold: None,
            highlight: None,
            precedence: None,
        }
    }

    /// What trees and settings call it.
    pub fn node_name(&self) -> &str {
        self.instance.as_ref().map_or(&self.name.text, |own| &own.node)
    }

    /// Its name as an identifier.
    pub fn identifier(&self) -> &str {
        self.instance.as_ref().map_or(&self.name.text, |own| &own.identifier)
    }

    /// Whether it makes no node.
    pub fn is_hidden(&self) -> bool {
        self.name.text.starts_with('_')
    }

    /// Whether its alternatives have names.
    pub fn is_named(&self) -> bool {
        self.alternatives.iter().any(|alternative| alternative.name.is_some())
    }

    /// Its own name, those of its alternatives, and its labels.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let labels = self.parts().filter_map(|part| {
            if let Form::Label(name, _) = &part.form { Some(name) } else { None }
        });
        [&self.name]
            .into_iter()
            .chain(self.alternatives.iter().flat_map(|own| &own.name))
            .chain(labels)
    }

    /// Every part of its body, in order.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        self.alternatives.iter().flat_map(|alternative| alternative.body.parts())
    }
}

impl Expr {
    /// The parts directly inside it.
    pub fn children(&self) -> &[Expr] {
        match &self.form {
            Form::Token(..) | Form::Rule(_) | Form::Any(None) => &[],
            Form::Sequence(parts) | Form::Choice(parts) => parts,
            Form::Repeat(item, ..)
            | Form::Label(_, item)
            | Form::Any(Some(item))
            | Form::Predicate { tokens: item, .. } => std::slice::from_ref(item),
            Form::Separated { parts, .. } => parts.as_slice(),
        }
    }

    /// Whether it is a token, or a choice of tokens.
    pub fn is_tokens(&self) -> bool {
        self.parts()
            .all(|part| matches!(part.form, Form::Token(..) | Form::Choice(_) | Form::Any(_)))
    }

    /// It and every part inside it, in order.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            stack.pop().inspect(|part| stack.extend(part.children().iter().rev()))
        })
    }
}

impl Token {
    fn new(matcher: Matcher, span: Span) -> Self {
        Self {
            name: None,
            span,
            matcher,
            skipped: false,
            display: None,
            error: None,
            soft: None,
            also: None,
            alias: None,
            condition: Condition::default(),
            split: None,
            highlight: None,
            allows_loss: false,
        }
    }

    /// Where a setting lets it stand as another token.
    pub fn standing_in(&self) -> Option<Span> {
        self.split.or(self.also.map(|(_, span)| span)).or(self.soft)
    }

    /// Its text, if it is a literal.
    pub fn literal(&self) -> Option<&str> {
        match &self.matcher {
            Matcher::Literal(text) => Some(text),
            _ => None,
        }
    }

    /// How sets and messages spell it: `'+'`, `NUMBER` or `$`, and a later piece as `'>>'[2]`.
    pub fn spelling(&self) -> String {
        match (&self.matcher, &self.name) {
            (Matcher::Literal(text), _) => words::literal(text),
            (Matcher::Piece { whole, index, .. }, _) => {
                format!("{}[{}]", words::literal(whole), index + 1)
            }
            (_, Some(name)) => name.clone(),
            (Matcher::End, _) => "$".into(),
            _ => "whitespace".into(),
        }
    }
}
