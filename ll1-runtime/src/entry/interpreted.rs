//! The entry points for a language that was built in memory.

use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

use super::route::{self, Driven, Lexed, Route, tree};
use crate::driver::general::{Choose, Chooser, Cost, Fork, Profiler, Survey};
use crate::driver::{Job, Strategy, fast};
use crate::language::Language;
use crate::lexer::stateful::Lexicon;
use crate::lexer::{List, Origin, Part, Piece, Pieces, Tabled, piece};
use crate::tree::{Parsed, sink::Builder, sink::Discard};
use crate::{Error, Kind, Lexemes, Options, Tree};

/// A parser whose tables are in memory.
#[derive(Clone, Copy, Debug)]
pub struct Interpreted<'a> {
    /// Its tables.
    pub language: &'a Language<'a>,
    /// Those of its lexer's state, if that has any.
    pub lexicon: Option<&'a Lexicon<'a>>,
    /// The address of its start rule.
    pub address: u32,
    /// Whether it makes choices at run time.
    pub chooses: bool,
}

// What a build script does not call is `#[inline]`, so that it is not compiled for one.
impl<'a> Interpreted<'a> {
    fn job(self, text: &'a str, options: &Options) -> Job<'a> {
        Job {
            language: self.language,
            address: self.address,
            text,
            origin: Origin::Stateless,
            limits: options.limits,
            readings: Chooser::READINGS.filter(|_| self.chooses),
        }
    }

    /// As a generated `parse_with`.
    #[inline]
    pub fn parse(self, text: &'a str, options: &Options) -> Result<Tree<'a>, Error> {
        let job = self.job(text, options);
        match self.lexicon {
            Some(lexicon) => Lexed::by_lexicon(job, lexicon).parse(()),
            None => Ok(tree(job, Driven::<_, Chooser>::new(self.language).parse(job)?)),
        }
    }

    /// As a generated `parse_recovering_with`, with a choice of strategy.
    #[inline]
    pub fn recover(
        self,
        text: &'a str,
        options: &Options,
        strategy: Strategy,
    ) -> (Tree<'a>, Vec<Error>) {
        let job = self.job(text, options);
        if let Some(lexicon) = self.lexicon {
            return Lexed::by_lexicon(job, lexicon).recover((), strategy);
        }
        let (parsed, errors) = Driven::<_, Chooser>::new(self.language).recover(job, strategy);
        (tree(job, parsed), errors)
    }

    /// The tree of a valid text, and each place where a second reading parts from it. For each of
    /// `turns`, the tree passes over one way at the place of that index. `tokens` stand in for the
    /// lexer's, with a split literal in its pieces.
    pub fn forks(
        self,
        text: &'a str,
        tokens: Option<&[(Kind, Range<usize>)]>,
        turns: &[usize],
        options: &Options,
    ) -> Option<(Tree<'a>, Vec<Fork>)> {
        let job = Some(self.job(text, options)).filter(Job::fits)?;
        let add = |kind: Kind, range: Range<usize>, pieces: &mut Vec<Piece>| {
            pieces.push(Piece::new(kind, Part::Token, range.start));
            true
        };
        let given = tokens.map(|tokens| piece::from_tokens(text, &mut tokens.iter().cloned(), add));
        let pieces = given.or_else(|| Some(self.lexicon?.lex(job.input())));
        let (mut builder, mut chooser) = (Builder::new(text.len()), job.chooser::<Chooser>());
        chooser.survey.insert(Survey::default()).turns = turns.to_vec();
        match &pieces {
            Some(pieces) => fast::run(
                self.language,
                job,
                List::of_pieces(pieces).feed(),
                &mut builder,
                &mut chooser,
            ),
            None => fast::run(
                self.language,
                job,
                Tabled::new(self.language, text),
                &mut builder,
                &mut chooser,
            ),
        }
        .ok()?;
        let parsed = Parsed {
            entries: builder.finish()?,
            pieces: Pieces::Known(pieces.unwrap_or_default()),
        };
        Some((tree(job, parsed), chooser.survey?.forks))
    }

    /// What each choice at run time costs on a text, by its address.
    #[inline]
    pub fn costs(self, text: &'a str, options: &Options) -> BTreeMap<u32, Cost> {
        let job = self.job(text, options);
        let mut profiler = job.chooser::<Profiler>();
        let pieces = job.fits().then(|| self.lexicon.map(|own| own.lex(job.input())));
        let _ = match &pieces {
            None => Ok(()),
            Some(Some(pieces)) => fast::run(
                self.language,
                job,
                List::of_pieces(pieces).feed(),
                &mut Discard,
                &mut profiler,
            ),
            Some(None) => fast::run(
                self.language,
                job,
                Tabled::new(self.language, text),
                &mut Discard,
                &mut profiler,
            ),
        };
        profiler.costs
    }

    /// The kinds that a generated `expected_at` names.
    #[inline]
    pub fn expected_at(self, text: &'a str, offset: usize) -> Vec<Kind> {
        let recover = |text| self.recover(text, &Options::new(), Strategy::Repair).0;
        super::expected::expected_at(
            self.job(text, &Options::new()),
            self.lexicon,
            (),
            offset,
            recover,
        )
    }

    /// How errors spell a kind.
    pub fn name(self, kind: Kind) -> &'a str {
        self.language.name(kind)
    }

    /// As a generated `lexemes`.
    #[inline]
    pub fn lexemes(self, text: &'a str) -> Lexemes<'a> {
        route::lexemes(self.job(text, &Options::new()), self.lexicon)
    }
}
