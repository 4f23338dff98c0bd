//! Names for the numbers that recursive descent puts on children. After factoring, the author's label is
//! found again from the node that gets the child.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::names::{Namespace, shout};
use super::syntax::number;
use crate::analysis::fields::{Child, Key, Kinds};
use crate::base::{HashMap, SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::ir::{Function, FunctionId, Instruction, InstructionId, Op, Register};

/// An instruction of a parser.
type Place = (FunctionId, InstructionId);

#[derive(Default)]
pub(super) struct Labels {
    constants: SortedMap<(String, u16), Ident>,
    uses: HashMap<Place, Ident>,
}

impl Labels {
    pub(super) fn new(kinds: &Kinds, functions: &[Function]) -> Self {
        let (mut labels, mut space) = (Self::default(), Namespace::default());
        for (id, function) in (0..).map(FunctionId).zip(functions) {
            for (at, instruction) in (0..).map(InstructionId).zip(&function.instructions) {
                let (label, mut parents, child) = match *instruction {
                    Instruction::Do(Op::Label(noted, label), next) => {
                        let child =
                            noted.is_none().then(|| child_before(kinds, functions, (id, at)));
                        (label, parents(functions, (id, next)), child.flatten())
                    }
                    Instruction::Do(Op::Defer { kind, label: label @ 1.., .. }, _) => {
                        (label, vec![kind], Some(Child::Rule(kinds.all[kind].rule)))
                    }
                    _ => continue,
                };
                // A hidden rule's label has the same number in every node.
                if parents.is_empty() && kinds.is_shared(label) {
                    parents.extend((0..kinds.all.len()).map(KindId));
                }
                let fields = parents.iter().flat_map(|&kind| &kinds.all[kind].fields);
                let names: SortedSet<&str> = fields
                    .filter(|(_, own)| {
                        own.label == label && child.is_none_or(|it| own.children.contains_key(&it))
                    })
                    .filter_map(
                        |(key, _)| if let Key::Label(name) = key { Some(&name[..]) } else { None },
                    )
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

    /// How the instruction at a place writes its label.
    pub(super) fn spell(&self, place: Place, label: u16) -> TokenStream {
        let label = number(label);
        self.uses.get(&place).map_or(quote!(#label), |name| quote!(label::#name))
    }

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

/// The child that is finished just before an instruction, if that is plain.
fn child_before(kinds: &Kinds, functions: &[Function], (id, at): Place) -> Option<Child> {
    let before = functions[id.0].instructions.iter().filter(|own| own.successors().contains(&at.0));
    let [Instruction::Do(op, _)] = Vec::from_iter(before)[..] else { return None };
    match *op {
        Op::Close(kind, _) => Some(Child::Rule(kinds.all[kind].rule)),
        _ => {
            let rule = functions[op.callee()?.0].rule;
            kinds.of(rule, 0).map(|_| Child::Rule(rule))
        }
    }
}

/// The first nodes to close from a place on that were open there.
fn parents(functions: &[Function], from: Place) -> Vec<KindId> {
    // Each place comes with the registers that hold the start of a later node.
    let (mut work, mut seen) = (vec![(from, SortedSet::<Register>::new())], SortedSet::new());
    let mut found = Vec::new();
    while let Some(((id, at), mut later)) = work.pop() {
        let Some(instruction) =
            functions[id.0].instructions.get(at.0).filter(|_| seen.insert((id, at)))
        else {
            continue;
        };
        match *instruction {
            Instruction::Do(Op::Close(kind, start) | Op::Defer { kind, start, .. }, _)
                if !later.contains(&start) =>
            {
                found.push(kind);
                continue;
            }
            Instruction::Do(Op::Open(to), _) => _ = later.insert(to),
            Instruction::Do(Op::Move(to, from), _) if later.contains(&from) => _ = later.insert(to),
            Instruction::Do(Op::Move(to, _), _) => _ = later.remove(&to),
            Instruction::Do(
                Op::Call(callee, ref arguments) | Op::CallFrom(_, callee, ref arguments),
                _,
            ) if arguments.iter().any(|own| !later.contains(own)) => {
                let passed =
                    (0..).zip(arguments).filter(|own| later.contains(own.1)).map(|own| own.0);
                work.push(((callee, InstructionId(0)), passed.collect()));
                continue;
            }
            _ => {}
        }
        work.extend(
            instruction
                .successors()
                .into_iter()
                .map(|next| ((id, InstructionId(next)), later.clone())),
        );
    }
    found
}
