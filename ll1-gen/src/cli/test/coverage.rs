//! Which alternatives no input has used.
//!
//! A tree does not tell that of a hidden rule, or of alternatives with no names. So the inputs are also
//! parsed with a copy of the grammar in which each alternative makes a node of its own.

use std::collections::{BTreeMap, BTreeSet};

use ll1_runtime::{LineIndex, Options};

use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::source::Source;
use crate::base::{graph, words};
use crate::grammar::{Grammar, Name};
use crate::interpreter::Interpreter;

pub(super) struct Coverage<'a> {
    grammar: &'a Grammar,
    /// The copy, for each start rule that an input has had.
    parsers: BTreeMap<Option<String>, Option<Interpreter>>,
    /// Where the used alternatives are written. The uses of a rule with parameters share that.
    used: BTreeSet<Span>,
}

fn telling(grammar: &Grammar, start: Option<&str>) -> Option<Interpreter> {
    let mut copy = grammar.clone();
    start.map(|name| copy.start_from(name)).transpose().ok()?;
    (copy.any, copy.lookahead) = (Some(Span::default()), None);
    for (index, rule) in copy.rules.iter_mut().enumerate() {
        (rule.name.text, rule.instance, rule.greedy, rule.is_ordered) =
            (index.to_string(), None, None, true);
        for (index, own) in rule.alternatives.iter_mut().enumerate() {
            own.name = Some(Name { text: index.to_string(), span: Span::default() });
        }
    }
    Interpreter::from_grammar(copy, &mut Diagnostics::default())
}

impl<'a> Coverage<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, parsers: BTreeMap::new(), used: BTreeSet::new() }
    }

    /// Notes what a valid input uses, and says whether that could be told.
    pub(super) fn add(&mut self, start: Option<&str>, text: &str) -> Option<()> {
        let parser = self
            .parsers
            .entry(start.map(String::from))
            .or_insert_with(|| telling(self.grammar, start));
        parser.as_ref()?.lend(|parser| {
            let tree = parser.parse(text, &Options::new().max_depth(usize::MAX)).ok()?;
            for node in tree.root().postorder().filter(|own| !own.is_token()) {
                let rule = &self.grammar.rules[node.name().parse::<usize>().ok()?];
                self.used.insert(
                    rule.alternatives[node.alternative()?.parse::<usize>().ok()?].body.span,
                );
            }
            Some(())
        })
    }

    /// A line for each alternative that is not used, and one that counts those that are.
    pub(super) fn report(&self, source: &Source) -> String {
        let (grammar, mut all) = (self.grammar, BTreeMap::new());
        for rule in graph::postorder(&grammar.references(), grammar.starts.iter().map(|own| own.0))
        {
            let (id, rule) = (crate::grammar::RuleId(rule), &grammar.rules[rule]);
            all.extend(
                rule.alternatives
                    .iter()
                    .enumerate()
                    .map(|(index, own)| (own.body.span, (id, index))),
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
