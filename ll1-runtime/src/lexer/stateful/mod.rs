//! The lexer with state: modes, layout, and tokens that depend on the token before them.
//!
//! Its one entry point is [`step`], which takes a [`State`] and an offset, and gives the next tokens
//! to an [`Output`]. Recovery also calls [`State::after_edit`], so that a quote or a bracket which
//! it puts in or leaves out counts for the text that follows.

mod delimited;
mod finish;
mod indentation;
mod modes;
mod state;
mod step;

pub(crate) use delimited::{close, closer_of, read};
pub(crate) use finish::{Finish, finish};
pub(crate) use state::{Stacks, State};
pub(crate) use step::{Output, pieces, step};
