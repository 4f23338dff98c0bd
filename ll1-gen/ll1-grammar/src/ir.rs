//! The intermediate representation: for each rule, a control-flow graph of instructions.
//!
//! Factoring builds it, and every later stage reads it.

use crate::base::smallest::{Size, Smallest, Ways};
use crate::base::{Arrange, HashMap, TokenSet, graph, index};
use crate::bnf::{KindId, Symbol};
use crate::grammar::{Level, RuleId, TokenId};

index!(
    /// An instruction of a graph.
    InstructionId
);
index!(
    /// A function of a parser.
    FunctionId
);

index!(
    /// The alternatives that a [`Choice`] is between, as factoring lists them.
    SiteId
);

/// A local variable of a function: a place in the tree, or an expression's waiting operators.
pub type Register = u8;

/// A rule's function. Its first instruction is instruction 0.
#[derive(Clone, Debug)]
pub struct Function {
    /// The rule.
    pub rule: RuleId,
    /// How much of the rule it parses.
    pub extent: Extent,
    /// What that is: a nonterminal, or the end of a production.
    pub symbols: Vec<Symbol>,
    /// What the caller passes in the first registers.
    pub parameters: Vec<Parameter>,
    /// The instructions.
    pub instructions: Vec<Instruction>,
}

/// How much of its rule a function parses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// All of it.
    Whole,
    /// An operand that ends at its closing token.
    Operand,
    /// What is left once a caller has read the start, which it shared with another alternative.
    Rest,
}

/// What a register that is passed holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// Where a node starts.
    Start,
    /// Waiting operators.
    Operators,
}

/// A node of the graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    /// Does something and goes on.
    Do(Op, InstructionId),
    /// Goes on. It stands in for an instruction that is not built yet.
    Goto(InstructionId),
    /// Branches on a token.
    Decide(Decision),
    /// Takes the first arm with which the input is valid. A branch on the next token comes before it.
    Choose(Choice),
    /// Ends the function.
    Return,
}

/// A choice that is made at run time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    /// The ways on, in order.
    pub arms: Vec<InstructionId>,
    /// Whether the first takes every input that another does.
    pub first_wins: bool,
    /// What it is between.
    pub site: SiteId,
    /// Its address in the tables. Only descent has it.
    pub address: Option<u32>,
}

/// A branch on a token.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decision {
    /// 0 for the next token, 1 for the one after it, and so on.
    pub distance: usize,
    /// The ways on. Their tokens overlap only in a conflict.
    pub arms: Vec<Arm>,
    /// The arm that reads nothing itself. Any other token may take it too, and fails later.
    pub default: Option<usize>,
    /// Whether `greedy` took tokens from an arm.
    pub is_greedy: bool,
    /// Whether it is a predicate: it has one arm, and nothing after it checks the token again.
    pub is_check: bool,
    /// The rule, if a whole operand of it comes next.
    pub operand: Option<RuleId>,
}

/// One way on from a [`Decision`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    /// The tokens that select it.
    pub tokens: TokenSet,
    /// Where it leads.
    pub target: InstructionId,
}

/// What an instruction does. The tree operations are those of the runtime's `Parser`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Takes one of these tokens, as this kind.
    Shift(TokenSet, TokenId),
    /// Calls a function with these registers.
    Call(FunctionId, Vec<Register>),
    /// As [`Op::Call`], with the address in the tables that it returns to. Only descent has it.
    CallFrom(u32, FunctionId, Vec<Register>),
    /// Notes where a node starts.
    Open(Register),
    /// Ends a node.
    Close(KindId, Register),
    /// Makes the last two tokens one.
    Join,
    /// Notes the child just finished.
    Last(Register),
    /// Labels a child that was noted, or the one just finished.
    Label(Option<Register>, u16),
    /// Settles that a soft keyword was a name.
    Rename(Register, TokenId),
    /// Copies the second register into the first.
    Move(Register, Register),
    /// Starts a stretch in which nodes can be deferred.
    Begin(Register),
    /// Leaves a node open until its last child is complete.
    Defer {
        /// The register of [`Op::Begin`].
        operators: Register,
        /// The node.
        kind: KindId,
        /// Where it starts.
        start: Register,
        /// Its precedence.
        level: u8,
        /// The label of its last child.
        label: u16,
    },
    /// Closes the deferred nodes that bind tighter than an operator.
    Reduce {
        /// The register of [`Op::Begin`].
        operators: Register,
        /// Receives where the operator's node starts.
        start: Register,
        /// The operator's precedence.
        level: Level,
    },
    /// Closes all that was deferred.
    Finish(Register),
}

impl Decision {
    /// Goes on at `target` if the next token is one of `tokens`, and fails otherwise.
    pub fn check(tokens: TokenSet, target: InstructionId) -> Self {
        Self { arms: vec![Arm { tokens, target }], is_check: true, ..Self::default() }
    }
}

impl Op {
    /// The function that it calls.
    pub fn callee(&self) -> Option<FunctionId> {
        match *self {
            Self::Call(callee, _) | Self::CallFrom(_, callee, _) => Some(callee),
            _ => None,
        }
    }

    /// Each register in it, and whether it is given a new value there.
    pub fn registers_mut(&mut self) -> Vec<(&mut Register, bool)> {
        match self {
            Self::Shift(..) | Self::Join | Self::Label(None, _) => Vec::new(),
            Self::Call(_, arguments) | Self::CallFrom(_, _, arguments) => {
                arguments.iter_mut().map(|argument| (argument, false)).collect()
            }
            Self::Open(to) | Self::Last(to) | Self::Begin(to) => vec![(to, true)],
            Self::Close(_, from)
            | Self::Label(Some(from), _)
            | Self::Rename(from, _)
            | Self::Finish(from) => vec![(from, false)],
            Self::Move(to, from) => vec![(from, false), (to, true)],
            Self::Defer { operators, start, .. } => vec![(operators, false), (start, false)],
            Self::Reduce { operators, start, .. } => vec![(operators, false), (start, true)],
        }
    }

    /// Each register in it, and whether it is given a new value there.
    pub fn registers(&self) -> Vec<(Register, bool)> {
        if matches!(self, Self::Shift(..)) {
            return Vec::new();
        }
        self.clone()
            .registers_mut()
            .into_iter()
            .map(|(register, written)| (*register, written))
            .collect()
    }
}

impl Instruction {
    /// The instructions that can come next.
    pub fn successors(&self) -> Vec<usize> {
        match self {
            Self::Do(_, next) | Self::Goto(next) => vec![next.0],
            Self::Decide(decision) => decision.arms.iter().map(|arm| arm.target.0).collect(),
            Self::Choose(choice) => choice.arms.iter().map(|arm| arm.0).collect(),
            Self::Return => Vec::new(),
        }
    }

    /// Whether it has to look at the input to know its arm.
    pub fn is_open_choice(&self) -> bool {
        matches!(self, Self::Choose(Choice { first_wins: false, .. }))
    }

    /// Replaces each successor.
    pub fn retarget(&mut self, mut target: impl FnMut(InstructionId) -> InstructionId) {
        match self {
            Self::Do(_, next) | Self::Goto(next) => *next = target(*next),
            Self::Decide(decision) => {
                decision.arms.iter_mut().for_each(|arm| arm.target = target(arm.target))
            }
            Self::Choose(choice) => choice.arms.iter_mut().for_each(|arm| *arm = target(*arm)),
            Self::Return => {}
        }
    }
}

impl Function {
    /// For each instruction, those that can come next.
    pub fn edges(&self) -> Vec<Vec<usize>> {
        self.instructions.iter().map(Instruction::successors).collect()
    }

    /// Its operations.
    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.instructions.iter().filter_map(|instruction| {
            if let Instruction::Do(op, _) = instruction { Some(op) } else { None }
        })
    }

    /// The functions that it calls.
    pub fn callees(&self) -> Vec<usize> {
        self.ops().filter_map(|op| Some(op.callee()?.0)).collect()
    }

    /// How many registers it uses.
    pub fn registers(&self) -> usize {
        let used =
            self.ops().flat_map(Op::registers).map(|(register, _)| usize::from(register) + 1);
        used.max().unwrap_or(0).max(self.parameters.len())
    }
}

/// Which functions can get to a choice that has to look at the input.
pub fn choosing(functions: &[Function]) -> Vec<bool> {
    let calls: Vec<Vec<usize>> = functions.iter().map(Function::callees).collect();
    let own = (0..functions.len())
        .filter(|&at| functions[at].instructions.iter().any(Instruction::is_open_choice));
    graph::reachable(&graph::reversed(&calls), own)
}

/// The instructions that `entry` leads to, numbered from it, with every [`Instruction::Goto`] followed through.
pub fn extract(instructions: &[Instruction], entry: InstructionId) -> Vec<Instruction> {
    let (mut order, mut numbers) = (Vec::new(), HashMap::default());
    let mut number = |mut id: InstructionId, order: &mut Vec<InstructionId>| {
        while let Instruction::Goto(next) = instructions[id.0] {
            id = next;
        }
        *numbers.entry(id).or_insert_with(|| {
            order.push(id);
            InstructionId(order.len() - 1)
        })
    };
    number(entry, &mut order);
    let mut extracted = Vec::new();
    while let Some(id) = order.get(extracted.len()) {
        let mut instruction = instructions[id.0].clone();
        instruction.retarget(|target| number(target, &mut order));
        extracted.push(instruction);
    }
    extracted
}

/// The [`shortest_exits`] of some functions, and where each one's instructions start among them.
pub fn function_exits(functions: &[Function]) -> (Smallest<InstructionId>, Vec<usize>) {
    let mut offsets = vec![0];
    functions
        .iter()
        .for_each(|own| offsets.push(offsets[offsets.len() - 1] + own.instructions.len()));
    (shortest_exits(functions.iter().map(|own| &own.instructions[..]), &offsets), offsets)
}

/// For each instruction that can get to the end of its function, the size of the shortest way there
/// and the next instruction on it. The `graphs` are numbered through, and `starts` gives each
/// function's first instruction in that numbering.
pub fn shortest_exits<'a>(
    graphs: impl IntoIterator<Item = &'a [Instruction], IntoIter: Clone>,
    starts: &[usize],
) -> Smallest<InstructionId> {
    let graphs = graphs.into_iter();
    let (mut ways, mut offset) = (Ways::new(graphs.clone().map(<[_]>::len).sum()), 0);
    for graph in graphs {
        for (at, instruction) in graph.iter().enumerate() {
            let (own, callee) = match instruction {
                Instruction::Do(Op::Shift(..), _) => (Size::TOKEN, None),
                Instruction::Do(Op::Call(callee, _), _) => {
                    (Size::default(), Some(starts[callee.0]))
                }
                _ => (Size::default(), None),
            };
            let mut successors = instruction.successors();
            successors.arrange();
            for next in successors {
                ways.add(
                    offset + at,
                    own,
                    callee.into_iter().chain([offset + next]),
                    InstructionId(next),
                );
            }
            if *instruction == Instruction::Return {
                ways.add(offset + at, own, [], InstructionId(at));
            }
        }
        offset += graph.len();
    }
    ways.solve()
}
