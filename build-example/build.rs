//! Generates the calculator's parser.

fn main() -> Result<(), ll1_gen::Error> {
    ll1_gen::compile("grammars/expr.toml")
}
