//! Errors and warnings about a grammar.
//!
//! Every stage builds [`Diagnostic`]s and collects them in [`Diagnostics`], which renders them with
//! excerpts of the [`Source`], as rustc does.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use ll1_runtime::tooling::is_unsafe_to_print;

use super::source::{File, Source};
pub use super::span::Span;
use super::words;
use crate::base::Arrange;

/// What is wrong, where, and what to write instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Whether this is an error, which stops generation, and not a warning.
    pub is_error: bool,
    /// What is wrong.
    pub title: String,
    /// The spans to underline, each with a text that may be empty. The first span is primary.
    pub labels: Vec<(Span, String)>,
    /// Explanations.
    pub notes: Vec<String>,
    /// What to write instead.
    pub helps: Vec<String>,
    /// The edits that an editor can apply to follow the `helps`. Not every help has an edit.
    pub fixes: Box<[Fix]>,
}

/// An edit of a grammar file, which the language server offers as a quick fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fix {
    /// Sets `lookahead` to the number. `None` sets it to `"any"` and removes `greedy`.
    Lookahead(Option<usize>),
    /// Adds a name (the second field) to the list under a key of `[grammar]` (the first field).
    List(&'static str, String),
    /// Adds levels to the `[precedence]` of the named rule. Each level is an associativity, such as
    /// `"left"`, and the name of an alternative.
    Levels(String, Vec<(&'static str, String)>),
    /// Replaces the text at the span with this name.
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

    /// Underlines `span` and prints `text` beside the underline.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Adds an explanation.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Adds advice on what to write instead.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.helps.push(text.into());
        self
    }

    /// Adds an edit that an editor can apply.
    pub fn fix(mut self, fix: Fix) -> Self {
        self.fixes = self.fixes.into_iter().chain([fix]).collect();
        self
    }

    /// Adds "did you mean ...?" if `word` looks like a misspelling of one of the `candidates`.
    pub fn suggest<'a>(
        mut self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match words::nearest(word, candidates) {
            Some(nearest) => {
                // An edit needs the exact span of the word. If the primary span has another length,
                // it covers more than the word, and no edit is offered.
                let span = self
                    .labels
                    .first()
                    .map(|label| label.0)
                    .filter(|span| span.end - span.start == word.len());
                let is_name = nearest.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                if let Some(span) = span.filter(|_| is_name) {
                    self = self.fix(Fix::Replace(span, nearest.into()));
                }
                self.help(format!("did you mean `{nearest}`?"))
            }
            None => self,
        }
    }

    /// Renders this diagnostic, with one excerpt for each file that has a label. `text` is the text
    /// of `source` with unprintable characters replaced.
    fn render(&self, source: &Source, text: &str, renderer: &Renderer) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(words::printable(&self.title)));
        if self.labels.is_empty() {
            group = group.element(Origin::path(words::printable(source.name())));
        }
        let mut labels = Vec::from_iter(self.labels.iter().enumerate());
        while let Some((_, (first, _))) = labels.first() {
            let File { name, range, .. } = source.file_at(first.start);
            let text = &text[range.clone()];
            let boundary = |at: usize| {
                (0..=at.saturating_sub(range.start).min(text.len()))
                    .rfind(|&at| text.is_char_boundary(at))
            };
            let in_file =
                labels.extract_if(.., |(_, (span, _))| source.file_at(span.start).range == *range);
            let annotations = in_file.map(|(index, (span, label))| {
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

/// All errors and warnings about one grammar.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics(pub Vec<Diagnostic>);

/// The most diagnostics that are printed. The rest are only counted.
pub const MAX_SHOWN: usize = 100;

impl Diagnostics {
    /// Records a diagnostic.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    /// How many errors there are.
    pub fn errors(&self) -> usize {
        self.0.iter().filter(|diagnostic| diagnostic.is_error).count()
    }

    /// The errors and then the warnings, both in source order, without consecutive duplicates.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<&Diagnostic> = self.0.iter().collect();
        sorted.arrange_by_key(|found| (!found.is_error, found.labels.first().map(|label| label.0)));
        sorted.dedup();
        sorted
    }

    /// Renders the first [`MAX_SHOWN`] of the [`sorted`](Self::sorted) diagnostics. The errors are
    /// printed after the warnings, so that the errors stay on the screen.
    pub fn render(&self, source: &Source, renderer: &Renderer) -> String {
        // An unprintable character becomes one `?` for each of its bytes, so that spans stay valid.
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
