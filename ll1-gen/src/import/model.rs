//! An ANTLR grammar, without its code.

use crate::base::HashMap;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
pub(super) use crate::grammar::Name;

/// ANTLR's name for the mode in which lexing starts.
pub(super) const DEFAULT_MODE: &str = "DEFAULT_MODE";

/// One file, or several as one.
#[derive(Default)]
pub(super) struct Grammar {
    pub(super) name: Name,
    /// The lines of comments that belong to no rule.
    pub(super) comments: Vec<String>,
    /// The grammars that it imports, and the lexer that `tokenVocab` names.
    pub(super) imports: Vec<Name>,
    pub(super) vocabulary: Option<Name>,
    /// `caseInsensitive`.
    pub(super) ignore_case: Option<bool>,
    /// The names in `tokens { ... }`.
    pub(super) declared: Vec<Name>,
    pub(super) tokens: Vec<Rule>,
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
}

#[derive(Clone, Default)]
pub(super) struct Alternative {
    pub(super) parts: Vec<Expr>,
    pub(super) name: Option<Name>,
    pub(super) comments: Comments,
    /// `<assoc=right>`.
    pub(super) groups_right: bool,
    /// Each lexer command and its argument.
    pub(super) commands: Vec<(Name, Option<Name>)>,
}

#[derive(Clone, Default)]
pub(super) struct Comments {
    /// The lines above an entry.
    pub(super) above: Vec<String>,
    /// What ends its line.
    pub(super) beside: Option<String>,
}

#[derive(Clone)]
pub(super) enum Expr {
    Name(Name),
    Literal(Name),
    /// Ranges of code points, and Unicode properties as both notations write them.
    Set(Vec<(u32, u32)>, Vec<String>),
    Any,
    /// `EOF`
    End,
    Not(Box<Expr>, Span),
    Sequence(Vec<Expr>),
    /// With no parts, it matches nothing.
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, Repeat),
    Label(Name, Box<Expr>),
}

#[derive(Clone, Copy)]
pub(super) struct Repeat {
    /// `?`, `*` or `+`.
    pub(super) mark: char,
    pub(super) is_lazy: bool,
}

pub(super) const EMPTY: Expr = Expr::Sequence(Vec::new());
pub(super) const NEVER: Expr = Expr::Choice(Vec::new());

/// For each rule, those among `rules` that it names.
pub(super) fn references(rules: &[Rule]) -> Vec<Vec<usize>> {
    let indices: HashMap<&str, usize> =
        rules.iter().map(|own| own.name.text.as_str()).zip(0..).collect();
    rules
        .iter()
        .map(|own| own.parts().filter_map(|own| indices.get(own.name()?).copied()).collect())
        .collect()
}

impl Comments {
    /// Says that something does not carry over, both here and in a warning.
    pub(super) fn warn(&mut self, text: &str, span: Span, diagnostics: &mut Diagnostics) {
        self.above.push(format!("Import: {text}."));
        diagnostics.push(Diagnostic::warning(text).at(span));
    }

    /// Puts all of `other` above.
    pub(super) fn absorb(&mut self, other: Self) {
        self.above.extend(other.above.into_iter().chain(other.beside));
    }
}

impl Rule {
    pub(super) fn body(&self) -> Expr {
        Expr::choice(self.alternatives.iter().map(|own| Expr::sequence(own.parts.clone())))
    }

    /// Every part of it.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Expr> {
        self.alternatives.iter().flat_map(|own| &own.parts).flat_map(Expr::parts)
    }
}

impl Expr {
    pub(super) fn is_never(&self) -> bool {
        matches!(self, Self::Choice(parts) if parts.is_empty())
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Sequence(parts) if parts.is_empty())
    }

    pub(super) fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().filter(|own| !own.is_empty()).collect();
        match parts.len() {
            _ if parts.iter().any(Self::is_never) => NEVER,
            1 => parts.remove(0),
            _ => Self::Sequence(parts),
        }
    }

    pub(super) fn choice(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().filter(|own| !own.is_never()).collect();
        if parts.len() == 1 { parts.remove(0) } else { Self::Choice(parts) }
    }

    pub(super) fn repeat(item: Self, repeat: Repeat) -> Self {
        match item {
            _ if item.is_never() && repeat.mark == '+' => NEVER,
            _ if item.is_never() || item.is_empty() => EMPTY,
            _ => Self::Repeat(Box::new(item), repeat),
        }
    }

    pub(super) fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Not(item, _) | Self::Repeat(item, _) | Self::Label(_, item) => {
                std::slice::from_ref(item)
            }
            _ => &[],
        }
    }

    /// It and all in it.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            stack.pop().inspect(|own| stack.extend(own.children().iter().rev()))
        })
    }

    /// It with each child replaced.
    pub(super) fn map(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Sequence(parts) => Self::sequence(parts.iter().map(change)),
            Self::Choice(parts) => Self::choice(parts.iter().map(change)),
            Self::Not(item, span) => Self::Not(Box::new(change(item)), *span),
            Self::Repeat(item, repeat) => Self::repeat(change(item), *repeat),
            Self::Label(name, item) => Self::Label(name.clone(), Box::new(change(item))),
            leaf => leaf.clone(),
        }
    }

    /// The rule or token that it is, with a label or without.
    pub(super) fn name(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(&name.text),
            Self::Label(_, item) => item.name(),
            _ => None,
        }
    }
}
