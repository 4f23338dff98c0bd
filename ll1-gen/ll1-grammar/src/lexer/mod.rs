//! From a grammar's tokens to one minimal automaton.
//!
//! Keywords stay out of the automaton. A word that a pattern such as `NAME` matches anyway is
//! looked up once that has matched, so the automaton is small and names are scanned in one run.

mod alternatives;
mod contexts;
mod delimiter;
mod dfa;
mod example;
mod keywords;
mod nfa;
mod outline;
mod overlap;
mod pattern;
mod subsets;

use std::sync::OnceLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Repetition};

pub use contexts::{Contexts, StandIns};
pub use delimiter::Delimiter;
pub use dfa::{ByteRanges, Dfa, Run, byte_ranges};
pub use nfa::{Nfa, State as NfaState};

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{SortedMap, SortedSet};
use crate::grammar::{Grammar, MAIN, Matcher, TokenId};
use alternatives::Alternative;
use keywords::Literals;
use pattern::Fragments;
use subsets::Determinised;

/// Each mode has a start state for each set of tokens that `after` and `not_after` can leave.
const MAX_CONTEXTS: usize = 10_000;

/// All that is needed to split text into a grammar's tokens.
#[derive(Debug)]
pub struct Lexer {
    /// The automaton.
    pub dfa: Dfa,
    /// For a pattern, the literals that are looked up after it, by length and then by text.
    pub keywords: SortedMap<TokenId, Vec<(String, TokenId)>>,
    /// How each delimited token ends.
    pub delimiters: SortedMap<TokenId, Delimiter>,
    /// What each soft keyword, and each token with `also`, can stand as.
    pub stand_ins: StandIns,
    /// Which tokens are candidates where.
    pub contexts: Contexts,
    /// Whether reading a token takes more than the automaton and an offset.
    pub has_state: bool,
    /// Each token's [example](Lexer::example), once it has been asked for.
    examples: Vec<OnceLock<Option<String>>>,
}

impl Lexer {
    /// The start state of each context.
    pub fn starts(&self) -> &[usize] {
        &self.dfa.starts[..self.contexts.count()]
    }

    /// The space and the control characters that go with it, if any run of them is one skipped
    /// token that no other ASCII character extends.
    pub fn spaces(&self, grammar: &Grammar) -> Option<ByteRanges> {
        self.spaces_from(grammar, 1).map(|own| own.1)
    }

    /// Whether a space between tokens always starts such a run, which changes nothing for the lexer.
    pub fn skips_lone_space(&self, grammar: &Grammar) -> bool {
        let actions =
            || grammar.modes.iter().flat_map(|mode| &mode.members).filter(|own| own.1.is_some());
        let skips = SortedSet::from_iter(self.starts())
            .into_iter()
            .map(|&start| self.spaces_from(grammar, start));
        let skips: SortedSet<_> = skips.map(|own| own.map(|own| own.0)).collect();
        matches!(Vec::from_iter(skips)[..], [Some(skip)] if actions().all(|own| own.0 != skip))
    }

    fn spaces_from(&self, grammar: &Grammar, start: usize) -> Option<(TokenId, ByteRanges)> {
        let (dfa, state) = (&self.dfa, self.dfa.step(start, ' '));
        let (Run::While(run), Some(token)) = (dfa.run(state), dfa.accepts[state]) else {
            return None;
        };
        let fits = |c: char| match dfa.step(state, c) {
            0 => dfa.step(start, c) != state,
            next => next == state && dfa.step(start, c) == state && c <= ' ',
        };
        let is_skipped = grammar.tokens[token].skipped && !self.delimiters.contains_key(&token);
        (is_skipped && ('\0'..='\x7F').all(fits)).then_some((token, run))
    }
}

/// Each alternative of each token.
type Patterns = Vec<(TokenId, Alternative)>;

/// Builds the lexer, unless a token has an error.
pub fn build(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<Lexer> {
    let errors = diagnostics.errors();
    let (mut patterns, mut delimiters) = compile_patterns(grammar, diagnostics);
    if diagnostics.errors() > errors {
        return None;
    }
    contexts::check_modes(grammar, diagnostics);
    let modes = contexts::membership(grammar);
    let plain = automaton(
        grammar,
        &patterns,
        modes.len(),
        &|mode, token, _| modes[mode][token],
        diagnostics,
    )?;
    let anchored = grammar
        .set(patterns.iter().filter(|(_, own)| own.needs_line_start).map(|&(token, _)| token));
    let is_fickle =
        |token: TokenId| anchored.contains(token.0) || !grammar.tokens[token].condition.is_none();
    let Literals { keywords, others, stand_ins } =
        keywords::sort(grammar, &plain, &is_fickle, diagnostics);
    patterns.extend(others.into_iter().map(|token| (token, literal_pattern(grammar, token))));
    if matches!(grammar.tokens.last()?.matcher, Matcher::Whitespace) {
        let literals = || {
            grammar
                .token_ids()
                .filter(|&id| modes[MAIN][id])
                .filter_map(|id| grammar.tokens[id].literal())
        };
        let starts_token = |c: char| {
            plain.dfa.step(plain.dfa.starts[MAIN], c) != 0
                || literals().any(|text| text.starts_with(c))
        };
        patterns.push((TokenId(grammar.tokens.len() - 1), whitespace_pattern(starts_token)));
    }

    let contexts = Contexts::new(grammar, &stand_ins);
    if contexts.count() > MAX_CONTEXTS {
        let error = Diagnostic::error(
            "the lexer is too large: modes, `after` and `not_after` combine in too many ways",
        );
        diagnostics.push(error.help("let tokens share their lists"));
        return None;
    }
    let nested: Vec<TokenId> = delimiters
        .iter()
        .filter(|(_, own)| own.nested.is_some())
        .map(|(&token, _)| token)
        .collect();
    let starts_with = |start: usize, token: TokenId, own: &Alternative| {
        let is_candidate = start
            .checked_sub(contexts.count())
            .map_or_else(|| contexts.allows(start, token), |at| nested[at / 2] == token);
        is_candidate && (start % 2 == 1 || !own.needs_line_start)
    };
    let determinised = automaton(
        grammar,
        &patterns,
        contexts.count() + 2 * nested.len(),
        &starts_with,
        diagnostics,
    )?;
    let dfa = determinised.dfa.minimal();
    let inner = delimiters.values_mut().filter_map(|own| own.nested.as_mut());
    inner
        .zip(dfa.starts[contexts.count()..].chunks(2))
        .for_each(|(own, states)| own.copy_from_slice(states));
    let has_state = contexts::need_state(grammar) || !anchored.is_clear() || dfa.has_guards();
    let examples = vec![OnceLock::new(); grammar.tokens.len()];
    let lexer = Lexer { dfa, keywords, delimiters, stand_ins, contexts, has_state, examples };
    overlap::never_read(grammar, &lexer, &determinised, diagnostics);
    overlap::swallowed(grammar, &lexer, &determinised, diagnostics);
    (diagnostics.errors() == errors).then_some(lexer)
}

fn compile_patterns(
    grammar: &Grammar,
    diagnostics: &mut Diagnostics,
) -> (Patterns, SortedMap<TokenId, Delimiter>) {
    let fragments = Fragments::new(grammar, diagnostics);
    let (mut patterns, mut delimiters) = (Vec::new(), SortedMap::new());
    for (id, token) in grammar.token_ids().zip(&grammar.tokens) {
        let (Matcher::Pattern(text) | Matcher::Delimited { open: text, .. }) = &token.matcher
        else {
            continue;
        };
        let Some(alternatives) = fragments.compile(text, diagnostics) else { continue };
        if alternatives.iter().any(|own| matches_empty(&own.body)) {
            let error =
                Diagnostic::error(format!("`{}` can match the empty text", token.spelling()))
                    .at(text.inside());
            diagnostics.push(error.help("make it read at least one character (`+` for `*`), and put `?` after it in the rules"));
        }
        if let Matcher::Delimited { open, close, nested, by_line } = &token.matcher {
            match Delimiter::new((id, &alternatives), [open, close], *nested, *by_line) {
                Ok(delimiter) => _ = delimiters.insert(id, delimiter),
                Err(error) => diagnostics.push(error),
            }
        }
        patterns.extend(alternatives.into_iter().map(|own| (id, own)));
    }
    (patterns, delimiters)
}

/// `minimum_len` would do, but for patterns with an empty class in them, where it gives up.
fn matches_empty(pattern: &Hir) -> bool {
    use regex_syntax::hir::HirKind;
    match pattern.kind() {
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repeat) if repeat.min == 0 => true,
        HirKind::Alternation(parts) => parts.iter().any(matches_empty),
        other => other.subs().iter().all(matches_empty),
    }
}

/// The automaton with so many `starts`, each of which leads to the alternatives that it `has`.
fn automaton(
    grammar: &Grammar,
    patterns: &Patterns,
    starts: usize,
    has: &dyn Fn(usize, TokenId, &Alternative) -> bool,
    diagnostics: &mut Diagnostics,
) -> Option<Determinised> {
    let (mut nfa, mut starts) = (Nfa::default(), vec![Vec::new(); starts]);
    let added = patterns.iter().try_for_each(|(token, own)| {
        let first = nfa.add(*token, own).ok_or(*token)?;
        starts
            .iter_mut()
            .enumerate()
            .filter(|(start, _)| has(*start, *token, own))
            .for_each(|(_, states)| states.push(first));
        Ok(())
    });
    let explosion = |token: TokenId| {
        let token = &grammar.tokens[token];
        let error = Diagnostic::error(format!("`{}` makes the lexer too large", token.spelling()))
            .at(token.span);
        error.note("the automaton would need more than 10,000 states").help(
            "avoid large counts, and counts after a repeat of the same characters \
             as in `[ab]*a[ab]{20}`; check lengths after parsing",
        )
    };
    added
        .and_then(|()| subsets::determinise(grammar, &nfa, &starts))
        .map_err(|token| diagnostics.push(explosion(token)))
        .ok()
}

fn class(characters: impl IntoIterator<Item = char>) -> Hir {
    Hir::class(Class::Unicode(ClassUnicode::new(
        characters.into_iter().map(|c| ClassUnicodeRange::new(c, c)),
    )))
}

fn literal_pattern(grammar: &Grammar, token: TokenId) -> Alternative {
    let text = grammar.tokens[token].literal().unwrap_or_default();
    Alternative::plain(Hir::concat(
        text.chars().map(|c| class(keywords::cases(grammar, c))).collect(),
    ))
}

/// Characters that start no token are skipped in runs. The others go one at a time, and so lose
/// to any token that does match.
fn whitespace_pattern(starts_token: impl Fn(char) -> bool) -> Alternative {
    let (shared, free): (Vec<char>, Vec<char>) =
        " \t\n\r\x0B\x0C".chars().partition(|&c| starts_token(c));
    let run =
        Hir::repetition(Repetition { min: 1, max: None, greedy: true, sub: Box::new(class(free)) });
    Alternative::plain(Hir::alternation(vec![run, class(shared)]))
}
