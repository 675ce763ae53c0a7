//! Holds every answer of the engine against the interpreter's, which lists all runs and takes
//! knowledge from its definition.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use crate::analysis::{self, SpecVerdict};
use crate::base::error::ErrorKind;
use crate::jobs::load;
use crate::language::checker::Checked;
use crate::language::model::{Binding, Expr, Goal, Model, Reading, Site, Spec, Time};
use crate::records::{End, Entry, Log, ModelRecord, Verdict};
use crate::reference::{Run, Tests, Universe, all_runs};
use crate::synthesis::{Plan, Rule, Silent, Synthesis, synthesise};

fn agree<T: PartialEq + std::fmt::Debug>(what: &str, engine: T, reference: T) -> Result {
    if engine == reference {
        Ok(())
    } else {
        Err(Mismatch(format!("{what}: the engine has {engine:?}, the interpreter {reference:?}")))
    }
}

pub fn compare(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let (model, horizon) = (&*checked.model, checked.model.horizon.unwrap_or_default());
    let runs = all_runs(model, Tests::ByDefinition, horizon)?;
    let guesses = program.rules(&checked)?;
    // Some programs are reached by repairing their guesses, which must end in the same place.
    let starts = if seed.is_multiple_of(3) { guesses.clone() } else { Vec::new() };
    let (plan, mut history) = (Plan { starts, ..Plan::default() }, Vec::new());
    let is_refused = is_refused(&runs, horizon);
    let mut synthesis = match synthesise(&checked, plan, &mut history) {
        Err(error) if is_refused && error.kind() == ErrorKind::Input => {
            tally.note("programs refused by both");
            return Ok(());
        }
        outcome => outcome?,
    };
    agree("whether some run has a fault", false, is_refused)?;
    tally.note("programs compared");
    predicates(&synthesis, &runs, tally)?;
    for guess in &guesses {
        let judgement = analysis::judge(&mut synthesis, guess)?;
        agree(&format!("the guess {}", guess.text), judgement.verdict, verdict(model, &runs, guess))?;
        tally.note(format!("guesses {}", judgement.verdict));
        history.push(Entry::Claim(judgement));
    }
    for spec in &model.specs {
        specification(&mut synthesis, &runs, spec, tally)?;
    }
    for goal in &model.goals {
        bounds(&mut synthesis, &runs, goal, tally)?;
    }
    history.push(Entry::End(End::exact(horizon)));
    let log = Log::new(ModelRecord::of(model), history);
    agree("the log read back", &Log::from_ron(&log.to_ron())?, &log)?;
    let replay =
        analysis::replay(&load::logged_protocol(&log.model)?, &log, seed.is_multiple_of(4), Arc::default())?;
    agree("problems in the replay", replay.problems, Vec::new())?;
    if seed.is_multiple_of(5) { installed(&checked, guesses, horizon) } else { Ok(()) }
}

/// Whether a model with these runs is in error: it has none, or one has a violation.
pub fn is_refused(runs: &[Run], horizon: Time) -> bool {
    runs.is_empty() || is_faulty(runs, horizon)
}

fn is_faulty(runs: &[Run], horizon: Time) -> bool {
    runs.iter().any(|run| run.moments[..=horizon.index()].iter().any(|moment| moment.fault.is_some()))
}

fn tests_made(runs: &[Run]) -> impl Iterator<Item = (&Run, &Site, bool)> {
    runs.iter().flat_map(|run| {
        run.moments.iter().flat_map(|moment| &moment.tests).map(move |(site, value)| (run, site, *value))
    })
}

fn predicates(synthesis: &Synthesis, runs: &[Run], tally: &mut Tally) -> Result {
    let (model, mut values) = (synthesis.model(), BTreeMap::<&Site, BTreeSet<bool>>::new());
    for (run, site, value) in tests_made(runs) {
        let printed = synthesis.predicate(site).map(|predicate| run.satisfies_at(&model, predicate, site));
        if printed != Some(value) {
            return agree(&model.site_name(site), printed, Some(value));
        }
        values.entry(site).or_default().insert(value);
    }
    agree("the sites reached", synthesis.outcomes.keys().collect_vec(), values.keys().copied().collect())?;
    let varying =
        values.iter().filter(|(_, values)| values.len() == 2).map(|(site, _)| site.test).unique().count();
    tally.add("tests reached", values.keys().map(|site| site.test).unique().count());
    tally.add("tests that go both ways at one time", varying);
    tally.add("programs with such a test", usize::from(varying > 0));
    tally.note(format!("symmetry {:?}", synthesis.knowledge.symmetry));
    Ok(())
}

fn verdict(model: &Model, runs: &[Run], guess: &Rule) -> Verdict {
    let made = tests_made(runs).filter(|(_, site, _)| guess.applies(model, site));
    let wrong: BTreeSet<bool> = made
        .filter(|&(run, site, value)| run.satisfies_at(model, &guess.predicate, site) != value)
        .map(|made| made.2)
        .collect();
    match (wrong.contains(&true), wrong.contains(&false)) {
        (false, false) => Verdict::Equivalent,
        (true, false) => Verdict::TooStrong,
        (false, true) => Verdict::TooWeak,
        (true, true) => Verdict::Incomparable,
    }
}

fn is_valid(model: &Model, runs: &[Run], end: Time, formula: &Expr) -> bool {
    !Universe::new(model, runs, end).truths(formula, &Binding::default(), Time(0)).contains(&false)
}

fn specification(synthesis: &mut Synthesis, runs: &[Run], spec: &Spec, tally: &mut Tally) -> Result {
    let (model, horizon, verdict) =
        (synthesis.model(), synthesis.horizon, analysis::check(synthesis, spec)?.verdict);
    tally.note(format!("specifications: {verdict}"));
    if synthesis.rests()? {
        // Final verdicts are held against runs that the interpreter has really followed further.
        let later = Time(horizon.0 + 8);
        let longer = all_runs(&model, Tests::ByDefinition, later)?;
        agree(
            "whether runs at rest stay so",
            true,
            longer.iter().all(|run| horizon.through(later).all(|t| run.state(t) == run.state(horizon))),
        )?;
        if spec.formula.steady_from(&model, horizon).is_some() {
            return agree(
                &spec.name,
                verdict,
                if is_valid(&model, &longer, later, &spec.formula) {
                    SpecVerdict::Holds
                } else {
                    SpecVerdict::Fails
                },
            );
        }
    }
    let reference = match [Reading::Hopeful, Reading::Bounded]
        .map(|reading| is_valid(&model, runs, horizon, &spec.formula.read_as(reading)))
    {
        [false, _] => SpecVerdict::Fails,
        [true, false] => SpecVerdict::Unresolved,
        [true, true] => SpecVerdict::HoldsToHorizon,
    };
    agree(&spec.name, verdict, reference)?;
    if verdict == SpecVerdict::Fails && runs.len() < 100 {
        let longer = all_runs(&model, Tests::ByDefinition, horizon.next())?;
        agree("whether a failure is final", false, is_valid(&model, &longer, horizon.next(), &spec.formula))?;
    }
    Ok(())
}

fn bounds(synthesis: &mut Synthesis, runs: &[Run], goal: &Goal, tally: &mut Tally) -> Result {
    let (model, horizon) = (synthesis.model(), synthesis.horizon);
    let universe = Universe::new(&model, runs, horizon);
    let cost = |(number, run): (usize, &Run)| {
        let met = goal
            .from
            .through(horizon)
            .find(|&time| universe.holds(number, &goal.formula, &Binding::default(), time))?;
        let ticks = &run.moments[goal.from.next().index()..met.next().index()];
        let flags = itertools::iproduct!(ticks, &model.inboxes)
            .flat_map(|(tick, inbox)| tick.posted.values(inbox.arrived));
        Some((met.0 - goal.from.0, flags.sum::<i32>() as u64))
    };
    let costs = runs.iter().enumerate().map(cost).collect_vec();
    let longest = costs.iter().copied().max().flatten().filter(|_| !costs.contains(&None));
    let found = analysis::bounds(synthesis, goal)?;
    let [shortest_found, longest_found] =
        [found.shortest, found.longest].map(|extreme| extreme.map(|e| (e.rounds, e.messages)));
    tally.note(if shortest_found == longest_found { "bounds that coincide" } else { "bounds that differ" });
    agree("the bounds", (shortest_found, longest_found), (costs.iter().flatten().copied().min(), longest))
}

/// With the guesses in the program, each is judged on the runs that they themselves give.
fn installed(checked: &Arc<Checked>, guesses: Vec<Rule>, horizon: Time) -> Result {
    let model = &*checked.model;
    let guessed =
        |site: &Site| guesses.iter().find(|guess| guess.applies(model, site)).map(|guess| &*guess.predicate);
    let mut runs = all_runs(model, Tests::Predicates(&guessed), horizon)?;
    let outcome = synthesise(checked, Plan { installed: guesses.clone(), ..Plan::default() }, &mut Silent);
    if is_faulty(&runs, horizon) {
        return agree(
            "the fault with guesses in place",
            outcome.err().map(|error| error.kind()),
            Some(ErrorKind::Input),
        );
    }
    let (mut synthesis, original) = (outcome?, runs.clone());
    let universe = Universe::new(model, &original, horizon);
    for (number, run) in runs.iter_mut().enumerate() {
        for (site, value) in run.moments.iter_mut().flat_map(|moment| &mut Arc::make_mut(moment).tests) {
            *value = universe.holds(number, &model[site.test].formula, &model.site_binding(site), site.time);
        }
    }
    guesses.iter().try_for_each(|guess| {
        agree(
            "an installed guess",
            analysis::judge(&mut synthesis, guess)?.verdict,
            verdict(model, &runs, guess),
        )
    })
}
