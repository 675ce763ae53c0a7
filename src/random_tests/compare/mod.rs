//! Differential tests: holds every answer of the engine against the reference's, which lists all runs
//! and takes knowledge from its definition.

mod engines;
mod formulas;
mod predicates;
mod premises;

use std::fmt::Debug;
use std::sync::Arc;

use super::findings::{Mismatch, Result, Tally};
use super::hasty_plan;
use super::programs::Program;
use crate::analysis;
use crate::base::error::ErrorKind;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::jobs::load;
use crate::language::checker::Checked;
use crate::records::{End, Entry, Log, ModelRecord};
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::{Journal, Plan, Rule, Silent, Synthesis, synthesise};

/// A program that both sides accept, with the engine's synthesis and the reference's runs.
struct Trial {
    synthesis: Synthesis,
    runs: Vec<Run>,
}

/// As [`compare_on`], with the SAT engine.
pub fn compare(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    compare_on(Preference::Only(EngineKind::Sat), program, seed, tally)
}

/// Compares all the answers about a program, and then replays its log.
pub fn compare_on(engine: Preference, program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let guesses = program.rules(&checked)?;
    // Some programs are reached by repairing their guesses, which must end in the same place.
    let starts = if seed.is_multiple_of(3) {
        guesses.clone()
    } else {
        Vec::new()
    };
    let mut history = Vec::new();
    // The search for short predicates costs more than all the rest, so only some programs have it in full.
    let usual = if seed % 8 == 1 {
        Plan::default()
    } else {
        hasty_plan()
    };
    let plan = Plan {
        starts,
        engine,
        ..usual
    };
    let Some(trial) = answers(&checked, plan, &guesses, &mut history, tally)? else {
        return Ok(());
    };
    history.push(Entry::End(End::exact(trial.synthesis.horizon)));
    replay(&Log::new(ModelRecord::of(&checked.model), history), seed)?;
    tally.note("logs replayed");
    if seed.is_multiple_of(5) {
        predicates::installed(&checked, guesses, engine)
    } else {
        Ok(())
    }
}

/// As [`compare_on`], but with no log, no repair and no guesses in the program.
pub fn compare_answers(engine: Preference, program: &Program, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let guesses = program.rules(&checked)?;
    answers(
        &checked,
        Plan {
            engine,
            ..hasty_plan()
        },
        &guesses,
        &mut Silent,
        tally,
    )
    .map(drop)
}

/// Compares the predicates, and the verdicts on guesses, specifications and goals. There is no trial
/// if both sides refuse the program.
fn answers(
    checked: &Arc<Checked>,
    plan: Plan,
    guesses: &[Rule],
    journal: &mut dyn Journal,
    tally: &mut Tally,
) -> Result<Option<Trial>> {
    let model = &*checked.model;
    let horizon = model.horizon.unwrap_or_default();
    let runs = all_runs(model, Tests::ByDefinition, horizon)?;
    let is_refused = is_refused(&runs);
    let has_predicates = !plan.spares_predicates;
    let synthesis = match synthesise(checked, plan, journal) {
        Err(error) if is_refused && error.kind() == ErrorKind::Input => {
            tally.note("programs refused by both");
            return Ok(None);
        }
        outcome => outcome?,
    };
    agree("whether some run has a violation", false, is_refused)?;
    tally.note("programs compared");
    let mut trial = Trial { synthesis, runs };
    tally.note(format!(
        "settled by {}",
        trial.synthesis.engine.kind().name()
    ));
    if has_predicates {
        trial.predicates(tally)?;
        trial
            .synthesis
            .results()
            .into_iter()
            .for_each(|result| journal.record(Entry::Result(result)));
    }
    for guess in guesses {
        let judgement = trial.judge(guess)?;
        tally.note(format!("guesses {}", judgement.verdict));
        // A log keeps only the claims that were judged at some time.
        if !judgement.times.is_empty() {
            journal.record(Entry::Claim(judgement));
        }
    }
    trial.specifications(tally)?;
    for goal in &model.goals {
        trial.bounds(goal, tally)?;
    }
    Ok(Some(trial))
}

/// Either engine replays the logs of both.
fn replay(log: &Log, seed: u64) -> Result {
    let engine = Preference::Only(if seed.is_multiple_of(2) {
        EngineKind::Sat
    } else {
        EngineKind::States
    });
    agree("the log read back", &Log::from_ron(&log.to_ron())?, log)?;
    let checked = load::logged_protocol(&log.model)?;
    let replay = analysis::replay(
        &checked,
        log,
        seed.is_multiple_of(4),
        Plan {
            engine,
            ..Plan::default()
        },
    )?;
    agree("problems in the replay", replay.problems, Vec::new())
}

/// Whether a model with these runs is in error: it has none, or one has a violation.
pub fn is_refused(runs: &[Run]) -> bool {
    runs.is_empty() || runs.iter().any(|run| run.violation().is_some())
}

fn agree<T: PartialEq + Debug>(what: &str, engine: T, reference: T) -> Result {
    if engine == reference {
        return Ok(());
    }
    Err(Mismatch(format!(
        "{what}: the engine has {engine:?}, the reference {reference:?}"
    )))
}
