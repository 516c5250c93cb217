//! A locked account. Every mutation opens one, applies pure transitions to it, and closes it, which writes the new
//! state, its events and its revision together.

use std::collections::BTreeMap;
use std::sync::Arc;

use plangate_evaluator::calendar::{Time, sooner};
use plangate_evaluator::catalog::Settings;
use plangate_evaluator::snapshot::Edition;
use plangate_evaluator::{AccountView, Amount, Value};
use serde::Serialize;
use sqlx::types::Json;
use uuid::Uuid;

use super::{Facts, PaymentMethod};
use crate::billing::Journal;
use crate::db;
use crate::events::{NewEvent, insert_events};
use crate::http::{Problem, Result};
use crate::snapshots::Signal;
use crate::subscriptions::{Record, Row, upsert_subscriptions};
use crate::work::Work;

/// The actor of what time and payments do.
pub const SYSTEM: &str = "system";

pub struct Ledger<'w> {
    pub work: &'w mut Work,
    pub edition: Arc<Edition>,
    pub now: Time,
    pub facts: Facts,
    pub journal: Journal,
    /// Who the next events name.
    pub actor: String,
    /// An invoice or the subscription changed, so what is owed must be looked at again.
    pub review_due: bool,
    /// The invoice that a charge was last queued for.
    pub charging: Option<Uuid>,
    /// Ended subscriptions that are to be saved beside the account's own.
    pub history: Vec<Record>,
    entitled_to: Entitled,
    events: Vec<NewEvent>,
}

/// An account's plan and values, whatever its usage.
#[derive(PartialEq)]
struct Entitled {
    plan: Option<String>,
    values: Vec<Option<Value>>,
}

impl Entitled {
    fn at(time: Time, facts: &Facts, edition: &Edition) -> Self {
        let mut account = facts.account();
        account.counters.clear();
        let view = AccountView::new(&edition.catalog, &account, time, None);
        let values = edition.catalog.features.iter().enumerate();
        let values =
            values.map(|(index, it)| it.kind.map(|kind| view.value_at(Some(index)).unwrap_or_default().shown(kind)));
        Self { plan: view.plan().map(Into::into), values: values.collect() }
    }
}

impl<'w> Ledger<'w> {
    /// Locks the account, and takes the steps that have fallen due.
    pub async fn open(work: &'w mut Work, id: &str) -> Result<Self> {
        Self::open_with(work, id, &[]).await
    }

    /// The same, with these of its invoices in hand, whatever their state.
    pub async fn open_with(work: &'w mut Work, id: &str, invoices: &[Uuid]) -> Result<Self> {
        super::lock(&mut work.tx, &[id]).await?;
        let read = Self::read_all(work, &[id], invoices).await?.pop();
        Self::over(work, read.ok_or_else(|| Problem::internal("the instance has no row"))?).await
    }

    /// What the ledgers of accounts that are locked are opened over, in the order of `ids`.
    pub async fn read_all(work: &mut Work, ids: &[&str], invoices: &[Uuid]) -> Result<Vec<(Facts, Journal)>> {
        let facts = work.app.facts_of_all(&mut work.tx, ids).await?;
        let journals = Journal::of_all(&mut work.tx, &facts, invoices).await?;
        Ok(facts.into_iter().zip(journals).collect())
    }

    pub async fn over(work: &'w mut Work, (facts, journal): (Facts, Journal)) -> Result<Self> {
        let edition = work.app.edition(&mut work.tx, facts.moment.catalog_revision).await?;
        let now = facts.now();
        let entitled_to = Entitled::at(facts.settled_at.unwrap_or(now), &facts, &edition);
        let actor = work.actor.clone();
        let mut ledger = Self {
            work,
            edition,
            now,
            facts,
            journal,
            actor,
            review_due: false,
            charging: None,
            history: Vec::new(),
            entitled_to,
            events: Vec::new(),
        };
        ledger.settle().await?;
        Ok(ledger)
    }

    pub fn settings(&self) -> &Settings {
        &self.edition.catalog.settings
    }

    pub fn emit<T: Serialize>(&mut self, r#type: &'static str, at: Time, before: Option<&T>, after: Option<&T>) {
        self.events.push(NewEvent::new(r#type, &self.actor, at, before, after).of(&self.facts.id));
    }

    /// Does all that time has made due, in order.
    pub async fn settle(&mut self) -> Result<()> {
        let actor = std::mem::replace(&mut self.actor, SYSTEM.into());
        self.take_due_steps().await?;
        while self.review_invoices()? {
            self.take_due_steps().await?;
        }
        self.give_notice();
        self.expire_grants().await?;
        self.actor = actor;
        Ok(())
    }

    /// Writes everything, and gives the facts as they now stand.
    pub async fn close(mut self) -> Result<Closed> {
        let mut sheet = Sheet::default();
        self.enter(&mut sheet).await?;
        sheet.write(self.work).await?;
        Ok(Closed { facts: self.facts, edition: self.edition, charging: self.charging })
    }

    /// Closes onto a sheet that is written with other accounts' entries.
    pub async fn enter(&mut self, sheet: &mut Sheet) -> Result<()> {
        self.settle().await?;
        self.announce_entitlements();
        self.facts.revision += 1;
        self.facts.settled_at = Some(self.now);
        sheet.accounts.push(AccountRow {
            id: self.facts.id.clone(),
            name: self.facts.name.clone(),
            payment_method: self.facts.payment_method.clone(),
            balances: self.facts.balances.clone(),
            subscription_id: self.facts.record.as_ref().map(|record| record.id),
            settled_at: self.now,
            due_at: self.due_at(),
        });
        sheet.subscriptions.extend(self.history.iter().chain(&self.facts.record).map(Row::from));
        sheet.journals.push(std::mem::take(&mut self.journal));
        sheet.events.append(&mut self.events);
        Ok(())
    }

    fn announce_entitlements(&mut self) {
        #[derive(Serialize)]
        struct State<'a> {
            plan: Option<&'a str>,
            /// Only those that differ.
            features: BTreeMap<&'a str, &'a Option<Value>>,
        }
        let (before, after) = (&self.entitled_to, &Entitled::at(self.now, &self.facts, &self.edition));
        if before == after {
            return;
        }
        let keys = self.edition.catalog.features.iter().map(|feature| feature.key.as_str());
        let [before, after] = [(before, after), (after, before)].map(|(it, other)| {
            let values = keys.clone().zip(it.values.iter().zip(&other.values)).filter(|(_, (a, b))| a != b);
            State { plan: it.plan.as_deref(), features: values.map(|(key, (value, _))| (key, value)).collect() }
        });
        let event = NewEvent::new("entitlements.changed", &self.actor, self.now, Some(&before), Some(&after));
        self.events.push(event.of(&self.facts.id));
    }

    fn due_at(&self) -> Option<Time> {
        let overrides = self.facts.overrides.iter().map(|it| it.expires_at);
        let expiries = overrides.chain(self.facts.credits.iter().map(|it| it.expires_at));
        expiries.fold(self.facts.record.as_ref().and_then(|record| record.due_at(self.settings(), self.now)), sooner)
    }
}

pub struct Closed {
    pub facts: Facts,
    pub edition: Arc<Edition>,
    pub charging: Option<Uuid>,
}

#[derive(Serialize)]
struct AccountRow {
    id: String,
    name: Option<String>,
    payment_method: Option<PaymentMethod>,
    balances: BTreeMap<String, Amount>,
    subscription_id: Option<Uuid>,
    settled_at: Time,
    due_at: Option<Time>,
}

/// What closed ledgers leave to be written.
#[derive(Default)]
pub struct Sheet {
    accounts: Vec<AccountRow>,
    subscriptions: Vec<Row>,
    journals: Vec<Journal>,
    events: Vec<NewEvent>,
}

impl Sheet {
    pub async fn write(self, work: &mut Work) -> Result<()> {
        let write = db::query(concat!(
            "WITH saved AS (",
            upsert_subscriptions!("$2"),
            "), logged AS (",
            insert_events!("$3"),
            ") INSERT INTO accounts (id, name, payment_method, balances, subscription_id, settled_at, due_at)
             SELECT id, name, payment_method, balances, subscription_id, settled_at, due_at
             FROM jsonb_populate_recordset(NULL::accounts, $1)
             ON CONFLICT (id) DO UPDATE SET
                revision = accounts.revision + 1, changed_by = excluded.changed_by, failures = 0, retry_at = NULL,
                name = excluded.name, payment_method = excluded.payment_method, balances = excluded.balances,
                subscription_id = excluded.subscription_id, settled_at = excluded.settled_at, due_at = excluded.due_at"
        ));
        write
            .bind(Json(&self.accounts))
            .bind(Json(self.subscriptions))
            .bind(Json(self.events))
            .execute(&mut *work.tx)
            .await?;
        Journal::write_all(work, &self.journals).await?;
        self.accounts.into_iter().for_each(|account| work.signal(Signal::Account(account.id)));
        Ok(())
    }
}
