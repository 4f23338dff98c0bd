//! Each large grammar against its language's own parser: on real input, and on mutants of that.

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../../../src/mutate.rs"]
mod mutate;

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use ll1_languages::{self as all, FOLDER, PYTHON, java, python, sqlite};
use ll1_runtime::{Error, Kind, Lexeme, Lexemes, Node};

const MUTANTS: u64 = 4000;
const CHARACTER_MUTANTS: u64 = 2000;
/// Only shorter texts are mutated, since the judges are slow.
const MAX_MUTATED: usize = 20_000;

enum Verdict {
    /// With how many nodes there are of some kinds.
    Valid(Vec<usize>),
    Invalid(String),
    Unknown,
}

/// A recovered tree on one line, with its counts of nodes and its errors.
type Parsed = (String, Vec<usize>, Vec<Error>);

struct Language {
    /// A program and its arguments.
    judge: &'static [&'static str],
    lexemes: fn(&str) -> Lexemes<'_>,
    validate: fn(&str) -> Result<(), Error>,
    /// By each back end.
    parsers: [fn(&str) -> Parsed; 2],
}

/// A [`Language`], given what to count a node as.
macro_rules! language {
    ($rd:ident $(::$start:ident)*, $($table:ident)::+, $judge:expr, $count:expr, $counted:expr) => {
        Language {
            judge: &$judge,
            lexemes: all::$rd::lexemes,
            validate: all::$rd $(::$start)*::validate,
            parsers: [language!(@ $rd $(::$start)*, $count, $counted), language!(@ $($table)::+, $count, $counted)],
        }
    };
    (@ $($parser:ident)::+, $count:expr, $counted:expr) => {
        |text| {
            let (tree, errors) = all::$($parser)::+::parse_recovering(text);
            let mut counts = vec![0; $count];
            tree.root().postorder().filter_map($counted).for_each(|index: usize| counts[index] += 1);
            (tree.to_string(), counts, errors)
        }
    };
}

// Below the macro, which it uses.
mod javascript;

impl Language {
    /// Each verdict comes with the reason why it may not be the grammar's, if the judge knows one.
    fn judge(&self, texts: &[String]) -> Vec<(Verdict, String)> {
        let mut command = Command::new(self.judge[0]);
        command
            .current_dir(FOLDER)
            .args(&self.judge[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn().expect("run .ci/install");
        child.stdin.take().unwrap().write_all((texts.join("\0") + "\0").as_bytes()).unwrap();
        let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        let verdict = |line: &str| match line.split_once(' ').unwrap_or((line, "")) {
            ("valid", counts) => Verdict::Valid(
                counts.split_whitespace().map(|count| count.parse().unwrap()).collect(),
            ),
            ("invalid", why) => Verdict::Invalid(why.into()),
            _ => Verdict::Unknown,
        };
        let lines = output.lines().map(|line| line.split_once('\t').unwrap_or((line, "")));
        let verdicts: Vec<_> = lines.map(|(line, reason)| (verdict(line), reason.into())).collect();
        assert_eq!(verdicts.len(), texts.len());
        verdicts
    }

    /// Parses with both back ends, which must agree.
    fn parse(&self, text: &str) -> Parsed {
        let [descent, table] = self.parsers.map(|parse| parse(text));
        assert!(descent == table, "{text}");
        let (exact, first) = ((self.validate)(text).err(), descent.2.first());
        // Recovery may move the error back, to where the mistake was made.
        let is_earlier = exact
            .as_ref()
            .zip(first)
            .is_some_and(|(it, first)| first.span().start < it.span().start);
        assert!(exact.as_ref() == first || is_earlier, "{text}");
        descent
    }

    /// Checks that each text which the judge takes parses, with the judge's counts, and gives those.
    fn valid(&self, mut texts: Vec<String>) -> Vec<String> {
        texts.retain(|text| !text.contains('\0'));
        let (verdicts, mut valid, mut wrong, mut sums) =
            (self.judge(&texts), Vec::new(), 0, Vec::new());
        for (text, (verdict, _)) in texts.into_iter().zip(verdicts) {
            let Verdict::Valid(wanted) = verdict else { continue };
            let (_, counts, errors) = self.parse(&text);
            if !errors.is_empty() || !wanted.starts_with(&counts) {
                println!(
                    "{:?}: {counts:?}, not {wanted:?} {:?}",
                    text.chars().take(80).collect::<String>(),
                    errors.first()
                );
                wrong += 1;
            }
            sums.resize(counts.len(), 0);
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            valid.push(text);
        }
        println!(
            "{} valid texts of {} bytes, with counts {sums:?}",
            valid.len(),
            valid.concat().len()
        );
        assert_eq!(wrong, 0);
        valid
    }

    fn tokens<'a>(&self, text: &'a str) -> Vec<Lexeme<'a>> {
        (self.lexemes)(text)
            .filter(|lexeme| !lexeme.is_trivia() && !lexeme.text().is_empty())
            .collect()
    }

    fn short_texts(&self, texts: &[String]) -> Vec<String> {
        let is_short = |text: &&String| text.len() < MAX_MUTATED && !self.tokens(text).is_empty();
        texts.iter().filter(is_short).cloned().collect()
    }

    /// Checks the verdicts on mutants of one character, which reach the corners of the lexer.
    fn check_character_mutants(&self, texts: &[String]) {
        let mutate =
            |rng: &mut Rng, text: &str| mutate::character_mutant(rng, text, &self.tokens(text));
        self.compare(&self.short_texts(texts), CHARACTER_MUTANTS, &mutate, 0.0);
    }

    /// Checks the verdicts on mutants, and that at least this share of the broken ones has one error.
    /// Returns how many verdicts differ for no reason that the judge knows.
    fn check_mutants(&self, texts: Vec<String>, one_error: f64) -> usize {
        let texts = self.short_texts(&texts);
        let pool = mutate::pool(
            texts
                .iter()
                .flat_map(|text| self.tokens(text))
                .filter(|token| !token.text().contains('\n')),
        );
        let mutate =
            |rng: &mut Rng, text: &str| mutate::tidy_mutant(rng, text, &self.tokens(text), &pool);
        self.compare(&texts, MUTANTS, &mutate, one_error)
    }

    fn compare(
        &self,
        texts: &[String],
        count: u64,
        mutate: &dyn Fn(&mut Rng, &str) -> String,
        one_error: f64,
    ) -> usize {
        let mutant = |seed: u64| {
            let mut rng = Rng::with_seed(seed);
            let text = &texts[rng.usize(..texts.len())];
            (mutate(&mut rng, text), text)
        };
        let (mutants, originals): (Vec<String>, Vec<&String>) = (0..count).map(mutant).unzip();
        let (mut compared, mut agreed, mut broken, mut single) = (0, 0, 0, 0);
        let mut explained = BTreeMap::<String, usize>::new();
        for ((text, original), (verdict, reason)) in
            mutants.iter().zip(originals).zip(self.judge(&mutants))
        {
            let errors = self.parse(text).2;
            let said = match &verdict {
                Verdict::Valid(_) => None,
                Verdict::Invalid(why) => Some(why),
                Verdict::Unknown => continue,
            };
            compared += 1;
            if said.is_some() == errors.is_empty() && !reason.is_empty() {
                *explained.entry(reason).or_default() += 1;
                continue;
            } else if said.is_some() == errors.is_empty() {
                let line = text
                    .lines()
                    .zip(original.lines())
                    .find(|(a, b)| a != b)
                    .map_or("", |pair| pair.0);
                println!(
                    "judge: {said:?}; ours: {:?}\n  {}",
                    errors.first().map(Error::message),
                    line.trim()
                );
                continue;
            }
            agreed += 1;
            broken += usize::from(said.is_some());
            single += usize::from(errors.len() == 1);
        }
        println!(
            "{agreed} of {compared} verdicts agree; {single} of {broken} broken mutants have one error"
        );
        println!("the judge departs from the grammar in {explained:?}");
        compared -= explained.values().sum::<usize>();
        assert!(compared as u64 >= count / 2 && compared - broken > 20);
        assert!(agreed * 1000 >= compared * 995 && single as f64 >= one_error * broken as f64);
        compared - agreed
    }
}

fn has(node: Node<'_>, kind: Kind) -> bool {
    node.children().any(|child| child.kind() == kind)
}

#[test]
fn java_gets_javacs_verdicts_and_counts() {
    use java::{node, token};
    let language =
        language!(java, java_table, ["java", "judges/Judge.java"], 6, |node| match node.kind() {
            node::METHOD_INVOCATION | node::EXPLICIT_CONSTRUCTOR_INVOCATION => Some(0),
            node::LAMBDA_EXPRESSION => Some(1),
            node::CAST_EXPRESSION => Some(2),
            node::METHOD_REFERENCE => Some(3),
            node::IF_THEN_STATEMENT
            | node::IF_THEN_ELSE_STATEMENT
            | node::IF_THEN_ELSE_STATEMENT_NO_SHORT_IF => Some(4),
            node::CONDITIONAL_EXPRESSION if has(node, token::QUESTION) => Some(5),
            _ => None,
        });
    let valid = language.valid(all::java_files());
    assert!(valid.len() > 3000);
    language.check_character_mutants(&valid);
    language.check_mutants(valid, 0.9);
}

#[test]
fn python_gets_the_verdicts_and_counts_of_ast_parse() {
    use python::node::{self, bitwise_or};
    let language =
        language!(python, python_table, [PYTHON, "judges/judge_python.py"], 6, |node| match node
            .kind()
        {
            node::PRIMARY | node::T_PRIMARY
                if has(node, python::token::L_PAREN) || has(node, node::GENEXP) =>
                Some(0),
            node::LAMBDEF => Some(1),
            node::ASSIGNMENT => Some(2),
            bitwise_or::OR
            | bitwise_or::XOR
            | bitwise_or::AND
            | bitwise_or::SHIFT
            | bitwise_or::SUM
            | bitwise_or::TERM
            | bitwise_or::POWER
            | node::COMPLEX_NUMBER => Some(3),
            node::GENEXP => Some(4),
            node::MATCH_STMT => Some(5),
            _ => None,
        });
    let valid = language.valid(all::python_files());
    assert!(valid.len() > 1000);
    language.check_character_mutants(&valid);
    language.check_mutants(valid, 0.9);
}

#[test]
fn sqlite_gets_the_verdicts_of_its_own_parser() {
    let language = language!(sqlite, sqlite_table, [PYTHON, "judges/judge_sqlite.py"], 0, |_| None);
    let valid = language.valid(all::sqlite_statements());
    assert!(valid.len() > 10_000);
    check_queries(&language, &valid);
    language.check_character_mutants(&valid);
    language.check_mutants(valid, 0.9);
}

/// SQLite shows no tree. But a query has as many columns as its tree says, and compiles to the same
/// program with brackets around each of the tree's operations.
fn check_queries(language: &Language, texts: &[String]) {
    use sqlite::node;
    let (mut bracketed, mut programs) = (Vec::new(), Vec::new());
    for (text, (verdict, _)) in texts.iter().zip(language.judge(texts)) {
        let Verdict::Valid(shape) = verdict else { continue };
        let (&[columns, _], tree) = (&shape[..], sqlite::parse(text).unwrap()) else { continue };
        let core = tree.root().preorder().find(|node| node.kind() == node::SELECT_CORE).unwrap();
        let results: Vec<Node<'_>> =
            core.children().filter(|child| child.kind() == node::RESULT_COLUMN).collect();
        assert!(
            results.len() == columns || results.iter().any(|result| result.text().ends_with('*')),
            "{text}"
        );
        let is_operand =
            |child: Option<Node<'_>>| child.is_some_and(|child| child.name() == "expr");
        let operations = tree.root().postorder().filter(|node| {
            node.name() == "expr"
                && (is_operand(node.children().next()) || is_operand(node.children().last()))
        });
        let mut marks: Vec<(usize, char)> = operations
            .flat_map(|node| [(node.span().start, '('), (node.span().end, ')')])
            .collect();
        marks.sort_unstable();
        let mut copy = text.clone();
        marks.iter().rev().for_each(|&(at, mark)| copy.insert(at, mark));
        bracketed.push(copy);
        programs.push(shape);
    }
    println!(
        "{} queries compile, {} of them with operators",
        programs.len(),
        bracketed.iter().filter(|copy| !texts.contains(copy)).count()
    );
    assert!(programs.len() > 5000);
    for ((text, wanted), (verdict, _)) in
        bracketed.iter().zip(programs).zip(language.judge(&bracketed))
    {
        assert!(matches!(verdict, Verdict::Valid(shape) if shape == wanted), "{text}");
    }
}
