//! JavaScript against test262-parser-tests and acorn.

use std::collections::BTreeMap;

use ll1_languages::javascript::node::{self, left_hand_side_expression as chain};
use ll1_languages::javascript::token;
use ll1_languages::{self as all, Goal};
use ll1_runtime::Node;

use crate::{Language, Verdict, has};

const JUDGE: &str = "judges/judge_javascript.mjs";
const GOALS: [Goal; 2] = [Goal::Script, Goal::Module];
/// Only shorter files are mutated, which keeps the test short.
const MAX_MUTATED: usize = 4000;

/// What a node counts as: 0 is a call, 1 a function, 2 a regular expression, 3 a statement and 4 a class.
fn counter(node: Node<'_>) -> Option<usize> {
    match node.kind() {
        chain::OPTIONAL if has(node, node::ARGUMENTS) => Some(0),
        chain::CALL | chain::SUPER_CALL | chain::IMPORT_CALL => Some(0),
        node::ARROW_FUNCTION
        | node::ASYNC_ARROW_FUNCTION
        | node::ASYNC_FUNCTION_DECLARATION
        | node::ASYNC_FUNCTION_EXPRESSION
        | node::ASYNC_GENERATOR_DECLARATION
        | node::ASYNC_GENERATOR_EXPRESSION
        | node::FUNCTION_DECLARATION
        | node::FUNCTION_EXPRESSION
        | node::GENERATOR_DECLARATION
        | node::GENERATOR_EXPRESSION
        | node::METHOD_DEFINITION => Some(1),
        token::REGULAR_EXPRESSION_LITERAL => Some(2),
        node::BLOCK
        | node::BREAK_STATEMENT
        | node::CONTINUE_STATEMENT
        | node::DEBUGGER_STATEMENT
        | node::EMPTY_STATEMENT
        | node::EXPORT_DECLARATION
        | node::EXPRESSION_STATEMENT
        | node::IF_STATEMENT
        | node::IMPORT_DECLARATION
        | node::DO_WHILE_STATEMENT
        | node::FOR_IN_OF_STATEMENT
        | node::FOR_STATEMENT
        | node::WHILE_STATEMENT
        | node::LABELLED_STATEMENT
        | node::LEXICAL_DECLARATION
        | node::RETURN_STATEMENT
        | node::SWITCH_STATEMENT
        | node::THROW_STATEMENT
        | node::TRY_STATEMENT
        | node::VARIABLE_STATEMENT
        | node::WITH_STATEMENT => Some(3),
        node::CLASS_TAIL => Some(4),
        _ => None,
    }
}

fn language(goal: Goal) -> Language {
    match goal {
        Goal::Script => {
            language!(javascript, javascript_table, ["node", JUDGE, "script"], 5, counter)
        }
        Goal::Module => language!(
            javascript::start::module,
            javascript_table::start::module,
            ["node", JUDGE, "module"],
            5,
            counter
        ),
    }
}

#[test]
fn the_valid_programs_of_test262_parse() {
    let mut total = 0;
    for goal in GOALS {
        let (language, texts) = (language(goal), all::test262("pass", goal));
        for text in &texts {
            assert_eq!(language.parse(text).2, [], "{text}");
        }
        total += texts.len();
        language.valid(texts);
    }
    assert_eq!(total, 1981);
}

#[test]
fn the_invalid_programs_of_test262_are_rejected_or_have_a_known_cause() {
    let (mut rejected, mut causes) = (0, BTreeMap::<String, usize>::new());
    for goal in GOALS {
        let language = language(goal);
        let (accepted, others): (Vec<String>, Vec<String>) = all::test262("fail", goal)
            .into_iter()
            .partition(|text| language.parse(text).2.is_empty());
        rejected += others.len();
        for (text, (verdict, reason)) in accepted.iter().zip(language.judge(&accepted)) {
            let is_valid = matches!(verdict, Verdict::Valid(_));
            let cause = if is_valid { "valid in ES2023 with Annex B".into() } else { reason };
            assert!(!cause.is_empty(), "{text}");
            *causes.entry(cause).or_default() += 1;
        }
    }
    println!("{rejected} are rejected; the others are {causes:#?}");
    assert_eq!(rejected + causes.values().sum::<usize>(), 731);
    assert!(rejected >= 667);
}

/// A file is parsed as a script if acorn takes it as one, and otherwise as a module.
#[test]
fn real_code_gets_acorns_verdicts_and_counts() {
    let (mut bundles, mut modules) = (all::javascript_bundles(), all::npm_modules());
    for goal in GOALS {
        let language = language(goal);
        let valid = language.valid(bundles.clone());
        bundles.retain(|text| !valid.contains(text));
        let mut valid = language.valid(modules.clone());
        modules.retain(|text| !valid.contains(text));
        valid.retain(|text| text.len() < MAX_MUTATED);
        assert_eq!(language.check_mutants(valid, 0.9), 0);
    }
    // These are the files that acorn takes neither way.
    assert!(bundles.is_empty() && modules.len() < 5);
}
