//! Putting one mistake into one function of a real file, as someone who is typing would, and judging what
//! recovery makes of that.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fastrand::Rng;
use ll1_runtime::{Error, Event, LineIndex, Node};

/// Only shorter files are used, which keeps the test quick.
const MAX_FILE: usize = 60_000;

/// What is done with the root of a tree.
type Visit<'a> = &'a mut dyn FnMut(Node<'_>);

pub struct Language {
    /// Gives the recovered tree to a function, and returns the errors.
    pub parse: fn(&str, Visit<'_>) -> Vec<Error>,
    pub is_function: fn(Node<'_>) -> bool,
    /// The names of the rules that hold functions and are none, such as classes.
    pub scopes: &'static [&'static str],
    pub is_statement: fn(Node<'_>) -> bool,
    /// What closes a block. With layout, it is what closes the brackets of a call.
    pub closer: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mistake {
    /// A new line with the first tokens of the statement or the condition below it.
    HalfTyped,
    /// A line that has lost its last tokens, which may have opened a block.
    CutShort,
    Dot,
    OpenBracket,
    OpenString,
    DeletedLine,
    MissingCloser,
}

const MISTAKES: [Mistake; 7] = {
    use Mistake::*;
    [HalfTyped, CutShort, Dot, OpenBracket, OpenString, DeletedLine, MissingCloser]
};

/// A function: its span, and how many functions and scopes it is in.
type Function = (usize, usize, usize);

/// What a tree says of a text.
#[derive(Default)]
struct Outline {
    functions: BTreeSet<Function>,
    statements: BTreeSet<usize>,
    tokens: Vec<Range<usize>>,
}

impl Language {
    fn outline(&self, text: &str) -> (Outline, Vec<Error>) {
        let (mut outline, mut depth) = (Outline::default(), 0);
        let errors = (self.parse)(text, &mut |root| {
            let is_scope = |node| (self.is_function)(node) || self.scopes.contains(&node.name());
            for event in root.walk() {
                match event {
                    Event::Enter(node) if node.is_token() => {
                        outline.tokens.extend(Some(node.span()).filter(|span| !span.is_empty()))
                    }
                    Event::Enter(node) => {
                        let Range { start, end } = node.span();
                        outline
                            .functions
                            .extend((self.is_function)(node).then_some((start, end, depth)));
                        outline.statements.extend((self.is_statement)(node).then_some(start));
                        depth += usize::from(is_scope(node));
                    }
                    Event::Leave(node) => depth -= usize::from(!node.is_token() && is_scope(node)),
                }
            }
        });
        (outline, errors)
    }

    /// The text to replace for a mistake in the function at `span`, and what to put there.
    fn damage(
        &self,
        rng: &mut Rng,
        (text, outline): (&str, &Outline),
        span: Range<usize>,
        mistake: Mistake,
    ) -> Option<(Range<usize>, String)> {
        let line_of = |at: usize| {
            let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
            start..text[at..].find('\n').map_or(text.len(), |length| at + length)
        };
        let inside = |token: &&Range<usize>| span.contains(&token.start);
        let tokens: Vec<&Range<usize>> = outline.tokens.iter().filter(inside).collect();
        let on_line = |line: Range<usize>| tokens.iter().filter(move |it| line.contains(&it.start));
        let is_first =
            |token: &Range<usize>| text[line_of(token.start).start..token.start].trim().is_empty();
        let fits = |token: &&&Range<usize>| match mistake {
            Mistake::MissingCloser if self.closer == ")" => {
                &text[(**token).clone()] == ")" && token.end == line_of(token.start).end
            }
            Mistake::MissingCloser => text[line_of(token.start)].trim() == self.closer,
            Mistake::DeletedLine => is_first(token) && token.start > span.start,
            _ => {
                is_first(token)
                    && token.start > span.start
                    && outline.statements.contains(&token.start)
            }
        };
        let token = *rng.choice(tokens.iter().filter(fits).collect::<Vec<_>>())?;
        let line = line_of(token.start);
        let indentation = &text[line.start..token.start];
        let new_line = |typed: &str| (line.start..line.start, format!("{indentation}{typed}\n"));
        let mut ends: Vec<usize> = on_line(line.clone()).map(|token| token.end).collect();
        ends.pop();
        Some(match mistake {
            Mistake::HalfTyped => new_line(&text[token.start..rng.choice(ends)?]),
            Mistake::CutShort => (rng.choice(ends)?..line.end, String::new()),
            Mistake::Dot => new_line("foo."),
            Mistake::OpenBracket => {
                new_line(rng.choice(["foo(", "foo(a, ", "x = foo[", "x = (a + "])?)
            }
            Mistake::OpenString => new_line(rng.choice(["foo(\"abc", "x = \"abc"])?),
            Mistake::MissingCloser if self.closer == ")" => (token.clone(), String::new()),
            Mistake::DeletedLine | Mistake::MissingCloser => {
                (line.start..text.len().min(line.end + 1), String::new())
            }
        })
    }

    /// Makes the mistake for a seed, unless that leaves the text valid or the file has no place for it.
    pub fn trial(&self, files: &[String], seed: u64) -> Option<Trial> {
        let (rng, mistake) = (&mut Rng::with_seed(seed), MISTAKES[seed as usize % MISTAKES.len()]);
        let text = rng.choice(files).filter(|text| text.len() < MAX_FILE)?;
        let (outline, errors) = self.outline(text);
        let &(start, end, _) = rng.choice(&outline.functions).filter(|_| errors.is_empty())?;
        let (range, typed) = self.damage(rng, (text, &outline), start..end, mistake)?;
        let damaged = format!("{}{typed}{}", &text[..range.start], &text[range.end..]);
        let (after, errors) = self.outline(&damaged);
        let moved = |at: usize| if at < range.end { at } else { at + typed.len() - range.len() };
        let mut others =
            outline.functions.iter().filter(|other| other.1 <= start || other.0 >= end);
        let is_in_place = |&(from, to, depth): &Function| {
            let to = if to <= start { to } else { moved(to) };
            after.functions.contains(&(moved(from), to, depth))
        };
        let (others_in_place, line) =
            (others.all(is_in_place), LineIndex::new(&damaged).position(range.start).line);
        (!errors.is_empty()).then_some(Trial { mistake, damaged, line, errors, others_in_place })
    }

    /// The results of so many mistakes, by their sort.
    pub fn measure(&self, files: &[String], count: usize) -> BTreeMap<Mistake, Vec<Trial>> {
        let mut trials = BTreeMap::<Mistake, Vec<Trial>>::new();
        for trial in (0..).filter_map(|seed| self.trial(files, seed)).take(count) {
            trials.entry(trial.mistake).or_default().push(trial);
        }
        trials
    }
}

/// One mistake, and what came of it.
pub struct Trial {
    pub mistake: Mistake,
    pub damaged: String,
    /// The line of the mistake.
    pub line: usize,
    pub errors: Vec<Error>,
    /// Whether each function that is not around or in the damaged one has its span and its depth.
    pub others_in_place: bool,
}

/// The figures for some trials.
#[derive(Debug)]
pub struct Score {
    pub one_error: f64,
    pub most_errors: usize,
    pub in_place: f64,
    /// The share whose first error is within two lines of the mistake.
    pub near: f64,
}

impl Score {
    pub fn of<'a>(trials: impl Iterator<Item = &'a Trial> + Clone) -> Self {
        let count = trials.clone().count() as f64;
        let share =
            |holds: fn(&&Trial) -> bool| trials.clone().filter(holds).count() as f64 / count;
        Self {
            one_error: share(|trial| trial.errors.len() == 1),
            most_errors: trials.clone().map(|trial| trial.errors.len()).max().unwrap_or(0),
            in_place: share(|trial| trial.others_in_place),
            near: share(|trial| trial.errors[0].line().abs_diff(trial.line) <= 2),
        }
    }
}
