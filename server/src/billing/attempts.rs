//! Decides when an invoice is charged, and takes in the outcome. The call itself is in `collector`.

use plangate_evaluator::Amount;
use plangate_evaluator::catalog::Collection;
use plangate_evaluator::lifecycle::Subscription;
use sqlx::types::Json;
use uuid::Uuid;

use super::books::money;
use super::invoice::{Invoice, InvoiceKind, InvoiceStatus};
use super::providers::AMOUNT_TOO_SMALL;
use crate::accounts::{Ledger, PaymentMethod};
use crate::db;
use crate::http::Result;
use crate::subscriptions::decline_event;

/// How an attempt ended.
pub enum Verdict {
    Succeeded,
    Declined(String),
    /// It is certain that nothing was charged, and the attempt is no longer the right one to make.
    Abandoned,
}

impl Ledger<'_> {
    pub(super) async fn queue_charge(&mut self, invoice: Uuid, scheduled: bool) -> Result<()> {
        let queue =
            db::query("INSERT INTO payment_attempts (id, invoice_id, method, scheduled) VALUES ($1, $2, $3, $4)");
        let method = self.facts.payment_method.as_ref().map(Json);
        queue.bind(Uuid::now_v7()).bind(invoice).bind(method).bind(scheduled).execute(&mut *self.work.tx).await?;
        (self.charging, self.review_due, self.work.wakes_worker) = (Some(invoice), true, true);
        Ok(())
    }

    /// Brings the subscription's facts in line with its open invoices, and queues the charge that is due. One
    /// invoice is charged at a time, oldest first. False if there was nothing to look at.
    pub async fn review_invoices(&mut self) -> Result<bool> {
        let now = self.now;
        let Some(record) = self.facts.record.as_ref().filter(|record| record.state.is_invoiced()) else {
            return Ok(false);
        };
        let retry_due = record.retry_at().is_some_and(|at| at <= now);
        if !(self.review_due || retry_due) {
            return Ok(false);
        }
        let mut state = record.state.clone();
        let open: Vec<(Uuid, _, bool)> = db::rows(
            "SELECT id, due_at, EXISTS (SELECT FROM payment_attempts WHERE invoice_id = invoices.id AND status = 'pending')
             FROM invoices WHERE subscription_id = $1 AND status = 'open' AND kind = 'renewal' ORDER BY number",
        )
        .bind(record.id)
        .fetch_all(&mut *self.work.tx)
        .await?;

        state.dunning.charging = open.iter().any(|(.., charging)| *charging);
        if state.collection == Collection::Invoice {
            // A date that passed during a pause counts from the resumption.
            state.invoice_due_at = open.iter().map(|(_, due, _)| now.max(*due)).min().filter(|_| !state.canceled());
        } else if !state.dunning.charging {
            let retries = state.dunning.next_attempt_at.take_if(|at| *at <= now).is_some();
            if let Some((invoice, ..)) = open.first().filter(|_| retries || state.pays_on_issue()) {
                self.queue_charge(*invoice, true).await?;
                state.dunning.charging = true;
            }
        }
        self.facts.record.iter_mut().for_each(|record| record.state = state.clone());
        self.review_due = false;
        Ok(true)
    }

    /// Saves a payment method, and tries it at once on what is in arrears.
    pub async fn use_payment_method(&mut self, method: Option<PaymentMethod>) -> Result<()> {
        let usable = method.is_some();
        self.facts.payment_method = method;
        self.foresee();
        let Some(state) =
            self.live().ok().map(|it| it.state.clone()).filter(|it| usable && it.collection == Collection::Charge)
        else {
            return Ok(());
        };
        // A charge of unknown outcome is looked up now. If it was never made, the new method takes its place.
        let stalled = db::scalar(
            "UPDATE payment_attempts SET check_at = now() FROM invoices
             WHERE invoices.id = invoice_id AND subscription_id = $1 AND invoices.status = 'open'
                AND payment_attempts.status = 'pending'
             RETURNING invoice_id",
        );
        self.charging = stalled.bind(self.live()?.id).fetch_optional(&mut *self.work.tx).await?;
        if state.past_due()
            && !state.dunning.charging
            && let Some(oldest) = self.open_invoices().await?.first()
        {
            self.queue_charge(oldest.id, false).await?;
        }
        Ok(())
    }

    /// Takes in an attempt's outcome, unless another server already has.
    pub(super) async fn conclude_attempt(
        &mut self,
        attempt: Uuid,
        verdict: Verdict,
        reference: Option<&str>,
    ) -> Result<()> {
        let (status, error) = match &verdict {
            Verdict::Succeeded => ("succeeded", None),
            Verdict::Declined(code) => ("declined", Some(code)),
            Verdict::Abandoned => ("abandoned", None),
        };
        let conclude = db::rows(
            "UPDATE payment_attempts SET status = $2, error = $3, reference = coalesce($4, reference), leased_until = NULL
             WHERE id = $1 AND status = 'pending' RETURNING invoice_id, scheduled, method",
        );
        let concluded =
            conclude.bind(attempt).bind(status).bind(error).bind(reference).fetch_optional(&mut *self.work.tx).await?;
        let Some((invoice, scheduled, method)): Option<(Uuid, bool, Option<Json<PaymentMethod>>)> = concluded else {
            return Ok(());
        };
        let invoice = Invoice::by_id(&mut self.work.tx, invoice).await?;
        self.review_due = true;
        match verdict {
            Verdict::Succeeded => self.succeeded(&invoice, scheduled).await,
            Verdict::Abandoned if invoice.unwanted => self.void(&invoice).await,
            Verdict::Abandoned => self.queue_charge(invoice.id, scheduled).await,
            Verdict::Declined(code) => self.declined(&invoice, code, scheduled, method.as_deref()).await,
        }
    }

    /// The subscription that depends on this invoice's charge, if any does.
    fn dunned_for(&self, invoice: &Invoice) -> Option<Subscription> {
        let duns = invoice.kind == InvoiceKind::Renewal && invoice.status == InvoiceStatus::Open;
        let record = self.live().ok().filter(|it| duns && it.id == invoice.subscription_id)?;
        (record.state.collection == Collection::Charge).then(|| record.state.clone())
    }

    async fn succeeded(&mut self, invoice: &Invoice, scheduled: bool) -> Result<()> {
        self.receive(invoice).await?;
        // The method works, so the rest of the arrears need not wait for a retry, which may never come.
        if self.dunned_for(invoice).is_some_and(|state| state.past_due())
            && let Some(oldest) = self.open_invoices().await?.first()
            && !Invoice::is_charging(&mut self.work.tx, oldest.id).await?
        {
            self.queue_charge(oldest.id, scheduled).await?;
        }
        Ok(())
    }

    async fn declined(
        &mut self,
        invoice: &Invoice,
        code: String,
        scheduled: bool,
        method: Option<&PaymentMethod>,
    ) -> Result<()> {
        let remainder = code == AMOUNT_TOO_SMALL && money(&invoice.credit_applied)? > Amount::ZERO;
        let failed = Invoice { last_payment_error: Some(code), ..invoice.clone() };
        self.update_invoice("invoice.payment_failed", invoice, &failed).await?;
        if invoice.unwanted {
            return self.void(&failed).await;
        }
        let Some(before) = self.dunned_for(invoice) else { return Ok(()) };
        // Credit left less than the provider will take. No card could pay that, so it must not cost the access.
        if remainder {
            let lost = Invoice { status: InvoiceStatus::Uncollectible, ..failed.clone() };
            self.update_invoice("invoice.uncollectible", &failed, &lost).await?;
            return self.recover_if_clear(&lost).await;
        }
        // A method that was saved while this charge was under way gets its try before anything is concluded.
        if !before.paused() && self.facts.payment_method.as_ref().is_some_and(|saved| Some(saved) != method) {
            return self.queue_charge(invoice.id, scheduled).await;
        }
        let mut next = before.clone();
        next.decline(scheduled, self.settings(), self.now);
        let event = if next.status == before.status { "subscription.retry_failed" } else { decline_event(&next) };
        self.transition(event, self.now, next).await
    }
}
