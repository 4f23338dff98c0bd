//! Turns `@space`, `@newline` and predicates over several tokens into sets of kinds.
//!
//! A grammar with such tests goes in. It comes out with the [twins](Variants) that its tests need,
//! and from then on each test is lowered to an ordinary guard.
//!
//! - `check` writes a test of the grammar as a [`Check`].
//! - [`add_twins`] finds the tokens that can come at each check, and gives twins only to those.

mod check;

use super::ebnf::Lowering;
use crate::analysis::{fields::Kinds, followers, sets::Sets};
use crate::base::TokenSet;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::bnf::Symbol;
use crate::grammar::{Check, END, Form, Gap, Grammar, MAX_LOOKAHEAD, TokenId, Variants};
use crate::lexer::Lexer;

/// The most twins that a grammar may have. Each combination of answers is a twin, so their number
/// can grow exponentially.
const MAX_TWINS: usize = 4_000;

/// Adds the twins to `grammar`, and tells `lexer` of them and of which tokens can follow which.
pub fn add_twins(
    grammar: &mut Grammar,
    kinds: &Kinds,
    lexer: &mut Lexer,
) -> Result<(), Diagnostic> {
    let needs_twins = (grammar.rules.iter().flat_map(|rule| rule.parts()))
        .any(|part| matches!(&part.form, Form::Predicate { tokens, .. } if !tokens.is_tokens()));
    if !needs_twins && !grammar.lexer_asks_parser() {
        return Ok(());
    }
    let (bnf, checks) = Lowering::new(grammar, kinds, &lexer.interpretations).with_open_checks()?;
    if let Some(open) = checks.iter().find(|open| open.check.reach() > MAX_LOOKAHEAD) {
        let error = Diagnostic::error("this predicate looks too far ahead");
        return Err(error.label(open.span, "each piece of a split literal counts as a token"));
    }
    let sets = Sets::new(&bnf);
    let followers = followers::followers(&bnf, &sets);
    let mut next_tokens = vec![bnf.no_tokens(); bnf.guards.len()];
    followers::each_symbol(&bnf, &sets, |symbol, after| {
        if let Symbol::Guard(guard) = symbol {
            next_tokens[guard.0] |= after;
        }
    });
    let mut variants: Vec<Variants> = grammar.token_ids().map(Variants::plain).collect();
    for open in &checks {
        ask(&mut variants, &followers, &open.check, &next_tokens[open.guard.0]);
    }
    find_answers(&mut variants).ok_or_else(|| too_many_twins(checks[0].span))?;
    grammar.add_twins(variants);
    lexer.steer(grammar, followers);
    Ok(())
}

/// Makes the kinds of each of `tokens` tell all that `check` depends on.
fn ask(variants: &mut [Variants], followers: &[TokenSet], check: &Check, tokens: &TokenSet) {
    for token in tokens.ones().map(TokenId) {
        let rests = Gap::ALL.map(|gap| check.rest(token, gap));
        for (gap, rest) in Gap::ALL.into_iter().zip(&rests) {
            let Variants { gaps, questions, .. } = &mut variants[token.0];
            if *rest != rests[Gap::Space as usize] && !gaps.contains(&gap) {
                gaps.push(gap);
            }
            let question = if let Check::Not(question) = rest { question } else { rest };
            // A check that passes a whole split literal can seem to pass the end of input.
            if token != END && question.value().is_none() && !questions.contains(question) {
                questions.push(question.clone());
                ask(variants, followers, question, &followers[token.0]);
            }
        }
    }
}

/// Lists the combinations of answers that each token can have, unless there are too many.
///
/// A token's answers follow from the kind of the next token. So this starts from the end of input,
/// which answers nothing, and goes on until no kind gives a new combination.
fn find_answers(variants: &mut [Variants]) -> Option<()> {
    let askers = (0..variants.len()).filter(|&token| !variants[token].questions.is_empty());
    let askers: Vec<usize> = askers.collect();
    askers.iter().for_each(|&token| variants[token].answers.clear());
    debug_assert!(!askers.contains(&END.0), "no predicate looks past the end of input");
    let mut work: Vec<(usize, usize)> = (0..variants.len())
        .filter(|token| !askers.contains(token))
        .map(|token| (token, 0))
        .collect();
    let mut twins = 0;
    while let Some((next, index)) = work.pop() {
        let next = variants[next].clone();
        for (&token, &gap) in
            askers.iter().flat_map(|token| next.gaps.iter().map(move |gap| (token, gap)))
        {
            let Variants { gaps, questions, answers, .. } = &mut variants[token];
            let given: Vec<bool> = questions
                .iter()
                .map(|asked| next.holds(asked, gap, &next.answers[index]))
                .collect();
            if !answers.contains(&given) {
                work.push((token, answers.len()));
                answers.push(given);
                twins += gaps.len();
            }
        }
        if twins > MAX_TWINS {
            return None;
        }
    }
    Some(())
}

fn too_many_twins(span: Span) -> Diagnostic {
    Diagnostic::error("the predicates over several tokens combine in too many ways")
        .label(span, "this is one of them")
        .help("shorten them, or leave the choices to `lookahead = \"any\"`")
}
