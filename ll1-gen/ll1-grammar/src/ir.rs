//! The intermediate representation of a parser: for each rule, a function whose body is a
//! control-flow graph of instructions.
//!
//! Factoring builds the graphs from the productions, and every later stage reads them. For example,
//! the rule `sum = N ('+' N)*` is roughly:
//!
//! ```text
//! 0: Open r0, then 1           3: Shift '+', then 1
//! 1: Shift N, then 2           4: Close sum r0, then 5
//! 2: Decide '+' 3, default 4   5: Return
//! ```

use crate::base::smallest::{Hypergraph, Size, Smallest};
use crate::base::{Arrange, HashMap, TokenSet, graph, index};
use crate::bnf::{KindId, Symbol};
use crate::grammar::{Level, RuleId, TokenId};

index!(
    /// The index of an instruction in its graph.
    InstructionId
);
index!(
    /// The index of a [`Function`] in its parser.
    FunctionId
);

index!(
    /// An index into factoring's list of choice sites. A site records which alternatives of the
    /// grammar a [`Choice`] is between.
    SiteId
);

/// A local variable of a function. It holds a position in the tree, or the state of an expression's
/// deferred operators (see [`Symbol`]).
pub type Register = u8;

/// The function that parses a rule, or part of a rule. Execution starts at instruction 0.
#[derive(Clone, Debug)]
pub struct Function {
    /// The rule.
    pub rule: RuleId,
    /// How much of the rule the function parses.
    pub extent: Extent,
    /// The symbols that the function parses: one nonterminal, or a suffix of a production.
    pub symbols: Vec<Symbol>,
    /// What the caller passes in the first registers.
    pub parameters: Vec<Parameter>,
    /// The instructions.
    pub instructions: Vec<Instruction>,
}

/// How much of its rule a function parses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// The whole rule.
    Whole,
    /// An operand that ends at the token which follows it in its alternative, such as the middle
    /// `e` of `e '?' e ':' e`.
    Operand,
    /// The rest of the rule. The caller has already parsed a prefix, because the prefix was shared
    /// with another alternative.
    Rest,
}

/// What a parameter of a [`Function`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// The position in the tree at which a node starts.
    Start,
    /// The state of an expression's deferred operators.
    Operators,
}

/// A node of the graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    /// Performs the operation, and continues at the given instruction.
    Do(Op, InstructionId),
    /// Continues at the given instruction. Factoring uses a `Goto` as the placeholder for an
    /// instruction that is not built yet.
    Goto(InstructionId),
    /// Branches on a token.
    Decide(Decision),
    /// Takes the first arm with which the input can be parsed. A [`Decision`] on the next token
    /// comes before this instruction.
    Choose(Choice),
    /// Ends the function.
    Return,
}

/// A choice that a fixed number of tokens does not settle, so that it is made at run time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    /// The first instruction of each arm, in order of preference.
    pub arms: Vec<InstructionId>,
    /// Whether the first arm accepts every input that any other arm accepts. The parser can then
    /// take the first arm without looking ahead.
    pub first_wins: bool,
    /// Which alternatives of the grammar the choice is between.
    pub site: SiteId,
    /// The address of the choice in the runtime's tables. Only the recursive-descent back end sets
    /// this.
    pub address: Option<u32>,
}

/// A branch on a token.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decision {
    /// Which token is examined: 0 for the next token, 1 for the token after that, and so on.
    pub distance: usize,
    /// The branches. Their token sets overlap only if the grammar has a conflict here.
    pub arms: Vec<Arm>,
    /// The index of the arm that consumes no token itself, such as the exit of a loop. A token that
    /// selects no arm may take this arm too, and the error is then found later.
    pub default: Option<usize>,
    /// Whether the `greedy` setting removed tokens from an arm.
    pub is_greedy: bool,
    /// Whether the decision is a predicate. It then has one arm, and the test cannot be left out,
    /// because no later instruction tests the token again.
    pub is_check: bool,
    /// If a whole operand of a rule with precedence starts at this decision, that rule.
    pub operand: Option<RuleId>,
}

/// One branch of a [`Decision`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    /// The tokens that select this arm.
    pub tokens: TokenSet,
    /// The first instruction of the arm.
    pub target: InstructionId,
}

/// An operation that does not branch. The tree operations match the methods of the runtime's
/// `Parser`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Consumes a token that must be in the set, and puts it in the tree as the given token.
    Shift(TokenSet, TokenId),
    /// Calls a function, with these registers as arguments.
    Call(FunctionId, Vec<Register>),
    /// As [`Op::Call`], with the return address in the runtime's tables, which a [`Choice`] in the
    /// callee needs. Only the recursive-descent back end uses this.
    CallFrom(u32, FunctionId, Vec<Register>),
    /// Stores the current position in the tree, as the start of a node.
    Open(Register),
    /// Makes a node of everything since the position in the register.
    Close(KindId, Register),
    /// Merges the last two tokens, which are pieces of a split literal, into one token.
    Join,
    /// Stores the position of the child that was just finished.
    Last(Register),
    /// Labels the child that [`Op::Last`] stored in the register, or with no register, the child
    /// that was just finished.
    Label(Option<Register>, u16),
    /// Changes the kind of the token that [`Op::Last`] stored, once a soft keyword has turned out
    /// to be a name.
    Rename(Register, TokenId),
    /// Copies the second register into the first.
    Move(Register, Register),
    /// Starts an expression with operators. The register keeps track of its deferred nodes.
    Begin(Register),
    /// Leaves a node open until its last child is complete.
    Defer {
        /// The register of [`Op::Begin`].
        operators: Register,
        /// The kind of the node.
        kind: KindId,
        /// The register that holds the start of the node.
        start: Register,
        /// The precedence level of the node's operator.
        level: u8,
        /// The label for the node's last child, or 0 for no label.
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
    /// Closes all nodes that were deferred since the [`Op::Begin`] with this register.
    Finish(Register),
}

impl Decision {
    /// A predicate: continues at `target` if the next token is in `tokens`, and fails otherwise.
    pub fn check(tokens: TokenSet, target: InstructionId) -> Self {
        Self { arms: vec![Arm { tokens, target }], is_check: true, ..Self::default() }
    }
}

impl Op {
    /// The function that is called, if the operation is a call.
    pub fn callee(&self) -> Option<FunctionId> {
        match *self {
            Self::Call(callee, _) | Self::CallFrom(_, callee, _) => Some(callee),
            _ => None,
        }
    }

    /// Each register that the operation uses, with `true` if it is written and `false` if it is
    /// read.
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

    /// As [`Op::registers_mut`], by value.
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

    /// Whether this is a [`Choice`] that has to look ahead in the input to pick an arm.
    pub fn needs_lookahead(&self) -> bool {
        matches!(self, Self::Choose(Choice { first_wins: false, .. }))
    }

    /// Replaces each successor `id` with `target(id)`.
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
    /// For each instruction, the instructions that can come next.
    pub fn edges(&self) -> Vec<Vec<usize>> {
        self.instructions.iter().map(Instruction::successors).collect()
    }

    /// The operations of all [`Instruction::Do`]s.
    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.instructions.iter().filter_map(|instruction| {
            if let Instruction::Do(op, _) = instruction { Some(op) } else { None }
        })
    }

    /// The index of the called function, for each call in this function.
    pub fn callees(&self) -> Vec<usize> {
        self.ops().filter_map(|op| Some(op.callee()?.0)).collect()
    }

    /// How many registers the function uses, including its parameters.
    pub fn registers(&self) -> usize {
        let used =
            self.ops().flat_map(Op::registers).map(|(register, _)| usize::from(register) + 1);
        used.max().unwrap_or(0).max(self.parameters.len())
    }
}

/// For each function, whether it can reach a [`Choice`] that has to look ahead, either directly or
/// through calls.
pub fn reaches_choice(functions: &[Function]) -> Vec<bool> {
    let calls: Vec<Vec<usize>> = functions.iter().map(Function::callees).collect();
    let with_choice = (0..functions.len())
        .filter(|&at| functions[at].instructions.iter().any(Instruction::needs_lookahead));
    graph::reachable(&graph::reversed(&calls), with_choice)
}

/// Copies the instructions that are reachable from `entry` into a new graph, in which `entry` is
/// instruction 0. An edge to an [`Instruction::Goto`] is redirected to the final target, so the new
/// graph has no `Goto`.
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

/// The [`shortest_completions`] of all instructions of `functions`, and for each function the index of
/// its first instruction in that result.
pub fn function_completions(functions: &[Function]) -> (Smallest<InstructionId>, Vec<usize>) {
    let mut offsets = vec![0];
    functions.iter().for_each(|function| {
        offsets.push(offsets[offsets.len() - 1] + function.instructions.len())
    });
    (
        shortest_completions(functions.iter().map(|function| &function.instructions[..]), &offsets),
        offsets,
    )
}

/// For each instruction, the shortest completion of its function: the size of the shortest input
/// that leads to a `Return`, and the next instruction on that path. For a `Return`, that is the
/// `Return` itself. The entry is `None` if no `Return` can be reached.
///
/// The result is indexed as if all `graphs` were concatenated, and `starts` gives each function's
/// first instruction in the same numbering. The next instruction is an index into the same graph.
pub fn shortest_completions<'a>(
    graphs: impl IntoIterator<Item = &'a [Instruction], IntoIter: Clone>,
    starts: &[usize],
) -> Smallest<InstructionId> {
    let graphs = graphs.into_iter();
    let (mut ways, mut offset) = (Hypergraph::new(graphs.clone().map(<[_]>::len).sum()), 0);
    for graph in graphs {
        for (at, instruction) in graph.iter().enumerate() {
            let (cost, callee) = match instruction {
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
                    cost,
                    callee.into_iter().chain([offset + next]),
                    InstructionId(next),
                );
            }
            if *instruction == Instruction::Return {
                ways.add(offset + at, cost, [], InstructionId(at));
            }
        }
        offset += graph.len();
    }
    ways.solve()
}
