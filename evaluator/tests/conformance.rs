//! The native runner of `tests/conformance/cases`.
#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic, reason = "a test fails by panicking")]

use std::collections::BTreeMap;

use plangate_evaluator::{AccountView, Keys, Quota, Reader, Reason, Snapshot, SubscriptionView};
use serde_json::{Value, json};

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn quota(quota: Result<Quota, Reason>) -> Value {
    quota.map_or_else(|reason| json!({ "error": reason }), |quota| json!(quota))
}

fn subscription(it: SubscriptionView, expected: &Value) -> Value {
    let mut all = json!({
        "plan": it.plan(), "status": it.status(), "quantity": it.quantity(), "trial_end": it.trial_end(),
        "current_period_end": it.current_period_end(), "days_remaining": it.days_remaining(),
        "entitled": it.entitled(), "active": it.active(), "trialing": it.trialing(), "past_due": it.past_due(),
        "paused": it.paused(), "canceled": it.canceled(), "canceling": it.canceling(),
        "renewal_due": it.renewal_due(), "should_renew": it.should_renew(),
        "grace_period_expired": it.grace_period_expired(),
    });
    all.as_object_mut().unwrap().retain(|name, _| expected.get(name).is_some());
    all
}

fn matrix(snapshot: &Snapshot) -> Value {
    let reader = Reader::new(snapshot.clone());
    let catalog = reader.catalog();
    let plans = catalog.matrix_plans();
    let columns: BTreeMap<_, BTreeMap<_, _>> =
        plans.iter().map(|plan| (&plan.code, catalog.matrix_column(plan).collect())).collect();
    json!({
        "plans": plans.iter().map(|plan| &plan.code).collect::<Vec<_>>(),
        "features": catalog.matrix_features().map(|(_, feature, _)| &feature.key).collect::<Vec<_>>(),
        "matrix": columns,
    })
}

fn about_account(view: &AccountView, case: &Value) -> Value {
    let feature = case["feature"].as_str().unwrap_or_default();
    match text(&case["ask"]) {
        "allowed" => json!(view.allowed(feature)),
        "check" => json!(view.check(feature, case.get("amount").map(|it| it.to_string().parse().unwrap()))),
        "remaining" => quota(view.remaining(feature)),
        "limit" => quota(view.limit(feature)),
        "value" => json!(view.value(feature)),
        "explain" => json!(view.explain(feature)),
        "entitlements" => json!({ "plan": view.plan(), "features": view.entitlements() }),
        "subscription" => json!(view.subscription().map(|it| subscription(it, &case["answer"]))),
        other => panic!("no such question: {other}"),
    }
}

fn answer(snapshot: &Snapshot, keys: &Keys, case: &Value) -> Value {
    match text(&case["ask"]) {
        "matrix" => matrix(snapshot),
        "supersedes" => json!(snapshot.supersedes(&Snapshot::verify(text(&case["held"]), keys).unwrap())),
        _ => match snapshot.account(text(&case["account"]), text(&case["at"]).parse().unwrap()) {
            Ok(view) => about_account(&view, case),
            Err(error) => json!({ "error": error.code }),
        },
    }
}

/// What a group got wrong.
fn faults(group: &Value, keys: &Value) -> Vec<String> {
    let name = &group["name"];
    let loaded = Keys::from_jwks(&group.get("keys").unwrap_or(keys).to_string())
        .and_then(|keys| Ok((Snapshot::verify(text(&group["snapshot"]), &keys)?, keys)));
    let (mut snapshot, keys) = match (loaded, group["refused"].as_str()) {
        (Ok(loaded), None) => loaded,
        (Err(error), Some(code)) if error.code.as_str() == code => return Vec::new(),
        (loaded, code) => return vec![format!("{name}: expected the refusal {code:?}, got {:?}", loaded.err())],
    };
    if let Some(catalog) = group["catalog"].as_str() {
        snapshot = snapshot.with_catalog(&Snapshot::verify(catalog, &keys).unwrap());
    }
    let fault = |case: &Value| {
        let got = answer(&snapshot, &keys, case);
        (got != case["answer"]).then(|| format!("{name}: {case}\n  got {got}"))
    };
    group["cases"].as_array().unwrap().iter().filter_map(fault).collect()
}

#[test]
fn every_case_holds() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/conformance/cases")).unwrap();
    let files: Vec<Value> =
        folder.map(|entry| serde_json::from_slice(&std::fs::read(entry.unwrap().path()).unwrap()).unwrap()).collect();
    assert!(!files.is_empty());
    let groups = files.iter().flat_map(|file| file["groups"].as_array().unwrap().iter().map(|it| (it, &file["keys"])));
    let faults: Vec<String> = groups.flat_map(|(group, keys)| faults(group, keys)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
