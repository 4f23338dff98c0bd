//! JSON to an owned value: `cargo run -p ll1-tests --example json_value -- FILE`.

use std::convert::Infallible;
use std::error::Error;

use ll1_runtime::Options;
use serde_json::{Map, Number, Value};

use json::{Fold, fold::ValueChoice as Choice};

/// The committed parser of `grammars/json.toml`.
#[path = "../../grammars/generated/json.rs"]
pub mod json;

/// Folds a tree to a [`Value`].
pub struct Owned;

ll1_runtime::fold!(impl json::Fold for Owned {
    type Error = Infallible;
    type Value, Object, Array = Value;
    type Member = (String, Value);
    fn object(n) = object(n.member);
    fn member(n) = (string(n.key.text()), n.value);
    fn array(n) = Value::Array(n.value);
    fn value(n) = match n.choice {
        Choice::Object(value) | Choice::Array(value) => value,
        Choice::String(token) => string(token.text()).into(),
        Choice::Number(token) => number(token.text()),
        Choice::True(_) => true.into(),
        Choice::False(_) => false.into(),
        Choice::Null(_) => Value::Null,
    };
});

/// `from_iter` sorts them first, which pays only if there are many.
fn object(members: Vec<(String, Value)>) -> Value {
    if members.len() > 11 {
        return Value::from_iter(members);
    }
    let mut map = Map::new();
    map.extend(members);
    map.into()
}

#[inline]
fn number(text: &str) -> Value {
    let float = || text.parse().ok().and_then(Number::from_f64).map_or(Value::Null, Value::Number);
    if text.bytes().any(|byte| byte == b'.') {
        return float();
    }
    let integer = text.parse::<i64>().map(Value::from);
    integer.or_else(|_| text.parse::<u64>().map(Value::from)).unwrap_or_else(|_| float())
}

/// The lexer has checked each escape, so this only decodes them.
pub fn string(token: &str) -> String {
    // With no early exit, this is vectorised.
    if !token.bytes().fold(false, |found, byte| found | (byte == b'\\')) {
        return token[1..token.len() - 1].into();
    }
    let (mut rest, mut text) = (&token[1..token.len() - 1], String::with_capacity(token.len() - 2));
    while let Some((plain, escape)) = rest.split_once('\\') {
        text += plain;
        rest = &rest[plain.len()..];
        // A character may take two escapes.
        let mut units = Vec::new();
        while let Some(digits) = rest.strip_prefix("\\u") {
            units.extend(u16::from_str_radix(&digits[..4], 16));
            rest = &digits[4..];
        }
        text += &String::from_utf16_lossy(&units);
        if units.is_empty() {
            let byte = escape.as_bytes()[0];
            text.push("btn_fr".find(char::from(byte)).map_or(byte, |index| 8 + index as u8).into());
            rest = &escape[1..];
        }
    }
    text + rest
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args_os().nth(1).ok_or("name a JSON file")?)?;
    // Printing and dropping a `Value` recurse, so the limit is one that the stack can take.
    let tree = json::parse_with(&text, &Options::new().max_depth(500))?;
    println!("{:#}", Owned.fold(tree.ast())?);
    Ok(())
}
