//! Reading tokens from text, by the tables of a language.
//!
//! [`matching`] reads one token with the automaton, and is all that a lexer without state needs.
//! [`recursive`] goes on where a token nests too deeply for the automaton. [`stateful`] adds modes
//! and layout around it, and [`contextual`] picks among tokens that the
//! parser can take only in some places. [`direct`] and [`keywords`] are what the faster
//! lexers in generated code are written in. Parsers do not call this module: they get their tokens
//! through [`tokens`](crate::tokens).

pub(crate) mod contextual;
pub(crate) mod direct;
pub(crate) mod keywords;
pub(crate) mod malformed;
pub(crate) mod matching;
pub(crate) mod recursive;
pub(crate) mod stateful;
