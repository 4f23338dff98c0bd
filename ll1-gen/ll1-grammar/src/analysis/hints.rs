//! Warns where the rules allow two tokens in a row, but the lexer's longest match would not read
//! them as those two tokens. The grammar and its lexer go in, and each warning names the fix.
//!
//! ```text
//! A<B<C>>    '>' '>' is read as '>>'              fix: `split`
//! 1..5       INT '..' starts with the FLOAT 1.    fix: a look-ahead in FLOAT
//! ```

use super::sets::{First, Sets};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{SortedMap, TokenSet, words};
use crate::bnf::{Bnf, Symbol};
use crate::grammar::{Grammar, Matcher, TokenId};
use crate::lexer::Lexer;

/// What can follow a token in the rules.
struct Followers {
    tokens: TokenSet,
    /// Whether the token can end a production that starts with another symbol, as a closing bracket
    /// does.
    closes: bool,
}

/// The followers of each `wanted` token that a reachable rule uses.
fn find_followers(bnf: &Bnf, wanted: &TokenSet) -> SortedMap<TokenId, Followers> {
    let (sets, reachable, mut found) = (Sets::of_keywords(bnf), bnf.reachable(), SortedMap::new());
    for ((owner, _), production) in bnf.productions().filter(|((owner, _), _)| reachable[*owner]) {
        let mut after = First::empty(bnf);
        for (at, &symbol) in production.symbols.iter().enumerate().rev() {
            if let Symbol::Terminal(terminal) = symbol
                && wanted.contains(bnf.terminals[terminal].token.0)
            {
                let followers = found
                    .entry(bnf.terminals[terminal].token)
                    .or_insert_with(|| Followers { tokens: bnf.no_tokens(), closes: false });
                followers.tokens |= &after.tokens;
                if after.is_nullable {
                    followers.tokens |= &sets.follow[owner];
                    followers.closes |= at > 0;
                }
            }
            sets.prepend(&[symbol], &mut after);
        }
    }
    found
}

/// Warns of tokens that the lexer runs together, where `split` or a look-ahead is clearly the fix.
pub fn run_together(grammar: &Grammar, lexer: &Lexer, bnf: &Bnf, diagnostics: &mut Diagnostics) {
    let literals: SortedMap<&str, TokenId> =
        grammar.token_ids().filter_map(|id| Some((grammar.tokens[id].literal()?, id))).collect();
    let doubled = |text: &str| {
        literals
            .get(text.repeat(2).as_str())
            .copied()
            .filter(|&double| !grammar.tokens[double].skipped)
    };
    let is_wanted = |id: &TokenId| match &grammar.tokens[*id].matcher {
        Matcher::Literal(text) => doubled(text).is_some(),
        matcher => matches!(matcher, Matcher::Pattern(_)),
    };
    for (id, followers) in find_followers(bnf, &grammar.set(grammar.token_ids().filter(is_wanted)))
    {
        match grammar.tokens[id].literal() {
            Some(text) if followers.closes && followers.tokens.contains(id.0) => {
                diagnostics.0.extend(
                    doubled(text).and_then(|double| {
                        split_hint(grammar, lexer, id, double, &followers.tokens)
                    }),
                );
            }
            Some(_) => {}
            None => diagnostics.0.extend(
                followers
                    .tokens
                    .ones()
                    .find_map(|next| look_ahead_hint(grammar, lexer, id, TokenId(next))),
            ),
        }
    }
}

/// The warning for a `closer` such as `'>'` that can come twice in a row, which the lexer reads as
/// the literal `double`, `'>>'`. `next` holds the tokens that can follow `closer`.
fn split_hint(
    grammar: &Grammar,
    lexer: &Lexer,
    closer: TokenId,
    double: TokenId,
    next: &TokenSet,
) -> Option<Diagnostic> {
    let (text, token) = (grammar.tokens[closer].literal()?, &grammar.tokens[double]);
    let always_compete = (0..lexer.contexts.count()).all(|context| {
        !lexer.contexts.allows(context, closer) || lexer.contexts.allows(context, double)
    });
    if token.split.is_some()
        || token.contextual.is_some()
        || token.allows_loss
        || !always_compete
        || text.starts_with(char::is_alphanumeric)
    {
        return None;
    }
    // The literals to split are repeats of the closer, perhaps with a follower at the end: `'>>'`,
    // `'>>>'` and `'>>='`.
    let is_run = |literal: &&str| {
        let tail = literal.trim_start_matches(text);
        literal.len() > text.len()
            && tail != *literal
            && (tail.is_empty()
                || next.ones().any(|follower| grammar.tokens[follower].literal() == Some(tail)))
    };
    let runs: Vec<&str> = grammar
        .tokens
        .iter()
        .filter(|token| !token.skipped)
        .filter_map(|token| token.literal())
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

/// The warning for a `token` and the literal `next`, if another pattern matches the token's text
/// and a part of the literal. In `1..5`, the lexer reads `1.` and is left in the middle of `'..'`.
fn look_ahead_hint(
    grammar: &Grammar,
    lexer: &Lexer,
    token: TokenId,
    next: TokenId,
) -> Option<Diagnostic> {
    let literal = grammar.tokens[next].literal().filter(|text| {
        text.len() > 1 && text.starts_with(|c: char| c.is_ascii_punctuation() && c != '_')
    })?;
    let example = lexer.example(grammar, token)?;
    let context = (0..lexer.contexts.count()).find(|&context| {
        lexer.contexts.allows(context, token) && lexer.contexts.allows(context, next)
    })?;
    let text = format!("{example}{literal}");
    let (winner, end) = lexer.dfa.longest(lexer.dfa.starts[context], &text)?;
    let winner = Some(&grammar.tokens[winner]).filter(|matched| {
        winner != token
            && matched.contextual.is_none()
            && !matched.allows_loss
            && matched.error.is_none()
            && matches!(matched.matcher, Matcher::Pattern(_))
    })?;
    let following = text[end..].chars().next().filter(|_| end > example.len())?;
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
