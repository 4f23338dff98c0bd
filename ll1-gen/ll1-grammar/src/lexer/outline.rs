//! Finding the fragments in a pattern, and what `(?x)` makes it ignore, before it can be parsed.

use std::ops::Range;

/// A `{NAME}` that is not part of an escape such as `\p{Greek}`, or of a comment.
pub(super) struct Reference<'a> {
    pub(super) name: &'a str,
    pub(super) range: Range<usize>,
    pub(super) in_class: bool,
    /// Whether `(?x)` is in force there.
    pub(super) is_verbose: bool,
}

#[derive(Default)]
pub(super) struct Outline<'a> {
    pub(super) references: Vec<Reference<'a>>,
    /// Where each `(?=` and `(?!` starts, and whether it is the latter.
    pub(super) look_aheads: Vec<(usize, bool)>,
    /// How many bytes are white space or comments that `(?x)` ignores.
    pub(super) ignored: usize,
    /// Whether a comment runs to its end, and so would swallow what is put after it.
    pub(super) ends_in_comment: bool,
}

/// The outline of a pattern, in which `(?x)` is in force from the start if `is_verbose`.
pub(super) fn outline(pattern: &str, mut is_verbose: bool) -> Outline<'_> {
    let (mut outline, mut groups) = (Outline::default(), Vec::new());
    let (mut at, mut classes) = (0, 0_usize);
    while let Some(c) = pattern[at..].chars().next() {
        let rest = &pattern[at + c.len_utf8()..];
        let more = match c {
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
                classes += 1;
                // A `]` that comes first in a class is a member.
                if rest.starts_with("^]") { 2 } else { usize::from(rest.starts_with(']')) }
            }
            ']' => {
                classes = classes.saturating_sub(1);
                0
            }
            '(' if classes == 0 => {
                let (flags, is_group) = flags(rest);
                if rest.starts_with("?=") || rest.starts_with("?!") {
                    outline.look_aheads.push((at, rest.starts_with("?!")));
                }
                groups.extend(is_group.then_some(is_verbose));
                if let Some(at) = flags.find('x') {
                    is_verbose = !flags[..at].contains('-');
                }
                if is_group { 0 } else { flags.len() + 2 }
            }
            ')' if classes == 0 => {
                is_verbose = groups.pop().unwrap_or(is_verbose);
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
                        in_class: classes > 0,
                        is_verbose,
                    });
                }
                0
            }
            _ => 0,
        };
        at += c.len_utf8() + more;
    }
    outline
}

/// The flags that come after a `(`, and whether it opens a group, as `(?x)` does not.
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
        let seen: Vec<_> = found.references.iter().map(|own| (own.name, own.is_verbose)).collect();
        assert_eq!(
            seen,
            [("A", false), ("B", true), ("D", false), ("E", true), ("F", false), ("G", false)]
        );
        assert!(found.references.iter().all(|own| !own.in_class) && !found.ends_in_comment);
    }
}
