//! Moving about in a tree against plain searches, `expected_at` against errors, and serde.

use fastrand::Rng;
use ll1_gen::unstable::Interpreter;
use ll1_runtime::{ErrorKind, Node, Options};
use ll1_tests::corpus::cases;
use ll1_tests::{expr, json, lua};

fn check_links(root: Node<'_>) {
    assert_eq!([root.parent(), root.next_sibling(), root.previous_sibling()], [None; 3]);
    for parent in root.postorder() {
        let children: Vec<Node<'_>> = parent.children().collect();
        for (index, child) in children.iter().enumerate() {
            assert!(child.ancestors().eq([parent].into_iter().chain(parent.ancestors())));
            assert_eq!(child.next_sibling().as_ref(), children.get(index + 1));
            assert_eq!(child.previous_sibling().as_ref(), children[..index].last());
        }
    }
}

#[test]
fn links_and_places_are_those_of_a_plain_search_on_the_corpus() {
    let (rng, mut count) = (&mut Rng::with_seed(0), 0);
    for case in cases().iter().filter(|case| !case.trees.is_empty()) {
        Interpreter::new(&case.grammar).unwrap().lend(|parser| {
            for whole in case.trees.keys().filter(|input| (1..80).contains(&input.len())) {
                let gap = rng.usize(..whole.chars().count());
                let broken: String = whole
                    .chars()
                    .enumerate()
                    .filter(|pair| pair.0 != gap)
                    .map(|pair| pair.1)
                    .collect();
                for text in [whole, &broken] {
                    let (tree, _) = parser.recover(text, &Options::new());
                    check_links(tree.root());
                    for start in 0..text.len() + 2 {
                        let token =
                            tree.root().tokens().find(|token| token.span().contains(&start));
                        assert_eq!(tree.token_at(start), token, "{text:?} {start}");
                        for end in start + 1..text.len() + 2 {
                            let holds = |node: &Node<'_>| {
                                node.span().start <= start && end <= node.span().end
                            };
                            assert_eq!(
                                tree.covering(start..end),
                                tree.root().postorder().find(holds),
                                "{text:?} {start}..{end}"
                            );
                        }
                    }
                    count += 1;
                }
            }
        });
    }
    assert!(count > 200);
}

#[test]
fn an_empty_range_lies_in_the_token_that_it_touches_and_a_backward_one_nowhere() {
    let tree = json::parse(" [12,  3] ").unwrap();
    let texts = [0, 1, 2, 3, 5, 6, 9, 10].map(|at| tree.covering(at..at).map_or("", Node::text));
    assert_eq!(texts, ["", "[", "12", "12", ",", "[12,  3]", "]", ""]);
    assert_eq!(tree.covering(std::ops::Range { start: 3, end: 2 }), None);
    assert_eq!(tree.token_at(usize::MAX), None);
}

/// A climb of one step at a time would take ten thousand million.
#[test]
fn threads_share_one_index_and_a_long_chain_is_searched_in_jumps() {
    let text = "1+".repeat(150_000) + "1";
    let tree = expr::parse(&format!("({text})")).unwrap().into_owned();
    let search = || {
        (0..150_000)
            .all(|at| tree.covering(2 * at + 1..2 * at + 3).unwrap().span() == (1..2 * at + 4))
    };
    std::thread::scope(|scope| {
        [scope.spawn(search), scope.spawn(search)].map(|handle| assert!(handle.join().unwrap()))
    });
    assert_eq!(tree.clone().token_at(1).unwrap().ancestors().count(), 150_006);
}

#[test]
fn expected_at_gives_what_an_error_there_would_expect() {
    let mut count = 0;
    for case in cases().iter().filter(|case| !case.errors.is_empty()) {
        Interpreter::new(&case.grammar).unwrap().lend(|parser| {
            for text in case.errors.keys() {
                let error = parser.parse(text, &Options::new()).unwrap_err();
                let is_whole = parser
                    .lexemes(text)
                    .any(|lexeme| lexeme.span() == error.span() && !lexeme.text().is_empty());
                if error.kind() == ErrorKind::Unexpected && is_whole {
                    let names = parser
                        .expected_at(text, error.span().start)
                        .into_iter()
                        .map(|kind| parser.name(kind));
                    assert_eq!(Vec::from_iter(names), Vec::from_iter(error.expected()), "{text:?}");
                    count += 1;
                }
            }
        });
    }
    assert!(count > 15);
}

#[test]
fn expected_at_copes_with_errors_words_comments_and_wrong_offsets() {
    let at = |marked: &str| lua::expected_at(&marked.replace('|', ""), marked.find('|').unwrap());
    for text in [
        "for x |",
        "x = = 1 for x |",
        "f(( ; for x | = = end",
        "end end for x i|n",
        "x = 1 2 for x |",
    ] {
        assert_eq!(at(text), ["'='", "','", "'in'"], "{text}");
    }
    assert_eq!(at("goto ; wh|ile"), at("goto a; |"));
    assert_eq!(at("goto ; w|"), at("goto a; |"));
    assert!(at("x = 1 |").contains(&"$") && !at("do x = 1 |").contains(&"$"));
    assert!(at("x = 1 -- a|").is_empty() && at("x = --[[ | ]] 1").is_empty());
    assert_eq!(lua::expected_at("goto ", 99), ["Name"]);
    assert_eq!(json::expected_at("{\"é\"", 3), ["STRING", "'}'"]);
}

#[test]
fn serde_gives_the_commands_shape_and_refuses_too_deep_a_tree() {
    let (tree, errors) = json::parse_recovering("[");
    let wanted = r#"{"rule":"value","alternative":null,"start":0,"end":1,"children":[{"rule":"array","alternative":null,"start":0,"end":1,"children":[{"token":"'['","text":"[","start":0,"end":1},{"token":"']'","text":"","start":1,"end":1,"missing":true}]}]}"#;
    assert_eq!(serde_json::to_string(&tree).unwrap(), wanted);
    let error = serde_json::to_value(&errors[0]).unwrap();
    assert_eq!((&error["column"], &error["expected"][0]), (&2.into(), &"STRING".into()));
    let nested = |depth: usize| {
        let text = "[".repeat(depth) + &"]".repeat(depth);
        serde_json::to_string(&json::parse(&text).unwrap()).map_err(|error| error.to_string()).err()
    };
    let thread =
        std::thread::Builder::new().stack_size(2 << 20).spawn(move || [250, 251].map(nested));
    assert_eq!(
        thread.unwrap().join().unwrap(),
        [None, Some("the tree is more than 500 nodes deep".into())]
    );
}
