//! A general parser for any context-free grammar, to hold the generator against.
//!
//! It is a chart parser that runs on all short inputs at once: each rule's chart maps a sentence
//! to its trees, and grows from the others' until none changes. It rewrites nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::model::{Expr, Grammar, NAME};

/// A chart keeps this many trees of one sentence, so that it is finite for any grammar.
pub const MAX_TREES: usize = 4;

/// A tree of the grammar as written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tree {
    /// A token, as the grammar has it. A soft keyword that is read as a name is [`NAME`].
    Token(char),
    /// A rule and its children.
    Node(usize, Rc<Forest>),
}

/// Children in order, each with its label.
pub type Forest = Vec<(Option<char>, Tree)>;

/// Sentences and their trees.
pub type Chart = BTreeMap<String, BTreeSet<Forest>>;

/// What a chart holds.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// Sentences up to the length, with trees.
    Trees,
    /// All sentences, cut off at the length, without.
    Starts,
}

struct Parser<'a> {
    grammar: &'a Grammar,
    length: usize,
    goal: Goal,
    charts: Vec<Chart>,
}

/// Every sentence of up to `length` tokens, with its trees.
pub fn trees(grammar: &Grammar, length: usize) -> Chart {
    Parser { grammar, length, goal: Goal::Trees, charts: Vec::new() }.run()
}

/// Every sentence, cut off after `length` tokens.
pub fn starts(grammar: &Grammar, length: usize) -> BTreeSet<String> {
    Parser { grammar, length, goal: Goal::Starts, charts: Vec::new() }.run().into_keys().collect()
}

fn add(chart: &mut Chart, sentence: &str, forests: impl IntoIterator<Item = Forest>) {
    let known = chart.entry(sentence.into()).or_default();
    for forest in forests {
        if known.len() < MAX_TREES {
            known.insert(forest);
        }
    }
}

fn union(mut chart: Chart, other: Chart) -> Chart {
    other.into_iter().for_each(|(sentence, forests)| add(&mut chart, &sentence, forests));
    chart
}

fn map(chart: Chart, change: impl Fn(Forest) -> Forest) -> Chart {
    let entry =
        |(text, forests): (_, BTreeSet<_>)| (text, forests.into_iter().map(&change).collect());
    chart.into_iter().map(entry).collect()
}

fn empty() -> Chart {
    Chart::from([(String::new(), BTreeSet::from([Vec::new()]))])
}

impl Parser<'_> {
    fn run(mut self) -> Chart {
        self.charts = vec![Chart::new(); self.grammar.rules.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (rule, (name, body)) in self.grammar.rules.iter().enumerate() {
                let mut chart = self.chart(body);
                if !name.starts_with('_') && self.goal == Goal::Trees {
                    chart =
                        map(chart, |children| vec![(None, Tree::Node(rule, Rc::new(children)))]);
                }
                let grown = union(self.charts[rule].clone(), chart);
                changed |= grown != self.charts[rule];
                self.charts[rule] = grown;
            }
        }
        self.charts.swap_remove(0)
    }

    fn then(&self, left: &Chart, right: &Chart) -> Chart {
        let mut chart = Chart::new();
        for (a, firsts) in left {
            for (b, seconds) in right {
                if self.goal == Goal::Starts {
                    add(&mut chart, &(a.clone() + &b[..b.len().min(self.length - a.len())]), []);
                    if a.len() == self.length {
                        break;
                    }
                } else if a.len() + b.len() <= self.length {
                    let pairs = firsts
                        .iter()
                        .flat_map(|x| seconds.iter().map(move |y| [&x[..], y].concat()));
                    add(&mut chart, &(a.clone() + b), pairs);
                }
            }
        }
        chart
    }

    fn repeat(&self, item: &Chart, least: usize, most: Option<usize>) -> Chart {
        let mut chart = (0..least).fold(empty(), |chart, _| self.then(&chart, item));
        for _ in least..most.unwrap_or(usize::MAX) {
            let grown = union(chart.clone(), self.then(&chart, item));
            if std::mem::replace(&mut chart, grown) == chart {
                break;
            }
        }
        chart
    }

    fn chart(&self, expr: &Expr) -> Chart {
        match expr {
            Expr::Token(token) => {
                let soft = (self.grammar.soft && *token == NAME).then_some('a');
                let trees = BTreeSet::from([vec![(None, Tree::Token(*token))]]);
                soft.into_iter().chain([*token]).map(|text| (text.into(), trees.clone())).collect()
            }
            Expr::Guard(..) => unreachable!("a chart does not know what comes next"),
            Expr::Rule(rule) => self.charts[*rule].clone(),
            Expr::Sequence(parts) => {
                parts.iter().fold(empty(), |chart, part| self.then(&chart, &self.chart(part)))
            }
            Expr::Choice(parts) => {
                parts.iter().map(|part| self.chart(part)).fold(Chart::new(), union)
            }
            Expr::Repeat(item, least, most) => self.repeat(&self.chart(item), *least, *most),
            Expr::Separated(item, separator, trailing) => {
                let (item, separator) = (self.chart(item), self.chart(separator));
                let list = self.then(&item, &self.repeat(&self.then(&separator, &item), 0, None));
                self.then(&list, &self.repeat(&separator, 0, Some(usize::from(*trailing))))
            }
            Expr::Label(label, item) => map(self.chart(item), |children| {
                children.into_iter().map(|(_, tree)| (Some(*label), tree)).collect()
            }),
        }
    }
}

/// Every text of up to `length` characters of `alphabet`.
pub fn inputs(alphabet: &[char], length: usize) -> Vec<String> {
    let mut all = vec![String::new()];
    for index in 0.. {
        if all[index].chars().count() == length {
            break;
        }
        all.extend(alphabet.iter().map(|c| format!("{}{c}", all[index])).collect::<Vec<_>>());
    }
    all
}
