//! JSON with a committed parser.

#[path = "../../../../../grammars/generated/json.rs"]
mod json;

/// Builds the tree, and gives its number of entries or its error.
pub fn parse(text: &str) -> Result<usize, String> {
    json::parse(text).map(|tree| tree.root().postorder().len()).map_err(|error| error.to_string())
}
