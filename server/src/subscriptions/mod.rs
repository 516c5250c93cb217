//! Subscriptions: starting, changing, ending and finding them.

mod actions;
mod change;
mod filter;
mod list;
mod record;
mod subscribe;
mod terms;
mod transitions;
mod view;

pub use change::{ChangeRequest, When};
pub use filter::Filter;
pub use list::{by_id, find};
pub(crate) use record::upsert_subscriptions;
pub use record::{PendingChange, Record, Row, StoredTerms};
pub use subscribe::SubscribeRequest;
pub use terms::{find_addon, find_plan};
pub use transitions::{decline_event, no_subscription};
pub use view::{Subscription, SubscriptionState};

use crate::accounts::Closed;
use crate::billing::{Awaited, Subject};
use crate::http::{Reply, Result, Routes};
use crate::work::Work;

pub fn routes() -> Routes {
    [subscribe::routes(), change::routes(), actions::routes(), list::routes()]
        .into_iter()
        .fold(Routes::new(), Routes::merge)
}

/// Commits, and answers with the subscription. If the request queued a charge, that is made first.
pub async fn answer(work: Work, closed: Closed, subject: Subject) -> Result<Reply> {
    if let Some(invoice) = closed.charging {
        return work.reply_once_charged(Awaited { invoice, subject }).await;
    }
    let record = closed.facts.record.as_ref().ok_or_else(no_subscription)?;
    work.reply(Reply::new(subject.success(), &Subscription::new(record, &closed.edition.catalog, closed.facts.now())))
        .await
}
