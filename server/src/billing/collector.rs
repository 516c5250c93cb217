//! Makes the charges that are queued. The attempt is committed before the provider is called, and no transaction
//! is open during the call, so a crash at any point leaves an attempt that another server looks up and finishes.

use std::collections::BTreeSet;
use std::time::Duration;

use plangate_evaluator::calendar::Time;
use sqlx::types::Json;
use uuid::Uuid;

use super::attempts::Verdict;
use super::invoice::InvoiceKind;
use super::providers::{Charge, Outcome, Unknown};
use crate::accounts::{self, Ledger, PaymentMethod, SYSTEM, Sheet};
use crate::app::App;
use crate::batcher::{Batched, Turn};
use crate::db;
use crate::http::{Problem, Result, count};

#[derive(sqlx::FromRow)]
pub struct Attempt {
    id: Uuid,
    invoice_id: Uuid,
    number: i64,
    account_id: String,
    total: String,
    currency: String,
    method: Option<Json<PaymentMethod>>,
    reference: Option<String>,
    /// No charge for the invoice is older.
    since: Time,
    kind: InvoiceKind,
    subscription_id: Uuid,
    period_start: Time,
    tries: i32,
    /// Seconds since it may last have been sent. `None` if it never was.
    quiet_for: Option<f64>,
    /// The invoice still buys something, and the account still has this payment method.
    wanted: bool,
}

/// Leases up to `most` attempts that are due, or the one of `invoice`.
pub async fn claim(app: &App, invoice: Option<Uuid>, most: usize) -> Result<Vec<Attempt>> {
    macro_rules! claim {
        ($which:literal) => {
            db::rows(concat!(
                "WITH due AS (
                    SELECT id, invoice_id, sent_at FROM payment_attempts
                    WHERE check_at <= now() AND (leased_until IS NULL OR leased_until < now()) AND ",
                $which,
                " ORDER BY check_at LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
                 )
                 UPDATE payment_attempts p SET
                    leased_until = now() + make_interval(secs => $3), tries = tries + 1,
                    sent_at = CASE WHEN NOT unwanted AND method IS NOT DISTINCT FROM payment_method THEN now() ELSE p.sent_at END
                 FROM due, LATERAL (SELECT * FROM invoices WHERE id = due.invoice_id OFFSET 0) i,
                    LATERAL (SELECT payment_method FROM accounts WHERE id = i.account_id OFFSET 0) a
                 WHERE p.id = due.id AND p.id = ANY (ARRAY (SELECT id FROM due))
                 RETURNING p.id, p.invoice_id, number, account_id, total::text, currency, method, reference, tries,
                    least(p.created_at, i.created_at) AS since, kind, subscription_id, period_start,
                    extract(epoch FROM now() - due.sent_at)::float8 AS quiet_for,
                    NOT unwanted AND method IS NOT DISTINCT FROM payment_method AS wanted"
            ))
        };
    }
    let lease = patience(app) + Duration::from_secs(1);
    let claim =
        if invoice.is_some() { claim!("invoice_id = $1 AND status = 'pending'") } else { claim!("$1::uuid IS NULL") };
    let mut tx = app.db.begin().await?;
    let attempts = claim.bind(invoice).bind(most as i64).bind(lease.as_secs_f64()).fetch_all(&mut *tx).await?;
    tx.commit().await?;
    Ok(attempts)
}

/// The time for a look-up and a charge.
fn patience(app: &App) -> Duration {
    app.config.stripe_timeout * 2
}

pub async fn collect(app: &App, attempt: Attempt) -> Result<()> {
    let outcome = tokio::time::timeout(patience(app), call(app, &attempt)).await;
    let (label, verdict, reference) =
        match outcome.unwrap_or_else(|_| Err(Unknown::new("the provider did not answer in time"))) {
            Ok(Some(Outcome::Succeeded { reference })) => ("succeeded", Verdict::Succeeded, Some(reference)),
            Ok(Some(Outcome::Declined { code, reference })) => ("declined", Verdict::Declined(code), reference),
            Ok(None) => ("abandoned", Verdict::Abandoned, None),
            Ok(Some(Outcome::Processing { reference })) => {
                count(&app.metrics.charges, "processing");
                return postpone(app, &attempt, Some(reference), Unknown::new("the payment is processing")).await;
            }
            Err(unknown) => {
                count(&app.metrics.charges, "unknown");
                tracing::warn!(
                    invoice = attempt.number,
                    cause = unknown.cause,
                    "a charge's outcome is unknown; it will be looked up"
                );
                return postpone(app, &attempt, None, unknown).await;
            }
        };
    count(&app.metrics.charges, label);
    let Attempt { id, invoice_id, account_id, .. } = attempt;
    let conclusion = Conclusion { attempt: id, invoice: invoice_id, account: account_id, verdict, reference };
    match app.conclusions.ask(app, conclusion.clone()).await {
        // Another account's lock may have held the batch up. An outcome that is taken in twice counts once.
        Err(problem) if problem.is_passing() => {
            app.db.while_reachable(Conclusion::run(app, &[conclusion], &mut Turn::default())).await?.map(drop)
        }
        done => done,
    }
}

/// An attempt's outcome, on its way to the books.
#[derive(Clone)]
pub struct Conclusion {
    pub(super) attempt: Uuid,
    pub(super) invoice: Uuid,
    account: String,
    pub(super) verdict: Verdict,
    pub(super) reference: Option<String>,
}

impl Batched for Conclusion {
    type Answer = ();
    const MOST: usize = 50;

    async fn run(app: &App, all: &[Self], _: &mut Turn) -> Result<Vec<Result<()>>> {
        let ids: Vec<&str> = all.iter().map(|it| it.account.as_str()).collect::<BTreeSet<_>>().into_iter().collect();
        let (mut work, mut sheet) = (app.work(SYSTEM).await?, Sheet::default());
        accounts::lock(&mut work.tx, &ids).await?;
        let invoices: Vec<Uuid> = all.iter().map(|it| it.invoice).collect();
        for (id, read) in ids.iter().zip(Ledger::read_all(&mut work, &ids, &invoices).await?) {
            let mut ledger = Ledger::over(&mut work, read).await?;
            for it in all.iter().filter(|it| it.account == *id) {
                ledger.conclude_attempt(it).await?;
                ledger.settle().await?;
            }
            ledger.enter(&mut sheet).await?;
        }
        sheet.write(&mut work).await?;
        work.commit().await.map(|()| vec![Ok(()); all.len()])
    }
}

/// `None` means that nothing was charged, and nothing should be under this attempt.
async fn call(app: &App, attempt: &Attempt) -> Result<Option<Outcome>, Unknown> {
    let Some(Json(method)) = &attempt.method else {
        return Ok(attempt.wanted.then(|| Outcome::Declined { code: "no_payment_method".into(), reference: None }));
    };
    let provider =
        app.providers.named(&method.provider).ok_or_else(|| Unknown::new("this server has no such provider"))?;
    let charge = Charge {
        key: attempt.id,
        invoice: attempt.invoice_id,
        number: attempt.number,
        amount: attempt.total.parse().map_err(Unknown::new)?,
        currency: &attempt.currency,
        method,
        reference: attempt.reference.as_deref(),
        period: (attempt.kind == InvoiceKind::Renewal)
            .then(|| format!("{}/{}", attempt.subscription_id, attempt.period_start.timestamp_millis())),
        since: attempt.since,
        sent: attempt.quiet_for.is_some(),
    };
    // The provider may have dropped the idempotency key, so a charge that may have been sent is looked up first.
    // So is a period's: after a restore, the provider alone knows that it was paid.
    if (charge.sent || charge.period.is_some())
        && let Some(outcome) = provider.find(&charge).await?
    {
        return Ok(Some(outcome));
    }
    if !attempt.wanted && attempt.quiet_for.is_some_and(|it| it < provider.settles_within().as_secs_f64()) {
        return Err(Unknown::new("the last request may still be on its way"));
    }
    if attempt.wanted { provider.charge(&charge).await.map(Some) } else { Ok(None) }
}

/// An outage is no decline: the attempt stays as it is, with its key, and is tried again later and later.
async fn postpone(app: &App, attempt: &Attempt, reference: Option<String>, why: Unknown) -> Result<()> {
    let backoff = Duration::from_millis(250 << attempt.tries.clamp(0, 12)).max(why.retry_after.unwrap_or_default());
    let postpone = db::query(
        "UPDATE payment_attempts SET leased_until = NULL, check_at = now() + make_interval(secs => $2),
            reference = coalesce($3, reference), error = $4
         WHERE id = $1 AND invoice_id = $5 AND status = 'pending'",
    )
    .bind(attempt.id)
    .bind(backoff.as_secs_f64())
    .bind(reference)
    .bind(why.cause.replace('\0', ""))
    .bind(attempt.invoice_id);
    app.db.execute(postpone).await?;
    Ok(())
}

/// Makes an invoice's queued charge for a caller who waits, or waits while another server makes it.
pub async fn charge_now(app: &App, invoice: Uuid) -> Result<()> {
    let until_done = async {
        loop {
            if let Some(attempt) = claim(app, Some(invoice), 1).await?.pop() {
                // In a task of its own, so that giving up on the wait never interrupts a charge.
                let task = app.clone();
                app.tasks.spawn(async move { collect(&task, attempt).await }).await.map_err(Problem::internal)??;
            }
            let busy = db::scalar(
                "SELECT EXISTS (SELECT FROM payment_attempts WHERE invoice_id = $1 AND status = 'pending'
                    AND (leased_until > now() OR tries = 0))",
            );
            if !busy.bind(invoice).fetch_one(&mut *app.db.reader().await?).await? {
                return Ok(());
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::time::timeout(patience(app) + Duration::from_secs(2), until_done).await.unwrap_or(Ok(()))
}
