//! A committed parser may lie in a module that is named like one of its own. Clippy runs on this
//! file too, and must not object to that.

#[path = "../../grammars/generated/expr.rs"]
mod descent;
#[path = "../../grammars/generated/json.rs"]
mod tables;

#[test]
fn a_parser_works_in_a_module_with_the_name_of_an_inner_one() {
    assert!(descent::validate("1 + 2").is_ok() && descent::validate("1 +").is_err());
    assert!(tables::validate("[1]").is_ok() && tables::validate("[1").is_err());
}
