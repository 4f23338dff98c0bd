//! The grammar as its author wrote it, and the code that reads it from TOML.
//!
//! [`read()`] takes the text of the grammar's files and returns a [`Grammar`], in which every name
//! is resolved to an id and every part knows its span. The types are in `model`. `print` turns
//! rules back into text, and `index` finds names for the language server. The other modules each
//! read a part of the file.

mod contextual;
mod files;
#[cfg(feature = "cli")]
pub mod index;
mod lexemes;
mod model;
mod parameters;
mod predicates;
mod print;
mod read;
mod rules;
mod scope;
mod settings;
mod state;
mod syntax;
mod tokens;
mod twins;
mod types;
mod value;

pub use files::{Include, includes};
pub use model::{
    Action, Alternative, Associativity, Check, Condition, END, Expr, FlagCopy, FlagId, Fold, Form,
    Gap, Grammar, Instance, Layout, Level, MAIN, MAX_LOOKAHEAD, Matcher, Mode, ModeId, Name, Owned,
    Rule, RuleId, Split, SupertypeId, Test, Text, Token, TokenId, Variants,
};
pub use read::{TABLES, keys_of, read};
pub use settings::HIGHLIGHTS;
pub use value::is_identifier;
