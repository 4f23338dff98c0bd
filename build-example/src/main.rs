//! A calculator: `cargo run -p build-example -- '2 * (3 + 4)'`.

use std::num::ParseFloatError;
use std::process::ExitCode;

ll1_runtime::include_parser!(mod expr);

use expr::Fold;

const SAMPLE: &str = "8 - 3 - 2 * (1 + 0.5)";

struct Calculator;

// `expr.Term`, `term.Factor` and `factor.Group` only pass a child on, so they need no method.
ll1_runtime::fold!(impl expr::Fold for Calculator {
    type Error = ParseFloatError;
    type Expr, Term, Factor = f64;
    fn expr_sum(n) = if n.op.text() == "+" { n.left + n.right } else { n.left - n.right };
    fn term_product(n) = if n.op.text() == "*" { n.left * n.right } else { n.left / n.right };
    fn factor_number(n) = n.number.text().parse()?;
    fn factor_negate(n) = -n.factor;
});

fn calculate(text: &str) -> Result<f64, Box<dyn std::error::Error>> {
    Ok(Calculator.fold(expr::parse(text)?.ast())?)
}

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    let text = if arguments.is_empty() { SAMPLE.into() } else { arguments.join(" ") };
    match calculate(&text) {
        Ok(value) if arguments.is_empty() => println!("{text} = {value}"),
        Ok(value) => println!("{value}"),
        Err(error) => {
            eprintln!("error: {error:#}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

#[test]
fn operators_group_to_the_left() {
    assert_eq!(calculate(SAMPLE).unwrap(), 2.0);
    assert_eq!(calculate("8 / 4 / --2").unwrap(), 1.0);
}

#[test]
fn a_million_terms_fit_a_small_stack() {
    let sum = || calculate(&("1+".repeat(999_999) + "1")).ok();
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(sum).unwrap();
    assert_eq!(thread.join().unwrap(), Some(1e6));
}
