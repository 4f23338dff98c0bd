//! A plain backtracking parser, whose first tree is the one that `lookahead = "any"` must give.

use std::rc::Rc;

use crate::general::{Forest, Tree};
use crate::model::{Expr, Grammar, NAME};

/// Something that is left to do.
#[derive(Clone, Copy)]
enum Task<'a> {
    Match(&'a Expr),
    /// At least and at most so many more.
    Repeat(&'a Expr, usize, Option<usize>),
    /// What can come after an item of this list, and after a separator.
    AfterItem(&'a Expr),
    AfterSeparator(&'a Expr),
    Label(char),
    /// A `rule` that began at the child `start` is done, on the way to a `goal` that began there too.
    Finished {
        rule: usize,
        goal: usize,
        start: usize,
    },
}

#[derive(Clone, Default)]
struct Attempt<'a> {
    read: usize,
    /// Whether the next token, if it is the soft keyword, is read as a name.
    is_name: bool,
    /// The next is last.
    tasks: Vec<Task<'a>>,
    children: Forest,
}

/// A way through a rule: the rule of its cycle that it starts with, if any, and what comes after.
type Way<'a> = (Option<usize>, Vec<Task<'a>>);

/// The first tree of `text`, if it has any.
pub fn first_tree(grammar: &Grammar, text: &str) -> Option<Tree> {
    let (text, start) = (Vec::from_iter(text.chars()), Expr::Rule(0));
    let mut attempts = readings(
        grammar,
        &text,
        Attempt { tasks: vec![Task::Match(&start)], ..Attempt::default() },
    );
    attempts.reverse();
    while let Some(mut attempt) = attempts.pop() {
        match attempt.tasks.pop() {
            Some(task) => attempts.extend(step(grammar, &text, attempt, task).into_iter().rev()),
            None if attempt.read == text.len() => {
                return attempt.children.pop().map(|(_, tree)| tree);
            }
            None => {}
        }
    }
    None
}

/// An attempt for each reading of the next token, the keyword first.
fn readings<'a>(grammar: &Grammar, text: &[char], attempt: Attempt<'a>) -> Vec<Attempt<'a>> {
    let count = 1 + usize::from(grammar.soft && text.get(attempt.read) == Some(&'a'));
    [false, true][..count].iter().map(|&is_name| Attempt { is_name, ..attempt.clone() }).collect()
}

/// The attempts that doing `task` leads to, in order.
fn step<'a>(
    grammar: &'a Grammar,
    text: &[char],
    mut attempt: Attempt<'a>,
    task: Task<'a>,
) -> Vec<Attempt<'a>> {
    let next = text.get(attempt.read).copied();
    let ways: Vec<Vec<Task<'a>>> = match task {
        Task::Match(&Expr::Token(token)) => {
            if next.map(|found| if attempt.is_name { NAME } else { found }) != Some(token) {
                return Vec::new();
            }
            attempt.children.push((None, Tree::Token(token)));
            return readings(grammar, text, Attempt { read: attempt.read + 1, ..attempt });
        }
        Task::Match(&Expr::Guard(is_wanted, token)) => {
            let stands_as =
                next == Some(token) || (grammar.soft && (next, token) == (Some('a'), NAME));
            Vec::from_iter((stands_as == is_wanted).then(Vec::new))
        }
        Task::Match(&Expr::Rule(goal)) => grow(grammar, None, goal, attempt.children.len()),
        Task::Finished { rule, goal, start } => {
            if !grammar.rules[rule].0.starts_with('_') {
                let node = Tree::Node(rule, Rc::new(attempt.children.split_off(start)));
                attempt.children.push((None, node));
            }
            let stop = (rule == goal).then(Vec::new);
            grow(grammar, Some(rule), goal, start).into_iter().chain(stop).collect()
        }
        Task::Label(label) => {
            attempt.children.last_mut().into_iter().for_each(|child| child.0 = Some(label));
            vec![Vec::new()]
        }
        _ => expand(task),
    };
    let with = |tasks: Vec<Task<'a>>| {
        let mut branch = attempt.clone();
        branch.tasks.extend(tasks.into_iter().rev());
        branch
    };
    ways.into_iter().map(with).collect()
}

/// What a group, a repeat or a list can be, in order.
fn expand(task: Task<'_>) -> Vec<Vec<Task<'_>>> {
    match task {
        Task::Match(Expr::Sequence(parts)) => vec![parts.iter().map(Task::Match).collect()],
        Task::Match(Expr::Choice(parts)) => {
            parts.iter().map(|part| vec![Task::Match(part)]).collect()
        }
        Task::Match(Expr::Label(label, item)) => vec![vec![Task::Match(item), Task::Label(*label)]],
        Task::Match(Expr::Repeat(item, least, most)) => {
            vec![vec![Task::Repeat(item, *least, *most)]]
        }
        Task::Match(list @ Expr::Separated(item, ..)) => {
            vec![vec![Task::Match(item), Task::AfterItem(list)]]
        }
        Task::Repeat(_, _, Some(0)) => vec![Vec::new()],
        Task::Repeat(item, least, most) => {
            let more = vec![
                Task::Match(item),
                Task::Repeat(item, least.saturating_sub(1), most.map(|count| count - 1)),
            ];
            [more].into_iter().chain((least == 0).then(Vec::new)).collect()
        }
        Task::AfterItem(list @ Expr::Separated(_, separator, _)) => {
            vec![vec![Task::Match(separator), Task::AfterSeparator(list)], Vec::new()]
        }
        Task::AfterSeparator(list @ Expr::Separated(_, _, trailing)) => {
            [vec![Task::Match(list)]].into_iter().chain(trailing.then(Vec::new)).collect()
        }
        _ => unreachable!("it has no parts"),
    }
}

/// The ways through the rules of `goal`'s left-recursive cycle that start with `corner`.
fn grow(grammar: &Grammar, corner: Option<usize>, goal: usize, start: usize) -> Vec<Vec<Task<'_>>> {
    let leads =
        |from: usize, to: usize| grammar.corners(&grammar.rules[from].1).contains(&&Expr::Rule(to));
    let cycle: Vec<usize> = (0..grammar.rules.len())
        .filter(|&rule| rule == goal || (leads(rule, goal) && leads(goal, rule)))
        .collect();
    let mut found = Vec::new();
    for &rule in &cycle {
        let from_corner = ways(vec![Task::Match(&grammar.rules[rule].1)], &cycle)
            .into_iter()
            .filter(|way| way.0 == corner);
        found.extend(
            from_corner
                .map(|(_, tasks)| [tasks, vec![Task::Finished { rule, goal, start }]].concat()),
        );
    }
    found
}

/// Opens the first of `tasks` for as long as it can start with a rule of `cycle`.
fn ways<'a>(tasks: Vec<Task<'a>>, cycle: &[usize]) -> Vec<Way<'a>> {
    let is_corner = |head: &&Expr| matches!(head, Expr::Rule(rule) if cycle.contains(rule));
    match tasks[..] {
        [Task::Match(&Expr::Rule(rule)), ..] if cycle.contains(&rule) => {
            vec![(Some(rule), tasks[1..].to_vec())]
        }
        [first @ (Task::Match(expr) | Task::Repeat(expr, ..)), ..]
            if expr.heads().iter().any(is_corner) =>
        {
            let inner = |expansion: Vec<Task<'a>>| {
                let all = [&expansion[..], &tasks[1..]].concat();
                if expansion.is_empty() { vec![(None, all)] } else { ways(all, cycle) }
            };
            expand(first).into_iter().flat_map(inner).collect()
        }
        _ => vec![(None, tasks)],
    }
}
