//! Reads a literal or a set of characters. Its node goes in, and an [`Expr`] without escapes comes out.

use ll1_runtime::Node;

use super::Reader;
use super::antlr::ast;
use crate::base::diagnostic::Diagnostic;
use crate::import::model::{Expr, Name};

/// The properties that ANTLR has besides Unicode's, each with the inside of an equal character
/// class.
const ANTLR_PROPERTIES: [(&str, &str); 5] = [
    ("EmojiPresentation=EmojiDefault", r"\p{Emoji_Presentation}"),
    ("EmojiPresentation=TextDefault", r"\p{Emoji}--\p{Emoji_Presentation}"),
    ("EmojiPresentation=Text", r"\P{Emoji}"),
    ("EmojiRK", r"\p{Regional_Indicator}*#0-9©®™〰〽"),
    ("EmojiNRK", r"\p{Emoji}--\p{Regional_Indicator}*#0-9©®™〰〽"),
];

impl Reader<'_> {
    /// Reports an error, and returns a placeholder so that reading can go on.
    fn fail(&mut self, title: &str, node: Node<'_>) -> Expr {
        self.diagnostics.push(Diagnostic::error(title).at(self.span(node)));
        Expr::Any
    }

    pub(super) fn literal(&mut self, literal: ast::atom::Literal<'_>) -> Expr {
        let points = |node: Node<'_>| {
            let (mut rest, mut points) = (&node.text()[1..node.text().len() - 1], Vec::new());
            while !rest.is_empty() {
                points.push(code_point(&mut rest)?);
            }
            Some(points)
        };
        match (points(literal.first()).as_deref(), literal.last().map(points)) {
            (Some([]), _) => self.fail("a literal cannot be empty", *literal),
            (Some(points), None) => {
                let units = |&point: &u32| {
                    char::from_u32(point)
                        .map_or(vec![point as u16], |c| c.encode_utf16(&mut [0; 2]).to_vec())
                };
                // Two escapes may form a surrogate pair. A lone surrogate is in no text, so a
                // literal that has one becomes the empty set.
                let text = String::from_utf16(&points.iter().flat_map(units).collect::<Vec<u16>>());
                text.map_or(Expr::Set(Vec::new(), Vec::new()), |text| {
                    Expr::Literal(Name { text, span: self.span(*literal) })
                })
            }
            (Some(&[low]), Some(Some(high))) if high.len() == 1 && low <= high[0] => {
                Expr::Set(vec![(low, high[0])], Vec::new())
            }
            (Some(_), Some(Some(_))) => {
                self.fail("a range goes from one character up to another", *literal)
            }
            _ => self.fail("this literal has an invalid escape", *literal),
        }
    }

    pub(super) fn set(&mut self, node: Node<'_>) -> Expr {
        let (mut rest, mut ranges, mut properties) =
            (&node.text()[1..node.text().len() - 1], Vec::new(), Vec::new());
        while !rest.is_empty() {
            if let Some(end) =
                rest.find('}').filter(|_| rest.starts_with("\\p{") || rest.starts_with("\\P{"))
            {
                let property = &rest[..=end];
                let special = ANTLR_PROPERTIES
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(&rest[3..end]));
                let spelled = special.map_or(property.into(), |(_, class)| {
                    format!("[{}{class}]", if rest.starts_with("\\P") { "^" } else { "" })
                });
                match regex_syntax::parse(&spelled) {
                    Ok(_) => properties.push(spelled),
                    Err(_) => self.notes.warn_of_change(
                        (
                            &format!("the unknown property `{property}` is left out"),
                            ": its characters are not in this set",
                        ),
                        self.span(node),
                        self.diagnostics,
                    ),
                }
                rest = &rest[end + 1..];
                continue;
            }
            let low = code_point(&mut rest);
            let high = match rest.strip_prefix('-').filter(|after| !after.is_empty()) {
                Some(after) => {
                    rest = after;
                    code_point(&mut rest)
                }
                None => low,
            };
            match low.zip(high) {
                Some((low, high)) if low <= high => ranges.push((low, high)),
                Some(_) => return self.fail("this set has a range that runs backwards", node),
                None => return self.fail("this set has an invalid escape", node),
            }
        }
        Expr::Set(ranges, properties)
    }
}

/// Takes one character or escape from the front of `rest`. Returns `None` if the escape is invalid.
fn code_point(rest: &mut &str) -> Option<u32> {
    let mut characters = rest.chars();
    let first = characters.next()?;
    let c = match (first == '\\').then(|| characters.next()).flatten() {
        None => first,
        Some('u') => {
            let after = characters.as_str();
            let digits;
            (digits, *rest) = after
                .strip_prefix('{')
                .map_or(after.split_at_checked(4), |inside| inside.split_once('}'))?;
            return u32::from_str_radix(digits, 16).ok().filter(|&point| point <= char::MAX.into());
        }
        Some(c) => "nrtbf".find(c).map_or(c, |at| char::from(b"\n\r\t\x08\x0C"[at])),
    };
    *rest = characters.as_str();
    Some(c.into())
}
