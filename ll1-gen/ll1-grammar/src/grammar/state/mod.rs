//! Reads the settings that give the lexer a state, or let tokens overlap: `[modes]`, `[layout]`,
//! `split`, and the keys of a token that refer to other tokens.

mod layout;
mod modes;
mod references;
mod split;

pub(super) use layout::{KEYS as LAYOUT_KEYS, declare_layout, read_layout};
pub(super) use modes::{KEYS as MODE_KEYS, read_modes};
pub(super) use references::References;
pub(super) use split::read_splits;
