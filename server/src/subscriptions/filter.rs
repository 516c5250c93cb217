//! The predicates in SQL. This module alone reads the `status` column; a property test holds it to the evaluator.

use plangate_evaluator::Named;
use plangate_evaluator::calendar::{DAY, Time, later};
use plangate_evaluator::catalog::Settings;
use plangate_evaluator::catalog::file::unknown;
use plangate_evaluator::lifecycle::Predicate;

use crate::http::{Problem, Result};

/// Conditions on `subscriptions` that must all hold. They are built from this module's own text and from times,
/// never from a caller's text.
pub struct Filter(Vec<String>);

impl Filter {
    pub fn of(predicate: Predicate, settings: &Settings, now: Time) -> Self {
        Self(vec![condition(predicate, settings, now)])
    }

    /// Reads `active,canceling`, `all`, or `dunning_sweep_candidates(7)` with grace days of its own.
    pub fn parse(text: &str, settings: &Settings, now: Time) -> Result<Self> {
        let mut conditions = Vec::new();
        for name in text.split(',').map(str::trim).filter(|name| *name != "all") {
            let mut settings = settings.clone();
            let days = name
                .strip_prefix("dunning_sweep_candidates(")
                .and_then(|rest| rest.strip_suffix(')')?.parse::<u16>().ok());
            settings.grace_days = days.map_or(settings.grace_days, u32::from);
            let predicate = days
                .map(|_| Predicate::DunningSweepCandidates)
                .or_else(|| Predicate::from_name(&name.replace("cancell", "cancel")));
            let Some(predicate) = predicate.filter(|_| conditions.len() < 20) else {
                let known = format!("the filters are all, {}; at most 20 at once", Predicate::names().join(", "));
                return Err(Problem::invalid(
                    "filter",
                    format!("{} ({known})", unknown("filter", name, Predicate::names().iter().copied())),
                ));
            };
            conditions.push(condition(predicate, &settings, now));
        }
        Ok(Self(conditions))
    }

    pub fn sql(&self) -> String {
        self.0.iter().fold("true".into(), |all, condition| format!("{all} AND ({condition})"))
    }
}

fn condition(predicate: Predicate, settings: &Settings, now: Time) -> String {
    let at = |offset: i64| format!("'{}'", later(now, offset).to_rfc3339());
    let active = "status IN ('trialing', 'active') AND ended_at IS NULL";
    let now = at(0);
    match predicate {
        Predicate::Entitled if settings.past_due_access => {
            let in_grace = format!("status = 'past_due' AND ended_at IS NULL AND grace_period_end > {now}");
            format!("({active} OR {in_grace}) AND NOT pause_collection")
        }
        Predicate::Entitled => format!("{active} AND NOT pause_collection"),
        Predicate::Active => active.into(),
        Predicate::Trialing => format!("status = 'trialing' AND trial_end > {now}"),
        Predicate::PastDue => "status IN ('past_due', 'unpaid')".into(),
        Predicate::Paused => "status = 'paused' OR pause_collection".into(),
        // A constraint gives every canceled or expired subscription an `ended_at`.
        Predicate::Canceled => "ended_at IS NOT NULL".into(),
        Predicate::Canceling => format!("status = 'active' AND cancel_at_period_end AND current_period_end > {now}"),
        Predicate::RenewalDue => format!("current_period_end <= {now}"),
        Predicate::ShouldRenew => {
            format!("{active} AND NOT cancel_at_period_end AND current_period_end <= {}", at(DAY))
        }
        Predicate::GracePeriodExpired => format!("grace_period_end <= {now}"),
        Predicate::DunningSweepCandidates => {
            let since = at(-i64::from(settings.grace_days) * DAY);
            format!("status = 'past_due' AND past_due_since < {since} AND dunning_sweep_attempted_at IS NULL")
        }
    }
}
