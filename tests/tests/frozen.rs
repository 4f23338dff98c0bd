//! What users have stored keeps working: parsers of format 1, which are never regenerated, and
//! their grammar with the names that it gives.

#[path = "../frozen/format1_rd.rs"]
mod format1_rd;
#[path = "../frozen/format1_table.rs"]
mod format1_table;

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
