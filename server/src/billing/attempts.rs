//! Decides when an invoice is charged, and takes in the outcome. The call itself is in `collector`.

use plangate_evaluator::Amount;
use plangate_evaluator::catalog::Collection;
use plangate_evaluator::lifecycle::Subscription;
use uuid::Uuid;

use super::books::money;
use super::collector::Conclusion;
use super::invoice::{Invoice, InvoiceKind, InvoiceStatus};
use super::journal::{Attempt, AttemptStatus};
use crate::accounts::{Ledger, PaymentMethod};
use crate::db;
use crate::http::Result;
use crate::subscriptions::decline_event;

/// How an attempt ended.
#[derive(Clone)]
pub enum Verdict {
    Succeeded,
    Declined(String),
    /// It is certain that nothing was charged, and the attempt is no longer the right one to make.
    Abandoned,
}

impl Ledger<'_> {
    pub(super) fn queue_charge(&mut self, invoice: Uuid, scheduled: bool) -> Result<()> {
        self.journal.queue(Attempt {
            id: Uuid::now_v7(),
            invoice_id: invoice,
            method: self.facts.payment_method.clone(),
            scheduled,
            status: AttemptStatus::Pending,
            error: None,
            reference: None,
        })?;
        (self.charging, self.review_due, self.work.wakes_worker) = (Some(invoice), true, true);
        Ok(())
    }

    /// Brings the subscription's facts in line with its open invoices, and queues the charge that is due. One
    /// invoice is charged at a time, oldest first. False if there was nothing to look at.
    pub fn review_invoices(&mut self) -> Result<bool> {
        let now = self.now;
        let Some(record) = self.facts.record.as_ref().filter(|record| record.state.is_invoiced()) else {
            return Ok(false);
        };
        let retry_due = record.retry_at().is_some_and(|at| at <= now);
        if !(self.review_due || retry_due) {
            return Ok(false);
        }
        let mut state = record.state.clone();
        let open = self.open_invoices();
        state.dunning.charging = open.iter().any(|it| self.journal.is_charging(it.id));
        if state.collection == Collection::Invoice {
            // A date that passed during a pause counts from the resumption.
            state.invoice_due_at = open.iter().map(|it| now.max(it.due_at)).min().filter(|_| !state.canceled());
        } else if !state.dunning.charging {
            let retries = state.dunning.next_attempt_at.take_if(|at| *at <= now).is_some();
            if let Some(oldest) = open.first().filter(|_| retries || state.pays_on_issue()) {
                self.queue_charge(oldest.id, true)?;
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
        let stalled = self.journal.open_of(self.live()?.id).map(|it| it.id).filter(|id| self.journal.is_charging(*id));
        let stalled: Vec<Uuid> = stalled.collect();
        self.charging = stalled.first().copied();
        for invoice in stalled {
            let hasten =
                db::query("UPDATE payment_attempts SET check_at = now() WHERE invoice_id = $1 AND status = 'pending'");
            hasten.bind(invoice).execute(&mut *self.work.tx).await?;
        }
        if state.past_due()
            && !state.dunning.charging
            && let Some(oldest) = self.open_invoices().first()
        {
            self.queue_charge(oldest.id, false)?;
        }
        Ok(())
    }

    /// Takes in an attempt's outcome, unless another server already has.
    pub(super) async fn conclude_attempt(&mut self, conclusion: &Conclusion) -> Result<()> {
        let Conclusion { attempt, invoice, verdict, reference, .. } = conclusion;
        let (status, error) = match verdict {
            Verdict::Succeeded => (AttemptStatus::Succeeded, None),
            Verdict::Declined(code) => (AttemptStatus::Declined, Some(code.clone())),
            Verdict::Abandoned => (AttemptStatus::Abandoned, None),
        };
        let end = |it| Attempt { status, error, reference: reference.clone(), ..it };
        let Some(Attempt { scheduled, method, .. }) = self.journal.conclude(*invoice, *attempt, end)? else {
            return Ok(());
        };
        let invoice = self.journal.invoice(*invoice)?;
        self.review_due = true;
        match verdict {
            Verdict::Succeeded => self.succeeded(&invoice, scheduled).await,
            Verdict::Abandoned if invoice.unwanted => self.void(&invoice),
            Verdict::Abandoned => self.queue_charge(invoice.id, scheduled),
            Verdict::Declined(code) => self.declined(&invoice, code.clone(), scheduled, method.as_ref()).await,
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
            && let Some(oldest) = self.open_invoices().first()
            && !self.journal.is_charging(oldest.id)
        {
            self.queue_charge(oldest.id, scheduled)?;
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
        let failed = Invoice { last_payment_error: Some(code), ..invoice.clone() };
        self.update_invoice("invoice.payment_failed", invoice, &failed)?;
        if invoice.unwanted {
            return self.void(&failed);
        }
        if self.is_let_off(&failed).await? {
            let lost = Invoice { status: InvoiceStatus::Uncollectible, ..failed.clone() };
            self.update_invoice("invoice.uncollectible", &failed, &lost)?;
            return self.deliver(&lost).await;
        }
        let Some(before) = self.dunned_for(invoice) else { return Ok(()) };
        // A method that was saved while this charge was under way gets its try before anything is concluded.
        if !before.paused() && self.facts.payment_method.as_ref().is_some_and(|saved| Some(saved) != method) {
            return self.queue_charge(invoice.id, scheduled);
        }
        let mut next = before.clone();
        next.decline(scheduled, self.settings(), self.now);
        let event = if next.status == before.status { "subscription.retry_failed" } else { decline_event(&next) };
        self.transition(event, self.now, next)
    }

    /// Credit or proration left less than the provider will take. No card could pay that, so it must not cost the
    /// access. Only one change in a period is let off, or a large upgrade could be had in small steps.
    async fn is_let_off(&mut self, declined: &Invoice) -> Result<bool> {
        if !declined.was_too_small() {
            return Ok(false);
        }
        Ok(match declined.kind {
            InvoiceKind::Renewal => {
                self.dunned_for(declined).is_some() && money(&declined.credit_applied)? > Amount::ZERO
            }
            InvoiceKind::Change => {
                let was_let_off =
                    |it: &Invoice| it.kind == InvoiceKind::Change && it.status == InvoiceStatus::Uncollectible;
                !self.last_period(declined.subscription_id).await?.iter().any(was_let_off)
            }
        })
    }
}
