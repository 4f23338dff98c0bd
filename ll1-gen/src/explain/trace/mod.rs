//! `ll1-gen trace`: a parse, step by step, by one of four methods.

mod derivation;
mod input;
mod search;
mod steps;

use serde::Serialize;

use super::cfg::Cfg;
use super::document::{Cell, Document, Table};
use super::table::Predictive;
use super::{Form, Workbench};
use crate::analysis::sets::Sets;
use crate::base::graph;
use crate::bnf::NonterminalId;
use crate::compile::Error;
use crate::explain::json;
use input::Input;
use search::{Fate, Order, Search};
use steps::{Presenter, Step};

/// How many symbols of a stack or of the input a row shows.
const WINDOW: usize = 24;
/// How many moves a search may make, unless told otherwise.
pub const DEFAULT_BUDGET: usize = 10_000;

/// The first few words, and a mark if there are more.
fn window<'a>(words: impl Iterator<Item = &'a str>) -> impl Iterator<Item = &'a str> {
    words.take(WINDOW + 1).enumerate().map(|(index, word)| if index < WINDOW { word } else { "…" })
}

/// How to parse.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Method {
    /// By the predictive table, of the rewritten grammar if need be
    Predictive,
    /// By recursive descent that retreats from each failure
    Backtrack,
    /// By the grammar's nondeterministic pushdown automaton
    Npda,
    /// By breadth-first search over sentential forms
    Bfs,
}

/// A parse, step by step.
pub struct Trace {
    method: Method,
    /// Whether the input is valid, if the search found out.
    pub is_accepted: Option<bool>,
    /// The errors that the predictive parser recovered from.
    pub errors: Vec<ll1_runtime::Error>,
    steps: Vec<Step>,
    transitions: Vec<String>,
    derivation: Vec<String>,
    moves: usize,
    predictive_moves: Option<usize>,
    /// Whether the predictive parser accepts the input.
    predictive_accepts: bool,
    notes: Vec<String>,
}

/// A left-recursive cycle that the start rule leads to, as `A → B → A`.
fn left_recursion(cfg: &Cfg) -> Option<String> {
    let (corners, reachable) = (Sets::new(&cfg.bnf).left_corners(&cfg.bnf), cfg.bnf.reachable());
    let first =
        graph::cycles(&corners).iter().map(|cycle| cycle[0]).filter(|&id| reachable[id]).min()?;
    let path = graph::path(&corners, first, |id| corners[id].contains(&first))?;
    Some(
        path.iter()
            .chain([&first])
            .map(|&id| cfg.name(NonterminalId(id)))
            .collect::<Vec<_>>()
            .join(" → "),
    )
}

impl Trace {
    /// Traces `text`, in at most `budget` moves.
    pub fn new(
        bench: &Workbench,
        text: &str,
        method: Method,
        budget: usize,
    ) -> Result<Self, Error> {
        let predictive = Self::predictive(bench, text, budget)?;
        let predictive_moves = predictive.is_accepted.map(|_| predictive.moves);
        if method == Method::Predictive {
            return Ok(Self { predictive_moves, ..predictive });
        }
        let (cfg, input) = (bench.cfg(Form::Written)?, Input::lexed(bench, text));
        let order =
            if method == Method::Backtrack { Order::DepthFirst } else { Order::BreadthFirst };
        let mut this =
            Self::of(bench, method, &Search::run(&cfg, &input.tokens, order, budget), &input);
        this.predictive_moves = predictive_moves;
        this.predictive_accepts = predictive.is_accepted == Some(true);
        this.notes.extend(left_recursion(&cfg).map(|cycle| {
            let outcome = if method == Method::Backtrack {
                "Backtracking would expand it for ever without reading a token.\n\
                 `ll1-gen rewrite` removes left recursion, and `--method bfs` copes with it."
            } else {
                "Its forms would grow for ever, so the search drops those longer than the input."
            };
            format!("The grammar is left-recursive: {cycle}.\n{outcome}")
        }));
        Ok(this)
    }

    fn predictive(bench: &Workbench, text: &str, budget: usize) -> Result<Self, Error> {
        let is_rewritten = bench.analysis().rewritten.is_some()
            && Predictive::new(bench, Form::Written)?.has_conflicts();
        let cfg = bench.cfg(if is_rewritten { Form::Rewritten } else { Form::Written })?;
        let (input, order) = match bench.has_parser() {
            true => (Input::recovered(bench, text, budget), Order::TableInTurn),
            false => (Input::lexed(bench, text), Order::Table),
        };
        let mut this = Self::of(
            bench,
            Method::Predictive,
            &Search::run(&cfg, &input.tokens, order, budget),
            &input,
        );
        if bench.has_parser() {
            this.is_accepted = this.is_accepted.map(|_| input.errors.is_empty());
            (this.derivation, this.errors) = (input.derivation, input.errors);
        }
        this.notes.extend(is_rewritten.then(|| "The rules are those of `ll1-gen rewrite`.".into()));
        Ok(this)
    }

    fn of(bench: &Workbench, method: Method, search: &Search<'_>, input: &Input) -> Self {
        let (presenter, fate) = (
            Presenter { search, input, looks_further: bench.grammar().any.is_some() },
            search.last().fate,
        );
        let is_open = search.is_cut_short || matches!(fate, Fate::LeftRecursive | Fate::Conflict);
        let stopped = "The search stopped at its budget of moves: raise `--max-steps`.";
        Self {
            method,
            is_accepted: (!is_open).then_some(fate == Fate::Accepted),
            errors: Vec::new(),
            steps: match method {
                Method::Predictive => presenter.predictive(),
                Method::Backtrack => presenter.backtracking(),
                Method::Npda => presenter.run(),
                Method::Bfs => presenter.forms(),
            },
            transitions: if method == Method::Npda {
                steps::transitions(search.cfg)
            } else {
                Vec::new()
            },
            derivation: if fate == Fate::Accepted {
                derivation::of_search(search)
            } else {
                Vec::new()
            },
            moves: if method == Method::Predictive {
                search.path().len()
            } else {
                search.tried.len()
            } - 1,
            predictive_moves: None,
            predictive_accepts: false,
            notes: Vec::from_iter(search.is_cut_short.then(|| stopped.into())),
        }
    }

    fn summary(&self) -> String {
        let outcome = match (self.is_accepted, self.errors.len()) {
            (None, _) => "Stopped".into(),
            (Some(true), _) => "Accepted".into(),
            (Some(false), 0) => "Rejected".into(),
            (Some(false), 1) => "Recovered from 1 error".into(),
            (Some(false), errors) => format!("Recovered from {errors} errors"),
        };
        let comparison = match (self.method, self.predictive_moves) {
            (Method::Predictive, _) => String::new(),
            (_, Some(moves)) if self.predictive_accepts => {
                format!("; the predictive parser takes {moves}")
            }
            (_, Some(moves)) => format!("; the predictive parser rejects it, in {moves}"),
            (_, None) => "; the predictive parser gets no answer".into(),
        };
        let unit = if self.moves == 1 { "move" } else { "moves" };
        self.notes
            .iter()
            .fold(format!("{outcome} after {} {unit}{comparison}.", self.moves), |all, note| {
                all + "\n" + note
            })
    }

    /// The steps for a person.
    pub fn document(&self) -> Document {
        let mut document = Document::default();
        let mut table = match self.method {
            Method::Npda => Table::new(["step", "configuration", "transition"]),
            Method::Bfs => Table::new(["step", "sentential form", "from", "action"]),
            _ => Table::new(["step", "stack", "input", "action"]),
        };
        for (number, Step { stack, input, action, is_trouble }) in (1_usize..).zip(&self.steps) {
            let state = match self.method {
                Method::Npda => vec![format!("(q, {input}, {stack})")],
                _ => vec![stack.clone(), input.clone()],
            };
            let cells = [number.to_string()].into_iter().chain(state).map(Cell::from);
            table.row(cells.chain([Cell::marked(action, *is_trouble)]));
        }
        if self.method == Method::Npda {
            document.heading("Transitions, with one state and acceptance by empty stack");
            document.text(self.transitions.join("\n"));
        }
        if !self.steps.is_empty() {
            document.table(table);
        }
        document.text(self.summary());
        document
    }

    /// The leftmost derivation for a person.
    pub fn derivation(&self) -> Document {
        let mut document = Document::default();
        if !self.derivation.is_empty() {
            document.text(format!("  {}", self.derivation.join("\n⇒ ")));
        }
        if self.is_accepted != Some(true) {
            document.text(self.summary());
        }
        document
    }

    /// All of it for a script.
    pub fn json(&self) -> impl Serialize {
        let steps = self.steps.iter().map(|Step { stack, input, action, .. }| match self.method {
            Method::Bfs => json::Step::Form { form: stack, from: input.parse().ok(), action },
            _ => json::Step::Move { stack, input, action },
        });
        json::Trace {
            accepted: self.is_accepted,
            moves: self.moves,
            predictive_moves: self.predictive_moves,
            transitions: &self.transitions,
            steps: steps.collect(),
            derivation: &self.derivation,
            errors: self.errors.iter().map(ToString::to_string).collect(),
            notes: &self.notes,
        }
    }
}
