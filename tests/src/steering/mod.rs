//! Random grammars whose rules steer the lexer, and a recogniser for them that follows the manual's
//! definitions by brute force. It shares no code with the generator or the runtime.

pub mod chart;
pub mod derivation;
pub mod inputs;
pub mod lexer;
pub mod model;
pub mod random;
pub mod stream;
