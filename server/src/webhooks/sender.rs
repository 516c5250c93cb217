//! Queues deliveries from the event log, and sends them in the Standard Webhooks format.

use std::collections::HashSet;
use std::sync::Mutex;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chrono::{SubsecRound, Utc};
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use plangate_evaluator::calendar::Time;
use serde::Serialize;
use sqlx::types::Json;
use uuid::Uuid;

use super::destination::{self, PublicOnly};
use super::endpoints::{Attempt, SECRET_PREFIX, matches_types};
use crate::accounts::SYSTEM;
use crate::app::{App, Config};
use crate::events::{self, Event};
use crate::http::{Result, count, to_raw};
use crate::{db, secret};

const TIMEOUT: Duration = Duration::from_secs(15);
/// Per endpoint and server. Each endpoint has its own, so a slow one delays no other.
const AT_ONCE: usize = 8;
/// The wait after each failed try, in seconds: about three days in all.
const BACKOFF: [u32; 11] = [1, 5, 30, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];
const QUEUE_AT_ONCE: i64 = 5000;
const KEEP_DAYS: i32 = 30;

pub struct Sender {
    client: reqwest::Client,
    /// The endpoints that a task of this server is sending to.
    busy: Mutex<HashSet<Uuid>>,
}

impl Sender {
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        // A proxy would resolve the name itself, out of the rule's sight.
        let builder = crate::http::client().timeout(TIMEOUT).no_proxy();
        let builder = if config.allow_private_webhooks { builder } else { builder.dns_resolver(PublicOnly) };
        Ok(Self { client: builder.build()?, busy: Mutex::default() })
    }
}

/// One round: queues what is new in the log, and starts sending to each endpoint that has something due.
pub async fn dispatch(app: &App) -> Result<bool> {
    let endpoints: Vec<Uuid> =
        db::scalar("SELECT id FROM webhook_endpoints WHERE enabled").fetch_all(&mut *app.db.reader().await?).await?;
    if endpoints.is_empty() {
        return Ok(false);
    }
    events::place(app).await?;
    // The deliveries and the endpoint's new place in the log commit together, so a crash loses none.
    let queue = db::query(concat!(
        "WITH behind AS (
            SELECT id, event_types, position AS after, least(position + $1, newest) AS through
            FROM webhook_endpoints, (SELECT max(position) AS newest FROM events) log
            WHERE enabled AND position < newest FOR NO KEY UPDATE OF webhook_endpoints SKIP LOCKED
         ), queued AS (
            INSERT INTO webhook_deliveries (endpoint_id, event_id)
            SELECT behind.id, it.position FROM behind,
                LATERAL (SELECT position, type FROM events WHERE position > behind.after AND position <= through OFFSET 0) it
            WHERE ",
        matches_types!(),
        " ON CONFLICT DO NOTHING
         )
         UPDATE webhook_endpoints SET position = through FROM behind WHERE webhook_endpoints.id = behind.id"
    ));
    let advanced = app.db.execute(queue.bind(QUEUE_AT_ONCE)).await?;
    for endpoint in endpoints.into_iter().filter(|id| app.webhooks.busy.lock().unwrap().insert(*id)) {
        let task = app.clone();
        app.tasks.spawn(async move {
            // A failure is logged where it arises, and the next round starts again.
            let _ = task.stopping.run_until_cancelled(serve(&task, endpoint)).await;
            task.webhooks.busy.lock().unwrap().remove(&endpoint);
        });
    }
    Ok(advanced > 0 && app.pause(Duration::from_millis(50)).await)
}

pub async fn prune(app: &App) -> Result<bool> {
    let old = db::query(
        "DELETE FROM webhook_deliveries WHERE ctid = ANY (ARRAY (
            SELECT ctid FROM webhook_deliveries WHERE created_at < now() - make_interval(days => $1) AND status <> 'pending'
            LIMIT 5000 FOR UPDATE SKIP LOCKED))",
    );
    Ok(app.db.execute(old.bind(KEEP_DAYS)).await? > 0)
}

#[derive(sqlx::FromRow)]
struct Due {
    message_id: Uuid,
    attempts: i32,
    url: String,
    secrets: Vec<String>,
    #[sqlx(flatten)]
    event: Event,
}

async fn serve(app: &App, endpoint: Uuid) -> Result<()> {
    let mut running = FuturesUnordered::new();
    loop {
        if running.len() <= AT_ONCE / 2 {
            for due in claim(app, endpoint, AT_ONCE - running.len()).await? {
                let task = app.clone();
                running.push(app.tasks.spawn(async move { deliver(&task, endpoint, due).await }));
            }
        }
        if matches!(tokio::time::timeout(Duration::from_millis(500), running.next()).await, Ok(None)) {
            return Ok(());
        }
    }
}

async fn claim(app: &App, endpoint: Uuid, most: usize) -> Result<Vec<Due>> {
    let claim = db::rows(
        "WITH leased AS (
            UPDATE webhook_deliveries SET next_attempt_at = now() + make_interval(secs => $3)
            WHERE endpoint_id = $1 AND event_id = ANY (ARRAY (
                SELECT event_id FROM webhook_deliveries
                WHERE endpoint_id = $1 AND status = 'pending' AND next_attempt_at <= now()
                    AND (SELECT enabled FROM webhook_endpoints WHERE id = $1)
                ORDER BY next_attempt_at, event_id LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED))
            RETURNING event_id, message_id, attempts
         )
         SELECT message_id, attempts, url, event.*,
            array_remove(ARRAY[secret, CASE WHEN old_secret_until > now() THEN old_secret END], NULL) AS secrets
         FROM leased, LATERAL (SELECT * FROM events WHERE position = event_id LIMIT 1) event, webhook_endpoints e
         WHERE e.id = $1 ORDER BY event_id",
    );
    let mut tx = app.db.begin().await?;
    let due = claim.bind(endpoint).bind(most as i64).bind(TIMEOUT.as_secs_f64() + 2.0).fetch_all(&mut *tx).await?;
    tx.commit().await?;
    Ok(due)
}

async fn deliver(app: &App, endpoint: Uuid, due: Due) -> Result<()> {
    let at = Utc::now().trunc_subsecs(3);
    let answer = post(app, &due, at).await;
    let attempt = Attempt { at, status: answer.as_ref().ok().copied(), error: answer.err() };
    let wait = BACKOFF
        .get(due.attempts.unsigned_abs() as usize)
        .map(|seconds| f64::from(*seconds) * (1.0 + f64::from(secret::random()[0]) / 2550.0));
    let (status, wait) = match (attempt.status, wait) {
        (Some(200..300), _) => ("delivered", None),
        (_, None) => ("failed", None),
        (_, wait) => ("pending", wait),
    };
    count(&app.metrics.deliveries, status);
    let mut work = app.work(SYSTEM).await?;
    let record = db::query(
        "UPDATE webhook_deliveries SET status = $3, attempts = attempts + 1, next_attempt_at = now() + make_interval(secs => $4),
            log = jsonb_path_query_array(log || $5, '$[last - 19 to last]')
         WHERE endpoint_id = $1 AND event_id = $2",
    );
    record
        .bind(endpoint)
        .bind(due.event.id)
        .bind(status)
        .bind(wait)
        .bind(Json([&attempt]))
        .execute(&mut *work.tx)
        .await?;
    if attempt.status == Some(410) {
        super::Endpoint::enable(&mut work, endpoint, false).await?;
    }
    work.commit().await
}

/// The receiver's status, or why there is none. Its body is never read.
async fn post(app: &App, due: &Due, at: Time) -> Result<u16, String> {
    #[derive(Serialize)]
    struct Message<'a> {
        r#type: &'a str,
        timestamp: Time,
        data: &'a Event,
    }
    let url = destination::check(&due.url, app.config.allow_private_webhooks)?;
    let body = to_raw(&Message { r#type: &due.event.r#type, timestamp: due.event.occurred_at, data: &due.event })
        .get()
        .to_string();
    let (id, stamp) = (format!("msg_{}", due.message_id.simple()), at.timestamp().to_string());
    let signature = |secret: &String| {
        let key = STANDARD.decode(secret.trim_start_matches(SECRET_PREFIX)).unwrap_or_default();
        format!(
            "v1,{}",
            STANDARD.encode(secret::sign(&key, &[id.as_bytes(), b".", stamp.as_bytes(), b".", body.as_bytes()]))
        )
    };
    let signatures = due.secrets.iter().map(signature).collect::<Vec<_>>().join(" ");
    let request = app.webhooks.client.post(url).header("content-type", "application/json");
    let request =
        request.header("webhook-id", &id).header("webhook-timestamp", &stamp).header("webhook-signature", signatures);
    match request.body(body).send().await {
        Ok(response) => Ok(response.status().as_u16()),
        Err(error) => Err(anyhow::Error::from(error.without_url()).root_cause().to_string().replace('\0', "")),
    }
}
