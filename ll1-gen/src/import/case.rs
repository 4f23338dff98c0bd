//! Applies the option `caseInsensitive`. A part of a lexer rule goes in, and comes out with both
//! letter cases written out.
//!
//! ```text
//! [a-c_] 'é'        [a-cA-C_] [éÉ]
//! ```
//!
//! The flag `(?i)` of a pattern cannot do this. It follows Unicode, where `k` is also the Kelvin sign.
//! ANTLR maps only the two ends of each range, and leaves properties alone.

use super::model::Expr;

pub(super) fn in_any_case(expr: &Expr) -> Expr {
    match expr {
        Expr::Literal(literal) => {
            let characters = Vec::from_iter(literal.text.chars());
            let runs = characters.chunk_by(|a, b| a.is_ascii() && b.is_ascii());
            Expr::sequence(runs.map(|run| match *run {
                [c] if !c.is_ascii() => Expr::Set(both_cases((c.into(), c.into())), Vec::new()),
                _ => Expr::Caseless(run.iter().collect()),
            }))
        }
        Expr::Set(ranges, properties) => {
            let (mut all, mut seen) = (Vec::new(), crate::base::HashSet::default());
            all.extend(ranges.iter().copied().flat_map(both_cases).filter(|&it| seen.insert(it)));
            Expr::Set(all, properties.clone())
        }
        _ => expr.map(&mut in_any_case),
    }
}

/// The range in lower case and in upper case. It stays as it is if only one end is in upper case,
/// or if the two cases would differ in length.
fn both_cases((first, last): (u32, u32)) -> Vec<(u32, u32)> {
    let (small, capital) = ((lower(first), lower(last)), (upper(first), upper(last)));
    let is_mixed = (small.0 == first) != (small.1 == last);
    let length = |(low, high): (u32, u32)| i64::from(high) - i64::from(low);
    if small == capital || is_mixed || length(small) != length(capital) {
        return vec![(first, last)];
    }
    vec![small, capital]
}

/// Unicode's simple mapping, of one character to one. The standard library has only the full
/// mapping, which differs for `İ` alone.
fn lower(point: u32) -> u32 {
    char::from_u32(point).and_then(|c| c.to_lowercase().next()).map_or(point, u32::from)
}

/// Where the full mapping gives several characters, the simple one keeps the character, apart from
/// the Greek letters with an iota below.
fn upper(point: u32) -> u32 {
    match (point, char::from_u32(point).map(char::to_uppercase)) {
        (0x1F80..=0x1F87 | 0x1F90..=0x1F97 | 0x1FA0..=0x1FA7, _) => point + 8,
        (0x1FB3 | 0x1FC3 | 0x1FF3, _) => point + 9,
        (_, Some(mut full)) if full.len() == 1 => full.next().map_or(point, u32::from),
        _ => point,
    }
}
