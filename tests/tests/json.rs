//! The JSON parsers on public test files.

use ll1_tests::{Outcome, data, engine, json, json_table};

const ENGINES: [fn(&str) -> Outcome; 2] = [engine!(json), engine!(json_table)];

#[test]
#[ignore = "needs LL1_DATA"]
fn the_suite_gets_its_verdicts() {
    let (mut accepted, mut rejected) = (0, 0);
    for entry in std::fs::read_dir(data::folder("LL1_DATA").join("json-suite")).unwrap() {
        let path = entry.unwrap().path();
        let is_valid = std::fs::read_to_string(&path).is_ok_and(|text| {
            let [descent, table] = ENGINES.map(|engine| engine(&text));
            assert!(descent == table, "{path:?}");
            descent.parsed.is_ok()
        });
        match &path.file_name().unwrap().to_string_lossy()[..2] {
            "y_" => accepted += usize::from(is_valid),
            "n_" => rejected += usize::from(!is_valid),
            _ => {}
        }
    }
    assert_eq!((accepted, rejected), (95, 188));
}

#[test]
#[ignore = "needs LL1_DATA"]
fn the_benchmark_files_give_serde_jsons_values() {
    for (name, text) in data::json_files() {
        let (descent, table) = (json::parse(&text).unwrap(), json_table::parse(&text).unwrap());
        assert!(descent.to_string() == table.to_string(), "{name}");
        let wanted: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert!(value(&text) == wanted, "{name}");
    }
}

#[allow(dead_code, reason = "its `main` is not called here")]
#[path = "../examples/json_value.rs"]
mod example;

fn value(text: &str) -> serde_json::Value {
    use example::json::{Fold, parse};
    let Ok(value) = example::Owned.fold(parse(text).unwrap().ast());
    value
}

#[test]
fn the_example_decodes_escapes_and_numbers() {
    let text = r#"{"a\n\u00e9\ud83d\ude00\/": [1, -2, 0.5, 1e3, true, null, {}]}"#;
    let wanted: serde_json::Value = serde_json::from_str(text).unwrap();
    assert_eq!(value(text), wanted);
}
