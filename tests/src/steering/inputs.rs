//! Random texts for a grammar: sentences of its rules, which may lex otherwise, and their mutants.

use fastrand::Rng;

use super::chart::Chart;
use super::model::{EOF, FALLBACKS, Grammar, NEWLINE, Name};
use super::stream::{GAPS, Gap, TAIL, Token};

/// The characters of all tokens and skips.
const ALPHABET: [char; 6] = ['a', 'b', '+', ';', ' ', '\n'];

fn spelling(name: Name, rng: &mut Rng) -> &'static str {
    let texts: &[&str] = match name {
        "NAME" => &["a", "b", "ab", "ba", "aa", "aab"],
        "QUOTE" => &["++", "+a+", "+ ;+", "+b a+"],
        "TEXT" => &["b", ";", " b", "b+", ";a a", "ba"],
        "BLOCK" => &["+;", "+b;", "+a+ ;", "+b\n;"],
        _ => return name.trim_matches('\''),
    };
    texts[rng.usize(..texts.len())]
}

/// A text made of tokens that can come, which ends if it can once it has `length` of them.
pub fn sentence(grammar: &Grammar, length: usize, rng: &mut Rng) -> String {
    let (mut chart, mut text) = (Chart::new(grammar), String::new());
    // The gap that a token without text has fixed for the next token.
    let mut fixed = None;
    while chart.tokens.len() < length + 8 {
        let names = grammar.tokens.iter().copied();
        let mut options: Vec<_> = names.flat_map(|name| GAPS.map(|gap| (name, gap))).collect();
        options.retain(|&(name, gap)| name != NEWLINE || gap == Gap::Newline);
        rng.shuffle(&mut options);
        let place = if chart.tokens.len() < length { options.len() } else { 0 };
        let first = rng.usize(..GAPS.len());
        options.splice(place..place, (0..3).map(|index| (EOF, GAPS[(first + index) % 3])));
        let fits = |&(name, gap): &(Name, Gap)| {
            fixed.is_none_or(|fixed| fixed == gap) && chart.can_come(name, gap)
        };
        let Some((name, gap)) = options.into_iter().find(fits) else { break };
        chart.push(Token::imagined(name, gap));
        fixed = (name == NEWLINE || FALLBACKS.contains(&name)).then_some(gap);
        if fixed.is_none() {
            text += ["", " ", "\n"][gap as usize];
            text += if gap != Gap::None && rng.u8(..8) == 0 { " " } else { "" };
            if name == EOF {
                break;
            }
            text += spelling(name, rng);
        }
        if grammar.pieces(name) == 2 {
            chart.push(Token::imagined(TAIL, Gap::None));
        }
    }
    text
}

/// `text` with one character put in, taken out or replaced.
pub fn mutant(text: &str, rng: &mut Rng) -> String {
    let start = rng.usize(..=text.len());
    let end = text.len().min(start + rng.usize(..2));
    let new = if rng.u8(..12) == 0 { '?' } else { ALPHABET[rng.usize(..ALPHABET.len())] };
    let middle = String::from_iter((start == end || rng.bool()).then_some(new));
    [&text[..start], &middle, &text[end..]].concat()
}

/// Some sentences, and mutants of each. A few are long enough to cross the shortest strides.
pub fn texts(grammar: &Grammar, rng: &mut Rng) -> Vec<String> {
    let mut texts = Vec::new();
    for length in [0, 1, 2, 3, 4, 5, 6, 8, 30] {
        let text = sentence(grammar, length, rng);
        let (first, second) = (mutant(&text, rng), mutant(&text, rng));
        texts.extend([text, first, mutant(&second, rng), second]);
    }
    texts.sort_by_key(|text| (text.len(), text.clone()));
    texts.dedup();
    texts
}
