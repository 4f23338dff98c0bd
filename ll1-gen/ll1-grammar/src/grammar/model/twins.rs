//! Twins: further kinds of a token, which also say what lies around it.
//!
//! Decisions see only the kinds of tokens. So a condition on skipped text, or a predicate over
//! several tokens, is turned into a plain set of kinds:
//!
//! ```text
//! !@newline '++'     '++' gets a twin for "after a line end", which the set lacks
//! !('let' '[')       'let' gets a twin for "before a '['", which the set lacks
//! ```
//!
//! A [`Check`] is such a test. [`Variants`] says which twins one token has.

pub use ll1_runtime::tooling::Gap;

use super::token::TokenId;

/// A test of the input at the start of a token.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    /// The token is one of these. None of them is a twin.
    Is(Vec<TokenId>),
    /// At least this much is skipped before the token.
    Gap(Gap),
    /// The check holds one token later.
    Next(Box<Check>),
    /// The check does not hold.
    Not(Box<Check>),
    /// All of the checks hold.
    All(Vec<Check>),
}

impl std::ops::Not for Check {
    type Output = Self;

    fn not(self) -> Self {
        if let Self::Not(inner) = self { *inner } else { Self::Not(Box::new(self)) }
    }
}

impl Check {
    /// The check that always has this `value`.
    pub fn constant(value: bool) -> Self {
        if value { Self::All(Vec::new()) } else { !Self::All(Vec::new()) }
    }

    /// The value of the check, if it is a constant.
    pub fn value(&self) -> Option<bool> {
        match self {
            Self::All(parts) if parts.is_empty() => Some(true),
            Self::Not(inner) => inner.value().map(|value| !value),
            _ => None,
        }
    }

    /// The check that all of `parts` hold.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut open = Vec::new();
        for part in parts {
            match part.value() {
                Some(false) => return part,
                Some(true) => {}
                None => open.push(part),
            }
        }
        if open.len() == 1 { open.remove(0) } else { Self::All(open) }
    }

    /// The check that one of `parts` holds.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(parts.into_iter().map(|part| !part))
    }

    /// The check that `self` holds one token later.
    pub fn later(self) -> Self {
        if self.value().is_some() { self } else { Self::Next(Box::new(self)) }
    }

    /// How many tokens after the first one the check depends on.
    pub fn reach(&self) -> usize {
        match self {
            Self::Is(_) | Self::Gap(_) => 0,
            Self::Next(inner) => 1 + inner.reach(),
            Self::Not(inner) => inner.reach(),
            Self::All(parts) => parts.iter().map(Self::reach).max().unwrap_or(0),
        }
    }

    /// What is left to check at the next token, if this one is `token` after `gap`.
    pub fn rest(&self, token: TokenId, gap: Gap) -> Self {
        match self {
            Self::Is(tokens) => Self::constant(tokens.binary_search(&token).is_ok()),
            Self::Gap(least) => Self::constant(gap >= *least),
            Self::Next(inner) => (**inner).clone(),
            Self::Not(inner) => !inner.rest(token, gap),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.rest(token, gap))),
        }
    }
}

/// The kinds of one token: one for each of its `gaps` with each of its `answers`. The first is the
/// plain token, and the others are its twins.
#[derive(Clone, Debug)]
pub struct Variants {
    /// The gaps that are told apart. The first is [`Gap::Space`], which stands for the rest too.
    pub gaps: Vec<Gap>,
    /// The checks at the next token that the twins answer.
    pub questions: Vec<Check>,
    /// Each combination of answers that some next token gives.
    pub answers: Vec<Vec<bool>>,
    /// The id of each kind, by gap and then by answers.
    pub kinds: Vec<TokenId>,
}

impl Variants {
    /// The variants of a token that has no twins.
    pub fn plain(token: TokenId) -> Self {
        let (questions, answers) = (Vec::new(), vec![Vec::new()]);
        Self { gaps: vec![Gap::Space], questions, answers, kinds: vec![token] }
    }

    /// The kind after `gap` that has the answers with this index.
    pub fn kind(&self, gap: Gap, answers: usize) -> TokenId {
        let row = self.gaps.iter().position(|&known| known == gap).unwrap_or(0);
        self.kinds[row * self.answers.len() + answers]
    }

    /// Whether `check` holds at the kind after `gap` that has these `answers`. A question that the
    /// twins do not answer is asked only where the token cannot come, so any answer will do.
    pub fn holds(&self, check: &Check, gap: Gap, answers: &[bool]) -> bool {
        let (question, is_negated) = match check.rest(self.kinds[0], gap) {
            Check::Not(question) => (*question, true),
            question => (question, false),
        };
        let asked = || Some(answers[self.questions.iter().position(|known| *known == question)?]);
        question.value().or_else(asked).unwrap_or(false) != is_negated
    }
}
