//! The subcommands that explain a grammar: `sets`, `table`, `rewrite`, `trace`, `sample` and
//! `report`. Each loads the grammar, lets [`crate::explain`] do the work, and prints the result in
//! the format that the options ask for.

use std::io::{self, IsTerminal};
use std::path::Path;

use serde::Serialize;

use super::arguments::{self, Format, Input, SetsFormat};
use super::console::{self, Outcome, Status};
use crate::base::words;
use crate::compile::{self, Error, file};
use crate::explain::document::Document;
use crate::explain::rewrite::{Notation, Passes};
use crate::explain::sets::Summary;
use crate::explain::table::{Predictive, Verdict};
use crate::explain::trace::{Method, Trace};
use crate::explain::{Form, Workbench, report, sample};

/// Loads a grammar and prints its warnings.
fn open(grammar: &Path, start: Option<&str>) -> Result<Workbench, Error> {
    let bench = Workbench::new(compile::load(grammar)?, start)?;
    console::report(&bench.source, &bench.warnings);
    Ok(bench)
}

fn form(is_rewritten: bool) -> Form {
    if is_rewritten { Form::Rewritten } else { Form::Written }
}

/// Reads the input. An input that is badly encoded or too large gives [`Status::Failed`].
fn read_input(input: &Input) -> Result<String, Error> {
    input.read()?.map_err(|cause| Error::rejected(format!("{}:{cause}", input.name())))
}

fn print(text: &str) -> Outcome {
    console::print(|out| out.write_all(text.as_bytes())).map(|()| Status::Success)
}

fn print_document(document: &Document) -> Outcome {
    print(&document.to_text(console::wants_colour()))
}

fn print_json(json: &impl Serialize) -> Outcome {
    console::print(|out| writeln!(out, "{}", serde_json::to_string(json)?))
        .map(|()| Status::Success)
}

pub(super) fn sets(options: &arguments::Sets) -> Outcome {
    let bench = open(&options.grammar, None)?;
    let mut summary = Summary::new(&bench, form(options.rewritten))?;
    if let [rule, token] = &options.why[..] {
        let inclusions = summary.inclusions();
        let why = inclusions.why(rule, token)?;
        return match options.format {
            SetsFormat::Text => print_document(&why.document()),
            SetsFormat::Json => print_json(&why.json()),
            SetsFormat::Dot => print(&why.dot()),
        };
    }
    if let Some(k) = options.k {
        summary = summary.with_length(k.into())?;
    }
    if options.steps {
        summary = summary.with_steps()?;
    }
    match options.format {
        SetsFormat::Text => print_document(&summary.document()),
        SetsFormat::Json => print_json(&summary.json()),
        SetsFormat::Dot => print(&summary.inclusions().dot()),
    }
}

pub(super) fn table(options: &arguments::Table) -> Outcome {
    let bench = open(&options.grammar, None)?;
    let (table, verdict) =
        (Predictive::new(&bench, form(options.rewritten))?, Verdict::new(&bench)?);
    if options.format == Format::Json {
        print_json(&table.json(&verdict))?;
    } else {
        let mut document = table.document();
        document.text(verdict.text());
        print_document(&document)?;
    }
    console::report(&bench.source, &bench.analysis().diagnostics);
    Ok(if bench.has_parser() { Status::Success } else { Status::Failed })
}

pub(super) fn rewrite(options: &arguments::Rewrite) -> Outcome {
    let bench = open(&options.grammar, None)?;
    let notation = if options.ebnf { Notation::Ebnf } else { Notation::Bnf };
    let passes = match options.textbook {
        true => Passes::textbook(&bench, &options.order, notation)?,
        false => Passes::generator(&bench, notation)?,
    }
    .writable()?;
    if !options.textbook && !bench.has_parser() {
        console::eprint("warning: rewriting leaves conflicts, which `ll1-gen lint` explains");
    }
    if options.format == Format::Json {
        print_json(&passes.json())
    } else {
        print(&passes.to_file())
    }
}

pub(super) fn trace(options: &arguments::Trace) -> Outcome {
    let bench = open(&options.grammar, options.input.start.as_deref())?;
    let trace =
        Trace::new(&bench, &read_input(&options.input)?, options.method, options.max_steps)?;
    match options.format {
        Format::Json => print_json(&trace.json())?,
        Format::Text if options.derivation => print_document(&trace.derivation())?,
        Format::Text => print_document(&trace.document())?,
    };
    console::report_input(&options.input.name(), &trace.errors);
    if options.method == Method::Predictive && !bench.has_parser() {
        console::report(&bench.source, &bench.analysis().diagnostics);
    }
    Ok(if trace.is_accepted == Some(true) { Status::Success } else { Status::Failed })
}

pub(super) fn sample(options: &arguments::Sample) -> Outcome {
    let bench = open(&options.grammar, options.start.as_deref())?;
    let samples =
        sample::samples(&bench, options.seed, options.count as usize, options.max_tokens as usize)?;
    if options.format == Format::Json {
        return print_json(&samples);
    }
    let has_lines = samples.iter().any(|sample| sample.contains(['\n', '\r']));
    let text = samples
        .iter()
        .map(|sample| format!("{sample}\n"))
        .collect::<Vec<_>>()
        .join(if has_lines { "\n" } else { "" });
    print(&if io::stdout().is_terminal() { words::printable(&text) } else { text })
}

pub(super) fn report(options: &arguments::Report) -> Outcome {
    let (bench, input) = (open(&options.grammar, options.input.start.as_deref())?, &options.input);
    let text =
        (input.file.is_some() || input.text.is_some()).then(|| read_input(input)).transpose()?;
    let page = report::page(&bench, text.as_deref())?;
    match options.output.as_deref().filter(|&path| path != Path::new("-")) {
        Some(path) => file::write_if_ours(path, &page, report::is_report).map(|_| Status::Success),
        None => print(&page),
    }
}
