//! The entry points of format 1.

use alloc::vec::Vec;

use super::job;
use super::route::{Descended, Route, tree};
use crate::driver::{Job, Strategy, general::NoChooser};
use crate::language::{Fixed, Language, Tables};
use crate::tree::sink::Sink;
use crate::tree::view::Start;
use crate::{Error, Lexemes, Options, Tree};

/// Its recursive descent stops when its stack is used up, and the table driver starts again.
impl<'a, R: Start> Route<'a> for Fixed<R> {
    type Chooser = NoChooser;

    #[inline]
    fn descend(self, job: Job<'_>, sink: &mut impl Sink) -> Descended {
        let is_valid = R::descend(job.text, &Options { limits: job.limits }, sink);
        if is_valid { Descended::Valid } else { Descended::Unknown }
    }

    #[inline]
    fn tables(self) -> impl Tables<'a> {
        self
    }
}

/// The tree of `text`, or its first error.
pub fn parse<'a, R: Start>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
    let job = job::<R, NoChooser>(text, options);
    Ok(tree(job, Fixed::<R>::new().parse(job)?))
}

/// The verdict of [`parse`], with no tree.
pub fn validate<R: Start>(text: &str, options: &Options) -> Result<(), Error> {
    Fixed::<R>::new().validate(job::<R, NoChooser>(text, options))
}

/// A tree of `text` whatever it holds, and all its errors.
pub fn parse_recovering<'a, R: Start>(
    text: &'a str,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    let job = job::<R, NoChooser>(text, options);
    let (parsed, errors) = Fixed::<R>::new().recover(job, Strategy::Repair);
    (tree(job, parsed), errors)
}

/// The pieces of `text`, without parsing it.
pub fn lexemes<'a>(language: &'a Language<'a>, text: &'a str) -> Lexemes<'a> {
    Lexemes::all(language, text, Vec::new().into())
}
