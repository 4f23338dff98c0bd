//! The fast path: one function, [`run`], from an engine and its tokens to a sink.
//!
//! It tries recursive descent if the engine has any, and otherwise the table driver.

use crate::descent::Verdict;
use crate::driver::{fast, machine::Halt};
use crate::job::Job;
use crate::prediction::{Limit, Predict};
use crate::recovery::Restart;
use crate::tables::{HasLanguage, Input};
use crate::tokens::{Supplied, TokenCursor, TokenList, Tokenizer, Trivia};
use crate::tree::sink::Sink;

/// What parses tokens: the tables of a language, and perhaps recursive descent.
pub(crate) trait Engine<'a>: HasLanguage<'a> {
    type Predictor: Predict;

    /// `false` if the language is known not to use [`Steering`](crate::tables::Steering).
    const MAY_BE_STEERED: bool;

    /// Whether the grammar has choices that depend on the input.
    #[inline]
    fn chooses(self) -> bool {
        Self::Predictor::LOOKS_AHEAD
    }

    /// What recovery needs to read a text again, given the `limit` that prediction met.
    #[inline]
    fn restart<'j>(
        self,
        job: Job<'j>,
        tokenizer: &'j dyn Tokenizer,
        limit: Option<Limit>,
    ) -> Restart<'j> {
        Restart { job, tokenizer, chooses: self.chooses(), limit }
    }

    /// What recursive descent makes of the input. There is no answer if the engine has no
    /// recursive descent, or if that cannot tell. The table driver then decides.
    #[inline]
    fn descend(
        self,
        _job: Job<'_>,
        _cursor: impl TokenCursor,
        _sink: &mut impl Sink,
        _predictor: &mut Self::Predictor,
    ) -> Option<Verdict> {
        None
    }
}

/// Where the tokens of one text come from.
pub(crate) trait Tokens {
    /// Whether the fast path reads [`Tokens::list`], and not [`Tokens::lexing`]. It is a constant
    /// so that a parser is compiled for one sort of cursor only.
    const ARE_LISTED: bool;

    /// All tokens that the parser sees.
    fn list(&self, input: Input<'_>) -> TokenList;

    /// A cursor that lexes as it goes. Tokens that are listed need none, and keep the default.
    fn lexing(&self, _text: &str) -> impl TokenCursor {
        TokenList::EMPTY.cursor()
    }

    /// What gives the same tokens to errors and recovery.
    fn tokenizer(&self) -> &dyn Tokenizer;

    /// How the tree of a valid text finds its trivia.
    fn into_trivia(self) -> Trivia;
}

impl Tokens for Supplied {
    const ARE_LISTED: bool = true;

    fn list(&self, input: Input<'_>) -> TokenList {
        self.0.for_parser(&input.language.steering)
    }

    fn tokenizer(&self) -> &dyn Tokenizer {
        self
    }

    fn into_trivia(self) -> Trivia {
        Trivia::Listed(self.0)
    }
}

/// Parses the job's text into `sink`. If that fails, gives the limit that prediction met, if it met one.
#[inline]
pub(super) fn run<'e, E: Engine<'e>, T: Tokens>(
    engine: E,
    job: Job<'_>,
    tokens: &T,
    sink: &mut impl Sink,
) -> Result<(), Option<Limit>> {
    if !job.input().fits() {
        Err(None)
    } else if const { T::ARE_LISTED } {
        let mut list = tokens.list(job.input());
        list.trim();
        run_over(engine, job, list.cursor(), sink)
    } else {
        run_over(engine, job, tokens.lexing(job.text), sink)
    }
}

#[inline]
fn run_over<'e, E: Engine<'e>>(
    engine: E,
    job: Job<'_>,
    cursor: impl TokenCursor,
    sink: &mut impl Sink,
) -> Result<(), Option<Limit>> {
    let predictor = &mut E::Predictor::new(job.text.len(), job.limits.depth);
    let is_valid = match engine.descend(job, cursor, sink, predictor) {
        Some(verdict) => verdict == Verdict::Valid,
        None => {
            sink.clear();
            fast::run(engine, job, cursor, sink, predictor).0 == Halt::Accepted
        }
    };
    if is_valid { Ok(()) } else { Err(predictor.limit()) }
}
