//! `parse_prefix` against its definition, and `is_incomplete`.

use fastrand::Rng;
use ll1_gen::unstable::{Interpreter, Lent};
use ll1_runtime::{ErrorKind, Lexeme, Options};
use ll1_tests::random::{self, ALPHABET};
use ll1_tests::{json, json_table, lua, seeds, steering};

const OPTIONS: &Options = &Options::new();

fn prefix(parser: Lent<'_>, text: &str) -> Option<(String, usize)> {
    let result = parser.parse_prefix(text, OPTIONS);
    if let Err(error) = &result {
        assert_eq!(parser.validate(text, OPTIONS).as_ref(), Err(error), "{text:?}");
    }
    let (tree, end) = result.ok()?;
    assert_eq!(tree.lexemes().map(|lexeme| lexeme.text()).collect::<String>(), text[..end]);
    Some((tree.to_string(), end))
}

#[test]
fn it_is_the_longest_start_that_parses() {
    let mut shorter = 0;
    for seed in seeds(240) {
        let grammar = [random::grammar, random::any_grammar][seed as usize % 2](seed);
        let grammar = if seed % 3 == 0 { random::guarded(grammar, seed) } else { grammar };
        let Some(interpreter) = Interpreter::if_any(&grammar.to_toml()) else { continue };
        let mut rng = Rng::with_seed(seed);
        interpreter.lend(|parser| {
            for _ in 0..100 {
                // Mostly, each letter is one that can come, so that the texts get far.
                let mut text = String::new();
                for _ in 0..rng.usize(..30) {
                    text.push(ALPHABET[rng.usize(..4)]);
                    let is_dead =
                        parser.validate(&text, OPTIONS).is_err_and(|error| !error.is_incomplete());
                    text.truncate(text.len() - usize::from(is_dead && rng.u8(..16) > 0));
                }
                let mut starts = (0..=text.len()).rev();
                let wanted = starts.find_map(|end| {
                    Some((parser.parse(&text[..end], OPTIONS).ok()?.to_string(), end))
                });
                assert_eq!(
                    prefix(parser, &text),
                    wanted,
                    "seed {seed}, input {text:?}\n{}",
                    grammar.to_toml()
                );
                shorter += usize::from(wanted.is_some_and(|(_, end)| end + 4 < text.len()));
            }
        });
    }
    assert!(shorter > 100, "{shorter}");
}

#[test]
fn with_a_steered_lexer_a_valid_text_is_its_own_prefix_and_can_be_cut_anywhere() {
    let mut valid = 0;
    for seed in seeds(60) {
        let grammar = steering::random::grammar(seed);
        let Some(interpreter) = Interpreter::if_any(&grammar.to_toml()) else { continue };
        interpreter.lend(|parser| {
            for text in &steering::inputs::texts(&grammar, &mut Rng::with_seed(seed)) {
                let (found, context) =
                    (prefix(parser, text), format!("seed {seed}, {text:?}\n{}", grammar.to_toml()));
                let Ok(tree) = parser.parse(text, OPTIONS) else { continue };
                let last = tree.lexemes().filter(|lexeme| !lexeme.is_trivia()).last();
                let end = last.as_ref().map(Lexeme::span).map_or(0, |span| span.end);
                assert_eq!(found, Some((tree.to_string(), end)), "{context}");
                for end in 0..text.len() {
                    let verdict = parser.validate(&text[..end], OPTIONS);
                    assert!(
                        verdict.err().is_none_or(|error| error.is_incomplete()),
                        "{end}, {context}"
                    );
                }
                valid += 1;
            }
        });
    }
    assert!(valid > 100);
}

#[test]
fn layout_and_fallback_tokens_end_a_prefix() {
    let check = |grammar: &str, text: &str, tree: &str, end: usize| {
        Interpreter::new(grammar)
            .unwrap()
            .lend(|parser| assert_eq!(prefix(parser, text), Some((tree.into(), end))));
    };
    let blocks = r#"
        layout = { newline = "NEWLINE", indent = "INDENT", dedent = "DEDENT" }
        rules.s = "'a' NEWLINE [INDENT s+ DEDENT]"
    "#;
    check(blocks, "a\n a\n\na\n   a\n a", r#"(s "a" NEWLINE INDENT (s "a" NEWLINE) DEDENT)"#, 4);
    let semicolons = r#"
        tokens.END = { fallback = true }
        rules.s = "'a' % '+' (';' | END (&@newline | !.))"
    "#;
    check(semicolons, "a + a\na", r#"(s "a" "+" "a" END)"#, 5);
    check(semicolons, "a + ;", r#"(s "a" END)"#, 1);
}

#[test]
fn a_limit_is_an_error_and_not_the_end_of_a_prefix() {
    let error = json::parse_prefix_with("[[[[1]]]] 2", &Options::new().max_depth(3)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooDeep);
    let error = lua::parse_prefix_with("a = 1 b = ((((((1))))))", &Options::new().max_depth(6))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooDeep);
}

/// Reading the rest for each record would take minutes.
#[test]
fn it_does_not_read_the_rest() {
    let text = "[1, 2] ".repeat(20_000) + &" ".repeat(20_000_000);
    let state = r#"
        grammar.lookahead = "any"
        layout.newline = "NEWLINE"
        rules.s = "'[' ('1' ',')* '2' ']' | '[' ('1' ',')* '3' NEWLINE"
    "#;
    Interpreter::new(state).unwrap().lend(|parser| {
        for start in (0..19_000).map(|index| 7 * index) {
            let (rest, ends) = (&text[start..], [6; 3]);
            let found =
                [json::parse_prefix(rest).unwrap().1, json_table::parse_prefix(rest).unwrap().1];
            assert_eq!([found[0], found[1], parser.parse_prefix(rest, OPTIONS).unwrap().1], ends);
        }
    });
}

#[test]
fn an_error_is_incomplete_only_if_more_text_could_help() {
    let json = |text: &str| json::validate(text).unwrap_err().is_incomplete();
    for text in ["", "[1,", "[\"a", "[\"a\\u00", "[tru", "{\"a\"", "[1.", "[1e+", "-"] {
        assert!(json(text), "{text}");
    }
    for text in ["]", "[1 2", "[1 \"a", "[\"a\n", "[trux", "[tru ", "{tru", "[\"\\q", "[1.e", "1 ["]
    {
        assert!(!json(text), "{text}");
    }
    let lua = |text: &str| lua::validate(text).unwrap_err().is_incomplete();
    for text in
        ["x = [[a\n", "x = 1 --[[ a\n", "if a th", "x = end", "x = 1 + -- a", "x = a ~", "for a -"]
    {
        assert!(lua(text), "{text}");
    }
    for text in ["local [[a\n", "if a thx", "x = end\n", "x = = 1 +"] {
        assert!(!lua(text), "{text}");
    }
    let (_, errors) = json::parse_recovering("[1 2, 3, 4, 5,");
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.is_incomplete())), [false, false]);
}

#[test]
fn under_layout_a_line_that_has_ended_cannot_go_on() {
    let grammar = r#"
        skip = { SPACE = '\s+', COMMENT = '#.*', JOIN = '\\\n' }
        rules.s = "sum NEWLINE | 'if' sum NEWLINE INDENT s+ DEDENT"
        rules.sum = "('a' | '(' sum ')') % '+'"
        [layout]
        newline = "NEWLINE"
        indent = "INDENT"
        dedent = "DEDENT"
        joins = ["JOIN"]
        brackets = [["(", ")"]]
    "#;
    Interpreter::new(grammar).unwrap().lend(|parser| {
        let is_incomplete =
            |text: &str| parser.validate(text, OPTIONS).unwrap_err().is_incomplete();
        for text in ["a +", "a + ", "a + \\\n", "(a +\n", "(a # b", "if a\n", "if a\n if a\n\n"] {
            assert!(is_incomplete(text), "{text:?}");
        }
        for text in ["a +\n", "a + # b", "if a\n a +\n ", "if a\na\n"] {
            assert!(!is_incomplete(text), "{text:?}");
        }
    });
}
