//! What is known of a synthesis beyond its horizon.

use std::sync::{Arc, OnceLock};

use super::rule::Rule;
use super::standard::{Flaw, Later, Outlook, Standard};
use super::unlisted::Unlisted;
use crate::base::budget::{Budget, Resource};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::tuning::transition::ROUNDS;
use crate::engines::finite::{Built, LiveVariables, System};
use crate::engines::sat::Sought;
use crate::language::model::{Expr, Model, Time};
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
    /// It is listed only once some question needs that.
    system: Arc<OnceLock<System>>,
    effort: Arc<Effort>,
    /// The work that each question about the system may take.
    work: u64,
    later: Later,
}

/// What one attempt at a proof for all time comes to.
pub enum LastingAttempt {
    Proved(Box<Finite>),
    /// The predicates are right until the flaw.
    Flawed(Flaw),
    /// A run commits a violation in this tick, if the predicates are right until then.
    GoesWrong(Time),
}

const OUTGROWN: &str = "the finite system outgrows the limit on work or memory";

/// Does one piece of a proof with at most so much work. Where that cannot be done, the inner error says why.
pub fn within<T>(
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
        Some(_) => OUTGROWN.to_owned(),
        None => error.message().to_owned(),
    }))
}

/// As [`within`], for a piece that can be done on the finite system or without it. The two ways take turns.
fn either_within<T>(
    model: &Model,
    effort: &Arc<Effort>,
    work: u64,
    listed: impl Fn(&Arc<Budget>) -> Result<T>,
    unlisted: impl Fn(&Arc<Budget>) -> Result<T>,
) -> Result<Result<T, String>> {
    let mut rounds = ROUNDS
        .iter()
        .filter(|(listing, _)| *listing < work)
        .peekable();
    // The other way takes a twin to keep in step with its run.
    if rounds.peek().is_none() || model.is_clockless() {
        return within(effort, work, listed);
    }
    for &(listing, symbolic) in rounds {
        let reason = match within(effort, listing, &listed)? {
            Err(reason) => reason,
            done => return Ok(done),
        };
        if reason != OUTGROWN {
            return Ok(within(effort, work, unlisted)?.or(Err(reason)));
        }
        match within(effort, symbolic.min(work), &unlisted)? {
            Err(reason) if reason == OUTGROWN => {}
            Err(_) => return within(effort, work, listed),
            done => return Ok(done),
        }
    }
    within(effort, work, listed)
}

impl LastingAttempt {
    /// Compares each predicate with its test on all the runs for all time, or says why it cannot.
    pub fn of(
        standard: Standard,
        horizon: Time,
        effort: &Arc<Effort>,
        work: u64,
    ) -> Result<Result<LastingAttempt, String>> {
        let kept = standard.kept([]);
        let proved = |system: OnceLock<System>, later| {
            LastingAttempt::Proved(Box::new(Finite {
                standard: standard.clone(),
                kept: kept.clone(),
                system: Arc::new(system),
                effort: effort.clone(),
                work,
                later,
            }))
        };
        let listed = |budget: &Arc<Budget>| {
            let system = match standard.system(&kept, budget)? {
                Built::System(system) => system,
                Built::GoesWrong(tick) => return Ok(LastingAttempt::GoesWrong(tick)),
            };
            if let Some(flaw) = standard.first_flaw(&system, horizon)? {
                return Ok(LastingAttempt::Flawed(flaw));
            }
            let later = standard.later(&system, horizon)?;
            Ok(proved(system.into(), later))
        };
        let unlisted = |budget: &Arc<Budget>| {
            let program = Unlisted::new(&standard, budget);
            if let Some(tick) = program.first_time(Sought::Violation)? {
                return Ok(LastingAttempt::GoesWrong(tick));
            }
            if let Some(flaw) = program.first_flaw(horizon)? {
                return Ok(LastingAttempt::Flawed(flaw));
            }
            Ok(proved(OnceLock::new(), program.later(horizon)?))
        };
        either_within(standard.model(), effort, work, listed, unlisted)
    }
}

impl Finite {
    pub fn standard(&self) -> &Standard {
        &self.standard
    }

    pub(super) fn system(&self) -> &System {
        let system = self.system.get();
        system.expect("without a clock, a proof lists the system")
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
        self.ask_either(
            &Expr::TRUE,
            |system| self.standard.outlook(system, claim),
            |program| program.outlook(claim),
        )
    }

    /// Whether some question has needed the finite system.
    pub fn is_listed(&self) -> bool {
        self.system.get().is_some()
    }

    /// The same, whose questions may take no more than so much work.
    pub fn with_work_up_to(&self, work: u64) -> Finite {
        Finite {
            work: self.work.min(work),
            ..self.clone()
        }
    }

    /// Asks something about a formula of the system, or says why it cannot be answered.
    pub fn ask<T>(
        &self,
        formula: &Expr,
        counts_messages: bool,
        question: impl FnOnce(&System) -> Result<T>,
    ) -> Result<Result<T, String>> {
        within(&self.effort, self.work, |budget| {
            question(&self.system_for(formula, counts_messages, budget)?)
        })
    }

    /// The same for a question that may also be answered without the system.
    pub fn ask_either<T>(
        &self,
        formula: &Expr,
        listed: impl Fn(&System) -> Result<T>,
        unlisted: impl Fn(&Unlisted) -> Result<T>,
    ) -> Result<Result<T, String>> {
        either_within(
            self.standard.model(),
            &self.effort,
            self.work,
            |budget| listed(&self.system_for(formula, false, budget)?),
            |budget| unlisted(&Unlisted::new(&self.standard, budget)),
        )
    }

    fn system_for(
        &self,
        formula: &Expr,
        counts_messages: bool,
        budget: &Arc<Budget>,
    ) -> Result<System> {
        let mut kept = self.standard.kept([formula]);
        kept.counts_messages = counts_messages;
        let is_usual = kept == self.kept;
        if let Some(system) = self.system.get().filter(|_| is_usual) {
            return Ok(system.spending(budget));
        }
        match self.standard.system(&kept, budget)? {
            Built::System(system) if is_usual => Ok(self.system.get_or_init(|| system).clone()),
            Built::System(system) => Ok(system),
            Built::GoesWrong(_) => Err(Error::internal("a run of a proved program goes wrong")),
        }
    }
}
