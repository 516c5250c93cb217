//! One mutation's transaction. Its state, its events and its idempotency key commit together, and the streams
//! hear of it afterwards.

use axum::http::StatusCode;
use sqlx::PgConnection;
use sqlx::types::Json;
use tokio::sync::OwnedSemaphorePermit;

use crate::accounts::SYSTEM;
use crate::app::App;
use crate::billing::Awaited;
use crate::db::{self, Transaction};
use crate::http::{IdempotencyKey, Problem, Reply, Result};
use crate::snapshots::Signal;

pub struct Work {
    pub app: App,
    pub tx: Transaction,
    /// Who the events name.
    pub actor: String,
    key: Option<String>,
    signals: Vec<Signal>,
    _admitted: OwnedSemaphorePermit,
    /// A charge was queued, or something else that the worker should not keep waiting.
    pub wakes_worker: bool,
    /// The last invoice number that this transaction gave out.
    pub last_invoice: Option<i64>,
}

impl App {
    /// Starts a mutation.
    pub async fn work(&self, actor: &str) -> Result<Work> {
        let (_admitted, tx) = (self.db.admit_writer().await?, self.db.begin().await?);
        Ok(Work {
            _admitted,
            app: self.clone(),
            tx,
            actor: actor.into(),
            key: None,
            signals: Vec::new(),
            wakes_worker: false,
            last_invoice: None,
        })
    }

    /// Starts a POST's mutation. If `key` was used before, the error is the answer that was given then.
    pub async fn begin(&self, actor: &str, key: Option<IdempotencyKey>) -> Result<Work> {
        let mut work = self.work(actor).await?;
        if let Some(key) = &key
            && let Some((fingerprint, status, body, awaiting)) = claim(&mut work.tx, key).await?
        {
            work.rollback().await?;
            if fingerprint != key.fingerprint {
                return Err(IdempotencyKey::reused());
            }
            let status = status.and_then(|status| StatusCode::from_u16(status.unsigned_abs()).ok());
            return Err(Problem::replay(match (status.zip(body), awaiting) {
                (Some((status, body)), _) => Reply { status, body, replayed: true },
                (None, Some(Json(awaited))) => Box::pin(self.conclude(awaited, Some(&key.key))).await?,
                (None, None) => return Err(Problem::internal("an idempotency key has no answer")),
            }));
        }
        Ok(Work { key: key.map(|it| it.key), ..work })
    }

    /// For a POST with something slow to do before its mutation. Like `begin`, but it keeps no connection.
    pub async fn answer_repeat(&self, key: Option<&IdempotencyKey>) -> Result<()> {
        if key.is_some() {
            self.begin(SYSTEM, key.cloned()).await?.rollback().await?;
        }
        Ok(())
    }

    /// The answer to a request that waited on a charge. Once the outcome is known, the key keeps it.
    async fn conclude(&self, awaited: Awaited, key: Option<&str>) -> Result<Reply> {
        let reply = awaited.outcome(self).await?;
        if let Some(key) = key.filter(|_| reply.status != StatusCode::ACCEPTED) {
            let mut tx = self.db.begin().await?;
            remember(&mut tx, key, &reply).await?;
            tx.commit().await?;
        }
        Ok(reply)
    }
}

type Earlier = (Vec<u8>, Option<i16>, Option<String>, Option<Json<Awaited>>);

/// Takes the key, or gives what it stands for. A second request with the key waits here for the first.
async fn claim(tx: &mut PgConnection, key: &IdempotencyKey) -> Result<Option<Earlier>> {
    let claim = db::query("INSERT INTO idempotency_keys (key, fingerprint) VALUES ($1, $2) ON CONFLICT DO NOTHING");
    if claim.bind(&key.key).bind(&key.fingerprint).execute(&mut *tx).await?.rows_affected() == 1 {
        return Ok(None);
    }
    let earlier = db::rows("SELECT fingerprint, status, body, awaiting FROM idempotency_keys WHERE key = $1");
    // Missing only if it was pruned this instant, and then a retry takes it.
    earlier.bind(&key.key).fetch_optional(tx).await?.map(Some).ok_or_else(Problem::unavailable)
}

async fn remember(tx: &mut PgConnection, key: &str, reply: &Reply) -> Result<()> {
    let update = db::query("UPDATE idempotency_keys SET status = $2, body = $3 WHERE key = $1 AND status IS NULL");
    update.bind(key).bind(reply.status.as_u16().cast_signed()).bind(&reply.body).execute(tx).await?;
    Ok(())
}

impl Work {
    pub fn signal(&mut self, signal: Signal) {
        self.signals.push(signal);
    }

    pub async fn commit(self) -> Result<()> {
        self.tx.commit().await?;
        self.signals.into_iter().for_each(|signal| self.app.announce(signal));
        if self.wakes_worker {
            self.app.work_arrived.notify_waiters();
        }
        Ok(())
    }

    pub async fn rollback(self) -> Result<()> {
        Ok(self.tx.rollback().await?)
    }

    pub async fn reply(mut self, reply: Reply) -> Result<Reply> {
        if let Some(key) = &self.key {
            remember(&mut self.tx, key, &reply).await?;
        }
        self.commit().await?;
        Ok(reply)
    }

    /// Commits, and only then charges: no transaction is held across a call to a provider.
    pub async fn reply_once_charged(mut self, awaited: Awaited) -> Result<Reply> {
        let (app, key) = (self.app.clone(), self.key.clone());
        if let Some(key) = &key {
            let update = db::query("UPDATE idempotency_keys SET awaiting = $2 WHERE key = $1");
            update.bind(key).bind(Json(&awaited)).execute(&mut *self.tx).await?;
        }
        self.wakes_worker = false;
        self.commit().await?;
        app.conclude(awaited, key.as_deref()).await
    }
}
