//! One face for the interpreter and for generated parsers, so that their results can be compared.

use std::fmt::Write;

use ll1_gen::unstable::Lent;
use ll1_runtime::tooling::label;
use ll1_runtime::{Error, Event, Node, Options, Tree};

/// All that a parser says of one input.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    /// The tree on one line, or the first error.
    pub parsed: Result<String, Error>,
    /// The recovered tree on one line.
    pub recovered: String,
    /// The errors that recovery met.
    pub errors: Vec<Error>,
    /// The kind, span and label of each node of the recovered tree.
    details: String,
}

/// A generated parser.
pub type Engine = fn(&str) -> Outcome;

/// The [`Engine`] of a generated module.
#[macro_export]
macro_rules! engine {
    ($($module:ident)::+) => {
        |text| {
            use $($module)::+ as parser;
            let recovered = parser::parse_recovering(text);
            $crate::Outcome::new(parser::parse(text), parser::validate(text), recovered)
        }
    };
}

fn details(root: Node<'_>) -> String {
    root.postorder().fold(String::new(), |mut all, node| {
        write!(all, "{node:?}#{} ", label(node)).unwrap();
        all
    })
}

/// Whether recovery's `first` error is the `exact` one, or has moved back to an earlier line.
pub fn is_same_or_moved(text: &str, exact: Option<&Error>, first: Option<&Error>) -> bool {
    let between =
        exact.zip(first).and_then(|(it, first)| text.get(first.span().start..it.span().start));
    exact == first || between.is_some_and(|between| between.contains(['\n', '\r']))
}

impl Outcome {
    /// Gathers the results of the three entry points, and checks that they agree.
    pub fn new<R>(
        parsed: Result<Tree<'_, R>, Error>,
        verdict: Result<(), Error>,
        (tree, errors): (Tree<'_, R>, Vec<Error>),
    ) -> Self {
        let text = tree.text();
        assert_eq!(parsed.as_ref().err(), verdict.as_ref().err(), "{text:?}");
        assert!(
            is_same_or_moved(text, parsed.as_ref().err(), errors.first()),
            "{text:?}: {verdict:?} and {errors:?}"
        );
        assert!(errors.is_sorted_by_key(|error| error.span().start), "{text:?}");
        let details = details(tree.root());
        if let Ok(parsed) = &parsed {
            assert_eq!(self::details(parsed.root()), details, "{text:?}");
        }
        check_spans(tree.root(), text);
        let parsed = parsed.map(|tree| tree.to_string());
        Self { parsed, recovered: tree.to_string(), errors, details }
    }

    /// The outcome from the interpreter.
    pub fn interpreted(parser: Lent<'_>, text: &str) -> Self {
        Self::interpreted_with(parser, text, &Options::new())
    }

    /// The outcome from the interpreter, with other limits.
    pub fn interpreted_with(parser: Lent<'_>, text: &str, options: &Options) -> Self {
        let (parsed, verdict) = (parser.parse(text, options), parser.validate(text, options));
        Self::new(parsed, verdict, parser.recover(text, options))
    }
}

/// Checks that spans nest in order, and that tokens and trivia give back all of the input.
fn check_spans(root: Node<'_>, text: &str) {
    let mut reached = 0;
    for event in root.walk() {
        let edge = match event {
            Event::Enter(node) => node.span().start,
            Event::Leave(node) => node.span().end,
        };
        assert!(std::mem::replace(&mut reached, edge) <= edge, "{event:?} in {root} of {text:?}");
    }
    if let Some(last) = root.tokens().rfind(|token| !token.text().is_empty()) {
        let mut rebuilt = String::new();
        for token in root.tokens() {
            rebuilt.extend(token.leading_trivia().map(|trivia| trivia.text()));
            rebuilt += token.text();
        }
        rebuilt.extend(last.trailing_trivia().map(|trivia| trivia.text()));
        assert_eq!(rebuilt, text, "{root}");
    }
}
