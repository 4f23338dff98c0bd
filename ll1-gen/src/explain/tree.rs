//! Prints a syntax tree as a drawing for a person, as a graph for Graphviz, or as JSON.
//!
//! No function here recurses, so a deep tree cannot overflow the stack.

use std::io::{self, Write};

use ll1_runtime::tooling::{NodeShape, is_unsafe_to_print, write_quoted};
use ll1_runtime::{Event, Node};

use super::document::{BOLD, GREEN, RED, paint};
use crate::base::words;

/// Nodes that are deeper than this are not indented further, and show their depth as a number. So
/// the drawing of a very deep tree stays linear in size.
const MAX_INDENT: usize = 100;

/// `text` as a string literal that is valid in both JSON and TOML, and is safe to print on a
/// terminal.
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
    // For each node that has been entered but not left, how many children are still to come.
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

/// `text` as a Graphviz string, escaped so that backslashes and HTML entities show literally.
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

/// Prints the tree as one JSON value.
///
/// Serde would recurse into the children. So each node is serialised with an empty list of
/// children, and the closing `]}` is held back until the walk leaves the node.
pub fn json(out: &mut dyn Write, root: Node<'_>) -> io::Result<()> {
    const END: &[u8] = b"]}";
    let (mut is_first, mut buffer) = (true, Vec::new());
    for event in root.walk() {
        match event {
            Event::Enter(node) => {
                buffer.splice(.., (!is_first).then_some(b','));
                serde_json::to_writer(&mut buffer, &NodeShape::new(node, [(); 0]))?;
                debug_assert_eq!(buffer.ends_with(END), !node.is_token());
                out.write_all(buffer.strip_suffix(END).unwrap_or(&buffer))?;
            }
            Event::Leave(node) if node.is_token() => {}
            Event::Leave(_) => out.write_all(END)?,
        }
        is_first = matches!(event, Event::Enter(_));
    }
    Ok(())
}
