//! Parsing a rule's body.

use super::parameters::Binding;
use super::scanner::{Piece, scan};
use super::scope::{Meaning, Scope};
use super::{END, Expr, Form, Name, Text, TokenId};
use crate::base::diagnostic::{Diagnostic, Diagnostics, MAX_SHOWN, Span};

/// Later stages recurse over bodies, so their depth is bounded.
pub(super) const MAX_NESTING: usize = 200;
/// A bounded repeat is written out, so its bounds are too.
const MAX_REPEAT: usize = 1000;

/// The alternatives in one string, in which some names may be bound to arguments.
pub(super) fn parse_alternatives(
    text: &Text,
    bindings: &[Binding],
    scope: &mut Scope,
    diagnostics: &mut Diagnostics,
) -> Vec<Expr> {
    let parsed = scan(text).and_then(|pieces| {
        let mut parser =
            Parser { pieces, at: 0, depth: 0, arguments: 0, bindings, scope, diagnostics };
        let alternatives = parser.alternatives()?;
        if *parser.peek(0) == Piece::End { Ok(alternatives) } else { Err(parser.stray()) }
    });
    parsed.map_err(|error| diagnostics.push(error)).unwrap_or_default()
}

struct Parser<'a> {
    pieces: Vec<(Piece, Span)>,
    at: usize,
    depth: usize,
    /// How many lists of arguments are open.
    arguments: usize,
    bindings: &'a [Binding],
    scope: &'a mut Scope,
    diagnostics: &'a mut Diagnostics,
}

type Parsed<T = Expr> = Result<T, Diagnostic>;

impl Parser<'_> {
    fn peek(&self, distance: usize) -> &Piece {
        self.pieces.get(self.at + distance).map_or(&Piece::End, |(piece, _)| piece)
    }

    fn span(&self) -> Span {
        self.pieces[self.at].1
    }

    fn eat(&mut self, mark: &'static str) -> bool {
        let found = *self.peek(0) == Piece::Mark(mark);
        self.at += usize::from(found);
        found
    }

    /// An expression that started at `start` and has just ended.
    fn since(&self, start: Span, form: Form) -> Expr {
        Expr { form, span: start.to(self.pieces[self.at - 1].1) }
    }

    fn deeper(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let error = Diagnostic::error(format!(
            "this rule is nested too deeply: the limit is {MAX_NESTING} levels"
        ));
        Err(error.at(self.span()).help("move inner groups into rules of their own"))
    }

    fn stray(&self) -> Diagnostic {
        let (title, help) = match self.peek(0) {
            Piece::Mark(",") => (
                "`,` has no meaning here".into(),
                "a sequence needs no commas; write `','` to match one".into(),
            ),
            Piece::Mark("<") => (
                "`<` has no meaning here".into(),
                "only a rule with parameters takes arguments: write another name without angle brackets, and a literal in quotes".into(),
            ),
            Piece::Mark(mark) => (
                format!("`{mark}` cannot stand here"),
                format!("to match it, put it in quotes: `'{mark}'`"),
            ),
            Piece::Number(number) => (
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

    fn alternatives(&mut self) -> Parsed<Vec<Expr>> {
        let mut alternatives = vec![self.sequence()?];
        while self.eat("|") {
            alternatives.push(self.sequence()?);
        }
        Ok(alternatives)
    }

    fn sequence(&mut self) -> Parsed {
        let (start, mut parts) = (self.span(), Vec::new());
        while !(matches!(self.peek(0), Piece::End | Piece::Mark("|" | ")" | "]" | "}"))
            || (self.arguments > 0 && matches!(self.peek(0), Piece::Mark("," | ">"))))
        {
            parts.push(self.separated()?);
        }
        Ok(match parts.len() {
            0 => Expr { form: Form::Sequence(parts), span: start },
            1 => parts.remove(0),
            _ => self.since(start, Form::Sequence(parts)),
        })
    }

    fn separated(&mut self) -> Parsed {
        let (start, depth) = (self.span(), self.depth);
        let mut item = self.labelled()?;
        while let &Piece::Mark(mark @ ("%" | "%%")) = self.peek(0) {
            self.deeper()?;
            self.at += 1;
            let parts = Box::new([item, self.labelled()?]);
            item = self.since(start, Form::Separated { parts, trailing: mark == "%%" });
        }
        self.depth = depth;
        Ok(item)
    }

    fn labelled(&mut self) -> Parsed {
        let (Piece::Name(text), Piece::Mark(":")) = (self.peek(0), self.peek(1)) else {
            return self.repeated();
        };
        let name = Name { text: text.clone(), span: self.span() };
        self.at += 2;
        let item = Box::new(self.repeated()?);
        Ok(self.since(name.span, Form::Label(name, item)))
    }

    fn repeated(&mut self) -> Parsed {
        let start = self.span();
        let mut item = self.predicate()?;
        while let Some((least, most)) = self.bounds()? {
            self.deeper()?;
            item = self.since(start, Form::Repeat(Box::new(item), least, most));
        }
        Ok(item)
    }

    fn bounds(&mut self) -> Parsed<Option<(usize, Option<usize>)>> {
        use Piece::{Mark, Number};
        let start = self.span();
        let (length, least, most) = match [0, 1, 2, 3, 4].map(|distance| self.peek(distance)) {
            [Mark("?"), ..] => (1, 0, Some(1)),
            [Mark("*"), ..] => (1, 0, None),
            [Mark("+"), ..] => (1, 1, None),
            [Mark("{"), &Number(count), Mark("}"), ..] => (3, count, Some(count)),
            [Mark("{"), &Number(least), Mark(","), Mark("}"), _] => (4, least, None),
            [Mark("{"), &Number(least), Mark(","), &Number(most), Mark("}")] => {
                (5, least, Some(most))
            }
            [Mark("{"), Number(_) | Mark(","), ..] => {
                return Err(
                    Diagnostic::error("a bounded repeat is `{2}`, `{2,}` or `{2,5}`").at(start)
                );
            }
            _ => return Ok(None),
        };
        self.at += length;
        let refuse =
            |title: &str| Diagnostic::error(title).at(start.to(self.pieces[self.at - 1].1));
        if most.unwrap_or(0).max(least) > MAX_REPEAT {
            let error = refuse(&format!("this repeat is too large: the limit is {MAX_REPEAT}"));
            Err(error.help("write `*` or `+`, and check the count after parsing"))
        } else if most.is_some_and(|most| most < least.max(1)) {
            Err(refuse("a repeat's upper bound must be at least 1, and at least its lower bound"))
        } else {
            Ok(Some((least, most)))
        }
    }

    fn predicate(&mut self) -> Parsed {
        let &Piece::Mark(mark @ ("&" | "!")) = self.peek(0) else { return self.excluding() };
        let start = self.span();
        self.at += 1;
        let tokens = Box::new(self.excluding()?);
        if !tokens.is_tokens() {
            let error = Diagnostic::error(format!("`{mark}` looks at one token"))
                .label(tokens.span, "this is not a token or a choice of tokens");
            return Err(error.help(format!("write `{mark}NAME` or `{mark}('a' | 'b')`")));
        }
        Ok(self.since(start, Form::Predicate { is_negative: mark == "!", tokens }))
    }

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
            let stand_in = |word: &Expr| match word.form {
                Form::Token(token, _) => Some(token),
                _ => None,
            };
            item.span = item.span.to(excluded.span);
            match (&mut item.form, words.iter().map(stand_in).collect::<Option<Vec<_>>>()) {
                (Form::Token(_, except), Some(words)) => except.extend(words),
                (Form::Any(except), Some(_)) => {
                    let mut all = except.take().map_or(Vec::new(), |own| own.children().to_vec());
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

    fn atom(&mut self) -> Parsed {
        let span = self.span();
        let form = match self.peek(0).clone() {
            Piece::Mark("(") => return self.group(")", None),
            Piece::Mark("[") => return self.group("]", Some(Some(1))),
            Piece::Mark("{") => return self.group("}", Some(None)),
            Piece::Mark("ε") => Form::Sequence(Vec::new()),
            Piece::Mark(".") => Form::Any(None),
            Piece::Literal(text) => {
                let token = self.scope.literal(&text, span);
                self.token(token, span)
            }
            Piece::Name(name) if self.binding(&name).is_some() => {
                self.at += 1;
                return self
                    .scope
                    .uses
                    .substitute(&self.bindings[self.binding(&name).unwrap_or(0)], span);
            }
            Piece::Name(name) => match self.scope.names.get(&name) {
                Some(&(Meaning::Template(template), _)) => return self.instance(template),
                Some(&(Meaning::Rule(rule), _)) => Form::Rule(rule),
                Some(&(Meaning::Token(token), _)) => self.token(token, span),
                Some((Meaning::Broken, _)) => Form::Token(END, Vec::new()),
                None => {
                    // Looking for a near name is slow, so it stops where reports are not shown.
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
            _ => return Err(self.stray()),
        };
        self.at += 1;
        Ok(Expr { form, span })
    }

    fn binding(&self, name: &str) -> Option<usize> {
        self.bindings.iter().position(|own| own.parameter == name)
    }

    /// A use of a rule with parameters.
    fn instance(&mut self, template: usize) -> Parsed {
        let (start, mut arguments) = (self.span(), Vec::new());
        self.deeper()?;
        (self.at, self.arguments) = (self.at + 1, self.arguments + 1);
        while self.eat(if arguments.is_empty() { "<" } else { "," }) {
            let first = self.at;
            let expr = self.choice()?;
            arguments.push(Binding::new(expr, &self.pieces[first..self.at], self.bindings));
        }
        if !arguments.is_empty() && !self.eat(">") {
            let error = Diagnostic::error("these arguments are never closed").at(start);
            return Err(error.label(self.span(), "expected `,` or `>`"));
        }
        (self.depth, self.arguments) = (self.depth - 1, self.arguments - 1);
        let span = start.to(self.pieces[self.at - 1].1);
        Ok(Expr { form: Form::Rule(self.scope.instance(template, arguments, span)?), span })
    }

    /// Alternatives, as one expression.
    fn choice(&mut self) -> Parsed {
        let (start, mut alternatives) = (self.span(), self.alternatives()?);
        Ok(if alternatives.len() == 1 {
            alternatives.remove(0)
        } else {
            self.since(start, Form::Choice(alternatives))
        })
    }

    fn token(&mut self, id: TokenId, span: Span) -> Form {
        let token = &self.scope.tokens[id];
        if token.skipped || token.error.is_some() {
            let why = if token.skipped { "it is in `[skip]`" } else { "matching it is an error" };
            let error =
                Diagnostic::error(format!("a rule cannot use `{}`: {why}", token.spelling()));
            self.diagnostics.push(error.at(span).label(token.span, "defined here"));
        }
        Form::Token(id, Vec::new())
    }

    /// A group in brackets. `repeat` is its upper bound, if the brackets make it optional.
    fn group(&mut self, closer: &'static str, repeat: Option<Option<usize>>) -> Parsed {
        let start = self.span();
        self.deeper()?;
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
            self.since(start, Form::Choice(alternatives))
        };
        Ok(match repeat {
            Some(most) => self.since(start, Form::Repeat(Box::new(inner), 0, most)),
            None => self.since(start, inner.form),
        })
    }
}
