//! The recogniser: it follows every derivation of some tokens at once, and builds no tree.
//!
//! Its state is the [`Set`] of all stacks that the table driver could have after the tokens so far. A token
//! goes in, and the next set comes out. A set is one number, so trying a token and going back are free,
//! and comparing two parses is one comparison. Errors and recovery run on it, and so does the last
//! stage of prediction.
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`sets`] | stores sets of stacks, with their common parts shared |
//! | [`frames`], [`moves`] | work out what a token does to one frame |
//! | [`step`] | applies that to a whole set, and keeps the answer |
//! | [`states`], [`completion`] | give errors and recovery the tokens that can come, and those that end the input |
//! | [`backwards`] | gives prediction the stacks that later tokens allow |

mod backwards;
mod completion;
mod frames;
mod hashing;
mod moves;
mod sets;
mod states;
mod step;

pub(crate) use backwards::Derivation;
pub(crate) use frames::Arms;
pub(crate) use hashing::Memo;
pub(crate) use sets::{Label, Set};
pub(crate) use states::Expectation;
pub(crate) use step::Recogniser;
