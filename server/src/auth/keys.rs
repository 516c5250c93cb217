//! API keys. Only their hashes are stored.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::extract::State;
use plangate_evaluator::calendar::Time;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;

use super::{Admin, Caller, Scope, unauthorized};
use crate::app::App;
use crate::http::{Input, List, Problem, Reply, Result, Routes, Segment, check_text};
use crate::snapshots::Signal;
use crate::work::Work;
use crate::{db, events, secret};

const MAX_KEYS: i64 = 1000;
/// The longest that a revoked key goes on working on a server that missed the notification.
const CACHE_LIFE: Duration = Duration::from_secs(2);

#[derive(Clone, Serialize, ToSchema, sqlx::FromRow)]
pub struct Key {
    pub id: Uuid,
    pub name: String,
    pub scope: Scope,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Time,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub revoked_at: Option<Time>,
    #[serde(skip)]
    secret_hash: Vec<u8>,
}

/// The keys that are not revoked.
#[derive(Default)]
pub struct KeyCache {
    loaded: Mutex<Option<(Instant, Arc<[Key]>)>>,
    loading: tokio::sync::Mutex<()>,
    cleared_at: Mutex<Option<Instant>>,
}

impl KeyCache {
    pub fn clear(&self) {
        *self.cleared_at.lock().unwrap() = Some(Instant::now());
    }

    fn since(&self, instant: Instant) -> Option<Arc<[Key]>> {
        let since = self.cleared_at.lock().unwrap().map_or(instant, |cleared| cleared.max(instant));
        self.loaded.lock().unwrap().as_ref().filter(|(at, _)| *at >= since).map(|(_, keys)| keys.clone())
    }
}

impl App {
    pub async fn caller(&self, secret: &str) -> Result<Caller> {
        let hash = secret::hash(&[secret.as_bytes()]);
        self.find_caller(|key| key.secret_hash == hash).await
    }

    pub async fn caller_by_id(&self, id: Uuid) -> Result<Caller> {
        self.find_caller(|key| key.id == id).await
    }

    /// A key that is not in the cache may be new, so the keys are read again: one read at a time, however many
    /// wrong keys arrive.
    async fn find_caller(&self, is_wanted: impl Fn(&Key) -> bool) -> Result<Caller> {
        let find = |keys: &[Key]| {
            keys.iter().find(|key| is_wanted(key)).map(|key| Caller {
                key: key.id,
                scope: key.scope,
                actor: format!("key:{}", key.name),
            })
        };
        let asked = Instant::now();
        if let Some(caller) =
            self.keys.since(asked.checked_sub(CACHE_LIFE).unwrap_or(asked)).and_then(|keys| find(&keys))
        {
            return Ok(caller);
        }
        let _one_at_a_time = self.keys.loading.lock().await;
        let keys = match self.keys.since(asked) {
            Some(keys) => keys,
            None => {
                let started = Instant::now();
                let live = db::rows("SELECT * FROM api_keys WHERE revoked_at IS NULL");
                let keys: Arc<[Key]> = live.fetch_all(&mut *self.db.reader().await?).await?.into();
                *self.keys.loaded.lock().unwrap() = Some((started, keys.clone()));
                keys
            }
        };
        find(&keys).ok_or_else(|| unauthorized("the key is unknown or revoked"))
    }
}

/// Stores the first admin key. One that was revoked stays revoked, even if it is still in the environment.
pub async fn bootstrap(tx: &mut PgConnection, admin_key: Option<&str>) -> anyhow::Result<()> {
    if let Some(secret) = admin_key {
        let printable = !secret.is_empty() && secret.bytes().all(|byte| byte.is_ascii_graphic());
        anyhow::ensure!(printable, "PLANGATE_ADMIN_KEY must be printable ASCII with no spaces");
        db::query("INSERT INTO api_keys VALUES ($1, 'admin', 'admin', $2, now()) ON CONFLICT (secret_hash) DO NOTHING")
            .bind(Uuid::now_v7())
            .bind(secret::hash(&[secret.as_bytes()]))
            .execute(&mut *tx)
            .await?;
    }
    anyhow::ensure!(has_admin(tx).await?, "there is no admin key: set PLANGATE_ADMIN_KEY to a new, long, random text");
    Ok(())
}

async fn has_admin(db: &mut PgConnection) -> sqlx::Result<bool> {
    db::scalar("SELECT EXISTS (SELECT FROM api_keys WHERE scope = 'admin' AND revoked_at IS NULL)").fetch_one(db).await
}

impl Key {
    pub async fn all(db: &mut PgConnection) -> Result<Vec<Self>> {
        Ok(db::rows("SELECT * FROM api_keys ORDER BY revoked_at IS NULL DESC, id DESC LIMIT 2000")
            .fetch_all(db)
            .await?)
    }

    /// The key, and its secret.
    pub async fn create(work: &mut Work, name: &str, scope: Scope) -> Result<(Self, String)> {
        check_text("name", Some(name), 100)?;
        if name.trim().is_empty() {
            return Err(Problem::invalid("name", "must not be empty"));
        }
        let (now, secret) = (work.app.moment(&mut work.tx).await?.now, secret::random_text("pgk_"));
        let insert = db::rows(
            "INSERT INTO api_keys SELECT $1, $2, $3, $4, $5
             WHERE (SELECT count(*) FROM api_keys WHERE revoked_at IS NULL) < $6 RETURNING *",
        );
        let insert = insert
            .bind(Uuid::now_v7())
            .bind(name)
            .bind(scope)
            .bind(secret::hash(&[secret.as_bytes()]))
            .bind(now)
            .bind(MAX_KEYS);
        let full = || Problem::conflict("too_many_keys", format!("there are {MAX_KEYS} keys already; revoke one"));
        let key: Self = insert.fetch_optional(&mut *work.tx).await?.ok_or_else(full)?;
        events::record(work, "key.created", now, None, Some(&key)).await?;
        Ok((key, secret))
    }

    pub async fn revoke(work: &mut Work, id: Uuid) -> Result<Self> {
        db::lock(&mut work.tx, db::Lock::Keys).await?;
        let now = work.app.moment(&mut work.tx).await?.now;
        let found = db::rows("SELECT * FROM api_keys WHERE id = $1").bind(id).fetch_optional(&mut *work.tx).await?;
        let before: Self = found.ok_or_else(|| Problem::not_found("key_not_found", "no key has this id"))?;
        if before.revoked_at.is_some() {
            return Ok(before);
        }
        db::query("UPDATE api_keys SET revoked_at = $2 WHERE id = $1")
            .bind(id)
            .bind(now)
            .execute(&mut *work.tx)
            .await?;
        if !has_admin(&mut work.tx).await? {
            return Err(Problem::conflict("last_admin_key", "this is the last admin key; create another one first"));
        }
        let key = Self { revoked_at: Some(now), ..before.clone() };
        events::record(work, "key.revoked", now, Some(&before), Some(&key)).await?;
        work.signal(Signal::Everything);
        Ok(key)
    }
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_keys, create_key)).routes(routes!(revoke_key))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct KeyRequest {
    name: String,
    scope: Scope,
}

#[derive(Serialize, ToSchema)]
struct NewKey {
    #[serde(flatten)]
    key: Key,
    /// Shown once. A repeat of the request under its idempotency key gets `null`, because it is not stored.
    secret: Option<String>,
}

/// The API keys.
#[utoipa::path(get, path = "/v1/keys", tag = "keys", responses((status = 200, body = List<Key>)))]
async fn list_keys(State(app): State<App>, _: Admin) -> Result<Reply> {
    Ok(Reply::ok(&List { entries: Key::all(&mut *app.db.reader().await?).await? }))
}

/// Makes an API key.
#[utoipa::path(post, path = "/v1/keys", tag = "keys", request_body = KeyRequest, responses((status = 201, body = NewKey)))]
async fn create_key(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(body, once): Input<KeyRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, once).await?;
    let (key, secret) = Key::create(&mut work, &body.name, body.scope).await?;
    work.reply(Reply::created(&NewKey { key: key.clone(), secret: None })).await?;
    Ok(Reply::created(&NewKey { key, secret: Some(secret) }))
}

/// Revokes an API key, and the account tokens that it made.
#[utoipa::path(delete, path = "/v1/keys/{id}", tag = "keys", responses((status = 200, body = Key)))]
async fn revoke_key(State(app): State<App>, Admin(caller): Admin, id: Segment) -> Result<Reply> {
    let mut work = app.work(&caller.actor).await?;
    let key = Key::revoke(&mut work, id.id()).await?;
    work.reply(Reply::ok(&key)).await
}
