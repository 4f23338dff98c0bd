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

use super::model::{
    Alternative, Comments, DEFAULT_MODE, Expr, Grammar, NEVER, Name, Rule, references,
};
use super::output::{Form, Fragment, Token, Tokens};
use super::pattern::{Patterns, Spelling};
use super::{case, commands, predicates, shadowed};
use crate::base::diagnostic::Diagnostics;
use crate::base::{HashMap, graph, words};

/// A longer cycle of lexer rules is too large for the lexer anyway.
const MAX_ROUNDS: usize = 50;

/// The tokens of the lexer rules, and the further tokens that the parser rules need.
pub(super) fn convert(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Tokens {
    let (rules, mut patterns) = (&grammar.tokens, Patterns::default());
    let (edges, mut recursive) = (references(rules), BTreeSet::new());
    for cycle in graph::components(&edges) {
        // In a cycle, it takes a round for each rule until all know whether they can be empty.
        for _ in 0..cycle.len().min(MAX_ROUNDS) {
            cycle.iter().for_each(|&at| patterns.add(&rules[at].name.text, &rules[at].body()));
        }
        let is_cyclic = cycle.len() > 1 || edges[cycle[0]].contains(&cycle[0]);
        recursive.extend(cycle.into_iter().filter(|_| is_cyclic));
    }
    let modes = rules.iter().map(|rule| rule.mode.clone()).chain([DEFAULT_MODE.into()]).collect();
    let mut tokens = Tokens::default();
    add_literals(&mut tokens, grammar);
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.is_fragment) {
        tokens.all.extend(split_by_commands(rule, recursive.contains(&index), &modes, diagnostics));
    }
    commands::complete(&mut tokens.all, diagnostics);
    let used = choose_forms(&mut tokens, &patterns, diagnostics);
    tokens.fragments = fragments(rules, used, &patterns, diagnostics);
    // A literal that becomes a pattern is spelled out, since its fragments may have been dropped.
    let as_pattern = &mut |token: &mut Token| {
        let letters = patterns.spelling(&token.body).unwrap_or_default();
        let runs = letters.chunk_by(|a, b| a.1 == b.1).map(|run| {
            let text = run.iter().map(|letter| letter.0).collect();
            if run[0].1 {
                Expr::Caseless(text)
            } else {
                Expr::Literal(Name { text, ..Name::default() })
            }
        });
        let (used, found) = &mut Default::default();
        token.form = Form::Pattern(patterns.print(&Expr::sequence(runs), used, found));
    };
    shadowed::remove(&mut tokens, as_pattern, diagnostics);
    add_external(&mut tokens, grammar, diagnostics);
    tokens
}

/// Removes the labels from the lexer rules, applies `caseInsensitive`, and translates the predicates.
/// A rule that uses itself on every path matches nothing, so the paths through it go too.
pub(super) fn prepare(grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
    fn unlabelled(expr: &Expr) -> Expr {
        if let Expr::Label(_, item) = expr { unlabelled(item) } else { expr.map(&mut unlabelled) }
    }
    fn without(expr: &Expr, rules: &BTreeSet<String>) -> Expr {
        let is_gone = expr.name().is_some_and(|name| rules.contains(name));
        if is_gone { NEVER } else { expr.map(&mut |child| without(child, rules)) }
    }
    for rule in &mut grammar.tokens {
        rule.change_parts(&mut unlabelled);
        if rule.ignore_case == Some(true) {
            rule.change_parts(&mut case::in_any_case);
        }
    }
    predicates::in_lexer(grammar, diagnostics);
    let rules = &mut grammar.tokens;
    let mut unproductive = BTreeSet::from_iter(rules.iter().map(|rule| rule.name.text.clone()));
    let (users, mut work) = (graph::reversed(&references(rules)), Vec::from_iter(0..rules.len()));
    while let Some(index) = work.pop() {
        let rule = &rules[index];
        if rule.body().is_productive(&unproductive) && unproductive.remove(&rule.name.text) {
            work.extend(&users[index]);
        }
    }
    rules.iter_mut().for_each(|rule| rule.change_parts(&mut |part| without(part, &unproductive)));
}

/// Makes a token of each run of neighbouring alternatives that have the same commands. A recursive
/// rule becomes a fragment, which its token only names.
fn split_by_commands(
    rule: &Rule,
    is_recursive: bool,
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
        let body = if is_recursive && run.len() == rule.alternatives.len() {
            Expr::Name(rule.name.clone())
        } else {
            Expr::choice(run.iter().map(|alternative| Expr::sequence(alternative.parts.clone())))
        };
        let (mode, comments) = (rule.mode.clone(), std::mem::take(&mut comments));
        let mut token = Token { mode, comments, ..Token::new(rule.name.clone(), body) };
        commands::apply(&mut token, &run[0].commands, modes, diagnostics);
        tokens.push(token);
    }
    tokens
}

/// Records which kind of token each literal in a parser rule stands for. If no lexer rule is
/// exactly that literal, the literal becomes an implicit token, ahead of all other tokens.
fn add_literals(tokens: &mut Tokens, grammar: &Grammar) {
    let named = grammar.tokens.iter().rev().filter_map(|rule| Some((rule.literal.as_ref()?, rule)));
    let declared = HashMap::from_iter(named);
    for part in grammar.rules.iter().flat_map(Rule::parts) {
        let Expr::Literal(text) = part else { continue };
        tokens.literals.entry(text.text.clone()).or_insert_with(|| {
            declared.get(&text.text).map(|rule| rule.name.text.clone()).unwrap_or_else(|| {
                let name = Name { text: words::literal(&text.text), span: text.span };
                let ignores_case = grammar.ignore_case == Some(true);
                let body = if ignores_case { case::in_any_case(part) } else { part.clone() };
                tokens.all.push(Token { is_implicit: true, ..Token::new(name, body) });
                words::literal(&text.text)
            })
        });
    }
}

/// Makes each token a literal if it can be one, or else a pattern. Also sets `ignore_case` to
/// whichever value lets more tokens be literals. Returns the names of the rules that the patterns
/// use as fragments.
fn choose_forms(
    tokens: &mut Tokens,
    patterns: &Patterns,
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let words: Vec<Option<Spelling>> =
        tokens.all.iter().map(|token| patterns.spelling(&token.body)).collect();
    let fits = |word: &Spelling, ignore_case: bool| {
        word.iter().all(|&(c, any_case)| any_case == (ignore_case && c.is_ascii_alphabetic()))
    };
    let count =
        |ignore_case: bool| words.iter().flatten().filter(|word| fits(word, ignore_case)).count();
    tokens.ignore_case = count(true) > count(false);
    let (mut taken, mut used) = (BTreeSet::new(), Vec::new());
    for (token, word) in tokens.all.iter_mut().zip(words) {
        let text: Option<String> = word
            .filter(|word| !word.is_empty() && fits(word, tokens.ignore_case))
            .map(|word| word.iter().map(|letter| letter.0).collect());
        if text.as_deref() == Some("\u{feff}") && !token.is_skipped {
            let text = "a byte-order mark that starts the input is skipped";
            token.comments.warn_of_change(
                (text, ": it is not this token"),
                token.name.span,
                diagnostics,
            );
        }
        let key =
            |text: &str| if tokens.ignore_case { text.to_ascii_lowercase() } else { text.into() };
        token.form = match text {
            Some(text) if token.kind == token.name.text && taken.insert(key(&text)) => {
                Form::Literal(text)
            }
            _ => {
                token.may_be_empty = patterns.is_nullable(&token.body);
                token.is_longest = patterns.needs_longest(&token.body);
                Form::Pattern(patterns.print(&token.body, &mut used, diagnostics))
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
        if let Some(rule) = by_name.get(name.as_str()).filter(|_| !texts.contains_key(&name)) {
            texts.insert(name, patterns.print(&rule.body(), &mut used, diagnostics));
        }
    }
    let mut fragments = Vec::new();
    for rule in rules {
        let comments = if rule.is_fragment { rule.all_comments() } else { Comments::default() };
        let text = texts.remove(&rule.name.text);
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
