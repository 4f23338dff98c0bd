//! Seeded random lexers with modes, layout and conditions, and texts for them.

use fastrand::Rng;

/// The literals. `))` is split.
pub const LITERALS: [&str; 6] = ["(", ")", "))", "\"", "ab", "#"];
const BODIES: [&str; 12] = [
    "[a-c]+",
    "[ab]c?",
    "a[a-c]*",
    "[0-9]+",
    r"[0-9]+\.",
    r"\.+",
    r#"[^"\n(]+"#,
    "#[a-c]*",
    "é+",
    "a.*?b",
    "(?s:#.+?[#c])",
    "(?:[ab]*?c|a)+?1",
];
const GUARDS: [&str; 3] = ["a-c", r".0-9", r"\n "];
const PIECES: [&str; 24] = [
    "a", "b", "c", "ab", "1", ".", "#", "é", "\"", "(", ")", "))", " ", " ", "\n", "\n", "\n ",
    "\n  ", "\n  ", "\n\t", "\r\n", "\r", "\\\n", "\n \x0C",
];

/// One alternative of a pattern.
#[derive(Debug)]
pub struct Alternative {
    /// What it matches.
    pub body: &'static str,
    /// Whether it starts with `^`.
    pub at_line_start: bool,
    /// The class that it tests the next character with, and whether that is negated.
    pub guard: Option<(&'static str, bool)>,
}

/// A token. Its name is `T` and its index.
#[derive(Debug, Default)]
pub struct Token {
    /// Its text, if it is a literal.
    pub literal: Option<&'static str>,
    /// Its pattern, if it is not.
    pub alternatives: Vec<Alternative>,
    /// Whether it is a skip.
    pub is_skip: bool,
    /// The tokens that it must come after, or if negated, must not.
    pub after: Option<(Vec<usize>, bool)>,
}

/// What a token does in a mode that lists it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "they are the keys of a mode")]
pub enum Key {
    Tokens,
    Push(usize),
    Pop,
    Switch(usize),
}

/// `[layout]`. The brackets are the first two tokens, and the last token joins lines.
#[derive(Debug)]
pub struct Layout {
    /// Whether it has `indent` and `dedent`.
    pub has_blocks: bool,
    /// `after`.
    pub after: Option<Vec<usize>>,
}

/// A lexer.
#[derive(Debug)]
pub struct Lexer {
    /// The literals, then the patterns.
    pub tokens: Vec<Token>,
    /// For each mode, the key under which it lists each token. The first is `main`.
    pub modes: Vec<Vec<Option<Key>>>,
    /// Its layout.
    pub layout: Option<Layout>,
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn alternative(rng: &mut Rng) -> Alternative {
    let guard = (rng.u8(..5) == 0).then(|| (pick(rng, &GUARDS), rng.bool()));
    Alternative { body: pick(rng, &BODIES), at_line_start: rng.u8(..8) == 0, guard }
}

/// The lexer of a seed.
pub fn lexer(seed: u64) -> Lexer {
    let rng = &mut Rng::with_seed(seed);
    let mut tokens: Vec<Token> =
        LITERALS.map(|text| Token { literal: Some(text), ..Token::default() }).into();
    let count = tokens.len() + rng.usize(1..=4);
    let some = |rng: &mut Rng| (0..count).filter(|_| rng.u8(..3) == 0).collect::<Vec<_>>();
    while tokens.len() < count {
        let alternatives = (0..rng.usize(1..=2)).map(|_| alternative(rng)).collect();
        let after = (rng.u8(..4) == 0).then(|| (some(rng), rng.bool()));
        tokens.push(Token { literal: None, alternatives, is_skip: rng.u8(..6) == 0, after });
    }
    for body in [r"[ \t\r\n\x0C]+", r"\\\n"] {
        let alternatives = vec![Alternative { body, at_line_start: false, guard: None }];
        tokens.push(Token { alternatives, is_skip: true, ..Token::default() });
    }
    let count = rng.usize(1..=3);
    let key = |rng: &mut Rng| match rng.u8(..16) {
        0..=1 => Some(Key::Push(rng.usize(..count))),
        2..=3 => Some(Key::Pop),
        4 => Some(Key::Switch(rng.usize(..count))),
        5..=12 => Some(Key::Tokens),
        _ => None,
    };
    let modes = (0..count).map(|_| tokens.iter().map(|_| key(rng)).collect()).collect();
    let after = (rng.u8(..3) == 0).then(|| some(rng));
    Lexer {
        tokens,
        modes,
        layout: (rng.u8(..4) != 0).then(|| Layout { has_blocks: rng.u8(..4) != 0, after }),
    }
}

/// A text with lines and indentation.
pub fn text(rng: &mut Rng) -> String {
    (0..rng.usize(..24)).map(|_| pick(rng, &PIECES)).collect()
}

fn names(tokens: impl IntoIterator<Item = usize>) -> String {
    format!("{:?}", tokens.into_iter().map(|index| format!("T{index}")).collect::<Vec<_>>())
}

impl Token {
    fn to_toml(&self) -> String {
        let alternative = |alternative: &Alternative| {
            let guard = alternative.guard.map(|(class, is_negated)| {
                format!("(?{}[{class}])", if is_negated { '!' } else { '=' })
            });
            format!(
                "{}{}{}",
                if alternative.at_line_start { "^" } else { "" },
                alternative.body,
                guard.unwrap_or_default()
            )
        };
        let pattern = self.alternatives.iter().map(alternative).collect::<Vec<_>>().join("|");
        let matcher = self
            .literal
            .map_or(format!("pattern = '{pattern}'"), |text| format!("literal = '{text}'"));
        let after = self.after.clone().map(|(tokens, is_negated)| {
            format!(", {}after = {}", if is_negated { "not_" } else { "" }, names(tokens))
        });
        format!("{{ {matcher}, skip = {}{} }}", self.is_skip, after.unwrap_or_default())
    }
}

impl Lexer {
    /// A grammar of these tokens, in which brackets and blocks must nest.
    pub fn to_toml(&self) -> String {
        let mut text = String::from("[grammar]\nsplit = ['))']\n[skip]\n[tokens]\n");
        text.extend(
            self.tokens
                .iter()
                .enumerate()
                .map(|(index, token)| format!("T{index} = {}\n", token.to_toml())),
        );
        let mode = |index: usize| if index == 0 { "main".into() } else { format!("m{index}") };
        for (index, keys) in self.modes.iter().enumerate() {
            let with = |key: Key| names((0..keys.len()).filter(|&token| keys[token] == Some(key)));
            text += &format!(
                "[modes.{}]\ntokens = {}\npop = {}\n",
                mode(index),
                with(Key::Tokens),
                with(Key::Pop)
            );
            text.extend(keys.iter().enumerate().filter_map(|(token, key)| match (*key)? {
                Key::Push(target) => Some(format!("push.T{token} = '{}'\n", mode(target))),
                Key::Switch(target) => Some(format!("switch.T{token} = '{}'\n", mode(target))),
                _ => None,
            }));
        }
        let plain = (3..self.tokens.len()).filter(|&index| !self.tokens[index].is_skip);
        let mut items: Vec<String> =
            plain.map(|index| format!("T{index}")).chain(["T0 item* T1".into()]).collect();
        if let Some(Layout { has_blocks, after }) = &self.layout {
            let joins = names([self.tokens.len() - 1]);
            text += &format!(
                "[layout]\nnewline = 'NEWLINE'\nbrackets = [['(', ')']]\njoins = {joins}\n"
            );
            text.extend(after.clone().map(|tokens| format!("after = {}\n", names(tokens))));
            text.extend(has_blocks.then_some("indent = 'INDENT'\ndedent = 'DEDENT'\n"));
            items
                .push(if *has_blocks { "NEWLINE [INDENT item+ DEDENT]" } else { "NEWLINE" }.into());
        }
        text + &format!("[rules]\nS = 'item*'\nitem = '{}'\n", items.join(" | "))
    }
}
