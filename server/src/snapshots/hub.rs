//! Tells open streams that their account changed, on this server and on the others.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use tokio::sync::{Notify, watch};
use tokio::time::timeout;
use uuid::Uuid;

use super::listener::{listen, sweep};
use crate::app::App;
use crate::db;
use crate::http::{Problem, Result, to_raw};

pub(super) const CHANNEL: &str = "plangate";
/// Postgres takes 8,000 bytes. More accounts than fit are not named, and the other servers sweep.
const MAX_PAYLOAD_BYTES: usize = 7000;
const MAX_QUEUED: usize = 2000;
const USAGE_DELAY: Duration = Duration::from_millis(100);
pub const MAX_STREAMS_PER_TOKEN: usize = 100;
pub const MAX_STREAMS: i64 = 50_000;

pub enum Signal {
    Account(String),
    /// Only usage changed. Streams may take their time over it.
    Usage(String),
    /// The catalog, a key or the dev clock changed.
    Everything,
}

/// What a stream waits on: how many urgent changes there have been. A change of usage wakes it and adds none.
pub type Changes = watch::Receiver<u64>;

struct Watched {
    changes: watch::Sender<u64>,
    /// The credential of each open stream.
    viewers: Vec<Uuid>,
    swept_revision: Option<i64>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Notice {
    from: Uuid,
    accounts: BTreeSet<String>,
    usage: BTreeSet<String>,
    everything: bool,
    sweep: bool,
}

pub struct Hub {
    id: Uuid,
    watched: Mutex<HashMap<String, Watched>>,
    outbox: Mutex<Notice>,
    queued: Notify,
    urgent: Notify,
    /// Another server had more changes than it could name.
    pub(super) overflowed: Notify,
}

impl Default for Hub {
    fn default() -> Self {
        Self {
            id: Uuid::now_v7(),
            watched: Mutex::default(),
            outbox: Mutex::default(),
            queued: Notify::new(),
            urgent: Notify::new(),
            overflowed: Notify::new(),
        }
    }
}

/// A stream's place in the hub, which it leaves when this is dropped.
pub struct Seat {
    app: App,
    account: String,
    viewer: Uuid,
    pub changes: Changes,
}

impl Seat {
    pub fn take(app: &App, account: &str, viewer: Uuid) -> Result<Self> {
        let mut watched = app.hub.watched.lock().unwrap();
        let open = watched.get(account).map_or(0, |it| it.viewers.iter().filter(|other| **other == viewer).count());
        if open >= MAX_STREAMS_PER_TOKEN || app.metrics.streams.get() >= MAX_STREAMS {
            let detail = format!(
                "a token or key may hold {MAX_STREAMS_PER_TOKEN} streams of one account, and a server {MAX_STREAMS} in all"
            );
            return Err(Problem::too_many("too_many_streams", detail));
        }
        let it = watched.entry(account.into()).or_insert_with(|| Watched {
            changes: watch::Sender::new(0),
            viewers: Vec::new(),
            swept_revision: None,
        });
        it.viewers.push(viewer);
        app.metrics.streams.inc();
        Ok(Self { app: app.clone(), account: account.into(), viewer, changes: it.changes.subscribe() })
    }

    /// Says which revision the stream has. While it is the only one, the next sweep need not wake it for that.
    pub fn holds(&self, revision: u64) {
        if let Some(it) = self.app.hub.watched.lock().unwrap().get_mut(&self.account).filter(|it| it.viewers.len() == 1)
        {
            it.swept_revision = Some(revision.cast_signed());
        }
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.app.metrics.streams.dec();
        let mut watched = self.app.hub.watched.lock().unwrap();
        let Some(it) = watched.get_mut(&self.account) else { return };
        it.viewers.iter().position(|viewer| *viewer == self.viewer).map(|position| it.viewers.swap_remove(position));
        if it.viewers.is_empty() {
            watched.remove(&self.account);
        }
    }
}

impl App {
    /// Called after a commit. A NOTIFY inside the transaction would make all commits wait in one line.
    pub fn announce(&self, signal: Signal) {
        self.deliver(&signal);
        let mut outbox = self.hub.outbox.lock().unwrap();
        let urgent = !matches!(signal, Signal::Usage(_));
        match signal {
            Signal::Everything => outbox.everything = true,
            _ if outbox.accounts.len() + outbox.usage.len() >= MAX_QUEUED => outbox.sweep = true,
            Signal::Account(id) => drop(outbox.accounts.insert(id)),
            Signal::Usage(id) => drop(outbox.usage.insert(id)),
        }
        self.hub.queued.notify_one();
        if urgent {
            self.hub.urgent.notify_one();
        }
    }

    /// Takes a notification.
    pub(super) fn hear(&self, payload: &str) {
        let Some(notice) = serde_json::from_str::<Notice>(payload).ok().filter(|it| it.from != self.hub.id) else {
            return;
        };
        let signals =
            notice.accounts.into_iter().map(Signal::Account).chain(notice.usage.into_iter().map(Signal::Usage));
        signals.chain(notice.everything.then_some(Signal::Everything)).for_each(|signal| self.deliver(&signal));
        if notice.sweep {
            self.hub.overflowed.notify_one();
        }
    }

    pub(super) fn deliver(&self, signal: &Signal) {
        let watched = self.hub.watched.lock().unwrap();
        let urge = |it: &Watched| it.changes.send_modify(|count| *count += 1);
        match signal {
            Signal::Account(id) => watched.get(id).into_iter().for_each(urge),
            Signal::Usage(id) => watched.get(id).into_iter().for_each(|it| it.changes.send_modify(|_| {})),
            Signal::Everything => {
                self.keys.clear();
                watched.values().for_each(urge);
            }
        }
    }
}

pub fn start(app: &App) {
    app.tasks.spawn(app.stopping.clone().run_until_cancelled_owned(listen(app.clone())));
    app.tasks.spawn(app.stopping.clone().run_until_cancelled_owned(sweep(app.clone())));
    let sender = app.clone();
    app.tasks.spawn(async move {
        while sender.stopping.run_until_cancelled(sender.hub.queued.notified()).await.is_some() {
            let _ = timeout(USAGE_DELAY, sender.hub.urgent.notified()).await;
            announce_last(&sender).await;
            // Under load, changes gather here and share a notification.
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    });
}

/// Sends what is queued. If that fails, the other servers' sweeps find the changes.
pub async fn announce_last(app: &App) {
    let Notice { accounts, usage, everything, sweep, .. } = std::mem::take(&mut *app.hub.outbox.lock().unwrap());
    if accounts.is_empty() && usage.is_empty() && !everything && !sweep || !app.db.is_reachable() {
        return;
    }
    let (mut notices, mut notice, mut size) =
        (Vec::new(), Notice { from: app.hub.id, everything, sweep, ..Notice::default() }, 0);
    for (urgent, id) in accounts.into_iter().map(|id| (true, id)).chain(usage.into_iter().map(|id| (false, id))) {
        let length = to_raw(&id).get().len() + 1;
        if size + length > MAX_PAYLOAD_BYTES {
            notices.push(std::mem::replace(&mut notice, Notice { from: app.hub.id, ..Notice::default() }));
            size = 0;
        }
        size += length;
        if urgent { &mut notice.accounts } else { &mut notice.usage }.insert(id);
    }
    let payloads: Vec<String> = notices.iter().chain([&notice]).map(|it| to_raw(it).get().into()).collect();
    let notify = db::query("SELECT pg_notify($1, payload) FROM unnest((SELECT $2::text[])) payload")
        .bind(CHANNEL)
        .bind(payloads);
    if let Err(error) = app.db.execute(notify).await {
        tracing::warn!(%error, "could not notify the other servers");
    }
}

impl Hub {
    /// Wakes the streams that do not have their account's revision.
    pub(super) async fn wake_changed(&self, db: &mut PgConnection) -> sqlx::Result<()> {
        let (ids, revisions): (Vec<String>, Vec<Option<i64>>) =
            self.watched.lock().unwrap().iter().map(|(id, it)| (id.clone(), it.swept_revision)).unzip();
        if ids.is_empty() {
            return Ok(());
        }
        let changed = db::rows(
            "SELECT id, revision FROM unnest($1::text[], $2::bigint[]) AS swept (id, seen) JOIN accounts USING (id)
             WHERE revision IS DISTINCT FROM seen",
        );
        let changed: Vec<(String, i64)> = changed.bind(ids).bind(revisions).fetch_all(db).await?;
        let mut watched = self.watched.lock().unwrap();
        for (id, revision) in changed {
            if let Some(it) = watched.get_mut(&id) {
                it.swept_revision = Some(revision);
                it.changes.send_modify(|_| {});
            }
        }
        Ok(())
    }
}
