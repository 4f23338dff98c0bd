//! Decides what the owned types are. The shapes of the views go in, and a list of structs and enums
//! comes out, in which every part is a token or another of those types.
//!
//! ```text
//! pair = key:NAME '=' 'mut'? value     struct Pair { key: String, mut_token: bool, value: Box<Value> }
//! value = pair | 'null'                enum Value { Pair(Pair), Null }
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::analysis::fields::{Child, Field, Key, Kinds};
use crate::base::{SortedMap, graph};
use crate::bnf::KindId;
use crate::emit::names::{Names, spell_child, type_name};
use crate::emit::syntax::{code_block, inline_code};
use crate::emit::views::{Member, Shapes};
use crate::grammar::{Grammar, Matcher, Owned, RuleId, TokenId};

/// Identifies an owned type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Id {
    /// The type of one kind of node.
    Kind(KindId),
    /// The enum of a supertype, or of a rule with named alternatives, by its representative rule.
    Rule(RuleId),
    /// The enum of a label on a choice, by the kind of node and the index of the accessor.
    Label(KindId, usize),
}

/// An owned struct or enum.
pub(super) struct Type {
    /// The submodule that it is in, if any. Its view has the same path in `ast`.
    pub(super) module: Option<Ident>,
    pub(super) name: Ident,
    pub(super) doc: String,
    pub(super) is_enum: bool,
    /// For a rule whose node has one child: the path of the enum that its view's `choice` gives.
    pub(super) choice: Option<TokenStream>,
    /// The fields or the variants.
    pub(super) parts: Vec<Part>,
}

/// A field, or a variant. Its name is also that of the view's accessor or variant.
pub(super) struct Part {
    pub(super) name: Ident,
    pub(super) doc: String,
    pub(super) value: Value,
    pub(super) count: Count,
    /// The number that the tree has for the field's label.
    pub(super) label: u16,
    pub(super) is_boxed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value {
    Type(Id),
    /// A token's text, or the type that it becomes.
    Token(TokenId),
    /// A token whose text is always the same. Only whether it is there matters.
    Fixed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Count {
    One,
    Optional,
    Many,
}

pub(super) type Types = SortedMap<Id, Type>;

impl Type {
    /// Its path from the module `owned`, and its view's from `ast`.
    pub(super) fn path(&self) -> TokenStream {
        let (module, name) = (self.module.iter(), &self.name);
        quote!(#(#module::)* #name)
    }

    /// Whether it is an enum whose variants hold nothing.
    pub(super) fn is_fieldless(&self) -> bool {
        self.is_enum && self.parts.iter().all(|part| part.value == Value::Fixed)
    }
}

/// What the owned types are made from.
pub(super) struct Model<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) kinds: &'a Kinds,
    pub(super) names: &'a Names,
    pub(super) shapes: &'a Shapes,
    pub(super) settings: &'a Owned,
}

impl Model<'_> {
    pub(super) fn types(&self) -> Types {
        let mut types = Types::new();
        for &kind in self.shapes.keys() {
            self.add_kind(kind, &mut types);
        }
        add_boxes(&mut types);
        types
    }

    /// The type that a child of this rule has.
    pub(super) fn type_of(&self, rule: RuleId) -> Id {
        let written = &self.grammar.rules[rule];
        match self.kinds.of(rule, 0) {
            Some(kind) if written.supertype.is_none() && !written.is_named() => Id::Kind(kind),
            _ => Id::Rule(self.kinds.representative(rule)),
        }
    }

    /// The index in `types` of `[owned]` of the entry for `token`, if it has one.
    pub(super) fn listed(&self, token: TokenId) -> Option<usize> {
        self.settings.types.iter().position(|&(listed, _)| listed == token)
    }

    pub(super) fn value(&self, child: Child) -> Value {
        match child {
            Child::Rule(rule) => Value::Type(self.type_of(rule)),
            Child::Token(token) => match self.grammar.tokens[token].matcher {
                Matcher::Literal(_) | Matcher::Layout | Matcher::Fallback
                    if self.listed(token).is_none() =>
                {
                    Value::Fixed
                }
                _ => Value::Token(token),
            },
        }
    }

    /// Adds the type of a kind of node, the enums of its labels, and its variant in its rule's enum.
    fn add_kind(&self, kind: KindId, types: &mut Types) {
        let (grammar, shape, rule) = (self.grammar, &self.shapes[&kind], self.kinds.all[kind].rule);
        let Some(names) = &self.names.rules[rule] else { return };
        let doc = match self.kinds.all[kind].alternative {
            Some(index) => inline_code(&grammar.print_alternative(rule, index)),
            None => code_block(&grammar.print_rule(rule)),
        };
        let enumeration =
            |module: Option<&Ident>, name: &Ident, doc: String, parts: Vec<Part>| Type {
                module: module.cloned(),
                name: name.clone(),
                doc,
                is_enum: true,
                choice: None,
                parts,
            };
        if let Some(variant) = &shape.variant {
            let whole = || match grammar.rules[rule].supertype {
                Some(_) => format!("The supertype {}.", inline_code(type_name(grammar, rule))),
                None => code_block(&grammar.print_rule(rule)),
            };
            let new = || enumeration(None, &names.view, whole(), Vec::new());
            let part = Part::new(variant, doc.clone(), Value::Type(Id::Kind(kind)), Count::One);
            types.entry(self.type_of(rule)).or_insert_with(new).parts.push(part);
        }
        let mut own = enumeration(shape.module.as_ref(), &shape.name, doc, Vec::new());
        own.is_enum = shape.has_choice;
        for (index, member) in shape.members.iter().enumerate() {
            let value = match &member.choice {
                Some((view, variants)) if shape.has_choice => {
                    let module = &names.module;
                    (own.choice, own.parts) =
                        (Some(quote!(#module::#view)), self.variants(variants));
                    break;
                }
                Some((view, variants)) => {
                    let doc = format!("What {} can be.", inline_code(&member.written));
                    let choice =
                        enumeration(Some(&names.module), view, doc, self.variants(variants));
                    types.insert(Id::Label(kind, index), choice);
                    Some(Value::Type(Id::Label(kind, index)))
                }
                None => self.value_of_field(kind, member),
            };
            let written = inline_code(&member.written);
            let (count, doc) = match member.field {
                Field { is_repeated: true, .. } => {
                    (Count::Many, format!("Each {written}, in order."))
                }
                Field { is_required: true, .. } => (Count::One, format!("The {written}.")),
                _ if value == Some(Value::Fixed) => {
                    (Count::Optional, format!("Whether {written} is there."))
                }
                _ => (Count::Optional, format!("The {written}, if it is there.")),
            };
            let part = value.map(|value| Part::new(&member.method, doc, value, count));
            own.parts.extend(part.map(|part| Part { label: member.field.label, ..part }));
        }
        types.insert(Id::Kind(kind), own);
    }

    /// What the field for an accessor of one token or rule holds. A token whose text is always the same
    /// gets a field only if it is optional or has a label.
    fn value_of_field(&self, kind: KindId, Member { field, .. }: &Member) -> Option<Value> {
        let child = *field.children.keys().next()?;
        let mut fields = self.kinds.all[kind].fields.iter();
        match (self.value(child), child) {
            (Value::Fixed, Child::Token(token)) if field.is_required || field.is_repeated => fields
                .any(|(key, known)| matches!(key, Key::Label(_)) && known == field)
                .then_some(Value::Token(token)),
            (value, _) => Some(value),
        }
    }

    fn variants(&self, children: &[(Child, Ident)]) -> Vec<Part> {
        let variant = |(child, name): &(Child, Ident)| {
            Part::new(
                name,
                inline_code(&spell_child(self.grammar, *child)),
                self.value(*child),
                Count::One,
            )
        };
        children.iter().map(variant).collect()
    }
}

impl Part {
    fn new(name: &Ident, doc: String, value: Value, count: Count) -> Self {
        Self { name: name.clone(), doc, value, count, label: 0, is_boxed: false }
    }
}

/// Boxes the parts through which a type would hold itself. A `Vec` needs no box.
///
/// The usual place for a box is a struct's field that holds an enum, as in `left: Box<Expr>`. Only
/// cycles that have no such field get boxes in their other fields, and after that in their variants.
/// Users' programs name these types, so this rule must not change.
fn add_boxes(types: &mut Types) {
    let indices: SortedMap<Id, usize> = types.keys().copied().zip(0..).collect();
    let is_enum: Vec<bool> = types.values().map(|owned| owned.is_enum).collect();
    let held = |part: &Part| match part.value {
        Value::Type(id) if part.count != Count::Many && !part.is_boxed => indices.get(&id).copied(),
        _ => None,
    };
    for round in 0..3 {
        let edges: Vec<Vec<usize>> =
            types.values().map(|owned| owned.parts.iter().filter_map(held).collect()).collect();
        let mut component_of = vec![0; edges.len()];
        for (component, members) in graph::components(&edges).iter().enumerate() {
            members.iter().for_each(|&member| component_of[member] = component);
        }
        for (holder, owned) in types.values_mut().enumerate() {
            for part in &mut owned.parts {
                part.is_boxed |= held(part).is_some_and(|inner| {
                    let is_due = [!is_enum[holder] && is_enum[inner], !is_enum[holder], true];
                    is_due[round] && component_of[holder] == component_of[inner]
                });
            }
        }
    }
}
