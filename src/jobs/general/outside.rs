//! Tries the rules of a sweep just outside its ranges. A failure there is certain, and its absence proves nothing.

use std::sync::Arc;

use itertools::Itertools;

use super::find::{earliest_refutation, has_same_tests};
use crate::analysis::General;
use crate::base::error::Result;
use crate::base::tuning::synthesis::{OUTSIDE_A_SWEEP, SETTINGS_OUTSIDE};
use crate::jobs::grid::{Axis, Combination, Grid};
use crate::language::checker::Checked;
use crate::records::{Refutation, TestResult};
use crate::synthesis::{Explorer, Synthesis, settle_only};

/// A run at an instance next to a sweep, on which the sweep's rule is wrong.
pub struct FailureOutside {
    pub rule: TestResult,
    pub combination: Combination,
    pub refutation: Refutation,
}

/// The first failure of each rule. `first` is the synthesis of the grid's first instance.
pub fn failures_outside(
    grid: &Grid,
    generals: &[General],
    first: &Synthesis,
) -> Result<Vec<FailureOutside>> {
    let singles = first.checked.model.test_ids().zip(generals);
    let singles = singles.filter_map(|(test, general)| Some((test, general.single.as_ref()?)));
    let mut open = singles
        .filter(|(_, rule)| !rule.is_unreachable())
        .collect_vec();
    let mut failures = Vec::new();
    if open.is_empty() || first.search.effort == 0 {
        return Ok(failures);
    }
    let border = border(grid);
    let instances = border.iter().map(|(_, checked)| checked.clone()).collect();
    let mut explorer = Explorer::new(first, instances, OUTSIDE_A_SWEEP, &settle_only);
    while !open.is_empty() {
        let texts = open
            .iter()
            .map(|(test, rule)| (*test, rule.predicate.as_str()))
            .collect_vec();
        let Some(mut solved) = explorer.next(&texts)? else {
            break;
        };
        let mut places = border
            .iter()
            .filter(|(_, checked)| Arc::ptr_eq(checked, &solved.checked));
        let combination = places
            .next()
            .map(|(combination, _)| combination.clone())
            .unwrap_or_default();
        for (test, rule) in open.clone() {
            let Some(refutation) = earliest_refutation(&mut solved, test, &rule.predicate)? else {
                continue;
            };
            open.retain(|(other, _)| *other != test);
            failures.push(FailureOutside {
                rule: rule.clone(),
                combination: combination.clone(),
                refutation,
            });
        }
    }
    Ok(failures)
}

/// The smallest instances that the model allows one step outside a range.
fn border(grid: &Grid) -> Vec<(Combination, Arc<Checked>)> {
    let numbers = grid
        .ranges
        .iter()
        .enumerate()
        .filter(|(_, range)| !matches!(range.axis, Axis::Switch(_)));
    let mut beside = Vec::new();
    for (position, range) in numbers {
        let (first, last) = (*range.values.start(), *range.values.end());
        for (combination, (edge, step)) in grid
            .combinations
            .iter()
            .cartesian_product([(first, -1), (last, 1)])
        {
            let mut moved = combination.clone();
            moved[position] += step;
            let is_meant =
                moved[position] > 0 || (moved[position] == 0 && range.axis != Axis::Agents);
            if combination[position] == edge && is_meant {
                beside.push(moved);
            }
        }
    }
    beside.sort_by_key(|combination| {
        combination
            .iter()
            .map(|&value| i64::from(value))
            .sum::<i64>()
    });
    let inside = &grid.instances[0];
    let check = |combination: Combination| {
        let mut settings = inside.settings.clone();
        for (range, &value) in grid.ranges.iter().zip(&combination) {
            range.axis.set(value, &mut settings);
        }
        let checked = inside.with_settings(settings).ok()?;
        has_same_tests(&checked.model, &inside.model).then(|| (combination, Arc::new(checked)))
    };
    beside
        .into_iter()
        .filter_map(check)
        .take(SETTINGS_OUTSIDE)
        .collect()
}
