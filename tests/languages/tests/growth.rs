//! A search for inputs whose cost grows faster than they do.
//!
//! Real texts show the repeats and the recursions of each grammar. One example of each is grown to a few
//! sizes, and parsed as it is and with an error at its end. Steps and memory may grow only as the text does.

#[path = "../../bench/src/heap.rs"]
mod heap;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use fastrand::Rng;
use ll1_languages::{self as all, FOLDER};
use ll1_runtime::tooling::Interpreted;
use ll1_runtime::{Error, ErrorKind, Event, Kind, Node, Options, Tree, v3};

/// How many copies of a piece the sizes have. The last is tried only to confirm that a cost grows.
const SIZES: [usize; 3] = [40, 320, 2560];
/// How many times faster than the text a cost may grow from one size to the next. Vectors double.
const TOLERANCE: f64 = 3.0;
/// The steps and the memory for each byte count as at least this, since small costs are mostly noise.
const LEAST_COST: [f64; 2] = [40.0, 200.0];
/// How many texts of each language are searched, and how many bytes an example may repeat.
const TEXTS: usize = 150;
const MAX_PIECE: usize = 48;
const OPTIONS: Options = Options::new().max_depth(usize::MAX);

/// A text in which two ranges can be repeated together. For a repeat, the second is empty.
struct Example<'a> {
    text: &'a str,
    pieces: [Range<usize>; 2],
}

impl Example<'_> {
    fn grown(&self, copies: usize) -> String {
        let (text, [left, right]) = (self.text, self.pieces.clone());
        let [first, second] = [&left, &right].map(|piece| text[piece.clone()].repeat(copies));
        [&text[..left.start], &first, &text[left.end..right.start], &second, &text[right.end..]]
            .concat()
    }
}

/// The repeats and the recursions in a tree, each by the kinds of the nodes that it goes through.
fn shapes(root: Node<'_>) -> Vec<(Vec<Kind>, [Range<usize>; 2])> {
    let (mut found, mut path) = (Vec::new(), Vec::<Node<'_>>::new());
    for event in root.walk() {
        let Event::Enter(node) = event else {
            path.pop_if(|last| Event::Leave(*last) == event);
            continue;
        };
        let (inner, children) = (node.span(), Vec::from_iter(node.children()));
        if let Some(index) = path.iter().rposition(|outer| outer.kind() == node.kind()) {
            // The nodes that hold more than the next one are what tells one recursion from another.
            let branching = path[index..].iter().filter(|it| it.children().nth(1).is_some());
            let (kinds, outer) = (branching.map(|it| it.kind()).take(2), path[index].span());
            found.push((
                [node.kind()].into_iter().chain(kinds).collect(),
                [outer.start..inner.start, inner.end..outer.end],
            ));
        }
        for (index, child) in children.iter().enumerate() {
            let next = children[index + 1..].iter().take(2).find(|it| it.kind() == child.kind());
            if let Some(next) = next.map(|next| next.span().start) {
                found.push((
                    vec![Kind::ERROR, node.kind(), child.kind()],
                    [child.span().start..next, next..next],
                ));
            }
        }
        path.extend((!node.is_token()).then_some(node));
    }
    found.retain(|(_, [left, right])| (1..MAX_PIECE).contains(&(left.len() + right.len())));
    found
}

/// The tables of a generated parser.
fn tables<R: v3::Start>(
    _: fn(&str) -> Result<Tree<'_, R>, Error>,
    chooses: bool,
) -> Interpreted<'static> {
    Interpreted { language: R::LANGUAGE, address: R::ADDRESS, chooses }
}

/// The steps and the memory for a text. It is an error if a limit is met.
fn cost(parser: Interpreted<'_>, text: &str) -> Result<[f64; 2], String> {
    let mut errors = Vec::new();
    let memory = heap::peak(|| {
        errors = parser.recover(text, &OPTIONS).1;
        true
    });
    let is_limit =
        |it: &&Error| matches!(it.kind(), ErrorKind::TooMuchWork | ErrorKind::TooManyErrors);
    let steps = parser.steps(text, &OPTIONS) as f64;
    errors.iter().find(is_limit).map_or(Ok([steps, memory]), |error| Err(error.to_string()))
}

/// Checks that the cost for each byte that an example gains does not grow.
fn check(parser: Interpreted<'_>, example: &Example<'_>, ending: &str) -> Result<(), String> {
    let first = example.grown(1) + ending;
    let base = cost(parser, &first)?;
    let mut costs = Vec::<[f64; 2]>::new();
    for copies in SIZES {
        let text = example.grown(copies) + ending;
        let (cost, gained) = (cost(parser, &text)?, (text.len() - first.len()) as f64);
        let cost = [0, 1].map(|it| ((cost[it] - base[it]) / gained).max(LEAST_COST[it]));
        if costs.last().is_some_and(|last| (0..2).all(|it| cost[it] <= TOLERANCE * last[it])) {
            return Ok(());
        }
        costs.push(cost);
    }
    Err(format!("the steps and the memory for each byte are {costs:.0?}"))
}

/// Searches one language, and gives how many examples it has grown and what it has found.
fn search(parser: Interpreted<'_>, mut texts: Vec<String>, longest: usize) -> (usize, Vec<String>) {
    texts.retain(|text| text.len() < longest);
    Rng::with_seed(1).shuffle(&mut texts);
    texts.truncate(TEXTS * 10_000 / longest);
    // The shortest text that has an example is the cheapest to grow.
    texts.sort_by_key(String::len);
    let mut examples = BTreeMap::<Vec<Kind>, Example<'_>>::new();
    for text in &texts {
        let Ok(tree) = parser.parse(text, &OPTIONS) else { continue };
        for (shape, pieces) in shapes(tree.root()) {
            let example = Example { text, pieces };
            // A copy need not be valid, as of two children of one kind that are no repeat.
            if !examples.contains_key(&shape)
                && parser.validate(&example.grown(3), &OPTIONS).is_ok()
            {
                examples.insert(shape, example);
            }
        }
    }
    let faults = examples.values().flat_map(|example| {
        let pieces = example.pieces.clone().map(|piece| &example.text[piece]);
        let faults =
            ["", "\n)"].into_iter().filter_map(|ending| check(parser, example, ending).err());
        faults.map(move |fault| format!("{pieces:?}: {fault}"))
    });
    (examples.len(), faults.collect())
}

/// It is one test, since the heap is counted for all threads together.
#[test]
#[ignore = "needs Debian's and npm's packages"]
fn no_repeat_or_recursion_costs_more_than_its_length() {
    let in_project =
        |folder: &str, extension: &str| all::texts(&Path::new(FOLDER).join(folder), extension);
    let sums = ["1 + 2 * -(3 - 4 / 5) - 6", "((1 * 2 * 3)) - --4"].map(String::from);
    let mut all_faults = Vec::new();
    for (name, parser, texts, longest, least) in [
        ("expr", tables(all::expr::parse, false), sums.into(), 100, 3),
        ("Go", tables(all::go::parse, true), all::go_files(), 10_000, 50),
        (
            "GraphQL",
            tables(all::graphql::parse, false),
            in_project("../graphql", "graphql"),
            10_000,
            10,
        ),
        ("Java", tables(all::java_table::parse, true), all::java_files(), 10_000, 50),
        ("JavaScript", tables(all::javascript_table::parse, true), all::npm_modules(), 10_000, 50),
        (
            "JSON",
            tables(all::json::parse, false),
            in_project("node_modules/npm", "json"),
            10_000,
            3,
        ),
        ("Lua", tables(all::lua::parse, false), all::lua_files(), 10_000, 20),
        ("Python", tables(all::python_table::parse, true), all::python_files(), 10_000, 50),
        ("SQLite", tables(all::sqlite_table::parse, true), all::sqlite_statements(), 300, 50),
        ("TOML", tables(all::toml::parse, false), in_project("../../grammars", "toml"), 10_000, 3),
    ] {
        let (count, faults) = search(parser, texts, longest);
        println!("{name}: {count} repeats and recursions");
        assert!(count >= least, "{name}");
        all_faults.extend(faults.into_iter().map(|fault| format!("{name}: {fault}")));
    }
    assert!(all_faults.is_empty(), "{all_faults:#?}");
}
