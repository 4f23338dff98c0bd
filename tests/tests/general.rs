//! The generator against a general parser, on random grammars and all short inputs.

use std::collections::BTreeMap;

use ll1_gen::unstable::{Interpreter, Lent, generate};
use ll1_runtime::tooling::{Strategy, label};
use ll1_runtime::{Node, Options};
use ll1_tests::general::{self, MAX_TREES, Tree};
use ll1_tests::model::{Grammar, NAME};
use ll1_tests::random::{self, ALPHABET};
use ll1_tests::{Engine, Outcome, engine, seeds};

include!(concat!(env!("OUT_DIR"), "/sample.rs"));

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
fn check_recovery(parser: Lent<'_>, text: &str, context: &str) {
    fn sentence(node: Node<'_>) -> String {
        match node.is_token() {
            true => node.name().replace('\'', ""),
            false => node.children().filter(|child| !child.is_error()).map(sentence).collect(),
        }
    }
    let (tree, _) = parser.recover(text, &Options::new(), Strategy::Repair);
    let sentence = sentence(tree.root());
    let again = parser.parse(&sentence, &Options::new()).expect(context);
    assert_eq!(shape(tree.root()), shape(again.root()), "{context}");
}

fn check(seed: u64, grammar: &Grammar, parser: Lent<'_>) {
    // `greedy` and soft keywords drop readings, so then each tree need only be one of the input's.
    let is_exact = grammar.greedy.is_empty() && !grammar.soft;
    let (trees, starts) = (general::trees(grammar, LENGTH), general::starts(grammar, LENGTH));
    let is_viable = |text: &str| {
        starts.range(text.to_string()..).next().is_some_and(|start| start.starts_with(text))
    };
    let (mut numbers, source) = (Numbers::new(), grammar.to_toml());
    for text in general::inputs(&ALPHABET, LENGTH) {
        let context = format!("seed {seed}, input {text:?}\n{source}");
        match (parser.parse(&text, &Options::new()), trees.get(&text)) {
            (Ok(tree), None) => panic!("accepted as {tree}: {context}"),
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
                let wanted: Vec<String> =
                    end.into_iter().chain(next.map(|c| format!("'{c}'"))).collect();
                let mut expected: Vec<&str> = error.expected().collect();
                expected.sort_unstable();
                assert_eq!(
                    (error.span().start, expected.join(" ")),
                    (sound, wanted.join(" ")),
                    "{context}"
                );
                check_recovery(parser, &text, &context);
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
        interpreter.lend(|parser| check(seed, &grammar, parser));
        generate(&grammar.to_toml(), ll1_gen::Emit::RecursiveDescent).unwrap();
        taken += 1;
        left_recursive += usize::from(grammar.is_left_recursive());
        factored += usize::from(grammar.shares_a_prefix());
    }
    println!("{taken} taken: {left_recursive} left-recursive, {factored} with a shared prefix");
    assert!(taken > 50 && left_recursive * 15 > taken && factored * 15 > taken);
}

#[test]
fn compiled_parsers_agree_with_the_general_parser() {
    for (seed, engines) in ALL {
        let grammar = random::grammar(*seed);
        Interpreter::new(&grammar.to_toml()).unwrap().lend(|parser| {
            check(*seed, &grammar, parser);
            let sentences = general::trees(&grammar, LENGTH + 1).into_keys();
            for text in general::inputs(&ALPHABET, 3).into_iter().chain(sentences) {
                let outcome = Outcome::interpreted(parser, &text);
                engines.iter().for_each(|engine| assert_eq!(engine(&text), outcome, "seed {seed}"));
            }
        });
    }
}
