//! `ll1-gen trace`: a parse, step by step, by one of four methods.
//!
//! A [`Workbench`] and a text go in, and a document or JSON comes out. `input` turns the text into
//! tokens, `search` looks for a parse, and `steps` and `derivation` describe what the search did.

mod derivation;
mod input;
mod search;
mod steps;
mod window;

use serde::Serialize;

use super::cfg::Cfg;
use super::document::{Cell, Document, Table};
use super::table::is_ll1_as_written;
use super::{Form, Workbench};
use crate::analysis::sets::Sets;
use crate::base::graph;
use crate::bnf::NonterminalId;
use crate::compile::Error;
use crate::explain::json;
use input::Input;
use search::{Order, Search, Status};
use steps::{Presenter, Step};

/// How many moves a search may make, unless `--max-steps` is given.
pub const DEFAULT_BUDGET: usize = 10_000;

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
    /// Whether the input is valid. `None` if the search stopped without an answer: at its budget,
    /// at left recursion or at a conflict.
    pub is_accepted: Option<bool>,
    /// The errors that the predictive parser recovered from.
    pub errors: Vec<ll1_runtime::Error>,
    steps: Vec<Step>,
    /// The transitions of the pushdown automaton, for [`Method::Npda`] only.
    transitions: Vec<String>,
    /// The sentential forms of the leftmost derivation, if one was found.
    derivation: Vec<String>,
    /// For the predictive method, the moves on the path to the last configuration. For the other
    /// methods, all the moves that were tried.
    moves: usize,
    /// How many moves the predictive parser takes on the same input, if it gets an answer.
    predictive_moves: Option<usize>,
    /// Whether the predictive parser accepts the input.
    predictive_accepts: bool,
    /// Remarks to print after the summary.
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
        let (cfg, input) = (bench.cfg(Form::Written)?, Input::lexed(bench, text)?);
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

    /// The predictive trace. It uses the rewritten grammar if the grammar as written has conflicts
    /// and can be rewritten. If there is a parser, the trace runs on the tokens as error recovery
    /// leaves them, so it goes on past errors.
    fn predictive(bench: &Workbench, text: &str, budget: usize) -> Result<Self, Error> {
        let is_rewritten = bench.analysis().rewritten.is_some() && !is_ll1_as_written(bench)?;
        let cfg = bench.cfg(if is_rewritten { Form::Rewritten } else { Form::Written })?;
        let (input, order) = match bench.has_parser() {
            true => (Input::recovered(bench, text, budget), Order::TableInTurn),
            false => (Input::lexed(bench, text)?, Order::Table),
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

    /// Describes a finished search in the way that `method` calls for.
    fn of(bench: &Workbench, method: Method, search: &Search<'_>, input: &Input) -> Self {
        let (presenter, status) = (
            Presenter { search, input, looks_further: bench.grammar().any.is_some() },
            search.last().status,
        );
        let is_undecided =
            search.is_cut_short || matches!(status, Status::LeftRecursive | Status::Conflict);
        let stopped = "The search stopped at its budget of moves: raise `--max-steps`.";
        Self {
            method,
            is_accepted: (!is_undecided).then_some(status == Status::Accepted),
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
            derivation: if status == Status::Accepted {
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

    /// The outcome, a comparison with the predictive parser, and the notes.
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

    /// The whole trace as JSON.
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
