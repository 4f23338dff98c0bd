//! The checks, which run once for each back end.

use ll1_runtime::{Event, Node};

use super::{names, views};
use views::ast::{Statement, expr::Choice};

fn texts<'t>(nodes: impl Iterator<Item = Node<'t>>) -> Vec<&'t str> {
    nodes.map(Node::text).collect()
}

#[test]
fn accessors_are_exact_where_children_share_a_kind() {
    for (text, wanted) in [
        ("for ; a ;", [None, Some("a"), None]),
        ("for a ; ; (b)", [Some("a"), None, Some("(b)")]),
        ("for a;b;c", [Some("a"), Some("b"), Some("c")]),
    ] {
        let tree = views::parse(text).unwrap();
        let Statement::For(view) = tree.ast() else { panic!("{tree}") };
        assert_eq!([view.init(), view.test(), view.step()].map(|part| Some(part?.text())), wanted);
    }
    let tree = views::parse("pair a b").unwrap();
    let Statement::Pair(pair) = tree.ast() else { panic!("{tree}") };
    assert_eq!((pair.first().text(), pair.second().text()), ("a", "b"));
}

#[test]
fn repeats_are_iterators_and_choices_are_enums() {
    let tree = views::parse("call f(a, (b), c, d, e, f, g, h, i, j, k)!").unwrap();
    let Statement::Call(call) = tree.ast() else { panic!("{tree}") };
    assert_eq!((call.callee().text(), call.bang_token().is_some()), ("f", true));
    assert_eq!(texts(call.arguments().map(|argument| *argument)).concat(), "a(b)cdefghijk");
    assert_eq!(texts(call.arguments().rev().map(|argument| *argument)).concat(), "kjihgfedc(b)a");
    let choices: Vec<Choice<'_>> = call.arguments().map(|argument| argument.choice()).collect();
    assert!(
        matches!(choices[..2], [Choice::Id(_), Choice::Group(group)] if group.expr().text() == "b")
    );
}

#[test]
fn views_pass_over_what_recovery_did() {
    let (tree, errors) = views::parse_recovering("call (a, ] b)");
    let Statement::Call(call) = tree.ast() else { panic!("{tree}") };
    assert!(errors.len() == 2 && call.callee().is_missing(), "{tree} {errors:?}");
    assert_eq!(texts(call.arguments().map(|argument| *argument)), ["a", "b"]);
    assert_eq!(texts(tree.root().preorder().filter(|node| node.is_error())), ["]"]);
}

#[test]
fn spans_leave_skipped_text_out_and_trivia_gives_it() {
    let tree = views::parse("[ x ]").unwrap();
    let Statement::Mark(mark) = tree.ast() else { panic!("{tree}") };
    assert_eq!(mark.d().span(), 2..3);
    let tree = views::start::d::parse("# é\r\n + x # after").unwrap();
    let (root, position) = (tree.root(), tree.root().position());
    assert_eq!((root.text(), position.line, position.column), ("+ x", 2, 2));
    assert_eq!(Vec::from_iter(root.leading_trivia().map(|lexeme| lexeme.text())), ["# é\r", "\n "]);
    assert_eq!(
        Vec::from_iter(root.trailing_trivia().map(|lexeme| lexeme.name())),
        ["SPACE", "COMMENT"]
    );
}

#[test]
fn walks_have_their_orders() {
    let tree = views::parse("[x]").unwrap();
    let (root, names) = (tree.root(), |nodes: Vec<Node<'_>>| {
        Vec::from_iter(nodes.iter().map(|node| node.name())).join(" ")
    });
    assert_eq!(names(root.preorder().collect()), "statement '[' D ID ']'");
    assert_eq!(names(root.postorder().collect()), "'[' ID D ']' statement");
    assert_eq!(root.walk().last(), Some(Event::Leave(root)));
    assert_eq!((root.kind(), root.alternative()), (views::node::statement::MARK, Some("Mark")));
}

#[test]
fn a_tree_can_own_its_text_and_cross_threads() {
    let tree: views::Tree<'static> = views::parse(&String::from("[x]")).unwrap().into_owned();
    let shared = std::sync::Arc::new(tree);
    let printed = std::thread::spawn(move || shared.to_string()).join().unwrap();
    assert_eq!(printed, r#"(statement.Mark "[" (D "x") "]")"#);
}

#[test]
fn awkward_names_are_usable() {
    let tree = names::parse("< match 1 n5 & a b &&& 式 ? ; */ \"").unwrap();
    let view: names::ast::Type<'_> = tree.ast();
    assert_eq!(view.self_().r#fn().text(), "match");
    assert_eq!(texts(view.crate_().map(|item| *item)), ["& a b", "&&& 式"]);
    assert!(view.option().is_some() && view.result().is_none());
}
