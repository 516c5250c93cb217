//! An invoice as it is stored and shown.

use plangate_evaluator::billing::{Bill, Line, LineKind};
use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::{Catalog, Currency};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use sqlx::types::Json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::providers::AMOUNT_TOO_SMALL;
use crate::db;
use crate::http::{Problem, Result, schema};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema, sqlx::Type)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum InvoiceStatus {
    Open,
    Paid,
    Void,
    Uncollectible,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema, sqlx::Type)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum InvoiceKind {
    /// For a whole period, the first included.
    Renewal,
    Change,
}

#[derive(Clone, Serialize, ToSchema, sqlx::FromRow)]
pub struct Invoice {
    pub id: Uuid,
    /// From 1, with no gaps.
    pub number: i64,
    pub account_id: String,
    pub subscription_id: Uuid,
    pub kind: InvoiceKind,
    pub status: InvoiceStatus,
    pub currency: String,
    /// The sum of the lines.
    pub total: String,
    pub credit_applied: String,
    #[schema(value_type = Vec<InvoiceLine>)]
    pub lines: Json<Vec<InvoiceLine>>,
    #[schema(value_type = String, format = DateTime)]
    pub period_start: Time,
    #[schema(value_type = String, format = DateTime)]
    pub period_end: Time,
    #[schema(value_type = String, format = DateTime)]
    pub due_at: Time,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Time,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub paid_at: Option<Time>,
    /// The provider's code for the last decline, such as `authentication_required`.
    pub last_payment_error: Option<String>,
    #[serde(skip)]
    pub unwanted: bool,
}

/// The columns of an `Invoice`. Money is read as text, which keeps the currency's number of places.
macro_rules! invoice_columns {
    () => {
        "id, number, account_id, subscription_id, kind, status, currency, total::text, credit_applied::text, lines,
         period_start, period_end, due_at, created_at, paid_at, last_payment_error, unwanted"
    };
}
pub(crate) use invoice_columns;

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct InvoiceLine {
    #[schema(value_type = schema::LineKind)]
    pub kind: LineKind,
    /// The plan's or add-on's.
    pub code: Option<String>,
    pub description: String,
    pub quantity: u32,
    pub unit_price: String,
    pub amount: String,
    #[schema(value_type = String, format = DateTime)]
    pub period_start: Time,
    #[schema(value_type = String, format = DateTime)]
    pub period_end: Time,
}

impl InvoiceLine {
    pub fn all(bill: &Bill, currency: Currency, catalog: &Catalog) -> Vec<Self> {
        let line = |it: &Line| {
            let code = it.code.as_deref().unwrap_or_default();
            let name = match it.kind {
                LineKind::Plan | LineKind::UnusedPlan => catalog.plan(code).map(|plan| plan.name.as_str()),
                _ => catalog.addon(code).map(|addon| addon.name.as_str()),
            };
            Self {
                kind: it.kind,
                code: it.code.clone(),
                description: match it.kind {
                    LineKind::Plan | LineKind::Addon => name.unwrap_or(code).into(),
                    LineKind::UnusedPlan | LineKind::UnusedAddon => format!("Unused time on {}", name.unwrap_or(code)),
                    LineKind::CreditApplied => "Credit applied".into(),
                },
                quantity: it.quantity,
                unit_price: it.unit_price.fixed(currency.places),
                amount: it.amount.fixed(currency.places),
                period_start: it.period.start,
                period_end: it.period.end,
            }
        };
        bill.lines.iter().map(line).collect()
    }
}

impl Invoice {
    /// Whether what it is for has been given: it is paid, or was too little to charge.
    pub fn is_settled(&self) -> bool {
        self.status == InvoiceStatus::Paid || self.status == InvoiceStatus::Uncollectible && self.was_too_small()
    }

    pub(super) fn was_too_small(&self) -> bool {
        self.last_payment_error.as_deref() == Some(AMOUNT_TOO_SMALL)
    }

    pub async fn by_id(db: &mut PgConnection, id: Uuid) -> Result<Self> {
        let invoice = db::rows(concat!("SELECT ", invoice_columns!(), " FROM invoices WHERE id = $1"))
            .bind(id)
            .fetch_optional(db)
            .await?;
        invoice.ok_or_else(|| Problem::not_found("invoice_not_found", "no invoice has this id"))
    }

    /// Whether a charge for it is under way.
    pub async fn is_charging(db: &mut PgConnection, id: Uuid) -> Result<bool> {
        let pending =
            db::scalar("SELECT EXISTS (SELECT FROM payment_attempts WHERE invoice_id = $1 AND status = 'pending')");
        Ok(pending.bind(id).fetch_one(db).await?)
    }
}
