//! Converts an ANTLR 4 grammar to ours. The paths of `.g4` files go in, and the text of a TOML
//! grammar comes out.
//!
//! ```text
//! list : ID (',' ID)* EOF ;        [tokens]
//! ID   : [a-z]+ ;                  ID = '[a-z]+'
//!                                  [rules]
//!                                  list = "ID (',' ID)*"
//! ```
//!
//! The files are [read](read) and [gathered](gather) into one [model]. The model's lexer rules
//! become [tokens] and its parser rules become [rules], both without their [predicates]. Together they are the [output], which is
//! [written](write) as TOML. Whatever does not carry over gets a warning, and a comment on the
//! entry that it belonged to.

mod case;
mod commands;
mod gather;
mod model;
mod names;
mod operators;
mod output;
mod pattern;
mod predicates;
mod read;
mod rules;
mod shadowed;
mod tokens;
mod write;

use std::path::{Path, PathBuf};

use self::model::CHANGES;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::compile::{self, Error};
use crate::emit::Api;
use crate::grammar::Name;
use crate::pipeline;

/// The result of importing some `.g4` files.
pub struct Imported {
    /// The text of the given files, and of the files that they import or take tokens from.
    pub source: Source,
    /// The text of the new grammar file, or `None` if there were errors.
    pub toml: Option<String>,
    /// The errors and warnings, with spans in `source`.
    pub diagnostics: Diagnostics,
    /// The line to print last, if the language changes.
    pub summary: Option<String>,
}

/// Imports a combined grammar, or a lexer and a parser. `start` names the start rule.
pub fn import(paths: &[PathBuf], start: Option<&str>) -> Result<Imported, Error> {
    let (mut source, mut diagnostics) = (Source::default(), Diagnostics::default());
    let grammar = gather::gather(paths, &mut source, &mut diagnostics)?;
    let toml = grammar.filter(|_| diagnostics.errors() == 0).and_then(|mut grammar| {
        let starts = rules::starts(&mut grammar.rules, start, &mut diagnostics)?;
        rules::fix_unproductive(&mut grammar, &mut diagnostics);
        tokens::prepare(&mut grammar, &mut diagnostics);
        let mut tokens = tokens::convert(&grammar, &mut diagnostics);
        predicates::in_parser(&mut grammar, &mut tokens, &mut diagnostics);
        let renamed = names::rename(&mut grammar.rules, &mut tokens);
        let starts: Vec<String> =
            starts.iter().map(|&index| grammar.rules[index].name.text.clone()).collect();
        let names: Vec<Name> = grammar.rules.iter().map(|rule| rule.name.clone()).collect();
        let rules = rules::convert(grammar.rules, &tokens, &renamed, &mut diagnostics);
        let toml = write::toml(&grammar.comments, &starts, &tokens, &rules);
        if diagnostics.errors() == 0 {
            check(&toml, &names, &mut diagnostics);
        }
        Some(toml)
    });
    let toml = toml.filter(|_| diagnostics.errors() == 0);
    let summary = summary(&diagnostics).filter(|_| toml.is_some());
    Ok(Imported { source, toml, diagnostics: without_repeats(&diagnostics), summary })
}

/// The line that counts the places where the language changes, if there are any.
fn summary(diagnostics: &Diagnostics) -> Option<String> {
    let is_change = |found: &&Diagnostic| found.labels.iter().any(|it| it.1.starts_with(CHANGES));
    Some(match diagnostics.sorted().into_iter().filter(is_change).count() {
        0 => return None,
        1 => format!("warning: {CHANGES} in 1 place, where a comment says so"),
        count => format!("warning: {CHANGES} in {count} places, and at each a comment says so"),
    })
}

/// `diagnostics` with only the first of the warnings that differ in nothing but a name.
fn without_repeats(diagnostics: &Diagnostics) -> Diagnostics {
    let mut kept: Vec<(String, Diagnostic, usize)> = Vec::new();
    for found in diagnostics.sorted() {
        let wording: String = found.title.split('`').step_by(2).collect();
        match kept.iter_mut().find(|(known, first, _)| !first.is_error && *known == wording) {
            Some((.., repeats)) => *repeats += 1,
            None => kept.push((wording, found.clone(), 0)),
        }
    }
    let counted = kept.into_iter().map(|(_, first, repeats)| match repeats {
        0 => first,
        _ => first.note(format!("and {repeats} more like this")),
    });
    Diagnostics(counted.collect())
}

/// The grammar file for one `.g4` file, unless that has errors, and all that `import` says of it.
pub fn import_file(path: &Path) -> (Option<String>, String) {
    compile::with_large_stack(|| match import(&[path.into()], None) {
        Ok(Imported { source, toml, diagnostics, summary }) => {
            let report = diagnostics.render(&source, &annotate_snippets::Renderer::plain());
            (toml, summary.into_iter().fold(report, |report, last| format!("{report}\n{last}")))
        }
        Err(error) => (None, format!("error: {error}")),
    })
}

/// Reads `toml` back as a grammar, and turns each error in it into a warning. The warning points at
/// the first of `rules` that the error's title names.
fn check(toml: &str, rules: &[Name], diagnostics: &mut Diagnostics) {
    let mut found = Diagnostics::default();
    if let Some(front_end) = pipeline::read(&Source::new("", toml), None, &mut found) {
        Api::new(&front_end, &mut found);
        pipeline::check_rules(&front_end, &mut found);
    }
    for error in found.0.iter().filter(|diagnostic| diagnostic.is_error) {
        let mut quoted = error.title.split('`').skip(1).step_by(2);
        let rule = quoted.find_map(|name| rules.iter().find(|rule| rule.text == name));
        let warning = Diagnostic::warning(format!("the result needs an edit: {}", error.title));
        diagnostics.push(
            rule.into_iter()
                .fold(warning, |warning, rule| warning.at(rule.span))
                .help("`ll1-gen lint` shows the place"),
        );
    }
}
