//! Reading `split`, and cutting each literal wherever shorter ones let it be cut.
//!
//! ```text
//! '>>='  with  '>', '=', '>=', '>>'      pieces  > | > | =
//! ```

use std::ops::Range;

use super::Split;
use crate::base::diagnostic::Diagnostic;
use crate::base::words;
use crate::grammar::scope::Scope;
use crate::grammar::value::Values;
use crate::grammar::{Grammar, Matcher, Text, Token, TokenId};

/// The longest literal that can be split, in bytes.
const MAX_LENGTH: usize = 32;

pub(in crate::grammar) fn read_splits(
    texts: &[Text],
    scope: &mut Scope,
    values: &mut Values<'_>,
) -> Vec<Split> {
    let mut splits = Vec::new();
    for text in texts {
        let (literal, span) = (words::literal(&text.value), text.inside());
        let Some(whole) = scope.find_literal(&text.value) else {
            let warning =
                Diagnostic::warning(format!("no rule uses {literal}, so it needs no `split`"))
                    .at(span);
            values.report(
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
        values.report(Diagnostic::error(format!("{literal} cannot be split")).label(span, why));
    }
    splits
}

fn cut(whole: TokenId, listed: &Text, scope: &mut Scope) -> Option<Split> {
    let (text, span) = (listed.value.as_str(), listed.inside());
    let is_plain = |token: &TokenId| {
        *token != whole && !scope.tokens[*token].skipped && scope.tokens[*token].error.is_none()
    };
    let literal =
        |start: usize, end: usize| scope.find_literal(text.get(start..end)?).filter(is_plain);
    // For each offset, whether literals spell all before it, and all after it.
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
    Some(Split { pieces, parts })
}

impl Grammar {
    /// The split literal that a token is a piece of, and which piece.
    pub fn piece(&self, token: TokenId) -> Option<(&Split, usize)> {
        let mut all = self.splits.iter().filter(|_| self.tokens[token].split.is_some());
        all.find_map(|split| {
            Some((split, split.pieces.iter().position(|(piece, _)| *piece == token)?))
        })
    }

    /// `tokens` as the lexer would give them: a piece of a split literal has the others round it.
    /// Nothing if its neighbours cannot be those.
    pub fn with_whole_splits(&self, mut tokens: Vec<TokenId>) -> Option<Vec<TokenId>> {
        let mut at = tokens.len();
        // From the right, since a first piece may be another literal standing for a part of this one.
        while let Some(last) = at.checked_sub(1) {
            at = last;
            let Some((split, index)) = self.piece(tokens[last]) else { continue };
            at = last.checked_sub(index)?;
            for (index, &(piece, _)) in split.pieces.iter().enumerate() {
                let own = tokens.get_mut(at + index)?;
                let is_part = |(literal, range): &(TokenId, Range<usize>)| {
                    literal == own
                        && range.start == index
                        && (range.len() == 1 || at + index < last)
                };
                *own = (*own == piece || split.parts.iter().any(is_part)).then_some(piece)?;
            }
        }
        Some(tokens)
    }
}
