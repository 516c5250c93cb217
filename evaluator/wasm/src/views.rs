//! The larger answers as JavaScript objects. Times are Unix milliseconds. A feature's value is JSON text, which
//! the package parses.

use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::Catalog;
use plangate_evaluator::lifecycle::Predicate;
use plangate_evaluator::{AccountView, Cause, Named, Reader, Reason};
use serde::Serialize;
use serde::ser::{SerializeStruct, Serializer};
use wasm_bindgen::JsValue;

pub fn millis(time: Time) -> f64 {
    time.timestamp_millis() as f64
}

pub fn to_js(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).unwrap_or(JsValue::NULL)
}

/// One serialiser for every view. A derived one for each would weigh several kilobytes.
#[derive(Serialize)]
#[serde(untagged)]
enum Js {
    Null,
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Js>),
    #[serde(serialize_with = "fields")]
    Object(Vec<(&'static str, Js)>),
}

fn fields<S: Serializer>(fields: &[(&'static str, Js)], serializer: S) -> Result<S::Ok, S::Error> {
    let mut object = serializer.serialize_struct("", fields.len())?;
    fields.iter().try_for_each(|(name, value)| object.serialize_field(name, value))?;
    object.end()
}

#[inline(never)]
fn text<'a>(text: impl Into<Option<&'a str>>) -> Js {
    text.into().map_or(Js::Null, |text| Js::Text(text.into()))
}

#[inline(never)]
fn time(time: impl Into<Option<Time>>) -> Js {
    time.into().map_or(Js::Null, |time| Js::Number(millis(time)))
}

fn number(number: impl Into<f64>) -> Js {
    Js::Number(number.into())
}

fn list<T>(items: impl IntoIterator<Item = T>, mut each: impl FnMut(T) -> Js) -> Js {
    #[inline(never)]
    fn gather(items: &mut dyn Iterator<Item = Js>) -> Js {
        Js::List(items.collect())
    }
    gather(&mut items.into_iter().map(&mut each))
}

macro_rules! object {
    ($($name:ident: $value:expr),+ $(,)?) => { Js::Object(vec![$((stringify!($name), $value)),+]) };
}

pub fn outline(reader: &Reader) -> JsValue {
    let (snapshot, catalog) = (reader.snapshot(), reader.catalog());
    to_js(&object! {
        scope: text(snapshot.scope().as_str()),
        issuedAt: time(snapshot.issued_at()),
        expiresAt: time(snapshot.expires_at()),
        revision: number(catalog.revision as f64),
        cursor: text(&*snapshot.page().cursor),
        more: Js::Flag(snapshot.page().more),
        accounts: list(snapshot.account_ids(), text),
        features: list(&catalog.features, |it| text(&*it.key)),
        plans: list(&catalog.plans, |it| text(&*it.code)),
        reasons: list(Reason::names().iter().copied(), text),
        causes: list(Cause::names().iter().copied(), text),
    })
}

pub fn matrix(catalog: &Catalog) -> JsValue {
    to_js(&object! {
        plans: list(catalog.matrix_plans(), |it| object! {
            code: text(&*it.code),
            name: text(&*it.name),
            description: text(it.description.as_deref()),
            price: Js::Text(it.currency.price(it.price)),
            currency: text(it.currency.code()),
            interval: text(it.interval.unit.as_str()),
            intervalCount: number(it.interval.count),
            trialDays: number(it.trial_days),
            sortOrder: number(it.sort_order),
            formattedPrice: Js::Text(it.formatted_price()),
            intervalDescription: Js::Text(it.interval.description()),
            billingPeriodDays: number(it.interval.days()),
            values: list(catalog.matrix_column(it), |(_, value)| Js::Text(value.to_json())),
        }),
        features: list(catalog.matrix_features(), |(_, it, kind)| object! {
            key: text(&*it.key),
            description: text(it.description.as_deref()),
            featureType: text(kind.as_str()),
            reset: text(it.reset.as_str()),
        }),
    })
}

pub fn entitlements(view: &AccountView) -> JsValue {
    to_js(&object! {
        plan: text(view.plan()),
        features: list(&view.entitlements(), |it| object! {
            key: text(it.key),
            description: text(it.description),
            featureType: text(it.feature_type.as_str()),
            value: Js::Text(it.value.to_json()),
        }),
    })
}

pub fn subscription(view: &AccountView) -> JsValue {
    let Some(subscription) = view.subscription() else { return JsValue::NULL };
    let (it, holds) = (subscription.facts(), |predicate| Js::Flag(subscription.holds(predicate)));
    to_js(&object! {
        plan: text(subscription.plan()),
        status: text(it.status.as_str()),
        quantity: number(it.terms.quantity),
        addons: list(&it.terms.addons, |it| object! { code: text(&*it.code), quantity: number(it.quantity) }),
        scheduledPlan: text(it.scheduled.as_ref().map(|terms| &*terms.plan)),
        trialEnd: time(it.trial_end),
        currentPeriodStart: time(it.period.start),
        currentPeriodEnd: time(it.period.end),
        daysRemaining: number(subscription.days_remaining()),
        cancelAtPeriodEnd: Js::Flag(it.cancel_at_period_end),
        canceledAt: time(it.canceled_at),
        endedAt: time(it.ended_at),
        gracePeriodEnd: time(it.dunning.grace_period_end),
        entitled: holds(Predicate::Entitled),
        active: holds(Predicate::Active),
        trialing: holds(Predicate::Trialing),
        pastDue: holds(Predicate::PastDue),
        paused: holds(Predicate::Paused),
        canceled: holds(Predicate::Canceled),
        canceling: holds(Predicate::Canceling),
        renewalDue: holds(Predicate::RenewalDue),
        shouldRenew: holds(Predicate::ShouldRenew),
        gracePeriodExpired: holds(Predicate::GracePeriodExpired),
    })
}

pub fn explain(view: &AccountView, feature: &str) -> JsValue {
    to_js(&list(&view.explain(feature), |it| {
        object! {
            kind: text(it.kind.as_str()),
            code: text(it.code.as_deref()),
            version: it.version.map_or(Js::Null, number),
            inheritedFrom: text(it.inherited_from),
            value: Js::Text(it.value.to_json()),
            quantity: number(it.quantity),
            expiresAt: time(it.expires_at),
            applied: Js::Flag(it.applied),
        }
    }))
}
