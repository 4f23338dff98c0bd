//! Writes the private module `convert`, which makes each owned type from its view.
//!
//! ```text
//! fn build(view: ast::Pair<'t>, convert: &mut Converter) -> Result<Self, rt::Error> {
//!     Ok(Self { key: convert.token(view.key())?, value: convert.one_boxed(view.value())?, .. })
//! }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::model::{Count, Model, Part, Type, Types, Value};
use crate::bnf::KindId;
use crate::emit::syntax::number;

impl Model<'_> {
    /// The module. `aliases` has the name in `token_types` of each listed token's type.
    pub(super) fn conversions(&self, types: &Types, aliases: &[Ident]) -> TokenStream {
        let impls = types.values().map(|owned| self.impls(owned, types));
        let rules = self.grammar.rule_ids().filter(|&rule| self.kinds.representative(rule) == rule);
        let nodes = rules.filter_map(|rule| {
            self.kinds.of(rule, 0)?;
            let path = types.get(&self.type_of(rule))?.path();
            let kinds = self.kinds.of_type(rule).map(KindId);
            let kinds = kinds.map(|kind| self.names.node(self.kinds, kind, &quote!(node)));
            Some(quote!(#(#kinds)|* => convert.prepare::<owned::#path, ast::#path<'_>>(node),))
        });
        let tokens = self.settings.types.iter().map(|&(token, _)| &self.names.tokens[token]);
        let import = (!aliases.is_empty()).then(|| {
            quote!(
                use super::{token, token_types};
            )
        });
        quote! {
            /// How each owned type is made from its view.
            mod convert {
                use super::rt::owned::{Build, Converter, Cost, try_from_view};
                use super::{ast, node, owned, rt};
                #import
                #(#impls)*
                fn by_kind(node: rt::Node<'_>, convert: &mut Converter) -> Result<(), rt::Error> {
                    match node.kind() {
                        #(#nodes)*
                        #(token::#tokens => convert.token::<token_types::#aliases>(node).map(|_| ()),)*
                        _ => Ok(()),
                    }
                }
            }
        }
    }

    /// The impls of `Build` and `TryFrom` for one type.
    fn impls(&self, owned: &Type, types: &Types) -> TokenStream {
        let (path, parts) = (owned.path(), &owned.parts);
        let implement = |view: &TokenStream, costs: TokenStream, body: TokenStream| {
            quote! {
                impl<'t> Build<ast::#view<'t>> for owned::#path {
                    #costs
                    #[inline]
                    fn build(view: ast::#view<'t>, convert: &mut Converter) -> Result<Self, rt::Error> { #body }
                }
                try_from_view!(owned::#path, ast::#view<'_>, by_kind);
            }
        };
        if !owned.is_enum {
            let fields = parts.iter().map(|part| {
                let name = &part.name;
                let value = converted(part, types);
                if part.value == Value::Fixed {
                    quote!(#name: view.#name().is_some())
                } else {
                    quote!(#name: #value?)
                }
            });
            // An accessor called `span` is an error if there is such a field, so this is the node's.
            let span = self.settings.has_spans.then(|| quote!(span: view.span()));
            let count = number(parts.len() + usize::from(self.settings.has_spans));
            return implement(
                &path,
                quote!(const COST: Cost = Cost::of_struct::<Self>(#count);),
                quote!(Ok(Self { #(#fields,)* #span })),
            );
        }
        let view = owned.choice.as_ref().unwrap_or(&path);
        let costs = quote! {
            const COST: Cost = Cost::ENUM;
            const BOX: Cost = Cost::BOX_OF_ENUM;
        };
        let arms = parts.iter().map(|part| {
            let name = &part.name;
            let method = match part.value {
                Value::Fixed => return quote!(ast::#view::#name(_) => Ok(Self::#name),),
                Value::Token(_) => quote!(token),
                Value::Type(_) if part.is_boxed => quote!(variant_boxed),
                Value::Type(_) => quote!(variant),
            };
            quote!(ast::#view::#name(child) => convert.#method(child).map(Self::#name),)
        });
        let mut impls = implement(view, costs.clone(), quote!(match view { #(#arms)* }));
        if owned.choice.is_some() {
            impls.extend(implement(&path, costs, quote!(Build::build(view.choice(), convert))));
        }
        impls
    }
}

/// The call that gives the value of a field.
fn converted(part: &Part, types: &Types) -> TokenStream {
    let method = match (part.value, part.count) {
        (Value::Type(_), Count::One) => "one",
        (Value::Type(_), Count::Optional) => "optional",
        (Value::Type(id), Count::Many) => {
            let (view, label) = (types[&id].path(), number(part.label));
            return quote!(convert.many::<_, ast::#view<'t>>(*view, #label));
        }
        (_, Count::One) => "token",
        (_, Count::Optional) => "optional_token",
        (_, Count::Many) => "many_tokens",
    };
    let method = format_ident!("{method}{}", if part.is_boxed { "_boxed" } else { "" });
    let name = &part.name;
    quote!(convert.#method(view.#name()))
}
