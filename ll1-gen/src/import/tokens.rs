//! Converts ANTLR's lexer rules. The model goes in, and [`Tokens`] come out: the tokens, skips and
//! fragments of the new grammar, each token with its mode.
//!
//! ```text
//! IF : 'if' ;                       [fragments]
//! ID : LETTER+ ;                    LETTER = '[a-z]'
//! WS : ' '+ -> skip ;               [tokens]
//! fragment LETTER : [a-z] ;         IF = { literal = "if" }
//!                                   ID = '{LETTER}+'
//!                                   [skip]
//!                                   WS = ' +'
//! ```

use std::collections::{BTreeMap, BTreeSet};

use heck::ToLowerCamelCase;

use super::model::{Alternative, Comments, DEFAULT_MODE, Expr, Grammar, Name, Rule, references};
use super::output::{Action, Form, Fragment, Token, Tokens};
use super::pattern::{self, Patterns, Spelling};
use super::{more, recursion, shadowed};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{HashMap, graph, words};

/// Applies a lexer command, such as `skip` or `pushMode(M)`, to `token`. A command that does not
/// carry over gets a warning.
fn apply_command(
    token: &mut Token,
    (word, argument): &(Name, Option<Name>),
    modes: &BTreeSet<String>,
    diagnostics: &mut Diagnostics,
) {
    let action = match (word.text.to_lower_camel_case().as_str(), argument) {
        ("skip", None) => return token.is_skipped = true,
        ("more", None) => return token.has_more = true,
        ("channel", Some(channel)) => {
            return token.is_skipped |=
                !["0", "DEFAULT_TOKEN_CHANNEL"].contains(&channel.text.as_str());
        }
        ("type", Some(kind)) if kind.text.starts_with(char::is_uppercase) && kind.text != "EOF" => {
            return token.kind.clone_from(&kind.text);
        }
        ("pushMode" | "mode", Some(mode)) if !modes.contains(&mode.text) => {
            let error =
                Diagnostic::error(format!("there is no mode `{}`", mode.text)).at(mode.span);
            return diagnostics.push(error.suggest(&mode.text, modes.iter().map(String::as_str)));
        }
        ("pushMode", Some(mode)) => Action::Push(mode.text.clone()),
        ("mode", Some(mode)) => Action::Switch(mode.text.clone()),
        ("popMode", None) => Action::Pop,
        _ => {
            return token.comments.warn(
                &format!("the command `{}` is left out", word.text),
                word.span,
                diagnostics,
            );
        }
    };
    match more::combined(token.action.as_ref(), Some(&action)) {
        Some(both) => token.action = both,
        None => token.comments.warn(
            &format!("a token changes the mode once, so the later `{}` is left out", word.text),
            word.span,
            diagnostics,
        ),
    }
}

/// The tokens of the lexer rules, and the further tokens that the parser rules need.
pub(super) fn convert(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Tokens {
    let attempt = |depth: usize| {
        let (mut rules, mut diagnostics) = (grammar.tokens.clone(), Diagnostics::default());
        let (patterns, nested) = patterns(&mut rules, depth, &mut diagnostics);
        let (mut tokens, modes) = (
            Tokens::default(),
            rules.iter().map(|rule| rule.mode.clone()).chain([DEFAULT_MODE.into()]).collect(),
        );
        let declared = rules
            .iter()
            .filter(|rule| !rule.is_fragment)
            .flat_map(|rule| split_by_commands(rule, &patterns, &modes, &mut diagnostics))
            .collect();
        let declared = more::join(declared, &mut diagnostics);
        add_literals(&mut tokens, grammar, &rules);
        tokens.all.extend(declared);
        let used = choose_forms(&mut tokens, &patterns, &nested, &mut diagnostics);
        tokens.fragments = fragments(&rules, used, &patterns, &nested, &mut diagnostics);
        let is_final = shadowed::remove(&mut tokens, &mut diagnostics) || nested.is_empty();
        (tokens, diagnostics, is_final)
    };
    // If no lexer can be built, it may be too large, so recursive rules are inlined less deeply.
    let mut attempts = recursion::DEPTHS.into_iter().map(attempt);
    let (mut tokens, found, _) = attempts.find(|result| result.2).unwrap_or_else(|| attempt(1));
    diagnostics.0.extend(found.0);
    add_external(&mut tokens, grammar, diagnostics);
    tokens
}

/// For each recursive rule that is not just a repeat: its opener and closer, if it can be a nested
/// token, and the warning to give if it has to be a pattern instead.
type Nested = HashMap<String, (Option<(String, String)>, String)>;

/// Computes the body of each lexer rule without labels, without recursion, and with `EOF` only at
/// the end. A recursive rule that is not just a repeat is inlined up to `depth` times.
fn patterns(rules: &mut [Rule], depth: usize, diagnostics: &mut Diagnostics) -> (Patterns, Nested) {
    fn unlabelled(expr: &Expr) -> Expr {
        if let Expr::Label(_, item) = expr { unlabelled(item) } else { expr.map(&mut unlabelled) }
    }
    rules
        .iter_mut()
        .flat_map(|rule| &mut rule.alternatives)
        .flat_map(|alternative| &mut alternative.parts)
        .for_each(|part| *part = unlabelled(part));
    let edges = references(rules);
    let (mut patterns, mut nested) = (Patterns::default(), Nested::default());
    for cycle in graph::components(&edges) {
        let (name, body) = (rules[cycle[0]].name.text.clone(), rules[cycle[0]].body());
        let plain = match cycle[..] {
            [only] if !edges[only].contains(&only) => Some(body.clone()),
            [_] => recursion::as_repeat(&name, &body),
            _ => None,
        };
        let bodies = plain.map(|body| vec![body]).unwrap_or_else(|| {
            let (bodies, depth) = recursion::unrolled(
                &Vec::from_iter(cycle.iter().map(|&index| &rules[index])),
                depth,
            );
            for name in cycle.iter().map(|&index| &rules[index].name.text) {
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
            let (rule, mut dropped_eof) = (&mut rules[index], false);
            let body = patterns.without_inner_eof(&body, true, &mut dropped_eof);
            if dropped_eof {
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

/// Makes a token of each run of neighbouring alternatives that have the same commands.
fn split_by_commands(
    rule: &Rule,
    patterns: &Patterns,
    modes: &BTreeSet<String>,
    diagnostics: &mut Diagnostics,
) -> Vec<Token> {
    let commands = |alternative: &Alternative| {
        Vec::from_iter(
            alternative
                .commands
                .iter()
                .map(|(a, b)| (a.text.clone(), b.clone().map(|argument| argument.text))),
        )
    };
    let (mut tokens, mut comments) = (Vec::new(), rule.all_comments());
    for run in rule.alternatives.chunk_by(|a, b| commands(a) == commands(b)) {
        let body =
            match patterns.body(&rule.name.text).filter(|_| run.len() == rule.alternatives.len()) {
                Some(whole) => whole.clone(),
                None => patterns.without_inner_eof(
                    &Expr::choice(
                        run.iter().map(|alternative| Expr::sequence(alternative.parts.clone())),
                    ),
                    true,
                    &mut false,
                ),
            };
        let (mode, ignore_case, comments) =
            (rule.mode.clone(), rule.ignore_case == Some(true), std::mem::take(&mut comments));
        let mut token =
            Token { mode, ignore_case, comments, ..Token::new(rule.name.clone(), body) };
        run[0]
            .commands
            .iter()
            .for_each(|command| apply_command(&mut token, command, modes, diagnostics));
        tokens.push(token);
    }
    tokens
}

/// Records which kind of token each literal in a parser rule stands for. If no lexer rule is
/// exactly that literal, the literal becomes an implicit token, ahead of all other tokens.
fn add_literals(tokens: &mut Tokens, grammar: &Grammar, lexer: &[Rule]) {
    let mut declared = HashMap::default();
    for rule in lexer.iter().rev().filter(|rule| !rule.is_fragment) {
        if let Expr::Literal(text) = rule.body() {
            declared.insert(text.text, rule.name.text.clone());
        }
    }
    for part in grammar.rules.iter().flat_map(Rule::parts) {
        let Expr::Literal(text) = part else { continue };
        tokens.literals.entry(text.text.clone()).or_insert_with(|| {
            declared.get(&text.text).cloned().unwrap_or_else(|| {
                let token = Token::new(
                    Name { text: words::literal(&text.text), span: text.span },
                    part.clone(),
                );
                tokens.all.push(Token {
                    is_implicit: true,
                    ignore_case: grammar.ignore_case == Some(true),
                    ..token
                });
                words::literal(&text.text)
            })
        });
    }
}

/// Makes each token a literal if it can be one, or else a nested token, or else a pattern. Also
/// sets `ignore_case` to whichever value lets more tokens be literals. Returns the names of the
/// rules that the patterns use as fragments.
fn choose_forms(
    tokens: &mut Tokens,
    patterns: &Patterns,
    nested: &Nested,
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let words: Vec<Option<Spelling>> =
        tokens.all.iter().map(|token| patterns.spelling(&token.body, token.ignore_case)).collect();
    let fits = |word: &Spelling, ignore_case: bool| {
        word.iter().all(|&(c, any_case)| any_case == (ignore_case && c.is_ascii_alphabetic()))
    };
    let count =
        |ignore_case: bool| words.iter().flatten().filter(|word| fits(word, ignore_case)).count();
    tokens.ignore_case = count(true) > count(false);
    let prefixes: Vec<(String, String)> =
        tokens.all.iter().map(|token| (token.mode.clone(), patterns.prefix(&token.body))).collect();
    let (mut taken, mut used) = (BTreeSet::new(), Vec::new());
    for (token, word) in tokens.all.iter_mut().zip(words).filter(|(token, _)| !token.has_more) {
        let text: Option<String> = word
            .filter(|word| !word.is_empty() && fits(word, tokens.ignore_case))
            .map(|word| word.iter().map(|letter| letter.0).collect());
        if text.as_deref() == Some("\u{feff}") && !token.is_skipped {
            let text = "a byte-order mark that starts the input is skipped, and is not this token";
            token.comments.warn(text, token.name.span, diagnostics);
        }
        let key =
            |text: &str| if tokens.ignore_case { text.to_ascii_lowercase() } else { text.into() };
        // In our lexer an opener beats the other tokens that start with the same text. So a
        // token can only be nested if no other token of its mode starts with its opener.
        let is_alone = |open: &str| {
            prefixes
                .iter()
                .filter(|(mode, prefix)| *mode == token.mode && prefix.starts_with(open))
                .count()
                == 1
        };
        token.form = match (text, nested.get(token.body.name().unwrap_or(&token.name.text))) {
            (Some(text), _) if token.kind == token.name.text && taken.insert(key(&text)) => {
                Form::Literal(text)
            }
            (_, Some((Some((open, close)), _))) if is_alone(open) => {
                let body =
                    token.body.name().and_then(|name| patterns.body(name)).unwrap_or(&token.body);
                if body.parts().any(|part| matches!(part, Expr::Any)) {
                    let text = format!(
                        "each `{open}` inside `{}` must now be closed, where ANTLR would take a stray one as text",
                        token.name.text
                    );
                    token.comments.warn(&text, token.name.span, diagnostics);
                }
                Form::Nested(pattern::escaped(open), close.replace('$', "$$"))
            }
            (_, recursion) => {
                recursion
                    .into_iter()
                    .for_each(|(_, text)| token.comments.warn(text, token.name.span, diagnostics));
                let text = patterns.print(
                    &Expr::choice(patterns.expand_choices(&patterns.non_empty(&token.body))),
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
    used
}

/// An entry for each lexer rule. A rule has a pattern there if it is among `used`, or if another
/// fragment needs it.
fn fragments(
    rules: &[Rule],
    mut used: Vec<String>,
    patterns: &Patterns,
    nested: &Nested,
    diagnostics: &mut Diagnostics,
) -> Vec<Fragment> {
    let (by_name, mut texts) = (
        HashMap::from_iter(rules.iter().map(|rule| (rule.name.text.as_str(), rule))),
        BTreeMap::new(),
    );
    // A fragment that was only used to spell literals is dropped. A fragment that the author
    // never used is kept.
    let named: BTreeSet<&str> = rules.iter().flat_map(Rule::parts).filter_map(Expr::name).collect();
    used.extend(
        rules
            .iter()
            .filter(|rule| rule.is_fragment && !named.contains(rule.name.text.as_str()))
            .map(|rule| rule.name.text.clone()),
    );
    while let Some(name) = used.pop() {
        if let Some(body) = patterns.body(&name).filter(|_| !texts.contains_key(&name)) {
            let ignore_case = by_name[name.as_str()].ignore_case == Some(true);
            texts.insert(name, patterns.print(body, ignore_case, &mut used, diagnostics));
        }
    }
    let mut fragments = Vec::new();
    for rule in rules {
        let mut comments = if rule.is_fragment { rule.all_comments() } else { Comments::default() };
        let text = texts.remove(&rule.name.text);
        if let Some((_, note)) = nested.get(&rule.name.text).filter(|_| text.is_some()) {
            comments.warn(note, rule.name.span, diagnostics);
        }
        fragments.push(Fragment { name: rule.name.text.clone(), pattern: text, comments });
    }
    fragments
}

/// Declares an external token for each kind that is needed but that no token of that name
/// produces. A kind is needed if a `type` command, a parser rule or `tokens { ... }` names it.
fn add_external(tokens: &mut Tokens, grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let read = tokens.all.iter().filter(|token| token.form != Form::Dropped && !token.is_skipped);
    let (originals, aliases): (Vec<&Token>, Vec<&Token>) =
        read.partition(|token| token.kind == token.name.text);
    let mut known: BTreeSet<String> = originals.iter().map(|token| token.kind.clone()).collect();
    let mut needed = Vec::from_iter(
        aliases
            .iter()
            .map(|alias| (Name { text: alias.kind.clone(), span: alias.name.span }, false)),
    );
    for part in grammar.rules.iter().flat_map(Rule::parts) {
        match part {
            Expr::Name(name) if name.text.starts_with(char::is_uppercase) => {
                needed.push((name.clone(), true))
            }
            Expr::Literal(literal) => needed.push((
                Name { text: tokens.literals[&literal.text].clone(), span: literal.span },
                true,
            )),
            _ => {}
        }
    }
    needed.extend(grammar.declared.iter().map(|name| (name.clone(), false)));
    for (name, is_used_by_parser) in
        needed.into_iter().filter(|(name, _)| known.insert(name.text.clone()))
    {
        let mut token = Token { form: Form::External, ..Token::new(name.clone(), Expr::Any) };
        if is_used_by_parser {
            token.comments.warn(
                &format!("the lexer never gives `{}` to the parser", name.text),
                name.span,
                diagnostics,
            );
        }
        tokens.all.push(token);
    }
}
