//! Repairs for a token of several lines, such as a long string or a comment, that has lost one of its ends.
//!
//! No edit of tokens helps there, since the lexer takes text for code and code for text, often to the end
//! of the file. So these edits say where the token ends, and the text after that is lexed again.

use alloc::vec::Vec;

use super::contest::Contest;
use super::edit::{Draft, Removal};
use super::reader::{Place, Reader, Step};
use super::suspects::MAX_CLOSING;
use crate::Kind;
use crate::lexer::malformed::ends_without_opener;

/// How many of a token's lines are tried as its last.
const MAX_LINES: usize = 200;

/// The edit that has the next token end at `end`, and that puts a `kind` in its place if one can come.
fn ending_at(reader: &mut Reader<'_>, place: Place, end: usize, kind: Option<Kind>) -> Draft {
    let mut draft = Draft::removing(reader, place, Removal::Until(end));
    draft.edit.is_bold = true;
    kind.and_then(|kind| draft.insert(reader, kind)).unwrap_or(draft)
}

/// Enters the edits that end the token of `step` at one of its lines, in case it has lost its closer.
pub(super) fn cut_short(reader: &mut Reader<'_>, contest: &mut Contest, step: &Step) {
    let (Step { before, token, after }, text) = (*step, reader.job.text);
    if !after.was_lexed() {
        return;
    }
    let kind = if token.kind == Kind::UNKNOWN {
        reader.source.meant(token, after)
    } else {
        Some(token.kind)
    };
    let ends = text[token.span()].match_indices(['\n', '\r']).map(|(index, _)| token.start + index);
    for end in ends.filter(|&end| end > token.start && !text[..end].ends_with('\r')).take(MAX_LINES)
    {
        let draft = ending_at(reader, before, end, kind);
        contest.enter_closing(reader, &draft, MAX_CLOSING);
    }
}

/// The edits that take the text from the token of `step` on for the rest of a token that has lost its opener.
/// That token must reach past the offset of the `fault`, or it would not explain it.
pub(super) fn opened_late(
    reader: &mut Reader<'_>,
    contest: &mut Contest,
    step: &Step,
    fault: usize,
) -> Vec<Draft> {
    // Text that is read as code fails on nearly every line, and mostly more than once.
    let (input, lines_passed) = (reader.job.input(), contest.lines_passed(reader.job.text, 2));
    if lines_passed == 2 || !step.after.was_lexed() {
        return Vec::new();
    }
    contest.work += input.language.terminals.len() as u64;
    let draft = |(kind, end): (Kind, usize)| {
        let kind = input.language.modes.as_ref().map_or(kind, |tables| tables.role(kind).kind);
        let mut draft = ending_at(reader, step.before, end, Some(kind));
        draft.edit.is_bold = lines_passed > 0;
        draft
    };
    ends_without_opener(input, step.token.start, step.after.start_state)
        .into_iter()
        .filter(|&(_, end)| end > fault)
        .map(draft)
        .collect()
}
