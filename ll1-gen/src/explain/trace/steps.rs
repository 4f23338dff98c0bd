//! Turns a finished [`Search`] into the rows of a trace.
//!
//! Depending on the method, the rows are a parser's moves, the run of a pushdown automaton, or the
//! sentential forms of a breadth-first search.

use super::derivation::form;
use super::input::{Input, Repair};
use super::search::{Configuration, Move, Search, Status};
use super::window::window;
use crate::base::words;
use crate::bnf::Symbol;
use crate::explain::cfg::{Cfg, sequence};

/// A row of a trace.
pub(super) struct Step {
    pub(super) stack: String,
    pub(super) input: String,
    pub(super) action: String,
    /// Whether the row is a failure or a repair, and so is highlighted.
    pub(super) is_trouble: bool,
}

/// Makes the rows for one search.
pub(super) struct Presenter<'a> {
    pub(super) search: &'a Search<'a>,
    pub(super) input: &'a Input,
    /// Whether the grammar has `lookahead = "any"`.
    pub(super) looks_further: bool,
}

impl Presenter<'_> {
    fn stack(&self, at: &Configuration) -> impl Iterator<Item = &str> {
        self.search.symbols(at.stack).map(|symbol| self.search.cfg.spell(symbol))
    }

    /// The row for doing `action` in the configuration `at`, once `done` repairs have been made.
    fn step(&self, at: &Configuration, done: usize, action: String, is_trouble: bool) -> Step {
        let stack = sequence(window(self.stack(at).chain(["$"])));
        Step {
            stack,
            input: sequence(window(self.input.rest(at.position, done).chain(["$"]))),
            action,
            is_trouble,
        }
    }

    /// The text for the move that led to the configuration `to`.
    fn action(&self, to: &Configuration) -> String {
        match to.by {
            Move::Expand(id) => self.search.cfg.arrow(id),
            _ => format!(
                "{} {}",
                if to.by == Move::Check { "check" } else { "match" },
                self.stack(&self.search.tried[to.parent]).next().unwrap_or_default()
            ),
        }
    }

    /// Under `lookahead = "any"`, a remark that lists the productions in the table's cell that the
    /// move from `at` to `next` did not take. Empty if there is nothing to list.
    fn other_candidates(&self, at: &Configuration, next: &Configuration) -> String {
        let (Move::Expand(taken), true) = (next.by, self.looks_further) else {
            return String::new();
        };
        let others = self
            .search
            .candidates(taken.0, self.search.token(at.position))
            .filter(|&production| production != taken);
        let others: Vec<String> =
            others.map(|production| self.search.cfg.body(production)).collect();
        if others.is_empty() {
            String::new()
        } else {
            format!(" (looking further; not {})", words::list(others, "or"))
        }
    }

    /// Why the search does not go on from `at`. `None` if it does go on.
    fn ending(&self, at: &Configuration) -> Option<String> {
        let top = self.stack(at).next().unwrap_or("the end of input");
        let found = self.input.texts.get(at.position).map_or("the end of input", String::as_str);
        let rule = self.search.top(at.stack).and_then(Symbol::nonterminal);
        Some(match (at.status, rule) {
            (Status::Open, _) => return None,
            (Status::Accepted, _) => "accept".into(),
            (Status::Stuck, Some(_)) => format!("fail: {top} has no production for {found}"),
            (Status::Stuck, None) => format!("fail: expected {top}, found {found}"),
            (Status::TooLong, _) => "drop: longer than the input".into(),
            (Status::Seen, _) => "drop: seen before".into(),
            (Status::LeftRecursive, _) => format!("stop: {top} is left-recursive"),
            (Status::Conflict, _) => {
                let all = self.search.candidates(rule?, self.search.token(at.position));
                format!("conflict: {}", words::list(all.map(|id| self.search.cfg.arrow(id)), "or"))
            }
        })
    }

    /// The row that accepts or fails in `at`, if the search does not go on from there.
    fn last_step(&self, at: &Configuration, done: usize) -> Option<Step> {
        Some(self.step(at, done, self.ending(at)?, at.status != Status::Accepted))
    }

    /// The rows for the moves that led to the last configuration. Each repair by error recovery
    /// gets a row when the parse reaches the repair's position.
    pub(super) fn predictive(&self) -> Vec<Step> {
        let (path, mut steps, mut done) = (self.search.path(), Vec::new(), 0);
        for (index, at) in path.iter().enumerate() {
            while let Some((_, repair)) =
                self.input.repairs.get(done).filter(|(before, _)| *before <= at.position)
            {
                let action = match repair {
                    Repair::Skip(text) => format!("recover: skip {text}"),
                    Repair::Insert => format!("recover: insert {}", self.input.texts[at.position]),
                };
                steps.push(self.step(at, done, action, true));
                done += 1;
            }
            steps.extend(match path.get(index + 1) {
                Some(next) => Some(self.step(
                    at,
                    done,
                    self.action(next) + &self.other_candidates(at, next),
                    false,
                )),
                None => self.last_step(at, done),
            });
        }
        steps
    }

    /// A row for every move that was tried and for every dead end. A move that does not continue
    /// from the configuration just before it is marked as a retreat.
    pub(super) fn backtracking(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, at) in self.search.tried.iter().enumerate().skip(1) {
            let retreat = if at.parent + 1 == index { "" } else { "retreat, and try " };
            steps.push(self.step(
                &self.search.tried[at.parent],
                0,
                format!("{retreat}{}", self.action(at)),
                false,
            ));
            steps.extend(self.last_step(at, 0));
        }
        steps
    }

    /// The pushdown automaton's accepting run, or no rows if there is none. A row is a
    /// configuration and the transition taken from there.
    pub(super) fn run(&self) -> Vec<Step> {
        let path = if self.search.last().status == Status::Accepted {
            self.search.path()
        } else {
            Vec::new()
        };
        let step = |(index, at): (usize, &&Configuration)| Step {
            stack: sequence(window(self.stack(at))),
            input: sequence(window(self.input.rest(at.position, 0))),
            action: match (path.get(index + 1), self.search.top(at.stack)) {
                (Some(next), Some(top)) => transition(self.search.cfg, top, next.by),
                _ => "accept".into(),
            },
            is_trouble: false,
        };
        path.iter().enumerate().map(step).collect()
    }

    /// A row for every sentential form, in the order of the search. In these rows `stack` holds the
    /// form, and `input` holds the number of the row that the form was derived from.
    pub(super) fn forms(&self) -> Vec<Step> {
        // `rows` has, for each configuration, the index in `steps` of the row that shows its form.
        let (mut steps, mut rows) = (Vec::<Step>::new(), Vec::new());
        let texts: Vec<&str> = self.input.texts.iter().map(String::as_str).collect();
        for at in &self.search.tried {
            // A match or a check makes no new form, but may show that the parent's form is accepted
            // or fails.
            if matches!(at.by, Move::Match | Move::Check) {
                rows.push(rows[at.parent]);
            } else {
                let (from, action) = match at.by {
                    Move::Start => (String::new(), "start".into()),
                    _ => (format!("{}", rows[at.parent] + 1), self.action(at)),
                };
                rows.push(steps.len());
                steps.push(Step {
                    stack: form(&texts[..at.position], self.stack(at)),
                    input: from,
                    action,
                    is_trouble: false,
                });
            }
            if let Some(ending) = self.ending(at) {
                let step = &mut steps[rows[rows.len() - 1]];
                (step.action, step.is_trouble) =
                    (format!("{}; {ending}", step.action), at.status != Status::Accepted);
            }
        }
        steps
    }
}

/// The pushdown automaton's transition for the move `by`, with `top` on top of the stack.
fn transition(cfg: &Cfg, top: Symbol, by: Move) -> String {
    match by {
        Move::Expand(id) => format!("δ(q, ε, {}) ∋ (q, {})", cfg.spell(top), cfg.body(id)),
        _ if top.is_guard() => format!("δ(q, ε, {}) ∋ (q, ε) where it holds", cfg.spell(top)),
        _ => format!("δ(q, {0}, {0}) ∋ (q, ε)", cfg.spell(top)),
    }
}

/// All transitions of the grammar's pushdown automaton, which has one state and accepts by empty
/// stack.
pub(super) fn transitions(cfg: &Cfg) -> Vec<String> {
    let productions = || cfg.shown.iter().flat_map(|&id| cfg.production_ids(id));
    let symbols = productions().flat_map(|id| &cfg.bnf.production(id).symbols);
    let terminals: std::collections::BTreeSet<Symbol> =
        symbols.copied().filter(|symbol| symbol.nonterminal().is_none()).collect();
    let expansions =
        productions().map(|id| transition(cfg, Symbol::Nonterminal(id.0), Move::Expand(id)));
    expansions
        .chain(terminals.into_iter().map(|terminal| transition(cfg, terminal, Move::Match)))
        .collect()
}
