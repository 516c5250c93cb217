//! The work that time brings. Any number of servers may run it: each claims what no other has locked.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use plangate_evaluator::calendar::Time;

use crate::accounts::{Ledger, SYSTEM, Sheet};
use crate::app::App;
use crate::clock::moment;
use crate::http::{Result, count};
use crate::work::Work;
use crate::{billing, db, events};

const ROUND: Duration = Duration::from_millis(500);
const ACCOUNTS_AT_ONCE: i64 = 50;
const CHARGES_AT_ONCE: usize = 16;
/// How long an idempotency key is honoured.
const KEY_DAYS: i32 = 7;

pub fn start(app: &App) {
    if !app.config.worker {
        return;
    }
    every(app, ROUND, |app| async move { settle_due(&app).await });
    every(app, ROUND, |app| async move { collect_due(&app).await.map(|()| false) });
    every(app, Duration::from_secs(5), |app| async move { observe(&app).await.map(|()| false) });
    every(app, Duration::from_secs(60), |app| async move { prune(&app).await });
}

/// Runs `round` until the server stops: again at once while it says that there is more, else after `pause`.
pub fn every<F: Future<Output = Result<bool>> + Send>(
    app: &App,
    pause: Duration,
    round: impl Fn(App) -> F + Send + 'static,
) {
    let task = app.clone();
    app.tasks.spawn(async move {
        while !task.stopping.is_cancelled() {
            let woken = task.work_arrived.notified();
            // A failure is logged where it becomes a problem, and the next round tries again.
            if !task.db.is_reachable() || !matches!(round(task.clone()).await, Ok(true)) {
                tokio::select! {
                    _ = task.pause(pause) => {}
                    () = woken, if pause <= ROUND => {}
                }
            }
        }
    });
}

macro_rules! due_accounts {
    () => {
        concat!(
            "FROM accounts WHERE due_at <= (SELECT now FROM ",
            moment!(),
            ") AND (retry_at IS NULL OR retry_at <= now())"
        )
    };
}

/// Settles one batch of due accounts. True if there was one.
async fn settle_due(app: &App) -> Result<bool> {
    let mut work = app.work(SYSTEM).await?;
    let claim =
        db::scalar(concat!("SELECT id ", due_accounts!(), " ORDER BY due_at LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED"));
    let ids: Vec<String> = claim.bind(app.config.dev).bind(ACCOUNTS_AT_ONCE).fetch_all(&mut *work.tx).await?;
    if ids.is_empty() {
        return Ok(false);
    }
    match settle(work, &ids).await {
        Err(problem) if !problem.is_passing() => {}
        settled => return settled.map(|()| true),
    }
    // One account spoiled the batch. Alone, it holds up no other.
    for id in ids {
        let mut work = app.work(SYSTEM).await?;
        crate::accounts::lock(&mut work.tx, &[&id]).await?;
        if let Err(problem) = settle(work, std::slice::from_ref(&id)).await {
            count(&app.metrics.settlements, "failed");
            tracing::error!(account = id, %problem, "could not settle an account; it will be tried again");
            let put_off = db::query(
                "UPDATE accounts SET failures = failures + 1,
                    retry_at = now() + make_interval(secs => least(2 ^ least(failures, 12), 3600)) WHERE id = $1",
            );
            app.db.execute(put_off.bind(&id)).await?;
        }
    }
    Ok(true)
}

async fn settle(mut work: Work, ids: &[String]) -> Result<()> {
    let (app, mut sheet) = (work.app.clone(), Sheet::default());
    for read in Ledger::read_all(&mut work, &ids.iter().map(String::as_str).collect::<Vec<_>>(), &[]).await? {
        Ledger::over(&mut work, read).await?.enter(&mut sheet).await?;
    }
    sheet.write(&mut work).await?;
    work.commit().await?;
    ids.iter().for_each(|_| count(&app.metrics.settlements, "settled"));
    Ok(())
}

/// Makes the charges that are due, several at once, so that a slow one delays no other.
async fn collect_due(app: &App) -> Result<()> {
    let mut running = FuturesUnordered::new();
    loop {
        if running.len() <= CHARGES_AT_ONCE / 2 && !app.stopping.is_cancelled() {
            for attempt in billing::claim(app, None, CHARGES_AT_ONCE - running.len()).await? {
                let task = app.clone();
                running.push(app.tasks.spawn(async move { billing::collect(&task, attempt).await }));
            }
        }
        if matches!(tokio::time::timeout(ROUND, running.next()).await, Ok(None)) {
            return Ok(());
        }
    }
}

async fn observe(app: &App) -> Result<()> {
    let lag = db::scalar(concat!(
        "SELECT coalesce(greatest(0, extract(epoch FROM now - (SELECT min(due_at) FROM accounts))), 0)::bigint FROM ",
        moment!()
    ));
    app.metrics.worker_lag.set(lag.bind(app.config.dev).fetch_one(&mut *app.db.reader().await?).await?);
    events::place(app).await
}

async fn prune(app: &App) -> Result<bool> {
    let mut pruned = 0;
    for table in ["idempotency_keys", "usage_keys"] {
        let old = format!(
            "SELECT ctid FROM {table} WHERE created_at < now() - make_interval(days => $1) LIMIT 5000 FOR UPDATE SKIP LOCKED"
        );
        let delete = db::query(sqlx::AssertSqlSafe(format!("DELETE FROM {table} WHERE ctid = ANY (ARRAY ({old}))")));
        pruned += app.db.execute(delete.bind(KEY_DAYS)).await?;
    }
    Ok(pruned > 0)
}

/// For the dev clock: a move of the clock stands for enough real time to try stalled charges again.
pub async fn recheck_charges(app: &App) -> Result<()> {
    app.db.execute(db::query("UPDATE payment_attempts SET check_at = now() WHERE check_at IS NOT NULL")).await?;
    Ok(())
}

/// For the dev clock: finishes all that is due, or waits for the servers that are at it. Gives the next due time.
pub async fn drain(app: &App) -> Result<Option<Time>> {
    loop {
        let state = db::rows(concat!(
            "SELECT EXISTS (SELECT ",
            due_accounts!(),
            "), (SELECT bool_or(check_at <= now() OR leased_until > now()) FROM payment_attempts WHERE check_at IS NOT NULL),
                (SELECT min(due_at) FROM accounts WHERE retry_at IS NULL)"
        ));
        let (accounts, charges, next): (bool, Option<bool>, _) =
            state.bind(app.config.dev).fetch_one(&mut *app.db.reader().await?).await?;
        if !accounts && charges != Some(true) {
            return Ok(next);
        }
        if app.stopping.is_cancelled() {
            return Err(crate::http::Problem::unavailable());
        }
        if !(accounts && settle_due(app).await?) {
            collect_due(app).await?;
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
    }
}
