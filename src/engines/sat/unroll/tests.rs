//! The unrolling against the reference, one run at a time and without the solver.

use std::sync::Arc;

use super::system::{Oracle, Unrolling};
use crate::base::error::{Result, Source};
use crate::base::planted::Planted;
use crate::base::tuning::sat::all_in_binary;
use crate::engines::sat::circuit::{Assignment, Lit, Number};
use crate::jobs::load;
use crate::language::model::{Model, Site, Time, Value};
use crate::random_tests::programs;
use crate::reference::{Run, Tests, all_runs};

/// Answers every test with false, as the reference does where it is given no predicate.
struct NoTestHolds;

impl Oracle for NoTestHolds {
    fn test(&mut self, _: &mut Unrolling, _: Site, _: Lit) -> Result<Lit> {
        Ok(Lit::FALSE)
    }
}

fn unrolled(model: &Arc<Model>, last: Time) -> Result<Unrolling> {
    let mut system = Unrolling::new(model.clone())?;
    while system.assume_next_initially()?.is_some() {}
    while system.now() < last {
        system.advance(&mut NoTestHolds)?;
    }
    Ok(system)
}

fn model(text: &str) -> Arc<Model> {
    load::protocol_from(Source::new("m.kbp", text), Default::default())
        .unwrap()
        .model
        .clone()
}

fn value_on(system: &Unrolling, number: &Number, run: &Assignment) -> Value {
    let values = system.circuit().values(number.lits(), run);
    number.value(|position| values[position])
}

/// The first element that the circuit and the reference disagree on.
fn difference(system: &Unrolling, assignment: &Assignment, run: &Run) -> Option<String> {
    let model = system.model();
    let cells = model
        .var_ids()
        .flat_map(|var| model.cells(var))
        .collect::<Vec<_>>();
    let (time, cell) =
        itertools::iproduct!(system.now().history(), cells).find(|&(time, cell)| {
            value_on(system, &system.value(cell, time), assignment) != run.state(time).get(cell)
        })?;
    Some(format!("{} at time {time}", model.cell_name(cell)))
}

fn announces_knowledge(model: &Model) -> bool {
    let mut is_found = false;
    for stmt in &model.environment {
        stmt.walk(&mut |stmt| {
            is_found |= stmt.exprs().into_iter().any(|expr| expr.has_knowledge())
        });
    }
    is_found
}

/// How many random assignments were runs with no violation, and so could be compared.
fn compare_random_runs(seeds: std::ops::Range<u64>) -> usize {
    let mut compared = 0;
    for seed in seeds {
        let program = programs::generate(seed);
        let checked = program
            .checked()
            .unwrap_or_else(|error| panic!("{error}\n{program}"));
        // Knowledge needs a solver here, and the reference takes it to be true of a run that is followed alone.
        if announces_knowledge(&checked.model) {
            continue;
        }
        let system =
            unrolled(&checked.model, Time(2)).unwrap_or_else(|error| panic!("{error}\n{program}"));
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..4 {
            let mut assignment = Assignment::default();
            for &input in system.picks.free().flat_map(|(_, drawn)| &drawn.inputs) {
                assignment.set(input, random.bool());
            }
            let trace = system.trace(&assignment);
            let run = Run::follow(&checked.model, &|_| None, Time(2), |pick| {
                trace.value(&checked.model, pick)
            });
            let is_run = system.circuit().value(system.initial(), &assignment);
            assert_eq!(is_run, run.is_initial(&checked.model), "seed {seed}");
            if is_run && run.violation().is_none() {
                assert_eq!(difference(&system, &assignment, &run), None, "{program}");
                assert_eq!(
                    system.trace(&system.assignment(&trace)),
                    trace,
                    "seed {seed}"
                );
                compared += 1;
            }
        }
    }
    compared
}

#[test]
fn an_assignment_gives_the_states_that_its_choices_do() {
    assert!(compare_random_runs(0..80) > 100);
    assert!(all_in_binary(|| compare_random_runs(80..160)) > 100);
}

/// Whether the circuit has each initial state that the reference lists.
fn has_every_initial_state(model: &Arc<Model>) -> bool {
    let system = unrolled(model, Time(0)).unwrap();
    all_runs(model, Tests::ByDefinition, Time(0))
        .unwrap()
        .iter()
        .all(|run| {
            let assignment = system.assignment(&run.picks().cloned().collect());
            system.circuit().value(system.initial(), &assignment)
                && difference(&system, &assignment, run).is_none()
        })
}

/// A model that requires a few random equalities among four variables of different ranges.
fn with_equalities(seed: u64) -> Arc<Model> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut one_of =
        |options: &[&'static str]| options[random.u32(..options.len() as u32) as usize];
    let mut text =
        "var a: 0..3 = any; var b: 1..4 = any; var c[0..1]: 0..2 = any; var d: 0..3 = 3 - a; agent x { }"
            .to_owned();
    for _ in 0..3 {
        let left = one_of(&["a", "b", "c[0]", "c[1]", "d"]);
        let right = one_of(&[
            "a",
            "b",
            "c[0]",
            "b - 1",
            "a + c[1]",
            "d",
            "c[a % 2]",
            "(a + b) % 3",
        ]);
        let alternative = one_of(&["", "", "", "or b == 2"]);
        text += &format!("initially {left} == {right} {alternative};");
    }
    model(&text)
}

#[test]
fn substituting_equalities_loses_no_run_and_one_that_is_not_required_is_caught() {
    let all_are_kept = || (0..40).all(|seed| has_every_initial_state(&with_equalities(seed)));
    assert!(all_are_kept());
    assert!(all_in_binary(all_are_kept));
    assert!(!Planted::RequiredAlternative.during(all_are_kept));
}

#[test]
fn a_required_equality_leaves_nothing_to_solve() {
    let model = model(
        "var x: 0..300 = any; var y: 0..300 = any; var z: 0..300 = any; initially x == y and y == z; agent a { }",
    );
    let system = unrolled(&model, Time(0)).unwrap();
    assert_eq!(system.initial(), Lit::TRUE);
    assert_eq!(
        system
            .picks
            .free()
            .map(|(_, drawn)| drawn.inputs.len())
            .sum::<usize>(),
        9
    );
}

#[test]
fn the_pigeonhole_lemma_rules_out_no_run() {
    let model = model(
        "var id[1..6]: 1..7 = any; initially forall(j in 1..6, k in 1..6: j == k or id[j] != id[k]); agent a { }",
    );
    let mut system = Unrolling::new(model.clone()).unwrap();
    let lemma = system.pigeonhole_lemma();
    let picks = system
        .picks
        .free()
        .map(|(pick, _)| pick.clone())
        .collect::<Vec<_>>();
    let holds_of = |ids: &[Value]| {
        let trace = picks.iter().cloned().zip(ids.iter().copied()).collect();
        system.circuit().value(lemma, &system.assignment(&trace))
    };
    assert!(
        itertools::Itertools::permutations(1..=7, 6)
            .step_by(37)
            .all(|ids| holds_of(&ids))
    );
    assert!(!holds_of(&[1, 2, 3, 4, 5, 5]));
}

#[test]
fn a_latch_is_not_run_again_from_time_0() {
    let model = model(
        "var x: bool = any; agent a { program { wait; } } environment { x := any; } spec s: once(x);",
    );
    let work_up_to = |last| {
        let mut system = unrolled(&model, Time(last)).unwrap();
        for time in Time(last).history() {
            system
                .trusted(&model.specs[0].formula, &Default::default(), time)
                .unwrap();
        }
        system.work
    };
    assert!(work_up_to(200) <= 5 * work_up_to(50));
}
