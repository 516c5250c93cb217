//! Applies a catalog file, all of it or none.

use axum::extract::{Request, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::Catalog;
use plangate_evaluator::catalog::diff::{Change, Product, changes};
use plangate_evaluator::catalog::file::{self, Draft, Fault, Format};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::impact::{Impact, assess};
use super::store;
use crate::app::App;
use crate::auth::{Admin, Read};
use crate::http::{Input, Problem, Query, Reply, Result, Routes, Switch, read_body};
use crate::work::Work;
use crate::{db, events};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_catalog, apply_catalog)).routes(routes!(move_subscribers))
}

/// What becomes of subscribers when a change takes something away.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Existing {
    /// They stay on the version that they have.
    Keep,
    /// They get the new values.
    Move,
}

#[derive(Serialize, ToSchema)]
pub struct Difference {
    /// The revision that is in force after the request.
    revision: u64,
    /// Whether anything differs.
    changed: bool,
    /// False on a dry run, and when nothing differs.
    applied: bool,
    /// Whether accounts would lose something without `existing=keep`.
    reduces_access: bool,
    /// `{field, change, from, to}`, for all but feature values.
    #[schema(value_type = Vec<Object>)]
    changes: Vec<Change>,
    impact: Vec<Impact>,
}

pub fn refusal(faults: &[Fault]) -> Problem {
    let lines: Vec<String> = faults
        .iter()
        .map(|it| {
            format!("line {}: {}{}{}", it.line, it.field, if it.field.is_empty() { "" } else { ": " }, it.message)
        })
        .collect();
    let field = faults.first().map_or("", |fault| &fault.field);
    Problem::invalid("", lines.join("\n")).with("field", field).with("errors", faults)
}

pub async fn apply(work: &mut Work, draft: &Draft, existing: Option<Existing>, dry_run: bool) -> Result<Difference> {
    let app = work.app.clone();
    db::lock(&mut work.tx, db::Lock::Catalog).await?;
    let (now, edition) = app.present(&mut work.tx).await?;
    let (before, source) = (&edition.catalog, draft.to_json());
    if source == store::source(&mut work.tx).await? {
        let (changes, impact) = (Vec::new(), Vec::new());
        return Ok(Difference {
            revision: before.revision,
            changed: false,
            applied: false,
            reduces_access: false,
            changes,
            impact,
        });
    }

    let dropped: Vec<&str> =
        before.features.iter().map(|it| it.key.as_str()).filter(|key| draft.catalog.feature(key).is_none()).collect();
    let pinned = db::scalar(
        "SELECT feature FROM overrides WHERE feature = ANY($1)
         UNION SELECT feature FROM credits WHERE feature = ANY($1) AND NOT closed AND balance > 0",
    );
    let pinned: Vec<String> = pinned.bind(dropped).fetch_all(&mut *work.tx).await?;
    let moved = before.succeeded_by(&draft.catalog, &[], &pinned);
    let mut impact = assess(&app, &mut work.tx, before, &moved, now).await?;

    let losses: Vec<&Impact> = impact.iter().filter(|it| it.takes_away()).collect();
    let reduces_access = !losses.is_empty();
    match existing {
        None if reduces_access && !dry_run => {
            return Err(would_reduce(
                &losses,
                "apply it with existing=keep to leave subscribers as they are, or existing=move",
            ));
        }
        Some(Existing::Keep) if !dry_run && losses.iter().any(|it| it.redefined) => {
            let redefined: Vec<_> = losses.into_iter().filter(|it| it.redefined).collect();
            return Err(would_reduce(
                &redefined,
                "a feature's type, reset and softness have no versions; use a new key, or existing=move",
            ));
        }
        _ => {}
    }
    let keeps = existing == Some(Existing::Keep);
    let keep: Vec<(Product, String)> =
        losses.iter().filter(|_| keeps).filter_map(|it| Some((it.product()?, it.code.clone()))).collect();
    for it in &mut impact {
        it.kept =
            !it.redefined && keep.iter().any(|(product, code)| it.product() == Some(*product) && it.code == *code);
    }
    let after = if keep.is_empty() { moved } else { before.succeeded_by(&draft.catalog, &keep, &pinned) };
    let difference = Difference {
        revision: before.revision,
        changed: true,
        applied: false,
        reduces_access,
        changes: changes(before, &after),
        impact,
    };
    if dry_run { Ok(difference) } else { publish(work, after, &source, difference, now).await }
}

async fn publish(
    work: &mut Work,
    catalog: Catalog,
    source: &str,
    difference: Difference,
    now: Time,
) -> Result<Difference> {
    let difference = Difference { revision: catalog.revision, applied: true, ..difference };
    store::publish(work, catalog, source, now).await?;
    events::record(work, "catalog.applied", now, None, Some(&difference)).await?;
    // One event for all accounts, because a change of a plan writes nothing for each of them.
    let reached: Vec<&Impact> =
        difference.impact.iter().filter(|it| !it.kept && (it.accounts > 0 || it.product().is_none())).collect();
    let moves_grace = difference.changes.iter().any(|it| it.field == "settings.past_due_access");
    if moves_grace || !reached.is_empty() {
        let after = json!({ "revision": difference.revision, "impact": reached });
        events::record(work, "entitlements.changed", now, None, Some(&after)).await?;
    }
    Ok(difference)
}

fn would_reduce(losses: &[&Impact], advice: &str) -> Problem {
    let line = |it: &&Impact| {
        format!(
            "{} on {} {:?} {} {}: {} -> {}",
            accounts(it.accounts),
            it.kind,
            it.code,
            if it.accounts == 1 { "loses" } else { "lose" },
            it.feature,
            it.from.to_json(),
            it.to.to_json()
        )
    };
    let lines: Vec<String> = losses.iter().take(20).map(line).collect();
    let detail = format!("this catalog takes something away; {advice}\n{}", lines.join("\n"));
    Problem::conflict("would_reduce_access", detail).with("impact", losses)
}

pub fn accounts(count: i64) -> String {
    if count == 1 { "1 account".into() } else { format!("{count} accounts") }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct ApplyQuery {
    /// Report the difference, and apply nothing.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    dry_run: Switch,
    #[param(inline)]
    existing: Option<Existing>,
}

/// Replaces the catalog with a TOML or JSON file. A plan that it leaves out is archived.
#[utoipa::path(put, path = "/v1/catalog", tag = "catalog", params(ApplyQuery),
    request_body(content((Object = "application/json"), (String = "application/toml"))), responses((status = 200, body = Difference)))]
async fn apply_catalog(
    State(app): State<App>,
    Admin(caller): Admin,
    Query(query): Query<ApplyQuery>,
    request: Request,
) -> Result<Reply> {
    let (parts, body) = request.into_parts();
    let kind = parts
        .headers
        .get(header::CONTENT_TYPE)
        .and_then(|it| it.to_str().ok())
        .unwrap_or_default()
        .to_ascii_lowercase();
    let format = [("json", Format::Json), ("toml", Format::Toml)]
        .into_iter()
        .find(|(name, _)| kind.contains(name))
        .map(|it| it.1);
    let bytes = read_body(&parts, body, file::MAX_BYTES).await?;
    let draft = tokio::task::spawn_blocking(move || Draft::parse(&bytes, format)).await.map_err(Problem::internal)?;
    let draft = draft.map_err(|faults| refusal(&faults))?;
    let mut work = app.work(&caller.actor).await?;
    let difference = apply(&mut work, &draft, query.existing, query.dry_run.0).await?;
    work.reply(Reply::ok(&difference)).await
}

/// The catalog, in the shape of its file: JSON, or TOML if `Accept` asks for it.
#[utoipa::path(get, path = "/v1/catalog", tag = "catalog",
    responses((status = 200, content((Object = "application/json"), (String = "application/toml")))))]
async fn get_catalog(State(app): State<App>, _: Read, headers: header::HeaderMap) -> Result<Response> {
    let json = store::source(&mut *app.db.reader().await?).await?;
    if headers.get(header::ACCEPT).is_some_and(|accept| accept.to_str().is_ok_and(|it| it.contains("toml"))) {
        let toml = file::to_toml(&json).map_err(|why| Problem::conflict("not_exportable", why))?;
        return Ok(([(header::CONTENT_TYPE, "application/toml")], toml).into_response());
    }
    Ok(([(header::CONTENT_TYPE, "application/json")], json).into_response())
}

/// Names one plan or one add-on.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct MoveRequest {
    plan: Option<String>,
    addon: Option<String>,
    dry_run: Option<bool>,
}

/// Moves the subscribers who were kept on old versions to the current one. They keep their price.
#[utoipa::path(post, path = "/v1/catalog/move", tag = "catalog", request_body = MoveRequest, responses((status = 200, body = Difference)))]
async fn move_subscribers(
    State(app): State<App>,
    Admin(caller): Admin,
    Input(body, key): Input<MoveRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    db::lock(&mut work.tx, db::Lock::Catalog).await?;
    let (now, edition) = app.present(&mut work.tx).await?;
    let before = &edition.catalog;
    let (product, code) = match (&body.plan, &body.addon) {
        (Some(code), None) => (Product::Plan, &crate::subscriptions::find_plan(before, code)?.code),
        (None, Some(code)) => (Product::Addon, &crate::subscriptions::find_addon(before, code)?.code),
        _ => return Err(Problem::invalid("plan", "give either plan or addon")),
    };
    let after = before.without_kept_versions(product, code);
    let changed = after.grants(product, code) != before.grants(product, code);
    let impact = assess(&app, &mut work.tx, before, &after, now).await?;
    let reduces_access = impact.iter().any(Impact::takes_away);
    let mut difference =
        Difference { revision: before.revision, changed, applied: false, reduces_access, changes: Vec::new(), impact };
    if changed && body.dry_run != Some(true) {
        let source = store::source(&mut work.tx).await?;
        difference = publish(&mut work, after, &source, difference, now).await?;
    }
    work.reply(Reply::ok(&difference)).await
}
