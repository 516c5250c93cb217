//! The keys that sign snapshots.

use std::sync::{Arc, RwLock};

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::snapshot::Signer;
use serde::Serialize;
use serde_json::json;
use sqlx::PgConnection;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Signal;
use crate::app::App;
use crate::auth::Admin;
use crate::http::{EmptyRequest, Input, List, Problem, Reply, Result, Routes, Segment};
use crate::{db, events, secret};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_jwks))
        .routes(routes!(list_signing_keys, rotate_signing_key))
        .routes(routes!(withdraw_signing_key))
}

/// The key that was last used.
#[derive(Default)]
pub struct Signers(RwLock<Option<Arc<Signer>>>);

impl App {
    pub async fn signer(&self, kid: &str) -> Result<Arc<Signer>> {
        if let Some(signer) = self.signers.0.read().unwrap().as_ref().filter(|signer| signer.kid() == kid) {
            return Ok(signer.clone());
        }
        let seed = db::scalar("SELECT seed FROM signing_keys WHERE kid = $1").bind(kid);
        let seed = seed.fetch_optional(&mut *self.db.reader().await?).await?;
        // Missing only if it was rotated and withdrawn during this request.
        let signer = Arc::new(Signer::new(&seed.ok_or_else(Problem::unavailable)?));
        *self.signers.0.write().unwrap() = Some(signer.clone());
        Ok(signer)
    }
}

async fn generate(tx: &mut PgConnection, now: Time) -> sqlx::Result<String> {
    let seed = secret::random();
    let insert = db::scalar("INSERT INTO signing_keys VALUES ($1, $2, $3) RETURNING kid");
    insert.bind(Signer::new(&seed).kid()).bind(seed).bind(now).fetch_one(tx).await
}

/// Gives a new database its first keys. Returns the secret that account tokens are signed with.
pub async fn bootstrap(tx: &mut PgConnection) -> sqlx::Result<Vec<u8>> {
    super::feed::adopt_restored_rows(tx).await?;
    if let Some(secret) = db::scalar("SELECT token_secret FROM instance").fetch_optional(&mut *tx).await? {
        return Ok(secret);
    }
    let kid = generate(tx, chrono::Utc::now()).await?;
    let insert = db::scalar("INSERT INTO instance (signing_kid, token_secret) VALUES ($1, $2) RETURNING token_secret");
    insert.bind(kid).bind(secret::random()).fetch_one(tx).await
}

/// The public keys that snapshots are verified against.
#[utoipa::path(get, path = "/.well-known/jwks.json", tag = "snapshots", security(()), responses((status = 200, body = Object)))]
async fn get_jwks(State(app): State<App>) -> Result<impl IntoResponse> {
    let db = &mut *app.db.reader().await?;
    let now = app.moment(db).await?.now;
    let published = db::scalar(
        "SELECT seed FROM signing_keys WHERE published_until IS NULL OR published_until > $1 ORDER BY published_until DESC",
    );
    let seeds: Vec<[u8; 32]> = published.bind(now).fetch_all(db).await?;
    let keys: Vec<_> = seeds.iter().map(|seed| Signer::new(seed).jwk()).collect();
    // A new key signs at once, so a cached set would make clients refuse good snapshots.
    Ok(([(header::CACHE_CONTROL, "no-cache")], Reply::ok(&json!({ "keys": keys }))))
}

#[derive(Serialize, ToSchema, sqlx::FromRow)]
pub struct SigningKey {
    pub kid: String,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Time,
    /// When it leaves the key set. `null` for the key that signs.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub published_until: Option<Time>,
}

impl SigningKey {
    pub async fn all(db: &mut PgConnection) -> Result<Vec<Self>> {
        Ok(db::rows("SELECT kid, created_at, published_until FROM signing_keys ORDER BY published_until DESC")
            .fetch_all(db)
            .await?)
    }
}

/// The signing keys, the current one first.
#[utoipa::path(get, path = "/v1/signing-keys", tag = "keys", responses((status = 200, body = List<SigningKey>)))]
async fn list_signing_keys(State(app): State<App>, _: Admin) -> Result<Reply> {
    Ok(Reply::ok(&List { entries: SigningKey::all(&mut *app.db.reader().await?).await? }))
}

/// Starts signing with a new key. The old one stays published until every snapshot that it signed has expired.
#[utoipa::path(post, path = "/v1/signing-keys", tag = "keys", request_body = EmptyRequest, responses((status = 201, body = SigningKey)))]
async fn rotate_signing_key(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(EmptyRequest {}, key): Input<EmptyRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    db::lock(&mut work.tx, db::Lock::Keys).await?;
    let now = app.moment(&mut work.tx).await?.now;
    let kid = generate(&mut work.tx, now).await?;
    let rotate = db::query(
        "WITH retired AS (
            UPDATE signing_keys SET published_until = $2 + make_interval(secs => longest_snapshot_ttl + 60)
            FROM instance WHERE kid = signing_kid
         ), forgotten AS (DELETE FROM signing_keys WHERE published_until < $2)
         UPDATE instance SET signing_kid = $1",
    );
    rotate.bind(&kid).bind(now).execute(&mut *work.tx).await?;
    let key = SigningKey { kid, created_at: now, published_until: None };
    events::record(&mut work, "signing_key.rotated", now, None, Some(&key)).await?;
    work.signal(Signal::Everything);
    work.reply(Reply::created(&key)).await
}

/// Takes a key that no longer signs out of the key set at once, as after a leak.
#[utoipa::path(delete, path = "/v1/signing-keys/{kid}", tag = "keys", responses((status = 200, body = SigningKey)))]
async fn withdraw_signing_key(State(app): State<App>, Admin(caller): Admin, Segment(kid): Segment) -> Result<Reply> {
    let mut work = app.work(&caller.actor).await?;
    db::lock(&mut work.tx, db::Lock::Keys).await?;
    let moment = app.moment(&mut work.tx).await?;
    if moment.signing_kid == kid {
        return Err(Problem::conflict("signing_key_in_use", "this key signs the snapshots; rotate it first"));
    }
    let delete = db::rows("DELETE FROM signing_keys WHERE kid = $1 RETURNING kid, created_at, published_until");
    let key: Option<SigningKey> = delete.bind(kid).fetch_optional(&mut *work.tx).await?;
    let key = key.ok_or_else(|| Problem::not_found("key_not_found", "no signing key has this kid"))?;
    events::record(&mut work, "signing_key.withdrawn", moment.now, Some(&key), None).await?;
    work.reply(Reply::ok(&key)).await
}
