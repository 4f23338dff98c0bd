//! Which rules get a type, which kinds of node a method, and what all those are called.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::analysis::fields::{Child, Kinds};
use crate::base::{SortedMap, SortedSet};
use crate::bnf::KindId;
use crate::emit::names::{Names, Namespace, camel, snake};
use crate::emit::syntax::{code_block, inline_code};
use crate::emit::views::{Member, Shape};
use crate::grammar::{Expr, Fold, Form, Grammar, RuleId};

/// What the module `fold` names itself, or takes from the prelude.
const OWN_TYPES: &str = "F V Fold Folded Results Result Option Into Sized Ok Some None";

pub(super) struct Plan<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) kinds: &'a Kinds,
    pub(super) names: &'a Names,
    /// For each rule that has a result, the rule whose type that is.
    homes: Vec<Option<RuleId>>,
    pub(super) types: SortedMap<RuleId, Type>,
    pub(super) methods: Vec<Method<'a>>,
}

/// An associated type.
pub(super) struct Type {
    pub(super) name: Ident,
    /// Its field among the results.
    pub(super) stack: Ident,
    /// The rules that pass it on as their own result.
    pub(super) passed_to: SortedSet<RuleId>,
}

pub(super) struct Method<'a> {
    pub(super) kind: KindId,
    pub(super) rule: RuleId,
    pub(super) name: Ident,
    /// Its rule or alternative, as a doc comment.
    pub(super) text: String,
    /// The struct that it is given, and the view and the other fields of that.
    pub(super) parts: Ident,
    pub(super) view: TokenStream,
    pub(super) members: Vec<Part<'a>>,
    /// Whether it has a default, which passes the one child on.
    pub(super) passes: bool,
}

pub(super) struct Part<'a> {
    pub(super) member: &'a Member,
    pub(super) name: Ident,
    /// Whether it can be a result.
    pub(super) is_folded: bool,
    /// Its enum, if it can be that and something else.
    pub(super) choice: Option<Ident>,
}

/// The rule that is all of `body` but for round brackets. A label asks for a method instead.
fn only_child(grammar: &Grammar, body: &Expr) -> Option<RuleId> {
    let is = |own: &Expr, text: &str| matches!(own.form, Form::Token(id, _) if grammar.tokens[id].literal() == Some(text));
    match &body.form {
        Form::Rule(rule) => Some(*rule).filter(|&own| !grammar.rules[own].is_hidden()),
        Form::Sequence(parts) if parts.len() == 3 && is(&parts[0], "(") && is(&parts[2], ")") => {
            only_child(grammar, &parts[1])
        }
        _ => None,
    }
}

/// For each rule that has a result, the rule whose type that is: itself, or the one that it only renames.
fn homes(grammar: &Grammar, kinds: &Kinds) -> Vec<Option<RuleId>> {
    let renamed = |id: &RuleId| match (&grammar.rules[*id], &grammar.rules[*id].alternatives[..]) {
        (rule, [only])
            if rule.fold != Some(Fold::Listed)
                && only.name.is_none()
                && matches!(only.body.form, Form::Rule(_)) =>
        {
            only_child(grammar, &only.body)
        }
        _ => None,
    };
    let home = |id: RuleId| {
        let last = std::iter::successors(Some(id), renamed).take(grammar.rules.len()).last()?;
        (kinds.of(id, 0).is_some()
            && grammar.rules[last].fold.is_some()
            && renamed(&last).is_none())
        .then_some(last)
    };
    grammar.rule_ids().map(home).collect()
}

fn reserved(names: &str) -> Namespace {
    let mut space = Namespace::default();
    names.split(' ').for_each(|name| _ = space.pick(&[name.into()]));
    space
}

fn pick(space: &mut Namespace, name: &str) -> Ident {
    let name = name.trim_start_matches("r#");
    space.pick(&[name.into(), format!("{name}_")])
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        kinds: &'a Kinds,
        names: &'a Names,
        shapes: &'a [Shape],
    ) -> Self {
        let mut plan = Self {
            grammar,
            kinds,
            names,
            homes: homes(grammar, kinds),
            types: SortedMap::new(),
            methods: Vec::new(),
        };
        let (mut items, mut structs) = (reserved("Error fold"), reserved(OWN_TYPES));
        for (rule, own) in grammar
            .rule_ids()
            .zip(&names.rules)
            .filter(|(rule, _)| plan.homes[*rule] == Some(*rule))
        {
            let Some(own) = own else { continue };
            let name = pick(&mut items, &own.view.to_string());
            plan.types.insert(
                rule,
                Type { name, stack: own.module.clone(), passed_to: SortedSet::new() },
            );
        }
        for (kind, shape) in (0..).map(KindId).zip(shapes) {
            if plan.types.contains_key(&kinds.all[kind].rule) {
                let method = plan.method(kind, shape, &mut items, &mut structs);
                plan.methods.push(method);
            }
        }
        for part in plan
            .methods
            .iter_mut()
            .flat_map(|Method { parts, members, .. }| members.iter_mut().map(|own| (&*parts, own)))
        {
            let (parts, own) = part;
            let name = camel(&format!("{parts}_{}", own.name.to_string().trim_start_matches("r#")));
            own.choice =
                (own.is_folded && own.member.choice.is_some()).then(|| pick(&mut structs, &name));
        }
        plan
    }

    fn method(
        &mut self,
        kind: KindId,
        shape: &'a Shape,
        items: &mut Namespace,
        structs: &mut Namespace,
    ) -> Method<'a> {
        let (grammar, id, alternative) =
            (self.grammar, self.kinds.all[kind].rule, self.kinds.all[kind].alternative);
        let (rule, name) = (&grammar.rules[id], &shape.name);
        let ways =
            alternative.map_or(&rule.alternatives[..], |index| &rule.alternatives[index..=index]);
        let words = ways[0]
            .name
            .as_ref()
            .map_or(rule.identifier().into(), |own| format!("{}_{}", rule.identifier(), own.text));
        let passed: Option<Vec<RuleId>> =
            ways.iter().map(|own| self.home(only_child(grammar, &own.body)?)).collect();
        for inner in passed.iter().flatten().filter(|&&own| own != id) {
            self.types.get_mut(inner).into_iter().for_each(|own| _ = own.passed_to.insert(id));
        }
        let mut fields = reserved("node folder");
        let part = |member: &'a Member| Part {
            member,
            name: pick(&mut fields, &member.method.to_string()),
            is_folded: member.field.children.keys().any(|own| self.home_of(*own).is_some()),
            choice: None,
        };
        let module =
            alternative.and(self.names.rules[id].as_ref()).map(|own| &own.module).into_iter();
        Method {
            kind,
            rule: id,
            name: pick(items, &snake(&words)),
            text: alternative.map_or_else(
                || code_block(&grammar.print_rule(id)),
                |index| inline_code(&grammar.print_alternative(id, index)),
            ),
            parts: pick(structs, &camel(&words)),
            view: quote!(ast::#(#module::)* #name<'t>),
            members: shape.members.iter().map(part).collect(),
            passes: passed.is_some(),
        }
    }

    pub(super) fn home(&self, rule: RuleId) -> Option<RuleId> {
        self.homes[rule]
    }

    pub(super) fn home_of(&self, child: Child) -> Option<RuleId> {
        if let Child::Rule(rule) = child { self.home(rule) } else { None }
    }

    pub(super) fn view(&self, rule: RuleId) -> TokenStream {
        let view = self.names.rules[rule].as_ref().map(|own| &own.view);
        quote!(ast::#view<'t>)
    }

    pub(super) fn kind(&self, kind: KindId) -> TokenStream {
        self.names.node(self.kinds, kind, &quote!(node))
    }

    /// The kinds that have no result though a child has one, and the kinds whose results lie on each stack.
    pub(super) fn dropping(&self) -> (Vec<TokenStream>, Vec<(Vec<TokenStream>, &Ident)>) {
        let kinds = || (0..).map(KindId).zip(&self.kinds.all);
        let (mut parents, mut homes) = (Vec::new(), SortedSet::new());
        for (id, kind) in kinds().filter(|(_, own)| self.home(own.rule).is_none()) {
            let children = kind.fields.iter().flat_map(|(_, own)| own.children.keys());
            let own: Vec<RuleId> = children.filter_map(|&own| self.home_of(own)).collect();
            parents.extend((!own.is_empty()).then(|| self.kind(id)));
            homes.extend(own);
        }
        let of_home = |home: RuleId| {
            kinds()
                .filter(|(_, own)| self.home(own.rule) == Some(home))
                .map(|(id, _)| self.kind(id))
                .collect()
        };
        (parents, homes.into_iter().map(|home| (of_home(home), &self.types[&home].stack)).collect())
    }
}
