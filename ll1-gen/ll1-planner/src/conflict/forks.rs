//! Looks for ambiguities under `lookahead = "any"`. The finished parser goes in, and a warning
//! comes out for each rule in which an input is found to have two trees.
//!
//! Two derivations of one input must diverge at a choice that is made at run time. So this module
//! makes inputs that go through each production of each such choice, and parses them. The parser
//! reports the *forks*: the places where more than one arm of a choice leads to a complete parse.
//!
//! Every ambiguity that is found is real, but finding none proves nothing.

use fastrand::Rng;
use ll1_runtime::Options;
use ll1_runtime::tooling::Interpreted;
use ll1_runtime::v3::token;

use super::choice::RunTimeChoice;
use super::difference::{SecondTree, second};
use super::example;
use crate::analysis::spacing::{Spacer, Word};
use crate::analysis::surroundings::{Finder, Surroundings};
use crate::analysis::{random, sets::Sets, shortest::Shortest};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fix};
use crate::base::{Arrange, SortedMap};
use crate::bnf::Bnf;
use crate::grammar::{END, Grammar, RuleId, TokenId};
use crate::ir::SiteId;
use crate::lexer::Lexer;
use crate::rewrite::factor::Site;

/// How many of a choice's next tokens are tried.
const TOKENS: usize = 2;
/// How many random inputs are tried for each token and production.
const SAMPLES: u64 = 6;
/// A longer input is not tried.
const MAX_LENGTH: usize = 200;
/// Only this many choices are examined.
const MAX_SITES: usize = 400;
/// How many inputs that the parser rejects are tried again with other gaps between their tokens.
const MAX_RESPACED: usize = 200;

/// The parser to search for ambiguities, and its choices at run time.
pub struct AmbiguitySearch<'a> {
    /// The grammar.
    pub grammar: &'a Grammar,
    /// The grammar's lexer.
    pub lexer: &'a Lexer,
    /// The grammar's productions, without left recursion.
    pub bnf: &'a Bnf,
    /// Each choice twice, at the same index: in terms of `bnf`, and in terms of the grammar as
    /// written.
    pub sites: (&'a [Site], &'a [RunTimeChoice]),
    /// The address of each instruction that makes a choice, and the choice's index in `sites`.
    pub choices: &'a [(u32, SiteId)],
    /// The parser of each start rule.
    pub parsers: Vec<Interpreted<'a>>,
}

/// An input with two trees.
struct Witness {
    site: SiteId,
    input: Vec<Word>,
    /// The parts of the two trees that differ, printed.
    trees: String,
}

impl AmbiguitySearch<'_> {
    /// Warns of each rule in which the order of the alternatives is found to decide between two
    /// trees, unless `ordered` lists the rule.
    pub fn report(&self, diagnostics: &mut Diagnostics) {
        debug_assert_eq!(self.sites.0.len(), self.sites.1.len());
        let (sets, mut found) = (Sets::new(self.bnf), SortedMap::new());
        self.search(&sets, &Shortest::new(self.bnf), &mut found);
        // The shortest inputs may fail a predicate, so try inputs that avoid predicates too.
        if !self.bnf.guards.is_empty() {
            self.search(&sets, &Shortest::shunning_predicates(self.bnf), &mut found);
        }
        found.into_values().for_each(|witness| diagnostics.push(self.warning(&witness)));
    }

    /// Adds to `found` an ambiguous input for each rule for which the search finds any.
    fn search(&self, sets: &Sets, shortest: &Shortest, found: &mut SortedMap<RuleId, Witness>) {
        let (mut finders, mut rng) = (SortedMap::new(), Rng::with_seed(0));
        let mut respacings = MAX_RESPACED;
        let unordered =
            self.sites.0.iter().zip(self.sites.1).filter(|(_, choice)| !choice.is_ordered);
        for (site, between) in unordered.take(MAX_SITES) {
            for token in site.tokens.ones().take(TOKENS).map(TokenId) {
                if found.contains_key(&self.grammar.original(between.rule)) {
                    break;
                }
                let finder = finders
                    .entry(token)
                    .or_insert_with(|| Finder::new(self.bnf, sets, shortest, token));
                // Sentences of the choice's productions, to be put into shortest surroundings.
                let mut middles = Vec::new();
                for symbols in site.productions.iter().map(|&id| &self.bnf.production(id).symbols) {
                    middles.push(finder.starting(symbols).unwrap_or_default());
                    middles.extend((1..=SAMPLES).map(|spare| {
                        random::sentence(self.bnf, shortest, symbols, spare, &mut rng)
                    }));
                }
                middles.retain(|middle| !middle.is_empty() || sets.nullable[site.productions[0].0]);
                middles.arrange_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
                middles.dedup();
                for context in [false, true]
                    .map(|followed| finder.surroundings(site.productions[0].0, followed))
                    .iter()
                    .flatten()
                {
                    middles.iter().for_each(|middle| {
                        _ = self.examine(context, middle, &mut respacings, found)
                    });
                }
            }
        }
    }

    /// Parses `middle` in its `context`, and records the ambiguities. `respacings` counts down from
    /// [`MAX_RESPACED`].
    fn examine(
        &self,
        context: &Surroundings,
        middle: &[TokenId],
        respacings: &mut usize,
        found: &mut SortedMap<RuleId, Witness>,
    ) -> Option<()> {
        let spacer = Spacer { grammar: self.grammar, lexer: self.lexer, bnf: self.bnf };
        let input = [&context.before, middle, &context.after].concat();
        let input = spacer.with_whole_splits(&input).filter(|input| input.len() <= MAX_LENGTH)?;
        let start = self.bnf.starts.iter().position(|&start| start == context.start)?;
        let mut witnesses = self.witnesses(start, &spacer.unchecked(&input), found);
        // Checking that the tokens can occur is slow, so most inputs are not checked.
        if self.grammar.is_steered() && witnesses.as_ref().is_none_or(|all| !all.is_empty()) {
            *respacings = respacings.checked_sub(usize::from(witnesses.is_none()))?;
            witnesses = self.witnesses(start, &spacer.words(context.start, &input, None)?, found);
        }
        witnesses?.into_iter().for_each(|(rule, witness)| _ = found.insert(rule, witness));
        Some(())
    }

    /// A witness for each rule in which `input` is ambiguous, unless `found` has one that is as
    /// short. `None` if the start rule with the index `start` rejects the input.
    fn witnesses(
        &self,
        start: usize,
        input: &[Word],
        found: &SortedMap<RuleId, Witness>,
    ) -> Option<SortedMap<RuleId, Witness>> {
        let (mut text, mut tokens, mut witnesses) = (String::new(), Vec::new(), SortedMap::new());
        for word in input.iter().filter(|word| word.kind != END) {
            let offset = text.len();
            text += &word.text_or_name(self.grammar);
            tokens.push((token(word.kind.0 as u16), offset..text.len()));
        }
        if self.grammar.is_steered() {
            // The kind of the last token may depend on the end of input.
            tokens.push((token(END.0 as u16), text.len()..text.len()));
        }
        let parser = self.parsers[start];
        let parse = |turns: &[usize]| parser.forks(&text, Some(&tokens), turns, &Options::new());
        let first = parse(&[])?;
        for (index, fork) in first.1.iter().enumerate() {
            let &(_, site) = self.choices.iter().find(|(address, _)| *address == fork.address)?;
            let RunTimeChoice { rule, is_ordered, .. } = self.sites.1[site.0];
            let rule = self.grammar.original(rule);
            if !is_ordered
                && found.get(&rule).is_none_or(|known| known.input.len() > input.len())
                && !witnesses.contains_key(&rule)
                && let SecondTree::Tree(trees) = second(&first, index, parse)
            {
                witnesses.insert(rule, Witness { site, input: input.to_vec(), trees });
            }
        }
        Some(witnesses)
    }

    fn warning(&self, Witness { site, input, trees }: &Witness) -> Diagnostic {
        let between = &self.sites.1[site.0];
        let (name, input) = (self.grammar.name(between.rule), example::quoted(self.grammar, input));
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
