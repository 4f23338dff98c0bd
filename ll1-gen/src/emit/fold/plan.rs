//! Plans the trait `Fold`: which rules get an associated type, which kinds of node get a method,
//! and what the types and methods are called.
//!
//! The grammar and the shapes of its views go in. A [`Plan`] comes out, which the other files of
//! `fold` write as Rust.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::analysis::fields::{Child, Kind, Kinds};
use crate::base::{SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::emit::names::{Names, Namespace, camel, snake};
use crate::emit::syntax::{code_block, inline_code};
use crate::emit::views::{Member, Shape, Shapes};
use crate::grammar::{Expr, Fold, Form, Grammar, RuleId};

/// The type names that the generated module `fold` declares itself or takes from the prelude.
const RESERVED_TYPES: &str = "F V Fold Folded Results Result Option Into Sized Ok Some None";

/// The types and methods of the trait `Fold`.
pub(super) struct Plan<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) kinds: &'a Kinds,
    pub(super) names: &'a Names,
    /// For each rule that has a result, the rule whose associated type the result has. See
    /// [`type_owners`].
    type_owners: Vec<Option<RuleId>>,
    /// The associated type of each rule that owns one.
    pub(super) types: SortedMap<RuleId, Type>,
    pub(super) methods: Vec<Method<'a>>,
}

/// An associated type of `Fold`.
pub(super) struct Type {
    pub(super) name: Ident,
    /// The field of the generated `Results` that holds the stack of this type's values.
    pub(super) stack: Ident,
    /// The rules whose default `Fold` method returns its only child's value, which has this type.
    /// The type must convert `Into` the type of each such rule.
    pub(super) passed_to: SortedSet<RuleId>,
}

/// The method of `Fold` for one kind of node.
pub(super) struct Method<'a> {
    pub(super) kind: KindId,
    /// The rule whose associated type the method returns.
    pub(super) rule: RuleId,
    pub(super) name: Ident,
    /// The method's doc comment, which shows its rule or alternative.
    pub(super) text: String,
    /// The name of the parts struct, which is the method's argument.
    pub(super) parts: Ident,
    /// The type of the struct's field `node`.
    pub(super) view: TokenStream,
    /// The struct's other public fields.
    pub(super) fields: Vec<Part<'a>>,
    /// Whether the one field is the view's `choice`.
    pub(super) has_choice: bool,
    /// Whether the method has a default body, which passes on the result of the node's one child.
    pub(super) has_default: bool,
}

/// A field of a parts struct.
pub(super) struct Part<'a> {
    /// The view's accessor for the same children.
    pub(super) member: &'a Member,
    pub(super) name: Ident,
    /// Whether any child that the field can hold has a result.
    pub(super) is_folded: bool,
    /// The name of the field's enum, if the field is folded and can hold several kinds of child.
    pub(super) choice: Option<Ident>,
}

/// The rule, if `body` is just one rule that is not hidden, possibly in round brackets: `expr` or
/// `'(' expr ')'`. A labelled rule does not count, since a label is how the author asks to write
/// the method.
fn only_child(grammar: &Grammar, body: &Expr) -> Option<RuleId> {
    let is_literal = |expr: &Expr, text: &str| matches!(expr.form, Form::Token(id, _) if grammar.tokens[id].literal() == Some(text));
    match &body.without_flags().form {
        Form::Rule(rule) => Some(*rule).filter(|&rule| !grammar.rules[rule].is_hidden()),
        Form::Sequence(parts)
            if parts.len() == 3 && is_literal(&parts[0], "(") && is_literal(&parts[2], ")") =>
        {
            only_child(grammar, &parts[1])
        }
        _ => None,
    }
}

/// For each rule that has a result, the rule whose associated type the result has.
///
/// That is usually the rule itself. But an alias such as `condition = expr`, whose only alternative
/// is unnamed and is a single rule, shares the type of its target and has no method. Listing the
/// rule in the grammar's `fold` key stops it being an alias. The rules of a supertype share the type
/// of their representative, and are all folded if one is.
fn type_owners(grammar: &Grammar, kinds: &Kinds) -> Vec<Option<RuleId>> {
    let alias_target =
        |id: &RuleId| match (&grammar.rules[*id], &grammar.rules[*id].alternatives[..]) {
            (rule, [only])
                if rule.fold != Some(Fold::Listed)
                    && rule.supertype.is_none()
                    && only.name.is_none()
                    && matches!(only.body.without_flags().form, Form::Rule(_)) =>
            {
                only_child(grammar, &only.body)
            }
            _ => None,
        };
    let type_owner = |id: RuleId| {
        let last =
            std::iter::successors(Some(id), alias_target).take(grammar.rules.len()).last()?;
        let is_folded = |kind: &Kind| grammar.rules[kind.rule].fold.is_some();
        (kinds.of(id, 0).is_some()
            && kinds.all[kinds.of_type(last)].iter().any(is_folded)
            && alias_target(&last).is_none())
        .then(|| kinds.representative(last))
    };
    grammar.rule_ids().map(type_owner).collect()
}

/// A namespace in which the space-separated `names` are taken.
fn reserved(names: &str) -> Namespace {
    let mut space = Namespace::default();
    names.split(' ').for_each(|name| _ = space.pick(&[name.into()]));
    space
}

/// Takes `name`, or else `name_`, or else `name_` with a number.
fn pick(space: &mut Namespace, name: &str) -> Ident {
    let name = name.trim_start_matches("r#");
    space.pick(&[name.into(), format!("{name}_")])
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        kinds: &'a Kinds,
        names: &'a Names,
        shapes: &'a Shapes,
    ) -> Self {
        let mut plan = Self {
            grammar,
            kinds,
            names,
            type_owners: type_owners(grammar, kinds),
            types: SortedMap::new(),
            methods: Vec::new(),
        };
        let (mut items, mut structs) = (reserved("Error fold"), reserved(RESERVED_TYPES));
        for (rule, rule_names) in grammar
            .rule_ids()
            .zip(&names.rules)
            .filter(|(rule, _)| plan.type_owners[*rule] == Some(*rule))
        {
            let Some(rule_names) = rule_names else { continue };
            let name = pick(&mut items, &rule_names.view.to_string());
            plan.types.insert(
                rule,
                Type { name, stack: rule_names.module.clone(), passed_to: SortedSet::new() },
            );
        }
        for (&kind, shape) in shapes {
            if plan.types.contains_key(&kinds.representative(kinds.all[kind].rule)) {
                let method = plan.method(kind, shape, &mut items, &mut structs);
                plan.methods.push(method);
            }
        }
        for (parts, part) in plan
            .methods
            .iter_mut()
            .flat_map(|Method { parts, fields, .. }| fields.iter_mut().map(|part| (&*parts, part)))
        {
            let name =
                camel(&format!("{parts}_{}", part.name.to_string().trim_start_matches("r#")));
            part.choice =
                (part.is_folded && part.member.choice.is_some()).then(|| pick(&mut structs, &name));
        }
        plan
    }

    /// Plans the method for a kind of node. `items` has the names that are taken in the trait, and
    /// `structs` the type names that are taken in the module.
    fn method(
        &mut self,
        kind: KindId,
        shape: &'a Shape,
        items: &mut Namespace,
        structs: &mut Namespace,
    ) -> Method<'a> {
        let (grammar, id, alternative) =
            (self.grammar, self.kinds.all[kind].rule, self.kinds.all[kind].alternative);
        let (rule, owner, path) = (&grammar.rules[id], self.kinds.representative(id), shape.path());
        let alternatives =
            alternative.map_or(&rule.alternatives[..], |index| &rule.alternatives[index..=index]);
        let words = alternatives[0].name.as_ref().map_or(rule.identifier().into(), |name| {
            format!("{}_{}", rule.identifier(), name.text)
        });
        let passed: Option<Vec<RuleId>> = alternatives
            .iter()
            .map(|alternative| self.type_owner(only_child(grammar, &alternative.body)?))
            .collect();
        for inner in passed.iter().flatten().filter(|&&inner| inner != owner) {
            self.types
                .get_mut(inner)
                .into_iter()
                .for_each(|rule_type| _ = rule_type.passed_to.insert(owner));
        }
        let mut field_names = reserved("node folder");
        let part = |member: &'a Member| Part {
            member,
            name: pick(&mut field_names, &member.method.to_string()),
            is_folded: member
                .field
                .children
                .keys()
                .any(|child| self.type_owner_of(*child).is_some()),
            choice: None,
        };
        Method {
            kind,
            rule: owner,
            name: pick(items, &snake(&words)),
            text: alternative.map_or_else(
                || code_block(&grammar.print_rule(id)),
                |index| inline_code(&grammar.print_alternative(id, index)),
            ),
            parts: pick(structs, &camel(&words)),
            view: quote!(ast::#path<'t>),
            fields: shape.members.iter().map(part).collect(),
            has_choice: shape.has_choice,
            has_default: passed.is_some(),
        }
    }

    /// The rule whose associated type the result of `rule` has, or `None` if `rule` has no result.
    pub(super) fn type_owner(&self, rule: RuleId) -> Option<RuleId> {
        self.type_owners[rule]
    }

    /// The same for a child. A token has no result.
    pub(super) fn type_owner_of(&self, child: Child) -> Option<RuleId> {
        if let Child::Rule(rule) = child { self.type_owner(rule) } else { None }
    }

    pub(super) fn view(&self, rule: RuleId) -> TokenStream {
        let view = self.names.view(rule);
        quote!(ast::#view<'t>)
    }

    pub(super) fn kind(&self, kind: KindId) -> TokenStream {
        self.names.node(self.kinds, kind, &quote!(node))
    }

    /// Finds the results that no method takes, which `run` has to pop and drop. Returns two lists:
    ///
    /// - the kinds of node that have no result but can have a child with a result;
    /// - for each stack that such a child uses, the kinds whose results lie on it, and the stack's
    ///   name.
    pub(super) fn unused_results(&self) -> (Vec<TokenStream>, Vec<(Vec<TokenStream>, &Ident)>) {
        let kinds = || (0..).map(KindId).zip(&self.kinds.all);
        let (mut parents, mut type_owners) = (Vec::new(), SortedSet::new());
        for (id, kind) in kinds().filter(|(_, kind)| self.type_owner(kind.rule).is_none()) {
            let children = kind.fields.iter().flat_map(|(_, field)| field.children.keys());
            let owners: Vec<RuleId> =
                children.filter_map(|&child| self.type_owner_of(child)).collect();
            parents.extend((!owners.is_empty()).then(|| self.kind(id)));
            type_owners.extend(owners);
        }
        let kinds_of = |type_owner: RuleId| {
            kinds()
                .filter(|(_, kind)| self.type_owner(kind.rule) == Some(type_owner))
                .map(|(id, _)| self.kind(id))
                .collect()
        };
        (
            parents,
            type_owners
                .into_iter()
                .map(|type_owner| (kinds_of(type_owner), &self.types[&type_owner].stack))
                .collect(),
        )
    }
}
