//! A grammar with contextual tokens, fallback tokens, conditions and flags, and its grammar file.

/// A token, spelled as errors spell it.
pub type Name = &'static str;

/// The literals that rules may use. `'a'` may be a soft keyword, and `'++'` may be split.
pub const LITERALS: [Name; 5] = ["'a'", "'ab'", "'+'", "'++'", "';'"];
/// The other tokens with text and their definitions, in the order in which they win ties.
pub const PATTERNS: [(Name, &str); 4] = [
    ("NAME", "'[ab]+'"),
    ("QUOTE", r"'\+[ab; ]*\+'"),
    ("TEXT", "'[b;][ab+ ]*| +b'"),
    ("BLOCK", r"{ open = '\+b?', close = ';' }"),
];
/// The fallback tokens, in the order in which they are declared.
pub const FALLBACKS: [Name; 2] = ["END", "CLOSE"];
/// The flags. A set of flags has a bit for each.
pub const FLAGS: [&str; 2] = ["F", "G"];
/// Layout's `newline`.
pub const NEWLINE: Name = "NEWLINE";
/// The end of input.
pub const EOF: Name = "$";

/// A rule's body, or the operand of a predicate.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A token.
    Token(Name),
    /// `.`, which only predicates have.
    Any,
    /// A rule by its index, and perhaps a flag that the call turns on or off.
    Call(usize, Option<(usize, bool)>),
    /// `a b`
    Sequence(Vec<Expr>),
    /// `a | b`
    Choice(Vec<Expr>),
    /// `[a]`
    Optional(Box<Expr>),
    /// `a*`
    Repeat(Box<Expr>),
    /// `&a`, or if that is not wanted `!a`.
    Predicate(bool, Box<Expr>),
    /// `@space`
    Space,
    /// `@newline`
    Newline,
    /// A flag as a condition.
    Flag(usize),
}

/// A rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its alternatives.
    pub alternatives: Vec<Expr>,
    /// If it is under `[precedence]`: the side to which each of its first alternatives groups.
    pub levels: Vec<&'static str>,
}

/// A second mode of the lexer.
#[derive(Clone, Debug)]
pub struct Mode {
    /// The token that pushes it in `main`, and pops it again.
    pub border: Name,
    /// Its other tokens. `main` has all tokens.
    pub tokens: Vec<Name>,
}

/// Rules and settings. The first rule is the start.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// The rules, which are named `r0`, `r1` and so on.
    pub rules: Vec<Rule>,
    /// `lookahead`, where `None` is `"any"`.
    pub lookahead: Option<usize>,
    /// The tokens that the rules name, in the order of the lists above.
    pub tokens: Vec<Name>,
    /// Those of them that are contextual.
    pub contextual: Vec<Name>,
    /// Whether `'a'` is a soft keyword of `NAME`.
    pub is_soft: bool,
    /// Whether `'++'` is split.
    pub is_split: bool,
    /// The second mode, if there is one.
    pub mode: Option<Mode>,
}

/// `flags` after a call that may set one.
pub fn after_call(flags: usize, setting: Option<(usize, bool)>) -> usize {
    setting.map_or(flags, |(flag, is_on)| flags & !(1 << flag) | usize::from(is_on) << flag)
}

impl Expr {
    fn print(&self) -> String {
        let all = |parts: &[Self]| parts.iter().map(Self::print).collect::<Vec<_>>();
        match self {
            Self::Token(name) => name.to_string(),
            Self::Any => ".".into(),
            Self::Call(rule, None) => format!("r{rule}"),
            Self::Call(rule, Some((flag, is_on))) => {
                format!("r{rule}<{}{}>", if *is_on { '+' } else { '-' }, FLAGS[*flag])
            }
            Self::Sequence(parts) => all(parts).join(" "),
            Self::Choice(parts) => format!("({})", all(parts).join(" | ")),
            Self::Optional(item) => format!("[{}]", item.print()),
            Self::Repeat(item) => format!("({})*", item.print()),
            Self::Predicate(is_wanted, operand) => {
                let mark = if *is_wanted { '&' } else { '!' };
                match **operand {
                    Self::Sequence(_) => format!("{mark}({})", operand.print()),
                    _ => format!("{mark}{}", operand.print()),
                }
            }
            Self::Space => "@space".into(),
            Self::Newline => "@newline".into(),
            Self::Flag(flag) => format!("@{}", FLAGS[*flag]),
        }
    }
}

/// A list of tokens as a setting has it.
fn list(tokens: &[Name]) -> String {
    format!("{:?}", tokens.iter().map(|name| name.trim_matches('\'')).collect::<Vec<_>>())
}

impl Grammar {
    /// Whether the rules name `token`.
    pub fn has(&self, token: Name) -> bool {
        self.tokens.contains(&token)
    }

    /// The grammar file.
    pub fn to_toml(&self) -> String {
        let lookahead = self.lookahead.map_or("'any'".into(), |count| count.to_string());
        let mut lines = vec![format!("[grammar]\nlookahead = {lookahead}\nflags = {FLAGS:?}")];
        lines.push(format!("contextual = {}", list(&self.contextual)));
        lines.extend(self.is_soft.then(|| "soft_keywords = ['a']".into()));
        lines.extend(self.is_split.then(|| "split = ['++']".into()));
        lines.push("[tokens]".into());
        let patterns = PATTERNS.iter().filter(|(name, _)| self.has(name));
        lines.extend(patterns.map(|(name, pattern)| format!("{name} = {pattern}")));
        let fallbacks = FALLBACKS.iter().filter(|name| self.has(name));
        lines.extend(fallbacks.map(|name| format!("{name} = {{ fallback = true }}")));
        lines.push(r"[skip]".to_string() + "\n" + r"SPACE = ' +|\n'");
        lines.extend(self.has(NEWLINE).then(|| format!("[layout]\nnewline = '{NEWLINE}'")));
        if let Some(Mode { border, tokens }) = &self.mode {
            let is_lexed = |name: &Name| *name != NEWLINE && !FALLBACKS.contains(name);
            let others =
                self.tokens.iter().copied().filter(|name| is_lexed(name) && name != border);
            let main = list(&others.chain(["SPACE"]).collect::<Vec<_>>());
            let (inner, border) =
                (list(&[tokens, &["SPACE"][..]].concat()), border.trim_matches('\''));
            lines.push(format!("[modes.main]\ntokens = {main}\npush = {{ '{border}' = 'inner' }}"));
            lines.push(format!("[modes.inner]\ntokens = {inner}\npop = ['{border}']"));
        }
        lines.push(self.print_rules());
        lines.join("\n")
    }

    /// The tables `[rules]` and `[precedence]`.
    pub fn print_rules(&self) -> String {
        let (mut rules, mut precedence) = (String::from("[rules]\n"), String::new());
        for (index, Rule { alternatives, levels }) in self.rules.iter().enumerate() {
            let bodies: Vec<String> = alternatives.iter().map(Expr::print).collect();
            if levels.is_empty() {
                rules += &format!("r{index} = \"{}\"\n", bodies.join(" | "));
                continue;
            }
            for (number, body) in bodies.iter().enumerate() {
                rules += &format!("r{index}.A{number} = \"{body}\"\n");
            }
            let level = |(number, side)| format!("{{ {side} = ['A{number}'] }}");
            let levels: Vec<String> = levels.iter().enumerate().map(level).collect();
            precedence = format!("[precedence]\nr{index} = [{}]\n", levels.join(", "));
        }
        rules + &precedence
    }
}
