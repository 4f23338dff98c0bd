//! The server for a grammar's own language.

use serde_json::{Value, json};

use crate::client::{Client, each, edited, marked, slice};
use crate::shipped;

const URI: &str = "untitled:program";

#[test]
fn every_error_is_reported_at_its_place_also_after_an_edit() {
    let (mut client, text) =
        (Client::start(Some(&shipped("lua"))), "\u{feff}x = '😀' 1\r\n\r\ny = '😀' 2\r\n");
    let found = client.check(URI, text);
    assert_eq!([0, 1].map(|index| slice(text, &found[index]["range"])), ["1", "2"]);
    let edit = json!({ "range": found[0]["range"], "text": ".. 1" });
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": { "uri": URI, "version": 99 }, "contentChanges": [edit] }),
    );
    assert_eq!(client.diagnostics(URI, 99), json!([found[1]]));
}

#[test]
fn a_token_that_recovery_puts_in_is_a_quick_fix_and_the_opener_is_linked() {
    let mut client = Client::start(Some(&shipped("lua")));
    for (text, opened, fixed) in [
        ("x = f(1, 2\ny = 3\n", Some("("), Some(("Insert ')'", "x = f(1, 2)\ny = 3\n"))),
        ("while x f() end", None, Some(("Insert 'do'", "while x do f() end"))),
        ("x = t[1)", Some("["), Some(("Replace ')' with ']'", "x = t[1]"))),
        (
            "do\r\n  if a then\r\n    f() -- b\r\n  g()\r\n\r\n  h()\r\nend\r\n",
            Some("if"),
            Some((
                "Insert 'end'",
                "do\r\n  if a then\r\n    f() -- b\r\n  end\r\n  g()\r\n\r\n  h()\r\nend\r\n",
            )),
        ),
        // Nobody can tell which name is missing.
        ("x = y.", None, None),
    ] {
        let found = client.check(URI, text);
        let related = &found[0]["relatedInformation"][0]["location"]["range"];
        assert_eq!((!related.is_null()).then(|| slice(text, related)), opened, "{text}");
        let asked = json!({ "range": found[0]["range"], "context": { "diagnostics": [] } });
        let actions = client.ask("codeAction", URI, asked);
        let applied = actions
            .get(0)
            .map(|it| (it["title"].as_str().unwrap(), edited(text, &it["edit"]["changes"][URI])));
        assert_eq!(applied, fixed.map(|(title, text)| (title, text.to_string())));
    }
}

#[test]
fn the_shipped_grammars_are_highlighted_rightly() {
    for (name, text, wanted) in [
        ("expr", "-(1.5)", "operator:- number:1.5"),
        ("json", r#"{"😀": [-1, null]}"#, r#"string:"😀" number:-1 keyword:null"#),
        (
            "graphql",
            "query query { a(b: 1, c: \"d\") } # e",
            "keyword:query number:1 string:\"d\" comment:# e",
        ),
        (
            "lua",
            "#!x\nlocal s = [[a\r\nb]] .. 'c' --[[d]] + .5",
            "comment:#!x keyword:local operator:= string:[[a string:b]] operator:.. string:'c' comment:--[[d]] operator:+ number:.5",
        ),
        (
            "languages/toml",
            "a = [1, 2.5, 'b', true] # c",
            "property:a operator:= number:1 number:2.5 string:'b' keyword:true comment:# c",
        ),
        (
            "languages/python",
            "if match: \\\n x = 1j, r'a' # b\n",
            "keyword:if operator:= number:1j string:r'a' comment:# b",
        ),
        (
            "languages/sqlite",
            "select key, \"k\", 'a', x'00' + 1 /* c */",
            "keyword:select string:'a' string:x'00' operator:+ number:1 comment:/* c */",
        ),
        (
            "languages/java",
            "class A { char record = 'c' + 1L >> 2.0 + \"s\"; } // d",
            "keyword:class keyword:char operator:= string:'c' operator:+ number:1L operator:>> number:2.0 operator:+ string:\"s\" comment:// d",
        ),
    ] {
        assert_eq!(Client::start(Some(&shipped(name))).highlights(URI, text), wanted);
    }
}

#[test]
fn folds_selections_and_keywords_follow_the_tree() {
    let mut client = Client::start(Some(&shipped("lua")));
    let (text, position) = marked("-- a\n-- b\nx = 1\nif x then\n  f({\n    1 + ¦2,\n  })\nend\n");
    client.open(URI, &text);
    let folds = client.ask("foldingRange", URI, json!({}));
    let lines: Vec<String> = folds
        .as_array()
        .unwrap()
        .iter()
        .map(|fold| format!("{}-{}", fold["startLine"], fold["endLine"]))
        .collect();
    assert_eq!((lines.join(" "), &folds[0]["kind"]), ("0-1 3-6 4-5".into(), &json!("comment")));
    let inner = client.ask("selectionRange", URI, json!({ "positions": [position] }));
    let ranges: Vec<&str> =
        std::iter::successors(Some(&inner[0]), |selection| selection.get("parent"))
            .map(|selection| slice(&text, &selection["range"]))
            .collect();
    assert_eq!((&ranges[..3], ranges.len()), (&["2", "1 + 2", "1 + 2,"][..], 8));
    assert_eq!(
        each(&client.ask_at("completion", URI, "x = = '😀' for k i¦", json!({})), "label"),
        ["in"]
    );
    let long = format!("x = ¦1{}", "+1".repeat(5000));
    client.open(URI, &marked(&long).0);
    assert!(
        client.ask("selectionRange", URI, json!({ "positions": [marked(&long).1] }))[0]
            .get("parent")
            .is_some()
    );
}

#[test]
fn a_saved_grammar_takes_effect_and_a_broken_one_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let is_told = |words: &'static str| {
        move |message: &Value| {
            message["method"] == "window/showMessage" && message.to_string().contains(words)
        }
    };
    save(
        "g.toml",
        "[grammar]\ninclude = 'part.toml'\n[highlight]\ntype = 'name'\nnone = 'a'\n[tokens]\nN = 'n'\n[rules]\ns = \"t* name?\"\nname = \"'<' N\"",
    );
    let mut client = Client::start(Some(&folder.path().join("g.toml")));
    client.wait(is_told("nothing is checked"));
    let version = client.open(URI, "a b");
    assert_eq!(client.diagnostics(URI, version), json!([]));
    save("part.toml", "[rules]\nt = \"'a'\"");
    assert_eq!(slice("a b", &client.diagnostics(URI, version)[0]["range"]), "b");
    save("part.toml", "[rules]\nt = \"'a' | 'b'\"");
    assert_eq!(client.diagnostics(URI, version), json!([]));
    client.wait(|message| message["method"] == "workspace/semanticTokens/refresh");
    save("part.toml", "[rules]\nt = \"gone\"");
    client.wait(is_told("the last good one stays"));
    assert_eq!(client.highlights(URI, "a b < n"), "keyword:b operator:< type:n");
}

#[test]
fn tokens_are_those_that_the_parser_reads() {
    let folder = tempfile::tempdir().unwrap();
    let grammar = r#"[grammar]
contextual = "all"
[tokens]
NAME = '[a-z]+'
REGEX = '/[^/\n]+/'
END = { fallback = true }
[rules]
file = "stmt*"
stmt = "('let' NAME | atom % '/' [!@newline 'twice']) (';' | END (&@newline | !.))"
atom = "NAME | REGEX"
"#;
    std::fs::write(folder.path().join("g.toml"), grammar).unwrap();
    let mut client = Client::start(Some(&folder.path().join("g.toml")));
    let text = "let let\n/a/ /b/ c twice\ntwice";
    assert_eq!(client.check(URI, text), json!([]));
    assert_eq!(
        client.highlights(URI, text),
        "keyword:let string:/a/ operator:/ operator:/ keyword:twice"
    );
    let found = client.check(URI, "let a b\nc");
    assert_eq!((slice("let a b\nc", &found[0]["range"]), found.get(1)), ("b", None));
    for (text, wanted) in [("a t¦", "twice"), ("a\nt¦", "let"), ("let a\n¦", "let")] {
        assert_eq!(each(&client.ask_at("completion", URI, text, json!({})), "label"), [wanted]);
    }
}
