//! Invoices and payments.

mod attempts;
mod books;
mod collector;
mod invoice;
mod journal;
pub mod providers;
mod routes;

pub use collector::{Conclusion, charge_now, claim, collect};
pub(crate) use invoice::invoice_columns;
pub use invoice::{Invoice, InvoiceLine, InvoiceStatus};
pub use journal::Journal;
pub use routes::{invoices_of, routes};

use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::app::App;
use crate::http::{Problem, Reply, Result};
use crate::subscriptions::{self, Subscription};

pub fn payment_failed(code: &str, invoice: Option<Uuid>) -> Problem {
    let detail = match code {
        "no_payment_method" => "the account has no payment method".into(),
        _ => format!("the payment was declined ({code})"),
    };
    Problem::new(StatusCode::PAYMENT_REQUIRED, "payment_failed", detail)
        .with("decline_code", code)
        .with("invoice_id", invoice)
}

/// What a request that queued a charge is about.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    NewSubscription,
    Change,
    /// An action that stands whatever becomes of the charge.
    Action,
    Invoice,
}

impl Subject {
    pub fn success(self) -> StatusCode {
        if self == Self::NewSubscription { StatusCode::CREATED } else { StatusCode::OK }
    }
}

/// A request that is answered by the outcome of a charge.
#[derive(Serialize, Deserialize)]
pub struct Awaited {
    pub invoice: Uuid,
    pub subject: Subject,
}

impl Awaited {
    pub async fn outcome(&self, app: &App) -> Result<Reply> {
        charge_now(app, self.invoice).await?;
        let db = &mut *app.db.reader().await?;
        // In this order: a charge that ends between the two reads is then seen as ended in the second.
        let charging = Invoice::is_charging(db, self.invoice).await?;
        let invoice = Invoice::by_id(db, self.invoice).await?;
        let status = match invoice.status {
            _ if self.subject == Subject::Action => StatusCode::OK,
            InvoiceStatus::Paid => self.subject.success(),
            _ if self.subject != Subject::Invoice && invoice.is_settled() => self.subject.success(),
            _ if charging => StatusCode::ACCEPTED,
            _ => {
                return Ok(payment_failed(
                    invoice.last_payment_error.as_deref().unwrap_or("withdrawn"),
                    Some(invoice.id),
                )
                .into_reply());
            }
        };
        if self.subject == Subject::Invoice {
            return Ok(Reply::new(status, &invoice));
        }
        let record = subscriptions::by_id(db, invoice.subscription_id).await?;
        let (now, edition) = app.present(db).await?;
        Ok(Reply::new(status, &Subscription::new(&record, &edition.catalog, now)))
    }
}
