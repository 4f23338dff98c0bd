//! `ll1-gen test`. Takes a grammar and files or folders, and prints each failure and a summary. A
//! `*.cases.toml` file holds inputs with their expected trees or errors. Any other file is one
//! input, which only has to parse.

mod cases;
mod coverage;
mod profile;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use ll1_runtime::Options;

use super::advice::Adviser;
use super::arguments::{Input, Test};
use super::console::{self, Outcome, Progress, Status};
use crate::base::source::Source;
use crate::base::words;
use crate::compile::{self, Error};
use crate::interpreter::Interpreter;
use cases::{Case, Cases};
use coverage::Coverage;
use profile::Profile;

const CASES_SUFFIX: &str = ".cases.toml";

/// The state of one run of the command.
struct Run<'a> {
    options: &'a Test,
    limits: Options,
    source: &'a Source,
    parser: &'a Interpreter,
    adviser: Adviser<'a>,
    /// The parsers for cases that name a start rule, by that name. Each is built on first use.
    parsers_by_start: BTreeMap<String, Interpreter>,
    coverage: Option<Coverage<'a>>,
    profile: Option<Profile>,
    progress: Progress,
    passed: usize,
    failed: usize,
}

pub(super) fn test(options: &Test) -> Outcome {
    let source = match compile::load(&options.grammar) {
        Ok(source) => source,
        Err(error) => return console::give_up(error),
    };
    let files = files_to_test(options)?;
    let (parser, diagnostics) = Interpreter::from_source(&source, options.start.as_deref());
    console::report(&source, &diagnostics);
    let Some(parser) = &parser else { return Ok(Status::Trouble) };
    let mut run = Run {
        options,
        limits: options
            .max_depth
            .map_or_else(Options::new, |depth| Options::new().max_depth(depth)),
        source: &source,
        parser,
        adviser: Adviser::new(parser.front_end()),
        parsers_by_start: BTreeMap::new(),
        coverage: options.coverage.then(|| Coverage::new(parser.grammar())),
        profile: options.profile.then(Profile::default),
        progress: Progress::new(files.len()),
        passed: 0,
        failed: 0,
    };
    let mut status = Status::Success;
    for (index, path) in files.iter().enumerate() {
        run.progress.show(index, &path.display().to_string());
        let done = if path.to_string_lossy().ends_with(CASES_SUFFIX) {
            run.test_cases(path)
        } else {
            run.test_file(path)
        };
        if let Err(error) = done {
            run.progress.clear();
            (status, run.failed) = (console::give_up(error)?, run.failed + 1);
        }
    }
    run.progress.clear();
    let unused = run.coverage.map(|coverage| coverage.report(&source)).unwrap_or_default();
    let costs = run.profile.map(|profile| profile.report()).unwrap_or_default();
    console::print(|out| {
        writeln!(out, "{unused}{costs}{} passed, {} failed", run.passed, run.failed)
    })?;
    Ok(status.max(if run.failed > 0 { Status::Failed } else { Status::Success }))
}

/// The files to test: the named paths, or else `NAME.cases.toml` beside the grammar. Folders are
/// searched recursively in the order of names, without hidden entries. Each folder is visited once,
/// even if symbolic links form a cycle.
fn files_to_test(options: &Test) -> Result<Vec<PathBuf>, Error> {
    let mut work: Vec<PathBuf> = options.paths.iter().rev().cloned().collect();
    if work.is_empty() {
        let beside = options.grammar.with_extension(&CASES_SUFFIX[1..]);
        let missing = || {
            Error::other(format!(
                "there is no `{}`: write it, or name some inputs",
                beside.display()
            ))
        };
        return if beside.exists() { Ok(vec![beside]) } else { Err(missing()) };
    }
    let (mut files, mut folders) = (Vec::new(), BTreeSet::new());
    while let Some(path) = work.pop() {
        if !path.is_dir() {
            files.push(path);
        } else if folders.insert(compile::identity(&path)) {
            let entries = path
                .read_dir()
                .and_then(Iterator::collect::<Result<Vec<_>, _>>)
                .map_err(|cause| Error::io("read", &path, cause))?;
            let shown = entries
                .iter()
                .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            let inner: BTreeSet<PathBuf> = shown
                .map(|entry| entry.path())
                .filter(|path| path.is_dir() || path.is_file())
                .collect();
            work.extend(inner.into_iter().rev());
        }
    }
    Some(files)
        .filter(|files| !files.is_empty())
        .ok_or_else(|| Error::other("there is no file to test in these folders"))
}

impl Run<'_> {
    /// Counts a test as passed, or prints its `failure` and counts it as failed.
    fn count(&mut self, failure: Option<String>) {
        *if failure.is_some() { &mut self.failed } else { &mut self.passed } += 1;
        if let Some(text) = failure {
            self.progress.clear();
            console::eprint_escaped(&format!("error: {}", text.trim_end()));
        }
    }

    /// Adds a valid input to the coverage and the profile, if the options ask for them.
    fn measure(&mut self, name: &str, start: Option<&str>, text: &str) {
        let parser = start.map_or(self.parser, |rule| &self.parsers_by_start[rule]);
        self.profile.iter_mut().for_each(|profile| profile.add(parser, text, &self.limits));
        if self.coverage.as_mut().is_some_and(|coverage| coverage.add(start, text).is_none()) {
            self.progress.clear();
            console::eprint_escaped(&format!("warning: what {name} uses could not be told"));
        }
    }

    /// Checks that the file at `path` parses.
    fn test_file(&mut self, path: &Path) -> Result<(), Error> {
        let input = Input { file: Some(path.into()), text: None, start: None };
        let (name, text) = (input.name(), input.read()?.map_err(|error| error.to_string()));
        let parse = |text: String| {
            self.parser
                .lend(|parser| parser.parse(&text, &self.limits).map(drop))
                .map_err(|error| format!("{error:#}{}", self.adviser.advice(&text, &error)))?;
            Ok(text)
        };
        let parsed = text.and_then(parse);
        parsed.iter().for_each(|text| self.measure(&name, None, text));
        self.count(parsed.err().map(|error| format!("{name}:{error}")));
        Ok(())
    }

    /// Checks each case in the file at `path`. With `--update`, a case that fails or expects
    /// nothing gets the actual result written into it instead.
    fn test_cases(&mut self, path: &Path) -> Result<(), Error> {
        let (mut cases, mut changed) = (Cases::read(path)?, Vec::new());
        for (index, (line, case)) in cases.all.iter_mut().enumerate() {
            let name = format!(
                "{}:{line}{}",
                path.display(),
                case.name.as_ref().map_or(String::new(), |name| format!(" ({name})"))
            );
            let found = self.parse(case, &name)?;
            found.iter().for_each(|_| self.measure(&name, case.start.as_deref(), &case.input));
            let failure = check_case(case, &found, &self.adviser);
            if self.options.update
                && (failure.is_some() || (case.tree.is_none() && case.error.is_none()))
            {
                (case.error, case.tree) = (
                    found.as_ref().err().map(ToString::to_string),
                    found.ok().map(|tree| cases::pretty_print(&tree)),
                );
                changed.push(index);
            }
            self.count(
                failure
                    .filter(|_| !self.options.update)
                    .map(|failure| format!("{name}: {failure}")),
            );
        }
        if !changed.is_empty() {
            cases.write(path, &changed)?;
            self.progress.clear();
            console::eprint_escaped(&format!(
                "updated {} of {} cases in {}",
                changed.len(),
                cases.all.len(),
                path.display()
            ));
        }
        Ok(())
    }

    /// Parses the input of a case. The inner result is the tree as a one-line S-expression, or the
    /// syntax error. The outer error means that there is no parser for the case's start rule.
    fn parse(
        &mut self,
        case: &Case,
        name: &str,
    ) -> Result<Result<String, ll1_runtime::Error>, Error> {
        if let Some(start) =
            case.start.as_ref().filter(|start| !self.parsers_by_start.contains_key(*start))
        {
            if !self.parser.grammar().rules.iter().any(|rule| rule.name.text == *start) {
                return Err(Error::other(words::printable(&format!(
                    "{name}: there is no rule `{start}` to start from"
                ))));
            }
            let (parser, diagnostics) = Interpreter::from_source(self.source, Some(start));
            self.parsers_by_start.insert(
                start.clone(),
                parser.ok_or_else(|| Error::grammar(self.source, diagnostics))?,
            );
        }
        let parser = case.start.as_ref().map_or(self.parser, |rule| &self.parsers_by_start[rule]);
        Ok(parser
            .lend(|parser| parser.parse(&case.input, &self.limits).map(|tree| tree.to_string())))
    }
}

/// Compares what `case` expects with what was `found`. Returns a message if they differ.
fn check_case(
    case: &Case,
    found: &Result<String, ll1_runtime::Error>,
    adviser: &Adviser<'_>,
) -> Option<String> {
    match (found, &case.tree, &case.error) {
        (Ok(_), _, Some(error)) => Some(format!("it parses, but should give\n  {error}")),
        (Ok(found), Some(wanted), _) => {
            let [wanted, found] =
                [wanted, found].map(|tree| cases::pretty_print(tree).trim_end().to_string() + "\n");
            (wanted != found).then(|| {
                format!(
                    "the tree differs\n{}",
                    console::diff([("wanted", &wanted), ("found", &found)])
                )
            })
        }
        (Ok(_), None, None) => None,
        (Err(found), _, Some(wanted)) => (found.to_string() != wanted.trim())
            .then(|| format!("the error differs\n-{wanted}\n+{found}")),
        (Err(found), _, None) => Some(format!("{found:#}{}", adviser.advice(&case.input, found))),
    }
}
