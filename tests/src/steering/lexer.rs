//! Reads a text by the definitions: at each place, it tries each token and asks the chart about it.

use super::chart::Chart;
use super::model::{EOF, Grammar, LITERALS, NEWLINE, Name, PATTERNS};
use super::stream::{Gap, TAIL, Token};

const SPACE: Name = "SPACE";
/// Text that is no token.
pub const UNKNOWN: Name = "?";

/// What came of reading a text.
pub struct Reading<'g> {
    /// The tokens that could come. If the text is valid, the last is the end of input.
    pub chart: Chart<'g>,
    /// The first token that could not.
    pub fault: Option<Token>,
}

/// Whether `text` is all one token of this kind, or for `BLOCK` its opener.
fn is_match(name: Name, text: &str) -> bool {
    let is_of = |text: &str, set: &str| text.chars().all(|c| set.contains(c));
    match name {
        "NAME" => is_of(text, "ab"),
        "QUOTE" => (text.strip_prefix('+').and_then(|rest| rest.strip_suffix('+')))
            .is_some_and(|inside| is_of(inside, "ab; ")),
        "TEXT" if text.starts_with(' ') => text.trim_start_matches(' ') == "b",
        "TEXT" => text.starts_with(['b', ';']) && is_of(&text[1..], "ab+ "),
        "BLOCK" => ["+", "+b"].contains(&text),
        SPACE => is_of(text, " ") || text == "\n",
        _ => name.trim_matches('\'') == text,
    }
}

/// What the lexer remembers.
#[derive(Clone, Copy)]
struct Place {
    offset: usize,
    gap: Gap,
    is_inner: bool,
    /// Whether a token with text has come since the last NEWLINE.
    is_in_line: bool,
}

struct Lexer<'g, 't> {
    chart: Chart<'g>,
    text: &'t str,
}

impl Lexer<'_, '_> {
    /// The token or skip at `place`, and its length.
    fn best_match(&mut self, place: Place, allows_contextual: bool) -> (Name, usize) {
        let (grammar, rest) = (self.chart.grammar, &self.text[place.offset..]);
        let mode = grammar.mode.as_ref().filter(|_| place.is_inner);
        let is_lexed = |name: &Name| {
            mode.map_or(grammar.has(name), |mode| {
                mode.border == *name || mode.tokens.contains(name)
            })
        };
        let patterns: Vec<Name> = PATTERNS.iter().map(|&(name, _)| name).filter(is_lexed).collect();
        let names = LITERALS.into_iter().filter(is_lexed).chain(patterns.clone()).chain([SPACE]);
        let longest = |name| Some((name, (1..=rest.len()).rfind(|&n| is_match(name, &rest[..n]))?));
        let mut matches: Vec<(Name, usize)> = names.filter_map(longest).collect();
        matches.sort_by_key(|&(_, length)| std::cmp::Reverse(length));

        let is_inside_word = |name: Name, length: usize| {
            LITERALS.contains(&name)
                && rest[..length].ends_with(char::is_alphabetic)
                && rest[length..].starts_with(char::is_alphabetic)
                && patterns.iter().any(|pattern| is_match(pattern, &rest[..=length]))
        };
        let is_contextual = |name: Name| grammar.contextual.contains(&name);
        let mut candidates = matches.clone();
        candidates.retain(|&(name, length)| {
            !is_contextual(name)
                || (allows_contextual
                    && !is_inside_word(name, length)
                    && self.chart.can_come(name, place.gap))
        });
        let has_candidates = !candidates.is_empty();
        let mut rivals = if has_candidates { candidates } else { matches };
        if rivals.iter().any(|&(name, _)| name == "BLOCK") {
            rivals.retain(|&(name, _)| name == "BLOCK" || LITERALS.contains(&name));
        }
        let (name, length) = rivals.first().copied().unwrap_or((UNKNOWN, 1));
        let is_beaten = has_candidates && !self.chart.can_come(name, place.gap);
        let tied =
            rivals.iter().find(|rival| is_beaten && rival.1 == length && is_contextual(rival.0));
        match tied.map_or(name, |rival| rival.0) {
            "BLOCK" => rest.find(';').map_or((UNKNOWN, rest.len()), |at| ("BLOCK", at + 1)),
            name => (name, length),
        }
    }

    /// The next token if no fallback token comes, and the place after it.
    fn next(&mut self, mut place: Place, has_newline: bool) -> (Token, Place) {
        let (grammar, first) = (self.chart.grammar, place.offset);
        let (name, length) = loop {
            if place.offset == self.text.len() {
                break (EOF, 0);
            }
            // Under layout, the skips at the start of a line are read before contextual tokens.
            match self.best_match(place, !(has_newline && place.gap == Gap::Newline)) {
                (SPACE, length) => {
                    let is_line_end = self.text[place.offset..].starts_with('\n');
                    place.gap = place.gap.max(if is_line_end { Gap::Newline } else { Gap::Space });
                    place.offset += length;
                }
                found => break found,
            }
        };
        let Place { offset, gap, is_inner, .. } = place;
        if has_newline && (gap == Gap::Newline || name == EOF) {
            let token = Token { name: NEWLINE, gap, span: first..first };
            return (token, Place { is_in_line: false, ..place });
        }
        let is_inner = is_inner != grammar.mode.as_ref().is_some_and(|mode| mode.border == name);
        let after = Place { offset: offset + length, gap: Gap::None, is_inner, is_in_line: true };
        (Token { name, gap, span: offset..after.offset }, after)
    }
}

/// Reads `text` up to its end or its first fault.
pub fn read<'g>(grammar: &'g Grammar, text: &str) -> Reading<'g> {
    let mut lexer = Lexer { chart: Chart::new(grammar), text };
    let mut place = Place { offset: 0, gap: Gap::None, is_inner: false, is_in_line: false };
    let fault = 'text: loop {
        let (mut token, mut after) = lexer.next(place, grammar.has(NEWLINE) && place.is_in_line);
        if token.name == NEWLINE
            && grammar.contextual.contains(&NEWLINE)
            && !lexer.chart.can_come(NEWLINE, token.gap)
        {
            (token, after) = lexer.next(place, false);
        }
        let Token { name, gap, ref span } = token;
        if !lexer.chart.can_come(name, gap)
            && let Some(name) = lexer.chart.fallback(gap)
        {
            lexer.chart.push(Token { name, gap, span: place.offset..place.offset });
            continue;
        }
        let mut pieces = vec![token.clone()];
        if grammar.pieces(name) == 2 {
            pieces[0].span.end -= 1;
            pieces.push(Token { name: TAIL, gap: Gap::None, span: span.start + 1..span.end });
        }
        for piece in pieces {
            if !lexer.chart.can_come(piece.name, piece.gap) {
                break 'text Some(piece);
            }
            lexer.chart.push(piece);
        }
        if name == EOF {
            break None;
        }
        place = after;
    };
    Reading { chart: lexer.chart, fault }
}
