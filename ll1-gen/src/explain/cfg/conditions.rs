//! Writes sets of kinds in the notation of grammar files. The generator compiles conditions to
//! twins of tokens, and this module turns twins back into conditions.
//!
//! ```text
//! the twin of '++' after a line end           &@newline '++'
//! the twin of 'let' before a '['              'let' &'['
//! a guard that lacks only that twin           !('let' &'[')
//! ```

use std::collections::BTreeMap;

use crate::base::TokenSet;
use crate::bnf::Bnf;
use crate::grammar::{Check, END, Gap, Grammar, Matcher, TokenId, Variants};

/// What a document says if it has a token with conditions.
pub const LEGEND: &str = "A token in parentheses counts only where the conditions beside it hold.";

/// A set of gaps, with the bit `1 << gap` for each.
type Gaps = usize;
const ALL_GAPS: Gaps = 7;
/// The test for each set of gaps.
const GAP_TESTS: [&str; ALL_GAPS + 1] = [
    "&. !.",
    "!@space",
    "&@space !@newline",
    "!@newline",
    "&@newline",
    "!(&@space !@newline)",
    "&@space",
    "",
];

/// Writes conditions for one grammar.
#[derive(Clone, Copy)]
pub struct Conditions<'a> {
    /// The grammar.
    pub grammar: &'a Grammar,
    /// Its productions, which tell what each token can stand as.
    pub bnf: &'a Bnf,
}

/// `parts` as a sequence. Empty parts are left out.
fn joined(parts: [&str; 3]) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" ")
}

/// A choice of `alternatives` that can be part of a sequence.
fn group(alternatives: &[String]) -> String {
    if let [only] = alternatives { only.clone() } else { format!("({})", alternatives.join(" | ")) }
}

/// The predicate `&` or `!` on a choice of `alternatives`.
fn predicate(mark: char, alternatives: &[String]) -> String {
    match alternatives {
        [only] if !only.contains(' ') && !only.starts_with(['&', '!']) => format!("{mark}{only}"),
        _ => format!("{mark}({})", alternatives.join(" | ")),
    }
}

impl Conditions<'_> {
    /// The tokens of which `kinds` has some kind.
    pub fn plain(self, kinds: &TokenSet) -> TokenSet {
        self.grammar.set(kinds.ones().map(|kind| self.grammar.plain(TokenId(kind))))
    }

    /// Whether `kinds` has only some of the kinds of a token.
    pub fn are_needed(self, kinds: &TokenSet) -> bool {
        !self.grammar.with_twins(&self.plain(kinds)).is_subset(kinds)
    }

    /// Each token of a set. A token of which the set has only some kinds is in parentheses, with
    /// its conditions.
    pub fn list(self, kinds: &TokenSet) -> Vec<String> {
        if !self.are_needed(kinds) {
            return self.grammar.spell(kinds);
        }
        let spell = |token: TokenId| {
            let name = self.grammar.tokens[token].spelling();
            let case = |(gaps, after): (Gaps, String)| joined([GAP_TESTS[gaps], &name, &after]);
            let cases = Vec::from_iter(self.cases(token, kinds).into_iter().map(case)).join(" | ");
            if cases == name { cases } else { format!("({cases})") }
        };
        self.plain(kinds).ones().map(TokenId).map(spell).collect()
    }

    /// The part of a rule that reads a token of one of these `kinds`.
    pub(super) fn terminal(self, kinds: &TokenSet) -> String {
        let term = |((gaps, after), tokens): ((Gaps, String), TokenSet)| {
            joined([GAP_TESTS[gaps], &group(&self.names(&tokens)), &after])
        };
        group(&Vec::from_iter(self.by_case(kinds, 0).into_iter().map(term)))
    }

    /// The test that passes on the kinds in `holds`, at a place where only the tokens `next` can
    /// come. The flag says whether the test is exact: no test can tell fallback tokens apart.
    pub(super) fn guard(self, holds: &TokenSet, next: &TokenSet) -> (String, bool) {
        let all = self.grammar.with_twins(next);
        let (passing, mut failing) = (holds & &all, all.clone());
        failing.difference_with(holds);
        if failing.is_clear() || passing.is_clear() {
            return (if failing.is_clear() { "ε" } else { GAP_TESTS[0] }.into(), true);
        }
        let fallbacks = self.grammar.fallbacks().filter(|token| next.contains(token.0));
        let cases: Vec<_> = fallbacks.map(|token| self.cases(token, holds)).collect();
        let positive = match &self.alternatives(&passing, next)[..] {
            [only] if GAP_TESTS.contains(&only.as_str()) || only == "!." => only.clone(),
            alternatives => predicate('&', alternatives),
        };
        let negative = predicate('!', &self.alternatives(&failing, next));
        let shorter = if negative.len() < positive.len() { negative } else { positive };
        (shorter, cases.iter().all(|case| *case == cases[0]))
    }

    /// The operand of a predicate that matches at `kinds`, among the tokens `next`.
    fn alternatives(self, kinds: &TokenSet, next: &TokenSet) -> Vec<String> {
        let always = |token: usize| {
            let mut cases = self.cases(TokenId(token), kinds).into_iter();
            cases.find(|(_, after)| after.is_empty()).map_or(0, |(gaps, _)| gaps)
        };
        let common = next.ones().map(always).fold(ALL_GAPS, |common, gaps| common & gaps);
        let mut all = Vec::from_iter((common != 0).then(|| GAP_TESTS[common].to_string()));
        for ((gaps, after), tokens) in self.by_case(kinds, common) {
            let operands = self.operands(&tokens, next);
            match gaps == ALL_GAPS && after.is_empty() {
                true => all.extend(operands),
                false => all.push(joined([GAP_TESTS[gaps], &group(&operands), &after])),
            }
        }
        all
    }

    /// The tokens of `kinds`, grouped by their [cases](Self::cases). All tokens are taken to be in
    /// `kinds` after the gaps `covered`, which need no case.
    fn by_case(self, kinds: &TokenSet, covered: Gaps) -> BTreeMap<(Gaps, String), TokenSet> {
        let mut groups = BTreeMap::new();
        for token in self.plain(kinds).ones() {
            let cases = self.cases(TokenId(token), kinds).into_iter();
            for (gaps, after) in cases.filter(|&(gaps, _)| gaps != covered) {
                let group = groups.entry((gaps | covered, after));
                group.or_insert_with(|| self.grammar.set([])).insert(token);
            }
        }
        groups
    }

    /// The cases in which `token` has one of these `kinds`: the gaps before the token, and the test
    /// after it, which may be empty.
    fn cases(self, token: TokenId, kinds: &TokenSet) -> Vec<(Gaps, String)> {
        let (variants, mut cases) = (&self.grammar.variants[token.0], BTreeMap::new());
        for gap in Gap::ALL {
            let answers = 0..variants.answers.len();
            let wanted = answers.map(|answers| kinds.contains(variants.kind(gap, answers).0));
            *cases.entry(Vec::from_iter(wanted)).or_default() |= 1 << gap as usize;
        }
        cases.retain(|wanted, _| wanted.contains(&true));
        cases.into_iter().map(|(wanted, gaps)| (gaps, self.after(variants, &wanted))).collect()
    }

    /// The test after a token that passes for the `wanted` ones of its combinations of answers.
    fn after(self, Variants { questions, answers, .. }: &Variants, wanted: &[bool]) -> String {
        if !wanted.contains(&false) {
            return String::new();
        }
        let answered = |index: usize, is_yes: bool| {
            if is_yes { questions[index].clone() } else { !questions[index].clone() }
        };
        let rows = || answers.iter().zip(wanted);
        let mut singles = (0..questions.len()).flat_map(|index| [(index, true), (index, false)]);
        let single = singles.find(|&(index, is_yes)| {
            rows().all(|(given, &is_wanted)| (given[index] == is_yes) == is_wanted)
        });
        if let Some((index, is_yes)) = single {
            return self.test(&answered(index, is_yes));
        }
        let row = |(given, _): (&Vec<bool>, _)| {
            self.test(&Check::all((0..given.len()).map(|index| answered(index, given[index]))))
        };
        group(&Vec::from_iter(rows().filter(|(_, is_wanted)| **is_wanted).map(row)))
    }

    /// A check as a sequence of predicates.
    fn test(self, check: &Check) -> String {
        let is_negative = |check: &Check| matches!(check, Check::Not(_));
        match check {
            Check::Gap(gap) => if *gap == Gap::Newline { "&@newline" } else { "&@space" }.into(),
            Check::Not(inner) => match &**inner {
                Check::Gap(_) => self.test(inner).replace('&', "!"),
                Check::All(parts) if parts.iter().all(is_negative) => {
                    predicate('&', &self.operand(check))
                }
                _ => predicate('!', &self.operand(inner)),
            },
            Check::All(parts) if parts.iter().all(is_negative) => {
                predicate('!', &self.operand(&!check.clone()))
            }
            _ => predicate('&', &self.operand(check)),
        }
    }

    /// The alternatives of a predicate's operand that matches where `check` holds.
    fn operand(self, check: &Check) -> Vec<String> {
        match check {
            Check::Is(tokens) => {
                let all = self.grammar.set(self.grammar.token_ids());
                self.operands(&self.grammar.set(tokens.iter().copied()), &all)
            }
            Check::Next(later) => vec![format!(". {}", group(&self.operand(later)))],
            Check::Not(inner) => match &**inner {
                Check::All(parts) if parts.iter().all(|part| matches!(part, Check::Not(_))) => {
                    parts.iter().flat_map(|part| self.operand(&!part.clone())).collect()
                }
                _ => vec![self.test(check)],
            },
            Check::All(parts) => vec![match &parts[..] {
                [first @ Check::Is(_), Check::Next(later)] => {
                    [first, &**later].map(|part| group(&self.operand(part))).join(" ")
                }
                [tests @ .., last] => {
                    let tests = tests.iter().map(|part| self.test(part));
                    Vec::from_iter(tests.chain([group(&self.operand(last))])).join(" ")
                }
                [] => "ε".into(),
            }],
            Check::Gap(_) => vec![self.test(check)],
        }
    }

    /// The alternatives of a predicate's operand that match `tokens`, among the tokens `next`. A
    /// predicate cannot name a fallback token or the end of input, so those are written with `.`.
    fn operands(self, tokens: &TokenSet, next: &TokenSet) -> Vec<String> {
        let (grammar, mut named) = (self.grammar, tokens.clone());
        let mut operands = Vec::new();
        named.remove(END.0);
        if grammar.fallbacks().any(|token| tokens.contains(token.0)) {
            let is_other = |token: &TokenId| next.contains(token.0) && !tokens.contains(token.0);
            let others: Vec<TokenId> = grammar.wildcard().filter(is_other).collect();
            let names = Vec::from_iter(others.iter().map(|&id| grammar.tokens[id].spelling()));
            operands.push(if names.is_empty() {
                ".".into()
            } else {
                format!(". - {}", group(&names))
            });
            // Excluding a name also excludes the soft keywords that can stand as it.
            let mut excluded = grammar.set([]);
            others.iter().for_each(|other| excluded |= &self.bnf.terminals[other.0].accepts);
            named &= &excluded;
        }
        operands.extend(self.names(&named));
        operands.extend(tokens.contains(END.0).then(|| "!.".into()));
        operands
    }

    /// The alternatives that match `tokens`, such as `NAME - 'on'`.
    fn names(self, tokens: &TokenSet) -> Vec<String> {
        let accepts = |token: usize| &self.bnf.terminals[token].accepts;
        let is_covered = |token: usize| {
            tokens.ones().any(|other| other != token && accepts(other).contains(token))
        };
        let name = |token: usize| {
            let except = accepts(token).difference(tokens).map(TokenId);
            let is_word = |&id: &TokenId| {
                !matches!(
                    self.grammar.tokens[id].matcher,
                    Matcher::Twin { .. } | Matcher::Piece { .. }
                )
            };
            self.grammar.print_token(TokenId(token), &Vec::from_iter(except.filter(is_word)))
        };
        tokens.ones().filter(|&token| !is_covered(token)).map(name).collect()
    }
}
