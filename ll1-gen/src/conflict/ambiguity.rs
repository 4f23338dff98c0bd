//! Looking for two trees of one short input, by trying every production.

use crate::analysis::fields::{Child, Key, Kinds};
use crate::bnf::{Bnf, KindId, NonterminalId, Role, Symbol};
use crate::grammar::{Associativity, Grammar, Level, TokenId};

/// How many symbols the search may look at.
const MAX_STEPS: usize = 100_000;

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
}

/// A search for the trees of one sentence, in a grammar without left recursion.
pub(super) struct Search<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) kinds: &'a Kinds,
    pub(super) bnf: &'a Bnf,
    pub(super) sentence: &'a [TokenId],
    /// The text of each of its tokens.
    pub(super) texts: &'a [String],
}

impl Search<'_> {
    /// Two different trees, with labels if only those differ.
    pub(super) fn two_trees(&self, start: NonterminalId) -> Option<[String; 2]> {
        let root = Frame { rest: vec![Symbol::Nonterminal(start)], ..Frame::default() };
        let mut attempts = vec![Attempt { frames: vec![root], ..Attempt::default() }];
        let mut first: Option<[String; 2]> = None;
        for _ in 0..MAX_STEPS {
            let mut attempt = attempts.pop()?;
            if !attempt.frames.is_empty() {
                self.step(attempt, &mut attempts);
            } else if attempt.read == self.sentence.len() {
                let tree = attempt.pieces.pop()?.printed;
                let known = first.get_or_insert_with(|| tree.clone());
                if let Some((a, b)) = known.iter().zip(tree).find(|(a, b)| *a != b) {
                    return Some([a.clone(), b]);
                }
            }
        }
        None
    }

    fn step(&self, mut attempt: Attempt, attempts: &mut Vec<Attempt>) -> Option<()> {
        let Attempt { read, frames, pieces } = &mut attempt;
        let frame = frames.last_mut()?;
        match frame.rest.pop() {
            None => _ = frames.pop(),
            Some(Symbol::Terminal(terminal)) => {
                let terminal = &self.bnf.terminals[terminal];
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
                let nonterminal = &self.bnf.nonterminals[id];
                if matches!(nonterminal.role, Role::Node | Role::Hidden) {
                    frames.push(Frame { start: pieces.len(), ..Frame::default() });
                }
                for production in nonterminal.productions.iter().rev() {
                    if let Some(&Symbol::Terminal(first)) =
                        production.symbols.iter().find(|symbol| !symbol.is_action())
                        && self.sentence.get(attempt.read).is_none_or(|token| {
                            !self.bnf.terminals[first].accepts.contains(token.0)
                        })
                    {
                        continue;
                    }
                    let mut next = attempt.clone();
                    next.frames.last_mut()?.rest.extend(production.symbols.iter().rev());
                    attempts.push(next);
                }
                return Some(());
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
        let name = self.kinds.name(self.grammar, kind);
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
