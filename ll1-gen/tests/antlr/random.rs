//! Random ANTLR grammars with modes, commands, sets, lazy repeats, recursion, predicates and options,
//! and inputs that are mostly made of their tokens.

use fastrand::Rng;

/// Few letters, so that tokens overlap.
const COMMON: [char; 4] = ['a', 'b', 'c', '#'];
/// `K` is the Kelvin sign, which only Unicode takes for a `k`.
const RARE: [char; 12] = ['A', 'B', 'k', 'K', '\u{212A}', 's', 'é', 'É', 'ß', '1', '\n', '😀'];
const SETS: [&str; 16] = [
    "[ab]",
    "[a-c]",
    "[bc#]",
    "[a-z]",
    "[A-Z]",
    "[!-Z]",
    "[A-b]",
    "[k\\n]",
    "[\\p{Lu}]",
    "[\\P{L}]",
    "[\\u0080-\\uFFFF]",
    "[à-ÿ]",
    "[\\u{1F600}a-]",
    "'a'..'k'",
    "('a' | 'B')",
    "('#' | 'b'..'s')",
];

/// The files of a grammar, and inputs for it.
pub struct Case {
    pub files: Vec<(&'static str, String)>,
    pub inputs: Vec<String>,
}

enum Expr {
    Literal(String),
    /// What matches one character.
    Set(String),
    /// `EOF` or a predicate.
    Test(String),
    Rule(usize),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat(Box<Expr>, String),
}

struct Generator {
    rng: Rng,
    /// How many lexer rules there are.
    rules: usize,
    has_predicates: bool,
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())]
    }

    fn character(&mut self) -> char {
        if self.chance(85) { self.pick(&COMMON) } else { self.pick(&RARE) }
    }

    fn literal(&mut self) -> String {
        (0..self.pick(&[1, 1, 1, 2, 2, 3])).map(|_| self.character()).collect()
    }

    fn predicate(&mut self) -> Expr {
        let (sign, c) = (self.pick(&['!', '!', '=']), self.pick(&['a', 'b', 'c']));
        Expr::Test(match self.pick(&[1, 1, 1, 1, 2, -1, 0]) {
            0 => format!("{{getCharPositionInLine() == {}}}?", self.pick(&[0, 0, 1])),
            distance => format!("{{_input.LA({distance}) {sign}= '{c}'}}?"),
        })
    }

    /// A part of a rule. It may name other rules only if it is `after_text`, since ANTLR refuses left
    /// recursion.
    fn part(&mut self, depth: usize, after_text: bool) -> Expr {
        match self.rng.u8(..if depth == 0 { 62 } else { 100 }) {
            0..10 if after_text => Expr::Rule(self.rng.usize(..self.rules)),
            10..12 => Expr::Test("EOF".into()),
            12..18 if self.has_predicates => self.predicate(),
            0..42 => Expr::Literal(self.literal()),
            42..51 => Expr::Set(self.pick(&SETS).into()),
            51..56 => Expr::Set(format!("~{}", self.pick(&SETS))),
            56..62 => Expr::Set(".".into()),
            62..72 => self.choice(depth - 1, after_text),
            _ => {
                let mark = self.pick(&["*", "+", "?", "*?", "*?", "+?", "??"]);
                let item = self.part(depth - 1, after_text);
                let item = if mark.starts_with('?') { item } else { self.with_text(item) };
                Expr::Repeat(Box::new(item), mark.into())
            }
        }
    }

    /// `expr`, with a literal on each path that is likely to be empty, which ANTLR refuses to repeat.
    fn with_text(&mut self, expr: Expr) -> Expr {
        let has_text =
            |part: &Expr| matches!(part, Expr::Literal(_) | Expr::Set(_) | Expr::Rule(_));
        match expr {
            Expr::Choice(parts) => {
                Expr::Choice(parts.into_iter().map(|it| self.with_text(it)).collect())
            }
            Expr::Sequence(ref parts) if parts.iter().any(has_text) => expr,
            _ if has_text(&expr) => expr,
            _ => Expr::Sequence(vec![Expr::Literal(self.literal()), expr]),
        }
    }

    fn sequence(&mut self, depth: usize, mut after_text: bool) -> Expr {
        let parts = (0..self.pick(&[1, 1, 2, 2, 3, 4])).map(|_| {
            let part = self.part(depth, after_text);
            after_text |= matches!(part, Expr::Literal(_) | Expr::Set(_));
            part
        });
        Expr::Sequence(parts.collect())
    }

    fn choice(&mut self, depth: usize, after_text: bool) -> Expr {
        Expr::Choice((0..self.rng.usize(2..4)).map(|_| self.sequence(depth, after_text)).collect())
    }

    fn body(&mut self, index: usize) -> Expr {
        match self.rng.u8(..100) {
            0..20 => Expr::Literal(self.literal()),
            20..24 => Expr::Sequence(Vec::new()),
            24..36 => {
                let other = self.part(0, true);
                let mut inner = vec![Expr::Rule(index), self.with_text(other)];
                self.rng.shuffle(&mut inner);
                let mark = self.pick(&["*", "*?", "*?", "+", "?"]);
                let inner = Expr::Repeat(Box::new(Expr::Choice(inner)), mark.into());
                let [open, close] = [(); 2].map(|()| Expr::Literal(self.literal()));
                Expr::Sequence(vec![open, inner, close])
            }
            36..55 => self.choice(2, false),
            _ => self.sequence(2, false),
        }
    }

    fn command(&mut self, modes: usize, kinds: &[usize]) -> String {
        let mode = self.pick(&["DEFAULT_MODE", "M1", "M2"][..modes]);
        match self.rng.u8(..if modes > 1 { 100 } else { 45 }) {
            0..10 => "skip".into(),
            10..23 => "more".into(),
            23..33 => format!("type(T{})", self.pick(kinds)),
            33..35 => "type(EOF)".into(),
            35..42 => "channel(HIDDEN)".into(),
            42..45 => "channel(DEFAULT_TOKEN_CHANNEL)".into(),
            45..70 => format!("pushMode({mode})"),
            70..82 => format!("mode({mode})"),
            _ => "popMode".into(),
        }
    }

    /// A text that `expr` may match.
    fn sample(&mut self, expr: &Expr, bodies: &[Expr], depth: usize, text: &mut String) {
        let parts: Vec<&Expr> = match expr {
            Expr::Literal(literal) => return *text += literal,
            Expr::Set(_) => return text.push(self.character()),
            Expr::Rule(index) if depth > 0 && text.len() < 24 => {
                return self.sample(&bodies[*index], bodies, depth - 1, text);
            }
            Expr::Rule(_) | Expr::Test(_) => return,
            Expr::Sequence(parts) => parts.iter().collect(),
            Expr::Choice(parts) => vec![&parts[self.rng.usize(..parts.len())]],
            Expr::Repeat(item, mark) if mark.starts_with('?') => vec![item; self.rng.usize(..2)],
            Expr::Repeat(item, _) => vec![item; self.rng.usize(..4)],
        };
        parts.into_iter().for_each(|part| self.sample(part, bodies, depth, text));
    }

    /// A rule for each kind of token, so that a tree shows the kinds, and one with several tokens.
    fn parser(&mut self, kinds: &[usize], is_combined: bool) -> String {
        let item = |this: &mut Self| match this.rng.u8(..10) {
            0..4 if is_combined => printed(&Expr::Literal(this.literal())),
            4 => format!("~T{}", this.pick(kinds)),
            _ => format!("T{}", this.pick(kinds)),
        };
        let (distance, kind) = (self.rng.u8(1..4), self.pick(kinds));
        let test = match self.rng.u8(..4) {
            _ if !self.has_predicates => String::new(),
            0 => format!("{{_input.LA({distance}) == T{kind}}}?"),
            1 => format!("{{_input.LA({distance}) != T{kind}}}?"),
            _ => {
                let text = self.pick(&["a", "b", "ab", "A"]);
                format!("{{_input.LT({distance}).getText().equals(\"{text}\")}}?")
            }
        };
        let (first, second, mark) =
            (item(self), item(self), self.pick(&["", "?", "*", "*?", "+?"]));
        let names: String = kinds.iter().map(|kind| format!(" | t{kind}")).collect();
        let rules: String = kinds.iter().map(|kind| format!("t{kind} : T{kind} ;\n")).collect();
        format!(
            "top : (some{names} | other)* EOF ;\nsome : {test} {first} ({second}){mark} ;\n{rules}other : . ;\n"
        )
    }
}

fn printed(expr: &Expr) -> String {
    let all =
        |parts: &[Expr], between: &str| Vec::from_iter(parts.iter().map(printed)).join(between);
    match expr {
        Expr::Literal(text) => format!("'{}'", text.replace('\n', "\\n")),
        Expr::Set(text) | Expr::Test(text) => text.clone(),
        Expr::Rule(index) => format!("T{index}"),
        Expr::Sequence(parts) => all(parts, " "),
        Expr::Choice(parts) => format!("({})", all(parts, " | ")),
        Expr::Repeat(item, mark) => format!("({}){mark}", printed(item)),
    }
}

/// The grammar and the inputs for a seed.
pub fn case(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let (rules, has_predicates) = (rng.usize(2..9), rng.u8(..4) == 0);
    let g = &mut Generator { rng, rules, has_predicates };
    let modes = g.pick(&[1, 1, 2, 2, 3]).min(rules);
    let mode_of = |index: usize| index * modes / rules;
    let is_first = |index: usize| index == 0 || mode_of(index - 1) != mode_of(index);
    let kinds = Vec::from_iter((0..rules).filter(|&index| is_first(index) || g.chance(85)));
    let bodies = Vec::from_iter((0..rules).map(|index| g.body(index)));
    let mut lexer = String::new();
    for (index, body) in bodies.iter().enumerate() {
        if index > 0 && is_first(index) {
            lexer += &format!("mode M{};\n", mode_of(index));
        }
        let is_token = kinds.contains(&index);
        let count = if is_token {
            g.pick(&[0, 0, 0, 1, 1, 2, 3]) + usize::from(modes > 1 && is_first(index))
        } else {
            0
        };
        let commands = Vec::from_iter((0..count).map(|_| g.command(modes, &kinds))).join(", ");
        let option = format!("options {{ caseInsensitive = {}; }}", g.chance(50));
        lexer += &format!(
            "{}T{index} {} : {} {}{commands} ;\n",
            if is_token { "" } else { "fragment " },
            if g.chance(8) { &option } else { "" },
            printed(body),
            if count > 0 { "-> " } else { "" },
        );
        if (index + 1 == rules || is_first(index + 1)) && g.chance(60) {
            let command = format!("-> {}", g.command(modes, &kinds));
            lexer += &format!("ANY{index} : . {} ;\n", if g.chance(50) { &command } else { "" });
        }
    }
    let options = if g.chance(25) { "options { caseInsensitive = true; }\n" } else { "" };
    let is_combined = modes == 1 && g.chance(60);
    let parser = g.parser(&kinds, is_combined);
    let files = if is_combined {
        vec![("G.g4", format!("grammar G;\n{options}{parser}{lexer}"))]
    } else {
        let parser = format!("parser grammar G;\noptions {{ tokenVocab = L; }}\n{parser}");
        // A rule with `type` or `more` does not declare its own name.
        let names = Vec::from_iter(kinds.iter().map(|kind| format!("T{kind}"))).join(", ");
        let lexer = format!("lexer grammar L;\n{options}tokens {{ {names} }}\n{lexer}");
        vec![("G.g4", parser), ("L.g4", lexer)]
    };
    let input = |_| {
        let mut text = String::new();
        for _ in 0..g.rng.usize(1..5) {
            let kind = g.pick(&kinds);
            g.sample(&bodies[kind], &bodies, 4, &mut text);
            text.extend(g.chance(15).then(|| g.character()));
        }
        if g.chance(10) { text.to_uppercase() } else { text }
    };
    Case { files, inputs: (0..40).map(input).chain([String::new()]).collect() }
}
