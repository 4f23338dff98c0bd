//! Laying out the branches on a token: rows are overlaid, so that their cells fill each other's gaps, and sets
//! and maps are shared.

use std::cmp::Reverse;

use ll1_runtime::tooling::WIDE_ROW;

use super::Program;
use crate::base::{Arrange, HashMap, TokenSet};
use crate::grammar::{Grammar, TokenId};

/// The token of a cell that no row uses.
const NO_TOKEN: u16 = 0x7FFD;
/// A table with more cells than this keeps long lists of literals as sets, which rows share. Those are
/// slower to look through than cells, and far smaller.
const MAX_PLAIN_CELLS: usize = 4096;
/// How long such a list is, at least.
const MANY_LITERALS: usize = 8;

/// The arms of a branch on a token: each one's tokens, and its target.
pub(super) type Arms = Vec<(TokenSet, u32)>;

#[derive(Default, PartialEq, Eq, Hash)]
struct Row {
    /// Each token and its target.
    cells: Vec<(usize, u32)>,
    /// The address of each set, and its target.
    sets: Vec<[u32; 2]>,
}

/// A set of numbers that can be asked about 64 at a time.
#[derive(Default)]
struct Bits(Vec<u64>);

impl Bits {
    fn from(&self, at: usize) -> u64 {
        let word = |index: usize| u128::from(self.0.get(index).copied().unwrap_or(0));
        ((word(at / 64) | word(at / 64 + 1) << 64) >> (at % 64)) as u64
    }

    fn insert(&mut self, at: usize) {
        self.0.resize(self.0.len().max(at / 64 + 1), 0);
        self.0[at / 64] |= 1 << (at % 64);
    }
}

/// Adds each of `rows` to a program, and writes it to the word of the code that it comes with.
pub(super) fn add_rows(grammar: &Grammar, program: &mut Program, rows: Vec<(usize, Arms)>) {
    let cells: usize = rows.iter().flat_map(|own| &own.1).map(|own| own.0.count_ones(..)).sum();
    let is_literal = |&token: &TokenId| grammar.tokens[token].literal().is_some();
    let literals = grammar.set(grammar.token_ids().filter(is_literal));
    let width = grammar.tokens.len().div_ceil(32);
    let (mut sets, mut words) = (HashMap::default(), HashMap::<Row, Vec<usize>>::default());
    for (word, arms) in rows {
        let mut row = Row::default();
        for (mut tokens, target) in arms {
            let set = &tokens & &literals;
            if cells > MAX_PLAIN_CELLS && set.count_ones(..) >= MANY_LITERALS {
                tokens.difference_with(&set);
                let address = sets.entry(set).or_insert_with_key(|set| {
                    let start = program.code.len();
                    program.code.resize(start + width, 0);
                    set.ones().for_each(|own| program.code[start + own / 32] |= 1 << (own % 32));
                    start as u32
                });
                row.sets.push([*address, target]);
            }
            row.cells.extend(tokens.ones().map(|token| (token, target)));
        }
        words.entry(row).or_default().push(word);
    }
    // The fullest rows are the hardest to fit, so they go first.
    let mut rows: Vec<(Row, Vec<usize>)> = words.into_iter().collect();
    rows.arrange_by_key(|(row, words)| (Reverse(row.cells.len()), words[0]));
    let mut table = Table { program, taken: Bits::default(), offsets: Bits::default(), width };
    for same in rows.chunk_by(|a, b| a.0.cells.len() == b.0.cells.len()) {
        let mut from = 0;
        for (row, words) in same {
            let value = table.add(row, from);
            words.iter().for_each(|&word| table.program.code[word] = value);
            // Rows of one size look only a little way back, which keeps this linear.
            from = from.max(((value & !WIDE_ROW) as usize).saturating_sub(4096));
        }
    }
}

/// Adds each distinct map to the code, and writes its address to the word that it comes with.
pub(super) fn add_maps(code: &mut Vec<u32>, maps: Vec<(usize, Vec<u8>)>) {
    let pack = |bytes: &[u8]| bytes.iter().rfold(0, |all, &own| all << 8 | u32::from(own));
    let mut known = HashMap::default();
    for (word, map) in maps {
        code[word] = *known.entry(map).or_insert_with_key(|map| {
            let start = code.len() as u32;
            code.extend(map.chunks(4).map(pack));
            start
        });
    }
}

struct Table<'a> {
    program: &'a mut Program,
    taken: Bits,
    /// No two rows share an offset, so a cell that holds the right token is the row's own.
    offsets: Bits,
    /// How many words a set has.
    width: usize,
}

impl Table<'_> {
    /// Puts a row at the first offset after `from` where it fits, and gives its word.
    fn add(&mut self, Row { cells, sets }: &Row, from: usize) -> u32 {
        let Program { code, cell_tokens, cell_targets, .. } = self.program;
        // These count from the cell before the row.
        let mut cells: Vec<(usize, u16, u32)> =
            cells.iter().map(|&(token, target)| (token + 1, token as u16, target)).collect();
        if !sets.is_empty() {
            cells.push((0, NO_TOKEN, code.len() as u32));
            code.push(sets.len() as u32 | (self.width as u32) << 16);
            code.extend(sets.iter().flatten());
        }
        let first_fit = |base: usize| {
            let free = cells.iter().try_fold(!self.offsets.from(base), |free, own| {
                Some(free & !self.taken.from(base + own.0)).filter(|&free| free != 0)
            });
            free.filter(|&free| free != 0).map(|free| base + free.trailing_zeros() as usize)
        };
        let base = (from..).step_by(64).find_map(first_fit).unwrap_or(0);
        self.offsets.insert(base);
        for (index, token, target) in cells {
            let length = cell_tokens.len().max(base + index + 1);
            cell_tokens.resize(length, NO_TOKEN);
            cell_targets.resize(length, 0);
            (cell_tokens[base + index], cell_targets[base + index]) = (token, target);
            self.taken.insert(base + index);
        }
        (base as u32 + 1) | if sets.is_empty() { 0 } else { WIDE_ROW }
    }
}
