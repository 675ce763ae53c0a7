//! Chooses which of a prover's views become examples.

use super::columns::{Example, ExampleTable, Space};
use crate::base::error::Result;
use crate::base::tuning::search::{NEARBY, NEARBY_SAMPLES, SAMPLES};
use crate::engines::seam::{ChoiceTrace, Prover, Target, View};
use crate::language::model::Expr;

/// Puts items in an order that looks random, and is the same on every platform.
pub fn shuffle<T>(items: &mut [T]) {
    let mut random = fastrand::Rng::with_seed(0);
    items.sort_by_cached_key(|_| random.u64(..));
}

/// At most so many of the samples, with as many of the rarer label as there is room for.
pub fn balanced(samples: Vec<(View, bool)>, most: usize) -> Vec<(View, bool)> {
    let (mut rarer, mut commoner): (Vec<_>, Vec<_>) =
        samples.into_iter().partition(|(_, label)| *label);
    if rarer.len() > commoner.len() {
        std::mem::swap(&mut rarer, &mut commoner);
    }
    shuffle(&mut rarer);
    shuffle(&mut commoner);
    rarer.truncate(most / 2);
    rarer.extend(commoner.into_iter().take(most - rarer.len()));
    rarer
}

/// Adds the view of a run that refutes a proposal, and views near it.
///
/// A rare case would otherwise be patched view by view. So more views are taken on which the proposal's
/// value and the label make it `is_wrong`, and as many on which they do not, to mark the case's edges.
pub fn add_counterexample(
    table: &mut ExampleTable,
    prover: &mut dyn Prover,
    (world, target): (usize, Target),
    run: &ChoiceTrace,
    proposal: &Expr,
    is_wrong: impl Fn(bool, bool) -> bool,
) -> Result<()> {
    let point = prover.point(target).clone();
    let example = |world: usize, view: View| Example {
        world,
        point: point.clone(),
        view,
    };
    table.add(
        example(world, prover.view_on(target, run)?),
        prover.fact_on(target, run)?,
    );

    let samples = prover.sample_views_near(target, run, NEARBY_SAMPLES)?;
    let mut nearby = ExampleTable::new(vec![prover.model().clone()], point.time);
    let rows: Vec<usize> = samples
        .iter()
        .map(|(view, label)| nearby.add(example(0, view.clone()), *label))
        .collect();
    let space = Space::of_rows(&nearby);
    let Some(truths) = space.truth(proposal, &space.valid) else {
        return Ok(());
    };
    // Where the runs that matter are too rare to be drawn at random, these are all the examples there are.
    let wanted = NEARBY.max(SAMPLES.saturating_sub(table.rows()) / 6);
    let mut room = [wanted - NEARBY / 2, wanted];
    for ((view, label), row) in samples.into_iter().zip(rows) {
        let room = &mut room[usize::from(is_wrong(truths.has(row), label))];
        if *room > 0 {
            let before = table.rows();
            table.add(example(world, view), label);
            *room -= table.rows() - before;
        }
    }
    Ok(())
}
