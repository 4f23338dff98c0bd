//! Seeded random grammars that mix all the ways in which rules can steer the lexer.

use fastrand::Rng;

use super::model::{
    Expr, FALLBACKS, FLAGS, Grammar, LITERALS, Mode, NEWLINE, Name, PATTERNS, Rule,
};

struct Maker {
    rng: Rng,
    /// The tokens with text to draw from.
    lexed: Vec<Name>,
    /// The tokens without text to draw from.
    empty: Vec<Name>,
    rule_count: usize,
    has_gaps: bool,
    has_sequences: bool,
    has_flags: bool,
}

/// The grammar of a seed. Most have conflicts, unless their lookahead is `"any"`.
pub fn grammar(seed: u64) -> Grammar {
    let mut rng = Rng::with_seed(seed);
    let all: Vec<Name> = LITERALS.into_iter().chain(PATTERNS.map(|(name, _)| name)).collect();
    let mut lexed = all.clone();
    rng.shuffle(&mut lexed);
    lexed.truncate(rng.usize(2..=5));
    // A split literal and a soft keyword each need two tokens.
    lexed.extend([&["'+'", "'++'"][..], &["'a'", "NAME"], &[], &[]][rng.usize(..4)]);
    let mut empty = FALLBACKS[..[0, 0, 1, 1, 2][rng.usize(..5)]].to_vec();
    empty.extend((rng.u8(..3) == 0).then_some(NEWLINE));
    let (rule_count, has_gaps, has_sequences, has_flags) =
        (rng.usize(1..=3), rng.bool(), rng.u8(..3) == 0, rng.u8(..4) == 0);
    let mut maker = Maker { rng, lexed, empty, rule_count, has_gaps, has_sequences, has_flags };
    let rules = (0..rule_count).map(|rule| maker.rule(rule)).collect();

    let rng = &mut maker.rng;
    let lookahead = [Some(1), Some(1), Some(2), Some(4), None][rng.usize(..5)];
    let mut grammar = Grammar { rules, lookahead, ..Grammar::default() };
    let text = grammar.print_rules();
    let is_named = |name: &Name| text.contains(name);
    let lexed: Vec<Name> = all.into_iter().filter(is_named).collect();
    let share = rng.u8(..=3);
    grammar.tokens = lexed.iter().copied().chain([NEWLINE]).filter(is_named).collect();
    grammar.contextual = grammar.tokens.iter().copied().filter(|_| rng.u8(..3) < share).collect();
    grammar.tokens.extend(FALLBACKS.into_iter().filter(is_named));
    grammar.is_soft = grammar.has("'a'") && grammar.has("NAME") && rng.u8(..3) > 0;
    grammar.is_split = grammar.has("'++'") && grammar.has("'+'") && rng.u8(..3) > 0;
    if grammar.has("';'") && !grammar.is_soft && rng.u8(..4) == 0 {
        let tokens = lexed.into_iter().filter(|&name| name != "';'" && rng.u8(..4) > 0).collect();
        grammar.mode = Some(Mode { border: "';'", tokens });
    }
    grammar
}

impl Maker {
    fn rule(&mut self, rule: usize) -> Rule {
        let this = Expr::Call(rule, None);
        if rule == 0 && self.rule_count > 1 && self.rng.bool() {
            // A list, so that inputs can be long.
            let item = Expr::Sequence(vec![self.call(1), self.token()]);
            return Rule { alternatives: vec![Expr::Repeat(Box::new(item))], levels: Vec::new() };
        }
        let (mut alternatives, mut levels) = (Vec::new(), Vec::new());
        if rule + 1 == self.rule_count && self.rng.u8(..5) == 0 {
            for _ in 0..2 {
                let mut parts = vec![this.clone(), self.lexed(), this.clone()];
                if self.rng.bool() {
                    parts.insert(self.rng.usize(1..=2), self.predicate());
                }
                alternatives.push(Expr::Sequence(parts));
                levels.push(if self.rng.bool() { "left" } else { "right" });
            }
            alternatives.push(self.lexed());
            return Rule { alternatives, levels };
        }
        for index in 0..self.rng.usize(1..=3) {
            let mut parts = Vec::new();
            if index > 0 && self.rng.u8(..6) == 0 {
                parts.extend([this.clone(), self.lexed()]);
            }
            parts.extend((0..self.rng.usize(1..=3)).map(|_| self.part(rule, 1)));
            if index == 0 && rule + 1 < self.rule_count {
                parts.insert(self.rng.usize(..=parts.len()), self.call(rule + 1));
            }
            alternatives.push(self.guarded(parts));
        }
        Rule { alternatives, levels }
    }

    /// A sequence of `parts`, perhaps with a predicate among them.
    fn guarded(&mut self, mut parts: Vec<Expr>) -> Expr {
        if self.rng.u8(..5) < 2 {
            parts.insert(self.rng.usize(..=parts.len()), self.predicate());
        }
        Expr::Sequence(parts)
    }

    fn lexed(&mut self) -> Expr {
        Expr::Token(self.lexed[self.rng.usize(..self.lexed.len())])
    }

    fn token(&mut self) -> Expr {
        match self.rng.choice(&self.empty) {
            Some(&name) if self.rng.u8(..3) == 0 => Expr::Token(name),
            _ => self.lexed(),
        }
    }

    fn call(&mut self, rule: usize) -> Expr {
        let setting = (self.rng.usize(..FLAGS.len()), self.rng.u8(..4) > 0);
        Expr::Call(rule, (self.has_flags && self.rng.u8(..3) > 0).then_some(setting))
    }

    fn part(&mut self, rule: usize, depth: usize) -> Expr {
        let group = |maker: &mut Self| {
            let parts = (0..maker.rng.usize(1..=2)).map(|_| maker.part(rule, 0)).collect();
            maker.guarded(parts)
        };
        match self.rng.u8(..12) {
            0 if depth > 0 => Expr::Optional(Box::new(group(self))),
            1 if depth > 0 => Expr::Repeat(Box::new(group(self))),
            2 if depth > 0 => Expr::Choice(vec![group(self), group(self)]),
            3 => {
                let callee = self.rng.usize(rule.min(1)..self.rule_count);
                self.call(callee)
            }
            _ => self.token(),
        }
    }

    fn predicate(&mut self) -> Expr {
        match self.rng.u8(..8) {
            0 => Expr::Choice(vec![self.test(1), self.test(1)]),
            _ => self.test(1),
        }
    }

    fn test(&mut self, depth: usize) -> Expr {
        let operand = match self.rng.u8(..8) {
            0..=2 if self.has_sequences && depth > 0 => match self.rng.u8(..4) {
                0 => Expr::Choice(vec![self.sequence(), self.sequence()]),
                _ => self.sequence(),
            },
            1..=4 if self.has_flags => Expr::Flag(self.rng.usize(..FLAGS.len())),
            0..=6 if self.has_gaps => [Expr::Space, Expr::Newline][self.rng.usize(..2)].clone(),
            _ => self.seen(),
        };
        let is_condition = matches!(operand, Expr::Space | Expr::Newline | Expr::Flag(_));
        Expr::Predicate(self.rng.u8(..6) < if is_condition { 3 } else { 1 }, Box::new(operand))
    }

    /// A token that a predicate may look at.
    fn seen(&mut self) -> Expr {
        match self.token() {
            Expr::Token(name) if FALLBACKS.contains(&name) => Expr::Any,
            _ if self.rng.u8(..10) == 0 => Expr::Any,
            token => token,
        }
    }

    fn sequence(&mut self) -> Expr {
        let mut parts = vec![self.seen()];
        for _ in 0..[1, 1, 1, 2, 3][self.rng.usize(..5)] {
            parts.push(match self.rng.u8(..8) {
                0..=1 => self.test(0),
                2 => Expr::Optional(Box::new(self.seen())),
                _ => self.seen(),
            });
        }
        Expr::Sequence(parts)
    }
}
