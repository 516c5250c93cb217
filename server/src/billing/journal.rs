//! The invoices and payment attempts that a ledger has in hand. They are read and written for many accounts at once.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use super::invoice::{Invoice, InvoiceKind, InvoiceStatus, invoice_columns};
use crate::accounts::{Facts, PaymentMethod};
use crate::db;
use crate::http::{Problem, Result};
use crate::work::Work;

/// It has every open invoice of the account's subscription, oldest first, and whatever else was asked for or changed.
#[derive(Default)]
pub struct Journal {
    entries: Vec<Entry>,
    /// The attempts that were queued or ended, in that order.
    attempts: Vec<Attempt>,
}

#[derive(sqlx::FromRow)]
struct Entry {
    #[sqlx(flatten)]
    invoice: Invoice,
    /// The attempt that is under way.
    pending: Option<Json<Attempt>>,
    #[sqlx(skip)]
    changed: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Attempt {
    pub id: Uuid,
    pub invoice_id: Uuid,
    pub method: Option<PaymentMethod>,
    /// False when the customer or the host asked for it.
    pub scheduled: bool,
    pub status: AttemptStatus,
    pub error: Option<String>,
    pub reference: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum AttemptStatus {
    Pending,
    Succeeded,
    Declined,
    Abandoned,
}

macro_rules! select_entries {
    ($from:literal) => {
        concat!(
            "SELECT ",
            invoice_columns!(),
            ", (SELECT to_json(p) FROM payment_attempts p WHERE invoice_id = i.id AND status = 'pending') AS pending FROM ",
            $from
        )
    };
}

impl Journal {
    /// One for each of the locked accounts, in their order. `also` names more of their invoices to have in hand.
    pub async fn of_all(tx: &mut PgConnection, accounts: &[Facts], also: &[Uuid]) -> Result<Vec<Self>> {
        let records = accounts.iter().filter_map(|it| it.record.as_ref());
        let invoiced: Vec<Uuid> = records.filter(|it| it.state.is_invoiced()).map(|it| it.id).collect();
        let mut journals: HashMap<String, Self> = HashMap::new();
        if !(invoiced.is_empty() && also.is_empty()) {
            let entries = db::rows::<Entry>(select_entries!(
                "(SELECT i.* FROM unnest((SELECT $1::uuid[])) asked,
                    LATERAL (SELECT * FROM invoices WHERE subscription_id = asked AND status = 'open' OFFSET 0) i
                  UNION ALL SELECT i.* FROM unnest((SELECT $2::uuid[])) asked,
                    LATERAL (SELECT * FROM invoices WHERE id = asked OFFSET 0) i) i"
            ));
            for entry in entries.bind(invoiced).bind(also).fetch_all(tx).await? {
                journals.entry(entry.invoice.account_id.clone()).or_default().take_in(entry);
            }
        }
        Ok(accounts.iter().map(|it| journals.remove(&it.id).unwrap_or_default()).collect())
    }

    /// What is in hand already is newer than what is stored.
    fn take_in(&mut self, entry: Entry) {
        if let Err(place) = self.entries.binary_search_by_key(&entry.invoice.number, |it| it.invoice.number) {
            self.entries.insert(place, entry);
        }
    }

    /// The subscription's last invoice for a period, if it has one, and then those for its changes since.
    pub(super) async fn last_period(
        &mut self,
        tx: &mut PgConnection,
        account: &str,
        subscription: Uuid,
    ) -> Result<Vec<Invoice>> {
        let stored = db::rows(select_entries!(
            "invoices i WHERE account_id = $1 AND subscription_id = $2 AND number >= coalesce((
                SELECT number FROM invoices WHERE subscription_id = $2 AND kind = 'renewal' ORDER BY period_start DESC LIMIT 1), 0)"
        ));
        stored.bind(account).bind(subscription).fetch_all(tx).await?.into_iter().for_each(|it| self.take_in(it));
        let mut all: Vec<Invoice> = self.of(subscription).cloned().collect();
        Ok(all.split_off(all.iter().rposition(|it| it.kind == InvoiceKind::Renewal).unwrap_or(0)))
    }

    fn of(&self, subscription: Uuid) -> impl Iterator<Item = &Invoice> {
        self.entries.iter().map(|it| &it.invoice).filter(move |it| it.subscription_id == subscription)
    }

    pub(super) fn open_of(&self, subscription: Uuid) -> impl Iterator<Item = &Invoice> {
        self.of(subscription).filter(|it| it.status == InvoiceStatus::Open)
    }

    fn entry(&mut self, id: Uuid) -> Result<&mut Entry> {
        let entry = self.entries.iter_mut().find(|it| it.invoice.id == id);
        entry.ok_or_else(|| Problem::internal(format!("the invoice {id} is not in hand")))
    }

    pub(super) fn invoice(&mut self, id: Uuid) -> Result<Invoice> {
        Ok(self.entry(id)?.invoice.clone())
    }

    /// Whether a charge for the invoice is under way.
    pub(super) fn is_charging(&self, id: Uuid) -> bool {
        self.entries.iter().any(|it| it.invoice.id == id && it.pending.is_some())
    }

    pub(super) fn add(&mut self, invoice: Invoice) {
        self.take_in(Entry { invoice, pending: None, changed: true });
    }

    pub(super) fn update(&mut self, invoice: Invoice) -> Result<()> {
        let entry = self.entry(invoice.id)?;
        (entry.invoice, entry.changed) = (invoice, true);
        Ok(())
    }

    pub(super) fn queue(&mut self, attempt: Attempt) -> Result<()> {
        self.entry(attempt.invoice_id)?.pending = Some(Json(attempt.clone()));
        self.attempts.push(attempt);
        Ok(())
    }

    /// Ends the attempt as `end` says, and gives it. `None` if it has ended already.
    pub(super) fn conclude(
        &mut self,
        invoice: Uuid,
        id: Uuid,
        end: impl FnOnce(Attempt) -> Attempt,
    ) -> Result<Option<Attempt>> {
        let ended = self.entry(invoice)?.pending.take_if(|it| it.id == id).map(|it| end(it.0));
        self.attempts.extend(ended.clone());
        Ok(ended)
    }

    pub async fn write_all(work: &mut Work, journals: &[Self]) -> Result<()> {
        #[derive(Serialize)]
        struct Row<'a> {
            #[serde(flatten)]
            shown: &'a Invoice,
            unwanted: bool,
        }
        let changed = journals.iter().flat_map(|it| &it.entries).filter(|it| it.changed);
        let invoices: Vec<Row> = changed.map(|it| Row { shown: &it.invoice, unwanted: it.invoice.unwanted }).collect();
        let attempts: Vec<&Attempt> = journals.iter().flat_map(|it| &it.attempts).collect();
        if invoices.is_empty() && attempts.is_empty() {
            return Ok(());
        }
        // Only an attempt that has ended is there already. It is written before the one that takes its place.
        let write = db::query(
            "WITH numbered AS (UPDATE invoice_numbers SET last = $1 WHERE last < $1), billed AS (
                INSERT INTO invoices SELECT * FROM jsonb_populate_recordset(NULL::invoices, $2)
                ON CONFLICT (id) DO UPDATE SET status = excluded.status, paid_at = excluded.paid_at,
                    last_payment_error = excluded.last_payment_error, unwanted = excluded.unwanted
             )
             INSERT INTO payment_attempts AS stored (id, invoice_id, method, scheduled, status, error, reference, check_at)
             SELECT id, invoice_id, method, scheduled, status, error, reference, CASE status WHEN 'pending' THEN now() END
             FROM jsonb_populate_recordset(NULL::payment_attempts, $3)
             ON CONFLICT (id) DO UPDATE SET status = excluded.status, error = excluded.error,
                reference = coalesce(excluded.reference, stored.reference), leased_until = NULL, check_at = NULL",
        );
        write.bind(work.last_invoice).bind(Json(invoices)).bind(Json(attempts)).execute(&mut *work.tx).await?;
        Ok(())
    }
}

impl Work {
    /// The first takes a lock on the series, which lasts until the transaction ends.
    pub(super) async fn next_invoice_number(&mut self) -> Result<i64> {
        let last = match self.last_invoice {
            Some(last) => last,
            None => db::scalar("SELECT last FROM invoice_numbers FOR NO KEY UPDATE").fetch_one(&mut *self.tx).await?,
        };
        Ok(*self.last_invoice.insert(last + 1))
    }
}
