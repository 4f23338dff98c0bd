//! Every limit on factoring, and the accounts that keep one decision from starving the others.
//!
//! Some decisions are never settled however much work they get, so each decision has an *account*.
//! An account has a fixed *allowance*. Beyond that it has *credit*: the right to draw on a
//! *reserve* that all decisions share. A [`Meter`] counts the work in progress, and
//! [`Budget::charge`] books that work to an account.
//!
//! A unit of work is about one configuration looked at, or one frame copied. The [parent module](super)
//! explains those terms. Users' grammars rely on these limits to be accepted, so no limit may be
//! lowered.
//!
//! The exception is [`patience`], which limits only the work on a grammar that is *hopeless*: it has
//! a conflict that does not depend on what follows its rule, so inlining is no way out.

use crate::base::index;
use crate::grammar::Grammar;

/// The work that each decision may do, whatever the other decisions have spent.
const ALLOWANCE: usize = 10_000;
/// The credit of a decision while the reserve is full: this base, plus [`CREDIT_PER_SYMBOL`] for
/// each symbol of the grammar.
const CREDIT: usize = 1_000_000;
const CREDIT_PER_SYMBOL: usize = 20;
/// The credit of a decision is what is left of the reserve, divided by this number.
const SHARES: usize = 4;
/// A small budget divides [`CREDIT`] by this number.
const SMALL_DIVISOR: usize = 16;

/// How much work may go into finding more conflicts in a hopeless grammar, and again into tracing
/// them back. It grows with the grammar, so that a large grammar gets all its conflicts at once.
pub(super) fn patience(grammar: &Grammar) -> usize {
    100_000 + 1_000 * grammar.rules.iter().map(|rule| rule.parts().count()).sum::<usize>()
}

/// The work that rewriting may do on a choice before lookahead is tried.
pub(super) const QUICK: usize = 3_000;
/// The work that one search may do: either for the tokens that tell configurations apart, or for
/// the states that the configurations lead to.
pub(super) const SEARCH: usize = 200_000;
/// Substituting stops once more configurations than this fit the same next token.
pub(super) const MAX_CONFIGURATIONS: usize = 5_000;
/// `greedy` is not applied to more configurations than this, because it compares every pair.
pub(super) const MAX_COMPARED: usize = 200;

/// Some configurations can never be told apart by rewriting, such as those of `aⁿxbⁿ | aⁿycⁿ`.
/// Factoring assumes that case once an item is inside one rule more often than this.
pub(super) const MAX_REENTRIES: usize = 3;
/// Factoring assumes the same once the configurations need more registers than this.
pub(super) const MAX_REGISTERS: usize = 24;
/// A configuration with more backpatches than this is assumed to collect them in a loop, without
/// end.
pub(super) const MAX_BACKPATCHES: usize = 2;
/// How many further rounds may inline rules into their callers, to settle the choices that depend
/// on what follows the rule.
pub(super) const CONTEXT_ROUNDS: usize = 4;

index!(
    /// The account of one decision. It also pays for the later states in which the configurations
    /// of that decision are still together.
    AccountId
);

/// Counts work against a limit.
#[derive(Debug, Default)]
pub(super) struct Meter {
    limit: usize,
    spent: usize,
}

impl Meter {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, spent: 0 }
    }

    pub(super) fn spend(&mut self, work: usize) {
        self.spent += work;
    }

    pub(super) fn spent(&self) -> usize {
        self.spent
    }

    /// Whether the limit has been reached.
    pub(super) fn is_empty(&self) -> bool {
        self.spent >= self.limit
    }

    /// Runs `work` with a separate meter, and adds what that meter counted to this one. The limit
    /// for `work` is `most`, or half of what is left here if that is less, so that something else
    /// can be tried afterwards.
    pub(super) fn lend<T>(&mut self, most: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut lent = Self::new(most.min(self.limit.saturating_sub(self.spent) / 2));
        let result = work(&mut lent);
        self.spend(lent.spent);
        result
    }
}

/// The work that one decision may still do.
struct Account {
    allowance: usize,
    credit: usize,
}

/// The accounts of one grammar's decisions.
pub(super) struct Budget {
    accounts: Vec<Account>,
    /// The work that all decisions together may still do beyond their allowances.
    reserve: usize,
    /// The credit of an account that is opened while the reserve is full.
    pub(super) first_credit: usize,
    /// The value of `spent` from which no decision gets any work.
    deadline: usize,
    /// All work so far.
    pub(super) spent: usize,
}

impl Budget {
    /// The budget for a grammar with this many `symbols`. With `has_small_budget`, the reserve is much
    /// smaller. No account gets more credit than `max_work`.
    pub(super) fn new(symbols: usize, has_small_budget: bool, max_work: usize) -> Self {
        let base = if has_small_budget { CREDIT / SMALL_DIVISOR } else { CREDIT };
        let first_credit = max_work.min(base + CREDIT_PER_SYMBOL * symbols);
        let reserve = SHARES * first_credit;
        Self { accounts: Vec::new(), reserve, first_credit, deadline: usize::MAX, spent: 0 }
    }

    /// Leaves each decision only its allowance from now on, and all together only this much `work`.
    pub(super) fn wind_down(&mut self, work: usize) {
        (self.reserve, self.deadline) = (0, self.deadline.min(self.spent + work));
    }

    pub(super) fn is_winding_down(&self) -> bool {
        self.deadline != usize::MAX
    }

    /// Opens the account of a new decision.
    pub(super) fn open(&mut self) -> AccountId {
        self.accounts.push(Account { allowance: ALLOWANCE, credit: self.reserve / SHARES });
        AccountId(self.accounts.len() - 1)
    }

    /// A meter whose limit is the work that the account `id` may still do.
    pub(super) fn meter(&self, id: AccountId) -> Meter {
        let Account { allowance, credit } = self.accounts[id];
        Meter::new(if self.spent < self.deadline {
            allowance + credit.min(self.reserve)
        } else {
            0
        })
    }

    /// Books the work that `meter` has counted: to the allowance of the account first, and then to
    /// its credit. `id` is `None` for work outside any choice between several configurations, which
    /// only counts towards the total.
    pub(super) fn charge(&mut self, id: Option<AccountId>, meter: Meter) {
        self.spent += meter.spent;
        let Some(account) = id.map(|id| &mut self.accounts[id]) else { return };
        let drawn = meter.spent.saturating_sub(account.allowance).min(account.credit);
        account.allowance = account.allowance.saturating_sub(meter.spent);
        account.credit -= drawn;
        self.reserve = self.reserve.saturating_sub(drawn);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hopeless_decisions_leave_each_later_one_its_allowance() {
        let mut budget = Budget::new(0, false, usize::MAX);
        for _ in 0..100 {
            let account = budget.open();
            let mut meter = budget.meter(account);
            meter.spend(meter.limit);
            budget.charge(Some(account), meter);
            assert!(budget.meter(account).is_empty());
        }
        assert!(budget.spent <= SHARES * CREDIT + 100 * ALLOWANCE);
        let account = budget.open();
        assert!(budget.meter(account).limit >= ALLOWANCE);
    }

    #[test]
    fn a_loan_leaves_half() {
        let mut meter = Meter::new(100);
        meter.lend(1000, |lent| {
            lent.spend(50);
            assert!(lent.is_empty());
        });
        assert_eq!(meter.spent, 50);
    }
}
