//! An index of where each name is defined and used, for the language server.
//!
//! A [`Source`] goes in, and a list of [`Mention`]s in source order comes out. Unlike
//! [`read`](super::read), indexing accepts any text, since a file is often invalid while it is
//! being edited.

use toml::de::{DeTable, DeValue};

use super::lexemes::{Lexeme, is_flag, tokenize_leniently};
use super::value::{Entries, Value, entries, is_identifier};
use super::{Name, Text, files, read};
use crate::base::diagnostic::Span;
use crate::base::source::Source;

/// What a mentioned word refers to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MentionKind {
    /// The name of a rule.
    Rule,
    /// The name of a token or a skip.
    Token,
    /// The name of a fragment.
    Fragment,
    /// The name of an alternative of the given rule.
    Alternative(String),
    /// The name of a parameter of the given rule.
    Parameter(String),
    /// The name of a flag, or of a test such as `@space`.
    Flag,
    /// A label.
    Label,
    /// A literal.
    Literal,
    /// A comment in a rule.
    Comment,
    /// A name that nothing defines.
    Unknown,
}

/// One occurrence of a name, a literal or a comment.
#[derive(Clone, Debug)]
pub struct Mention {
    /// The text and its span. The span includes quotes only for a literal.
    pub name: Name,
    /// What the word refers to.
    pub sort: MentionKind,
    /// If this occurrence defines the name, the span of the whole definition.
    pub definition: Option<Span>,
    /// Whether the word is a TOML key without quotes.
    pub is_bare: bool,
}

/// What a TOML string contains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StringContent {
    /// A rule's body.
    Body,
    /// A pattern.
    Pattern,
    /// One name, or a literal's text.
    Name,
}

/// The mentions in all files of a grammar.
#[derive(Default)]
pub struct Index {
    /// The mentions, in source order.
    pub mentions: Vec<Mention>,
    /// The strings that can contain mentions. The spans include the quotes.
    pub strings: Vec<(Span, StringContent)>,
}

/// Whether the main file looks like a grammar, and not like other TOML that happens to have a table
/// such as `[rules]`. It does in two cases:
///
/// - The first line is a `#:schema` comment that names the schema for grammars.
/// - Most top-level keys are tables of a grammar, and either the file includes another file or at
///   least half the entries of its `[rules]` look like rules.
pub fn is_grammar(source: &Source) -> bool {
    let document = files::parse_leniently(source, 0);
    let top = entries(&document);
    let known = top
        .iter()
        .filter(|(key, value)| {
            read::TABLES.contains(&key.text.as_str()) && value.get_ref().is_table()
        })
        .count();
    let table = |name: &str| {
        top.iter()
            .find(|(key, _)| key.text == name)
            .and_then(|(_, value)| value.get_ref().as_table())
            .map(entries)
    };
    let is_rule = |(key, value): &&(Name, &Value<'_>)| {
        is_identifier(key.text.split('<').next().unwrap_or_default())
            && matches!(value.get_ref(), DeValue::String(_) | DeValue::Array(_) | DeValue::Table(_))
    };
    let has_rules =
        table("rules").is_some_and(|all| 2 * all.iter().filter(is_rule).count() >= all.len());
    let names_schema =
        source.text.lines().next().is_some_and(|line| {
            line.starts_with("#:schema") && line.ends_with("grammar.schema.json")
        });
    names_schema || (2 * known > top.len() && (has_rules || !files::includes(source, 0).is_empty()))
}

/// Builds an [`Index`].
struct Indexer<'a> {
    text: &'a str,
    index: Index,
}

/// The entries of `value` if it is a table, and no entries otherwise.
fn table_entries<'v, 'a>(value: &'v Value<'a>) -> Entries<'v, 'a> {
    value.get_ref().as_table().map(entries).unwrap_or_default()
}

impl Index {
    /// Indexes all files of `source`.
    pub fn new(source: &Source) -> Self {
        let documents: Vec<DeTable<'_>> =
            (0..source.files.len()).map(|file| files::parse_leniently(source, file)).collect();
        let mut indexer = Indexer { text: &source.text, index: Self::default() };
        for (table, value) in documents.iter().flat_map(entries) {
            table_entries(value)
                .iter()
                .for_each(|(key, value)| indexer.entry(&table.text, key, value));
        }
        // With all definitions known, a use can be classified as a rule or a token.
        let mut index = indexer.index;
        let defined = index.mentions.iter().filter(|mention| {
            mention.definition.is_some()
                && matches!(mention.sort, MentionKind::Rule | MentionKind::Token)
        });
        let defined: crate::base::HashMap<String, MentionKind> =
            defined.map(|mention| (mention.name.text.clone(), mention.sort.clone())).collect();
        for mention in
            index.mentions.iter_mut().filter(|mention| mention.sort == MentionKind::Unknown)
        {
            mention.sort = defined.get(&mention.name.text).cloned().unwrap_or(MentionKind::Unknown);
        }
        index.mentions.sort_by_key(|mention| mention.name.span);
        index.mentions.dedup_by_key(|mention| mention.name.span);
        index
    }

    /// The mention that contains `offset`, or ends at `offset`.
    pub fn at(&self, offset: usize) -> Option<&Mention> {
        self.mentions[..self.mentions.partition_point(|mention| mention.name.span.start <= offset)]
            .last()
            .filter(|mention| offset <= mention.name.span.end)
    }

    /// All mentions of the thing that `mention` refers to, including `mention` itself.
    pub fn mentions_of<'a>(&'a self, mention: &'a Mention) -> impl Iterator<Item = &'a Mention> {
        self.mentions
            .iter()
            .filter(|other| other.sort == mention.sort && other.name.text == mention.name.text)
    }
}

impl Indexer<'_> {
    /// Adds a mention that is neither a definition nor a key.
    fn add(&mut self, text: &str, span: Span, sort: MentionKind) {
        self.index.mentions.push(Mention {
            name: Name { text: text.into(), span },
            sort,
            definition: None,
            is_bare: false,
        });
    }

    /// The strings in `value`, which is a string or an array. Also adds them to [`Index::strings`].
    fn texts(&mut self, value: &Value<'_>, holds: StringContent) -> Vec<Text> {
        match value.get_ref() {
            DeValue::String(string) => {
                self.index.strings.push((value.span().into(), holds));
                vec![Text::new(string, value.span().into(), self.text)]
            }
            DeValue::Array(items) => {
                items.iter().flat_map(|item| self.texts(item, holds)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Adds mentions for the name in `key` and for its parameters, and returns the parameters:
    /// `item` and `sep` for the key `"list<item, sep>"`.
    ///
    /// Dotted keys repeat a name, as `expr.Sum = ...` and `expr.Term = ...` repeat `expr`. The TOML
    /// parser keeps only one span for `expr`, so the others are found by looking at the text before
    /// each inner key.
    fn key(
        &mut self,
        key: &Name,
        value: &Value<'_>,
        sort: &MentionKind,
        is_definition: bool,
    ) -> Vec<String> {
        let (written, parts) =
            (self.text.get(key.span.start..key.span.end).unwrap_or_default(), table_entries(value));
        let repeats = parts.iter().filter_map(|(inner_key, _)| {
            let before =
                self.text.get(..inner_key.span.start)?.trim_end().strip_suffix('.')?.trim_end();
            let quoted = [key.text.clone(), format!("\"{}\"", key.text), format!("'{}'", key.text)];
            let form = quoted
                .iter()
                .map(String::as_str)
                .chain([written])
                .find(|form| before.ends_with(form))?;
            Some(Span::from(before.len() - form.len()..before.len()))
        });
        let whole = parts
            .iter()
            .fold(key.span.to(value.span().into()), |all, (_, part)| all.to(part.span().into()));
        let mut parameters = Vec::new();
        for span in [key.span].into_iter().chain(repeats).collect::<Vec<_>>() {
            let is_bare = !self.text.get(span.start..).unwrap_or_default().starts_with(['"', '\'']);
            let text = (!is_bare).then(|| Text::new(&key.text, span, self.text));
            let (mut at, rule) = (0, key.text.split('<').next().unwrap_or_default().trim());
            for (index, word) in key.text.split(['<', ',', '>']).enumerate() {
                let start = at + word.len() - word.trim_start().len();
                let name = Name {
                    text: word.trim().into(),
                    span: text
                        .as_ref()
                        .map_or(span, |text| text.span(start..start + word.trim().len())),
                };
                let (sort, whole) = if index == 0 {
                    (sort.clone(), whole)
                } else {
                    (MentionKind::Parameter(rule.into()), name.span)
                };
                parameters.extend((index > 0).then(|| name.text.clone()));
                let definition = (is_definition && span == key.span).then_some(whole);
                self.index.mentions.extend(is_identifier(&name.text).then_some(Mention {
                    name,
                    sort,
                    definition,
                    is_bare,
                }));
                at += word.len() + 1;
            }
        }
        parameters
    }

    /// Adds the mentions in one entry of the top-level table called `table`.
    fn entry(&mut self, table: &str, key: &Name, value: &Value<'_>) {
        let rule = key.text.split('<').next().unwrap_or_default().trim();
        match (table, key.text.as_str()) {
            ("rules", _) => {
                let parameters = self.key(key, value, &MentionKind::Rule, true);
                self.body(value, rule, &parameters);
                for (name, value) in table_entries(value) {
                    self.key(&name, value, &MentionKind::Alternative(rule.into()), true);
                    self.body(value, rule, &parameters);
                }
            }
            ("tokens" | "skip" | "fragments", _) => {
                self.key(
                    key,
                    value,
                    if table == "fragments" { &MentionKind::Fragment } else { &MentionKind::Token },
                    true,
                );
                self.pattern(value);
                for (key, value) in table_entries(value) {
                    match key.text.as_str() {
                        "pattern" | "open" => self.pattern(value),
                        "also" | "as" | "after" | "not_after" => {
                            self.names(value, &MentionKind::Unknown)
                        }
                        _ => {}
                    }
                }
            }
            ("precedence", _) => {
                self.key(key, value, &MentionKind::Unknown, false);
                let levels = value
                    .get_ref()
                    .as_array()
                    .into_iter()
                    .flat_map(|levels| levels.iter())
                    .flat_map(table_entries);
                levels.for_each(|(_, names)| {
                    self.names(names, &MentionKind::Alternative(rule.into()))
                });
            }
            ("modes", _) => {
                for (_, value) in table_entries(value) {
                    self.names(value, &MentionKind::Unknown);
                    table_entries(value).iter().for_each(|(key, value)| {
                        _ = self.key(key, value, &MentionKind::Unknown, false)
                    });
                }
            }
            ("layout", "newline" | "indent" | "dedent") => {
                self.names(value, &MentionKind::Token);
                if let Some(mention) = self.index.mentions.last_mut()
                    && value.span().contains(&mention.name.span.start)
                {
                    mention.definition = Some(key.span.to(value.span().into()));
                }
            }
            ("grammar", "ordered" | "contextual") if value.get_ref().as_str() == Some("all") => {}
            ("grammar", "flags") => {
                let first = self.index.mentions.len();
                self.names(value, &MentionKind::Flag);
                for mention in &mut self.index.mentions[first..] {
                    mention.definition = Some(mention.name.span);
                }
            }
            ("grammar", "start" | "greedy" | "ordered" | "fold" | "allow_loss" | "contextual")
            | ("layout" | "highlight" | "supertypes", _) => {
                self.names(value, &MentionKind::Unknown)
            }
            ("owned", "types") => {
                for (token, value) in table_entries(value) {
                    self.key(&token, value, &MentionKind::Unknown, false);
                }
            }
            _ => {}
        }
    }

    /// Adds a mention for each string in `value` that is a name. In `list<a>`, only `list` counts.
    fn names(&mut self, value: &Value<'_>, sort: &MentionKind) {
        for text in self.texts(value, StringContent::Name) {
            let name = text.value.split('<').next().unwrap_or_default();
            if is_identifier(name) {
                self.add(name, text.span(0..name.len()), sort.clone());
            }
        }
    }

    /// Adds a mention for each reference to a fragment, such as `{DIGIT}`, in a pattern.
    fn pattern(&mut self, value: &Value<'_>) {
        for text in self.texts(value, StringContent::Pattern) {
            for (at, _) in text.value.match_indices('{') {
                let (before, name) =
                    (&text.value[..at], text.value[at + 1..].split('}').next().unwrap_or_default());
                // The braces in `\p{Greek}` and `\{` belong to an escape, and name no fragment.
                let before = before.strip_suffix(['p', 'P', 'x', 'u', 'U', 'b']).unwrap_or(before);
                if is_identifier(name)
                    && (before.len() - before.trim_end_matches('\\').len()).is_multiple_of(2)
                {
                    self.add(name, text.span(at + 1..at + 1 + name.len()), MentionKind::Fragment);
                }
            }
        }
    }

    /// Adds the names, literals and comments in the body of `rule`, which has these `parameters`.
    fn body(&mut self, value: &Value<'_>, rule: &str, parameters: &[String]) {
        for text in self.texts(value, StringContent::Body) {
            let (lexemes, comments) = tokenize_leniently(&text);
            comments.into_iter().for_each(|span| self.add("", span, MentionKind::Comment));
            for (at, (lexeme, span)) in lexemes.iter().enumerate() {
                match (lexeme, lexemes.get(at + 1)) {
                    (Lexeme::Name(name), _) if is_flag(at, |at| &lexemes[at].0) => {
                        self.add(name, *span, MentionKind::Flag)
                    }
                    (Lexeme::Name(name), Some((Lexeme::Punct(":"), _))) => {
                        self.add(name, *span, MentionKind::Label)
                    }
                    (Lexeme::Name(name), _) if parameters.contains(name) => {
                        self.add(name, *span, MentionKind::Parameter(rule.into()))
                    }
                    (Lexeme::Name(name), _) => self.add(name, *span, MentionKind::Unknown),
                    (Lexeme::Literal(text), _) => self.add(text, *span, MentionKind::Literal),
                    _ => {}
                }
            }
        }
    }
}
