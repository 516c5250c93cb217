//! Issues invoices, and settles what they stand for. All of it runs under the account's lock.

use plangate_evaluator::billing::Bill;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::{Collection, Currency};
use plangate_evaluator::{Amount, Cause};
use sqlx::types::Json;
use uuid::Uuid;

use super::invoice::{Invoice, InvoiceKind, InvoiceLine, InvoiceStatus};
use crate::accounts::Ledger;
use crate::http::{Problem, Result};

pub(super) fn money(text: &str) -> Result<Amount> {
    text.parse().map_err(Problem::internal)
}

impl Ledger<'_> {
    pub fn balance(&self, currency: Currency) -> Amount {
        self.facts.balances.get(currency.code()).copied().unwrap_or_default()
    }

    fn add_to_balance(&mut self, currency: &str, amount: Amount) {
        let balance = self.facts.balances.remove(currency).unwrap_or_default() + amount;
        self.facts.balances.extend((balance > Amount::ZERO).then(|| (currency.into(), balance)));
        self.foresee();
    }

    pub fn foresee(&mut self) {
        let Some(currency) = self.facts.record.as_ref().map(|record| record.state.terms.currency) else { return };
        let (balance, has_method) = (self.balance(currency), self.facts.payment_method.is_some());
        self.facts.record.iter_mut().for_each(|record| record.state.foresee(balance, has_method));
    }

    /// Invoices the period that has just begun.
    pub async fn bill_period(&mut self, at: Time) -> Result<()> {
        let state = &self.live()?.state;
        if state.is_invoiced() {
            let bill = state.period_bill(self.balance(state.terms.currency));
            self.issue(InvoiceKind::Renewal, &bill, at).await?;
        }
        Ok(())
    }

    /// Invoices or credits a change. Gives the invoice, if the change must wait for it.
    pub async fn bill_change(&mut self, bill: &Bill) -> Result<Option<Uuid>> {
        let open = self.issue(InvoiceKind::Change, bill, self.now).await?.filter(|it| it.status == InvoiceStatus::Open);
        if let Some(invoice) =
            open.as_ref().filter(|_| self.live().is_ok_and(|it| it.state.collection == Collection::Charge))
        {
            self.queue_charge(invoice.id, false)?;
        }
        Ok(open.map(|invoice| invoice.id))
    }

    async fn issue(&mut self, kind: InvoiceKind, bill: &Bill, at: Time) -> Result<Option<Invoice>> {
        let record = self.live()?;
        let (subscription_id, currency) = (record.id, record.state.terms.currency);
        let due_at = if record.state.collection == Collection::Invoice { self.settings().invoice_due(at) } else { at };
        self.add_to_balance(currency.code(), bill.credit_earned - bill.credit_applied);
        if !bill.is_invoiced() {
            return Ok(None);
        }
        let paid = bill.total == Amount::ZERO;
        let invoice = Invoice {
            id: Uuid::now_v7(),
            number: self.work.next_invoice_number().await?,
            account_id: self.facts.id.clone(),
            subscription_id,
            kind,
            status: if paid { InvoiceStatus::Paid } else { InvoiceStatus::Open },
            currency: currency.code().into(),
            total: bill.total.fixed(currency.places),
            credit_applied: bill.credit_applied.fixed(currency.places),
            lines: Json(InvoiceLine::all(bill, currency, &self.edition.catalog)),
            period_start: bill.period.start,
            period_end: bill.period.end,
            due_at,
            created_at: at,
            paid_at: paid.then_some(at),
            last_payment_error: None,
            unwanted: false,
        };
        self.journal.add(invoice.clone());
        self.emit("invoice.created", at, None, Some(&invoice));
        if paid {
            self.emit("invoice.paid", at, None, Some(&invoice));
        }
        self.review_due = true;
        Ok(Some(invoice))
    }

    pub(super) fn update_invoice(&mut self, event: &'static str, before: &Invoice, after: &Invoice) -> Result<()> {
        self.journal.update(after.clone())?;
        self.emit(event, self.now, Some(before), Some(after));
        self.review_due = true;
        Ok(())
    }

    /// The money for an invoice is in.
    pub(super) async fn receive(&mut self, invoice: &Invoice) -> Result<()> {
        let paid = Invoice { status: InvoiceStatus::Paid, paid_at: Some(self.now), ..invoice.clone() };
        self.update_invoice("invoice.paid", invoice, &paid)?;
        if invoice.unwanted {
            self.add_to_balance(&invoice.currency, money(&invoice.total)? + money(&invoice.credit_applied)?);
            return Ok(());
        }
        self.deliver(invoice).await
    }

    /// Gives what an invoice was for.
    pub(super) async fn deliver(&mut self, invoice: &Invoice) -> Result<()> {
        match invoice.kind {
            InvoiceKind::Change => self.complete_change(invoice.id).await,
            InvoiceKind::Renewal => self.recover_if_clear(invoice).await,
        }
    }

    /// Voids a period's invoice, so that the period is free.
    pub(super) async fn forgive(&mut self, invoice: &Invoice) -> Result<()> {
        let superseded = self.last_period(invoice.subscription_id).await?.first().is_some_and(|it| it.id != invoice.id);
        let current = self.facts.record.as_ref().is_some_and(|it| it.id == invoice.subscription_id) && !superseded;
        if current && invoice.status == InvoiceStatus::Open {
            self.forfeit_credit(invoice)?;
        }
        self.void(invoice)?;
        self.recover_if_clear(invoice).await
    }

    /// An open invoice took all the credit there was, so what is there now was earned on time that it was to pay
    /// for. That must not outlive the debt.
    fn forfeit_credit(&mut self, unpaid: &Invoice) -> Result<()> {
        self.add_to_balance(&unpaid.currency, -money(&unpaid.total)?);
        Ok(())
    }

    /// Gives back the credit that the invoice took, and drops the change that waited for it.
    pub(super) fn void(&mut self, invoice: &Invoice) -> Result<()> {
        self.update_invoice("invoice.voided", invoice, &Invoice { status: InvoiceStatus::Void, ..invoice.clone() })?;
        self.add_to_balance(&invoice.currency, money(&invoice.credit_applied)?);
        self.facts.record.iter_mut().for_each(|record| drop(record.pending.take_if(|it| it.invoice == invoice.id)));
        Ok(())
    }

    /// Voids an invoice that no longer buys anything. With a charge under way, that waits for the outcome.
    pub fn withdraw(&mut self, id: Uuid) -> Result<()> {
        let invoice = self.journal.invoice(id)?;
        if self.journal.is_charging(id) {
            return self.journal.update(Invoice { unwanted: true, ..invoice });
        }
        self.void(&invoice)
    }

    pub fn require_no_charge(&self, invoice: Uuid) -> Result<()> {
        if self.journal.is_charging(invoice) {
            let detail = "a charge is under way and its outcome is not known yet; try again later";
            return Err(Problem::conflict("payment_pending", detail).with("invoice_id", invoice));
        }
        Ok(())
    }

    /// The subscription's open invoices for periods, oldest first.
    pub(super) fn open_invoices(&self) -> Vec<Invoice> {
        let open = self.facts.record.iter().flat_map(|record| self.journal.open_of(record.id));
        open.filter(|it| it.kind == InvoiceKind::Renewal).cloned().collect()
    }

    pub(super) async fn last_period(&mut self, subscription: Uuid) -> Result<Vec<Invoice>> {
        self.journal.last_period(&mut self.work.tx, &self.facts.id, subscription).await
    }

    /// Ends dunning if `settled` was the last invoice in arrears.
    pub(super) async fn recover_if_clear(&mut self, settled: &Invoice) -> Result<()> {
        let Some(before) = self.live().ok().filter(|it| it.id == settled.subscription_id).map(|it| it.state.clone())
        else {
            return Ok(());
        };
        let now = self.now;
        let mut next = before.clone();
        next.recover(self.settings(), now);
        let in_arrears = |it: &Invoice| {
            if before.collection == Collection::Charge { it.last_payment_error.is_some() } else { it.due_at <= now }
        };
        if next == before || self.open_invoices().iter().any(in_arrears) {
            return Ok(());
        }
        // The date of the invoice just settled must not make it overdue again before the review.
        next.invoice_due_at = None;
        // A first payment that came late pays for the period that starts now.
        let starts_period = next.period != before.period && !before.incomplete();
        self.transition(
            if before.incomplete() { "subscription.activated" } else { "subscription.recovered" },
            now,
            next,
        )?;
        if starts_period { self.bill_period(now).await } else { Ok(()) }
    }

    /// The subscription has ended. What it never gave access for is voided, what dunning failed to collect is
    /// written off, and what is simply still owed stays open.
    pub fn close_books(&mut self, never_started: bool) -> Result<()> {
        let overdue = self.facts.record.as_ref().is_some_and(|it| it.state.end_cause == Some(Cause::PaymentOverdue));
        for invoice in self.open_invoices() {
            if never_started {
                self.withdraw(invoice.id)?;
            } else if overdue {
                let lost = Invoice { status: InvoiceStatus::Uncollectible, ..invoice.clone() };
                self.update_invoice("invoice.uncollectible", &invoice, &lost)?;
                self.forfeit_credit(&invoice)?;
            }
        }
        Ok(())
    }

    /// Whether the last period's invoice was voided, and no change has paid for another period since.
    pub async fn period_was_waived(&mut self) -> Result<bool> {
        let invoices = self.last_period(self.live()?.id).await?;
        Ok(invoices.split_first().is_some_and(|(last, since)| {
            let paid_another = |it: &Invoice| it.status == InvoiceStatus::Paid && it.period_end != last.period_end;
            last.kind == InvoiceKind::Renewal && last.status == InvoiceStatus::Void && !since.iter().any(paid_another)
        }))
    }
}
