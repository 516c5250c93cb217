//! Issues invoices, and settles what they stand for. All of it runs under the account's lock.

use plangate_evaluator::billing::Bill;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::{Collection, Currency};
use plangate_evaluator::{Amount, Cause};
use sqlx::types::Json;
use uuid::Uuid;

use super::invoice::{Invoice, InvoiceKind, InvoiceLine, InvoiceStatus, invoice_columns};
use crate::accounts::Ledger;
use crate::db;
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
            self.queue_charge(invoice.id, false).await?;
        }
        Ok(open.map(|invoice| invoice.id))
    }

    async fn issue(&mut self, kind: InvoiceKind, bill: &Bill, at: Time) -> Result<Option<Invoice>> {
        let record = self.live()?;
        let (subscription, currency) = (record.id, record.state.terms.currency);
        let due_at = if record.state.collection == Collection::Invoice { self.settings().invoice_due(at) } else { at };
        self.add_to_balance(currency.code(), bill.credit_earned - bill.credit_applied);
        if !bill.is_invoiced() {
            return Ok(None);
        }
        let paid = bill.total == Amount::ZERO;
        let invoice: Invoice = db::rows(concat!(
            "WITH taken AS (UPDATE invoice_numbers SET last = last + 1 RETURNING last)
             INSERT INTO invoices (id, number, account_id, subscription_id, kind, status, currency, total, credit_applied,
                lines, period_start, period_end, due_at, created_at, paid_at)
             SELECT $1, last, $2, $3, $4, $5, $6, $7::numeric, $8::numeric, $9, $10, $11, $12, $13, $14 FROM taken RETURNING ",
            invoice_columns!()
        ))
        .bind(Uuid::now_v7())
        .bind(&self.facts.id)
        .bind(subscription)
        .bind(kind)
        .bind(if paid { InvoiceStatus::Paid } else { InvoiceStatus::Open })
        .bind(currency.code())
        .bind(bill.total.fixed(currency.places))
        .bind(bill.credit_applied.fixed(currency.places))
        .bind(Json(InvoiceLine::all(bill, currency, &self.edition.catalog)))
        .bind(bill.period.start)
        .bind(bill.period.end)
        .bind(due_at)
        .bind(at)
        .bind(paid.then_some(at))
        .fetch_one(&mut *self.work.tx)
        .await?;
        self.emit("invoice.created", at, None, Some(&invoice));
        if paid {
            self.emit("invoice.paid", at, None, Some(&invoice));
        }
        self.review_due = true;
        Ok(Some(invoice))
    }

    pub(super) async fn update_invoice(
        &mut self,
        event: &'static str,
        before: &Invoice,
        after: &Invoice,
    ) -> Result<()> {
        let update = db::query("UPDATE invoices SET status = $2, paid_at = $3, last_payment_error = $4 WHERE id = $1");
        update
            .bind(after.id)
            .bind(after.status)
            .bind(after.paid_at)
            .bind(&after.last_payment_error)
            .execute(&mut *self.work.tx)
            .await?;
        self.emit(event, self.now, Some(before), Some(after));
        self.review_due = true;
        Ok(())
    }

    /// The money for an invoice is in.
    pub(super) async fn receive(&mut self, invoice: &Invoice) -> Result<()> {
        let paid = Invoice { status: InvoiceStatus::Paid, paid_at: Some(self.now), ..invoice.clone() };
        self.update_invoice("invoice.paid", invoice, &paid).await?;
        if invoice.unwanted {
            self.add_to_balance(&invoice.currency, money(&invoice.total)? + money(&invoice.credit_applied)?);
            return Ok(());
        }
        match invoice.kind {
            InvoiceKind::Change => self.complete_change().await,
            InvoiceKind::Renewal => self.recover_if_clear(invoice).await,
        }
    }

    /// Voids a period's invoice, so that the period is free.
    pub(super) async fn forgive(&mut self, invoice: &Invoice) -> Result<()> {
        let superseded = db::scalar(
            "SELECT EXISTS (SELECT FROM invoices WHERE subscription_id = $1 AND kind = 'renewal' AND period_start > $2)",
        );
        let superseded: bool =
            superseded.bind(invoice.subscription_id).bind(invoice.period_start).fetch_one(&mut *self.work.tx).await?;
        let current = self.facts.record.as_ref().is_some_and(|it| it.id == invoice.subscription_id) && !superseded;
        if current && invoice.status == InvoiceStatus::Open {
            self.forfeit_credit(invoice)?;
        }
        self.void(invoice).await?;
        self.recover_if_clear(invoice).await
    }

    /// An open invoice took all the credit there was, so what is there now was earned on time that it was to pay
    /// for. That must not outlive the debt.
    fn forfeit_credit(&mut self, unpaid: &Invoice) -> Result<()> {
        self.add_to_balance(&unpaid.currency, -money(&unpaid.total)?);
        Ok(())
    }

    /// Gives back the credit that the invoice took, and drops the change that waited for it.
    pub(super) async fn void(&mut self, invoice: &Invoice) -> Result<()> {
        self.update_invoice("invoice.voided", invoice, &Invoice { status: InvoiceStatus::Void, ..invoice.clone() })
            .await?;
        self.add_to_balance(&invoice.currency, money(&invoice.credit_applied)?);
        self.facts.record.iter_mut().for_each(|record| drop(record.pending.take_if(|it| it.invoice == invoice.id)));
        Ok(())
    }

    /// Voids an invoice that no longer buys anything. With a charge under way, that waits for the outcome.
    pub async fn withdraw(&mut self, id: Uuid) -> Result<()> {
        if Invoice::is_charging(&mut self.work.tx, id).await? {
            db::query("UPDATE invoices SET unwanted = true WHERE id = $1").bind(id).execute(&mut *self.work.tx).await?;
            return Ok(());
        }
        let invoice = Invoice::by_id(&mut self.work.tx, id).await?;
        self.void(&invoice).await
    }

    pub async fn require_no_charge(&mut self, invoice: Uuid) -> Result<()> {
        if Invoice::is_charging(&mut self.work.tx, invoice).await? {
            let detail = "a charge is under way and its outcome is not known yet; try again later";
            return Err(Problem::conflict("payment_pending", detail).with("invoice_id", invoice));
        }
        Ok(())
    }

    /// The subscription's open invoices for periods, oldest first.
    pub(super) async fn open_invoices(&mut self) -> Result<Vec<Invoice>> {
        let open = db::rows(concat!(
            "SELECT ",
            invoice_columns!(),
            " FROM invoices WHERE subscription_id = $1 AND status = 'open' AND kind = 'renewal' ORDER BY number"
        ));
        Ok(open.bind(self.facts.record.as_ref().map(|record| record.id)).fetch_all(&mut *self.work.tx).await?)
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
        if next == before || self.open_invoices().await?.iter().any(in_arrears) {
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
        )
        .await?;
        if starts_period { self.bill_period(now).await } else { Ok(()) }
    }

    /// The subscription has ended. What it never gave access for is voided, what dunning failed to collect is
    /// written off, and what is simply still owed stays open.
    pub async fn close_books(&mut self, never_started: bool) -> Result<()> {
        let overdue = self.facts.record.as_ref().is_some_and(|it| it.state.end_cause == Some(Cause::PaymentOverdue));
        for invoice in self.open_invoices().await? {
            if never_started {
                self.withdraw(invoice.id).await?;
            } else if overdue {
                let lost = Invoice { status: InvoiceStatus::Uncollectible, ..invoice.clone() };
                self.update_invoice("invoice.uncollectible", &invoice, &lost).await?;
                self.forfeit_credit(&invoice)?;
            }
        }
        Ok(())
    }

    /// Whether the last period's invoice was voided, and no change has paid for another period since.
    pub async fn period_was_waived(&mut self) -> Result<bool> {
        let waived = db::scalar(
            "SELECT status = 'void' AND NOT EXISTS (
                SELECT FROM invoices since WHERE account_id = last.account_id AND number > last.number
                    AND subscription_id = $1 AND status = 'paid' AND period_end <> last.period_end)
             FROM invoices last WHERE subscription_id = $1 AND kind = 'renewal' ORDER BY period_start DESC LIMIT 1",
        );
        Ok(waived.bind(self.live()?.id).fetch_optional(&mut *self.work.tx).await? == Some(true))
    }
}
