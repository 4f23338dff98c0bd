//! Rules with parameters. Each use with other arguments becomes a rule of its own.
//!
//! ```text
//! s = list<N, ','>                 s = list_N_comma
//! list<a, b> = '[' a % b ']'       list_N_comma = '[' N % ',' ']'
//! ```

use super::scanner::Piece;
use super::scope::Scope;
use super::syntax::MAX_NESTING;
use super::value::Values;
use super::{END, Expr, Form, Instance, Name, RuleId};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::{HashMap, HashSet, SortedMap, words};

/// Arguments can double at each of a few steps, so all that is copied is counted: parts and bytes.
const MAX_SIZE: usize = 1_000_000;

/// A rule with parameters.
#[derive(Clone)]
pub(super) struct Template {
    /// Its key, and that without the parameters.
    pub(super) key: Name,
    pub(super) name: Name,
    parameters: Vec<String>,
}

/// An argument.
#[derive(Clone)]
pub(super) struct Binding {
    pub(super) parameter: String,
    expr: Expr,
    /// Its pieces as they are written, with those of arguments in place of parameters.
    pieces: Vec<Piece>,
    /// The templates and parameters that it has been passed through, and whether it has grown since.
    history: SortedMap<(usize, usize), bool>,
}

/// One use of a template.
#[derive(Clone)]
pub(super) struct Use {
    pub(super) template: usize,
    pub(super) name: Name,
    pub(super) instance: Instance,
    pub(super) bindings: Vec<Binding>,
}

/// All uses so far.
#[derive(Clone, Default)]
pub(super) struct Uses {
    pub(super) all: Vec<Use>,
    indices: HashMap<String, usize>,
    identifiers: HashSet<String>,
    size: usize,
}

/// The template with this key, unless that is not well formed.
pub(super) fn template(key: &Name, values: &mut Values<'_>) -> Option<Template> {
    let Some((name, parameters)) =
        key.text.trim_end().strip_suffix('>').and_then(|own| own.split_once('<'))
    else {
        let error = Diagnostic::error(format!("`{}` cannot be a name", key.text)).at(key.span);
        values.report(error.help("a rule with parameters is written `\"list<item, sep>\"`"));
        return None;
    };
    if name.trim().is_empty() {
        let error = Diagnostic::error(format!("`{}` cannot be a name", key.text)).at(key.span);
        values.report(error.help("write a rule's name without angle brackets"));
        return None;
    }
    let parameters: Vec<String> = parameters.split(',').map(|own| own.trim().into()).collect();
    for (index, text) in parameters.iter().enumerate() {
        values.check_name(&Name { text: text.clone(), span: key.span });
        if parameters[..index].contains(text) {
            values.report(
                Diagnostic::error(format!("there are two parameters `{text}`")).at(key.span),
            );
        }
    }
    Some(Template {
        key: key.clone(),
        name: Name { text: name.trim().into(), span: key.span },
        parameters,
    })
}

impl Template {
    /// Arguments with which its body can be checked.
    pub(super) fn stand_ins(&self) -> Vec<Binding> {
        let expr = Expr { form: Form::Token(END, Vec::new()), span: self.key.span };
        let bind = |parameter: &String| Binding {
            parameter: parameter.clone(),
            ..Binding::new(expr.clone(), &[], &[])
        };
        self.parameters.iter().map(bind).collect()
    }
}

impl Binding {
    /// The argument that is written as `written` in a rule with these `bindings`.
    pub(super) fn new(expr: Expr, written: &[(Piece, Span)], bindings: &[Self]) -> Self {
        let is_bracket = |own: &Piece| matches!(own, Piece::Mark("(" | ")"));
        let is_alone = written.iter().filter(|(own, _)| !is_bracket(own)).count() == 1;
        let (mut pieces, mut history) = (Vec::new(), SortedMap::new());
        for (at, (piece, _)) in written.iter().enumerate() {
            let is_label = matches!(written.get(at + 1), Some((Piece::Mark(":"), _)));
            match bindings.iter().find(|own| {
                !is_label && matches!(piece, Piece::Name(name) if *name == own.parameter)
            }) {
                Some(own) => {
                    let needs_brackets = !is_alone && !own.expr.children().is_empty();
                    pieces.extend(needs_brackets.then_some(Piece::Mark("(")));
                    pieces.extend_from_slice(&own.pieces);
                    pieces.extend(needs_brackets.then_some(Piece::Mark(")")));
                    for (&place, &has_grown) in &own.history {
                        *history.entry(place).or_default() |= has_grown || !is_alone;
                    }
                }
                None if is_alone && is_bracket(piece) => {}
                None => pieces.push(piece.clone()),
            }
        }
        Self { parameter: String::new(), expr, pieces, history }
    }
}

fn spell(pieces: &[Piece]) -> String {
    let mut text = String::new();
    for piece in pieces {
        let is_tight =
            matches!(piece, Piece::Mark(")" | "]" | "}" | "?" | "*" | "+" | "," | ":" | "<" | ">"));
        if !(text.is_empty() || is_tight || text.ends_with(['(', '[', '{', ':', '<', '!', '&'])) {
            text.push(' ');
        }
        match piece {
            Piece::Name(name) => text += name,
            Piece::Literal(literal) => text += &words::literal(literal),
            Piece::Number(number) => text += &number.to_string(),
            Piece::Mark(mark) => text += mark,
            Piece::End => {}
        }
    }
    text
}

/// Gives `expr` and all in it one span, and returns how deep it is.
fn place(expr: &mut Expr, span: Span) -> usize {
    expr.span = span;
    let children = match &mut expr.form {
        Form::Token(..) | Form::Rule(_) | Form::Any(None) => &mut [],
        Form::Sequence(parts) | Form::Choice(parts) => &mut parts[..],
        Form::Repeat(item, ..)
        | Form::Label(_, item)
        | Form::Any(Some(item))
        | Form::Predicate { tokens: item, .. } => std::slice::from_mut(&mut **item),
        Form::Separated { parts, .. } => &mut parts[..],
    };
    1 + children.iter_mut().map(|own| place(own, span)).max().unwrap_or(0)
}

impl Uses {
    /// The argument for the parameter at `span`.
    pub(super) fn substitute(&mut self, binding: &Binding, span: Span) -> Result<Expr, Diagnostic> {
        let mut expr = binding.expr.clone();
        self.size += binding.pieces.len();
        if place(&mut expr, span) > MAX_NESTING || self.size > MAX_SIZE {
            let error = Diagnostic::error("the rules with parameters expand too far").at(span);
            return Err(error.help("give a large argument a rule of its own"));
        }
        Ok(expr)
    }
}

impl Scope {
    /// The rule for a use of a template, which is written at `span`.
    pub(super) fn instance(
        &mut self,
        template: usize,
        mut bindings: Vec<Binding>,
        span: Span,
    ) -> Result<RuleId, Diagnostic> {
        let Template { key, name, parameters } = &self.templates[template];
        if bindings.len() != parameters.len() {
            let plural = if parameters.len() == 1 { "" } else { "s" };
            let error = Diagnostic::error(format!(
                "`{}` takes {} argument{plural}",
                key.text,
                parameters.len()
            ));
            return Err(error
                .label(span, format!("this has {}", bindings.len()))
                .label(key.span, "defined here"));
        }
        for (index, (binding, parameter)) in bindings.iter_mut().zip(parameters).enumerate() {
            binding.parameter.clone_from(parameter);
            if binding.history.insert((template, index), false) == Some(true) {
                let error = Diagnostic::error(format!("`{}` would expand for ever", key.text))
                    .label(span, format!("each round makes `{parameter}` larger"));
                return Err(error.help(
                    "where a rule leads back to itself, pass its parameters on as they are",
                ));
            }
        }
        let arguments: Vec<String> = bindings.iter().map(|own| spell(&own.pieces)).collect();
        let text = format!("{}<{}>", name.text, arguments.join(", "));
        if let Some(index) = self.uses.indices.get(&text) {
            return Ok(RuleId(self.rules + index));
        }
        let word = |piece: &Piece| match piece {
            Piece::Name(name) => format!("_{}", name.trim_matches('_')),
            Piece::Literal(text) => format!("_{}", words::literal_words(text).0.replace("__", "_")),
            _ => String::new(),
        };
        let stem = name.text.clone()
            + &bindings.iter().flat_map(|own| &own.pieces).map(word).collect::<String>();
        // Rust's names must differ in more than case and underscores.
        let folded = |name: &str| name.replace('_', "").to_lowercase();
        if self.uses.identifiers.is_empty() {
            self.uses.identifiers.extend(self.names.keys().map(|own| folded(own)));
        }
        let mut candidates =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        let identifier =
            candidates.find(|own| self.uses.identifiers.insert(folded(own))).unwrap_or(stem);
        self.uses.size += text.len();
        self.uses.indices.insert(text.clone(), self.uses.all.len());
        let (instance, name) =
            (Instance { node: name.text.clone(), identifier }, Name { text, span: key.span });
        self.uses.all.push(Use { template, name, instance, bindings });
        Ok(RuleId(self.rules + self.uses.all.len() - 1))
    }
}
