//! The `accounts` scope: pages of all accounts, and then of those that changed.
//!
//! A counter would skip a transaction that took its number early and committed late. So the cursor holds a
//! Postgres snapshot, and "changed" means "written by a transaction that it could not see".

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use plangate_evaluator::Scope;
use plangate_evaluator::snapshot::{MAX_BYTES, Page};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::issue::Unsigned;
use crate::accounts::Facts;
use crate::app::App;
use crate::auth::Read;
use crate::http::{Problem, Query, Result, Routes, check_range, to_raw};
use crate::{db, secret};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_accounts_snapshot))
}

#[derive(Default, Serialize, Deserialize)]
struct Cursor {
    /// A restore is followed by a rotation, and that makes every replica start again.
    kid: String,
    /// All that this database snapshot could see has been sent.
    seen: Option<String>,
    /// Within a round of several pages: the snapshot of its first page, and the last row that was sent.
    round: Option<(String, String, String)>,
}

impl Cursor {
    fn seal(&self, app: &App) -> String {
        let json = to_raw(self);
        let signature = secret::sign(&app.token_secret, &[b"cursor", json.get().as_bytes()]);
        format!("{}.{}", secret::encode(json.get()), secret::encode(signature))
    }

    fn open(app: &App, text: &str) -> Option<Self> {
        let (json, signature) = text.split_once('.')?;
        let json = secret::decode(json)?;
        serde_json::from_slice(&json).ok().filter(|_| {
            secret::verify(&app.token_secret, &[b"cursor", &json], &secret::decode(signature).unwrap_or_default())
        })
    }
}

/// Rows from a dump carry the transaction ids of another cluster, which may lie in this one's future.
pub async fn adopt_restored_rows(tx: &mut PgConnection) -> sqlx::Result<()> {
    // The first condition is one look into an index, and spares a normal start from reading every account.
    let adopt = "UPDATE accounts SET changed_by = pg_current_xact_id()
        WHERE (SELECT changed_by FROM accounts ORDER BY changed_by DESC LIMIT 1) > (SELECT pg_snapshot_xmax(pg_current_snapshot()))
            AND changed_by > (SELECT pg_snapshot_xmax(pg_current_snapshot()))";
    db::query(adopt).execute(tx).await.map(drop)
}

/// Whether a late commit has moved an account behind the round's position. The next round sends it, and until then
/// a replica must not be told that it is whole: it might lack that account altogether.
async fn overtaken(tx: &mut PgConnection, (round, writer, id): &(String, String, String)) -> sqlx::Result<bool> {
    let behind = db::scalar(
        "SELECT EXISTS (SELECT FROM accounts
            WHERE changed_by >= pg_snapshot_xmin($1::pg_snapshot) AND (changed_by, id) <= ($2::xid8, $3)
                AND revision > 0 AND NOT pg_visible_in_snapshot(changed_by, $1::pg_snapshot))",
    );
    behind.bind(round).bind(writer).bind(id).fetch_one(tx).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct FeedQuery {
    /// The `cursor` of the last page.
    cursor: Option<String>,
    /// Default 2,000.
    #[param(minimum = 1, maximum = 10_000)]
    limit: Option<u32>,
}

/// The next page for a replica. The payload and the headers `Plangate-Cursor` and `Plangate-More` say how to go on.
#[utoipa::path(get, path = "/v1/snapshots/accounts", tag = "snapshots", params(FeedQuery),
    responses((status = 200, body = String, content_type = "application/jose")))]
async fn get_accounts_snapshot(
    State(app): State<App>,
    _: Read,
    Query(query): Query<FeedQuery>,
) -> Result<impl IntoResponse> {
    let limit = check_range("limit", query.limit.unwrap_or(2000), 1, 10_000)? as usize;
    let after = query.cursor.unwrap_or_default();
    let expired = || {
        Problem::new(
            StatusCode::GONE,
            "cursor_expired",
            "the cursor is not one of this database and signing key; start again with none",
        )
    };
    let cursor = if after.is_empty() { Cursor::default() } else { Cursor::open(&app, &after).ok_or_else(expired)? };

    let mut tx = app.db.begin().await?;
    db::query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY").execute(&mut *tx).await?;
    let moment = app.moment(&mut tx).await?;
    let current = db::rows(
        "SELECT it::text, coalesce(pg_snapshot_xmax($1::pg_snapshot) > pg_snapshot_xmax(it), false),
            coalesce(pg_snapshot_xmin($1::pg_snapshot)::text, '0') FROM pg_current_snapshot() it",
    );
    let (current, from_future, oldest_unseen): (String, bool, String) =
        current.bind(&cursor.seen).fetch_one(&mut *tx).await?;
    if from_future || !after.is_empty() && cursor.kid != moment.signing_kid {
        return Err(expired());
    }
    let overtaken = match &cursor.round {
        Some(round) => overtaken(&mut tx, round).await?,
        None => false,
    };
    let (round, last_writer, last_id) = cursor.round.unwrap_or((current, oldest_unseen, String::new()));
    let changed = db::rows(
        "SELECT changed_by::text AS writer, id FROM accounts
         WHERE (changed_by, id) > ($1::xid8, $2) AND revision > 0
            AND ($3 IS NULL OR NOT pg_visible_in_snapshot(changed_by, $3::pg_snapshot))
         ORDER BY changed_by, id LIMIT $4",
    );
    let changed = changed.bind(last_writer).bind(last_id).bind(&cursor.seen).bind(limit as i64 + 1);
    let changed: Vec<(String, String)> = changed.fetch_all(&mut *tx).await?;
    let facts =
        app.facts_of_all(&mut tx, &changed.iter().take(limit).map(|(_, id)| id.as_str()).collect::<Vec<_>>()).await?;
    let edition = app.edition(&mut tx, moment.catalog_revision).await?;
    tx.commit().await?;
    let mut unsigned =
        Unsigned::new(&app, Scope::Accounts, moment, edition, facts.iter().map(Facts::account).collect()).await?;

    loop {
        let (sent, kid) = (unsigned.accounts.len(), unsigned.moment.signing_kid.clone());
        let more = sent < changed.len();
        let next = match changed[..sent].last().filter(|_| more).cloned() {
            Some((writer, id)) => Cursor { kid, seen: cursor.seen.clone(), round: Some((round.clone(), writer, id)) },
            None => Cursor { kid, seen: Some(round.clone()), round: None },
        };
        let page = Page { after: after.clone(), cursor: next.seal(&app), more: more || overtaken };
        let jws = unsigned.sign(Some(&page));
        if jws.len() <= MAX_BYTES || sent <= 1 {
            let paging = [("plangate-cursor", page.cursor), ("plangate-more", page.more.to_string())];
            return Ok(([(header::CACHE_CONTROL, "no-store")], paging, unsigned.response(Some(jws))));
        }
        unsigned.accounts.truncate(sent / 2);
    }
}
