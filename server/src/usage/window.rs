//! A feature's usage in one window, as it is stored.

use plangate_evaluator::Amount;
use plangate_evaluator::account::Counter;
use plangate_evaluator::calendar::{Time, Window};
use plangate_evaluator::lifecycle::Subscription;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::accounts::Ledger;
use crate::db;
use crate::http::Result;

#[derive(Clone, Serialize, Deserialize)]
pub struct UsageWindow {
    pub account_id: String,
    pub feature: String,
    pub window_start: Time,
    pub window_end: Time,
    pub used: Amount,
    /// What each credit paid, in order.
    pub draws: Vec<(Uuid, Amount)>,
    pub announced: u8,
}

impl UsageWindow {
    pub fn empty(account: &str, feature: &str, window: Window) -> Self {
        let (account_id, feature) = (account.into(), feature.into());
        Self {
            account_id,
            feature,
            window_start: window.start,
            window_end: window.end,
            used: Amount::ZERO,
            draws: Vec::new(),
            announced: 0,
        }
    }

    pub fn is(&self, feature: &str, start: Time) -> bool {
        self.window_start == start && self.feature == feature
    }

    pub fn counter(&self) -> Counter {
        let credited = self.draws.iter().map(|(_, amount)| *amount).sum();
        Counter { feature: self.feature.clone(), start: self.window_start, used: self.used, credited }
    }
}

impl Ledger<'_> {
    /// Moves the usage of the current windows to where `after` puts them, so that a new anchor resets no quota.
    pub async fn carry_usage(&mut self, before: &Subscription, after: &Subscription) -> Result<()> {
        let mut moves = Vec::new();
        for it in &self.facts.windows {
            let Some(reset) = self.edition.catalog.feature(&it.feature).map(|feature| feature.reset) else { continue };
            let (from, to) = (before.usage_window(reset, self.now), after.usage_window(reset, self.now));
            if from.start == it.window_start && from != to {
                moves.push((it.feature.clone(), from.start, to));
            }
        }
        for (feature, from, to) in moves {
            // A window that was counted from the same instant once before gives way.
            let clear = db::query(
                "DELETE FROM usage_windows WHERE account_id = $1 AND feature = $2 AND window_start = $4 AND $3 <> $4",
            );
            let update = db::query(
                "UPDATE usage_windows SET window_start = $4, window_end = $5 WHERE account_id = $1 AND feature = $2 AND window_start = $3",
            );
            for statement in [clear, update] {
                statement
                    .bind(&self.facts.id)
                    .bind(&feature)
                    .bind(from)
                    .bind(to.start)
                    .bind(to.end)
                    .execute(&mut *self.work.tx)
                    .await?;
            }
            self.facts.windows.retain(|it| it.is(&feature, from) || !it.is(&feature, to.start));
            for it in self.facts.windows.iter_mut().filter(|it| it.is(&feature, from)) {
                (it.window_start, it.window_end) = (to.start, to.end);
            }
        }
        Ok(())
    }
}
