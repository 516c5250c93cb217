//! Brings one mirrored subscription in line with what Stripe has said about it.

use plangate_evaluator::Amount;
use plangate_evaluator::billing::{MAX_MONEY, MAX_QUANTITY};
use plangate_evaluator::calendar::{DAY, Interval, Time, later};
use plangate_evaluator::catalog::{Catalog, Collection, Currency};
use plangate_evaluator::lifecycle::{Subscription, Terms};
use serde::Serialize;
use sqlx::PgConnection;
use sqlx::types::Json;
use utoipa::ToSchema;

use super::history::{Latest, Sighting, latest};
use super::object::{Item, Object};
use crate::accounts::{self, Ledger};
use crate::app::App;
use crate::billing::providers::Stripe;
use crate::http::{AccountId, Result};
use crate::subscriptions::Record;
use crate::work::Work;
use crate::{db, events};

const ACTOR: &str = "stripe";
/// Stripe can send an event again for 30 days.
const REMEMBER_DAYS: i64 = 31;

/// Why a Stripe subscription is not mirrored, or not wholly.
#[derive(Clone, PartialEq, Serialize, ToSchema, sqlx::FromRow)]
pub struct StripeProblem {
    pub stripe_id: String,
    pub account_id: String,
    /// `unmapped_price`, `several_plans`, `invalid_account` or `second_subscription`.
    pub code: String,
    pub detail: String,
    #[schema(value_type = String, format = DateTime)]
    pub reported_at: Time,
}

type Trouble = (&'static str, String);

/// Takes in a sighting, or with none looks again. Gives the problem that remains.
pub async fn sync(app: &App, stripe_id: &str, sighting: Option<&Sighting>) -> Result<Option<StripeProblem>> {
    let mut work = app.work(ACTOR).await?;
    // Events for one subscription take turns here, even before it has a row or an account.
    db::query("SELECT pg_advisory_xact_lock(hashtextextended($1, 0))").bind(stripe_id).execute(&mut *work.tx).await?;
    if let Some(it) = sighting {
        let insert = db::query("INSERT INTO stripe_sightings VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING");
        insert.bind(stripe_id).bind(&it.source).bind(it.at).bind(Json(it)).execute(&mut *work.tx).await?;
    }
    let all = db::scalar("SELECT sighting FROM stripe_sightings WHERE stripe_id = $1")
        .bind(stripe_id)
        .fetch_all(&mut *work.tx)
        .await?;
    let Some(latest) = latest(&all.into_iter().map(|Json(it)| it).collect::<Vec<Sighting>>()) else {
        return work.commit().await.map(|()| None);
    };
    let forget = db::query("DELETE FROM stripe_sightings WHERE stripe_id = $1 AND seen_at < $2");
    forget.bind(stripe_id).bind(later(latest.rests_on, -REMEMBER_DAYS * DAY)).execute(&mut *work.tx).await?;

    let revision = app.moment(&mut work.tx).await?.catalog_revision;
    let known = mirrored(&mut work.tx, stripe_id).await?;
    // The customer's id is the last resort: it must not take a subscription from the account that it is on.
    let named = latest.history.iter().find_map(|it| it.account.as_ref());
    let account = named.or(known.as_ref().map(|it| &it.account_id)).unwrap_or(&latest.object.customer).clone();
    let trouble = mirror(&mut work, &latest, &account, known).await?;
    // One that has ended gives no access under any plan, so there is nothing for an operator to mend.
    let problem =
        report(&mut work, stripe_id, &account, trouble.filter(|_| !latest.report.has_ended()), revision).await?;
    work.commit().await?;
    Ok(problem)
}

async fn mirrored(db: &mut PgConnection, stripe_id: &str) -> Result<Option<Record>> {
    Ok(db::rows("SELECT * FROM subscriptions WHERE stripe_id = $1").bind(stripe_id).fetch_optional(db).await?)
}

async fn mirror(work: &mut Work, latest: &Latest, account: &str, mut known: Option<Record>) -> Result<Option<Trouble>> {
    // With an unusable id in the metadata, the subscription is still followed where it is.
    let invalid = AccountId::new(account.into()).err().map(|problem| ("invalid_account", problem.to_string()));
    let account = match (&invalid, &known) {
        (None, _) => account.to_string(),
        (Some(_), Some(known)) => known.account_id.clone(),
        (Some(_), None) => return Ok(invalid),
    };
    let (now, edition) = work.app.clone().present(&mut work.tx).await?;
    let held = known.as_ref().map(|it| &it.state);
    let map = |object| terms(object, &edition.catalog, held.map(|it| &it.terms));
    let trouble = invalid.or(map(&latest.object).1);
    // Where no plan can be told, the last one that could stays: a cancellation must get through even then.
    let Some(terms) = latest.history.iter().find_map(|it| map(it).0).or(held.map(|it| it.terms.clone())) else {
        return Ok(trouble);
    };
    let mut report = latest.report.clone();
    // The grace period is fixed at the first failure, whatever the catalog has said since.
    let dunning = held.map(|it| &it.dunning).filter(|it| it.past_due_since == report.past_due_since);
    report.grace_period_end = dunning.and_then(|it| it.grace_period_end);
    let now = report.ended_at.map_or(now, |end| end.max(now));
    let mut state = report.subscription(terms, Collection::Mirror, &edition.catalog.settings, now);
    state.dunning.renewal_attempts = latest.attempts;

    if let Some(left) = known.take_if(|it| it.account_id != account) {
        accounts::lock(&mut work.tx, &[&left.account_id, &account]).await?;
        let mut ledger = Ledger::open(work, &left.account_id).await?;
        leave(&mut ledger, &left).await?;
        ledger.close().await?;
    }
    if known.as_ref().is_some_and(|it| it.state == state) {
        return Ok(trouble);
    }
    let record = Record {
        state: state.clone(),
        stripe_id: Some(latest.object.id.clone()),
        ..known.unwrap_or_else(|| Record::new(&account, state, now))
    };
    Ok(store(work, record).await?.or(trouble))
}

async fn store(work: &mut Work, record: Record) -> Result<Option<Trouble>> {
    // Opening a ledger does what is due on the account, and that must be written whole or not at all.
    db::query("SAVEPOINT store").execute(&mut *work.tx).await?;
    let mut ledger = Ledger::open(work, &record.account_id).await?;
    match ledger.facts.record.clone() {
        Some(current) if current.id == record.id => {
            ledger.amend(event(&current.state, &record.state), record.state).await?
        }
        Some(other) if other.state.canceled() || record.state.canceled() => ledger.adopt(record),
        // A checkout that was given up must not lock out the one that was paid. It becomes the second of the two.
        Some(other) if other.is_mirror() && other.state.incomplete() && !record.state.incomplete() => {
            leave(&mut ledger, &other).await?;
            let id = other.stripe_id.unwrap_or_default();
            report(ledger.work, &id, &other.account_id, Some(second_to(&record)), 0).await?;
            ledger.adopt(record);
        }
        Some(other) => {
            db::query("ROLLBACK TO store").execute(&mut *work.tx).await?;
            work.last_invoice = None;
            return Ok(Some(second_to(&other)));
        }
        None => ledger.adopt(record),
    }
    ledger.close().await.map(|_| None)
}

fn second_to(first: &Record) -> Trouble {
    let first = first.stripe_id.clone().unwrap_or_else(|| first.id.to_string());
    ("second_subscription", format!("the account has the live subscription {first} already; end one of the two"))
}

/// Ends a mirror here while it lives on in Stripe, and frees its id to be mirrored anew.
async fn leave(ledger: &mut Ledger<'_>, left: &Record) -> Result<()> {
    db::query("UPDATE subscriptions SET stripe_id = NULL WHERE id = $1")
        .bind(left.id)
        .execute(&mut *ledger.work.tx)
        .await?;
    if let Some(record) = ledger.facts.record.as_mut().filter(|it| it.id == left.id) {
        record.stripe_id = None;
        let ended = record.state.withdrawn(ledger.now);
        ledger.transition("subscription.canceled", ledger.now, ended)?;
    }
    Ok(())
}

fn event(before: &Subscription, after: &Subscription) -> &'static str {
    let became = |holds: fn(&Subscription) -> bool| holds(after) && !holds(before);
    match () {
        () if became(Subscription::canceled) => "subscription.canceled",
        () if became(Subscription::past_due) => "subscription.past_due",
        () if became(Subscription::paused) => "subscription.paused",
        () if became(|it| !it.paused()) => "subscription.resumed",
        () if became(|it| !it.past_due()) => "subscription.recovered",
        () if became(|it| it.cancel_at_period_end) => "subscription.cancel_scheduled",
        () if after.active() && after.status != before.status => "subscription.activated",
        () if after.terms == before.terms && after.period.start >= before.period.end => "subscription.renewed",
        () => "subscription.changed",
    }
}

/// The terms that the prices map to. What is `held` already keeps its version.
fn terms(object: &Object, catalog: &Catalog, held: Option<&Terms>) -> (Option<Terms>, Option<Trouble>) {
    let plan = |item: &Item| catalog.plans.iter().find(|plan| plan.private.stripe_prices.contains(&item.price));
    let addon = |item: &Item| catalog.addons.iter().find(|addon| addon.private.stripe_prices.contains(&item.price));
    let unmapped: Vec<&str> = object
        .items
        .iter()
        .filter(|it| plan(it).is_none() && addon(it).is_none())
        .map(|it| it.price.as_str())
        .collect();
    let mut trouble = (!unmapped.is_empty())
        .then(|| ("unmapped_price", format!("no plan or add-on has {} in its stripe_prices", unmapped.join(", "))));
    let plans: Vec<_> = object.items.iter().filter_map(|item| Some((item, plan(item)?))).collect();
    let [(item, plan)] = plans[..] else {
        if plans.len() > 1 {
            let codes: Vec<&str> = plans.iter().map(|(_, plan)| plan.code.as_str()).collect();
            trouble = Some(("several_plans", format!("its prices belong to more than one plan: {}", codes.join(", "))));
        }
        return (None, trouble.or(Some(("unmapped_price", "none of its prices is a plan's".into()))));
    };

    let price = |item: &Item| {
        let millionths = i128::from(item.unit_amount?) * 10_i128.pow(6 - Stripe::places(item.currency.as_deref()?));
        Some(Amount::from_millionths(millionths)).filter(|price| *price < MAX_MONEY)
    };
    let mut terms = Terms::of(plan, item.quantity.min(MAX_QUANTITY));
    terms.price = price(item);
    terms.currency = item.currency.as_deref().and_then(Currency::from_code).unwrap_or(plan.currency);
    terms.interval = item.interval.map_or(plan.interval, |(unit, count)| Interval { unit, count });
    terms.version = held.filter(|held| held.plan == plan.code).map_or(terms.version, |held| held.version);
    for (item, addon) in object.items.iter().filter_map(|item| Some((item, addon(item)?))) {
        let so_far = terms.addons.iter().find(|it| it.code == addon.code).map_or(0, |it| it.quantity);
        terms.set_addon(addon, so_far.saturating_add(item.quantity).min(MAX_QUANTITY));
        for it in terms.addons.iter_mut().filter(|it| it.code == addon.code) {
            it.price = price(item).unwrap_or_default();
            it.version = held
                .iter()
                .flat_map(|held| &held.addons)
                .find(|held| held.code == it.code)
                .map_or(it.version, |held| held.version);
        }
    }
    (Some(terms), trouble)
}

async fn report(
    work: &mut Work,
    stripe_id: &str,
    account: &str,
    trouble: Option<Trouble>,
    revision: i64,
) -> Result<Option<StripeProblem>> {
    let before = db::rows("DELETE FROM stripe_problems WHERE stripe_id = $1 RETURNING *").bind(stripe_id);
    let before: Option<StripeProblem> = before.fetch_optional(&mut *work.tx).await?;
    let now = work.app.moment(&mut work.tx).await?.now;
    let after = trouble.map(|(code, detail)| {
        let reported_at = before.as_ref().filter(|it| it.detail == detail).map_or(now, |it| it.reported_at);
        StripeProblem {
            stripe_id: stripe_id.into(),
            account_id: account.into(),
            code: code.into(),
            detail,
            reported_at,
        }
    });
    if let Some(it) = &after {
        let insert = db::query(
            "INSERT INTO stripe_problems VALUES ($1, $2, $3, $4, $5, $6, coalesce((SELECT revision FROM accounts WHERE id = $2), 0))",
        );
        insert
            .bind(&it.stripe_id)
            .bind(&it.account_id)
            .bind(&it.code)
            .bind(&it.detail)
            .bind(it.reported_at)
            .bind(revision)
            .execute(&mut *work.tx)
            .await?;
    }
    if before != after {
        let event = if after.is_some() { "stripe.problem_reported" } else { "stripe.problem_resolved" };
        events::record(work, event, now, before.as_ref(), after.as_ref()).await?;
    }
    Ok(after)
}

/// Looks again at the problems that a new catalog, or the end of the other subscription, may have mended.
pub async fn retry_problems(app: &App) -> Result<bool> {
    let outdated = db::scalar(
        "SELECT stripe_id FROM stripe_problems p WHERE catalog_revision < (SELECT catalog_revision FROM instance)
            OR code = 'second_subscription' AND account_revision < (SELECT revision FROM accounts WHERE id = p.account_id)
         ORDER BY reported_at LIMIT 100",
    );
    let ids: Vec<String> = outdated.fetch_all(&mut *app.db.reader().await?).await?;
    for id in &ids {
        sync(app, id, None).await?;
    }
    Ok(ids.len() == 100)
}
