//! Holds the engine on sets of states, and the change from one engine to the other, against the reference.
//!
//! SAT is held against the reference on the same programs, so all three agree.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::{agree, answers, compare_on, is_refused};
use crate::base::effort::{Effort, Host};
use crate::base::planted::Planted;
use crate::base::tuning::choice::STATES_HEAD_START;
use crate::engines::choice::{Opening, Preference};
use crate::engines::seam::EngineKind;
use crate::engines::states::states_at;
use crate::jobs::os;
use crate::language::model::{Binding, Expr, Semantics, Value};
use crate::random_tests::findings::{Result, Tally};
use crate::random_tests::planted::assert_caught;
use crate::random_tests::programs::Program;
use crate::random_tests::{check_all, hasty_plan, seeds};
use crate::reference::{Tests, Universe, all_runs};
use crate::synthesis::{Plan, Silent};

const STATES: Preference = Preference::Only(EngineKind::States);

/// From no work at all to some hundred SAT calls, so that the change comes at every stage of a job.
fn changing(seed: u64) -> Preference {
    let mut random = fastrand::Rng::with_seed(seed);
    let scale = random.u32(16..25);
    Preference::SatFirst(Opening {
        due: random.u64(..1 << scale),
        allowance: STATES_HEAD_START,
    })
}

/// Compares the verdicts of an engine that is asked for no predicates.
fn compare_verdicts(program: &Program, engine: Preference, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let plan = Plan {
        engine,
        spares_predicates: true,
        ..hasty_plan()
    };
    answers(
        &checked,
        plan,
        &program.rules(&checked)?,
        &mut Silent,
        tally,
    )
    .map(drop)
}

/// Lends the states a thread of their own.
struct TwoCores;

impl Host for TwoCores {
    fn on_spare_core(&self, work: Box<dyn FnOnce() + Send>) -> bool {
        os::on_spare_thread(2, work)
    }
}

/// Runs a race with no head start for the states, on one core and on two. Both must end in the same way.
fn compare_cores(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let guesses = program.rules(&checked)?;
    let mut race = |effort: Effort| {
        let effort = Arc::new(effort);
        let plan = Plan {
            engine: Preference::SatFirst(Opening {
                due: seed % 4 * 100_000,
                allowance: 0,
            }),
            effort: effort.clone(),
            ..hasty_plan()
        };
        let mut history = Vec::new();
        let trial = answers(&checked, plan, &guesses, &mut history, tally)?;
        let winner = trial.map(|trial| trial.synthesis.engine.kind());
        Result::Ok((winner, effort.calls(), effort.states(), history))
    };
    let on_two_cores = race(Effort::with_host(Arc::new(TwoCores)))?;
    agree("the race", on_two_cores, race(Effort::default())?)
}

/// Compares the states at the horizon that meet the first goal.
fn compare_listing(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let model = program.checked()?.model.clone();
    let time = model.horizon.unwrap_or_default();
    let runs = all_runs(&model, Tests::ByDefinition, time)?;
    let condition = model
        .goals
        .first()
        .map_or(Expr::TRUE, |goal| goal.formula.clone());
    if is_refused(&runs)
        || runs
            .iter()
            .any(|run| run.probe(&model, &condition, time).is_some())
    {
        return Ok(());
    }
    let cells = model
        .var_ids()
        .flat_map(|var| model.cells(var))
        .collect_vec();
    let meets = Universe::new(&model, &runs, time).truths(&condition, &Binding::default(), time);
    let wanted = runs
        .iter()
        .zip(meets)
        .filter(|(run, meets)| *meets && !run.has_ended(&model, time));
    let expected: BTreeSet<Vec<Value>> = wanted
        .map(|(run, _)| {
            cells
                .iter()
                .map(|&cell| run.state(time).get(cell))
                .collect()
        })
        .collect();
    tally.add(
        "listings of several states",
        usize::from(expected.len() > 1),
    );
    let listed = states_at(&model, time, &condition, &cells, Arc::default())?;
    agree("the states", listed, Vec::from_iter(expected))
}

#[test]
fn states_and_reference_agree() {
    check_all(seeds(200), |program: &Program, seed, tally: &mut Tally| {
        compare_on(STATES, program, seed, tally)
    });
}

#[test]
fn states_and_reference_agree_without_predicates() {
    check_all(seeds(300), |program: &Program, seed, tally: &mut Tally| {
        compare_verdicts(
            program,
            if seed % 4 == 0 {
                changing(seed)
            } else {
                STATES
            },
            tally,
        )
    });
}

#[test]
fn a_change_of_engine_changes_no_answer() {
    let tally = check_all(seeds(150), |program: &Program, seed, tally: &mut Tally| {
        compare_on(changing(seed), program, seed, tally)
    });
    tally.assert_common("settled by states", "programs compared", 20);
    tally.assert_common("settled by sat", "programs compared", 20);
}

#[test]
fn a_spare_core_changes_nothing_in_a_race() {
    let tally = check_all(seeds(100), compare_cores);
    tally.assert_common("settled by states", "programs compared", 20);
    tally.assert_common("settled by sat", "programs compared", 5);
    assert_caught(Planted::NoSecondAttempt, compare_cores);
}

#[test]
fn the_states_are_listed_as_the_reference_has_them() {
    check_all(seeds(100), compare_listing).assert_common(
        "listings of several states",
        "programs",
        20,
    );
}

#[test]
fn faults_in_the_states_are_caught() {
    use Planted::{DroppedObservation, MergedAcrossFans, OverlookedNode, SkippedCompleteness};
    for fault in [
        DroppedObservation,
        MergedAcrossFans,
        OverlookedNode,
        SkippedCompleteness,
    ] {
        assert_caught(
            fault,
            |program: &Program, _, tally: &mut Tally| match fault {
                SkippedCompleteness => compare_on(STATES, program, 1, tally),
                _ => compare_verdicts(program, STATES, tally),
            },
        );
    }
}

/// At time 2 the hint is gone, so one state lies both in the view that knows and in the view that does not.
const FADING_HINT: &str = "
horizon 2;
var secret: bool = any;
agent a { var hint: bool = false; }
environment { a.hint := false; if time == 0 and secret { maybe { a.hint := true; } } }
spec told: G(K[a](secret) => once(a.hint));
";

/// Whether an engine agrees with the reference on a program that is not random.
fn agrees_on(text: &str, engine: Preference) -> bool {
    let program = Program {
        text: text.to_owned(),
        base: None,
        semantics: Semantics::PerfectRecall,
        guesses: Vec::new(),
        facts: Default::default(),
    };
    compare_verdicts(&program, engine, &mut Tally::default()).is_ok()
}

/// Few random programs ask about one fact before and after it is learnt.
#[test]
fn ignorance_that_outlasts_an_observation_is_caught() {
    let hidden = "spec hidden: not K[a](secret) and X(not K[a](secret));\nspec told";
    let text = FADING_HINT.replace("spec told", hidden);
    let agrees = || agrees_on(&text, Preference::Only(EngineKind::Sat));
    assert!(agrees());
    assert!(!Planted::LastingIgnorance.during(agrees));
}

/// Few random programs forget what an agent recalls, so this fault has a program of its own.
#[test]
fn a_node_that_is_left_whole_is_caught() {
    let agrees = || agrees_on(FADING_HINT, STATES);
    assert!(agrees());
    assert!(!Planted::UnsplitNode.during(agrees));
}
