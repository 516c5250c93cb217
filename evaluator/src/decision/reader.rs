use std::borrow::Cow;

use super::{AccountView, Standing};
use crate::account::Account;
use crate::calendar::{Time, from_millis, sooner};
use crate::catalog::Catalog;
use crate::snapshot::Snapshot;

const UNKNOWN: u8 = 2;

/// Asks a snapshot about one account at a time. It remembers the answers for the stretch of time in which none
/// of them can change, so that asking again is a look-up.
#[doc(hidden)]
pub struct Reader {
    snapshot: Snapshot,
    account: Account,
    standing: Option<Standing>,
    /// Unix milliseconds, as JavaScript passes them.
    from: f64,
    until: f64,
    /// For each feature: 0, 1 or `UNKNOWN`.
    allowed: Vec<u8>,
}

#[doc(hidden)]
impl Reader {
    pub fn new(snapshot: Snapshot) -> Self {
        Self { snapshot, account: Account::default(), standing: None, from: 0.0, until: 0.0, allowed: Vec::new() }
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    pub fn catalog(&self) -> &Catalog {
        &self.snapshot.catalog
    }

    /// Select an account again after changing the snapshot.
    pub fn snapshot_mut(&mut self) -> &mut Snapshot {
        (self.account, self.until) = (Account::default(), 0.0);
        &mut self.snapshot
    }

    /// Turns to an account, and gives its revision. `None` if the snapshot does not cover it.
    pub fn select(&mut self, id: &str) -> Option<u64> {
        self.account = self.snapshot.facts(id)?.into_owned();
        self.until = 0.0;
        Some(self.account.revision)
    }

    #[inline(always)]
    pub fn allowed(&mut self, feature: usize, now: f64) -> bool {
        match self.allowed.get(feature) {
            Some(&answer) if answer != UNKNOWN && self.from <= now && now < self.until => answer == 1,
            _ => self.decide(feature, now),
        }
    }

    #[inline(never)]
    fn decide(&mut self, feature: usize, now: f64) -> bool {
        let holding = self.view(now).holding(Some(feature));
        let (allowed, until) = (holding.denial(None).is_none(), holding.until);
        if let Some(answer) = self.allowed.get_mut(feature) {
            *answer = allowed.into();
            (self.from, self.until) = (now, self.until.min(millis(until)));
        }
        allowed
    }

    pub fn view(&mut self, now: f64) -> AccountView<'_> {
        let Snapshot { catalog, expires_at, .. } = &self.snapshot;
        // A clock that gives no number must deny, and only expiry denies everything.
        let instant = if now.is_nan() { *expires_at } else { self.snapshot.instant(from_millis(now as i64)) };
        if !(self.from <= now && now < self.until) {
            self.standing = None;
        }
        let standing = self.standing.get_or_insert_with(|| {
            let standing = Standing::of(catalog, &self.account, instant, Some(*expires_at));
            let until = if instant < *expires_at { sooner(standing.until, Some(*expires_at)) } else { None };
            (self.from, self.until) = (now, millis(until));
            self.allowed.clear();
            self.allowed.resize(catalog.features.len(), UNKNOWN);
            standing
        });
        let standing = Cow::Borrowed(&*standing);
        AccountView { catalog, account: &self.account, standing, now: instant, expires_at: Some(*expires_at) }
    }
}

fn millis(time: Option<Time>) -> f64 {
    time.map_or(f64::INFINITY, |time| time.timestamp_millis() as f64)
}
