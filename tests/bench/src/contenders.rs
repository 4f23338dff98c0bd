//! Who is measured, and what work each does. Dropping the result is part of the work.

use std::cell::RefCell;
use std::convert::Infallible;
use std::hint::black_box;
use std::str::FromStr;

use crate::{json, json_modes, json_owned, json_table, json_textbook, lua, lua_table, owned};

/// A name, the work done, and a function that says whether the input is valid.
pub type Contender = (&'static str, &'static str, fn(&str) -> bool);

pub fn kept<T, E>(result: Result<T, E>) -> bool {
    black_box(result).is_ok()
}

/// A JSON string, decoded.
#[derive(Clone, Debug, PartialEq)]
pub struct Text(String);

impl FromStr for Text {
    type Err = Infallible;

    #[inline]
    fn from_str(token: &str) -> Result<Self, Infallible> {
        Ok(Self(owned::string(token)))
    }
}

/// simd-json parses in place, so it works on a copy. Its buffers are reused, in its favour.
fn tape(text: &str) -> bool {
    thread_local!(static SPACE: RefCell<(Vec<u8>, simd_json::Buffers)> = RefCell::default());
    SPACE.with_borrow_mut(|(copy, buffers)| {
        text.as_bytes().clone_into(copy);
        kept(simd_json::to_tape_with_buffers(copy, buffers))
    })
}

/// The first is the yardstick.
pub const JSON: &[Contender] = &[
    ("serde_json `IgnoredAny`", "verdict", |text| {
        kept(serde_json::from_str::<serde::de::IgnoredAny>(text))
    }),
    ("ll1-gen rd `validate`", "verdict", |text| kept(json::validate(text))),
    ("ll1-gen rd `parse`", "tree", |text| kept(json::parse(text))),
    ("ll1-gen rd `parse`, other spelling", "tree", |text| kept(json_textbook::parse(text))),
    ("ll1-gen rd `parse`, with modes", "tree", |text| kept(json_modes::parse(text))),
    ("ll1-gen table `validate`", "verdict", |text| kept(json_table::validate(text))),
    ("ll1-gen table `parse`", "tree", |text| kept(json_table::parse(text))),
    ("simd-json", "tape, decoded", tape),
    ("logos", "tokens only", json_lelwel::tokens),
    ("lelwel", "tree", json_lelwel::parse),
    ("serde_json `Value`", "owned value, decoded", |text| {
        kept(serde_json::from_str::<serde_json::Value>(text))
    }),
    ("ll1-gen rd `parse_owned`", "owned value, decoded", |text| {
        kept(json_owned::parse_owned(text))
    }),
    ("ll1-gen rd `parse` and `Fold`", "the same `Value`", |text| {
        use owned::json::Fold;
        owned::json::parse(text).is_ok_and(|tree| kept(owned::Owned.fold(tree.ast())))
    }),
    ("lalrpop", "borrowed value", json_lalrpop::parse),
    ("pest", "pairs", json_pest::parse),
];

/// The first is the yardstick.
pub const LUA: &[Contender] = &[
    ("full_moon", "owned tree with trivia", |text| kept(full_moon::parse(text))),
    ("ll1-gen rd `validate`", "verdict", |text| kept(lua::validate(text))),
    ("ll1-gen rd `parse`", "tree", |text| kept(lua::parse(text))),
    ("ll1-gen table `parse`", "tree", |text| kept(lua_table::parse(text))),
];

/// Visits every value and key through the typed views, and adds up the lengths of the leaves.
pub fn walk(value: json::ast::Value<'_>) -> usize {
    use json::ast::value::Choice;
    match value.choice() {
        Choice::Object(object) => {
            object.member().map(|member| member.key().text().len() + walk(member.value())).sum()
        }
        Choice::Array(array) => array.value().map(walk).sum(),
        leaf => leaf.text().len(),
    }
}
