//! Imports subscriptions from CSV, in one transaction.

use std::collections::{HashMap, HashSet};

use plangate_evaluator::calendar::Time;
use plangate_evaluator::catalog::{Catalog, Collection};
use serde::Serialize;
use utoipa::ToSchema;

use super::dates::{self, DateOrder};
use super::row::{self, DATE_COLUMNS, Entry};
use super::table::{MAX_ROWS, Row, RowFault, Table};
use crate::accounts::{self, Ledger, Sheet};
use crate::http::{Problem, Result};
use crate::subscriptions::Record;
use crate::work::Work;
use crate::{db, events};

/// Only this many rows are held as subscriptions at a time, so memory does not grow with the file.
const CHUNK: usize = 500;
const MAX_FAULTS: usize = 200;

#[derive(Default, Serialize, ToSchema)]
pub struct Imported {
    pub rows: usize,
    pub created: usize,
    /// Rows that were imported before, or that Plangate has already.
    pub unchanged: usize,
    /// Rows whose trial, period or grace was over, so that they came in as ended.
    pub lapsed: usize,
    /// Subscriptions under `charge` whose account has no payment method yet.
    pub without_payment_method: usize,
    pub ignored_columns: Vec<String>,
    /// False on a dry run.
    pub applied: bool,
}

pub fn refusal(mut faults: Vec<RowFault>) -> Problem {
    faults.sort_by_key(|fault| fault.row);
    faults.truncate(MAX_FAULTS);
    let line = |it: &RowFault| {
        format!(
            "\nrow {}{}: {}",
            it.row,
            it.column.as_ref().map(|name| format!(", column {name}")).unwrap_or_default(),
            it.message
        )
    };
    Problem::invalid("", format!("nothing was imported{}", faults.iter().map(line).collect::<String>()))
        .with("errors", faults)
}

/// A file in which every row can be read.
pub struct Checked {
    table: Table,
    order: Option<DateOrder>,
    /// By account, the order in which they are locked; and within one, the live subscription last.
    places: Vec<Place>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    account: Box<str>,
    live: bool,
    number: usize,
    offset: usize,
}

pub fn check(table: Table, order: Option<DateOrder>, catalog: &Catalog, now: Time) -> Result<Checked> {
    let proof = |row: Row| DATE_COLUMNS.iter().find_map(|column| dates::read(row.get(column)?).proves());
    let order = order.or_else(|| table.rows().flatten().find_map(proof));
    let (mut places, mut faults) = (Vec::new(), Vec::new());
    for row in table.rows() {
        match row
            .map_err(|fault| vec![fault])
            .and_then(|row| Ok((row::read(&row, catalog, order, now)?, row.number, row.offset)))
        {
            Ok((_, number, _)) if places.len() == MAX_ROWS => {
                return Err(refusal(vec![RowFault::of_row(
                    number,
                    format!("a file holds at most {MAX_ROWS} rows; split it"),
                )]));
            }
            Ok((entry, number, offset)) => places.push(Place {
                account: entry.account.as_str().into(),
                live: !entry.report.has_ended(),
                number,
                offset,
            }),
            Err(more) => faults.extend(more),
        }
        if faults.len() >= MAX_FAULTS {
            break;
        }
    }
    places.sort();
    for pair in places.windows(2).filter(|pair| pair[0].live && pair[0].account == pair[1].account).take(MAX_FAULTS) {
        let message = format!("has a subscription that has not ended in row {} already", pair[0].number);
        faults.extend(table.row_at(pair[1].offset, pair[1].number).map(|row| row.fault("account", message)));
    }
    if faults.is_empty() { Ok(Checked { table, order, places }) } else { Err(refusal(faults)) }
}

/// Reads a file as an import does, short of storing it. For the fuzzer.
pub fn read_csv(bytes: &[u8], catalog: &Catalog, now: Time) {
    let Some(file) = Table::open(bytes).ok().and_then(|table| check(table, None, catalog, now).ok()) else { return };
    for place in &file.places {
        let (entry, _) = file.entry(place, catalog, now).expect("a checked row can be read again");
        assert_eq!(*entry.account, *place.account);
        let state = entry.report.subscription(entry.terms, entry.collection, &catalog.settings, now);
        assert!(entry.collection == Collection::Mirror || state.canceled() || state.period.start <= state.period.end);
    }
}

impl Checked {
    fn entry(&self, place: &Place, catalog: &Catalog, now: Time) -> Option<(Entry, Row<'_>)> {
        let row = self.table.row_at(place.offset, place.number)?;
        Some((row::read(&row, catalog, self.order, now).ok()?, row))
    }
}

struct Import<'a> {
    file: &'a Checked,
    catalog: &'a Catalog,
    now: Time,
    summary: Imported,
    faults: Vec<RowFault>,
}

/// Writes the rows into `work`, which the caller commits or, for a dry run, drops.
pub async fn run(
    work: &mut Work,
    file: &Checked,
    catalog: &Catalog,
    now: Time,
    progress: impl Fn(usize, usize),
) -> Result<Imported> {
    let summary =
        Imported { rows: file.places.len(), ignored_columns: file.table.ignored_columns(), ..Imported::default() };
    let mut import = Import { file, catalog, now, summary, faults: Vec::new() };
    let mut done = 0;
    while done < file.places.len() && import.faults.len() < MAX_FAULTS {
        // An account's rows stay together.
        let last = &file.places[(done + CHUNK).min(file.places.len()) - 1];
        let end = file.places.partition_point(|place| place.account <= last.account);
        import.chunk(work, &file.places[done..end]).await?;
        done = end;
        progress(done, file.places.len());
    }
    if !import.faults.is_empty() {
        return Err(refusal(import.faults));
    }
    if import.summary.created > 0 {
        events::record(work, "import.completed", now, None, Some(&import.summary)).await?;
    }
    Ok(import.summary)
}

impl Import<'_> {
    async fn chunk(&mut self, work: &mut Work, places: &[Place]) -> Result<()> {
        let read = |place| self.file.entry(place, self.catalog, self.now);
        let entries: Vec<(Entry, Row)> = places
            .iter()
            .map(read)
            .collect::<Option<_>>()
            .ok_or_else(|| Problem::internal("a checked row cannot be read"))?;
        let groups: Vec<&[(Entry, Row)]> = entries.chunk_by(|a, b| a.0.account == b.0.account).collect();
        let ids: Vec<&str> = groups.iter().map(|group| group[0].0.account.as_str()).collect();
        accounts::lock(&mut work.tx, &ids).await?;
        let accounts = Ledger::read_all(work, &ids, &[]).await?;

        let fresh = db::scalar(
            "INSERT INTO imported_rows SELECT unnest($1::bytea[]) ON CONFLICT DO NOTHING RETURNING fingerprint",
        );
        let fresh = fresh.bind(entries.iter().map(|(entry, _)| entry.fingerprint()).collect::<Vec<_>>());
        let fresh: HashSet<Vec<u8>> = fresh.fetch_all(&mut *work.tx).await?.into_iter().collect();
        let with_history: Vec<&str> =
            accounts.iter().filter_map(|(it, _)| Some(it.record.as_ref()?.account_id.as_str())).collect();
        let stripe_ids: Vec<&String> = entries.iter().filter_map(|(entry, _)| entry.stripe_id.as_ref()).collect();
        let known = db::rows(
            "SELECT * FROM subscriptions WHERE account_id = ANY($1) AND ended_at IS NOT NULL OR stripe_id = ANY($2)",
        );
        let known: Vec<Record> =
            known.bind(with_history).bind(stripe_ids).persistent(false).fetch_all(&mut *work.tx).await?;
        let mut mirrored: HashMap<String, String> =
            known.iter().filter_map(|it| Some((it.stripe_id.clone()?, it.account_id.clone()))).collect();

        let mut sheet = Sheet::default();
        for (group, account) in groups.into_iter().zip(accounts) {
            let new: Vec<&(Entry, Row)> =
                group.iter().filter(|(entry, _)| fresh.contains(&entry.fingerprint())).collect();
            self.summary.unchanged += group.len() - new.len();
            if new.is_empty() {
                continue;
            }
            let mut ledger = Ledger::over(work, account).await?;
            for (entry, row) in new {
                match self.record(&ledger, entry, row, &known, &mut mirrored) {
                    Ok(Some(record)) => ledger.adopt(record),
                    Ok(None) => self.summary.unchanged += 1,
                    Err(fault) => self.faults.push(fault),
                }
            }
            ledger.enter(&mut sheet).await?;
        }
        sheet.write(work).await
    }

    /// The subscription that a row stands for. `None` if the account has it already.
    fn record(
        &mut self,
        ledger: &Ledger,
        entry: &Entry,
        row: &Row,
        known: &[Record],
        mirrored: &mut HashMap<String, String>,
    ) -> Result<Option<Record>, RowFault> {
        let mut state = entry.report.subscription(entry.terms.clone(), entry.collection, ledger.settings(), ledger.now);
        state.scheduled = entry.scheduled.clone().filter(|_| !state.canceled());
        let has_method = ledger.facts.payment_method.is_some();
        state.foresee(ledger.balance(state.terms.currency), has_method);
        let state = state.caught_up_unbilled(ledger.settings(), ledger.now);
        let mut held = known.iter().filter(|it| it.account_id == *entry.account).chain(ledger.live().ok());
        if held.any(|it| entry.describes(&it.state, &state)) {
            return Ok(None);
        }
        // An ended one with no date could be meant to end the live one, and an import ends nothing.
        if let Ok(live) = ledger.live().map(|it| &it.state)
            && (!entry.report.has_ended() || entry.report.ended_at.is_none() && live.terms.plan == state.terms.plan)
        {
            let (plan, quantity, status) = (&live.terms.plan, live.terms.quantity, live.status);
            let held = format!("{plan}, quantity {quantity}, {status}");
            return Err(
                row.fault("account", format!("has another subscription already ({held}), and an import changes none"))
            );
        }
        if let Some(other) = entry.stripe_id.clone().and_then(|id| mirrored.insert(id, entry.account.to_string())) {
            return Err(row.fault("stripe_id", format!("is mirrored already, for the account {other:?}")));
        }

        self.summary.created += 1;
        self.summary.lapsed += usize::from(state.canceled() && !entry.report.has_ended());
        self.summary.without_payment_method +=
            usize::from(state.collection == Collection::Charge && !state.canceled() && !has_method);
        Ok(Some(Record { stripe_id: entry.stripe_id.clone(), ..Record::new(&entry.account, state, ledger.now) }))
    }
}
