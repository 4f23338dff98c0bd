//! The lexer with state against a plain one that tries each token in turn, on random lexers.

use fastrand::Rng;
use ll1_gen::unstable::Interpreter;
use ll1_runtime::{ErrorKind, Kind, tooling::index};
use ll1_tests::stateful::{self, Alternative, Key, Lexer};
use ll1_tests::{Engine, Outcome, engine, seeds};
use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};

include!(concat!(env!("OUT_DIR"), "/stateful.rs"));

/// The regex that an alternative is matched with. With a lazy repeat it takes the next character
/// along, and otherwise it is tried on each prefix.
fn regex(alternative: &Alternative) -> Regex {
    let guard = match alternative.guard {
        _ if !is_lazy(alternative) => r"\z".into(),
        Some((class, true)) => format!(r"(?:[^{class}]|\z)"),
        Some((class, false)) => format!("[{class}]"),
        None => String::new(),
    };
    Regex::new(&format!("({}){guard}", alternative.body)).unwrap()
}

fn is_lazy(alternative: &Alternative) -> bool {
    alternative.body.contains("*?") || alternative.body.contains("+?")
}

fn length(alternative: &Alternative, [body, class]: &[Regex; 2], rest: &str) -> Option<usize> {
    let anchored = |text| Input::new(text).anchored(Anchored::Yes);
    if is_lazy(alternative) {
        let mut groups = body.create_captures();
        body.search_captures(&anchored(rest), &mut groups);
        return Some(groups.get_group(1)?.end);
    }
    let passes = |end: usize| {
        alternative
            .guard
            .is_none_or(|(_, is_negated)| class.is_match(anchored(&rest[end..])) != is_negated)
    };
    (1..=rest.len()).rfind(|&end| {
        rest.is_char_boundary(end) && body.is_match(anchored(&rest[..end])) && passes(end)
    })
}

/// How far the reference got.
#[derive(Debug, PartialEq)]
enum Stop {
    End,
    Unknown,
    Indentation,
}

struct Reference<'a> {
    lexer: &'a Lexer,
    regexes: &'a [Vec<[Regex; 2]>],
    text: &'a str,
    /// The name and the end of each lexeme.
    found: Vec<(String, usize)>,
    modes: Vec<usize>,
    levels: Vec<&'a str>,
    brackets: usize,
    /// The last token, its index in `found`, and whether a line end has come since.
    previous: Option<(usize, usize)>,
    line: Option<usize>,
}

/// Whether a list has a token. `))` also counts as its last piece.
fn lists(list: &[usize], token: usize) -> bool {
    list.contains(&token) || (token == 2 && list.contains(&1))
}

impl Reference<'_> {
    fn ends_line(&self) -> bool {
        let after = |after: &Option<Vec<usize>>, token| {
            after.as_ref().is_none_or(|list| lists(list, token))
        };
        self.brackets == 0
            && self
                .lexer
                .layout
                .as_ref()
                .zip(self.previous)
                .is_some_and(|(layout, (token, _))| after(&layout.after, token))
    }

    fn longest(&self, at: usize) -> Option<(usize, usize)> {
        let (mode, rest) = (*self.modes.last().unwrap(), &self.text[at..]);
        let before = &self.text[..at];
        let is_line_start = at == 0
            || before.ends_with('\n')
            || (before.ends_with('\r') && !rest.starts_with('\n'));
        let previous = self.previous.filter(|_| !(self.line.is_some() && self.ends_line()));
        let candidates = self.lexer.tokens.iter().enumerate().filter(|(index, token)| {
            let is_unlisted = self.lexer.modes.iter().all(|keys| keys[*index].is_none());
            let follows = |list: &[usize]| previous.is_some_and(|(token, _)| lists(list, token));
            (self.lexer.modes[mode][*index].is_some() || (mode == 0 && is_unlisted))
                && token
                    .after
                    .as_ref()
                    .is_none_or(|(list, is_negated)| follows(list) != *is_negated)
        });
        let lengths = candidates.filter_map(|(index, token)| {
            let allowed = token
                .alternatives
                .iter()
                .zip(&self.regexes[index])
                .filter(|(alternative, _)| is_line_start || !alternative.at_line_start);
            let literal = token.literal.filter(|text| rest.starts_with(text)).map(str::len);
            Some((
                index,
                at + allowed
                    .filter_map(|(alternative, regexes)| length(alternative, regexes, rest))
                    .max()
                    .or(literal)?,
            ))
        });
        lengths.min_by_key(|&(_, end)| usize::MAX - end)
    }

    /// Adds the tokens of layout that come before the token at `at`, or the end.
    fn lay_out(&mut self, at: usize) -> Result<(), Stop> {
        let Some(layout) = &self.lexer.layout else { return Ok(()) };
        let is_end = at == self.text.len();
        let line = &self.text[self.line.unwrap_or(0)..at];
        let margin = line[..line.len() - line.trim_start_matches([' ', '\t', '\x0C']).len()]
            .rsplit('\x0C')
            .next()
            .unwrap();
        let Some((_, index)) = self.previous else {
            return if layout.has_blocks && !is_end && !margin.is_empty() {
                Err(Stop::Indentation)
            } else {
                Ok(())
            };
        };
        let mut names = Vec::from_iter(
            (self.ends_line() && (is_end || self.line.is_some())).then_some("NEWLINE"),
        );
        if layout.has_blocks && (is_end || !names.is_empty()) {
            let margin = if is_end { "" } else { margin };
            match self.levels.iter().position(|level| *level == margin) {
                Some(level) => names.extend(self.levels.drain(level + 1..).map(|_| "DEDENT")),
                None if margin.starts_with(self.levels.last().unwrap()) => {
                    self.levels.push(margin);
                    names.push("INDENT");
                }
                None => return Err(Stop::Indentation),
            }
        }
        let end = self.found[index].1;
        self.found.splice(index + 1..index + 1, names.into_iter().map(|name| (name.into(), end)));
        Ok(())
    }

    fn run(&mut self) -> Result<(), Stop> {
        let mut at = 0;
        while at < self.text.len() {
            let (token, end) = self.longest(at).ok_or(Stop::Unknown)?;
            if !self.lexer.tokens[token].is_skip {
                self.lay_out(at)?;
                (self.previous, self.line) = (Some((token, self.found.len())), None);
                self.brackets = (self.brackets + usize::from(token == 0))
                    .saturating_sub(if token <= 2 { token } else { 0 });
            } else if token + 1 < self.lexer.tokens.len() {
                self.line = self.text[at..end]
                    .rfind(['\n', '\r'])
                    .map(|offset| at + offset + 1)
                    .or(self.line);
            }
            self.found.push((format!("T{token}"), end));
            match self.lexer.modes[*self.modes.last().unwrap()][token] {
                Some(Key::Push(mode)) => self.modes.push(mode),
                Some(Key::Switch(mode)) => *self.modes.last_mut().unwrap() = mode,
                Some(Key::Pop) if self.modes.len() > 1 => _ = self.modes.pop(),
                _ => {}
            }
            at = end;
        }
        self.lay_out(at)
    }
}

#[test]
fn lexemes_are_the_plain_lexers() {
    let (mut taken, mut stops) = (0, [0; 3]);
    for seed in seeds(160) {
        let (lexer, rng) = (stateful::lexer(seed), &mut Rng::with_seed(seed));
        let Some(interpreter) = Interpreter::if_any(&lexer.to_toml()) else { continue };
        let pair = |alternative: &Alternative| {
            [
                regex(alternative),
                Regex::new(&format!("[{}]", alternative.guard.map_or("a", |guard| guard.0)))
                    .unwrap(),
            ]
        };
        let regexes: Vec<Vec<_>> = lexer
            .tokens
            .iter()
            .map(|token| token.alternatives.iter().map(pair).collect())
            .collect();
        interpreter.lend(|parser| {
            for text in (0..40).map(|_| stateful::text(rng)) {
                let context = format!("seed {seed}: {text:?}\n{}", lexer.to_toml());
                let (found, modes, levels) = (Vec::new(), vec![0], vec![""]);
                let mut reference = Reference {
                    lexer: &lexer,
                    regexes: &regexes,
                    text: &text,
                    found,
                    modes,
                    levels,
                    brackets: 0,
                    previous: None,
                    line: None,
                };
                let stop = reference.run().err().unwrap_or(Stop::End);
                let name = |lexeme: &ll1_runtime::Lexeme<'_>| {
                    if lexeme.text().is_empty() {
                        lexeme.name().into()
                    } else {
                        format!("T{}", index(lexeme.kind()) - 1)
                    }
                };
                let mut lexemes: Vec<_> = parser
                    .lexemes(&text)
                    .map(|lexeme| (name(&lexeme), lexeme.span().end))
                    .collect();
                if stop != Stop::End {
                    // What comes after the last token depends on how the fault is got past.
                    let sure = reference.previous.map_or(0, |(_, index)| index + 1);
                    lexemes.truncate(sure);
                    reference.found.truncate(sure);
                }
                assert_eq!(lexemes, reference.found, "{context}");
                let outcome = Outcome::interpreted(parser, &text);
                let has_unknown =
                    parser.lexemes(&text).any(|lexeme| lexeme.kind() == Kind::UNKNOWN);
                let is_misindented = outcome
                    .parsed
                    .as_ref()
                    .is_err_and(|error| error.kind() == ErrorKind::Indentation);
                match stop {
                    Stop::End => assert!(!has_unknown && !is_misindented, "{context}"),
                    Stop::Unknown => assert!(has_unknown && outcome.parsed.is_err(), "{context}"),
                    Stop::Indentation => assert!(outcome.parsed.is_err(), "{context}"),
                }
                stops[stop as usize] += 1;
            }
        });
        taken += 1;
    }
    println!(
        "{taken} lexers; texts read to the end, with unknown text, and misindented: {stops:?}"
    );
    assert!(taken > 40 && stops.iter().all(|&count| count > 40));
}

#[test]
fn compiled_parsers_agree_with_the_interpreter() {
    let mut valid = 0;
    for (seed, engines) in ALL {
        let rng = &mut Rng::with_seed(*seed);
        Interpreter::new(&stateful::lexer(*seed).to_toml()).unwrap().lend(|parser| {
            for text in (0..150).map(|_| stateful::text(rng)) {
                let outcome = Outcome::interpreted(parser, &text);
                engines.iter().for_each(|engine| assert_eq!(engine(&text), outcome, "seed {seed}"));
                valid += usize::from(outcome.parsed.is_ok() && text.len() > 4);
            }
        });
    }
    assert!(valid > 20, "{valid}");
}
