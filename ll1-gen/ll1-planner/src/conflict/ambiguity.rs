//! Looks for two trees of one short input, to show that a conflict is an ambiguity.
//!
//! A sentence and the two productions of a conflict go in. A backtracking parser tries every
//! production, and runs the actions to build each tree as text. Two printed trees come out, if two
//! derivations diverge at those productions and their trees differ.

use std::cell::Cell;

use super::cause::Rules;
use crate::analysis::fields::{Child, Key, Kinds};
use crate::analysis::{sets::Sets, spacing::Word};
use crate::bnf::{KindId, NonterminalId, ProductionId, Role, Symbol};
use crate::grammar::{Associativity, Level, Matcher};

/// How many steps all searches in one grammar share. A step is a symbol looked at, or a subtree
/// copied. A search may use a quarter of what is left, and always gets [`MIN_STEPS`].
pub(super) const SHARED_STEPS: usize = 1_000_000;
const MIN_STEPS: usize = 2_000;
/// How many trees the search may compare.
const MAX_TREES: usize = 200;

/// A finished token or node.
#[derive(Clone)]
struct Subtree {
    child: Child,
    label: u16,
    /// The subtree printed on one line: first as `parse` prints it, and then with its labels and the
    /// nodes that supertypes leave out.
    printed: [String; 2],
}

/// A call of a rule that has not returned yet.
#[derive(Clone, Default)]
struct Frame {
    /// The symbols that remain to be matched, in reverse order.
    rest: Vec<Symbol>,
    /// The index in `subtrees` of the first child of the node that is being built.
    start: usize,
    /// The operator nodes that wait for their right operand. Each has its kind, its level, the
    /// label for that operand, and the index of its first child.
    deferred: Vec<(KindId, Level, u16, usize)>,
}

/// The state of the parser partway through one derivation.
#[derive(Clone, Default)]
struct Configuration {
    /// How many tokens have been read.
    read: usize,
    frames: Vec<Frame>,
    /// The finished tokens and nodes that have no parent yet.
    subtrees: Vec<Subtree>,
    /// The productions that were chosen so far, in order.
    choices: Vec<ProductionId>,
}

/// A search for the trees of one sentence, in a grammar without left recursion.
pub(super) struct Search<'a> {
    pub(super) rules: Rules<'a>,
    pub(super) kinds: &'a Kinds,
    pub(super) sets: &'a Sets,
    /// The words, of which the last is the end of input.
    pub(super) sentence: &'a [Word],
    /// What is left of [`SHARED_STEPS`].
    pub(super) steps_left: &'a Cell<usize>,
}

impl Search<'_> {
    /// Two different trees whose derivations first differ in the two `marked` productions. The
    /// trees are printed with labels only if nothing but the labels differs.
    pub(super) fn two_trees(
        &self,
        start: NonterminalId,
        marked: [ProductionId; 2],
    ) -> Option<[String; 2]> {
        let root = Frame { rest: vec![Symbol::Nonterminal(start)], ..Frame::default() };
        let mut stack = vec![Configuration { frames: vec![root], ..Configuration::default() }];
        let marked = marked.map(|id| self.rules.place(id));
        let mut found: Vec<(Vec<ProductionId>, [String; 2])> = Vec::new();
        let mut steps = MIN_STEPS.max(self.steps_left.get() / 4);
        while steps > 0 {
            let mut configuration = stack.pop().filter(|_| found.len() < MAX_TREES)?;
            if !configuration.frames.is_empty() {
                let (waiting, size) =
                    (stack.len(), configuration.frames.len() + configuration.subtrees.len());
                self.step(configuration, &mut stack);
                let cost = 1 + size * (stack.len() - waiting).saturating_sub(1);
                steps = steps.saturating_sub(cost);
                self.steps_left.set(self.steps_left.get().saturating_sub(cost));
            } else if configuration.read + 1 == self.sentence.len() {
                let tree = configuration.subtrees.pop()?.printed;
                // Compare with the latest derivation first, since it shares the most choices with
                // the new derivation.
                for (choices, known) in found.iter().rev() {
                    let fork = choices.iter().zip(&configuration.choices).find(|(a, b)| a != b);
                    if fork.is_some_and(|(&a, &b)| [a, b].map(|id| self.rules.place(id)) == marked)
                        && let Some((a, b)) = known.iter().zip(&tree).find(|(a, b)| a != b)
                    {
                        return Some([a.clone(), b.clone()]);
                    }
                }
                found.push((configuration.choices, tree));
            }
        }
        None
    }

    /// Processes the next symbol of `configuration`, and pushes the successors on `stack`. A
    /// nonterminal has a successor for each production, and a symbol that does not match has none.
    fn step(&self, mut configuration: Configuration, stack: &mut Vec<Configuration>) -> Option<()> {
        let Configuration { read, frames, subtrees, .. } = &mut configuration;
        let frame = frames.last_mut()?;
        match frame.rest.pop() {
            None => _ = frames.pop(),
            Some(Symbol::Terminal(terminal)) => {
                let terminal = &self.rules.bnf.terminals[terminal];
                let (grammar, word) = (self.rules.grammar, &self.sentence[*read]);
                terminal.accepts.contains(word.kind.0).then_some(())?;
                let text = match grammar.tokens[terminal.token].matcher {
                    Matcher::Fallback => grammar.tokens[terminal.token].spelling(),
                    _ => format!("{:?}", word.text_or_name(grammar)),
                };
                subtrees.push(Subtree {
                    child: Child::Token(terminal.token),
                    label: 0,
                    printed: [text.clone(), text],
                });
                *read += 1;
            }
            Some(Symbol::Nonterminal(id)) => {
                let nonterminal = &self.rules.bnf.nonterminals[id];
                if matches!(nonterminal.role, Role::Node | Role::Hidden) {
                    frames.push(Frame { start: subtrees.len(), ..Frame::default() });
                }
                // A production that cannot start with the next token is skipped, to save the copy.
                let fits = |&index: &usize| {
                    let first =
                        self.sets.first_of(self.rules.bnf, &nonterminal.productions[index].symbols);
                    first.is_nullable || first.tokens.contains(self.sentence[*read].kind.0)
                };
                let fitting: Vec<usize> =
                    (0..nonterminal.productions.len()).rev().filter(fits).collect();
                for (mut next, index) in
                    std::iter::repeat_n(configuration, fitting.len()).zip(fitting)
                {
                    next.frames
                        .last_mut()?
                        .rest
                        .extend(nonterminal.productions[index].symbols.iter().rev());
                    next.choices.push((id, index));
                    stack.push(next);
                }
                return Some(());
            }
            Some(Symbol::Join) => {
                let (tail, head) = (subtrees.pop()?, subtrees.last_mut()?);
                let text = format!(
                    "{}{}",
                    head.printed[0].strip_suffix('"')?,
                    tail.printed[0].strip_prefix('"')?
                );
                head.printed = [text.clone(), text];
            }
            Some(Symbol::Guard(id)) => {
                let next = self.sentence[*read].kind;
                self.rules.bnf.guards[id].contains(next.0).then_some(())?;
            }
            Some(Symbol::Open) => frame.start = subtrees.len(),
            Some(Symbol::Close(kind)) => self.close(kind, frame.start, subtrees),
            Some(Symbol::Label(label)) => subtrees.last_mut()?.label = label,
            Some(Symbol::Defer(kind, level, label)) => {
                frame.deferred.push((kind, level, label, frame.start))
            }
            Some(Symbol::Reduce(next)) => {
                self.reduce(frame, subtrees, |level| {
                    level.index > next.index
                        || (level == next && next.associativity == Associativity::Left)
                });
                if next.associativity == Associativity::None
                    && frame.deferred.last().is_some_and(|waiting| waiting.1 == next)
                {
                    return None;
                }
                frame.start = subtrees.len() - 1;
            }
            Some(Symbol::Finish) => self.reduce(frame, subtrees, |_| true),
            Some(Symbol::Begin | Symbol::Forget) => {}
        }
        stack.push(configuration);
        Some(())
    }

    /// Closes deferred operator nodes, innermost first, as long as their level satisfies `closes`.
    fn reduce(
        &self,
        frame: &mut Frame,
        subtrees: &mut Vec<Subtree>,
        closes: impl Fn(Level) -> bool,
    ) {
        while let Some((kind, _, label, start)) = frame.deferred.pop_if(|waiting| closes(waiting.1))
        {
            subtrees.last_mut().into_iter().for_each(|operand| operand.label = label);
            self.close(kind, start, subtrees);
        }
    }

    /// Replaces the subtrees from index `start` on by a node of `kind` that has them as children.
    fn close(&self, kind: KindId, start: usize, subtrees: &mut Vec<Subtree>) {
        let name = self.kinds.name(self.rules.grammar, kind);
        let (mut plain, mut labelled) = (format!("({name}"), format!("({name}"));
        let child = Child::Rule(self.kinds.representative(self.kinds.all[kind].rule));
        let in_its_place = match &subtrees[start..] {
            [only] if only.child == child && self.kinds.all[kind].can_pass => {
                Some(only.printed[0].clone())
            }
            _ => None,
        };
        for subtree in subtrees.drain(start..) {
            let field = self.kinds.all[kind].fields.iter().find(|(_, field)| {
                field.label == subtree.label && field.children.contains_key(&subtree.child)
            });
            let label = if let Some((Key::Label(label), _)) = field {
                format!("{label}:")
            } else {
                String::new()
            };
            plain += &format!(" {}", subtree.printed[0]);
            labelled += &format!(" {label}{}", subtree.printed[1]);
        }
        let printed = [in_its_place.unwrap_or(plain + ")"), labelled + ")"];
        subtrees.push(Subtree { child, label: 0, printed });
    }
}
