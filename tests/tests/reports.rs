//! What `lint` says of random grammars, held against the grammars themselves.

use std::collections::BTreeSet;

use ll1_gen::unstable::{Interpreter, lint};
use ll1_runtime::Options;
use ll1_tests::general::{self, Forest, MAX_TREES, Tree};
use ll1_tests::model::{Expr, Grammar};
use ll1_tests::{random, seeds};

/// The longest input that the chart parser is asked about.
const LENGTH: usize = 5;

/// The grammar file with `[rules]` first, so that settings move no place.
fn text(grammar: &Grammar) -> String {
    let text = grammar.to_toml();
    let (settings, rules) = text.split_at(text.find("[rules]").unwrap());
    format!("{rules}{settings}")
}

/// Random grammars that are small enough for their reports to be quick.
fn grammars(count: u64) -> impl Iterator<Item = (u64, Grammar)> {
    let all = seeds(count).map(|seed| (seed, random::grammar(seed)));
    all.filter(|(_, grammar)| grammar.to_toml().len() < 130)
}

fn conflicts(grammar: &Grammar) -> Vec<String> {
    let (_, report) = lint(&text(grammar));
    report
        .split("\n\n")
        .filter(|one| one.starts_with("error: conflict"))
        .map(String::from)
        .collect()
}

/// The marks of a report, which say what choice it is about.
fn marks(report: &str) -> &str {
    between(report, "-->", " = note").or(between(report, "-->", " = help")).unwrap()
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    Some(text.split_once(before)?.1.split_once(after)?.0)
}

/// Makes the change of settings that a report suggests, and says whether there is one.
fn apply(report: &str, grammar: &mut Grammar) -> bool {
    if let Some(Ok(tokens)) = between(report, "set `lookahead = ", "`").map(str::parse) {
        grammar.lookahead = grammar.lookahead.max(tokens);
    } else if let Some(name) = between(report, "add `greedy = [\"", "\"") {
        grammar.greedy.push(grammar.rules.iter().position(|(rule, _)| rule == name).unwrap());
    } else {
        return false;
    }
    true
}

#[test]
fn a_suggested_fix_removes_its_conflict() {
    let mut applied = 0;
    for (seed, grammar) in grammars(500) {
        let reports = conflicts(&grammar);
        for report in &reports {
            let mut fixed = grammar.clone();
            if !apply(report, &mut fixed) {
                continue;
            } else if report.contains("together with") {
                // Precedence is more than a change of settings.
                if reports.iter().any(|other| other.contains("[precedence]")) {
                    continue;
                }
                reports.iter().for_each(|other| _ = apply(other, &mut fixed));
            }
            let left = conflicts(&fixed);
            assert!(
                left.iter().all(|other| marks(other) != marks(report)),
                "seed {seed}\n{report}"
            );
            applied += 1;
        }
    }
    println!("{applied} fixes applied");
    assert!(applied > 20);
}

fn children(expr: &mut Expr) -> Vec<&mut Expr> {
    match expr {
        Expr::Token(_) | Expr::Rule(_) | Expr::Guard(..) => Vec::new(),
        Expr::Sequence(parts) | Expr::Choice(parts) => parts.iter_mut().collect(),
        Expr::Repeat(item, ..) | Expr::Label(_, item) => vec![item],
        Expr::Separated(item, separator, _) => vec![item, separator],
    }
}

/// The path to each part of `expr`, parents first.
fn paths(expr: &mut Expr) -> Vec<Vec<usize>> {
    let below = children(expr).into_iter().enumerate().flat_map(|(index, child)| {
        paths(child).into_iter().map(move |path| [vec![index], path].concat())
    });
    [Vec::new()].into_iter().chain(below).collect()
}

fn part<'a>(expr: &'a mut Expr, path: &[usize]) -> &'a mut Expr {
    path.iter().fold(expr, |expr, &index| children(expr).swap_remove(index))
}

/// The grammar with what reading 1 takes in a last rule of its own, which shows in trees.
fn with_marker(grammar: &Grammar, report: &str) -> Option<Grammar> {
    let (line, column) = between(report, "grammar.toml:", "\n")?.split_once(':')?;
    let (rule, column) = (line.parse::<usize>().ok()? - 2, column.parse::<usize>().ok()? - 1);
    let (source, length) = (text(grammar), report.matches('^').count());
    let bare = |text: &str| text.replace(['(', ')'], "");
    let line = source.lines().nth(rule + 1)?;
    let wanted = (bare(&line[..column]), bare(line.get(column..column + length)?));
    let is_marked = |path: &Vec<usize>| {
        let mut probe = grammar.clone();
        let replaced = std::mem::replace(part(&mut probe.rules[rule].1, path), Expr::Token('@'));
        let probed = text(&probe);
        let before = probed.lines().nth(rule + 1).unwrap().split("'@'").next().unwrap();
        (bare(before), bare(&grammar.print(&replaced))) == wanted
    };
    let mut marked = grammar.clone();
    let found: Vec<_> = paths(&mut marked.rules[rule].1).into_iter().filter(is_marked).collect();
    let is_option = report.contains("reading 1 takes this");
    let mut taken =
        part(&mut marked.rules[rule].1, if is_option { found.last()? } else { found.first()? });
    if is_option {
        taken = children(taken).pop()?;
    }
    let body = std::mem::replace(taken, Expr::Rule(grammar.rules.len()));
    marked.rules.push(("marker".into(), body));
    Some(marked)
}

/// Prints trees without their markers, and notes where each marker starts and ends.
fn print(grammar: &Grammar, forest: &Forest, out: &mut String, markers: &mut Vec<usize>) {
    for (_, tree) in forest {
        match tree {
            Tree::Token(token) => *out += &format!(" \"{token}\""),
            Tree::Node(rule, inner) if *rule + 1 == grammar.rules.len() => {
                markers.push(out.len());
                print(grammar, inner, out, markers);
                markers.push(out.len());
            }
            Tree::Node(rule, inner) => {
                *out += &format!(" ({}", grammar.rules[*rule].0);
                print(grammar, inner, out, markers);
                *out += ")";
            }
        }
    }
}

#[test]
fn two_trees_are_the_inputs_and_differ_at_the_marked_choice() {
    let mut checked = 0;
    for (seed, grammar) in grammars(500).filter(|(_, grammar)| !grammar.soft) {
        for report in conflicts(&grammar) {
            let Some((before, trees)) = report.split_once("` has two trees:\n") else { continue };
            let input = before.rsplit_once('`').unwrap().1.replace(' ', "");
            let shown: Vec<&str> = trees.lines().take(2).map(str::trim).collect();
            let is_plain = input.len() <= LENGTH && !shown.concat().contains(':');
            let Some(marked) = with_marker(&grammar, &report).filter(|_| is_plain) else {
                continue;
            };
            let forests = &general::trees(&marked, input.len())[&input];
            let markers = |shown: &&str| -> BTreeSet<Vec<usize>> {
                let printed = forests.iter().filter_map(|forest| {
                    let (mut text, mut markers) = Default::default();
                    print(&marked, forest, &mut text, &mut markers);
                    (text.trim() == *shown).then_some(markers)
                });
                printed.collect()
            };
            if forests.len() < MAX_TREES {
                let [a, b] = [markers(&shown[0]), markers(&shown[1])];
                assert!(a.iter().any(|a| b.iter().any(|b| a != b)), "seed {seed}\n{report}");
                checked += 1;
            }
        }
    }
    println!("{checked} pairs of trees checked");
    assert!(checked > 10);
}

#[test]
fn more_lookahead_never_turns_a_grammar_down() {
    let mut raised = 0;
    for (seed, grammar) in grammars(500) {
        let is_taken = |lookahead| {
            Interpreter::if_any(&text(&Grammar { lookahead, ..grammar.clone() })).is_some()
        };
        let verdicts = [1, 2, 3, 4].map(is_taken);
        assert!(verdicts.is_sorted(), "seed {seed}: {verdicts:?}");
        raised += usize::from(verdicts[0] != verdicts[3]);
    }
    assert!(raised > 0);
}

#[test]
fn a_loss_that_is_named_is_real_and_few_are_missed() {
    let (mut lossy, mut missed, mut lossless) = (0, 0, 0);
    for (seed, mut grammar) in grammars(700) {
        grammar.greedy = (0..grammar.rules.len()).collect();
        grammar.soft = seed % 2 == 0 && grammar.to_toml().contains("'a'");
        let (true, report) = lint(&text(&grammar)) else { continue };
        Interpreter::new(&text(&grammar)).unwrap().lend(|parser| {
            let is_lost = |input: &String| parser.parse(input, &Options::new()).is_err();
            let named = between(&report, "the rules allow ", ", but");
            if let Some(input) =
                named.map(|quoted| quoted.replace("the empty input", "").replace([' ', '`'], ""))
            {
                assert!(is_lost(&input), "seed {seed}\n{report}");
                let is_derived = input.len() > LENGTH
                    || general::trees(&grammar, input.len()).contains_key(&input);
                assert!(is_derived, "seed {seed}\n{report}");
                lossy += 1;
            } else if general::trees(&grammar, LENGTH - 1).keys().any(is_lost) {
                println!("missed: seed {seed}");
                missed += 1;
            } else {
                lossless += 1;
            }
        });
    }
    println!("{lossy} named, {missed} missed, {lossless} without a short loss");
    assert!(lossy > 5 && missed * 20 <= lossy);
}
