//! The rules of a grammar: their alternatives, their precedence levels, and the expression trees of
//! their bodies.

use super::text::Name;
use super::token::TokenId;
use crate::base::diagnostic::Span;
use crate::base::index;

index!(
    /// A rule of a [`Grammar`](super::Grammar).
    RuleId
);

index!(
    /// A flag of a [`Grammar`](super::Grammar).
    FlagId
);

index!(
    /// An entry of `[supertypes]`.
    SupertypeId
);

/// The deepest nesting of an [`Expr`]. Later stages recurse over expressions, so the depth needs a
/// limit.
pub(in crate::grammar) const MAX_NESTING: usize = 200;

/// An entry of `[rules]`.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The name of the rule. For a use of a rule with parameters, it is the text of the use, such
    /// as `list<expr, ','>`.
    pub name: Name,
    /// The other names of the rule, if it is a use of a rule with parameters.
    pub instance: Option<Instance>,
    /// What the rule is a copy of, once the grammar's flags are expanded.
    pub copy: Option<FlagCopy>,
    /// The alternatives. Either all have names or none has.
    pub alternatives: Vec<Alternative>,
    /// Where the `greedy` setting lists the rule, if it does.
    pub greedy: Option<Span>,
    /// Whether the `allow_loss` setting covers the rule.
    pub allows_loss: bool,
    /// Whether the `ordered` setting covers the rule.
    pub is_ordered: bool,
    /// How the `fold` setting covers the rule, if it does.
    pub fold: Option<Fold>,
    /// The index of the rule's class in [`HIGHLIGHTS`](crate::grammar::HIGHLIGHTS), if
    /// `[highlight]` lists the rule.
    pub highlight: Option<usize>,
    /// Where `[precedence]` lists the rule, if it does.
    pub precedence: Option<Span>,
    /// The supertype that lists the rule, if any.
    pub supertype: Option<SupertypeId>,
}

/// How the `fold` setting covers a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// `fold = true` covers all rules.
    WithAll,
    /// `fold` lists the rule by name.
    Listed,
}

/// The other names of a use such as `list<expr, ','>`.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The name of the tree nodes, which all uses share: `list`.
    pub node: String,
    /// An identifier that no other rule has: `list_expr_comma`.
    pub identifier: String,
}

/// What tells a rule's copy for one value of the flags from the rule as written. The copy keeps the
/// rule's name and settings.
#[derive(Clone, Debug)]
pub struct FlagCopy {
    /// The rule as written. Its first copy has the same id.
    pub original: RuleId,
    /// The name with the flags that are on: `expr<+In>`.
    pub title: String,
    /// An identifier that no other rule has: `expr_in`.
    pub identifier: String,
    /// For each alternative that is left, its index in the rule as written.
    pub alternatives: Vec<usize>,
}

/// One alternative of a rule.
#[derive(Clone, Debug)]
pub struct Alternative {
    /// The name, if the rule is a table of named alternatives.
    pub name: Option<Name>,
    /// What the alternative matches.
    pub body: Expr,
    /// The alternative's level in `[precedence]`, and where that level lists the alternative.
    pub level: Option<(Level, Span)>,
}

/// A level of `[precedence]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level {
    /// The position among the rule's levels. Level 0 binds most loosely.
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
    /// `a ∘ b ∘ c` is a syntax error.
    None,
}

/// A part of a rule's body.
#[derive(Clone, Debug)]
pub struct Expr {
    /// The kind of expression, with its subexpressions.
    pub form: Form,
    /// Where the expression is written.
    pub span: Span,
}

/// The kinds of expression in a rule's body.
#[derive(Clone, Debug)]
pub enum Form {
    /// A token, and the soft keywords that are excluded from it, as in `NAME - 'on'`.
    Token(TokenId, Vec<TokenId>),
    /// A rule.
    Rule(RuleId),
    /// `a b`; with no parts, `ε`.
    Sequence(Vec<Expr>),
    /// `a | b`
    Choice(Vec<Expr>),
    /// `a?`, `a*`, `a+` or `a{2,5}`: the item, the lower bound, and the upper bound if there is
    /// one.
    Repeat(Box<Expr>, usize, Option<usize>),
    /// `a % b`, or `a %% b`.
    Separated {
        /// The item and the separator.
        parts: Box<[Expr; 2]>,
        /// Whether a separator may follow the last item, as `%%` allows.
        trailing: bool,
    },
    /// `label:a`
    Label(Name, Box<Expr>),
    /// `.`, which is any token, or `. - a`, where `a` is a choice of tokens to exclude.
    Any(Option<Box<Expr>>),
    /// `&a` or `!a`. `a` is a [`Form::Test`], or is made of tokens, `.` and predicates by choices,
    /// sequences and bounded repeats. It looks at no more than
    /// [`MAX_LOOKAHEAD`](super::MAX_LOOKAHEAD) tokens.
    Predicate {
        /// Whether the predicate is `!a`.
        is_negative: bool,
        /// The `a`.
        tokens: Box<Expr>,
    },
    /// `@name`, which is always the whole operand of a predicate.
    Test(Test),
    /// `a<+In, -Await>`: a rule, or the argument of a parameter, and the flags that are turned on
    /// or off for it. None is left once the flags are expanded.
    Flagged(Box<Expr>, Vec<(FlagId, bool)>),
}

/// What `&@name` and `!@name` ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// `@space`: whether some text is skipped before the next token that has text.
    Space,
    /// `@newline`: whether that skipped text holds a line end.
    Newline,
    /// Whether the flag is on. None is left once the flags are expanded.
    Flag(FlagId),
}

impl Test {
    /// The tests that every grammar has, by name.
    pub const BUILT_IN: [(&str, Self); 2] = [("space", Self::Space), ("newline", Self::Newline)];
}

impl Rule {
    pub(in crate::grammar) fn new(name: Name, alternatives: Vec<Alternative>) -> Self {
        Self {
            name,
            instance: None,
            copy: None,
            alternatives,
            greedy: None,
            allows_loss: false,
            is_ordered: false,
            fold: None,
            highlight: None,
            precedence: None,
            supertype: None,
        }
    }

    /// The name that trees and settings use for the rule, such as `list` for `list<expr, ','>`.
    pub fn node_name(&self) -> &str {
        self.instance.as_ref().map_or(&self.name.text, |instance| &instance.node)
    }

    /// The rule's name as a unique identifier, such as `list_expr_comma` for `list<expr, ','>`.
    pub fn identifier(&self) -> &str {
        match (&self.copy, &self.instance) {
            (Some(copy), _) => &copy.identifier,
            (None, Some(instance)) => &instance.identifier,
            (None, None) => &self.name.text,
        }
    }

    /// Whether the rule makes no tree node, because its name starts with `_`.
    pub fn is_hidden(&self) -> bool {
        self.name.text.starts_with('_')
    }

    /// Whether the rule's alternatives have names.
    pub fn is_named(&self) -> bool {
        self.alternatives.iter().any(|alternative| alternative.name.is_some())
    }

    /// The name of the rule, the names of its alternatives, and the labels in its body.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let labels = self.parts().filter_map(|part| {
            if let Form::Label(name, _) = &part.form { Some(name) } else { None }
        });
        [&self.name]
            .into_iter()
            .chain(self.alternatives.iter().flat_map(|alternative| &alternative.name))
            .chain(labels)
    }

    /// Every expression in the rule's body, in preorder.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        self.alternatives.iter().flat_map(|alternative| alternative.body.parts())
    }
}

impl Expr {
    /// The direct subexpressions.
    pub fn children(&self) -> &[Expr] {
        match &self.form {
            Form::Token(..) | Form::Rule(_) | Form::Any(None) | Form::Test(_) => &[],
            Form::Sequence(parts) | Form::Choice(parts) => parts,
            Form::Repeat(item, ..)
            | Form::Label(_, item)
            | Form::Flagged(item, _)
            | Form::Any(Some(item))
            | Form::Predicate { tokens: item, .. } => std::slice::from_ref(item),
            Form::Separated { parts, .. } => parts.as_slice(),
        }
    }

    /// Whether the expression is a token, `.`, or a choice of such expressions.
    pub fn is_tokens(&self) -> bool {
        self.parts()
            .all(|part| matches!(part.form, Form::Token(..) | Form::Choice(_) | Form::Any(_)))
    }

    /// Whether the expression is a predicate, or a choice or sequence of one or more such
    /// expressions.
    pub fn is_test(&self) -> bool {
        match &self.form {
            Form::Predicate { .. } => true,
            Form::Sequence(parts) | Form::Choice(parts) => {
                !parts.is_empty() && parts.iter().all(Self::is_test)
            }
            _ => false,
        }
    }

    /// Whether a flag is tested anywhere in the expression.
    pub fn tests_flag(&self) -> bool {
        self.parts().any(|part| matches!(part.form, Form::Test(Test::Flag(_))))
    }

    /// The expression without the flags that are set for it or tested beside it: `a` for
    /// `&@In a<+Await>`.
    pub fn without_flags(&self) -> &Self {
        match &self.form {
            Form::Flagged(item, _) => item.without_flags(),
            Form::Sequence(parts) if parts.len() > 1 => {
                let mut others = parts.iter().filter(|part| !(part.is_test() && part.tests_flag()));
                match (others.next(), others.next()) {
                    (Some(only), None) => only.without_flags(),
                    _ => self,
                }
            }
            _ => self,
        }
    }

    /// This expression and all its subexpressions, in preorder.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            stack.pop().inspect(|part| stack.extend(part.children().iter().rev()))
        })
    }
}
