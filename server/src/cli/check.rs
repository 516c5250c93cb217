//! `plangate check`.

use std::process::ExitCode;

use reqwest::Method;
use serde_json::Value;

use super::client::{Client, items, plain, segment};

#[derive(clap::Args)]
pub struct Check {
    #[arg(allow_negative_numbers = true)]
    account: String,
    feature: String,
    /// Ask whether this much of a limit fits
    #[arg(long)]
    amount: Option<String>,
    /// Print the server's answer as it is
    #[arg(long)]
    json: bool,
}

pub async fn run(check: Check) -> anyhow::Result<ExitCode> {
    let client = Client::from_environment()?;
    let path = format!("/v1/accounts/{}/entitlements/{}/explain", segment(&check.account), segment(&check.feature));
    let text =
        client.send(client.request(Method::GET, &path).query(&[("amount", &check.amount)])).await?.text().await?;
    let answer: Value = serde_json::from_str(&text)?;
    let decision = &answer["decision"];
    if check.json {
        say!("{text}");
    } else {
        say!("{}", if decision["allowed"] == true { "allowed" } else { "denied" });
        let fields = [
            "reason",
            "cause",
            "plan",
            "limit",
            "used",
            "remaining",
            "overage",
            "resets_at",
            "valid_until",
            "upgrade_to",
        ];
        for field in fields.into_iter().filter(|field| !decision[field].is_null()) {
            say!("  {field:<12}{}", plain(&decision[field]));
        }
        items(&answer["sources"]).iter().for_each(|source| say!("  {:<12}{}", "from", describe(source)));
    }
    Ok(if decision["allowed"] == true { ExitCode::SUCCESS } else { ExitCode::from(3) })
}

/// One source of a value in words, such as `plan pro, version 2, inherited from free: 100`.
pub fn describe(source: &Value) -> String {
    let part = |field: &str, before: &str| {
        Some(&source[field]).filter(|it| !it.is_null()).map_or_else(String::new, |it| format!("{before}{}", plain(it)))
    };
    let origin = [
        plain(&source["kind"]).replace('_', " ").replace("addon", "add-on"),
        part("code", " "),
        part("version", ", version "),
        part("inherited_from", ", inherited from "),
    ];
    let value = match &source["value"] {
        Value::Null => "not included".into(),
        value if source["quantity"] == 1 => value.to_string(),
        value => format!("{} x {}", value.get("per_unit").unwrap_or(value), source["quantity"]),
    };
    let unused = if source["applied"] == true { "" } else { ", not applied" };
    format!("{}: {value}{}{}{unused}", origin.concat(), part("expires_at", ", until "), part("reason", ", because: "))
}
