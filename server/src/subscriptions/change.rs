//! Changes of plan, quantity, price and add-ons, and their preview.

use std::collections::BTreeMap;

use axum::extract::State;
use plangate_evaluator::billing::Bill;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::lifecycle::{self, Action};
use plangate_evaluator::{AccountView, Amount, Quota};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;

use super::terms::{Wish, find_plan, moved_to, plan_on_sale};
use super::{PendingChange, Subscription};
use crate::accounts::Ledger;
use crate::app::App;
use crate::auth::Backend;
use crate::billing::{InvoiceLine, Subject};
use crate::http::{AccountId, Input, Reply, Result, Routes};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(change_subscription)).routes(routes!(preview_change))
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum When {
    #[default]
    Now,
    PeriodEnd,
}

/// What is left out stays as it is.
#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChangeRequest {
    pub plan: Option<String>,
    #[schema(minimum = 1, maximum = 1_000_000)]
    pub quantity: Option<u32>,
    /// A negotiated price for one unit and one period.
    #[schema(value_type = Option<String>)]
    pub price: Option<Box<RawValue>>,
    /// Quantities by add-on code. 0 removes one.
    pub addons: Option<BTreeMap<String, u32>>,
    /// Default `now`.
    pub when: Option<When>,
    /// On the same plan, take today's price and version in place of those that were sold.
    pub reprice: Option<bool>,
}

struct Quote {
    next: lifecycle::Subscription,
    /// For a change now.
    bill: Option<Bill>,
}

impl Ledger<'_> {
    async fn quote(&mut self, request: &ChangeRequest) -> Result<Quote> {
        let edition = self.edition.clone();
        let catalog = &edition.catalog;
        let named = request.plan.as_deref().map(|code| find_plan(catalog, code)).transpose()?;
        let current = self.live()?.state.clone();
        let when = request.when.unwrap_or_default();
        let wish =
            Wish { quantity: request.quantity, price: request.price.as_deref(), addons: request.addons.as_ref() };

        // A request that names no plan adds to a scheduled change. One that names a plan replaces it.
        let scheduled = current.scheduled.as_ref().filter(|_| named.is_none());
        let base = scheduled.filter(|_| when == When::PeriodEnd).unwrap_or(&current.terms);
        let code = named.map_or(&base.plan, |plan| &plan.code);
        let moves = *code != base.plan || request.reprice == Some(true);
        let terms = if moves { moved_to(plan_on_sale(catalog, code)?, base, catalog) } else { base.clone() };
        let terms = wish.applied_to(terms, current.collection, catalog)?;

        if when == When::PeriodEnd {
            let next = current.after(&Action::Schedule(terms), &catalog.settings, self.now)?;
            if !next.trialing(self.now) && next.scheduled.is_some() {
                self.require_payment_method(&next)?;
            }
            return Ok(Quote { next, bill: None });
        }
        let mut next = current.after(&Action::Change(terms), &catalog.settings, self.now)?;
        next.scheduled = scheduled.map(|it| {
            // The scheduled terms must not undo the change. A price goes only to the plan that it was agreed for.
            let same = it.plan == current.terms.plan && it.interval == current.terms.interval;
            let lifecycle::Terms { version, price, interval, .. } = next.terms;
            let it =
                if same && moves { lifecycle::Terms { version, price, interval, ..it.clone() } } else { it.clone() };
            Wish { price: wish.price.filter(|_| same), ..wish }.applied_where_it_fits(it, current.collection, catalog)
        });
        let waived = current.is_invoiced() && self.period_was_waived().await?;
        let bill = current.change_bill(&next, self.balance(current.terms.currency), waived, self.now);
        Ok(Quote { next, bill: Some(bill) })
    }

    pub async fn change(&mut self, request: &ChangeRequest) -> Result<()> {
        // The change that waits is replaced, and the credit that its invoice took comes back first. A refusal
        // further on undoes this with the transaction.
        if let Some(pending) = self.facts.record.as_mut().and_then(|record| record.pending.take()) {
            self.require_no_charge(pending.invoice)?;
            self.withdraw(pending.invoice)?;
        }
        let Quote { next, bill } = self.quote(request).await?;
        let Some(bill) = bill else { return self.amend("subscription.change_scheduled", next).await };
        if next.is_invoiced()
            && let Some(invoice) = self.bill_change(&bill).await?
        {
            let before = self.facts.record.clone();
            let (terms, scheduled) = ((&next.terms).into(), next.scheduled.as_ref().map(Into::into));
            let pending = PendingChange { invoice, at: self.now, terms, scheduled };
            self.facts.record.iter_mut().for_each(|record| record.pending = Some(pending.clone()));
            self.announce("subscription.change_pending", self.now, before.as_ref());
            return Ok(());
        }
        self.amend("subscription.changed", next).await
    }

    /// Makes the change that waited for this invoice.
    pub async fn complete_change(&mut self, invoice: Uuid) -> Result<()> {
        let Some(record) = self.facts.record.as_mut() else { return Ok(()) };
        let Some(pending) = record.pending.take_if(|it| it.invoice == invoice) else { return Ok(()) };
        let mut next = record.state.clone();
        next.change_once_paid(pending.terms.into(), pending.at, self.now);
        next.scheduled = pending.scheduled.map(Into::into);
        self.amend("subscription.changed", next).await
    }
}

/// Changes a subscription in place. If the change costs money, the old terms stay until it is paid.
#[utoipa::path(post, path = "/v1/accounts/{account}/subscription/change", tag = "subscriptions", request_body = ChangeRequest, responses(
    (status = 200, body = Subscription),
    (status = 202, body = Subscription, description = "The change is pending until the charge's outcome is known")))]
async fn change_subscription(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, key): Input<ChangeRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    ledger.charging = None;
    ledger.change(&body).await?;
    let closed = ledger.close().await?;
    super::answer(work, closed, Subject::Change).await
}

#[derive(Serialize, ToSchema)]
struct Preview {
    #[schema(value_type = String, format = DateTime)]
    effective_at: Time,
    currency: String,
    /// What is due now. Under `external` collection, what the host would collect.
    total: String,
    /// What goes to the credit balance.
    credit_earned: String,
    lines: Vec<InvoiceLine>,
    /// The price of a whole period afterwards, or `custom`.
    period_total: String,
    /// The limits that the account would be over. Its usage is kept.
    exceeded_limits: Vec<ExceededLimit>,
}

#[derive(Serialize, ToSchema)]
struct ExceededLimit {
    feature: String,
    #[schema(value_type = f64)]
    used: Amount,
    #[schema(value_type = f64)]
    limit: Amount,
}

/// What a change would cost and which limits it would exceed. Nothing is changed.
#[utoipa::path(post, path = "/v1/accounts/{account}/subscription/preview", tag = "subscriptions", request_body = ChangeRequest,
    responses((status = 200, body = Preview)))]
async fn preview_change(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, key): Input<ChangeRequest>,
) -> Result<Reply> {
    // The same path as the change itself, in a transaction that is thrown away.
    let mut work = app.begin(&caller.actor, key.clone()).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    if let Some(pending) = ledger.facts.record.as_mut().and_then(|record| record.pending.take()) {
        ledger.withdraw(pending.invoice)?;
    }
    let Quote { next, bill } = ledger.quote(&body).await?;
    let preview = preview(&ledger, &next, bill.as_ref());
    work.rollback().await?;
    app.begin(&caller.actor, key).await?.reply(Reply::ok(&preview)).await
}

fn preview(ledger: &Ledger, next: &lifecycle::Subscription, bill: Option<&Bill>) -> Preview {
    let terms = next.scheduled.as_ref().filter(|_| bill.is_none()).unwrap_or(&next.terms);
    let money = |amount: Option<Amount>| amount.unwrap_or_default().fixed(terms.currency.places);

    // The new terms over the present windows, as usage is carried. At the period's end, only what has not reset counts.
    let effective_at = if bill.is_some() { ledger.now } else { next.period.end };
    let mut account = ledger.facts.account();
    if let Some(it) = &mut account.subscription {
        it.terms = lifecycle::Terms { interval: it.terms.interval, ..terms.clone() };
    }
    let view = AccountView::new(&ledger.edition.catalog, &account, ledger.now, None);
    let exceeded = |window: &crate::usage::UsageWindow| {
        let feature = ledger.edition.catalog.feature(&window.feature)?;
        let counts = view.window(feature, ledger.now).start == window.window_start && effective_at < window.window_end;
        let limit = match view.limit(&feature.key) {
            Ok(Quota::Limited(limit)) => limit,
            Ok(Quota::Unlimited) => return None,
            Err(_) => Amount::ZERO,
        };
        (counts && window.used > limit).then(|| ExceededLimit {
            feature: feature.key.clone(),
            used: window.used,
            limit,
        })
    };
    Preview {
        effective_at,
        currency: terms.currency.code().into(),
        total: money(bill.map(|bill| bill.total)),
        credit_earned: money(bill.map(|bill| bill.credit_earned)),
        lines: bill.map_or_else(Vec::new, |bill| InvoiceLine::all(bill, terms.currency, &ledger.edition.catalog)),
        period_total: terms.currency.price(terms.total()),
        exceeded_limits: ledger.facts.windows.iter().filter_map(exceeded).collect(),
    }
}
