//! Turns a function's registers into Rust variables.
//!
//! A function and its structured body go in. Out come the name of the variable that each
//! instruction reads or writes, and the declarations. A register that is reused for unrelated
//! values gives a variable for each. A variable is declared where it is written if Rust's scopes
//! allow that, and otherwise at the top of the function:
//!
//! ```text
//! r0 = open; ..; close(r0)    becomes    let start = p.open(); ..; p.close(node::A, start);
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::flow::Statement;
use super::names::Namespace;
use crate::base::graph;
use crate::base::{Arrange, SortedMap, SortedSet};
use crate::ir::{Function, Instruction, Op, Parameter, Register};
use crate::plan::live_registers;

/// A web, as register allocators call it: the writes of one register that reach a common read,
/// together with their reads.
#[derive(Default)]
struct Variable {
    /// The variable's name without a number: `start`, `open` or `child`.
    stem: &'static str,
    register: Register,
    /// The instructions that give it a value.
    writes: Vec<usize>,
    is_parameter: bool,
    /// Whether it is passed as `&mut`.
    is_borrowed: bool,
    /// Whether it is declared at the top of the function, not where it gets its value.
    is_hoisted: bool,
}

/// The variables of one function.
pub(super) struct Variables<'a> {
    function: &'a Function,
    registers: usize,
    /// The id of the variable that is in each register as each instruction starts, at the index
    /// `instruction * registers + register`. An id is the lowest index that belongs to the
    /// variable.
    ids: Vec<usize>,
    variables: SortedMap<usize, Variable>,
    names: SortedMap<usize, Ident>,
    /// Whether the function's body is a [`Statement::StateMachine`].
    is_state_machine: bool,
}

impl<'a> Variables<'a> {
    /// Finds and names the variables. `body` is the structured form of `function`, in which each
    /// statement is the index of an instruction.
    pub(super) fn new(function: &'a Function, body: &[Statement<usize>]) -> Self {
        let (registers, live) = (function.registers(), live_registers(function));
        let is_state_machine = matches!(body, [Statement::StateMachine(_)]);
        let mut this = Self {
            function,
            registers,
            ids: Vec::new(),
            variables: SortedMap::new(),
            names: SortedMap::new(),
            is_state_machine,
        };
        // A register holds the same variable before and after an instruction if the register is
        // live afterwards and the instruction does not write it.
        let mut joined = vec![Vec::new(); function.instructions.len() * registers];
        for (at, instruction) in function.instructions.iter().enumerate() {
            let written = this.written(at);
            for next in instruction.successors() {
                for register in
                    live[next].ones().filter(|&register| written != Some(register as Register))
                {
                    joined[at * registers + register].push(next * registers + register);
                    joined[next * registers + register].push(at * registers + register);
                }
            }
        }
        this.ids = vec![0; joined.len()];
        for places in graph::components(&joined) {
            places.iter().for_each(|&place| this.ids[place] = places[0]);
        }
        this.collect_variables();
        this.mark_hoisted(body, &mut Vec::new(), &mut SortedSet::new());
        this.assign_names();
        this
    }

    /// The operation of the instruction `at`, if it has one, and the index of the next instruction.
    fn op(&self, at: usize) -> Option<(&'a Op, usize)> {
        if let Instruction::Do(op, next) = &self.function.instructions[at] {
            Some((op, next.0))
        } else {
            None
        }
    }

    /// The register that the instruction `at` writes.
    fn written(&self, at: usize) -> Option<Register> {
        self.op(at)?
            .0
            .registers()
            .into_iter()
            .find_map(|(register, written)| written.then_some(register))
    }

    /// The variable that is in a register as an instruction starts.
    fn id(&self, at: usize, register: Register) -> usize {
        debug_assert!(usize::from(register) < self.registers);
        self.ids[at * self.registers + usize::from(register)]
    }

    /// The variable that the instruction `at` writes.
    fn target(&self, at: usize) -> Option<usize> {
        Some(self.id(self.op(at)?.1, self.written(at)?))
    }

    /// Fills `variables` from the parameters and the instructions. Reverse post-order visits the
    /// source of a `Move` before the move, so the copy can take the source's stem.
    fn collect_variables(&mut self) {
        for (register, parameter) in (0..).zip(&self.function.parameters) {
            let stem = if *parameter == Parameter::Start { "start" } else { "open" };
            self.variables.insert(
                self.id(0, register),
                Variable { stem, register, is_parameter: true, ..Variable::default() },
            );
        }
        for at in graph::postorder(&self.function.edges(), [0]).into_iter().rev() {
            let Some((op, _)) = self.op(at) else { continue };
            if let Op::Defer { operators, .. } | Op::Reduce { operators, .. } = *op {
                self.variables.entry(self.id(at, operators)).or_default().is_borrowed = true;
            }
            let (Some(id), Some(register)) = (self.target(at), self.written(at)) else { continue };
            let stem = match *op {
                Op::Begin(_) => "open",
                Op::Last(_) => "child",
                Op::Move(_, from) => {
                    self.variables.get(&self.id(at, from)).map_or("start", |source| source.stem)
                }
                _ => "start",
            };
            let variable = self.variables.entry(id).or_default();
            (variable.stem, variable.register) = (stem, register);
            variable.writes.push(at);
        }
    }

    /// Hoists each variable that is written in two places, or is read outside the scope of its
    /// `let`. `scope` holds the variables that are in scope, and `seen` all that have been written
    /// so far.
    fn mark_hoisted(
        &mut self,
        body: &[Statement<usize>],
        scope: &mut Vec<usize>,
        seen: &mut SortedSet<usize>,
    ) {
        let outer = scope.len();
        for statement in body {
            statement.bodies().iter().for_each(|inner| self.mark_hoisted(inner, scope, seen));
            let &Statement::Code(at) = statement else { continue };
            let reads = self
                .op(at)
                .into_iter()
                .flat_map(|(op, _)| op.registers())
                .filter(|(_, written)| !written);
            let mut hoisted: Vec<usize> = reads
                .map(|(register, _)| self.id(at, register))
                .filter(|id| !scope.contains(id))
                .collect();
            if let Some(id) = self.target(at) {
                hoisted.extend((!seen.insert(id)).then_some(id));
                scope.push(id);
            }
            hoisted
                .into_iter()
                .for_each(|id| self.variables.entry(id).or_default().is_hoisted = true);
        }
        scope.truncate(outer);
    }

    /// Names the variables. A parameter or a hoisted variable gets a unique name. The others share
    /// a name if they have the same register and stem. Such variables are never live together, so
    /// each `let` may shadow the one before.
    fn assign_names(&mut self) {
        let (mut space, mut shared) = (Namespace::default(), SortedMap::new());
        let mut variables: Vec<_> = self.variables.iter().collect();
        variables.arrange_by_key(|(_, variable)| (!variable.is_parameter, variable.register));
        for (&id, variable) in variables {
            let mut fresh = || space.pick(&[variable.stem.into()]);
            let needs_unique_name = variable.is_hoisted || variable.is_parameter;
            let name = if needs_unique_name {
                fresh()
            } else {
                shared.entry((variable.stem, variable.register)).or_insert_with(fresh).clone()
            };
            self.names.insert(id, name);
        }
    }

    /// `mut`, if the declaration of `variable` needs it.
    fn mutability(&self, variable: &Variable) -> Option<TokenStream> {
        let is_reassigned = || {
            let after = graph::reachable(
                &self.function.edges(),
                variable.writes.iter().flat_map(|&at| self.function.instructions[at].successors()),
            );
            variable
                .writes
                .iter()
                .any(|&at| after[at] || variable.is_parameter || self.is_state_machine)
        };
        (variable.is_borrowed
            || ((variable.is_hoisted || variable.is_parameter) && is_reassigned()))
        .then(|| quote!(mut))
    }

    /// The parameters, each with its leading comma.
    pub(super) fn parameters(&self) -> TokenStream {
        let parameter = |(register, parameter): (Register, &Parameter)| {
            let id = self.id(0, register);
            let (name, mutability) = (&self.names[&id], self.mutability(&self.variables[&id]));
            if *parameter == Parameter::Start {
                quote!(, #mutability #name: rt::Mark)
            } else {
                quote!(, #mutability #name: rt::Operators)
            }
        };
        (0..).zip(&self.function.parameters).map(parameter).collect()
    }

    /// The names of the parameters.
    pub(super) fn arguments(&self) -> Vec<&Ident> {
        (0..)
            .zip(&self.function.parameters)
            .map(|(register, _)| &self.names[&self.id(0, register)])
            .collect()
    }

    /// The declarations at the top of the function.
    pub(super) fn declarations(&self) -> TokenStream {
        let declare = |(id, variable): (&usize, &Variable)| {
            let (name, mutability) = (&self.names[id], self.mutability(variable));
            // In a state machine, rustc cannot see that each read comes after a write, so the
            // variable needs a dummy value.
            let initial = self
                .is_state_machine
                .then(|| if variable.stem == "open" { quote!(= p.begin()) } else { quote!(= 0) });
            quote!(let #mutability #name #initial;)
        };
        self.variables
            .iter()
            .filter(|(_, variable)| variable.is_hoisted && !variable.is_parameter)
            .map(declare)
            .collect()
    }

    /// The variable that an instruction reads from a register.
    pub(super) fn read(&self, at: usize, register: Register) -> &Ident {
        &self.names[&self.id(at, register)]
    }

    /// The statement that stores `value` in the variable that the instruction `at` writes. If the
    /// instruction writes no variable, the statement is just `value`.
    pub(super) fn write(&self, at: usize, value: &TokenStream) -> TokenStream {
        let Some((name, variable)) =
            self.target(at).map(|id| (&self.names[&id], &self.variables[&id]))
        else {
            return value.clone();
        };
        let mutability = variable.is_borrowed.then(|| quote!(mut));
        if variable.is_hoisted || variable.is_parameter {
            quote!(#name = #value)
        } else {
            quote!(let #mutability #name = #value)
        }
    }
}
