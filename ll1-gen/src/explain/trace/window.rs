//! Cuts a long stack or input short, so that the size of a trace is linear in its number of rows.

/// How many symbols of a stack or of the input a row shows.
pub(super) const WINDOW: usize = 24;

/// The first [`WINDOW`] of `words`, and `…` if there are more.
pub(super) fn window<'a>(words: impl Iterator<Item = &'a str>) -> impl Iterator<Item = &'a str> {
    words.take(WINDOW + 1).enumerate().map(|(index, word)| if index < WINDOW { word } else { "…" })
}
