//! Seeded random sets of tokens, and texts for them.

use fastrand::Rng;

const CHARACTERS: [char; 10] = ['a', 'b', 'c', '0', '1', '"', ' ', '\n', 'é', '語'];
const CLASSES: [&str; 9] =
    ["[ab]", "[a-c]", "[0-9]", "[^a]", r#"[^"\n]"#, r"\w", r"\s", r"\p{Han}", "[ \\n]"];

/// Tokens, in the order in which they win ties.
#[derive(Debug)]
pub struct Tokens {
    /// The literals.
    pub literals: Vec<String>,
    /// The patterns. The last is skipped.
    pub patterns: Vec<String>,
}

fn character(rng: &mut Rng) -> char {
    CHARACTERS[rng.usize(..CHARACTERS.len())]
}

fn pattern(rng: &mut Rng, depth: usize) -> String {
    let atom = |rng: &mut Rng| match rng.u8(..5) {
        0 if depth > 0 => format!("({}|{})", pattern(rng, depth - 1), pattern(rng, depth - 1)),
        0..=2 => character(rng).to_string().replace('\n', "\\n"),
        _ => CLASSES[rng.usize(..CLASSES.len())].into(),
    };
    let repeats = ["", "", "+", "{2}", "{1,3}", "*", "*", "?"];
    // The first part reads something, so no pattern matches the empty text.
    (0..rng.usize(1..=3))
        .map(|index| atom(rng) + repeats[rng.usize(..if index == 0 { 5 } else { 8 })])
        .collect()
}

/// The tokens of a seed.
pub fn tokens(seed: u64) -> Tokens {
    let rng = &mut Rng::with_seed(seed);
    let mut literals: Vec<String> = (0..rng.usize(..4))
        .map(|_| (0..rng.usize(1..=4)).map(|_| character(rng)).collect())
        .collect();
    literals.sort();
    literals.dedup();
    let mut patterns: Vec<String> = (0..rng.usize(1..=3)).map(|_| pattern(rng, 2)).collect();
    patterns.push([r"[ \n]+".into(), r"\s+".into(), pattern(rng, 1)][rng.usize(..3)].clone());
    Tokens { literals, patterns }
}

/// A text with runs that are long enough for a vector scan.
pub fn text(rng: &mut Rng) -> String {
    let run =
        |rng: &mut Rng| character(rng).to_string().repeat([1, 1, 1, 1, 2, 3, 19][rng.usize(..7)]);
    (0..rng.usize(..10)).map(|_| run(rng)).collect()
}

impl Tokens {
    /// A grammar of any number of these tokens. They are `T0`, `T1` and so on.
    pub fn to_toml(&self) -> String {
        let literals = self.literals.iter().map(|text| format!("{{ literal = {text:?} }}"));
        let values = literals.chain(self.patterns.iter().map(|pattern| format!("'{pattern}'")));
        let mut lines: Vec<String> =
            values.enumerate().map(|(index, value)| format!("T{index} = {value}\n")).collect();
        let skipped = lines.pop().unwrap_or_default();
        let names: Vec<String> = (0..lines.len()).map(|index| format!("T{index}")).collect();
        format!(
            "[tokens]\n{}[skip]\n{skipped}[rules]\nS = '({})*'\n",
            lines.concat(),
            names.join(" | ")
        )
    }
}
