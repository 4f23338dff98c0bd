//! `[precedence]` against a shift-reduce parser that settles conflicts as yacc does.

use fastrand::Rng;
use ll1_gen::unstable::{Interpreter, Notation, rewrite};
use ll1_runtime::Options;
use ll1_tests::seeds;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Infix,
    Prefix,
    Postfix,
    /// `e 'A' e ':' e`
    Mixfix,
}

struct Table {
    /// The shape and the level of the operators `A`, `B` and so on.
    operators: Vec<(Shape, usize)>,
    levels: Vec<&'static str>,
}

fn letter(operator: usize) -> char {
    char::from(b'A' + operator as u8)
}

impl Table {
    fn random(rng: &mut Rng) -> Self {
        let levels: Vec<_> =
            (0..rng.usize(1..=4)).map(|_| ["left", "right", "none"][rng.usize(..3)]).collect();
        let shapes = [Shape::Infix, Shape::Prefix, Shape::Postfix, Shape::Mixfix];
        let operator =
            |index: usize| (shapes[rng.usize(..=index.min(1) * 3)], rng.usize(..levels.len()));
        Self { operators: (0..5).map(operator).collect(), levels }
    }

    fn to_toml(&self) -> String {
        let mut text = String::from("[rules]\ne.X = \"'x'\"\n");
        for (name, (shape, _)) in (0..).map(letter).zip(&self.operators) {
            let body = ["e '@' e", "'@' e", "e '@'", "e '@' e ':' e"][*shape as usize];
            text += &format!("e.{name} = \"{}\"\n", body.replace('@', &name.to_string()));
        }
        let level = |(level, side): (usize, &&str)| {
            let members =
                (0..self.operators.len()).filter(|&operator| self.operators[operator].1 == level);
            format!("{{ {side} = {:?} }}", Vec::from_iter(members.map(letter)))
        };
        format!(
            "{text}[precedence]\ne = [{}]\n",
            Vec::from_iter(self.levels.iter().enumerate().map(level)).join(", ")
        )
    }

    /// A random sentence of the grammar without its precedence.
    fn sentence(&self, rng: &mut Rng, depth: usize) -> String {
        let operator = rng.usize(..self.operators.len());
        let pattern = if rng.usize(..=depth) == 0 {
            "x"
        } else {
            ["e@e", "@e", "e@", "e@e:e"][self.operators[operator].0 as usize]
        };
        let expand = |c: char| match c {
            'e' => self.sentence(rng, depth - 1),
            '@' => letter(operator).into(),
            _ => c.into(),
        };
        pattern.chars().map(expand).collect()
    }

    /// The tree of the expression at the start of `rest`, unless `none` forbids it.
    fn parse(&self, rest: &mut std::iter::Peekable<std::str::Chars<'_>>) -> Option<String> {
        // The operators that wait for their last operand: their level, and their tree so far.
        let (mut stack, mut operand) = (Vec::<(usize, String)>::new(), String::new());
        while let Some(c) = rest.next_if(|&c| c != ':') {
            let Some(&(shape, level)) = self.operators.get(c as usize - 'A' as usize) else {
                operand = "(e.X \"x\")".into();
                continue;
            };
            while let Some((waiting, start)) = stack.last().filter(|_| shape != Shape::Prefix) {
                match (waiting.cmp(&level), self.levels[level]) {
                    (std::cmp::Ordering::Equal, "none") => return None,
                    (std::cmp::Ordering::Less, _) | (std::cmp::Ordering::Equal, "right") => break,
                    _ => operand = format!("{start} {operand})"),
                }
                stack.pop();
            }
            match shape {
                Shape::Prefix => stack.push((level, format!("(e.{c} \"{c}\""))),
                Shape::Postfix => operand = format!("(e.{c} {operand} \"{c}\")"),
                Shape::Infix => stack.push((level, format!("(e.{c} {operand} \"{c}\""))),
                Shape::Mixfix => {
                    let middle = self.parse(rest)?;
                    stack.push((
                        level,
                        format!("(e.{c} {operand} \"{c}\" {middle} \"{}\"", rest.next()?),
                    ));
                }
            }
        }
        Some(stack.iter().rfold(operand, |operand, (_, start)| format!("{start} {operand})")))
    }
}

#[test]
fn trees_are_yaccs_and_the_rewritten_grammar_keeps_none() {
    let mut outcomes = [0, 0];
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let table = Table::random(rng);
        let grammar = table.to_toml();
        let rewritten = rewrite(&grammar, false, Notation::Bnf).unwrap();
        let [parser, rewritten] = [&grammar, rewritten["grammar"].as_str().unwrap()]
            .map(|source| Interpreter::new(source).unwrap());
        // The second `e` needs a choice at run time, so the whole grammar is factored in order.
        let any = "[grammar]\nlookahead = 'any'\n[rules]\ns = \"e | e | '!' e\"\n";
        let any = Interpreter::new(&grammar.replace("[rules]\n", any)).unwrap();
        for text in (0..60).map(|_| table.sentence(rng, 3)) {
            let parse = |interpreter: &Interpreter| {
                interpreter.lend(|parser| {
                    parser.parse(&text, &Options::new()).ok().map(|tree| tree.to_string())
                })
            };
            let wanted = table.parse(&mut text.chars().peekable());
            assert_eq!(parse(&parser), wanted, "{text} under\n{grammar}");
            let wrapped = wanted.as_ref().map(|tree| format!("(s {tree})"));
            assert_eq!(parse(&any), wrapped, "{text} under \"any\" and\n{grammar}");
            assert_eq!(parse(&rewritten).is_some(), wanted.is_some(), "{text} under\n{grammar}");
            outcomes[usize::from(wanted.is_some())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
