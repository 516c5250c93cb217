//! Signs snapshots of the catalog and of one account.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use plangate_evaluator::Scope;
use plangate_evaluator::account::Account;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::snapshot::{Edition, Page, Signer};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::Viewer;
use crate::clock::Moment;
use crate::http::{Query, Result, Routes, Switch, TIME_HEADER, check_range};

/// A compact snapshot is not pushed to, so its life is the time that a cancellation takes to reach it.
const COMPACT_TTL: u32 = 900;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_snapshot)).routes(routes!(get_catalog_snapshot))
}

/// All that a snapshot is made from. It is signed only if it is needed.
pub struct Unsigned {
    pub scope: Scope,
    pub accounts: Vec<Account>,
    pub now: Time,
    pub ttl: u32,
    pub moment: Moment,
    edition: Arc<Edition>,
    signer: Arc<Signer>,
}

impl Unsigned {
    /// Call it with no connection in hand: it may need one.
    pub async fn new(
        app: &App,
        scope: Scope,
        moment: Moment,
        edition: Arc<Edition>,
        accounts: Vec<Account>,
    ) -> Result<Self> {
        let signer = app.signer(&moment.signing_kid).await?;
        let ttl = edition.catalog.settings.snapshot_ttl_seconds.min(if scope == Scope::Compact {
            COMPACT_TTL
        } else {
            u32::MAX
        });
        Ok(Self { scope, accounts, now: moment.now, ttl, moment, edition, signer })
    }

    pub async fn of_account(app: &App, viewer: &Viewer, scope: Scope) -> Result<Self> {
        let (facts, edition) = app.facts(&viewer.account).await?;
        let (now, accounts) = (facts.now(), vec![facts.account()]);
        viewer.admit(app, now).await?;
        Ok(Self { now, ..Self::new(app, scope, facts.moment, edition, accounts).await? })
    }

    pub fn sign(&self, page: Option<&Page>) -> String {
        self.signer.sign(&self.edition.payload(self.scope, &self.accounts, page, self.now, self.ttl))
    }

    /// Equal for two snapshots that hold the same facts.
    pub fn version(&self) -> String {
        let account = self.accounts.first().map_or(0, |account| account.revision);
        format!("{}.{account}.{}", self.moment.catalog_revision, self.moment.signing_kid)
    }

    /// The tag also turns over every half life, so a 304 never leaves a client with a snapshot about to expire.
    fn respond(&self, request: &HeaderMap, cache_control: &str) -> Response {
        let half_life = self.now.timestamp_millis() / (i64::from(self.ttl) * 500);
        let tag = format!("\"{}.{}.{}.{half_life}\"", self.version(), self.scope, self.ttl);
        let held =
            request.get(header::IF_NONE_MATCH).and_then(|it| it.to_str().ok()).is_some_and(|it| it.contains(&tag));
        let headers = [(header::ETAG, format!("W/{tag}")), (header::CACHE_CONTROL, cache_control.into())];
        (headers, self.response((!held).then(|| self.sign(None)))).into_response()
    }

    pub fn response(&self, jws: Option<String>) -> Response {
        let time = [(TIME_HEADER, self.now.timestamp_millis().to_string())];
        match jws {
            Some(jws) => (time, [(header::CONTENT_TYPE, "application/jose")], jws).into_response(),
            None => (StatusCode::NOT_MODIFIED, time).into_response(),
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct SnapshotQuery {
    /// Only what this account needs, for a cookie or a header.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    compact: Switch,
    /// A shorter life, in seconds.
    #[param(minimum = 1)]
    ttl: Option<u32>,
}

/// An account's signed snapshot. It takes the account's token too.
#[utoipa::path(get, path = "/v1/accounts/{account}/snapshot", tag = "snapshots", params(SnapshotQuery),
    responses((status = 200, body = String, content_type = "application/jose"), (status = 304)))]
async fn get_snapshot(
    State(app): State<App>,
    viewer: Viewer,
    Query(query): Query<SnapshotQuery>,
    headers: HeaderMap,
) -> Result<Response> {
    let ttl = check_range("ttl", query.ttl.unwrap_or(u32::MAX), 1, u32::MAX)?;
    let mut unsigned =
        Unsigned::of_account(&app, &viewer, if query.compact.0 { Scope::Compact } else { Scope::Account }).await?;
    unsigned.ttl = unsigned.ttl.min(ttl);
    Ok(unsigned.respond(&headers, "private, no-cache"))
}

/// The signed snapshot of the public plans and features. It needs no key, and a CDN may keep it for a minute.
#[utoipa::path(get, path = "/v1/snapshots/catalog", tag = "snapshots", security(()),
    responses((status = 200, body = String, content_type = "application/jose"), (status = 304)))]
async fn get_catalog_snapshot(State(app): State<App>, headers: HeaderMap) -> Result<Response> {
    let mut db = app.db.reader().await?;
    let moment = app.moment(&mut db).await?;
    let edition = app.edition(&mut db, moment.catalog_revision).await?;
    drop(db);
    let unsigned = Unsigned::new(&app, Scope::Catalog, moment, edition, Vec::new()).await?;
    Ok(unsigned.respond(&headers, &format!("public, max-age={}", (unsigned.ttl / 4).min(60))))
}
