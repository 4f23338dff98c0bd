//! The entry points: try the fast path, and on failure ask the slow one why.

use alloc::{vec, vec::Vec};

use crate::descent::{self, Depth, Parser2, Step};
use crate::driver::{self, Checkpoint, Job, Strategy, fast};
use crate::language::{Fixed, Language, Tables};
use crate::lexer::direct::Lexer;
use crate::lexer::{Direct, Feed, Tabled};
use crate::tree::sink::{Builder, Discard, Sink};
use crate::tree::view::Start;
use crate::{Error, Lexemes, Options, Tree};

/// A start rule of a parser of format 2.
pub trait Root: Start {
    /// Its direct-coded lexer, if it [descends](Start::DESCENDS).
    type Lexer: Lexer;

    /// Its function, if it descends.
    fn rule(_parser: &mut impl Parser2, _depth: Depth) -> Step {
        Ok(())
    }
}

/// How to get a tree or a verdict fast.
trait Route<'a>: Copy {
    /// Whether recursive descent, if there is any, gets to the end.
    fn descend(self, _job: Job<'a>, _sink: &mut impl Sink) -> bool {
        false
    }
    /// Whether descent fails only on bad input, so that the driver need build no tree.
    fn is_verdict_final(self) -> bool {
        false
    }
    /// What the table driver reads.
    fn driver(self, job: Job<'a>) -> (impl Tables<'a>, impl Feed);

    #[inline]
    fn run(self, job: Job<'a>, sink: &mut impl Sink) -> Result<(), Option<Checkpoint>> {
        if !job.fits() {
            return Err(None);
        } else if self.descend(job, sink) {
            return Ok(());
        }
        sink.clear();
        let (tables, feed) = self.driver(job);
        if self.is_verdict_final() {
            return Err(fast::run(tables, job, feed, &mut Discard).err().flatten());
        }
        fast::run(tables, job, feed, sink)
    }

    #[inline]
    fn parse<R>(self, job: Job<'a>) -> Result<Tree<'a, R>, Error> {
        let mut builder = Builder::new(job.text.len());
        self.run(job, &mut builder).map_err(|checkpoint| driver::first_error(job, checkpoint))?;
        let entries = builder.finish().ok_or_else(|| driver::too_large(job))?;
        Ok(Tree::new(job.language, job.text, entries))
    }

    #[inline]
    fn validate(self, job: Job<'a>) -> Result<(), Error> {
        self.run(job, &mut Discard).map_err(|checkpoint| driver::first_error(job, checkpoint))
    }

    #[inline]
    fn recover<R>(self, job: Job<'a>, strategy: Strategy) -> (Tree<'a, R>, Vec<Error>) {
        let mut builder = Builder::new(job.text.len());
        let (entries, errors) = match self.run(job, &mut builder) {
            Ok(()) => {
                builder.finish().map_or_else(|| driver::stand_in(job), |entries| (entries, vec![]))
            }
            Err(checkpoint) => {
                builder.clear();
                let (tables, feed) = self.driver(job);
                let checkpoint =
                    checkpoint.map(|own| fast::replay(tables, job, feed, &mut builder, own));
                driver::recover(job, checkpoint, builder, strategy)
            }
        };
        (Tree::new(job.language, job.text, entries), errors)
    }
}

/// The table driver and the table lexer.
#[derive(Clone, Copy)]
struct Driven<T>(T);

impl<'a, T: Tables<'a>> Route<'a> for Driven<T> {
    #[inline]
    fn driver(self, job: Job<'a>) -> (impl Tables<'a>, impl Feed) {
        (self.0, Tabled::new(self.0, job.text))
    }
}

/// Whatever a parser of format 1 has. Its recursive descent stops when its stack is used up.
impl<'a, R: Start> Route<'a> for Fixed<R> {
    #[inline]
    fn descend(self, job: Job<'a>, sink: &mut impl Sink) -> bool {
        R::descend(job.text, &Options { limits: job.limits }, sink)
    }

    #[inline]
    fn driver(self, job: Job<'a>) -> (impl Tables<'a>, impl Feed) {
        (self, Tabled::new(self, job.text))
    }
}

/// Recursive descent of format 2, whose lexer also serves the table driver.
struct Descending<R>(Fixed<R>);

impl<R> Clone for Descending<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Descending<R> {}

impl<'a, R: Root> Route<'a> for Descending<R> {
    fn is_verdict_final(self) -> bool {
        true
    }

    #[inline]
    fn descend(self, job: Job<'a>, sink: &mut impl Sink) -> bool {
        descent::run(
            Some(job.language),
            Direct::<R::Lexer>::new(job.text),
            job.limits,
            sink,
            R::rule,
        )
    }

    #[inline]
    fn driver(self, job: Job<'a>) -> (impl Tables<'a>, impl Feed) {
        (self.0, Direct::<R::Lexer>::new(job.text))
    }
}

fn job<'a, R: Start>(text: &'a str, options: &Options) -> Job<'a> {
    Job { language: R::LANGUAGE, address: R::ADDRESS, text, limits: options.limits }
}

/// The entry points of format 1.
pub(crate) mod v1 {
    use super::{Error, Fixed, Options, Route, Start, Strategy, Tree, Vec, job};

    /// The tree of `text`, or its first error.
    pub fn parse<'a, R: Start>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
        Fixed::<R>::new().parse(job::<R>(text, options))
    }

    /// The verdict of [`parse`], with no tree.
    pub fn validate<R: Start>(text: &str, options: &Options) -> Result<(), Error> {
        Fixed::<R>::new().validate(job::<R>(text, options))
    }

    /// A tree of `text` whatever it holds, and all its errors.
    pub fn parse_recovering<'a, R: Start>(
        text: &'a str,
        options: &Options,
    ) -> (Tree<'a, R>, Vec<Error>) {
        Fixed::<R>::new().recover(job::<R>(text, options), Strategy::Repair)
    }
}

/// Calls a method of the route that a parser of format 2 takes. The other is compiled out.
macro_rules! by_route {
    ($root:ty, $method:ident($($argument:expr),*)) => {
        if <$root>::DESCENDS {
            Descending(Fixed::<$root>::new()).$method($($argument),*)
        } else {
            Driven(Fixed::<$root>::new()).$method($($argument),*)
        }
    };
}

/// The tree of `text`, or its first error.
pub fn parse<'a, R: Root>(text: &'a str, options: &Options) -> Result<Tree<'a, R>, Error> {
    by_route!(R, parse(job::<R>(text, options)))
}

/// The verdict of [`parse`], with no tree.
pub fn validate<R: Root>(text: &str, options: &Options) -> Result<(), Error> {
    by_route!(R, validate(job::<R>(text, options)))
}

/// A tree of `text` whatever it holds, and all its errors.
pub fn parse_recovering<'a, R: Root>(
    text: &'a str,
    options: &Options,
) -> (Tree<'a, R>, Vec<Error>) {
    by_route!(R, recover(job::<R>(text, options), Strategy::Repair))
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
    Driven(language).parse(Job { language, address, text, limits: options.limits })
}

/// [`parse_recovering`] for a language that was built in memory.
pub fn interpret_recovering<'a>(
    language: &'a Language<'a>,
    address: u32,
    text: &'a str,
    options: &Options,
    strategy: Strategy,
) -> (Tree<'a>, Vec<Error>) {
    Driven(language).recover(Job { language, address, text, limits: options.limits }, strategy)
}
