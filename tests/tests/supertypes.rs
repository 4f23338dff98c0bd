//! Supertypes on random grammars: a tree is that of the plain grammar, with some nodes left out.

use std::collections::BTreeMap;

use ll1_gen::unstable::Interpreter;
use ll1_runtime::tooling::label;
use ll1_runtime::{Node, Options};
use ll1_tests::random::{self, ALPHABET};
use ll1_tests::{Outcome, seeds};

/// The outcome, the prefix, and the owned value of the recovered tree.
type Answers = (Outcome, Result<(String, usize), ll1_runtime::Error>, String);
type Engine = fn(&str) -> Answers;

macro_rules! engine {
    ($parser:ident) => {
        |text| {
            let outcome: ll1_tests::Engine = ll1_tests::engine!($parser);
            let prefix = $parser::parse_prefix(text).map(|(tree, end)| (tree.to_string(), end));
            let recovered = $parser::parse_recovering(text).0;
            let owned = $parser::parse_owned(text).or_else(|_| recovered.ast().try_into());
            (outcome(text), prefix, format!("{:?}", owned.unwrap()))
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/supertypes.rs"));

fn inputs() -> Vec<String> {
    let longer = |texts: &Vec<String>| {
        Some(texts.iter().flat_map(|text| ALPHABET.map(|c| format!("{text}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(5).flatten().collect()
}

fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.children().filter(|child| !child.is_error()).collect()
}

type Key = (String, Result<usize, String>, u16);

/// Compares plain trees with those that have supertypes.
struct Comparison {
    /// The supertype of each rule that has one.
    types: BTreeMap<String, usize>,
    /// For a rule, a type of child and its number: the plain child's rule and number.
    fields: BTreeMap<Key, (String, u16)>,
    left_out: usize,
}

impl Comparison {
    fn type_of(&self, node: Node<'_>) -> Result<usize, String> {
        self.types.get(node.name()).copied().ok_or(node.name().into())
    }

    fn is_same(&mut self, plain: Node<'_>, short: Node<'_>) -> bool {
        let [all, kept] = [plain, short].map(children);
        if let [only] = all[..]
            && self.type_of(plain).is_ok()
            && self.type_of(only) == self.type_of(plain)
        {
            self.left_out += 1;
            return self.is_same(only, short);
        }
        (plain.name(), all.len()) == (short.name(), kept.len())
            && all.into_iter().zip(kept).all(|(child, kept)| {
                // Two fields must never look the same. A label is one field, whichever rule it is on.
                let key = (plain.name().into(), self.type_of(kept), label(kept));
                let field = (child.name().to_string(), label(child));
                let known = self.fields.entry(key).or_insert(field.clone());
                (known.0 != field.0 || known.1 == field.1) && self.is_same(child, kept)
            })
    }
}

#[test]
fn only_nodes_with_a_lone_peer_are_left_out() {
    let (inputs, mut left_out) = (inputs(), 0);
    for seed in seeds(250) {
        let (grammar, supertypes, table) = random::with_supertypes(seed);
        let source = grammar.to_toml() + &table;
        let [plain, short] =
            [grammar.to_toml(), source.clone()].map(|text| Interpreter::if_any(&text));
        assert_eq!(plain.is_some(), short.is_some(), "seed {seed}\n{source}");
        let Some((plain, short)) = plain.zip(short) else { continue };
        let types = grammar
            .rules
            .iter()
            .zip(supertypes)
            .filter_map(|((name, _), of)| Some((name.clone(), of?)));
        let mut comparison =
            Comparison { types: types.collect(), fields: BTreeMap::new(), left_out: 0 };
        plain.lend(|plain| {
            short.lend(|short| {
                for text in &inputs {
                    Outcome::interpreted(short, text);
                    let [(a, errors), (b, same)] =
                        [plain, short].map(|parser| parser.recover(text, &Options::new()));
                    let context = format!("seed {seed}, input {text:?}\n{source}\n{a}\n{b}");
                    assert_eq!(errors.first(), same.first(), "{context}");
                    // Numbers on children can change which of two equally good repairs is made.
                    let is_same_repair =
                        a.root().tokens().map(Node::name).eq(b.root().tokens().map(Node::name));
                    assert!(is_same_repair || !errors.is_empty(), "{context}");
                    assert!(!is_same_repair || comparison.is_same(a.root(), b.root()), "{context}");
                }
            });
        });
        left_out += comparison.left_out;
    }
    assert!(left_out > 1000, "{left_out}");
}

/// An owned value is built through every accessor, which panics if a child that must be there is not.
#[test]
fn compiled_parsers_agree_and_their_views_fit_the_trees() {
    for &(seed, engines) in ALL {
        let (grammar, _, table) = random::with_supertypes(seed);
        Interpreter::if_any(&(grammar.to_toml() + &table)).unwrap().lend(|parser| {
            for text in &inputs() {
                let prefix = parser.parse_prefix(text, &Options::new());
                let prefix = prefix.map(|(tree, end)| (tree.to_string(), end));
                let [descent, table] = engines.map(|engine| engine(text));
                assert_eq!(descent, table, "seed {seed}, input {text:?}");
                assert_eq!(
                    (&descent.0, &descent.1),
                    (&Outcome::interpreted(parser, text), &prefix),
                    "seed {seed}"
                );
                let (tree, _) = parser.recover(text, &Options::new());
                let is_name = |token: &Node<'_>| {
                    token.name() == "NAME" && !token.parent().unwrap().is_error()
                };
                let names = tree.root().tokens().filter(is_name).count();
                assert!(descent.2.matches('"').count() >= 2 * names, "seed {seed}: {}", descent.2);
            }
        });
    }
}
