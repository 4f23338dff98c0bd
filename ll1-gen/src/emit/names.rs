//! Chooses the Rust identifiers for rules, tokens and labels.
//!
//! The author's names go in, and valid, distinct identifiers come out. The rule `if_stmt` gets the
//! view `IfStmt`, the module `if_stmt` and the constant `IF_STMT`, and the literal `'if'` gets the
//! constant `KW_IF`. Two of the author's names that would give the same identifier are an error.

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::analysis::fields::{Child, Kinds};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
pub use crate::base::words::literal_words;
use crate::base::{Arrange, SortedMap};
use crate::bnf::KindId;
use crate::grammar::{Grammar, Matcher, Name, Rule, RuleId};

/// The keywords of every edition, reserved ones included.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while \
    yield";

/// Applies `change_case` to `name`, and makes the result a valid identifier in Unicode's form NFC,
/// in which rustc compares identifiers. Trailing underscores are kept, as in `E_`.
fn valid(name: &str, change_case: impl Fn(&str) -> String) -> String {
    // heck treats a combining mark as a gap between words. So each mark is replaced by a letter
    // that has no case, and is put back afterwards.
    const STAND_IN: char = '一';
    let is_kept = |c: &char| *c == STAND_IN || (is_combining_mark(*c) && !c.is_alphanumeric());
    let masked: String = name.nfc().map(|c| if is_kept(&c) { STAND_IN } else { c }).collect();
    let (cased, mut kept) = (change_case(&masked), name.nfc().filter(is_kept));
    let restored = cased.chars().filter_map(|c| if c == STAND_IN { kept.next() } else { Some(c) });
    let mut valid: String = restored.filter(|&c| unicode_ident::is_xid_continue(c)).nfc().collect();
    valid.push_str(&name[name.trim_end_matches('_').len()..]);
    if !valid.starts_with(unicode_ident::is_xid_start) {
        valid.insert(0, '_');
    }
    if ["_", "self", "Self", "super", "crate"].contains(&valid.as_str()) {
        valid + "_"
    } else {
        valid
    }
}

/// The name of a function, a method or a module.
pub fn snake(name: &str) -> String {
    valid(name, str::to_snake_case)
}

/// The name of a type or a variant.
pub fn camel(name: &str) -> String {
    valid(name, str::to_upper_camel_case)
}

/// The name of a constant.
pub fn shout(name: &str) -> String {
    valid(name, |name| name.to_snake_case().to_uppercase())
}

/// The identifier, raw if it is a keyword.
pub fn ident(name: &str) -> Ident {
    let span = proc_macro2::Span::call_site();
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        Ident::new_raw(name, span)
    } else {
        Ident::new(name, span)
    }
}

/// A field's child as it is written in the grammar, such as `expr` or `'+'`, or its supertype.
pub fn spell_child(grammar: &Grammar, child: Child) -> String {
    match child {
        Child::Token(token) => grammar.tokens[token].spelling(),
        Child::Rule(rule) => type_name(grammar, rule).into(),
    }
}

/// The name of a rule's supertype, or else of the rule.
pub fn type_name(grammar: &Grammar, rule: RuleId) -> &str {
    grammar.rules[rule].supertype.map_or(grammar.name(rule), |id| &grammar.supertypes[id].text)
}

/// A scope in which Rust names must differ. For each name that is taken, it keeps the author's
/// spelling and its span, to report a collision.
#[derive(Default)]
pub struct Namespace(SortedMap<String, (String, Span)>);

impl Namespace {
    /// Takes the name `rust` for something that the author called `written`. Reports an error if
    /// the name is already taken.
    pub fn claim(&mut self, rust: &str, written: &Name, diagnostics: &mut Diagnostics) -> Ident {
        self.claim_or_advise(rust, written, "rename one of them", diagnostics)
    }

    /// As [`Namespace::claim`], with `help` for the error.
    pub fn claim_or_advise(
        &mut self,
        rust: &str,
        written: &Name,
        help: &str,
        diagnostics: &mut Diagnostics,
    ) -> Ident {
        if let Some((other, span)) =
            self.0.insert(rust.into(), (written.text.clone(), written.span))
        {
            let error = Diagnostic::error(format!(
                "`{}` and `{other}` would both be `{rust}` in Rust",
                written.text
            ));
            diagnostics.push(error.at(written.span).label(span, "the other one").help(help));
        }
        ident(rust)
    }

    /// Takes the first of `candidates` that is free. If none is free, the last candidate gets a
    /// number: `start2`, `start3` and so on.
    pub fn pick(&mut self, candidates: &[String]) -> Ident {
        debug_assert!(!candidates.is_empty(), "numbering needs a name to start from");
        let numbered = (2..).map(|number| format!("{}{number}", candidates[candidates.len() - 1]));
        let name = candidates
            .iter()
            .cloned()
            .chain(numbered)
            .find(|name| !self.has(name))
            .unwrap_or_default();
        self.0.insert(name.clone(), (name.clone(), Span::default()));
        ident(&name)
    }

    /// Whether a name is taken.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}

/// The names of a rule that makes nodes.
#[derive(Clone)]
pub struct RuleNames {
    /// The view that accessors give for the rule. For a rule with a supertype, it is that enum.
    pub view: Ident,
    /// The view of the rule's own nodes. It is the same as `view`, unless the rule has a supertype.
    pub own_view: Ident,
    /// The rule's submodule in each of `ast`, `node` and `start`.
    pub module: Ident,
    /// The constant for the rule's kind of node, or a constant for each named alternative.
    pub constants: Vec<Ident>,
}

/// The names that several parts of a generated file use.
pub struct Names {
    /// The constant of each token.
    pub tokens: Vec<Ident>,
    /// The names of each rule that makes nodes.
    pub rules: Vec<Option<RuleNames>>,
    /// The constant of each supertype.
    pub supertypes: Vec<Ident>,
    /// The types and modules directly in `ast`.
    pub ast: Namespace,
    /// Whether all names and literals that identifiers are made from are ASCII. If so, no
    /// identifier needs respelling by `confusable`.
    pub are_ascii: bool,
}

impl Names {
    /// Names everything, and reports collisions.
    pub fn new(grammar: &Grammar, kinds: &Kinds, diagnostics: &mut Diagnostics) -> Self {
        let (mut ast, mut constants) = (Namespace::default(), Namespace::default());
        let mut rules = vec![None; grammar.rules.len()];
        let (mut supertype_constants, supertypes) = (Namespace::default(), &grammar.supertypes);
        let supertype_views: Vec<Ident> = supertypes
            .iter()
            .map(|name| ast.claim(&camel(&name.text), name, diagnostics))
            .collect();
        let supertypes =
            supertypes.iter().map(|name| supertype_constants.pick(&[shout(&name.text)])).collect();
        for id in grammar.rule_ids().filter(|&rule| kinds.of(rule, 0).is_some()) {
            let (rule, errors) = (&grammar.rules[id], diagnostics.errors());
            // If one of a rule's Rust names collides, its other names mostly collide too. Only the
            // first collision is reported.
            let mut claim = |space: &mut Namespace, rust: String, name: &Name| {
                if diagnostics.errors() > errors {
                    ident(&rust)
                } else {
                    space.claim(&rust, name, diagnostics)
                }
            };
            let (view, module) = (camel(rule.identifier()), snake(rule.identifier()));
            // In a writing system without capitals, the module and the view would have one name.
            let module = if module == view { module + "_" } else { module };
            let supertype = rule.supertype.map(|id| &supertype_views[id]);
            let has_own_view = supertype.is_none()
                || (!rule.is_named()
                    && kinds.of(id, 0).is_some_and(|kind| kinds.all[kind].can_stay));
            // A supertype is often named after one of its rules.
            let view = if supertype == Some(&ident(&view)) { view + "Node" } else { view };
            let own_view =
                if has_own_view { claim(&mut ast, view, &rule.name) } else { ident(&view) };
            let (view, module) =
                (supertype.unwrap_or(&own_view).clone(), claim(&mut ast, module, &rule.name));
            let alternatives = &mut Namespace::default();
            let mut names: Vec<Ident> = rule
                .alternatives
                .iter()
                .flat_map(|alternative| &alternative.name)
                .map(|name| claim(alternatives, shout(&name.text), name))
                .collect();
            if !rule.is_named() {
                names.push(claim(&mut constants, shout(rule.identifier()), &rule.name));
            }
            rules[id] = Some(RuleNames { view, own_view, module, constants: names });
        }
        let tokens = token_names(grammar, diagnostics);
        let are_ascii = tokens.iter().all(|name| name.to_string().is_ascii())
            && grammar.tokens.iter().all(|token| {
                token.spelling().chars().all(|c| c.is_ascii() || !c.is_alphanumeric())
            })
            && grammar
                .rules
                .iter()
                .flat_map(Rule::names)
                .chain(&grammar.flags)
                .chain(&grammar.supertypes)
                .all(|name| name.text.is_ascii());
        Self { tokens, rules, supertypes, ast, are_ascii }
    }

    /// The name under which `ast` and `owned` import the module `name`. A rule's module may be called
    /// the same, and the import then gets underscores added.
    pub fn free_in_ast(&self, name: &str) -> Ident {
        let mut names = (0..).map(|count| name.to_string() + &"_".repeat(count));
        ident(&names.find(|name| !self.ast.has(name)).unwrap_or_default())
    }

    /// The name of a rule's view, if the rule makes nodes.
    pub fn view(&self, rule: RuleId) -> Option<&Ident> {
        self.rules[rule].as_ref().map(|names| &names.view)
    }

    /// The path of the constant for a kind of node. `path` is the path of the module `node`.
    pub fn node(&self, kinds: &Kinds, kind: KindId, path: &TokenStream) -> TokenStream {
        let kind = &kinds.all[kind];
        let Some(names) = &self.rules[kind.rule] else { return quote!() };
        let (module, name) = (&names.module, &names.constants[kind.alternative.unwrap_or(0)]);
        if kind.alternative.is_some() {
            quote!(#path::#module::#name)
        } else {
            quote!(#path::#name)
        }
    }
}

/// The constant for each token. Declared tokens choose their names first. If a literal's name is
/// taken, its bytes are appended in hexadecimal: beside `'e'`, which is `KW_E`, `'E'` is `KW_E_45`.
fn token_names(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Vec<Ident> {
    let mut order: Vec<usize> = (0..grammar.tokens.len()).collect();
    order.arrange_by_key(|&index| {
        let token = &grammar.tokens[index];
        (
            matches!(token.matcher, Matcher::Twin { .. }),
            token.name.is_none(),
            token.literal().is_none_or(|text| text.contains(char::is_uppercase)),
            token.literal(),
        )
    });
    let (mut space, mut names) = (Namespace::default(), vec![ident("END"); order.len()]);
    for index in order {
        let token = &grammar.tokens[index];
        names[index] = match (&token.name, &token.matcher) {
            (Some(name), _) => space.claim(
                &shout(name),
                &Name { text: name.clone(), span: token.span },
                diagnostics,
            ),
            (None, Matcher::Literal(text)) => {
                let (words, is_keyword) = literal_words(text);
                let name = shout(&if is_keyword { format!("kw_{words}") } else { words });
                let bytes =
                    text.bytes().fold(String::new(), |all, byte| format!("{all}{byte:02X}"));
                space.pick(&[name.clone(), format!("{name}_{bytes}")])
            }
            (None, Matcher::Piece { whole, index, .. }) => {
                space.pick(&[shout(&format!("piece_{}_of_{}", index + 1, literal_words(whole).0))])
            }
            (None, Matcher::Twin { plain, gap, answers, .. }) => {
                let gap = ["_WITHOUT_SPACE", "", "_AFTER_NEWLINE"][*gap as usize];
                let case =
                    if *answers == 0 { String::new() } else { format!("_CASE_{}", answers + 1) };
                space.pick(&[format!("{}{gap}{case}", names[*plain])])
            }
            (None, Matcher::End) => space.pick(&["END_OF_INPUT".into()]),
            (None, _) => space.pick(&["WHITESPACE".into()]),
        };
    }
    names
}
