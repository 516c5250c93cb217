//! Stripe: off-session PaymentIntents on a saved payment method.

use std::time::Duration;

use axum::http::StatusCode;
use futures_util::future::BoxFuture;
use plangate_evaluator::Amount;
use plangate_evaluator::catalog::Currency;
use reqwest::{Method, RequestBuilder, header};
use serde_json::Value;

use super::{Charge, Outcome, Provider, Unknown};
use crate::accounts::PaymentMethod;
use crate::billing::routes::SetupIntent;
use crate::http::{Problem, Result};

const API_VERSION: &str = "2025-03-31.basil";

pub struct Stripe {
    client: reqwest::Client,
    url: String,
    key: String,
}

impl Stripe {
    pub fn new(url: &str, key: &str, timeout: Duration) -> anyhow::Result<Self> {
        let client = crate::http::client().timeout(timeout).build()?;
        Ok(Self { client, url: url.trim_end_matches('/').into(), key: key.into() })
    }

    /// The decimal places of Stripe's integer amounts. They are ISO 4217's, with three exceptions.
    pub fn places(currency: &str) -> u32 {
        match currency.to_ascii_uppercase().as_str() {
            "ISK" | "UGX" => 2,
            "MGA" => 0,
            code => Currency::from_code(code).map_or(2, |currency| currency.places.into()),
        }
    }

    /// Rounded down where Stripe has no unit small enough: never more than the invoice says.
    fn minor_units(amount: Amount, currency: &str) -> i128 {
        amount.millionths() / 10_i128.pow(6 - Self::places(currency))
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client
            .request(method, format!("{}/v1/{path}", self.url))
            .bearer_auth(&self.key)
            .header("stripe-version", API_VERSION)
    }

    /// The body of an answer that settles something: a success, or a refusal of this very request. A rate limit,
    /// a key in use, a bad API key and a server error settle nothing.
    async fn send(request: RequestBuilder) -> Result<(StatusCode, Value), Unknown> {
        let response =
            request.send().await.map_err(|error| Unknown::new(format!("{:#}", anyhow::Error::from(error))))?;
        let status = response.status();
        let retry_after =
            response.headers().get(header::RETRY_AFTER).and_then(|it| it.to_str().ok()?.parse::<u64>().ok());
        let body: Value = response.json().await.unwrap_or_default();
        let refused = matches!(status.as_u16(), 400 | 402 | 404)
            && matches!(body["error"]["type"].as_str(), Some("card_error" | "invalid_request_error"))
            && !matches!(
                body["error"]["code"].as_str(),
                Some("rate_limit" | "lock_timeout" | "idempotency_key_in_use")
            );
        if status.is_success() && body.is_object() || refused {
            return Ok((status, body));
        }
        let cause = format!("Stripe answered {status} {}", body["error"]["message"].as_str().unwrap_or_default());
        Err(Unknown { cause, retry_after: retry_after.map(|seconds| Duration::from_secs(seconds.min(3600))) })
    }

    async fn succeed(request: RequestBuilder) -> Result<Value, Unknown> {
        match Self::send(request).await? {
            (status, body) if status.is_success() => Ok(body),
            (status, body) => Err(Unknown::new(format!(
                "Stripe answered {status} {}",
                body["error"]["message"].as_str().unwrap_or_default()
            ))),
        }
    }

    pub async fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<Value, Unknown> {
        Self::succeed(self.request(Method::GET, path).query(query)).await
    }

    async fn create(&self, charge: &Charge<'_>) -> Result<Outcome, Unknown> {
        let mut form = vec![
            ("amount", Self::minor_units(charge.amount, charge.currency).to_string()),
            ("currency", charge.currency.to_ascii_lowercase()),
            ("customer", charge.method.customer.clone().unwrap_or_default()),
            ("payment_method", charge.method.token.clone()),
            ("off_session", "true".into()),
            ("confirm", "true".into()),
            ("metadata[plangate_attempt]", charge.key.to_string()),
            ("metadata[plangate_invoice]", charge.invoice.to_string()),
            ("metadata[plangate_invoice_number]", charge.number.to_string()),
        ];
        form.extend(charge.period.clone().map(|period| ("metadata[plangate_period]", period)));
        let request = self.request(Method::POST, "payment_intents").header("idempotency-key", charge.key.to_string());
        match Self::send(request.form(&form)).await? {
            (status, intent) if status.is_success() => outcome(&intent),
            (_, body) => Ok(declined(&body["error"], body["error"]["payment_intent"]["id"].as_str())),
        }
    }

    /// Through the customer's list and not through search, whose index may lag.
    async fn look_up(&self, charge: &Charge<'_>) -> Result<Option<Outcome>, Unknown> {
        if let Some(id) = charge.reference {
            return outcome(&self.get(&format!("payment_intents/{id}"), &[]).await?).map(Some);
        }
        let (key, since) = (charge.key.to_string(), (charge.since.timestamp() - 3600).to_string());
        let settles = |intent: &&Value| {
            intent["metadata"]["plangate_attempt"] == *key
                || charge.period.as_ref().is_some_and(|period| intent["metadata"]["plangate_period"] == **period)
                    && !matches!(outcome(intent), Ok(Outcome::Declined { .. }))
        };
        let mut last: Option<String> = None;
        loop {
            let mut query = vec![
                ("customer", charge.method.customer.as_deref().unwrap_or_default()),
                ("created[gte]", &since),
                ("limit", "100"),
            ];
            query.extend(last.as_deref().map(|id| ("starting_after", id)));
            let (status, page) = Self::send(self.request(Method::GET, "payment_intents").query(&query)).await?;
            // A customer that never existed has no charges. And a list that is refused for good, as localstripe's is,
            // must not hold back a charge that is not known to have been sent.
            let unknown_customer = page["error"]["code"] == "resource_missing" && page["error"]["param"] == "customer";
            if unknown_customer || !status.is_success() && !charge.sent {
                return Ok(None);
            }
            let intents = page["data"].as_array().ok_or_else(|| Unknown::new("Stripe gave no list of payments"))?;
            if let Some(intent) = intents.iter().find(settles) {
                return outcome(intent).map(Some);
            }
            last = intents.last().and_then(|intent| intent["id"].as_str()).map(Into::into);
            if page["has_more"] != true || last.is_none() {
                return Ok(None);
            }
        }
    }

    pub async fn setup_intent(&self, account: &str, customer: Option<String>) -> Result<SetupIntent> {
        let text = |body: &Value, name: &str| {
            body[name].as_str().map(String::from).ok_or_else(|| Unknown::new(format!("Stripe sent no {name}")))
        };
        let metadata = ("metadata[plangate_account]", account);
        let created = async {
            let customer = match customer {
                Some(customer) => customer,
                None => text(&Self::succeed(self.request(Method::POST, "customers").form(&[metadata])).await?, "id")?,
            };
            let form = [("customer", customer.as_str()), ("usage", "off_session"), metadata];
            let intent = Self::succeed(self.request(Method::POST, "setup_intents").form(&form)).await?;
            Ok(SetupIntent { id: text(&intent, "id")?, client_secret: text(&intent, "client_secret")?, customer })
        };
        created.await.map_err(|unknown: Unknown| unknown.into())
    }
}

impl From<Unknown> for Problem {
    fn from(unknown: Unknown) -> Self {
        Self::new(StatusCode::BAD_GATEWAY, "provider_error", unknown.cause)
    }
}

fn outcome(intent: &Value) -> Result<Outcome, Unknown> {
    let reference =
        intent["id"].as_str().ok_or_else(|| Unknown::new("Stripe's answer is not a PaymentIntent"))?.to_string();
    match intent["status"].as_str() {
        Some("succeeded") => Ok(Outcome::Succeeded { reference }),
        // Nobody is given this intent's secret, so the action can never be taken, and it can never be charged.
        Some("requires_action") => {
            Ok(Outcome::Declined { code: "authentication_required".into(), reference: Some(reference) })
        }
        Some("requires_payment_method" | "canceled") => Ok(declined(&intent["last_payment_error"], Some(&reference))),
        _ => Ok(Outcome::Processing { reference }),
    }
}

fn declined(error: &Value, reference: Option<&str>) -> Outcome {
    let code =
        ["decline_code", "code", "type"].into_iter().find_map(|field| error[field].as_str()).unwrap_or("card_declined");
    Outcome::Declined {
        code: code.chars().filter(char::is_ascii_graphic).take(100).collect(),
        reference: reference.map(Into::into),
    }
}

impl Provider for Stripe {
    fn check(&self, method: &PaymentMethod) -> Result<()> {
        if method.token.is_empty() {
            return Err(Problem::invalid("payment_method.token", "must be the id of a Stripe payment method"));
        }
        if method.customer.as_deref().is_none_or(str::is_empty) {
            return Err(Problem::invalid(
                "payment_method.customer",
                "is required: Stripe charges a saved method through its customer",
            ));
        }
        Ok(())
    }

    fn charge<'a>(&'a self, charge: &'a Charge) -> BoxFuture<'a, Result<Outcome, Unknown>> {
        Box::pin(self.create(charge))
    }

    fn find<'a>(&'a self, charge: &'a Charge) -> BoxFuture<'a, Result<Option<Outcome>, Unknown>> {
        Box::pin(self.look_up(charge))
    }

    fn settles_within(&self) -> Duration {
        Duration::from_secs(600)
    }
}
