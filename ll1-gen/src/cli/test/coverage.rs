//! `ll1-gen test --coverage`. Takes the valid inputs, and lists the grammar's alternatives that
//! none of them used.
//!
//! An ordinary tree does not show which alternative matched if the rule is hidden or its
//! alternatives have no names. So each input is parsed again with an instrumented copy of the
//! grammar, in which every alternative makes a node that is named by the indices of the rule and
//! the alternative.

use std::collections::{BTreeMap, BTreeSet};

use ll1_runtime::{LineIndex, Options};

use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::source::Source;
use crate::base::{graph, words};
use crate::grammar::{Grammar, Name};
use crate::interpreter::{self, Interpreter};

pub(super) struct Coverage<'a> {
    grammar: &'a Grammar,
    /// The instrumented parser for each start rule that an input has used, where the key `None` is
    /// the default start rule. The value is `None` if that parser could not be built.
    parsers: BTreeMap<Option<String>, Option<Interpreter>>,
    /// The spans of the alternatives that were used. All instances of a rule with parameters have
    /// the same spans, so an alternative counts as used if any instance used it.
    used: BTreeSet<Span>,
}

/// Builds a parser for a copy of `grammar` in which each rule and each alternative is named by its
/// index. The new nodes can cause conflicts, so the copy has `lookahead = "any"` and prefers the
/// earlier alternative.
fn instrumented_parser(grammar: &Grammar, start: Option<&str>) -> Option<Interpreter> {
    let mut copy = interpreter::without_conflicts(grammar);
    start.map(|name| copy.start_from(name)).transpose().ok()?;
    for (index, rule) in copy.rules.iter_mut().enumerate() {
        (rule.name.text, rule.instance) = (index.to_string(), None);
        for (index, alternative) in rule.alternatives.iter_mut().enumerate() {
            alternative.name = Some(Name { text: index.to_string(), span: Span::default() });
        }
    }
    Interpreter::from_grammar(copy, &mut Diagnostics::default())
}

impl<'a> Coverage<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar: grammar.as_written(), parsers: BTreeMap::new(), used: BTreeSet::new() }
    }

    /// Records the alternatives that a valid input uses. Returns `None` if the instrumented parser
    /// cannot be built or fails on the input.
    pub(super) fn add(&mut self, start: Option<&str>, text: &str) -> Option<()> {
        let parser = self
            .parsers
            .entry(start.map(String::from))
            .or_insert_with(|| instrumented_parser(self.grammar, start));
        parser.as_ref()?.lend(|parser| {
            let tree = parser.parse(text, &Options::new().max_depth(usize::MAX)).ok()?;
            for node in tree.root().postorder().filter(|node| !node.is_token()) {
                let rule = &self.grammar.rules[node.name().parse::<usize>().ok()?];
                self.used.insert(
                    rule.alternatives[node.alternative()?.parse::<usize>().ok()?].body.span,
                );
            }
            Some(())
        })
    }

    /// A line for each unused alternative, and a last line that counts the used alternatives. Rules
    /// that no start rule reaches are left out.
    pub(super) fn report(&self, source: &Source) -> String {
        let (grammar, mut all) = (self.grammar, BTreeMap::new());
        for rule in
            graph::postorder(&grammar.references(), grammar.starts.iter().map(|start| start.0))
        {
            let (id, rule) = (crate::grammar::RuleId(rule), &grammar.rules[rule]);
            all.extend(
                rule.alternatives
                    .iter()
                    .enumerate()
                    .map(|(index, alternative)| (alternative.body.span, (id, index))),
            );
        }
        let (count, mut text) = (all.len(), String::new());
        all.retain(|span, _| !self.used.contains(span));
        for file in &source.files {
            let lines = LineIndex::new(&source.text[file.range.clone()]);
            for (span, &(rule, index)) in
                all.iter().filter(|(span, _)| file.range.contains(&span.start))
            {
                let place = lines.position(span.start - file.range.start);
                text += &words::printable(&format!(
                    "{}:{place}: unused: {}\n",
                    file.name,
                    grammar.print_alternative(rule, index)
                ));
            }
        }
        text + &format!("{} of {count} alternatives used\n", count - all.len())
    }
}
