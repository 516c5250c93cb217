//! Finds subscriptions.

use axum::extract::State;
use plangate_evaluator::catalog::Catalog;
use serde::Deserialize;
use sqlx::{AssertSqlSafe, PgConnection};
use utoipa::IntoParams;
use utoipa_axum::routes;
use uuid::Uuid;

use super::{Filter, Record, Subscription};
use crate::app::App;
use crate::auth::Read;
use crate::db;
use crate::http::{List, Page, Paging, Problem, Query, Reply, Result, Routes, Segment, check_range, check_text};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_subscriptions))
        .routes(routes!(search_subscriptions))
        .routes(routes!(get_subscription_by_id))
}

/// The subscriptions of the accounts whose id matches the pattern `$1`. In two halves, since each has its own index.
const OF_MATCHING_ACCOUNTS: &str = "
    SELECT s.* FROM account_ids a JOIN subscriptions s ON s.account_id = a.id AND s.ended_at IS NULL WHERE a.id ILIKE $1
    UNION ALL
    SELECT s.* FROM account_ids a JOIN subscriptions s ON s.account_id = a.id AND s.ended_at IS NOT NULL WHERE a.id ILIKE $1";

fn containing(text: &str) -> String {
    format!("%{}%", text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"))
}

/// One page, newest first, and the count of all. `search` is a part of an account id, in any letter case.
pub async fn find(db: &mut PgConnection, filter: &Filter, search: &str, paging: Paging) -> Result<(Vec<Record>, i64)> {
    check_text("search", Some(search), 128)?;
    let (limit, offset) = paging.window()?;
    let source = if search.is_empty() { "subscriptions".into() } else { format!("({OF_MATCHING_ACCOUNTS}) found") };
    let from = format!("FROM {source} WHERE $1::text IS NOT NULL AND {}", filter.sql());
    // Not prepared: the best plan depends on the pattern and the times.
    let page = db::rows(AssertSqlSafe(format!("SELECT * {from} ORDER BY serial DESC LIMIT {limit} OFFSET {offset}")));
    let records = page.bind(containing(search)).persistent(false).fetch_all(&mut *db).await?;
    let count = db::scalar(AssertSqlSafe(format!("SELECT count(*) {from}")));
    Ok((records, count.bind(containing(search)).persistent(false).fetch_one(db).await?))
}

pub async fn by_id(db: &mut PgConnection, id: Uuid) -> Result<Record> {
    let record = db::rows("SELECT * FROM subscriptions WHERE id = $1").bind(id).fetch_optional(db).await?;
    record.ok_or_else(|| Problem::not_found("subscription_not_found", "no subscription has this id"))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    /// A part of an account id.
    search: Option<String>,
    /// Predicates, separated by commas, that must all hold; or `all`. Default `active`.
    filter: Option<String>,
}

/// Subscriptions, newest first.
#[utoipa::path(get, path = "/v1/subscriptions", tag = "subscriptions", params(ListQuery, Paging),
    responses((status = 200, body = Page<Subscription>)))]
async fn list_subscriptions(
    State(app): State<App>,
    _: Read,
    Query(query): Query<ListQuery>,
    Query(paging): Query<Paging>,
) -> Result<Reply> {
    let db = &mut *app.db.reader().await?;
    let (now, edition) = app.present(db).await?;
    let filter = query.filter.as_deref().filter(|it| !it.is_empty()).unwrap_or("active");
    let filter = Filter::parse(filter, &edition.catalog.settings, now)?;
    let (records, total) = find(db, &filter, query.search.as_deref().unwrap_or_default(), paging).await?;
    Ok(Reply::ok(&paging.of(records.iter().map(|it| Subscription::new(it, &edition.catalog, now)).collect(), total)))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct SearchQuery {
    /// A part of an account id, or of a plan's code or name.
    q: String,
    /// Default 5.
    #[param(minimum = 1, maximum = 100)]
    limit: Option<u32>,
}

/// The newest subscriptions, in any status, whose account or plan matches.
#[utoipa::path(get, path = "/v1/subscriptions/search", tag = "subscriptions", params(SearchQuery),
    responses((status = 200, body = List<Subscription>)))]
async fn search_subscriptions(State(app): State<App>, _: Read, Query(query): Query<SearchQuery>) -> Result<Reply> {
    check_text("q", Some(&query.q), 200)?;
    let limit = check_range("limit", query.limit.unwrap_or(5), 1, 100)?;
    let db = &mut *app.db.reader().await?;
    let (now, edition) = app.present(db).await?;
    let newest = format!("ORDER BY serial DESC LIMIT {limit}");
    let sql = format!(
        "(SELECT * FROM ({OF_MATCHING_ACCOUNTS}) found {newest})
         UNION (SELECT * FROM subscriptions WHERE plan = ANY($2) {newest}) {newest}"
    );
    let search =
        db::rows(AssertSqlSafe(sql)).bind(containing(&query.q)).bind(matching_plans(&edition.catalog, &query.q));
    let records: Vec<Record> = search.persistent(false).fetch_all(db).await?;
    Ok(Reply::ok(&List { entries: records.iter().map(|it| Subscription::new(it, &edition.catalog, now)).collect() }))
}

fn matching_plans<'a>(catalog: &'a Catalog, text: &str) -> Vec<&'a str> {
    let text = text.to_lowercase();
    let matching =
        catalog.plans.iter().filter(|plan| plan.code.contains(&text) || plan.name.to_lowercase().contains(&text));
    matching.map(|plan| plan.code.as_str()).collect()
}

/// One subscription, ended or not.
#[utoipa::path(get, path = "/v1/subscriptions/{id}", tag = "subscriptions", responses((status = 200, body = Subscription)))]
async fn get_subscription_by_id(State(app): State<App>, _: Read, id: Segment) -> Result<Reply> {
    let db = &mut *app.db.reader().await?;
    let mut record = by_id(db, id.id()).await?;
    let (now, edition) = app.present(db).await?;
    record.state = record.state.projected(&edition.catalog.settings, now);
    Ok(Reply::ok(&Subscription::new(&record, &edition.catalog, now)))
}
