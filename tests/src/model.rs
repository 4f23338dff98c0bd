//! A small model of a grammar, apart from the generator's. Each token is one character.

/// Rules, the first of which is the start.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// Each rule's name and body.
    pub rules: Vec<(String, Expr)>,
    /// `lookahead`, or 0 to leave it out.
    pub lookahead: usize,
    /// Whether it is `"any"` instead.
    pub any: bool,
    /// The greedy rules.
    pub greedy: Vec<usize>,
    /// Whether `'a'` is a soft keyword of [`NAME`].
    pub soft: bool,
}

/// The text of the token `NAME`.
pub const NAME: char = 'c';

/// A rule's body.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A token.
    Token(char),
    /// A rule, by index.
    Rule(usize),
    /// `a b`
    Sequence(Vec<Expr>),
    /// `a | b`
    Choice(Vec<Expr>),
    /// At least and at most so many.
    Repeat(Box<Expr>, usize, Option<usize>),
    /// `a % b`, or with a trailing separator `a %% b`.
    Separated(Box<Expr>, Box<Expr>, bool),
    /// `label:a`
    Label(char, Box<Expr>),
    /// `&a`, or if that is not wanted `!a`.
    Guard(bool, char),
}

impl Expr {
    /// The tokens and rules that can be written first in it.
    pub fn heads(&self) -> Vec<&Self> {
        match self {
            Self::Token(_) | Self::Rule(_) | Self::Guard(..) => vec![self],
            Self::Sequence(parts) => parts.first().map_or(Vec::new(), Self::heads),
            Self::Choice(parts) => parts.iter().flat_map(Self::heads).collect(),
            Self::Repeat(item, ..) | Self::Separated(item, ..) | Self::Label(_, item) => {
                item.heads()
            }
        }
    }
}

impl Grammar {
    /// The grammar file.
    pub fn to_toml(&self) -> String {
        let mut text = String::from("[grammar]\n");
        if self.any {
            text += "lookahead = 'any'\n";
        } else if self.lookahead > 1 {
            text += &format!("lookahead = {}\n", self.lookahead);
        }
        if !self.greedy.is_empty() {
            let names: Vec<_> = self.greedy.iter().map(|&rule| &self.rules[rule].0).collect();
            text += &format!("greedy = {names:?}\n");
        }
        if self.soft {
            text += "soft_keywords = ['a']\n[tokens]\nNAME = '[ac]'\n";
        }
        text += "[rules]\n";
        for (name, body) in &self.rules {
            text += &format!("{name} = \"{}\"\n", self.print(body));
        }
        text
    }

    /// A part as the grammar file has it.
    pub fn print(&self, expr: &Expr) -> String {
        let part = |part: &Expr| match part {
            Expr::Token(_) | Expr::Rule(_) => self.print(part),
            _ => format!("({})", self.print(part)),
        };
        match expr {
            Expr::Token(NAME) if self.soft => "NAME".into(),
            Expr::Token(token) => format!("'{token}'"),
            Expr::Guard(is_wanted, token) => format!(
                "{}{}",
                if *is_wanted { '&' } else { '!' },
                self.print(&Expr::Token(*token))
            ),
            Expr::Rule(rule) => self.rules[*rule].0.clone(),
            Expr::Sequence(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" "),
            Expr::Choice(parts) => {
                parts.iter().map(|part| self.print(part)).collect::<Vec<_>>().join(" | ")
            }
            Expr::Repeat(item, least, None) => format!("{}{{{least},}}", part(item)),
            Expr::Repeat(item, least, Some(most)) => format!("{}{{{least},{most}}}", part(item)),
            Expr::Separated(item, separator, trailing) => {
                format!("{} {} {}", part(item), if *trailing { "%%" } else { "%" }, part(separator))
            }
            Expr::Label(label, item) => format!("{label}:{}", part(item)),
        }
    }

    /// What can come first in `expr`, through any number of rules.
    pub fn corners<'a>(&'a self, expr: &'a Expr) -> Vec<&'a Expr> {
        let (mut found, mut work) = (Vec::new(), expr.heads());
        while let Some(head) = work.pop() {
            if !found.contains(&head) {
                found.push(head);
                if let Expr::Rule(rule) = head {
                    work.extend(self.rules[*rule].1.heads());
                }
            }
        }
        found
    }

    /// Whether the start rule, or one that it starts with, can start with itself.
    pub fn is_left_recursive(&self) -> bool {
        self.corners(&Expr::Rule(0)).into_iter().any(|head| {
            matches!(head, Expr::Rule(rule) if self.corners(&self.rules[*rule].1).contains(&head))
        })
    }

    /// Whether two alternatives of the start rule, neither left-recursive, can start alike.
    pub fn shares_a_prefix(&self) -> bool {
        let Expr::Choice(parts) = &self.rules[0].1 else { return false };
        let mut corners: Vec<_> = parts.iter().map(|part| self.corners(part)).collect();
        corners.retain(|heads| !heads.contains(&&Expr::Rule(0)));
        (1..corners.len())
            .any(|b| corners[..b].iter().flatten().any(|head| corners[b].contains(head)))
    }
}
