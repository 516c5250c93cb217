//! The event log: the audit log and the outbox in one.

use axum::extract::State;
use plangate_evaluator::calendar::Time;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sqlx::PgConnection;
use sqlx::types::Json;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::Read;
use crate::db;
use crate::http::{Problem, Query, Reply, Result, Routes, check_range, to_raw};
use crate::work::Work;

/// An event that is about to be written.
#[derive(Serialize)]
pub struct NewEvent {
    pub r#type: &'static str,
    pub account_id: Option<String>,
    pub actor: String,
    pub occurred_at: Time,
    /// JSON inside a string, so that Postgres keeps it as it is.
    pub before: Option<String>,
    pub after: Option<String>,
}

impl NewEvent {
    pub fn new<T: Serialize>(
        r#type: &'static str,
        actor: &str,
        at: Time,
        before: Option<&T>,
        after: Option<&T>,
    ) -> Self {
        let text = |state: &T| Box::<str>::from(to_raw(state)).into();
        Self {
            r#type,
            account_id: None,
            actor: actor.into(),
            occurred_at: at,
            before: before.map(text),
            after: after.map(text),
        }
    }

    pub fn of(self, account: &str) -> Self {
        Self { account_id: Some(account.into()), ..self }
    }
}

/// A statement that writes the JSON array of `NewEvent`s in the given parameter, in order.
macro_rules! insert_events {
    ($parameter:literal) => {
        concat!(
            "INSERT INTO events (type, account_id, actor, occurred_at, before, after)
             SELECT type, account_id, actor, occurred_at, before::json, after::json FROM jsonb_to_recordset(",
            $parameter,
            ") AS new (type text, account_id text, actor text, occurred_at timestamptz, before text, after text)"
        )
    };
}
pub(crate) use insert_events;

/// Writes an event that is about no account.
pub async fn record<T: Serialize>(
    work: &mut Work,
    r#type: &'static str,
    at: Time,
    before: Option<&T>,
    after: Option<&T>,
) -> Result<()> {
    insert(work, &[NewEvent::new(r#type, &work.actor, at, before, after)]).await
}

pub async fn insert(work: &mut Work, events: &[NewEvent]) -> Result<()> {
    if !events.is_empty() {
        db::query(insert_events!("$1")).bind(Json(events)).execute(&mut *work.tx).await?;
    }
    Ok(())
}

/// Gives the events that have committed their place in the log. An id is taken before the commit, so a reader that
/// followed ids would pass one that commits late. Places are given afterwards, by one transaction at a time.
pub async fn place(app: &App) -> Result<()> {
    const BATCH: u64 = 5000;
    let waiting = db::scalar("SELECT max(id) FROM events WHERE position IS NULL");
    let Some(newest): Option<i64> = waiting.fetch_one(&mut *app.db.reader().await?).await? else { return Ok(()) };
    loop {
        let mut tx = app.db.begin().await?;
        db::lock(&mut tx, db::Lock::EventOrder).await?;
        let placed = db::query(
            "WITH waiting AS (
                SELECT id, row_number() OVER (ORDER BY id) AS rank
                FROM (SELECT id FROM events WHERE position IS NULL AND id <= $1 ORDER BY id LIMIT $2) oldest
             )
             UPDATE events SET position = (SELECT coalesce(max(position), 0) FROM events) + rank
             FROM waiting WHERE events.id = waiting.id",
        );
        let placed =
            placed.bind(newest).bind(BATCH.cast_signed()).persistent(false).execute(&mut *tx).await?.rows_affected();
        tx.commit().await?;
        if placed < BATCH {
            return Ok(());
        }
    }
}

#[derive(Serialize, ToSchema, sqlx::FromRow)]
pub struct Event {
    /// Its place in the log, from 1 with no gaps. As a cursor, it means "after this one".
    #[sqlx(rename = "position")]
    pub id: i64,
    pub r#type: String,
    pub account_id: Option<String>,
    /// `key:NAME`, `console:NAME`, `system` or `stripe`.
    pub actor: String,
    #[schema(value_type = String, format = DateTime)]
    pub occurred_at: Time,
    #[schema(value_type = Value)]
    pub before: Option<Json<Box<RawValue>>>,
    #[schema(value_type = Value)]
    pub after: Option<Json<Box<RawValue>>>,
}

#[derive(Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct EventQuery {
    /// The `next_cursor` of the last page.
    pub cursor: Option<String>,
    /// Default 100.
    #[param(minimum = 1, maximum = 1000)]
    #[serde(alias = "per_page")]
    pub limit: Option<u32>,
    pub account: Option<String>,
    pub r#type: Option<String>,
    /// `oldest` first, the default, is for following the log.
    #[param(inline)]
    pub order: Option<Order>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    Oldest,
    Newest,
}

#[derive(Serialize, ToSchema)]
pub struct EventPage {
    pub entries: Vec<Event>,
    /// Set even at the end of the log: ask again with it for what came since.
    pub next_cursor: String,
    pub has_more: bool,
}

impl EventQuery {
    pub async fn page(&self, db: &mut PgConnection) -> Result<EventPage> {
        let limit = check_range("limit", self.limit.unwrap_or(100), 1, 1000)? as usize;
        let (start, order) = if self.order == Some(Order::Newest) {
            (i64::MAX, "< $1 ORDER BY position DESC")
        } else {
            (0, "> $1 ORDER BY position")
        };
        let cursor = self.cursor.as_deref().filter(|it| !it.is_empty()).map_or(Ok(start), str::parse);
        let cursor = cursor.map_err(|_| Problem::invalid("cursor", "is not a cursor of this list"))?;
        let account = if self.account.is_some() { "account_id = $2" } else { "$2::text IS NULL" };
        let sql = format!(
            "SELECT * FROM events WHERE {account} AND ($3::text IS NULL OR type = $3) AND position {order} LIMIT $4"
        );
        let rows = db::rows(sqlx::AssertSqlSafe(sql))
            .bind(cursor)
            .bind(&self.account)
            .bind(&self.r#type)
            .bind(limit as i64 + 1);
        let mut entries: Vec<Event> = rows.fetch_all(db).await?;
        let has_more = entries.len() > limit;
        entries.truncate(limit);
        Ok(EventPage { next_cursor: entries.last().map_or(cursor, |event| event.id).to_string(), entries, has_more })
    }
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_events))
}

/// Who did what and when, with the state before and after. Following the cursor skips no event.
#[utoipa::path(get, path = "/v1/events", tag = "events", params(EventQuery), responses((status = 200, body = EventPage)))]
async fn list_events(State(app): State<App>, _: Read, Query(query): Query<EventQuery>) -> Result<Reply> {
    place(&app).await?;
    Ok(Reply::ok(&query.page(&mut *app.db.reader().await?).await?))
}
