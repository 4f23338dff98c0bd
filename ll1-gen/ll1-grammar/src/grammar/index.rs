//! Where each name is defined and used. Unlike [reading](super::read), this copes with any text.

use toml::de::{DeTable, DeValue};

use super::scanner::{Piece, scan_leniently};
use super::value::{Entries, Value, entries, is_identifier};
use super::{Name, Text, files, read};
use crate::base::diagnostic::Span;
use crate::base::source::Source;

/// What a word is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sort {
    /// A rule's name.
    Rule,
    /// A token's or a skip's.
    Token,
    /// A fragment's.
    Fragment,
    /// That of an alternative of this rule.
    Alternative(String),
    /// That of a parameter of this rule.
    Parameter(String),
    /// A label.
    Label,
    /// A literal.
    Literal,
    /// A comment in a rule.
    Comment,
    /// A name that nothing defines.
    Unknown,
}

/// One place where a word stands.
#[derive(Clone, Debug)]
pub struct Mention {
    /// The word and its place, which has no quotes unless it is a literal.
    pub name: Name,
    /// What it is.
    pub sort: Sort,
    /// If it is a definition, all of that.
    pub definition: Option<Span>,
    /// Whether it is a key with no quotes.
    pub is_bare: bool,
}

/// What a string holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// A rule's body.
    Body,
    /// A pattern.
    Pattern,
    /// One name, or a literal's text.
    Name,
}

/// The words of all files of a grammar.
#[derive(Default)]
pub struct Index {
    /// In the order of the text.
    pub mentions: Vec<Mention>,
    /// The strings that can hold words, with their quotes.
    pub strings: Vec<(Span, Holds)>,
}

/// Whether a file looks like a grammar, and not like other TOML that has a table of the same name.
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
            .find(|own| own.0.text == name)
            .and_then(|own| own.1.get_ref().as_table())
            .map(entries)
    };
    let is_rule = |(key, value): &&(Name, &Value<'_>)| {
        is_identifier(key.text.split('<').next().unwrap_or_default())
            && matches!(value.get_ref(), DeValue::String(_) | DeValue::Array(_) | DeValue::Table(_))
    };
    let has_rules =
        table("rules").is_some_and(|all| 2 * all.iter().filter(is_rule).count() >= all.len());
    let names_schema = source
        .text
        .lines()
        .next()
        .is_some_and(|own| own.starts_with("#:schema") && own.ends_with("grammar.schema.json"));
    names_schema || (2 * known > top.len() && (has_rules || !files::includes(source, 0).is_empty()))
}

struct Indexer<'a> {
    text: &'a str,
    index: Index,
}

fn inner<'v, 'a>(value: &'v Value<'a>) -> Entries<'v, 'a> {
    value.get_ref().as_table().map(entries).unwrap_or_default()
}

impl Index {
    /// That of a source.
    pub fn new(source: &Source) -> Self {
        let documents: Vec<DeTable<'_>> =
            (0..source.files.len()).map(|file| files::parse_leniently(source, file)).collect();
        let mut indexer = Indexer { text: &source.text, index: Self::default() };
        for (table, value) in documents.iter().flat_map(entries) {
            inner(value).iter().for_each(|(key, value)| indexer.entry(&table.text, key, value));
        }
        let mut index = indexer.index;
        let defined = index
            .mentions
            .iter()
            .filter(|own| own.definition.is_some() && matches!(own.sort, Sort::Rule | Sort::Token));
        let defined: crate::base::HashMap<String, Sort> =
            defined.map(|own| (own.name.text.clone(), own.sort.clone())).collect();
        for own in index.mentions.iter_mut().filter(|own| own.sort == Sort::Unknown) {
            own.sort = defined.get(&own.name.text).cloned().unwrap_or(Sort::Unknown);
        }
        index.mentions.sort_by_key(|own| own.name.span);
        index.mentions.dedup_by_key(|own| own.name.span);
        index
    }

    /// The word that holds an offset, or ends there.
    pub fn at(&self, offset: usize) -> Option<&Mention> {
        self.mentions[..self.mentions.partition_point(|own| own.name.span.start <= offset)]
            .last()
            .filter(|own| offset <= own.name.span.end)
    }

    /// The mentions of the same thing.
    pub fn like<'a>(&'a self, mention: &'a Mention) -> impl Iterator<Item = &'a Mention> {
        self.mentions
            .iter()
            .filter(|own| own.sort == mention.sort && own.name.text == mention.name.text)
    }
}

impl Indexer<'_> {
    fn add(&mut self, text: &str, span: Span, sort: Sort) {
        self.index.mentions.push(Mention {
            name: Name { text: text.into(), span },
            sort,
            definition: None,
            is_bare: false,
        });
    }

    fn texts(&mut self, value: &Value<'_>, holds: Holds) -> Vec<Text> {
        match value.get_ref() {
            DeValue::String(own) => {
                self.index.strings.push((value.span().into(), holds));
                vec![Text::new(own, value.span().into(), self.text)]
            }
            DeValue::Array(items) => items.iter().flat_map(|own| self.texts(own, holds)).collect(),
            _ => Vec::new(),
        }
    }

    /// Adds a key, and each repeat of it before a dot, of which TOML keeps none. Gives its parameters.
    fn key(
        &mut self,
        key: &Name,
        value: &Value<'_>,
        sort: &Sort,
        is_definition: bool,
    ) -> Vec<String> {
        let (written, parts) =
            (self.text.get(key.span.start..key.span.end).unwrap_or_default(), inner(value));
        let repeats = parts.iter().filter_map(|(own, _)| {
            let before = self.text.get(..own.span.start)?.trim_end().strip_suffix('.')?.trim_end();
            let quoted = [key.text.clone(), format!("\"{}\"", key.text), format!("'{}'", key.text)];
            let form = quoted
                .iter()
                .map(String::as_str)
                .chain([written])
                .find(|own| before.ends_with(own))?;
            Some(Span::from(before.len() - form.len()..before.len()))
        });
        let whole = parts
            .iter()
            .fold(key.span.to(value.span().into()), |all, own| all.to(own.1.span().into()));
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
                        .map_or(span, |own| own.span(start..start + word.trim().len())),
                };
                let (sort, whole) = if index == 0 {
                    (sort.clone(), whole)
                } else {
                    (Sort::Parameter(rule.into()), name.span)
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

    fn entry(&mut self, table: &str, key: &Name, value: &Value<'_>) {
        let rule = key.text.split('<').next().unwrap_or_default().trim();
        match (table, key.text.as_str()) {
            ("rules", _) => {
                let parameters = self.key(key, value, &Sort::Rule, true);
                self.body(value, rule, &parameters);
                for (name, value) in inner(value) {
                    self.key(&name, value, &Sort::Alternative(rule.into()), true);
                    self.body(value, rule, &parameters);
                }
            }
            ("tokens" | "skip" | "fragments", _) => {
                self.key(
                    key,
                    value,
                    if table == "fragments" { &Sort::Fragment } else { &Sort::Token },
                    true,
                );
                self.pattern(value);
                for (key, value) in inner(value) {
                    match key.text.as_str() {
                        "pattern" | "open" => self.pattern(value),
                        "also" | "as" | "after" | "not_after" => self.names(value, &Sort::Unknown),
                        _ => {}
                    }
                }
            }
            ("precedence", _) => {
                self.key(key, value, &Sort::Unknown, false);
                let levels = value
                    .get_ref()
                    .as_array()
                    .into_iter()
                    .flat_map(|own| own.iter())
                    .flat_map(inner);
                levels.for_each(|(_, names)| self.names(names, &Sort::Alternative(rule.into())));
            }
            ("modes", _) => {
                for (_, value) in inner(value) {
                    self.names(value, &Sort::Unknown);
                    inner(value)
                        .iter()
                        .for_each(|(key, value)| _ = self.key(key, value, &Sort::Unknown, false));
                }
            }
            ("layout", "newline" | "indent" | "dedent") => {
                self.names(value, &Sort::Token);
                let own = self
                    .index
                    .mentions
                    .last_mut()
                    .filter(|own| value.span().contains(&own.name.span.start));
                own.into_iter()
                    .for_each(|own| own.definition = Some(key.span.to(value.span().into())));
            }
            ("grammar", "ordered") if value.get_ref().as_str() == Some("all") => {}
            ("grammar", "start" | "greedy" | "ordered" | "fold" | "allow_loss")
            | ("layout" | "highlight", _) => self.names(value, &Sort::Unknown),
            _ => {}
        }
    }

    fn names(&mut self, value: &Value<'_>, sort: &Sort) {
        for text in self.texts(value, Holds::Name) {
            let name = text.value.split('<').next().unwrap_or_default();
            if is_identifier(name) {
                self.add(name, text.span(0..name.len()), sort.clone());
            }
        }
    }

    fn pattern(&mut self, value: &Value<'_>) {
        for text in self.texts(value, Holds::Pattern) {
            for (at, _) in text.value.match_indices('{') {
                let (before, name) =
                    (&text.value[..at], text.value[at + 1..].split('}').next().unwrap_or_default());
                // `\p{Greek}` and `\{` name no fragment.
                let before = before.strip_suffix(['p', 'P', 'x', 'u', 'U', 'b']).unwrap_or(before);
                if is_identifier(name)
                    && (before.len() - before.trim_end_matches('\\').len()).is_multiple_of(2)
                {
                    self.add(name, text.span(at + 1..at + 1 + name.len()), Sort::Fragment);
                }
            }
        }
    }

    fn body(&mut self, value: &Value<'_>, rule: &str, parameters: &[String]) {
        for text in self.texts(value, Holds::Body) {
            let (pieces, comments) = scan_leniently(&text);
            comments.into_iter().for_each(|span| self.add("", span, Sort::Comment));
            for (at, (piece, span)) in pieces.iter().enumerate() {
                match (piece, pieces.get(at + 1)) {
                    (Piece::Name(name), Some((Piece::Mark(":"), _))) => {
                        self.add(name, *span, Sort::Label)
                    }
                    (Piece::Name(name), _) if parameters.contains(name) => {
                        self.add(name, *span, Sort::Parameter(rule.into()))
                    }
                    (Piece::Name(name), _) => self.add(name, *span, Sort::Unknown),
                    (Piece::Literal(text), _) => self.add(text, *span, Sort::Literal),
                    _ => {}
                }
            }
        }
    }
}
