//! Under `lookahead = "any"`: looking for inputs that have two trees.
//!
//! Two trees part at a choice that is made at run time. So inputs are made that pass through each way of
//! each such choice, and the parser is asked for their forks. What is found is certain, and finding
//! nothing proves nothing.

use fastrand::Rng;
use ll1_runtime::Options;
use ll1_runtime::tooling::Interpreted;
use ll1_runtime::v2::token;

use super::difference::{Second, second};
use super::{Between, example};
use crate::analysis::surroundings::{Finder, Surroundings};
use crate::analysis::{random, sets::Sets, shortest::Shortest};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fix};
use crate::base::{Arrange, SortedMap};
use crate::bnf::Bnf;
use crate::grammar::{Grammar, RuleId, TokenId};
use crate::ir::SiteId;
use crate::lexer::Lexer;
use crate::rewrite::factor::Site;

/// How many of a choice's tokens are tried, and how many random inputs for each way.
const TOKENS: usize = 2;
const SAMPLES: u64 = 6;
/// A longer input is not tried.
const MAX_LENGTH: usize = 200;
/// Past this many choices, only those of the first are looked at.
const MAX_SITES: usize = 400;

/// A parser and its choices.
pub struct Subject<'a> {
    /// The grammar.
    pub grammar: &'a Grammar,
    /// Its lexer.
    pub lexer: &'a Lexer,
    /// Its productions, without left recursion.
    pub bnf: &'a Bnf,
    /// The choices, in those productions and as written.
    pub sites: (&'a [Site], &'a [Between]),
    /// The address of each choice.
    pub choices: &'a [(u32, SiteId)],
    /// The parser of each start rule.
    pub parsers: Vec<Interpreted<'a>>,
}

/// An input with two trees.
struct Witness {
    site: SiteId,
    input: Vec<TokenId>,
    trees: String,
}

impl Subject<'_> {
    /// Warns of each rule in which order is seen to pick a tree, unless `ordered` lists it.
    pub fn report(&self, diagnostics: &mut Diagnostics) {
        let (sets, mut found) = (Sets::new(self.bnf), SortedMap::new());
        self.search(&sets, &Shortest::new(self.bnf), &mut found);
        if !self.bnf.guards.is_empty() {
            self.search(&sets, &Shortest::shunning_predicates(self.bnf), &mut found);
        }
        found.into_values().for_each(|witness| diagnostics.push(self.warning(&witness)));
    }

    /// Adds a witness for each rule that it finds one for.
    fn search(&self, sets: &Sets, shortest: &Shortest, found: &mut SortedMap<RuleId, Witness>) {
        let (mut finders, mut rng) = (SortedMap::new(), Rng::with_seed(0));
        let unordered = self.sites.0.iter().zip(self.sites.1).filter(|(_, own)| !own.is_ordered);
        for (site, between) in unordered.take(MAX_SITES) {
            for token in site.tokens.ones().take(TOKENS).map(TokenId) {
                if found.contains_key(&between.rule) {
                    break;
                }
                let finder = finders
                    .entry(token)
                    .or_insert_with(|| Finder::new(self.bnf, sets, shortest, token));
                let mut middles = Vec::new();
                for symbols in site.productions.iter().map(|&id| &self.bnf.production(id).symbols) {
                    middles.push(finder.starting(symbols).unwrap_or_default());
                    middles.extend((1..=SAMPLES).map(|spare| {
                        random::sentence(self.bnf, shortest, symbols, spare, &mut rng)
                    }));
                }
                middles.retain(|own| !own.is_empty() || sets.nullable[site.productions[0].0]);
                middles.arrange_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
                middles.dedup();
                for context in [false, true]
                    .map(|followed| finder.surroundings(site.productions[0].0, followed))
                    .iter()
                    .flatten()
                {
                    middles.iter().for_each(|middle| _ = self.examine(context, middle, found));
                }
            }
        }
    }

    /// Parses one input, and keeps it for each rule that it is the shortest witness of.
    fn examine(
        &self,
        context: &Surroundings,
        middle: &[TokenId],
        found: &mut SortedMap<RuleId, Witness>,
    ) -> Option<()> {
        let input = [&context.before, middle, &context.after].concat();
        let input = self.grammar.with_whole_splits(input).filter(|own| own.len() <= MAX_LENGTH)?;
        let (mut text, mut tokens) = (String::new(), Vec::new());
        for (id, word) in input.iter().zip(example::texts(self.grammar, self.lexer, &input)) {
            tokens.push((token(id.0 as u16), text.len()..text.len() + word.len()));
            text += &word;
        }
        let parser = self.parsers[self.bnf.starts.iter().position(|&own| own == context.start)?];
        let parse = |turns: &[usize]| parser.forks(&text, Some(&tokens), turns, &Options::new());
        let first = parse(&[])?;
        for (index, fork) in first.1.iter().enumerate() {
            let &(_, site) = self.choices.iter().find(|(address, _)| *address == fork.address)?;
            let Between { rule, is_ordered, .. } = self.sites.1[site.0];
            if !is_ordered
                && found.get(&rule).is_none_or(|known| known.input.len() > input.len())
                && let Second::Tree(trees) = second(&first, index, parse)
            {
                found.insert(rule, Witness { site, input: input.clone(), trees });
            }
        }
        Some(())
    }

    fn warning(&self, Witness { site, input, trees }: &Witness) -> Diagnostic {
        let between = &self.sites.1[site.0];
        let (name, input) =
            (self.grammar.name(between.rule), example::quoted(self.grammar, self.lexer, input));
        let mut spans = between.spans.clone();
        spans.dedup();
        let label = if spans.len() == 1 {
            "going on with this comes before stopping"
        } else {
            "this is tried first"
        };
        let warning =
            Diagnostic::warning(format!("`{name}` is ambiguous, and order picks the tree"))
                .label(spans[0], label);
        spans[1..]
            .iter()
            .fold(warning, |warning, &span| warning.label(span, "and then this"))
            .note(format!("{input} has two trees, of which the first wins:\n{trees}"))
            .fix(Fix::List("ordered", name.into()))
            .help(format!("if that is meant, add `ordered = [{name:?}]` to `[grammar]`"))
    }
}
