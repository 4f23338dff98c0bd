//! The syntax tree: how it is built, stored and read.
//!
//! A parser sends tokens and nodes to a [`sink`], which appends them to the [`storage`]. Users get a
//! [`Tree`], and read it through [`Node`] handles. Generated code wraps those in typed [`view`]s.

mod children;
pub(crate) mod fold;
mod links;
mod node;
pub(crate) mod owned;
pub(crate) mod sink;
mod storage;
pub(crate) mod view;
mod walk;
mod whole;

pub use children::Children;
pub use node::{Node, View};
pub(crate) use storage::Entry;
pub use walk::{Event, Walk};
pub use whole::{Root, Tree};
