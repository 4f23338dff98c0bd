//! Reads the `split` setting, which lets rules take a long literal as several shorter literals.
//!
//! Each listed literal is cut into *pieces*, at every offset where shorter literals of the grammar
//! can spell both sides. The lexer always gives the pieces. The first piece keeps the literal's
//! token id, and each later piece becomes a new token.
//!
//! ```text
//! '>>='  with  '>', '=', '>=', '>>'      pieces  > | > | =
//! ```

use std::ops::Range;

use crate::base::diagnostic::Diagnostic;
use crate::base::words;
use crate::grammar::scope::Scope;
use crate::grammar::value::Reader;
use crate::grammar::{Grammar, Matcher, Split, Text, Token, TokenId};

/// The longest literal that can be split, in bytes.
const MAX_LENGTH: usize = 32;

/// Cuts each literal in `texts` into pieces, and reports the literals that cannot be split.
pub(in crate::grammar) fn read_splits(
    texts: &[Text],
    scope: &mut Scope,
    reader: &mut Reader<'_>,
) -> Vec<Split> {
    let mut splits = Vec::new();
    for text in texts {
        let (literal, span) = (words::literal(&text.value), text.inside());
        let Some(whole) = scope.find_literal(&text.value) else {
            let warning =
                Diagnostic::warning(format!("no rule uses {literal}, so it needs no `split`"))
                    .at(span);
            reader.report(
                warning.suggest(&text.value, scope.tokens.iter().filter_map(Token::literal)),
            );
            continue;
        };
        let token = &scope.tokens[whole];
        let why = match token {
            Token { split: Some(_), .. } => continue,
            _ if token.skipped || token.error.is_some() => "no rule can use it",
            _ if token.soft.is_some() || token.also.is_some() => {
                "it can already stand as another token"
            }
            _ if text.value.len() > MAX_LENGTH => "it is longer than 32 bytes",
            _ => match cut(whole, text, scope) {
                Some(split) => {
                    splits.push(split);
                    continue;
                }
                None => "no shorter literals of the grammar spell it",
            },
        };
        reader.report(Diagnostic::error(format!("{literal} cannot be split")).label(span, why));
    }
    splits
}

/// Cuts the literal `whole`, which `split` lists as `listed`, and adds its later pieces to `scope`.
/// Returns `None` if no sequence of shorter literals spells `whole`.
fn cut(whole: TokenId, listed: &Text, scope: &mut Scope) -> Option<Split> {
    let (text, span) = (listed.value.as_str(), listed.inside());
    let is_plain = |token: &TokenId| {
        *token != whole && !scope.tokens[*token].skipped && scope.tokens[*token].error.is_none()
    };
    let literal =
        |start: usize, end: usize| scope.find_literal(text.get(start..end)?).filter(is_plain);
    // `before[at]` says whether shorter literals can spell the text before the offset `at`, and
    // `after[at]` says the same of the text from `at` on.
    let (mut before, mut after) = (vec![false; text.len() + 1], vec![false; text.len() + 1]);
    (before[0], after[text.len()]) = (true, true);
    for (end, start) in (1..=text.len()).zip((0..text.len()).rev()) {
        before[end] = (0..end).any(|at| before[at] && literal(at, end).is_some());
        after[start] = (start + 1..=text.len()).any(|at| after[at] && literal(start, at).is_some());
    }
    let cuts: Vec<usize> = (0..=text.len()).filter(|&at| before[at] && after[at]).collect();
    let ranges =
        (0..cuts.len()).flat_map(|start| (start + 1..cuts.len()).map(move |end| start..end));
    let parts = ranges
        .filter_map(|range| Some((literal(cuts[range.start], cuts[range.end])?, range)))
        .collect();
    let mut pieces = vec![(whole, *cuts.get(1)?)];
    scope.tokens[whole].split = Some(span);
    for (index, ends) in cuts.windows(2).enumerate().skip(1) {
        let piece =
            Matcher::Piece { whole: text.into(), index, text: text[ends[0]..ends[1]].into() };
        pieces.push((TokenId(scope.tokens.len()), ends[1] - ends[0]));
        scope.tokens.push(Token { split: Some(span), ..Token::new(piece, span) });
    }
    debug_assert!(pieces.len() >= 2, "a literal is not a part of itself");
    debug_assert_eq!(pieces.iter().map(|(_, length)| length).sum::<usize>(), text.len());
    Some(Split { pieces, parts })
}

impl Grammar {
    /// If `token` is a piece of a split literal, that literal and the index of the piece.
    pub fn piece(&self, token: TokenId) -> Option<(&Split, usize)> {
        let mut all = self.splits.iter().filter(|_| self.tokens[token].split.is_some());
        all.find_map(|split| {
            Some((split, split.pieces.iter().position(|(piece, _)| *piece == token)?))
        })
    }

    /// Turns a token sequence that the rules derive into a sequence that the lexer can give, in
    /// which the pieces of a split literal always appear together. A shorter literal next to a
    /// piece is replaced by the piece that it stands for, so `'>' '>>'[2]` becomes `'>>' '>>'[2]`.
    /// Returns `None` if the neighbours of a piece cannot be the other pieces.
    pub fn with_whole_splits(&self, mut tokens: Vec<TokenId>) -> Option<Vec<TokenId>> {
        let mut at = tokens.len();
        // Go from right to left: a token that looks like the first piece of one split literal may
        // stand for a part of a longer split literal, which only a later piece reveals.
        while let Some(last) = at.checked_sub(1) {
            at = last;
            let Some((split, index)) = self.piece(tokens[last]) else { continue };
            at = last.checked_sub(index)?;
            for (index, &(piece, _)) in split.pieces.iter().enumerate() {
                let token = tokens.get_mut(at + index)?;
                let is_part = |(literal, range): &(TokenId, Range<usize>)| {
                    literal == token
                        && range.start == index
                        && (range.len() == 1 || at + index < last)
                };
                *token = (*token == piece || split.parts.iter().any(is_part)).then_some(piece)?;
            }
        }
        Some(tokens)
    }
}
