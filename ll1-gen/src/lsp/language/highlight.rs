//! What each token is shown as: by `[highlight]`, or else by what it looks like.

use std::ops::Range;

use heck::ToSnakeCase;
use ll1_runtime::tooling::index;
use ll1_runtime::{Event, Kind, Tree};

use crate::grammar::{Action, Grammar, HIGHLIGHTS, MAIN, Matcher, TokenId};
use crate::pipeline::FrontEnd;

const QUOTES: [char; 3] = ['"', '\'', '`'];
/// The marks that only group or part, which editors leave plain.
const PUNCTUATION: &str = "()[]{},;.:";
/// The words in a token's name that tell what it is.
const WORDS: [(&str, &str); 3] = [
    ("comment", "comment shebang"),
    ("string", "string str char character regex heredoc"),
    ("number", "number numeral numeric int integer float real decimal hex"),
];

/// An index in [`HIGHLIGHTS`].
type Class = Option<usize>;

pub(super) struct Highlighter {
    tokens: Vec<Class>,
    /// For each kind of node, the class of the tokens in it that have none.
    nodes: Vec<Class>,
}

/// Whether only modes that a quote opens have the token.
fn is_quoted(grammar: &Grammar, token: TokenId) -> bool {
    let opens = |mode: usize| {
        let mut members = grammar.modes.iter().flat_map(|own| &own.members);
        members.any(|&(opener, action)| {
            action.and_then(Action::target).is_some_and(|own| own.0 == mode && own != MAIN)
                && grammar.tokens[opener].literal().is_some_and(|own| own.ends_with(QUOTES))
        })
    };
    let mut homes = (0..grammar.modes.len())
        .filter(|&mode| grammar.modes[mode].members.iter().any(|own| own.0 == token))
        .peekable();
    homes.peek().is_some() && homes.all(opens)
}

fn guess(FrontEnd { grammar, lexer, .. }: &FrontEnd, id: TokenId) -> Option<&'static str> {
    let (token, example) = (&grammar.tokens[id], lexer.example(grammar, id)?);
    let name = token.name.as_deref().unwrap_or_default().to_snake_case();
    let named = WORDS
        .iter()
        .find(|(_, words)| name.split('_').any(|own| words.split(' ').any(|word| word == own)));
    match &token.matcher {
        _ if token.error.is_some() || example.trim().is_empty() => None,
        // What joins lines, or lists, is skipped too.
        _ if token.skipped => (!matches!(example.trim(), "\\" | "," | ";")
            || name.contains("comment"))
        .then_some("comment"),
        Matcher::Literal(text) if text.ends_with(QUOTES) => Some("string"),
        Matcher::Literal(text) if text.contains(char::is_alphabetic) => Some("keyword"),
        Matcher::Literal(text) if text.starts_with(char::is_numeric) => Some("number"),
        Matcher::Literal(text) => {
            (!PUNCTUATION.contains(text.as_str()) || text.len() > 1).then_some("operator")
        }
        _ if named.is_some() => named.map(|own| own.0),
        Matcher::Delimited { .. } => Some("string"),
        _ if example.contains(QUOTES) || is_quoted(grammar, id) => Some("string"),
        _ => example
            .trim_start_matches(['+', '-', '.'])
            .starts_with(char::is_numeric)
            .then_some("number"),
    }
}

impl Highlighter {
    pub(super) fn new(front_end: &FrontEnd) -> Self {
        let FrontEnd { grammar, kinds, .. } = front_end;
        let token = |id: TokenId| {
            grammar.tokens[id].highlight.or_else(|| {
                guess(front_end, id).and_then(|own| HIGHLIGHTS.iter().position(|name| *name == own))
            })
        };
        Self {
            tokens: grammar.token_ids().map(token).collect(),
            nodes: kinds.all.iter().map(|own| grammar.rules[own.rule].highlight).collect(),
        }
    }

    fn of(&self, kind: Kind) -> Class {
        *if kind.is_token() { &self.tokens } else { &self.nodes }.get(index(kind))?
    }

    /// The ranges to highlight, in order. The tree tells where a soft keyword is a name.
    pub(super) fn ranges(&self, tree: &Tree<'_>) -> Vec<(Range<usize>, u32)> {
        let skips = tree.lexemes().filter(|own| own.is_trivia() && !own.text().trim().is_empty());
        let mut ranges: Vec<(Range<usize>, Class)> =
            skips.map(|own| (own.span(), self.of(own.kind()))).collect();
        let mut around: Vec<Class> = Vec::new();
        for event in tree.root().walk() {
            let Event::Enter(node) = event else {
                around.pop();
                continue;
            };
            let class = self.of(node.kind()).or(around.last().copied().flatten());
            let is_mark = node.is_token() && node.name().starts_with('\'');
            ranges.extend(
                node.is_token()
                    .then(|| (node.span(), if is_mark { self.of(node.kind()) } else { class })),
            );
            around.push(class);
        }
        ranges.sort_by_key(|own| own.0.start);
        let shown = |(range, class): (Range<usize>, Class)| {
            Some((range, class.filter(|&own| HIGHLIGHTS[own] != "none")? as u32))
        };
        ranges.into_iter().filter_map(shown).collect()
    }
}
