//! The ways to a tree or a verdict, which differ in where tokens come from and who reads them.

use alloc::{vec, vec::Vec};
use core::{marker::PhantomData, ops::Range};

use crate::driver::general::{Choose, Chooser};
use crate::driver::{self, Checkpoint, Job, Strategy, fast};
use crate::language::{Language, Tables};
use crate::lexer::stateful::Lexicon;
use crate::lexer::{Feed, List, Listed, Origin, Part, Piece, Pieces, Tabled, Token, piece};
use crate::tree::Parsed;
use crate::tree::sink::{Builder, Discard, Sink};
use crate::{Error, Kind, Lexemes, Tree};

/// What recursive descent has found.
#[derive(PartialEq)]
pub(super) enum Descended {
    Valid,
    Invalid,
    /// There is none, or it may only have run out of stack.
    Unknown,
}

/// How a parser reads tokens fast.
pub(super) trait Route<'a>: Copy {
    /// What makes the driver's choices.
    type Chooser: Choose;

    /// Runs recursive descent over the text.
    fn descend(self, _job: Job<'_>, _sink: &mut impl Sink) -> Descended {
        Descended::Unknown
    }
    /// The tables of the driver.
    fn tables(self) -> impl Tables<'a>;
    /// What the driver reads.
    fn feed(self, text: &'a str) -> impl Feed {
        Tabled::new(self.tables(), text)
    }

    /// Parses into `sink`. Recursive descent leaves no checkpoint, so the error is then `locate`'s.
    #[inline]
    fn run(
        self,
        job: Job<'a>,
        sink: &mut impl Sink,
        locate: impl FnOnce() -> Option<Checkpoint>,
    ) -> Result<(), Option<Checkpoint>> {
        match job.fits().then(|| self.descend(job, sink)).ok_or(None)? {
            Descended::Valid => Ok(()),
            Descended::Invalid => Err(locate()),
            Descended::Unknown => {
                sink.clear();
                fast::run(
                    self.tables(),
                    job,
                    self.feed(job.text),
                    sink,
                    &mut job.chooser::<Self::Chooser>(),
                )
            }
        }
    }

    /// As [`Route::run`], with the first error.
    #[inline]
    fn check(self, job: Job<'a>, sink: &mut impl Sink) -> Result<(), Error> {
        let locate = || {
            fast::run(
                self.tables(),
                job,
                self.feed(job.text),
                &mut Discard,
                &mut job.chooser::<Self::Chooser>(),
            )
            .err()
            .flatten()
        };
        self.run(job, sink, locate).map_err(|checkpoint| driver::first_error(job, checkpoint))
    }

    #[inline]
    fn parse(self, job: Job<'a>) -> Result<Parsed, Error> {
        let mut builder = Builder::new(job.text.len());
        self.check(job, &mut builder)?;
        Ok(Parsed {
            entries: builder.finish().ok_or_else(|| driver::too_large(job))?,
            pieces: Pieces::default(),
        })
    }

    #[inline]
    fn validate(self, job: Job<'a>) -> Result<(), Error> {
        self.check(job, &mut Discard)
    }

    #[inline]
    fn recover(self, job: Job<'a>, strategy: Strategy) -> (Parsed, Vec<Error>) {
        let mut builder = Builder::new(job.text.len());
        let Err(known) = self.run(job, &mut builder, || None) else {
            let whole = |entries| (Parsed { entries, pieces: Pieces::default() }, vec![]);
            return builder.finish().map_or_else(|| driver::stand_in(job), whole);
        };
        let checkpoint = fast::replay::<Self::Chooser>(
            self.tables(),
            job,
            self.feed(job.text),
            &mut builder,
            known,
        );
        driver::recover(job, checkpoint, builder, strategy)
    }
}

/// The table driver and the table lexer.
pub(super) struct Driven<T, C>(T, PhantomData<C>);

impl<T, C> Driven<T, C> {
    pub(super) const fn new(tables: T) -> Self {
        Self(tables, PhantomData)
    }
}

impl<T: Copy, C> Clone for Driven<T, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Copy, C> Copy for Driven<T, C> {}

impl<'a, T: Tables<'a>, C: Choose> Route<'a> for Driven<T, C> {
    type Chooser = C;

    #[inline]
    fn tables(self) -> impl Tables<'a> {
        self.0
    }
}

/// The recursive descent of a parser, if it has any, for tokens from a list.
pub(super) trait OverList: Copy {
    type Chooser: Choose;

    fn descend_over(self, _job: Job<'_>, _feed: Listed<'_>, _sink: &mut impl Sink) -> Descended {
        Descended::Unknown
    }
}

impl OverList for () {
    type Chooser = Chooser;
}

/// Tokens that were all read first.
#[derive(Clone, Copy)]
struct FromList<'a, D> {
    descent: D,
    language: &'a Language<'a>,
    list: &'a List,
}

impl<'a, D: OverList> Route<'a> for FromList<'a, D> {
    type Chooser = D::Chooser;

    fn descend(self, job: Job<'_>, sink: &mut impl Sink) -> Descended {
        self.descent.descend_over(job, self.list.feed(), sink)
    }

    fn tables(self) -> impl Tables<'a> {
        self.language
    }

    fn feed(self, _text: &'a str) -> impl Feed {
        self.list.feed()
    }
}

/// A text with all its tokens.
pub(super) struct Lexed<'a> {
    job: Job<'a>,
    list: List,
    pieces: Pieces,
}

impl<'a> Lexed<'a> {
    /// Those that `list` gives, unless the text is too long for that.
    #[inline]
    pub(super) fn new(job: Job<'a>, pieces: Pieces, list: impl FnOnce() -> List) -> Self {
        let mut list = if job.fits() { list() } else { List::default() };
        list.trim();
        Self { job, list, pieces }
    }

    fn of_pieces(job: Job<'a>, pieces: Vec<Piece>) -> Self {
        Self { job, list: List::of_pieces(&pieces), pieces: Pieces::Known(pieces) }
    }

    pub(super) fn by_lexicon(job: Job<'a>, lexicon: &'a Lexicon<'a>) -> Self {
        let pieces = if job.fits() { lexicon.lex(job.input()) } else { Vec::new() };
        Self::of_pieces(Job { origin: Origin::Stateful(lexicon), ..job }, pieces)
    }

    pub(super) fn by_caller(
        job: Job<'a>,
        lexicon: Option<&Lexicon<'_>>,
        tokens: &mut dyn Iterator<Item = (Kind, Range<usize>)>,
    ) -> Self {
        let expand = |kind: Kind, range: Range<usize>, pieces: &mut Vec<Piece>| {
            let terminal =
                job.language.terminal(kind).filter(|own| kind != Kind::END && !own.is_tail);
            match (terminal, lexicon) {
                (None, _) => return false,
                (Some(terminal), _) if terminal.skipped => {
                    pieces.push(Piece::new(kind, Part::Trivia, range.start))
                }
                (_, None) => pieces.push(Piece::new(kind, Part::Token, range.start)),
                (_, Some(lexicon)) if !lexicon.can_cut(kind, &job.text[range.clone()]) => {
                    return false;
                }
                (_, Some(lexicon)) => lexicon.add(Token::new(kind, range.start, range.end), pieces),
            }
            true
        };
        Self::of_pieces(job, piece::from_tokens(job.text, tokens, expand))
    }

    fn route<D>(&self, descent: D) -> (FromList<'_, D>, Job<'_>) {
        let origin = match (self.job.origin, &self.pieces) {
            (Origin::Stateless, Pieces::Known(pieces)) if !pieces.is_empty() => {
                Origin::Given(pieces)
            }
            (origin, _) => origin,
        };
        (
            FromList { descent, language: self.job.language, list: &self.list },
            Job { origin, ..self.job },
        )
    }

    pub(super) fn parse<R>(self, descent: impl OverList) -> Result<Tree<'a, R>, Error> {
        let (route, job) = self.route(descent);
        let entries = route.parse(job)?.entries;
        Ok(tree(self.job, Parsed { entries, pieces: self.pieces }))
    }

    pub(super) fn validate(self, descent: impl OverList) -> Result<(), Error> {
        let (route, job) = self.route(descent);
        route.validate(job)
    }

    pub(super) fn recover<R>(
        self,
        descent: impl OverList,
        strategy: Strategy,
    ) -> (Tree<'a, R>, Vec<Error>) {
        let (route, job) = self.route(descent);
        let (parsed, errors) = route.recover(job, strategy);
        let pieces = if errors.is_empty() { self.pieces } else { parsed.pieces };
        (tree(self.job, Parsed { pieces, ..parsed }), errors)
    }
}

#[inline]
pub(super) fn tree<R>(job: Job<'_>, parsed: Parsed) -> Tree<'_, R> {
    Tree::new(job.language, job.text, parsed)
}

/// The pieces of a text. One that is too long for a list of them is lexed without state.
#[inline]
pub(super) fn lexemes<'a>(job: Job<'a>, lexicon: Option<&Lexicon<'_>>) -> Lexemes<'a> {
    let pieces =
        lexicon.filter(|_| job.fits()).map_or(Vec::new(), |lexicon| lexicon.lex(job.input()));
    Lexemes::all(job.language, job.text, pieces.into())
}
