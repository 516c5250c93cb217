use axum::extract::State;
use plangate_evaluator::catalog::Collection;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;

use super::invoice::{Invoice, InvoiceKind, InvoiceStatus, invoice_columns};
use super::{Awaited, Subject};
use crate::accounts::Ledger;
use crate::app::App;
use crate::auth::{Backend, Read};
use crate::http::{
    AccountId, EmptyRequest, Input, Page, Paging, Problem, Query, Reply, Result, Routes, Segment, check_text,
};
use crate::work::Work;
use crate::{db, subscriptions};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_invoices))
        .routes(routes!(get_invoice))
        .routes(routes!(pay_invoice))
        .routes(routes!(void_invoice))
        .routes(routes!(create_setup_intent))
}

pub async fn invoices_of(db: &mut PgConnection, account: &str, paging: Paging) -> Result<Page<Invoice>> {
    let (limit, offset) = paging.window()?;
    let page = db::rows(concat!(
        "SELECT ",
        invoice_columns!(),
        " FROM invoices WHERE account_id = $1 ORDER BY number DESC LIMIT $2 OFFSET $3"
    ));
    let entries = page.bind(account).bind(limit).bind(offset).fetch_all(&mut *db).await?;
    Ok(paging.of(
        entries,
        db::scalar("SELECT count(*) FROM invoices WHERE account_id = $1").bind(account).fetch_one(db).await?,
    ))
}

/// An account's invoices, newest first.
#[utoipa::path(get, path = "/v1/accounts/{account}/invoices", tag = "invoices", params(Paging), responses((status = 200, body = Page<Invoice>)))]
async fn list_invoices(
    State(app): State<App>,
    _: Read,
    account: AccountId,
    Query(paging): Query<Paging>,
) -> Result<Reply> {
    Ok(Reply::ok(&invoices_of(&mut *app.db.reader().await?, &account, paging).await?))
}

/// One invoice.
#[utoipa::path(get, path = "/v1/invoices/{id}", tag = "invoices", responses((status = 200, body = Invoice)))]
async fn get_invoice(State(app): State<App>, _: Read, id: Segment) -> Result<Reply> {
    Ok(Reply::ok(&Invoice::by_id(&mut *app.db.reader().await?, id.id()).await?))
}

/// Locks an invoice's account, and gives the invoice if it is still owed and no charge for it is under way.
async fn owed<'w>(work: &'w mut Work, id: Uuid, verb: &str) -> Result<(Ledger<'w>, Invoice)> {
    let account = Invoice::by_id(&mut work.tx, id).await?.account_id;
    let mut ledger = Ledger::open_with(work, &account, &[id]).await?;
    let invoice = ledger.journal.invoice(id)?;
    if matches!(invoice.status, InvoiceStatus::Paid | InvoiceStatus::Void) {
        let status = format!("{:?}", invoice.status).to_lowercase();
        return Err(Problem::conflict("invalid_transition", format!("cannot {verb} an invoice that is {status}")));
    }
    ledger.require_no_charge(id)?;
    Ok((ledger, invoice))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PayRequest {
    /// True records money that came another way, and false charges the saved payment method. Default: true under
    /// `invoice` collection, false under `charge`.
    out_of_band: Option<bool>,
}

/// Records an invoice as paid, or charges it.
#[utoipa::path(post, path = "/v1/invoices/{id}/pay", tag = "invoices", request_body = PayRequest, responses(
    (status = 200, body = Invoice), (status = 202, body = Invoice, description = "The charge's outcome is not known yet")))]
async fn pay_invoice(
    State(app): State<App>,
    Backend(caller): Backend,
    id: Segment,
    Input(body, key): Input<PayRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    let (mut ledger, invoice) = owed(&mut work, id.id(), "pay").await?;
    let collection = subscriptions::by_id(&mut ledger.work.tx, invoice.subscription_id).await?.state.collection;
    if !body.out_of_band.unwrap_or(collection == Collection::Invoice) {
        ledger.queue_charge(invoice.id, false)?;
        ledger.close().await?;
        return work.reply_once_charged(Awaited { invoice: invoice.id, subject: Subject::Invoice }).await;
    }
    ledger.receive(&invoice).await?;
    let paid = ledger.journal.invoice(invoice.id)?;
    ledger.close().await?;
    work.reply(Reply::ok(&paid)).await
}

/// Voids an invoice. A period's is forgiven; a change's takes the change with it.
#[utoipa::path(post, path = "/v1/invoices/{id}/void", tag = "invoices", request_body = EmptyRequest, responses((status = 200, body = Invoice)))]
async fn void_invoice(
    State(app): State<App>,
    Backend(caller): Backend,
    id: Segment,
    Input(EmptyRequest {}, key): Input<EmptyRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    let (mut ledger, invoice) = owed(&mut work, id.id(), "void").await?;
    match invoice.kind {
        InvoiceKind::Renewal => ledger.forgive(&invoice).await?,
        InvoiceKind::Change => ledger.void(&invoice)?,
    }
    ledger.close().await?;
    work.reply(Reply::ok(&Invoice { status: InvoiceStatus::Void, ..invoice })).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SetupIntentRequest {
    /// Default: the customer of the account's payment method, or else a new one.
    customer: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct SetupIntent {
    pub id: String,
    pub client_secret: String,
    pub customer: String,
}

/// Starts saving a payment method with Stripe. Confirm it in the browser, then `PUT` the method on the account.
#[utoipa::path(post, path = "/v1/accounts/{account}/setup-intent", tag = "accounts", request_body = SetupIntentRequest,
    responses((status = 201, body = SetupIntent)))]
async fn create_setup_intent(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, key): Input<SetupIntentRequest>,
) -> Result<Reply> {
    check_text("customer", body.customer.as_deref(), 255)?;
    let stripe = app.providers.stripe()?;
    app.answer_repeat(key.as_ref()).await?;
    let (facts, _) = app.facts(&account).await?;
    let known = facts.payment_method.filter(|method| method.provider == "stripe").and_then(|method| method.customer);
    let intent = stripe.setup_intent(&account, body.customer.or(known)).await?;
    app.begin(&caller.actor, key).await?.reply(Reply::created(&intent)).await
}
