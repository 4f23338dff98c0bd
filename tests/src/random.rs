//! Seeded random grammars, with left recursion, shared prefixes, empty alternatives and EBNF.

use fastrand::Rng;

use super::model::{Expr, Grammar};

/// The tokens of a random grammar.
pub const ALPHABET: [char; 4] = ['a', 'b', 'c', 'd'];

struct Maker {
    rng: Rng,
    hidden: Vec<bool>,
}

/// The grammar of a seed.
pub fn grammar(seed: u64) -> Grammar {
    let mut rng = Rng::with_seed(seed);
    let count = rng.usize(1..=4);
    let hidden = (0..count).map(|rule| rule > 0 && rng.u8(..5) == 0).collect();
    let mut maker = Maker { rng, hidden };
    let rules = (0..count).map(|rule| maker.rule(rule)).collect();
    let rng = &mut maker.rng;
    Grammar {
        rules,
        lookahead: [1, 1, 1, 2, 3][rng.usize(..5)],
        any: false,
        greedy: if rng.u8(..6) == 0 { vec![rng.usize(..count)] } else { Vec::new() },
        soft: rng.u8(..6) == 0,
    }
}

/// The grammar of a seed with `lookahead = "any"`, and more often a soft keyword.
pub fn any_grammar(seed: u64) -> Grammar {
    let base = grammar(seed);
    Grammar { any: true, greedy: Vec::new(), soft: base.soft || seed.is_multiple_of(4), ..base }
}

/// A grammar with predicates put into its alternatives.
pub fn guarded(mut grammar: Grammar, seed: u64) -> Grammar {
    let mut rng = Rng::with_seed(seed);
    for (_, body) in &mut grammar.rules {
        let Expr::Choice(alternatives) = body else { continue };
        for alternative in alternatives {
            if let (Expr::Sequence(parts), 0) = (alternative, rng.u8(..3)) {
                let guard = Expr::Guard(rng.u8(..3) == 0, ALPHABET[rng.usize(..ALPHABET.len())]);
                parts.insert(rng.usize(..=parts.len()), guard);
            }
        }
    }
    grammar
}

impl Maker {
    fn rule(&mut self, rule: usize) -> (String, Expr) {
        let mut alternatives: Vec<Vec<Expr>> = Vec::new();
        for _ in 0..self.rng.usize(1..=3) {
            let mut parts = match (self.rng.u8(..10), alternatives.last()) {
                (0..=1, Some(_)) => vec![Expr::Rule(self.rng.usize(..=rule))],
                (2..=4, Some(other)) => other[..self.rng.usize(..=other.len())].to_vec(),
                _ => Vec::new(),
            };
            let length = [0, 1, 1, 1, 2, 2, 2, 3][self.rng.usize(..8)];
            parts.extend((0..length).map(|_| self.part(2)));
            alternatives.push(parts);
        }
        let name =
            format!("{}{}", if self.hidden[rule] { "_" } else { "" }, ["S", "T", "U", "V"][rule]);
        (name, Expr::Choice(alternatives.into_iter().map(Expr::Sequence).collect()))
    }

    fn token(&mut self) -> Expr {
        Expr::Token(ALPHABET[self.rng.usize(..ALPHABET.len())])
    }

    fn child(&mut self) -> Expr {
        let rule = self.rng.usize(..self.hidden.len());
        let child = if self.rng.u8(..3) == 0 { Expr::Rule(rule) } else { self.token() };
        if self.rng.u8(..8) == 0 && !(child == Expr::Rule(rule) && self.hidden[rule]) {
            Expr::Label(self.rng.char('x'..='y'), Box::new(child))
        } else {
            child
        }
    }

    fn part(&mut self, depth: usize) -> Expr {
        if depth == 0 || self.rng.u8(..4) != 0 {
            return self.child();
        }
        let item = Box::new(self.part(depth - 1));
        match self.rng.u8(..9) {
            0..=1 => Expr::Repeat(item, 0, Some(1)),
            2..=3 => Expr::Repeat(item, self.rng.usize(..2), None),
            4 => Expr::Repeat(item, self.rng.usize(..3), Some(2)),
            5 => Expr::Separated(item, Box::new(self.token()), self.rng.bool()),
            6 => Expr::Repeat(Box::new(Expr::Sequence(vec![*item, self.child()])), 0, None),
            _ => {
                Expr::Choice(vec![*item, Expr::Sequence(vec![self.child(), self.part(depth - 1)])])
            }
        }
    }
}

/// A grammar in which rules often pass a single child on, and a `[supertypes]` table for it. The list
/// has the index of each rule's supertype.
pub fn with_supertypes(seed: u64) -> (Grammar, Vec<Option<usize>>, String) {
    let mut rng = Rng::with_seed(!seed);
    let mut grammar = if rng.bool() { any_grammar(seed) } else { grammar(seed) };
    let count = grammar.rules.len();
    for (rule, (_, body)) in grammar.rules.iter_mut().enumerate().take(count - 1) {
        if let (Expr::Choice(alternatives), true) = (body, rng.bool()) {
            alternatives.push(Expr::Rule(rng.usize(rule + 1..count)));
        }
    }
    let pick = |(name, _): &(String, Expr)| {
        [Some(0), Some(0), Some(0), Some(1), None][rng.usize(..5)]
            .filter(|_| !name.starts_with('_'))
    };
    let supertypes: Vec<Option<usize>> = grammar.rules.iter().map(pick).collect();
    let mut table = String::from("[supertypes]\n");
    // The first has the name of a rule.
    for (index, name) in ["S", "Other"].into_iter().enumerate() {
        let name = if index == 0 && supertypes[0] != Some(0) { "First" } else { name };
        let members = grammar.rules.iter().zip(&supertypes).filter(|(_, of)| **of == Some(index));
        let members: Vec<&String> = members.map(|((name, _), _)| name).collect();
        table.extend((!members.is_empty()).then(|| format!("{name} = {members:?}\n")));
    }
    (grammar, supertypes, table)
}
