//! Writes the generated module `descent`, the recursive-descent parser.
//!
//! The plan's functions go in, each a control-flow graph of instructions. A Rust function comes out
//! for each. `flow` turns the graph into loops and branches, and `variables` turns registers into
//! variables. The rule `list = '[' item* ']'` gives roughly:
//!
//! ```text
//! fn list(p: &mut impl Parser) -> Step {
//!     let start = p.open();
//!     p.expect(token::L_BRACKET)?;
//!     while p.at(token::NAME) { item(p)?; }
//!     p.expect(token::R_BRACKET)?;
//!     p.close(node::LIST, start);
//!     Ok(())
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::branches::{fallback_arm, guarded_call, tested_arms, tested_sets};
use super::choices::{Choices, with_addresses};
use super::emitter::Emitter;
use super::flow::{self, Block, Exit, Test};
use super::inlining::inlined;
use super::labels::Labels;
use super::names::{Namespace, snake};
use super::redundant_checks::without_repeated_checks;
use super::sets::Sets;
use super::syntax::{code_block, doc, inline_code, number};
use super::variables::Variables;
use crate::base::{Arrange, SortedMap, TokenSet, graph};
use crate::bnf::KindId;
use crate::grammar::{Associativity, END, TokenId};
use crate::ir::{
    self, Arm, Decision, Extent, Function, FunctionId, Instruction, InstructionId, Op, Register,
};
use crate::plan;

/// The functions of a parser, and how to call them.
pub(super) struct Descent<'a> {
    emitter: &'a Emitter<'a>,
    functions: Vec<Function>,
    names: Vec<Ident>,
    /// For each function, whether it can reach a recursive function, itself included. If so, it
    /// takes the parameter `depth`.
    needs_depth: Vec<bool>,
    /// For each function, whether it can reach a run-time choice. If so, it takes the parameter
    /// `stack`, which holds the return addresses of its callers.
    needs_stack: Vec<bool>,
    is_inlined: Vec<bool>,
    choices: Choices,
    labels: Labels,
    sets: Sets,
    /// The helpers such as `expect_name`, which consume a name or a soft keyword that stands for a
    /// name. The key is the accepted tokens, and the kind that the token gets in the tree.
    name_readers: SortedMap<(TokenSet, TokenId), Ident>,
    /// The helpers such as `at_expr`, which test whether the next token leads into a call. The key
    /// is the tokens and the callee. See [`guarded_call`].
    start_tests: SortedMap<(TokenSet, FunctionId), Ident>,
}

/// Whether a variable of the generated code, such as `start2`, could shadow a function called
/// `name`.
fn is_variable(name: &str) -> bool {
    ["p", "depth", "step", "start", "open", "child", "next"]
        .contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

impl<'a> Descent<'a> {
    pub(super) fn new(emitter: &'a Emitter<'a>) -> Self {
        let (grammar, plan) = (emitter.grammar, emitter.plan);
        let all = grammar.set((0..grammar.tokens.len()).map(TokenId));
        let needs_stack = ir::reaches_choice(&plan.functions);
        let functions: Vec<Function> =
            (plan.functions.iter().zip(&emitter.tables.program.instruction_addresses))
                .map(|(function, places)| {
                    without_repeated_checks(&with_addresses(function, places, &needs_stack), &all)
                })
                .collect();
        let choices = Choices::new(emitter, &functions);
        let tested =
            functions.iter().flat_map(|function| tested_sets(&functions, function)).collect();
        let (sets, mut space) = (Sets::new(emitter, tested), Namespace::default());
        let name = |function: &Function| {
            let rule = snake(grammar.rules[function.rule].identifier());
            let suffix = match function.extent {
                Extent::Rest => "rest",
                Extent::Operand => "operand",
                Extent::Whole
                    if is_variable(&rule) || (rule == "stack" && needs_stack.contains(&true)) =>
                {
                    "rule"
                }
                Extent::Whole => "",
            };
            space.pick(&[if suffix.is_empty() {
                rule
            } else {
                format!("{}_{suffix}", rule.trim_end_matches('_'))
            }])
        };
        let names: Vec<Ident> = functions.iter().map(name).collect();
        let mut start_tests = SortedMap::new();
        for function in &functions {
            for instruction in &function.instructions {
                let Instruction::Decide(decision) = instruction else { continue };
                let Some((tokens, callee)) = guarded_call(function, decision) else { continue };
                let name =
                    snake(&format!("at_{}", grammar.rules[functions[callee].rule].identifier()));
                start_tests.entry((tokens, callee)).or_insert_with(|| space.pick(&[name]));
            }
        }
        let mut name_readers = SortedMap::new();
        for op in functions.iter().flat_map(Function::ops) {
            if let Op::Shift(tokens, kind) = op
                && !tokens.is_clear()
                && !tokens.ones().eq([kind.0])
            {
                let name = snake(&format!("expect_{}", emitter.names.tokens[*kind]));
                name_readers.entry((tokens.clone(), *kind)).or_insert_with(|| space.pick(&[name]));
            }
        }
        let recursive = (0..functions.len()).filter(|&function| plan.depth.is_recursive[function]);
        let needs_depth = graph::reachable(&graph::reversed(&plan::calls(&functions)), recursive);
        let is_inlined = match emitter.is_small() {
            true => inlined(&functions, &plan.depth.is_recursive),
            false => vec![false; functions.len()],
        };
        Self {
            is_inlined,
            labels: Labels::new(grammar, emitter.kinds, &functions),
            emitter,
            functions,
            names,
            needs_depth,
            needs_stack,
            choices,
            sets,
            name_readers,
            start_tests,
        }
    }

    /// The method `rule`, which the runtime calls to parse a start rule.
    pub(super) fn entry(&self, start: FunctionId) -> TokenStream {
        let name = &self.names[start];
        let (parameter, argument) = if self.needs_depth[start] {
            (quote!(depth), quote!(, depth))
        } else {
            (quote!(_), quote!())
        };
        // In the tables, the call of a start rule takes two words. The return address follows.
        let address = number(self.emitter.tables.program.starts[start] + 2);
        let stack = self.needs_stack[start].then(|| quote!(, rt::Stack::new(#address)));
        quote! {
            #[inline]
            fn rule(p: &mut impl rt::Parser, #parameter: rt::Depth) -> rt::Step { descent::#name(p #argument #stack) }
        }
    }

    /// The whole generated module.
    pub(super) fn module(&self) -> TokenStream {
        let functions =
            (0..self.functions.len()).map(|function| self.function(FunctionId(function)));
        let name_readers = self.name_readers.iter().map(|((tokens, kind), name)| {
            let doc = doc(&format!(
                "Takes a {}, which may be spelled as a soft keyword.",
                inline_code(&self.emitter.grammar.tokens[*kind].spelling())
            ));
            let (test, kind) =
                (self.is_among(tokens, &quote!(p.kind())), self.emitter.token(*kind));
            quote! {
                #doc
                fn #name(p: &mut impl Parser) -> Step {
                    if !#test { return Err(Stop); }
                    p.bump_as(#kind);
                    Ok(())
                }
            }
        });
        let start_tests = self.start_tests.iter().map(|((tokens, callee), name)| {
            let rule = inline_code(self.emitter.grammar.title(self.functions[*callee].rule));
            let doc = doc(&format!("Whether the next token leads into {rule}."));
            let test = self.is_among(tokens, &quote!(p.kind()));
            quote!(#doc fn #name(p: &impl Parser) -> bool { #test })
        });
        let choices = self.choices.module();
        let stack = self.needs_stack.contains(&true).then(|| quote!(Stack,));
        let supertype = self.emitter.supertype_import();
        let items: TokenStream = functions
            .chain(start_tests)
            .chain(name_readers)
            .chain(choices)
            .chain(self.labels.module())
            .chain(self.sets.module(self.emitter))
            .collect();
        quote! {
            /// A function for each rule. One that cannot go on returns `Stop`, and `ll1_runtime`
            /// works out why.
            mod descent {
                use super::rt::{self, Depth, Parser, #stack Step, Stop};
                use super::{node, #supertype token};
                #items
            }
        }
    }

    /// The Rust function for one function of the plan.
    fn function(&self, id: FunctionId) -> TokenStream {
        let (grammar, function, name) =
            (self.emitter.grammar, &self.functions[id], &self.names[id]);
        let rule = inline_code(grammar.title(function.rule));
        let doc = doc(&match function.extent {
            Extent::Whole => code_block(&grammar.print_rule(function.rule)),
            Extent::Operand => format!("A {rule} that ends at its closing token."),
            Extent::Rest => format!("The rest of a {rule} whose start the caller has read."),
        });
        let block = |(at, instruction): (usize, &Instruction)| match instruction {
            Instruction::Do(_, next) => Block { code: vec![at], exit: Exit::Goto(next.0) },
            Instruction::Goto(next) => Block { code: Vec::new(), exit: Exit::Goto(next.0) },
            Instruction::Decide(decision) => {
                Block { code: Vec::new(), exit: self.branch(function, decision) }
            }
            Instruction::Choose(choice) => {
                Block { code: Vec::new(), exit: self.choices.branch(choice) }
            }
            Instruction::Return => Block { code: Vec::new(), exit: Exit::Return(quote!(Ok(()))) },
        };
        // Each instruction is a block with the same index. The failure block comes after them.
        let failure = Block { code: Vec::new(), exit: Exit::Bail(quote!(Err(Stop))) };
        let body = flow::structure(
            &function
                .instructions
                .iter()
                .enumerate()
                .map(block)
                .chain([failure])
                .collect::<Vec<_>>(),
        );
        let variables = Variables::new(function, &body);
        let (parameters, declarations) = (variables.parameters(), variables.declarations());
        let body = flow::print(&body, &|&at| match &function.instructions[at] {
            Instruction::Do(op, next) => {
                let label = |label| self.labels.spell((id, InstructionId(at)), label);
                let variable = |register| variables.read(at, register).clone();
                let depth = &self.emitter.plan.depth;
                let is_free = op.callee().is_some_and(|callee| {
                    depth.is_recursive[callee] && !depth.counts((id, function), callee, *next)
                });
                variables.write(at, &self.op(op, is_free, &variable, &label))
            }
            _ => quote!(),
        });
        let visibility = (id.0 < grammar.starts.len()).then(|| quote!(pub(super)));
        let depth = self.needs_depth[id].then(|| quote!(, depth: Depth));
        let stack = self.needs_stack[id].then(|| quote!(, stack: Stack<'_>));
        // A recursive function that has no call stack left hands its rule to the table driver.
        let enter = self.emitter.plan.depth.is_recursive[id].then(|| {
            let (address, arguments) =
                (number(self.emitter.tables.program.functions[id]), variables.arguments());
            let rest = quote!(#address, depth, &[#(#arguments.into()),*]);
            let call = if self.needs_stack[id] {
                quote!(hand_over_in(stack, #rest))
            } else {
                quote!(hand_over(#rest))
            };
            quote!(let Some(depth) = p.nest(depth) else { return p.#call };)
        });
        let inline =
            self.is_inlined[id].then(|| quote!(#[cfg_attr(not(debug_assertions), inline(always))]));
        quote! {
            #doc #inline
            #visibility fn #name(p: &mut impl Parser #depth #stack #parameters) -> Step {
                #enter #declarations #body
            }
        }
    }

    /// The alternatives of a `match` pattern for `tokens`. A shared set gives one guarded pattern.
    fn pattern(&self, tokens: &TokenSet) -> Vec<TokenStream> {
        match self.sets.get(tokens) {
            Some(set) => vec![quote!(next if #set.has(next))],
            None => tokens.ones().map(|token| self.emitter.token(TokenId(token))).collect(),
        }
    }

    /// The test that `kind` is one of `tokens`.
    fn is_among(&self, tokens: &TokenSet, kind: &TokenStream) -> TokenStream {
        self.sets.get(tokens).map(|set| quote!(#set.has(#kind))).unwrap_or_else(|| {
            let pattern = self.pattern(tokens);
            quote!(matches!(#kind, #(#pattern)|*))
        })
    }

    /// The branch for a decision. Without a fallback arm, a token that fits no arm leads to the
    /// failure block.
    fn branch(&self, function: &Function, decision: &Decision) -> Exit {
        // A predicate such as `!a` arrives as a check for every token but `a`. If fewer tokens are
        // excluded than allowed, the code reads better as a test for the excluded tokens.
        let mut others = self.emitter.grammar.set(self.emitter.grammar.wildcard().chain([END]));
        others.extend(
            self.emitter
                .grammar
                .splits
                .iter()
                .flat_map(|split| &split.pieces)
                .map(|piece| piece.0.0),
        );
        if let ([arm], true) = (&decision.arms[..], decision.is_check) {
            others.extend(self.emitter.grammar.fallbacks().map(|token| token.0));
            others = self.emitter.grammar.with_twins(&others);
            others.difference_with(&arm.tokens);
            if (1..arm.tokens.count_ones(..)).contains(&others.count_ones(..)) {
                let failure =
                    Arm { tokens: others, target: InstructionId(function.instructions.len()) };
                let arms = vec![failure, arm.clone()];
                return self
                    .branch(function, &Decision { arms, default: Some(1), ..Decision::default() });
            }
        }
        let (default, mut arms) = (fallback_arm(decision), Vec::from_iter(tested_arms(decision)));
        // A predicate may rule out every token that can be next, and then no input takes its arm.
        arms.retain(|arm| !arm.tokens.is_clear());
        let otherwise =
            default.map_or(function.instructions.len(), |index| decision.arms[index].target.0);
        if arms.is_empty() {
            return Exit::Goto(otherwise);
        }
        // Plain patterns come before the guarded patterns of shared sets.
        arms.arrange_by_key(|arm| self.sets.get(&arm.tokens).is_some());
        let distance = number(decision.distance);
        let scrutinee =
            if decision.distance == 0 { quote!(p.kind()) } else { quote!(p.peek(#distance)) };
        let patterns: Vec<Vec<TokenStream>> =
            arms.iter().map(|arm| self.pattern(&arm.tokens)).collect();
        let test = guarded_call(function, decision).map(|call| &self.start_tests[&call]);
        let conditions = match arms[..] {
            _ if test.is_some() => Some([quote!(#test(p)), quote!(!#test(p))]),
            [Arm { tokens, .. }] => Some(match (&patterns[0][..], tokens.count_ones(..)) {
                ([token], 1) if decision.distance == 0 => {
                    [quote!(p.at(#token)), quote!(!p.at(#token))]
                }
                ([token], 1) => [quote!(#scrutinee == #token), quote!(#scrutinee != #token)],
                _ => {
                    let test = self.is_among(tokens, &scrutinee);
                    [test.clone(), quote!(!#test)]
                }
            }),
            _ => None,
        };
        Exit::Branch(
            Test { scrutinee, patterns, conditions },
            arms.iter().map(|arm| arm.target.0).chain([otherwise]).collect(),
        )
    }

    /// The expression that performs `op`. `variable` gives the variable that holds a register, and
    /// `spell` gives the code for a label's number. A call that `is_free` does not count towards the
    /// limit on depth, although its callee is recursive.
    fn op(
        &self,
        op: &Op,
        is_free: bool,
        variable: &dyn Fn(Register) -> Ident,
        spell: &dyn Fn(u16) -> TokenStream,
    ) -> TokenStream {
        let emitter = self.emitter;
        let variable = |register: Register| {
            let name = variable(register);
            quote!(#name)
        };
        let borrowed =
            |register: Register| [quote!(&mut), variable(register)].into_iter().collect();
        let literal = |value: u16| quote::ToTokens::into_token_stream(number(value));
        let call = |method: &str, arguments: &[TokenStream]| {
            let method = quote::format_ident!("{method}");
            quote!(p.#method(#(#arguments),*))
        };
        let ending =
            |method: &str, kind: KindId, arguments: &[TokenStream]| match emitter.peers(kind) {
                Some(peers) => call(&format!("{method}_or_pass"), &[arguments, &[peers]].concat()),
                None => call(method, arguments),
            };
        let fallible = |call: TokenStream| quote!(#call?);
        match *op {
            // A shift with no tokens needs no check: see `without_repeated_checks`.
            Op::Shift(ref tokens, END) if tokens.is_clear() => call("bump", &[]),
            Op::Shift(ref tokens, kind) if tokens.is_clear() => {
                call("bump_as", &[emitter.token(kind)])
            }
            Op::Shift(ref tokens, kind) => {
                fallible(match self.name_readers.get(&(tokens.clone(), kind)) {
                    Some(reader) => quote!(#reader(p)),
                    None => call("expect", &[emitter.token(kind)]),
                })
            }
            Op::Call(callee, ref arguments) | Op::CallFrom(_, callee, ref arguments) => {
                let (name, arguments) =
                    (&self.names[callee], arguments.iter().map(|&argument| variable(argument)));
                let same = is_free.then(|| quote!(.same()));
                let depth = self.needs_depth[callee].then(|| quote!(, depth #same));
                let address =
                    if let Op::CallFrom(address, ..) = *op { Some(number(address)) } else { None };
                let stack = address.map(|address| quote!(, stack.push(#address)));
                quote!(#name(p #depth #stack #(, #arguments)*)?)
            }
            Op::Open(_) => call("open", &[]),
            Op::Close(kind, start) => {
                ending("close", kind, &[emitter.node(kind, &quote!(node)), variable(start)])
            }
            Op::Join => call("join", &[]),
            Op::Last(_) => call("last", &[]),
            Op::Label(None, label) => call("label", &[spell(label)]),
            Op::Label(Some(child), label) => call("label_at", &[variable(child), spell(label)]),
            Op::Rename(child, kind) => call("rename", &[variable(child), emitter.token(kind)]),
            Op::Move(_, from) => variable(from),
            Op::Begin(_) => call("begin", &[]),
            Op::Defer { operators, kind, start, level, label } => ending(
                "defer",
                kind,
                &[
                    borrowed(operators),
                    emitter.node(kind, &quote!(node)),
                    variable(start),
                    literal(level.into()),
                    spell(label),
                ],
            ),
            Op::Reduce { operators, level, .. } => {
                let arguments = [borrowed(operators), literal(level.index.into())];
                match level.associativity {
                    Associativity::Left => call("left", &arguments),
                    Associativity::Right => call("right", &arguments),
                    Associativity::None => fallible(call("none", &arguments)),
                }
            }
            Op::Finish(operators) => call("finish", &[variable(operators)]),
        }
    }
}
