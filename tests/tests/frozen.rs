//! What users have stored keeps working: parsers of format 1, which are never regenerated, and
//! their grammars with the names that they give.

#[path = "../frozen/format1_labels_rd.rs"]
mod format1_labels_rd;
#[path = "../frozen/format1_labels_table.rs"]
mod format1_labels_table;
#[path = "../frozen/format1_rd.rs"]
mod format1_rd;
#[path = "../frozen/format1_table.rs"]
mod format1_table;

ll1_runtime::include_parser!(mod frozen_labels_rd);
ll1_runtime::include_parser!(mod frozen_labels_table);
ll1_runtime::include_parser!(mod frozen_rd);
ll1_runtime::include_parser!(mod frozen_table);

const TREES: [(&str, &str); 6] = [
    (
        "LET let = -1! + a.é < \"s\"; /* a /* b */ */",
        r#"(stmt.Let "LET" "let" "=" (expr.Less (expr.Sum (expr.Negate "-" (expr.Fact (expr.Atom "1") "!")) "+" (expr.Atom (path (path "a") "." "é"))) "<" (expr.Atom "\"s\"")) ";")"#,
    ),
    ("let([=[ ]] ]=],);", r#"(stmt.Call "let" "(" (expr.Atom "[=[ ]] ]=]") "," ")" ";")"#),
    (
        "if 1: if 2: f(); else g();",
        r#"(stmt.If "if" (expr.Atom "1") ":" (stmt.If "if" (expr.Atom "2") ":" (stmt.Call "f" "(" ")" ";") "else" (stmt.Call "g" "(" ")" ";")))"#,
    ),
    ("fn a, b, ... => ∅?", r#"(stmt.Lambda "fn" (names "a" "," "b") "," "..." "=>" "∅" "?")"#),
    (
        "fn a => { f(); }",
        r#"(stmt.Lambda "fn" (names "a") "=>" "{" (stmt.Call "f" "(" ")" ";") "}")"#,
    ),
    ("<1 2 | ! on>", r#"(stmt.Tuple "<" "1" "2" "|" "!" "on" ">")"#),
];

/// Inputs, and the column of the first error.
const ERRORS: [(&str, usize); 4] =
    [("let on = 1;", 5), ("f(1 < 2 < 3);", 9), ("f(1x);", 3), ("f(); /* /* */", 6)];

macro_rules! tests {
    ($($parser:ident: $test:ident),*) => {$(
        #[test]
        fn $test() {
            use $parser::ast::{Expr, Stmt, expr::SumOp};
            for (text, tree) in TREES {
                assert_eq!($parser::parse(text).unwrap().to_string(), format!("(program {tree})"));
            }
            for (text, column) in ERRORS {
                assert_eq!($parser::validate(text).unwrap_err().column(), column, "{text}");
                assert_eq!($parser::parse_recovering(text).1[0].column(), column, "{text}");
            }
            let tree = $parser::start::expr::parse("1 - 2").unwrap();
            let Expr::Sum(sum) = tree.ast() else { panic!("{tree}") };
            assert!(matches!(sum.op(), SumOp::Minus(_)) && sum.right().text() == "2");
            assert_eq!((sum.kind(), sum.op().kind()), ($parser::node::expr::SUM, $parser::token::MINUS));
            let tree = $parser::parse("let();").unwrap();
            let Some(Stmt::Call(call)) = tree.ast().stmt().next() else { panic!("{tree}") };
            assert_eq!(call.callee().kind(), $parser::token::NAME);
        }
    )*};
}

tests!(
    format1_rd: the_stored_descent_parser_works,
    format1_table: the_stored_table_parser_works,
    frozen_rd: the_stored_grammar_gives_descent,
    frozen_table: the_stored_grammar_gives_tables
);

macro_rules! label_tests {
    ($($parser:ident: $test:ident),*) => {$(
        #[test]
        fn $test() {
            use $parser::ast::{E, item::Choice};
            let text = r#"k: v = "n" "s" "t". ; @ a b ! ; @ a b ? ; [x, y, z] ; # a + b ^ c ^ d . ;
                # n = m ; % + - * p ! ; % + - p / q ? ; <<<<"#;
            let tree = $parser::parse(text).unwrap();
            let items: Vec<Choice> = tree.ast().item().map(|item| item.choice()).collect();
            let [
                Choice::Pair(pair), Choice::Swap(straight), Choice::Swap(swapped),
                Choice::List(list), Choice::Call(call), Choice::Call(named), Choice::Test(short),
                Choice::Test(long), last,
            ] = items[..] else { panic!("{tree}") };

            assert_eq!([pair.key().text(), pair.value().text()], ["k", "v"]);
            assert_eq!(pair.note().unwrap().text(), "\"n\"");
            assert_eq!(pair.tag().map(|tag| tag.text()).collect::<Vec<_>>(), ["\"s\"", "\"t\""]);
            assert_eq!([straight.first().text(), straight.second().text()], ["a", "b"]);
            assert_eq!([swapped.first().text(), swapped.second().text()], ["b", "a"]);

            let tail = list.names().tail().unwrap();
            assert_eq!(tail.head().unwrap().text(), "y");
            assert_eq!(tail.tail().unwrap().last().unwrap().text(), "z");

            let E::Sum(sum) = call.e() else { panic!("{tree}") };
            let E::Power(power) = sum.right() else { panic!("{tree}") };
            let operands = [sum.left().text(), power.base().text(), power.exponent().text()];
            assert_eq!(operands, ["a", "b", "c ^ d"]);
            assert_eq!([named.name().unwrap().text(), named.e().text()], ["n", "m"]);

            assert_eq!(short.short().unwrap().inner().text(), "- * p");
            assert_eq!(long.long().unwrap().wrap().text(), "+ - p / q");
            assert_eq!(last.text(), "<<<<");
            assert_eq!($parser::validate("@ a b <<<").unwrap_err().column(), 7);
        }
    )*};
}

label_tests!(
    format1_labels_rd: the_stored_descent_parser_has_its_labels,
    format1_labels_table: the_stored_table_parser_has_its_labels,
    frozen_labels_rd: the_stored_grammar_gives_descent_with_labels,
    frozen_labels_table: the_stored_grammar_gives_tables_with_labels
);
