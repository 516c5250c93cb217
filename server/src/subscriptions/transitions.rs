//! Stores the evaluator's transitions, with their events and what follows from them.

use plangate_evaluator::calendar::{Reset, Time, Window};
use plangate_evaluator::catalog::Collection;
use plangate_evaluator::lifecycle::{Action, Step, Subscription};
use sqlx::types::Json;

use super::{Record, SubscriptionState};
use crate::accounts::Ledger;
use crate::db;
use crate::http::{Problem, Result};
use crate::usage::UsageWindow;

pub fn no_subscription() -> Problem {
    Problem::not_found("no_active_subscription", "the account has no subscription that has not ended")
}

impl Ledger<'_> {
    /// The subscription that has not ended.
    pub fn live(&self) -> Result<&Record> {
        self.facts.record.as_ref().filter(|record| !record.state.canceled()).ok_or_else(no_subscription)
    }

    /// Makes `record` the account's subscription.
    pub fn begin_subscription(&mut self, record: Record) {
        self.history.extend(self.facts.record.replace(record));
        self.foresee();
        self.announce("subscription.created", self.now, None);
    }

    pub async fn take_due_steps(&mut self) -> Result<()> {
        while let Some(record) = self.facts.record.as_ref().filter(|record| !record.is_mirror())
            && let Some((at, step)) = record.state.next_step().filter(|(at, _)| *at <= self.now)
        {
            let mut next = record.state.clone();
            next.take_step(at, step, self.settings());
            let event = match step {
                Step::Convert => "subscription.activated",
                Step::Renew => "subscription.renewed",
                _ => decline_event(&next),
            };
            self.transition(event, at, next)?;
            if matches!(step, Step::Convert | Step::Renew) {
                self.bill_period(at).await?;
            }
        }
        Ok(())
    }

    pub fn give_notice(&mut self) {
        let now = self.now;
        let Some(record) = self.facts.record.as_mut().filter(|it| it.notice_at().is_some_and(|at| at <= now)) else {
            return;
        };
        record.noticed_for = Some(record.state.period.end);
        let event =
            if record.state.trialing(now) { "subscription.trial_will_end" } else { "subscription.renewal_upcoming" };
        self.announce(event, now, None);
    }

    /// Any action but a change, which `change` prices first.
    pub async fn act(&mut self, action: Action) -> Result<()> {
        // With nothing to cancel the subscription is missing. For the other actions, that it ended is the news.
        let record = if matches!(action, Action::Cancel { .. }) {
            self.live()?
        } else {
            self.facts.record.as_ref().ok_or_else(no_subscription)?
        };
        let next = record.state.after(&action, self.settings(), self.now)?;
        let opens_period = matches!(action, Action::Activate { .. })
            && (record.state.trialing(self.now) || next.is_invoiced() && next.period != record.state.period);
        if opens_period {
            self.require_payment_method(&next)?;
        }
        let event = match action {
            Action::Cancel { .. } if next.canceled() => "subscription.canceled",
            Action::Cancel { .. } => "subscription.cancel_scheduled",
            Action::Keep => "subscription.kept",
            Action::Pause => "subscription.paused",
            Action::Resume => "subscription.resumed",
            Action::Trial { .. } => "subscription.trial_changed",
            Action::Activate { .. } => "subscription.activated",
            Action::PastDue => "subscription.past_due",
            Action::Change(_) => "subscription.changed",
            Action::Schedule(_) => "subscription.change_scheduled",
        };
        if opens_period {
            self.transition(event, self.now, next)?;
            return self.bill_period(self.now).await;
        }
        let reopened = (action == Action::Resume).then_some((record.state.period, next.period));
        self.amend(event, next).await?;
        match reopened.filter(|(before, _)| before.end <= self.now) {
            Some((before, after)) => self.reopen_usage(before, after).await,
            None => Ok(()),
        }
    }

    /// A period that ran out during a pause goes on, and so does its usage: a pause buys no second quota.
    async fn reopen_usage(&mut self, before: Window, after: Window) -> Result<()> {
        let features = self.edition.catalog.features.iter().filter(|it| it.reset == Reset::Period);
        let features: Vec<String> = features.map(|it| it.key.clone()).collect();
        let reopen = db::scalar(
            "WITH closed AS (
                DELETE FROM usage_windows WHERE account_id = $1 AND feature = ANY($2) AND window_start = $3 RETURNING *
             )
             INSERT INTO usage_windows AS w (account_id, feature, window_start, window_end, used, draws, announced)
             SELECT account_id, feature, $4, $5, used, draws, announced FROM closed
             ON CONFLICT (account_id, feature, window_start) DO UPDATE SET window_end = excluded.window_end,
                used = excluded.used, draws = excluded.draws, announced = excluded.announced
             RETURNING to_json(w)",
        );
        let reopen = reopen.bind(&self.facts.id).bind(features).bind(before.start).bind(after.start).bind(after.end);
        let windows: Vec<Json<UsageWindow>> = reopen.fetch_all(&mut *self.work.tx).await?;
        for Json(window) in windows {
            self.facts.windows.retain(|it| !it.is(&window.feature, window.window_start));
            self.facts.windows.push(window);
        }
        Ok(())
    }

    /// Refuses terms that would have to be charged to no payment method.
    pub fn require_payment_method(&self, next: &Subscription) -> Result<()> {
        let mut foreseen = next.clone();
        foreseen.foresee(self.balance(next.terms.currency), false);
        if next.collection == Collection::Charge && foreseen.free_renewals == 0 && self.facts.payment_method.is_none() {
            return Err(crate::billing::payment_failed("no_payment_method", None));
        }
        Ok(())
    }

    /// A transition, now, under which the usage of the current windows stays counted even if they move.
    pub async fn amend(&mut self, event: &'static str, next: Subscription) -> Result<()> {
        if let Some(before) = self.facts.record.as_ref().map(|it| it.state.clone()).filter(|_| !next.canceled()) {
            self.carry_usage(&before, &next).await?;
        }
        self.transition(event, self.now, next)
    }

    pub fn transition(&mut self, event: &'static str, at: Time, next: Subscription) -> Result<()> {
        let Some(record) = self.facts.record.as_mut().filter(|record| record.state != next) else { return Ok(()) };
        let before = record.clone();
        // A change is priced for one period of a running subscription.
        let stopped = next.canceled() || next.paused() || next.dunning.sweep_attempted_at.is_some();
        let outdates_change = stopped || next.period != before.state.period;
        let ended = next.canceled() && !before.state.canceled();
        // A scheduled change that was taken back must not return when the pending one is paid.
        record.pending.iter_mut().filter(|_| next.scheduled.is_none()).for_each(|pending| pending.scheduled = None);
        record.state = next;
        let dropped = record.pending.take_if(|_| outdates_change);
        self.review_due = true;
        self.foresee();
        self.announce(event, at, Some(&before));
        if let Some(pending) = dropped {
            self.withdraw(pending.invoice)?;
        }
        if ended && before.state.is_invoiced() {
            self.close_books(before.state.incomplete())?;
        }
        Ok(())
    }

    /// Writes an event with the subscription as it now is.
    pub fn announce(&mut self, event: &'static str, at: Time, before: Option<&Record>) {
        let [before, after] =
            [before, self.facts.record.as_ref()].map(|it| it.map(|it| SubscriptionState::new(it, self.settings(), at)));
        self.emit(event, at, before.as_ref(), after.as_ref());
    }
}

/// The event for a subscription that a missing payment or its end has brought to this state.
pub fn decline_event(next: &Subscription) -> &'static str {
    match next.dunning.sweep_attempted_at {
        _ if next.canceled() => "subscription.canceled",
        Some(_) => "subscription.unpaid",
        None => "subscription.past_due",
    }
}
