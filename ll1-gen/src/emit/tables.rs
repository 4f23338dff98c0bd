//! Writes the generated module `tables`.
//!
//! The plan's tables go in. Out comes a static `rt::Language`, made with `const` builders.
//!
//! A recursive-descent parser has the tables too. The runtime uses them to explain errors, and to
//! lex the rare tokens that the direct-coded lexer does not handle.

use proc_macro2::TokenStream;
use quote::quote;

use super::emitter::Emitter;
use super::pretty::Numbers;
use super::syntax::{number, ranges};
use crate::plan::{ModeTables, Steering, Tables, Terminal};

impl Emitter<'_> {
    /// The generated module. Its long arrays are added to `numbers`.
    pub(super) fn tables(&self, numbers: &mut Numbers) -> TokenStream {
        let Tables { terminals, nodes, mode_tables, steering, .. } = self.tables;
        let terminals = terminals.iter().map(|terminal| self.terminal(terminal));
        let (dfa, program) = (self.dfa(numbers), self.program(numbers));
        let modes = mode_tables.iter().map(|modes| self.mode_tables(modes, numbers));
        let modes: Vec<TokenStream> = modes.collect();
        let steering = steering.iter().map(|steering| self.steering(steering, numbers));
        let supertype = self.supertype_import();
        quote! {
            /// The grammar as data for `ll1_runtime`.
            mod tables {
                use super::{numbers, rt, #supertype token};
                pub static LANGUAGE: rt::Language<'static> =
                    rt::Language::new(TOKENS, NODES).dfa(#dfa)#(.modes(#modes))*#(.steering(#steering))*.program(#program);
                static TOKENS: &[rt::Terminal<'static>] = &[#(#terminals),*];
                static NODES: &[&str] = &[#(#nodes),*];
            }
        }
    }

    /// The expression that builds the `rt::Dfa`.
    fn dfa(&self, numbers: &mut Numbers) -> TokenStream {
        let tables = self.tables;
        let byte_scans = tables.byte_scans.iter().map(|(until, bytes)| {
            let (constructor, bytes) =
                (if *until { quote!(until) } else { quote!(while_in) }, ranges(bytes));
            quote!(rt::ByteScan::#constructor(#bytes))
        });
        let [transitions, states, ascii_classes, range_classes, singles, guards] = [
            ("TRANSITIONS", &tables.transitions[..]),
            ("STATES", tables.states.as_flattened()),
            ("ASCII_CLASSES", &tables.ascii_classes),
            ("RANGE_CLASSES", &tables.range_classes),
            ("SINGLES", &tables.singles),
            ("GUARDS", &tables.guards),
        ]
        .map(|(name, values)| numbers.add(name, values));
        let range_starts = numbers.add("RANGE_STARTS", &tables.range_starts);
        let (classes, guard_rows) =
            (number(tables.classes), numbers.add("GUARD_ROWS", &tables.guard_rows));
        let guards = (!tables.guards.is_empty()).then(|| quote!(.guards(#guard_rows, #guards)));
        let recursive = tables.recursion.as_ref().map(|recursion| {
            let (lists, code) =
                (numbers.add("DEEP_LISTS", &recursion.lists), numbers.add("NFAS", &recursion.code));
            let tie_order = numbers.add("DEEP_TIE_ORDER", &recursion.tie_order);
            quote!(.recursive(#lists, #code, #tie_order))
        });
        quote! {
            rt::Dfa::new(#classes, #transitions, rt::rows(#states))
                .ascii_classes(#ascii_classes)
                .range_classes(#range_starts, #range_classes)
                .byte_scans(&[#(#byte_scans),*])
                .singles(#singles)
                #guards
                #recursive
        }
    }

    /// The expression that builds the `rt::Program`.
    fn program(&self, numbers: &mut Numbers) -> TokenStream {
        let program = &self.tables.program;
        let (entries, names): (Vec<u32>, Vec<&String>) =
            program.rule_entries.iter().map(|(address, name)| (address, name)).unzip();
        let [code, cell_targets, entries] = [
            ("CODE", &program.code),
            ("CELL_TARGETS", &program.cell_targets),
            ("RULE_ENTRIES", &entries),
        ]
        .map(|(name, values)| numbers.add(name, values));
        let (cell_tokens, frame) =
            (numbers.add("CELL_TOKENS", &program.cell_tokens), number(program.frame));
        let end_twins = self.tables.steering.as_ref().and_then(|steering| steering.end_twins);
        let end_twins = end_twins.map(|both| both.map(|twin| self.token(twin)));
        let end_twins = end_twins.map(|[first, last]| quote!(.end_twins(#first, #last)));
        let supertypes = Some(&self.names.supertypes).filter(|names| !names.is_empty());
        let supertypes = supertypes.map(|names| quote!(.supertypes(&[#(supertype::#names),*])));
        let choosers = Some(&program.choosers).filter(|all| !all.is_empty()).map(|all| {
            let (addresses, names) =
                (all.iter().map(|it| number(it.0)), all.iter().map(|it| &it.1));
            quote!(.choosers(&[#((#addresses, #names)),*]))
        });
        quote!(rt::Program::new(#code, #frame).cells(#cell_tokens, #cell_targets).rules(#entries, &[#(#names),*])#end_twins #supertypes #choosers)
    }

    /// The expression that builds the `rt::Steering`.
    fn steering(&self, steering: &Steering, numbers: &mut Numbers) -> TokenStream {
        let Steering { contextual, fallbacks, .. } = steering;
        let mut value = quote!(rt::Steering::EMPTY);
        if !contextual.is_empty() {
            let kinds = contextual.iter().map(|&(token, _)| self.token(token));
            let texts = contextual.iter().map(|(_, text)| text);
            let [starts, by_first_byte, tie_order] = [
                ("CONTEXTUAL_STARTS", &steering.starts),
                ("BY_FIRST_BYTE", &steering.by_first_byte),
                ("TIE_ORDER", &steering.tie_order),
            ]
            .map(|(name, values)| numbers.add(name, values));
            value.extend(
                quote!(.contextual(&[#((#kinds, #texts)),*], #starts, #by_first_byte, #tie_order)),
            );
            value.extend(steering.ignore_case.then(|| quote!(.ignore_case())));
        }
        if !fallbacks.is_empty() {
            let kinds = fallbacks.iter().map(|&token| self.token(token));
            value.extend(quote!(.fallbacks(&[#(#kinds),*])));
        }
        if steering.follower_words > 0 {
            let followers = numbers.add("FOLLOWERS", &steering.followers);
            let words = number(steering.follower_words);
            value.extend(quote!(.followers(#words, #followers)));
        }
        if !steering.twins_by_gap.is_empty() {
            let twins = numbers.add("TWINS_BY_GAP", steering.twins_by_gap.as_flattened());
            value.extend(quote!(.twins_by_gap(rt::rows(#twins))));
        }
        if steering.reach > 0 {
            let (reach, rows) =
                (number(steering.reach), numbers.add("NEXT_ROWS", &steering.next_rows));
            let twins = numbers.add("TWINS_BY_NEXT", &steering.twins_by_next);
            value.extend(quote!(.twins_by_next(#reach, #rows, #twins)));
        }
        value
    }

    /// The expression that builds the `rt::ModeTables`.
    fn mode_tables(&self, modes: &ModeTables, numbers: &mut Numbers) -> TokenStream {
        let (roles, data) =
            (numbers.add("ROLES", modes.roles.as_flattened()), numbers.add("DATA", &modes.data));
        let (starts, actions) =
            (numbers.add("STARTS", &modes.starts), numbers.add("ACTIONS", &modes.actions));
        let classes = number(modes.classes);
        let mut value = quote!(rt::ModeTables::new(rt::rows(#roles), #data, #classes, #starts));
        value.extend((!modes.actions.is_empty()).then(|| quote!(.actions(#actions))));
        if !modes.action_lists.is_empty() {
            let lists = numbers.add("ACTION_LISTS", &modes.action_lists);
            value.extend(quote!(.action_lists(#lists)));
        }
        value.extend(modes.empty_or_more.then(|| quote!(.empty_or_more())));
        if let Some((newline, blocks)) = modes.layout {
            let (newline, blocks) =
                (self.token(newline), blocks.map(|both| both.map(|token| self.token(token))));
            let blocks =
                blocks.map_or(quote!(None), |[indent, dedent]| quote!(Some((#indent, #dedent))));
            value.extend(quote!(.layout(#newline, #blocks)));
        }
        value.extend(modes.skips_lone_space.then(|| quote!(.skips_lone_space())));
        value
    }

    /// The expression that builds a token's `rt::Terminal`.
    fn terminal(&self, terminal: &Terminal) -> TokenStream {
        if let Some(plain) = terminal.twin.map(|plain| self.token(plain)) {
            return quote!(rt::Terminal::twin(#plain));
        }
        let Terminal { name, display, error, closer, group, keywords, .. } = terminal;
        let (rank, before, after) = (number(terminal.rank), number(group.0), number(group.1));
        let (texts, kinds) = (
            keywords.iter().map(|(text, _)| text),
            keywords.iter().map(|&(_, word)| self.token(word)),
        );
        let builders = [
            Some(if terminal.is_literal {
                quote!(rt::Terminal::literal(#name))
            } else {
                quote!(rt::Terminal::named(#name))
            }),
            display.as_ref().map(|display| quote!(.display(#display))),
            error.as_ref().map(|message| quote!(.error(#message))),
            terminal.skipped.then(|| quote!(.skipped())),
            terminal.contextual.then(|| quote!(.contextual())),
            terminal.closed_by.map(|it| self.token(it)).map(|it| quote!(.closed_by(#it))),
            terminal.tail.then(|| quote!(.tail())),
            terminal.indentation.then(|| quote!(.indentation())),
            (terminal.rank > 0).then(|| quote!(.rank(#rank))),
            (!closer.is_empty()).then(|| quote!(.closer(&[#(#closer),*]))),
            (closer.len() > 1).then(|| quote!(.group(#before, #after))),
            terminal.nested.map(number).map(|start| quote!(.nested(#start))),
            (!keywords.is_empty()).then(|| quote!(.keywords(&[#((#texts, #kinds)),*]))),
            terminal.ignore_case.then(|| quote!(.ignore_case())),
        ];
        builders.into_iter().flatten().collect()
    }
}
