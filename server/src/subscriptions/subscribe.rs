//! Starts a subscription, and reads the current one.

use std::collections::BTreeMap;

use axum::extract::State;
use plangate_evaluator::calendar::{DAY, later};
use plangate_evaluator::catalog::Collection;
use plangate_evaluator::lifecycle::{self, Terms};
use serde::Deserialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::terms::{Wish, plan_on_sale};
use super::{Record, Subscription, no_subscription};
use crate::accounts::Ledger;
use crate::app::App;
use crate::auth::{Backend, Read};
use crate::billing::Subject;
use crate::catalog::Plan;
use crate::http::{AccountId, Input, Problem, Reply, Result, Routes, check_range, schema};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_subscription, subscribe)).routes(routes!(get_current_plan))
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SubscribeRequest {
    pub plan: String,
    /// Default 1.
    #[schema(minimum = 1, maximum = 1_000_000)]
    pub quantity: Option<u32>,
    /// A negotiated price for one unit and one period, in place of the plan's.
    #[schema(value_type = Option<String>)]
    pub price: Option<Box<RawValue>>,
    /// Default: the catalog's.
    #[schema(value_type = Option<schema::Collection>)]
    pub collection: Option<Collection>,
    /// In place of the plan's. 0 skips the trial.
    #[schema(maximum = 730)]
    pub trial_days: Option<u32>,
    /// Quantities by add-on code.
    pub addons: Option<BTreeMap<String, u32>>,
}

impl Ledger<'_> {
    pub async fn subscribe(&mut self, request: &SubscribeRequest) -> Result<()> {
        let catalog = &self.edition.catalog;
        let plan = plan_on_sale(catalog, &request.plan)?;
        let collection = request.collection.unwrap_or(catalog.settings.collection);
        if collection == Collection::Mirror {
            return Err(Problem::invalid(
                "collection",
                "must be external, charge or invoice; Stripe starts the mirrored ones",
            ));
        }
        let wish =
            Wish { quantity: request.quantity, price: request.price.as_deref(), addons: request.addons.as_ref() };
        let terms = wish.applied_to(Terms::of(plan, 1), collection, catalog)?;
        let trial_days = check_range("trial_days", request.trial_days.unwrap_or(plan.trial_days), 0, 730)?;
        if let Ok(live) = self.live() {
            let detail =
                format!("the account has a subscription to {:?} that is {}", live.state.terms.plan, live.state.status);
            return Err(Problem::conflict("active_subscription_exists", detail).with("subscription_id", live.id));
        }

        if trial_days > 0 {
            let state = lifecycle::Subscription::trial(
                terms,
                collection,
                self.now,
                later(self.now, i64::from(trial_days) * DAY),
            );
            self.begin_subscription(Record::new(&self.facts.id, state, self.now));
            return Ok(());
        }
        let mut state = lifecycle::Subscription::new(terms, collection, self.now);
        self.require_payment_method(&state)?;
        if collection == Collection::Charge
            && state.period_bill(self.balance(state.terms.currency)).total.millionths() > 0
        {
            state.await_first_payment();
        }
        self.begin_subscription(Record::new(&self.facts.id, state, self.now));
        self.bill_period(self.now).await
    }
}

/// Subscribes an account. Under `charge` with no trial, the first payment is taken before access is given.
#[utoipa::path(post, path = "/v1/accounts/{account}/subscription", tag = "subscriptions", request_body = SubscribeRequest, responses(
    (status = 201, body = Subscription),
    (status = 202, body = Subscription, description = "It is `incomplete` until the charge's outcome is known")))]
async fn subscribe(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, key): Input<SubscribeRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    ledger.subscribe(&body).await?;
    let closed = ledger.close().await?;
    super::answer(work, closed, Subject::NewSubscription).await
}

/// The subscription that has not ended.
#[utoipa::path(get, path = "/v1/accounts/{account}/subscription", tag = "subscriptions", responses((status = 200, body = Subscription)))]
async fn get_subscription(State(app): State<App>, _: Read, account: AccountId) -> Result<Reply> {
    let (facts, edition) = app.facts(&account).await?;
    let record = facts.projected(&edition).filter(|record| !record.state.canceled()).ok_or_else(no_subscription)?;
    Ok(Reply::ok(&Subscription::new(&record, &edition.catalog, facts.now())))
}

/// The plan that applies: the subscription's, or else the default plan.
#[utoipa::path(get, path = "/v1/accounts/{account}/plan", tag = "subscriptions", responses((status = 200, body = Plan)))]
async fn get_current_plan(State(app): State<App>, _: Read, account: AccountId) -> Result<Reply> {
    let (facts, edition) = app.facts(&account).await?;
    let plan = facts.judge(&edition, |view| edition.catalog.plan(view.plan()?));
    let plan = plan.ok_or_else(|| Problem::not_found("no_active_subscription", "no plan applies to the account"))?;
    Ok(Reply::ok(&Plan::new(plan, &edition.catalog, facts.now())))
}
