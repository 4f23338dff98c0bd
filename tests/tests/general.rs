//! The generator against a general parser, on random grammars and all short inputs.

use std::collections::BTreeMap;

use ll1_gen::unstable::{Interpreter, Lent, generate, lint};
use ll1_runtime::tooling::label;
use ll1_runtime::{Node, Options};
use ll1_tests::backtrack::first_tree;
use ll1_tests::general::{self, MAX_TREES, Tree};
use ll1_tests::model::{Grammar, NAME};
use ll1_tests::random::{self, ALPHABET};
use ll1_tests::{Engine, Outcome, engine, seeds};

include!(concat!(env!("OUT_DIR"), "/sample.rs"));

mod any {
    use ll1_tests::{Engine, engine};

    include!(concat!(env!("OUT_DIR"), "/any.rs"));
    pub const SAMPLE: &[(u64, [Engine; 2])] = ALL;
}

/// The longest input. A long run, which is optimised, affords one token more.
const LENGTH: usize = if cfg!(debug_assertions) { 4 } else { 5 };

/// For a rule, a kind of child and a label: the number that the parser puts on such children.
type Numbers = BTreeMap<(usize, String, Option<char>), u16>;

fn spelling(grammar: &Grammar, token: char) -> String {
    if grammar.soft && token == NAME { "NAME".into() } else { format!("'{token}'") }
}

/// Whether `node` is `tree`, with each label always the same number, and no two labels one.
fn is_same(grammar: &Grammar, node: Node<'_>, tree: &Tree, numbers: &mut Numbers) -> bool {
    let (rule, forest) = match tree {
        Tree::Token(token) => return node.name() == spelling(grammar, *token),
        Tree::Node(rule, forest) => (*rule, forest),
    };
    node.name() == grammar.rules[rule].0
        && node.children().len() == forest.len()
        && node.children().zip(forest.iter()).all(|(child, (written, tree))| {
            let key = |written| (rule, child.name().to_string(), written);
            let mut others =
                [None, Some('x'), Some('y')].into_iter().filter(|other| other != written);
            others.all(|other| numbers.get(&key(other)) != Some(&label(child)))
                && *numbers.entry(key(*written)).or_insert(label(child)) == label(child)
                && is_same(grammar, child, tree, numbers)
        })
}

/// The rules and the tokens' kinds of a tree, without what recovery skipped.
fn shape(node: Node<'_>) -> String {
    let children: Vec<String> =
        node.children().filter(|child| !child.is_error()).map(shape).collect();
    format!("({}#{} {})", node.name(), label(node), children.join(" "))
}

/// Checks that a recovered tree is the tree of the sentence that recovery made.
fn check_recovery(grammar: &Grammar, parser: Lent<'_>, text: &str, context: &str) {
    fn sentence(node: Node<'_>) -> String {
        match node.is_token() {
            true => node.name().replace('\'', "").replace("NAME", "c"),
            false => node.children().filter(|child| !child.is_error()).map(sentence).collect(),
        }
    }
    let (tree, _) = parser.recover(text, &Options::new());
    let sentence = sentence(tree.root());
    let again = parser.parse(&sentence, &Options::new()).expect(context);
    // Recovery may settle on a reading that later tokens would have put second.
    assert!(grammar.any || shape(tree.root()) == shape(again.root()), "{context}");
}

fn check(seed: u64, grammar: &Grammar, interpreter: &Interpreter, parser: Lent<'_>) {
    // `greedy` and soft keywords drop readings, so then each tree need only be one of the input's.
    let is_exact = grammar.any || (grammar.greedy.is_empty() && !grammar.soft);
    let (trees, starts) = (general::trees(grammar, LENGTH), general::starts(grammar, LENGTH));
    let is_viable = |text: &str| {
        starts.range(text.to_string()..).next().is_some_and(|start| start.starts_with(text))
    };
    let (mut numbers, source) = (Numbers::new(), grammar.to_toml());
    for text in general::inputs(&ALPHABET, LENGTH) {
        let context = format!("seed {seed}, input {text:?}\n{source}");
        match (parser.parse(&text, &Options::new()), trees.get(&text)) {
            (Ok(tree), None) => panic!("accepted as {tree}: {context}"),
            (Ok(tree), Some(all)) if grammar.any => {
                let first = first_tree(grammar, &text).expect(&context);
                assert!(
                    is_same(grammar, tree.root(), &first, &mut numbers),
                    "{tree}, not {first:?}: {context}"
                );
                let places = interpreter.ambiguities(&text, &Options::new()).expect(&context);
                let is_certain = places.iter().any(|place| place.contains("two trees"));
                assert!(
                    if all.len() > 1 { !places.is_empty() } else { !is_certain },
                    "{places:?}: {context}"
                );
            }
            (Ok(tree), Some(all)) if is_exact => {
                assert_eq!(all.len(), 1, "ambiguous: {context}");
                let only = &all.first().unwrap()[0].1;
                assert!(is_same(grammar, tree.root(), only, &mut numbers), "{tree}: {context}");
            }
            (Ok(tree), Some(all)) => {
                let is_it = |forest: &general::Forest| {
                    is_same(grammar, tree.root(), &forest[0].1, &mut Numbers::new())
                };
                assert!(all.len() == MAX_TREES || all.iter().any(is_it), "{tree}: {context}");
            }
            (Err(error), Some(_)) => assert!(!is_exact, "{error}: {context}"),
            (Err(error), None) if is_exact && text.len() < LENGTH => {
                let sound = (0..=text.len()).rfind(|&end| is_viable(&text[..end])).unwrap();
                let next = ALPHABET.iter().filter(|c| is_viable(&format!("{}{c}", &text[..sound])));
                let end = trees.contains_key(&text[..sound]).then(|| "$".to_string());
                let mut wanted: Vec<String> =
                    end.into_iter().chain(next.map(|&c| spelling(grammar, c))).collect();
                let mut expected: Vec<&str> = error.expected().collect();
                // Where a name can stand, the chart does not tell whether the keyword can too.
                if wanted.iter().any(|name| name == "NAME") {
                    wanted.retain(|name| name != "'a'");
                    expected.retain(|&name| name != "'a'");
                }
                wanted.sort_unstable();
                expected.sort_unstable();
                assert_eq!(
                    (error.span().start, expected.join(" ")),
                    (sound, wanted.join(" ")),
                    "{context}"
                );
                check_recovery(grammar, parser, &text, &context);
            }
            (Err(_), None) if text.len() < LENGTH => _ = Outcome::interpreted(parser, &text),
            (Err(_), None) => {}
        }
    }
}

#[test]
fn verdicts_trees_and_errors_are_the_general_parsers() {
    let (mut taken, mut left_recursive, mut factored) = (0, 0, 0);
    for seed in seeds(250) {
        let grammar = random::grammar(seed);
        let Some(interpreter) = Interpreter::if_any(&grammar.to_toml()) else { continue };
        // Without the literal, `a` is only ever a name.
        if grammar.soft && !grammar.to_toml().split("[rules]").nth(1).unwrap().contains("'a'") {
            continue;
        }
        interpreter.lend(|parser| check(seed, &grammar, &interpreter, parser));
        generate(&grammar.to_toml(), ll1_gen::Emit::RecursiveDescent).unwrap();
        taken += 1;
        left_recursive += usize::from(grammar.is_left_recursive());
        factored += usize::from(grammar.shares_a_prefix());
    }
    println!("{taken} taken: {left_recursive} left-recursive, {factored} with a shared prefix");
    assert!(taken > 50 && left_recursive * 15 > taken && factored * 15 > taken);
}

/// The interpreter of a grammar, which under `"any"` it must have unless it is wrong in itself.
fn interpreter(grammar: &Grammar) -> Option<Interpreter> {
    const FAULTS: [&str; 5] = [
        "a predicate forbids",
        "can match no input",
        "repeats something that can be empty",
        "nothing but another",
        "left-recursive behind",
    ];
    let source = grammar.to_toml();
    let interpreter = Interpreter::if_any(&source);
    if interpreter.is_none() && grammar.any {
        let report = lint(&source).1;
        assert!(FAULTS.iter().any(|fault| report.contains(fault)), "{source}\n{report}");
    }
    interpreter
}

#[test]
fn any_lookahead_gives_the_charts_verdicts_and_errors_and_a_backtracking_parsers_trees() {
    let (mut taken, mut choosing, mut soft) = (0, 0, 0);
    // In the last two, a second tree needs turns at two forks, of which each alone changes nothing.
    for seed in seeds(150).chain([31_393, 42_734]) {
        let grammar = random::any_grammar(seed);
        let Some(interpreter) = interpreter(&grammar) else { continue };
        interpreter.lend(|parser| check(seed, &grammar, &interpreter, parser));
        generate(&grammar.to_toml(), ll1_gen::Emit::RecursiveDescent).unwrap();
        taken += 1;
        choosing += usize::from(interpreter.lend(|parser| parser.chooses));
        soft += usize::from(grammar.soft);
    }
    println!("{taken} taken: {choosing} choose at run time, {soft} have a soft keyword");
    assert!(choosing * 10 > taken && soft * 10 > taken);
}

#[test]
fn predicates_give_a_backtracking_parsers_verdicts_and_trees() {
    let mut taken = [0, 0];
    for seed in seeds(150) {
        let base = Grammar { any: seed % 2 == 0, ..random::any_grammar(seed) };
        let grammar = random::guarded(Grammar { soft: base.soft && base.any, ..base }, seed);
        let (Some(interpreter), source) = (interpreter(&grammar), grammar.to_toml()) else {
            continue;
        };
        interpreter.lend(|parser| {
            for text in general::inputs(&ALPHABET, 4) {
                let context = format!("seed {seed}, input {text:?}\n{source}");
                match (parser.parse(&text, &Options::new()), first_tree(&grammar, &text)) {
                    (Ok(tree), Some(first)) => assert!(
                        is_same(&grammar, tree.root(), &first, &mut Numbers::new()),
                        "{tree}: {context}"
                    ),
                    (Err(_), None) => {
                        _ = (text.len() < 4).then(|| Outcome::interpreted(parser, &text))
                    }
                    (parsed, _) => panic!("{:?}: {context}", parsed.err()),
                }
            }
        });
        taken[usize::from(grammar.any)] += 1;
    }
    println!("{taken:?} taken without and with `any`");
    assert!(taken[0] > 10 && taken[1] > taken[0]);
}

#[test]
fn compiled_parsers_agree_with_the_general_parser() {
    let plain = ALL.iter().map(|(seed, engines)| (seed, random::grammar(*seed), engines));
    let any = any::SAMPLE.iter().map(|(seed, engines)| (seed, random::any_grammar(*seed), engines));
    for (seed, grammar, engines) in plain.chain(any) {
        let interpreter = Interpreter::new(&grammar.to_toml()).unwrap();
        interpreter.lend(|parser| {
            check(*seed, &grammar, &interpreter, parser);
            let sentences = general::trees(&grammar, LENGTH + 1).into_keys();
            for text in general::inputs(&ALPHABET, 3).into_iter().chain(sentences) {
                let outcome = Outcome::interpreted(parser, &text);
                engines.iter().for_each(|engine| assert_eq!(engine(&text), outcome, "seed {seed}"));
            }
        });
    }
}
