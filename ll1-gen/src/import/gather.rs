//! Finds the files that make up a grammar, and merges them. The paths from the command line go in.
//! One [`Grammar`] comes out, which also has the rules of each file that `import` or `tokenVocab`
//! names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::model::{Expr, Grammar, Name, Rule};
use super::read;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::base::{HashMap, graph, words};
use crate::compile::{self, Error, file};
use crate::grammar::is_identifier;

/// Reads the given files and all files that they name, and merges them. An importing grammar's
/// rules come before the imported rules, and override imported rules of the same name. Returns
/// `Ok(None)` after a syntax error.
pub(super) fn gather(
    paths: &[PathBuf],
    source: &mut Source,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Grammar>, Error> {
    let (mut paths, mut files, mut seen) = (paths.to_vec(), Vec::<Grammar>::new(), BTreeSet::new());
    paths.retain(|path| seen.insert(compile::identity(path)));
    let mut edges = Vec::<Vec<usize>>::new();
    while edges.len() < paths.len() {
        for path in &paths[files.len()..] {
            source.add(&path.display().to_string(), &file::read_text(path)?);
            let Some(grammar) = read::read(source, diagnostics) else { return Ok(None) };
            files.push(grammar);
        }
        let (grammar, origin) = (&files[edges.len()], paths[edges.len()].clone());
        let named = grammar.imports.iter().chain(&grammar.vocabulary);
        edges.push(
            named.filter_map(|name| find(name, &origin, &files, &mut paths, diagnostics)).collect(),
        );
    }
    let roots: Vec<usize> = (0..files.len())
        .filter(|index| !edges.iter().flatten().any(|other| other == index))
        .collect();
    let has_rules = |root: usize| {
        graph::postorder(&edges, [root]).iter().any(|&index| !files[index].rules.is_empty())
    };
    if let [first, second, ..] = Vec::from_iter(roots.iter().filter(|&&root| has_rules(root)))[..] {
        let error = Diagnostic::error(
            "there are two grammars with parser rules, and neither imports the other",
        );
        diagnostics.push(
            error
                .at(files[*second].name.span)
                .label(files[*first].name.span, "the other one")
                .help("import one at a time"),
        );
    }
    let (mut all, mut work) = (
        Grammar::default(),
        Vec::from_iter(roots.into_iter().chain(0..files.len()).rev().map(|index| (index, None))),
    );
    let names = Vec::from_iter(files.iter().map(|grammar| grammar.name.text.clone()));
    let mut files: Vec<Option<Grammar>> = files.into_iter().map(Some).collect();
    while let Some((index, inherited)) = work.pop() {
        let Some(mut grammar) = files[index].take() else { continue };
        // An imported grammar has the options of the grammar that imports it, and not its own.
        let ignore_case = inherited.unwrap_or(grammar.ignore_case);
        let is_imported = |inner: usize| {
            grammar
                .vocabulary
                .as_ref()
                .is_none_or(|lexer| lexer.text.trim_matches('\'') != names[inner])
        };
        let inner_files = edges[index].iter().rev();
        work.extend(inner_files.map(|&inner| (inner, is_imported(inner).then_some(ignore_case))));
        grammar
            .tokens
            .iter_mut()
            .for_each(|rule| rule.ignore_case = rule.ignore_case.or(ignore_case));
        all.ignore_case = all.ignore_case.or(ignore_case);
        // The files of one grammar mostly start with the same licence.
        let shared = all.comments.iter().zip(&grammar.comments).take_while(|(a, b)| a == b).count();
        all.comments.extend(grammar.comments.drain(shared..));
        all.declared.append(&mut grammar.declared);
        all.code.append(&mut grammar.code);
        all.base_classes
            .extend(grammar.base_class.and_then(|name| base_class(&name, &paths[index])));
        merge(&mut all.tokens, grammar.tokens, diagnostics);
        merge(&mut all.rules, grammar.rules, diagnostics);
    }
    check_names(&all, diagnostics);
    Ok(Some(all))
}

/// The source of the class `name` in Java or C#, if it lies beside the grammar at `origin`, or there
/// in a folder with the name of ANTLR's target.
fn base_class(name: &str, origin: &Path) -> Option<String> {
    let name = name.rsplit('.').next().filter(|name| is_identifier(name))?;
    let places = [("", "java"), ("", "cs"), ("Java/", "java"), ("CSharp/", "cs")];
    let paths =
        places.map(|(folder, ending)| compile::beside(origin, &format!("{folder}{name}.{ending}")));
    paths.iter().filter(|path| path.is_file()).find_map(|path| file::read_text(path).ok())
}

/// The index in `paths` of the grammar called `name`. If that grammar is not known yet, the file
/// `{name}.g4` beside `origin` is added to `paths`. Reports an error if there is no such file.
fn find(
    name: &Name,
    origin: &Path,
    files: &[Grammar],
    paths: &mut Vec<PathBuf>,
    diagnostics: &mut Diagnostics,
) -> Option<usize> {
    let text = name.text.trim_matches('\'');
    let path = compile::beside(origin, &format!("{text}.g4"));
    let known = files.iter().position(|grammar| grammar.name.text == text);
    let known = known.or_else(|| {
        paths.iter().position(|other| compile::identity(other) == compile::identity(&path))
    });
    if known.is_none() && !path.is_file() {
        let error = Diagnostic::error(format!("there is no grammar `{text}`"))
            .label(name.span, format!("`{}` is not a file", path.display()));
        diagnostics.push(error.help("name its file on the command line too"));
        return None;
    }
    paths.extend(known.is_none().then_some(path));
    known.or(Some(paths.len() - 1))
}

/// Appends one file's `rules` to `all`, except the rules that an earlier file overrides. Reports a
/// rule that the file defines twice.
fn merge(all: &mut Vec<Rule>, rules: Vec<Rule>, diagnostics: &mut Diagnostics) {
    let (hidden, mut seen) =
        (BTreeSet::from_iter(all.iter().map(|rule| rule.name.text.clone())), HashMap::default());
    for rule in rules {
        if let Some(first) = seen.insert(rule.name.text.clone(), rule.name.span) {
            let error = Diagnostic::error(format!("`{}` is defined twice", rule.name.text));
            diagnostics.push(error.at(rule.name.span).label(first, "also defined here"));
        }
        all.extend((!hidden.contains(&rule.name.text)).then_some(rule));
    }
}

/// Reports each use of an undefined name, and each set of characters in a parser rule. A parser
/// rule may name a token that no lexer rule defines, but a lexer rule may not.
fn check_names(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    for (rules, is_parser) in [(&grammar.tokens, false), (&grammar.rules, true)] {
        let known: BTreeSet<&str> = rules.iter().map(|rule| rule.name.text.as_str()).collect();
        for (rule, part) in rules.iter().flat_map(|rule| rule.parts().map(move |part| (rule, part)))
        {
            match part {
                Expr::Name(name)
                    if !(known.contains(name.text.as_str())
                        || is_parser && name.text.starts_with(char::is_uppercase)) =>
                {
                    let what = if is_parser { "rule" } else { "lexer rule" };
                    let error = Diagnostic::error(format!("there is no {what} `{}`", name.text))
                        .at(name.span);
                    diagnostics.push(error.suggest(&name.text, known.iter().copied()));
                }
                Expr::Set(..) if is_parser => {
                    let title = format!(
                        "the parser rule {} has a set of characters",
                        words::names([&rule.name.text], "")
                    );
                    diagnostics.push(
                        Diagnostic::error(title)
                            .at(rule.name.span)
                            .help("give the set a lexer rule"),
                    );
                }
                _ => {}
            }
        }
    }
}
