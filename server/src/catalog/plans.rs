//! Plans and the feature matrix, as the API shows them.

use axum::extract::State;
use plangate_evaluator::calendar::{DAY, Reset, Time, Unit, later};
use plangate_evaluator::catalog::{self, Catalog};
use plangate_evaluator::{FeatureType, Value};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::app::App;
use crate::auth::Read;
use crate::http::{Page, Paging, Query, Reply, Result, Routes, Segment, schema};
use crate::subscriptions::find_plan;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_plans)).routes(routes!(get_plan)).routes(routes!(get_matrix))
}

/// A JSON object that keeps the catalog's order.
pub struct Ordered<V>(Vec<(String, V)>);

impl<V: Serialize> Serialize for Ordered<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

fn column(catalog: &Catalog, plan: &catalog::Plan) -> Ordered<Value> {
    Ordered(catalog.matrix_column(plan).map(|(key, value)| (key.into(), value)).collect())
}

#[derive(Serialize, ToSchema)]
pub struct Plan {
    code: String,
    name: String,
    description: Option<String>,
    /// For one unit and one period, or `custom`.
    price: String,
    currency: String,
    #[schema(value_type = schema::Interval)]
    interval: Unit,
    interval_count: u32,
    trial_days: u32,
    sort_order: i32,
    active: bool,
    public: bool,
    archived: bool,
    /// Grows when a feature's value changes.
    version: u32,
    /// The older versions that subscribers were kept on.
    kept_versions: Vec<u32>,
    #[schema(value_type = Value)]
    metadata: Option<Box<RawValue>>,
    /// "29.99 EUR"
    formatted_price: String,
    /// "monthly", "every 3 months"
    interval_description: String,
    billing_period_days: u32,
    /// For a subscription that starts now: the end of its trial, or else of its first period.
    #[schema(value_type = String, format = DateTime)]
    next_billing_date: Time,
    #[schema(value_type = std::collections::HashMap<String, serde_json::Value>)]
    features: Ordered<Value>,
}

impl Plan {
    pub fn new(it: &catalog::Plan, catalog: &Catalog, now: Time) -> Self {
        let version = it.grants.version();
        Self {
            code: it.code.clone(),
            name: it.name.clone(),
            description: it.description.clone(),
            price: it.currency.price(it.price),
            currency: it.currency.code().into(),
            interval: it.interval.unit,
            interval_count: it.interval.count,
            trial_days: it.trial_days,
            sort_order: it.sort_order,
            active: it.active,
            public: it.public,
            archived: it.private.archived,
            version,
            kept_versions: it.grants.0.iter().map(|grant| grant.version).filter(|kept| *kept != version).collect(),
            metadata: it.private.metadata.as_deref().and_then(|json| RawValue::from_string(json.into()).ok()),
            formatted_price: it.formatted_price(),
            interval_description: it.interval.description(),
            billing_period_days: it.interval.days(),
            next_billing_date: if it.trial_days > 0 {
                later(now, i64::from(it.trial_days) * DAY)
            } else {
                it.interval.period_from(now).end
            },
            features: column(catalog, it),
        }
    }
}

/// The active plans, by `sort_order`.
#[utoipa::path(get, path = "/v1/plans", tag = "catalog", params(Paging), responses((status = 200, body = Page<Plan>)))]
async fn list_plans(State(app): State<App>, _: Read, Query(paging): Query<Paging>) -> Result<Reply> {
    let (limit, offset) = paging.window()?;
    let (now, edition) = app.present(&mut *app.db.reader().await?).await?;
    let active = edition.catalog.plans.iter().filter(|plan| plan.active);
    let page = active.clone().skip(offset as usize).take(limit as usize);
    let entries = page.map(|plan| Plan::new(plan, &edition.catalog, now)).collect();
    Ok(Reply::ok(&paging.of(entries, active.count() as i64)))
}

/// One plan, active or not.
#[utoipa::path(get, path = "/v1/plans/{code}", tag = "catalog", responses((status = 200, body = Plan)))]
async fn get_plan(State(app): State<App>, _: Read, Segment(code): Segment) -> Result<Reply> {
    let (now, edition) = app.present(&mut *app.db.reader().await?).await?;
    Ok(Reply::ok(&Plan::new(find_plan(&edition.catalog, &code)?, &edition.catalog, now)))
}

#[derive(Serialize, ToSchema)]
struct Matrix {
    plans: Vec<Plan>,
    features: Vec<Feature>,
    #[schema(value_type = std::collections::HashMap<String, std::collections::HashMap<String, serde_json::Value>>)]
    matrix: Ordered<Ordered<Value>>,
}

#[derive(Serialize, ToSchema)]
struct Feature {
    key: String,
    description: Option<String>,
    #[schema(value_type = schema::FeatureType)]
    feature_type: FeatureType,
    #[schema(value_type = schema::Reset)]
    reset: Reset,
}

/// What each active, public plan gives, by `trial_days` and then `sort_order`.
#[utoipa::path(get, path = "/v1/matrix", tag = "catalog", responses((status = 200, body = Matrix)))]
async fn get_matrix(State(app): State<App>, _: Read) -> Result<Reply> {
    let (now, edition) = app.present(&mut *app.db.reader().await?).await?;
    let (catalog, plans) = (&edition.catalog, edition.catalog.matrix_plans());
    let feature = |(_, it, feature_type): (_, &catalog::Feature, _)| Feature {
        key: it.key.clone(),
        description: it.description.clone(),
        feature_type,
        reset: it.reset,
    };
    Ok(Reply::ok(&Matrix {
        plans: plans.iter().map(|plan| Plan::new(plan, catalog, now)).collect(),
        features: catalog.matrix_features().map(feature).collect(),
        matrix: Ordered(plans.iter().map(|plan| (plan.code.clone(), column(catalog, plan))).collect()),
    }))
}
