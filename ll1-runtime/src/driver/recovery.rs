//! Getting past an error.
//!
//! First comes the one-token edit after which parsing gets furthest. If none helps, tokens are
//! skipped up to one that an enclosing rule can go on with, and the rules in between are completed
//! in the shortest way. Either way the machine reads a sentence of the grammar, so the tree keeps
//! the grammar's shape.

use alloc::{vec, vec::Vec};

use super::Job;
use super::diagnoser::{Diagnoser, Expectation, Fault, HINDSIGHT, LOOKAHEAD};
use super::machine::Halt;
use super::message::Reporter;
use super::stream::RecoveryBuilder;
use super::trial::{Journal, TrialInput};
use crate::lexer::Token;
use crate::tree::Entry;
use crate::{Error, ErrorKind, Kind};

/// How many tokens past an error edits are compared on.
const HORIZON: usize = 48;
/// How many tokens must parse after an edit or a skip for it to count.
const PROOF: usize = 3;
/// How many tokens may be made up to reach a rule that can go on.
const MAX_MISSING: usize = 32;
/// The work that recovery may do, in machine steps: a base, and a share for each byte read. This
/// is what keeps it linear on any grammar and input.
const BASE_BUDGET: u64 = 20_000_000;
const BUDGET_PER_BYTE: u64 = 4_000;
/// Edits before an error cost the most, so where errors are dense they are the first to go.
const HINDSIGHT_PER_BYTE: u64 = 100;

/// How to get past an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// One-token edits first, then skipping. Generated parsers use this.
    Repair,
    /// Only skip to a token that an enclosing rule can go on with: the baseline to compare with.
    SkipToFollow,
}

/// The first error of the input.
pub(crate) fn check(job: Job<'_>) -> Result<(), Error> {
    first_error(&mut Diagnoser::new(job, None))
}

/// The tree of the input, or its first error.
pub(crate) fn build(job: Job<'_>) -> Result<Vec<Entry>, Error> {
    check(job)?;
    let mut diagnoser = Diagnoser::new(job, Some(RecoveryBuilder::new(job.text.len())));
    first_error(&mut diagnoser)?;
    diagnoser.tree.and_then(RecoveryBuilder::finish).ok_or_else(|| Reporter::new(job).too_large())
}

fn first_error(diagnoser: &mut Diagnoser<'_>) -> Result<(), Error> {
    let mut reporter = Reporter::new(diagnoser.job);
    if !diagnoser.job.fits() {
        return Err(reporter.too_large());
    }
    diagnoser.advance(|_| true).map(drop).map_err(|fault| {
        let expected = diagnoser.expected(fault);
        reporter.fault(diagnoser, fault, &expected)
    })
}

/// A tree of the input, and all its errors.
pub(crate) fn recover(job: Job<'_>, strategy: Strategy) -> (Vec<Entry>, Vec<Error>) {
    if let Some(recovered) = job.fits().then(|| recover_fitting(job, strategy)).flatten() {
        return recovered;
    }
    let shortest = recover_fitting(Job { text: "", ..job }, strategy).unwrap_or_default();
    (shortest.0, vec![Reporter::new(job).too_large()])
}

fn recover_fitting(job: Job<'_>, strategy: Strategy) -> Option<(Vec<Entry>, Vec<Error>)> {
    let mut diagnoser = Diagnoser::new(job, Some(RecoveryBuilder::new(job.text.len())));
    let (mut reporter, mut errors) = (Reporter::new(job), Vec::new());
    // Tokens that start before this offset are settled: no later edit touches them.
    let mut settled = 0;
    loop {
        match diagnoser
            .advance(|diagnoser| errors.is_empty() || diagnoser.can_afford(BUDGET_PER_BYTE))
        {
            Ok(Halt::Accepted) => break,
            Ok(_) => {
                diagnoser.queue.kinds(1);
                let next = diagnoser.queue.tokens[0];
                let start =
                    next.start.max(errors.last().map_or(0, |last: &Error| last.span().start));
                errors.push(reporter.limit(ErrorKind::TooManyErrors, start..start));
                diagnoser.give_up();
                break;
            }
            Err(fault) => {
                let expected = diagnoser.expected(fault);
                errors.push(reporter.fault(&diagnoser, fault, &expected));
                let offset = diagnoser.queue.tokens[fault.index].end;
                if strategy == Strategy::Repair
                    && !fault.too_deep
                    && diagnoser.edit(fault, &expected, settled)
                {
                    settled = offset;
                    continue;
                }
                diagnoser.take_up_to(fault);
                if fault.too_deep || !diagnoser.skip(strategy) {
                    diagnoser.give_up();
                    break;
                }
                settled = diagnoser.queue.tokens[0].start;
            }
        }
    }
    Some((diagnoser.tree?.finish()?, errors))
}

/// At `index` in the queue: remove a token, put one in, or both.
#[derive(Clone, Copy)]
struct Edit {
    index: usize,
    remove: bool,
    insert: Option<Kind>,
}

impl Diagnoser<'_> {
    fn can_afford(&self, per_byte: u64) -> bool {
        self.steps + self.queue.overshoot <= BASE_BUDGET + per_byte * self.queue.offset as u64
    }

    /// Makes the best one-token edit at `fault` or just before it, if any is good enough.
    fn edit(&mut self, fault: Fault, expected: &[Expectation], settled: usize) -> bool {
        let kinds = self.queue.kinds(fault.index + HORIZON + LOOKAHEAD);
        let goal = kinds.len().min(fault.index + HORIZON);
        let mut best: Option<(usize, Edit)> = None;
        'search: for index in (fault.index.saturating_sub(HINDSIGHT)..=fault.index).rev() {
            let token = self.queue.tokens[index];
            let is_open = token.start >= settled && token.start < token.end;
            if index < fault.index && !(is_open && self.can_afford(HINDSIGHT_PER_BYTE)) {
                break;
            }
            let tokens: Vec<Kind> = match index == fault.index {
                true => expected.iter().map(|token| token.kind).collect(),
                false => self.all_kinds().collect(),
            };
            for edit in self.edits_at(index, &tokens) {
                let reach = self.reach(&kinds, goal, edit);
                let needed = fault.index + usize::from(edit.remove && index == fault.index) + PROOF;
                if (reach >= needed || reach == goal) && best.is_none_or(|(far, _)| reach > far) {
                    best = Some((reach, edit));
                    if reach == goal {
                        break 'search;
                    }
                }
            }
        }
        let Some((_, Edit { index, remove, insert })) = best else { return false };
        if remove {
            self.skip_token(index);
        }
        if let Some(kind) = insert {
            let start = self.queue.tokens[index].start;
            self.queue.tokens.insert(index, Token::new(kind, start, start));
        }
        true
    }

    /// The edits at `index` that put in one of `tokens` or none, those that keep more input first.
    fn edits_at(&self, index: usize, tokens: &[Kind]) -> Vec<Edit> {
        let tokens = || tokens.iter().filter(|&&kind| kind != Kind::END);
        let with = |remove| tokens().map(move |&kind| Edit { index, remove, insert: Some(kind) });
        let mut edits: Vec<Edit> = with(false).collect();
        if self.queue.tokens[index].kind != Kind::END {
            edits.push(Edit { index, remove: true, insert: None });
            edits.extend(with(true));
        }
        edits
    }

    /// How far into `kinds`, up to `goal`, parsing gets after `edit`.
    fn reach(&mut self, kinds: &[Kind], goal: usize, edit: Edit) -> usize {
        let (removed, inserted) = (usize::from(edit.remove), usize::from(edit.insert.is_some()));
        let edited =
            [&kinds[..edit.index], edit.insert.as_slice(), &kinds[edit.index + removed..]].concat();
        match self.trial(&edited, goal + inserted - removed) {
            (Halt::Accepted, _) => goal,
            (_, taken) if taken < edit.index + inserted => 0,
            (_, taken) => taken + removed - inserted,
        }
    }

    fn skip_token(&mut self, index: usize) {
        if let (Some(token), Some(tree)) = (self.queue.tokens.remove(index), &mut self.tree) {
            tree.skip(token);
        }
    }

    /// Skips to where parsing can go on, and completes the rules that end before it. `false` if
    /// there is no such place.
    fn skip(&mut self, strategy: Strategy) -> bool {
        let proof = if strategy == Strategy::Repair { PROOF } else { 1 };
        let mut hopeless = vec![false; self.job.language.terminals.len()];
        while self.can_afford(BUDGET_PER_BYTE) {
            let kinds = self.queue.kinds(proof + LOOKAHEAD);
            if kinds[0] == Kind::END {
                break;
            }
            if let Some(hopeless @ false) = hopeless.get_mut(usize::from(kinds[0].0)) {
                match self.missing_before(&kinds, proof.min(kinds.len())) {
                    Ok(missing) => {
                        for _ in 0..missing {
                            self.force();
                        }
                        return true;
                    }
                    Err(never_taken) => *hopeless = never_taken,
                }
            }
            self.skip_token(0);
        }
        false
    }

    /// How many tokens must be made up before `goal` of `kinds` parse. If no number will do, the
    /// error says whether even the first of them is never taken.
    fn missing_before(&mut self, kinds: &[Kind], goal: usize) -> Result<usize, bool> {
        let mut journal = Some(Journal::new(&self.machine));
        let mut outcome = Err(true);
        for missing in 0..=MAX_MISSING {
            match self.trial(kinds, goal) {
                (Halt::Accepted | Halt::Paused, _) => {
                    outcome = Ok(missing);
                    break;
                }
                (_, 0) => {}
                _ => outcome = Err(false),
            }
            let mut input = TrialInput::forced();
            input.journal = journal;
            let halt = input.run(&mut self.machine, &mut None);
            journal = input.journal;
            self.steps += input.steps;
            if halt != Halt::Paused {
                break;
            }
        }
        if let Some(journal) = journal {
            journal.undo(&mut self.machine);
        }
        outcome
    }

    /// Skips the rest of the input, and completes every open rule.
    fn give_up(&mut self) {
        if let (Some(rest), Some(tree)) = (self.queue.take_rest(), &mut self.tree) {
            tree.skip(rest);
        }
        while self.force() == Halt::Paused {}
    }
}
