//! Formats the strings and the `key = value` lines of a TOML file.

use ll1_runtime::tooling::is_unsafe_to_print;

use crate::explain::tree::quoted;

/// `text` as a TOML string, in single quotes where that saves escapes.
pub(super) fn string(text: &str) -> String {
    let is_plain = !text.contains(|c| c == '\'' || is_unsafe_to_print(c));
    if is_plain && text.contains(['\\', '"']) { format!("'{text}'") } else { quoted(text) }
}

/// The line `key = value`. `key` is an identifier, so it needs quotes only if it is not ASCII.
pub(super) fn entry(key: &str, value: &str) -> String {
    format!("{} = {value}\n", if key.is_ascii() { key.into() } else { quoted(key) })
}
