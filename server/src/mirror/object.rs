//! Reads Stripe's objects, in the layouts from before and after API version 2025-03-31.

use chrono::DateTime;
use plangate_evaluator::calendar::{Time, Unit};
use plangate_evaluator::{Named, Status};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::http::{Problem, Result};

/// What Plangate keeps of a Stripe subscription. It holds no payment data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object {
    pub id: String,
    pub customer: String,
    /// `metadata.plangate_account`.
    pub account: Option<String>,
    pub status: Status,
    pub items: Vec<Item>,
    pub started_at: Option<Time>,
    pub anchor: Option<Time>,
    pub period_start: Option<Time>,
    pub period_end: Option<Time>,
    pub trial_end: Option<Time>,
    pub cancel_at_period_end: bool,
    pub cancel_at: Option<Time>,
    pub canceled_at: Option<Time>,
    pub ended_at: Option<Time>,
    pub pause_collection: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub price: String,
    pub quantity: u32,
    /// In Stripe's smallest unit. A tiered price has none.
    pub unit_amount: Option<u64>,
    pub currency: Option<String>,
    pub interval: Option<(Unit, u32)>,
}

pub fn time(value: &Value) -> Option<Time> {
    DateTime::from_timestamp(value.as_i64().filter(|seconds| (0..200_000_000_000).contains(seconds))?, 0)
}

/// An id, whether or not its object was expanded.
pub fn id(value: &Value) -> Option<&str> {
    value.as_str().or_else(|| value["id"].as_str()).filter(|id| (1..=255).contains(&id.len()) && !id.contains('\0'))
}

fn count(value: &Value) -> Option<u32> {
    value.as_u64()?.try_into().ok()
}

impl Object {
    pub fn read(it: &Value) -> Result<Self> {
        let missing = |field: &str| Problem::invalid(&format!("data.object.{field}"), "is missing or unreadable");
        let items = it["items"]["data"].as_array().ok_or_else(|| missing("items"))?;
        let item = |item: &Value| {
            let price = if item["price"].is_null() { &item["plan"] } else { &item["price"] };
            let recurring = if price["recurring"].is_null() { price } else { &price["recurring"] };
            let unit = recurring["interval"].as_str().and_then(Unit::from_name);
            Ok(Item {
                price: id(price).ok_or_else(|| missing("items.price"))?.into(),
                quantity: count(&item["quantity"]).unwrap_or(1),
                unit_amount: price["unit_amount"].as_u64().or(price["amount"].as_u64()),
                currency: price["currency"]
                    .as_str()
                    .filter(|code| code.bytes().all(|it| it.is_ascii_alphabetic()))
                    .map(Into::into),
                interval: unit.map(|unit| (unit, count(&recurring["interval_count"]).unwrap_or(1).clamp(1, 3660))),
            })
        };
        // Since 2025-03-31 each item has its own period. The subscription's is the part that they all share.
        let of_items = |field: &'static str| items.iter().filter_map(move |item| time(&item[field]));
        Ok(Self {
            id: id(&it["id"]).ok_or_else(|| missing("id"))?.into(),
            customer: id(&it["customer"]).ok_or_else(|| missing("customer"))?.into(),
            account: id(&it["metadata"]["plangate_account"]).map(Into::into),
            status: it["status"].as_str().and_then(Status::from_name).ok_or_else(|| missing("status"))?,
            items: items.iter().take(100).map(item).collect::<Result<_>>()?,
            started_at: time(&it["start_date"]).or(time(&it["created"])),
            anchor: time(&it["billing_cycle_anchor"]),
            period_start: time(&it["current_period_start"]).or(of_items("current_period_start").max()),
            period_end: time(&it["current_period_end"]).or(of_items("current_period_end").min()),
            trial_end: time(&it["trial_end"]),
            cancel_at_period_end: it["cancel_at_period_end"] == true,
            cancel_at: time(&it["cancel_at"]),
            canceled_at: time(&it["canceled_at"]),
            ended_at: time(&it["ended_at"]),
            pause_collection: it["pause_collection"].is_object(),
        })
    }

    /// The object as it was before an event, from the event's `previous_attributes`.
    pub fn before(object: &Value, previous: &Value) -> Option<Self> {
        fn overlay(object: &mut Value, previous: &Value) {
            match (object.as_object_mut(), previous.as_object()) {
                (Some(object), Some(previous)) => {
                    previous.iter().for_each(|(name, it)| overlay(object.entry(name).or_insert(Value::Null), it))
                }
                _ => *object = previous.clone(),
            }
        }
        let mut object = object.clone();
        overlay(&mut object, previous);
        Self::read(&object).ok()
    }
}

/// The subscription that an invoice is for.
pub fn subscription_of_invoice(invoice: &Value) -> Option<&str> {
    id(&invoice["subscription"]).or(id(&invoice["parent"]["subscription_details"]["subscription"]))
}
