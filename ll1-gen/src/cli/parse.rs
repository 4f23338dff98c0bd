//! `ll1-gen parse`. Parses one input with the interpreter, so that no Rust is compiled, and prints
//! the tree and the syntax errors.

use std::io::{self, Write};

use ll1_runtime::tooling::ErrorShape;
use ll1_runtime::{LineIndex, Node, Options};

use super::advice::Adviser;
use super::arguments::{Parse, TreeFormat};
use super::console::{self, Outcome, Status};
use crate::base::words;
use crate::compile;
use crate::explain::tree;
use crate::interpreter::Interpreter;

pub(super) fn parse(options: &Parse) -> Outcome {
    // `Status::Failed` means that the input is wrong, so a bad grammar gives `Status::Trouble`.
    let source = match compile::load(&options.grammar) {
        Ok(source) => source,
        Err(error) => return console::give_up(error),
    };
    let (interpreter, diagnostics) =
        Interpreter::from_source(&source, options.input.start.as_deref());
    console::report(&source, &diagnostics);
    let Some(interpreter) = interpreter else { return Ok(Status::Trouble) };
    let name = options.input.name();
    let text = match options.input.read()? {
        Ok(text) => text,
        Err(error) => {
            console::eprint(&format!("error: {name}:{error}"));
            if options.format == TreeFormat::Json {
                let shape =
                    ErrorShape::new(error.offset..error.offset, error.position, &error.cause);
                console::print(|out| write_json(out, None, &[shape], None))?;
            }
            return Ok(Status::Failed);
        }
    };
    let limits =
        options.max_depth.map_or_else(Options::new, |depth| Options::new().max_depth(depth));
    interpreter.lend(|parser| {
        let parsed = match options.prefix {
            true => parser.parse_prefix(&text, &limits).map(|(tree, _)| tree),
            false => parser.parse(&text, &limits),
        };
        let (tree, errors) = match parsed {
            Ok(_) if options.ambiguities => {
                return print_ambiguities(&interpreter, &name, &text, &limits);
            }
            Ok(tree) => (Some(tree), Vec::new()),
            Err(error) if !options.recover => (None, vec![error]),
            Err(_) => {
                let (tree, errors) = parser.recover(&text, &limits);
                (Some(tree), errors)
            }
        };
        let end = tree.as_ref().filter(|_| options.prefix).map(|tree| tree.text().len());
        console::print(|out| match (options.format, tree.as_ref().map(|tree| tree.root())) {
            (TreeFormat::Json, root) => {
                write_json(out, root, &Vec::from_iter(errors.iter().map(ErrorShape::from)), end)
            }
            (_, None) => Ok(()),
            (TreeFormat::Sexpr, Some(root)) => writeln!(out, "{root}"),
            (TreeFormat::Tree, Some(root)) => tree::draw(out, root, console::wants_colour()),
            (TreeFormat::Dot, Some(root)) => tree::dot(out, root),
        })?;
        if let Some(end) = end {
            let place = LineIndex::new(&text).position(end);
            console::eprint_escaped(&format!(
                "note: {name}:{place}: the prefix ends here, after {end} of {} bytes",
                text.len()
            ));
        }
        let adviser = Adviser::new(interpreter.front_end());
        for error in &errors {
            let advice = adviser.advice(&text, error);
            console::eprint_escaped(&format!("error: {name}:{error:#}{advice}"));
        }
        Ok(if errors.is_empty() { Status::Success } else { Status::Failed })
    })
}

/// Prints each place where `text`, which must be valid, has more than one parse tree.
fn print_ambiguities(
    interpreter: &Interpreter,
    name: &str,
    text: &str,
    limits: &Options,
) -> Outcome {
    let Some(places) = interpreter.ambiguities(text, limits) else {
        return console::give_up(compile::Error::other(
            "the input has too many readings to follow them all",
        ));
    };
    console::print(|out| {
        for place in &places {
            format!("{name}:{place}")
                .lines()
                .try_for_each(|line| writeln!(out, "{}", words::printable(line)))?;
        }
        match places.len() {
            0 => writeln!(out, "The input has one tree."),
            1 => writeln!(out, "1 place has another tree."),
            count => writeln!(out, "{count} places have another tree."),
        }
    })?;
    Ok(Status::Success)
}

/// Writes `{"tree": ..., "errors": [...]}` on one line, with the `"end"` of a prefix if there is one.
fn write_json(
    out: &mut dyn Write,
    root: Option<Node<'_>>,
    errors: &[ErrorShape<'_>],
    end: Option<usize>,
) -> io::Result<()> {
    write!(out, "{{\"tree\":")?;
    match root {
        Some(root) => tree::json(out, root)?,
        None => write!(out, "null")?,
    }
    end.iter().try_for_each(|end| write!(out, ",\"end\":{end}"))?;
    writeln!(out, ",\"errors\":{}}}", serde_json::to_string(errors)?)
}
