//! A job at each of several instances of one model. They run on the host's cores, and the results,
//! like the first error, are in the order of the instances whatever the number of cores.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;

use super::check::{self, Decided};
use super::general::{FailureOutside, failures_outside};
use super::grid::Grid;
use super::job::{About, Job, bytes};
use super::synthesise::{self, Synthesised};
use super::verify::{self, Verified, nothing_to_verify};
use crate::analysis::{General, generalise};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::checker::Checked;
use crate::records::{Guess, ModelRecord, Proved, ProvedTime};
use crate::synthesis::{Rule, Synthesis};

/// Every instance synthesised, and what they have in common.
pub struct Swept {
    pub each: Vec<Synthesised>,
    /// For each test, the one predicate that is exact at every instance, if one was found.
    pub generals: Vec<General>,
    /// Those of them that turned out to be wrong just outside the ranges.
    pub outside: Vec<FailureOutside>,
}

/// How far a result reaches that is proved at each of these instances.
pub fn proved_at_each<'a>(instances: impl IntoIterator<Item = &'a About>) -> Proved {
    Proved::at_each(instances.into_iter().map(|about| &about.proved))
}

/// Synthesises each instance, and looks for one predicate for each test that serves them all.
///
/// If the `grid` that they make up is given, those predicates are also tried just outside it.
pub fn synthesise(
    job: &Job,
    instances: &[Arc<Checked>],
    grid: Option<&Grid>,
    request: &synthesise::SynthesisRequest,
) -> Result<Swept> {
    check_alike(instances)?;
    let held = AtomicUsize::new(0);
    let finished = at_each(job, instances, |checked| {
        check_memory(held.load(Relaxed))?;
        let (result, synthesis) = synthesise::synthesise(job, checked, request)?;
        job.observer.finished(checked, &result.about);
        let own = bytes(&synthesis);
        check_memory(held.fetch_add(own, Relaxed) + own)?;
        Ok((result, synthesis))
    })?;
    let (mut each, mut syntheses): (Vec<_>, Vec<_>) = finished.into_iter().unzip();
    job.observer.working_on("one predicate for the whole sweep");
    let mut generals = generalise(&mut syntheses)?;
    for (result, synthesis) in each.iter_mut().zip(&syntheses) {
        for general in &mut generals {
            hold_for_ever(general, synthesis, &mut result.about)?;
        }
    }
    let reaches_for_ever = each.iter().all(|result| result.about.is_for_all_time());
    for General { single, by_size } in &mut generals {
        let and_later = reaches_for_ever
            && by_size
                .iter()
                .flatten()
                .any(|own| own.and_later && !own.is_unreachable());
        single.iter_mut().for_each(|single| {
            single.and_later = and_later || (reaches_for_ever && single.is_unreachable())
        });
    }
    job.observer.working_on("the instances next to the sweep");
    // No one implementation belongs to a setting that has no clock.
    let grid = grid.filter(|_| !instances[0].model.is_clockless());
    let outside = grid.map_or(Ok(Vec::new()), |grid| {
        failures_outside(grid, &generals, &syntheses[0])
    })?;
    Ok(Swept {
        each,
        generals,
        outside,
    })
}

/// The one predicate of a sweep is proved up to each horizon. Where an instance's result reaches further
/// and that predicate does not, it is given up if all time was asked for, and else the reach is.
fn hold_for_ever(general: &mut General, synthesis: &Synthesis, about: &mut About) -> Result<()> {
    let (Some(single), Some(finite)) = (&general.single, synthesis.lasting.finite()) else {
        return Ok(());
    };
    if single.is_unreachable() {
        return Ok(());
    }
    let guess = Guess {
        test: single.label.clone(),
        agent: Some(single.agent.clone()),
        predicate: single.predicate.clone(),
        ..Guess::default()
    };
    let rule = Rule::of(&synthesis.checked, &guess, "the sweep")?;
    if finite
        .outlook(&rule)?
        .is_ok_and(|outlook| outlook.is_exact())
    {
        return Ok(());
    }
    if about.model.all_time {
        general.single = None;
    } else {
        about.proved.time = ProvedTime::UpTo(about.horizon.0);
    }
    Ok(())
}

/// Judges the claims at each instance. An instance for which none is made has no result.
pub fn verify(
    job: &Job,
    instances: &[Arc<Checked>],
    request: &verify::VerifyRequest,
) -> Result<Vec<Option<Verified>>> {
    let each = at_each(job, instances, |checked| {
        if request.claims.rules(checked)?.is_empty() {
            return Ok(None);
        }
        let verified = verify::verify(job, checked, request)?;
        job.observer.finished(checked, &verified.about);
        Ok(Some(verified))
    })?;
    if each.iter().all(Option::is_none) {
        Err(nothing_to_verify())
    } else {
        Ok(each)
    }
}

/// Decides the specifications at each instance.
pub fn check(
    job: &Job,
    instances: &[Arc<Checked>],
    request: &check::CheckRequest,
) -> Result<Vec<Decided>> {
    at_each(job, instances, |checked| {
        let decided = check::check(job, checked, request)?;
        job.observer.finished(checked, &decided.about);
        Ok(decided)
    })
}

/// Does `work` at each instance. An error names the instance that it came from.
pub fn at_each<R: Send>(
    job: &Job,
    instances: &[Arc<Checked>],
    work: impl Fn(&Arc<Checked>) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let named_work = |checked: &Arc<Checked>| {
        work(checked).map_err(|error| {
            error.noting(format!("in {}", ModelRecord::of(&checked.model).title()))
        })
    };
    job.effort
        .in_parallel(instances.iter().collect(), named_work)
        .into_iter()
        .collect()
}

/// One predicate can be sought only where the instances are of one file, and have the same tests.
pub(super) fn check_alike(instances: &[Arc<Checked>]) -> Result<()> {
    fn texts(checked: &Checked) -> Vec<&String> {
        checked
            .model
            .sources
            .iter()
            .map(|source| &source.text)
            .collect()
    }
    fn labels(checked: &Checked) -> Vec<&String> {
        checked.model.tests.iter().map(|test| &test.label).collect()
    }
    if instances.is_empty() || !instances.iter().map(|checked| texts(checked)).all_equal() {
        return Err(Error::input(
            "a sweep takes one or more instances of the same model",
        ));
    }
    if !instances.iter().map(|checked| labels(checked)).all_equal() {
        return Err(
            Error::input("the instances of this sweep do not all have the same tests")
                .help("sweep a range in which they do"),
        );
    }
    Ok(())
}

/// Every instance is kept until the end, so together they can outgrow what each would be allowed.
fn check_memory(bytes: usize) -> Result<()> {
    if bytes <= limits::SWEEP_BYTES {
        return Ok(());
    }
    let megabytes = limits::SWEEP_BYTES / 1_000_000;
    Err(Error::limit(format!(
        "the sizes of this sweep take more than {megabytes} MB together"
    ))
    .help("sweep fewer sizes"))
}
