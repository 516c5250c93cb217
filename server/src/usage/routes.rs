use axum::extract::State;
use plangate_evaluator::Amount;
use plangate_evaluator::calendar::{Time, Window};
use plangate_evaluator::usage::Mode;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sqlx::types::Json;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::UsageWindow;
use super::count::{Entry, count};
use crate::app::App;
use crate::auth::{Backend, Caller, Read};
use crate::db;
use crate::entitlements::Decision;
use crate::http::{
    AccountId, IdempotencyKey, Input, Instant, List, Page, Paging, Problem, Query, Reply, Result, Routes, schema,
};

const MAX_RECORDS: usize = 1000;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_usage, count_usage)).routes(routes!(count_usage_batch))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct UsageRequest {
    feature: String,
    #[schema(value_type = f64)]
    amount: Amount,
    /// Default `consume`.
    #[schema(value_type = Option<schema::UsageMode>)]
    mode: Option<Mode>,
    /// When it happened. Default now.
    #[schema(value_type = Option<String>, format = DateTime)]
    timestamp: Option<Instant>,
}

impl UsageRequest {
    fn entry(self, account: AccountId, key: Option<String>, caller: &Caller) -> Result<Entry> {
        let Self { feature, amount, .. } = self;
        let mode = self.mode.unwrap_or(Mode::Consume);
        match mode.objection(amount) {
            Some(why) => Err(Problem::invalid("amount", why)),
            None => Ok(Entry {
                account,
                feature,
                mode,
                amount,
                timestamp: self.timestamp.map(|it| it.0),
                key,
                actor: caller.actor.clone(),
            }),
        }
    }
}

/// Counts usage. `allowed` says whether it was counted. An idempotency key here belongs to the account.
#[utoipa::path(post, path = "/v1/accounts/{account}/usage", tag = "usage", request_body = UsageRequest, responses((status = 200, body = Decision)))]
async fn count_usage(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, key): Input<UsageRequest>,
) -> Result<Reply> {
    app.usage.ask(&app, body.entry(account, key.map(|it| it.key), &caller)?).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct UsageBatchRequest {
    #[schema(max_items = 1000)]
    records: Vec<UsageRecordRequest>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct UsageRecordRequest {
    account: String,
    feature: String,
    #[schema(value_type = f64)]
    amount: Amount,
    /// Default `consume`.
    #[schema(value_type = Option<schema::UsageMode>)]
    mode: Option<Mode>,
    #[schema(value_type = Option<String>, format = DateTime)]
    timestamp: Option<Instant>,
    /// Shared with the `Idempotency-Key` of the account's own usage route.
    idempotency_key: Option<String>,
}

/// Counts up to 1,000 records, in order, and gives a decision for each. If one is invalid, none is counted.
#[utoipa::path(post, path = "/v1/usage", tag = "usage", request_body = UsageBatchRequest, responses((status = 200, body = List<Decision>)))]
async fn count_usage_batch(
    State(app): State<App>,
    Backend(caller): Backend,
    Input(body, key): Input<UsageBatchRequest>,
) -> Result<Reply> {
    if body.records.len() > MAX_RECORDS {
        return Err(Problem::invalid(
            "records",
            format!("holds {} records, and the most is {MAX_RECORDS}", body.records.len()),
        ));
    }
    let placed = |index: usize| move |problem: Problem| problem.within(&format!("records[{index}]"));
    let entry = |UsageRecordRequest { account, feature, amount, mode, timestamp, idempotency_key }| {
        idempotency_key.as_deref().map(|key| IdempotencyKey::check("idempotency_key", key)).transpose()?;
        UsageRequest { feature, amount, mode, timestamp }.entry(AccountId::new(account)?, idempotency_key, &caller)
    };
    let entries: Vec<Entry> = body
        .records
        .into_iter()
        .enumerate()
        .map(|(index, it)| entry(it).map_err(placed(index)))
        .collect::<Result<_>>()?;
    let mut work = app.begin(&caller.actor, key).await?;
    let answers = count(&mut work, &entries).await?;
    let decision = |(index, answer): (_, Result<Reply>)| {
        RawValue::from_string(answer.map_err(placed(index))?.body).map_err(Problem::internal)
    };
    let entries = answers.into_iter().enumerate().map(decision).collect::<Result<_>>()?;
    work.reply(Reply::ok(&List { entries })).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct UsageQuery {
    feature: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Usage {
    feature: String,
    /// `null` for a limit that never resets.
    #[schema(value_type = Option<String>, format = DateTime)]
    window_start: Option<Time>,
    #[schema(value_type = Option<String>, format = DateTime)]
    window_end: Option<Time>,
    #[schema(value_type = f64)]
    used: Amount,
    /// The part that credits paid for.
    #[schema(value_type = f64)]
    credited: Amount,
}

/// An account's usage by window, newest first.
#[utoipa::path(get, path = "/v1/accounts/{account}/usage", tag = "usage", params(UsageQuery, Paging), responses((status = 200, body = Page<Usage>)))]
async fn list_usage(
    State(app): State<App>,
    _: Read,
    account: AccountId,
    Query(query): Query<UsageQuery>,
    Query(paging): Query<Paging>,
) -> Result<Reply> {
    macro_rules! select {
        ($what:literal, $rest:literal) => {
            db::scalar(concat!(
                "SELECT ",
                $what,
                " FROM usage_windows w WHERE account_id = $1 AND ($2::text IS NULL OR feature = $2) ",
                $rest
            ))
            .bind(account.as_str())
            .bind(&query.feature)
        };
    }
    let (limit, offset) = paging.window()?;
    let db = &mut *app.db.reader().await?;
    let page = select!("to_json(w)", "ORDER BY window_start DESC, feature LIMIT $3 OFFSET $4").bind(limit).bind(offset);
    let windows: Vec<Json<UsageWindow>> = page.fetch_all(&mut *db).await?;
    let usage = |Json(it): Json<UsageWindow>| {
        let resets = it.window_end != Window::forever().end;
        let (window_start, window_end) = (resets.then_some(it.window_start), resets.then_some(it.window_end));
        Usage { window_start, window_end, used: it.used, credited: it.counter().credited, feature: it.feature }
    };
    Ok(Reply::ok(&paging.of(windows.into_iter().map(usage).collect(), select!("count(*)", "").fetch_one(db).await?)))
}
