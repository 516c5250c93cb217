//! Credits: one-off amounts of a limit.

use axum::extract::State;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::{Amount, account};
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;

use super::count::limit_feature;
use crate::accounts::Ledger;
use crate::app::App;
use crate::auth::{Backend, Read};
use crate::db;
use crate::http::{AccountId, Input, Instant, Page, Paging, Problem, Query, Reply, Result, Routes, Segment};

/// Each travels in the account's snapshots.
const MAX_OPEN: usize = 200;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_credits, grant_credit)).routes(routes!(revoke_credit))
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Credit {
    pub id: Uuid,
    pub feature: String,
    #[schema(value_type = f64)]
    pub amount: Amount,
    /// What is left.
    #[schema(value_type = f64)]
    pub balance: Amount,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Time>,
    pub reason: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Time,
    /// It expired, was revoked, or is spent for good.
    pub closed: bool,
}

impl Credit {
    pub fn fact(&self) -> account::Credit {
        account::Credit { feature: self.feature.clone(), balance: self.balance, expires_at: self.expires_at }
    }
}

impl Ledger<'_> {
    /// Closes the credits that `closes` picks, and gives them as they were.
    pub(super) async fn close_credits(&mut self, closes: impl Fn(&Credit) -> bool) -> Result<Vec<Credit>> {
        let closed: Vec<Credit> = self.facts.credits.extract_if(.., |credit| closes(credit)).collect();
        if !closed.is_empty() {
            let ids: Vec<Uuid> = closed.iter().map(|credit| credit.id).collect();
            db::query("UPDATE credits SET closed = true WHERE id = ANY($1)")
                .bind(ids)
                .execute(&mut *self.work.tx)
                .await?;
        }
        Ok(closed)
    }

    pub async fn grant_credit(&mut self, request: CreditRequest) -> Result<Credit> {
        let feature = limit_feature(&self.edition.catalog, &request.feature)?.key.clone();
        if request.amount <= Amount::ZERO {
            return Err(Problem::invalid("amount", "must be above zero"));
        }
        let expires_at = super::check_grant(request.expires_at, request.reason.as_deref(), self.now)?;
        // A spent credit stays open while a window that drew on it could give something back, or until its place is
        // needed: a window that never ends would keep it for ever.
        let drawn: Vec<Uuid> = self.facts.windows.iter().flat_map(|it| &it.draws).map(|(id, _)| *id).collect();
        let spent = self.facts.credits.iter().filter(|it| it.balance == Amount::ZERO);
        let oldest = spent.map(|it| it.id).min().filter(|_| self.facts.credits.len() >= MAX_OPEN);
        self.close_credits(|it| it.balance == Amount::ZERO && !drawn.contains(&it.id) || Some(it.id) == oldest).await?;
        if self.facts.credits.len() >= MAX_OPEN {
            return Err(Problem::conflict(
                "too_many_credits",
                format!("the account has {MAX_OPEN} open credits already"),
            ));
        }
        let (amount, reason) = (request.amount, request.reason);
        let credit = Credit {
            id: Uuid::now_v7(),
            feature,
            amount,
            balance: amount,
            expires_at,
            reason,
            created_at: self.now,
            closed: false,
        };
        let insert = db::query(
            "INSERT INTO credits SELECT * FROM jsonb_populate_record(NULL::credits, $1 || jsonb_build_object('account_id', $2::text))",
        );
        insert.bind(Json(&credit)).bind(&self.facts.id).execute(&mut *self.work.tx).await?;
        self.facts.credits.push(credit.clone());
        self.emit("credit.granted", self.now, None, Some(&credit));
        Ok(credit)
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CreditRequest {
    feature: String,
    #[schema(value_type = f64)]
    amount: Amount,
    #[schema(value_type = Option<String>, format = DateTime)]
    expires_at: Option<Instant>,
    reason: Option<String>,
}

/// Grants a one-off amount of a limit. It is spent after the plan's allowance, soonest expiry first.
#[utoipa::path(post, path = "/v1/accounts/{account}/credits", tag = "usage", request_body = CreditRequest, responses((status = 201, body = Credit)))]
async fn grant_credit(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, key): Input<CreditRequest>,
) -> Result<Reply> {
    let mut work = app.begin(&caller.actor, key).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    let credit = ledger.grant_credit(body).await?;
    ledger.close().await?;
    work.reply(Reply::created(&credit)).await
}

/// Takes back what is left of a credit.
#[utoipa::path(delete, path = "/v1/accounts/{account}/credits/{id}", tag = "usage", responses((status = 200, body = Credit)))]
async fn revoke_credit(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    id: Segment,
) -> Result<Reply> {
    let mut work = app.work(&caller.actor).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    let before = ledger.close_credits(|credit| credit.id == id.id()).await?.pop();
    let before =
        before.ok_or_else(|| Problem::not_found("credit_not_found", "the account has no open credit with this id"))?;
    let after = Credit { closed: true, ..before.clone() };
    ledger.emit("credit.revoked", ledger.now, Some(&before), Some(&after));
    ledger.close().await?;
    work.reply(Reply::ok(&after)).await
}

/// An account's credits, newest first.
#[utoipa::path(get, path = "/v1/accounts/{account}/credits", tag = "usage", params(Paging), responses((status = 200, body = Page<Credit>)))]
async fn list_credits(
    State(app): State<App>,
    _: Read,
    account: AccountId,
    Query(paging): Query<Paging>,
) -> Result<Reply> {
    let (limit, offset) = paging.window()?;
    let db = &mut *app.db.reader().await?;
    let page = db::scalar("SELECT to_json(c) FROM credits c WHERE account_id = $1 ORDER BY id DESC LIMIT $2 OFFSET $3");
    let credits: Vec<Json<Credit>> = page.bind(account.as_str()).bind(limit).bind(offset).fetch_all(&mut *db).await?;
    let total =
        db::scalar("SELECT count(*) FROM credits WHERE account_id = $1").bind(account.as_str()).fetch_one(db).await?;
    Ok(Reply::ok(&paging.of(credits, total)))
}
