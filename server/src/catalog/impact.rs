//! Who gains and loses what when one catalog follows another.

use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::diff::{Effect, Product, Shift, shifts};
use plangate_evaluator::catalog::{Catalog, Grant};
use plangate_evaluator::lifecycle::Predicate;
use plangate_evaluator::snapshot::read_value;
use plangate_evaluator::{AccountView, Amount, FeatureType, Quota, Source, SourceKind, Value};
use serde::Serialize;
use sqlx::{AssertSqlSafe, PgConnection};
use utoipa::ToSchema;

use crate::app::App;
use crate::db;
use crate::http::{Result, schema};
use crate::subscriptions::Filter;

/// One value that changes for the holders of one version of a plan or add-on.
#[derive(Clone, Serialize, ToSchema)]
pub struct Impact {
    /// `plan`, `addon`, `override`, or `default_plan` for the accounts that no subscription gives access.
    #[schema(value_type = schema::SourceKind)]
    pub kind: SourceKind,
    pub code: String,
    pub version: u32,
    pub feature: String,
    #[schema(value_type = Value)]
    pub from: Value,
    #[schema(value_type = Value)]
    pub to: Value,
    #[schema(value_type = schema::Effect)]
    pub effect: Effect,
    /// For the default plan, only the accounts that Plangate knows of.
    pub accounts: i64,
    /// How many of them have used more than the new limit.
    pub over_limit: i64,
    /// They stay on the version that they have, and the change does not reach them.
    pub kept: bool,
    /// The feature's type, reset or softness changes. No version can keep that from them.
    pub redefined: bool,
}

impl Impact {
    pub fn takes_away(&self) -> bool {
        self.effect == Effect::Loss && self.accounts > 0
    }

    pub fn product(&self) -> Option<Product> {
        match self.kind {
            SourceKind::Plan => Some(Product::Plan),
            SourceKind::Addon => Some(Product::Addon),
            _ => None,
        }
    }
}

/// The subscriptions that hold, or are about to hold, one version of a product in one quantity.
#[derive(sqlx::FromRow)]
struct Cohort {
    addon: bool,
    code: String,
    version: i32,
    quantity: i32,
    accounts: i64,
}

async fn cohorts(db: &mut PgConnection) -> Result<Vec<Cohort>> {
    let cohorts = db::rows(
        "WITH groups AS (
            SELECT terms, scheduled, pending -> 'terms' AS pending, count(*) AS accounts, row_number() OVER () AS id
            FROM subscriptions WHERE ended_at IS NULL GROUP BY 1, 2, 3
         ), held AS (
            SELECT DISTINCT ON (id, addon, code) addon, code, version, (sold ->> 'quantity')::int AS quantity, accounts
            FROM groups, unnest(ARRAY[terms, scheduled, pending]) WITH ORDINALITY AS candidates (sold, rank), LATERAL (
                SELECT false, sold ->> 'plan', (sold ->> 'version')::int
                UNION ALL SELECT true, it ->> 'code', (it ->> 'version')::int FROM jsonb_array_elements(sold -> 'addons') it
            ) products (addon, code, version)
            WHERE sold IS NOT NULL ORDER BY id, addon, code, rank
         )
         SELECT addon, code, version, quantity, sum(accounts)::bigint AS accounts FROM held GROUP BY 1, 2, 3, 4",
    );
    Ok(cohorts.fetch_all(db).await?)
}

/// What would reach accounts if `after` took the place of `before`. It only reads.
pub async fn assess(
    app: &App,
    db: &mut PgConnection,
    before: &Catalog,
    after: &Catalog,
    now: Time,
) -> Result<Vec<Impact>> {
    db::allow_scans(db).await?;
    let cohorts = cohorts(db).await?;
    let mut impacts = Vec::new();
    let plans = before.plans.iter().map(|it| (SourceKind::Plan, Product::Plan, &it.code, &it.grants));
    let addons = before.addons.iter().map(|it| (SourceKind::Addon, Product::Addon, &it.code, &it.grants));
    for (kind, product, code, grants) in plans.chain(addons) {
        for old in &grants.0 {
            let holds = |it: &&Cohort| {
                let version = grants.sold_at(it.version.unsigned_abs()).map(|grant| grant.version);
                it.addon == (kind == SourceKind::Addon) && it.code == *code && version == Some(old.version)
            };
            let holders: Vec<_> =
                cohorts.iter().filter(holds).map(|it| (it.quantity.unsigned_abs(), it.accounts)).collect();
            let new = after.grants(product, code).and_then(|grants| grants.sold_at(old.version));
            for shift in shifts(before, Some(old), after, new) {
                impacts.extend(split(kind, code, old.version, &shift, &holders));
            }
        }
    }

    fn default_grant(catalog: &Catalog) -> Option<&Grant> {
        catalog.plan(catalog.settings.default_plan.as_ref()?)?.grants.current()
    }
    let on_default = shifts(before, default_grant(before), after, default_grant(after));
    if let Some(code) = before
        .settings
        .default_plan
        .as_ref()
        .or(after.settings.default_plan.as_ref())
        .filter(|_| !on_default.is_empty())
    {
        let entitled = Filter::of(Predicate::Entitled, &before.settings, now).sql();
        let sql = format!(
            "SELECT (SELECT count(*) FROM accounts WHERE revision > 0) - (SELECT count(*) FROM subscriptions WHERE {entitled})"
        );
        let accounts: i64 = db::scalar(AssertSqlSafe(sql)).persistent(false).fetch_one(&mut *db).await?;
        let version = default_grant(before).map_or(0, |grant| grant.version);
        impacts.extend(
            on_default.iter().flat_map(|shift| split(SourceKind::DefaultPlan, code, version, shift, &[(1, accounts)])),
        );
    }
    count_over_limit(app, db, before, after, &mut impacts, now).await?;
    impacts.extend(voided_overrides(db, before, after).await?);
    Ok(impacts)
}

/// An override no longer fits a feature whose type changes, and then denies it.
async fn voided_overrides(db: &mut PgConnection, before: &Catalog, after: &Catalog) -> Result<Vec<Impact>> {
    let retyped = after.features.iter().filter(|new| before.feature(&new.key).is_some_and(|old| old.kind != new.kind));
    let held =
        db::rows("SELECT feature, min(value), count(*) FROM overrides WHERE feature = ANY($1) GROUP BY 1 ORDER BY 1");
    let held: Vec<(String, String, i64)> =
        held.bind(retyped.map(|it| &it.key).collect::<Vec<_>>()).fetch_all(db).await?;
    let impact = |(feature, example, accounts): (String, String, i64)| {
        let (kind, code, from, to) = (SourceKind::Override, feature.clone(), read_value(&example), Value::Absent);
        Impact {
            kind,
            code,
            version: 0,
            feature,
            from,
            to,
            effect: Effect::Loss,
            accounts,
            over_limit: 0,
            kept: false,
            redefined: true,
        }
    };
    Ok(held.into_iter().map(impact).collect())
}

/// One impact for each effect that a shift has: with a limit per unit, small holders may lose while large ones gain.
fn split(kind: SourceKind, code: &str, version: u32, shift: &Shift, holders: &[(u32, i64)]) -> Vec<Impact> {
    let impact = |effect: &Effect| {
        let accounts =
            holders.iter().filter(|(quantity, _)| shift.effect(*quantity) == *effect).map(|(_, count)| count).sum();
        let Shift { feature, from, to, redefined } = shift.clone();
        let impact = Impact {
            kind,
            code: code.into(),
            version,
            feature,
            from,
            to,
            effect: *effect,
            accounts,
            over_limit: 0,
            kept: false,
            redefined,
        };
        (accounts > 0 || holders.iter().all(|(_, count)| *count == 0) && shift.effect(1) == *effect).then_some(impact)
    };
    Effect::ALL.iter().filter_map(impact).collect()
}

/// Asks the evaluator about each account that has usage of a limit that shrinks, so that add-ons, credits and
/// overrides count as they will.
async fn count_over_limit(
    app: &App,
    db: &mut PgConnection,
    before: &Catalog,
    after: &Catalog,
    impacts: &mut [Impact],
    now: Time,
) -> Result<()> {
    let is_limit = |key: &str| before.feature(key).is_some_and(|it| it.kind == Some(FeatureType::Limit));
    let mut shrinking: Vec<&mut Impact> =
        impacts.iter_mut().filter(|it| it.takes_away() && is_limit(&it.feature)).collect();
    let features: Vec<String> = shrinking.iter().map(|it| it.feature.clone()).collect();
    let mut last = String::new();
    while !features.is_empty() {
        let page = db::scalar(
            "SELECT DISTINCT account_id FROM usage_windows
             WHERE account_id > $1 AND feature = ANY($2) AND window_end > $3 AND used > 0 ORDER BY 1 LIMIT 2000",
        );
        let ids: Vec<String> = page.bind(&last).bind(&features).bind(now).fetch_all(&mut *db).await?;
        let Some(end) = ids.last() else { break };
        last.clone_from(end);
        for facts in app.facts_of_all(db, &ids.iter().map(String::as_str).collect::<Vec<_>>()).await? {
            let account = facts.account();
            let (old, new) =
                (AccountView::new(before, &account, now, None), AccountView::new(after, &account, now, None));
            for impact in &mut shrinking {
                let from_it = |source: &Source| {
                    let same = source.code.as_ref() == Some(&impact.code) && source.version == Some(impact.version);
                    source.applied && same && source.kind == impact.kind
                };
                let limit = new.limit(&impact.feature).unwrap_or(Quota::Limited(Amount::ZERO));
                let over = old.check(&impact.feature, None).used.is_some_and(|used| Quota::Limited(used) > limit);
                impact.over_limit += i64::from(over && old.explain(&impact.feature).iter().any(from_it));
            }
        }
    }
    Ok(())
}
