//! The mirror of subscriptions that stay in Stripe Billing.

mod history;
mod object;
mod sync;

pub use sync::{StripeProblem, retry_problems};

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode};
use chrono::{SubsecRound, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::PgConnection;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::{Admin, Read};
use crate::http::{Input, Page, Paging, Problem, Query, Reply, Result, Routes, read_body};
use crate::{db, secret};
use history::{Kind, Sighting};
use object::Object;

const TOLERANCE_SECONDS: i64 = 300;

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(receive_stripe_event))
        .routes(routes!(import_stripe_page))
        .routes(routes!(list_stripe_problems))
}

/// `secrets` may be several, separated by commas, while one is being rolled.
fn check_signature(headers: &HeaderMap, body: &[u8], secrets: &str) -> Result<()> {
    let refuse = |detail| Err(Problem::new(StatusCode::BAD_REQUEST, "invalid_signature", detail));
    let header = headers.get("stripe-signature").and_then(|it| it.to_str().ok()).unwrap_or_default();
    let values = |name: &'static str| header.split(',').filter_map(move |part| part.trim().strip_prefix(name)).take(10);
    let Some((stamp, seconds)) = values("t=").find_map(|stamp| Some((stamp, stamp.parse::<i64>().ok()?))) else {
        return refuse("the Stripe-Signature header is missing or has no time");
    };
    let is_genuine = |signature: Vec<u8>| {
        secrets
            .split(',')
            .map(str::trim)
            .any(|key| !key.is_empty() && secret::verify(key.as_bytes(), &[stamp.as_bytes(), b".", body], &signature))
    };
    if !values("v1=").filter_map(|it| hex::decode(it).ok()).any(is_genuine) {
        return refuse("the signature does not match PLANGATE_STRIPE_WEBHOOK_SECRET");
    }
    if Utc::now().timestamp().abs_diff(seconds) > TOLERANCE_SECONDS.unsigned_abs() {
        return refuse("the signature is more than 5 minutes old");
    }
    Ok(())
}

/// Takes Stripe's events, which Stripe signs. Their order, and repeats of them, make no difference.
#[utoipa::path(post, path = "/v1/stripe/webhook", tag = "stripe", security(()), request_body = Object, responses((status = 200, body = Object)))]
async fn receive_stripe_event(State(app): State<App>, request: Request) -> Result<Reply> {
    let unset = || Problem::conflict("stripe_not_configured", "the server has no PLANGATE_STRIPE_WEBHOOK_SECRET");
    let secrets = app.config.stripe_webhook_secret.as_deref().ok_or_else(unset)?;
    let (parts, body) = request.into_parts();
    let body = read_body(&parts, body, 1 << 20).await?;
    check_signature(&parts.headers, &body, secrets)?;
    let event: Value = serde_json::from_slice(&body).map_err(|error| Problem::invalid("", error))?;

    let data = &event["data"]["object"];
    let kind = match event["type"].as_str().unwrap_or_default() {
        "customer.subscription.created" => Kind::Created,
        "customer.subscription.deleted" => Kind::Deleted,
        "invoice.payment_failed" if object::subscription_of_invoice(data).is_some() => Kind::PaymentFailed,
        other if other.starts_with("customer.subscription.") => Kind::Updated,
        _ => return Ok(Reply::ok(&json!({ "received": true }))),
    };
    let sighting = Sighting {
        source: object::id(&event["id"]).ok_or_else(|| Problem::invalid("id", "is required"))?.into(),
        at: object::time(&event["created"]).ok_or_else(|| Problem::invalid("created", "is required"))?,
        kind,
        object: (kind != Kind::PaymentFailed).then(|| Object::read(data)).transpose()?,
        before: Object::before(data, &event["data"]["previous_attributes"]),
        attempts: data["attempt_count"].as_u64().map_or(0, |count| count.min(1000) as u32),
    };
    let id =
        sighting.object.as_ref().map(|it| it.id.as_str()).or(object::subscription_of_invoice(data)).unwrap_or_default();
    let problem = sync::sync(&app, id, Some(&sighting)).await?;
    if kind == Kind::Deleted {
        // Its successor may have come first, and the customer should not wait for the worker's round.
        retry_problems(&app).await?;
    }
    // A problem is stored, and is no reason for Stripe to send the event again.
    Ok(Reply::ok(&json!({ "received": true, "problem": problem })))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct StripeImportRequest {
    /// The `next_cursor` of the last page.
    cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct StripeImport {
    /// How many subscriptions the page held.
    read: usize,
    problems: Vec<StripeProblem>,
    /// `null` after the last page.
    next_cursor: Option<String>,
}

/// Mirrors one page of the subscriptions in Stripe. It is safe to repeat, and to run while events arrive.
#[utoipa::path(post, path = "/v1/stripe/import", tag = "stripe", request_body = StripeImportRequest, responses((status = 200, body = StripeImport)))]
async fn import_stripe_page(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(body, key): Input<StripeImportRequest>,
) -> Result<Reply> {
    app.answer_repeat(key.as_ref()).await?;
    let mut query = vec![("status", "all"), ("limit", "100")];
    query.extend(body.cursor.as_deref().map(|id| ("starting_after", id)));
    // Taken before the call: the list is at least this new.
    let at = Utc::now().trunc_subsecs(0);
    let page = app.providers.stripe()?.get("subscriptions", &query).await?;
    let unreadable = |why: &dyn std::fmt::Display| {
        Problem::new(StatusCode::BAD_GATEWAY, "provider_error", format!("Stripe's list cannot be read: {why}"))
    };
    let objects = page["data"].as_array().ok_or_else(|| unreadable(&"it has no data"))?;
    let objects: Vec<Object> =
        objects.iter().map(Object::read).collect::<Result<_>>().map_err(|why| unreadable(&why))?;

    let (source, mut problems) = (format!("list_{}", uuid::Uuid::now_v7()), Vec::new());
    for object in &objects {
        let sighting = Sighting {
            source: source.clone(),
            at,
            kind: Kind::Listed,
            object: Some(object.clone()),
            before: None,
            attempts: 0,
        };
        problems.extend(sync::sync(&app, &object.id, Some(&sighting)).await?);
    }
    let next_cursor = objects.last().filter(|_| page["has_more"] == true).map(|last| last.id.clone());
    app.begin(&caller.actor, key)
        .await?
        .reply(Reply::ok(&StripeImport { read: objects.len(), problems, next_cursor }))
        .await
}

pub async fn problems(db: &mut PgConnection, paging: Paging) -> Result<Page<StripeProblem>> {
    let (limit, offset) = paging.window()?;
    let page = db::rows("SELECT * FROM stripe_problems ORDER BY reported_at DESC, stripe_id LIMIT $1 OFFSET $2");
    let entries = page.bind(limit).bind(offset).fetch_all(&mut *db).await?;
    Ok(paging.of(entries, db::scalar("SELECT count(*) FROM stripe_problems").fetch_one(db).await?))
}

/// The Stripe subscriptions that could not be mirrored, and why. Each is tried again when its cause may be gone.
#[utoipa::path(get, path = "/v1/stripe/problems", tag = "stripe", params(Paging), responses((status = 200, body = Page<StripeProblem>)))]
async fn list_stripe_problems(State(app): State<App>, _: Read, Query(paging): Query<Paging>) -> Result<Reply> {
    Ok(Reply::ok(&problems(&mut *app.db.reader().await?, paging).await?))
}
