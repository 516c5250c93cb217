//! Counting usage against a limit and its credits.

use crate::calendar::{Time, Window};
use crate::decision::Holding;
use crate::{AccountView, Amount, Quota, Value};

named_enum! {
    pub enum Mode {
        /// Counts the amount only if it is allowed.
        Consume = "consume",
        /// Counts it even past the limit. A negative amount gives back.
        Record = "record",
        /// States the window's total.
        Set = "set",
    }
}

/// The shares of a limit, in percent, whose crossing is announced.
pub const THRESHOLDS: [u8; 2] = [80, 100];

impl Mode {
    /// Why `amount` makes no sense in this mode.
    pub fn objection(self, amount: Amount) -> Option<&'static str> {
        match self {
            Self::Consume if amount <= Amount::ZERO => Some("must be above zero to consume"),
            Self::Set if amount < Amount::ZERO => Some("must not be negative to set a total"),
            _ => None,
        }
    }

    /// A window's total after counting `amount`. `None` if it would pass the largest amount.
    pub fn total(self, used: Amount, amount: Amount) -> Option<Amount> {
        let total = if self == Self::Set { amount } else { (used + amount).max(Amount::ZERO) };
        (total <= Amount::MAX).then_some(total)
    }
}

/// What counting does to the current window.
#[derive(Clone, Debug, PartialEq)]
pub struct Tally {
    pub window: Window,
    pub used: Amount,
    /// What to take from credits: the position in `Account::credits`, and how much.
    pub draws: Vec<(usize, Amount)>,
    /// What to give back to the credits that this window drew on.
    pub refund: Amount,
}

impl AccountView<'_> {
    /// The effect of counting `amount` now. Credits pay for what is past the allowance, the one that expires
    /// soonest first, and get back what is given back before the allowance does. `None` if `feature` is not a
    /// limit, or the total would be too large.
    pub fn tally(&self, feature: &str, mode: Mode, amount: Amount) -> Option<Tally> {
        let Holding { value, meter, .. } = self.holding(self.catalog.feature_index(feature));
        let meter = meter?;
        let used = mode.total(meter.used, amount)?;
        let credited = self.account.counter(feature, meter.window.start).map_or(Amount::ZERO, |it| it.credited);
        let allowance = match value.as_deref() {
            Ok(Value::Limit(allowance)) => *allowance,
            Ok(Value::Absent) => Amount::ZERO,
            _ => Amount::MAX, // Unlimited needs no credits, and without access they are not spent.
        };
        // No more than this count: earlier usage may have been within an allowance that has shrunk since.
        let mut owed = (used - credited - allowance).min(used - meter.used);
        let mut credits: Vec<_> = self.account.credits.iter().enumerate().collect();
        credits.retain(|(_, credit)| credit.feature == feature && credit.is_live(self.now));
        credits.sort_by_key(|(_, credit)| credit.expires_at.unwrap_or(Time::MAX_UTC));
        let mut draws = Vec::new();
        for (position, credit) in credits {
            let draw = owed.min(credit.balance);
            if draw > Amount::ZERO {
                draws.push((position, draw));
                owed = owed - draw;
            }
        }
        // What is still past the allowance stays paid for, so usage that nothing paid for is given back first.
        let spare = credited - (used - allowance).max(Amount::ZERO);
        let refund = (meter.used - used).min(spare).max(Amount::ZERO);
        Some(Tally { window: meter.window, used, draws, refund })
    }

    /// The highest of `THRESHOLDS` that the feature's usage has reached, or 0.
    pub fn threshold_reached(&self, feature: &str) -> u8 {
        let holding = self.holding(self.catalog.feature_index(feature));
        let (Some(meter), Some((Quota::Limited(limit), _))) = (holding.meter, holding.quota()) else { return 0 };
        let reached = |percent: &u8| limit > Amount::ZERO && meter.used.times(100) >= limit.times((*percent).into());
        THRESHOLDS.into_iter().rfind(reached).unwrap_or(0)
    }
}
