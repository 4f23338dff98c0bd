//! Laying out the finished file. prettyplease does most of that, but spends lines freely.

use std::fmt::Write;

use proc_macro2::TokenStream;
use quote::quote;

use super::confusable;

/// The width of a line.
const WIDTH: usize = 100;

/// Checks and prints a file. Each item is hidden from rustfmt, so that formatting a crate does not
/// make a committed parser stale.
pub fn file(items: &[TokenStream], names_are_ascii: bool) -> syn::Result<String> {
    let tokens = quote!(#(#[rustfmt::skip] #items)*);
    let mut file: syn::File =
        syn::parse2(if names_are_ascii { tokens } else { confusable::respell(tokens) })?;
    for item in file.items.iter_mut().filter(|_| !names_are_ascii) {
        if let syn::Item::Mod(module) = item {
            module.attrs.push(syn::parse_quote!(#[allow(nonstandard_style, reason = "not every letter has both cases")]));
        }
    }
    Ok(tidied(&prettyplease::unparse(&file)))
}

/// Whether a line is one constant of a list, or a pair that ends in one.
fn is_list_item(text: &str) -> bool {
    let item = text.strip_suffix("),").filter(|_| text.starts_with("(\""));
    let item = item.and_then(|own| own.rsplit(' ').next()).or(text.strip_suffix(','));
    item.is_some_and(|own| own.starts_with("token::") && !own.contains([' ', '(']))
}

/// Fills the lines of lists, puts a short item on one line, and sets a blank line after one that ends in
/// a brace. No string in `printed` runs over a line end.
fn tidied(printed: &str) -> String {
    let (mut out, mut previous) = (String::with_capacity(printed.len()), "");
    let (lines, mut at): (Vec<&str>, _) = (printed.lines().collect(), 0);
    let mut length = 0;
    while let Some(&line) = lines.get(at) {
        let text = line.trim_start();
        let starts = |text: &str, starts: &[&str]| starts.iter().any(|own| text.starts_with(own));
        let is_complete = previous == "}" || previous.starts_with("use ");
        let goes_on = text.starts_with("| ") || (is_list_item(text) && is_list_item(previous));
        if goes_on && length + 1 + text.len() <= WIDTH {
            out.pop();
            out.extend([" ", text, "\n"]);
            (previous, length, at) = (text, length + 1 + text.len(), at + 1);
            continue;
        } else if line == "#[rustfmt::skip]"
            || (is_complete && starts(text, &["///", "#[", "impl", "fn ", "pub "]))
        {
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

/// The module `numbers`, which holds a parser's long arrays. It does not go through syn, where they would
/// take most of the time.
#[derive(Default)]
pub struct Numbers(String);

impl Numbers {
    /// Adds a static, and gives a reference to it.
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
        format!(
            "\n#[rustfmt::skip]\n/// The arrays of `tables`.\n\
             #[allow(clippy::unreadable_literal, reason = \"these numbers are not for reading\")]\n\
             mod numbers {{\n{}}}\n",
            self.0
        )
    }
}
