//! Writes the generated module `label`, which names the numbers that recursive descent puts on
//! children.
//!
//! The instructions go in, and a constant for each label comes out, so that `p.label(1)` is written
//! `p.label(label::RIGHT)`. After factoring, an instruction has only the number, and the same
//! number means different labels in different nodes. So the author's name is recovered from the
//! kinds of node that can become the child's parent.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::names::{Namespace, shout};
use super::syntax::number;
use crate::analysis::fields::{Child, Key, Kinds};
use crate::base::{HashMap, SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::grammar::{Grammar, RuleId};
use crate::ir::{Function, FunctionId, Instruction, InstructionId, Op, Register};

/// Identifies an instruction among all functions of a parser.
type Place = (FunctionId, InstructionId);

#[derive(Default)]
pub(super) struct Labels {
    /// The constant for each pair of a label's name and number.
    constants: SortedMap<(String, u16), Ident>,
    /// The constant that each labelling instruction uses.
    uses: HashMap<Place, Ident>,
}

impl Labels {
    pub(super) fn new(grammar: &Grammar, kinds: &Kinds, functions: &[Function]) -> Self {
        let (mut labels, mut space) = (Self::default(), Namespace::default());
        for (id, function) in (0..).map(FunctionId).zip(functions) {
            for (at, instruction) in (0..).map(InstructionId).zip(&function.instructions) {
                let (label, mut parents, child) = match *instruction {
                    Instruction::Do(Op::Label(noted, label), next) => {
                        let child = noted
                            .is_none()
                            .then(|| child_before(grammar, kinds, functions, (id, at)));
                        (label, parents(functions, (id, next)), child.flatten())
                    }
                    Instruction::Do(Op::Defer { kind, label: label @ 1.., .. }, _) => {
                        (label, vec![kind], Some(kinds.all[kind].rule))
                    }
                    _ => continue,
                };
                // A label in a hidden rule has the same number in every node, so if no parent was
                // found, any kind of node can supply the name.
                if parents.is_empty() && kinds.is_shared(label) {
                    parents.extend((0..kinds.all.len()).map(KindId));
                }
                let fields = parents.iter().flat_map(|&kind| &kinds.all[kind].fields);
                let names: SortedSet<&str> = fields
                    .filter(|(_, field)| {
                        field.label == label
                            && child.is_none_or(|rule| {
                                field
                                    .children
                                    .contains_key(&Child::Rule(kinds.representative(rule)))
                            })
                    })
                    .filter_map(|(key, _)| match *key {
                        Key::Label(ref name) => Some(&name[..]),
                        Key::Child(Child::Rule(rule)) => {
                            Some(grammar.as_written().rules[rule].identifier())
                        }
                        Key::Child(Child::Token(_)) => None,
                    })
                    .collect();
                if !names.is_empty() {
                    let name = shout(&Vec::from_iter(names).join("_or_"));
                    let constant = labels.constants.entry((name.clone(), label));
                    labels
                        .uses
                        .insert((id, at), constant.or_insert_with(|| space.pick(&[name])).clone());
                }
            }
        }
        labels
    }

    /// The code for `label` in the instruction at `place`: its constant, or else the bare number.
    pub(super) fn spell(&self, place: Place, label: u16) -> TokenStream {
        let label = number(label);
        self.uses.get(&place).map_or(quote!(#label), |name| quote!(label::#name))
    }

    /// The generated module, unless it would be empty.
    pub(super) fn module(&self) -> Option<TokenStream> {
        let constants = self.constants.iter().map(|((_, label), name)| {
            let label = number(*label);
            quote!(pub const #name: u16 = #label;)
        });
        (!self.constants.is_empty()).then(|| {
            quote! {
                /// What tells a child from another of its kind in the same node.
                mod label { #(#constants)* }
            }
        })
    }
}

/// The rule of the child that is finished just before an instruction. It is only known if the instruction has a
/// single predecessor, which closes a node or calls a rule that makes nodes.
fn child_before(
    grammar: &Grammar,
    kinds: &Kinds,
    functions: &[Function],
    (id, at): Place,
) -> Option<RuleId> {
    let before = functions[id.0]
        .instructions
        .iter()
        .filter(|instruction| instruction.successors().contains(&at.0));
    let [Instruction::Do(op, _)] = Vec::from_iter(before)[..] else { return None };
    match *op {
        Op::Close(kind, _) => Some(kinds.all[kind].rule),
        _ => {
            let rule = grammar.original(functions[op.callee()?.0].rule);
            kinds.of(rule, 0).map(|_| rule)
        }
    }
}

/// The kinds of node that can be the parent of a child that ends at `from`.
///
/// On each path from there, the parent is the first node to be closed or deferred that was already
/// open at `from`. The search enters a callee that is passed the start of such a node.
fn parents(functions: &[Function], from: Place) -> Vec<KindId> {
    // Each place to visit comes with the registers that hold the start of a node opened after
    // `from`.
    let (mut work, mut seen) = (vec![(from, SortedSet::<Register>::new())], SortedSet::new());
    let mut found = Vec::new();
    while let Some(((id, at), mut opened_later)) = work.pop() {
        let Some(instruction) =
            functions[id.0].instructions.get(at.0).filter(|_| seen.insert((id, at)))
        else {
            continue;
        };
        match *instruction {
            Instruction::Do(Op::Close(kind, start) | Op::Defer { kind, start, .. }, _)
                if !opened_later.contains(&start) =>
            {
                found.push(kind);
                continue;
            }
            Instruction::Do(Op::Open(to), _) => _ = opened_later.insert(to),
            Instruction::Do(Op::Move(to, from), _) if opened_later.contains(&from) => {
                _ = opened_later.insert(to)
            }
            Instruction::Do(Op::Move(to, _), _) => _ = opened_later.remove(&to),
            Instruction::Do(
                Op::Call(callee, ref arguments) | Op::CallFrom(_, callee, ref arguments),
                _,
            ) if arguments.iter().any(|argument| !opened_later.contains(argument)) => {
                let passed = (0..)
                    .zip(arguments)
                    .filter(|(_, argument)| opened_later.contains(argument))
                    .map(|(parameter, _)| parameter);
                work.push(((callee, InstructionId(0)), passed.collect()));
                continue;
            }
            _ => {}
        }
        work.extend(
            instruction
                .successors()
                .into_iter()
                .map(|next| ((id, InstructionId(next)), opened_later.clone())),
        );
    }
    found
}
