//! Seeded random grammars whose few rules call each other freely. Most have many conflicts, so they
//! are costly to check. The benchmarks have this file too.

use fastrand::Rng;

const LITERALS: [&str; 8] = ["'a'", "'if'", "'='", "';'", "'('", "')'", "','", "'+'"];
const CONDITIONS: [&str; 4] = ["!@newline", "&@space", "!';'", "!(ID '=')"];

/// Three rules in which each fix that is tried leads to thousands of states.
pub const THREE_RULES: &str = r#"
    grammar.soft_keywords = ["a", "if"]
    tokens = { ID = '[a-z]+', NUM = '[0-9]+' }
    [rules]
    r0 = "y:r1 r1 ('a' %% '>=') | 'a' | NUM (ID | r2 '>=' NUM) '=' | 'a'"
    r1.A0 = "r2 ';' (r1 r2)?"
    r1.A1 = "'>='"
    r1.A2 = "(r0 | y:ID '>>') 'a' 'if'"
    r2 = "'=' '('* r1 | r1 r2 'if'? | y:ID"
"#;

struct Maker {
    rng: Rng,
    rules: usize,
    /// How many of the literals it uses.
    literals: usize,
    has_conditions: bool,
}

/// The grammar file of a seed.
pub fn grammar(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (rules, literals, has_conditions) = (rng.usize(2..=5), rng.usize(3..=8), rng.u8(..6) == 0);
    let mut maker = Maker { rng, rules, literals, has_conditions };
    let mut body: String = (0..rules).map(|rule| maker.rule(rule)).collect();
    let rng = &mut maker.rng;
    let lookahead = ["1", "1", "1", "2", "3", "4", "'any'"][rng.usize(..7)];
    let mut settings = format!("lookahead = {lookahead}\n");
    if body.contains("'a'") && rng.u8(..5) < 2 {
        settings += "soft_keywords = ['a']\n";
    }
    if lookahead != "'any'" && rng.u8(..4) == 0 {
        settings += &format!("greedy = ['r{}']\n", rng.usize(..rules));
    }
    if body.contains("r0.Infix") {
        body += "[precedence]\nr0 = [{ left = ['Infix'] }]\n";
    }
    format!("[grammar]\n{settings}[tokens]\nID = '[a-z]+'\nNUM = '[0-9]+'\n[rules]\n{body}")
}

impl Maker {
    fn rule(&mut self, rule: usize) -> String {
        let mut text = format!("r{rule}.Leaf = \"{}\"\n", self.token());
        for index in 0..self.rng.usize(1..=3) {
            text += &format!("r{rule}.A{index} = \"{}\"\n", self.sequence(2));
        }
        if rule == 0 && self.rng.u8(..8) == 0 {
            text += &format!("r0.Infix = \"r0 {} r0\"\n", self.token());
        }
        text
    }

    fn token(&mut self) -> &'static str {
        let index = self.rng.usize(..self.literals + 3);
        ["ID", "ID", "NUM"].get(index).unwrap_or_else(|| &LITERALS[index - 3])
    }

    fn sequence(&mut self, depth: usize) -> String {
        let length = self.rng.usize(1..=2 + depth);
        Vec::from_iter((0..length).map(|_| self.part(depth))).join(" ")
    }

    fn part(&mut self, depth: usize) -> String {
        if depth == 0 || self.rng.u8(..4) != 0 {
            return self.child();
        }
        let inner = self.sequence(depth - 1);
        match self.rng.u8(..7) {
            0..=1 => format!("({inner})?"),
            2 => format!("({inner})*"),
            3 => format!("({inner})+"),
            4 => format!("(({inner}) %% {})", self.token()),
            _ => format!("({inner} | {})", self.sequence(depth - 1)),
        }
    }

    fn child(&mut self) -> String {
        match self.rng.u8(..10) {
            0..=3 => format!("r{}", self.rng.usize(..self.rules)),
            4 => format!("x:{}", self.token()),
            5 if self.has_conditions => {
                format!("{} {}", CONDITIONS[self.rng.usize(..CONDITIONS.len())], self.token())
            }
            _ => self.token().into(),
        }
    }
}
