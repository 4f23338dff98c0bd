//! A calculator: `cargo run -p build-example -- '2 * (3 + 4)'`.

use std::process::ExitCode;

ll1_runtime::include_parser!(mod expr);

use expr::ast::{Expr, Factor, Term, expr::SumOp, term::ProductOp};

const SAMPLE: &str = "8 - 3 - 2 * (1 + 0.5)";

// A left-recursive rule nests as deeply as the input is long. So these functions go down the left
// side in a loop, and recurse only for brackets, whose depth the parser limits.

fn sum(mut expr: Expr<'_>) -> f64 {
    let mut steps = Vec::new();
    let first = loop {
        match expr {
            Expr::Term(only) => break product(only.term()),
            Expr::Sum(step) => {
                steps.push(step);
                expr = step.left();
            }
        }
    };
    steps.iter().rfold(first, |left, step| match step.op() {
        SumOp::Plus(_) => left + product(step.right()),
        SumOp::Minus(_) => left - product(step.right()),
    })
}

fn product(mut term: Term<'_>) -> f64 {
    let mut steps = Vec::new();
    let first = loop {
        match term {
            Term::Factor(only) => break value(only.factor()),
            Term::Product(step) => {
                steps.push(step);
                term = step.left();
            }
        }
    };
    steps.iter().rfold(first, |left, step| match step.op() {
        ProductOp::Star(_) => left * value(step.right()),
        ProductOp::Slash(_) => left / value(step.right()),
    })
}

fn value(mut factor: Factor<'_>) -> f64 {
    let mut sign = 1.0;
    loop {
        match factor {
            Factor::Number(number) => return sign * number.text().parse().unwrap_or(f64::NAN),
            Factor::Group(group) => return sign * sum(group.expr()),
            Factor::Negate(negate) => (sign, factor) = (-sign, negate.factor()),
        }
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    let text = if arguments.is_empty() { SAMPLE.into() } else { arguments.join(" ") };
    match expr::parse(&text) {
        Ok(tree) if arguments.is_empty() => println!("{text} = {}\n{tree}", sum(tree.ast())),
        Ok(tree) => println!("{}", sum(tree.ast())),
        Err(error) => {
            eprintln!("error: {error:#}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[test]
fn operators_group_to_the_left() {
    let evaluate = |text| sum(expr::parse(text).unwrap().ast());
    assert_eq!(evaluate(SAMPLE), 2.0);
    assert_eq!(evaluate("8 / 4 / --2"), 1.0);
    assert_eq!(sum(expr::parse(&("1+".repeat(100_000) + "1")).unwrap().ast()), 100_001.0);
}
