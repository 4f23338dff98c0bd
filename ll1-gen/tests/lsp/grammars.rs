//! The server for grammar files.

use serde_json::{Value, json};

use crate::client::{Client, each, edited, marked, slice, uri};
use crate::shipped;

const URI: &str = "untitled:grammar";

const RICH: &str = "\u{feff}[grammar]\r
start = [\"e\"]\r
[fragments]\r
D = '[0-9]'\r
[tokens]\r
N.pattern = '{D}+\\p{Greek}?'\r
N.display = 'n'\r
[rules]\r
e.Sum = \"'😀' left:e '+' e # e\"\r
e.List = \"\\u006cist<N>\"\r
\"list<x>\" = '''\r
  '[' x* ']' '''\r
[precedence]\r
e = [{ left = [\"Sum\"] }]\r
";

#[test]
fn diagnostics_have_their_places_and_other_toml_has_none() {
    let mut client = Client::start(None);
    for text in
        ["\u{feff}rules.s = \"'😀' gone\"", "[rules]\r\ns = \"\"\"'😀'\r\n'😀' gone\"\"\"\r\n"]
    {
        let found = client.check(URI, text);
        assert!(
            each(&found, "message")[0].starts_with("there is no rule or token `gone`\nhelp: "),
            "{found}"
        );
        assert_eq!(slice(text, &found[0]["range"]), "gone");
    }
    assert_eq!(client.check(URI, "[tokens]\nT = 't'\n[rules]\ns = ''")[0]["severity"], 2);
    assert!(
        each(&client.check(URI, "[rules]\ns = \"'x\nt = ''"), "message")[0]
            .starts_with("invalid TOML")
    );
    for other in [
        "[package]\nname = 1 1",
        "[rules]\nno-console = 'warn'",
        "[[rules]]\nid = 'a'",
        "[tokens]\na = '('",
        "a = 1\nb = 2\n[rules]\nc = 'd'",
        "",
    ] {
        assert_eq!(client.check(URI, other), json!([]), "{other}");
    }
}

#[test]
fn each_fix_leaves_nothing_to_report() {
    let mut client = Client::start(None);
    for (text, title) in [
        ("[rules]\ns = \"'if' s ['else' s] | 'go'\" # kept\n", "Add `s` to greedy"),
        (
            "[grammar]\ngreedy = 't'\n[rules]\ns = \"t ';' ['a' s ['b']]\" # kept\nt = \"'c' t ['d'] | 'e'\"\n",
            "Add `s` to greedy",
        ),
        ("[rules]\ne.Sum = \"e '+' e\" # kept\ne.X = \"'😀'\"\n", "Give the operators"),
        ("[rules]\ns = \"l [',' 'y']\" # kept\nl = \"'x' % ','\"\n", "Set lookahead = 2"),
        (
            "[rules]\r\ns = \"p 'y' | q\" # kept\r\np = \"'(' p? ')'\"\r\nq = \"'(' q? ')'\"",
            "Set lookahead = \"any\"",
        ),
        (
            "[grammar]\nlookahead = 'any'\n[rules]\ns = \"a:'x'? b:'x'?\" # kept\n",
            "Add `s` to ordered",
        ),
        ("[tokens]\nK = 'k'\nV = '.+'\n[rules]\ns = \"K '=' V\" # kept\n", "Add `V` to contextual"),
        ("[rules]\ns = \"itme\" # kept\nitem = \"'x'\"\n", "Write `item`"),
    ] {
        let found = client.check(URI, text);
        assert_ne!(found, json!([]), "{text}");
        let actions = client.ask(
            "codeAction",
            URI,
            json!({ "range": found[0]["range"], "context": { "diagnostics": found } }),
        );
        assert!(each(&actions, "title")[0].starts_with(title), "{actions}");
        let fixed = edited(text, &actions[0]["edit"]["changes"][URI]);
        assert_eq!(client.check(URI, &fixed), json!([]), "{fixed}");
        assert!(fixed.contains("# kept"));
    }
}

#[test]
fn renaming_reaches_every_mention_and_no_other_word() {
    let mut client = Client::start(None);
    for (at, new, changes) in [
        (
            "left:¦e",
            "größe",
            &[
                ("\"e\"", "\"größe\""),
                ("\ne.", "\n\"größe\"."),
                (":e '+' e", ":größe '+' größe"),
                ("\ne =", "\n\"größe\" ="),
            ][..],
        ),
        ("<N¦>", "M", &[("N", "M")]),
        ("{¦D}", "DIGIT", &[("D", "DIGIT")]),
        ("\"S¦um\"", "Plus", &[("Sum", "Plus")]),
        ("\"¦list<x", "many", &[("\\u006cist", "many"), ("list", "many")]),
        ("¦x*", "item", &[("x", "item")]),
    ] {
        let edit = client.ask_at(
            "rename",
            URI,
            &RICH.replacen(&at.replace('¦', ""), at, 1),
            json!({ "newName": new }),
        );
        let wanted =
            changes.iter().fold(RICH.to_string(), |text, (old, new)| text.replace(old, new));
        assert_eq!(edited(RICH, &edit["changes"][URI]), wanted);
    }
    for (new, why) in [("N", "in use"), ("a b", "cannot be a name")] {
        let refusal = client.ask_at(
            "rename",
            URI,
            &RICH.replace("left:e", "left:¦e"),
            json!({ "newName": new }),
        );
        assert!(refusal["message"].as_str().unwrap().contains(why));
    }
    assert_eq!(
        client.ask_at("prepareRename", URI, &RICH.replace("'+'", "'¦+'"), json!({})),
        Value::Null
    );
}

#[test]
fn the_outline_highlights_and_hover_tell_the_parts() {
    let mut client = Client::start(None);
    let wanted = "function:e macro:D type:N macro:D type:N function:e enumMember:Sum string:'😀' property:left function:e string:'+' \
        function:e comment:# e function:e enumMember:List function:\\u006cist type:N function:list parameter:x string:'[' \
        parameter:x string:']' function:e enumMember:Sum";
    assert_eq!(client.highlights(URI, RICH), wanted);
    let outline = client.ask("documentSymbol", URI, json!({}));
    assert_eq!(
        (each(&outline, "name"), each(&outline[2]["children"], "name")),
        (vec!["D", "N", "e", "list"], vec!["Sum", "List"])
    );
    let hover = client.ask_at("hover", URI, &RICH.replace("left:e", "left:¦e"), json!({}));
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(text.contains("FIRST    '😀' '['\nFOLLOW   $ '+'\nexample  [ ]\n"), "{text}");
}

#[test]
fn completion_goes_by_the_place_even_in_half_typed_text() {
    let mut client = Client::start(None);
    for (end, wanted) in [
        ("t = \"s ¦", "D: N s t"),
        ("\"t<x>\" = \"s | N¦\"", "D: N s t x"),
        ("t = \"'a¦b'\"", ":"),
        ("[skip]\nS = '{¦'", "N: D"),
        ("[skip]\nS = { pat¦", "D: pattern literal"),
        ("[grammar]\nloo¦", "N: lookahead include"),
        ("[grammar]\ngreedy = [\"¦\"]", "N: s"),
        ("[precedence]\ns = [{ left = [\"¦", "N: A"),
        ("[modes.main]\n¦", "N: push pop"),
        ("[¦", "N: grammar layout"),
    ] {
        let items = client.ask_at(
            "completion",
            URI,
            &format!("[fragments]\nD = 'd'\n[tokens]\nN = 'n'\n[rules]\ns.A = \"N\"\n{end}"),
            json!({}),
        );
        let (labels, (absent, present)) = (each(&items, "label"), wanted.split_once(':').unwrap());
        assert!(
            !labels.contains(&absent) && labels.is_empty() == present.is_empty(),
            "{end}: {labels:?}"
        );
        assert!(
            present.split_whitespace().all(|label| labels.contains(&label)),
            "{end}: {labels:?}"
        );
    }
}

#[test]
fn no_start_of_a_grammar_makes_a_request_fail() {
    let mut client = Client::start(None);
    for (end, _) in RICH.char_indices() {
        for text in [
            format!("{}¦", &RICH[..end]),
            format!("{}¦{}", &RICH[..end], RICH[end..].split_once('\n').unwrap_or_default().1),
        ] {
            for method in
                ["completion", "hover", "definition", "documentSymbol", "semanticTokens/full"]
            {
                assert!(
                    client.ask_at(method, URI, &text, json!({})).get("code").is_none(),
                    "{method}: {text}"
                );
            }
        }
    }
}

#[test]
fn a_part_is_seen_in_the_grammar_that_includes_it() {
    let folder = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
    let [main, part] = ["main.toml", "parts/part.toml"]
        .map(|name| folder.path().canonicalize().unwrap().join(name));
    let texts = [
        "[grammar]\ninclude = 'parts/part.toml'\n[tokens]\nN = 'n'\n[rules]\ns = \"¦t\"\n",
        "[rules]\nt = \"¦N\"\n",
    ];
    std::fs::create_dir(part.parent().unwrap()).unwrap();
    [&main, &part]
        .into_iter()
        .zip(texts)
        .for_each(|(path, text)| std::fs::write(path, marked(text).0).unwrap());
    let (mut client, main, part) = (Client::start(None), uri(&main), uri(&part));
    assert_eq!(client.check(&part, &marked(texts[1]).0), json!([]));
    let uses = client.ask_at(
        "references",
        &part,
        texts[1],
        json!({ "context": { "includeDeclaration": true } }),
    );
    assert_eq!(each(&uses, "uri"), [&main, &part]);
    assert_eq!(client.ask_at("definition", &main, texts[0], json!({}))["uri"], part);
    // An edit that is not saved counts.
    client.open(&part, "[rules]\nother = \"N\"\n");
    client.wait(|message| {
        message["params"]["uri"] == main && message.to_string().contains("no rule or token `t`")
    });
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": part } }));
    client.passed.clear();
    client.wait(|message| {
        message["params"]["uri"] == main && message["params"]["diagnostics"] == json!([])
    });
}

#[test]
fn a_slow_analysis_holds_up_nothing_and_is_dropped_once_stale() {
    let (mut client, text) =
        (Client::start(None), std::fs::read_to_string(shipped("languages/sqlite")).unwrap());
    let slow = client.open(URI, &text);
    assert!(each(&client.ask("documentSymbol", URI, json!({})), "name").contains(&"select_stmt"));
    let edit = json!({ "range": { "start": { "line": 0, "character": 0 }, "end": { "line": 0, "character": 1 } }, "text": "#\n= " });
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": { "uri": URI, "version": 1000 }, "contentChanges": [edit] }),
    );
    assert_eq!(client.diagnostics(URI, 1000)[0]["range"]["start"]["line"], 1);
    // This starts later and takes as long, so the first has ended by then.
    assert_eq!(client.check("untitled:other", &text), json!([]));
    assert!(client.passed.iter().all(|message| message["params"]["version"] != slow));
}

const STEERED: &str = r#"[grammar]
flags = ["In"]
contextual = ["TEXT"]
[tokens]
TEXT = '[^ \n][^\n]*'
END = { fallback = true }
[rules]
s = "'x' !@space '(' t<+In> END"
t = "&@In TEXT | ')'"
"#;

#[test]
fn flags_conditions_and_contextual_tokens_are_known() {
    let mut client = Client::start(None);
    assert_eq!(client.check(URI, STEERED), json!([]));
    let mut ask = |method: &str, at: &str, params: Value| {
        client.ask_at(method, URI, &STEERED.replacen(&at.replace('¦', ""), at, 1), params)
    };
    for (at, wanted) in [
        ("&@¦In", &["In", "space", "newline"][..]),
        ("<+¦In", &["In"]),
        ("[\"¦TEXT", &["TEXT", "END"]),
    ] {
        assert_eq!(each(&ask("completion", at, json!({})), "label"), wanted);
    }
    for (at, wanted) in [("¦flags", "contextual"), ("¦flags", "flags"), ("{ ¦fall", "fallback")]
    {
        assert!(each(&ask("completion", at, json!({})), "label").contains(&wanted));
    }
    for (at, wanted) in [
        ("&@I¦n", "@In: a flag"),
        ("@sp¦ace", "some text is skipped"),
        ("\n¦s =", "example  x( a\n"),
        ("\n¦t =", "\nFIRST    TEXT ')'\n"),
    ] {
        let hover = ask("hover", at, json!({}));
        assert!(hover["contents"]["value"].as_str().unwrap().contains(wanted), "{hover}");
    }
    for (at, old) in [("<+I¦n", "In"), ("In T¦EXT", "TEXT")] {
        let edit = ask("rename", at, json!({ "newName": "New" }));
        assert_eq!(edited(STEERED, &edit["changes"][URI]), STEERED.replace(old, "New"));
    }
    let refusal = ask("rename", "<+I¦n", json!({ "newName": "space" }));
    assert!(refusal["message"].as_str().unwrap().contains("built in"));
}
