//! Liveness, readiness and metrics.

use std::time::Duration;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use serde_json::json;
use utoipa_axum::routes;

use super::{Problem, Reply, Result, Routes};
use crate::app::App;
use crate::db;

type ByOutcome = Family<[(&'static str, &'static str); 1], Counter>;
type ByRoute = Family<[(&'static str, String); 2], Histogram, fn() -> Histogram>;

pub struct Metrics {
    registry: Registry,
    requests: ByRoute,
    pub streams: Gauge,
    pub worker_lag: Gauge,
    pub settlements: ByOutcome,
    pub charges: ByOutcome,
    pub deliveries: ByOutcome,
}

impl Metrics {
    pub fn new() -> Self {
        let mut it = Self {
            registry: Registry::with_prefix("plangate"),
            requests: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 8))),
            streams: Gauge::default(),
            worker_lag: Gauge::default(),
            settlements: Family::default(),
            charges: Family::default(),
            deliveries: Family::default(),
        };
        it.registry.register("request_seconds", "Time to answer, by route and status", it.requests.clone());
        it.registry.register("streams", "Open snapshot streams", it.streams.clone());
        it.registry.register("worker_lag_seconds", "How long the oldest due account has waited", it.worker_lag.clone());
        it.registry.register("settlements", "Accounts that the worker brought up to date", it.settlements.clone());
        it.registry.register("charges", "Calls to a payment provider", it.charges.clone());
        it.registry.register("deliveries", "Tries to deliver a webhook", it.deliveries.clone());
        it
    }

    pub(super) fn observe(&self, route: String, status: StatusCode, elapsed: Duration) {
        self.requests
            .get_or_create(&[("route", route), ("status", status.as_str().into())])
            .observe(elapsed.as_secs_f64());
    }
}

pub fn count(family: &ByOutcome, outcome: &'static str) {
    family.get_or_create(&[("outcome", outcome)]).inc();
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(health)).routes(routes!(readiness)).routes(routes!(metrics))
}

/// Whether the process is running.
#[utoipa::path(get, path = "/healthz", tag = "operations", security(()), responses((status = 200, body = Object)))]
async fn health() -> Reply {
    Reply::ok(&json!({ "status": "ok" }))
}

/// Whether the server can reach Postgres.
#[utoipa::path(get, path = "/readyz", tag = "operations", security(()), responses((status = 200, body = Object)))]
async fn readiness(State(app): State<App>) -> Result<Reply> {
    db::query("SELECT FROM instance").execute(&mut *app.db.reader().await?).await?;
    Ok(Reply::ok(&json!({ "status": "ready" })))
}

/// Counts and timings, for Prometheus.
#[utoipa::path(get, path = "/metrics", tag = "operations", security(()),
    responses((status = 200, body = String, content_type = "application/openmetrics-text")))]
async fn metrics(State(app): State<App>) -> Result<impl IntoResponse> {
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &app.metrics.registry).map_err(Problem::internal)?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}
