//! Expands *templates*, which are rules with parameters. Each use of a template with a distinct
//! list of arguments becomes an ordinary rule.
//!
//! ```text
//! s = list<N, ','>                 s = list_N_comma
//! list<a, b> = '[' a % b ']'       list_N_comma = '[' N % ',' ']'
//! ```

use super::lexemes::{Lexeme, is_flag, is_sign};
use super::model::MAX_NESTING;
use super::value::Reader;
use super::{END, Expr, Form, Instance, Name};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::{HashMap, HashSet, SortedMap, words};

/// The limit on all expansion in a grammar, counted as the lexemes of substituted arguments plus
/// the bytes in the names of uses. An argument can double in size at each template that it passes
/// through, so even a few templates could otherwise exhaust memory.
const MAX_SIZE: usize = 1_000_000;

/// A rule with parameters.
#[derive(Clone)]
pub(super) struct Template {
    /// The key in `[rules]`, such as `list<a, b>`.
    pub(super) key: Name,
    /// The key without the parameters, such as `list`.
    pub(super) name: Name,
    parameters: Vec<String>,
}

/// An argument, bound to a parameter.
#[derive(Clone)]
pub(super) struct Binding {
    /// The name of the parameter. It is empty until [`Uses::instantiate`] binds the argument.
    pub(super) parameter: String,
    expr: Expr,
    /// The argument as written, with each parameter of the enclosing template replaced by its
    /// argument. Two uses are the same rule if these lexemes spell the same text.
    lexemes: Vec<Lexeme>,
    /// The parameters that the argument has been passed through, as (template index, parameter
    /// index), each with whether the argument has grown since. An argument that returns to a
    /// parameter after growing, as in `a<x> = a<x x>`, would expand for ever.
    passed_through: SortedMap<(usize, usize), bool>,
}

/// One use of a template.
#[derive(Clone)]
pub(super) struct Use {
    pub(super) template: usize,
    /// The use as text, such as `list<N, ','>`, with the span of the template's key.
    pub(super) name: Name,
    pub(super) instance: Instance,
    pub(super) bindings: Vec<Binding>,
}

/// The distinct uses of templates that have been found so far.
#[derive(Clone, Default)]
pub(super) struct Uses {
    pub(super) all: Vec<Use>,
    /// The index in `all` of each use, by the text of the use.
    indices: HashMap<String, usize>,
    /// The identifiers that are taken, in lower case and without underscores.
    identifiers: HashSet<String>,
    /// How much has been expanded, to be checked against [`MAX_SIZE`].
    size: usize,
}

/// Parses a key such as `list<item, sep>`. Returns `None` after reporting an error if the key does
/// not have that shape.
pub(super) fn template(key: &Name, reader: &mut Reader<'_>) -> Option<Template> {
    let Some((name, parameters)) =
        key.text.trim_end().strip_suffix('>').and_then(|rest| rest.split_once('<'))
    else {
        let error = Diagnostic::error(format!("`{}` cannot be a name", key.text)).at(key.span);
        reader.report(error.help("a rule with parameters is written `\"list<item, sep>\"`"));
        return None;
    };
    if name.trim().is_empty() {
        let error = Diagnostic::error(format!("`{}` cannot be a name", key.text)).at(key.span);
        reader.report(error.help("write a rule's name without angle brackets"));
        return None;
    }
    let parameters: Vec<String> =
        parameters.split(',').map(|parameter| parameter.trim().into()).collect();
    for (index, text) in parameters.iter().enumerate() {
        reader.check_name(&Name { text: text.clone(), span: key.span });
        if parameters[..index].contains(text) {
            reader.report(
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
    /// A dummy argument for each parameter, so that the body of an unused template can be checked.
    pub(super) fn placeholder_arguments(&self) -> Vec<Binding> {
        let expr = Expr { form: Form::Token(END, Vec::new()), span: self.key.span };
        let bind = |parameter: &String| Binding {
            parameter: parameter.clone(),
            ..Binding::new(expr.clone(), &[], &[])
        };
        self.parameters.iter().map(bind).collect()
    }
}

impl Binding {
    /// The argument `expr`, whose lexemes are `written`. If the argument appears in the body of a
    /// template, `bindings` has the arguments of that template.
    pub(super) fn new(expr: Expr, written: &[(Lexeme, Span)], bindings: &[Self]) -> Self {
        let is_bracket = |lexeme: &Lexeme| matches!(lexeme, Lexeme::Punct("(" | ")"));
        let is_alone = written.iter().filter(|(lexeme, _)| !is_bracket(lexeme)).count() == 1;
        let (mut lexemes, mut passed_through) = (Vec::new(), SortedMap::new());
        for (at, (lexeme, _)) in written.iter().enumerate() {
            let is_label = matches!(written.get(at + 1), Some((Lexeme::Punct(":"), _)));
            let can_be_parameter = !is_label && !is_flag(at, |at| &written[at].0);
            match bindings.iter().find(|binding| {
                can_be_parameter
                    && matches!(lexeme, Lexeme::Name(name) if *name == binding.parameter)
            }) {
                Some(binding) => {
                    let needs_brackets = !is_alone && !binding.expr.children().is_empty();
                    lexemes.extend(needs_brackets.then_some(Lexeme::Punct("(")));
                    lexemes.extend_from_slice(&binding.lexemes);
                    lexemes.extend(needs_brackets.then_some(Lexeme::Punct(")")));
                    for (&parameter, &has_grown) in &binding.passed_through {
                        *passed_through.entry(parameter).or_default() |= has_grown || !is_alone;
                    }
                }
                None if is_alone && is_bracket(lexeme) => {}
                None => lexemes.push(lexeme.clone()),
            }
        }
        Self { parameter: String::new(), expr, lexemes, passed_through }
    }
}

/// The lexemes as text, with normalised spacing.
fn spell(lexemes: &[Lexeme]) -> String {
    let mut text = String::new();
    for (at, lexeme) in lexemes.iter().enumerate() {
        let is_mark = matches!(
            lexeme,
            Lexeme::Punct(")" | "]" | "}" | "?" | "*" | "+" | "," | ":" | "<" | ">")
        );
        let is_tight =
            (is_mark && !is_sign(at, |at| &lexemes[at])) || is_flag(at, |at| &lexemes[at]);
        if !(text.is_empty() || is_tight || text.ends_with(['(', '[', '{', ':', '<', '!', '&'])) {
            text.push(' ');
        }
        match lexeme {
            Lexeme::Name(name) => text += name,
            Lexeme::Literal(literal) => text += &words::literal(literal),
            Lexeme::Number(number) => text += &number.to_string(),
            Lexeme::Punct(mark) => text += mark,
            Lexeme::End => {}
        }
    }
    text
}

/// Sets the span of `expr` and of all its subexpressions to `span`, and returns the depth of
/// `expr`.
fn set_spans(expr: &mut Expr, span: Span) -> usize {
    expr.span = span;
    let children = match &mut expr.form {
        Form::Token(..) | Form::Rule(_) | Form::Any(None) | Form::Test(_) => &mut [],
        Form::Sequence(parts) | Form::Choice(parts) => &mut parts[..],
        Form::Repeat(item, ..)
        | Form::Label(_, item)
        | Form::Flagged(item, _)
        | Form::Any(Some(item))
        | Form::Predicate { tokens: item, .. } => std::slice::from_mut(&mut **item),
        Form::Separated { parts, .. } => &mut parts[..],
    };
    1 + children.iter_mut().map(|child| set_spans(child, span)).max().unwrap_or(0)
}

impl Uses {
    /// A copy of the argument in `binding`, to replace the parameter that is written at `span`.
    pub(super) fn substitute(&mut self, binding: &Binding, span: Span) -> Result<Expr, Diagnostic> {
        let mut expr = binding.expr.clone();
        self.size += binding.lexemes.len();
        if set_spans(&mut expr, span) > MAX_NESTING || self.size > MAX_SIZE {
            let error = Diagnostic::error("the rules with parameters expand too far").at(span);
            return Err(error.help("give a large argument a rule of its own"));
        }
        Ok(expr)
    }

    /// The index in `all` of the use of `templates[template]` with the arguments `bindings`, which
    /// is written at `span`. A new use is added, with an identifier that differs from all
    /// `declared_names`.
    pub(super) fn instantiate<'a>(
        &mut self,
        templates: &[Template],
        template: usize,
        mut bindings: Vec<Binding>,
        span: Span,
        declared_names: impl Iterator<Item = &'a String>,
    ) -> Result<usize, Diagnostic> {
        let Template { key, name, parameters } = &templates[template];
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
            if binding.passed_through.insert((template, index), false) == Some(true) {
                let error = Diagnostic::error(format!("`{}` would expand for ever", key.text))
                    .label(span, format!("each round makes `{parameter}` larger"));
                return Err(error.help(
                    "where a rule leads back to itself, pass its parameters on as they are",
                ));
            }
        }
        let arguments: Vec<String> =
            bindings.iter().map(|binding| spell(&binding.lexemes)).collect();
        let text = format!("{}<{}>", name.text, arguments.join(", "));
        if let Some(index) = self.indices.get(&text) {
            return Ok(*index);
        }
        let word = |lexeme: &Lexeme| match lexeme {
            Lexeme::Name(name) => format!("_{}", name.trim_matches('_')),
            Lexeme::Literal(text) => {
                format!("_{}", words::literal_words(text).0.replace("__", "_"))
            }
            _ => String::new(),
        };
        let stem = name.text.clone()
            + &bindings.iter().flat_map(|binding| &binding.lexemes).map(word).collect::<String>();
        // Generated code changes the case and the underscores of names, so identifiers must differ
        // in more than that.
        let folded = |name: &str| name.replace('_', "").to_lowercase();
        if self.identifiers.is_empty() {
            self.identifiers.extend(declared_names.map(|name| folded(name)));
        }
        let mut candidates =
            [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        let identifier =
            candidates.find(|candidate| self.identifiers.insert(folded(candidate))).unwrap_or(stem);
        self.size += text.len();
        self.indices.insert(text.clone(), self.all.len());
        let (instance, name) =
            (Instance { node: name.text.clone(), identifier }, Name { text, span: key.span });
        self.all.push(Use { template, name, instance, bindings });
        Ok(self.all.len() - 1)
    }
}
