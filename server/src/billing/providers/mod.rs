//! Payment providers. One only moves money: when to charge, and what a decline means, is decided elsewhere.

mod stripe;

pub use stripe::Stripe;

use std::time::Duration;

use futures_util::future::BoxFuture;
use plangate_evaluator::Amount;
use plangate_evaluator::calendar::Time;
use uuid::Uuid;

use crate::accounts::PaymentMethod;
use crate::app::Config;
use crate::http::{Problem, Result, check_text};

/// The code of a decline because the amount is below the provider's minimum.
pub const AMOUNT_TOO_SMALL: &str = "amount_too_small";

pub struct Charge<'a> {
    /// The idempotency key. It is the same on every try of one attempt.
    pub key: Uuid,
    pub invoice: Uuid,
    pub number: i64,
    pub amount: Amount,
    pub currency: &'a str,
    pub method: &'a PaymentMethod,
    /// The provider's id for it, once that is known.
    pub reference: Option<&'a str>,
    /// Names the subscription's period that it pays for. Unlike the other ids, it is the same after a restore.
    pub period: Option<String>,
    /// No charge for the invoice or its period is older.
    pub since: Time,
    /// Whether this attempt may have been sent before.
    pub sent: bool,
}

pub enum Outcome {
    Succeeded {
        reference: String,
    },
    Declined {
        code: String,
        reference: Option<String>,
    },
    /// Accepted, and to be asked about later.
    Processing {
        reference: String,
    },
}

/// The charge may or may not have been made.
pub struct Unknown {
    pub cause: String,
    pub retry_after: Option<Duration>,
}

impl Unknown {
    pub fn new(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), retry_after: None }
    }
}

pub trait Provider: Send + Sync {
    /// Refuses a method that could never be charged.
    fn check(&self, method: &PaymentMethod) -> Result<()>;
    fn charge<'a>(&'a self, charge: &'a Charge) -> BoxFuture<'a, Result<Outcome, Unknown>>;
    /// What became of this charge, or of another for its period that was not declined. `None` if there is no trace.
    fn find<'a>(&'a self, charge: &'a Charge) -> BoxFuture<'a, Result<Option<Outcome>, Unknown>>;
    /// How long after a request it is certain that `find` sees what it did.
    fn settles_within(&self) -> Duration;
}

pub struct Providers {
    test: Option<Test>,
    stripe: Option<Stripe>,
}

impl Providers {
    pub fn new(config: &Config) -> anyhow::Result<Self> {
        let stripe =
            config.stripe_key.as_deref().map(|key| Stripe::new(&config.stripe_url, key, config.stripe_timeout));
        Ok(Self { test: config.dev.then_some(Test), stripe: stripe.transpose()? })
    }

    pub fn named(&self, name: &str) -> Option<&dyn Provider> {
        match name {
            "test" => Some(self.test.as_ref()?),
            "stripe" => Some(self.stripe.as_ref()?),
            _ => None,
        }
    }

    pub fn stripe(&self) -> Result<&Stripe> {
        self.stripe
            .as_ref()
            .ok_or_else(|| Problem::conflict("stripe_not_configured", "the server has no PLANGATE_STRIPE_KEY"))
    }

    pub fn check(&self, method: &PaymentMethod) -> Result<()> {
        check_text("payment_method.token", Some(&method.token), 255)?;
        check_text("payment_method.customer", method.customer.as_deref(), 255)?;
        let detail = "must be `stripe`, with PLANGATE_STRIPE_KEY set on the server, or `test`, under `plangate dev`";
        self.named(&method.provider).ok_or_else(|| Problem::invalid("payment_method.provider", detail))?.check(method)
    }
}

/// Does what its token says, and moves no money. `timeout` never answers, and never charges.
struct Test;

impl Provider for Test {
    fn check(&self, method: &PaymentMethod) -> Result<()> {
        match method.token.as_str() {
            "ok" | "decline" | "timeout" => Ok(()),
            _ => Err(Problem::invalid("payment_method.token", "must be ok, decline or timeout")),
        }
    }

    fn charge<'a>(&'a self, charge: &'a Charge) -> BoxFuture<'a, Result<Outcome, Unknown>> {
        Box::pin(std::future::ready(match charge.method.token.as_str() {
            "ok" => Ok(Outcome::Succeeded { reference: format!("test_{}", charge.key) }),
            "decline" => Ok(Outcome::Declined { code: "card_declined".into(), reference: None }),
            _ => Err(Unknown::new("the test provider timed out")),
        }))
    }

    fn find<'a>(&'a self, _: &'a Charge) -> BoxFuture<'a, Result<Option<Outcome>, Unknown>> {
        Box::pin(std::future::ready(Ok(None)))
    }

    fn settles_within(&self) -> Duration {
        Duration::ZERO
    }
}
