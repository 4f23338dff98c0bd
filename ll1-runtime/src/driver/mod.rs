//! The table driver, which runs a language's [instructions](crate::tables::op) over tokens.
//!
//! [`machine`] is the pushdown machine itself, and does not know where its tokens come from.
//! [`fast`] runs it over a token cursor, which is the whole parser of the table back end. Recovery
//! runs the same machine on the tokens as it has repaired them.

pub(crate) mod fast;
pub(crate) mod machine;
