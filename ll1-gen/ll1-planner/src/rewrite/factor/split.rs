//! Substitutes leading nonterminals until the next token tells configurations apart, or until they
//! agree on their next move.
//!
//! Configurations and their next tokens go in. A [`Branch`] comes out for each set of tokens that
//! leaves the same configurations.
//!
//! ```text
//! a '=' | b '!'      on 'x':  'x' close(a) '=' | 'x' close(b) '!'
//! a = 'x' | 'y'      on 'y':  'y' close(a) '='
//! b = 'x'
//! ```

use std::rc::Rc;

use super::budget::{MAX_CONFIGURATIONS, Meter};
use super::configuration::{self, Configuration};
use super::context::Context;
use super::item::Head;
use crate::base::TokenSet;
use crate::bnf::Symbol;

/// How substituting ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// All configurations agree on their next move, or only one is left.
    Shared,
    /// The configurations cannot share their next move, and substituting more would not help.
    Stuck,
    /// Substituting took too much work. The configurations are reset to [`Branch::origin`], if the
    /// branch has one.
    OutOfBudget,
}

/// A set of next tokens, and the configurations that can go on with each of them.
#[derive(Clone)]
pub(super) struct Branch {
    pub(super) tokens: TokenSet,
    pub(super) configs: Vec<Configuration>,
    pub(super) ending: Ending,
    /// Whether a rule, and not just an inline helper, was substituted to get here.
    pub(super) has_grown: bool,
    /// The configurations as they were before the first substitution that was made because they
    /// disagreed on their next move. `None` if there was no such substitution.
    pub(super) origin: Option<Rc<[Configuration]>>,
}

/// Whether sharing the moves `heads` could change which derivation comes first under
/// `lookahead = "any"`. There are two cases:
///
/// - All moves call the same rule, and that rule is in
///   [`Order::callees`](super::settings::Order::callees) because it can end in several places.
/// - All moves read a token, but with different interpretations, such as a keyword and a name.
fn would_reorder(cx: &Context<'_>, heads: &[Head]) -> bool {
    let Some(order) = &cx.settings.order else { return false };
    let kind = |head: &Head| match *head {
        Head::Read(Symbol::Terminal(terminal)) => Some(cx.bnf.terminals[terminal].token),
        _ => None,
    };
    match heads[0] {
        Head::Read(Symbol::Nonterminal(id)) => {
            order.callees.contains(&id) && heads.iter().all(|head| *head == heads[0])
        }
        _ => {
            heads.iter().all(|head| kind(head).is_some())
                && heads.iter().any(|head| kind(head) != kind(&heads[0]))
        }
    }
}

/// Substitutes the outermost leading nonterminal again and again. For each next token, it stops
/// when one configuration is left, when all agree on their next move, or when there is nothing more
/// to substitute. Each of `configs` must be able to go on with each of `tokens`.
pub(super) fn split(
    cx: &Context<'_>,
    configs: Vec<Configuration>,
    tokens: TokenSet,
    meter: &mut Meter,
) -> Vec<Branch> {
    let mut work =
        vec![Branch { tokens, configs, ending: Ending::Stuck, has_grown: false, origin: None }];
    let mut branches = Vec::new();
    while let Some(mut branch) = work.pop() {
        let configs = &branch.configs;
        let heads: Vec<Head> = configs.iter().map(|config| config.item.head(cx)).collect();
        let leading = configs.iter().filter_map(|config| config.item.leading(cx));
        let outermost = leading.max_by_key(|&id| cx.facts.heights[id]);
        let has_one_head = heads.iter().all(|head| *head == heads[0]);
        if !configuration::have_same_item(configs) && would_reorder(cx, &heads) {
            branches.push(branch);
            continue;
        } else if heads.iter().all(|head| matches!(head, Head::Read(Symbol::Terminal(_))))
            || (has_one_head && outermost.is_none_or(|id| !cx.is_inline(id)))
            || configuration::have_same_item(configs)
        {
            branches.push(Branch { ending: Ending::Shared, ..branch });
            continue;
        }
        let Some(id) = outermost else {
            branches.push(branch);
            continue;
        };
        if !has_one_head {
            branch.origin.get_or_insert_with(|| configs[..].into());
        }
        if configs.len() > MAX_CONFIGURATIONS || meter.is_empty() {
            branch.configs =
                branch.origin.as_deref().map_or(branch.configs, <[Configuration]>::to_vec);
            branches.push(Branch { ending: Ending::OutOfBudget, ..branch });
            continue;
        }
        let mut substituted = Vec::new();
        for config in std::mem::take(&mut branch.configs) {
            if config.item.leading(cx) == Some(id) {
                let new = config.substitute(cx, id);
                meter.spend(new.iter().map(|config| config.item.frames.len()).sum());
                substituted.extend(new);
            } else {
                substituted.push(config);
            }
        }
        meter.spend(substituted.len());
        branch.has_grown |= !cx.bnf.nonterminals[id].role.is_inline();
        let parts = configuration::by_token(cx, substituted, &branch.tokens).into_iter().rev();
        work.extend(parts.map(|(tokens, configs)| Branch { tokens, configs, ..branch.clone() }));
    }
    branches
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{ladder, start, token, with_context};
    use super::*;

    /// How substituting in the start rule ends on `'x'`, and with how many configurations.
    fn on_x(rules: &str, limit: usize) -> (Ending, usize) {
        with_context(rules, 1, |cx| {
            let tokens = cx.grammar.set([token(cx, "'x'")]);
            let [branch] = &split(cx, start(cx), tokens, &mut Meter::new(limit))[..] else {
                panic!()
            };
            (branch.ending, branch.configs.len())
        })
    }

    #[test]
    fn rules_are_substituted_only_until_they_agree() {
        assert_eq!(
            on_x("s = a 'p' | b\nb = a 'q'\na = 'x' 'y' | 'x' 'z'", 100),
            (Ending::Shared, 2)
        );
        assert_eq!(on_x("s = a 'p' | 'x'\na = 'x' 'y' | 'x' 'z' | 'w'", 100), (Ending::Shared, 3));
        assert_eq!(on_x("s = a 'x' | 'x' 'x'\na = ε", 100), (Ending::Stuck, 2));
    }

    #[test]
    fn out_of_budget_the_configurations_are_those_before_they_multiplied() {
        assert_eq!(on_x(&ladder(30), 1000), (Ending::OutOfBudget, 2));
    }
}
