//! An account's snapshots as server-sent events.
//!
//! A stream holds no queue. It makes the newest snapshot whenever its client can take one, so a slow client costs
//! no memory, and always ends on the last state.

use std::convert::Infallible;
use std::time::Duration;

use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use futures_util::{StreamExt, stream};
use plangate_evaluator::Scope;
use plangate_evaluator::calendar::{Time, later, millis_between};
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep_until};
use utoipa_axum::routes;

use super::hub::Seat;
use super::issue::Unsigned;
use crate::app::App;
use crate::auth::Viewer;
use crate::http::{Result, Routes};

const HEARTBEAT: Duration = Duration::from_secs(15);
/// The least time between two snapshots that differ in usage alone.
const USAGE_GAP: Duration = Duration::from_millis(500);
/// A new catalog wakes every stream at once, and they must not all get in line ahead of requests.
static LOADS: Semaphore = Semaphore::const_new(200);

pub fn routes() -> Routes {
    Routes::new().routes(routes!(stream_snapshots))
}

struct Stream {
    app: App,
    viewer: Viewer,
    seat: Seat,
    urgent_changes: u64,
    /// Of the last snapshot that was sent: its version, and the dev clock if that stood still.
    sent: (String, Option<Time>),
    sent_at: Instant,
    /// The server's time at `sent_at`.
    then: Time,
    /// When the snapshot has lived half its life, or the token ends.
    renew_at: Instant,
}

/// Sends the account's snapshot at once, on every change, and before it expires. It takes the account's token
/// too, also as `?token=`. Comments carry the server's time.
#[utoipa::path(get, path = "/v1/accounts/{account}/stream", tag = "snapshots",
    responses((status = 200, body = String, content_type = "text/event-stream")))]
async fn stream_snapshots(State(app): State<App>, viewer: Viewer) -> Result<impl IntoResponse> {
    // Seated first, so that a change during the first read is not missed.
    let seat = Seat::take(&app, &viewer.account, viewer.identity())?;
    let (urgent_changes, now) = (*seat.changes.borrow(), Instant::now());
    let mut it = Stream {
        app,
        viewer,
        seat,
        urgent_changes,
        sent: Default::default(),
        sent_at: now,
        then: Time::UNIX_EPOCH,
        renew_at: now,
    };
    let first = it.snapshot().await?;
    let rest =
        stream::unfold(it, async |mut it| Some((it.app.stopping.clone().run_until_cancelled(it.next()).await??, it)));
    let events = stream::iter(first).chain(rest).map(Ok::<_, Infallible>);
    let headers = [(header::CONTENT_TYPE, "text/event-stream"), (header::CACHE_CONTROL, "no-store, no-transform")];
    Ok((headers, [("x-accel-buffering", "no")], Body::from_stream(events)))
}

impl Stream {
    /// The next event. `None` ends the stream, and the client connects again.
    async fn next(&mut self) -> Option<String> {
        let heartbeat_at = Instant::now() + HEARTBEAT;
        loop {
            tokio::select! {
                changed = self.seat.changes.changed() => changed.ok()?,
                () = sleep_until(self.renew_at) => {}
                () = sleep_until(heartbeat_at) => {
                    let now = self.sent.1.unwrap_or_else(|| later(self.then, self.sent_at.elapsed().as_millis() as i64));
                    Box::pin(self.viewer.admit(&self.app, now)).await.ok()?;
                    return Some(format!(": time {}\n\n", now.timestamp_millis()));
                }
            }
            let (seen, gap_end) = (self.urgent_changes, self.renew_at.min(self.sent_at + USAGE_GAP));
            let _ = tokio::time::timeout_at(gap_end, async {
                self.seat.changes.wait_for(|count| *count != seen).await.is_ok()
            })
            .await;
            self.urgent_changes = *self.seat.changes.borrow_and_update();
            let _turn = LOADS.acquire().await;
            // Boxed, or every idle stream would hold the room for a query.
            if let Some(event) = Box::pin(self.snapshot()).await.ok()? {
                return Some(event);
            }
        }
    }

    /// The event for the account as it is now, unless the client has that already.
    async fn snapshot(&mut self) -> Result<Option<String>> {
        let unsigned = Unsigned::of_account(&self.app, &self.viewer, Scope::Account).await?;
        let version = (unsigned.version(), unsigned.moment.stopped.then_some(unsigned.now));
        if version == self.sent && Instant::now() < self.renew_at {
            return Ok(None);
        }
        unsigned.accounts.iter().for_each(|account| self.seat.holds(account.revision));
        let token_left = self.viewer.expires_at().map_or(i64::MAX, |expiry| millis_between(unsigned.now, expiry));
        // `exp` is in whole seconds, so up to one of them is gone already.
        let left = i64::from(unsigned.ttl) * 1000 - i64::from(unsigned.now.timestamp_subsec_millis());
        (self.sent, self.sent_at, self.then) = (version, Instant::now(), unsigned.now);
        self.renew_at = self.sent_at + Duration::from_millis((left / 2).min(token_left).max(50).unsigned_abs());
        Ok(Some(format!(
            ": time {}\nevent: snapshot\ndata: {}\n\n",
            unsigned.now.timestamp_millis(),
            unsigned.sign(None)
        )))
    }
}
