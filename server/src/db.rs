//! Connections to Postgres, and the one way to make a query.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::Context;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgConnectOptions, PgPoolOptions, PgRow};
use sqlx::query::{Query, QueryAs, QueryScalar};
use sqlx::{ConnectOptions, Connection, FromRow, PgConnection, PgPool, Postgres, SqlSafeStr};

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

pub struct Database {
    pool: PgPool,
    direct: PgConnectOptions,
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
            .acquire_timeout(Duration::from_secs(30))
            .acquire_slow_threshold(Duration::from_secs(30))
            .test_before_acquire(false)
            // A busy connection is known to work. Only one that lay idle is worth a round trip.
            .before_acquire(|connection, meta| {
                Box::pin(
                    async move { Ok(meta.idle_for < Duration::from_millis(500) || connection.ping().await.is_ok()) },
                )
            })
            .connect_lazy_with(options(url)?);
        Ok(Self { pool, direct })
    }

    /// For anything that writes.
    pub async fn begin(&self) -> sqlx::Result<Transaction> {
        self.pool.begin().await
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
    pub async fn reader(&self) -> sqlx::Result<Reader> {
        Ok(if is_direct() { Reader::Plain(self.pool.acquire().await?) } else { Reader::Held(self.begin().await?) })
    }

    /// One connection of its own, past any pooler, for LISTEN.
    pub fn direct_pool(&self) -> PgPool {
        let options = PgPoolOptions::new().max_connections(1).max_lifetime(None).idle_timeout(None);
        options
            .acquire_timeout(Duration::from_secs(1))
            .connect_lazy_with(self.direct.clone().application_name("plangate-listen"))
    }

    /// Whether a new connection can be made. The pool would go on trying, and this does not.
    pub async fn answers(&self) -> bool {
        let attempt = async { self.pool.connect_options().connect().await?.ping().await };
        matches!(tokio::time::timeout(Duration::from_secs(3), attempt).await, Ok(Ok(())))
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
