//! The routes of the actions that cost nothing to work out.

use axum::extract::State;
use plangate_evaluator::lifecycle::Action;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Subscription;
use crate::accounts::Ledger;
use crate::app::App;
use crate::auth::Backend;
use crate::billing::Subject;
use crate::http::{AccountId, EmptyRequest, Input, Instant, Reply, Result, Routes};

macro_rules! actions {
    ($($(#[doc = $doc:literal])+ $name:ident at $path:literal takes $request:ident, $action:expr;)+) => {
        pub fn routes() -> Routes {
            Routes::new()$(.routes(routes!($name)))+
        }
        $(
            $(#[doc = $doc])+
            #[utoipa::path(post, path = $path, tag = "subscriptions", request_body = $request,
                responses((status = 200, body = Subscription)))]
            async fn $name(State(app): State<App>, Backend(caller): Backend, account: AccountId, Input(body, key): Input<$request>) -> Result<Reply> {
                let action: fn($request) -> Action = $action;
                let mut work = app.begin(&caller.actor, key).await?;
                let mut ledger = Ledger::open(&mut work, &account).await?;
                ledger.act(action(body)).await?;
                let closed = ledger.close().await?;
                super::answer(work, closed, Subject::Action).await
            }
        )+
    };
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CancelRequest {
    /// Default false.
    at_period_end: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TrialRequest {
    #[schema(value_type = String, format = DateTime)]
    trial_end: Instant,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ActivateRequest {
    /// Under `external` collection: when the period that the host was paid for ends.
    #[schema(value_type = Option<String>, format = DateTime)]
    period_end: Option<Instant>,
}

actions! {
    /// Ends the subscription now, or when the time that is paid for is over.
    cancel_subscription at "/v1/accounts/{account}/subscription/cancel" takes CancelRequest,
        |it| Action::Cancel { at_period_end: it.at_period_end.unwrap_or(false) };
    /// Takes back a cancellation at period end or, with none, a scheduled change.
    keep_subscription at "/v1/accounts/{account}/subscription/keep" takes EmptyRequest, |_| Action::Keep;
    /// Stops access and billing.
    pause_subscription at "/v1/accounts/{account}/subscription/pause" takes EmptyRequest, |_| Action::Pause;
    /// Ends a pause, and gives back the paid time that was left.
    resume_subscription at "/v1/accounts/{account}/subscription/resume" takes EmptyRequest, |_| Action::Resume;
    /// Moves the trial's end, and the billing anchor with it.
    set_trial_end at "/v1/accounts/{account}/subscription/trial" takes TrialRequest,
        |it| Action::Trial { end: it.trial_end.0 };
    /// Converts a trial now or, under `external` collection, says that the host was paid.
    activate_subscription at "/v1/accounts/{account}/subscription/activate" takes ActivateRequest,
        |it| Action::Activate { period_end: it.period_end.map(|end| end.0) };
    /// Under `external` collection: says that a payment failed, which starts the grace period.
    mark_past_due at "/v1/accounts/{account}/subscription/past-due" takes EmptyRequest, |_| Action::PastDue;
}
