//! A subscription as it is stored.

use plangate_evaluator::calendar::{Interval, Time, Unit, Window, sooner};
use plangate_evaluator::catalog::{Collection, Currency, Settings};
use plangate_evaluator::lifecycle::{AddonTerms, Dunning, Subscription, Terms};
use plangate_evaluator::{Amount, Named};
use serde::{Deserialize, Serialize};
use sqlx::FromRow;
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use uuid::Uuid;

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub id: Uuid,
    pub account_id: String,
    pub state: Subscription,
    pub pending: Option<PendingChange>,
    pub noticed_for: Option<Time>,
    pub stripe_id: Option<String>,
    pub created_at: Time,
}

/// A change that takes effect when its invoice is paid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PendingChange {
    pub invoice: Uuid,
    /// The instant that it was priced from.
    pub at: Time,
    pub terms: StoredTerms,
    pub scheduled: Option<StoredTerms>,
}

impl Record {
    pub fn new(account_id: &str, state: Subscription, now: Time) -> Self {
        Self {
            id: Uuid::now_v7(),
            account_id: account_id.into(),
            state,
            pending: None,
            noticed_for: None,
            stripe_id: None,
            created_at: now,
        }
    }

    pub fn is_mirror(&self) -> bool {
        self.state.collection == Collection::Mirror
    }

    /// When the notice for the current period is due, if it has not been given.
    pub fn notice_at(&self) -> Option<Time> {
        self.state.notice_at().filter(|_| self.noticed_for != Some(self.state.period.end) && !self.is_mirror())
    }

    /// When the next dunning retry is due. While a charge is under way, none is.
    pub fn retry_at(&self) -> Option<Time> {
        self.state.dunning.next_attempt_at.filter(|_| !self.state.dunning.charging)
    }

    /// When the worker must next look at it.
    pub fn due_at(&self, settings: &Settings, now: Time) -> Option<Time> {
        let step = self.state.next_step().map(|(at, _)| at).filter(|_| !self.is_mirror());
        let change = self.state.projected(settings, now).next_change(settings, now);
        [step, change, self.notice_at(), self.retry_at()].into_iter().fold(None, sooner)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredTerms {
    plan: String,
    version: u32,
    quantity: u32,
    price: Option<Amount>,
    currency: String,
    /// Kept, so that a currency that ISO drops or redefines does not change what was sold.
    places: u8,
    interval: Unit,
    interval_count: u32,
    addons: Vec<StoredAddon>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct StoredAddon {
    code: String,
    version: u32,
    quantity: u32,
    price: Amount,
}

impl From<&Terms> for StoredTerms {
    fn from(it: &Terms) -> Self {
        let addon = |it: &AddonTerms| StoredAddon {
            code: it.code.clone(),
            version: it.version,
            quantity: it.quantity,
            price: it.price,
        };
        Self {
            plan: it.plan.clone(),
            version: it.version,
            quantity: it.quantity,
            price: it.price,
            currency: it.currency.code().into(),
            places: it.currency.places,
            interval: it.interval.unit,
            interval_count: it.interval.count,
            addons: it.addons.iter().map(addon).collect(),
        }
    }
}

impl From<StoredTerms> for Terms {
    fn from(it: StoredTerms) -> Self {
        let addon = |StoredAddon { code, version, quantity, price }| AddonTerms { code, version, quantity, price };
        Self {
            plan: it.plan,
            version: it.version,
            quantity: it.quantity,
            price: it.price,
            currency: Currency::new(&it.currency, it.places).unwrap_or(Currency::EUR),
            interval: Interval { unit: it.interval, count: it.interval_count },
            addons: it.addons.into_iter().map(addon).collect(),
        }
    }
}

/// A statement that saves the JSON array of `Row`s in the given parameter.
macro_rules! upsert_subscriptions {
    (@state) => {
        "status, collection, terms, scheduled, pending, started_at, anchor, current_period_start, current_period_end,
         trial_end, converts, cancel_at_period_end, canceled_at, ended_at, end_cause, paused_at, pause_collection,
         invoice_due_at, free_renewals, past_due_since, grace_period_end, renewal_attempts, next_attempt_at, charging,
         dunning_sweep_attempted_at, noticed_for, stripe_id"
    };
    ($parameter:literal) => {
        concat!(
            "INSERT INTO subscriptions (id, account_id, created_at, ", upsert_subscriptions!(@state), ")
             SELECT id, account_id, created_at, ", upsert_subscriptions!(@state), "
             FROM jsonb_populate_recordset(NULL::subscriptions, ", $parameter, ")
             ON CONFLICT (id) DO UPDATE SET (", upsert_subscriptions!(@state), ") =
                (SELECT ", upsert_subscriptions!(@state), " FROM (SELECT excluded.*) new)"
        )
    };
}
pub(crate) use upsert_subscriptions;

#[derive(Serialize, FromRow)]
pub struct Row {
    id: Uuid,
    account_id: String,
    status: String,
    collection: String,
    terms: Json<StoredTerms>,
    scheduled: Option<Json<StoredTerms>>,
    pending: Option<Json<PendingChange>>,
    started_at: Time,
    anchor: Time,
    current_period_start: Time,
    current_period_end: Time,
    trial_end: Option<Time>,
    converts: bool,
    cancel_at_period_end: bool,
    canceled_at: Option<Time>,
    ended_at: Option<Time>,
    end_cause: Option<String>,
    paused_at: Option<Time>,
    pause_collection: bool,
    invoice_due_at: Option<Time>,
    #[sqlx(try_from = "i64")]
    free_renewals: u32,
    past_due_since: Option<Time>,
    grace_period_end: Option<Time>,
    #[sqlx(try_from = "i32")]
    renewal_attempts: u32,
    next_attempt_at: Option<Time>,
    charging: bool,
    dunning_sweep_attempted_at: Option<Time>,
    noticed_for: Option<Time>,
    stripe_id: Option<String>,
    created_at: Time,
}

impl From<&Record> for Row {
    fn from(record: &Record) -> Self {
        let it = &record.state;
        Self {
            id: record.id,
            account_id: record.account_id.clone(),
            status: it.status.to_string(),
            collection: it.collection.to_string(),
            terms: Json((&it.terms).into()),
            scheduled: it.scheduled.as_ref().map(|terms| Json(terms.into())),
            pending: record.pending.clone().map(Json),
            started_at: it.started_at,
            anchor: it.anchor,
            current_period_start: it.period.start,
            current_period_end: it.period.end,
            trial_end: it.trial_end,
            converts: it.converts,
            cancel_at_period_end: it.cancel_at_period_end,
            canceled_at: it.canceled_at,
            ended_at: it.ended_at,
            end_cause: it.end_cause.map(|cause| cause.to_string()),
            paused_at: it.paused_at,
            pause_collection: it.pause_collection,
            invoice_due_at: it.invoice_due_at,
            free_renewals: it.free_renewals,
            past_due_since: it.dunning.past_due_since,
            grace_period_end: it.dunning.grace_period_end,
            renewal_attempts: it.dunning.renewal_attempts,
            next_attempt_at: it.dunning.next_attempt_at,
            charging: it.dunning.charging,
            dunning_sweep_attempted_at: it.dunning.sweep_attempted_at,
            noticed_for: record.noticed_for,
            stripe_id: record.stripe_id.clone(),
            created_at: record.created_at,
        }
    }
}

fn named<T: Named>(name: &str) -> sqlx::Result<T> {
    T::from_name(name).ok_or_else(|| sqlx::Error::Decode(format!("{name:?} is not one of {:?}", T::names()).into()))
}

impl FromRow<'_, PgRow> for Record {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        let it = Row::from_row(row)?;
        let state = Subscription {
            status: named(&it.status)?,
            collection: named(&it.collection)?,
            terms: it.terms.0.into(),
            scheduled: it.scheduled.map(|terms| terms.0.into()),
            started_at: it.started_at,
            anchor: it.anchor,
            period: Window { start: it.current_period_start, end: it.current_period_end },
            trial_end: it.trial_end,
            converts: it.converts,
            cancel_at_period_end: it.cancel_at_period_end,
            canceled_at: it.canceled_at,
            ended_at: it.ended_at,
            end_cause: it.end_cause.as_deref().map(named).transpose()?,
            paused_at: it.paused_at,
            pause_collection: it.pause_collection,
            invoice_due_at: it.invoice_due_at,
            free_renewals: it.free_renewals,
            dunning: Dunning {
                past_due_since: it.past_due_since,
                grace_period_end: it.grace_period_end,
                renewal_attempts: it.renewal_attempts,
                next_attempt_at: it.next_attempt_at,
                charging: it.charging,
                sweep_attempted_at: it.dunning_sweep_attempted_at,
            },
        };
        let Row { id, account_id, noticed_for, stripe_id, created_at, .. } = it;
        Ok(Self { id, account_id, state, pending: it.pending.map(|json| json.0), noticed_for, stripe_id, created_at })
    }
}
