//! What the runtime knows of each token of a grammar: its names, and how it is read beyond what
//! the lexer's automaton says.

use alloc::string::String;

use crate::Kind;

/// One token of the grammar.
#[derive(Clone, Copy, Debug)]
pub struct Terminal<'a> {
    pub(crate) name: &'a str,
    display: Option<&'a str>,
    pub(crate) error: Option<&'a str>,
    pub(crate) closer: &'a [&'a str],
    around_group: (usize, usize),
    pub(crate) keywords: &'a [(&'a str, Kind)],
    pub(crate) nested_start: u16,
    pub(crate) rank: u16,
    pub(crate) twin_of: Option<Kind>,
    pub(crate) closed_by: Option<Kind>,
    pub(crate) is_contextual: bool,
    pub(crate) is_literal: bool,
    pub(crate) is_skipped: bool,
    pub(crate) ignores_case: bool,
    pub(crate) is_tail: bool,
    pub(crate) is_indentation: bool,
}

impl<'a> Terminal<'a> {
    /// A token that the grammar gives a name, such as `NUMBER`.
    pub const fn named(name: &'a str) -> Self {
        Self {
            name,
            display: None,
            error: None,
            closer: &[],
            around_group: (0, 0),
            keywords: &[],
            nested_start: 0,
            rank: 0,
            twin_of: None,
            closed_by: None,
            is_contextual: false,
            is_literal: false,
            is_skipped: false,
            ignores_case: false,
            is_tail: false,
            is_indentation: false,
        }
    }

    /// A token whose name is its text in quotes, such as `'+'`. A message that names a literal does
    /// not quote the input as well.
    pub const fn literal(name: &'a str) -> Self {
        Self { is_literal: true, ..Self::named(name) }
    }

    /// A [twin](super::Steering) of the token `plain`, which has all else that is to know of it.
    pub const fn twin(plain: Kind) -> Self {
        Self { twin_of: Some(plain), ..Self::named("") }
    }

    /// The token is read only where the parser can take it.
    pub const fn contextual(self) -> Self {
        Self { is_contextual: true, ..self }
    }

    /// The token is an opener, such as `(` or Lua's `do`, and `closer` is the token that matches it.
    pub const fn closed_by(self, closer: Kind) -> Self {
        Self { closed_by: Some(closer), ..self }
    }

    /// Messages call the token `display`.
    pub const fn display(self, display: &'a str) -> Self {
        Self { display: Some(display), ..self }
    }

    /// Meeting the token is an error with this message.
    pub const fn error(self, message: &'a str) -> Self {
        Self { error: Some(message), ..self }
    }

    /// The parser never sees the token.
    pub const fn skipped(self) -> Self {
        Self { is_skipped: true, ..self }
    }

    /// The token is delimited: the automaton matches only its opener, and the token runs on to the
    /// first closer. The closer is these texts with the opener's [group](Self::group) between each
    /// two. Lua's `[==[` has the group `==`, so `["]", "]"]` gives the closer `]==]`.
    pub const fn closer(self, closer: &'a [&'a str]) -> Self {
        Self { closer, ..self }
    }

    /// The group is what is left of the opener without this many bytes at its start and its end.
    pub const fn group(self, before: usize, after: usize) -> Self {
        Self { around_group: (before, after), ..self }
    }

    /// The delimited token nests. From the state `start`, the automaton matches an inner opener.
    pub const fn nested(self, start: u16) -> Self {
        Self { nested_start: start, ..self }
    }

    /// A match with one of these texts is that keyword instead. They are sorted by length, and then
    /// by bytes.
    pub const fn keywords(self, keywords: &'a [(&'a str, Kind)]) -> Self {
        Self { keywords, ..self }
    }

    /// The keywords, which are given in lower case, match in any ASCII letter case.
    pub const fn ignore_case(self) -> Self {
        Self { ignores_case: true, ..self }
    }

    /// The token is a later piece of a split literal, such as the second `>` of `>>`. No message
    /// lists it as expected.
    pub const fn tail(self) -> Self {
        Self { is_tail: true, ..self }
    }

    /// The token is the INDENT or the DEDENT of layout, so an error at it is shown on the next line.
    pub const fn indentation(self) -> Self {
        Self { is_indentation: true, ..self }
    }

    /// Where derivations take one token as different kinds, its own kind wins, and then the kind
    /// with the highest rank. So `>>>` is taken as `>>` before it is taken as `>`. The default is 0.
    pub const fn rank(self, rank: u16) -> Self {
        Self { rank, ..self }
    }

    /// What messages call the token.
    pub(crate) fn label(&self) -> &'a str {
        self.display.unwrap_or(self.name)
    }

    /// The [group](Self::group) of an opener.
    pub(crate) fn group_in<'t>(&self, opener: &'t str) -> &'t str {
        &opener[self.around_group.0..opener.len() - self.around_group.1]
    }

    /// The closer for an opener that has this group.
    pub(crate) fn closer_with(&self, group: &str) -> String {
        let mut closer = String::new();
        for (index, piece) in self.closer.iter().enumerate() {
            closer.push_str(if index == 0 { "" } else { group });
            closer.push_str(piece);
        }
        closer
    }
}
