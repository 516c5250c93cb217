//! Account tokens. They are signed and not stored, and die with the key that made them.

use axum::extract::State;
use plangate_evaluator::calendar::{Time, later};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;

use super::Backend;
use crate::app::App;
use crate::http::{AccountId, Input, Reply, Result, Routes, check_range, to_raw};
use crate::secret;

const PREFIX: &str = "pgt_";

#[derive(Clone, Serialize, Deserialize)]
pub struct Token {
    pub account: String,
    pub key: Uuid,
    pub nonce: Uuid,
    #[serde(with = "chrono::serde::ts_milliseconds")]
    pub expires_at: Time,
}

impl Token {
    fn seal(&self, app: &App) -> String {
        let claims = secret::encode(to_raw(self).get());
        format!(
            "{PREFIX}{claims}.{}",
            secret::encode(secret::sign(&app.token_secret, &[PREFIX.as_bytes(), claims.as_bytes()]))
        )
    }

    pub fn open(app: &App, text: &str) -> Option<Self> {
        let (claims, signature) = text.strip_prefix(PREFIX)?.split_once('.')?;
        let genuine =
            secret::verify(&app.token_secret, &[PREFIX.as_bytes(), claims.as_bytes()], &secret::decode(signature)?);
        serde_json::from_slice(&secret::decode(claims).filter(|_| genuine)?).ok()
    }
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(create_token))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TokenRequest {
    /// In seconds. Default 3,600.
    #[schema(minimum = 1, maximum = 604_800)]
    ttl: Option<u32>,
}

#[derive(Serialize, ToSchema)]
struct AccountToken {
    token: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Time,
}

/// Makes a token that lets a browser read this account's snapshot and stream, and nothing else.
#[utoipa::path(post, path = "/v1/accounts/{account}/tokens", tag = "snapshots", request_body = TokenRequest,
    responses((status = 201, body = AccountToken)))]
async fn create_token(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, key): Input<TokenRequest>,
) -> Result<Reply> {
    let ttl = check_range("ttl", body.ttl.unwrap_or(3600), 1, 604_800)?;
    let mut work = app.begin(&caller.actor, key).await?;
    let expires_at = later(app.moment(&mut work.tx).await?.now, i64::from(ttl) * 1000);
    let token = Token { account: account.to_string(), key: caller.key, nonce: Uuid::now_v7(), expires_at }.seal(&app);
    work.reply(Reply::created(&AccountToken { token, expires_at })).await
}
