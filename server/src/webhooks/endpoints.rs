//! Webhook endpoints, and the log of what was sent to them.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use plangate_evaluator::calendar::Time;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use sqlx::types::Json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::destination;
use crate::http::{Page, Paging, Problem, Result};
use crate::work::Work;
use crate::{db, events, secret};

pub const SECRET_PREFIX: &str = "whsec_";
const MAX_ENDPOINTS: usize = 50;
const MAX_REPLAY: i64 = 100_000;

/// A condition: an event's `type` is among an endpoint's `event_types`, where `invoice.*` stands for all of a kind.
macro_rules! matches_types {
    () => {
        "(event_types = '{}' OR type = ANY (event_types) OR split_part(type, '.', 1) || '.*' = ANY (event_types))"
    };
}
pub(crate) use matches_types;

#[derive(Clone, Serialize, ToSchema, sqlx::FromRow)]
pub struct Endpoint {
    pub id: Uuid,
    pub url: String,
    /// Empty is all of them.
    pub event_types: Vec<String>,
    pub enabled: bool,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Time,
}

#[derive(Serialize, ToSchema, sqlx::FromRow)]
pub struct Delivery {
    pub event_id: i64,
    pub event_type: String,
    /// `pending`, `delivered` or `failed`.
    pub status: String,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub next_attempt_at: Option<Time>,
    /// The last 20 tries, oldest first.
    #[schema(value_type = Vec<Attempt>)]
    pub log: Json<Vec<Attempt>>,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Attempt {
    #[schema(value_type = String, format = DateTime)]
    pub at: Time,
    /// The receiver's HTTP status.
    pub status: Option<u16>,
    /// Why there was none.
    pub error: Option<String>,
}

fn new_secret() -> String {
    format!("{SECRET_PREFIX}{}", STANDARD.encode(secret::random()))
}

/// The audit log is open to every key and goes to every endpoint, and a URL often holds a secret. So it gets the host alone.
async fn audit(work: &mut Work, event: &'static str, endpoint: &Endpoint) -> Result<()> {
    let now = work.app.moment(&mut work.tx).await?.now;
    let url = reqwest::Url::parse(&endpoint.url).map(|url| url.origin().ascii_serialization()).unwrap_or_default();
    events::record(work, event, now, None, Some(&Endpoint { url, ..endpoint.clone() })).await
}

impl Endpoint {
    pub async fn all(db: &mut PgConnection) -> Result<Vec<Self>> {
        Ok(db::rows("SELECT * FROM webhook_endpoints ORDER BY id").fetch_all(db).await?)
    }

    pub async fn by_id(db: &mut PgConnection, id: Uuid) -> Result<Self> {
        let endpoint = db::rows("SELECT * FROM webhook_endpoints WHERE id = $1").bind(id).fetch_optional(db).await?;
        endpoint.ok_or_else(|| Problem::not_found("webhook_not_found", "no webhook endpoint has this id"))
    }

    /// The endpoint and its secret. It gets the events after those that `events::place` has placed.
    pub async fn create(work: &mut Work, url: &str, event_types: &[String]) -> Result<(Self, String)> {
        let url = destination::check(url.trim(), work.app.config.allow_private_webhooks)
            .map_err(|why| Problem::invalid("url", why))?;
        let is_name = |name: &str| {
            (1..=40).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
        };
        let is_type = |text: &String| {
            text.split_once('.').is_some_and(|(kind, name)| is_name(kind) && (name == "*" || is_name(name)))
        };
        if event_types.len() > 100 || !event_types.iter().all(is_type) {
            return Err(Problem::invalid(
                "event_types",
                "must be at most 100 types such as entitlements.changed or invoice.*",
            ));
        }
        if Self::all(&mut work.tx).await?.len() >= MAX_ENDPOINTS {
            return Err(Problem::conflict("too_many_webhooks", format!("there are {MAX_ENDPOINTS} endpoints already")));
        }
        let secret = new_secret();
        let insert = db::rows(
            "INSERT INTO webhook_endpoints (id, url, event_types, secret, position)
             SELECT $1, $2, $3, $4, coalesce(max(position), 0) FROM events RETURNING *",
        );
        let endpoint = insert
            .bind(Uuid::now_v7())
            .bind(url.as_str())
            .bind(event_types)
            .bind(&secret)
            .fetch_one(&mut *work.tx)
            .await?;
        audit(work, "webhook.created", &endpoint).await?;
        Ok((endpoint, secret))
    }

    /// An endpoint that is off keeps its place in the log, and catches up when it is on again.
    pub async fn enable(work: &mut Work, id: Uuid, enabled: bool) -> Result<Self> {
        let update = db::query("UPDATE webhook_endpoints SET enabled = $2 WHERE id = $1 AND enabled <> $2");
        let changed = update.bind(id).bind(enabled).execute(&mut *work.tx).await?.rows_affected() > 0;
        let endpoint = Self::by_id(&mut work.tx, id).await?;
        if changed {
            audit(work, if enabled { "webhook.enabled" } else { "webhook.disabled" }, &endpoint).await?;
        }
        Ok(endpoint)
    }

    /// For 24 hours, messages are signed with the old secret too.
    pub async fn rotate(work: &mut Work, id: Uuid) -> Result<(Self, String)> {
        let (endpoint, secret) = (Self::by_id(&mut work.tx, id).await?, new_secret());
        let rotate = db::query(
            "UPDATE webhook_endpoints SET old_secret = secret, old_secret_until = now() + interval '24 hours', secret = $2 WHERE id = $1",
        );
        rotate.bind(id).bind(&secret).execute(&mut *work.tx).await?;
        audit(work, "webhook.secret_rotated", &endpoint).await?;
        Ok((endpoint, secret))
    }

    pub async fn delete(work: &mut Work, id: Uuid) -> Result<Self> {
        let endpoint = Self::by_id(&mut work.tx, id).await?;
        db::query("DELETE FROM webhook_endpoints WHERE id = $1").bind(id).execute(&mut *work.tx).await?;
        audit(work, "webhook.deleted", &endpoint).await?;
        Ok(endpoint)
    }

    /// Sends the events from `first` to `last` again, each under the message id that it had. Gives their number.
    pub async fn replay(work: &mut Work, id: Uuid, first: i64, last: i64, only_failed: bool) -> Result<u64> {
        Self::by_id(&mut work.tx, id).await?;
        if !(0..MAX_REPLAY).contains(&last.saturating_sub(first)) {
            return Err(Problem::invalid(
                "to_event",
                format!("must be from from_event to {MAX_REPLAY} events after it"),
            ));
        }
        let replay = db::query(concat!(
            "INSERT INTO webhook_deliveries (endpoint_id, event_id)
             SELECT e.id, events.position FROM webhook_endpoints e, events
             WHERE e.id = $1 AND events.position BETWEEN $2 AND $3 AND ",
            matches_types!(),
            " AND (NOT $4 OR EXISTS (SELECT FROM webhook_deliveries WHERE endpoint_id = $1 AND event_id = events.position AND status = 'failed'))
             ON CONFLICT (endpoint_id, event_id) DO UPDATE SET status = 'pending', attempts = 0, next_attempt_at = now()"
        ));
        work.wakes_worker = true;
        Ok(replay.bind(id).bind(first).bind(last).bind(only_failed).execute(&mut *work.tx).await?.rows_affected())
    }

    pub async fn deliveries(&self, db: &mut PgConnection, paging: Paging) -> Result<Page<Delivery>> {
        let (limit, offset) = paging.window()?;
        let page = db::rows(
            "SELECT d.*, (SELECT type FROM events WHERE position = event_id) AS event_type FROM webhook_deliveries d
             WHERE endpoint_id = $1 ORDER BY event_id DESC LIMIT $2 OFFSET $3",
        );
        let entries = page.bind(self.id).bind(limit).bind(offset).fetch_all(&mut *db).await?;
        Ok(paging.of(
            entries,
            db::scalar("SELECT count(*) FROM webhook_deliveries WHERE endpoint_id = $1")
                .bind(self.id)
                .fetch_one(db)
                .await?,
        ))
    }
}
