//! What users have stored keeps working: parsers of format 2, which are never regenerated, and their
//! grammars with the names that they give.

#[path = "../frozen/format2_plain.rs"]
mod format2_plain;
#[path = "../frozen/format2_state_rd.rs"]
mod format2_state_rd;
#[path = "../frozen/format2_state_table.rs"]
mod format2_state_table;
#[path = "../frozen/format2_wide_rd.rs"]
mod format2_wide_rd;
#[path = "../frozen/format2_wide_table.rs"]
mod format2_wide_table;

use ll1_runtime::Options;

ll1_runtime::include_parser!(mod frozen_state_rd);
ll1_runtime::include_parser!(mod frozen_state_table);
ll1_runtime::include_parser!(mod frozen_wide_rd);
ll1_runtime::include_parser!(mod frozen_wide_table);

#[test]
fn the_stored_parser_with_no_state_and_no_choices_works() {
    let tree = format2_plain::parse("[x, y, z] ; <<<<").unwrap();
    assert_eq!(
        tree.ast().item().map(|item| item.text()).collect::<Vec<_>>(),
        ["[x, y, z]", "<<<<"]
    );
    assert_eq!(format2_plain::validate("@ a b <<<").unwrap_err().column(), 7);
}

const STATE_TREES: [(&str, &str); 4] = [
    (
        "if a >> 1.:\n  b<c<d>> `e f`\n% note\n",
        r#"(stmt.If "if" (expr.Shift (expr.Word "a") ">>" (expr.Number "1.")) ":" NEWLINE INDENT (stmt.Declare (type "b" "<" (type "c" "<" (type "d") ">") ">") "`e f`" NEWLINE) DEDENT)"#,
    ),
    (
        "(g, H) = \"x ${ {1} } y\" \\\n  / 2°c",
        r#"(stmt.Assign (target "(" (target "g") "," (target "H") ")") "=" (expr.Divide (expr.String "\"" "x" "${" (expr.Block "{" (expr.Number "1") "}") "}" "y" "\"") "/" (expr.Number "2" "°c")) NEWLINE)"#,
    ),
    (
        "if = /re/ / x /y/ z (* a (* b *) *)\n[1..,\n A,]",
        r#"(stmt.Assign (target "if") "=" (expr.Divide (expr.Divide (expr.Divide (expr.Word "/re/") "/" (expr.Word "x")) "/" (expr.Word "y")) "/" (expr.Word "z")) NEWLINE) (stmt.Value (expr.List (list "[" (expr.Range (expr.Number "1") "..") "," (expr.Word "A") "," "]")) NEWLINE)"#,
    ),
    (
        "@@END\n a\n END\n#raw (* $\n",
        r##"(stmt.Value (expr.Word "@@END\n a\n END") NEWLINE) (stmt.Raw "#raw" "(*" "$" NEWLINE)"##,
    ),
];

/// Inputs, and the column of the first error.
const STATE_ERRORS: [(&str, usize); 3] = [("if a:\n  b\n c", 2), ("a = \"b", 5), ("a >> > b", 6)];

macro_rules! state_tests {
    ($($parser:ident: $test:ident),*) => {$(
        #[test]
        fn $test() {
            use $parser::{Fold, ast::Stmt, fold::ExprMaybeEither as Either, token};
            for (text, tree) in STATE_TREES {
                let parsed = $parser::parse(text).unwrap();
                assert_eq!(parsed.to_string(), format!("(file {tree})"));
                assert!(parsed.lexemes().eq($parser::lexemes(text)));
            }
            for (text, column) in STATE_ERRORS {
                assert_eq!($parser::validate(text).unwrap_err().column(), column, "{text}");
                assert_eq!($parser::parse_recovering(text).1[0].column(), column, "{text}");
            }
            assert_eq!($parser::expected_at("(a) = 1 ", 8)[..2], ["UNIT", "NEWLINE"]);
            let tokens = || [(token::OUTSIDE, 0..1), (token::NEWLINE, 1..1)];
            let tree = $parser::parse_tokens("x", tokens()).unwrap();
            assert!(matches!(tree.ast().stmt().next(), Some(Stmt::Value(_))));
            assert_eq!($parser::parse_tokens_recovering("x", tokens().into_iter().take(1)).1.len(), 1);

            /// Counts the numbers in a statement.
            struct Numbers;
            ll1_runtime::fold!(impl $parser::Fold for Numbers {
                type Error = ();
                type Stmt, Expr = usize;
                fn stmt_if(n) = n.expr + n.stmt.iter().sum::<usize>();
                fn stmt_declare(_) = 0;
                fn stmt_assign(n) = n.expr;
                fn stmt_raw(_) = 0;
                fn stmt_value(n) = n.expr;
                fn expr_compare(n) = n.left + n.right;
                fn expr_shift(n) = n.left + n.right;
                fn expr_divide(n) = n.left + n.right;
                fn expr_range(n) = n.expr;
                fn expr_tuple(n) = n.expr.iter().sum();
                fn expr_block(n) = n.expr;
                fn expr_list(_) = 0;
                fn expr_string(n) = n.expr.iter().sum();
                fn expr_number(_) = 1;
                fn expr_word(_) = 0;
                fn expr_maybe(n) = if let Either::Expr(count) = n.either { count } else { 0 };
            });
            let tree = $parser::parse("if (1, x, ?2!, ?;!, [0]):\n  a = 3 / 4 < 5\n").unwrap();
            assert_eq!(Numbers.fold(tree.ast().stmt().next().unwrap()), Ok(5));
        }
    )*};
}

state_tests!(
    format2_state_rd: the_stored_descent_parser_has_its_state,
    format2_state_table: the_stored_table_parser_has_its_state,
    frozen_state_rd: the_stored_grammar_gives_descent_with_state,
    frozen_state_table: the_stored_grammar_gives_tables_with_state
);

const WIDE_TREE: (&str, &str) = (
    "(bb, x) = (MZ, Extraordinary); - ba mz; @ . . . : ; @ . , ; # [[]];",
    r##"(file (stmt (target "(" (target "bb") "," (target "x") ")") "=" (value "(" (value "MZ") "," (value "Extraordinary") ")") ";") (form "-" "ba" "mz" ";") (stmt "@" (marked "." "." "." ":") ";") (stmt "@" (marked "." ",") ";") (stmt "#" (nested "[" (nested "[" "]") "]") ";"))"##,
);

macro_rules! wide_tests {
    ($($parser:ident: $test:ident),*) => {$(
        #[test]
        fn $test() {
            use $parser::token::{KW_EXTRAORDINARY, KW_MZ, NAME};
            // With no stack to use, descent hands every recursive rule over.
            for options in [Options::new(), Options::new().max_stack(0)] {
                assert_eq!($parser::parse_with(WIDE_TREE.0, &options).unwrap().to_string(), WIDE_TREE.1);
            }
            let tree = $parser::parse("mZ; extraordinarY; extraordinarz; mz = x;").unwrap();
            let kinds: Vec<_> = tree.root().tokens().step_by(2).map(|token| token.kind()).collect();
            assert_eq!(kinds, [KW_MZ, KW_EXTRAORDINARY, NAME, NAME, NAME]);
            for (text, column) in [("- bb x;", 3), ("(a, (b)) c;", 10), ("a; $", 4)] {
                assert_eq!($parser::validate(text).unwrap_err().column(), column, "{text}");
                assert_eq!($parser::parse_recovering(text).1[0].column(), column, "{text}");
            }
        }
    )*};
}

wide_tests!(
    format2_wide_rd: the_stored_descent_parser_makes_its_choices,
    format2_wide_table: the_stored_table_parser_makes_its_choices,
    frozen_wide_rd: the_stored_grammar_gives_descent_with_choices,
    frozen_wide_table: the_stored_grammar_gives_tables_with_choices
);
