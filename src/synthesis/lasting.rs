//! What is known of a synthesis beyond its horizon.

use std::sync::Arc;

use super::rule::Rule;
use super::standard::{Flaw, Outlook, Standard};
use crate::base::budget::{Budget, Resource};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::engines::finite::{Built, LiveVariables, System};
use crate::language::model::{Expr, Member, TestId, Time};
use crate::records::AllTime;

#[derive(Default)]
pub enum Lasting {
    /// No proof was asked for, and none came cheaply.
    #[default]
    Unknown,
    /// Why the predicates are not proved for all time.
    Unproved(String),
    /// Every run is at rest by the horizon, so no test is reached later.
    AtRest,
    Finite(Box<Finite>),
}

impl Lasting {
    /// The proof as a log records it, if there is one.
    pub fn record(&self) -> Option<AllTime> {
        match self {
            Lasting::Unknown | Lasting::Unproved(_) => None,
            Lasting::AtRest => Some(AllTime::AtRest),
            Lasting::Finite(_) => Some(AllTime::FiniteMemory),
        }
    }

    pub fn finite(&self) -> Option<&Finite> {
        if let Lasting::Finite(finite) = self {
            Some(finite)
        } else {
            None
        }
    }
}

/// A standard program whose predicates equal their tests at every node of its finite system.
#[derive(Clone)]
pub struct Finite {
    standard: Standard,
    kept: LiveVariables,
    system: System,
    effort: Arc<Effort>,
    /// The work that each question about the system may take.
    work: u64,
    /// Each member who comes to a test after the horizon, with the position of the rule that it then uses.
    later: Vec<(TestId, Member, Option<usize>)>,
}

/// What one attempt at a proof for all time comes to.
pub enum LastingAttempt {
    Proved(Box<Finite>),
    /// The predicates are right until the flaw.
    Flawed(Flaw),
    /// A run commits a violation in this tick, if the predicates are right until then.
    GoesWrong(Time),
}

/// Does one piece of a proof with at most so much work. Where that cannot be done, the inner error says why.
pub(super) fn within<T>(
    effort: &Arc<Effort>,
    work: u64,
    piece: impl FnOnce(&Arc<Budget>) -> Result<T>,
) -> Result<Result<T, String>> {
    let budget = Budget::limited(effort.clone(), Resource::Work, work);
    let outcome = budget.attempt(|budget| {
        let outcome = piece(budget);
        tracing::info!("the finite system took {} units of work", budget.spent());
        outcome
    })?;
    Ok(outcome.map_err(|error| match budget.need() {
        Some(_) => "the finite system outgrows the limit on work or memory".to_owned(),
        None => error.message().to_owned(),
    }))
}

impl LastingAttempt {
    /// Builds the finite system and compares each predicate with its test, or says why it cannot.
    pub fn of(
        standard: Standard,
        horizon: Time,
        effort: &Arc<Effort>,
        work: u64,
    ) -> Result<Result<LastingAttempt, String>> {
        within(effort, work, |budget| {
            let kept = standard.kept([]);
            let system = match standard.system(&kept, budget)? {
                Built::System(system) => system,
                Built::GoesWrong(tick) => return Ok(LastingAttempt::GoesWrong(tick)),
            };
            if let Some(flaw) = standard.first_flaw(&system, horizon)? {
                return Ok(LastingAttempt::Flawed(flaw));
            }
            let later = standard.later(&system, horizon)?;
            Ok(LastingAttempt::Proved(Box::new(Finite {
                standard,
                kept,
                system,
                effort: effort.clone(),
                work,
                later,
            })))
        })
    }
}

impl Finite {
    pub fn standard(&self) -> &Standard {
        &self.standard
    }

    /// Whether the rule at this position is used after the horizon.
    pub fn goes_on(&self, rule: usize) -> bool {
        self.later
            .iter()
            .any(|&(_, _, lasting)| lasting == Some(rule))
    }

    /// Whether some site that a claim is about comes after the horizon.
    pub fn reaches_later(&self, claim: &Rule) -> bool {
        claim.times.is_empty()
            && self
                .later
                .iter()
                .any(|&(test, member, _)| claim.is_for(test, member))
    }

    /// How a claim about all times fares, or why that cannot be told.
    pub fn outlook(&self, claim: &Rule) -> Result<Result<Outlook, String>> {
        within(&self.effort, self.work, |budget| {
            self.standard.outlook(&self.system.spending(budget), claim)
        })
    }

    /// Asks something about a formula of the system, or says why it cannot be answered.
    pub fn ask<T>(
        &self,
        formula: &Expr,
        counts_messages: bool,
        question: impl FnOnce(&System) -> Result<T>,
    ) -> Result<Result<T, String>> {
        let mut kept = self.standard.kept([formula]);
        kept.counts_messages = counts_messages;
        within(&self.effort, self.work, |budget| {
            if kept == self.kept {
                return question(&self.system.spending(budget));
            }
            match self.standard.system(&kept, budget)? {
                Built::System(system) => question(&system),
                Built::GoesWrong(_) => Err(Error::internal("a run of a proved program goes wrong")),
            }
        })
    }
}
