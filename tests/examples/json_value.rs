//! JSON to an owned value: `cargo run -p ll1-tests --example json_value -- FILE`.

use std::error::Error;

use ll1_runtime::Options;
use ll1_tests::json::{self, ast, ast::value::Choice};
use serde_json::Value;

/// The owned value of a tree.
pub fn value(view: ast::Value<'_>) -> Value {
    match view.choice() {
        Choice::Object(object) => object
            .member()
            .map(|member| (string(member.key().text()), value(member.value())))
            .collect(),
        Choice::Array(array) => array.value().map(value).collect(),
        Choice::String(token) => string(token.text()).into(),
        Choice::Number(token) => number(token.text()),
        Choice::True(_) => true.into(),
        Choice::False(_) => false.into(),
        Choice::Null(_) => Value::Null,
    }
}

fn number(text: &str) -> Value {
    let integer =
        text.parse::<u64>().map(Value::from).or_else(|_| text.parse::<i64>().map(Value::from));
    integer.unwrap_or_else(|_| text.parse::<f64>().ok().into())
}

/// The lexer has checked each escape, so this only decodes them.
fn string(token: &str) -> String {
    let (mut chars, mut units) = (token[1..token.len() - 1].chars(), Vec::new());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => units.extend(c.encode_utf16(&mut [0; 2]).iter()),
            Some('u') => {
                units.extend(u16::from_str_radix(&String::from_iter(chars.by_ref().take(4)), 16))
            }
            Some(escape) => {
                units.push("btn_fr".find(escape).map_or(escape as u16, |index| 8 + index as u16))
            }
        }
    }
    String::from_utf16_lossy(&units)
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args_os().nth(1).ok_or("name a JSON file")?)?;
    // `value` recurses, so the limit is one that the stack can take.
    let tree = json::parse_with(&text, &Options::new().max_depth(500))?;
    println!("{:#}", value(tree.ast()));
    Ok(())
}
