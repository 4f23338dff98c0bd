//! The `ast` module: a typed view for each kind of node.
//!
//! A rule's view is in `ast`. Its named alternatives and the enums of its choices are in a module
//! of the rule's name, so that they collide with no other rule's.

mod choices;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::names::{Names, Namespace, camel, ident, literal_words, snake};
use super::syntax::{code_block, doc, inline_code, number};
use crate::analysis::fields::{Child, Field, Key, Kinds};
use crate::base::Arrange;
use crate::base::diagnostic::Diagnostics;
use crate::bnf::KindId;
use crate::grammar::{Grammar, Name, RuleId};

/// One variant of an enum view.
struct Variant {
    doc: String,
    name: Ident,
    /// The type that it holds, unless that is a token.
    view: Option<TokenStream>,
    /// The kind of its node, unless its view is an enum itself.
    kind: Option<TokenStream>,
}

/// An accessor of a view.
pub(super) struct Member {
    pub(super) method: Ident,
    /// What it gives. For `choice`, that is each child.
    pub(super) field: Field,
    /// Its enum in the rule's module, and the variant for each child, if there are several.
    pub(super) choice: Option<(Ident, Vec<(Child, Ident)>)>,
}

/// The struct of a kind of node.
pub(super) struct Shape {
    pub(super) name: Ident,
    /// Its accessors, or only `choice` if it has that.
    pub(super) members: Vec<Member>,
}

/// Writes the views of one rule.
struct Views<'a> {
    grammar: &'a Grammar,
    kinds: &'a Kinds,
    names: &'a Names,
    diagnostics: &'a mut Diagnostics,
    rule: RuleId,
    /// What is in the rule's own module.
    items: TokenStream,
    types: Namespace,
    /// The structs so far, in the order of their kinds, and the accessors of the next.
    shapes: &'a mut Vec<Shape>,
    members: Vec<Member>,
    /// The path of `Option`, and the names of the modules `rt`, `node` and `token`, none of which
    /// a rule may hide.
    option: TokenStream,
    imports: &'a [Ident; 3],
}

/// The module, and the shape of each kind.
pub(super) fn module(
    grammar: &Grammar,
    kinds: &Kinds,
    names: &Names,
    diagnostics: &mut Diagnostics,
) -> (TokenStream, Vec<Shape>) {
    let free = |name: &str| {
        ident(
            &(0..)
                .map(|count| name.to_string() + &"_".repeat(count))
                .find(|name| !names.ast.has(name))
                .unwrap_or_default(),
        )
    };
    let imports = &["rt", "node", "token"].map(free);
    let (mut rules, mut shapes) = (TokenStream::new(), Vec::new());
    let mut inner = grammar.rules.iter().flat_map(|rule| rule.names().skip(1));
    let is_hidden =
        names.ast.has("Option") || inner.any(|name| "Option".ends_with(&camel(&name.text)));
    for (rule, own) in grammar.rule_ids().zip(&names.rules) {
        let Some(own) = own else { continue };
        let option = if is_hidden { quote!(::core::option::Option) } else { quote!(Option) };
        let mut views = Views {
            grammar,
            kinds,
            names,
            diagnostics,
            rule,
            items: quote!(),
            types: Namespace::default(),
            shapes: &mut shapes,
            members: Vec::new(),
            option,
            imports,
        };
        rules.extend(views.rule(&own.view, &own.module));
        if !views.items.is_empty() {
            let (module, items) = (&own.module, views.items);
            let doc = doc(&format!("The parts of {}.", inline_code(grammar.name(rule))));
            rules.extend(quote!(#doc pub mod #module { use super::{#(#imports),*}; #items }));
        }
    }
    let imports =
        ["rt", "node", "token"].map(ident).into_iter().zip(imports).map(|(name, alias)| {
            if name == *alias { quote!(#name) } else { quote!(#name as #alias) }
        });
    let module = quote! {
        /// Typed views of the tree. Each is `Copy`, and dereferences to its untyped `Node`.
        #[allow(dead_code, unused_imports, reason = "a program uses only some of them")]
        #[allow(
            clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::module_inception,
            clippy::wrong_self_convention, clippy::should_implement_trait,
            clippy::new_ret_no_self, clippy::self_named_constructors,
            clippy::iter_not_returning_iterator,
            reason = "the names are the grammar's"
        )]
        #[allow(
            clippy::must_use_candidate, clippy::return_self_not_must_use,
            clippy::too_many_lines,
            reason = "the code has the shape of the grammar"
        )]
        pub mod ast {
            use super::{#(#imports),*};
            #rules
        }
    };
    (module, shapes)
}

impl Views<'_> {
    fn rule(&mut self, view: &Ident, module: &Ident) -> TokenStream {
        let Self { grammar, kinds, rule, .. } = *self;
        let text = code_block(&grammar.print_rule(rule));
        let kind = |index: usize| kinds.of(rule, index).unwrap_or(KindId(0));
        if !grammar.rules[rule].is_named() {
            return self.structure(&text, view, kind(0), Some(module));
        }
        let names =
            grammar.rules[rule].alternatives.iter().flat_map(|alternative| &alternative.name);
        let names: Vec<Ident> = names
            .map(|name| self.types.claim(&camel(&name.text), name, self.diagnostics))
            .collect();
        let mut variants = Vec::new();
        for (index, name) in names.into_iter().enumerate() {
            let doc = inline_code(&grammar.print(&grammar.rules[rule].alternatives[index].body));
            let structure = self.structure(
                &inline_code(&grammar.print_alternative(rule, index)),
                &name,
                kind(index),
                None,
            );
            self.items.extend(structure);
            variants.push(Variant {
                doc,
                view: Some(quote!(#module::#name<'t>)),
                name,
                kind: Some(self.node(kind(index))),
            });
        }
        self.enumeration(&text, view, &variants)
    }

    fn node(&self, kind: KindId) -> TokenStream {
        let node = &self.imports[1];
        self.names.node(self.kinds, kind, &quote!(#node))
    }

    fn token(&self, token: crate::grammar::TokenId) -> TokenStream {
        let (module, name) = (&self.imports[2], &self.names.tokens[token]);
        quote!(#module::#name)
    }

    /// The view of a rule, as it is named from `ast`, or from the rule's module.
    fn view_of(&self, rule: RuleId, from_ast: bool) -> TokenStream {
        let view = self.names.rules[rule].as_ref().map(|names| &names.view);
        if from_ast { quote!(#view<'t>) } else { quote!(super::#view<'t>) }
    }

    fn traits(&self, name: &Ident, cast: &TokenStream, deref: &TokenStream) -> TokenStream {
        let (rt, option) = (&self.imports[0], &self.option);
        quote! {
            impl<'t> #rt::View<'t> for #name<'t> {
                #[inline]
                fn cast(node: #rt::Node<'t>) -> #option<Self> { #cast }
            }
            impl<'t> ::core::ops::Deref for #name<'t> {
                type Target = #rt::Node<'t>;
                fn deref(&self) -> &#rt::Node<'t> { #deref }
            }
        }
    }

    /// A struct with an accessor for each field. `module` is the rule's, if the struct is outside
    /// it.
    fn structure(
        &mut self,
        text: &str,
        name: &Ident,
        kind: KindId,
        module: Option<&Ident>,
    ) -> TokenStream {
        let (rt, doc, constant) = (&self.imports[0], doc(text), self.node(kind));
        let mut methods = Namespace::default();
        let choice = module.and_then(|module| self.choice(kind, module, &mut methods));
        let mut fields: Vec<(usize, &(Key, Field))> = self.kinds.all[kind]
            .fields
            .iter()
            .filter(|(_, own)| !own.is_wild)
            .enumerate()
            .collect();
        // Labels choose their names first, then rules, then tokens.
        fields.arrange_by_key(|(_, (key, _))| match key {
            Key::Label(_) => 0,
            Key::Child(Child::Rule(_)) => 1,
            Key::Child(Child::Token(token)) => {
                2 + usize::from(self.grammar.tokens[*token].name.is_none())
            }
        });
        let mut accessors = vec![None; fields.len()];
        for (index, (key, field)) in fields {
            let method = self.method_name(kind, key, field, choice.is_some(), &mut methods);
            accessors[index] =
                method.map(|method| self.accessor(name, module, &method, key, field));
        }
        let mut members = std::mem::take(&mut self.members);
        members.truncate(if choice.is_some() { 1 } else { usize::MAX });
        members.arrange_by_key(|own| own.field.span);
        self.shapes.push(Shape { name: name.clone(), members });
        let accessors: TokenStream =
            choice.into_iter().chain(accessors.into_iter().flatten()).collect();
        let accessors = (!accessors.is_empty()).then(|| quote!(impl<'t> #name<'t> { #accessors }));
        quote! {
            #doc
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub struct #name<'t> { node: #rt::Node<'t> }
            #rt::view!(#name, #constant);
            #accessors
        }
    }

    /// A literal with no name or label has an accessor only where it is worth asking for: if it is
    /// optional.
    fn method_name(
        &mut self,
        kind: KindId,
        key: &Key,
        field: &Field,
        has_choice: bool,
        methods: &mut Namespace,
    ) -> Option<Ident> {
        let grammar = self.grammar;
        let written = match *key {
            Key::Label(ref label) => label,
            Key::Child(Child::Rule(rule)) => {
                // A use of a rule with parameters goes by that rule's name, unless another field does.
                let (rule, fields) = (&grammar.rules[rule], &self.kinds.all[kind].fields);
                let is_namesake = |(key, _): &&(Key, Field)| match key {
                    Key::Child(Child::Rule(other)) => {
                        grammar.rules[*other].node_name() == rule.node_name()
                    }
                    Key::Label(label) => label == rule.node_name(),
                    Key::Child(_) => false,
                };
                if fields.iter().filter(is_namesake).count() > 1 {
                    rule.identifier()
                } else {
                    rule.node_name()
                }
            }
            Key::Child(Child::Token(id)) => {
                let token = &grammar.tokens[id];
                let name = token
                    .name
                    .clone()
                    .unwrap_or_else(|| literal_words(token.literal().unwrap_or_default()).0);
                let names = [snake(&name), snake(&format!("{}_token", name.trim_end_matches('_')))];
                let is_wanted =
                    token.name.is_some() || !(has_choice || field.is_required || field.is_repeated);
                return is_wanted
                    .then(|| methods.pick(&names[usize::from(token.name.is_none())..]));
            }
        };
        let name = if has_choice && snake(written) == "choice" {
            "choice_".into()
        } else {
            snake(written)
        };
        Some(methods.claim(
            &name,
            &Name { text: written.into(), span: field.span },
            self.diagnostics,
        ))
    }

    fn accessor(
        &mut self,
        owner: &Ident,
        module: Option<&Ident>,
        method: &Ident,
        key: &Key,
        field: &Field,
    ) -> TokenStream {
        let (rt, label) = (&self.imports[0], number(field.label));
        let mut children: Vec<Child> = field.children.keys().copied().collect();
        children.arrange_by_key(|child| field.children[child]);
        let written =
            if let Key::Label(label) = key { label.clone() } else { self.spell(children[0]) };
        let mut choice = None;
        let (view, kind) = match children[..] {
            [Child::Token(token)] => (quote!(#rt::Node<'t>), Some(self.token(token))),
            [Child::Rule(rule)] => (self.view_of(rule, module.is_some()), None),
            _ => {
                let name = camel(&if module.is_some() {
                    written.clone()
                } else {
                    format!("{owner}_{written}")
                });
                let name = self.types.claim(
                    &name,
                    &Name { text: written.clone(), span: field.span },
                    self.diagnostics,
                );
                let variants = self.add_choice(
                    &format!("What {} can be.", inline_code(&written)),
                    &name,
                    children.iter().map(|&child| (child, None)),
                );
                choice = Some((name.clone(), variants));
                let module = module.into_iter();
                (quote!(#(#module::)* #name<'t>), None)
            }
        };
        self.members.push(Member { method: method.clone(), field: field.clone(), choice });
        let (option, written) = (&self.option, inline_code(&written));
        let (text, function, result) = match (field.is_repeated, field.is_required) {
            (true, _) => {
                (format!("Each {written}, in order."), "many", quote!(#rt::Children<'t, #view>))
            }
            (false, true) => (format!("The {written}."), "one", view),
            (false, false) => {
                (format!("The {written}, if it is there."), "optional", quote!(#option<#view>))
            }
        };
        let suffix =
            kind.as_ref().map_or("", |_| if field.is_repeated { "_tokens" } else { "_token" });
        let (doc, function, kind) =
            (doc(&text), ident(&format!("{function}{suffix}")), kind.into_iter());
        quote! {
            #doc
            #[inline]
            pub fn #method(self) -> #result { #rt::#function(self.node, #(#kind,)* #label) }
        }
    }

    fn spell(&self, child: Child) -> String {
        match child {
            Child::Token(token) => self.grammar.tokens[token].spelling(),
            Child::Rule(rule) => self.grammar.name(rule).into(),
        }
    }
}
