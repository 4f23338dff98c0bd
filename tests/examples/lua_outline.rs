//! Each function of a Lua file, with its line and the comment above it:
//! `cargo run -p ll1-tests --example lua_outline -- FILE`.

use std::error::Error;

use ll1_runtime::{LineIndex, Node};
use ll1_tests::lua::{self, ast::Stat, token};

/// The name that a statement gives to a function.
fn function_name(stat: Stat<'_>) -> Option<&str> {
    match stat {
        Stat::Function(function) => Some(function.funcname().text()),
        Stat::LocalFunction(function) => Some(function.name().text()),
        _ => None,
    }
}

/// The first line of the comments that stand directly above a node.
fn comment(node: Node<'_>) -> &str {
    let mut first = None;
    for trivia in node.leading_trivia() {
        match trivia.kind() {
            token::COMMENT | token::LONG_COMMENT => first = first.or(trivia.text().lines().next()),
            _ if trivia.text().matches('\n').count() > 1 => first = None,
            _ => {}
        }
    }
    first.unwrap_or_default()
}

/// A line for each function. A file with errors has an outline too.
pub fn outline(text: &str) -> Vec<String> {
    let ((tree, _), lines) = (lua::parse_recovering(text), LineIndex::new(text));
    let entry = |stat: Stat<'_>| {
        let (name, line) = (function_name(stat)?, lines.position(stat.span().start).line);
        Some(format!("{line}: {name} {}", comment(*stat)).trim_end().to_string())
    };
    tree.root().preorder().filter_map(Node::cast).filter_map(entry).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args_os().nth(1).ok_or("name a Lua file")?)?;
    outline(&text).iter().for_each(|line| println!("{}", line.replace(char::is_control, " ")));
    Ok(())
}
