//! Prediction: picking the arm of a choice that no fixed number of tokens settles.
//!
//! Under `lookahead = "any"`, the parser asks a [`Predictor`] at each
//! [`CHOOSE`](crate::tables::op::CHOOSE). The tokens ahead and the open rules go in, and the first
//! arm with which the input can be valid comes out. Nothing is guessed. There are three stages, and
//! the first that has an answer wins:
//!
//! 1. The choice's [lookahead DFA](dfa), which the generator built, runs over the tokens ahead.
//! 2. The [cache] is searched for an earlier choice with the same tokens and callers.
//! 3. An Earley [chart] follows all derivations until one is left. The decisions of the preferred
//!    [derivation] are recorded, and replayed at the choices that the parser meets on the way. So no
//!    token is ever in two charts.
//!
//! Tools watch all this through an [`Observer`].

mod cache;
pub(crate) mod chart;
pub(crate) mod derivation;
mod dfa;
mod graph;
mod observer;
mod predictor;
mod stack;

pub use observer::Observer;
pub use predictor::{NoPredictor, Predict, Predictor};
pub use stack::Stack;
