//! Translates predicates. Rules go in, and come out with each predicate replaced by a test of ours, or
//! left out with a comment that names the form which most likely replaces it.
//!
//! ```text
//! DIV : '/' {_input.LA(1) != '*'}? ;       DIV  = '/(?![*])'
//! call : {_input.LA(2) != DOT}? ID ;       call = "!(. DOT) ID"
//! ```

mod code;
mod in_lexer;
mod in_parser;
mod words;

use heck::ToSnakeCase;

pub(super) use self::in_lexer::translate as in_lexer;
pub(super) use self::in_parser::translate as in_parser;
use super::model::{Comments, Name};
use crate::base::diagnostic::Diagnostics;

/// Words that a predicate's code may have, and what then most likely replaces the predicate. The
/// first entry with a word of the code counts, and the last has no words.
type Advice = &'static [(&'static str, &'static str)];

/// Says that `predicate` is left out, and what to write instead.
fn leave_out(
    predicate: &Name,
    advice: Advice,
    comments: &mut Comments,
    diagnostics: &mut Diagnostics,
) {
    let code = format!("_{}_", predicate.text.replace('"', " quoted ").to_snake_case());
    let fits = |words: &str| {
        words.is_empty() || words.split(' ').any(|word| code.contains(&format!("_{word}_")))
    };
    let form = advice.iter().find(|(words, _)| fits(words)).map_or("", |(_, form)| form);
    let text = ("this predicate is left out", ": it is taken to hold");
    comments.warn_of_change(text, predicate.span, diagnostics);
    comments.quote(&format!("{}?", predicate.text));
    comments.above.push(format!("Most likely, {form}."));
}

/// Says that `predicate` has been translated.
fn note_translation(predicate: &Name, comments: &mut Comments) {
    comments.above.push("Import: this predicate is translated.".into());
    comments.quote(&format!("{}?", predicate.text));
}
