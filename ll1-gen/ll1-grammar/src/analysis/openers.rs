//! Finds which tokens open something that another token closes, for errors and recovery.
//!
//! The productions go in. For Lua, out come `(`, `[` and `{` with their closers, `repeat` with `until`,
//! and each of `do`, `function` and `if` with `end`. Unlike [`brackets`](super::brackets), a closer may
//! have several openers, and may stand in another rule than they do.
//!
//! Some openers and a closer belong together if every sentence has as many of the openers as of the
//! closer, and never more closers than openers so far. That holds if the shortest sentence is balanced,
//! and each production changes the balance as much as its nonterminal's shortest sentence does. So the
//! search works on those *differences* between two sentences.

use super::shortest::Shortest;
use crate::base::Arrange;
use crate::bnf::{Bnf, Production, Symbol};
use crate::grammar::{Grammar, TokenId};

/// A grammar in which a shortest sentence is longer than this gets no openers.
const MAX_SENTENCE: u64 = 1000;
/// How many sets of openers are tried for one closer.
const MAX_TRIES: usize = 100;
/// How many more closers than openers a rule may have read at some point. `funcbody` in Lua has one.
const MAX_UNOPENED: i32 = 4;

/// How many more of each token one sentence has than another, in the order of their first use.
type Difference = Vec<(TokenId, i32)>;

fn difference(sentence: &[TokenId], other: &[TokenId]) -> Difference {
    let mut counts = Difference::new();
    let signed = sentence.iter().map(|&token| (token, 1));
    for (token, sign) in signed.chain(other.iter().map(|&token| (token, -1))) {
        match counts.iter_mut().find(|(known, _)| *known == token) {
            Some((_, count)) => *count += sign,
            None => counts.push((token, sign)),
        }
    }
    counts.retain(|&(_, count)| count != 0);
    counts
}

/// A closer, and the openers that have been found for it.
struct Family {
    openers: Vec<TokenId>,
    closer: TokenId,
}

impl Family {
    fn weight(&self, token: TokenId) -> i32 {
        i32::from(self.openers.contains(&token)) - i32::from(token == self.closer)
    }

    /// Adds openers for which `may_open` holds until all `differences` are balanced, if that can be.
    fn balance(
        &mut self,
        differences: &[Difference],
        may_open: &dyn Fn(TokenId) -> bool,
        tries: &mut usize,
    ) -> bool {
        let cures = |difference: &Difference| {
            let sum: i32 =
                difference.iter().map(|&(token, count)| count * self.weight(token)).sum();
            let helps = difference.iter().filter(|&&(token, count)| {
                count * sum < 0 && self.weight(token) == 0 && may_open(token)
            });
            (sum != 0).then(|| helps.map(|&(token, _)| token).collect::<Vec<_>>())
        };
        let Some(cures) = differences.iter().filter_map(cures).min_by_key(Vec::len) else {
            return true;
        };
        cures.into_iter().any(|opener| {
            *tries += 1;
            self.openers.push(opener);
            let is_balanced = *tries <= MAX_TRIES && self.balance(differences, may_open, tries);
            self.openers.pop_if(|_| !is_balanced);
            is_balanced
        })
    }

    /// Whether no closer ever comes before its opener. `sentences` has a sentence of each nonterminal.
    fn is_in_order(&self, bnf: &Bnf, sentences: &[Vec<TokenId>]) -> bool {
        let balance = |sentence: &Vec<TokenId>| sentence.iter().map(|&it| self.weight(it)).sum();
        let balances: Vec<i32> = sentences.iter().map(balance).collect();
        // For each nonterminal, the lowest that the balance gets inside it.
        let (mut lowest, mut has_changed) = (vec![0; balances.len()], true);
        while std::mem::take(&mut has_changed) {
            for ((id, _), production) in bnf.productions() {
                let (mut sum, before) = (0, lowest[id]);
                for &symbol in &production.symbols {
                    let (low, change) = match symbol {
                        Symbol::Nonterminal(inner) => (lowest[inner], balances[inner]),
                        Symbol::Terminal(it) => [self.weight(bnf.terminals[it].token); 2].into(),
                        _ => (0, 0),
                    };
                    (lowest[id], sum) = (lowest[id].min(sum + low), sum + change);
                }
                has_changed |= lowest[id] < before;
                if lowest[id] < -MAX_UNOPENED {
                    return false;
                }
            }
        }
        bnf.starts.iter().all(|&start| lowest[start] == 0)
    }
}

/// For each token, whether it could be an opener or a closer: it is a literal, it is never taken as
/// another token, and no other token is taken as it.
fn candidates(grammar: &Grammar, bnf: &Bnf) -> Vec<bool> {
    let mut all: Vec<bool> = grammar.tokens.iter().map(|token| token.literal().is_some()).collect();
    for terminal in &bnf.terminals {
        for other in terminal.accepts.ones().map(|kind| bnf.plain(TokenId(kind))) {
            all[other] &= other == terminal.token;
            all[terminal.token] &= other == terminal.token;
        }
    }
    all
}

/// Rules out each token that is alone in a difference, since nothing could balance it.
fn rule_out_lone_tokens(differences: &mut Vec<Difference>, is_candidate: &mut [bool]) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        differences.retain_mut(|difference| {
            difference.retain(|&(token, _)| is_candidate[token.0]);
            if let [(lone, _)] = difference[..] {
                (is_candidate[lone.0], has_changed) = (false, true);
            }
            difference.len() > 1
        });
    }
}

/// Whether a reader would take two literals for a pair: two words, or two signs of which one looks
/// like a bracket. In `'let' NAME '=' value ';'`, no two are.
fn look_like_a_pair(opener: &str, closer: &str) -> bool {
    let is_word = |text: &str| text.contains(char::is_alphabetic);
    let is_bracket = |c: char| "()[]{}<>".contains(c) || !c.is_ascii();
    is_word(opener) == is_word(closer)
        && (is_word(opener) || opener.contains(is_bracket) || closer.contains(is_bracket))
}

/// For each token, its closer if it is an opener.
pub fn closers(grammar: &Grammar, bnf: &Bnf) -> Vec<Option<TokenId>> {
    let (shortest, mut closers) = (Shortest::new(bnf), vec![None; grammar.tokens.len()]);
    if !bnf.ids().all(|id| shortest.of(id).is_none_or(|size| size.tokens <= MAX_SENTENCE)) {
        return closers;
    }
    let sentence = |symbols: &[Symbol]| -> Vec<TokenId> {
        shortest.sentence(bnf, symbols).into_iter().map(|kind| bnf.plain(kind)).collect()
    };
    let sentences: Vec<_> = bnf.ids().map(|id| sentence(&[Symbol::Nonterminal(id)])).collect();
    let mut differences: Vec<Difference> = (bnf.productions())
        .filter(|(_, production)| shortest.of_all(&production.symbols).is_some())
        .map(|((id, _), production)| difference(&sentence(&production.symbols), &sentences[id]))
        .chain(bnf.starts.iter().map(|&start| difference(&sentences[start], &[])))
        .collect();
    let mut is_free = candidates(grammar, bnf);
    rule_out_lone_tokens(&mut differences, &mut is_free);

    // A token that ends a production gets the first pick, so that `if` goes with `end` and not `then`.
    let last_token = |(_, production): (_, &Production)| match production
        .symbols
        .iter()
        .rfind(|symbol| !symbol.is_action())?
    {
        Symbol::Terminal(terminal) => Some(bnf.terminals[*terminal].token),
        _ => None,
    };
    let ends_production = grammar.set(bnf.productions().filter_map(last_token));
    let mut order: Vec<TokenId> = grammar.token_ids().collect();
    order.arrange_by_key(|token| (!ends_production.contains(token.0), *token));
    let text = |token: TokenId| grammar.tokens[token].literal().unwrap_or_default();
    for closer in order {
        let may_open =
            |token: TokenId| is_free[token] && look_like_a_pair(text(token), text(closer));
        let mut family = Family { openers: Vec::new(), closer };
        if is_free[closer]
            && family.balance(&differences, &may_open, &mut 0)
            && family.is_in_order(bnf, &sentences)
        {
            is_free[closer] = false;
            for opener in family.openers {
                (is_free[opener], closers[opener]) = (false, Some(closer));
            }
        }
    }
    closers
}
