//! `ll1-gen test`.

mod cases;
mod coverage;
mod profile;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use ll1_runtime::Options;

use super::arguments::{Input, Test};
use super::console::{self, Outcome, Progress, Status};
use crate::base::source::Source;
use crate::base::words;
use crate::compile::{self, Error};
use crate::interpreter::Interpreter;
use cases::{Case, Cases};
use coverage::Coverage;
use profile::Profile;

const CASES: &str = ".cases.toml";

struct Run<'a> {
    options: &'a Test,
    limits: Options,
    source: &'a Source,
    parser: &'a Interpreter,
    /// The parsers for cases that name a start rule.
    others: BTreeMap<String, Interpreter>,
    coverage: Option<Coverage<'a>>,
    profile: Option<Profile>,
    progress: Progress,
    passed: usize,
    failed: usize,
}

pub(super) fn test(options: &Test) -> Outcome {
    let source = match compile::load(&options.grammar) {
        Ok(source) => source,
        Err(error) => return console::trouble(error),
    };
    let files = files(options)?;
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
        others: BTreeMap::new(),
        coverage: options.coverage.then(|| Coverage::new(parser.grammar())),
        profile: options.profile.then(Profile::default),
        progress: Progress::new(files.len()),
        passed: 0,
        failed: 0,
    };
    let mut status = Status::Success;
    for (index, path) in files.iter().enumerate() {
        run.progress.show(index, &path.display().to_string());
        let done =
            if path.to_string_lossy().ends_with(CASES) { run.cases(path) } else { run.file(path) };
        if let Err(error) = done {
            run.progress.clear();
            (status, run.failed) = (console::trouble(error)?, run.failed + 1);
        }
    }
    run.progress.clear();
    let unused = run.coverage.map(|own| own.report(&source)).unwrap_or_default();
    let costs = run.profile.map(|own| own.report()).unwrap_or_default();
    console::print(|out| {
        writeln!(out, "{unused}{costs}{} passed, {} failed", run.passed, run.failed)
    })?;
    Ok(status.max(if run.failed > 0 { Status::Failed } else { Status::Success }))
}

/// The files to run. In a folder they are in the order of their names, and hidden ones are left out.
fn files(options: &Test) -> Result<Vec<PathBuf>, Error> {
    let mut work: Vec<PathBuf> = options.paths.iter().rev().cloned().collect();
    if work.is_empty() {
        let beside = options.grammar.with_extension(&CASES[1..]);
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
            let shown =
                entries.iter().filter(|own| !own.file_name().to_string_lossy().starts_with('.'));
            let inner: BTreeSet<PathBuf> =
                shown.map(|own| own.path()).filter(|own| own.is_dir() || own.is_file()).collect();
            work.extend(inner.into_iter().rev());
        }
    }
    Some(files)
        .filter(|own| !own.is_empty())
        .ok_or_else(|| Error::other("there is no file to test in these folders"))
}

impl Run<'_> {
    fn count(&mut self, fault: Option<String>) {
        *if fault.is_some() { &mut self.failed } else { &mut self.passed } += 1;
        if let Some(text) = fault {
            self.progress.clear();
            console::say(&words::printable(&format!("error: {}", text.trim_end())));
        }
    }

    /// Notes what a valid input uses and costs.
    fn cover(&mut self, name: &str, start: Option<&str>, text: &str) {
        let parser = start.map_or(self.parser, |own| &self.others[own]);
        self.profile.iter_mut().for_each(|own| own.add(parser, text, &self.limits));
        if self.coverage.as_mut().is_some_and(|own| own.add(start, text).is_none()) {
            self.progress.clear();
            console::say(&words::printable(&format!(
                "warning: what {name} uses could not be told"
            )));
        }
    }

    fn file(&mut self, path: &Path) -> Result<(), Error> {
        let input = Input { file: Some(path.into()), text: None, start: None };
        let (name, text) = (input.name(), input.read()?.map_err(|error| error.to_string()));
        let parse = |text: String| {
            self.parser
                .lend(|own| own.parse(&text, &self.limits).map(drop))
                .map_err(|error| format!("{error:#}"))?;
            Ok(text)
        };
        let parsed = text.and_then(parse);
        parsed.iter().for_each(|text| self.cover(&name, None, text));
        self.count(parsed.err().map(|error| format!("{name}:{error}")));
        Ok(())
    }

    fn cases(&mut self, path: &Path) -> Result<(), Error> {
        let (mut cases, mut changed) = (Cases::read(path)?, Vec::new());
        for (index, (line, case)) in cases.all.iter_mut().enumerate() {
            let name = format!(
                "{}:{line}{}",
                path.display(),
                case.name.as_ref().map_or(String::new(), |own| format!(" ({own})"))
            );
            let found = self.parse(case, &name)?;
            found.iter().for_each(|_| self.cover(&name, case.start.as_deref(), &case.input));
            let fault = fault(case, &found);
            if self.options.update
                && (fault.is_some() || (case.tree.is_none() && case.error.is_none()))
            {
                (case.error, case.tree) = (
                    found.as_ref().err().map(ToString::to_string),
                    found.ok().map(|own| cases::laid_out(&cases::pieces(&own))),
                );
                changed.push(index);
            }
            self.count(fault.filter(|_| !self.options.update).map(|own| format!("{name}: {own}")));
        }
        if !changed.is_empty() {
            cases.write(path, &changed)?;
            self.progress.clear();
            console::say(&words::printable(&format!(
                "updated {} of {} cases in {}",
                changed.len(),
                cases.all.len(),
                path.display()
            )));
        }
        Ok(())
    }

    /// The tree of a case on one line, or its error.
    fn parse(
        &mut self,
        case: &Case,
        name: &str,
    ) -> Result<Result<String, ll1_runtime::Error>, Error> {
        if let Some(start) = case.start.as_ref().filter(|own| !self.others.contains_key(*own)) {
            if !self.parser.grammar().rules.iter().any(|own| own.name.text == *start) {
                return Err(Error::other(words::printable(&format!(
                    "{name}: there is no rule `{start}` to start from"
                ))));
            }
            let (parser, diagnostics) = Interpreter::from_source(self.source, Some(start));
            self.others.insert(
                start.clone(),
                parser.ok_or_else(|| Error::grammar(self.source, diagnostics))?,
            );
        }
        let parser = case.start.as_ref().map_or(self.parser, |own| &self.others[own]);
        Ok(parser.lend(|own| own.parse(&case.input, &self.limits).map(|tree| tree.to_string())))
    }
}

/// What is wrong with the result of a case.
fn fault(case: &Case, found: &Result<String, ll1_runtime::Error>) -> Option<String> {
    match (found, &case.tree, &case.error) {
        (Ok(_), _, Some(error)) => Some(format!("it parses, but should give\n  {error}")),
        (Ok(found), Some(wanted), _) => {
            let [wanted, found] = [wanted, found]
                .map(|own| cases::laid_out(&cases::pieces(own)).trim_end().to_string() + "\n");
            (wanted != found).then(|| {
                format!(
                    "the tree differs\n{}",
                    console::difference([("wanted", &wanted), ("found", &found)])
                )
            })
        }
        (Ok(_), None, None) => None,
        (Err(found), _, Some(wanted)) => (found.to_string() != wanted.trim())
            .then(|| format!("the error differs\n-{wanted}\n+{found}")),
        (Err(found), _, None) => Some(format!("{found:#}")),
    }
}
