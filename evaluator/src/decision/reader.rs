use std::borrow::Cow;

use super::{AccountView, Standing};
use crate::account::Account;
use crate::calendar::{Time, from_millis, sooner};
use crate::catalog::Catalog;
use crate::snapshot::Snapshot;

const UNKNOWN: u8 = 2;

/// A decision as numbers, which is how JavaScript takes it.
pub type Row = [f64; 11];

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
    /// For each feature. It grows as they are asked for, since a replica's reader often turns to another account.
    rows: Vec<Option<Box<Row>>>,
}

#[doc(hidden)]
impl Reader {
    pub fn new(snapshot: Snapshot) -> Self {
        let (account, allowed, rows) = Default::default();
        Self { snapshot, account, standing: None, from: 0.0, until: f64::NEG_INFINITY, allowed, rows }
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    pub fn catalog(&self) -> &Catalog {
        &self.snapshot.catalog
    }

    /// Select an account again after changing the snapshot.
    pub fn snapshot_mut(&mut self) -> &mut Snapshot {
        (self.account, self.until) = (Account::default(), f64::NEG_INFINITY);
        &mut self.snapshot
    }

    /// Turns to an account, and gives its revision. `None` if the snapshot does not cover it.
    pub fn select(&mut self, id: &str) -> Option<u64> {
        self.account = self.snapshot.facts(id)?.into_owned();
        self.until = f64::NEG_INFINITY;
        Some(self.account.revision)
    }

    #[inline(always)]
    pub fn allowed(&mut self, feature: usize, now: f64) -> bool {
        match self.allowed.get(feature) {
            Some(&answer) if answer != UNKNOWN && self.covers(now) => answer == 1,
            _ => self.decide(feature, now),
        }
    }

    /// What `make` gives for a feature of the catalog. It must be the same function each time.
    pub fn row(&mut self, feature: usize, now: f64, make: impl Fn(&AccountView) -> Row) -> Option<&Row> {
        if !(self.covers(now) && matches!(self.rows.get(feature), Some(Some(_)))) {
            self.catalog().features.get(feature)?;
            // For the stretch of time that the answer holds in.
            self.decide(feature, now);
            let row = Box::new(make(&self.view(now)));
            while self.rows.len() <= feature {
                self.rows.push(None);
            }
            *self.rows.get_mut(feature)? = Some(row);
        }
        self.rows.get(feature)?.as_deref()
    }

    #[inline(always)]
    fn covers(&self, now: f64) -> bool {
        self.from <= now && now < self.until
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
        if !self.covers(now) {
            self.standing = None;
        }
        let standing = self.standing.get_or_insert_with(|| {
            let standing = Standing::of(catalog, &self.account, instant, Some(*expires_at));
            let until = if instant < *expires_at { sooner(standing.until, Some(*expires_at)) } else { None };
            (self.from, self.until) = (now, millis(until));
            self.rows.clear();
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
