//! The grammars of `cases.toml`, and the spellings of predicates.

use std::collections::BTreeMap;
use std::fs;

use ll1_gen::unstable::{Interpreter, import};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    /// The file to name. The others are found beside it.
    import: String,
    files: BTreeMap<String, String>,
    #[serde(default)]
    trees: BTreeMap<String, String>,
    #[serde(default)]
    accepted: Vec<String>,
    #[serde(default)]
    rejected: Vec<String>,
}

#[derive(Deserialize)]
struct File {
    case: Vec<Case>,
}

#[test]
fn each_case_gets_the_results_of_antlr_with_no_word_of_a_change() {
    for case in toml_edit::de::from_str::<File>(include_str!("cases.toml")).unwrap().case {
        let (folder, name) = (tempfile::tempdir().unwrap(), &case.name);
        case.files
            .iter()
            .for_each(|(file, text)| fs::write(folder.path().join(file), text).unwrap());
        let (toml, report) = import(&folder.path().join(&case.import));
        assert!(!report.contains("the language changes"), "{name}: {report}");
        let interpreter = Interpreter::new(&toml.expect(name)).expect(name);
        let tree = |text: &String| super::tree(&interpreter, text);
        for (text, wanted) in &case.trees {
            assert_eq!(tree(text).as_ref(), Some(wanted), "{name}");
        }
        assert!(case.accepted.iter().all(|text| tree(text).is_some()), "{name}");
        assert!(case.rejected.iter().all(|text| tree(text).is_none()), "{name}");
    }
}

/// The entry `s` of `[rules]`, or `B` of `[tokens]`, with `code` as its first part.
fn translated(entry: &str, code: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let [rule, token] =
        ["s", "B"].map(|it| if it == entry { format!("{{{code}}}?") } else { "".into() });
    let text = format!("grammar G; s : {rule} A A EOF ; B : {token} 'bc' [0-9] ; A : [a-zA-Z]+ ;");
    fs::write(folder.path().join("G.g4"), text).unwrap();
    let toml = import(&folder.path().join("G.g4")).0.unwrap();
    let line = toml.lines().find_map(|line| line.strip_prefix(entry)?.strip_prefix(" = "));
    line.unwrap_or_default().into()
}

#[test]
fn a_predicate_is_translated_in_the_spellings_of_java_c_sharp_and_python() {
    let table: [(&str, &str, &[&str]); 9] = [
        (
            "s",
            r#""!(. B) A A""#,
            &[
                "_input.LA(2) != B",
                "!(this.InputStream.LA(2) == GParser.B)",
                "TokenStream.LT(2).Type != B",
                "self._input.LA(2) != self.B",
                "not self._input.LT(2).type == GParser.B",
                "B != getTokenStream().LT(2).getType()",
                "((ITokenStream)InputStream).LA(2) != B",
            ],
        ),
        (
            "s",
            r#""&GET A A""#,
            &[
                r#"_input.LT(1).getText().equals("get")"#,
                r#""get".equalsIgnoreCase(getCurrentToken().getText())"#,
                r#"CurrentToken.Text == "get""#,
                r#"_input.Lt(1).Text.Equals("get")"#,
                "self._input.LT(1).text.lower() == 'get'",
            ],
        ),
        ("s", r#""(&B | !.) A A""#, &["_input.LA(1) == B || _input.LA(1) == Token.EOF"]),
        ("s", r#""&NEVER_READ A A""#, &["false", "False", "!true"]),
        // What is not understood is left out.
        (
            "s",
            r#""A A""#,
            &[
                "true",
                "_input.LA(5) == B",
                "_input.LA(-1) == B",
                "_input.LA(1) == Unknown",
                "f(",
                "\"",
                "_input.LA(1) == B && isType()",
                r#"_input.LT(1).getText().toLowerCase().equals("GET")"#,
            ],
        ),
        (
            "B",
            r"'^bc[0-9]'",
            &[
                "getCharPositionInLine() == 0",
                "this.Column == 0",
                "self.column == 0",
                "_tokenStartCharPositionInLine == 0",
            ],
        ),
        (
            "B",
            r"{ pattern = 'bc(?![0])[0-9]', longest = true }",
            &[
                "_input.LA(3) != '0'",
                "(char)InputStream.LA(3) != '\\u0030'",
                "self._input.LA(3) != ord('0')",
                "_input.LA(3) != 48",
            ],
        ),
        ("B", r"'bc[0-9](?!(?s:.))'", &["_input.LA(4) == -1", "_input.LA(4) == IntStream.EOF"]),
        (
            "B",
            r"'bc[0-9]'",
            &["_input.LA(5) != 'a'", "getCharPositionInLine() == 3", "_input.LA(-1) == 'a'"],
        ),
    ];
    for (entry, wanted, spellings) in table {
        spellings.iter().for_each(|code| assert_eq!(translated(entry, code), wanted, "{code}"));
    }
}

#[test]
fn a_token_nests_deeply_and_endless_ambiguity_is_an_error() {
    let tree = |rule: &str, text: &String| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("G.g4"), format!("grammar G; s : T EOF ; T : {rule} ;"))
            .unwrap();
        super::tree(
            &Interpreter::new(&import(&folder.path().join("G.g4")).0.unwrap()).unwrap(),
            text,
        )
    };
    let deep = "/* ".repeat(5000) + &" */".repeat(5000);
    assert_eq!(tree("'/*' (T | .)*? '*/'", &deep), Some(format!("(s \"{deep}\")")));
    // All but one of these openers are text, which only a run with many threads finds.
    let stray = "/* ".repeat(200) + "*/";
    assert_eq!(tree("'/*' (T | .)*? '*/'", &stray), Some(format!("(s \"{stray}\")")));
    // Each opener doubles the stacks.
    assert_eq!(tree("'(' (T 'a' | T 'b')? ')'", &"(".repeat(100)), None);
}
