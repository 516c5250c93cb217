//! The router, and what all routes share.

mod health;
mod input;
mod openapi;
mod page;
mod problem;
mod reply;

pub use health::{Metrics, count};
pub use input::*;
pub use openapi::schema;
pub use page::{List, Page, Paging};
pub use problem::{Problem, Result};
pub use reply::{Reply, to_raw};

use std::time::Duration;

use anyhow::Context;
use axum::Router;
use axum::body::Bytes;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};

use crate::app::App;
use crate::{
    accounts, auth, billing, catalog, clock, console, entitlements, events, mirror, ofrep, snapshots, subscriptions,
    transfer, usage, webhooks,
};

pub type Routes = utoipa_axum::router::OpenApiRouter<App>;

/// The server's time in Unix milliseconds, by which a client corrects its own clock.
pub const TIME_HEADER: HeaderName = HeaderName::from_static("plangate-time");

fn routes(dev: bool) -> Routes {
    let capabilities = [
        accounts::routes(),
        auth::routes(),
        billing::routes(),
        catalog::routes(),
        entitlements::routes(),
        events::routes(),
        health::routes(),
        mirror::routes(),
        ofrep::routes(),
        snapshots::routes(),
        subscriptions::routes(),
        transfer::routes(),
        usage::routes(),
        webhooks::routes(),
    ];
    capabilities.into_iter().chain(dev.then(clock::routes)).fold(Routes::new(), Routes::merge)
}

/// The OpenAPI document of `plangate serve`, or of `plangate dev`.
pub fn document(dev: bool) -> serde_json::Result<String> {
    openapi::complete(routes(dev).get_openapi())
}

pub fn router(app: &App) -> anyhow::Result<Router> {
    let document = Bytes::from(document(app.config.dev)?);
    let router = Router::from(routes(app.config.dev))
        .merge(console::routes())
        .route("/openapi.json", get(([(header::CONTENT_TYPE, "application/json")], document)))
        .fallback(async || Problem::not_found("not_found", "no route has this path; /openapi.json lists them"))
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", "this route does not take that method")
        })
        // In one call, outermost first: each call of `layer` costs every request an allocation and a copy.
        .layer((
            cors(&app.config.cors_origins)?,
            from_fn_with_state(app.clone(), supervise),
            CatchPanicLayer::custom(|_| Problem::internal("a handler panicked").into_response()),
        ));
    Ok(router.with_state(app.clone()))
}

/// Any origin is safe by default: the API takes bearer tokens and never cookies.
fn cors(origins: &[String]) -> anyhow::Result<CorsLayer> {
    let parse = |origin: &String| {
        HeaderValue::from_str(origin.trim().trim_end_matches('/')).context("a CORS origin is not valid")
    };
    let any = origins.is_empty() || origins.iter().any(|origin| origin == "*");
    let origins = if any {
        AllowOrigin::any()
    } else {
        AllowOrigin::list(origins.iter().map(parse).collect::<anyhow::Result<Vec<_>>>()?)
    };
    Ok(CorsLayer::new()
        .allow_origin(origins)
        .allow_methods(AllowMethods::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::ETAG, header::RETRY_AFTER, TIME_HEADER])
        .max_age(Duration::from_secs(7200)))
}

/// Measures a request, refuses it at once while Postgres is away, and lets a write finish if its caller hangs up.
async fn supervise(State(app): State<App>, request: Request, next: Next) -> Response {
    let started = std::time::Instant::now();
    let path = request.extensions().get::<MatchedPath>().map(MatchedPath::as_str);
    let needs_database = !matches!(path, None | Some("/healthz" | "/metrics" | "/openapi.json"));
    // Callers choose methods and paths freely, and must not be able to make labels without end.
    let known = path.filter(|_| matches!(request.method().as_str(), "GET" | "POST" | "PUT" | "DELETE"));
    let route = known.map_or_else(|| "other".into(), |path| format!("{} {path}", request.method()));

    let response = if !needs_database {
        Ok(next.run(request).await)
    } else if request.method().is_safe() {
        app.db.while_reachable(next.run(request)).await
    } else {
        let task = app.clone();
        let write = app.tasks.spawn(async move { task.db.while_reachable(next.run(request)).await });
        write.await.map_err(Problem::internal).flatten()
    };
    let response = response.into_response();
    app.metrics.observe(route, response.status(), started.elapsed());
    response
}

/// The start of every outgoing HTTP client. None follows a redirect, which could carry a secret elsewhere.
pub fn client() -> reqwest::ClientBuilder {
    #[allow(deprecated, reason = "ring builds with cargo and a C compiler alone, and sqlx links it already")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::Client::builder()
        .redirect(reqwest::redirect::Policy::none())
        .user_agent(concat!("plangate/", env!("CARGO_PKG_VERSION")))
}
