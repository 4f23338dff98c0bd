//! What generated code calls, with one module for each format of that code.
//!
//! Users commit generated parsers, so a released format must keep compiling and keep its results.
//! [`v3`] is what the generator writes. [`v1`] and [`v2`] translate their tables and traits into
//! those of the engine, which knows nothing of them.

mod macros;
pub mod v1;
pub mod v2;
pub mod v3;
