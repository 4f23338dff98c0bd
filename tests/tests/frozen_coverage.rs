//! The frozen parsers use all of `ll1_runtime::v1` and `v2`, so no part of them can break unseen.
//!
//! What there is to use is read from the runtime's source, so an item that is added to either, or an
//! instruction, fails here until a frozen parser has it.

use std::collections::BTreeSet;
use std::fs;

use ll1_runtime::tooling::{WIDE_ROW, op};

const DESCENT: [&str; 2] = ["format1_rd", "format1_labels_rd"];
const TABLE: [&str; 2] = ["format1_table", "format1_labels_table"];
const DESCENT_2: [&str; 2] = ["format2_state_rd", "format2_wide_rd"];
const TABLE_2: [&str; 2] = ["format2_state_table", "format2_wide_table"];

/// What format 3 adds to the types that it shares with the older formats. It is not frozen yet.
const FORMAT_3: [&str; 10] = [
    "closed_by",
    "named",
    "literal",
    "rank",
    "read_from_state",
    "twin",
    "contextual",
    "close_or_pass",
    "defer_or_pass",
    "only",
];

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
fn every_item_is_used() {
    check_items("formats/v1.rs", &[DESCENT, TABLE].concat());
    check_items("formats/v2.rs", &[&DESCENT_2[..], &TABLE_2, &["format2_plain"]].concat());
}

fn check_items(file: &str, parsers: &[&str]) {
    let (module, parsers) = (runtime(file), frozen(parsers));
    let declared = ["\npub fn ", "\npub struct ", "\npub trait "].map(|head| after(&module, head));
    let mut items: BTreeSet<&str> = declared.into_iter().flatten().collect();
    for import in module.split("pub use ").skip(1) {
        let names = import.split_once(';').unwrap().0.rsplit_once("::").unwrap().1;
        let names = names.split(',').map(|name| name.rsplit(" as ").next().unwrap());
        items.extend(
            names.map(|name| name.trim_matches(|c| !is_word(c))).filter(|name| !name.is_empty()),
        );
    }
    let mut used = after(&parsers, "rt::");
    for import in parsers.split("rt::{").skip(1) {
        used.extend(import.split_once('}').unwrap().0.split(|c| !is_word(c)));
    }
    assert_covered("items", items, used);
}

#[test]
fn every_method_that_generated_code_can_call_or_give_is_used() {
    let all = frozen(&[&DESCENT[..], &TABLE, &DESCENT_2, &TABLE_2, &["format2_plain"]].concat());
    let called = &(&after(&all, ".") | &after(&all, "::")) | &FORMAT_3.into();
    for (file, head, before) in [
        ("descent.rs", "pub trait Parser {", "    fn "),
        ("formats/v1.rs", "pub trait Parser:", "    fn "),
        ("tables/terminal.rs", "impl<'a> Terminal<'a> {", "pub const fn "),
        ("formats/v2.rs", "impl<'a> Lexicon<'a> {", "pub const fn "),
        ("formats/v2.rs", "impl<const SLOTS: usize> Keywords", " fn "),
        ("prediction/stack.rs", "impl Stack<'_> {", "pub const fn "),
        ("kind.rs", "impl<const WORDS: usize> Set", " fn "),
        ("formats/v3.rs", "pub mod fold {", " "),
    ] {
        let source = runtime(file);
        let mut names = after(body(&source, head), before);
        names.retain(|name| !["pub", "use", "crate"].contains(name));
        assert_covered(head, names, called.clone());
    }
    for (file, head) in [
        ("lexer/direct.rs", "pub trait Lexer"),
        ("formats/v1.rs", "pub trait Start"),
        ("formats/v2.rs", "pub trait Root"),
    ] {
        let source = runtime(file);
        let members = |text| &after(text, " fn ") | &after(text, " const ");
        assert_covered(head, members(body(&source, head)), &members(&all) | &FORMAT_3.into());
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
    let source = runtime("tables/op.rs");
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

/// One of the arrays of a parser of format 2.
fn array(parser: &str, name: &str) -> Vec<u32> {
    let Some((_, rest)) = parser.split_once(&format!("pub static {name}:")) else {
        return Vec::new();
    };
    let numbers = rest.split_once("= [").unwrap().1.split_once(']').unwrap().0;
    numbers.split(',').filter_map(|number| number.trim().parse().ok()).collect()
}

/// The opcodes of such a parser, and whether it has a wide row. Maps and sets come after them.
fn opcodes_2(parser: &str) -> (BTreeSet<u8>, bool) {
    let (code, cells) = (array(parser, "CODE"), array(parser, "CELL_TARGETS"));
    let word = |at: usize| code[at] as usize;
    let (mut at, mut end, mut opcodes, mut is_wide) = (0, code.len(), BTreeSet::new(), false);
    while at < end {
        let opcode = code[at] as u8;
        if matches!(opcode, op::DECIDE | op::PEEK | op::SCAN) && code[at + 1] & WIDE_ROW != 0 {
            let list = cells[(code[at + 1] & !WIDE_ROW) as usize - 1] as usize;
            (end, is_wide) = (end.min(word(list + 1)), true);
        }
        opcodes.insert(opcode);
        at += match opcode {
            op::CHOOSE => 3 + word(at + 2),
            op::PEEK if code[at] >> 16 == 1 => 3 + word(at + 2),
            op::SCAN_BY_MAP => {
                end = end.min(word(at + 1));
                let map = code[word(at + 1)..].iter().flat_map(|packed| packed.to_le_bytes());
                3 + usize::from(map.take((word(at) >> 16) + 1).max().unwrap())
            }
            op::DECIDE => 4,
            op::SCAN | op::SKIP => 3,
            op::CALL | op::JUMP | op::PEEK | op::DEFER => 2,
            _ => 1,
        };
    }
    assert_eq!(at, end);
    (opcodes, is_wide)
}

#[test]
fn every_instruction_and_flag_of_format_2_is_used() {
    let source = runtime("tables/op.rs");
    let added = source.split("// Format ").nth(1).unwrap().split(": u8 = ").skip(1);
    let added: BTreeSet<u8> =
        added.map(|rest| rest.split_once(';').unwrap().0.parse().unwrap()).collect();
    let source = runtime("tables/modes.rs");
    let released = body(&source, "pub mod flag {").split("// Format 3").next().unwrap();
    let flags = after(released, "pub const ").len();
    for back_end in [DESCENT_2, TABLE_2] {
        let [state, wide] = back_end.map(|name| frozen(&[name]));
        let [(some, _), (others, is_wide)] = [&state, &wide].map(|parser| opcodes_2(parser));
        assert_eq!(&added - &(&some | &others), BTreeSet::new());
        assert!(is_wide && (some.contains(&op::PEEK) || others.contains(&op::PEEK)));
        let used = array(&state, "ROLES").chunks(4).fold(0, |all, role| all | role[2]);
        assert_eq!(used, (1 << flags) - 1);
    }
}
