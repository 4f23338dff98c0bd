//! The tokens that could come at a place in a text.

use alloc::{string::String, vec::Vec};

use super::route::{self, Lexed, OverList};
use crate::driver::Job;
use crate::lexer::stateful::Lexicon;
use crate::{ErrorKind, Kind, Lexeme, Node, Tree};

/// How many tokens before the place are kept as they were typed, if that can be. Recovery would
/// change them to suit what follows, which may be half-written.
const TYPED: usize = 3;

/// The tokens that could come at `offset`. `recover` gives the tree of a text.
pub(super) fn expected_at<'a, R>(
    job: Job<'a>,
    lexicon: Option<&Lexicon<'_>>,
    descent: impl OverList,
    offset: usize,
    recover: impl Fn(&'a str) -> Tree<'a, R>,
) -> Vec<Kind> {
    let Some((offset, typed)) = typed_before(job, lexicon, offset) else { return Vec::new() };
    let after = |start: &[Kind], rest: &[(Kind, usize)]| {
        // The end of input is no token for a caller to give, so it is a fault that expects all else.
        let kinds = start.iter().copied().chain(rest.iter().map(|own| own.0)).chain([Kind::END]);
        let lexed =
            Lexed::by_caller(Job { text: "", ..job }, lexicon, &mut kinds.map(|kind| (kind, 0..0)));
        lexed.validate(descent).err().filter(|own| own.kind() == ErrorKind::BadToken)
    };
    let error = after(&[], &typed).or_else(|| {
        // What follows helps to mend earlier errors, but must not stand in for the last typed tokens.
        let mut tree = recover(job.text);
        let near = typed.len().checked_sub(TYPED + 1).map_or(0, |before| typed[before].1);
        let is_lost =
            |own: Node<'_>| own.is_error() && own.end() > near && own.span().start < offset;
        if tree.root().postorder().any(is_lost) {
            tree = recover(&job.text[..offset]);
        }
        let mut taken = Vec::new();
        let mut nodes = tree.root().postorder().rev();
        while let Some(node) = nodes.next() {
            taken.extend(node.is_token().then_some(node));
            nodes
                .by_ref()
                .take(if node.is_error() { node.postorder().len() - 1 } else { 0 })
                .for_each(drop);
        }
        taken.reverse();
        // What recovery made up or layout added lies where the token before it ends.
        let end = |own: &Node<'_>| own.end();
        let kinds: Vec<Kind> = taken.iter().map(|own| own.kind()).collect();
        (typed.len().saturating_sub(TYPED)..=typed.len()).find_map(|kept| {
            let edge = kept.checked_sub(1).map_or(0, |last| typed[last].1).min(offset);
            let (least, most) = (
                taken.partition_point(|own| end(own) < edge),
                taken.partition_point(|own| end(own) <= edge),
            );
            let least = (least + usize::from(edge > 0)).min(most);
            // Layout after the last kept token is tried first, and then what recovery put in there.
            let layout = typed[..kept]
                .iter()
                .rev()
                .take_while(|own| own.1 == edge)
                .count()
                .saturating_sub(1);
            [(least + layout).min(most), least, most]
                .into_iter()
                .find_map(|count| after(&kinds[..count], &typed[kept..]))
        })
    });
    // The names are in the order of their kinds.
    let mut names = error.iter().flat_map(crate::Error::expected).peekable();
    let kinds = (0..).map(Kind).zip(job.language.terminals);
    kinds
        .filter(|(_, own)| !own.is_tail && names.next_if_eq(&own.name).is_some())
        .map(|(kind, _)| kind)
        .collect()
}

/// Where the token at `offset` starts, and the kind and the end of each before it. There is no answer
/// inside a comment.
fn typed_before(
    job: Job<'_>,
    lexicon: Option<&Lexicon<'_>>,
    offset: usize,
) -> Option<(usize, Vec<(Kind, usize)>)> {
    let offset = offset.min(job.text.len());
    let is_comment = |own: &Lexeme<'_>| own.is_trivia() && !own.text().trim().is_empty();
    let offset = match route::lexemes(job, lexicon).find(|own| own.span().end > offset) {
        Some(own) if own.span().start < offset && is_comment(&own) => return None,
        Some(own) if own.is_trivia() && job.text.is_char_boundary(offset) => offset,
        Some(own) => own.span().start,
        None => offset,
    };
    // A stand-in for the next token makes layout say what comes before it.
    let (text, mut typed) = (String::from(&job.text[..offset]) + "\0", Vec::new());
    for own in route::lexemes(Job { text: &text, ..job }, lexicon) {
        let is_last = own.span().end > offset;
        if is_last && is_comment(&own) && own.span().start < offset {
            return None;
        }
        typed.extend(
            (!own.is_trivia() && (own.span().start < offset || !is_last))
                .then(|| (own.kind(), own.span().end)),
        );
        if is_last {
            break;
        }
    }
    Some((offset, typed))
}
