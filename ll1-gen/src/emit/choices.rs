//! Writes the run-time choices of recursive descent.
//!
//! Where fixed lookahead cannot pick an arm, the generated code asks the runtime, which works on
//! the tables. So the code must pass the table address of the choice, and the return address of
//! each open call. A `Choose` instruction goes in, and a branch like this comes out:
//!
//! ```text
//! if p.choose(choice::STATEMENT, stack)? == 0 { .. } else { .. }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::emitter::Emitter;
use super::flow::{Exit, Test};
use super::names::{Namespace, shout};
use super::syntax::{doc, inline_code, number};
use crate::base::SortedMap;
use crate::ir::{Choice, Function, Instruction, Op};

/// A copy of `function` with the table addresses that the runtime needs. `addresses` has an entry
/// for each instruction, and `needs_stack` for each function.
///
/// - A choice that its first arm always wins becomes a jump to that arm.
/// - Any other choice gets its address.
/// - A call of a function that can reach a choice gets its return address.
pub(super) fn with_addresses(
    function: &Function,
    addresses: &[u32],
    needs_stack: &[bool],
) -> Function {
    debug_assert_eq!(addresses.len(), function.instructions.len());
    let mut function = function.clone();
    for (instruction, &address) in function.instructions.iter_mut().zip(addresses) {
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

/// For the address of each choice, the name and the doc comment of its generated constant.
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
            let arms: Vec<String> = between.arms.iter().map(|arm| inline_code(arm)).collect();
            constants.insert(*address, (name, format!("{}.", arms.join(", or "))));
        }
        Self(constants)
    }

    /// The generated module `choice`, unless there are no choices.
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

    /// The branch on the index of the arm that the runtime chooses.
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
