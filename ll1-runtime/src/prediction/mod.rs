//! Prediction: picking the arm of a choice that no fixed number of tokens settles.
//!
//! Under `lookahead = "any"`, the parser asks a [`Predictor`] at each
//! [`CHOOSE`](crate::tables::op::CHOOSE). The tokens ahead and the open rules go in, and the first
//! arm with which the input can be valid comes out. Nothing is guessed. There are three stages, and
//! the first that has an answer wins:
//!
//! 1. The choice's [lookahead DFA](dfa), which the generator built, runs over the tokens ahead.
//! 2. An Earley [chart] follows the arms with the real callers, until [one is left](arms). A [cache] keeps
//!    the short answers.
//! 3. Nested choices read the same tokens again and again, and a chart of a very ambiguous text grows
//!    faster than the text. So both stages have a budget. Past it, the [recogniser](crate::recogniser) reads
//!    on until only one stack is left. All decisions of the preferred [derivation] up to there are recorded,
//!    and replayed at the choices that the parser meets on the way.
//!
//! Tools watch all this through an [`Observer`].

mod arms;
mod cache;
mod callers;
mod chart;
mod derivation;
mod dfa;
mod observer;
mod predictor;
mod stack;

pub use derivation::Limit;
pub use observer::Observer;
pub use predictor::{NoPredictor, Predict, Predictor};
pub use stack::Stack;
