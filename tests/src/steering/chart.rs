//! An Earley recogniser that reads token by token, and says which tokens can come.

use super::model::{EOF, Expr, FALLBACKS, FLAGS, Grammar, Name, after_call};
use super::stream::{GAPS, Gap, TAIL, Token};

/// How many tokens a predicate can look at, if each is split in two.
const REACH: usize = 8;

#[derive(Clone, Copy)]
enum Symbol<'g> {
    Token(Name),
    Nonterminal(usize),
    /// A predicate, and the flags that are on.
    Test(&'g Expr, usize),
}

/// A production, how much of it has been read, and the index of the token at which it began.
#[derive(Clone, Copy, PartialEq)]
struct Item {
    production: usize,
    dot: usize,
    origin: usize,
}

/// The items at one token.
struct Column {
    items: Vec<Item>,
    /// Whether no later token can change them.
    is_final: bool,
    /// How many tokens of the stream they depend on, at most.
    seen: usize,
}

/// The derivations of some tokens.
pub struct Chart<'g> {
    /// The grammar.
    pub grammar: &'g Grammar,
    /// The tokens so far.
    pub tokens: Vec<Token>,
    /// Whether some token could come as two kinds, as a soft keyword or a piece of a literal may.
    pub has_two_interpretations: bool,
    /// Each has the number of its nonterminal. Each rule is a nonterminal for each set of flags.
    productions: Vec<(usize, Vec<Symbol<'g>>)>,
    nonterminal_count: usize,
    columns: Vec<Column>,
}

fn nonterminal(rule: usize, flags: usize) -> usize {
    1 + (rule << FLAGS.len() | flags)
}

impl<'g> Chart<'g> {
    /// The chart of no tokens.
    pub fn new(grammar: &'g Grammar) -> Self {
        let mut chart = Self {
            grammar,
            tokens: Vec::new(),
            has_two_interpretations: false,
            productions: vec![(
                0,
                vec![Symbol::Nonterminal(nonterminal(0, 0)), Symbol::Token(EOF)],
            )],
            nonterminal_count: nonterminal(grammar.rules.len(), 0),
            columns: Vec::new(),
        };
        for (index, rule) in grammar.rules.iter().enumerate() {
            for flags in 0..1 << FLAGS.len() {
                chart.add(nonterminal(index, flags), &rule.alternatives, flags);
            }
        }
        chart.drop_false_productions();
        chart
    }

    fn add(&mut self, owner: usize, alternatives: &'g [Expr], flags: usize) {
        for alternative in alternatives {
            let symbols = self.symbols(alternative, flags);
            self.productions.push((owner, symbols));
        }
    }

    fn symbols(&mut self, expr: &'g Expr, flags: usize) -> Vec<Symbol<'g>> {
        let helper = self.nonterminal_count;
        self.nonterminal_count += 1;
        match expr {
            Expr::Token(name) => {
                return [*name, TAIL].map(Symbol::Token)[..self.grammar.pieces(name)].to_vec();
            }
            Expr::Call(rule, setting) => {
                return vec![Symbol::Nonterminal(nonterminal(*rule, after_call(flags, *setting)))];
            }
            Expr::Sequence(parts) => {
                return parts.iter().flat_map(|part| self.symbols(part, flags)).collect();
            }
            Expr::Choice(parts) => self.add(helper, parts, flags),
            Expr::Optional(item) | Expr::Repeat(item) => {
                let again = matches!(expr, Expr::Repeat(_)).then_some(Symbol::Nonterminal(helper));
                let symbols = again.into_iter().chain(self.symbols(item, flags)).collect();
                self.productions.extend([(helper, symbols), (helper, Vec::new())]);
            }
            _ => return vec![Symbol::Test(expr, flags)],
        }
        vec![Symbol::Nonterminal(helper)]
    }

    /// Drops the productions that flags leave with nothing to match.
    fn drop_false_productions(&mut self) {
        let (grammar, mut is_live) = (self.grammar, vec![false; self.nonterminal_count]);
        let can_match = |symbols: &[Symbol<'_>], is_live: &[bool]| {
            symbols.iter().all(|&symbol| match symbol {
                Symbol::Token(_) => true,
                Symbol::Nonterminal(index) => is_live[index],
                Symbol::Test(test, flags) => grammar.holds(test, flags, &[]) != Some(false),
            })
        };
        while let Some(&(owner, _)) = (self.productions.iter())
            .find(|(owner, symbols)| !is_live[*owner] && can_match(symbols, &is_live))
        {
            is_live[owner] = true;
        }
        self.productions.retain(|(owner, symbols)| *owner == 0 || can_match(symbols, &is_live));
    }

    fn next_symbol(&self, item: Item) -> Option<Symbol<'g>> {
        self.productions[item.production].1.get(item.dot).copied()
    }

    /// The column of the first token that has none.
    fn next_column(&self) -> Column {
        let (at, mut is_final, mut seen) = (self.columns.len(), true, self.columns.len() + 1);
        let past = |item: &Item| Item { dot: item.dot + 1, ..*item };
        let mut items = match self.columns.last() {
            None => vec![Item { production: 0, dot: 0, origin: 0 }],
            Some(_) => self.takers(at - 1).map(|(item, _)| past(&item)).collect(),
        };
        let (mut index, mut empty) = (0, Vec::new());
        while let Some(&item) = items.get(index) {
            index += 1;
            let mut found = Vec::new();
            match self.next_symbol(item) {
                Some(Symbol::Token(_)) => {}
                Some(Symbol::Test(test, flags)) => {
                    let holds = self.grammar.holds(test, flags, &self.tokens[at..]);
                    (is_final, seen) = (is_final && holds.is_some(), self.tokens.len());
                    found.extend((holds != Some(false)).then(|| past(&item)));
                }
                Some(Symbol::Nonterminal(callee)) => {
                    let all =
                        (0..self.productions.len()).filter(|&p| self.productions[p].0 == callee);
                    found.extend(all.map(|production| Item { production, dot: 0, origin: at }));
                    found.extend(empty.contains(&callee).then(|| past(&item)));
                }
                None => {
                    let owner = self.productions[item.production].0;
                    empty.extend((item.origin == at).then_some(owner));
                    let callers = self.columns.get(item.origin).map_or(&items, |old| &old.items);
                    let waits = |caller: &&Item| matches!(self.next_symbol(**caller), Some(Symbol::Nonterminal(callee)) if callee == owner);
                    found.extend(callers.iter().filter(waits).map(past));
                }
            }
            for item in found {
                items.extend((!items.contains(&item)).then_some(item));
            }
        }
        Column { items, is_final, seen }
    }

    /// The items that take the token at `at`, and what each takes it as.
    fn takers(&self, at: usize) -> impl Iterator<Item = (Item, Name)> {
        self.columns[at].items.iter().filter_map(move |&item| match self.next_symbol(item)? {
            Symbol::Token(wanted) if self.grammar.takes(wanted, self.tokens[at].name) => {
                Some((item, wanted))
            }
            _ => None,
        })
    }

    /// Adds a token, and gives each kind that some derivation takes it as.
    pub fn push(&mut self, token: Token) -> Vec<Name> {
        let recent = self.columns.len().saturating_sub(REACH)..self.columns.len();
        let open = recent.into_iter().find(|&at| !self.columns[at].is_final);
        self.columns.truncate(open.unwrap_or(usize::MAX));
        self.tokens.push(token);
        while self.columns.len() < self.tokens.len() {
            self.columns.push(self.next_column());
        }
        let mut names: Vec<_> = self.takers(self.tokens.len() - 1).map(|(_, name)| name).collect();
        names.sort_unstable();
        names.dedup();
        self.has_two_interpretations |= names.len() > 1;
        names
    }

    /// Takes back all but the first `count` tokens.
    pub fn truncate(&mut self, count: usize) {
        self.tokens.truncate(count);
        let recent = count.saturating_sub(REACH)..self.columns.len();
        let stale = recent.into_iter().find(|&at| self.columns[at].seen > count);
        self.columns.truncate(stale.unwrap_or(count));
    }

    /// Each kind as which a token can come.
    pub fn comes_as(&mut self, name: Name, gap: Gap) -> Vec<Name> {
        let names = self.push(Token::imagined(name, gap));
        self.truncate(self.tokens.len() - 1);
        names
    }

    /// Whether a token can come.
    pub fn can_come(&mut self, name: Name, gap: Gap) -> bool {
        !self.comes_as(name, gap).is_empty()
    }

    /// The first fallback token that can come.
    pub fn fallback(&mut self, gap: Gap) -> Option<Name> {
        FALLBACKS.into_iter().find(|name| self.grammar.has(name) && self.can_come(name, gap))
    }

    /// The tokens that can come as themselves, with or without fallback tokens before them, sorted.
    pub fn expected(&mut self, gap: Gap) -> Vec<Name> {
        let (count, mut names) = (self.tokens.len(), Vec::new());
        let is_in_literal =
            self.tokens.last().is_some_and(|last| self.grammar.pieces(last.name) > 1);
        loop {
            for &name in self.grammar.tokens.iter().chain(&[EOF]) {
                if !FALLBACKS.contains(&name) && self.comes_as(name, gap).contains(&name) {
                    names.push(name);
                }
            }
            let Some(fallback) = self.fallback(gap).filter(|_| !is_in_literal) else { break };
            self.push(Token::imagined(fallback, gap));
        }
        self.truncate(count);
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Whether the tokens so far can go on for `depth` more, or end sooner.
    pub fn can_go_on(&mut self, depth: usize) -> bool {
        let (count, names) = (self.tokens.len(), self.grammar.tokens.iter().chain(&[EOF, TAIL]));
        depth == 0
            || self.tokens.last().is_some_and(|last| last.name == EOF)
            || names.flat_map(|name| GAPS.map(|gap| Token::imagined(name, gap))).any(|token| {
                let goes_on = !self.push(token).is_empty() && self.can_go_on(depth - 1);
                self.truncate(count);
                goes_on
            })
    }
}
