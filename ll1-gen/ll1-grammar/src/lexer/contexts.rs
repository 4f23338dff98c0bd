//! Works out which tokens are candidates, that is, which tokens the lexer tries to match at a
//! position.
//!
//! That depends on the *context*: the mode, the previous token (through `after` and `not_after`),
//! and whether a line starts there. The grammar's modes and conditions go in. Out comes a numbering
//! of the contexts, each of which gets a start state in the DFA.

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{HashMap, SortedMap, graph};
use crate::grammar::{Action, Grammar, MAIN, Matcher, ModeId, TokenId};

/// For each token that a rule can interpret as other tokens, those other tokens. For example, the
/// soft keyword `'on'` maps to `NAME`.
pub type Interpretations = SortedMap<TokenId, Vec<TokenId>>;

/// For each mode and token, whether the token is in the mode. A token that no mode lists is in the
/// main mode.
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

/// For each mode, whether `push` and `switch` lead to it from the main mode.
pub(super) fn entered(grammar: &Grammar) -> Vec<bool> {
    let targets = |mode: &crate::grammar::Mode| {
        mode.all_actions().filter_map(|action| Some(action.target()?.0)).collect()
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
        // A mode that only skips is a way to ignore the rest of the input.
        let is_skip = |token: &crate::grammar::Token| token.skipped && !token.has_more;
        let only_skips = !mode.members.is_empty()
            && mode.members.iter().all(|&(token, _)| is_skip(&grammar.tokens[token]));
        if !is_entered {
            let warning = Diagnostic::warning(format!("the mode `{name}` is never entered"))
                .at(mode.name.span);
            diagnostics.push(warning.help("name it in the `push` or `switch` of a mode that is"));
        } else if !mode.all_actions().any(leaves) && !only_skips {
            let warning =
                Diagnostic::warning(format!("the mode `{name}` is never left")).at(mode.name.span);
            diagnostics.push(warning.help("list the token that ends it under `pop` or `switch`"));
        }
    }
}

/// The contexts of a lexer. To keep their number small, previous tokens are grouped into classes:
/// the same tokens are candidates after every token of one class.
#[derive(Debug)]
pub struct Contexts {
    /// For each token, the tokens that it counts as in a setting's list, such as `after`. These are
    /// the token itself, the target of its `as`, and its other interpretations.
    pub identities: Vec<Vec<TokenId>>,
    /// The class of each token. The start of input has class 0.
    pub class_of: Vec<usize>,
    /// For each class, the tokens that are not candidates after a token of the class.
    barred: Vec<Vec<TokenId>>,
    membership: Vec<Vec<bool>>,
}

impl Contexts {
    pub(super) fn new(grammar: &Grammar, interpretations: &Interpretations) -> Self {
        let identities_of = |id: TokenId| {
            let known = grammar.tokens[id].alias.map_or(id, |(target, _)| target);
            let others = interpretations.get(&known).into_iter().flatten().copied();
            [id, known]
                .into_iter()
                .chain(others)
                .filter(|_| grammar.tokens[id].split.is_none())
                .collect()
        };
        let mut identities: Vec<Vec<TokenId>> = grammar.token_ids().map(identities_of).collect();
        // A piece of a split literal counts as the literal that the piece spells. The last piece
        // also counts as every literal that ends with that piece: the second piece of `'>>'` counts
        // as `'>'` and as `'>>'`.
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
            let ruled_out = conditional
                .iter()
                .copied()
                .filter(|&id| !grammar.tokens[id].condition.holds(previous));
            *classes.entry(ruled_out.collect::<Vec<_>>()).or_insert_with_key(|ruled_out| {
                barred.push(ruled_out.clone());
                barred.len() - 1
            })
        };
        // The start of input comes first, and so gets class 0.
        class(&[]);
        let class_of = identities.iter().map(|previous| class(previous)).collect();
        Self { identities, class_of, barred, membership: membership(grammar) }
    }

    /// Gives each twin the entries of its plain token.
    pub(super) fn add_twins(&mut self, grammar: &Grammar) {
        for plain in grammar.token_ids().skip(self.class_of.len()).map(|twin| grammar.plain(twin)) {
            self.identities.push(self.identities[plain].clone());
            self.class_of.push(self.class_of[plain]);
            self.membership.iter_mut().for_each(|row| row.push(row[plain]));
        }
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

    /// The mode of the context `index`, and whether the context is at the start of a line.
    pub(super) fn place(&self, index: usize) -> (ModeId, bool) {
        (ModeId(index / 2 / self.classes()), index % 2 == 1)
    }

    /// Whether a token is a candidate in a context.
    pub fn allows(&self, index: usize, token: TokenId) -> bool {
        self.membership[self.place(index).0][token]
            && !self.barred[index / 2 % self.classes()].contains(&token)
    }
}

/// Whether the grammar's settings make the lexer need more than the DFA and an offset. A `^`, a
/// look-ahead or recursion in a pattern does so too, which the caller checks.
pub(super) fn need_state(grammar: &Grammar) -> bool {
    let has_state = |token: &crate::grammar::Token| {
        token.alias.is_some()
            || token.has_more
            || token.may_be_empty
            || !token.condition.is_none()
            || matches!(token.matcher, Matcher::Delimited { by_line: true, .. })
    };
    grammar.modes.len() > 1
        || grammar.layout.is_some()
        || !grammar.splits.is_empty()
        || grammar.tokens.iter().any(has_state)
}
