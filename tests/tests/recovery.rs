//! Where errors are reported and how they are repaired, and which opener an error names.

use ll1_gen::unstable::Interpreter;
use ll1_runtime::{Error, ErrorKind, LineIndex, Node, Options};
use ll1_tests::{engine, json, lua, lua_table};

/// The place of each error, and then each repair: `+` for a token put in, `-` for text left out.
fn summary(root: Node<'_>, errors: &[Error]) -> String {
    let places = errors.iter().map(|error| format!("{}:{}", error.line(), error.column()));
    let repairs = root.postorder().filter_map(|node| match node.position().line {
        line if node.is_missing() => Some(format!("{line}+{}", node.name())),
        line => node.is_error().then(|| format!("{line}-{}", node.text())),
    });
    places.chain(["|".into()]).chain(repairs).collect::<Vec<_>>().join(" ")
}

fn in_lua(text: &str) -> String {
    assert!(engine!(lua)(text) == engine!(lua_table)(text));
    let (tree, errors) = lua::parse_recovering(text);
    summary(tree.root(), &errors)
}

#[test]
fn one_mistake_is_one_error_and_is_repaired_where_it_was_made() {
    let later = "\nfunction b()\n  x = 1\nend\n";
    for (text, wanted) in [
        ("function a()\n  if x then\n    f()\n  g()\nend\n", "3:8 | 3+'end'"),
        ("function a()\n  f()\n", "2:6 | 2+'end'"),
        ("function a()\n    f()\n  end\n  g()\n  h()\nend\n", "3:3 | 3-end"),
        ("function a()\n  f(x,\n  local y = 1\nend\n", "3:3 | 2+'nil' 2+')'"),
        ("function a()\n  f(\"x\n  g(1)\nend\n", "2:5 | 2-\"x 2+ShortString 2+')'"),
        ("function a()\n  x = [[one\n  f(1)\nend\n", "2:7 | 2-[[one 2+LongString"),
        ("function a()\n  x =\n  one two three]]\nend\n", "3:11 | 3-one two three]] 3+LongString"),
    ] {
        assert_eq!(in_lua(&(text.to_string() + later)), wanted, "{text}");
    }
}

#[test]
fn a_lost_line_that_opened_a_block_is_one_error() {
    let text = "function a()\n  f()\n    g()\n  else\n    h()\n  end\nend\nfunction b()\nend\n";
    let (tree, errors) = lua::parse_recovering(text);
    assert_eq!((errors.len(), tree.ast().block().stat().count()), (1, 2), "{errors:?}");
}

#[test]
fn parse_keeps_the_exact_error_where_recovery_moves_it() {
    let text = "function a()\n  if x then\n    f()\n  g()\nend\n\nh()\n";
    let (exact, moved) = (lua::parse(text).unwrap_err(), &lua::parse_recovering(text).1[0]);
    assert_eq!((exact.span().start, exact.opened()), (text.len(), Some(0..8)));
    assert_eq!(
        format!("{moved:#}"),
        "3:8: expected 'end', going by the indentation\n3 |     f()\n  |        ^\n\
         note: opened at 2:3\n2 |   if x then\n  |   ^^"
    );
    assert!(exact.is_incomplete() && moved.is_incomplete());
}

#[test]
fn odd_indentation_alone_moves_no_error() {
    assert_eq!(in_lua("do\nif x then\nf()\n    end\ng()\n\n\n\nx = = 1\nend\n"), "9:5 | 9-=");
}

#[test]
fn separate_mistakes_stay_separate() {
    let errors = lua::parse_recovering(&"x = = 1\n".repeat(5000)).1;
    assert!(errors.iter().map(Error::line).eq(1..=5000));
    assert_eq!(in_lua("x = = 1\ny = = 2\nz = a[b[1]]\n"), "1:5 2:5 | 1-= 2-=");
    let (tree, errors) = json::parse_recovering(r#"["a\q", "b" "c", [1 2], "d"]"#);
    assert_eq!(summary(tree.root(), &errors), r#"1:4 1:13 1:21 | 1-"a\q" 1+STRING 1+',' 1+','"#);
    assert_eq!(json::parse_recovering(r#"["a\q\q", "\u12", "b\q"]"#).1.len(), 3);
}

#[test]
fn a_callers_own_token_is_left_out_whole() {
    use json::token::{COMMA, L_BRACKET, NUMBER, R_BRACKET};
    let kinds = [L_BRACKET, NUMBER, COMMA, ll1_runtime::Kind::UNKNOWN, NUMBER, R_BRACKET];
    let tokens = kinds.into_iter().zip([0..1, 1..2, 2..3, 3..6, 6..7, 7..8]);
    let (tree, errors) = json::parse_tokens_recovering("[1,@\n@2]", tokens);
    assert_eq!(summary(tree.root(), &errors), "1:4 | 1-@\n@");
}

#[test]
fn an_error_names_the_opener_that_it_would_close() {
    for (text, opener) in [
        ("x = f(a, {1, 2 ; 3 4", Some("1:10 {")),
        ("x = f(a, {1, 2} 4", Some("1:6 (")),
        ("x = t[1 + )", Some("1:6 [")),
        ("while x do\n  f()", Some("1:9 do")),
        ("local function f()\n  if a then b() end", Some("1:7 function")),
        ("repeat\n  f() end", Some("1:1 repeat")),
        ("x = --[[ a", Some("1:5 --[[")),
        ("do x = = 1 end", None),
        ("f() end", None),
    ] {
        let span = lua::validate(text).unwrap_err().opened();
        let found =
            span.map(|it| format!("{} {}", LineIndex::new(text).position(it.start), &text[it]));
        assert_eq!(found.as_deref(), opener, "{text}");
    }
}

fn recover(grammar: &str, text: &str) -> Vec<Error> {
    let interpreter = Interpreter::new(grammar).unwrap();
    interpreter.lend(|parser| parser.recover(text, &Options::new()).1)
}

#[test]
fn only_tokens_that_always_pair_up_are_openers() {
    let grammar = "[tokens]\nN = '[a-z]+'\n[rules]\ns = \"'let' N ['<' N '>'] '=' e ';'\"\n\
        e = \"N ['<' N] | '(' e ')'\"";
    let opened = |text| recover(grammar, text)[0].opened();
    assert_eq!(["let a<b =", "let a = b", "let a = (b"].map(opened), [None, None, Some(8..9)]);
}

#[test]
fn a_block_may_take_the_indentation_that_its_later_lines_have() {
    let grammar = "[tokens]\nN = '[a-z]+'\n[layout]\nnewline = 'NL'\nindent = 'IN'\ndedent = 'OUT'\n\
        [rules]\nall = 's*'\ns = \"N (':' NL IN s+ OUT | NL)\"";
    let errors = recover(grammar, &format!("a:\n    x\n{}", "  b:\n    y\n".repeat(4)));
    assert_eq!(errors.iter().map(Error::kind).collect::<Vec<_>>(), [ErrorKind::Indentation]);
}

#[test]
fn chains_that_stay_ambiguous_take_any_length() {
    let like = "[grammar]\nlookahead = 'any'\nordered = 'all'\n[rules]\ne.Or = \"e 'or' e\"\n\
        e.Escape = \"e 'like' e 'escape' e\"\ne.Like = \"e 'like' e\"\ne.X = \"'x'\"\n\
        [precedence]\ne = [{ left = ['Or'] }, { left = ['Like', 'Escape'] }]";
    let text = "x like x or ".repeat(5000);
    Interpreter::new(like).unwrap().lend(|parser| {
        let [plain, escaped] = ["x", "x like x escape x"].map(|last| text.clone() + last);
        let tree = parser.parse(&plain, &Options::new()).unwrap();
        assert_eq!(
            tree.root().postorder().filter(|it| it.alternative() == Some("Like")).count(),
            5000
        );
        let tree = parser.parse(&escaped, &Options::new()).unwrap();
        assert_eq!(
            tree.root().postorder().filter(|it| it.alternative() == Some("Escape")).count(),
            1
        );
    });
    assert_eq!(recover(like, &(text + "or x")).len(), 1);
}

#[test]
fn a_chain_through_many_rules_is_not_deep_and_a_long_cycle_counts_once() {
    let grammar = "[rules]\na = 'b'\nb = \"c | 'x' | g\"\nc = \"'if' a 'else' d\"\nd = 'e'\ne = 'f'\n\
        f = 'a'\ng = \"'(' d ')'\"";
    let nested = |depth: usize| "(".repeat(depth) + "x" + &")".repeat(depth);
    assert_eq!(recover(grammar, &("if x else ".repeat(20_000) + "x")), []);
    assert_eq!(recover(grammar, &nested(4000)), []);
    assert_eq!(recover(grammar, &nested(4100))[0].kind(), ErrorKind::TooDeep);
}
