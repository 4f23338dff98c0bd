//! Completion for editors: a text and an offset go in, and the tokens that could come there come out.
//!
//! The tokens before the offset are parsed with a token after them that nothing takes, and the
//! answer is that error's expected set. If those tokens have an error of their own, the tokens that
//! recovery made of them stand in, all but the last few.

use alloc::{string::String, vec::Vec};

use super::run::Engine;
use crate::job::Job;
use crate::recovery;
use crate::tables::{Input, Language};
use crate::tokens::Supplied;
use crate::{Error, ErrorKind, Kind, Lexeme, Lexemes, Node, Tree};

/// How many tokens just before the offset are kept as they were typed, if that can be. Recovery
/// would change them to suit the text after the offset, which may be half-written.
const KEPT_AS_TYPED: usize = 3;

/// A token before the offset.
#[derive(Clone, Copy)]
struct Typed {
    kind: Kind,
    start: usize,
    end: usize,
}

/// The tokens that could come at `offset`. `lexemes` lexes a text, and `recover` gives its tree.
pub(crate) fn expected_at<'a, 'e, R>(
    engine: impl Engine<'e>,
    job: Job<'a>,
    offset: usize,
    lexemes: impl for<'t> Fn(Input<'t>) -> Lexemes<'t>,
    recover: impl Fn(&'a str) -> Tree<'a, R>,
) -> Vec<Kind> {
    let Some((offset, typed)) = typed_before(job.input(), offset, lexemes) else {
        return Vec::new();
    };
    let error_after = |recovered: &[Node<'_>], typed: &[Typed]| -> Option<Error> {
        let recovered = recovered.iter().map(|token| (token.kind(), token.span()));
        let tokens =
            recovered.chain(typed.iter().map(|token| (token.kind, token.start..token.end)));
        // A caller may not supply the end of input as a token, so that is a fault wherever it comes.
        let mut end = 0;
        let mut tokens = tokens.chain([(Kind::END, offset..offset)]).map(|(kind, span)| {
            let start =
                if span.is_empty() && kind != Kind::END { end } else { span.start.max(end) };
            end = if span.is_empty() { start } else { span.end.max(start) };
            (kind, start..end)
        });
        // Text after the last token counts as skipped, so it must end where the gap does.
        let job = Job { text: &job.text[..offset], ..job };
        let tokens = Supplied::new(job.input(), &mut tokens);
        let error = recovery::check(engine.restart(job, &tokens, None), false).err();
        error.filter(|error| error.kind() == ErrorKind::BadToken)
    };
    let error = error_after(&[], &typed).or_else(|| {
        // The text after the offset helps to repair earlier errors. But if recovery then skips one
        // of the last typed tokens, it does better without that text.
        let near = typed.len().checked_sub(KEPT_AS_TYPED + 1).map_or(0, |index| typed[index].end);
        let is_skipped_nearby =
            |node: Node<'_>| node.is_error() && node.end() > near && node.span().start < offset;
        let mut tree = recover(job.text);
        if tree.root().postorder().any(is_skipped_nearby) {
            tree = recover(&job.text[..offset]);
        }
        let taken = tokens_outside_errors(tree.root());
        (typed.len().saturating_sub(KEPT_AS_TYPED)..=typed.len()).find_map(|split| {
            let (replaced, kept) = typed.split_at(split);
            let counts = counts_in_place_of(replaced, &taken, offset);
            counts.into_iter().find_map(|count| error_after(&taken[..count], kept))
        })
    });
    let mut kinds = expected_kinds(job.language, error);
    if let Some(count) = before_optional_newline(job.language, &typed) {
        let others = expected_kinds(job.language, error_after(&[], &typed[..count]));
        let all = job.language.expectable_kinds();
        kinds = all.filter(|kind| kinds.contains(kind) || others.contains(kind)).collect();
    }
    kinds
}

fn expected_kinds(language: &Language<'_>, error: Option<Error>) -> Vec<Kind> {
    // An error lists the names of its expected tokens in the order of their kinds.
    let mut names = error.iter().flat_map(Error::expected).peekable();
    let is_next = |&kind: &Kind| names.next_if_eq(&language.name(kind)).is_some();
    language.expectable_kinds().filter(is_next).collect()
}

/// If `typed` ends with fallback tokens and a contextual NEWLINE, how many tokens are before those.
/// They come only if the token that is yet to be typed cannot come without them.
fn before_optional_newline(language: &Language<'_>, typed: &[Typed]) -> Option<usize> {
    let (last, earlier) = typed.split_last()?;
    let fallbacks =
        earlier.iter().rev().take_while(|token| language.is_fallback(token.kind)).count();
    (fallbacks > 0 && last.start == last.end && language.terminal(last.kind)?.is_contextual)
        .then_some(earlier.len() - fallbacks)
}

/// The tokens that the parser took, those that recovery made up included.
fn tokens_outside_errors(root: Node<'_>) -> Vec<Node<'_>> {
    let (mut taken, mut nodes) = (Vec::new(), root.postorder().rev());
    while let Some(node) = nodes.next() {
        taken.extend(node.is_token().then_some(node));
        let skipped = if node.is_error() { node.postorder().len() - 1 } else { 0 };
        nodes.by_ref().take(skipped).for_each(drop);
    }
    taken.reverse();
    taken
}

/// How many of the `taken` tokens may stand for the `replaced` ones, the likeliest number first.
///
/// A token of layout, and one that recovery made up, ends where the token before it does. So several
/// may end where `replaced` does. The guesses are: as many of those as were typed, none, and all.
fn counts_in_place_of(replaced: &[Typed], taken: &[Node<'_>], offset: usize) -> [usize; 3] {
    let end = replaced.last().map_or(0, |last| last.end).min(offset);
    let all = taken.partition_point(|token| token.end() <= end);
    let none = (taken.partition_point(|token| token.end() < end) + usize::from(end > 0)).min(all);
    let layout =
        replaced.iter().rev().take_while(|token| token.end == end).count().saturating_sub(1);
    [(none + layout).min(all), none, all]
}

/// Where the token at `offset` starts, and the tokens before it. There is no answer inside a comment.
fn typed_before(
    input: Input<'_>,
    offset: usize,
    lexemes: impl for<'t> Fn(Input<'t>) -> Lexemes<'t>,
) -> Option<(usize, Vec<Typed>)> {
    let offset = offset.min(input.text.len());
    let is_comment = |lexeme: &Lexeme<'_>| lexeme.is_trivia() && !lexeme.text().trim().is_empty();
    let offset = match lexemes(input).find(|lexeme| lexeme.span().end > offset) {
        Some(lexeme) if lexeme.span().start < offset && is_comment(&lexeme) => return None,
        Some(lexeme) if lexeme.is_trivia() && input.text.is_char_boundary(offset) => offset,
        Some(lexeme) => lexeme.span().start,
        None => offset,
    };
    // With a character in place of the next token, layout gives the tokens that come before that.
    let (text, mut typed) = (String::from(&input.text[..offset]) + "\0", Vec::new());
    for lexeme in lexemes(Input { text: &text, ..input }) {
        let (is_last, starts_before) = (lexeme.span().end > offset, lexeme.span().start < offset);
        if is_last && starts_before && is_comment(&lexeme) {
            return None;
        }
        if !lexeme.is_trivia() && (starts_before || !is_last) {
            let span = lexeme.span();
            typed.push(Typed { kind: lexeme.kind(), start: span.start, end: span.end.min(offset) });
        }
        if is_last {
            break;
        }
    }
    // Whether a fallback token comes last depends on the token that is yet to be typed.
    while typed.pop_if(|last| input.language.is_fallback(last.kind)).is_some() {}
    Some((offset, typed))
}
