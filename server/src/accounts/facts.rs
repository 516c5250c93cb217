//! Everything about an account, from one statement.

use std::collections::BTreeMap;
use std::sync::Arc;

use plangate_evaluator::account::Account;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::snapshot::Edition;
use plangate_evaluator::{AccountView, Amount};
use serde::{Deserialize, Serialize};
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use sqlx::{FromRow, PgConnection, Row};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::app::App;
use crate::batcher::{Batched, Turn};
use crate::clock::Moment;
use crate::db;
use crate::http::{Problem, Result};
use crate::subscriptions::Record;
use crate::usage::{Credit, Override, UsageWindow};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = PaymentMethodRequest)]
pub struct PaymentMethod {
    /// `stripe`, or `test` under `plangate dev`.
    pub provider: String,
    /// Stripe's `pm_...` id. For `test`: `ok`, `decline` or `timeout`.
    pub token: String,
    /// Stripe's `cus_...` id.
    pub customer: Option<String>,
}

#[derive(Clone)]
pub struct Facts {
    pub moment: Moment,
    pub id: String,
    /// 0 if nothing was ever written for the account.
    pub revision: i64,
    pub name: Option<String>,
    pub payment_method: Option<PaymentMethod>,
    /// Credit from plan changes, by currency.
    pub balances: BTreeMap<String, Amount>,
    pub settled_at: Option<Time>,
    pub record: Option<Record>,
    /// The windows that have not closed.
    pub windows: Vec<UsageWindow>,
    pub credits: Vec<Credit>,
    pub overrides: Vec<Override>,
}

impl FromRow<'_, PgRow> for Facts {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        fn json<T: serde::de::DeserializeOwned + Default>(row: &PgRow, column: &str) -> sqlx::Result<T> {
            Ok(row.try_get::<Option<Json<T>>, _>(column)?.map(|json| json.0).unwrap_or_default())
        }
        fn list<T: serde::de::DeserializeOwned + 'static>(row: &PgRow, column: &str) -> sqlx::Result<Vec<T>> {
            Ok(row.try_get::<Vec<Json<T>>, _>(column)?.into_iter().map(|json| json.0).collect())
        }
        let id: String = row.try_get("account")?;
        // Most accounts have windows, and JSON would cost both sides far more than these records do.
        let window = |(feature, window_start, window_end, used, Json(draws), announced): (_, _, _, String, _, i16)| {
            let used = used.parse().map_err(|_| sqlx::Error::Decode(format!("{used} is no amount").into()))?;
            let announced = u8::try_from(announced).map_err(sqlx::Error::decode)?;
            Ok(UsageWindow { account_id: id.clone(), feature, window_start, window_end, used, draws, announced })
        };
        Ok(Self {
            moment: Moment::from_row(row)?,
            revision: row.try_get::<Option<i64>, _>("revision")?.unwrap_or(0),
            name: row.try_get("name")?,
            payment_method: json(row, "payment_method")?,
            balances: json(row, "balances")?,
            settled_at: row.try_get("settled_at")?,
            record: row.try_get::<Option<Uuid>, _>("id")?.map(|_| Record::from_row(row)).transpose()?,
            windows: row.try_get::<Vec<_>, _>("windows")?.into_iter().map(window).collect::<sqlx::Result<_>>()?,
            credits: list(row, "credits")?,
            overrides: list(row, "overrides")?,
            id,
        })
    }
}

/// The statement for the `Facts` of the accounts in `$2`, in order, with `$more` columns. `$1` is as for `moment`.
///
/// The array's length is hidden from the planner, and the joins are held to look-ups. Otherwise it plans every call
/// anew, which costs more than running it.
macro_rules! select_facts {
    ($more:literal) => {
        concat!(
            "SELECT moment.*, account, a.*,
                ARRAY (SELECT (feature, window_start, window_end, used::text, draws, announced) FROM usage_windows
                    WHERE account_id = account AND window_end > moment.now) AS windows,
                ARRAY (SELECT to_json(c) FROM credits c WHERE account_id = account AND NOT closed) AS credits,
                ARRAY (SELECT to_json(o) FROM overrides o WHERE account_id = account) AS overrides",
            $more,
            " FROM ",
            $crate::clock::moment!(),
            " CROSS JOIN unnest((SELECT $2::text[])) WITH ORDINALITY AS asked (account, rank)
             LEFT JOIN LATERAL (
                SELECT revision, name, payment_method, balances, settled_at, s.* FROM accounts
                LEFT JOIN LATERAL (SELECT * FROM subscriptions WHERE id = subscription_id OFFSET 0) s ON true
                WHERE accounts.id = account OFFSET 0
             ) a ON true
             ORDER BY rank"
        )
    };
}
pub(crate) use select_facts;

impl App {
    /// In the order of `ids`.
    pub async fn facts_of_all(&self, db: &mut PgConnection, ids: &[&str]) -> Result<Vec<Facts>> {
        let facts = db::rows(select_facts!(""));
        Ok(facts.bind(self.config.dev).bind(ids).fetch_all(db).await?)
    }

    pub async fn facts_in(&self, db: &mut PgConnection, id: &str) -> Result<(Facts, Arc<Edition>)> {
        let facts =
            self.facts_of_all(db, &[id]).await?.pop().ok_or_else(|| Problem::internal("the instance has no row"))?;
        let edition = self.edition(db, facts.moment.catalog_revision).await?;
        Ok((facts, edition))
    }

    pub async fn facts(&self, id: &str) -> Result<(Box<Facts>, Arc<Edition>)> {
        self.reads.ask(self, Reading(id.into())).await
    }
}

/// A request for an account's facts, outside any transaction.
pub struct Reading(String);

impl Batched for Reading {
    type Answer = (Box<Facts>, Arc<Edition>);
    /// Small, so that the server signs one batch while Postgres reads the next.
    const MOST: usize = 6;

    async fn run(app: &App, all: &[Self], turn: &mut Turn) -> Result<Vec<Result<Self::Answer>>> {
        let mut db = match turn.reader.take() {
            Some(db) => db,
            None => app.db.reader().await?,
        };
        let facts = app.facts_of_all(&mut db, &all.iter().map(|it| it.0.as_str()).collect::<Vec<_>>()).await?;
        let edition = app.edition(&mut db, facts.first().map_or(0, |it| it.moment.catalog_revision)).await?;
        turn.reader = Some(db);
        Ok(facts.into_iter().map(|facts| Ok((Box::new(facts), edition.clone()))).collect())
    }
}

/// Locks accounts until the transaction ends, and makes those that are new. Always in one order, so two
/// transactions cannot each hold what the other waits for.
pub async fn lock(tx: &mut PgConnection, ids: &[&str]) -> Result<()> {
    let lock = db::query(
        "INSERT INTO accounts (id) SELECT DISTINCT id COLLATE \"C\" FROM unnest((SELECT $1::text[])) id ORDER BY 1
         ON CONFLICT (id) DO UPDATE SET revision = accounts.revision WHERE false",
    );
    lock.bind(ids).execute(tx).await?;
    Ok(())
}

impl Facts {
    /// The time never runs backwards for an account, even if the database's clock is set back.
    pub fn now(&self) -> Time {
        self.settled_at.map_or(self.moment.now, |settled| settled.max(self.moment.now))
    }

    /// The facts as the evaluator takes them. Credits keep their positions.
    pub fn account(&self) -> Account {
        Account {
            id: self.id.clone(),
            revision: self.revision.unsigned_abs(),
            subscription: self.record.as_ref().map(|record| record.state.clone()),
            counters: self.windows.iter().map(UsageWindow::counter).collect(),
            credits: self.credits.iter().map(Credit::fact).collect(),
            overrides: self.overrides.iter().map(Override::fact).collect(),
        }
    }

    /// Asks the evaluator about the account as it is now.
    pub fn judge<T>(&self, edition: &Edition, ask: impl FnOnce(&AccountView) -> T) -> T {
        ask(&AccountView::new(&edition.catalog, &self.account(), self.now(), None))
    }

    /// The last subscription as it is now, whether or not the worker has caught up with it.
    pub fn projected(&self, edition: &Edition) -> Option<Record> {
        let record = self.record.as_ref()?;
        Some(Record { state: record.state.projected(&edition.catalog.settings, self.now()), ..record.clone() })
    }
}
