//! Takes in a subscription that began elsewhere, for the CSV import and the Stripe mirror.

use crate::accounts::Ledger;
use crate::subscriptions::{Record, SubscriptionState};

impl Ledger<'_> {
    /// Makes `record` the account's subscription. One that has ended only joins the history, unless it is the
    /// last that did. The account must have no live one if `record` is live.
    pub fn adopt(&mut self, record: Record) {
        self.emit(
            "subscription.imported",
            self.now,
            None,
            Some(&SubscriptionState::new(&record, self.settings(), self.now)),
        );
        let outlives = |other: &Record| {
            record.state.canceled() && (!other.state.canceled() || other.state.ended_at > record.state.ended_at)
        };
        let history = if self.facts.record.as_ref().is_some_and(outlives) {
            Some(record)
        } else {
            self.facts.record.replace(record)
        };
        self.history.extend(history);
        self.foresee();
    }
}
