//! `Fold`, on each shape of node.

use ll1_runtime::fold;

ll1_runtime::include_parser!(mod folded_rd);
ll1_runtime::include_parser!(mod sparse_table);

use folded_rd::fold::StmtItemsItem as Item;
use folded_rd::{self as folded, Fold as _};
use sparse_table::{self as sparse, Fold as _};

/// Prints what each method is given.
struct Printer;

fold!(impl folded::Fold for Printer {
    type Error = String;
    type Body, ListExpr = Vec<String>;
    type Stmt, Expr, Atom, Value, Result = String;
    type Quoted, Number, Name = &'t str;
    fn body(n) = n.stmt;
    fn stmt_case(n) = format!("{:?} {:?} {:?} {:?}", n.subject, n.test, n.then, n.value).replace('"', "");
    fn stmt_items(n) = {
        let print = |item: Item<'t, Self>| match item {
            Item::Number(token) => format!("#{}", token.text()),
            Item::List(all) => all.join("/"),
            Item::Value(value) => value,
        };
        let items: Vec<String> = n.item.into_iter().map(print).collect();
        format!("{} {} {:?}", items.join(" "), n.last.is_some(), n.node.span())
    };
    fn stmt_error(n) = Err(format!("{} at {}", n.node_.text(), n.node.position()))?;
    fn expr_sum(n) = format!("({}+{})", n.left, n.right);
    fn result(n) = format!("={}", n.expr);
    fn quoted(n) = n.name.text();
    fn number(n) = n.number.text();
    fn name(n) = n.name.text();
    fn list_expr(n) = n.expr;
});

fn printed(text: &str) -> Result<Vec<String>, String> {
    Printer.fold(folded::parse_recovering(text).0.ast())
}

#[test]
fn children_come_by_label_and_in_order() {
    let text = "items 1 [a, 2+b+(3)] \"q\" =c 4 ! case x when 1 then =2 when 3 then \"y\" else =4 end \
        case when z then =5 end items";
    let wanted = [
        "#1 a/((2+b)+3) q =c #4 true 0..31",
        "Some(x) [1, 3] [=2, y] Some(=4)",
        "None [z] [=5] None",
        " false 106..111",
    ];
    assert_eq!(printed(text).unwrap(), wanted);
}

#[test]
fn the_first_error_ends_it_and_a_recovered_tree_folds() {
    assert_eq!(printed("items\n fail a fail b").unwrap_err(), "a at 2:2");
    assert_eq!(printed("case when a ] then =1 end").unwrap(), ["None [a] [=1] None"]);
}

#[test]
fn it_can_start_at_any_node() {
    let tree = folded::parse("items [1] [2+3]").unwrap();
    let last =
        tree.root().postorder().filter_map(|node| node.cast::<folded::ast::Expr<'_>>()).next_back();
    assert_eq!(Printer.fold(last.unwrap()).unwrap(), "(2+3)");
}

/// Lists each call with the length of its arguments.
struct Calls(Vec<(String, usize)>);

fold!(impl sparse::Fold for Calls {
    type Error = ();
    type Args = usize;
    type Functioncall = ();
    fn args(n) = n.node.span().len();
    fn functioncall(&mut self, n) = self.0.push((n.prefixexp.text().into(), n.args));
});

#[test]
fn rules_that_are_not_listed_need_nothing() {
    let (tree, mut calls) =
        (sparse::parse("x = f(g'a', {h()}) + 1; f(1)(22)").unwrap(), Calls(Vec::new()));
    assert_eq!(calls.fold(tree.ast()), Ok(()));
    let wanted = [("g", 3), ("h", 2), ("f", 13), ("f", 3), ("f(1)", 4)];
    assert_eq!(calls.0, wanted.map(|(name, length)| (name.to_string(), length)));
}
