//! An axum service whose routes are gated by the compact snapshot that each request carries. It never calls Plangate.
//!
//! ```sh
//! curl -s $PLANGATE_URL/.well-known/jwks.json > jwks.json
//! cargo run -p plangate-evaluator --example axum_gate -- jwks.json 127.0.0.1:3000
//!
//! snapshot=$(curl -s -H "Authorization: Bearer $PLANGATE_KEY" "$PLANGATE_URL/v1/accounts/acme/snapshot?compact=true")
//! curl -H "Plangate-Snapshot: $snapshot" 127.0.0.1:3000/export
//! ```

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Json, Router};
use chrono::Utc;
use plangate_evaluator::{Decision, Keys, Reason, Snapshot};
use serde_json::json;

#[derive(Clone)]
struct Gate {
    keys: Arc<Keys>,
    feature: &'static str,
}

/// The account that the gate let in.
#[derive(Clone)]
struct AccountId(String);

async fn gate(State(gate): State<Gate>, mut request: Request, next: Next) -> Response {
    let unauthorized = |code: &str| (StatusCode::UNAUTHORIZED, Json(json!({ "code": code }))).into_response();
    let Some(jws) = request.headers().get("plangate-snapshot").and_then(|value| value.to_str().ok()) else {
        return unauthorized("missing_snapshot");
    };
    let snapshot = match Snapshot::verify(jws, &gate.keys) {
        Ok(snapshot) => snapshot,
        Err(error) => return unauthorized(error.code.as_str()),
    };
    // Here the snapshot says who is asking. A service with sessions of its own passes the signed-in account instead.
    let id = snapshot.account_ids().next().unwrap_or_default();
    let decision = match snapshot.account(id, Utc::now()) {
        Ok(account) => account.check(gate.feature, None),
        Err(error) => return unauthorized(error.code.as_str()),
    };
    if !decision.allowed {
        return denial(&decision);
    }
    request.extensions_mut().insert(AccountId(id.into()));
    next.run(request).await
}

fn denial(decision: &Decision) -> Response {
    let body = Json(json!({ "code": decision.reason, "cause": decision.cause, "upgrade_to": decision.upgrade_to }));
    match (decision.reason, decision.resets_at) {
        (Some(Reason::SnapshotExpired), _) => (StatusCode::UNAUTHORIZED, body).into_response(),
        (Some(Reason::LimitReached), Some(reset)) => {
            let seconds = (reset - Utc::now()).num_seconds() + 1;
            (StatusCode::TOO_MANY_REQUESTS, [(header::RETRY_AFTER, seconds.to_string())], body).into_response()
        }
        _ => (StatusCode::PAYMENT_REQUIRED, body).into_response(),
    }
}

async fn export(Extension(AccountId(id)): Extension<AccountId>) -> String {
    format!("the reports of {id}")
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [jwks, address] = arguments.as_slice() else { return Err("usage: axum_gate JWKS_FILE ADDRESS".into()) };
    let keys = Arc::new(Keys::from_jwks(&std::fs::read_to_string(jwks)?)?);
    let needs = |feature| from_fn_with_state(Gate { keys: keys.clone(), feature }, gate);

    let app = Router::new()
        .route("/", get(async || "open to all"))
        .route("/export", get(export).route_layer(needs("export_csv")))
        .route("/search", get(async || "results").route_layer(needs("api_calls")));

    let listener = tokio::net::TcpListener::bind(address).await?;
    println!("listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}
