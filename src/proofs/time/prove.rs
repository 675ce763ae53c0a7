//! Proves the predicates for all time, or finds where they first fail, refines up to there and tries again.

use super::fallback::{fall_back, is_hopeless};
use crate::analysis::judge;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::finite::{CHEAP_CELLS, CHEAP_WORK, FIRST_LEAD};
use crate::language::model::{Semantics, Time};
use crate::synthesis::{Flaw, FlawKind, Journal, Lasting, LastingAttempt, Rule, Synthesis};

/// Proves the predicates for all time, or finds a reason why they are not, and goes as far as the plan's claims need.
pub fn prove(synthesis: &mut Synthesis, journal: &mut dyn Journal) -> Result<()> {
    let earlier = synthesis.horizon;
    prove_and_repair(synthesis, journal)?;
    repair_guesses(synthesis, earlier, journal)?;
    reach_claims(synthesis, &synthesis.plan.claims.clone(), journal)
}

fn prove_and_repair(synthesis: &mut Synthesis, journal: &mut dyn Journal) -> Result<()> {
    // A predicate that is fitted just to the time at which the last one failed tends to name that time.
    let mut lead = FIRST_LEAD;
    let mut repairs = 0;
    // Under the clock an agent has no memory but its variables.
    let mut may_fall_back = synthesis.checked.model.semantics == Semantics::PerfectRecall;
    loop {
        journal.working_on("a proof for all time");
        if prove_if_at_rest(synthesis)? {
            return Ok(());
        }
        let next = match attempt(synthesis, limits::ALL_TIME_WORK)? {
            Ok(LastingAttempt::Proved(finite)) => {
                synthesis.lasting = Lasting::Finite(finite);
                return Ok(());
            }
            Ok(LastingAttempt::Flawed(flaw)) => {
                Repair::of(synthesis, flaw.site.time, Some(flaw), repairs)
            }
            Ok(LastingAttempt::GoesWrong(tick)) => {
                Repair::of(synthesis, tick.next(), None, repairs)
            }
            Err(reason) => Err(reason),
        };
        let is_wrong_for_good =
            |flaw: &Flaw| flaw.kind == FlawKind::Wrong && is_hopeless(synthesis, &flaw.site);
        let formulas_fail = next.as_ref().map_or(true, |repair| {
            repair.flaw.as_ref().is_some_and(is_wrong_for_good)
        });
        if formulas_fail && std::mem::take(&mut may_fall_back) {
            journal.working_on("automata");
            if fall_back(synthesis)? {
                continue;
            }
        }
        match next {
            Ok(Repair { time, flaw }) => repair(
                synthesis,
                Time(limits::HORIZON.min(time.0 + lead)),
                flaw,
                journal,
            )?,
            Err(reason) => {
                synthesis.lasting = Lasting::Unproved(reason);
                return Ok(());
            }
        }
        repairs += 1;
        lead *= 2;
    }
}

/// The time at which the predicates have a flaw, or else a run may go wrong.
struct Repair {
    time: Time,
    flaw: Option<Flaw>,
}

impl Repair {
    /// The repair to make after so many others, or why it is not made.
    fn of(
        synthesis: &Synthesis,
        time: Time,
        flaw: Option<Flaw>,
        repairs: usize,
    ) -> Result<Repair, String> {
        let why = match repairs {
            limits::ALL_TIME_REPAIRS => {
                format!("no predicates with finite memory were found in {repairs} repairs")
            }
            _ if time.0 > limits::HORIZON => {
                format!("refinement stops at time {}", limits::HORIZON)
            }
            _ => return Ok(Repair { time, flaw }),
        };
        let what = flaw.map_or(format!("a run may go wrong by time {time}"), |flaw| {
            flaw.describe(&synthesis.checked.model)
        });
        Err(format!("{what}, and {why}"))
    }
}

/// Notes the proof that costs nothing more, where every run is at rest by the horizon.
pub fn prove_if_at_rest(synthesis: &mut Synthesis) -> Result<bool> {
    let rests = synthesis.rests()?;
    if rests {
        synthesis.lasting = Lasting::AtRest;
    }
    Ok(rests)
}

/// Proves the predicates for all time if that takes no refinement and next to no work.
pub fn prove_if_cheap(synthesis: &mut Synthesis) -> Result<()> {
    if prove_if_at_rest(synthesis)? || !synthesis.has_predicates() {
        return Ok(());
    }
    let model = synthesis.model();
    // Predicates that hold under a premise need not give the runs of the knowledge-based program.
    if model.given.is_some() {
        return Ok(());
    }
    if model
        .var_ids()
        .map(|var| model.cell_count(var))
        .sum::<usize>()
        > CHEAP_CELLS
    {
        return Ok(());
    }
    synthesis.lasting = match attempt(synthesis, CHEAP_WORK)? {
        Ok(LastingAttempt::Proved(finite)) => Lasting::Finite(finite),
        Ok(LastingAttempt::Flawed(flaw)) => {
            Lasting::Unproved(flaw.describe(&synthesis.checked.model))
        }
        Ok(LastingAttempt::GoesWrong(_)) | Err(_) => Lasting::Unknown,
    };
    Ok(())
}

/// Takes a proved synthesis as far as the first runs that refute the claims, so that a verdict up to
/// the horizon stands for all time.
pub fn reach_claims(
    synthesis: &mut Synthesis,
    claims: &[Rule],
    journal: &mut dyn Journal,
) -> Result<()> {
    let Some(finite) = synthesis.lasting.finite() else {
        return Ok(());
    };
    let mut last = synthesis.horizon;
    for claim in claims.iter().filter(|claim| finite.reaches_later(claim)) {
        let Ok(outlook) = finite.outlook(claim)? else {
            continue;
        };
        let times = [
            outlook.is_reached,
            outlook.misses,
            outlook.overclaims,
            outlook.strays,
        ];
        last = times
            .into_iter()
            .flatten()
            .filter(|time| time.0 <= limits::HORIZON)
            .fold(last, Time::max);
    }
    if last > synthesis.horizon {
        synthesis.lasting = Lasting::Unknown;
        synthesis.extend(last, None, journal)?;
        prove_and_repair(synthesis, journal)?;
    }
    Ok(())
}

fn attempt(synthesis: &Synthesis, work: u64) -> Result<Result<LastingAttempt, String>> {
    let attempt = LastingAttempt::of(
        synthesis.standard(),
        synthesis.horizon,
        &synthesis.plan.effort,
        work,
    )?;
    let wrong_at = match &attempt {
        Ok(LastingAttempt::Flawed(flaw)) => Some(flaw.site.time),
        Ok(LastingAttempt::GoesWrong(tick)) => Some(tick.next()),
        _ => None,
    };
    match wrong_at.filter(|&time| time <= synthesis.horizon) {
        Some(time) => Err(Error::internal(format!(
            "the finite system and the bounded engine differ at time {time}"
        ))),
        None => Ok(attempt),
    }
}

/// Refines up to `last`. The predicate that has the flaw is repaired, and its refutation is kept.
fn repair(
    synthesis: &mut Synthesis,
    last: Time,
    flaw: Option<Flaw>,
    journal: &mut dyn Journal,
) -> Result<()> {
    let refuted =
        flaw.filter(|flaw| flaw.kind == FlawKind::Wrong)
            .and_then(|Flaw { site, .. }| {
                let name = format!("the predicate up to time {}", synthesis.horizon);
                Some(Rule {
                    name,
                    times: vec![site.time],
                    ..synthesis.lasting_rule(&site)?.clone()
                })
            });
    synthesis.extend(last, refuted.clone(), journal)?;
    if let Some(refuted) = refuted {
        let judgement = judge(synthesis, &refuted)?;
        synthesis
            .overturned
            .extend((!judgement.refutations.is_empty()).then_some(judgement));
    }
    Ok(())
}

/// Refines as far as the first runs that refute the user's guesses, so that the history shows their repair.
fn repair_guesses(
    synthesis: &mut Synthesis,
    earlier: Time,
    journal: &mut dyn Journal,
) -> Result<()> {
    let guesses = synthesis.plan.starts.clone();
    reach_claims(synthesis, &guesses, journal)?;
    for guess in &guesses {
        let judgement = judge(synthesis, guess)?;
        let first = judgement
            .refutations
            .iter()
            .map(|refutation| Time(refutation.at.time))
            .min();
        synthesis.overturned.extend(
            first
                .is_some_and(|first| first > earlier)
                .then_some(judgement),
        );
    }
    Ok(())
}
