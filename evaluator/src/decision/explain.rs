use serde::Serialize;

use super::AccountView;
use crate::calendar::Time;
use crate::{FeatureType, Value};

named_enum! {
    /// Where a part of a value comes from.
    #[non_exhaustive]
    pub enum SourceKind {
        /// The subscription's plan.
        Plan = "plan",
        /// The catalog's default plan.
        DefaultPlan = "default_plan",
        /// An add-on.
        Addon = "addon",
        /// An exception for this account.
        Override = "override",
        /// A one-off amount.
        Credit = "credit",
    }
}

/// One part of an account's value for a feature.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Source<'a> {
    /// What kind of thing gives it.
    pub kind: SourceKind,
    /// The plan's or add-on's code.
    pub code: Option<String>,
    /// The version of the plan or add-on that the account is on.
    pub version: Option<u32>,
    /// The parent plan that the value is inherited from.
    pub inherited_from: Option<&'a str>,
    /// The value as it is written there. For a credit, what is left of it.
    pub value: Value,
    /// How many times the value counts.
    pub quantity: u32,
    /// When it stops applying.
    pub expires_at: Option<Time>,
    /// False when an override replaces it.
    pub applied: bool,
}

impl<'a> AccountView<'a> {
    /// Where the account's value for `feature` comes from. The plan is listed even if it gives nothing.
    pub fn explain(&self, feature: &str) -> Vec<Source<'a>> {
        let mut sources = Vec::new();
        let Some(index) = self.catalog.feature_index(feature).filter(|_| !self.expired()) else { return sources };
        let exception = self.account.override_at(feature, self.now);
        let units = self.standing.terms().map_or(1, |terms| terms.quantity);
        let source = |kind, value: &Value, count: u32| Source {
            kind,
            code: None,
            version: None,
            inherited_from: None,
            quantity: match value {
                Value::PerUnit(_) => count.saturating_mul(units),
                Value::Limit(_) => count,
                _ => 1,
            },
            value: value.clone(),
            expires_at: None,
            applied: exception.is_none() || matches!(kind, SourceKind::Override | SourceKind::Credit),
        };

        let plan = self.standing.plan.and_then(|plan| self.catalog.plans.get(plan));
        if let Some((plan, grant)) = plan.and_then(|plan| Some((plan, self.own_grant(plan)?))) {
            let kind = if self.standing.terms().is_some() { SourceKind::Plan } else { SourceKind::DefaultPlan };
            let parent = grant.inherited.iter().find(|(_, features)| features.contains(&index));
            sources.push(Source {
                code: Some(plan.code.clone()),
                version: Some(grant.version),
                inherited_from: parent.map(|(code, _)| code.as_str()),
                ..source(kind, grant.value(index), 1)
            });
        }
        for (held, grant) in self.addons(None).filter(|(_, grant)| *grant.value(index) != Value::Absent) {
            let (code, version) = (Some(held.code.clone()), Some(grant.version));
            sources.push(Source { code, version, ..source(SourceKind::Addon, grant.value(index), held.quantity) });
        }
        if let Some(it) = exception {
            sources.push(Source { expires_at: it.expires_at, ..source(SourceKind::Override, &it.value, 1) });
        }
        let is_limit = self.catalog.features.get(index).is_some_and(|it| it.kind == Some(FeatureType::Limit));
        for it in self.account.credits_at(feature, self.now) {
            let applied = is_limit && (plan.is_some() || exception.is_some());
            let credit = source(SourceKind::Credit, &Value::Limit(it.balance), 1);
            sources.push(Source { expires_at: it.expires_at, applied, ..credit });
        }
        sources
    }
}
