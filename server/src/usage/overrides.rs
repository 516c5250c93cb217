//! Overrides: one account's own value for a feature.

use axum::extract::State;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::file::parse_value;
use plangate_evaluator::snapshot::{read_value, write_value};
use plangate_evaluator::{Value, account};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::count::find_feature;
use crate::accounts::Ledger;
use crate::app::App;
use crate::auth::{Backend, Read};
use crate::db;
use crate::http::{AccountId, Input, Instant, List, Problem, Reply, Result, Routes, Segment};

/// Each travels in the account's snapshots.
const MAX_OVERRIDES: usize = 200;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_overrides)).routes(routes!(set_override, remove_override))
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Override {
    pub feature: String,
    #[serde(deserialize_with = "stored")]
    #[schema(value_type = Value)]
    pub value: Value,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Time>,
    pub reason: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Time,
}

fn stored<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
    String::deserialize(deserializer).map(|json| read_value(&json))
}

impl Override {
    pub fn fact(&self) -> account::Override {
        account::Override { feature: self.feature.clone(), value: self.value.clone(), expires_at: self.expires_at }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OverrideRequest {
    /// Written as in a catalog.
    #[schema(value_type = Value)]
    pub value: Box<RawValue>,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Instant>,
    /// For your own records. No snapshot holds it.
    pub reason: Option<String>,
}

impl Ledger<'_> {
    pub async fn set_override(&mut self, feature: &str, request: OverrideRequest) -> Result<Override> {
        let kind = find_feature(&self.edition.catalog, feature)?
            .kind
            .ok_or_else(|| Problem::internal("a feature has no type"))?;
        let value = parse_value(request.value.get(), kind).map_err(|why| Problem::invalid("value", why))?;
        let expires_at = super::check_grant(request.expires_at, request.reason.as_deref(), self.now)?;
        let before = self.drop_overrides(|it| it.feature == feature).await?.pop();
        if self.facts.overrides.len() >= MAX_OVERRIDES {
            let detail = format!("the account has {MAX_OVERRIDES} overrides already; give it a private plan");
            return Err(Problem::conflict("too_many_overrides", detail));
        }
        let after =
            Override { feature: feature.into(), value, expires_at, reason: request.reason, created_at: self.now };
        let insert =
            db::query("INSERT INTO overrides VALUES ($1, $2, $3, $4, $5, $6)").bind(&self.facts.id).bind(feature);
        insert
            .bind(write_value(&after.value))
            .bind(expires_at)
            .bind(&after.reason)
            .bind(self.now)
            .execute(&mut *self.work.tx)
            .await?;
        self.facts.overrides.push(after.clone());
        self.emit("override.set", self.now, before.as_ref(), Some(&after));
        Ok(after)
    }

    pub async fn remove_override(&mut self, feature: &str) -> Result<Override> {
        let removed = self.drop_overrides(|it| it.feature == feature).await?.pop();
        let removed = removed
            .ok_or_else(|| Problem::not_found("override_not_found", "the account has no override for this feature"))?;
        self.emit("override.removed", self.now, Some(&removed), None);
        Ok(removed)
    }

    pub(super) async fn drop_overrides(&mut self, drops: impl Fn(&Override) -> bool) -> Result<Vec<Override>> {
        let dropped: Vec<Override> = self.facts.overrides.extract_if(.., |it| drops(it)).collect();
        for it in &dropped {
            let delete = db::query("DELETE FROM overrides WHERE account_id = $1 AND feature = $2");
            delete.bind(&self.facts.id).bind(&it.feature).execute(&mut *self.work.tx).await?;
        }
        Ok(dropped)
    }
}

/// Gives the account a value of its own, in place of the plan's and add-ons'. It holds even with no subscription.
#[utoipa::path(put, path = "/v1/accounts/{account}/overrides/{feature}", tag = "usage", request_body = OverrideRequest,
    responses((status = 200, body = Override)))]
async fn set_override(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Segment(feature): Segment,
    Input(body, _): Input<OverrideRequest>,
) -> Result<Reply> {
    let mut work = app.work(&caller.actor).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    let set = ledger.set_override(&feature, body).await?;
    ledger.close().await?;
    work.reply(Reply::ok(&set)).await
}

/// Removes an override, and gives it.
#[utoipa::path(delete, path = "/v1/accounts/{account}/overrides/{feature}", tag = "usage", responses((status = 200, body = Override)))]
async fn remove_override(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Segment(feature): Segment,
) -> Result<Reply> {
    let mut work = app.work(&caller.actor).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    let removed = ledger.remove_override(&feature).await?;
    ledger.close().await?;
    work.reply(Reply::ok(&removed)).await
}

/// An account's overrides.
#[utoipa::path(get, path = "/v1/accounts/{account}/overrides", tag = "usage", responses((status = 200, body = List<Override>)))]
async fn list_overrides(State(app): State<App>, _: Read, account: AccountId) -> Result<Reply> {
    let (facts, _) = app.facts(&account).await?;
    let entries = facts.overrides.iter().filter(|it| it.expires_at.is_none_or(|expiry| facts.now() < expiry)).collect();
    Ok(Reply::ok(&List { entries }))
}
