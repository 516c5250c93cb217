//! What an operator can do to an account. Each goes through the same ledger as the API's route does.

use axum::extract::State;
use axum::response::{IntoResponse, Redirect};
use chrono::{NaiveDate, NaiveTime};
use maud::{Markup, html};
use plangate_evaluator::calendar::{DAY, Time, later};
use plangate_evaluator::catalog::Catalog;
use plangate_evaluator::lifecycle::Action;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::account::{self, Address};
use super::layout::{Notice, Rendered};
use super::parts::{self, day, link};
use super::session::{Operator, Submitted};
use crate::accounts::{Facts, Ledger};
use crate::app::App;
use crate::auth::Scope;
use crate::billing::{self, Invoice};
use crate::http::{AccountId, Instant, Problem, Result, to_raw};
use crate::subscriptions::{ChangeRequest, Record, SubscribeRequest, When};
use crate::usage::OverrideRequest;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Form {
    id: String,
    action: String,
    plan: String,
    quantity: Option<u32>,
    when: When,
    date: String,
    feature: String,
    value: String,
    reason: String,
}

pub fn confirmation(action: &str) -> Option<&'static str> {
    Some(match action {
        "subscribe" => "Subscribed.",
        "change" => "The change is made, or scheduled.",
        "awaiting" => "The change takes effect when its invoice is paid.",
        "cancel" => "The cancellation is made, or scheduled.",
        "keep" => "The subscription stays as it is.",
        "pause" => "Paused.",
        "resume" => "Resumed.",
        "trial" => "The trial's end is moved.",
        "override" => "The override is set.",
        "remove_override" => "The override is removed.",
        _ => return None,
    })
}

pub async fn submit(State(app): State<App>, Submitted(operator, form): Submitted<Form>) -> Rendered {
    match perform(&app, &operator, &form).await {
        Ok(done) => Ok(Redirect::to(&link("/console/account", &[("id", &form.id), ("done", done)])).into_response()),
        Err(problem) => {
            let mut address = Address::default();
            address.id = form.id;
            account::render(&app, &operator, &address, Notice::of(Err(problem))?).await
        }
    }
}

impl Form {
    fn date_at(&self, time: NaiveTime) -> Result<Option<Time>> {
        let date = Some(self.date.as_str()).filter(|date| !date.is_empty()).map(str::parse::<NaiveDate>).transpose();
        let date = date.ok().filter(|date| date.is_none_or(|it| (1970..9000).contains(&chrono::Datelike::year(&it))));
        Ok(date
            .ok_or_else(|| Problem::invalid("date", "must be a date such as 2030-01-31"))?
            .map(|date| date.and_time(time).and_utc()))
    }
}

async fn perform<'a>(app: &App, operator: &Operator, form: &'a Form) -> Result<&'a str> {
    let id = AccountId::new(form.id.clone())?;
    let mut work = operator.work(app, Scope::Backend).await?;
    let mut ledger = Ledger::open(&mut work, &id).await?;
    ledger.charging = None;
    let (plan, quantity) = (form.plan.clone(), form.quantity);
    match form.action.as_str() {
        "subscribe" => ledger.subscribe(&SubscribeRequest { plan, quantity, ..SubscribeRequest::default() }).await?,
        "change" => {
            ledger
                .change(&ChangeRequest {
                    plan: Some(plan),
                    quantity,
                    when: Some(form.when),
                    ..ChangeRequest::default()
                })
                .await?
        }
        "cancel" => ledger.act(Action::Cancel { at_period_end: form.when == When::PeriodEnd }).await?,
        "keep" => ledger.act(Action::Keep).await?,
        "pause" => ledger.act(Action::Pause).await?,
        "resume" => ledger.act(Action::Resume).await?,
        "trial" => {
            // It ends at the same time of day as before.
            let end = form
                .date_at(ledger.live()?.state.period.end.time())?
                .ok_or_else(|| Problem::invalid("date", "is required"))?;
            ledger.act(Action::Trial { end }).await?;
        }
        "override" => {
            // What is not JSON is a word, such as unlimited.
            let value = RawValue::from_string(form.value.trim().into()).unwrap_or_else(|_| to_raw(&form.value.trim()));
            let (expires_at, reason) =
                (form.date_at(NaiveTime::MIN)?.map(Instant), Some(form.reason.clone()).filter(|it| !it.is_empty()));
            ledger.set_override(&form.feature, OverrideRequest { value, expires_at, reason }).await?;
        }
        "remove_override" => drop(ledger.remove_override(&form.feature).await?),
        _ => return Err(Problem::invalid("action", "is not one of the console's")),
    }
    let closed = ledger.close().await?;
    work.commit().await?;
    let mut waits = form.action == "change" && closed.facts.record.is_some_and(|it| it.pending.is_some());
    if let Some(invoice) = closed.charging {
        billing::charge_now(app, invoice).await?;
        let invoice = Invoice::by_id(&mut *app.db.reader().await?, invoice).await?;
        let owed = !invoice.is_settled();
        waits &= owed;
        if let Some(code) = invoice.last_payment_error.filter(|_| owed && (waits || form.action == "subscribe")) {
            return Err(billing::payment_failed(&code, Some(invoice.id)));
        }
    }
    Ok(if waits { "awaiting" } else { &form.action })
}

pub fn feature_choice(catalog: &Catalog, chosen: Option<&str>) -> Markup {
    html! { select name="feature" required { @for (_, it, _) in catalog.matrix_features() { option selected[chosen == Some(&it.key)] { (it.key) } } } }
}

pub fn forms(operator: &Operator, facts: &Facts, record: Option<&Record>, catalog: &Catalog) -> Markup {
    let form = |action: &str, fields: Markup, button: &str| {
        html! {
            form.stack method="post" action="/console/account" {
                (operator.csrf_field())
                input type="hidden" name="id" value=(facts.id);
                input type="hidden" name="action" value=(action);
                (fields)
                button.(if action == "cancel" { "danger" } else { "primary" }) { (button) }
            }
        }
    };
    let drawer = |title: &str, content: Markup| html! { details.drawer { summary { (title) } (content) } };
    let live = record.map(|it| &it.state).filter(|it| !it.canceled());
    let held = live.map(|it| &it.terms);
    let terms = html! {
        label { "Plan" select name="plan" required {
            @for plan in &catalog.plans {
                @let current = held.is_some_and(|terms| terms.plan == plan.code);
                @if plan.active || current { option value=(plan.code) selected[current] { (plan.name) ", " (plan.formatted_price()) } }
            }
        } }
        label { "Quantity" input type="number" name="quantity" min="1" max="1000000" required value=(held.map_or(1, |terms| terms.quantity)); }
    };
    let when = |first: When| {
        html! {
            label { "When" select name="when" {
                option value="now" selected[first == When::Now] { "Now" }
                option value="period_end" selected[first == When::PeriodEnd] { "At the period's end" }
            } }
        }
    };
    let now = facts.now();
    // The evaluator says which actions the status allows.
    let allows = |action: Action| live.is_some_and(|it| it.after(&action, &catalog.settings, now).is_ok());
    html! {
        @match live {
            None => (drawer("Subscribe", form("subscribe", terms, "Subscribe"))),
            Some(_) if record.is_some_and(Record::is_mirror) => p.quiet { "This subscription is mirrored from Stripe. Change, pause or cancel it there." },
            Some(it) => {
                (drawer("Change plan", form("change", html! { (terms) (when(When::Now)) @if it.is_invoiced() { p.quiet { "A change now is prorated and invoiced at once." } } }, "Change the plan")))
                @if allows(Action::Trial { end: it.period.end }) {
                    (drawer("Extend trial", form("trial", html! { label { "New end, in UTC" input type="date" name="date" required value=(later(it.period.end, 7 * DAY).date_naive()); } }, "Move the trial's end")))
                }
                @if allows(Action::Pause) { (drawer("Pause", form("pause", html! { p.quiet { "Access and billing stop. The paid time that is left is kept." } }, "Pause now"))) }
                @if allows(Action::Resume) { (drawer("Resume", form("resume", html! { p.quiet { "The paid time that was left starts again." } }, "Resume now"))) }
                @if it.cancel_at_period_end || it.scheduled.is_some() {
                    (drawer("Keep", form("keep", html! { p.quiet { "Takes back what is scheduled for the period's end." } }, "Keep the subscription")))
                }
                (drawer("Cancel", form("cancel", html! { (when(When::PeriodEnd)) p.quiet { "Nothing is refunded. An ended subscription cannot be resumed." } }, "Cancel the subscription")))
            }
        }
        (drawer("Override a feature", form("override", html! {
            label { "Feature to override" (feature_choice(catalog, None)) }
            label { "Value" input name="value" required placeholder="true, 5000 or unlimited"; }
            label { "Until, in UTC (optional)" input type="date" name="date"; }
            label { "Reason (optional)" input name="reason" maxlength="1000"; }
        }, "Set the override")))
        @for it in &facts.overrides {
            (drawer(&format!("Override of {}", it.feature), form("remove_override", html! {
                input type="hidden" name="feature" value=(it.feature);
                p { (parts::value(&it.value)) @if let Some(expiry) = it.expires_at { ", until " (day(expiry)) } @if let Some(reason) = &it.reason { small { (reason) } } }
            }, "Remove the override")))
        }
    }
}
