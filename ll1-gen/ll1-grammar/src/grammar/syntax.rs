//! A recursive-descent parser for rule bodies.
//!
//! One string such as `"a (',' a)* | ε"` goes in, and an [`Expr`] for each alternative comes out.
//! Names are resolved in the [`Scope`], and new literals and uses of templates are added to it.
//!
//! From loosest to tightest, the levels are `a | b`, `a b`, `a % b`, `label:a`, `a*`, `&a` and
//! `a - b`.

use super::lexemes::{Lexeme, tokenize};
use super::model::MAX_NESTING;
use super::parameters::Binding;
use super::predicates;
use super::scope::{Meaning, Scope};
use super::{END, Expr, FlagId, Form, Name, Text, TokenId};
use crate::base::diagnostic::{Diagnostic, Diagnostics, MAX_SHOWN, Span};

/// The largest bound in a repeat such as `a{2,5}`. A bounded repeat is expanded into copies of its
/// item, so the bounds need a limit.
const MAX_REPEAT: usize = 1000;

/// Parses the alternatives in `text`. `bindings` has the arguments if `text` is the body of a
/// template. A syntax error is reported, and gives no alternatives.
pub(super) fn parse_alternatives(
    text: &Text,
    bindings: &[Binding],
    scope: &mut Scope,
    diagnostics: &mut Diagnostics,
) -> Vec<Expr> {
    let parsed = tokenize(text).and_then(|lexemes| {
        let mut parser =
            Parser { lexemes, at: 0, depth: 0, arguments: 0, bindings, scope, diagnostics };
        let alternatives = parser.alternatives()?;
        if *parser.peek(0) == Lexeme::End { Ok(alternatives) } else { Err(parser.unexpected()) }
    });
    parsed.map_err(|error| diagnostics.push(error)).unwrap_or_default()
}

struct Parser<'a> {
    lexemes: Vec<(Lexeme, Span)>,
    /// The index of the next lexeme.
    at: usize,
    /// How deeply the current expression is nested, to be checked against [`MAX_NESTING`].
    depth: usize,
    /// How many argument lists (`<...>`) are open. Inside a list, `,` and `>` end a sequence.
    arguments: usize,
    bindings: &'a [Binding],
    scope: &'a mut Scope,
    diagnostics: &'a mut Diagnostics,
}

type Parsed<T = Expr> = Result<T, Diagnostic>;

impl Parser<'_> {
    fn peek(&self, distance: usize) -> &Lexeme {
        self.lexemes.get(self.at + distance).map_or(&Lexeme::End, |(lexeme, _)| lexeme)
    }

    fn span(&self) -> Span {
        self.lexemes[self.at].1
    }

    fn eat(&mut self, mark: &'static str) -> bool {
        let found = *self.peek(0) == Lexeme::Punct(mark);
        self.at += usize::from(found);
        found
    }

    /// An expression that started at `start` and has just ended.
    fn expr_from(&self, start: Span, form: Form) -> Expr {
        Expr { form, span: start.to(self.lexemes[self.at - 1].1) }
    }

    /// Enters one more level of nesting, or fails at the limit.
    fn nest(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let error = Diagnostic::error(format!(
            "this rule is nested too deeply: the limit is {MAX_NESTING} levels"
        ));
        Err(error.at(self.span()).help("move inner groups into rules of their own"))
    }

    /// The error for a next lexeme that cannot appear at this position.
    fn unexpected(&self) -> Diagnostic {
        let (title, help) = match self.peek(0) {
            Lexeme::Punct(",") => (
                "`,` has no meaning here".into(),
                "a sequence needs no commas; write `','` to match one".into(),
            ),
            Lexeme::Punct("@") => (
                "`@` must come straight after `&` or `!`".into(),
                "write a test as `&@name` or `!@name`; to match the character, write `'@'`".into(),
            ),
            Lexeme::Punct("<") if self.is_at_flag(1) => (
                "only a rule can be called with flags".into(),
                "put the flags after the name of a rule, as in `expr<+In>`".into(),
            ),
            Lexeme::Punct("<") => (
                "`<` has no meaning here".into(),
                "only a rule with parameters takes arguments: write another name without angle brackets, and a literal in quotes".into(),
            ),
            Lexeme::Punct(mark) => (
                format!("`{mark}` cannot stand here"),
                format!("to match it, put it in quotes: `'{mark}'`"),
            ),
            Lexeme::Number(number) => (
                "a number cannot stand here".into(),
                format!("write `'{number}'` to match it, or `item{{{number}}}` to repeat"),
            ),
            _ => (
                "something is missing here".to_string(),
                "add a name, a literal or a group".to_string(),
            ),
        };
        Diagnostic::error(title).at(self.span()).help(help)
    }

    /// Parses `a | b | ...`.
    fn alternatives(&mut self) -> Parsed<Vec<Expr>> {
        let mut alternatives = vec![self.sequence()?];
        while self.eat("|") {
            alternatives.push(self.sequence()?);
        }
        Ok(alternatives)
    }

    /// Parses `a b ...`, which may be empty.
    fn sequence(&mut self) -> Parsed {
        let (start, mut parts) = (self.span(), Vec::new());
        while !(matches!(self.peek(0), Lexeme::End | Lexeme::Punct("|" | ")" | "]" | "}"))
            || (self.arguments > 0 && matches!(self.peek(0), Lexeme::Punct("," | ">"))))
        {
            parts.push(self.separated()?);
        }
        Ok(match parts.len() {
            0 => Expr { form: Form::Sequence(parts), span: start },
            1 => parts.remove(0),
            _ => self.expr_from(start, Form::Sequence(parts)),
        })
    }

    /// Parses `a % b` or `a %% b`, or just `a`.
    fn separated(&mut self) -> Parsed {
        let (start, depth) = (self.span(), self.depth);
        let mut item = self.labelled()?;
        while let &Lexeme::Punct(mark @ ("%" | "%%")) = self.peek(0) {
            self.nest()?;
            self.at += 1;
            let parts = Box::new([item, self.labelled()?]);
            item = self.expr_from(start, Form::Separated { parts, trailing: mark == "%%" });
        }
        self.depth = depth;
        Ok(item)
    }

    /// Parses `label:a`, or just `a`.
    fn labelled(&mut self) -> Parsed {
        let (Lexeme::Name(text), Lexeme::Punct(":")) = (self.peek(0), self.peek(1)) else {
            return self.repeated();
        };
        let name = Name { text: text.clone(), span: self.span() };
        self.at += 2;
        let item = Box::new(self.repeated()?);
        Ok(self.expr_from(name.span, Form::Label(name, item)))
    }

    /// Parses an item and any repeat operators after it. The caller, [`Self::separated`], restores
    /// the nesting depth.
    fn repeated(&mut self) -> Parsed {
        let start = self.span();
        let mut item = self.predicate()?;
        while let Some((least, most)) = self.bounds()? {
            self.nest()?;
            item = self.expr_from(start, Form::Repeat(Box::new(item), least, most));
        }
        Ok(item)
    }

    /// Parses `?`, `*`, `+` or `{2,5}`, if one comes next, and returns its lower and upper bound.
    fn bounds(&mut self) -> Parsed<Option<(usize, Option<usize>)>> {
        use Lexeme::{Number, Punct};
        let start = self.span();
        let (length, least, most) = match [0, 1, 2, 3, 4].map(|distance| self.peek(distance)) {
            [Punct("?"), ..] => (1, 0, Some(1)),
            [Punct("*"), ..] => (1, 0, None),
            [Punct("+"), ..] => (1, 1, None),
            [Punct("{"), &Number(count), Punct("}"), ..] => (3, count, Some(count)),
            [Punct("{"), &Number(least), Punct(","), Punct("}"), _] => (4, least, None),
            [Punct("{"), &Number(least), Punct(","), &Number(most), Punct("}")] => {
                (5, least, Some(most))
            }
            [Punct("{"), Number(_) | Punct(","), ..] => {
                return Err(
                    Diagnostic::error("a bounded repeat is `{2}`, `{2,}` or `{2,5}`").at(start)
                );
            }
            _ => return Ok(None),
        };
        self.at += length;
        let refuse =
            |title: &str| Diagnostic::error(title).at(start.to(self.lexemes[self.at - 1].1));
        if most.unwrap_or(0).max(least) > MAX_REPEAT {
            let error = refuse(&format!("this repeat is too large: the limit is {MAX_REPEAT}"));
            Err(error.help("write `*` or `+`, and check the count after parsing"))
        } else if most.is_some_and(|most| most < least.max(1)) {
            Err(refuse("a repeat's upper bound must be at least 1, and at least its lower bound"))
        } else {
            Ok(Some((least, most)))
        }
    }

    /// Parses `&a` or `!a`, or just `a`.
    fn predicate(&mut self) -> Parsed {
        let &Lexeme::Punct(mark @ ("&" | "!")) = self.peek(0) else { return self.excluding() };
        let start = self.span();
        self.at += 1;
        let is_test = *self.peek(0) == Lexeme::Punct("@");
        let tokens = Box::new(if is_test { self.test()? } else { self.excluding()? });
        predicates::check(mark, &tokens, &self.scope.tokens)?;
        Ok(self.expr_from(start, Form::Predicate { is_negative: mark == "!", tokens }))
    }

    /// Parses `@name`.
    fn test(&mut self) -> Parsed {
        let start = self.span();
        self.at += 1;
        let name = self.name("write `@space`, `@newline`, or `@` and the name of a flag")?;
        Ok(self.expr_from(start, Form::Test(self.scope.test(&name)?)))
    }

    /// Parses the name of a test or a flag. `help` says what to write if there is no name.
    fn name(&mut self, help: &str) -> Parsed<Name> {
        let Lexeme::Name(text) = self.peek(0).clone() else {
            return Err(Diagnostic::error("a name is missing here").at(self.span()).help(help));
        };
        let span = self.span();
        self.at += 1;
        Ok(Name { text, span })
    }

    /// Whether an argument that starts at `distance` sets a flag.
    fn is_at_flag(&self, distance: usize) -> bool {
        matches!(self.peek(distance), Lexeme::Punct("+" | "-"))
    }

    /// Parses `+In` or `-In`, and adds it to the `flags` of its call.
    fn flag(&mut self, flags: &mut Vec<(FlagId, bool)>) -> Parsed<()> {
        let is_on = *self.peek(0) == Lexeme::Punct("+");
        self.at += 1;
        let name = self.name("write the name of a flag after its sign, as in `expr<+In>`")?;
        let flag = self.scope.flag(&name)?;
        if flags.iter().any(|&(other, _)| other == flag) {
            let error = Diagnostic::error(format!("this call sets `{}` twice", name.text));
            return Err(error.at(name.span).help("remove one of the two"));
        }
        flags.push((flag, is_on));
        Ok(())
    }

    /// Parses the `<+In, -Await>` after `callee`, if it is there. `callee` takes no other arguments.
    fn flags_after(&mut self, callee: Expr) -> Parsed {
        let mut flags = Vec::new();
        while self.is_at_flag(1) && self.eat(if flags.is_empty() { "<" } else { "," }) {
            self.flag(&mut flags)?;
        }
        if !flags.is_empty() && !self.eat(">") {
            let error = Diagnostic::error("these flags are never closed").at(callee.span);
            return Err(error
                .label(self.span(), "expected `>`, or `,` and another flag")
                .help("give each flag a sign, as in `expr<+In, -Await>`"));
        }
        Ok(self.flagged(callee, flags))
    }

    /// `callee` with the `flags` that have just been parsed, if there are any.
    fn flagged(&self, callee: Expr, flags: Vec<(FlagId, bool)>) -> Expr {
        if flags.is_empty() {
            return callee;
        }
        self.expr_from(callee.span, Form::Flagged(Box::new(callee), flags))
    }

    /// Parses `NAME - 'a'` or `. - ('a' | 'b')`, or just an atom.
    fn excluding(&mut self) -> Parsed {
        let errors = self.diagnostics.0.len();
        let mut item = self.atom()?;
        while self.eat("-") {
            let excluded = self.atom()?;
            let words = if let Form::Choice(words) = &excluded.form {
                words.as_slice()
            } else {
                std::slice::from_ref(&excluded)
            };
            let token_of = |word: &Expr| match word.form {
                Form::Token(token, _) => Some(token),
                _ => None,
            };
            item.span = item.span.to(excluded.span);
            match (&mut item.form, words.iter().map(token_of).collect::<Option<Vec<_>>>()) {
                (Form::Token(_, except), Some(words)) => except.extend(words),
                (Form::Any(except), Some(_)) => {
                    let mut all =
                        except.take().map_or(Vec::new(), |earlier| earlier.children().to_vec());
                    all.extend_from_slice(words);
                    *except = Some(Box::new(Expr { form: Form::Choice(all), span: excluded.span }));
                }
                _ if self.diagnostics.0.len() > errors => {}
                _ => {
                    let error = Diagnostic::error(
                        "`-` takes soft keywords away from a token, or tokens from `.`",
                    )
                    .at(item.span);
                    return Err(error.help(
                        "write `NAME - 'on'` or `NAME - ('a' | 'b')`; to match a minus, write \
                         `'-'`",
                    ));
                }
            }
        }
        Ok(item)
    }

    /// Parses a name, a literal, `.`, `ε` or a group. An undefined or invalid name becomes the
    /// token [`END`] as a placeholder, so that parsing can go on and find more errors.
    fn atom(&mut self) -> Parsed {
        let span = self.span();
        if let Lexeme::Name(name) = self.peek(0)
            && let Some(binding) = self.bindings.iter().find(|binding| binding.parameter == *name)
        {
            self.at += 1;
            let argument = self.scope.uses.substitute(binding, span)?;
            return self.flags_after(argument);
        }
        let form = match self.peek(0).clone() {
            Lexeme::Punct("(") => return self.group(")", None),
            Lexeme::Punct("[") => return self.group("]", Some(Some(1))),
            Lexeme::Punct("{") => return self.group("}", Some(None)),
            Lexeme::Punct("ε") => Form::Sequence(Vec::new()),
            Lexeme::Punct(".") => Form::Any(None),
            Lexeme::Literal(text) => {
                let token = self.scope.literal(&text, span);
                self.token(token, span)
            }
            Lexeme::Name(name) => match self.scope.names.get(&name) {
                Some(&(Meaning::Template(template), _)) => return self.instance(template),
                Some(&(Meaning::Rule(rule), _)) => Form::Rule(rule),
                Some(&(Meaning::Token(token), _)) => self.token(token, span),
                Some((Meaning::InvalidToken, _)) => Form::Token(END, Vec::new()),
                None => {
                    // The search for a similar name is slow, so it is skipped once there are more
                    // diagnostics than will be shown.
                    let shown = self.diagnostics.0.len() < MAX_SHOWN;
                    let error = if shown {
                        self.scope.undefined(&name, span)
                    } else {
                        Diagnostic::error(format!("there is no rule or token `{name}`")).at(span)
                    };
                    self.diagnostics.push(error);
                    Form::Token(END, Vec::new())
                }
            },
            _ => return Err(self.unexpected()),
        };
        self.at += 1;
        // A placeholder may stand for a misspelt rule, so its flags are no further error.
        if matches!(form, Form::Rule(_) | Form::Token(END, _)) {
            if let [Lexeme::Punct("<"), Lexeme::Name(name)] = [self.peek(0), self.peek(1)]
                && self.scope.flags.contains(name)
            {
                let error = Diagnostic::error(format!("the flag `{name}` needs a sign"));
                return Err(error
                    .at(self.lexemes[self.at + 1].1)
                    .help(format!("write `+{name}` or `-{name}`, or leave it out to pass it on")));
            }
            return self.flags_after(Expr { form, span });
        }
        Ok(Expr { form, span })
    }

    /// Parses a use of a template, such as `list<item, ','>` or `list<item, ',', +In>`.
    fn instance(&mut self, template: usize) -> Parsed {
        let (start, mut arguments, mut flags) = (self.span(), Vec::new(), Vec::new());
        self.nest()?;
        (self.at, self.arguments) = (self.at + 1, self.arguments + 1);
        let opener = self.at;
        while self.eat(if self.at == opener { "<" } else { "," }) {
            if self.is_at_flag(0) {
                self.flag(&mut flags)?;
                continue;
            }
            let first = self.at;
            let expr = self.choice()?;
            arguments.push(Binding::new(expr, &self.lexemes[first..self.at], self.bindings));
        }
        if self.at > opener && !self.eat(">") {
            let error = Diagnostic::error("these arguments are never closed").at(start);
            return Err(error.label(self.span(), "expected `,` or `>`"));
        }
        (self.depth, self.arguments) = (self.depth - 1, self.arguments - 1);
        let span = start.to(self.lexemes[self.at - 1].1);
        let form = Form::Rule(self.scope.instance(template, arguments, span)?);
        Ok(self.flagged(Expr { form, span }, flags))
    }

    /// Parses `a | b | ...` as a single expression.
    fn choice(&mut self) -> Parsed {
        let (start, mut alternatives) = (self.span(), self.alternatives()?);
        Ok(if alternatives.len() == 1 {
            alternatives.remove(0)
        } else {
            self.expr_from(start, Form::Choice(alternatives))
        })
    }

    /// A reference to the token `id`. Reports an error if rules may not use that token.
    fn token(&mut self, id: TokenId, span: Span) -> Form {
        let token = &self.scope.tokens[id];
        if token.skipped || token.error.is_some() {
            let why = match token {
                _ if token.has_more => "it has `more`, so it is only the start of the next token",
                _ if token.skipped => "it is in `[skip]`",
                _ => "matching it is an error",
            };
            let error =
                Diagnostic::error(format!("a rule cannot use `{}`: {why}", token.spelling()));
            self.diagnostics.push(error.at(span).label(token.span, "defined here"));
        }
        Form::Token(id, Vec::new())
    }

    /// Parses a group in brackets. `repeat` is `None` for `(a)`. For the brackets that repeat their
    /// content, it holds the upper bound: `Some(1)` for `[a]`, and no bound for `{a}`.
    fn group(&mut self, closer: &'static str, repeat: Option<Option<usize>>) -> Parsed {
        let start = self.span();
        self.nest()?;
        self.at += 1;
        let mut alternatives = self.alternatives()?;
        if !self.eat(closer) {
            let error = Diagnostic::error("this bracket is never closed").at(start);
            return Err(error.label(self.span(), format!("expected `{closer}`")));
        }
        self.depth -= 1;
        let inner = if alternatives.len() == 1 {
            alternatives.remove(0)
        } else {
            self.expr_from(start, Form::Choice(alternatives))
        };
        Ok(match repeat {
            Some(most) => self.expr_from(start, Form::Repeat(Box::new(inner), 0, most)),
            None => self.expr_from(start, inner.form),
        })
    }
}
