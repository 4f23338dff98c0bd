//! JSON with pest.

use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "json.pest"]
struct Json;

/// Builds the pairs, and says whether there are any.
pub fn parse(text: &str) -> bool {
    std::hint::black_box(Json::parse(Rule::file, text)).is_ok()
}
