//! From a grammar's tokens to one minimal automaton.
//!
//! Keywords stay out of the automaton. A word that a pattern such as `NAME` matches anyway is
//! looked up once that has matched, so the automaton is small and names are scanned in one run.

mod dfa;
mod example;
mod nfa;
mod outline;
mod overlap;
mod pattern;
mod subsets;

use std::collections::{BTreeMap, BTreeSet};

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Repetition};

pub use dfa::{ByteRanges, Dfa, Run, byte_ranges};

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::graph;
use crate::grammar::{Grammar, Matcher, Text, TokenId};
use pattern::Fragments;
use subsets::Determinised;

/// All that is needed to split text into a grammar's tokens.
#[derive(Debug)]
pub struct Lexer {
    /// The automaton.
    pub dfa: Dfa,
    /// For a pattern, the literals that are looked up after it, by length and then by text.
    pub keywords: BTreeMap<TokenId, Vec<(String, TokenId)>>,
    /// How each delimited token ends.
    pub delimiters: BTreeMap<TokenId, Delimiter>,
    /// For each soft keyword, the token that it also counts as.
    pub soft: BTreeMap<TokenId, TokenId>,
}

/// How a delimited token ends.
#[derive(Debug)]
pub struct Delimiter {
    /// The pieces of the closer, between which the opener's group goes.
    pub closer: Vec<String>,
    /// The bytes of the opener before and after its group.
    pub margins: (usize, usize),
    /// The state that matches inner openers, if they are counted.
    pub nested: Option<usize>,
}

impl Lexer {
    /// The space and the control characters that go with it, if any run of them is one skipped
    /// token that no other ASCII character extends.
    pub fn spaces(&self, grammar: &Grammar) -> Option<ByteRanges> {
        let (dfa, state) = (&self.dfa, self.dfa.step(1, ' '));
        let (Run::While(run), Some(token)) = (dfa.run(state), dfa.accepts[state]) else {
            return None;
        };
        let fits = |c: char| match dfa.step(state, c) {
            0 => dfa.step(1, c) != state,
            next => next == state && dfa.step(1, c) == state && c <= ' ',
        };
        let is_skipped = grammar.tokens[token].skipped && !self.delimiters.contains_key(&token);
        (is_skipped && ('\0'..='\x7F').all(fits)).then_some(run)
    }
}

type Patterns = Vec<(TokenId, Hir)>;

/// Builds the lexer, unless a token has an error.
pub fn build(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<Lexer> {
    let errors = diagnostics.errors();
    let (mut patterns, mut delimiters) = compile_patterns(grammar, diagnostics);
    if diagnostics.errors() > errors {
        return None;
    }
    let plain = automaton(grammar, &patterns, diagnostics)?.dfa;
    let edges = plain.edges();
    let after_loops = graph::reachable(&edges, graph::cycles(&edges).into_iter().flatten());
    let endless: BTreeSet<TokenId> = plain
        .accepts
        .iter()
        .zip(after_loops)
        .filter_map(|(token, endless)| token.filter(|_| endless))
        .collect();

    let (mut keywords, mut soft) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
    for (index, token) in grammar.tokens.iter().enumerate() {
        let (id, Some(text)) = (TokenId(index), token.literal()) else { continue };
        let names = names_matching(grammar, &plain, text);
        match (token.soft, names.iter().flatten().next()) {
            (Some(_), Some(&name)) => _ = soft.insert(id, name),
            (Some(span), None) => {
                let error =
                    Diagnostic::error(format!("{} cannot be a soft keyword", token.spelling()));
                diagnostics.push(error.label(span, "no pattern in `[tokens]` matches it"));
            }
            (None, _) => {}
        }
        match names.into_iter().collect::<Vec<_>>()[..] {
            [Some(name)] if endless.contains(&name) && !token.skipped => {
                let text = if grammar.ignore_case.is_some() {
                    text.to_ascii_lowercase()
                } else {
                    text.into()
                };
                keywords.entry(name).or_default().push((text, id));
            }
            _ => patterns.push((id, literal_pattern(grammar, text))),
        }
    }
    for words in keywords.values_mut() {
        words.sort_by(|(a, _): &(String, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    }
    if matches!(grammar.tokens.last()?.matcher, Matcher::Whitespace) {
        let starts_token = |c: char| {
            plain.step(plain.starts[0], c) != 0
                || grammar
                    .tokens
                    .iter()
                    .any(|token| token.literal().is_some_and(|text| text.starts_with(c)))
        };
        patterns.push((TokenId(grammar.tokens.len() - 1), whitespace_pattern(starts_token)));
    }

    let determinised = automaton(grammar, &patterns, diagnostics)?;
    overlap::never_read(grammar, &determinised, diagnostics);
    let dfa = determinised.dfa.minimal();
    for (start, &state) in delimiters
        .values_mut()
        .filter_map(|delimiter| delimiter.nested.as_mut())
        .zip(&dfa.starts[1..])
    {
        *start = state;
    }
    let lexer = Lexer { dfa, keywords, delimiters, soft };
    overlap::swallowed(grammar, &lexer, &determinised, diagnostics);
    (diagnostics.errors() == errors).then_some(lexer)
}

fn compile_patterns(
    grammar: &Grammar,
    diagnostics: &mut Diagnostics,
) -> (Patterns, BTreeMap<TokenId, Delimiter>) {
    let fragments = Fragments::new(grammar, diagnostics);
    let (mut patterns, mut delimiters) = (Vec::new(), BTreeMap::new());
    for (index, token) in grammar.tokens.iter().enumerate() {
        let (Matcher::Pattern(text) | Matcher::Delimited { open: text, .. }) = &token.matcher
        else {
            continue;
        };
        let Some(pattern) = fragments.compile(text, diagnostics) else { continue };
        if matches_empty(&pattern) {
            let error =
                Diagnostic::error(format!("`{}` can match the empty text", token.spelling()))
                    .at(text.inside());
            diagnostics.push(error.help(
                "make it read at least one character (`+` for `*`), and put `?` after \
                 it in the rules",
            ));
        }
        if let Matcher::Delimited { open, close, nested } = &token.matcher {
            match delimiter(&pattern, open, close, *nested) {
                Ok(delimiter) => _ = delimiters.insert(TokenId(index), delimiter),
                Err(error) => diagnostics.push(error),
            }
        }
        patterns.push((TokenId(index), pattern));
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

fn delimiter(
    pattern: &Hir,
    open: &Text,
    close: &Text,
    nested: bool,
) -> Result<Delimiter, Diagnostic> {
    let closer = pattern::closer(close)?;
    let margins = match (closer.len(), pattern::group_margins(pattern)) {
        (1, _) => (0, 0),
        _ if nested => {
            return Err(Diagnostic::error("a nested token cannot use `${1}`").at(close.inside()));
        }
        (_, Some(margins)) => margins,
        (_, None) => {
            let error = Diagnostic::error(
                "`${1}` needs an opener with one group, and a fixed length of text on \
                 each side of it",
            );
            return Err(error
                .at(open.inside())
                .help("write other groups as `(?:...)`, and move what varies into the group"));
        }
    };
    Ok(Delimiter { closer, margins, nested: nested.then_some(0) })
}

fn automaton(
    grammar: &Grammar,
    patterns: &Patterns,
    diagnostics: &mut Diagnostics,
) -> Option<Determinised> {
    let (mut nfa, mut starts) = (nfa::Nfa::default(), vec![Vec::new()]);
    let added = patterns.iter().try_for_each(|(token, pattern)| {
        let start = nfa.add(*token, pattern).ok_or(*token)?;
        starts[0].push(start);
        if matches!(grammar.tokens[*token].matcher, Matcher::Delimited { nested: true, .. }) {
            starts.push(vec![start]);
        }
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

fn cases(grammar: &Grammar, c: char) -> [char; 2] {
    if grammar.ignore_case.is_some() {
        [c.to_ascii_lowercase(), c.to_ascii_uppercase()]
    } else {
        [c, c]
    }
}

/// For each spelling of a literal, the plain token that would match all of it if the literal did
/// not.
fn names_matching(grammar: &Grammar, plain: &Dfa, text: &str) -> BTreeSet<Option<TokenId>> {
    let step = |states: BTreeSet<usize>, c: char| {
        states.iter().flat_map(|&state| cases(grammar, c).map(|c| plain.step(state, c))).collect()
    };
    let is_name = |token: &TokenId| {
        let token = &grammar.tokens[*token];
        matches!(token.matcher, Matcher::Pattern(_)) && !token.skipped && token.error.is_none()
    };
    text.chars()
        .fold(BTreeSet::from([plain.starts[0]]), step)
        .into_iter()
        .map(|state| plain.accepts[state].filter(is_name))
        .collect()
}

fn class(characters: impl IntoIterator<Item = char>) -> Hir {
    Hir::class(Class::Unicode(ClassUnicode::new(
        characters.into_iter().map(|c| ClassUnicodeRange::new(c, c)),
    )))
}

fn literal_pattern(grammar: &Grammar, text: &str) -> Hir {
    Hir::concat(text.chars().map(|c| class(cases(grammar, c))).collect())
}

/// Characters that start no token are skipped in runs. The others go one at a time, and so lose
/// to any token that does match.
fn whitespace_pattern(starts_token: impl Fn(char) -> bool) -> Hir {
    let (shared, free): (Vec<char>, Vec<char>) =
        " \t\n\r\x0B\x0C".chars().partition(|&c| starts_token(c));
    let run =
        Hir::repetition(Repetition { min: 1, max: None, greedy: true, sub: Box::new(class(free)) });
    Hir::alternation(vec![run, class(shared)])
}
