//! Reads the code of a predicate, as ANTLR's Java, C# and Python targets spell it. The code goes in, and
//! a [`Test`] comes out if every part of it is understood.
//!
//! ```text
//! _input.LA(2) != '/'                     Not(Is(2, Character('/')))
//! self._input.LT(1).text == "get"         Is(1, Text("get"))
//! ```

use super::words::{Members, Word, truth, words};

/// A predicate is left out if it has more words than this, with those of the methods that it calls.
/// That bounds the recursion.
pub(super) const MAX_WORDS: usize = 400;

/// What a predicate says.
#[derive(Clone)]
pub(super) enum Test {
    Constant(bool),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    /// The character or token at this distance is that value. The next has the distance 1, and the
    /// previous one -1.
    Is(i32, Value),
    /// The lexer is in this column, counted from 0.
    Column(usize),
    /// The current token starts a line.
    StartsLine,
    /// The next token is on a later line than the previous one.
    Newline,
}

impl Test {
    fn size(&self) -> usize {
        match self {
            Self::Not(inner) => 1 + inner.size(),
            Self::All(tests) | Self::Any(tests) => 1 + tests.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        }
    }
}

#[derive(Clone)]
pub(super) enum Value {
    End,
    Character(char),
    /// A token of the kind with this name.
    Kind(String),
    /// A token with this text, and whether the letter case is ignored.
    Text(String, bool),
}

/// One side of a comparison.
#[derive(Clone)]
enum Term {
    Test(Test),
    Number(i32),
    Quoted(String, char),
    Name(String),
    /// The type, the text or the line of what is at a distance. The text may have been brought into
    /// one letter case, by the given function.
    Type(i32),
    Text(i32, Option<fn(&str) -> String>),
    Line(i32),
    Token(i32),
    Column,
    StartColumn,
    /// The lexer, the parser, or its input.
    Recogniser,
}

/// What `code`, which is in braces, says.
pub(super) fn read(code: &str, members: &Members) -> Option<Test> {
    let words = words(code.get(1..code.len() - 1)?);
    let mut parser = Parser { words: &words, members, locals: Vec::new(), budget: MAX_WORDS };
    parser.budget = parser.budget.checked_sub(words.len())?;
    parser.condition().filter(|_| parser.words.is_empty())
}

struct Parser<'a> {
    words: &'a [Word],
    members: &'a Members,
    /// The variables of the current method, the latest last.
    locals: Vec<(&'a str, Term)>,
    /// How many more words may be read.
    budget: usize,
}

impl<'a> Parser<'a> {
    /// Takes the next word if it is one of these marks or names.
    fn take(&mut self, wanted: &[&str]) -> Option<&'a str> {
        let (first, rest) = self.words.split_first()?;
        let text = match first {
            Word::Mark(mark) => *mark,
            Word::Name(name) => name,
            _ => return None,
        };
        wanted.contains(&text).then(|| {
            self.words = rest;
            text
        })
    }

    fn test(&self, term: Term) -> Option<Test> {
        match term {
            Term::Test(test) => Some(test),
            Term::Name(name) => truth(&name)
                .or(self.members.constants.get(&name).copied().flatten())
                .map(Test::Constant),
            _ => None,
        }
    }

    fn condition(&mut self) -> Option<Test> {
        self.any().and_then(|term| self.test(term))
    }

    /// What a call of the method with this `body` says.
    fn call(&mut self, body: &'a [Word]) -> Option<Test> {
        self.budget = self.budget.checked_sub(body.len() + 1)?;
        let (words, locals) = (self.words, std::mem::take(&mut self.locals));
        self.words = body;
        let test = self.statements().filter(|_| self.words.is_empty());
        (self.words, self.locals) = (words, locals);
        test
    }

    /// Parses statements that set variables or return early with true or false, and a last `return`.
    fn statements(&mut self) -> Option<Test> {
        if let [Word::Name(_), Word::Name(name), Word::Mark("="), rest @ ..]
        | [Word::Name(name), Word::Mark("="), rest @ ..] = self.words
        {
            let is_declared = self.words.len() - rest.len() == 3;
            self.words = rest;
            let value = self.any().filter(|_| self.take(&[";"]).is_some())?;
            // Any other name may be a field, and a method that sets one is more than a test.
            let is_local = self.locals.iter().any(|local| local.0 == name);
            self.locals.push((name, value));
            return self.statements().filter(|_| is_local || is_declared);
        } else if self.take(&["if"]).is_none() {
            self.take(&["return"])?;
            return self.condition().filter(|_| self.take(&[";"]).is_some());
        }
        self.take(&["("])?;
        let test = self.condition().filter(|_| self.take(&[")"]).is_some())?;
        let has_braces = self.take(&["{"]).is_some();
        let early = self.statements().filter(|_| !has_braces || self.take(&["}"]).is_some())?;
        self.take(&["else"]);
        match early {
            Test::Constant(true) => Some(Test::Any(vec![test, self.statements()?])),
            Test::Constant(false) => {
                Some(Test::All(vec![Test::Not(Box::new(test)), self.statements()?]))
            }
            _ => None,
        }
    }

    /// Parses `item`s with one of `marks` between each two.
    fn list(
        &mut self,
        marks: &[&str],
        item: fn(&mut Self) -> Option<Term>,
        join: fn(Vec<Test>) -> Test,
    ) -> Option<Term> {
        let mut terms = vec![item(self)?];
        while self.take(marks).is_some() {
            terms.push(item(self)?);
        }
        if terms.len() == 1 {
            return terms.pop();
        }
        Some(Term::Test(join(terms.into_iter().map(|it| self.test(it)).collect::<Option<_>>()?)))
    }

    fn any(&mut self) -> Option<Term> {
        let all = |parser: &mut Self| parser.list(&["&&", "and"], Self::comparison, Test::All);
        self.list(&["||", "or"], all, Test::Any)
    }

    fn comparison(&mut self) -> Option<Term> {
        if let Some(mark) = self.take(&["!", "not"]) {
            let term = if mark == "not" { self.comparison()? } else { self.term()? };
            return Some(Term::Test(Test::Not(Box::new(self.test(term)?))));
        }
        let left = self.term()?;
        let Some(mark) = self.take(&["==", "===", "!=", "!==", "<", ">"]) else {
            return Some(left);
        };
        Some(Term::Test(match (mark, left, self.term()?) {
            ("<", Term::Line(-1), Term::Line(1)) | (">", Term::Line(1), Term::Line(-1)) => {
                Test::Newline
            }
            ("<" | ">", ..) => return None,
            ("==" | "===", left, right) => equality(left, right, false)?,
            (_, left, right) => Test::Not(Box::new(equality(left, right, false)?)),
        }))
    }

    /// Parses a value, and the fields and calls after it.
    fn term(&mut self) -> Option<Term> {
        let (first, rest) = self.words.split_first()?;
        let mut term = match (first, rest) {
            (Word::Name(name), _) => match self.locals.iter().rfind(|local| local.0 == name) {
                Some((_, value)) => {
                    if let Term::Test(test) = value {
                        self.budget = self.budget.checked_sub(test.size())?;
                    }
                    self.words = rest;
                    value.clone()
                }
                None => self.member(Term::Recogniser)?,
            },
            // A cast, as in `(char)_input.LA(1)`.
            (Word::Mark("("), [Word::Name(_), Word::Mark(")"), Word::Name(next), ..])
                if next != "and" && next != "or" =>
            {
                self.words = &rest[2..];
                return self.term();
            }
            _ => {
                self.words = rest;
                match first {
                    Word::Number(number) => Term::Number(*number),
                    Word::Quoted(text, quote) => Term::Quoted(text.clone(), *quote),
                    Word::Mark("(") => self.any().filter(|_| self.take(&[")"]).is_some())?,
                    _ => return None,
                }
            }
        };
        while self.take(&["."]).is_some() {
            term = self.member(term)?;
        }
        Some(term)
    }

    /// Parses a field or a call of `owner`. `getText()`, `Text` and `text` are one member.
    fn member(&mut self, owner: Term) -> Option<Term> {
        let (Word::Name(name), rest) = self.words.split_first()? else { return None };
        self.words = rest;
        let (is_call, mut argument) = (self.take(&["("]).is_some(), None);
        if is_call && self.take(&[")"]).is_none() {
            argument = Some(self.any()?);
            self.take(&[")"])?;
        }
        if let (Term::Recogniser, true, None) = (&owner, is_call, &argument)
            && let Some(body) = self.members.methods.get(name)
        {
            return self.call(body.as_ref()?).map(Term::Test);
        }
        let plain = name.to_lowercase().replace('_', "");
        Some(match (owner, plain.strip_prefix("get").unwrap_or(&plain), argument) {
            (Term::Recogniser, "la", Some(Term::Number(distance))) => Term::Type(distance),
            (Term::Recogniser, "lt", Some(Term::Number(distance))) => Term::Token(distance),
            (Term::Recogniser, "ord", Some(Term::Quoted(text, _))) => Term::Quoted(text, '\''),
            // A token's name is all in capitals, or has none of these spellings.
            (Term::Recogniser | Term::Name(_), _, None)
                if !is_call && *name == name.to_uppercase() =>
            {
                Term::Name(name.clone())
            }
            (Term::Recogniser, "this" | "self" | "input" | "inputstream" | "tokenstream", None) => {
                Term::Recogniser
            }
            (Term::Recogniser, "currenttoken", None) => Term::Token(1),
            (Term::Recogniser, "charpositioninline" | "column", None) => Term::Column,
            (Term::Recogniser, "tokenstartcharpositioninline" | "tokenstartcolumn", None) => {
                Term::StartColumn
            }
            (Term::Token(distance), "type", None) => Term::Type(distance),
            (Term::Token(distance), "text", None) => Term::Text(distance, None),
            (Term::Token(distance), "line", None) => Term::Line(distance),
            (Term::Text(distance, _), "tolowercase" | "tolower" | "lower", None) => {
                Term::Text(distance, Some(str::to_lowercase))
            }
            (Term::Text(distance, _), "touppercase" | "toupper" | "upper", None) => {
                Term::Text(distance, Some(str::to_uppercase))
            }
            (left, method @ ("equals" | "equalsignorecase"), Some(right)) => {
                Term::Test(equality(left, right, method != "equals")?)
            }
            // A constant may come with its class, as in `Token.EOF`.
            (Term::Recogniser | Term::Name(_), _, None) if !is_call => Term::Name(name.clone()),
            _ => return None,
        })
    }
}

/// The test that `left` equals `right`.
fn equality(left: Term, right: Term, any_case: bool) -> Option<Test> {
    let is_value = |term: &Term| matches!(term, Term::Number(_) | Term::Quoted(..) | Term::Name(_));
    Some(match if is_value(&left) { (right, left) } else { (left, right) } {
        (Term::Type(distance), value) => Test::Is(
            distance,
            match value {
                Term::Number(-1) => Value::End,
                Term::Name(name) if name.eq_ignore_ascii_case("EOF") => Value::End,
                Term::Name(name) => Value::Kind(name),
                Term::Number(point) => Value::Character(char::from_u32(point.try_into().ok()?)?),
                Term::Quoted(text, '\'') => Value::Character(text.parse().ok()?),
                _ => return None,
            },
        ),
        (Term::Text(distance, fold), Term::Quoted(text, _))
            if fold.is_none_or(|fold| fold(&text) == text) =>
        {
            Test::Is(distance, Value::Text(text, any_case || fold.is_some()))
        }
        (Term::Line(a), Term::Line(b)) if matches!((a, b), (1, -1) | (-1, 1)) => {
            Test::Not(Box::new(Test::Newline))
        }
        (Term::Column, Term::Number(column)) => Test::Column(column.try_into().ok()?),
        (Term::StartColumn, Term::Number(0)) => Test::StartsLine,
        _ => return None,
    })
}
