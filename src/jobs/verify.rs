//! Judges a user's predicates against the tests that they are meant to implement.

use std::sync::Arc;

use super::check::decide;
use super::clockless::has_scheduled_clocks;
use super::endless;
use super::guesses::Guesses;
use super::job::{About, Finding, Job};
use super::open;
use crate::analysis::{self, Fairness, SpecResult, SpecVerdict};
use crate::base::error::{Error, Result};
use crate::language::checker::Checked;
use crate::records::{Judgement, Verdict};
use crate::synthesis::{Plan, Rule, Seeks, Synthesis};

/// What to judge, and on which runs.
pub struct VerifyRequest {
    pub claims: Guesses,
    /// Put the claims into the program and judge them on its runs, not on those of the exact program.
    pub implements: bool,
}

/// The verdicts at one instance.
pub struct Verified {
    pub about: About,
    pub claims: Vec<Judgement>,
    /// If the claims were put into the program: the model's specifications, decided on that program.
    pub specs: Option<Vec<SpecResult>>,
    /// With them, what the model's fairness conditions rule out, if it has any.
    pub fairness: Option<Fairness>,
    /// Whether the environment schedules agents that have a clock, and they know more than a claim says.
    pub counts_ticks: bool,
    /// Whether the model has an open test, whose predicate is right only if the specifications are met.
    is_open: bool,
}

impl Verified {
    /// Whether some claim differs from its test, or fills an open one so that a specification fails.
    pub fn is_refuted(&self) -> bool {
        let differs = |claim: &Judgement| claim.verdict != Verdict::Equivalent;
        let fails = |spec: &SpecResult| spec.verdict == SpecVerdict::Fails;
        self.claims.iter().any(differs) || (self.is_open && self.specs.iter().flatten().any(fails))
    }

    /// Whether the horizon is too short to judge some claim. Whether a program implements the
    /// knowledge-based one up to the horizon does not depend on a test that is not reached by then.
    pub fn is_unjudged(&self) -> bool {
        self.specs.is_none() && self.claims.iter().any(|claim| claim.is_unjudged)
    }
}

/// The error for a request that makes no claim about any model that it is put to.
pub fn nothing_to_verify() -> Error {
    Error::input("there is no predicate to verify for these parameters and semantics")
        .help("give `--guess 'TEST=PREDICATE'` or `--candidates FILE.ron`")
}

/// Judges each claim that is made for this model. There must be one.
pub fn verify(job: &Job, checked: &Arc<Checked>, request: &VerifyRequest) -> Result<Verified> {
    let claims = request.claims.rules(checked)?;
    if claims.is_empty() {
        return Err(nothing_to_verify());
    }
    // Any function of the view fits an open test, so only the specifications can tell against one.
    let is_open = checked.model.tests.iter().any(|test| test.is_open);
    let implements = request.implements || is_open;
    let installed = if implements {
        request.claims.at_most_one_each(checked)?
    } else {
        Vec::new()
    };
    let mut plan = Plan {
        tries_all_time: true,
        ..job.plan_for_questions(installed)
    }
    .reaching(&claims);
    // Of several implementations, one that agrees with the claims is wanted.
    if checked.model.is_clockless() {
        plan.proposals.clone_from(&claims);
        plan.seeks = Seeks::One;
    }
    let mut synthesis = open::follow(job, checked, plan, &mut *job.observer.begin(checked))?;
    let claims: Vec<_> = claims
        .iter()
        .map(|claim| judge(job, &mut synthesis, claim))
        .collect::<Result<_>>()?;
    let specs = if implements {
        Some(decide(job, &mut synthesis, &checked.model.specs)?)
    } else {
        None
    };
    let fairness = if implements {
        endless::fairness(job, &mut synthesis)?
    } else {
        None
    };
    let about = endless::about(&mut synthesis, fairness.as_ref())?;
    let misses =
        |claim: &Judgement| matches!(claim.verdict, Verdict::TooStrong | Verdict::Incomparable);
    Ok(Verified {
        counts_ticks: has_scheduled_clocks(&checked.model) && claims.iter().any(misses),
        fairness,
        about,
        claims,
        specs,
        is_open,
    })
}

/// Judges one claim on a finished synthesis, and tells the observer.
pub fn judge(job: &Job, synthesis: &mut Synthesis, claim: &Rule) -> Result<Judgement> {
    let judgement = job.phase("judging claims", synthesis, |synthesis| {
        verdict(synthesis, claim)
    })?;
    job.observer
        .found(&synthesis.checked, Finding::Claim(&judgement));
    Ok(judgement)
}

/// The verdict on a claim, for all time where the synthesis is proved for all time and the verdict stands.
pub(super) fn verdict(synthesis: &mut Synthesis, claim: &Rule) -> Result<Judgement> {
    synthesis.require_in_sight(claim)?;
    let mut judgement = analysis::judge(synthesis, claim)?;
    if let Err(reason) = analysis::judge_for_ever(synthesis, claim, &mut judgement)? {
        synthesis.shortfall.get_or_insert(reason);
    }
    Ok(judgement)
}
