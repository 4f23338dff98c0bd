//! Writes the items that a parser's user calls, and the trait impls that connect them to the
//! runtime.
//!
//! The grammar's start rules, tokens and kinds of node go in. Out come `parse` and the other entry
//! points, the modules `start`, `token` and `node`, and the impls of `rt::Start` and `rt::Root`.

use proc_macro2::TokenStream;
use quote::quote;

use super::descent::Descent;
use super::emitter::Emitter;
use super::names::RuleNames;
use super::syntax::{doc, inline_code, number};
use crate::grammar::{Form, Matcher, Rule, RuleId};
use crate::ir::FunctionId;

/// A parser with at least one lookahead DFA for every this many functions lexes the whole input
/// into a list first. The DFAs then read the list, instead of lexing the same text again.
const FUNCTIONS_PER_LOOKAHEAD_DFA: usize = 16;

impl Emitter<'_> {
    /// The type that stands for a start rule. That is its view, unless it shares that with the other
    /// rules of a supertype.
    fn root(&self, start: RuleId) -> TokenStream {
        match &self.names.rules[start] {
            Some(RuleNames { view, own_view, .. }) if view != own_view => {
                quote!(supertype::root::#own_view)
            }
            names => {
                names.iter().map(|RuleNames { view, .. }| quote!(ast::#view<'static>)).collect()
            }
        }
    }

    /// The private module `supertype`, with a constant for each, unless the grammar has none.
    pub(super) fn supertype_constants(&self) -> Option<TokenStream> {
        let constants =
            self.names.supertypes.iter().zip(&self.tables.supertypes).map(|(name, kinds)| {
                let (start, end) = (number(kinds.start), number(kinds.end));
                quote!(pub const #name: rt::Supertype = rt::Supertype::new(#start, #end);)
            });
        let starts = self.grammar.starts.iter().flat_map(|&start| &self.names.rules[start]);
        let roots =
            starts.filter(|names| names.view != names.own_view).map(|names| &names.own_view);
        (!self.names.supertypes.is_empty()).then(|| {
            quote! {
                /// The kinds of node that can take each other's place.
                mod supertype {
                    use super::rt;
                    #(#constants)*
                    /// A type for each start rule that has a supertype.
                    pub mod root { #(#[derive(Debug)] pub struct #roots;)* }
                }
            }
        })
    }

    /// The entry points for one start rule.
    pub(super) fn entry_points(&self, start: RuleId) -> TokenStream {
        let (root, rule) = (self.root(start), inline_code(self.grammar.name(start)));
        let tree = doc(&format!("The tree of one {rule}. Its `ast` method gives the typed view."));
        let parse = doc(&format!("Parses all of `text` as one {rule}, or gives its first error."));
        let owned = self.grammar.owned.as_ref().and(self.names.view(start)).map(|name| {
            let text = doc(&format!("Parses all of `text` as one {rule}, into plain data."));
            quote! {
                #text
                pub fn parse_owned(text: &str) -> Result<owned::#name, rt::Error> {
                    parse_owned_with(text, &rt::Options::new())
                }
                /// [`parse_owned`] with other limits.
                pub fn parse_owned_with(text: &str, options: &rt::Options) -> Result<owned::#name, rt::Error> {
                    ::core::convert::TryFrom::try_from(parse_with(text, options)?.ast())
                }
            }
        });
        quote! {
            #tree
            pub type Tree<'a> = rt::Tree<'a, #root>;
            #parse
            pub fn parse(text: &str) -> Result<Tree<'_>, rt::Error> {
                parse_with(text, &rt::Options::new())
            }
            #owned
            /// Gives the verdict of [`parse`] without building a tree.
            pub fn validate(text: &str) -> Result<(), rt::Error> {
                validate_with(text, &rt::Options::new())
            }
            /// Parses `text` whatever it holds, and gives a tree and every error.
            #[must_use]
            pub fn parse_recovering(text: &str) -> (Tree<'_>, rt::Vec<rt::Error>) {
                parse_recovering_with(text, &rt::Options::new())
            }
            rt::more_entry_points!(#root);
        }
    }

    /// The module with the entry points of each start rule, if there are several.
    pub(super) fn start_modules(&self) -> Option<TokenStream> {
        let modules = self.grammar.starts.iter().map(|&start| {
            let (module, items) = (
                self.names.rules[start].as_ref().map(|names| &names.module),
                self.entry_points(start),
            );
            let doc = doc(&format!("Parsing a {}.", inline_code(self.grammar.name(start))));
            let supertype = self.supertype_import();
            let owned = self.grammar.owned.as_ref().map(|_| quote!(owned,));
            quote!(#doc pub mod #module { use super::super::{ast, #owned rt, #supertype}; #items })
        });
        (self.grammar.starts.len() > 1).then(|| {
            quote! {
                /// The entry points of each start rule.
                pub mod start { #(#modules)* }
            }
        })
    }

    /// The impls of `rt::Start` and `rt::Root`, which tell the runtime how to parse each start
    /// rule. `descent` is `None` for the table back end.
    pub(super) fn start_impls(&self, descent: Option<&Descent<'_>>) -> TokenStream {
        let implement = |(index, &start): (usize, &RuleId)| {
            let (root, view, address) = (
                self.root(start),
                self.names.view(start),
                number(self.tables.program.starts[index]),
            );
            let has_lexer = descent.is_some() && !self.grammar.is_steered();
            let lexer = if has_lexer { quote!(lexer::Lexer) } else { quote!(rt::NoLexer) };
            let predictor =
                if self.tables.program.chooses { quote!(Predictor) } else { quote!(NoPredictor) };
            let has_many_dfas = self.plan.lookahead_dfas.starts.len() * FUNCTIONS_PER_LOOKAHEAD_DFA
                >= self.plan.functions.len();
            let lists = (has_many_dfas && !self.lexer.has_state)
                .then(|| quote! { const LISTS: bool = true; });
            let mut parts = self.grammar.rules.iter().flat_map(Rule::parts);
            let is_plain = self.grammar.lookahead() == 1
                && !self.lexer.has_state
                && !parts.any(|part| matches!(part.form, Form::Predicate { .. }));
            let is_plain = is_plain.then(|| quote! { const IS_PLAIN_LL1: bool = true; });
            let rule = descent.map(|descent| descent.entry(FunctionId(index))).into_iter();
            quote! {
                impl rt::Root for #root {
                    type View<'t> = ast::#view<'t>;
                    const LANGUAGE: &'static rt::Language<'static> = &tables::LANGUAGE;
                }
                impl rt::Start for #root {
                    type Lexer = #lexer;
                    type Predictor = rt::#predictor;
                    const ADDRESS: u32 = #address;
                    #lists #is_plain
                    #(const DESCENDS: bool = true; #rule)*
                }
            }
        };
        self.grammar.starts.iter().enumerate().map(implement).collect()
    }

    /// The public function `lexemes`.
    pub(super) fn lexemes(&self) -> TokenStream {
        let root = self.root(self.grammar.starts[0]);
        let doc = doc(if self.grammar.lexer_asks_parser() {
            "Splits `text` into tokens, comments and spaces, as the parser reads them."
        } else {
            "Splits `text` into tokens, comments and spaces without parsing it."
        });
        quote! {
            #doc
            #[must_use]
            pub fn lexemes(text: &str) -> rt::Lexemes<'_> {
                rt::lexemes::<#root>(text)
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
                let visibility =
                    if matches!(token.matcher, Matcher::Piece { .. } | Matcher::Twin { .. }) {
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
        let grammar = self.grammar.as_written();
        let rules = grammar.rule_ids().filter_map(|rule| {
            let (names, first) = (self.names.rules[rule].as_ref()?, self.kinds.of(rule, 0)?);
            let is_named = grammar.rules[rule].is_named();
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
                doc(&format!("The alternatives of {}.", inline_code(grammar.name(rule)))),
            );
            Some(quote!(#doc pub mod #module { use super::super::rt; #(#constants)* }))
        });
        quote! {
            /// The kinds of node.
            pub mod node { #(#rules)* }
        }
    }
}
