//! Writes the generated module `ast`, which has a typed view for each kind of node.
//!
//! The grammar and the fields of its nodes go in. A view comes out as a struct that wraps a node
//! and has an accessor for each field. The rule `pair = key ':' value` gives a struct `Pair` with
//! the methods `key` and `value`. A rule with named alternatives gives an enum of such structs,
//! and so does a supertype.
//!
//! A rule's view is directly in `ast`. The views of its named alternatives, and the enums for its
//! choices of children, are in a submodule named after the rule, so that they cannot collide with
//! the types of another rule.

mod enums;
mod writer;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::names::{Names, Namespace, RuleNames, camel, ident, literal_words, snake, spell_child};
use super::syntax::{code_block, doc, inline_code, number};
use crate::analysis::fields::{Child, Field, Key, Kinds};
use crate::base::Arrange;
use crate::base::diagnostic::Diagnostics;
use crate::bnf::KindId;
use crate::grammar::{Grammar, Name};
use writer::ViewWriter;
pub(super) use writer::{Member, Shape, Shapes};

/// The generated module, and the [`Shape`] of each kind of node that a tree can have. Reports names
/// that collide.
pub(super) fn module(
    grammar: &Grammar,
    kinds: &Kinds,
    names: &Names,
    diagnostics: &mut Diagnostics,
) -> (TokenStream, Shapes) {
    let imports = &["rt", "node", "token"].map(|name| names.free_in_ast(name));
    let (mut rules, mut shapes) = (TokenStream::new(), Shapes::new());
    let mut inner = grammar.rules.iter().flat_map(|rule| rule.names().skip(1));
    let is_option_shadowed =
        names.ast.has("Option") || inner.any(|name| "Option".ends_with(&camel(&name.text)));
    for (rule, rule_names) in grammar.rule_ids().zip(&names.rules) {
        let Some(rule_names) = rule_names else { continue };
        let option =
            if is_option_shadowed { quote!(::core::option::Option) } else { quote!(Option) };
        let mut writer = ViewWriter {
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
        rules.extend(writer.rule(rule_names));
        if !writer.items.is_empty() {
            let (module, items) = (&rule_names.module, writer.items);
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
        pub mod ast {
            use super::{#(#imports),*};
            #rules
        }
    };
    (module, shapes)
}

impl ViewWriter<'_> {
    /// The view of the current rule. The types that belong in the rule's submodule are added to
    /// `self.items`.
    fn rule(&mut self, RuleNames { view, own_view, module, .. }: &RuleNames) -> TokenStream {
        let Self { grammar, kinds, rule, .. } = *self;
        let (text, mut items) = (code_block(&grammar.print_rule(rule)), quote!());
        let staying = |index: usize| kinds.of(rule, index).filter(|&kind| kinds.all[kind].can_stay);
        if !grammar.rules[rule].is_named() {
            items.extend(staying(0).map(|kind| self.struct_view(&text, own_view, kind, module)));
        }
        let alternatives = grammar.rules[rule].alternatives.iter().enumerate();
        let named: Vec<(usize, KindId, Ident)> = alternatives
            .filter_map(|(index, alternative)| {
                let (kind, name) = staying(index).zip(alternative.name.as_ref())?;
                Some((index, kind, self.types.claim(&camel(&name.text), name, self.diagnostics)))
            })
            .collect();
        for (index, kind, name) in named {
            let text = inline_code(&grammar.print_alternative(rule, index));
            let definition = self.struct_view(&text, &name, kind, module);
            self.items.extend(definition);
        }
        // A supertype's enum comes after its last rule, when all its structs are known.
        let members = kinds.of_type(rule);
        if let Some(id) = grammar.rules[rule].supertype {
            let text = format!("The supertype {}.", inline_code(&grammar.supertypes[id].text));
            let is_last = kinds.all[members.end - 1].rule == rule;
            items.extend(is_last.then(|| self.enum_of_kinds(&text, view, members)));
        } else if grammar.rules[rule].is_named() {
            items.extend(self.enum_of_kinds(&text, view, members));
        }
        items
    }

    /// The struct for a kind of node, with an accessor for each field. The struct of a named
    /// alternative belongs in `submodule`, which is the rule's.
    fn struct_view(
        &mut self,
        text: &str,
        name: &Ident,
        kind: KindId,
        submodule: &Ident,
    ) -> TokenStream {
        let is_inside = self.kinds.all[kind].alternative.is_some();
        let module = (!is_inside).then_some(submodule);
        let (rt, doc, constant) = (&self.imports[0], doc(text), self.node(kind));
        let mut methods = Namespace::default();
        let choice = module.and_then(|module| self.choice(kind, module, &mut methods));
        let mut fields: Vec<(usize, &(Key, Field))> = self.kinds.all[kind]
            .fields
            .iter()
            .filter(|(_, field)| !field.is_wildcard)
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
        members.arrange_by_key(|member| member.field.span);
        let shape = Shape {
            module: is_inside.then(|| submodule.clone()),
            name: name.clone(),
            variant: None,
            has_choice: choice.is_some(),
            members,
        };
        self.shapes.insert(kind, shape);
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

    /// The name of a field's accessor, or `None` if the field gets no accessor.
    ///
    /// A literal with no name or label gets an accessor only if it is optional, like `'mut'?`, and
    /// the view has no `choice` accessor. Otherwise there is little to learn from asking for it.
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
                // The accessor for `list<expr>` is called `list`, unless another field of this node
                // has that name too. Then the full identifier is used.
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
        let help = match key {
            Key::Label(_) => "rename one of them".into(),
            Key::Child(_) => format!("put a label on this one, as in `other_{name}:{written}`"),
        };
        Some(methods.claim_or_advise(
            &name,
            &Name { text: written.into(), span: field.span },
            &help,
            self.diagnostics,
        ))
    }

    /// The method of the struct `owner` that returns a field. A field that can be several kinds of
    /// child gets an enum. `module` is the rule's submodule, unless the struct is in it.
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
        let written = match *key {
            Key::Label(ref label) => label.clone(),
            Key::Child(Child::Rule(rule)) => self.grammar.name(rule).into(),
            Key::Child(token) => spell_child(self.grammar, token),
        };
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
        self.members.push(Member {
            method: method.clone(),
            written: written.clone(),
            field: field.clone(),
            choice,
        });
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
}
