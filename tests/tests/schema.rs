//! The JSON Schema of grammar files, kept in step with the reader.

use ll1_gen::unstable::Interpreter;
use serde_json::Value;

fn schema() -> Value {
    serde_json::from_str(include_str!("../../docs/grammar.schema.json")).unwrap()
}

#[test]
fn it_has_the_readers_keys() {
    let rules = "[rules]\ne.A = \"'a'\"\n";
    for (pointer, unknown) in [
        ("", "[unknown]"),
        ("/properties/grammar", "[grammar]\nunknown = 1"),
        ("/definitions/tokenTable", "[tokens]\nT.unknown = 1"),
        ("/definitions/mode", "[modes.main]\nunknown = 1"),
        ("/properties/highlight", "[highlight]\nunknown = []"),
        ("/properties/layout", "[layout]\nunknown = 1"),
        ("/properties/owned", "[owned]\nunknown = 1"),
        ("/definitions/includeTable", "[grammar]\ninclude = { unknown = 1 }"),
        ("/definitions/level", "[precedence]\ne = [{ unknown = [] }]"),
    ] {
        let error = Interpreter::new(&format!("{rules}{unknown}")).unwrap_err().to_string();
        let listed = error.split("the keys are ").nth(1).unwrap().lines().next().unwrap();
        let mut keys: Vec<&str> = listed.split('`').skip(1).step_by(2).collect();
        let schema = schema();
        let mut in_schema = Vec::from_iter(
            schema.pointer(pointer).unwrap()["properties"].as_object().unwrap().keys(),
        );
        keys.sort_unstable();
        in_schema.sort_unstable();
        assert_eq!(in_schema, keys);
    }
}

#[test]
fn it_gives_the_readers_verdict_on_shapes() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("grammar.json", schema()).unwrap();
    let index = compiler.compile("grammar.json", &mut schemas).unwrap();
    let fits = |text: &str| schemas.validate(&toml::from_str(text).unwrap(), index).is_ok();
    let corpus = ll1_tests::corpus::cases().into_iter().filter(|case| case.refused.is_none());
    for grammar in
        corpus.map(|case| case.grammar).chain([include_str!("../grammars/frozen.toml").into()])
    {
        assert!(fits(&grammar), "{grammar}");
    }
    for wrong in [
        "f = 1",
        "f = []",
        "f.lower = ''",
        "[grammar]\nlookahead = 5",
        "[grammar]\nignore_case = 'yes'",
        "[tokens]\nT = { open = 'x' }",
        "[tokens]\nT = { pattern = 'x', literal = 'x' }",
        "[skip]\nT = { pattern = 'x', nested = true }",
        "[tokens]\nT = { open = 'x', close = 'y', close_line = 'y' }",
        "[tokens]\nT = { pattern = 'x', external = true }",
        "[layout]\nindent = 'I'",
        "[layout]\nnewline = 'N'\nindent = 'I'",
        "[layout]\nnewline = 'N'\nbrackets = [['a']]",
        "[modes.main]\npush = ['a']",
        "[fragments]\nF = []",
        "[supertypes]\nE = []",
        "[owned]\nspans = 'no'",
        "[grammar]\ninclude = { settings = true }",
        "[precedence]\ne = [{ left = ['A'], right = [] }]",
    ] {
        let grammar = format!("[rules]\ne.A = \"'a'\"\n{wrong}");
        assert!(!fits(&grammar) && Interpreter::new(&grammar).is_err(), "{wrong}");
    }
}
