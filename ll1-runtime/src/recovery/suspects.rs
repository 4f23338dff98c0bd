//! Finding the places before a fault at which the lines suggest that the mistake was made.
//!
//! The parser often notices a mistake late. A half-typed statement runs on into the next line, and a
//! missing `}` may show only at the end of the file. So the tokens before the fault are read again, back to
//! the first [misfit](super::nesting) that nothing has explained.

use alloc::vec::Vec;

use super::contest::Contest;
use super::detector::{Detector, Fault};
use super::edit::Draft;
use super::nesting::{Misfit, indentation};
use super::reader::{Place, Reader, Step};

/// How far before a fault, in bytes, the ends of lines are looked at in any case.
const NEARBY: usize = 1000;
/// How many of the last line ends before a fault are suspected.
const LINE_ENDS: usize = 2;
/// How many places are suspected of lacking an opener.
const BLOCK_STARTS: usize = 2;
/// How many tokens of the shortest completion are put in at the end of a line.
pub(super) const MAX_CLOSING: usize = 8;

/// The places at which something may be missing, the likeliest first.
#[derive(Default)]
pub(super) struct Suspects {
    /// The ends of the last lines before the fault.
    pub(super) line_ends: Vec<Place>,
    /// The places before a line that is indented although no bracket has just been opened.
    pub(super) block_starts: Vec<Place>,
    /// The first token of the fault's line.
    pub(super) line_start: Option<Step>,
    /// The last token before the fault that has several lines.
    pub(super) long_token: Option<Step>,
}

/// A line that is indented deeper than the one before it, and that no later line has left yet.
struct Indent {
    /// The indentation of the line before, and that of the line itself.
    from: u32,
    to: u32,
    /// The place before the line.
    place: Place,
    /// Whether the line before has left a bracket open, and no later line lies between the two indentations.
    is_explained: bool,
}

impl Indent {
    fn unexplained(&self) -> Option<Place> {
        (!self.is_explained).then_some(self.place)
    }
}

/// The pass over the tokens before a fault.
#[derive(Default)]
struct Search {
    found: Suspects,
    indents: Vec<Indent>,
    /// The start and the indentation of the current line.
    line: Option<(usize, u32)>,
    /// The place after the last token that has text.
    after_text: Option<Place>,
}

impl Suspects {
    /// Finds them. On the way, it enters the edits that close a bracket, or leave out a closer, at a misfit,
    /// until the contest has taken `max_work`.
    pub(super) fn find(
        detector: &mut Detector<'_>,
        fault: &Fault,
        contest: &mut Contest,
        max_work: u64,
    ) -> Self {
        let (before, mut search) = (fault.found().before, Search::default());
        let suspect = before.nesting.suspect().unwrap_or(usize::MAX);
        let from = before.offset.min(suspect).saturating_sub(NEARBY);
        detector.look_back(fault, from, &mut |reader, step| {
            contest.work += 1;
            let is_fault = step.before.count == before.count;
            let is_suspect = step.token.start >= suspect && contest.work < max_work;
            search.pass(reader, contest, step, is_fault || is_suspect);
        });
        let Search { mut found, indents, .. } = search;
        found.block_starts.extend(indents.iter().rev().filter_map(Indent::unexplained));
        found.block_starts.truncate(BLOCK_STARTS);
        found.line_ends.reverse();
        found
    }
}

impl Search {
    fn pass(
        &mut self,
        reader: &mut Reader<'_>,
        contest: &mut Contest,
        step: &Step,
        is_suspect: bool,
    ) {
        let Step { before, token, after } = step;
        let line_end = *self.after_text.get_or_insert(*before);
        let is_indent =
            reader.job.language.terminal(token.kind).is_some_and(|it| it.is_indentation);
        if is_indent
            && let Some(indentation) = indentation(reader.job.text, before.offset..after.offset)
        {
            // With layout, a block starts between the NEWLINE and the INDENT.
            self.enter_line(reader, *before, after.offset, indentation);
        }
        if !token.has_text() {
            return;
        }
        self.after_text = None;
        if reader.job.text[token.span()].trim_end().contains(['\n', '\r']) {
            self.found.long_token = Some(*step);
        }
        let Some(indentation) = indentation(reader.job.text, before.offset..token.start) else {
            return;
        };
        if self.found.line_ends.len() == LINE_ENDS {
            self.found.line_ends.remove(0);
        }
        self.found.line_ends.push(line_end);
        self.found.line_start = Some(*step);
        if let Some(indent) = self.indents.iter_mut().rfind(|indent| indent.from < indentation) {
            indent.is_explained &= indent.to <= indentation;
        }
        let misfit = before.nesting.misfit(reader.job.language.plain(token.kind), indentation);
        if let Some(misfit) = misfit.filter(|_| is_suspect) {
            if misfit == Misfit::TooShallow {
                contest.enter_closing(reader, &Draft::at(line_end), MAX_CLOSING);
            } else {
                Draft::at(*before).remove(reader).inspect(|draft| _ = contest.enter(reader, draft));
                let left = self.indents.iter().filter(|indent| indent.from <= indentation);
                self.found.block_starts.extend(left.filter_map(Indent::unexplained).next_back());
            }
        }
        self.enter_line(reader, *before, token.start, indentation);
    }

    fn enter_line(&mut self, reader: &Reader<'_>, before: Place, start: usize, indentation: u32) {
        while self.indents.pop_if(|indent| indent.from >= indentation).is_some() {}
        if let Some((last_start, from)) = self.line.replace((start, indentation))
            && from < indentation
        {
            let opened = before.nesting.opened(&reader.openers);
            let is_explained = opened.is_some_and(|(_, span)| span.start >= last_start);
            self.indents.push(Indent { from, to: indentation, place: before, is_explained });
        }
    }
}
