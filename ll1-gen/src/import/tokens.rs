//! From lexer rules to tokens, skips, fragments and modes.

use std::collections::{BTreeMap, BTreeSet};

use heck::ToLowerCamelCase;

use super::model::{Alternative, Comments, DEFAULT_MODE, Expr, Grammar, Name, Rule, references};
use super::pattern::{self, Patterns, Word};
use super::{more, recursion, shadowed};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{HashMap, graph, words};

#[derive(Clone, PartialEq)]
pub(super) enum Action {
    Push(String),
    Pop,
    Switch(String),
}

impl Action {
    pub(super) fn target(&self) -> Option<&str> {
        if let Self::Push(mode) | Self::Switch(mode) = self { Some(mode) } else { None }
    }
}

/// What a token's entry says it matches.
#[derive(Clone, Default, PartialEq)]
pub(super) enum Form {
    Literal(String),
    Pattern(String),
    Nested(String, String),
    External,
    /// It is never read, and leaves only its comments.
    #[default]
    Gone,
}

/// The alternatives of a lexer rule that have the same commands, or a literal of the parser.
#[derive(Clone)]
pub(super) struct Token {
    pub(super) name: Name,
    /// The name that rules know it by.
    pub(super) kind: String,
    pub(super) body: Expr,
    pub(super) form: Form,
    pub(super) ignore_case: bool,
    pub(super) mode: String,
    pub(super) action: Option<Action>,
    pub(super) is_skipped: bool,
    /// `more`.
    pub(super) is_piece: bool,
    /// Whether it has also been joined to such a piece.
    pub(super) ends_another: bool,
    /// Whether only the parser's use declares it.
    pub(super) is_implicit: bool,
    pub(super) comments: Comments,
}

#[derive(Default)]
pub(super) struct Tokens {
    pub(super) all: Vec<Token>,
    pub(super) fragments: Vec<(String, String, Comments)>,
    /// Whether literals match in any case.
    pub(super) ignore_case: bool,
    /// The kind of each literal that the parser uses.
    pub(super) literals: BTreeMap<String, String>,
}

impl Token {
    fn new(name: Name, body: Expr) -> Self {
        Self {
            kind: name.text.clone(),
            name,
            body,
            form: Form::Gone,
            ignore_case: false,
            mode: DEFAULT_MODE.into(),
            action: None,
            is_skipped: false,
            is_piece: false,
            ends_another: false,
            is_implicit: false,
            comments: Comments::default(),
        }
    }

    fn obey(
        &mut self,
        (word, argument): &(Name, Option<Name>),
        modes: &BTreeSet<String>,
        diagnostics: &mut Diagnostics,
    ) {
        let action = match (word.text.to_lower_camel_case().as_str(), argument) {
            ("skip", None) => return self.is_skipped = true,
            ("more", None) => return self.is_piece = true,
            ("channel", Some(channel)) => {
                return self.is_skipped |=
                    !["0", "DEFAULT_TOKEN_CHANNEL"].contains(&channel.text.as_str());
            }
            ("type", Some(kind))
                if kind.text.starts_with(char::is_uppercase) && kind.text != "EOF" =>
            {
                return self.kind.clone_from(&kind.text);
            }
            ("pushMode" | "mode", Some(mode)) if !modes.contains(&mode.text) => {
                let error =
                    Diagnostic::error(format!("there is no mode `{}`", mode.text)).at(mode.span);
                return diagnostics
                    .push(error.suggest(&mode.text, modes.iter().map(String::as_str)));
            }
            ("pushMode", Some(mode)) => Action::Push(mode.text.clone()),
            ("mode", Some(mode)) => Action::Switch(mode.text.clone()),
            ("popMode", None) => Action::Pop,
            _ => {
                return self.comments.warn(
                    &format!("the command `{}` is left out", word.text),
                    word.span,
                    diagnostics,
                );
            }
        };
        match more::combined(self.action.as_ref(), Some(&action)) {
            Some(both) => self.action = both,
            None => self.comments.warn(
                &format!("a token changes the mode once, so the later `{}` is left out", word.text),
                word.span,
                diagnostics,
            ),
        }
    }
}

/// The tokens of the lexer rules, and those that the parser rules need besides.
pub(super) fn convert(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Tokens {
    let attempt = |depth: usize| {
        let (mut rules, mut diagnostics) = (grammar.tokens.clone(), Diagnostics::default());
        let (patterns, nested) = patterns(&mut rules, depth, &mut diagnostics);
        let (mut tokens, modes) = (
            Tokens::default(),
            rules.iter().map(|own| own.mode.clone()).chain([DEFAULT_MODE.into()]).collect(),
        );
        let own = rules
            .iter()
            .filter(|own| !own.is_fragment)
            .flat_map(|rule| split(rule, &patterns, &modes, &mut diagnostics))
            .collect();
        let own = more::join(own, &mut diagnostics);
        tokens.add_literals(grammar, &rules);
        tokens.all.extend(own);
        tokens.choose_forms(&rules, &patterns, &nested, &mut diagnostics);
        let is_final = shadowed::remove(&mut tokens, &mut diagnostics) || nested.is_empty();
        (tokens, diagnostics, is_final)
    };
    // A recursive rule is written out less deeply where the lexer would be too large.
    let mut attempts = recursion::DEPTHS.into_iter().map(attempt);
    let (mut tokens, found, _) = attempts.find(|own| own.2).unwrap_or_else(|| attempt(1));
    diagnostics.0.extend(found.0);
    tokens.add_external(grammar, diagnostics);
    tokens
}

/// The opener and the closer of each rule that nests, and what to say if it has to be a pattern.
type Nested = HashMap<String, (Option<(String, String)>, String)>;

/// The body of each rule, with no recursion and no `EOF` but at its end.
fn patterns(rules: &mut [Rule], depth: usize, diagnostics: &mut Diagnostics) -> (Patterns, Nested) {
    fn unlabelled(expr: &Expr) -> Expr {
        if let Expr::Label(_, item) = expr { unlabelled(item) } else { expr.map(&mut unlabelled) }
    }
    rules
        .iter_mut()
        .flat_map(|own| &mut own.alternatives)
        .flat_map(|own| &mut own.parts)
        .for_each(|own| *own = unlabelled(own));
    let edges = references(rules);
    let (mut patterns, mut nested) = (Patterns::default(), Nested::default());
    for cycle in graph::components(&edges) {
        let (name, body) = (rules[cycle[0]].name.text.clone(), rules[cycle[0]].body());
        let plain = match cycle[..] {
            [only] if !edges[only].contains(&only) => Some(body.clone()),
            [_] => recursion::as_repeat(&name, &body),
            _ => None,
        };
        let bodies = plain.map(|own| vec![own]).unwrap_or_else(|| {
            let (bodies, depth) =
                recursion::unrolled(&Vec::from_iter(cycle.iter().map(|&own| &rules[own])), depth);
            for name in cycle.iter().map(|&own| &rules[own].name.text) {
                let text = format!(
                    "`{name}` is recursive, and as a pattern nests only {} deep",
                    depth / cycle.len()
                );
                nested.insert(
                    name.clone(),
                    (
                        recursion::as_nested(name, &body, &patterns).filter(|_| cycle.len() == 1),
                        text,
                    ),
                );
            }
            bodies
        });
        for (&index, body) in cycle.iter().zip(bodies) {
            let (rule, mut has_lost) = (&mut rules[index], false);
            let body = patterns.ending(&body, true, &mut has_lost);
            if has_lost {
                rule.comments.warn(
                    "an `EOF` that does not end its token is left out",
                    rule.name.span,
                    diagnostics,
                );
            }
            patterns.add(&rule.name.text, body, rule.ignore_case == Some(true));
        }
    }
    (patterns, nested)
}

/// A token for each run of alternatives with the same commands.
fn split(
    rule: &Rule,
    patterns: &Patterns,
    modes: &BTreeSet<String>,
    diagnostics: &mut Diagnostics,
) -> Vec<Token> {
    let commands = |own: &Alternative| {
        Vec::from_iter(
            own.commands.iter().map(|(a, b)| (a.text.clone(), b.clone().map(|own| own.text))),
        )
    };
    let (mut tokens, mut comments) = (Vec::new(), all_comments(rule));
    for run in rule.alternatives.chunk_by(|a, b| commands(a) == commands(b)) {
        let body =
            match patterns.body(&rule.name.text).filter(|_| run.len() == rule.alternatives.len()) {
                Some(whole) => whole.clone(),
                None => patterns.ending(
                    &Expr::choice(run.iter().map(|own| Expr::sequence(own.parts.clone()))),
                    true,
                    &mut false,
                ),
            };
        let (mode, ignore_case, comments) =
            (rule.mode.clone(), rule.ignore_case == Some(true), std::mem::take(&mut comments));
        let mut token =
            Token { mode, ignore_case, comments, ..Token::new(rule.name.clone(), body) };
        run[0].commands.iter().for_each(|own| token.obey(own, modes, diagnostics));
        tokens.push(token);
    }
    tokens
}

/// A rule's comments and those of its alternatives.
pub(super) fn all_comments(rule: &Rule) -> Comments {
    let mut comments = rule.comments.clone();
    for mut own in rule.alternatives.iter().map(|own| own.comments.clone()) {
        if rule.alternatives.len() == 1 && comments.beside.is_none() {
            comments.beside = own.beside.take();
        }
        comments.absorb(own);
    }
    comments
}

impl Tokens {
    /// Notes what each literal of the parser stands for. One that no lexer rule is becomes a token, ahead
    /// of all others.
    fn add_literals(&mut self, grammar: &Grammar, lexer: &[Rule]) {
        let mut declared = HashMap::default();
        for rule in lexer.iter().rev().filter(|own| !own.is_fragment) {
            if let Expr::Literal(text) = rule.body() {
                declared.insert(text.text, rule.name.text.clone());
            }
        }
        for part in grammar.rules.iter().flat_map(Rule::parts) {
            let Expr::Literal(text) = part else { continue };
            self.literals.entry(text.text.clone()).or_insert_with(|| {
                declared.get(&text.text).cloned().unwrap_or_else(|| {
                    let token = Token::new(
                        Name { text: words::literal(&text.text), span: text.span },
                        part.clone(),
                    );
                    self.all.push(Token {
                        is_implicit: true,
                        ignore_case: grammar.ignore_case == Some(true),
                        ..token
                    });
                    words::literal(&text.text)
                })
            });
        }
    }

    /// Makes a literal of each token that can be one, and a pattern of the others.
    fn choose_forms(
        &mut self,
        rules: &[Rule],
        patterns: &Patterns,
        nested: &Nested,
        diagnostics: &mut Diagnostics,
    ) {
        let words: Vec<Option<Word>> =
            self.all.iter().map(|own| patterns.word(&own.body, own.ignore_case)).collect();
        let fits = |word: &Word, ignore_case: bool| {
            word.iter().all(|&(c, is_free)| is_free == (ignore_case && c.is_ascii_alphabetic()))
        };
        let count =
            |ignore_case: bool| words.iter().flatten().filter(|own| fits(own, ignore_case)).count();
        self.ignore_case = count(true) > count(false);
        let prefixes: Vec<(String, String)> =
            self.all.iter().map(|own| (own.mode.clone(), patterns.prefix(&own.body))).collect();
        let (mut taken, mut used) = (BTreeSet::new(), Vec::new());
        for (token, word) in self.all.iter_mut().zip(words).filter(|(own, _)| !own.is_piece) {
            let text: Option<String> = word
                .filter(|own| !own.is_empty() && fits(own, self.ignore_case))
                .map(|own| own.iter().map(|own| own.0).collect());
            if text.as_deref() == Some("\u{feff}") && !token.is_skipped {
                let text =
                    "a byte-order mark that starts the input is skipped, and is not this token";
                token.comments.warn(text, token.name.span, diagnostics);
            }
            let key =
                |text: &str| if self.ignore_case { text.to_ascii_lowercase() } else { text.into() };
            // An opener would beat the other tokens that start with it.
            let is_alone = |open: &str| {
                prefixes
                    .iter()
                    .filter(|(mode, own)| *mode == token.mode && own.starts_with(open))
                    .count()
                    == 1
            };
            token.form = match (text, nested.get(token.body.name().unwrap_or(&token.name.text))) {
                (Some(text), _) if token.kind == token.name.text && taken.insert(key(&text)) => {
                    Form::Literal(text)
                }
                (_, Some((Some((open, close)), _))) if is_alone(open) => {
                    let body =
                        token.body.name().and_then(|own| patterns.body(own)).unwrap_or(&token.body);
                    if body.parts().any(|own| matches!(own, Expr::Any)) {
                        let text = format!(
                            "each `{open}` inside `{}` must now be closed, where ANTLR would take a stray one as text",
                            token.name.text
                        );
                        token.comments.warn(&text, token.name.span, diagnostics);
                    }
                    Form::Nested(pattern::escaped(open), close.replace('$', "$$"))
                }
                (_, recursion) => {
                    recursion.into_iter().for_each(|(_, text)| {
                        token.comments.warn(text, token.name.span, diagnostics)
                    });
                    let text = patterns.print(
                        &Expr::choice(patterns.apart(&patterns.solid(&token.body))),
                        token.ignore_case,
                        &mut used,
                        diagnostics,
                    );
                    let has_letters = text.contains(char::is_alphabetic) || text.contains('-');
                    Form::Pattern(if token.ignore_case && has_letters {
                        format!("(?i){text}")
                    } else {
                        text
                    })
                }
            };
        }
        let (by_name, mut texts) = (
            HashMap::from_iter(rules.iter().map(|own| (own.name.text.as_str(), own))),
            BTreeMap::new(),
        );
        // A fragment that only spelled keywords goes, but one that was never used stays.
        let named: BTreeSet<&str> =
            rules.iter().flat_map(Rule::parts).filter_map(Expr::name).collect();
        used.extend(
            rules
                .iter()
                .filter(|own| own.is_fragment && !named.contains(own.name.text.as_str()))
                .map(|own| own.name.text.clone()),
        );
        while let Some(name) = used.pop() {
            if let Some(body) = patterns.body(&name).filter(|_| !texts.contains_key(&name)) {
                let ignore_case = by_name[name.as_str()].ignore_case == Some(true);
                texts.insert(name, patterns.print(body, ignore_case, &mut used, diagnostics));
            }
        }
        for rule in rules {
            let mut comments =
                if rule.is_fragment { all_comments(rule) } else { Comments::default() };
            let text = texts.remove(&rule.name.text);
            if let Some((_, note)) = nested.get(&rule.name.text).filter(|_| text.is_some()) {
                comments.warn(note, rule.name.span, diagnostics);
            }
            let name = if text.is_some() { rule.name.text.clone() } else { String::new() };
            self.fragments.push((name, text.unwrap_or_default(), comments));
        }
    }

    /// Declares each kind that is needed and has no token of its name.
    fn add_external(&mut self, grammar: &Grammar, diagnostics: &mut Diagnostics) {
        let read = self.all.iter().filter(|own| own.form != Form::Gone && !own.is_skipped);
        let (own, aliases): (Vec<&Token>, Vec<&Token>) =
            read.partition(|own| own.kind == own.name.text);
        let mut known: BTreeSet<String> = own.iter().map(|own| own.kind.clone()).collect();
        let mut needed = Vec::from_iter(
            aliases.iter().map(|own| (Name { text: own.kind.clone(), span: own.name.span }, false)),
        );
        for part in grammar.rules.iter().flat_map(Rule::parts) {
            match part {
                Expr::Name(name) if name.text.starts_with(char::is_uppercase) => {
                    needed.push((name.clone(), true))
                }
                Expr::Literal(own) => needed
                    .push((Name { text: self.literals[&own.text].clone(), span: own.span }, true)),
                _ => {}
            }
        }
        needed.extend(grammar.declared.iter().map(|own| (own.clone(), false)));
        for (name, is_missed) in
            needed.into_iter().filter(|(own, _)| known.insert(own.text.clone()))
        {
            let mut token = Token { form: Form::External, ..Token::new(name.clone(), Expr::Any) };
            if is_missed {
                token.comments.warn(
                    &format!("the lexer never gives `{}` to the parser", name.text),
                    name.span,
                    diagnostics,
                );
            }
            self.all.push(token);
        }
    }
}
