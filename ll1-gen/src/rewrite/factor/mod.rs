//! Factoring: readings that start alike go on together until a token tells them apart.
//!
//! ```text
//! stat   = assign | call        stat = path ( '=' exp close(assign)
//! assign = path '=' exp                     | args close(call) ) close(stat)
//! call   = path args
//! ```
//!
//! A state is a set of [items](item::Item), each what is left of one reading. Where the next token
//! leaves several, the outermost leading rule is substituted until they all do the same thing, and
//! they do it together. States are memoised, so loops close. Items that differ in where a node
//! started or in a label stay different, so an ambiguity is never merged away.

mod cut_off;
mod decide;
mod history;
mod item;
mod lookahead;
mod prefer;
mod rests;
mod split;

use std::collections::{BTreeSet, HashMap};

pub use history::Conflict;

use crate::analysis::sets::Sets;
use crate::base::{self, TokenSet, index};
use crate::bnf::{Bnf, NonterminalId, ProductionId, Symbol};
use crate::grammar::{END, Grammar, RuleId, TokenId};
use crate::ir::{Function, FunctionId, Instruction, InstructionId, Op, Parameter};
use history::{Clash, Link};
use item::{Frame, Item, Thread};
use rests::Rests;
use split::Outlook;

index!(
    /// A state of a [`Factoring`].
    StateId
);

/// The work that any grammar may take, and that each of its symbols adds. Past it, the grammar is
/// refused as too large.
const BASE_WORK: usize = 1_000_000;
const WORK_PER_SYMBOL: usize = 20;
/// How often rules may be put into their callers to settle what their own function cannot.
const CONTEXT_ROUNDS: usize = 4;

/// What factoring may use to settle a choice.
#[derive(Clone, Debug)]
pub struct Settings {
    /// How many tokens a decision may look at.
    lookahead: usize,
    /// For each rule that is greedy, the first rule of its left-recursive cycle, or itself.
    pub greedy: Vec<Option<RuleId>>,
    soft: TokenSet,
    /// Rules that are put into every caller.
    inlined: BTreeSet<NonterminalId>,
}

impl Settings {
    /// The grammar's own settings, with `also_greedy` added to its greedy rules.
    pub fn new(grammar: &Grammar, cycles: &[Vec<RuleId>], also_greedy: &[RuleId]) -> Self {
        let is_greedy =
            |rule: RuleId| grammar.rules[rule].greedy.is_some() || also_greedy.contains(&rule);
        let mut greedy: Vec<Option<RuleId>> =
            grammar.rule_ids().map(|rule| is_greedy(rule).then_some(rule)).collect();
        for cycle in cycles.iter().filter(|cycle| cycle.iter().any(|&rule| is_greedy(rule))) {
            cycle.iter().for_each(|&rule| greedy[rule] = Some(cycle[0]));
        }
        let soft = grammar.set(
            (0..grammar.tokens.len())
                .map(TokenId)
                .filter(|&token| grammar.tokens[token].soft.is_some()),
        );
        Self { lookahead: grammar.lookahead(), greedy, soft, inlined: BTreeSet::new() }
    }
}

/// The outcome of factoring.
#[derive(Debug)]
pub struct Factored {
    /// The functions. Those of the start rules come first, in their order.
    pub functions: Vec<Function>,
    /// The choices that nothing settles.
    pub conflicts: Vec<Conflict>,
    /// The productions that a preference made unreachable.
    pub cut_off: Vec<ProductionId>,
    /// The entries of [`Settings::greedy`] that settled something.
    pub greedy_used: BTreeSet<RuleId>,
    /// The rules in which a soft keyword beat its reading as a name.
    pub keyword_won: BTreeSet<RuleId>,
    /// The rules in which a prefix was shared.
    pub factored: BTreeSet<RuleId>,
    needs_context: BTreeSet<NonterminalId>,
}

/// Factors a grammar that has no left recursion. The error is the rule at which it grew too large.
pub fn factor(grammar: &Grammar, bnf: &Bnf, mut settings: Settings) -> Result<Factored, RuleId> {
    let sets = Sets::new(bnf);
    let written = (!settings.soft.is_clear()).then(|| Sets::of_keywords(bnf));
    // The attempts share the base, so a hopeless grammar does not spend it five times.
    let mut base = BASE_WORK;
    let mut attempt = |settings: &Settings| {
        let factoring =
            Factoring::new(grammar, bnf, &sets, written.as_ref().unwrap_or(&sets), settings);
        factoring.run(&mut base)
    };
    let first = attempt(&settings)?;
    // A function knows only all that can follow its rule anywhere. Where that is too little, the
    // rule is put into its callers, which know what follows it there.
    let (mut wanted, mut best) = (first.needs_context.clone(), first);
    for _ in 0..CONTEXT_ROUNDS {
        if wanted.is_subset(&settings.inlined) {
            break;
        }
        settings.inlined.append(&mut wanted);
        let Ok(next) = attempt(&settings) else { break };
        wanted = next.needs_context.clone();
        if next.conflicts.is_empty() && (next.cut_off.is_empty() || !best.conflicts.is_empty()) {
            best = next;
        }
    }
    Ok(best)
}

/// Factors again with this `lookahead` and more greedy rules, to see whether that is a fix. It
/// gives nothing if the grammar then grows too large, or has a part cut off.
pub fn factor_with(
    grammar: &Grammar,
    bnf: &Bnf,
    cycles: &[Vec<RuleId>],
    lookahead: usize,
    also_greedy: &[RuleId],
) -> Option<Factored> {
    let settings = Settings { lookahead, ..Settings::new(grammar, cycles, also_greedy) };
    factor(grammar, bnf, settings).ok().filter(|factored| factored.cut_off.is_empty())
}

struct State {
    items: Vec<Item>,
    instruction: InstructionId,
    /// For each item, the ways that it was reached.
    links: Vec<Vec<Link>>,
}

/// The start of a function.
struct Entry {
    rule: NonterminalId,
    is_whole: bool,
    parameters: Vec<Parameter>,
    /// What it reads.
    symbols: Vec<Symbol>,
    instruction: InstructionId,
}

struct Factoring<'a> {
    grammar: &'a Grammar,
    bnf: &'a Bnf,
    sets: &'a Sets,
    written: &'a Sets,
    settings: &'a Settings,
    /// Higher for a nonterminal than for any that it can start with.
    heights: Vec<usize>,
    /// For each nonterminal, where it is used and what comes after it there.
    uses: Vec<Vec<(NonterminalId, &'a [Symbol])>>,
    all_tokens: TokenSet,
    only_end: TokenSet,
    rests: Rests<'a>,

    states: Vec<State>,
    state_ids: HashMap<Vec<Item>, StateId>,
    instructions: Vec<Instruction>,
    entries: Vec<Entry>,
    whole_functions: Vec<Option<FunctionId>>,
    rest_functions: HashMap<Frame, FunctionId>,
    outlooks: HashMap<Vec<Item>, Outlook>,
    work: usize,
    budget: usize,

    clashes: Vec<Clash>,
    /// The productions that lost to a preference, and where.
    dropped: Vec<(StateId, ProductionId)>,
    keyword_won: BTreeSet<RuleId>,
    greedy_used: BTreeSet<RuleId>,
    factored: BTreeSet<RuleId>,
    needs_context: BTreeSet<NonterminalId>,
}

impl<'a> Factoring<'a> {
    fn new(
        grammar: &'a Grammar,
        bnf: &'a Bnf,
        sets: &'a Sets,
        written: &'a Sets,
        settings: &'a Settings,
    ) -> Self {
        let count = bnf.nonterminals.len();
        let (mut heights, mut uses) = (vec![0; count], vec![Vec::new(); count]);
        for (height, id) in
            base::graph::postorder(&sets.left_corners(bnf), 0..count).into_iter().enumerate()
        {
            heights[id] = height;
        }
        let mut symbols = 0;
        for ((user, _), production) in bnf.productions() {
            symbols += production.symbols.len();
            for (index, symbol) in production.symbols.iter().enumerate() {
                symbol
                    .nonterminal()
                    .into_iter()
                    .for_each(|id| uses[id].push((user, &production.symbols[index + 1..])));
            }
        }
        Self {
            grammar,
            bnf,
            sets,
            written,
            settings,
            heights,
            uses,
            all_tokens: grammar.set((0..grammar.tokens.len()).map(TokenId)),
            only_end: grammar.set([END]),
            rests: Rests::new(bnf, sets),
            states: Vec::new(),
            state_ids: HashMap::new(),
            instructions: Vec::new(),
            entries: Vec::new(),
            whole_functions: vec![None; count],
            rest_functions: HashMap::new(),
            outlooks: HashMap::new(),
            work: 0,
            budget: WORK_PER_SYMBOL * symbols,
            clashes: Vec::new(),
            dropped: Vec::new(),
            keyword_won: BTreeSet::new(),
            greedy_used: BTreeSet::new(),
            factored: BTreeSet::new(),
            needs_context: BTreeSet::new(),
        }
    }

    /// Decides every state. Work beyond the grammar's own share comes out of `base`.
    fn run(mut self, base: &mut usize) -> Result<Factored, RuleId> {
        self.budget += *base;
        self.bnf.starts.iter().for_each(|&start| _ = self.function(start));
        let (mut decided, mut explained) = (0, 0);
        while let Some(state) = self.states.get(decided) {
            let (instruction, rule) = (state.instruction, state.items[0].frames[0].rule);
            if self.is_exhausted()
                || (!self.settings.inlined.is_empty() && state.items.iter().any(split::is_runaway))
            {
                return Err(self.bnf.nonterminals[rule].rule);
            }
            self.instructions[instruction] = self.decide(StateId(decided));
            decided += 1;
            // A conflict is explained from the start of its rule, even if that is never called.
            if std::mem::replace(&mut explained, self.clashes.len()) < self.clashes.len() {
                self.function(rule);
            }
        }
        *base = self.budget.saturating_sub(self.work).min(*base);
        let function = |entry: &Entry| Function {
            rule: self.bnf.nonterminals[entry.rule].rule,
            is_whole: entry.is_whole && entry.rule.0 < self.grammar.rules.len(),
            parameters: entry.parameters.clone(),
            instructions: crate::ir::extract(&self.instructions, entry.instruction),
        };
        Ok(Factored {
            functions: self.entries.iter().map(function).collect(),
            conflicts: self.conflicts(),
            cut_off: self.cut_off(),
            greedy_used: self.greedy_used,
            keyword_won: self.keyword_won,
            factored: self.factored,
            needs_context: self.needs_context,
        })
    }

    fn is_exhausted(&self) -> bool {
        self.work > self.budget
    }

    /// The tokens that can come after a rule's function.
    fn follow(&self, rule: NonterminalId) -> &TokenSet {
        if self.settings.inlined.contains(&rule) { &self.only_end } else { &self.sets.follow[rule] }
    }

    fn push(&mut self, instruction: Instruction) -> InstructionId {
        self.instructions.push(instruction);
        InstructionId(self.instructions.len() - 1)
    }

    /// The function of a rule.
    fn function(&mut self, rule: NonterminalId) -> FunctionId {
        if let Some(known) = self.whole_functions[rule] {
            return known;
        }
        let productions = 0..self.bnf.nonterminals[rule].productions.len();
        let start = |index: usize| {
            let mut item = Item::new(self.frame((rule, index)));
            self.normalise(&mut item);
            Thread { item, source: 0, choices: vec![(rule, index)] }
        };
        let mut threads: Vec<Thread> = productions.map(start).collect();
        let mut ops = Vec::new();
        item::take_slots(&mut threads, &mut ops);
        let instruction = self.go(None, threads, ops);
        self.entries.push(Entry {
            rule,
            is_whole: true,
            parameters: Vec::new(),
            symbols: vec![Symbol::Nonterminal(rule)],
            instruction,
        });
        *self.whole_functions[rule].insert(FunctionId(self.entries.len() - 1))
    }

    /// The function for what is left in `frame`.
    fn rest_function(&mut self, frame: Frame, parameters: Vec<Parameter>) -> FunctionId {
        if let Some(&known) = self.rest_functions.get(&frame) {
            return known;
        }
        let instruction = self.go(None, split::threads(&[Item::new(frame)]), Vec::new());
        self.entries.push(Entry {
            rule: frame.rule,
            is_whole: false,
            parameters,
            symbols: self.rests.symbols(frame.rest).collect(),
            instruction,
        });
        *self.rest_functions.entry(frame).or_insert(FunctionId(self.entries.len() - 1))
    }

    /// The instruction that does `ops` and goes on to the state of `threads`.
    fn go(
        &mut self,
        from: Option<StateId>,
        mut threads: Vec<Thread>,
        mut ops: Vec<Op>,
    ) -> InstructionId {
        item::apply_fixes(&mut threads, &mut ops);
        let first = threads[0].item.clone();
        if threads.iter().all(|thread| {
            (&thread.item.frames, &thread.item.fixes) == (&first.frames, &first.fixes)
        }) {
            threads.iter_mut().for_each(|thread| thread.item.ended.clear());
            item::take_slots(&mut threads, &mut ops);
        }
        if item::compact(&mut threads, &mut ops) > 4 * split::MAX_REGISTERS {
            self.work += self.budget;
        }
        self.work += 4 * threads.len();
        let items = split::items(&threads);
        let id = self.state_ids.get(&items).copied().unwrap_or_else(|| {
            let (id, instruction) = (StateId(self.states.len()), self.push(Instruction::Return));
            self.states.push(State {
                links: items.iter().map(|_| Vec::new()).collect(),
                items: items.clone(),
                instruction,
            });
            *self.state_ids.entry(items).or_insert(id)
        });
        let state = &mut self.states[id];
        for Thread { item, source, choices } in threads {
            let index = state.items.partition_point(|known| *known < item);
            state.links[index].push(Link { from: from.map(|state| (state, source)), choices });
        }
        let instruction = state.instruction;
        ops.into_iter().rfold(instruction, |next, op| self.push(Instruction::Do(op, next)))
    }
}
