//! `with_parser`, less the parser.

fn main() {
    let text = std::env::args().nth(1).unwrap_or_default();
    println!("{:?}", if text.is_empty() { Err(text) } else { Ok(text.len()) });
}
