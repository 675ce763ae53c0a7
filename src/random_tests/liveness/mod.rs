//! Verdicts for all time, against the plain meaning of formulas on stems and loops, and against the
//! bounded engines.

mod formula;
mod meaning;
mod walk;

use std::sync::Arc;

use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{check_all, seeds};
use crate::analysis::{
    self, Bounds, Considered, Extreme, Fairness, Loop, SpecResult, SpecVerdict, Witness,
};
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::jobs::job::Job;
use crate::jobs::load;
use crate::language::checker::Settings;
use crate::language::model::Semantics;
use crate::records::RunRecord;
use crate::synthesis::{Finite, LastingAttempt, Synthesis};
use formula::Formula;
use meaning::Meaning;
use walk::{Lasso, Walk};

/// The work that a finite system may take here. Few need more, and they would take most of the time.
const WORK: u64 = 20_000_000;

fn require(holds: bool, what: &str) -> Result {
    if holds {
        Ok(())
    } else {
        Err(Mismatch(what.to_owned()))
    }
}

/// The finite system of a synthesis, if its predicates are right for all time as they are.
fn finite(synthesis: &Synthesis) -> Result<Option<Box<Finite>>> {
    Ok(
        match LastingAttempt::of(
            synthesis.standard(),
            synthesis.horizon,
            &Arc::default(),
            WORK,
        )? {
            Ok(LastingAttempt::Proved(finite)) => Some(finite),
            _ => None,
        },
    )
}

/// One walk, with the runs that can be listed.
struct Trial<'a> {
    walk: &'a Walk,
    runs: Vec<Lasso>,
}

impl Trial<'_> {
    /// Each fair run among `runs`, with the formula's value on it at each time.
    fn fair_values(&self, runs: &[Lasso], formula: &Formula) -> Vec<(Lasso, Vec<bool>)> {
        // Without knowledge each run stands alone, which keeps its table short.
        let together = if self.walk.has_few_runs {
            runs.len()
        } else {
            1
        };
        let of_some = |runs: &[Lasso]| {
            let meaning = Meaning::new(self.walk, runs);
            let all = runs
                .iter()
                .cloned()
                .zip(meaning.of(formula))
                .zip(meaning.is_fair);
            all.filter_map(|(run, is_fair)| is_fair.then_some(run))
                .collect_vec()
        };
        runs.chunks(together).flat_map(of_some).collect()
    }

    /// The formula's values on a run that was shown, which must be a fair run of the model.
    fn values_on(&self, shown: &Lasso, formula: &Formula) -> Result<Vec<bool>> {
        require(
            self.walk.allows(shown),
            "the run that is shown is not the model's",
        )?;
        let runs = if self.walk.has_few_runs {
            &self.runs[..]
        } else {
            std::slice::from_ref(shown)
        };
        let is_same = |run: &Lasso| {
            (0..run.places.len() * (shown.places.len() + 1))
                .all(|time| run.at(time) == shown.at(time))
        };
        let found = self
            .fair_values(runs, formula)
            .into_iter()
            .find(|(run, _)| is_same(run));
        found
            .map(|(_, values)| values)
            .ok_or_else(|| Mismatch("the run that is shown is not fair".to_owned()))
    }

    fn specification(&self, formula: &Formula, result: &SpecResult, tally: &mut Tally) -> Result {
        let mut failing = self
            .fair_values(&self.runs, formula)
            .into_iter()
            .filter(|(_, values)| !values[0]);
        match &result.witness {
            None => {
                tally.note("it holds");
                require(
                    failing.next().is_none(),
                    "it is said to hold, but a fair run breaks it",
                )
            }
            Some(Witness {
                counterexample,
                repeats: Some(repeats),
                considered,
                ..
            }) => {
                tally.note("it fails on a loop");
                let shown = self.walk.lasso(&counterexample.run, *repeats);
                considered
                    .iter()
                    .try_for_each(|twin| self.twin(&shown, twin, tally))?;
                require(
                    !self.values_on(&shown, formula)?[0],
                    "it holds on the run that is shown",
                )
            }
            Some(Witness {
                counterexample,
                time,
                ..
            }) => {
                tally.note("it fails on a prefix");
                let shown = self.walk.places(&counterexample.run, *time);
                let is_listed = failing.any(|(run, _)| run.begins_with(&shown));
                require(
                    is_listed || !self.walk.has_few_runs,
                    "no fair run that breaks it begins as shown",
                )
            }
        }
    }

    /// A run that an agent is said to consider must be a fair one that gives it the same view.
    fn twin(&self, run: &Lasso, considered: &Considered, tally: &mut Tally) -> Result {
        tally.note("an agent considers another future");
        let twin = self.walk.lasso(&considered.run, considered.repeats);
        self.values_on(&twin, &self.walk.goal)?;
        let sight = &self.walk.sights[usize::from(considered.agent == "b")];
        let now = considered.time as usize;
        let mut recalled = if self.walk.semantics == Semantics::Clock {
            now..=now
        } else {
            0..=now
        };
        require(
            recalled.all(|time| sight[run.at(time)] == sight[twin.at(time)]),
            "the twin gives another view",
        )
    }

    /// The goal is counted from time 1.
    fn goal(&self, bounds: &Bounds, tally: &mut Tally) -> Result {
        let rounds = |values: &[bool]| {
            values[1..]
                .iter()
                .position(|&is_met| is_met)
                .map(|rounds| rounds as u32)
        };
        let each = self
            .fair_values(&self.runs, &self.walk.goal)
            .iter()
            .map(|(_, values)| rounds(values))
            .collect_vec();
        let [shortest, longest] =
            [&bounds.shortest, &bounds.longest].map(|way| way.as_ref().map(|way| way.rounds));
        let is_within = |rounds: &u32| {
            shortest.is_some_and(|least| least <= *rounds)
                && longest.is_none_or(|most| *rounds <= most)
        };
        require(
            each.iter().flatten().all(is_within),
            "a fair run meets the goal outside the bounds",
        )?;
        require(
            bounds.missing.is_some() || !each.contains(&None),
            "a fair run misses the goal unnoticed",
        )?;
        if self.walk.has_few_runs {
            require(
                shortest == each.iter().flatten().copied().min(),
                "no fair run is as short as the shortest",
            )?;
            let most = each
                .iter()
                .flatten()
                .copied()
                .max()
                .filter(|_| !each.contains(&None));
            require(longest == most, "no fair run is as long as the longest")?;
        }
        let Some(unbounded) = &bounds.unbounded else {
            return Ok(());
        };
        let shown = self.walk.lasso(&unbounded.run, unbounded.repeats);
        if bounds.missing.is_some() {
            tally.note("a goal is never met");
            return require(
                rounds(&self.values_on(&shown, &self.walk.goal)?).is_none(),
                "the run that misses the goal meets it",
            );
        }
        tally.note("a goal is delayed");
        let values = Meaning::new(self.walk, std::slice::from_ref(&shown)).of(&self.walk.goal);
        require(
            self.walk.allows(&shown) && rounds(&values[0]).is_none(),
            "the loop does not delay the goal",
        )
    }

    fn fairness(&self, fairness: &Fairness, tally: &mut Tally) -> Result {
        let fair = self
            .fair_values(&self.runs, &self.walk.goal)
            .into_iter()
            .map(|(run, _)| run)
            .collect_vec();
        match fairness {
            Fairness::Unknown => Ok(()),
            Fairness::CutsOffNothing => require(
                !self.walk.has_few_runs || fair.len() == self.runs.len(),
                "a prefix is cut off",
            ),
            Fairness::LeavesNoRun => {
                tally.note("no run is fair");
                require(fair.is_empty(), "a run is fair")
            }
            Fairness::CutsOff { time, run } => {
                tally.note("a prefix is cut off");
                let shown = self.walk.places(run, *time);
                require(
                    !self.walk.has_few_runs || !fair.is_empty(),
                    "no run is fair",
                )?;
                require(
                    !fair.iter().any(|run| run.begins_with(&shown)),
                    "the prefix can go on fairly",
                )
            }
        }
    }
}

impl Walk {
    /// The places of a run up to a time.
    fn places(&self, run: &RunRecord, last: u32) -> Vec<usize> {
        let mut places = vec![run.start["place"].parse().unwrap()];
        for time in 0..last {
            let set = run
                .ticks
                .iter()
                .find(|tick| tick.time == time)
                .and_then(|tick| tick.set.get("place"));
            places.push(set.map_or(places[time as usize], |place| place.parse().unwrap()));
        }
        places
    }

    /// The loop is taken from its second time round, since the first may start from another place.
    fn lasso(&self, run: &RunRecord, repeats: Loop) -> Lasso {
        let mut twice = run.clone();
        let period = repeats.last + 1 - repeats.first;
        let again = run
            .ticks
            .iter()
            .filter(|tick| tick.time >= repeats.first)
            .cloned();
        twice.ticks.extend(again.update(|tick| tick.time += period));
        Lasso {
            places: self.places(&twice, repeats.last + period),
            stem: repeats.last as usize + 1,
        }
    }
}

fn compare_walk(walk: &Walk, tally: &mut Tally) -> Result {
    let settings = Settings {
        semantics: walk.semantics,
        ..Settings::default()
    };
    let checked = load::protocol_from(Source::new("walk.kbp", walk.text()), settings)?;
    let mut synthesis = Job::default().implement_in_words(&checked)?;
    let finite =
        finite(&synthesis)?.ok_or_else(|| Mismatch("there is no finite system".to_owned()))?;
    let trial = Trial {
        walk,
        runs: walk.runs(),
    };
    for (spec, formula) in checked.model.specs.iter().zip(&walk.specs) {
        tally.note("specifications");
        let Ok(result) = analysis::check_for_ever(&mut synthesis, &finite, spec)? else {
            continue;
        };
        let naming = |Mismatch(what)| Mismatch(format!("{}: {what}", spec.name));
        trial
            .specification(formula, &result, tally)
            .map_err(naming)?;
        stays_final(&analysis::check(&mut synthesis, spec)?, &result, tally).map_err(naming)?;
    }
    if let Ok(bounds) = analysis::bounds_for_ever(&finite, &checked.model.goals[0])? {
        trial.goal(&bounds, tally)?;
    }
    trial.fairness(&analysis::fairness(&finite)?, tally)
}

/// A bounded verdict that is final must be the one for all time.
fn stays_final(bounded: &SpecResult, for_ever: &SpecResult, tally: &mut Tally) -> Result {
    if !bounded.verdict.is_final() {
        tally.note("verdicts that the horizon leaves open");
        return Ok(());
    }
    tally.note(if bounded.verdict == SpecVerdict::Holds {
        "both say holds"
    } else {
        "both say fails"
    });
    require(
        bounded.verdict == for_ever.verdict,
        "a final bounded verdict is not the one for all time",
    )
}

#[test]
fn verdicts_agree_with_the_meaning_on_loops() {
    let mut tally = Tally::default();
    for seed in seeds(200) {
        let walk = Walk::random(seed);
        tally.note("walks");
        if let Err(Mismatch(what)) = compare_walk(&walk, &mut tally) {
            panic!(
                "seed {seed}, under {}: {what}\n{}",
                walk.semantics,
                walk.text()
            );
        }
    }
    print!("{tally}");
    if tally.count("walks") >= 200 {
        for kind in ["it holds", "it fails on a loop", "it fails on a prefix"] {
            tally.assert_common(kind, "specifications", 8);
        }
        for kind in [
            "a goal is never met",
            "a goal is delayed",
            "no run is fair",
            "a prefix is cut off",
        ] {
            tally.assert_common(kind, "walks", 1);
        }
    }
}

#[test]
fn planted_faults_are_caught() {
    let fails = |seed| compare_walk(&Walk::random(seed), &mut Tally::default()).is_err();
    // The last three are about knowledge or `EF`, which only the walks of odd seeds speak of.
    for (fault, step) in [
        (Planted::EndlessPromise, 1),
        (Planted::UnsplitComponent, 1),
        (Planted::UnfairKnowledge, 2),
        (Planted::ForgottenPast, 2),
        (Planted::UnfairPossibility, 2),
    ] {
        let seed = (1..400)
            .step_by(step)
            .find(|&seed| fault.during(|| fails(seed)));
        let seed = seed.unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
        println!("{fault:?} is caught at seed {seed}");
        assert!(!fails(seed), "seed {seed} fails without {fault:?} too");
    }
}

/// What a bounded engine has made final, a few ticks after the program's own horizon, must stand.
fn compare_program(program: &Program, _: u64, tally: &mut Tally) -> Result {
    let horizon = program
        .checked()?
        .model
        .horizon
        .map(|horizon| horizon.0 + 2);
    let checked = program.checked_to(horizon)?;
    let Ok(mut synthesis) = Job::default().implement_in_words(&checked) else {
        return Ok(());
    };
    let Some(finite) = finite(&synthesis)?.filter(|_| !program.may_overrun()) else {
        return Ok(());
    };
    tally.note("finite programs");
    for spec in &checked.model.specs {
        if let Ok(result) = analysis::check_for_ever(&mut synthesis, &finite, spec)? {
            stays_final(&analysis::check(&mut synthesis, spec)?, &result, tally)?;
        }
    }
    if !checked.model.fairness.is_empty()
        || (checked.model.ended.is_some() && !synthesis.rests()?)
    {
        return Ok(());
    }
    for goal in &checked.model.goals {
        let Ok(for_ever) = analysis::bounds_for_ever(&finite, goal)? else {
            continue;
        };
        let bounded = analysis::bounds(&mut synthesis, goal)?;
        let cost = |way: &Option<Extreme>| way.as_ref().map(|way| (way.rounds, way.messages));
        for (early, late) in [
            (&bounded.shortest, &for_ever.shortest),
            (&bounded.longest, &for_ever.longest),
        ] {
            require(
                early.is_none() || cost(early) == cost(late),
                "a bound changes after the horizon",
            )?;
        }
        require(
            !bounded.is_final || for_ever.is_final,
            "a goal that is never met is met",
        )?;
    }
    Ok(())
}

#[test]
fn verdicts_agree_with_the_bounded_engines() {
    let tally = check_all(seeds(100), compare_program);
    if tally.count("programs") >= 100 {
        tally.assert_common("finite programs", "programs", 40);
        tally.assert_common("both say holds", "finite programs", 2);
        tally.assert_common("both say fails", "finite programs", 40);
    }
}
