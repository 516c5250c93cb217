//! The time. Every server takes it from Postgres, so their own clocks cannot disagree.

use std::sync::Arc;

use axum::extract::State;
use chrono::TimeDelta;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::snapshot::Edition;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::{Admin, Read};
use crate::http::{Input, Instant, Problem, Reply, Result, Routes};
use crate::snapshots::Signal;
use crate::{db, events, worker};

/// A one-row table `moment`. Its parameter `$1` says whether the dev clock counts.
macro_rules! moment {
    () => {
        "(SELECT catalog_revision, signing_kid, $1 AND dev_now IS NOT NULL AS stopped,
            coalesce(CASE WHEN $1 THEN dev_now END, date_trunc('milliseconds', statement_timestamp())) AS now
          FROM instance LIMIT 1) moment"
    };
}
pub(crate) use moment;

/// The time, and the catalog and signing key that are in force.
#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Moment {
    pub now: Time,
    pub stopped: bool,
    pub catalog_revision: i64,
    pub signing_kid: String,
}

impl App {
    pub async fn moment(&self, db: &mut PgConnection) -> sqlx::Result<Moment> {
        db::rows(concat!("SELECT * FROM ", moment!())).bind(self.config.dev).fetch_one(db).await
    }

    /// The time and the catalog.
    pub async fn present(&self, db: &mut PgConnection) -> Result<(Time, Arc<Edition>)> {
        let moment = self.moment(db).await?;
        Ok((moment.now, self.edition(db, moment.catalog_revision).await?))
    }
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_clock, set_clock))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ClockRequest {
    #[schema(value_type = String, format = DateTime)]
    now: Instant,
}

#[derive(Serialize, ToSchema)]
struct Clock {
    #[schema(value_type = String, format = DateTime)]
    now: Time,
    stopped: bool,
}

/// The dev clock.
#[utoipa::path(get, path = "/v1/dev/clock", tag = "dev", responses((status = 200, body = Clock)))]
async fn get_clock(State(app): State<App>, _: Read) -> Result<Reply> {
    let Moment { now, stopped, .. } = app.moment(&mut *app.db.reader().await?).await?;
    Ok(Reply::ok(&Clock { now, stopped }))
}

/// Runs the work that falls due until `now`, each piece at its own instant, and stops the clock there.
#[utoipa::path(post, path = "/v1/dev/clock", tag = "dev", request_body = ClockRequest, responses((status = 200, body = Clock)))]
async fn set_clock(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(body, key): Input<ClockRequest>,
) -> Result<Reply> {
    app.answer_repeat(key.as_ref()).await?;
    let before = app.moment(&mut *app.db.reader().await?).await?;

    // A caller's "now" is a moment old when it arrives.
    let slack = if before.stopped { TimeDelta::zero() } else { TimeDelta::seconds(5) };
    if body.now.0 + slack < before.now {
        return Err(Problem::invalid(
            "now",
            format!("is before {}, and the clock only moves forward", before.now.to_rfc3339()),
        ));
    }
    let target = body.now.0.max(before.now);
    let mut now = before.now;
    worker::recheck_charges(&app).await?;
    loop {
        app.db.execute(db::query("UPDATE instance SET dev_now = greatest(dev_now, $1)").bind(now)).await?;
        let next = worker::drain(&app).await?;
        if now == target {
            break;
        }
        now = next.map_or(target, |next| next.clamp(now, target));
    }

    let mut work = app.begin(&caller.actor, key).await?;
    let clock = Clock { now: target, stopped: true };
    events::record(
        &mut work,
        "clock.moved",
        target,
        Some(&Clock { now: before.now, stopped: before.stopped }),
        Some(&clock),
    )
    .await?;
    work.signal(Signal::Everything);
    work.reply(Reply::ok(&clock)).await
}
