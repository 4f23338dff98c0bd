//! A first pass over the text of a pattern, which finds what regex-syntax cannot parse or does not
//! report: references to fragments, look-aheads, and the text that the verbose flag `(?x)` ignores.
//!
//! In `{DIGIT}+(?!\.)`, the pass finds a reference to `DIGIT` at bytes 0..7 and a negated
//! look-ahead at byte 8.

use std::ops::Range;

/// A reference to a fragment: a `{NAME}` that is neither part of an escape such as `\p{Greek}` nor
/// in a comment.
pub(super) struct Reference<'a> {
    pub(super) name: &'a str,
    pub(super) range: Range<usize>,
    /// Whether the reference is inside `[...]`.
    pub(super) in_class: bool,
    /// Whether `(?x)` is in force at the reference.
    pub(super) is_verbose: bool,
}

/// What [`outline`] finds in a pattern.
#[derive(Default)]
pub(super) struct Outline<'a> {
    pub(super) references: Vec<Reference<'a>>,
    /// The offset of each `(?=` and `(?!`, with `true` for `(?!`.
    pub(super) look_aheads: Vec<(usize, bool)>,
    /// How many bytes are white space or comments that `(?x)` ignores.
    pub(super) ignored: usize,
    /// Whether the pattern ends inside a comment, which would swallow any text that is appended.
    pub(super) ends_in_comment: bool,
}

/// Goes through `pattern` once. `is_verbose` says whether `(?x)` is in force at the start.
pub(super) fn outline(pattern: &str, mut is_verbose: bool) -> Outline<'_> {
    let (mut outline, mut outer_verbose) = (Outline::default(), Vec::new());
    let (mut at, mut class_depth) = (0, 0_usize);
    while let Some(c) = pattern[at..].chars().next() {
        let rest = &pattern[at + c.len_utf8()..];
        // How many bytes after `c` to pass over.
        let extra_bytes = match c {
            '\\' if matches!(
                rest.as_bytes(),
                [b'p' | b'P' | b'x' | b'u' | b'U' | b'b', b'{', ..]
            ) =>
            {
                2
            }
            '\\' => rest.chars().next().map_or(0, char::len_utf8),
            '#' if is_verbose => {
                let length = rest.find('\n').unwrap_or(rest.len());
                outline.ends_in_comment = length == rest.len();
                outline.ignored += 1 + length;
                length
            }
            _ if is_verbose && c.is_whitespace() => {
                outline.ignored += c.len_utf8();
                0
            }
            '[' => {
                class_depth += 1;
                // A `]` that comes first in a class is a member.
                if rest.starts_with("^]") { 2 } else { usize::from(rest.starts_with(']')) }
            }
            ']' => {
                class_depth = class_depth.saturating_sub(1);
                0
            }
            '(' if class_depth == 0 => {
                let (flags, is_group) = flags(rest);
                if rest.starts_with("?=") || rest.starts_with("?!") {
                    outline.look_aheads.push((at, rest.starts_with("?!")));
                }
                outer_verbose.extend(is_group.then_some(is_verbose));
                if let Some(at) = flags.find('x') {
                    is_verbose = !flags[..at].contains('-');
                }
                if is_group { 0 } else { flags.len() + 2 }
            }
            ')' if class_depth == 0 => {
                is_verbose = outer_verbose.pop().unwrap_or(is_verbose);
                0
            }
            '{' => {
                let (name, after) = rest.split_at(
                    rest.find(|c| !unicode_ident::is_xid_continue(c)).unwrap_or(rest.len()),
                );
                if after.starts_with('}')
                    && name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c))
                {
                    let range = at..at + name.len() + 2;
                    outline.references.push(Reference {
                        name,
                        range,
                        in_class: class_depth > 0,
                        is_verbose,
                    });
                }
                0
            }
            _ => 0,
        };
        at += c.len_utf8() + extra_bytes;
    }
    outline
}

/// Given the text after a `(`, returns the flags there and whether the `(` opens a group. `(?x:a)`
/// gives `("x", true)`, and `(?x)` gives `("x", false)`.
fn flags(rest: &str) -> (&str, bool) {
    let Some(rest) = rest.strip_prefix('?') else { return ("", true) };
    match rest
        .split_at(rest.find(|c: char| !c.is_ascii_alphabetic() && c != '-').unwrap_or(rest.len()))
    {
        (flags, after) if after.starts_with([':', ')']) => (flags, after.starts_with(':')),
        _ => ("", true),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_holds_to_the_end_of_its_group() {
        let found = outline("{A}(a(?x){B} # {C} [\n(?-x:{D}#)\\#{E})#{F}(?P<x>{G})", false);
        let seen: Vec<_> = found
            .references
            .iter()
            .map(|reference| (reference.name, reference.is_verbose))
            .collect();
        assert_eq!(
            seen,
            [("A", false), ("B", true), ("D", false), ("E", true), ("F", false), ("G", false)]
        );
        assert!(
            found.references.iter().all(|reference| !reference.in_class) && !found.ends_in_comment
        );
    }
}
