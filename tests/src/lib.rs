//! What the tests share: the corpus, reference implementations, and the shipped parsers.

pub mod backtrack;
pub mod corpus;
pub mod data;
mod engine;
pub mod general;
pub mod model;
pub mod mutate;
pub mod patterns;
pub mod random;
pub mod stateful;
pub mod steering;
pub mod tangled;

pub use engine::{Engine, Outcome, is_same_or_moved};

/// The committed parser of `grammars/expr.toml`.
#[path = "../../grammars/generated/expr.rs"]
pub mod expr;
/// The committed parser of `grammars/graphql.toml`.
#[path = "../../grammars/generated/graphql.rs"]
pub mod graphql;
/// The committed parser of `grammars/json.toml`.
#[path = "../../grammars/generated/json.rs"]
pub mod json;
/// The committed parser of `grammars/lua.toml`.
#[path = "../../grammars/generated/lua.rs"]
pub mod lua;

ll1_runtime::include_parser!(pub mod graphql_table);
ll1_runtime::include_parser!(pub mod json_table);
ll1_runtime::include_parser!(pub mod lua_table);

/// The seeds of a property test: `0..quick`, or the range in `LL1_SEEDS`, as in `0..1000000`.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    std::env::var("LL1_SEEDS").map_or(0..quick, |range| {
        let (start, end) = range.split_once("..").expect("LL1_SEEDS is a range");
        start.parse().unwrap()..end.parse().unwrap()
    })
}
