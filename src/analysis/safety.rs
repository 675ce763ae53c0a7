//! Safety specifications for all time, where the finite system is too large to be worth listing.

use super::blame::Witness;
use super::specs::{SpecResult, SpecVerdict};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::sat::Sought;
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Binding, Expr, Future, Model, Ranges, Spec, Time};
use crate::records::{self, Counterexample};
use crate::synthesis::{Synthesis, Unlisted, within};

/// The verdict on a safety specification. Fails with a limit if it is none, or if the verdict takes more.
pub fn check_safety(program: &Unlisted, spec: &Spec) -> Result<SpecResult> {
    let model = program.standard.model();
    let breach = spec.written.breach();
    let breach = breach.ok_or_else(|| Error::limit("it is no safety specification"))?;
    if may_stray(program, model, spec)? {
        return Err(Error::limit("one of its indices may leave its range"));
    }
    let goes_on = model.has_ended().map(Expr::negated);
    let breach = Expr::all(goes_on.into_iter().chain([breach]));
    let found = program.first_run(Sought::Holds(&breach, None))?;
    let witness = found.map(|(time, run)| witness(program, &breach, time, &run));
    Ok(SpecResult {
        name: spec.name.clone(),
        formula: spec.span.text(),
        verdict: witness
            .as_ref()
            .map_or(SpecVerdict::Holds, |_| SpecVerdict::Fails),
        witness: witness.transpose()?,
    })
}

/// A run up to the time of a breach. It counts only if it can go on fairly, and without being ended.
fn witness(program: &Unlisted, breach: &Expr, time: Time, trace: &ChoiceTrace) -> Result<Witness> {
    let model = program.standard.model();
    let is_plain = model.ended.is_none() && !breach.has_knowledge();
    if !is_plain || !(model.fairness.is_empty() || program.can_always_be_fair()?) {
        return Err(Error::limit(
            "the run that breaks it takes the finite system to show",
        ));
    }
    let run = program.standard.follow(trace, time)?;
    if !run.satisfies(model, breach, &Binding::default(), time) {
        return Err(Error::internal(
            "a run does not break the specification that it is said to",
        ));
    }
    Ok(Witness {
        time: time.0,
        agent: None,
        counterexample: Counterexample {
            run: records::describe_run(model, &run, time, None),
            ..Counterexample::default()
        },
        repeats: None,
        shows_in_time: true,
        considered: None,
    })
}

fn may_stray(program: &Unlisted, model: &Model, spec: &Spec) -> Result<bool> {
    let binding = Binding::default();
    let ranges = Ranges::of_binding(model, &binding);
    if model
        .fairness
        .iter()
        .any(|condition| ranges.may_leave_range(condition))
    {
        return Ok(true);
    }
    Ok(match &spec.written {
        written if !ranges.may_leave_range(written) => false,
        Expr::Future(Future::Always, _, inner) if !inner.has_future() => {
            program.first_time(Sought::Strays(inner, None))?.is_some()
        }
        _ => true,
    })
}

/// The verdict that a specification holds, though no predicate is proved for all time, if that follows from
/// the tests as they stand. No run then commits a violation either.
pub fn check_without_predicates(synthesis: &Synthesis, spec: &Spec) -> Result<Option<SpecResult>> {
    let mut installed = synthesis.plan.installed.iter();
    if installed.any(|rule| rule.presumption(&synthesis.checked).is_some()) {
        return Ok(None);
    }
    let standard = synthesis.with_tests_as_written();
    let found = within(&synthesis.plan.effort, limits::ALL_TIME_WORK, |budget| {
        let program = Unlisted::new(&standard, budget);
        let result = check_safety(&program, spec)?;
        let holds = result.verdict == SpecVerdict::Holds && program.is_faultless()?;
        Ok(holds.then_some(result))
    })?;
    Ok(found.ok().flatten())
}
