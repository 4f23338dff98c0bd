//! Builds the lexer: a grammar's tokens go in, and a [`Lexer`] with one minimal DFA comes out.
//!
//! ```text
//! NAME = '[a-z]+'        DFA:       [a-z]+ accepts NAME, and = accepts '='
//! s = 'let' NAME '='     keywords:  a NAME with the text "let" is 'let'
//! ```
//!
//! Keywords stay out of the DFA. If a pattern such as `NAME` matches a literal anyway, the literal
//! is looked up after the pattern has matched. So the DFA stays small, and a name is read by one
//! byte scan.
//!
//! The steps, in order:
//!
//! - `pattern`, `alternatives` and `marks` parse the regular expressions.
//! - `keywords` picks the literals to look up, with the help of a first DFA of the patterns alone.
//! - `contexts` works out which tokens are candidates in which mode, and after which token.
//! - `contextual` adds the start states that contextual tokens need.
//! - `nfa`, `subsets` and `dfa` build the final DFA, with a start state for each context.
//! - `overlap` reports tokens that lose their texts to other tokens.

mod alternatives;
mod contexts;
mod contextual;
mod delimiter;
mod dfa;
mod example;
mod keywords;
mod marks;
mod model;
mod nfa;
mod outline;
mod overlap;
mod pattern;
mod subsets;

use std::sync::OnceLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Repetition};

pub use contexts::{Contexts, Interpretations};
pub use contextual::{Candidates, Contextual, tie_order};
pub use delimiter::Delimiter;
pub use dfa::{ByteRanges, Dfa, Run, byte_ranges};
pub use model::Lexer;
pub use nfa::{Nfa, State as NfaState};

use crate::base::SortedMap;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::grammar::{Grammar, MAIN, Matcher, Token, TokenId};
use alternatives::{Alternative, Paths};
use keywords::Literals;
use pattern::Fragments;
use subsets::Determinised;

/// The limit on contexts, each of which needs a start state. Their number is a product: modes,
/// times the sets of tokens that `after` and `not_after` can rule out, times two for whether a line
/// starts.
const MAX_CONTEXTS: usize = 10_000;

/// Every top-level alternative of every pattern, with the token that it matches.
type Patterns = Vec<(TokenId, Alternative)>;

/// Builds the lexer, unless a token has an error.
pub fn build(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<Lexer> {
    let errors = diagnostics.errors();
    let mut compiled = compile_patterns(grammar, diagnostics);
    if diagnostics.errors() > errors {
        return None;
    }
    contexts::check_modes(grammar, diagnostics);
    let modes = contexts::membership(grammar);
    let patterns_only = automaton(
        grammar,
        &mut compiled,
        modes.len(),
        &|mode, token, _| modes[mode][token],
        diagnostics,
    )?;
    // The tokens with a `^`, which match only at the start of a line.
    let anchored = grammar.set(
        (compiled.patterns.iter())
            .filter(|(_, alternative)| alternative.needs_line_start)
            .map(|&(token, _)| token),
    );
    let is_conditional =
        |token: TokenId| anchored.contains(token.0) || !grammar.tokens[token].condition.is_none();
    let Literals { keywords, others, interpretations } =
        keywords::classify(grammar, &patterns_only, &is_conditional, diagnostics);
    compiled
        .patterns
        .extend(others.into_iter().map(|token| (token, literal_pattern(grammar, token))));
    // A grammar without `[skip]` has an implicit last token that skips white space.
    if matches!(grammar.tokens.last()?.matcher, Matcher::Whitespace) {
        let literals = || {
            grammar
                .token_ids()
                .filter(|&id| modes[MAIN][id])
                .filter_map(|id| grammar.tokens[id].literal())
        };
        let starts_token = |c: char| {
            patterns_only.dfa.step(patterns_only.dfa.starts[MAIN], c) != 0
                || literals().any(|text| text.starts_with(c))
        };
        compiled
            .patterns
            .push((TokenId(grammar.tokens.len() - 1), whitespace_pattern(starts_token)));
    }

    let contexts = Contexts::new(grammar, &interpretations);
    if contexts.count() > MAX_CONTEXTS {
        let error = Diagnostic::error(
            "the lexer is too large: modes, `after` and `not_after` combine in too many ways",
        );
        diagnostics.push(error.help("let tokens share their lists"));
        return None;
    }
    let nested: Vec<TokenId> = compiled
        .delimiters
        .iter()
        .filter(|(_, delimiter)| delimiter.nested.is_some())
        .map(|(&token, _)| token)
        .collect();
    // The start states of the contexts come first. Then each nested token has two start states that
    // match only its opener. In both groups, odd indices are for the start of a line. Last come
    // those for contextual tokens.
    let contextual = Contextual::new(grammar, contexts.count() + 2 * nested.len());
    let is_active = |start: usize, token: TokenId, alternative: &Alternative| {
        let (start, is_tried) = contextual.tries(grammar, start, token).unwrap_or((start, true));
        let is_candidate = start
            .checked_sub(contexts.count())
            .map_or_else(|| contexts.allows(start, token), |at| nested[at / 2] == token);
        is_tried && is_candidate && (start % 2 == 1 || !alternative.needs_line_start)
    };
    let determinised =
        automaton(grammar, &mut compiled, contextual.end(&contexts), &is_active, diagnostics)?;
    let dfa = determinised.dfa.minimal();
    debug_assert_eq!(dfa.starts.len(), contextual.end(&contexts));
    let Compiled { mut delimiters, recursive, .. } = compiled;
    let inner = delimiters.values_mut().filter_map(|delimiter| delimiter.nested.as_mut());
    inner
        .zip(dfa.starts[contexts.count()..].chunks(2))
        .for_each(|(nested, states)| nested.copy_from_slice(states));
    let has_state = contexts::need_state(grammar)
        || !anchored.is_clear()
        || dfa.has_guards()
        || !recursive.is_empty();
    let examples = vec![OnceLock::new(); grammar.tokens.len()];
    let lexer = Lexer {
        dfa,
        keywords,
        delimiters,
        recursive,
        interpretations,
        contexts,
        contextual,
        followers: Vec::new(),
        has_state,
        examples,
    };
    overlap::never_read(grammar, &lexer, &determinised, diagnostics);
    overlap::swallowed(grammar, &lexer, &determinised, diagnostics);
    (diagnostics.errors() == errors).then_some(lexer)
}

/// The parsed patterns, and the fields of [`Lexer`] that come straight from them.
#[derive(Default)]
struct Compiled {
    patterns: Patterns,
    delimiters: SortedMap<TokenId, Delimiter>,
    recursive: SortedMap<TokenId, (Nfa, usize)>,
}

/// Parses the pattern of each token, or the opener of a delimited token.
fn compile_patterns(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Compiled {
    let fragments = Fragments::new(grammar, diagnostics);
    let mut compiled = Compiled::default();
    for (id, token) in grammar.token_ids().zip(&grammar.tokens) {
        let (Matcher::Pattern(text) | Matcher::Delimited { open: text, .. }) = &token.matcher
        else {
            continue;
        };
        let Some(alternatives) = fragments.compile(text, token.is_longest, diagnostics) else {
            continue;
        };
        if !token.may_be_empty && alternatives.iter().any(|it| marks::matches_empty(&it.body)) {
            let error =
                Diagnostic::error(format!("`{}` can match the empty text", token.spelling()))
                    .at(text.inside());
            diagnostics.push(error.help("make it read at least one character (`+` for `*`), and put `?` after it in the rules;\nif it is to change the mode without reading, give it `empty = true`"));
        }
        if alternatives.iter().any(|alternative| marks::is_recursive(&alternative.body)) {
            match recursive_nfa((id, token), &alternatives) {
                Ok(nfa) => _ = compiled.recursive.insert(id, nfa),
                Err(error) => diagnostics.push(error.at(text.inside())),
            }
        }
        if let Matcher::Delimited { open, close, nested, by_line } = &token.matcher {
            match Delimiter::new((id, &alternatives), [open, close], *nested, *by_line) {
                Ok(delimiter) => _ = compiled.delimiters.insert(id, delimiter),
                Err(error) => diagnostics.push(error),
            }
        }
        compiled.patterns.extend(alternatives.into_iter().map(|alternative| (id, alternative)));
    }
    compiled
}

/// The NFA of a recursive token, or the error in how its `alternatives` use recursion.
fn recursive_nfa(
    (id, token): (TokenId, &Token),
    alternatives: &[Alternative],
) -> Result<(Nfa, usize), Diagnostic> {
    let refuse = |what: &str| Diagnostic::error(format!("`{}` {what}", token.spelling()));
    if matches!(token.matcher, Matcher::Delimited { .. }) {
        return Err(refuse("cannot have a recursive fragment in its `open`"));
    } else if alternatives.windows(2).any(|two| two[0].needs_line_start != two[1].needs_line_start)
    {
        return Err(refuse("is recursive, so all of its alternatives or none must have `^`"));
    }
    Nfa::recursive(id, alternatives).ok_or_else(|| refuse("makes the lexer too large"))
}

impl Compiled {
    /// Has an NFA read the repeats of `token` at run time, in place of the DFA. That can be done once,
    /// for a token with `longest`.
    fn make_shallow(&mut self, grammar: &Grammar, token: TokenId) -> Option<()> {
        let mut alternatives = Vec::new();
        for (_, alternative) in self.patterns.iter_mut().filter(|(id, _)| *id == token) {
            let Paths::All { is_shallow: is_shallow @ false, .. } = &mut alternative.paths else {
                return None;
            };
            *is_shallow = true;
            alternatives.push(alternative.clone());
        }
        let nfa = recursive_nfa((token, &grammar.tokens[token]), &alternatives).ok()?;
        self.recursive.insert(token, nfa);
        Some(())
    }
}

/// Builds a DFA with `starts` start states, or reports the token that makes the DFA too large.
/// `is_candidate` says whether an alternative of a token can match from the start state with a
/// given index.
fn automaton(
    grammar: &Grammar,
    compiled: &mut Compiled,
    starts: usize,
    is_candidate: &dyn Fn(usize, TokenId, &Alternative) -> bool,
    diagnostics: &mut Diagnostics,
) -> Option<Determinised> {
    let attempt = |patterns: &Patterns| {
        let (mut nfa, mut starts) = (Nfa::default(), vec![Vec::new(); starts]);
        for (token, alternative) in patterns {
            let first = nfa.add(*token, alternative).ok_or(*token)?;
            starts
                .iter_mut()
                .enumerate()
                .filter(|(start, _)| is_candidate(*start, *token, alternative))
                .for_each(|(_, states)| states.push(first));
        }
        subsets::determinise(grammar, &nfa, &starts)
    };
    let token = loop {
        match attempt(&compiled.patterns) {
            Ok(determinised) => return Some(determinised),
            Err(token) if compiled.make_shallow(grammar, token).is_some() => {}
            Err(token) => break &grammar.tokens[token],
        }
    };
    let error = Diagnostic::error(format!("`{}` makes the lexer too large", token.spelling()));
    diagnostics.push(
        error.at(token.span).note("the automaton would need more than 10,000 states").help(
            "avoid large counts, and counts after a repeat of the same characters \
             as in `[ab]*a[ab]{20}`; check lengths after parsing",
        ),
    );
    None
}

/// A pattern that matches any one of `characters`.
fn class(characters: impl IntoIterator<Item = char>) -> Hir {
    Hir::class(Class::Unicode(ClassUnicode::new(
        characters.into_iter().map(|c| ClassUnicodeRange::new(c, c)),
    )))
}

/// The pattern of a literal. Under `ignore_case`, ASCII letters match in both cases.
fn literal_pattern(grammar: &Grammar, token: TokenId) -> Alternative {
    let text = grammar.tokens[token].literal().unwrap_or_default();
    Alternative::plain(Hir::concat(
        text.chars().map(|c| class(keywords::cases(grammar, c))).collect(),
    ))
}

/// The pattern of the implicit skip. White space characters that start no token are skipped in
/// runs. A character that can start a token is skipped alone, so that any token that does match
/// there wins.
fn whitespace_pattern(starts_token: impl Fn(char) -> bool) -> Alternative {
    let (shared, free): (Vec<char>, Vec<char>) =
        " \t\n\r\x0B\x0C".chars().partition(|&c| starts_token(c));
    let run =
        Hir::repetition(Repetition { min: 1, max: None, greedy: true, sub: Box::new(class(free)) });
    Alternative::plain(Hir::alternation(vec![run, class(shared)]))
}
