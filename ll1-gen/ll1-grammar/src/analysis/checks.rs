//! Checks a grammar as written for mistakes that no rewriting can mend. Each public function takes
//! the grammar and adds diagnostics.
//!
//! The warnings are about unused rules and tokens, and about notation or settings that do not do
//! what they seem to. The errors are about exclusions, and about rules such as these:
//!
//! ```text
//! a = 'x' a             can match no input
//! a = ('x'?)*           repeats something that can be empty
//! a = a | 'x'           can consist of nothing but itself
//! a = 'x'? a 'y' | 'z'  is left-recursive behind an optional part
//! a = a END | 'x'       could take the fallback token END for ever
//! ```

use super::fallbacks;
use super::sets::{Sets, leading};
use super::shortest::Shortest;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{SortedSet, graph, words};
use crate::bnf::{Bnf, NonterminalId, Symbol};
use crate::grammar::{Expr, Form, Grammar, Matcher, Rule, RuleId, Token, TokenId};
use crate::lexer::Lexer;

/// The limit on the tokens, and on the steps, of a rule's shortest derivation. Error recovery
/// inserts a rule's shortest match, so that match has to stay a reasonable size.
const MAX_SHORTEST: u64 = 100_000;

fn tokens_of(rule: &Rule) -> impl Iterator<Item = TokenId> {
    rule.parts()
        .filter_map(|part| if let Form::Token(token, _) = part.form { Some(token) } else { None })
}

/// Warns of rules and tokens that nothing uses.
pub fn unused(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let references = grammar.references();
    let reachable = graph::reachable(&references, grammar.starts.iter().map(|rule| rule.0));
    let starts = words::names(grammar.starts.iter().map(|&rule| grammar.name(rule)), "or");
    let live = grammar.rule_ids().filter(|&rule| reachable[rule]);
    let live = grammar.set(live.flat_map(|rule| tokens_of(&grammar.rules[rule])));
    // An included file may hold more rules than are needed, so its unused rules get no warning, and
    // neither do unused instances of a rule with parameters. The exception is a rule with a literal
    // that no reachable rule has, because the lexer still reserves that literal.
    let is_spare = |rule: &Rule| {
        let is_harmless =
            |token: TokenId| live.contains(token.0) || grammar.tokens[token].literal().is_none();
        (rule.name.span.start > grammar.main_file_end || rule.instance.is_some())
            && tokens_of(rule).all(is_harmless)
    };
    for key in grammar.unused_templates.iter().filter(|key| key.span.start <= grammar.main_file_end)
    {
        let warning = Diagnostic::warning(format!("the rule `{}` is never used", key.text));
        diagnostics.push(warning.at(key.span).help("use it, or remove it"));
    }
    for rule in
        grammar.rule_ids().filter(|&rule| !reachable[rule] && !is_spare(&grammar.rules[rule]))
    {
        let warning =
            Diagnostic::warning(format!("the rule `{}` is never used", grammar.name(rule)));
        let warning = warning.label(
            grammar.rules[rule].name.span,
            format!("{starts} never leads here, so this is dropped"),
        );
        diagnostics
            .push(warning.help("use it, remove it, or list it under `start` in `[grammar]`"));
    }
    let mut used = grammar.set([]);
    for part in grammar.rules.iter().flat_map(|rule| rule.parts()) {
        if let Form::Token(token, except) = &part.form {
            used.extend(except.iter().chain([token]).map(|token| token.0));
        }
        if let Form::Any(_) = part.form {
            used.extend(grammar.wildcard().map(|token| token.0));
        }
    }
    for token in used.zeroes().map(|index| &grammar.tokens[index]) {
        let is_needed =
            token.skipped || token.error.is_some() || token.also.is_some() || token.alias.is_some();
        let is_spare = token.span.start > grammar.main_file_end && token.literal().is_none();
        if let Some(name) = token.name.as_ref().filter(|_| !is_needed && !is_spare) {
            let warning = Diagnostic::warning(format!("the token `{name}` is never used"));
            diagnostics.push(match token.matcher {
                Matcher::Fallback => warning.at(token.span).help("use it, or remove it"),
                _ => warning
                    .label(token.span, "it is still read, and is an error wherever it stands")
                    .help("use it, remove it, or move it to `[skip]`"),
            });
        }
    }
}

/// Warns if there are several rules and every rule ends in `.`. In Wirth's notation a `.` ends a
/// rule, but here it matches any token.
pub fn full_stops(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let final_dot = |rule: &Rule| match &rule.alternatives.last()?.body.form {
        Form::Sequence(parts) => {
            parts.last().filter(|part| matches!(part.form, Form::Any(None))).map(|part| part.span)
        }
        _ => None,
    };
    if let Some([first, _, ..]) =
        grammar.rules.iter().map(final_dot).collect::<Option<Vec<_>>>().as_deref()
    {
        let warning =
            Diagnostic::warning("every rule ends in `.`").label(*first, "this takes any one token");
        diagnostics.push(warning.help("a rule needs no mark at its end"));
    }
}

/// Warns if `ignore_case` has no effect because no literal has a letter, or if a literal has
/// letters outside ASCII, which `ignore_case` does not cover.
pub fn ignore_case(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let Some(span) = grammar.ignore_case else { return };
    let has_case = |c: char| !c.to_lowercase().eq(c.to_uppercase());
    let with = |is_wanted: &dyn Fn(char) -> bool| -> Vec<&Token> {
        grammar
            .tokens
            .iter()
            .filter(|token| token.literal().is_some_and(|text| text.contains(is_wanted)))
            .collect()
    };
    let left_alone = with(&|c| has_case(c) && !c.is_ascii());
    if let Some(first) = left_alone.first() {
        let all = words::list(left_alone.iter().map(|token| token.spelling()), "and");
        let pattern = regex_syntax::escape(first.literal().unwrap_or_default());
        let warning = Diagnostic::warning(format!("`ignore_case` leaves letters of {all} alone"))
            .label(first.span, "letters outside ASCII must be written just so")
            .label(span, "this is for ASCII letters only")
            .help(format!(
                "declare a token with the pattern `(?i){pattern}`, ahead of any for names"
            ));
        diagnostics.push(warning);
    } else if with(&has_case).is_empty() {
        let warning = Diagnostic::warning("`ignore_case` changes nothing")
            .label(span, "no literal has a letter");
        diagnostics.push(warning.help("for a pattern, start it with `(?i)`"));
    }
}

/// Checks that, in an exclusion such as `NAME - 'on'`, each excluded token is a token that could
/// otherwise be interpreted as `NAME`.
pub fn exclusions(grammar: &Grammar, lexer: &Lexer, diagnostics: &mut Diagnostics) {
    for part in grammar.rules.iter().flat_map(|rule| rule.parts()) {
        let Form::Token(token, except) = &part.form else { continue };
        for word in except.iter().filter(|word| {
            !lexer.interpretations.get(word).is_some_and(|names| names.contains(token))
        }) {
            let (name, word) = (grammar.tokens[*token].spelling(), &grammar.tokens[*word]);
            let error =
                Diagnostic::error(format!("{} is not a soft keyword of `{name}`", word.spelling()))
                    .at(part.span);
            diagnostics.push(match word.soft.or(word.also.map(|(_, span)| span)) {
                Some(_) => error.help("remove the exclusion"),
                None if word.literal().is_none() => error.help(
                    "`-` takes away soft keywords, and tokens with the key `also`; to match a \
                     minus, write `'-'`",
                ),
                None => error.help(
                    "list it under `soft_keywords` in `[grammar]`; an ordinary keyword is \
                     never a name, and needs no exclusion",
                ),
            });
        }
    }
}

/// Checks that every reachable rule matches some input, and that no repeat or recursion can loop
/// without reading a token. Each check runs only if the earlier checks found no error.
pub fn structure(grammar: &Grammar, bnf: &Bnf, sets: &Sets, diagnostics: &mut Diagnostics) {
    let checker = Checker { grammar, bnf, sets, reachable: bnf.reachable(), empty: &[] };
    let found = &mut Diagnostics::default();
    for check in [
        Checker::productivity,
        Checker::empty_loops,
        Checker::recursion,
        Checker::endless_fallbacks,
    ] {
        if found.errors() == 0 {
            check(&checker, found);
        }
    }
    // Each copy of a rule has the mistakes of the rule as written.
    if grammar.written.is_some() {
        let mut seen = SortedSet::new();
        found.0.retain(|error| seen.insert((error.title.clone(), error.labels[0].0)));
    }
    diagnostics.0.append(&mut found.0);
}

struct Checker<'a> {
    grammar: &'a Grammar,
    bnf: &'a Bnf,
    sets: &'a Sets,
    reachable: Vec<bool>,
    /// The tokens that count as empty, as they do in `bnf`.
    empty: &'a [TokenId],
}

impl Checker<'_> {
    /// The rules that `nonterminals` are part of, in order and without duplicates.
    fn rules(&self, nonterminals: &[usize]) -> Vec<RuleId> {
        let mut seen = SortedSet::new();
        nonterminals
            .iter()
            .map(|&id| self.grammar.original(self.bnf.nonterminals[id].rule))
            .filter(|&rule| seen.insert(rule))
            .collect()
    }

    /// Prints a cycle of nonterminals by the names of their rules, as in `a → b → a`.
    fn chain(&self, nonterminals: &[usize]) -> String {
        let rules = self.rules(nonterminals);
        rules
            .iter()
            .chain(rules.first())
            .map(|&rule| self.grammar.name(rule))
            .collect::<Vec<_>>()
            .join(" → ")
    }

    /// Reports rules that match no input, and the smallest rule whose shortest match is too large.
    fn productivity(&self, diagnostics: &mut Diagnostics) {
        let shortest = Shortest::new(self.bnf);
        let is_unproductive = |id: NonterminalId| self.reachable[id] && shortest.of(id).is_none();
        let mut needs = vec![Vec::new(); self.bnf.nonterminals.len()];
        for ((id, _), production) in
            self.bnf.productions().filter(|((id, _), _)| is_unproductive(*id))
        {
            needs[id].extend(
                production
                    .nonterminals()
                    .filter(|&inner| is_unproductive(inner))
                    .map(|inner| inner.0),
            );
        }
        // A rule that uses an unproductive rule can be unproductive as a result. Report only the
        // root causes: the cycles that use no unproductive nonterminal outside the cycle.
        for cycle in graph::cycles(&needs) {
            if cycle
                .iter()
                .flat_map(|&id| &needs[id])
                .any(|inner| cycle.binary_search(inner).is_err())
            {
                continue;
            }
            let rules = self.rules(&cycle);
            let names = words::names(rules.iter().map(|&rule| self.grammar.name(rule)), "and");
            let needed = if rules.len() == 1 {
                format!("another {names}")
            } else {
                "one of these rules again".into()
            };
            let mut error = Diagnostic::error(format!("{names} can match no input"));
            for &rule in rules.iter().take(5) {
                error = error.label(
                    self.grammar.rules[rule].name.span,
                    format!("every alternative needs {needed}"),
                );
            }
            diagnostics.push(error.help("add an alternative that ends the recursion"));
        }
        let sizes =
            self.grammar.rule_ids().filter(|&rule| self.reachable[rule]).filter_map(|rule| {
                let size = shortest.of(NonterminalId(rule.0))?;
                Some((size.tokens.max(size.steps), rule))
            });
        if let Some((_, rule)) = sizes.filter(|&(size, _)| size > MAX_SHORTEST).min() {
            let title = format!(
                "`{}` is too large: its shortest match has over {MAX_SHORTEST} parts",
                self.grammar.name(rule)
            );
            diagnostics.push(
                Diagnostic::error(title)
                    .at(self.grammar.rules[rule].name.span)
                    .help("write `*` or `+` for large counts"),
            );
        }
    }

    fn is_nullable(&self, expr: &Expr) -> bool {
        match &expr.form {
            Form::Token(token, _) => self.empty.contains(token),
            Form::Any(_) => false,
            Form::Predicate { .. } => true,
            Form::Rule(rule) => self.sets.nullable[*rule],
            Form::Choice(parts) => parts.iter().any(|part| self.is_nullable(part)),
            Form::Repeat(_, 0, _) => true,
            Form::Separated { parts, .. } => self.is_nullable(&parts[0]),
            _ => expr.children().iter().all(|part| self.is_nullable(part)),
        }
    }

    /// Prints a `part` of `rule`. If the rule is a copy, the part is printed with its flags.
    fn print_as_written(&self, rule: RuleId, part: &Expr) -> String {
        let Some(written) = &self.grammar.written else { return self.grammar.print(part) };
        let mut parts = written.rules[self.grammar.original(rule)].parts();
        let found = parts.find(|other| other.span == part.span);
        found.map_or_else(|| self.grammar.print(part), |part| written.print(part))
    }

    /// Reports the repeats and the recursion that can go round on fallback tokens alone. Each token
    /// is tried by itself first, so that an error names no more tokens than it has to.
    fn endless_fallbacks(&self, diagnostics: &mut Diagnostics) {
        let Self { grammar, bnf, .. } = *self;
        let is_fallback = |id: &TokenId| matches!(grammar.tokens[*id].matcher, Matcher::Fallback);
        let all: Vec<TokenId> = grammar.token_ids().filter(is_fallback).collect();
        let errors_with = |empty: &[TokenId]| {
            let bnf = &fallbacks::counted_as_empty(bnf, empty);
            let checker =
                Checker { grammar, bnf, sets: &Sets::new(bnf), reachable: bnf.reachable(), empty };
            let mut found = Diagnostics::default();
            checker.empty_loops(&mut found);
            if found.errors() == 0 {
                checker.recursion(&mut found);
            }
            let names: Vec<String> = grammar.spell(&grammar.set(empty.iter().copied()));
            let names = words::names(names.iter().map(String::as_str), "or");
            let reword = |error: &Diagnostic| {
                Diagnostic::error(format!("{names} could come for ever"))
                    .label(error.labels[0].0, "this can go round without reading any text")
                    .note("a fallback token has no text, so the input is the same after it")
                    .help("make each round read a token that has text")
            };
            found.0.iter().map(reword).collect::<Vec<_>>()
        };
        let together = if all.is_empty() { Vec::new() } else { errors_with(&all) };
        if !together.is_empty() {
            let alone: Vec<Diagnostic> = all.chunks(1).flat_map(errors_with).collect();
            diagnostics.0.extend(if alone.is_empty() { together } else { alone });
        }
    }

    /// Reports unbounded repeats whose body can match the empty input.
    fn empty_loops(&self, diagnostics: &mut Diagnostics) {
        for rule in self.grammar.rule_ids().filter(|&rule| self.reachable[rule]) {
            for part in self.grammar.rules[rule].parts() {
                let is_loop =
                    matches!(part.form, Form::Repeat(_, _, None) | Form::Separated { .. });
                if is_loop && part.children().iter().all(|item| self.is_nullable(item)) {
                    let item = self.print_as_written(rule, &part.children()[0]);
                    let error = Diagnostic::error(format!(
                        "`{}` repeats something that can be empty",
                        self.grammar.name(rule)
                    ))
                    .label(
                        part.span,
                        format!("`{item}` can match nothing, so this could go round for ever"),
                    );
                    diagnostics.push(error.help("make what is repeated read at least one token"));
                }
            }
        }
    }

    /// Reports the left-recursive cycles that cannot be rewritten: those in which the recursion
    /// comes after a nullable prefix, and those in which a rule derives just itself.
    fn recursion(&self, diagnostics: &mut Diagnostics) {
        // An edge from A to B means that a production of A can match just a B.
        let mut units = vec![Vec::new(); self.bnf.nonterminals.len()];
        for ((id, _), production) in
            self.bnf.productions().filter(|((id, _), _)| self.reachable[*id])
        {
            let non_nullable: Vec<&Symbol> = production
                .symbols
                .iter()
                .filter(|&&symbol| !self.sets.is_nullable(&[symbol]))
                .collect();
            match non_nullable[..] {
                [] => units[id].extend(production.nonterminals().map(|inner| inner.0)),
                [Symbol::Nonterminal(inner)] => units[id].push(inner.0),
                _ => {}
            }
        }
        let corners = self.sets.left_corners(self.bnf);
        let self_deriving = graph::cycles(&units);
        for cycle in graph::cycles(&corners).iter().filter(|cycle| self.reachable[cycle[0]]) {
            let inner = self_deriving.iter().find(|inner| cycle.binary_search(&inner[0]).is_ok());
            let error = self
                .hidden_recursion(cycle, &corners)
                .or_else(|| Some(self.self_derivation(inner?, &units)));
            diagnostics.0.extend(error);
        }
    }

    /// The error for a cycle in `units`, whose nonterminals derive themselves without reading a
    /// token.
    fn self_derivation(&self, cycle: &[usize], units: &[Vec<usize>]) -> Diagnostic {
        let path =
            graph::path(units, cycle[0], |id| units[id].contains(&cycle[0])).unwrap_or_default();
        let name = self.grammar.name(self.bnf.nonterminals[cycle[0]].rule);
        let mut error =
            Diagnostic::error(format!("`{name}` can consist of nothing but another `{name}`"));
        for (&id, &next) in path.iter().zip(path.iter().cycle().skip(1)).take(5) {
            let productions = self.bnf.nonterminals[id].productions.iter();
            let uses = productions
                .filter(|production| production.nonterminals().any(|inner| inner.0 == next));
            let Some(production) = uses.min_by_key(|production| production.symbols.len()) else {
                continue;
            };
            if !self.bnf.nonterminals[next].role.is_inline() {
                error = error.label(
                    production.span,
                    format!("this can be just `{}`", self.grammar.name(RuleId(next))),
                );
            }
        }
        let note = format!(
            "the cycle {} reads no token, so an input would have endlessly many trees",
            self.chain(&path)
        );
        error.note(note).help("remove one of these alternatives, or make it read a token")
    }

    /// The error for hidden left recursion, if `cycle` has any: a recursive use that comes after a
    /// nullable nonterminal or a predicate. `corners` is the left-corner graph.
    fn hidden_recursion(&self, cycle: &[usize], corners: &[Vec<usize>]) -> Option<Diagnostic> {
        let productions = cycle.iter().flat_map(|&id| {
            self.bnf.nonterminals[id].productions.iter().map(move |production| (id, production))
        });
        for (id, production) in productions {
            let mut lead = leading(&production.symbols, &self.sets.nullable).to_vec();
            lead.retain(|symbol| symbol.nonterminal().is_some() || symbol.is_guard());
            let in_cycle = |at: usize| {
                lead[at]
                    .nonterminal()
                    .filter(|inner| cycle.binary_search(&inner.0).is_ok())
                    .map(|inner| (at, inner))
            };
            let Some((at, corner)) = (1..lead.len()).find_map(in_cycle) else { continue };
            let mut path = graph::path(corners, corner.0, |node| node == id)?;
            path.rotate_right(1);
            let describe = |symbol: &Symbol| match symbol.nonterminal() {
                None => "a predicate".to_string(),
                Some(symbol) if self.bnf.nonterminals[symbol].role.is_inline() => {
                    "an optional part".into()
                }
                Some(symbol) => format!("`{}`", self.grammar.name(RuleId(symbol.0))),
            };
            let prefix = words::list(lead[..at].iter().map(describe), "and");
            let name = self.grammar.name(self.bnf.nonterminals[id].rule);
            let error = Diagnostic::error(format!("`{name}` is left-recursive behind {prefix}"))
                .label(
                    production.span,
                    format!("{prefix} can be empty, and then this starts with `{name}` again"),
                )
                .note(format!("the cycle is {}", self.chain(&path)))
                .help(match lead[..at].iter().any(|symbol| symbol.is_guard()) {
                    true => format!(
                        "move the predicate to the alternatives that do not start with `{name}`"
                    ),
                    false => format!(
                        "write the alternative twice: once without {prefix}, and once with a \
                     form that cannot be empty"
                    ),
                });
            return Some(error);
        }
        None
    }
}
