//! Has an engine answer the same questions at each size up to the cutoff.
//!
//! The engine shares nothing with the diagrams but the checker. Its proofs are those that can be
//! certified, and its runs are those that are shown. If the two disagree, nothing is claimed.

use std::sync::Arc;

use itertools::Itertools;

use super::census::SizeSet;
use super::forecast::{ClaimForecast, Questions, RunsLeft, SpecForecast};
use super::fragment::Fragment;
use super::refusal::Covered;
use super::template::{guess_for, is_declared_as, origin};
use crate::analysis::{SpecResult, check, judge};
use crate::base::error::{Error, Result};
use crate::base::tuning::sizes::{CONFIRMED_UP_TO, WORK_TO_CONFIRM, WORK_TO_INSIST};
use crate::engines::seam::Certificate;
use crate::language::checker::Checked;
use crate::language::model::{Site, Spec, Symmetry, Time};
use crate::records::{Direction, Guess, Judgement};
use crate::synthesis::{Plan, Rule, Silent, Synthesis, rules_of, synthesise};

/// Why some answers hold for every size.
pub struct Proof {
    /// The numbers of agents that the model allows.
    pub allowed: SizeSet,
    pub cutoff: u32,
    /// How many of the first members were followed one by one.
    pub singled_out: usize,
    pub horizon: Time,
    /// Whether every run of every size is at rest by the horizon.
    pub rests: bool,
    /// The smallest sizes, as far as the engine has confirmed the answers.
    pub confirmed: Vec<u32>,
    /// Whether it has also found the runs at rest, and each verdict final, wherever the diagrams do.
    pub is_rest_confirmed: bool,
    pub runs_left: RunsLeft,
    pub certificate: Certificate,
    pub claims: Vec<ClaimForecast>,
    pub specs: Vec<SpecForAll>,
}

/// A specification with its worst verdict, and a run of the smallest size that has it.
pub struct SpecForAll {
    pub result: SpecResult,
    /// The sizes with that verdict, if it is that the specification is not met.
    pub sizes: SizeSet,
    /// The sizes at which it has not failed, and still may.
    pub undecided: SizeSet,
}

impl Proof {
    /// Whether the engine has confirmed every size up to the cutoff.
    pub fn is_confirmed_whole(&self) -> bool {
        self.allowed.up_to(self.cutoff).count() == self.confirmed.len()
    }
}

/// An engine's answers at one size.
struct SizeAnswers {
    rests: bool,
    /// `None` for a claim that is not made for this size.
    claims: Vec<Option<Judgement>>,
    specs: Vec<SpecResult>,
    /// The predicates that it settled on, as guesses for the next size.
    settled: Vec<Guess>,
    certificate: Option<Certificate>,
}

/// Makes a proof of what has been asked of a fragment, unless its template is not the model.
pub fn confirm(
    fragment: &mut Fragment,
    questions: &Questions,
    plan: &Plan,
    working_on: &dyn Fn(u32, u32),
) -> Result<Covered<Proof>> {
    let runs_left = fragment.ask_runs_left(!questions.specs.is_empty());
    match runs_left.and_then(|runs_left| {
        fragment
            .compare_with_instances(questions)
            .map(|_| runs_left)
    }) {
        Ok(runs_left) => size_by_size(fragment, questions, runs_left, plan, working_on).map(Ok),
        Err(refusal) => Ok(Err(refusal)),
    }
}

/// Goes up through the sizes until the cutoff, or until one takes the engine too long. After that it
/// looks only at the sizes that have a refutation to show.
fn size_by_size(
    fragment: &Fragment,
    questions: &Questions,
    runs_left: RunsLeft,
    plan: &Plan,
    working_on: &dyn Fn(u32, u32),
) -> Result<Proof> {
    let mut proof = Proof {
        allowed: fragment.allowed().clone(),
        cutoff: fragment.cutoff(),
        singled_out: fragment.singled_out(),
        horizon: fragment.horizon(),
        rests: fragment.rests(),
        confirmed: Vec::new(),
        is_rest_confirmed: true,
        runs_left,
        certificate: Certificate::default(),
        claims: questions.claims.clone(),
        specs: Vec::new(),
    };
    let claims = proof
        .claims
        .iter()
        .flat_map(|claim| [&claim.errors.too_strong, &claim.errors.too_weak]);
    let unmet = questions
        .specs
        .iter()
        .filter_map(|spec| spec.worst().1.first());
    let refuting: Vec<u32> = claims.filter_map(SizeSet::first).chain(unmet).collect();
    let mut by_size: Vec<(u32, SizeAnswers)> = Vec::new();
    let mut is_keeping_up = true;
    for size in fragment.sizes() {
        is_keeping_up &= questions.certify || size <= CONFIRMED_UP_TO;
        let work = match refuting.contains(&size) {
            false if !is_keeping_up => continue,
            false if !questions.certify => WORK_TO_CONFIRM,
            _ => WORK_TO_INSIST,
        };
        working_on(size, proof.cutoff);
        let instance = fragment.instance(size)?;
        let earlier = by_size
            .last()
            .map_or(&[][..], |(_, answers)| &answers.settled);
        let answers = plan.by_sat_within(work, |plan| {
            answer(&instance, size, questions, earlier, plan)
        });
        let Some(answers) =
            answers.map_err(|error| error.noting(format!("with {size} agent(s)")))?
        else {
            is_keeping_up = false;
            continue;
        };
        proof.confirmed.extend(is_keeping_up.then_some(size));
        proof.is_rest_confirmed &= answers.rests || fragment.restless().contains(size);
        proof.take_in(size, &answers, questions)?;
        by_size.push((size, answers));
    }
    proof.require_times_seen(&by_size)?;
    for (position, forecast) in questions.specs.iter().enumerate() {
        let results = by_size
            .iter()
            .map(|(size, answers)| (*size, &answers.specs[position]));
        proof
            .specs
            .push(over_all_sizes(forecast.clone(), &results.collect_vec()));
    }
    Ok(proof)
}

/// The worst verdict that the diagrams or the engine's `results` give a specification.
fn over_all_sizes(mut forecast: SpecForecast, results: &[(u32, &SpecResult)]) -> SpecForAll {
    for (size, result) in results {
        forecast.settle(*size, result.verdict);
    }
    let (verdict, sizes) = forecast.worst();
    let shown = results
        .iter()
        .find(|(size, result)| sizes.first() == Some(*size) && result.verdict == verdict);
    let witness = shown.and_then(|(_, result)| result.witness.clone());
    let Spec { name, span, .. } = &forecast.spec;
    let result = SpecResult {
        name: name.clone(),
        formula: span.text(),
        verdict,
        witness,
    };
    SpecForAll {
        result,
        sizes,
        undecided: forecast.open.without(&forecast.fails),
    }
}

/// The engine's answers at one instance. It tries the claims, and the predicates of the size before, first.
fn answer(
    instance: &Arc<Checked>,
    size: u32,
    questions: &Questions,
    earlier: &[Guess],
    plan: Plan,
) -> Result<SizeAnswers> {
    let read = |claim: &ClaimForecast| {
        claim
            .made_for
            .contains(size)
            .then(|| Rule::of(instance, &claim.guess, &origin(&claim.guess)))
            .transpose()
    };
    let claims: Vec<Option<Rule>> = questions.claims.iter().map(read).collect::<Result<_>>()?;
    let right = claims
        .iter()
        .zip(&questions.claims)
        .filter(|(_, claim)| !claim.errors.either().contains(size));
    let carry_over = |guess: &Guess| Rule::of(instance, guess, "the size before").ok();
    let proposals = right
        .filter_map(|(rule, _)| rule.clone())
        .chain(earlier.iter().filter_map(carry_over))
        .collect();
    let installed = installed_at(instance, &questions.installed)?;
    let plan = Plan {
        proposals,
        installed,
        from_scratch: true,
        spares_predicates: !questions.certify,
        ..plan
    };
    let mut synthesis = synthesise(instance, plan, &mut Silent)?;
    let judged = claims.iter().map(|claim| {
        claim
            .as_ref()
            .map(|claim| judge(&mut synthesis, claim))
            .transpose()
    });
    let claims = judged.collect::<Result<_>>()?;
    let decided = questions
        .specs
        .iter()
        .map(|forecast| check(&mut synthesis, &spec_at(instance, &forecast.spec)?));
    let specs = decided.collect::<Result<_>>()?;
    let rests = synthesis.rests()?;
    let certificate = if questions.certify {
        synthesis.engine.certify()?
    } else {
        None
    };
    Ok(SizeAnswers {
        rests,
        claims,
        specs,
        settled: settled(&synthesis),
        certificate,
    })
}

fn settled(synthesis: &Synthesis) -> Vec<Guess> {
    let model = synthesis.model();
    let text_at = |site: &Site| {
        Some((
            site.test,
            model.predicate_text(site.test, synthesis.settled_predicate(site)?),
        ))
    };
    let sites = model
        .test_ids()
        .flat_map(|test| synthesis.representatives(&synthesis.sites(test), Symmetry::All));
    sites
        .filter_map(|site| text_at(&site))
        .unique()
        .map(|(test, text)| guess_for(&model, test, &text))
        .collect()
}

fn installed_at(instance: &Checked, guesses: &[Guess]) -> Result<Vec<Rule>> {
    let each = guesses
        .iter()
        .map(|guess| rules_of(instance, std::slice::from_ref(guess), "the guesses"));
    each.flatten_ok().collect()
}

/// Fails, showing the run, if the program goes wrong at a size that the diagrams suspect.
pub fn look_into(checked: &Checked, size: u32, installed: &[Guess], plan: &Plan) -> Result<()> {
    let follow = |plan| {
        let instance = Arc::new(checked.resized(size)?);
        let installed = installed_at(&instance, installed)?;
        synthesise(&instance, Plan { installed, ..plan }, &mut Silent).map(drop)
    };
    let outcome = plan.by_sat_within(WORK_TO_INSIST, follow);
    outcome
        .map(drop)
        .map_err(|error| error.noting(format!("with {size} agent(s)")))
}

/// A specification of the file, or a formula that was read against it, at another size.
fn spec_at(instance: &Checked, spec: &Spec) -> Result<Spec> {
    let declared = instance
        .model
        .specs
        .iter()
        .find(|other| is_declared_as(spec, &other.name, &other.span));
    declared.map_or_else(
        || instance.formula(&spec.span.source),
        |declared| Ok(declared.clone()),
    )
}

impl Proof {
    /// Holds the answers at one size against the forecasts, and keeps the first refutations of the claims.
    fn take_in(&mut self, size: u32, answers: &SizeAnswers, questions: &Questions) -> Result<()> {
        let disagreement = |name: &str| {
            Error::internal(format!(
                "with {size} agent(s), the engine and the diagrams disagree on `{name}`"
            ))
        };
        for (claim, judgement) in self.claims.iter_mut().zip(&answers.claims) {
            let Some(judgement) = judgement else { continue };
            let is_within = judgement
                .times
                .iter()
                .all(|time| claim.judgement.times.contains(time));
            if judgement.verdict != claim.errors.verdict_at(size) || !is_within {
                return Err(disagreement(&judgement.name));
            }
            let is_first =
                |direction: Direction| claim.errors.towards(direction).first() == Some(size);
            let firsts = judgement
                .refutations
                .iter()
                .filter(|refutation| is_first(refutation.direction));
            claim.judgement.refutations.extend(firsts.cloned());
        }
        for (forecast, result) in questions.specs.iter().zip(&answers.specs) {
            if !forecast.agrees(size, result.verdict) {
                return Err(disagreement(&result.name));
            }
            self.is_rest_confirmed &=
                result.verdict.is_final() || !forecast.verdict_at(size).is_final();
        }
        if let Some(Certificate {
            accepted, rejected, ..
        }) = &answers.certificate
        {
            self.certificate.accepted += accepted;
            let rejected = rejected
                .iter()
                .map(|meaning| format!("with {size} agent(s), {meaning}"));
            self.certificate.rejected.extend(rejected);
        }
        Ok(())
    }

    /// A test that some size reaches at a time is reached then at a size up to the cutoff.
    fn require_times_seen(&self, by_size: &[(u32, SizeAnswers)]) -> Result<()> {
        if !self.is_confirmed_whole() {
            return Ok(());
        }
        for (position, claim) in self.claims.iter().enumerate() {
            let judgements = by_size
                .iter()
                .filter_map(|(_, answers)| answers.claims[position].as_ref());
            let seen = judgements
                .flat_map(|judgement| &judgement.times)
                .collect_vec();
            let Judgement { name, times, .. } = &claim.judgement;
            // The cutoff is that of the test, whatever sizes the claim is made for.
            let is_for_all = claim.made_for == self.allowed;
            if let Some(time) = times.iter().find(|time| is_for_all && !seen.contains(time)) {
                let message =
                    format!("the engine and the diagrams disagree on `{name}` at time {time}");
                return Err(Error::internal(message));
            }
        }
        Ok(())
    }
}
