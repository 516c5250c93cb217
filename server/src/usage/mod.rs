//! Usage, and what an account is given beside its plan: credits and overrides.

mod count;
mod credits;
mod overrides;
mod routes;
mod window;

pub use count::Entry;
pub use credits::Credit;
pub use overrides::{Override, OverrideRequest};
pub use window::UsageWindow;

use plangate_evaluator::calendar::Time;

use crate::accounts::Ledger;
use crate::http::{Instant, Problem, Result, Routes, check_text};

pub fn routes() -> Routes {
    routes::routes().merge(credits::routes()).merge(overrides::routes())
}

fn check_grant(expires_at: Option<Instant>, reason: Option<&str>, now: Time) -> Result<Option<Time>> {
    check_text("reason", reason, 1000)?;
    match expires_at {
        Some(Instant(expiry)) if expiry <= now => Err(Problem::invalid("expires_at", "must be in the future")),
        _ => Ok(expires_at.map(|it| it.0)),
    }
}

impl Ledger<'_> {
    /// Files away the overrides and credits that have expired. Answers stopped counting them at that instant.
    pub async fn expire_grants(&mut self) -> Result<()> {
        let now = self.now;
        let expired = |expires_at: Option<Time>| expires_at.is_some_and(|expiry| expiry <= now);
        for it in self.drop_overrides(|it| expired(it.expires_at)).await? {
            self.emit("override.expired", it.expires_at.unwrap_or(now), Some(&it), None);
        }
        for it in self.close_credits(|it| expired(it.expires_at)).await? {
            self.emit(
                "credit.expired",
                it.expires_at.unwrap_or(now),
                Some(&it),
                Some(&Credit { closed: true, ..it.clone() }),
            );
        }
        Ok(())
    }
}
