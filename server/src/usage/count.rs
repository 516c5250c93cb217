//! Counts usage. Any number of records, for any accounts, take one transaction and three statements.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use plangate_evaluator::calendar::{DAY, Time, Window, later};
use plangate_evaluator::catalog::file::unknown;
use plangate_evaluator::catalog::{Catalog, Feature};
use plangate_evaluator::snapshot::Edition;
use plangate_evaluator::usage::{Mode, THRESHOLDS, Tally};
use plangate_evaluator::{Amount, FeatureType};
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use uuid::Uuid;

use super::UsageWindow;
use crate::accounts::{self, Facts, select_facts};
use crate::app::App;
use crate::batcher::{Batched, Turn};
use crate::db;
use crate::entitlements::Decision;
use crate::events::{self, NewEvent};
use crate::http::{AccountId, IdempotencyKey, Problem, Reply, Result};
use crate::snapshots::Signal;
use crate::work::Work;

/// A sender's clock may be this far ahead.
const FUTURE_MS: i64 = 5 * 60_000;
const LATE_DAYS: i64 = 400;

pub struct Entry {
    pub account: AccountId,
    pub feature: String,
    pub mode: Mode,
    pub amount: Amount,
    pub timestamp: Option<Time>,
    pub key: Option<String>,
    pub actor: String,
}

impl Batched for Entry {
    type Answer = Reply;
    const MOST: usize = 250;

    async fn run(app: &App, entries: &[Self], turn: &mut Turn) -> Result<Vec<Result<Reply>>> {
        let mut work = app.work(accounts::SYSTEM).await?;
        let answers = count(&mut work, entries).await?;
        // The next batch can work while this one waits for the disk. Nobody is answered before that.
        turn.pass();
        work.commit().await.map(|()| answers)
    }
}

impl Entry {
    /// What tells a repeat from another request under the same key.
    fn request(&self) -> String {
        let at = self.timestamp.map(|time| time.timestamp_millis().to_string()).unwrap_or_default();
        format!("{} {} {} {at}", self.mode, self.amount, self.feature)
    }
}

#[derive(Deserialize)]
struct KeyRow {
    account_id: String,
    key: String,
    request: String,
    answer: String,
}

/// What is to be written.
#[derive(Default)]
struct Tallies {
    windows: BTreeMap<(String, String, Time), UsageWindow>,
    credits: BTreeMap<Uuid, Amount>,
    events: Vec<NewEvent>,
    accounts: BTreeSet<String>,
}

pub fn limit_feature<'a>(catalog: &'a Catalog, key: &str) -> Result<&'a Feature> {
    match find_feature(catalog, key)? {
        it if it.kind == Some(FeatureType::Limit) => Ok(it),
        _ => Err(Problem::invalid("feature", format!("{key:?} is not a limit, so it takes no amount"))),
    }
}

pub fn find_feature<'a>(catalog: &'a Catalog, key: &str) -> Result<&'a Feature> {
    let known = catalog.features.iter().map(|it| it.key.as_str());
    catalog.feature(key).ok_or_else(|| Problem::invalid("feature", unknown("feature", key, known)))
}

/// Counts the entries in order. One that is refused counts nothing, and leaves the others as they are.
pub async fn count(work: &mut Work, entries: &[Entry]) -> Result<Vec<Result<Reply>>> {
    let app = work.app.clone();
    let ids: Vec<&str> = entries.iter().map(|it| it.account.as_str()).collect::<BTreeSet<_>>().into_iter().collect();
    accounts::lock(&mut work.tx, &ids).await?;
    let (mut facts, mut keys) = read(work, &ids, entries).await?;
    // Of two credits that expire together, the older is spent first. The rows come in no order.
    facts.iter_mut().for_each(|it| it.credits.sort_by_key(|credit| credit.id));
    let Some(revision) = facts.first().map(|it| it.moment.catalog_revision) else { return Ok(Vec::new()) };
    let edition = app.edition(&mut work.tx, revision).await?;
    let known_keys = keys.len();
    let mut key_positions: HashMap<_, _> =
        keys.iter().enumerate().map(|(at, it)| ((it.account_id.clone(), it.key.clone()), at)).collect();

    let (mut tallies, mut answers) = (Tallies::default(), Vec::new());
    for entry in entries {
        let key = entry.key.clone().map(|key| (entry.account.to_string(), key));
        if let Some(earlier) = key.as_ref().and_then(|key| key_positions.get(key)).map(|at| &keys[*at]) {
            let reply = Reply { status: axum::http::StatusCode::OK, body: earlier.answer.clone(), replayed: true };
            answers.push(if earlier.request == entry.request() { Ok(reply) } else { Err(IdempotencyKey::reused()) });
            continue;
        }
        let facts = &mut facts[ids.partition_point(|id| *id < entry.account.as_str())];
        let answer = match tallies.count(work, entry, facts, &edition).await {
            Err(problem) if problem.status().is_server_error() => return Err(problem),
            answer => answer.map(|decision| Reply::ok(&decision)),
        };
        if let (Some(key), Ok(reply)) = (key, &answer) {
            key_positions.insert(key.clone(), keys.len());
            keys.push(KeyRow { account_id: key.0, key: key.1, request: entry.request(), answer: reply.body.clone() });
        }
        answers.push(answer);
    }
    tallies.write(work, &keys[known_keys..]).await?;
    Ok(answers)
}

/// The accounts' facts, and the entries' keys that were used before.
async fn read(work: &mut Work, ids: &[&str], entries: &[Entry]) -> Result<(Vec<Facts>, Vec<KeyRow>)> {
    #[derive(sqlx::FromRow)]
    struct Row {
        #[sqlx(flatten)]
        facts: Facts,
        /// All are in the first row.
        keys: Option<Json<Vec<KeyRow>>>,
    }
    let (accounts, keys): (Vec<&str>, Vec<&str>) =
        entries.iter().filter_map(|it| Some((it.account.as_str(), it.key.as_deref()?))).unzip();
    let read = db::rows(select_facts!(
        ", CASE WHEN rank = 1 THEN (
            SELECT json_agg(used) FROM unnest((SELECT $3::text[]), (SELECT $4::text[])) given (account, key),
            LATERAL (SELECT * FROM usage_keys WHERE account_id = given.account AND key = given.key OFFSET 0) used
         ) END AS keys"
    ));
    let mut rows: Vec<Row> =
        read.bind(work.app.config.dev).bind(ids).bind(accounts).bind(keys).fetch_all(&mut *work.tx).await?;
    let used = rows.first_mut().and_then(|it| it.keys.take()).unwrap_or_default().0;
    Ok((rows.into_iter().map(|it| it.facts).collect(), used))
}

fn too_large() -> Problem {
    Problem::invalid("amount", "would take the window's total to 2^53 or more")
}

/// When the subscription last began its windows anew, up to `at`. A stored window from before then was cut short
/// there, whatever end it has.
fn last_restart(facts: &Facts, edition: &Edition, at: Time) -> Time {
    let restarts =
        facts.projected(edition).map(|it| [Some(it.state.started_at), it.state.trial_end, it.state.ended_at]);
    restarts.into_iter().flatten().flatten().filter(|time| *time <= at).max().unwrap_or(Time::UNIX_EPOCH)
}

impl Tallies {
    async fn count(
        &mut self,
        work: &mut Work,
        entry: &Entry,
        facts: &mut Facts,
        edition: &Edition,
    ) -> Result<Decision> {
        let feature = limit_feature(&edition.catalog, &entry.feature)?;
        let now = facts.now();
        let at = match entry.timestamp.unwrap_or(now) {
            at if at > later(now, FUTURE_MS) => return Err(Problem::invalid("timestamp", "is in the future")),
            at if at < later(now, -LATE_DAYS * DAY) => {
                return Err(Problem::invalid("timestamp", format!("is more than {LATE_DAYS} days ago")));
            }
            at => at.min(now),
        };
        let (decision, tally, [own_window, current]) = facts.judge(edition, |view| {
            let decision = Decision::from(view.check(&feature.key, Some(entry.amount)));
            (decision, view.tally(&feature.key, entry.mode, entry.amount), [at, now].map(|it| view.window(feature, it)))
        });
        let start = current.start;
        let own_window = Some(own_window).filter(|it| it.start != start);
        match own_window {
            Some(_) if entry.mode == Mode::Consume => {
                return Err(Problem::invalid(
                    "timestamp",
                    "is in a window that has closed; use the mode record for late usage",
                ));
            }
            Some(window) => self.count_late(work, entry, at, last_restart(facts, edition, at), window, start).await?,
            None if entry.mode == Mode::Consume && !decision.allowed => return Ok(decision),
            None => self.take(tally.ok_or_else(too_large)?, entry, facts),
        }
        self.accounts.insert(facts.id.clone());

        let (after, reached) = facts.judge(edition, |view| {
            (Decision::from(view.check(&feature.key, None)), view.threshold_reached(&feature.key))
        });
        let current = facts.windows.iter_mut().find(|it| it.is(&feature.key, start));
        let used = current.as_ref().map_or(Amount::ZERO, |it| it.used);
        if let Some(window) = current.filter(|_| own_window.is_none()) {
            self.announce(window, reached, &after, entry, now);
            self.windows.insert((window.account_id.clone(), window.feature.clone(), start), window.clone());
        }
        // `allowed` says that it was counted. The rest says how things stand now.
        Ok(Decision { allowed: true, reason: None, cause: None, upgrade_to: None, used: Some(used), ..after })
    }

    fn take(&mut self, tally: Tally, entry: &Entry, facts: &mut Facts) {
        let position =
            facts.windows.iter().position(|it| it.is(&entry.feature, tally.window.start)).unwrap_or_else(|| {
                facts.windows.push(UsageWindow::empty(&facts.id, &entry.feature, tally.window));
                facts.windows.len() - 1
            });
        let window = &mut facts.windows[position];
        (window.used, window.window_end) = (tally.used, tally.window.end);
        for (position, amount) in tally.draws {
            let credit = &mut facts.credits[position];
            credit.balance = credit.balance - amount;
            self.credits.insert(credit.id, credit.balance);
            match window.draws.last_mut().filter(|(id, _)| *id == credit.id) {
                Some((_, drawn)) => *drawn = *drawn + amount,
                None => window.draws.push((credit.id, amount)),
            }
        }
        // Closed credits get nothing back, so only the sum of what they paid matters.
        let is_closed = |id: Uuid| facts.credits.iter().all(|credit| credit.id != id);
        window.draws.dedup_by(|later, earlier| {
            let merges = is_closed(later.0) && is_closed(earlier.0);
            earlier.1 = if merges { earlier.1 + later.1 } else { earlier.1 };
            merges
        });
        let mut refund = tally.refund;
        while refund > Amount::ZERO
            && let Some((id, drawn)) = window.draws.pop()
        {
            let back = refund.min(drawn);
            refund = refund - back;
            window.draws.extend((back < drawn).then_some((id, drawn - back)));
            // One that has expired since is no longer among the facts, and gets nothing back.
            for credit in facts.credits.iter_mut().filter(|credit| credit.id == id) {
                credit.balance = credit.balance + back;
                self.credits.insert(id, credit.balance);
            }
        }
    }

    /// Into the window that was counting at `at`, or else the one that would have been. It spends no credits.
    /// It is never the `current` one, although after a cancellation that may reach back past `at`.
    async fn count_late(
        &mut self,
        work: &mut Work,
        entry: &Entry,
        at: Time,
        since: Time,
        otherwise: Window,
        current: Time,
    ) -> Result<()> {
        let stored = db::scalar(
            "SELECT to_json(w) FROM usage_windows w WHERE account_id = $1 AND feature = $2 AND window_start <> $6
                AND (window_start BETWEEN $5 AND $3 AND window_end > $3 OR window_start = $4)
             ORDER BY window_start DESC LIMIT 1",
        );
        let stored = stored
            .bind(entry.account.as_str())
            .bind(&entry.feature)
            .bind(at)
            .bind(otherwise.start)
            .bind(since)
            .bind(current);
        let stored: Option<Json<UsageWindow>> = stored.fetch_optional(&mut *work.tx).await?;
        let stored = stored.map_or_else(|| UsageWindow::empty(&entry.account, &entry.feature, otherwise), |it| it.0);
        let key = (stored.account_id.clone(), stored.feature.clone(), stored.window_start);
        let mut window = self.windows.get(&key).cloned().unwrap_or(stored);
        window.used = entry.mode.total(window.used, entry.amount).ok_or_else(too_large)?;
        self.windows.insert(key, window);
        Ok(())
    }

    fn announce(&mut self, window: &mut UsageWindow, reached: u8, decision: &Decision, entry: &Entry, now: Time) {
        #[derive(Serialize)]
        struct Threshold<'a> {
            feature: &'a str,
            threshold: u8,
            #[serde(flatten)]
            decision: &'a Decision,
        }
        for threshold in THRESHOLDS.into_iter().filter(|it| window.announced < *it && *it <= reached) {
            let after = Threshold { feature: &window.feature, threshold, decision };
            self.events.push(
                NewEvent::new("usage.threshold_reached", &entry.actor, now, None, Some(&after)).of(&entry.account),
            );
        }
        window.announced = window.announced.max(reached);
    }

    async fn write(self, work: &mut Work, keys: &[KeyRow]) -> Result<()> {
        if self.accounts.is_empty() && keys.is_empty() {
            return Ok(());
        }
        if !self.credits.is_empty() {
            let spend = db::query(
                "UPDATE credits SET balance = new.value::numeric FROM jsonb_each_text($1) new WHERE id = new.key::uuid",
            );
            spend.bind(Json(&self.credits)).execute(&mut *work.tx).await?;
        }
        events::insert(work, &self.events).await?;
        let write = db::query(
            "WITH counted AS (
                INSERT INTO usage_windows SELECT * FROM jsonb_populate_recordset(NULL::usage_windows, $1)
                ON CONFLICT (account_id, feature, window_start) DO UPDATE SET
                    window_end = excluded.window_end, used = excluded.used, draws = excluded.draws, announced = excluded.announced
             ), keyed AS (
                INSERT INTO usage_keys (account_id, key, request, answer) SELECT unnest((SELECT $3::text[])),
                    unnest((SELECT $4::text[])), unnest((SELECT $5::text[])), unnest((SELECT $6::text[]))
             )
             UPDATE accounts SET revision = revision + 1, changed_by = DEFAULT WHERE id = ANY ((SELECT $2::text[])::text[])",
        );
        let (windows, accounts): (Vec<_>, Vec<_>) =
            (self.windows.values().collect(), self.accounts.into_iter().collect());
        let column = |of: fn(&KeyRow) -> &str| keys.iter().map(of).collect::<Vec<_>>();
        write
            .bind(Json(windows))
            .bind(&accounts)
            .bind(column(|it| &it.account_id))
            .bind(column(|it| &it.key))
            .bind(column(|it| &it.request))
            .bind(column(|it| &it.answer))
            .execute(&mut *work.tx)
            .await?;
        accounts.into_iter().for_each(|account| work.signal(Signal::Usage(account)));
        Ok(())
    }
}
