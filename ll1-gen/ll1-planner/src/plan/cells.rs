//! Compresses the branches on a token into tables. The arms of each branch go in. The [`Cells`]
//! come out, and each branch's word in the code is filled in.
//!
//! A branch is a sparse row with a cell for each token that it takes. All rows are overlaid in one
//! array (row displacement), so that their cells fill each other's gaps:
//!
//! ```text
//! row 1:   a . c .
//! row 2:     a . c
//! cells:   a a c c
//! ```
//!
//! Equal rows, equal token sets and equal byte maps are stored once.

use std::cmp::Reverse;

use ll1_runtime::tooling::WIDE_ROW;

use crate::base::{Arrange, HashMap, TokenSet};
use crate::grammar::{Grammar, TokenId};

/// The token of a cell that no row uses.
const NO_TOKEN: u16 = 0x7FFD;
/// If the rows have more cells than this in all, long lists of literals are stored as bit sets,
/// which rows share. A bit set is slower to search than cells, and far smaller.
const MAX_PLAIN_CELLS: usize = 4096;
/// How many literals an arm must have for them to be stored as a bit set.
const MANY_LITERALS: usize = 8;
/// How far before the furthest row of the same size the search for a gap starts. The limit keeps
/// the layout linear in the number of rows.
const MAX_LOOK_BACK: usize = 4096;

/// The arms of a branch on a token: each arm's tokens, and the address that it jumps to.
pub(super) type Arms = Vec<(TokenSet, u32)>;

/// The overlaid rows. The cell for a token is at its row's offset plus the token's number.
#[derive(Default)]
pub(super) struct Cells {
    /// The token that each cell is for, or [`NO_TOKEN`].
    pub(super) tokens: Vec<u16>,
    /// The address that each cell jumps to.
    pub(super) targets: Vec<u32>,
}

/// One branch on a token, before it has a place in the table.
#[derive(Default, PartialEq, Eq, Hash)]
struct Row {
    /// Each token and its target.
    cells: Vec<(usize, u32)>,
    /// For each bit set of tokens, its address in the code and the address that it jumps to.
    sets: Vec<[u32; 2]>,
}

/// A growing bit set that can be read 64 bits at a time.
#[derive(Default)]
struct Bits(Vec<u64>);

impl Bits {
    /// The 64 bits that start at bit `at`.
    fn window(&self, at: usize) -> u64 {
        let word = |index: usize| u128::from(self.0.get(index).copied().unwrap_or(0));
        ((word(at / 64) | word(at / 64 + 1) << 64) >> (at % 64)) as u64
    }

    fn insert(&mut self, at: usize) {
        self.0.resize(self.0.len().max(at / 64 + 1), 0);
        self.0[at / 64] |= 1 << (at % 64);
    }
}

/// Lays out `rows`, each of which is the index of a word in `code` and the arms of a branch. That
/// word is set to the row's offset in the result. Bit sets are appended to `code`.
pub(super) fn add_rows(grammar: &Grammar, code: &mut Vec<u32>, rows: Vec<(usize, Arms)>) -> Cells {
    let cells: usize = rows.iter().flat_map(|row| &row.1).map(|arm| arm.0.count_ones(..)).sum();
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
                    let start = code.len();
                    code.resize(start + width, 0);
                    set.ones().for_each(|token| code[start + token / 32] |= 1 << (token % 32));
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
    let mut table = Table {
        code,
        cells: Cells::default(),
        taken: Bits::default(),
        offsets: Bits::default(),
        width,
    };
    for same in rows.chunk_by(|a, b| a.0.cells.len() == b.0.cells.len()) {
        let mut from = 0;
        for (row, words) in same {
            let value = table.add(row, from);
            words.iter().for_each(|&word| table.code[word] = value);
            from = from.max(((value & !WIDE_ROW) as usize).saturating_sub(MAX_LOOK_BACK));
        }
    }
    table.cells
}

/// Appends each distinct byte map to `code`, four bytes to a word. Each of `maps` comes with the
/// index of a word in `code`, which is set to the map's address.
pub(super) fn add_maps(code: &mut Vec<u32>, maps: Vec<(usize, Vec<u8>)>) {
    let pack = |bytes: &[u8]| bytes.iter().rfold(0, |all, &byte| all << 8 | u32::from(byte));
    let mut known = HashMap::default();
    for (word, map) in maps {
        code[word] = *known.entry(map).or_insert_with_key(|map| {
            let start = code.len() as u32;
            code.extend(map.chunks(4).map(pack));
            start
        });
    }
}

/// The overlaid rows, while they are being placed.
struct Table<'a> {
    code: &'a mut Vec<u32>,
    cells: Cells,
    /// The cells that are in use.
    taken: Bits,
    /// The offsets that are in use. No two rows share an offset, so if a lookup finds a cell with
    /// the right token, then that cell belongs to the right row.
    offsets: Bits,
    /// How many words a bit set of tokens has.
    width: usize,
}

impl Table<'_> {
    /// Puts a row in the first gap at or after `from` where it fits. Returns the row's offset, with
    /// [`WIDE_ROW`] set if the row has bit sets.
    fn add(&mut self, Row { cells, sets }: &Row, from: usize) -> u32 {
        let (code, Cells { tokens: cell_tokens, targets: cell_targets }) =
            (&mut *self.code, &mut self.cells);
        // Indices count from the cell before the row, which points to the list of the row's bit
        // sets.
        let mut cells: Vec<(usize, u16, u32)> =
            cells.iter().map(|&(token, target)| (token + 1, token as u16, target)).collect();
        if !sets.is_empty() {
            cells.push((0, NO_TOKEN, code.len() as u32));
            code.push(sets.len() as u32 | (self.width as u32) << 16);
            code.extend(sets.iter().flatten());
        }
        // Tries 64 places at once: bit `i` of `free` says whether the row fits at `base + i`.
        let first_fit = |base: usize| {
            let free = cells.iter().try_fold(!self.offsets.window(base), |free, cell| {
                Some(free & !self.taken.window(base + cell.0)).filter(|&free| free != 0)
            });
            free.filter(|&free| free != 0).map(|free| base + free.trailing_zeros() as usize)
        };
        let base = (from..).step_by(64).find_map(first_fit).unwrap_or(0);
        debug_assert!(self.offsets.window(base) & 1 == 0, "two rows share an offset");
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
