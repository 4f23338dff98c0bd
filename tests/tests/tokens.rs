//! A caller's own tokens, and what a tree keeps of a lexer's state.

use std::ops::Range;

use ll1_runtime::{ErrorKind, Kind, Lexemes, Options};
use ll1_tests::{Outcome, lua, lua_table};

ll1_runtime::include_parser!(mod blocks_rd);
ll1_runtime::include_parser!(mod blocks_table);
use blocks_rd::token;

#[allow(dead_code, reason = "its `main` is not called here")]
#[path = "../examples/logos.rs"]
mod example;

fn tokens(lexemes: Lexemes<'_>) -> Vec<(Kind, Range<usize>)> {
    lexemes.map(|lexeme| (lexeme.kind(), lexeme.span())).collect()
}

/// What both back ends make of some tokens.
fn outcome(text: &str, tokens: &[(Kind, Range<usize>)]) -> Outcome {
    macro_rules! outcome {
        ($parser:ident) => {{
            let parsed = $parser::parse_tokens(text, tokens.to_vec());
            let verdict = parsed.as_ref().map(drop).map_err(Clone::clone);
            Outcome::new(parsed, verdict, $parser::parse_tokens_recovering(text, tokens.to_vec()))
        }};
    }
    let outcome = outcome!(blocks_rd);
    assert_eq!(outcome, outcome!(blocks_table));
    outcome
}

#[test]
fn logos_drives_a_parser() {
    let tree = example::parse("1 + (0x2f) // one").unwrap();
    assert_eq!(
        tree.to_string(),
        r#"(sum (sum (term "1")) "+" (term "(" (sum (term "0x2f")) ")"))"#
    );
    let trivia: Vec<_> =
        tree.root().trailing_trivia().map(|lexeme| (lexeme.name(), lexeme.text())).collect();
    assert_eq!(trivia, [("!unknown", " "), ("COMMENT", "// one")]);
    assert_eq!(
        example::parse("1 + ?").unwrap_err().to_string(),
        r#"1:5: expected a number or '(', found "?""#
    );
}

#[test]
fn a_lexers_own_lexemes_give_its_own_tree() {
    let text = "\u{feff}a >> b: # why\n  \"x {c} y\"\n\n  d\ne";
    let tree = blocks_rd::parse(text).unwrap();
    assert_eq!(outcome(text, &tokens(blocks_rd::lexemes(text))).parsed, Ok(tree.to_string()));
    assert_eq!(tokens(tree.lexemes()), tokens(blocks_rd::lexemes(text)));

    let text = format!("{} x = = 1 -- z", "local t = { f(1), 'a' } -- c\n".repeat(400));
    let wanted = lua::parse_recovering(&text);
    let found = lua_table::parse_tokens_recovering(&text, tokens(lua::lexemes(&text)));
    assert_eq!((found.0.to_string(), found.1), (wanted.0.to_string(), wanted.1));
}

#[test]
fn a_retagged_name_is_an_external_token() {
    let text = "t<t<t>> a";
    let retag = |(kind, range): (Kind, Range<usize>)| {
        (if &text[range.clone()] == "t" { token::TYPE_NAME } else { kind }, range)
    };
    let retagged: Vec<_> = tokens(blocks_rd::lexemes(text)).into_iter().map(retag).collect();
    let tree = r#"(file (stmt (declaration (type "t" "<" (type "t" "<" (type "t") ">") ">") "a") NEWLINE))"#;
    assert_eq!(outcome(text, &retagged).parsed.as_deref(), Ok(tree));
    assert!(blocks_rd::parse(text).is_err());
}

#[test]
#[allow(clippy::reversed_empty_ranges, reason = "a caller may give one")]
fn a_token_that_cannot_be_used_is_an_error_that_says_why() {
    let text = "a é";
    for (bad, words) in [
        ((token::NAME, 0..1), "out of order"),
        ((token::NAME, 4..2), "out of order"),
        ((token::NAME, 2..5), "outside the text"),
        ((token::NAME, usize::MAX..usize::MAX), "outside the text"),
        ((token::NAME, 2..3), "cuts a character"),
        ((token::GT_GT, 2..4), "no token"),
        ((blocks_rd::node::FILE, 2..4), "no token"),
        ((token::END_OF_INPUT, 4..4), "no token"),
        ((lua::token::KW_WHILE, 2..4), "no token"),
    ] {
        let found = outcome(text, &[(token::NAME, 0..1), bad.clone(), (token::NEWLINE, 4..4)]);
        let [error] = &found.errors[..] else { panic!("{bad:?}: {:?}", found.errors) };
        assert!(
            error.kind() == ErrorKind::BadToken && error.message().contains(words),
            "{bad:?}: {error}"
        );
    }
}

#[test]
fn tokens_of_layout_lie_at_the_end_of_the_token_before() {
    let tree = blocks_rd::parse("a: # why\n  b \n\nc").unwrap();
    let empty = tree.root().tokens().filter(|token| token.text().is_empty());
    let found: Vec<_> =
        empty.map(|token| (token.name(), token.span().start, token.is_missing())).collect();
    let wanted = [("NEWLINE", 2), ("INDENT", 2), ("NEWLINE", 12), ("DEDENT", 12), ("NEWLINE", 16)];
    assert_eq!(found, wanted.map(|(name, at)| (name, at, false)));
    let block = tree.ast().stmt().next().unwrap().block().unwrap();
    let trivia: String =
        block.stmt().next().unwrap().leading_trivia().map(|lexeme| lexeme.text()).collect();
    assert_eq!((block.indent().name(), trivia.as_str()), ("INDENT", " # why\n  "));
}

#[test]
fn a_million_modes_or_thousands_of_indents_give_a_tree_or_an_error() {
    const MILLION: usize = 1_000_000;
    let strings = "\"{".repeat(MILLION / 2) + "a" + &"}\"".repeat(MILLION / 2);
    let stairs: String =
        (0..3000).map(|depth| " ".repeat(depth) + "a:\n").chain([" ".repeat(3000) + "a"]).collect();
    for text in [strings, stairs] {
        let (tree, errors) = blocks_table::parse_recovering(&text);
        assert_eq!(
            (errors.len(), errors[0].kind(), tree.root().span().end),
            (1, ErrorKind::TooDeep, text.len())
        );
        let tree = blocks_rd::parse_with(&text, &Options::new().max_depth(usize::MAX)).unwrap();
        assert_eq!(tree.root().span(), 0..text.len());
    }
}

#[test]
fn an_error_far_into_a_text_with_state_is_got_past() {
    for lines in [300, 301, 302, 640, 700] {
        let before = "a:\n  \"x {b} y\" # c\n".repeat(lines);
        let text = format!("{before}d:\n    e\n  f\ng h\ni\n");
        let (tree, errors) = blocks_rd::parse_recovering(&text);
        let places: Vec<_> =
            errors.iter().map(|error| (error.line() - 2 * lines, error.kind())).collect();
        assert_eq!(places, [(3, ErrorKind::Indentation), (4, ErrorKind::Unexpected)]);
        Outcome::new(blocks_rd::parse(&text), blocks_table::validate(&text), (tree, errors));
    }
}
