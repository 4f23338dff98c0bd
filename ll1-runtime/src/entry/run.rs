//! The fast path: one function, [`run`], from an engine and its tokens to a sink.
//!
//! It tries recursive descent if the engine has any, and otherwise the table driver. On an invalid
//! input, it leaves a snapshot from which recovery can go on.

use crate::descent::Verdict;
use crate::driver::fast::{self, Snapshot};
use crate::job::Job;
use crate::prediction::Predict;
use crate::recovery::Needs;
use crate::tables::{HasLanguage, Input};
use crate::tokens::{Supplied, TokenCursor, TokenList, Tokenizer, Trivia};
use crate::tree::sink::{Discard, Sink};

/// What parses tokens: the tables of a language, and perhaps recursive descent.
pub(crate) trait Engine<'a>: HasLanguage<'a> {
    type Predictor: Predict;

    /// `false` if the language is known not to use [`Steering`](crate::tables::Steering).
    const MAY_BE_STEERED: bool;

    /// Which optional parts of recovery the grammar needs.
    #[inline]
    fn needs(self) -> Needs {
        Needs { chart: Self::Predictor::LOOKS_AHEAD, steering: Self::MAY_BE_STEERED }
    }

    /// What recursive descent makes of the input. There is no answer if the engine has no
    /// recursive descent, or if that cannot tell. The table driver then decides.
    #[inline]
    fn descend(
        self,
        _job: Job<'_>,
        _cursor: impl TokenCursor,
        _sink: &mut impl Sink,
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
    fn lexing<'t>(&self, _text: &'t str) -> impl TokenCursor {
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

/// Parses the job's text into `sink`. If that is not valid, gives a snapshot from before its first
/// error, unless the error is near the start. With `WILL_RECOVER`, `sink` is then left holding
/// exactly what comes before the snapshot.
#[inline]
pub(super) fn run<'e, const WILL_RECOVER: bool, E: Engine<'e>, T: Tokens>(
    engine: E,
    job: Job<'_>,
    tokens: &T,
    sink: &mut impl Sink,
) -> Result<(), Option<Snapshot>> {
    if !job.input().fits() {
        Err(None)
    } else if const { T::ARE_LISTED } {
        let mut list = tokens.list(job.input());
        list.trim();
        run_over::<WILL_RECOVER, _, _>(engine, job, || list.cursor(), sink)
    } else {
        run_over::<WILL_RECOVER, _, _>(engine, job, || tokens.lexing(job.text), sink)
    }
}

#[inline]
fn run_over<'e, const WILL_RECOVER: bool, E: Engine<'e>, C: TokenCursor>(
    engine: E,
    job: Job<'_>,
    cursor: impl Fn() -> C,
    sink: &mut impl Sink,
) -> Result<(), Option<Snapshot>> {
    let predictor = || E::Predictor::new(job.text.len(), job.limits.depth);
    let from_driver = match engine.descend(job, cursor(), sink) {
        Some(Verdict::Valid) => return Ok(()),
        Some(_) => None,
        None => {
            sink.clear();
            let Err(snapshot) = fast::run(engine, job, cursor(), sink, &mut predictor()) else {
                return Ok(());
            };
            Some(snapshot)
        }
    };
    // Recursive descent leaves no snapshot, so the table driver has to read the input again for one.
    let snapshot = || {
        from_driver.unwrap_or_else(|| {
            fast::run(engine, job, cursor(), &mut Discard, &mut predictor()).err().flatten()
        })
    };
    if const { !WILL_RECOVER } {
        return Err(snapshot());
    }
    // Without lookahead, any place well before the failure will do. With it, a choice there may have
    // looked past the error, so only the place of a snapshot is safe.
    let count = if engine.needs().chart {
        snapshot().map_or(0, |snapshot| snapshot.taken)
    } else {
        sink.token_count().saturating_sub(job.limits.strides.checkpoint)
    };
    // The tree is built again. Cutting it short would not do, since later tokens may have put labels
    // on earlier entries.
    sink.clear();
    Err((count > 0)
        .then(|| fast::run_prefix(engine, job, cursor(), sink, &mut predictor(), count))
        .flatten())
}
