//! Compares the verdicts on specifications, and the bounds on goals.

use itertools::Itertools;

use super::{Trial, agree};
use crate::analysis::{self, Extreme, SpecVerdict};
use crate::base::error::ErrorKind;
use crate::language::model::{Binding, Expr, Goal, Model, Ranges, Reading, Time};
use crate::random_tests::findings::{Result, Tally};
use crate::reference::{Run, Tests, Universe, all_runs};

/// How far past the horizon the reference follows runs that are said to be at rest.
const OVERTIME: u32 = 8;
/// A failure is followed one tick further if there are fewer runs than this.
const FEW_RUNS: usize = 100;

/// The rounds and the messages that a run takes to a goal.
type Cost = (u32, u64);

/// Whether a formula is true at time 0 of every run.
fn is_valid(universe: &Universe, formula: &Expr) -> bool {
    !universe
        .truths(formula, &Binding::default(), Time(0))
        .contains(&false)
}

impl Trial {
    /// Each verdict is the reference's. A final one is held against runs that really go further.
    pub(super) fn specifications(&mut self, tally: &mut Tally) -> Result {
        let model = self.synthesis.model();
        let horizon = self.synthesis.horizon;
        let rests = self.synthesis.rests()?;
        let later = if rests {
            Time(horizon.0 + OVERTIME)
        } else {
            horizon.next()
        };
        let goes_further = rests || self.runs.len() < FEW_RUNS;
        let longer = if goes_further {
            all_runs(&model, Tests::ByDefinition, later)?
        } else {
            Vec::new()
        };
        if rests {
            let stays = |run: &Run| {
                horizon
                    .through(later)
                    .all(|time| run.state(time) == run.state(horizon))
            };
            agree(
                "whether runs at rest stay so",
                true,
                longer.iter().all(stays),
            )?;
        }
        let so_far = Universe::new(&model, &self.runs, horizon);
        let further = Universe::new(&model, &longer, later);
        for spec in &model.specs {
            let may_overrun = Ranges::of_scope(&model, &[]).probe(&spec.formula).is_some();
            let Some(result) =
                unless_refused(analysis::check(&mut self.synthesis, spec), may_overrun)?
            else {
                tally.note("specifications refused for an index");
                continue;
            };
            let verdict = result.verdict;
            tally.note(format!("specifications: {verdict}"));
            let expected = if rests && spec.formula.steady_from(&model, horizon).is_some() {
                if is_valid(&further, &spec.formula) {
                    SpecVerdict::Holds
                } else {
                    SpecVerdict::Fails
                }
            } else {
                bounded_verdict(&so_far, &spec.formula)
            };
            agree(&spec.name, verdict, expected)?;
            if verdict == SpecVerdict::Fails && goes_further {
                agree(
                    "whether a failure is final",
                    false,
                    is_valid(&further, &spec.formula),
                )?;
            }
        }
        Ok(())
    }

    /// The shortest and the longest way to a goal cost what they do on the reference's runs.
    pub(super) fn bounds(&mut self, goal: &Goal, tally: &mut Tally) -> Result {
        let costs = costs(
            &self.synthesis.model(),
            &self.runs,
            self.synthesis.horizon,
            goal,
        );
        let shortest = costs.iter().flatten().copied().min();
        let is_always_met = !costs.contains(&None);
        let longest = if is_always_met {
            costs.iter().flatten().copied().max()
        } else {
            None
        };

        let model = self.synthesis.model();
        let mut points = self
            .runs
            .iter()
            .cartesian_product(goal.from.through(self.synthesis.horizon).collect_vec());
        let overruns = points.any(|(run, time)| run.probe(&model, &goal.formula, time).is_some());
        let Some(found) = unless_refused(analysis::bounds(&mut self.synthesis, goal), overruns)?
        else {
            return Ok(());
        };
        let cost = |way: Extreme| (way.rounds, way.messages);
        tally.note(if shortest == longest {
            "bounds that coincide"
        } else {
            "bounds that differ"
        });
        agree("the shortest way", found.shortest.map(cost), shortest)?;
        agree("the longest way", found.longest.map(cost), longest)
    }
}

/// The engine's answer, or `None` if it refuses a formula in which an index can leave its range.
fn unless_refused<T>(outcome: crate::Result<T>, may_overrun: bool) -> Result<Option<T>> {
    match outcome {
        Err(error) if may_overrun && error.kind() == ErrorKind::Input => Ok(None),
        outcome => Ok(Some(outcome?)),
    }
}

fn bounded_verdict(universe: &Universe, formula: &Expr) -> SpecVerdict {
    if !is_valid(universe, &formula.read_as(Reading::Hopeful)) {
        SpecVerdict::Fails
    } else if is_valid(universe, &formula.read_as(Reading::Bounded)) {
        SpecVerdict::HoldsToHorizon
    } else {
        SpecVerdict::Unresolved
    }
}

/// What each run takes to the goal, if it gets there by the horizon.
fn costs(model: &Model, runs: &[Run], horizon: Time, goal: &Goal) -> Vec<Option<Cost>> {
    let universe = Universe::new(model, runs, horizon);
    let cost = |(number, run): (usize, &Run)| {
        let is_met =
            |&time: &Time| universe.holds(number, &goal.formula, &Binding::default(), time);
        let met = goal.from.through(horizon).find(is_met)?;
        let ticks = &run.moments[goal.from.next().index()..met.next().index()];
        let inboxes = ticks.iter().cartesian_product(&model.inboxes);
        let arrivals = inboxes.flat_map(|(tick, inbox)| tick.posted.values(inbox.arrived));
        Some((met.0 - goal.from.0, arrivals.sum::<i32>() as u64))
    };
    // A goal speaks of the runs that no announcement ends.
    runs.iter()
        .enumerate()
        .filter(|(_, run)| !run.has_ended(model, horizon))
        .map(cost)
        .collect()
}
