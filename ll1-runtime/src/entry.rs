//! The entry points: try the fast path, and on failure ask the slow one why.

use alloc::{vec, vec::Vec};

use crate::driver::{self, Job, Strategy};
use crate::language::Language;
use crate::tree::sink::{Builder, Discard, Sink};
use crate::tree::view::Start;
use crate::{Error, Lexemes, Options, Tree};

fn job<'a, R: Start>(text: &'a str, options: &Options) -> Job<'a> {
    Job { language: R::LANGUAGE, address: R::ADDRESS, text, max_depth: options.max_depth }
}

fn accepts<R: Start>(text: &str, options: &Options, sink: &mut impl Sink) -> bool {
    if R::DESCENDS {
        R::descend(text, options, sink)
    } else {
        driver::accepts(job::<R>(text, options), sink)
    }
}

fn fast_tree<'a, R>(job: Job<'a>, run: impl FnOnce(&mut Builder) -> bool) -> Option<Tree<'a, R>> {
    let mut builder = Builder::new(job.text.len());
    let entries = (job.fits() && run(&mut builder)).then(|| builder.finish())??;
    Some(Tree::new(job.language, job.text, entries))
}

#[cold]
fn slow_tree<R>(job: Job<'_>) -> Result<Tree<'_, R>, Error> {
    // With no error, recursive descent only ran out of call stack.
    Ok(Tree::new(job.language, job.text, driver::build(job)?))
}

#[cold]
fn recovered_tree<R>(job: Job<'_>, strategy: Strategy) -> (Tree<'_, R>, Vec<Error>) {
    let (entries, errors) = driver::recover(job, strategy);
    (Tree::new(job.language, job.text, entries), errors)
}

/// The tree of `text`, or its first error.
pub fn parse<'a, R: Start>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
    let job = job::<R>(text, options);
    fast_tree(job, |sink| accepts::<R>(text, options, sink)).map_or_else(|| slow_tree(job), Ok)
}

/// The verdict of [`parse`], with no tree.
pub fn validate<R: Start>(text: &str, options: &Options) -> Result<(), Error> {
    let job = job::<R>(text, options);
    if job.fits() && accepts::<R>(text, options, &mut Discard) {
        Ok(())
    } else {
        driver::check(job)
    }
}

/// A tree of `text` whatever it holds, and all its errors.
pub fn parse_recovering<'a, R: Start>(
    text: &'a str,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    let job = job::<R>(text, options);
    match fast_tree(job, |sink| accepts::<R>(text, options, sink)) {
        Some(tree) => (tree, vec![]),
        None => recovered_tree(job, Strategy::Repair),
    }
}

/// The pieces of `text`, without parsing it.
pub fn lexemes<'a>(language: &'a Language<'a>, text: &'a str) -> Lexemes<'a> {
    Lexemes::new(language, text, 0..text.len())
}

/// [`parse`] for a language that was built in memory.
pub fn interpret<'a>(
    language: &'a Language<'a>,
    address: u32,
    text: &'a str,
    options: &Options,
) -> Result<Tree<'a>, Error> {
    let job = Job { language, address, text, max_depth: options.max_depth };
    fast_tree(job, |sink| driver::accepts(job, sink)).map_or_else(|| slow_tree(job), Ok)
}

/// [`parse_recovering`] for a language that was built in memory.
pub fn interpret_recovering<'a>(
    language: &'a Language<'a>,
    address: u32,
    text: &'a str,
    options: &Options,
    strategy: Strategy,
) -> (Tree<'a>, Vec<Error>) {
    recovered_tree(Job { language, address, text, max_depth: options.max_depth }, strategy)
}
