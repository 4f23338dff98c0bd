//! Ordinary inputs that are very long or nest often, in both back ends. None may meet a limit.

use ll1_languages::{go, java, java_table, sqlite, sqlite_table};
use ll1_runtime::Error;

fn lines(errors: Vec<Error>) -> Vec<usize> {
    errors.iter().map(Error::line).collect()
}

fn in_java(text: &str) -> Vec<usize> {
    let errors = java::parse_recovering(text).1;
    assert!(errors == java_table::parse_recovering(text).1);
    assert!(errors.first() == java::validate(text).err().as_ref());
    lines(errors)
}

#[test]
fn an_error_after_a_long_block_or_in_one_is_found() {
    let body = "x = y.z(1) + 1;\n".repeat(20_000);
    assert_eq!(
        in_java(&format!("class A {{ {{ if (a) {{\n{body}}} }} }}\nclass B {{ int x = ; }}")),
        [20_003]
    );
    assert_eq!(in_java(&format!("class A {{ {{ run(() -> {{\n{body}x = ; }}); }} }}")), [20_002]);
}

#[test]
fn java_takes_long_ladders_and_many_nested_classes() {
    for (left, middle, right, count) in [
        ("if (a) { x(); } else ", ";", "", 20_000),
        ("if (a) x = 1; else ", ";", "", 20_000),
        ("f(new R() { void run() { ", "", " } });", 1000),
        ("return new R() { Object get() { ", "", " } };", 1000),
        ("Object o = new R() { ", "", " };", 1000),
    ] {
        let text =
            format!("class A {{ {{ {}{middle}{} }} }}", left.repeat(count), right.repeat(count));
        assert_eq!(in_java(&text), [0; 0], "{left}");
    }
}

#[test]
fn chains_that_stay_ambiguous_parse() {
    for term in ["a LIKE 'x' OR ", "a LIKE 'x' ESCAPE 'y' OR ", "a BETWEEN 1 AND 2 AND "] {
        let text = format!("SELECT {}1", term.repeat(5000));
        let (tree, table) = (sqlite::parse(&text).unwrap(), sqlite_table::parse(&text).unwrap());
        let kinds = tree.root().postorder().filter_map(|node| node.alternative());
        assert_eq!(kinds.filter(|&kind| kind == "Or" || kind == "And").count(), 5000);
        assert!(tree.to_string() == table.to_string());
    }
    assert_eq!(
        go::validate(&format!("package p\nfunc f({}a int) {{}}\n", "a, ".repeat(30_000))),
        Ok(())
    );
}
