//! The model of an ANTLR grammar: its rules, options and comments, of its embedded code only the text.
//! `read` builds the model, and the other modules convert it.

use std::collections::BTreeSet;

use crate::base::HashMap;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
pub(super) use crate::grammar::Name;

/// ANTLR's name for the mode in which lexing starts.
pub(super) const DEFAULT_MODE: &str = "DEFAULT_MODE";
/// The words that mark a difference in the language, in a warning and in a comment.
pub(super) const CHANGES: &str = "the language changes";

/// One `.g4` file, or several files merged into one grammar.
#[derive(Default)]
pub(super) struct Grammar {
    pub(super) name: Name,
    /// The lines of comments that belong to no rule.
    pub(super) comments: Vec<String>,
    /// The grammars that `import` names.
    pub(super) imports: Vec<Name>,
    /// The lexer that the option `tokenVocab` names.
    pub(super) vocabulary: Option<Name>,
    /// The option `caseInsensitive`, if it is set.
    pub(super) ignore_case: Option<bool>,
    /// The names in `tokens { ... }`.
    pub(super) declared: Vec<Name>,
    /// The text of each action and each predicate.
    pub(super) code: Vec<String>,
    /// The option `superClass`.
    pub(super) base_class: Option<String>,
    /// The source of each base class that was found.
    pub(super) base_classes: Vec<String>,
    /// The lexer rules.
    pub(super) tokens: Vec<Rule>,
    /// The parser rules.
    pub(super) rules: Vec<Rule>,
}

/// A rule of the lexer or of the parser.
#[derive(Clone, Default)]
pub(super) struct Rule {
    pub(super) name: Name,
    pub(super) comments: Comments,
    pub(super) alternatives: Vec<Alternative>,
    pub(super) is_fragment: bool,
    pub(super) mode: String,
    pub(super) ignore_case: Option<bool>,
    /// The literal by which parser rules may name this lexer rule.
    pub(super) literal: Option<String>,
}

#[derive(Clone, Default)]
pub(super) struct Alternative {
    pub(super) parts: Vec<Expr>,
    pub(super) name: Option<Name>,
    pub(super) comments: Comments,
    /// Whether the alternative has `<assoc=right>`.
    pub(super) groups_right: bool,
    /// Each lexer command and its argument.
    pub(super) commands: Vec<(Name, Option<Name>)>,
}

#[derive(Clone, Default)]
pub(super) struct Comments {
    /// The lines above an entry.
    pub(super) above: Vec<String>,
    /// The comment at the end of the entry's line.
    pub(super) beside: Option<String>,
}

#[derive(Clone)]
pub(super) enum Expr {
    Name(Name),
    Literal(Name),
    /// ASCII text in any letter case.
    Caseless(String),
    /// A set of characters: ranges of code points, and Unicode properties in the syntax of our
    /// patterns, such as `\p{L}`.
    Set(Vec<(u32, u32)>, Vec<String>),
    Any,
    /// `EOF`
    End,
    /// `~x`
    Not(Box<Expr>, Span),
    Sequence(Vec<Expr>),
    /// A choice with no parts matches nothing.
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, Repeat),
    Label(Name, Box<Expr>),
    /// A predicate, with its braces. It is later replaced by the three forms below, or left out.
    Predicate(Name),
    /// A test that the next character, or the next tokens, match. With `false` they must not match.
    Ahead(Box<Expr>, bool),
    /// A test that the token starts a line.
    LineStart,
    /// A test that a line end is skipped before the next token, or with `false`, that none is.
    Newline(bool),
}

#[derive(Clone, Copy)]
pub(super) struct Repeat {
    /// `?`, `*` or `+`.
    pub(super) mark: char,
    pub(super) is_lazy: bool,
}

/// Matches only the empty text.
pub(super) const EMPTY: Expr = Expr::Sequence(Vec::new());
/// Matches nothing.
pub(super) const NEVER: Expr = Expr::Choice(Vec::new());

/// For each rule, the indices of the `rules` that its body names.
pub(super) fn references(rules: &[Rule]) -> Vec<Vec<usize>> {
    let indices: HashMap<&str, usize> =
        rules.iter().map(|rule| rule.name.text.as_str()).zip(0..).collect();
    rules
        .iter()
        .map(|rule| rule.parts().filter_map(|part| indices.get(part.name()?).copied()).collect())
        .collect()
}

impl Comments {
    /// Says that something does not carry over, both in a comment above the entry and in a warning.
    pub(super) fn warn(&mut self, text: &str, span: Span, diagnostics: &mut Diagnostics) {
        self.above.push(format!("Import: {text}."));
        diagnostics.push(Diagnostic::warning(text).at(span));
    }

    /// Like [`Comments::warn`], for a difference in the language. `how` completes [`CHANGES`].
    pub(super) fn warn_of_change(
        &mut self,
        (text, how): (&str, &str),
        span: Span,
        diagnostics: &mut Diagnostics,
    ) {
        self.above.push(format!("Import: {text}, so {CHANGES}{how}."));
        diagnostics.push(Diagnostic::warning(text).label(span, format!("{CHANGES}{how}")));
    }

    /// Quotes `code` in the lines above the entry.
    pub(super) fn quote(&mut self, code: &str) {
        self.above.extend(code.lines().map(|line| format!("  {}", line.trim_end())));
    }

    /// Appends all the comments of `other` to the lines above the entry.
    pub(super) fn absorb(&mut self, other: Self) {
        self.above.extend(other.above.into_iter().chain(other.beside));
    }
}

impl Rule {
    /// The choice between the rule's alternatives.
    pub(super) fn body(&self) -> Expr {
        Expr::choice(
            self.alternatives.iter().map(|alternative| Expr::sequence(alternative.parts.clone())),
        )
    }

    /// The rule's comments together with the comments of its alternatives.
    pub(super) fn all_comments(&self) -> Comments {
        let mut comments = self.comments.clone();
        for mut inner in self.alternatives.iter().map(|alternative| alternative.comments.clone()) {
            if self.alternatives.len() == 1 && comments.beside.is_none() {
                comments.beside = inner.beside.take();
            }
            comments.absorb(inner);
        }
        comments
    }

    /// Replaces each part of each alternative by the result of `change`.
    pub(super) fn change_parts(&mut self, change: &mut dyn FnMut(&Expr) -> Expr) {
        let parts = self.alternatives.iter_mut().flat_map(|alternative| &mut alternative.parts);
        parts.for_each(|part| *part = change(part));
    }

    /// Every expression in the rule, at any depth.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Expr> {
        self.alternatives.iter().flat_map(|alternative| &alternative.parts).flat_map(Expr::parts)
    }
}

impl Expr {
    pub(super) fn is_never(&self) -> bool {
        matches!(self, Self::Choice(parts) if parts.is_empty())
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Sequence(parts) if parts.is_empty())
    }

    /// A sequence, simplified: empty parts are dropped, and a part that never matches makes it
    /// [`NEVER`].
    pub(super) fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        match parts.len() {
            _ if parts.iter().any(Self::is_never) => NEVER,
            1 => parts.remove(0),
            _ => Self::Sequence(parts),
        }
    }

    /// A choice, simplified: parts that never match are dropped.
    pub(super) fn choice(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().filter(|part| !part.is_never()).collect();
        if parts.len() == 1 { parts.remove(0) } else { Self::Choice(parts) }
    }

    /// A repeat, simplified if `item` is [`EMPTY`] or [`NEVER`].
    pub(super) fn repeat(item: Self, repeat: Repeat) -> Self {
        match item {
            _ if item.is_never() && repeat.mark == '+' => NEVER,
            _ if item.is_never() || item.is_empty() => EMPTY,
            _ => Self::Repeat(Box::new(item), repeat),
        }
    }

    /// Whether some path through this expression names no rule that is `unproductive`.
    pub(super) fn is_productive(&self, unproductive: &BTreeSet<String>) -> bool {
        match self {
            Self::Name(name) => !unproductive.contains(&name.text),
            Self::Choice(parts) => parts.iter().any(|part| part.is_productive(unproductive)),
            Self::Repeat(_, repeat) if repeat.mark != '+' => true,
            _ => self.children().iter().all(|part| part.is_productive(unproductive)),
        }
    }

    pub(super) fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Not(item, _)
            | Self::Repeat(item, _)
            | Self::Label(_, item)
            | Self::Ahead(item, _) => std::slice::from_ref(item),
            _ => &[],
        }
    }

    /// This expression and every expression inside it, in pre-order.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            stack.pop().inspect(|expr| stack.extend(expr.children().iter().rev()))
        })
    }

    /// A copy with each direct child replaced by the result of `change`, and then simplified.
    pub(super) fn map(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Sequence(parts) => Self::sequence(parts.iter().map(change)),
            Self::Choice(parts) => Self::choice(parts.iter().map(change)),
            Self::Not(item, span) => Self::Not(Box::new(change(item)), *span),
            Self::Ahead(item, must_match) => Self::Ahead(Box::new(change(item)), *must_match),
            Self::Repeat(item, repeat) => Self::repeat(change(item), *repeat),
            Self::Label(name, item) => Self::Label(name.clone(), Box::new(change(item))),
            leaf => leaf.clone(),
        }
    }

    /// The name, if this expression is just the name of a rule or token, with or without a label.
    pub(super) fn name(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(&name.text),
            Self::Label(_, item) => item.name(),
            _ => None,
        }
    }
}
