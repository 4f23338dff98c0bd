//! Formats the finished file. The generated items go in as tokens, and source text comes out.
//!
//! prettyplease does most of the work, but it uses many lines, so its output is compacted
//! afterwards:
//!
//! ```text
//! before:  token::A,          after:  token::A, token::B,
//!          token::B,
//! ```
//!
//! Long arrays of numbers bypass prettyplease: see [`Numbers`].

use std::fmt::Write;

use proc_macro2::TokenStream;
use quote::quote;

use super::confusable;

/// The longest line that is made by joining or filling.
const WIDTH: usize = 100;

/// The call of the runtime's macro for the rarer entry points, and the comment above it.
const MORE: (&str, [&str; 2]) = (
    "rt::more_entry_points!",
    [
        "// `expected_at`; `parse_tokens` and `parse_tokens_recovering`, which take your own tokens; and",
        "// for each way to parse, a `..._with` that takes `Options`.",
    ],
);

/// Checks that `items` are valid Rust, and prints them.
pub fn file(items: TokenStream, names_are_ascii: bool) -> syn::Result<String> {
    let file: syn::File =
        syn::parse2(if names_are_ascii { items } else { confusable::respell(items) })?;
    Ok(compacted(&prettyplease::unparse(&file)))
}

/// Whether a line is a list item of the form `token::IF,` or `("if", token::IF),`.
fn is_list_item(text: &str) -> bool {
    let item = text.strip_suffix("),").filter(|_| text.starts_with("(\""));
    let item = item.and_then(|pair| pair.rsplit(' ').next()).or(text.strip_suffix(','));
    item.is_some_and(|constant| constant.starts_with("token::") && !constant.contains([' ', '(']))
}

/// Adjusts the line breaks of prettyplease's output in three ways:
///
/// - Lines of token constants, and the `|` alternatives of a pattern, are joined up to [`WIDTH`].
/// - A public function or struct whose body is a single line is put on one line, if it fits.
/// - A blank line is put before an item that follows a `}`, a `use` or another top-level item.
/// - The macro that adds more entry points gets a comment that names them.
///
/// Working line by line is safe because no string literal in `printed` spans lines.
fn compacted(printed: &str) -> String {
    let (mut out, mut previous) = (String::with_capacity(printed.len()), "");
    let (lines, mut at): (Vec<&str>, _) = (printed.lines().collect(), 0);
    let mut length = 0;
    while let Some(&line) = lines.get(at) {
        let text = line.trim_start();
        let starts =
            |text: &str, starts: &[&str]| starts.iter().any(|start| text.starts_with(start));
        let follows_item = previous == "}"
            || starts(previous, &["use ", "pub use ", "pub type Tree", "rt::enum_view!", MORE.0]);
        let continues_list =
            text.starts_with("| ") || (is_list_item(text) && is_list_item(previous));
        if continues_list && length + 1 + text.len() <= WIDTH {
            out.pop();
            out.extend([" ", text, "\n"]);
            (previous, length, at) = (text, length + 1 + text.len(), at + 1);
            continue;
        } else if text.starts_with(MORE.0) {
            let indent = &line[..line.len() - text.len()];
            out.push('\n');
            MORE.1.iter().for_each(|comment| out.extend([indent, comment, "\n"]));
        } else if follows_item && starts(text, &["///", "#[", "impl", "fn ", "pub "]) {
            out.push('\n');
        }
        if let [_, body, end, ..] = lines[at..]
            && text.ends_with('{')
            && starts(text, &["pub fn ", "pub struct "])
            && end.trim_start() == "}"
            && line.len() + body.trim_start().len() + 3 <= WIDTH
        {
            out.extend([line, " ", body.trim_start().trim_end_matches(','), " }\n"]);
            (previous, at) = ("}", at + 3);
            continue;
        }
        out.extend([line, "\n"]);
        (previous, length, at) = (text, line.len(), at + 1);
    }
    out
}

/// The generated module `numbers`, which holds a parser's long arrays. It is written directly as
/// text, because passing the arrays through syn would take most of the generator's time.
#[derive(Default)]
pub struct Numbers(String);

impl Numbers {
    /// Adds a static array, and returns an expression that borrows it. An empty array needs no
    /// static.
    pub fn add<T: Copy + Into<u32>>(&mut self, name: &str, values: &[T]) -> TokenStream {
        if values.is_empty() {
            return quote!(&[]);
        }
        let (out, item) = (&mut self.0, std::any::type_name::<T>());
        let _ = write!(out, "    pub static {name}: [{item}; {}] = [", values.len());
        let mut end = 0;
        for &value in values {
            let value: u32 = value.into();
            if out.len() + value.checked_ilog10().unwrap_or(0) as usize + 3 > end {
                end = out.len() + 1 + WIDTH;
                out.push_str("\n       ");
            }
            let _ = write!(out, " {value},");
        }
        out.push_str("\n    ];\n");
        let name = quote::format_ident!("{name}");
        quote!(&numbers::#name)
    }

    /// The text of the module.
    pub fn module(&self) -> String {
        format!("\n/// The arrays of `tables`.\nmod numbers {{\n{}}}\n", self.0)
    }
}
