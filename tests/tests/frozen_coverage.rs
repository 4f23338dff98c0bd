//! The frozen parsers use all of `ll1_runtime::v1`, so no part of it can break unseen.
//!
//! What there is to use is read from the runtime's source, so an item that is added to `v1`, or an
//! instruction, fails here until a frozen parser has it.

use std::collections::BTreeSet;
use std::fs;

use ll1_runtime::tooling::op;

const DESCENT: [&str; 2] = ["format1_rd", "format1_labels_rd"];
const TABLE: [&str; 2] = ["format1_table", "format1_labels_table"];

fn read(path: &str) -> String {
    fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn runtime(file: &str) -> String {
    read(&format!("../ll1-runtime/src/{file}"))
}

/// The code of some frozen parsers, without comments and white space.
fn frozen(names: &[&str]) -> String {
    let text: String = names.iter().map(|name| read(&format!("frozen/{name}.rs"))).collect();
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").replace(" .", ".")
}

/// The body of the top-level item that starts with `head`.
fn body<'a>(source: &'a str, head: &str) -> &'a str {
    source.split_once(head).expect(head).1.split_once("\n}").unwrap().0
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The names that come straight after `before`.
fn after<'a>(text: &'a str, before: &str) -> BTreeSet<&'a str> {
    let names = text.split(before).skip(1).filter_map(|rest| rest.split(|c| !is_word(c)).next());
    names.filter(|name| !name.is_empty()).collect()
}

fn assert_covered(what: &str, all: BTreeSet<&str>, used: BTreeSet<&str>) {
    assert!(!all.is_empty(), "found no {what}");
    let unused: Vec<_> = all.difference(&used).collect();
    assert!(unused.is_empty(), "no frozen parser uses the {what} {unused:?}");
}

#[test]
fn every_item_of_v1_is_used() {
    let (lib, parsers) = (runtime("lib.rs"), frozen(&[DESCENT, TABLE].concat()));
    let module = body(&lib, "pub mod v1 {");
    let mut items = after(module, "pub const fn ");
    for import in module.split("pub use ").skip(1) {
        let names = import.split_once(';').unwrap().0.rsplit_once("::").unwrap().1;
        items.extend(names.split(|c| !is_word(c)).filter(|name| !name.is_empty()));
    }
    let mut used = after(&parsers, "rt::");
    for import in parsers.split("rt::{").skip(1) {
        used.extend(import.split_once('}').unwrap().0.split(|c| !is_word(c)));
    }
    assert_covered("items", items, used);
}

#[test]
fn every_method_that_generated_code_can_call_or_give_is_used() {
    let (descent, all) = (frozen(&DESCENT), frozen(&[DESCENT, TABLE].concat()));
    let source = runtime("descent.rs");
    let methods = after(body(&source, "pub trait Parser {"), "    fn ");
    assert_covered("methods of `Parser`", methods, after(&descent, "p."));

    let source = runtime("language.rs");
    let builders = after(body(&source, "impl<'a> Terminal<'a> {"), "pub const fn ");
    let used = &after(&all, ").") | &after(&all, "Terminal::");
    assert_covered("builders of `Terminal`", builders, used);

    for (file, head) in
        [("lexer/direct.rs", "pub trait Lexer"), ("tree/view.rs", "pub trait Start")]
    {
        let source = runtime(file);
        let members = |text| &after(text, " fn ") | &after(text, " const ");
        assert_covered(head, members(body(&source, head)), members(&all));
    }
}

/// The opcodes in a parser's `code`.
fn opcodes(parser: &str) -> BTreeSet<u8> {
    let code = parser.split_once("code: &[").unwrap().1.split_once(']').unwrap().0;
    let number = |word: &str| match word.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).unwrap(),
        None => word.parse().unwrap(),
    };
    let mut words = code.split([',', ' ']).filter(|word| !word.is_empty()).map(number);
    let mut opcodes = BTreeSet::new();
    while let Some(word) = words.next() {
        let operands = match word as u8 {
            op::DECIDE => 3,
            op::CALL | op::JUMP | op::PEEK | op::DEFER => 1,
            _ => 0,
        };
        opcodes.insert(word as u8);
        words.by_ref().take(operands).count();
    }
    opcodes
}

#[test]
fn every_instruction_is_used() {
    let source = runtime("driver/op.rs");
    let source = source.split("// Format 2").next().unwrap();
    for back_end in [DESCENT, TABLE] {
        let used: Vec<u8> = back_end.iter().flat_map(|name| opcodes(&frozen(&[name]))).collect();
        let number = |name: &&str| {
            let rest = source.split_once(&format!("pub const {name}: u8 = ")).unwrap().1;
            rest.split_once(';').unwrap().0.parse::<u8>().unwrap()
        };
        let all = after(source, "pub const ");
        let found = all.iter().copied().filter(|name| used.contains(&number(name))).collect();
        assert_covered("instructions", all, found);
    }
}
