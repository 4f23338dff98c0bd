//! Warns of a token that swallows two tokens which a rule wants in a row, even with a space between
//! them. The grammar and its lexer go in, and each warning names `contextual` as the fix.
//!
//! ```text
//! pair = KEY '=' VALUE      with VALUE = '[^\n]+', all of `a =` is read as a VALUE
//! ```

use super::followers::followers;
use super::sets::Sets;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fix};
use crate::base::{SortedSet, words};
use crate::bnf::Bnf;
use crate::grammar::{Grammar, Matcher, TokenId};
use crate::lexer::Lexer;

/// Warns once of each token that swallows a pair at a place where the rules cannot take the token.
pub fn report(grammar: &Grammar, lexer: &Lexer, bnf: &Bnf, diagnostics: &mut Diagnostics) {
    let is_plain = |&token: &TokenId| grammar.plain(token) == token;
    let (mut all_followers, mut reported) = (None, SortedSet::new());
    for first in grammar.token_ids().filter(is_plain).filter(|&id| !grammar.tokens[id].skipped) {
        let Some(start) = lexer.example(grammar, first).map(|text| text + " ") else { continue };
        let contexts = (0..lexer.contexts.count()).filter(|&at| lexer.contexts.allows(at, first));
        let states: Vec<usize> =
            contexts.map(|context| lexer.without_contextual(context)).collect();
        let reads_on =
            |&state: &usize| start.chars().fold(state, |at, c| lexer.dfa.step(at, c)) != 0;
        if states.is_empty() || !states.iter().all(reads_on) {
            continue;
        }
        let all = all_followers.get_or_insert_with(|| followers(bnf, &Sets::new(bnf)));
        for second in all[first].ones().map(TokenId).filter(is_plain) {
            let Some(end) = lexer.example(grammar, second) else { continue };
            let text = format!("{start}{end}");
            let mut matches = states.iter().map(|&state| lexer.dfa.longest(state, &text));
            let Some((winner, length)) = matches.next().flatten() else { continue };
            let (token, known) = (&grammar.tokens[winner], grammar.known_as(winner));
            if length == text.len()
                && matches.all(|other| other == Some((winner, length)))
                && matches!(token.matcher, Matcher::Pattern(_))
                && !(token.skipped || token.allows_loss || token.error.is_some())
                && all.iter().any(|next| next.contains(first.0) && !next.contains(known.0))
                && reported.insert(winner)
            {
                diagnostics.push(warning(grammar, winner, [first, second], &text));
            }
        }
    }
}

fn warning(grammar: &Grammar, winner: TokenId, pair: [TokenId; 2], text: &str) -> Diagnostic {
    let name = grammar.tokens[winner].spelling();
    let [first, second] = pair.map(|token| grammar.tokens[token].spelling());
    Diagnostic::warning(format!(
        "`{name}` swallows {first} and {second}, which a rule wants in a row"
    ))
    .label(grammar.tokens[winner].span, format!("this matches all of {}", words::literal(text)))
    .note("the longest match wins, even where the rules cannot take it")
    .fix(Fix::List("contextual", name.clone()))
    .help(format!(
        "add `contextual = [{name:?}]` to `[grammar]`, and it is read only where it can come"
    ))
}
