//! Which tokens are candidates where: by mode, and by the token before.

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{HashMap, SortedMap, graph};
use crate::grammar::{Action, Grammar, MAIN, Matcher, ModeId, TokenId};

/// For each token that can stand as others, those others.
pub type StandIns = SortedMap<TokenId, Vec<TokenId>>;

/// For each mode, whether it has each token.
pub(super) fn membership(grammar: &Grammar) -> Vec<Vec<bool>> {
    let mut rows = vec![vec![false; grammar.tokens.len()]; grammar.modes.len()];
    for (mode, row) in grammar.modes.iter().zip(&mut rows) {
        mode.members.iter().for_each(|&(token, _)| row[token] = true);
    }
    for token in 0..grammar.tokens.len() {
        rows[MAIN][token] |= rows.iter().all(|row| !row[token]);
    }
    rows
}

/// Which modes lexing can get into.
pub(super) fn entered(grammar: &Grammar) -> Vec<bool> {
    let targets = |mode: &crate::grammar::Mode| {
        mode.members.iter().filter_map(|(_, action)| Some((*action)?.target()?.0)).collect()
    };
    graph::reachable(&grammar.modes.iter().map(targets).collect::<Vec<_>>(), [MAIN.0])
}

/// Warns of modes that are never entered, or never left.
pub(super) fn check_modes(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    for (mode, is_entered) in grammar.modes.iter().zip(entered(grammar)).skip(1) {
        let name = &mode.name.text;
        let leaves = |action: Action| match action {
            Action::Pop => true,
            Action::Switch(target) => grammar.modes[target].name.text != *name,
            Action::Push(_) => false,
        };
        if !is_entered {
            let warning = Diagnostic::warning(format!("the mode `{name}` is never entered"))
                .at(mode.name.span);
            diagnostics.push(warning.help("name it in the `push` or `switch` of a mode that is"));
        } else if !mode.members.iter().filter_map(|&(_, action)| action).any(leaves) {
            let warning =
                Diagnostic::warning(format!("the mode `{name}` is never left")).at(mode.name.span);
            diagnostics.push(warning.help("list the token that ends it under `pop` or `switch`"));
        }
    }
}

/// The tokens in classes: after any token of one class, the same ones are candidates.
#[derive(Debug)]
pub struct Contexts {
    /// For each token, all that it counts as where a setting lists tokens.
    pub identities: Vec<Vec<TokenId>>,
    /// The class of each token. The start of input has class 0.
    pub class_of: Vec<usize>,
    /// For each class, the tokens that cannot come after it.
    barred: Vec<Vec<TokenId>>,
    membership: Vec<Vec<bool>>,
}

impl Contexts {
    pub(super) fn new(grammar: &Grammar, stand_ins: &StandIns) -> Self {
        let own = |id: TokenId| {
            let known = grammar.tokens[id].alias.map_or(id, |(target, _)| target);
            let others = stand_ins.get(&known).into_iter().flatten().copied();
            [id, known]
                .into_iter()
                .chain(others)
                .filter(|_| grammar.tokens[id].split.is_none())
                .collect()
        };
        let mut identities: Vec<Vec<TokenId>> = grammar.token_ids().map(own).collect();
        // A piece counts as what it spells, and the last also as all that ends with it.
        for split in &grammar.splits {
            let whole = (split.whole(), 0..split.pieces.len());
            for (literal, range) in split.parts.iter().chain([&whole]) {
                if range.len() == 1 || range.end == split.pieces.len() {
                    identities[split.pieces[range.end - 1].0].push(*literal);
                }
            }
        }
        let conditional: Vec<TokenId> =
            grammar.token_ids().filter(|&id| !grammar.tokens[id].condition.is_none()).collect();
        let (mut barred, mut classes) = (Vec::new(), HashMap::default());
        let mut class = |previous: &[TokenId]| {
            let own = conditional
                .iter()
                .copied()
                .filter(|&id| !grammar.tokens[id].condition.holds(previous));
            *classes.entry(own.collect::<Vec<_>>()).or_insert_with_key(|own| {
                barred.push(own.clone());
                barred.len() - 1
            })
        };
        class(&[]);
        let class_of = identities.iter().map(|own| class(own)).collect();
        Self { identities, class_of, barred, membership: membership(grammar) }
    }

    /// How many classes there are.
    pub fn classes(&self) -> usize {
        self.barred.len()
    }

    /// The number of a context among the automaton's start states.
    pub fn index(&self, mode: ModeId, class: usize, is_line_start: bool) -> usize {
        (mode.0 * self.classes() + class) * 2 + usize::from(is_line_start)
    }

    /// How many contexts there are.
    pub fn count(&self) -> usize {
        self.index(ModeId(self.membership.len()), 0, false)
    }

    /// The mode of a context, and whether a line starts there.
    pub(super) fn place(&self, index: usize) -> (ModeId, bool) {
        (ModeId(index / 2 / self.classes()), index % 2 == 1)
    }

    /// Whether a token is a candidate in a context.
    pub fn allows(&self, index: usize, token: TokenId) -> bool {
        self.membership[self.place(index).0][token]
            && !self.barred[index / 2 % self.classes()].contains(&token)
    }
}

/// Whether lexing needs more than an automaton and an offset, patterns aside.
pub(super) fn need_state(grammar: &Grammar) -> bool {
    let has_state = |token: &crate::grammar::Token| {
        token.alias.is_some()
            || !token.condition.is_none()
            || matches!(token.matcher, Matcher::Delimited { by_line: true, .. })
    };
    grammar.modes.len() > 1
        || grammar.layout.is_some()
        || !grammar.splits.is_empty()
        || grammar.tokens.iter().any(has_state)
}
