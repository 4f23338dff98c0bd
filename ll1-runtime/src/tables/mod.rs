//! A grammar as data: what the generator writes, and what the rest of the runtime reads.
//!
//! A [`Language`] holds the tokens, the lexer's [`Dfa`], the [`ModeTables`] of a lexer with state,
//! the [`Steering`] of one that the rules steer, and the parser's [`Program`]. Generated code makes each with `const` builders, so a table can
//! gain a field without breaking a parser that a user has committed.

mod dfa;
mod language;
mod modes;
pub mod nfa;
pub mod op;
mod program;
mod steering;
mod terminal;

pub use dfa::{DONE, Dfa, FIRST_SCAN, SPACES, STEP};
pub use language::Language;
pub(crate) use language::{HasLanguage, Input};
pub(crate) use modes::{Layout, Role};
pub use modes::{ModeTables, action, flag};
pub use program::{MAX_LOOKAHEAD, Program, WIDE_ROW};
pub use steering::{BYTE_OFFSETS, Gap, Steering};
pub use terminal::Terminal;
