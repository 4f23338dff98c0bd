//! Writes the generated module `tables`.
//!
//! The plan's tables go in. Out come a static `rt::Language` and, for a lexer with state, its mode
//! tables as a static `rt::Lexicon`.
//!
//! A recursive-descent parser has the tables too. The runtime uses them to explain errors, and to
//! lex the rare tokens that the direct-coded lexer does not handle.

use proc_macro2::TokenStream;
use quote::quote;

use super::emitter::Emitter;
use super::pretty::Numbers;
use super::syntax::{number, ranges};
use crate::grammar::{Matcher, TokenId};
use crate::plan::{self, ModeTables};

impl Emitter<'_> {
    /// The generated module. Its long arrays are added to `numbers`.
    pub(super) fn tables(&self, numbers: &mut Numbers) -> TokenStream {
        let (tables, program) = (self.tables, &self.tables.program);
        let terminals = (0..self.grammar.tokens.len()).map(|token| self.terminal(TokenId(token)));
        let byte_scans = tables.byte_scans.iter().map(|(until, bytes)| {
            let bytes = ranges(bytes);
            if *until {
                quote!(rt::Scan::until(#bytes))
            } else {
                quote!(rt::Scan::while_in(#bytes))
            }
        });
        let states = numbers.add("STATES", tables.states.as_flattened());
        let [ascii_classes, range_classes, transitions, singles, cell_tokens] = [
            ("ASCII_CLASSES", &tables.ascii_classes[..]),
            ("RANGE_CLASSES", &tables.range_classes),
            ("TRANSITIONS", &tables.transitions),
            ("SINGLES", &tables.singles),
            ("CELL_TOKENS", &program.cell_tokens),
        ]
        .map(|(name, values)| numbers.add(name, values));
        let addresses = program.rule_entries.iter().map(|&(address, _)| address).collect();
        let [range_starts, code, cell_targets, rule_addresses] = [
            ("RANGE_STARTS", &tables.range_starts),
            ("CODE", &program.code),
            ("CELL_TARGETS", &program.cell_targets),
            ("RULE_ADDRESSES", &addresses),
        ]
        .map(|(name, values)| numbers.add(name, values));
        let rule_names =
            program.rule_entries.iter().map(|&(_, rule)| self.grammar.rules[rule].node_name());
        let (nodes, classes, frame) =
            (&tables.nodes, number(tables.classes), number(program.frame));
        let mode_tables = tables.mode_tables.as_ref().map(|modes| self.mode_tables(modes, numbers));
        let tokens =
            (!self.lexer.keywords.is_empty() || self.grammar.layout.is_some()).then(|| {
                quote!(
                    use super::token;
                )
            });
        quote! {
            /// The grammar as data for `ll1_runtime`.
            #[allow(clippy::unicode_not_nfc, reason = "literals are matched as written")]
            mod tables {
                use super::{numbers, rt};
                #tokens
                pub(super) static LANGUAGE: rt::Language<'static> = rt::Language {
                    terminals: &[#(#terminals),*],
                    nodes: &[#(#nodes),*],
                    dfa: rt::Dfa {
                        ascii_classes: #ascii_classes,
                        range_starts: #range_starts,
                        range_classes: #range_classes,
                        classes: #classes,
                        transitions: #transitions,
                        states: rt::rows(#states),
                        scans: &[#(#byte_scans),*],
                        singles: #singles,
                    },
                    program: rt::Program {
                        code: #code,
                        cell_tokens: #cell_tokens,
                        cell_targets: #cell_targets,
                        frame: #frame,
                        rule_addresses: #rule_addresses,
                        rule_names: &[#(#rule_names),*],
                    },
                };
                #mode_tables
            }
        }
    }

    /// The static `LEXICON`.
    fn mode_tables(&self, modes: &ModeTables, numbers: &mut Numbers) -> TokenStream {
        let [starts, actions, guards] =
            [("STARTS", &modes.starts), ("ACTIONS", &modes.actions), ("GUARDS", &modes.guards)]
                .map(|(name, values)| numbers.add(name, values));
        let [roles, data, guard_rows] = [
            ("ROLES", modes.roles.as_flattened()),
            ("DATA", &modes.data),
            ("GUARD_ROWS", &modes.guard_rows),
        ]
        .map(|(name, values)| numbers.add(name, values));
        let classes = number(modes.classes);
        let mut value = quote!(rt::Lexicon::new(rt::rows(#roles), #data, #classes, #starts));
        value.extend((!modes.actions.is_empty()).then(|| quote!(.actions(#actions))));
        value.extend((!modes.guards.is_empty()).then(|| quote!(.guards(#guard_rows, #guards))));
        if let Some(layout) = &self.grammar.layout {
            let (newline, blocks) = (
                self.token(layout.newline),
                layout.blocks.map(|both| both.map(|token| self.token(token))),
            );
            let blocks =
                blocks.map_or(quote!(None), |[indent, dedent]| quote!(Some((#indent, #dedent))));
            value.extend(quote!(.layout(#newline, #blocks)));
        }
        quote!(pub(super) static LEXICON: rt::Lexicon<'static> = #value;)
    }

    /// The expression that builds a token's `rt::Terminal`.
    fn terminal(&self, id: TokenId) -> TokenStream {
        let token = &self.grammar.tokens[id];
        let name = plan::token_name(token);
        let mut terminal = quote!(rt::Terminal::new(#name));
        terminal.extend(token.display.as_ref().map(|display| quote!(.display(#display))));
        terminal.extend(token.error.as_ref().map(|message| quote!(.error(#message))));
        terminal.extend(token.skipped.then(|| quote!(.skipped())));
        terminal.extend(matches!(token.matcher, Matcher::Piece { .. }).then(|| quote!(.tail())));
        terminal.extend(self.grammar.is_indentation(id).then(|| quote!(.indentation())));
        if let Some(delimiter) = self.lexer.delimiters.get(&id) {
            let (closer, before, after) = (
                &delimiter.closer,
                number(delimiter.around_group.0),
                number(delimiter.around_group.1),
            );
            terminal.extend(quote!(.closer(&[#(#closer),*])));
            terminal.extend((closer.len() > 1).then(|| quote!(.group(#before, #after))));
            terminal.extend(
                delimiter
                    .nested
                    .map(|[start, _]| number(start))
                    .map(|start| quote!(.nested(#start))),
            );
        }
        if let Some(keywords) = self.lexer.keywords.get(&id) {
            let (texts, kinds): (Vec<_>, Vec<_>) =
                keywords.iter().map(|(text, word)| (text, self.token(*word))).unzip();
            terminal.extend(quote!(.keywords(&[#((#texts, #kinds)),*])));
            terminal.extend(self.grammar.ignore_case.map(|_| quote!(.ignore_case())));
        }
        terminal
    }
}
