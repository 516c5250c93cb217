use crate::account::Account;
use crate::calendar::{Time, sooner};
use crate::catalog::Catalog;
use crate::lifecycle::{Cause, Subscription, Terms};

/// Where an account stands at an instant: the part of a decision that all features share.
#[derive(Clone, Debug)]
pub struct Standing {
    /// The subscription, after the steps that time has brought.
    pub(super) subscription: Option<Subscription>,
    /// The position of the plan that applies.
    pub(super) plan: Option<usize>,
    /// Why the subscription gives no access.
    pub(super) lapse: Option<Cause>,
    /// When access or the terms next change.
    pub(super) changes_at: Option<Time>,
    /// When anything here next changes, the period included.
    pub(super) until: Option<Time>,
}

impl Standing {
    pub(super) fn of(catalog: &Catalog, account: &Account, now: Time, expires_at: Option<Time>) -> Self {
        let settings = &catalog.settings;
        // A snapshot says nothing of the time after its expiry.
        let now = expires_at.map_or(now, |expiry| now.min(expiry));
        let subscription = account.subscription.as_ref().map(|it| it.projected(settings, now));
        let lapse = subscription.as_ref().and_then(|it| it.lapse(settings, now));
        let changes_at = subscription.as_ref().and_then(|it| it.next_change(settings, now));
        let until = sooner(changes_at, subscription.as_ref().and_then(|it| it.next_step()).map(|(at, _)| at));
        let mut standing = Self { subscription, plan: None, lapse, changes_at, until };
        let code = standing.terms().map(|terms| &terms.plan).or(settings.default_plan.as_ref());
        standing.plan = code.and_then(|code| catalog.plan_index(code));
        standing
    }

    /// The terms that give access, if any do.
    pub(super) fn terms(&self) -> Option<&Terms> {
        self.subscription.as_ref().filter(|_| self.lapse.is_none()).map(|subscription| &subscription.terms)
    }
}
