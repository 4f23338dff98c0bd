//! Errors and warnings about a grammar, and rendering them as rustc does.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use ll1_runtime::tooling::is_unsafe_to_print;

use super::source::{File, Source};
use super::words;
use crate::base::Arrange;

/// A byte range in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Span {
    /// The smallest span that holds both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

impl From<std::ops::Range<usize>> for Span {
    fn from(range: std::ops::Range<usize>) -> Self {
        Self { start: range.start, end: range.end }
    }
}

/// What is wrong, where, and what to write instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether it stops generation.
    pub is_error: bool,
    /// What is wrong.
    pub title: String,
    /// Places, and what to say of each. The first is the primary one.
    pub labels: Vec<(Span, String)>,
    /// Explanations.
    pub notes: Vec<String>,
    /// What to write instead.
    pub helps: Vec<String>,
    /// Those of the helps that an editor can carry out.
    pub fixes: Box<[Fix]>,
}

/// A change of a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fix {
    /// Sets `lookahead` to a number, or to `"any"` with no `greedy`.
    Lookahead(Option<usize>),
    /// Adds a name to a list in `[grammar]`.
    List(&'static str, String),
    /// Adds levels to a rule's precedence: for each, how it groups and its alternative.
    Levels(String, Vec<(&'static str, String)>),
    /// Puts a name in place of another.
    Replace(Span, String),
}

impl Diagnostic {
    /// An error.
    pub fn error(title: impl Into<String>) -> Self {
        Self {
            is_error: true,
            title: title.into(),
            labels: vec![],
            notes: vec![],
            helps: vec![],
            fixes: Box::default(),
        }
    }

    /// A warning.
    pub fn warning(title: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(title) }
    }

    /// Underlines `span`.
    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    /// Underlines `span` and says something about it.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Adds an explanation.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Adds a fix.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.helps.push(text.into());
        self
    }

    /// Lets an editor carry out a help.
    pub fn fix(mut self, fix: Fix) -> Self {
        self.fixes = self.fixes.into_iter().chain([fix]).collect();
        self
    }

    /// Suggests the candidate that is nearest to `word`, if one is near.
    pub fn suggest<'a>(
        mut self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match words::nearest(word, candidates) {
            Some(nearest) => {
                // Where more than the word is marked, its place is not known.
                let span = self
                    .labels
                    .first()
                    .map(|own| own.0)
                    .filter(|own| own.end - own.start == word.len());
                let is_name = nearest.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                if let Some(span) = span.filter(|_| is_name) {
                    self = self.fix(Fix::Replace(span, nearest.into()));
                }
                self.help(format!("did you mean `{nearest}`?"))
            }
            None => self,
        }
    }

    /// `text` is that of `source`, fit for a terminal.
    fn render(&self, source: &Source, text: &str, renderer: &Renderer) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(words::printable(&self.title)));
        if self.labels.is_empty() {
            group = group.element(Origin::path(words::printable(source.name())));
        }
        let mut labels = Vec::from_iter(self.labels.iter().enumerate());
        while let Some((_, (first, _))) = labels.first() {
            let File { name, range } = source.file_at(first.start);
            let text = &text[range.clone()];
            let boundary = |at: usize| {
                (0..=at.saturating_sub(range.start).min(text.len()))
                    .rfind(|&at| text.is_char_boundary(at))
            };
            let own =
                labels.extract_if(.., |(_, (span, _))| source.file_at(span.start).range == *range);
            let annotations = own.map(|(index, (span, label))| {
                let kind =
                    if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let range = boundary(span.start).unwrap_or(0)..boundary(span.end).unwrap_or(0);
                kind.span(range).label((!label.is_empty()).then(|| words::printable(label)))
            });
            group = group.element(
                Snippet::source(text).path(words::printable(name)).annotations(annotations),
            );
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(words::printable(note)));
        let helps = self.helps.iter().map(|help| Level::HELP.message(words::printable(help)));
        renderer.render(&[group.elements(notes.chain(helps))])
    }
}

/// All that was found in one grammar.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics(pub Vec<Diagnostic>);

/// More than this many are counted, not shown.
pub const MAX_SHOWN: usize = 100;

impl Diagnostics {
    /// Records one.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    /// How many errors there are.
    pub fn errors(&self) -> usize {
        self.0.iter().filter(|diagnostic| diagnostic.is_error).count()
    }

    /// The errors and then the warnings, in the order of the file and each once.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<&Diagnostic> = self.0.iter().collect();
        sorted.arrange_by_key(|found| (!found.is_error, found.labels.first().map(|label| label.0)));
        sorted.dedup();
        sorted
    }

    /// Renders them in the order of the file, errors last so that they stay on the screen.
    pub fn render(&self, source: &Source, renderer: &Renderer) -> String {
        // Replacing byte for byte keeps the spans right.
        let mut text = String::with_capacity(source.text.len());
        for c in source.text.chars() {
            let hidden = is_unsafe_to_print(c) && !matches!(c, '\n' | '\t');
            if hidden { text.extend(std::iter::repeat_n('?', c.len_utf8())) } else { text.push(c) }
        }
        let mut sorted = self.sorted();
        let hidden = sorted.split_off(sorted.len().min(MAX_SHOWN)).len();
        sorted.arrange_by_key(|found| found.is_error);
        let mut parts: Vec<String> =
            sorted.iter().map(|found| found.render(source, &text, renderer)).collect();
        if hidden > 0 {
            parts.push(format!("and {hidden} more"));
        }
        parts.join("\n\n")
    }
}
