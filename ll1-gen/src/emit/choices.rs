//! Choices at run time, as recursive descent makes them.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::flow::{Exit, Test};
use super::names::{Namespace, shout};
use super::syntax::{doc, inline_code, number};
use crate::base::SortedMap;
use crate::ir::{Choice, Function, Instruction, Op};

/// `function` with the addresses that the runtime needs, and without the choices that need no look.
pub(super) fn with_addresses(
    function: &Function,
    places: &[u32],
    needs_stack: &[bool],
) -> Function {
    let mut function = function.clone();
    for (instruction, &address) in function.instructions.iter_mut().zip(places) {
        match instruction {
            Instruction::Choose(choice) if choice.first_wins => {
                *instruction = Instruction::Goto(choice.arms[0])
            }
            Instruction::Choose(choice) => choice.address = Some(address),
            Instruction::Do(Op::Call(callee, arguments), next) if needs_stack[callee.0] => {
                *instruction = Instruction::Do(
                    Op::CallFrom(address, *callee, std::mem::take(arguments)),
                    *next,
                );
            }
            _ => {}
        }
    }
    function
}

/// The constant for each choice's address, with its doc comment.
pub(super) struct Choices(SortedMap<u32, (Ident, String)>);

impl Choices {
    pub(super) fn new(emitter: &Emitter<'_>, functions: &[Function]) -> Self {
        let (mut space, mut constants) = (Namespace::default(), SortedMap::new());
        for instruction in functions.iter().flat_map(|function| &function.instructions) {
            let Instruction::Choose(Choice { address: Some(address), site, .. }) = instruction
            else {
                continue;
            };
            let between = &emitter.sites[site.0];
            let name = space.pick(&[shout(emitter.grammar.rules[between.rule].identifier())]);
            let ways: Vec<String> = between.ways.iter().map(|way| inline_code(way)).collect();
            constants.insert(*address, (name, format!("{}.", ways.join(", or "))));
        }
        Self(constants)
    }

    pub(super) fn module(&self) -> Option<TokenStream> {
        let constants = self.0.iter().map(|(&address, (name, text))| {
            let (doc, address) = (doc(text), number(address));
            quote!(#doc pub const #name: u32 = #address;)
        });
        (!self.0.is_empty()).then(|| {
            quote! {
                /// The choices that look further ahead, by their addresses in the tables. A `Stack` tells
                /// them where the open rules go on.
                mod choice { #(#constants)* }
            }
        })
    }

    pub(super) fn branch(&self, choice: &Choice) -> Exit {
        let name = choice.address.map(|address| &self.0[&address].0);
        let scrutinee = quote!(p.choose(choice::#name, stack)?);
        let patterns =
            (0..choice.arms.len() - 1).map(number).map(|index| vec![quote!(#index)]).collect();
        let conditions =
            (choice.arms.len() == 2).then(|| [quote!(#scrutinee == 0), quote!(#scrutinee != 0)]);
        Exit::Branch(
            Test { scrutinee, patterns, conditions },
            choice.arms.iter().map(|arm| arm.0).collect(),
        )
    }
}
