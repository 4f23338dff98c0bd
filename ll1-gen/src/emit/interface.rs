//! Writes the items that a parser's user calls, and the trait impls that connect them to the
//! runtime.
//!
//! The grammar's start rules, tokens and kinds of node go in. Out come `parse` and the other entry
//! points, the modules `start`, `token` and `node`, and the impls of `rt::Start` and `rt::Root`.

use proc_macro2::TokenStream;
use quote::quote;

use super::descent::Descent;
use super::emitter::Emitter;
use super::syntax::{doc, inline_code, number};
use crate::grammar::{Matcher, RuleId};
use crate::ir::FunctionId;

/// A parser with at least one lookahead DFA for every this many functions lexes the whole input
/// into a list first. The DFAs then read the list, instead of lexing the same text again.
const FUNCTIONS_PER_LOOKAHEAD_DFA: usize = 16;

impl Emitter<'_> {
    /// The entry points for one start rule.
    pub(super) fn entry_points(&self, start: RuleId) -> Vec<TokenStream> {
        let (view, rule) = (self.names.view(start), inline_code(self.grammar.name(start)));
        let tree = doc(&format!("The tree of one {rule}. Its `ast` method gives the typed view."));
        let parse = doc(&format!("Parses all of `text` as one {rule}."));
        let errors = doc("\n# Errors\n\nThe first error in `text`.");
        let result = quote!(::core::result::Result);
        let tokens = quote!(impl IntoIterator<Item = (rt::Kind, ::core::ops::Range<usize>)>);
        vec![
            quote!(#tree pub type Tree<'a> = rt::Tree<'a, ast::#view<'static>>;),
            quote! {
                #parse #errors
                pub fn parse(text: &str) -> #result<Tree<'_>, rt::Error> {
                    parse_with(text, &rt::Options::new())
                }
            },
            quote! {
                /// Gives the verdict of [`parse`] without building a tree.
                #errors
                pub fn validate(text: &str) -> #result<(), rt::Error> {
                    validate_with(text, &rt::Options::new())
                }
            },
            quote! {
                /// Parses `text` whatever it holds, and gives a tree and every error.
                #[must_use]
                pub fn parse_recovering(text: &str) -> (Tree<'_>, rt::Vec<rt::Error>) {
                    parse_recovering_with(text, &rt::Options::new())
                }
            },
            quote! {
                /// The tokens that could come at the byte `offset`, or in place of the token that holds it,
                /// also after errors. They are spelled `'+'`, `NUMBER`, and `$` for the end.
                #[must_use]
                pub fn expected_at(text: &str, offset: usize) -> rt::Vec<&'static str> {
                    rt::expected_at::<ast::#view<'static>>(text, offset)
                }
            },
            quote! {
                /// [`parse`] with other limits.
                #errors
                pub fn parse_with<'a>(text: &'a str, options: &rt::Options)
                    -> #result<Tree<'a>, rt::Error> {
                    rt::parse(text, options)
                }
            },
            quote! {
                /// [`validate`] with other limits.
                #errors
                pub fn validate_with(text: &str, options: &rt::Options) -> #result<(), rt::Error> {
                    rt::validate::<ast::#view<'static>>(text, options)
                }
            },
            quote! {
                /// [`parse_recovering`] with other limits.
                #[must_use]
                pub fn parse_recovering_with<'a>(text: &'a str, options: &rt::Options)
                    -> (Tree<'a>, rt::Vec<rt::Error>) {
                    rt::parse_recovering(text, options)
                }
            },
            quote! {
                /// [`parse`] with your own `tokens` in place of the lexer's: kinds and byte ranges, in order.
                #errors
                pub fn parse_tokens(text: &str, tokens: #tokens) -> #result<Tree<'_>, rt::Error> {
                    parse_tokens_with(text, tokens, &rt::Options::new())
                }
            },
            quote! {
                /// [`parse_recovering`] with your own `tokens`.
                #[must_use]
                pub fn parse_tokens_recovering(text: &str, tokens: #tokens) -> (Tree<'_>, rt::Vec<rt::Error>) {
                    parse_tokens_recovering_with(text, tokens, &rt::Options::new())
                }
            },
            quote! {
                /// [`parse_tokens`] with other limits.
                #errors
                pub fn parse_tokens_with<'a>(text: &'a str, tokens: #tokens, options: &rt::Options) -> #result<Tree<'a>, rt::Error> {
                    rt::parse_tokens(text, tokens, options)
                }
            },
            quote! {
                /// [`parse_tokens_recovering`] with other limits.
                #[must_use]
                pub fn parse_tokens_recovering_with<'a>(text: &'a str, tokens: #tokens, options: &rt::Options)
                    -> (Tree<'a>, rt::Vec<rt::Error>) {
                    rt::parse_tokens_recovering(text, tokens, options)
                }
            },
        ]
    }

    /// The module `start`, with a submodule of entry points for each start rule. It is left out if
    /// there is only one start rule.
    pub(super) fn start_modules(&self) -> Option<TokenStream> {
        let modules = self.grammar.starts.iter().map(|&start| {
            let (module, items) = (
                self.names.rules[start].as_ref().map(|names| &names.module),
                self.entry_points(start),
            );
            let doc = doc(&format!("Parsing a {}.", inline_code(self.grammar.name(start))));
            quote!(#doc pub mod #module { use super::super::{ast, rt}; #(#items)* })
        });
        (self.grammar.starts.len() > 1).then(|| {
            quote! {
                /// The entry points of each start rule.
                #[allow(clippy::module_inception, reason = "the names are the grammar's")]
                pub mod start { #(#modules)* }
            }
        })
    }

    /// The impls of `rt::Start` and `rt::Root`, which tell the runtime how to parse each start
    /// rule. `descent` is `None` for the table back end.
    pub(super) fn start_impls(&self, descent: Option<&Descent<'_>>) -> Vec<TokenStream> {
        let implement = |(index, &start): (usize, &RuleId)| {
            let (view, address) =
                (self.names.view(start), number(self.tables.program.starts[index]));
            let descends = descent.map(|_| {
                quote!(
                    const DESCENDS: bool = true;
                )
            });
            let mut root = match (self.lexer.has_state, descent) {
                (false, Some(_)) => quote!(
                    type Lexer = lexer::Lexer;
                ),
                _ => quote!(
                    type Lexer = rt::NoLexer;
                ),
            };
            root.extend(match self.tables.program.chooses {
                true => quote!(
                    type Chooser = rt::Chooser;
                ),
                false => quote!(
                    type Chooser = rt::NoChooser;
                ),
            });
            root.extend(self.lexer.has_state.then(|| {
                quote!(
                    const LEXICON: ::core::option::Option<&'static rt::Lexicon<'static>> =
                        ::core::option::Option::Some(&tables::LEXICON);
                )
            }));
            if self.lexer.has_state {
                let skips = self.lexer.skips_lone_space(self.grammar);
                root.extend(skips.then(|| {
                    quote!(
                        const SKIPS_LONE_SPACE: bool = true;
                    )
                }));
                root.extend(descent.map(|_| quote! {
                    #[inline(always)]
                    #[allow(clippy::inline_always, reason = "inlined, a token costs no call")]
                    fn read(text: &str, start: usize, state: u16) -> rt::Match { lexer::read(text, start, state) }
                }));
            } else if self.plan.lookahead_dfas.starts.len() * FUNCTIONS_PER_LOOKAHEAD_DFA
                >= self.plan.functions.len()
            {
                root.extend(quote!(
                    const LISTS: bool = true;
                ));
            }
            root.extend(descent.map(|descent| descent.entry(FunctionId(index))));
            [
                quote! {
                    impl rt::Start for ast::#view<'static> {
                        type View<'t> = ast::#view<'t>;
                        const LANGUAGE: &'static rt::Language<'static> = &tables::LANGUAGE;
                        const ADDRESS: u32 = #address;
                        #descends
                    }
                },
                quote!(impl rt::Root for ast::#view<'static> { #root }),
            ]
        };
        self.grammar.starts.iter().enumerate().flat_map(implement).collect()
    }

    /// The public function `lexemes`.
    pub(super) fn lexemes(&self) -> TokenStream {
        let view = self.names.view(self.grammar.starts[0]);
        quote! {
            /// Splits `text` into tokens, comments and spaces without parsing it.
            #[must_use]
            pub fn lexemes(text: &str) -> rt::Lexemes<'_> {
                rt::lexemes::<ast::#view<'static>>(text)
            }
        }
    }

    /// The module `token`, with a constant for each kind of token.
    pub(super) fn token_constants(&self) -> TokenStream {
        let constants = self.grammar.tokens.iter().zip(&self.names.tokens).enumerate().map(
            |(index, (token, name))| {
                let text = if index == 0 {
                    "The end of the input.".into()
                } else {
                    inline_code(&token.spelling())
                };
                let (doc, index) = (doc(&text), number(index));
                let visibility = if matches!(token.matcher, Matcher::Piece { .. }) {
                    quote!(pub(super))
                } else {
                    quote!(pub)
                };
                quote!(#doc #visibility const #name: rt::Kind = rt::token(#index);)
            },
        );
        quote! {
            /// The kinds of token.
            pub mod token { use super::rt; #(#constants)* }
        }
    }

    /// The module `node`, with a constant for each kind of node. The constants for a rule's named
    /// alternatives are in a submodule.
    pub(super) fn node_constants(&self) -> TokenStream {
        let rules = self.grammar.rule_ids().filter_map(|rule| {
            let (names, first) = (self.names.rules[rule].as_ref()?, self.kinds.of(rule, 0)?);
            let is_named = self.grammar.rules[rule].is_named();
            let rt = if is_named { quote!(rt) } else { quote!(super::rt) };
            let constants = (first.0..).zip(&names.constants).map(|(kind, name)| {
                let (doc, kind) = (doc(&inline_code(&self.tables.nodes[kind])), number(kind));
                quote!(#doc pub const #name: #rt::Kind = #rt::node(#kind);)
            });
            if !is_named {
                return Some(quote!(#(#constants)*));
            }
            let (module, doc) = (
                &names.module,
                doc(&format!("The alternatives of {}.", inline_code(self.grammar.name(rule)))),
            );
            Some(quote!(#doc pub mod #module { use super::super::rt; #(#constants)* }))
        });
        quote! {
            /// The kinds of node.
            #[allow(clippy::module_inception, reason = "the names are the grammar's")]
            pub mod node { #(#rules)* }
        }
    }
}
