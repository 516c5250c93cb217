//! Outgoing webhooks.

mod destination;
mod endpoints;
mod sender;

pub use endpoints::{Delivery, Endpoint};
pub use sender::{Sender, dispatch, prune};

use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::Admin;
use crate::events;
use crate::http::{EmptyRequest, Input, List, Page, Paging, Query, Reply, Result, Routes, Segment};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_webhooks, create_webhook))
        .routes(routes!(update_webhook, delete_webhook))
        .routes(routes!(rotate_webhook_secret))
        .routes(routes!(list_webhook_deliveries))
        .routes(routes!(replay_webhook))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WebhookRequest {
    url: String,
    /// Such as `entitlements.changed` or `invoice.*`. Default: all.
    event_types: Option<Vec<String>>,
}

#[derive(Serialize, ToSchema)]
struct EndpointWithSecret {
    #[serde(flatten)]
    endpoint: Endpoint,
    /// Verifies the messages. It is not shown again.
    secret: String,
}

/// The webhook endpoints.
#[utoipa::path(get, path = "/v1/webhooks", tag = "webhooks", responses((status = 200, body = List<Endpoint>)))]
async fn list_webhooks(State(app): State<App>, _: Admin) -> Result<Reply> {
    Ok(Reply::ok(&List { entries: Endpoint::all(&mut *app.db.reader().await?).await? }))
}

/// Adds an endpoint. It gets the events from now on.
#[utoipa::path(post, path = "/v1/webhooks", tag = "webhooks", request_body = WebhookRequest, responses((status = 201, body = EndpointWithSecret)))]
async fn create_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(body, key): Input<WebhookRequest>,
) -> Result<Reply> {
    events::place(&app).await?;
    let mut work = app.begin(&caller.actor, key).await?;
    let (endpoint, secret) = Endpoint::create(&mut work, &body.url, &body.event_types.unwrap_or_default()).await?;
    work.reply(Reply::new(StatusCode::CREATED, &EndpointWithSecret { endpoint, secret })).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WebhookSwitchRequest {
    enabled: bool,
}

/// Turns an endpoint off or on. Once on again, it gets what it missed.
#[utoipa::path(put, path = "/v1/webhooks/{id}", tag = "webhooks", request_body = WebhookSwitchRequest, responses((status = 200, body = Endpoint)))]
async fn update_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    id: Segment,
    Input(body, _): Input<WebhookSwitchRequest>,
) -> Result<Reply> {
    let mut work = app.work(&caller.actor).await?;
    let endpoint = Endpoint::enable(&mut work, id.id(), body.enabled).await?;
    work.reply(Reply::ok(&endpoint)).await
}

/// Removes an endpoint, with its delivery log.
#[utoipa::path(delete, path = "/v1/webhooks/{id}", tag = "webhooks", responses((status = 200, body = Endpoint)))]
async fn delete_webhook(State(app): State<App>, Admin(caller): Admin, id: Segment) -> Result<Reply> {
    let mut work = app.work(&caller.actor).await?;
    let endpoint = Endpoint::delete(&mut work, id.id()).await?;
    work.reply(Reply::ok(&endpoint)).await
}

/// Makes a new secret. For 24 hours, messages carry a signature under each.
#[utoipa::path(post, path = "/v1/webhooks/{id}/rotate", tag = "webhooks", request_body = EmptyRequest, responses((status = 200, body = EndpointWithSecret)))]
async fn rotate_webhook_secret(
    State(app): State<App>,
    Admin(caller): Admin,
    id: Segment,
    Input(EmptyRequest {}, key): Input<EmptyRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    let (endpoint, secret) = Endpoint::rotate(&mut work, id.id()).await?;
    work.reply(Reply::ok(&EndpointWithSecret { endpoint, secret })).await
}

/// What was sent to an endpoint in the last 30 days, and what is still to be, newest first.
#[utoipa::path(get, path = "/v1/webhooks/{id}/deliveries", tag = "webhooks", params(Paging), responses((status = 200, body = Page<Delivery>)))]
async fn list_webhook_deliveries(
    State(app): State<App>,
    _: Admin,
    id: Segment,
    Query(paging): Query<Paging>,
) -> Result<Reply> {
    let db = &mut *app.db.reader().await?;
    Ok(Reply::ok(&Endpoint::by_id(db, id.id()).await?.deliveries(db, paging).await?))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ReplayRequest {
    from_event: i64,
    /// Default: `from_event`.
    to_event: Option<i64>,
    /// Only the deliveries that ran out of tries.
    only_failed: Option<bool>,
}

#[derive(Serialize, ToSchema)]
struct Replayed {
    queued: u64,
}

/// Sends a range of events to an endpoint again, or for the first time if they came before it.
#[utoipa::path(post, path = "/v1/webhooks/{id}/replay", tag = "webhooks", request_body = ReplayRequest, responses((status = 200, body = Replayed)))]
async fn replay_webhook(
    State(app): State<App>,
    Admin(caller): Admin,
    id: Segment,
    Input(body, key): Input<ReplayRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    let last = body.to_event.unwrap_or(body.from_event);
    let queued = Endpoint::replay(&mut work, id.id(), body.from_event, last, body.only_failed.unwrap_or(false)).await?;
    work.reply(Reply::ok(&Replayed { queued })).await
}
