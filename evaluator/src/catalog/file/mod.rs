//! Catalog files: TOML or JSON as people write them, checked whole before anything is applied.

mod export;
mod fields;
mod products;
mod text;
mod tree;
mod values;

pub use export::{to_indented_json, to_toml};
pub use values::{is_key, parse_price, parse_value};

use std::fmt;

use super::{Catalog, Collection, Feature, Settings};
use crate::calendar::Reset;
use crate::{FeatureType, Value};
use fields::{Checker, Fields};
use tree::Node;

pub const MAX_BYTES: usize = 2 << 20;
pub const MAX_FEATURES: usize = 2000;
pub const MAX_PLANS: usize = 500;
pub const MAX_ADDONS: usize = 200;
/// More than this many faults say no more than these do.
pub const MAX_FAULTS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Toml,
    Json,
}

/// One thing wrong with a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct Fault {
    pub line: usize,
    pub column: usize,
    /// Such as `plans.pro.price`. Empty for a fault of syntax or encoding.
    pub field: String,
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.field.is_empty() { "" } else { ": " };
        write!(f, "{}:{}: {}{separator}{}", self.line, self.column, self.field, self.message)
    }
}

/// A catalog file with no faults.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Draft {
    /// With inheritance resolved, and everything at version 1.
    pub catalog: Catalog,
    /// For each plan of `catalog`: its parent, and the values that it sets itself.
    own: Vec<(Option<String>, OwnValues)>,
}

/// Values by their feature's position.
type OwnValues = Vec<(usize, Value)>;

impl Draft {
    /// With no `format`, a file that starts with `{` or a JSON comment is JSON.
    pub fn parse(bytes: &[u8], format: Option<Format>) -> Result<Self, Vec<Fault>> {
        let text = text::decode(bytes).map_err(|fault| vec![fault])?;
        let sniffed = if text.trim_start().starts_with(['{', '/']) { Format::Json } else { Format::Toml };
        let mut checker = Checker::new(&text);
        let draft = tree::parse(&text, format.unwrap_or(sniffed), &mut checker).map(|root| read(&root, &mut checker));
        match (checker.faults(), draft) {
            (faults, Some(draft)) if faults.is_empty() => Ok(draft),
            (faults, _) => Err(faults),
        }
    }
}

fn read(root: &Node, checker: &mut Checker) -> Draft {
    let mut top = Fields::of(root, String::new(), checker);
    let (settings, features) = (top.take("settings"), top.take("features"));
    let (plans, addons) = (top.take("plans"), top.take("addons"));
    top.finish();
    if features.is_none() && plans.is_none() {
        // Applying an empty file by mistake would archive every plan.
        checker.fault(root.offset, "", "the catalog has no [features] and no [plans]");
    }

    let mut draft = Draft::default();
    for (key, entry) in checker.entries(features, "features", MAX_FEATURES) {
        draft.catalog.features.push(feature(key, Fields::of(entry, format!("features.{key}"), checker)));
    }
    products::read_plans(plans, &mut draft, checker);
    products::read_addons(addons, &mut draft, checker);
    if let Some(node) = settings {
        draft.catalog.settings = read_settings(Fields::of(node, "settings".into(), checker), &draft.catalog);
    }
    draft
}

fn feature(key: &str, mut it: Fields) -> Feature {
    it.require("type");
    let kind = it.choice::<FeatureType>("type");
    let (reset, soft) = (it.choice("reset"), it.flag("soft"));
    for (field, set) in [("reset", reset.is_some_and(|it| it != Reset::Never)), ("soft", soft == Some(true))] {
        if set && kind.is_some_and(|kind| kind != FeatureType::Limit) {
            it.fault(field, "is for features of the type \"limit\" only");
        }
    }
    let description = it.text("description", 2000);
    it.finish();
    let (reset, soft) = (reset.unwrap_or(Reset::Never), soft.unwrap_or(false));
    Feature { key: key.into(), kind, reset, soft, description, archived: false }
}

fn read_settings(mut it: Fields, catalog: &Catalog) -> Settings {
    let default = Settings::default();
    let settings = Settings {
        default_plan: it.text("default_plan", 64).map(|code| code.trim().to_ascii_lowercase()),
        collection: it.choice_among("collection", &["external", "charge", "invoice"]).unwrap_or(Collection::External),
        grace_days: it.whole("grace_days", 0..=365).unwrap_or(default.grace_days),
        past_due_access: it.flag("past_due_access").unwrap_or(default.past_due_access),
        max_attempts: it.whole("max_attempts", 1..=100).unwrap_or(default.max_attempts),
        retry_hours: it.whole("retry_hours", 1..=8760).unwrap_or(default.retry_hours),
        dunning_ends_in: it.choice("dunning_ends_in").unwrap_or(default.dunning_ends_in),
        invoice_due_days: it.whole("invoice_due_days", 0..=365).unwrap_or(default.invoice_due_days),
        snapshot_ttl_seconds: it.whole("snapshot_ttl_seconds", 1..=31_622_400).unwrap_or(default.snapshot_ttl_seconds),
    };
    if let Some(code) = settings.default_plan.as_ref().filter(|code| catalog.plan(code).is_none()) {
        it.fault("default_plan", &unknown("plan", code, catalog.plans.iter().map(|plan| plan.code.as_str())));
    }
    it.finish();
    settings
}

/// `unknown plan "por"; did you mean "pro"?`
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let name: String = name.chars().take(80).collect();
    let lower = name.to_lowercase();
    let scored = known.into_iter().map(|known| (strsim::osa_distance(&lower, &known.to_lowercase()), known));
    match scored.filter(|(distance, known)| *distance <= known.len().div_ceil(3)).min() {
        Some((_, nearest)) => format!("unknown {what} {name:?}; did you mean {nearest:?}?"),
        None => format!("unknown {what} {name:?}"),
    }
}
