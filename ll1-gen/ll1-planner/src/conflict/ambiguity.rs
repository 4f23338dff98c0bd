//! Looking for two trees of one short input, by trying every production.

use super::cause::Rules;
use crate::analysis::fields::{Child, Key, Kinds};
use crate::bnf::{KindId, NonterminalId, ProductionId, Role, Symbol};
use crate::grammar::{Associativity, END, Level, TokenId};

/// How many symbols the search may look at.
const MAX_STEPS: usize = 100_000;
/// How many trees it may compare.
const MAX_TREES: usize = 200;

/// A finished token or node.
#[derive(Clone)]
struct Piece {
    child: Child,
    label: u16,
    /// Its one-line form, without and with labels.
    printed: [String; 2],
}

/// A rule that is being read.
#[derive(Clone, Default)]
struct Frame {
    /// What is left, the next symbol last.
    rest: Vec<Symbol>,
    start: usize,
    deferred: Vec<(KindId, Level, u16, usize)>,
}

#[derive(Clone, Default)]
struct Attempt {
    read: usize,
    frames: Vec<Frame>,
    pieces: Vec<Piece>,
    choices: Vec<ProductionId>,
}

/// A search for the trees of one sentence, in a grammar without left recursion.
pub(super) struct Search<'a> {
    pub(super) rules: Rules<'a>,
    pub(super) kinds: &'a Kinds,
    pub(super) sentence: &'a [TokenId],
    /// The text of each of its tokens.
    pub(super) texts: &'a [String],
}

impl Search<'_> {
    /// Two different trees that part at the `marked` choice, with labels if only those differ.
    pub(super) fn two_trees(
        &self,
        start: NonterminalId,
        marked: [ProductionId; 2],
    ) -> Option<[String; 2]> {
        let root = Frame { rest: vec![Symbol::Nonterminal(start)], ..Frame::default() };
        let mut attempts = vec![Attempt { frames: vec![root], ..Attempt::default() }];
        let marked = marked.map(|id| self.rules.place(id));
        let mut found: Vec<(Vec<ProductionId>, [String; 2])> = Vec::new();
        for _ in 0..MAX_STEPS {
            let mut attempt = attempts.pop().filter(|_| found.len() < MAX_TREES)?;
            if !attempt.frames.is_empty() {
                self.step(attempt, &mut attempts);
            } else if attempt.read == self.sentence.len() {
                let tree = attempt.pieces.pop()?.printed;
                // The latest comes first, since it shares the most with this one.
                for (choices, known) in found.iter().rev() {
                    let fork = choices.iter().zip(&attempt.choices).find(|(a, b)| a != b);
                    if fork.is_some_and(|(&a, &b)| [a, b].map(|id| self.rules.place(id)) == marked)
                        && let Some((a, b)) = known.iter().zip(&tree).find(|(a, b)| a != b)
                    {
                        return Some([a.clone(), b.clone()]);
                    }
                }
                found.push((attempt.choices, tree));
            }
        }
        None
    }

    fn step(&self, mut attempt: Attempt, attempts: &mut Vec<Attempt>) -> Option<()> {
        let Attempt { read, frames, pieces, .. } = &mut attempt;
        let frame = frames.last_mut()?;
        match frame.rest.pop() {
            None => _ = frames.pop(),
            Some(Symbol::Terminal(terminal)) => {
                let terminal = &self.rules.bnf.terminals[terminal];
                self.sentence.get(*read).filter(|token| terminal.accepts.contains(token.0))?;
                let text = format!("{:?}", self.texts[*read]);
                pieces.push(Piece {
                    child: Child::Token(terminal.token),
                    label: 0,
                    printed: [text.clone(), text],
                });
                *read += 1;
            }
            Some(Symbol::Nonterminal(id)) => {
                let nonterminal = &self.rules.bnf.nonterminals[id];
                if matches!(nonterminal.role, Role::Node | Role::Hidden) {
                    frames.push(Frame { start: pieces.len(), ..Frame::default() });
                }
                for (index, production) in nonterminal.productions.iter().enumerate().rev() {
                    if let Some(&Symbol::Terminal(first)) =
                        production.symbols.iter().find(|symbol| !symbol.is_action())
                        && self.sentence.get(attempt.read).is_none_or(|token| {
                            !self.rules.bnf.terminals[first].accepts.contains(token.0)
                        })
                    {
                        continue;
                    }
                    let mut next = attempt.clone();
                    next.frames.last_mut()?.rest.extend(production.symbols.iter().rev());
                    next.choices.push((id, index));
                    attempts.push(next);
                }
                return Some(());
            }
            Some(Symbol::Join) => {
                let (tail, head) = (pieces.pop()?, pieces.last_mut()?);
                let text = format!(
                    "{}{}",
                    head.printed[0].strip_suffix('"')?,
                    tail.printed[0].strip_prefix('"')?
                );
                head.printed = [text.clone(), text];
            }
            Some(Symbol::Guard(id)) => {
                let next = self.sentence.get(*read).unwrap_or(&END);
                self.rules.bnf.guards[id].contains(next.0).then_some(())?;
            }
            Some(Symbol::Open) => frame.start = pieces.len(),
            Some(Symbol::Close(kind)) => self.close(kind, frame.start, pieces),
            Some(Symbol::Label(label)) => pieces.last_mut()?.label = label,
            Some(Symbol::Defer(kind, level, label)) => {
                frame.deferred.push((kind, level, label, frame.start))
            }
            Some(Symbol::Reduce(next)) => {
                self.reduce(frame, pieces, |level| {
                    level.index > next.index
                        || (level == next && next.associativity == Associativity::Left)
                });
                if next.associativity == Associativity::None
                    && frame.deferred.last().is_some_and(|waiting| waiting.1 == next)
                {
                    return None;
                }
                frame.start = pieces.len() - 1;
            }
            Some(Symbol::Finish) => self.reduce(frame, pieces, |_| true),
            Some(Symbol::Begin | Symbol::Forget) => {}
        }
        attempts.push(attempt);
        Some(())
    }

    fn reduce(&self, frame: &mut Frame, pieces: &mut Vec<Piece>, closes: impl Fn(Level) -> bool) {
        while let Some((kind, _, label, start)) = frame.deferred.pop_if(|waiting| closes(waiting.1))
        {
            pieces.last_mut().into_iter().for_each(|operand| operand.label = label);
            self.close(kind, start, pieces);
        }
    }

    fn close(&self, kind: KindId, start: usize, pieces: &mut Vec<Piece>) {
        let name = self.kinds.name(self.rules.grammar, kind);
        let (mut plain, mut labelled) = (format!("({name}"), format!("({name}"));
        for piece in pieces.drain(start..) {
            let field = self.kinds.all[kind].fields.iter().find(|(_, field)| {
                field.label == piece.label && field.children.contains_key(&piece.child)
            });
            let label = if let Some((Key::Label(label), _)) = field {
                format!("{label}:")
            } else {
                String::new()
            };
            plain += &format!(" {}", piece.printed[0]);
            labelled += &format!(" {label}{}", piece.printed[1]);
        }
        pieces.push(Piece {
            child: Child::Rule(self.kinds.all[kind].rule),
            label: 0,
            printed: [plain + ")", labelled + ")"],
        });
    }
}
