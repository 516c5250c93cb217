//! What a running server shares between requests. All of it is a cache of Postgres, or a connection to it.

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::batcher::Batcher;
use crate::billing::providers::Providers;
use crate::db::Database;
use crate::http::Metrics;
use crate::{accounts, auth, billing, catalog, console, snapshots, usage, webhooks};

/// How a server is set up. `docs/operations.md` describes each setting.
#[derive(Clone, Debug)]
pub struct Config {
    pub database_url: String,
    pub direct_database_url: Option<String>,
    pub connections: u32,
    /// A movable clock and the test provider.
    pub dev: bool,
    pub admin_key: Option<String>,
    pub cors_origins: Vec<String>,
    pub worker: bool,
    pub stripe_key: Option<String>,
    pub stripe_url: String,
    pub stripe_timeout: Duration,
    pub stripe_webhook_secret: Option<String>,
    pub allow_private_webhooks: bool,
}

impl Config {
    pub fn new(database_url: String) -> Self {
        Self {
            database_url,
            direct_database_url: None,
            connections: 16,
            dev: false,
            admin_key: None,
            cors_origins: Vec::new(),
            worker: true,
            stripe_key: None,
            stripe_url: "https://api.stripe.com".into(),
            stripe_timeout: Duration::from_secs(20),
            stripe_webhook_secret: None,
            allow_private_webhooks: false,
        }
    }
}

#[derive(Clone)]
pub struct App(Arc<Shared>);

pub struct Shared {
    pub config: Config,
    pub db: Database,
    pub token_secret: Vec<u8>,
    pub keys: auth::KeyCache,
    pub editions: catalog::Editions,
    pub signers: snapshots::Signers,
    pub hub: snapshots::Hub,
    pub usage: Batcher<usage::Entry>,
    pub reads: Batcher<accounts::Reading>,
    pub conclusions: Batcher<billing::Conclusion>,
    pub providers: Providers,
    pub webhooks: webhooks::Sender,
    pub sign_ins: console::Throttle,
    pub metrics: Metrics,
    /// Tells the worker not to wait for its next round.
    pub work_arrived: Notify,
    pub stopping: CancellationToken,
    /// What a graceful shutdown waits for.
    pub tasks: TaskTracker,
}

impl Deref for App {
    type Target = Shared;
    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl App {
    pub async fn open(config: Config) -> anyhow::Result<Self> {
        let db =
            Database::open(&config.database_url, config.direct_database_url.as_deref(), config.connections).await?;
        let mut tx = db.begin().await?;
        crate::db::lock(&mut tx, crate::db::Lock::Keys).await?;
        let token_secret = snapshots::bootstrap(&mut tx).await?;
        auth::bootstrap(&mut tx, config.admin_key.as_deref()).await?;
        tx.commit().await?;
        Ok(Self(Arc::new(Shared {
            providers: Providers::new(&config)?,
            webhooks: webhooks::Sender::new(&config)?,
            sign_ins: Default::default(),
            config,
            db,
            token_secret,
            keys: Default::default(),
            editions: Default::default(),
            signers: Default::default(),
            hub: Default::default(),
            usage: Default::default(),
            reads: Default::default(),
            conclusions: Default::default(),
            metrics: Metrics::new(),
            work_arrived: Notify::new(),
            stopping: CancellationToken::new(),
            tasks: TaskTracker::new(),
        })))
    }

    /// Waits for `duration`. False if the server stopped first.
    pub async fn pause(&self, duration: Duration) -> bool {
        self.stopping.run_until_cancelled(tokio::time::sleep(duration)).await.is_some()
    }
}
