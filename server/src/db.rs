//! Connections to Postgres, and the one way to make a query.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::Context;
use futures_util::future::BoxFuture;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgConnectOptions, PgListener, PgPoolOptions, PgRow};
use sqlx::query::{Query, QueryAs, QueryScalar};
use sqlx::{ConnectOptions, Connection, Executor, FromRow, PgConnection, PgPool, Postgres, SqlSafeStr};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use crate::http::Problem;

pub type Transaction = sqlx::Transaction<'static, Postgres>;

/// Behind a pooler in transaction mode, a statement must be unnamed, and prepared and run in one transaction.
static BEHIND_POOLER: AtomicBool = AtomicBool::new(false);

fn is_direct() -> bool {
    !BEHIND_POOLER.load(Ordering::Relaxed)
}

#[expect(clippy::disallowed_methods, reason = "this is the wrapper")]
pub fn query<'q>(sql: impl SqlSafeStr) -> Query<'q, Postgres, PgArguments> {
    sqlx::query(sql).persistent(is_direct())
}

#[expect(clippy::disallowed_methods, reason = "this is the wrapper")]
pub fn rows<'q, T: for<'r> FromRow<'r, PgRow>>(sql: impl SqlSafeStr) -> QueryAs<'q, Postgres, T, PgArguments> {
    sqlx::query_as(sql).persistent(is_direct())
}

#[expect(clippy::disallowed_methods, reason = "this is the wrapper")]
pub fn scalar<'q, T>(sql: impl SqlSafeStr) -> QueryScalar<'q, Postgres, T, PgArguments>
where
    (T,): for<'r> FromRow<'r, PgRow>,
{
    sqlx::query_scalar(sql).persistent(is_direct())
}

/// The advisory locks. Each lasts until its transaction ends.
#[derive(Clone, Copy)]
pub enum Lock {
    Catalog = 1,
    EventOrder,
    Keys,
}

/// "plan", so that the locks cannot be those of another program in the same database.
const LOCK_SPACE: i32 = 0x706c_616e;

pub async fn lock(tx: &mut PgConnection, lock: Lock) -> sqlx::Result<()> {
    query("SELECT pg_advisory_xact_lock($1, $2)").bind(LOCK_SPACE).bind(lock as i32).execute(tx).await.map(drop)
}

/// The longest wait for a connection.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(30);
/// Settings are made for each transaction, as a pooler keeps nothing longer.
///
/// - A server that freezes, or is cut off, gives up its locks, and none waits for them without end.
/// - A prepared statement keeps its plan. Made while a table was small, that would read all of it for each row of
///   the renewals or the import that fill it. Without `jit = off`, a scan that has no alternative is compiled.
const BEGIN: &str = "BEGIN; SET LOCAL lock_timeout = '10s'; SET LOCAL idle_in_transaction_session_timeout = '30s';
    SET LOCAL enable_seqscan = off; SET LOCAL jit = off";

/// For a transaction that means to read whole tables.
pub async fn allow_scans(tx: &mut PgConnection) -> sqlx::Result<()> {
    tx.execute("SET LOCAL enable_seqscan = on").await.map(drop)
}

pub struct Database {
    pool: PgPool,
    direct: PgConnectOptions,
    /// Whether Postgres answered the last probe.
    reachable: watch::Sender<bool>,
    /// Fewer than the connections, so that mutations that wait for a lock cannot stop the reads.
    writers: Arc<Semaphore>,
}

impl Database {
    /// Connects and migrates. With a `direct_url`, `url` is taken to be a pooler's.
    pub async fn open(url: &str, direct_url: Option<&str>, connections: u32) -> anyhow::Result<Self> {
        let options = |url: &str| {
            let options: PgConnectOptions = url.parse().context("the database URL is not a postgres:// URL")?;
            anyhow::Ok(options.application_name("plangate").extra_float_digits(None).disable_statement_logging())
        };
        let direct = options(direct_url.unwrap_or(url))?;
        BEHIND_POOLER.fetch_or(direct_url.is_some(), Ordering::Relaxed);

        let mut connection = direct.connect().await.context("could not connect to Postgres")?;
        sqlx::migrate!().run(&mut connection).await.context("could not migrate the database")?;
        connection.close().await?;

        let pool = PgPoolOptions::new()
            .max_connections(connections)
            .acquire_timeout(ACQUIRE_TIMEOUT)
            .acquire_slow_threshold(ACQUIRE_TIMEOUT)
            .test_before_acquire(false)
            // A busy connection is known to work. Only one that lay idle is worth a round trip.
            .before_acquire(|connection, meta| {
                Box::pin(
                    async move { Ok(meta.idle_for < Duration::from_millis(500) || connection.ping().await.is_ok()) },
                )
            })
            .connect_lazy_with(options(url)?);
        let writers = Arc::new(Semaphore::new((connections as usize * 3 / 4).max(1)));
        Ok(Self { pool, direct, reachable: watch::Sender::new(true), writers })
    }

    /// For anything that writes.
    pub fn begin(&self) -> BoxFuture<'_, sqlx::Result<Transaction>> {
        Box::pin(self.pool.begin_with(BEGIN))
    }

    /// Leave to begin a mutation, which must keep it until its end.
    pub async fn admit_writer(&self) -> Result<OwnedSemaphorePermit, Problem> {
        let permit = tokio::time::timeout(ACQUIRE_TIMEOUT, self.writers.clone().acquire_owned()).await;
        permit.ok().and_then(Result::ok).ok_or_else(Problem::unavailable)
    }

    /// One statement that writes, by itself.
    pub async fn execute(&self, statement: Query<'_, Postgres, PgArguments>) -> sqlx::Result<u64> {
        let mut connection = self.reader().await?;
        let affected = statement.execute(&mut *connection).await?.rows_affected();
        if let Reader::Held(tx) = connection {
            tx.commit().await?;
        }
        Ok(affected)
    }

    /// For reads only: behind a pooler it is a transaction that is never committed.
    pub fn reader(&self) -> BoxFuture<'_, sqlx::Result<Reader>> {
        // Boxed, like `begin`: the pool's future is kilobytes long, and would be copied with every request that might
        // come to need it.
        Box::pin(async {
            Ok(if is_direct() {
                Reader::Plain(self.pool.acquire().await?)
            } else {
                Reader::Held(self.pool.begin().await?)
            })
        })
    }

    /// One connection of its own, past any pooler, for LISTEN.
    pub fn direct_pool(&self) -> PgPool {
        let options = PgPoolOptions::new().max_connections(1).max_lifetime(None).idle_timeout(None);
        options
            .acquire_timeout(Duration::from_secs(1))
            .connect_lazy_with(self.direct.clone().application_name("plangate-listen"))
    }

    pub fn is_reachable(&self) -> bool {
        *self.reachable.borrow()
    }

    pub fn set_reachable(&self, reachable: bool) {
        self.reachable.send_if_modified(|was| std::mem::replace(was, reachable) != reachable);
    }

    /// Drops `work` when Postgres is found to be away. It then cannot go on later, over what was written since.
    pub async fn while_reachable<T>(&self, work: impl Future<Output = T>) -> Result<T, Problem> {
        let mut reachable = self.reachable.subscribe();
        tokio::select! {
            biased;
            _ = reachable.wait_for(|reachable| !reachable) => Err(Problem::unavailable()),
            done = work => Ok(done),
        }
    }

    /// Tries the direct connection, and the pooler if there is one. A pooler that is full says so, and that will do.
    pub async fn probe(&self, direct: &mut PgListener) -> sqlx::Result<()> {
        direct.execute("SELECT").await?;
        if is_direct() {
            return Ok(());
        }
        match self.pool.connect_options().connect().await {
            Ok(connection) => connection.close().await,
            Err(sqlx::Error::Database(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Whether Postgres takes a new connection, or only has too many. The pool would go on trying, and this does not.
    pub async fn answers(&self) -> bool {
        let attempt = async { self.pool.connect_options().connect().await?.ping().await };
        match tokio::time::timeout(Duration::from_secs(3), attempt).await {
            Ok(Err(sqlx::Error::Database(error))) => error.code().is_some_and(|code| code == "53300"),
            answer => matches!(answer, Ok(Ok(()))),
        }
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

pub enum Reader {
    Plain(PoolConnection<Postgres>),
    Held(Transaction),
}

impl Deref for Reader {
    type Target = PgConnection;
    fn deref(&self) -> &PgConnection {
        match self {
            Self::Plain(connection) => connection,
            Self::Held(tx) => tx,
        }
    }
}

impl DerefMut for Reader {
    fn deref_mut(&mut self) -> &mut PgConnection {
        match self {
            Self::Plain(connection) => connection,
            Self::Held(tx) => tx,
        }
    }
}
