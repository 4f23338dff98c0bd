//! Highlighting for the served language. Takes a parse tree and returns byte ranges, each with a
//! class such as "keyword" or "string". A token's class comes from the grammar's `[highlight]`
//! table, or else is guessed from the token's name and text.

use std::ops::Range;

use heck::ToSnakeCase;
use ll1_runtime::tooling::index;
use ll1_runtime::{Event, Kind, Tree};

use crate::grammar::{Action, Grammar, HIGHLIGHTS, MAIN, Matcher, TokenId};
use crate::pipeline::FrontEnd;

const QUOTES: [char; 3] = ['"', '\'', '`'];
/// The characters that only group or separate. Editors leave them plain.
const PUNCTUATION: &str = "()[]{},;.:";
/// Classes, each with the words that suggest it when they are part of a token's name. For example,
/// `HEX_LITERAL` is a number.
const NAME_HINTS: [(&str, &str); 3] = [
    ("comment", "comment shebang"),
    ("string", "string str char character regex heredoc"),
    ("number", "number numeral numeric int integer float real decimal hex"),
];

/// An index into [`HIGHLIGHTS`], or `None` if no class is given or guessed.
type Class = Option<usize>;

pub(super) struct Highlighter {
    /// The class of each kind of token.
    tokens: Vec<Class>,
    /// For each kind of node, the class that `[highlight]` gives its rule. Tokens inside the node
    /// inherit it if they have no class and are not literals.
    nodes: Vec<Class>,
}

/// Whether `token` occurs only in lexer modes that a quote enters, like the text between the
/// interpolations of a template string.
fn is_quoted(grammar: &Grammar, token: TokenId) -> bool {
    let is_opened_by_quote = |mode: usize| {
        let mut members = grammar.modes.iter().flat_map(|mode| &mode.members);
        members.any(|(opener, actions)| {
            actions.iter().filter_map(|it| Action::target(*it)).any(|it| it.0 == mode && it != MAIN)
                && grammar.tokens[*opener].literal().is_some_and(|text| text.ends_with(QUOTES))
        })
    };
    let mut modes_with_token = (0..grammar.modes.len())
        .filter(|&mode| grammar.modes[mode].members.iter().any(|&(member, _)| member == token))
        .peekable();
    modes_with_token.peek().is_some() && modes_with_token.all(is_opened_by_quote)
}

/// Guesses the class of a token that `[highlight]` does not list.
fn guess(FrontEnd { grammar, lexer, .. }: &FrontEnd, id: TokenId) -> Option<&'static str> {
    let (token, example) = (&grammar.tokens[id], lexer.example(grammar, id)?);
    let name = token.name.as_deref().unwrap_or_default().to_snake_case();
    let hint = NAME_HINTS
        .iter()
        .find(|(_, words)| name.split('_').any(|part| words.split(' ').any(|word| word == part)));
    match &token.matcher {
        _ if token.error.is_some() || example.trim().is_empty() => None,
        // A skipped token is a comment, unless it is a line continuation or an ignored separator.
        _ if token.skipped => (!matches!(example.trim(), "\\" | "," | ";")
            || name.contains("comment"))
        .then_some("comment"),
        Matcher::Literal(text) if text.ends_with(QUOTES) => Some("string"),
        Matcher::Literal(text) if text.contains(char::is_alphabetic) => Some("keyword"),
        Matcher::Literal(text) if text.starts_with(char::is_numeric) => Some("number"),
        Matcher::Literal(text) => {
            (!PUNCTUATION.contains(text.as_str()) || text.len() > 1).then_some("operator")
        }
        _ if hint.is_some() => hint.map(|&(class, _)| class),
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
                guess(front_end, id)
                    .and_then(|class| HIGHLIGHTS.iter().position(|name| *name == class))
            })
        };
        Self {
            tokens: grammar.token_ids().map(token).collect(),
            nodes: kinds.all.iter().map(|kind| grammar.rules[kind.rule].highlight).collect(),
        }
    }

    fn class_of(&self, kind: Kind) -> Class {
        *if kind.is_token() { &self.tokens } else { &self.nodes }.get(index(kind))?
    }

    /// The ranges to highlight, in order, each with an index into [`HIGHLIGHTS`]. This needs the
    /// tree and not just the lexer, since only the tree tells where a soft keyword is used as a
    /// name.
    pub(super) fn ranges(&self, tree: &Tree<'_>) -> Vec<(Range<usize>, u32)> {
        let skips =
            tree.lexemes().filter(|lexeme| lexeme.is_trivia() && !lexeme.text().trim().is_empty());
        let mut ranges: Vec<(Range<usize>, Class)> =
            skips.map(|lexeme| (lexeme.span(), self.class_of(lexeme.kind()))).collect();
        // For each node that the walk is inside, the class that its children inherit.
        let mut enclosing: Vec<Class> = Vec::new();
        for event in tree.root().walk() {
            let Event::Enter(node) = event else {
                enclosing.pop();
                continue;
            };
            let class = self.class_of(node.kind()).or(enclosing.last().copied().flatten());
            let is_literal = node.is_token() && node.name().starts_with('\'');
            ranges.extend(node.is_token().then(|| {
                (node.span(), if is_literal { self.class_of(node.kind()) } else { class })
            }));
            enclosing.push(class);
        }
        ranges.sort_by_key(|(range, _)| range.start);
        let shown = |(range, class): (Range<usize>, Class)| {
            Some((range, class.filter(|&class| HIGHLIGHTS[class] != "none")? as u32))
        };
        ranges.into_iter().filter_map(shown).collect()
    }
}
