//! Accounts: their facts, their lock, and their name and payment method.

mod facts;
mod ledger;

pub(crate) use facts::select_facts;
pub use facts::{Facts, PaymentMethod, Reading, lock};
pub use ledger::{Closed, Ledger, SYSTEM, Sheet};

use std::collections::BTreeMap;

use axum::extract::State;
use plangate_evaluator::catalog::Currency;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::{Backend, Read};
use crate::billing;
use crate::http::{AccountId, Input, Problem, Reply, Result, Routes, check_text, nullable};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_account, update_account))
}

#[derive(Serialize, PartialEq, ToSchema)]
struct Account {
    id: String,
    name: Option<String>,
    payment_method: Option<PaymentMethod>,
    /// Credit from plan changes, by currency. It goes to the next invoices.
    credit_balances: BTreeMap<String, String>,
}

impl From<&Facts> for Account {
    fn from(facts: &Facts) -> Self {
        let places = |code: &str| Currency::from_code(code).map_or(2, |currency| currency.places);
        let credit_balances = facts.balances.iter().map(|(code, it)| (code.clone(), it.fixed(places(code)))).collect();
        Self {
            id: facts.id.clone(),
            name: facts.name.clone(),
            payment_method: facts.payment_method.clone(),
            credit_balances,
        }
    }
}

/// A field that is left out stays as it is, and `null` clears it.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AccountRequest {
    #[serde(default, deserialize_with = "nullable")]
    name: Option<Option<String>>,
    #[serde(default, deserialize_with = "nullable")]
    payment_method: Option<Option<PaymentMethod>>,
}

/// An account.
#[utoipa::path(get, path = "/v1/accounts/{account}", tag = "accounts", responses((status = 200, body = Account)))]
async fn get_account(State(app): State<App>, _: Read, account: AccountId) -> Result<Reply> {
    match *app.facts(&account).await?.0 {
        Facts { revision: 0, .. } => {
            Err(Problem::not_found("account_not_found", "nothing was ever written for this account"))
        }
        facts => Ok(Reply::ok(&Account::from(&facts))),
    }
}

/// Sets an account's name or payment method. If it is past due, the payment method is tried at once.
#[utoipa::path(put, path = "/v1/accounts/{account}", tag = "accounts", request_body = AccountRequest,
    responses((status = 200, body = Account)))]
async fn update_account(
    State(app): State<App>,
    Backend(caller): Backend,
    account: AccountId,
    Input(body, _): Input<AccountRequest>,
) -> Result<Reply> {
    check_text("name", body.name.as_ref().and_then(Option::as_deref), 200)?;
    if let Some(Some(method)) = &body.payment_method {
        app.providers.check(method)?;
    }
    let mut work = app.work(&caller.actor).await?;
    let mut ledger = Ledger::open(&mut work, &account).await?;
    let before = Some(Account::from(&ledger.facts)).filter(|_| ledger.facts.revision > 0);
    if let Some(name) = body.name {
        ledger.facts.name = name;
    }
    if let Some(method) = body.payment_method {
        ledger.use_payment_method(method).await?;
    }
    let after = Account::from(&ledger.facts);
    if before.as_ref() != Some(&after) {
        ledger.emit("account.updated", ledger.now, before.as_ref(), Some(&after));
    }
    let charging = ledger.close().await?.charging;
    work.commit().await?;
    if let Some(invoice) = charging {
        billing::charge_now(&app, invoice).await?;
    }
    Ok(Reply::ok(&after))
}
