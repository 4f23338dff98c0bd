//! A program with a JSON parser, to weigh against `without_parser`.

fn main() {
    let text = std::env::args().nth(1).unwrap_or_default();
    println!("{:?}", json_committed::parse(&text));
}
