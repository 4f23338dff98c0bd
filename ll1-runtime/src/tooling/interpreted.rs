//! The interpreter: the entry points of a generated parser, for tables that were built in memory.
//!
//! What a build script does not call is `#[inline]`, so that it is not compiled for one.

use alloc::{borrow::Cow, collections::BTreeMap, vec::Vec};
use core::ops::Range;

use super::forks::{Fork, ForkFinder};
use super::profile::{Cost, Profiler};
use crate::driver::{fast, machine::Halt};
use crate::entry::{self, Engine, Tokens};
use crate::job::Job;
use crate::prediction::{Predict, Predictor};
use crate::recovery;
use crate::tables::{HasLanguage, Input, Language};
use crate::token::Token;
use crate::tokens::{
    Lexing, Stateless, Steered, Supplied, TokenList, TokenSource, Tokenizer, Trivia,
};
use crate::tree::sink::{Builder, Discard};
use crate::{Error, Kind, Lexemes, Options, Tree};

/// A parser whose tables are in memory.
#[derive(Clone, Copy, Debug)]
pub struct Interpreted<'a> {
    /// Its tables.
    pub language: &'a Language<'a>,
    /// The address at which the program starts for the start rule.
    pub address: u32,
    /// Whether it has choices that depend on the input.
    pub chooses: bool,
}

impl<'a> HasLanguage<'a> for Interpreted<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn language(self) -> &'a Language<'a> {
        self.language
    }
}

impl<'a> Engine<'a> for Interpreted<'a> {
    type Predictor = Predictor;
    const MAY_BE_STEERED: bool = true;

    fn chooses(self) -> bool {
        self.chooses
    }
}

/// The tokens of a text, from the table lexer.
struct Lexed<'a> {
    tokenizer: &'a dyn Tokenizer,
    /// All of them, skips included, if the lexer has state.
    all: Option<TokenList>,
}

fn tokenizer(input: Input<'_>) -> &dyn Tokenizer {
    match input.language.modes.as_ref().filter(|_| input.fits()) {
        Some(_) if input.language.steering.is_used() => &Steered,
        Some(modes) => modes,
        None => &Stateless,
    }
}

impl<'a> Lexed<'a> {
    fn new(input: Input<'a>) -> Self {
        let tokenizer = tokenizer(input);
        let all = (!tokenizer.is_stateless()).then(|| TokenSource::read_all(input, tokenizer));
        Self { tokenizer, all }
    }
}

impl Tokens for Lexed<'_> {
    const ARE_LISTED: bool = true;

    fn list(&self, Input { language, text }: Input<'_>) -> TokenList {
        let lex = || TokenList::of_cursor(Lexing::new(language, text), text.len());
        self.all.as_ref().map_or_else(lex, |all| all.for_parser(&language.steering))
    }

    fn tokenizer(&self) -> &dyn Tokenizer {
        self.tokenizer
    }

    fn into_trivia(self) -> Trivia {
        self.all.map_or(Trivia::LexAgain, Trivia::Listed)
    }
}

impl<'a> Interpreted<'a> {
    fn job(self, text: &'a str, options: &Options) -> Job<'a> {
        Job { language: self.language, text, address: self.address, limits: options.limits }
    }

    /// As a generated `parse_with`.
    #[inline]
    pub fn parse(self, text: &'a str, options: &Options) -> Result<Tree<'a>, Error> {
        let job = self.job(text, options);
        entry::parse(self, job, Lexed::new(job.input()))
    }

    /// As a generated `parse_prefix_with`.
    #[inline]
    pub fn parse_prefix(
        self,
        text: &'a str,
        options: &Options,
    ) -> Result<(Tree<'a>, usize), Error> {
        let job = self.job(text, options);
        entry::parse_prefix(self, job, tokenizer(job.input()))
    }

    /// As a generated `validate_with`.
    #[inline]
    pub fn validate(self, text: &'a str, options: &Options) -> Result<(), Error> {
        let job = self.job(text, options);
        entry::validate(self, job, Lexed::new(job.input()))
    }

    /// As a generated `parse_tokens_with`.
    #[inline]
    pub fn parse_tokens(
        self,
        text: &'a str,
        tokens: &mut dyn Iterator<Item = (Kind, Range<usize>)>,
        options: &Options,
    ) -> Result<Tree<'a>, Error> {
        let job = self.job(text, options);
        entry::parse(self, job, Supplied::new(job.input(), tokens))
    }

    /// As a generated `parse_recovering_with`.
    #[inline]
    pub fn recover(self, text: &'a str, options: &Options) -> (Tree<'a>, Vec<Error>) {
        let job = self.job(text, options);
        entry::recover(self, job, Lexed::new(job.input()))
    }

    /// The kinds that a generated `expected_at` names.
    #[inline]
    pub fn expected_at(self, text: &'a str, offset: usize) -> Vec<Kind> {
        let options = &Options::new();
        let recover = |text| self.recover(text, options).0;
        entry::expected_at(
            self,
            self.job(text, options),
            offset,
            |input| self.lexemes_of(input),
            recover,
        )
    }

    /// As a generated `lexemes`.
    #[inline]
    pub fn lexemes(self, text: &'a str) -> Lexemes<'a> {
        self.lexemes_of(Input { language: self.language, text })
    }

    #[inline]
    fn lexemes_of<'t>(self, input: Input<'t>) -> Lexemes<'t> {
        Lexemes::new(input, self.lexed(input).all.map(Cow::Owned))
    }

    /// The tokens that parsing reads. Tables that have no program can only guess at contextual tokens.
    #[inline]
    fn lexed<'t>(self, input: Input<'t>) -> Lexed<'t> {
        let mut lexed = Lexed::new(input);
        if input.language.steering.asks_parser() && !input.language.program.code.is_empty() {
            let job = Job { text: input.text, ..self.job("", &Options::new()) };
            let (tree, _): (Tree<'_>, _) =
                entry::recover(self, job, Lexed { all: lexed.all.take(), ..lexed });
            lexed.all = tree.into_trivia().into_list(input.text);
        }
        lexed
    }

    /// How errors spell a kind.
    pub fn name(self, kind: Kind) -> &'a str {
        self.language.name(kind)
    }

    /// The tree of a valid text, and each place where a second derivation parts from it. For each of
    /// `turns`, the tree passes over one way at the fork with that index. `tokens` stand in for the
    /// lexer's, with a split literal in its pieces. The tree has no trivia to rely on.
    pub fn forks(
        self,
        text: &'a str,
        tokens: Option<&[(Kind, Range<usize>)]>,
        turns: &[usize],
        options: &Options,
    ) -> Option<(Tree<'a>, Vec<Fork>)> {
        let job = Some(self.job(text, options)).filter(|job| job.input().fits())?;
        let mut list = TokenList::default();
        match tokens {
            Some(tokens) => tokens
                .iter()
                .for_each(|(kind, span)| list.push(Token::new(*kind, span.start, span.end))),
            None => list = self.lexed(job.input()).list(job.input()),
        }
        let list = list.for_parser(&self.language.steering);
        let (mut builder, mut predictor) =
            (Builder::new(text.len()), Predictor::<ForkFinder>::new(text.len(), job.limits.depth));
        (predictor.observer.turns, predictor.observer.text_length) = (turns.to_vec(), text.len());
        let halt = fast::run(self.language, job, list.cursor(), &mut builder, &mut predictor).0;
        (halt == Halt::Accepted).then_some(())?;
        Some((Tree::new(job, builder.finish()?, Trivia::LexAgain), predictor.observer.forks))
    }

    /// The work that the recogniser takes on a text, for tests of how that grows.
    #[inline]
    pub fn steps(self, text: &'a str, options: &Options) -> u64 {
        let (job, mut predictor) =
            (self.job(text, options), Predictor::<()>::new(text.len(), options.limits.depth));
        let lexed = Lexed::new(job.input());
        let (halt, _) =
            fast::run(self, job, lexed.list(job.input()).cursor(), &mut Discard, &mut predictor);
        let restart = self.restart(job, lexed.tokenizer, predictor.limit());
        predictor.steps() + if halt == Halt::Accepted { 0 } else { recovery::steps(restart) }
    }

    /// What each choice at run time costs on a text, by its address.
    #[inline]
    pub fn costs(self, text: &'a str, options: &Options) -> BTreeMap<u32, Cost> {
        let job = self.job(text, options);
        let mut predictor = Predictor::<Profiler>::new(text.len(), job.limits.depth);
        if job.input().fits() {
            let list = self.lexed(job.input()).list(job.input());
            fast::run(self.language, job, list.cursor(), &mut Discard, &mut predictor);
        }
        predictor.observer.0
    }
}
