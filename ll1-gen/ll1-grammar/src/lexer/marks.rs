//! What a pattern can say and regex-syntax's [`Hir`] cannot: a look-ahead at any place, and recursion.
//!
//! Each becomes a capture group with a special name, which the NFA's construction looks for. With
//! the recursive fragment `B = '<{B}*>'`, which has the index 0:
//!
//! ```text
//! a{B}     becomes     a(?P<__body.0.1><(?P<__call.0.2>.)*>)
//! ```

use regex_syntax::hir::{Hir, HirKind};

/// How the name of each sort of group starts. After that may come `.INDEX.NUMBER`, where the number
/// only keeps the names apart.
pub(super) const IF_NEXT: &str = "__if_next";
pub(super) const UNLESS_NEXT: &str = "__unless_next";
pub(super) const BODY: &str = "__body";
pub(super) const CALL: &str = "__call";

/// How a name ends while its number is still to be filled in.
pub(super) const UNNUMBERED: &str = ".\0>";
/// The rest of a call's group. It is not empty, since regex-syntax would not repeat it then.
pub(super) const CALL_END: &str = ".)";

/// A group with a special name.
pub(super) enum Mark<'a> {
    /// A test of the next character, and whether the test is negated.
    LookAhead(&'a Hir, bool),
    /// The index of a recursive fragment, and its pattern.
    Body(usize, &'a Hir),
    /// A use of the innermost `Body` with this index that lies around it.
    Call(usize),
}

impl<'a> Mark<'a> {
    pub(super) fn of(pattern: &'a Hir) -> Option<Self> {
        let HirKind::Capture(group) = pattern.kind() else { return None };
        let mut words = group.name.as_deref()?.split('.');
        Some(match words.next()? {
            IF_NEXT => Self::LookAhead(&group.sub, false),
            UNLESS_NEXT => Self::LookAhead(&group.sub, true),
            BODY => Self::Body(words.next()?.parse().ok()?, &group.sub),
            CALL => Self::Call(words.next()?.parse().ok()?),
            _ => return None,
        })
    }
}

/// The text that opens a group of the sort [`BODY`] or [`CALL`], for the fragment with `index`.
pub(super) fn opening(sort: &str, index: usize) -> String {
    format!("(?P<{sort}.{index}{UNNUMBERED}")
}

/// `text` with a different number in each name, as regex-syntax demands.
pub(super) fn numbered(text: &str) -> String {
    let mut parts = text.split(UNNUMBERED);
    let first = parts.next().unwrap_or_default().to_string();
    parts.enumerate().fold(first, |done, (number, part)| done + &format!(".{number}>{part}"))
}

/// Whether `pattern` uses a recursive fragment.
pub(super) fn is_recursive(pattern: &Hir) -> bool {
    matches!(Mark::of(pattern), Some(Mark::Body(..)))
        || pattern.kind().subs().iter().any(is_recursive)
}

/// Whether `pattern` matches the empty text. regex-syntax's `minimum_len` cannot be used, because
/// it has no answer for a pattern that contains an empty class.
pub(super) fn matches_empty(pattern: &Hir) -> bool {
    has_path(pattern, false)
}

/// Whether some path through `pattern` makes no call, and reads nothing unless it `may_read`. If
/// there is such a path with calls, there is one without too.
pub(super) fn has_path(pattern: &Hir, may_read: bool) -> bool {
    match (Mark::of(pattern), pattern.kind()) {
        (Some(Mark::LookAhead(..)), _) => true,
        (Some(Mark::Call(_)), _) => false,
        (_, HirKind::Literal(_) | HirKind::Class(_)) => may_read,
        (_, HirKind::Repetition(repeat)) if repeat.min == 0 => true,
        (_, HirKind::Alternation(parts)) => parts.iter().any(|part| has_path(part, may_read)),
        (_, other) => other.subs().iter().all(|part| has_path(part, may_read)),
    }
}

/// Whether `pattern` can call the fragment with `index` before it has read anything.
pub(super) fn starts_with_call(pattern: &Hir, index: usize) -> bool {
    let parts = pattern.kind().subs();
    let first_read = match pattern.kind() {
        HirKind::Concat(_) => parts.iter().position(|part| !matches_empty(part)),
        _ => None,
    };
    let leading = &parts[..first_read.map_or(parts.len(), |at| at + 1)];
    matches!(Mark::of(pattern), Some(Mark::Call(called)) if called == index)
        || leading.iter().any(|part| starts_with_call(part, index))
}
