//! Printing a tree for a person, for Graphviz and for scripts. None of it recurses.

use std::io::{self, Write};

use ll1_runtime::tooling::{NodeShape, is_unsafe_to_print, write_quoted};
use ll1_runtime::{Event, Node};

use super::document::{BOLD, GREEN, RED, paint};
use crate::base::words;

/// Below this depth, lines are not indented further, so a long chain stays linear in size.
const MAX_INDENT: usize = 100;

/// A text as a string that JSON and TOML both read, and that is safe for a terminal.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::new();
    // Writing to a `String` cannot fail.
    let _ = write_quoted(&mut quoted, text, is_unsafe_to_print);
    quoted
}

/// What a node is called: `expr.Sum`, `NUMBER "1"`, `'+'`.
fn label(node: Node<'_>) -> String {
    match node.alternative() {
        Some(alternative) => format!("{}.{alternative}", node.name()),
        None if node.is_missing() => format!("{} (missing)", node.name()),
        None if node.is_token()
            && !node.text().is_empty()
            && words::literal(node.text()) != node.name() =>
        {
            format!("{} {}", node.name(), quoted(node.text()))
        }
        None => node.name().into(),
    }
}

/// Draws the tree with a line for each node.
pub fn draw(out: &mut dyn Write, root: Node<'_>, colour: bool) -> io::Result<()> {
    // For each open node, how many of its children are still to come.
    let mut open: Vec<usize> = Vec::new();
    for event in root.walk() {
        let Event::Enter(node) = event else {
            open.pop();
            continue;
        };
        if let Some((left, outer)) = open.split_last_mut() {
            *left -= 1;
            outer.iter().take(MAX_INDENT).try_for_each(|&left| {
                out.write_all(if left > 0 { "│  " } else { "   " }.as_bytes())
            })?;
            if outer.len() > MAX_INDENT {
                write!(out, "[{}] ", outer.len() + 1)?;
            }
            write!(out, "{}", if *left > 0 { "├─ " } else { "└─ " })?;
        }
        let is_wrong = node.is_error() || node.is_missing();
        let style = if is_wrong {
            RED
        } else if node.is_token() {
            GREEN
        } else {
            BOLD
        };
        writeln!(out, "{}", paint(&label(node), style, colour))?;
        open.push(node.children().len());
    }
    Ok(())
}

/// A text as a Graphviz string, in which no escape or entity has a meaning.
pub fn dot_string(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}

/// Prints the tree for Graphviz.
pub fn dot(out: &mut dyn Write, root: Node<'_>) -> io::Result<()> {
    writeln!(out, "digraph tree {{\n  ordering=out;")?;
    let (mut open, mut count) = (Vec::new(), 0);
    for event in root.walk() {
        let Event::Enter(node) = event else {
            open.pop();
            continue;
        };
        let shape = if node.is_token() { "box" } else { "ellipse" };
        let colour = if node.is_error() || node.is_missing() { ", color=red" } else { "" };
        writeln!(out, "  n{count} [label={}, shape={shape}{colour}];", dot_string(&label(node)))?;
        open.last().into_iter().try_for_each(|parent| writeln!(out, "  n{parent} -> n{count};"))?;
        open.push(count);
        count += 1;
    }
    writeln!(out, "}}")
}

/// Prints the tree as one JSON value. Serde would recurse, so each node is written with no children,
/// and left open for them.
pub fn json(out: &mut dyn Write, root: Node<'_>) -> io::Result<()> {
    const END: &[u8] = b"]}";
    let (mut is_first, mut own) = (true, Vec::new());
    for event in root.walk() {
        match event {
            Event::Enter(node) => {
                own.splice(.., (!is_first).then_some(b','));
                serde_json::to_writer(&mut own, &NodeShape::new(node, [(); 0]))?;
                out.write_all(own.strip_suffix(END).unwrap_or(&own))?;
            }
            Event::Leave(node) if node.is_token() => {}
            Event::Leave(_) => out.write_all(END)?,
        }
        is_first = matches!(event, Event::Enter(_));
    }
    Ok(())
}
