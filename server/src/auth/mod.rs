//! Who is calling. A handler states the permission that it needs as an argument's type, and so cannot forget it.

mod keys;
mod tokens;

pub use keys::{Key, KeyCache, bootstrap};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use plangate_evaluator::calendar::Time;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::app::App;
use crate::http::{AccountId, Problem, Result, Routes};

pub fn routes() -> Routes {
    keys::routes().merge(tokens::routes())
}

/// Each scope includes those before it.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema, sqlx::Type, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum Scope {
    Read,
    Backend,
    Admin,
}

#[derive(Clone)]
pub struct Caller {
    pub key: Uuid,
    pub scope: Scope,
    /// How events name it.
    pub actor: String,
}

impl Caller {
    pub fn require(self, scope: Scope) -> Result<Self> {
        let name = |scope: Scope| format!("{scope:?}").to_lowercase();
        if self.scope < scope {
            return Err(forbidden(&format!(
                "this needs a key with the scope {}, not {}",
                name(scope),
                name(self.scope)
            )));
        }
        Ok(self)
    }
}

pub fn unauthorized(detail: &str) -> Problem {
    Problem::new(StatusCode::UNAUTHORIZED, "unauthorized", detail)
}

fn forbidden(detail: &str) -> Problem {
    Problem::new(StatusCode::FORBIDDEN, "forbidden", detail)
}

fn bearer(parts: &Parts) -> Result<&str> {
    let authorization = parts.headers.get(header::AUTHORIZATION).and_then(|it| it.to_str().ok()?.split_once(' '));
    let bearer =
        authorization.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, secret)| secret.trim());
    // OFREP's clients may send theirs in a header of its own.
    let api_key = || parts.headers.get("x-api-key")?.to_str().ok();
    bearer.or_else(api_key).ok_or_else(|| unauthorized("send a key in the header `Authorization: Bearer ...`"))
}

async fn authorize(app: &App, parts: &Parts, scope: Scope) -> Result<Caller> {
    let secret = bearer(parts)?;
    if tokens::Token::open(app, secret).is_some() {
        return Err(forbidden("an account token reads its own account's snapshot and stream, and nothing else"));
    }
    app.caller(secret).await?.require(scope)
}

macro_rules! permissions {
    ($($(#[$doc:meta])* $scope:ident),+) => {$(
        $(#[$doc])*
        pub struct $scope(#[allow(dead_code, reason = "reads do not name their caller")] pub Caller);

        impl FromRequestParts<App> for $scope {
            type Rejection = Problem;

            async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
                authorize(app, parts, Scope::$scope).await.map(Self)
            }
        }
    )+};
}

permissions! {
    /// Any key.
    Read,
    /// A key that may change accounts, subscriptions and usage.
    Backend,
    /// A key that may do anything.
    Admin
}

/// Any key, or an account token.
#[derive(Clone)]
pub struct Credential {
    key: Uuid,
    token: Option<tokens::Token>,
}

impl FromRequestParts<App> for Credential {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        // `EventSource` cannot set a header. Only a token may come this way, because URLs end up in logs.
        let query = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let in_query =
            query.into_iter().find(|(name, _)| name == "token").and_then(|(_, it)| tokens::Token::open(app, &it));
        let credential = match in_query.or_else(|| tokens::Token::open(app, bearer(parts).ok()?)) {
            Some(token) => Self { key: token.key, token: Some(token) },
            None => return Ok(Self { key: app.caller(bearer(parts)?).await?.key, token: None }),
        };
        app.caller_by_id(credential.key).await?;
        Ok(credential)
    }
}

impl Credential {
    pub fn viewer_of(self, account: AccountId) -> Result<Viewer> {
        if self.token.as_ref().is_some_and(|token| token.account != *account) {
            return Err(forbidden("this token is for another account"));
        }
        Ok(Viewer { account, credential: self })
    }
}

/// Any key, or the token of the account in the path. A token's expiry is judged by `admit`, with the time that
/// comes with the account's facts.
#[derive(Clone)]
pub struct Viewer {
    pub account: AccountId,
    credential: Credential,
}

impl FromRequestParts<App> for Viewer {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        Credential::from_request_parts(parts, app).await?.viewer_of(AccountId::from_request_parts(parts, app).await?)
    }
}

impl Viewer {
    pub fn expires_at(&self) -> Option<Time> {
        self.credential.token.as_ref().map(|token| token.expires_at)
    }

    /// Tells one credential from another.
    pub fn identity(&self) -> Uuid {
        self.credential.token.as_ref().map_or(self.credential.key, |token| token.nonce)
    }

    /// Whether the credential is still good: its key is not revoked, and its time is not up.
    pub async fn admit(&self, app: &App, now: Time) -> Result<()> {
        if self.expires_at().is_some_and(|expiry| expiry <= now) {
            return Err(unauthorized("the token has expired"));
        }
        app.caller_by_id(self.credential.key).await.map(drop)
    }
}
