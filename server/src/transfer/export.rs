//! Writes subscriptions, invoices and the audit log as CSV, a page at a time.

use chrono::SecondsFormat;
use plangate_evaluator::calendar::Time;
use plangate_evaluator::lifecycle::Terms;
use serde::Deserialize;
use sqlx::PgConnection;

use super::cell;
use super::table::COLUMNS;
use crate::billing::{Invoice, invoice_columns};
use crate::db;
use crate::events::EventQuery;
use crate::http::{Problem, Result, to_raw};
use crate::subscriptions::Record;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Subscriptions,
    Invoices,
    /// The audit log
    #[value(alias = "audit")]
    Events,
}

type Rows = Vec<Vec<String>>;

fn time(time: impl Into<Option<Time>>) -> String {
    time.into().map(|time| time.to_rfc3339_opts(SecondsFormat::AutoSi, true)).unwrap_or_default()
}

fn name(value: &impl serde::Serialize) -> String {
    to_raw(value).get().trim_matches('"').into()
}

fn addons(terms: &Terms) -> Vec<String> {
    terms
        .addons
        .iter()
        .map(|it| format!("{}*{}@{}", it.code, it.quantity, it.price.fixed(terms.currency.places)))
        .collect()
}

fn subscription(record: &Record) -> Vec<String> {
    let (it, terms) = (&record.state, &record.state.terms);
    let scheduled = |it: &Terms| {
        [vec![format!("{}*{}@{}", it.plan, it.quantity, it.currency.price(it.price))], addons(it)].concat().join(" ")
    };
    let cells: [String; COLUMNS.len()] = [
        record.account_id.clone(),
        terms.plan.clone(),
        it.status.to_string(),
        terms.quantity.to_string(),
        time(it.started_at),
        time(it.trial_end),
        time(it.period.start),
        time(it.period.end),
        it.cancel_at_period_end.to_string(),
        time(it.canceled_at),
        time(it.ended_at),
        time(it.paused_at),
        time(it.dunning.past_due_since),
        time(it.dunning.grace_period_end),
        time(it.anchor),
        terms.currency.price(terms.price),
        terms.currency.code().into(),
        terms.interval.description(),
        terms.version.to_string(),
        addons(terms).join(" "),
        it.scheduled.as_ref().map(scheduled).unwrap_or_default(),
        it.collection.to_string(),
        record.stripe_id.clone().unwrap_or_default(),
        it.pause_collection.to_string(),
    ];
    cells.into()
}

fn invoice(it: &Invoice) -> Vec<String> {
    let lines: Vec<String> =
        it.lines.iter().map(|line| format!("{} x {}: {}", line.quantity, line.description, line.amount)).collect();
    let facts = [
        it.number.to_string(),
        it.id.to_string(),
        it.account_id.clone(),
        name(&it.kind),
        name(&it.status),
        it.currency.clone(),
        it.total.clone(),
    ];
    let times = [Some(it.period_start), Some(it.period_end), Some(it.created_at), Some(it.due_at), it.paid_at];
    facts.into_iter().chain(times.map(time)).chain([lines.join("; ")]).collect()
}

impl Kind {
    pub fn header(self) -> Vec<String> {
        let names: Vec<&str> = match self {
            Self::Subscriptions => COLUMNS.iter().map(|column| column.0).collect(),
            Self::Invoices => {
                "number id account kind status currency total period_start period_end created_at due_at paid_at lines"
                    .split(' ')
                    .collect()
            }
            Self::Events => "id occurred_at type account actor before after".split(' ').collect(),
        };
        names.into_iter().map(Into::into).collect()
    }

    /// The rows after `cursor`, and the cursor to go on with. `None` at the end.
    pub async fn page(self, db: &mut PgConnection, cursor: &str) -> Result<Option<(Rows, String)>> {
        match self {
            Self::Subscriptions => {
                let ids = db::scalar("SELECT id FROM accounts WHERE id > $1 ORDER BY id LIMIT 1000").bind(cursor);
                let ids: Vec<String> = ids.fetch_all(&mut *db).await?;
                let records = db::rows(
                    "SELECT * FROM subscriptions WHERE account_id = ANY($1) AND ended_at IS NULL OR account_id = ANY($1) AND ended_at IS NOT NULL
                     ORDER BY account_id, ended_at, serial",
                );
                let records: Vec<Record> = records.bind(&ids).persistent(false).fetch_all(db).await?;
                Ok(ids.last().map(|last| (records.iter().map(subscription).collect(), last.clone())))
            }
            Self::Invoices => {
                let page = db::rows(concat!(
                    "SELECT ",
                    invoice_columns!(),
                    " FROM invoices WHERE number > $1 ORDER BY number LIMIT 1000"
                ));
                let invoices: Vec<Invoice> = page.bind(cursor.parse::<i64>().unwrap_or(0)).fetch_all(db).await?;
                Ok(invoices.last().map(|last| (invoices.iter().map(invoice).collect(), last.number.to_string())))
            }
            Self::Events => {
                let page = EventQuery { cursor: Some(cursor.into()), limit: Some(1000), ..EventQuery::default() }
                    .page(db)
                    .await?;
                let row = |it: crate::events::Event| {
                    let [before, after] =
                        [it.before, it.after].map(|state| state.map(|json| json.get().into()).unwrap_or_default());
                    vec![
                        it.id.to_string(),
                        time(it.occurred_at),
                        it.r#type,
                        it.account_id.unwrap_or_default(),
                        it.actor,
                        before,
                        after,
                    ]
                };
                Ok((!page.entries.is_empty()).then(|| (page.entries.into_iter().map(row).collect(), page.next_cursor)))
            }
        }
    }
}

pub fn write(rows: &[Vec<String>]) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    rows.iter()
        .try_for_each(|row| writer.write_record(row.iter().map(|text| cell::guard(text))))
        .map_err(Problem::internal)?;
    writer.into_inner().map_err(Problem::internal)
}
