//! Hears of other servers' changes, and tells whether Postgres is there.

use std::convert::Infallible;
use std::time::Duration;

use sqlx::postgres::PgListener;
use tokio::time::{Instant, timeout, timeout_at};

use super::hub::{CHANNEL, Signal};
use crate::app::App;
use crate::http::Result;

const PROBE_EVERY: Duration = Duration::from_secs(1);
const PROBE_TIMEOUT: Duration = Duration::from_secs(5);
/// The longest that a stream lags when a notification is lost.
const SWEEP_EVERY: Duration = Duration::from_secs(5);

pub async fn listen(app: App) {
    let mut first_failure = true;
    loop {
        let began = Instant::now();
        let Err(error) = follow(&app).await;
        let reachable = app.db.answers().await;
        app.db.set_reachable(reachable);
        if std::mem::take(&mut first_failure) || began.elapsed() > PROBE_EVERY {
            tracing::warn!(%error, reachable, "lost the LISTEN connection");
        }
        if !reachable {
            // It may come back restored, with other content under the same revision.
            app.editions.clear();
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
}

async fn follow(app: &App) -> anyhow::Result<Infallible> {
    // A new pool each time: a connection that went silent would keep its place in the last one.
    let mut listener = PgListener::connect_with(&app.db.direct_pool()).await?;
    listener.eager_reconnect(false);
    timeout(PROBE_TIMEOUT, listener.listen(CHANNEL)).await??;
    timeout(PROBE_TIMEOUT, app.db.probe(&mut listener)).await??;
    app.db.set_reachable(true);
    // Whatever was announced in the meantime is lost.
    app.deliver(&Signal::Everything);
    loop {
        let probe_at = Instant::now() + PROBE_EVERY;
        while Instant::now() < probe_at
            && let Ok(received) = timeout_at(probe_at, listener.try_recv()).await
        {
            app.hear(received?.ok_or_else(|| anyhow::anyhow!("the connection was closed"))?.payload());
        }
        timeout(PROBE_TIMEOUT, app.db.probe(&mut listener)).await??;
    }
}

/// Looks for the changes that there was no word of, as when a server dies just after a commit. It needs no LISTEN.
pub async fn sweep(app: App) {
    let mut last = None;
    loop {
        let round = async {
            let db = &mut *app.db.reader().await?;
            let it = app.moment(db).await?;
            let state = (it.catalog_revision, it.signing_kid, it.stopped.then_some(it.now));
            if last.replace(state.clone()).is_none_or(|last| last != state) {
                app.deliver(&Signal::Everything);
            }
            Result::<()>::Ok(app.hub.wake_changed(db).await?)
        };
        // A failure is logged where it becomes a problem.
        let _ = timeout(2 * SWEEP_EVERY, app.db.while_reachable(round)).await;
        let _ = timeout(SWEEP_EVERY, app.hub.overflowed.notified()).await;
    }
}
