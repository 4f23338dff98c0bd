//! From ANTLR 4's grammars to ours.
//!
//! The files are [read](read) and [gathered](gather) into one [model]. Its lexer rules become
//! [tokens] and its parser rules [rules], and those are [written](write) as TOML. Whatever does not carry
//! over is a warning, and a comment on the entry that it belonged to.

#[path = "../../grammars/generated/antlr.rs"]
mod antlr;
mod gather;
mod model;
mod more;
mod names;
mod operators;
mod pattern;
mod read;
mod recursion;
mod rules;
mod shadowed;
mod tokens;
mod write;

use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::compile::{self, Error};
use crate::emit::Api;
use crate::grammar::Name;
use crate::pipeline;

/// What comes of some `.g4` files.
pub struct Imported {
    /// The files, and those that they name.
    pub source: Source,
    /// The grammar file, unless they have errors.
    pub toml: Option<String>,
    /// What there is to say about them.
    pub diagnostics: Diagnostics,
}

/// Imports a combined grammar, or a lexer and a parser. `start` names the start rule.
pub fn import(paths: &[PathBuf], start: Option<&str>) -> Result<Imported, Error> {
    let (mut source, mut diagnostics) = (Source::default(), Diagnostics::default());
    let grammar = gather::gather(paths, &mut source, &mut diagnostics)?;
    let toml = grammar.filter(|_| diagnostics.errors() == 0).and_then(|mut grammar| {
        let starts = rules::starts(&mut grammar.rules, start, &mut diagnostics)?;
        rules::end_endless(&mut grammar, &mut diagnostics);
        let mut tokens = tokens::convert(&grammar, &mut diagnostics);
        let renamed = names::rename(&mut grammar.rules, &mut tokens);
        let starts: Vec<String> =
            starts.iter().map(|&index| grammar.rules[index].name.text.clone()).collect();
        let names: Vec<Name> = grammar.rules.iter().map(|own| own.name.clone()).collect();
        let rules = rules::convert(grammar.rules, &tokens, &renamed, &mut diagnostics);
        let toml = write::toml(&grammar.comments, &starts, &tokens, &rules);
        if diagnostics.errors() == 0 {
            check(&toml, &names, &mut diagnostics);
        }
        Some(toml)
    });
    Ok(Imported { source, toml: toml.filter(|_| diagnostics.errors() == 0), diagnostics })
}

/// The grammar file for one `.g4` file, unless that has errors, and all that `import` says of it.
pub fn import_file(path: &Path) -> (Option<String>, String) {
    compile::with_large_stack(|| match import(&[path.into()], None) {
        Ok(Imported { source, toml, diagnostics }) => {
            (toml, diagnostics.render(&source, &annotate_snippets::Renderer::plain()))
        }
        Err(error) => (None, format!("error: {error}")),
    })
}

/// Warns of each error that the result has, at the first rule that it names.
fn check(toml: &str, rules: &[Name], diagnostics: &mut Diagnostics) {
    let mut found = Diagnostics::default();
    if let Some(front_end) = pipeline::read(&Source::new("", toml), None, &mut found) {
        Api::new(&front_end, &mut found);
        pipeline::check_rules(&front_end, &mut found);
    }
    for error in found.0.iter().filter(|own| own.is_error) {
        let mut quoted = error.title.split('`').skip(1).step_by(2);
        let rule = quoted.find_map(|name| rules.iter().find(|own| own.text == name));
        let warning = Diagnostic::warning(format!("the result needs an edit: {}", error.title));
        diagnostics.push(
            rule.into_iter()
                .fold(warning, |own, rule| own.at(rule.span))
                .help("`ll1-gen lint` shows the place"),
        );
    }
}
