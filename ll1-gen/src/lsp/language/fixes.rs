//! Quick fixes for syntax errors. A recovered tree and one of its errors go in. If recovery put tokens in
//! for that error, and their text is known, the edit that types them comes out.

use std::ops::Range;

use ll1_runtime::tooling::index;
use ll1_runtime::{Error, Node, Tree};

use crate::base::words;
use crate::grammar::Grammar;

/// An edit of the text, with the words that an editor shows for it.
pub(super) struct Fix {
    pub(super) title: String,
    pub(super) range: Range<usize>,
    pub(super) text: String,
}

/// What recovery did at one place.
pub(super) struct Repair<'t> {
    /// The text that it left out, which may be none.
    removed: Range<usize>,
    missing: Vec<Node<'t>>,
}

/// The repairs in a tree, in order.
pub(super) fn repairs<'t>(tree: &'t Tree<'_>) -> Vec<Repair<'t>> {
    let (mut all, mut is_open) = (Vec::<Repair<'t>>::new(), false);
    for node in tree.root().postorder() {
        if node.is_error() || (node.is_missing() && !is_open) {
            all.push(Repair { removed: node.span(), missing: Vec::new() });
        }
        match all.last_mut() {
            Some(last) if node.is_missing() => last.missing.push(node),
            _ if node.is_token() => is_open = false,
            _ => {}
        }
        is_open |= node.is_error() || node.is_missing();
    }
    all
}

/// The white space at the start of the line that has `offset`, and where that line starts.
fn indentation(text: &str, offset: usize) -> (&str, usize) {
    let start = text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let line = &text[start..];
    (&line[..line.len() - line.trim_start_matches([' ', '\t']).len()], start)
}

impl Repair<'_> {
    /// How far it is from an error, in bytes.
    pub(super) fn distance(&self, error: &Error) -> usize {
        let (ours, theirs) = (&self.removed, error.span());
        ours.start.saturating_sub(theirs.end).max(theirs.start.saturating_sub(ours.end))
    }

    /// The ways to type the missing tokens, the best first. There are none if one of them is no literal,
    /// such as a name.
    pub(super) fn fixes(&self, grammar: &Grammar, text: &str, error: &Error) -> Vec<Fix> {
        let literal = |token: &Node<'_>| grammar.tokens[index(token.kind())].literal();
        let literals: Option<Vec<&str>> = self.missing.iter().map(literal).collect();
        let Some(literals) = literals.filter(|all| !all.is_empty()) else { return Vec::new() };
        let (range, typed) = (self.removed.clone(), spaced("", &literals, ""));
        let title = match &text[range.clone()] {
            "" => format!("Insert {}", words::literal(&typed)),
            removed => {
                format!("Replace {} with {}", words::literal(removed), words::literal(&typed))
            }
        };
        let own_line = self.on_own_line(text, error, &typed);
        let in_place = (range.clone(), spaced(&text[..range.start], &literals, &text[range.end..]));
        let edits = own_line.into_iter().chain([in_place]);
        edits.map(|(range, text)| Fix { title: title.clone(), range, text }).collect()
    }

    /// The edit that puts a closer on a new line under its opener, if it ends a block of indented lines.
    fn on_own_line(
        &self,
        text: &str,
        error: &Error,
        closer: &str,
    ) -> Option<(Range<usize>, String)> {
        let opened =
            error.opened().filter(|_| self.missing.len() == 1 && self.removed.is_empty())?;
        let [(outer, opener_line), (inner, line)] =
            [opened.start, self.removed.start].map(|at| indentation(text, at));
        let end = text[line..].find(['\n', '\r']).map_or(text.len(), |length| line + length);
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        (opener_line < line && outer.len() < inner.len())
            .then(|| (end..end, format!("{line_end}{outer}{closer}")))
    }
}

/// `literals` as one text, with a space wherever a word would touch another word or what is around it.
fn spaced(before: &str, literals: &[&str], after: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut typed, mut last) = (String::new(), before);
    for literal in literals {
        if literal.starts_with(is_word) && last.ends_with(|c: char| !c.is_whitespace()) {
            typed.push(' ');
        }
        (typed, last) = (typed + literal, literal);
    }
    if last.ends_with(is_word) && after.starts_with(is_word) { typed + " " } else { typed }
}
