//! Neighbours that the lexer would run together, and the setting that keeps them apart.

use super::sets::{First, Sets};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{SortedMap, TokenSet, words};
use crate::bnf::{Bnf, Symbol};
use crate::grammar::{Grammar, Matcher, TokenId};
use crate::lexer::Lexer;

/// What can come after a token.
struct Neighbours {
    all: TokenSet,
    /// Whether it can close something: end a production that starts with another symbol.
    closes: bool,
}

/// The neighbours of the tokens that are `wanted`.
fn neighbours(bnf: &Bnf, wanted: &TokenSet) -> SortedMap<TokenId, Neighbours> {
    let (sets, reachable, mut found) = (Sets::of_keywords(bnf), bnf.reachable(), SortedMap::new());
    for ((owner, _), production) in bnf.productions().filter(|((owner, _), _)| reachable[*owner]) {
        let mut after = First::empty(bnf);
        for (at, &symbol) in production.symbols.iter().enumerate().rev() {
            if let Symbol::Terminal(terminal) = symbol
                && wanted.contains(bnf.terminals[terminal].token.0)
            {
                let own = found
                    .entry(bnf.terminals[terminal].token)
                    .or_insert_with(|| Neighbours { all: bnf.no_tokens(), closes: false });
                own.all |= &after.tokens;
                if after.is_nullable {
                    own.all |= &sets.follow[owner];
                    own.closes |= at > 0;
                }
            }
            sets.prepend(&[symbol], &mut after);
        }
    }
    found
}

/// Points to `split` and to look-ahead, where they are the evident cure.
pub fn run_together(grammar: &Grammar, lexer: &Lexer, bnf: &Bnf, diagnostics: &mut Diagnostics) {
    let literals: SortedMap<&str, TokenId> =
        grammar.token_ids().filter_map(|id| Some((grammar.tokens[id].literal()?, id))).collect();
    let doubled = |text: &str| {
        literals.get(text.repeat(2).as_str()).copied().filter(|&own| !grammar.tokens[own].skipped)
    };
    let is_wanted = |id: &TokenId| match &grammar.tokens[*id].matcher {
        Matcher::Literal(text) => doubled(text).is_some(),
        matcher => matches!(matcher, Matcher::Pattern(_)),
    };
    for (id, own) in neighbours(bnf, &grammar.set(grammar.token_ids().filter(is_wanted))) {
        match grammar.tokens[id].literal() {
            Some(text) if own.closes && own.all.contains(id.0) => {
                diagnostics.0.extend(
                    doubled(text)
                        .and_then(|double| split_hint(grammar, lexer, id, double, &own.all)),
                );
            }
            Some(_) => {}
            None => diagnostics.0.extend(
                own.all.ones().find_map(|next| look_ahead_hint(grammar, lexer, id, TokenId(next))),
            ),
        }
    }
}

/// For `'>'` twice, where the lexer reads `'>>'`.
fn split_hint(
    grammar: &Grammar,
    lexer: &Lexer,
    closer: TokenId,
    double: TokenId,
    next: &TokenSet,
) -> Option<Diagnostic> {
    let (text, token) = (grammar.tokens[closer].literal()?, &grammar.tokens[double]);
    let meet = (0..lexer.contexts.count())
        .all(|own| !lexer.contexts.allows(own, closer) || lexer.contexts.allows(own, double));
    if token.split.is_some()
        || token.allows_loss
        || !meet
        || text.starts_with(char::is_alphanumeric)
    {
        return None;
    }
    let is_run = |own: &&str| {
        let tail = own.trim_start_matches(text);
        own.len() > text.len()
            && tail != *own
            && (tail.is_empty()
                || next.ones().any(|own| grammar.tokens[own].literal() == Some(tail)))
    };
    let runs: Vec<&str> = grammar
        .tokens
        .iter()
        .filter(|own| !own.skipped)
        .filter_map(|own| own.literal())
        .filter(is_run)
        .collect();
    let (one, both) = (words::literal(text), token.spelling());
    let warning = Diagnostic::warning(format!(
        "a rule can need two {one} in a row, which are read as {both}"
    ))
    .label(token.span, "the longest match wins, so the input needs a space between them")
    .help(format!("add `split = {runs:?}` to `[grammar]`, and a rule can take the pieces"));
    Some(warning)
}

/// For `1..5`, where the lexer reads `1.` and is left in the middle of `'..'`.
fn look_ahead_hint(
    grammar: &Grammar,
    lexer: &Lexer,
    token: TokenId,
    next: TokenId,
) -> Option<Diagnostic> {
    let literal = grammar.tokens[next].literal().filter(|text| {
        text.len() > 1 && text.starts_with(|c: char| c.is_ascii_punctuation() && c != '_')
    })?;
    let own = lexer.example(grammar, token)?;
    let context = (0..lexer.contexts.count())
        .find(|&own| lexer.contexts.allows(own, token) && lexer.contexts.allows(own, next))?;
    let text = format!("{own}{literal}");
    let (winner, end) = lexer.dfa.longest(lexer.dfa.starts[context], &text)?;
    let winner = Some(&grammar.tokens[winner]).filter(|own| {
        winner != token
            && !own.allows_loss
            && own.error.is_none()
            && matches!(own.matcher, Matcher::Pattern(_))
    })?;
    let following = text[end..].chars().next().filter(|_| end > own.len())?;
    let (name, test) = (winner.spelling(), regex_syntax::escape(&following.to_string()));
    let warning = Diagnostic::warning(format!(
        "`{name}` takes the start of {} in `{text}`",
        grammar.tokens[next].spelling()
    ))
    .label(winner.span, format!("this matches `{}`", &text[..end]))
    .note(format!(
        "the rules allow {} there, but the longest match wins",
        grammar.tokens[token].spelling()
    ))
    .help(format!("end that alternative of the pattern with `(?!{test})`"))
    .help(format!("or, if that is meant, add `allow_loss = [{name:?}]` to `[grammar]`"));
    Some(warning)
}
