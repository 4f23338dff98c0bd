//! Output for a person, independent of where it is shown.
//!
//! A command adds headings, text and tables to a [`Document`], which is then laid out for a
//! terminal or as HTML for the report. Characters that a terminal would act on are escaped in both.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::base::words;

/// On a terminal, a cell that is wider than this many columns is wrapped.
const MAX_CELL: usize = 60;

/// The output of a command: headings, text and tables, in order.
#[derive(Default)]
pub struct Document(Vec<Block>);

enum Block {
    Heading(String),
    Text(String),
    Table(Table),
}

/// Rows of cells, all of the same length. The first row is the header.
pub struct Table(Vec<Vec<Cell>>);

/// A cell of a table.
#[derive(Clone, Default)]
pub struct Cell {
    text: String,
    /// Whether the cell is highlighted, as a conflict or an error is.
    is_marked: bool,
}

impl Cell {
    /// A cell that is highlighted if `is_marked`.
    pub fn marked(text: impl Into<String>, is_marked: bool) -> Self {
        Self { text: words::printable(&text.into()), is_marked }
    }

    /// The cell's text, wrapped at [`MAX_CELL`] columns. A text that contains `, ` is a list, and
    /// is broken only between items. Any other text is broken at spaces.
    fn lines(&self) -> Vec<String> {
        let mut lines = vec![String::new()];
        for piece in self.text.split_inclusive(if self.text.contains(", ") { ", " } else { " " }) {
            match lines.last_mut() {
                Some(line) if line.is_empty() || line.width() + piece.width() <= MAX_CELL => {
                    *line += piece
                }
                _ => lines.push(piece.into()),
            }
        }
        lines.iter().map(|line| line.trim_end_matches(' ').into()).collect()
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::marked(text, false)
    }
}

/// Escapes `text` so that HTML shows it literally.
pub fn escape(text: &str) -> String {
    railroad::svg::encode_minimal(&words::printable(text)).into()
}

/// `text` as a preformatted block of HTML.
pub(super) fn pre(text: &str) -> String {
    format!("<pre>{}</pre>\n", escape(text))
}

/// `text` between the ANSI escape codes for `style` if `colour` is set, and otherwise unchanged.
pub fn paint(text: &str, style: &str, colour: bool) -> String {
    if colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.into() }
}

/// The style of headings.
pub const BOLD: &str = "1";
/// The style of conflicts and errors.
pub const RED: &str = "31";
/// The style of tokens.
pub const GREEN: &str = "32";

impl Table {
    /// A table with only a header row.
    pub fn new(head: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        let mut table = Self(Vec::new());
        table.row(head);
        table
    }

    /// Adds a row, which must have as many cells as the header.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) {
        self.0.push(cells.into_iter().map(Into::into).collect());
        debug_assert_eq!(self.0[0].len(), self.0[self.0.len() - 1].len());
    }

    /// The width of each column on a terminal, without the gap after the column.
    fn widths(&self) -> Vec<usize> {
        let width = |cell: &Cell| cell.lines().iter().map(|line| line.width()).max().unwrap_or(0);
        let column = |index: usize| self.0.iter().map(|row| width(&row[index])).max().unwrap_or(0);
        (0..self.0[0].len()).map(column).collect()
    }

    /// How many columns of a terminal the table takes, with a gap of two after each cell.
    pub fn width(&self) -> usize {
        self.widths().iter().map(|width| width + 2).sum()
    }

    fn text(&self, colour: bool) -> String {
        let (widths, mut out) = (self.widths(), String::new());
        for (index, row) in self.0.iter().enumerate() {
            let cells: Vec<Vec<String>> = row.iter().map(Cell::lines).collect();
            for number in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                let mut line = String::new();
                for ((cell, lines), width) in row.iter().zip(&cells).zip(&widths) {
                    let text = lines.get(number).map_or("", String::as_str);
                    let is_styled = colour && (index == 0 || cell.is_marked) && !text.is_empty();
                    line += &paint(text, if index == 0 { BOLD } else { RED }, is_styled);
                    line += &" ".repeat(width + 2 - text.width());
                }
                out.extend([line.trim_end_matches(' '), "\n"]);
            }
        }
        out
    }

    fn html(&self) -> String {
        let mut out = String::from("<div class=\"scroll\"><table>\n");
        for (index, row) in self.0.iter().enumerate() {
            out += "<tr>";
            for cell in row {
                let tag = if index == 0 { "th" } else { "td" };
                let class = if cell.is_marked { " class=\"marked\"" } else { "" };
                let _ = write!(out, "<{tag}{class}>{}</{tag}>", escape(&cell.text));
            }
            out += "</tr>\n";
        }
        out + "</table></div>\n"
    }
}

impl Document {
    /// Adds a heading.
    pub fn heading(&mut self, text: impl Into<String>) {
        self.0.push(Block::Heading(text.into()));
    }

    /// Adds lines of text.
    pub fn text(&mut self, text: impl Into<String>) {
        self.0.push(Block::Text(text.into()));
    }

    /// Adds a table.
    pub fn table(&mut self, table: Table) {
        self.0.push(Block::Table(table));
    }

    /// The document for a terminal, with a blank line between blocks.
    pub fn to_text(&self, colour: bool) -> String {
        let block = |block: &Block| match block {
            Block::Heading(text) => paint(&words::printable(text), BOLD, colour) + "\n",
            Block::Text(text) => words::printable(text) + "\n",
            Block::Table(table) => table.text(colour),
        };
        self.0.iter().map(block).collect::<Vec<_>>().join("\n")
    }

    /// The document as a fragment of HTML, for the report.
    pub fn to_html(&self) -> String {
        let block = |block: &Block| match block {
            Block::Heading(text) => format!("<h3>{}</h3>\n", escape(text)),
            Block::Text(text) => pre(text),
            Block::Table(table) => table.html(),
        };
        self.0.iter().map(block).collect()
    }
}
