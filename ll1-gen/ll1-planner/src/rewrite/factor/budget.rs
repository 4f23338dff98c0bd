//! Every limit on factoring, and the accounts that keep one decision from starving the others.
//!
//! A unit of work is about one reading looked at, or one frame copied. Stored grammars rely on
//! these limits, so none may be lowered.

use crate::base::index;

/// What each decision may spend whatever the others did.
const ALLOWANCE: usize = 10_000;
/// What the first costly decision may draw besides: a base, and a share for each symbol.
const CREDIT: usize = 1_000_000;
const CREDIT_PER_SYMBOL: usize = 20;
/// A decision may draw one part in this many of the reserve that is left.
const SHARES: usize = 4;
/// In haste, the credit is this many times smaller.
const HASTE: usize = 16;

/// What rewriting may spend before lookahead gets its turn.
pub(super) const QUICK: usize = 3_000;
/// What one search may spend: for the tokens that tell readings apart, or for where they lead.
pub(super) const SEARCH: usize = 200_000;
/// No token may leave more readings open.
pub(super) const MAX_READINGS: usize = 5_000;
/// Among more readings than this, `greedy` does not choose, as it compares each pair.
pub(super) const MAX_COMPARED: usize = 200;

/// Readings are taken never to part, as `aⁿxbⁿ | aⁿycⁿ` do not, once one is inside a rule more
/// often than this, or they hold more values than that.
pub(super) const MAX_REENTRIES: usize = 3;
pub(super) const MAX_REGISTERS: usize = 24;
/// A reading with more backpatches than this is taken to gather them in a loop.
pub(super) const MAX_BACKPATCHES: usize = 2;
/// How often rules may be put into their callers to settle what their own function cannot.
pub(super) const CONTEXT_ROUNDS: usize = 4;

index!(
    /// The account of one decision, and of the states in which its readings go on together.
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

    pub(super) fn is_empty(&self) -> bool {
        self.spent >= self.limit
    }

    /// Runs `work` on at most `most`, and half of what is left, so that something else can be tried.
    pub(super) fn lend<T>(&mut self, most: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut lent = Self::new(most.min(self.limit.saturating_sub(self.spent) / 2));
        let result = work(&mut lent);
        self.spend(lent.spent);
        result
    }
}

struct Account {
    allowance: usize,
    credit: usize,
}

/// The accounts of one grammar's decisions.
pub(super) struct Budget {
    accounts: Vec<Account>,
    reserve: usize,
    /// What the first decision could draw.
    pub(super) first_credit: usize,
    /// All work so far.
    pub(super) spent: usize,
}

impl Budget {
    /// The budget for a grammar of so many symbols.
    pub(super) fn new(symbols: usize, is_hasty: bool) -> Self {
        let first_credit =
            if is_hasty { CREDIT / HASTE } else { CREDIT } + CREDIT_PER_SYMBOL * symbols;
        Self { accounts: Vec::new(), reserve: SHARES * first_credit, first_credit, spent: 0 }
    }

    pub(super) fn open(&mut self) -> AccountId {
        self.accounts.push(Account { allowance: ALLOWANCE, credit: self.reserve / SHARES });
        AccountId(self.accounts.len() - 1)
    }

    /// A meter for what an account has left.
    pub(super) fn meter(&self, id: AccountId) -> Meter {
        let Account { allowance, credit } = self.accounts[id];
        Meter::new(allowance + credit.min(self.reserve))
    }

    /// Books what a meter has counted. Only work on several readings at once has an account.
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
        let mut budget = Budget::new(0, false);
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
