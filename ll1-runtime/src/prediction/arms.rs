//! The second stage of prediction. A choice and the tokens ahead go in, and an arm comes out once a
//! [chart](super::chart) has ruled out all others, or if the [cache](super::cache) has the answer.

use alloc::vec::Vec;

use super::cache::{Cache, MAX_QUESTIONS, Question};
use super::callers::Callers;
use super::chart::{Chart, Context, Step};
use super::dfa::DfaRunner;
use crate::Kind;
use crate::tables::op::{self, Word};
use crate::tables::{Language, Program};
use crate::tokens::TokenCursor;

/// How many steps all charts of a parse may take for each byte of text, and how many more each chart may.
const STEPS_PER_BYTE: u64 = 200;
const FREE_STEPS: u64 = 4000;

/// What the second stage makes of a choice.
#[derive(Clone, Copy)]
pub(super) enum Survivor {
    Arm(usize),
    /// The input is not valid.
    None,
    /// The third stage has to decide.
    Undecided,
}

pub(super) struct ArmFinder {
    chart: Chart,
    cache: Cache,
    max_steps: u64,
    /// The steps of all charts so far, as far as they count against the budget.
    steps: u64,
    /// The room for [`Lookahead::questions`].
    questions: Vec<Question>,
}

/// The context of a chart. It notes what the chart asks for, for the cache.
struct Lookahead<'a, 'c, C> {
    program: &'a Program<'a>,
    dfas: &'a mut DfaRunner,
    callers: &'a mut Callers<'c>,
    /// At the chart's token, and how many tokens after the choice that is.
    cursor: C,
    distance: usize,
    /// At the last token that is among the questions, and how many tokens and callers are.
    furthest: C,
    asked: (usize, usize),
    questions: &'a mut Vec<Question>,
}

impl<C: TokenCursor> Lookahead<'_, '_, C> {
    /// Notes that the chart has seen so many tokens past its own.
    fn note_tokens(&mut self, ahead: usize) {
        while self.asked.0 <= self.distance + ahead && self.questions.len() <= MAX_QUESTIONS {
            if self.asked.0 > 0 {
                self.furthest.advance();
            }
            self.questions.push(Question::Token(self.furthest.kind().0));
            self.asked.0 += 1;
        }
    }

    fn step(&mut self, max_steps: u64) -> Step<'_> {
        self.note_tokens(0);
        Step { program: self.program, kind: self.cursor.kind(), context: self, max_steps }
    }
}

impl<C: TokenCursor> Context for Lookahead<'_, '_, C> {
    fn decide(&mut self, address: usize) -> Option<usize> {
        let (program, word, budget) =
            (self.program, Word(self.program.code[address]), self.dfas.tokens_left);
        if word.opcode() == op::PEEK {
            self.note_tokens(word.operand().into());
            let kind = self.cursor.peek(word.operand().into());
            return Some(program.cell(program.code[address + 1], kind).unwrap_or(0) as usize);
        }
        let arm = self.dfas.pick(program, address, self.cursor);
        self.note_tokens(budget - self.dfas.tokens_left);
        arm
    }

    fn return_address(&mut self, index: usize) -> u32 {
        let address = *self
            .callers
            .innermost(index + 1)
            .get(index)
            .expect("a start rule's caller never returns");
        if index == self.asked.1 && self.questions.len() <= MAX_QUESTIONS {
            self.questions.push(Question::Caller(address));
            self.asked.1 += 1;
        }
        address
    }
}

impl ArmFinder {
    pub(super) fn new(text_length: usize) -> Self {
        let (chart, cache) = (Chart::new(), Cache::new(text_length));
        Self {
            chart,
            cache,
            max_steps: STEPS_PER_BYTE * text_length as u64,
            steps: 0,
            questions: Vec::new(),
        }
    }

    /// The arm of the choice at `address` that the tokens ahead leave, and how many tokens a chart read.
    pub(super) fn find(
        &mut self,
        language: &Language<'_>,
        (address, cursor): (usize, impl TokenCursor),
        dfas: &mut DfaRunner,
        callers: &mut Callers<'_>,
    ) -> (Survivor, usize) {
        if let Some(arm) = self.cache.find(address, cursor, callers) {
            return (Survivor::Arm(arm), 0);
        }
        let Self { chart, questions, .. } = self;
        questions.clear();
        let (program, max_steps) =
            (&language.program, self.max_steps.saturating_sub(self.steps) + FREE_STEPS);
        let ahead = &mut Lookahead {
            program,
            dfas,
            callers,
            cursor,
            distance: 0,
            furthest: cursor,
            asked: (0, 0),
            questions,
        };
        let arms = program.arms(address);
        let mut is_within_budget = start(chart, language, arms, ahead, max_steps);
        let survivor = loop {
            let tags = chart.tags();
            let arm = tags.trailing_zeros() as usize % arms.len();
            let of_arm = (arm..64).step_by(arms.len()).fold(0, |mask, tag| mask | 1 << tag);
            match tags {
                _ if !is_within_budget => break Survivor::Undecided,
                0 => break Survivor::None,
                _ if tags & !of_arm == 0 => break Survivor::Arm(arm),
                _ => ahead.cursor.advance(),
            }
            ahead.distance += 1;
            is_within_budget = chart.advance(ahead.step(max_steps));
        };
        let count = ahead.distance + 1;
        self.steps += chart.steps.saturating_sub(FREE_STEPS);
        if let (Survivor::Arm(arm), ..=MAX_QUESTIONS) = (survivor, questions.len()) {
            self.cache.keep(address, questions, arm);
        }
        (survivor, count)
    }
}

/// Has a chart read the first token. Says whether it could, within its steps and its 64 tags.
fn start(
    chart: &mut Chart,
    language: &Language<'_>,
    arms: &[u32],
    ahead: &mut Lookahead<'_, '_, impl TokenCursor>,
    max_steps: u64,
) -> bool {
    chart.clear();
    let is_done = arms.len() <= 64 && chart.start(ahead.step(max_steps), arms, 0, None);
    if !is_done || chart.interpretations.len() < 2 {
        return is_done;
    }
    // How the token is taken outranks the order of the arms. So it is read again for each of its
    // interpretations, best first, and each has its own tags.
    let mut kinds: Vec<Kind> = Vec::new();
    chart
        .interpretations
        .iter()
        .for_each(|&it| language.add_interpretation(&mut kinds, ahead.cursor.kind(), it));
    chart.clear();
    let mut tagged = (0..).step_by(arms.len()).zip(&kinds);
    kinds.len() * arms.len() <= 64
        && tagged.all(|(tag, &kind)| chart.start(ahead.step(max_steps), arms, tag, Some(kind)))
}
