//! JSON with ll1-gen in a build script.

ll1_runtime::include_parser!(mod json);

/// Builds the tree, and says whether there is one.
pub fn parse(text: &str) -> bool {
    json::parse(text).is_ok()
}
