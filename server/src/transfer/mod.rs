//! CSV in and out.

mod cell;
mod dates;
mod export;
mod import;
mod row;
mod table;

pub use dates::DateOrder;
pub use export::Kind;
pub use import::read_csv;
pub use table::MAX_BYTES;

use std::convert::Infallible;

use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use clap::ValueEnum;
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use tokio::sync::{Semaphore, watch};
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::{Admin, Read};
use crate::events;
use crate::http::{IdempotencyKey, Problem, Query, Reply, Result, Routes, Segment, Switch, read_body};
use import::Imported;
use table::Table;

/// An import holds its whole file in memory.
static IMPORTS: Semaphore = Semaphore::const_new(2);

pub fn routes() -> Routes {
    Routes::new().routes(routes!(import_subscriptions)).routes(routes!(export_csv))
}

#[derive(Clone, Copy, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct ImportQuery {
    /// Do all of it, and keep none of it.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    dry_run: Switch,
    /// Settles dates such as 03/04/2030.
    #[param(inline)]
    date_order: Option<DateOrder>,
}

/// Imports subscriptions from CSV: all of them or none. It charges nobody for the past, and is safe to repeat.
///
/// With `Accept: application/x-ndjson` the answer is lines of `{done, total}`, and then the result or a problem.
#[utoipa::path(post, path = "/v1/imports/subscriptions", tag = "transfer", params(ImportQuery),
    request_body(content = String, content_type = "text/csv"), responses((status = 200, body = Imported)))]
async fn import_subscriptions(
    State(app): State<App>,
    Admin(caller): Admin,
    Query(query): Query<ImportQuery>,
    request: Request,
) -> Result<Response> {
    let turn = IMPORTS
        .try_acquire()
        .map_err(|_| Problem::too_many("overloaded", "two imports are running already; try again"))?;
    let (parts, body) = request.into_parts();
    let bytes = read_body(&parts, body, MAX_BYTES).await?;
    let key = IdempotencyKey::of(&parts, &bytes)?;
    let (progress, watcher) = watch::channel((0, 0));
    let task = app.clone();
    let outcome = app.tasks.spawn(async move {
        let outcome =
            task.db.while_reachable(import(&task, &caller.actor, key, bytes, query, progress)).await.flatten();
        drop(turn);
        outcome
    });
    let outcome = async { outcome.await.map_err(Problem::internal)? };
    if parts.headers.get(header::ACCEPT).is_none_or(|accept| accept != "application/x-ndjson") {
        return Ok(outcome.await?.into_response());
    }
    let steps = stream::unfold(watcher, async |mut watcher| {
        watcher.changed().await.ok()?;
        let (done, total) = *watcher.borrow_and_update();
        Some((format!("{{\"done\":{done},\"total\":{total}}}\n"), watcher))
    });
    let lines = steps.chain(stream::once(async { outcome.await.unwrap_or_else(Problem::into_reply).body + "\n" }));
    Ok(([(header::CONTENT_TYPE, "application/x-ndjson")], Body::from_stream(lines.map(Ok::<_, Infallible>)))
        .into_response())
}

async fn import(
    app: &App,
    actor: &str,
    key: Option<IdempotencyKey>,
    bytes: Bytes,
    query: ImportQuery,
    progress: watch::Sender<(usize, usize)>,
) -> Result<Reply> {
    app.answer_repeat(key.as_ref()).await?;
    let (now, edition) = app.present(&mut *app.db.reader().await?).await?;
    let checked = edition.clone();
    let file = tokio::task::spawn_blocking(move || {
        let table = Table::open(&bytes).map_err(|fault| import::refusal(vec![fault]))?;
        drop(bytes);
        import::check(table, query.date_order, &checked.catalog, now)
    });
    let file = file.await.map_err(Problem::internal)??;
    let mut work = app.begin(actor, key).await?;
    let imported =
        import::run(&mut work, &file, &edition.catalog, now, |done, total| _ = progress.send((done, total))).await?;
    if query.dry_run.0 {
        work.rollback().await?;
        return Ok(Reply::ok(&imported));
    }
    work.reply(Reply::ok(&Imported { applied: true, ..imported })).await
}

/// `subscriptions`, `invoices` or `events` as CSV. No cell of it runs as a formula.
#[utoipa::path(get, path = "/v1/exports/{kind}", tag = "transfer", responses((status = 200, body = String, content_type = "text/csv")))]
async fn export_csv(State(app): State<App>, _: Read, Segment(name): Segment) -> Result<Response> {
    export(app, &name).await
}

pub async fn export(app: App, name: &str) -> Result<Response> {
    let kind = Kind::from_str(name, false)
        .map_err(|_| Problem::not_found("not_found", "the exports are subscriptions, invoices and events"))?;
    if kind == Kind::Events {
        events::place(&app).await?;
    }
    // A connection is held for one page at a time, so a slow reader holds none. A failure breaks the transfer
    // off, and cannot be taken for the file's end.
    let pages = stream::try_unfold((app, String::new()), move |(app, cursor)| async move {
        let Some((rows, cursor)) = kind.page(&mut *app.db.reader().await?, &cursor).await? else { return Ok(None) };
        Ok::<_, Problem>(Some((export::write(&rows)?, (app, cursor))))
    });
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".into()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}.csv\"")),
    ];
    Ok((headers, Body::from_stream(stream::iter([export::write(&[kind.header()])]).chain(pages))).into_response())
}
