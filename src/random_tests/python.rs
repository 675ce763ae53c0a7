//! The export to Python, held against the reference. These tests need `python3`, so they are ignored by default.
//!
//! `KBP_EXPORTS` names a folder in which to keep the files, for ruff and mypy.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use super::findings::{Mismatch, Result, Tally};
use super::planted::assert_caught_in;
use super::programs::{self, Program};
use super::{Generator, check_all_of, hasty_plan, seeds};
use crate::base::planted::Planted;
use crate::language::model::Site;
use crate::output::export;
use crate::output::json::RunWriter;
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::{Silent, synthesise};

/// Python lists runs far more slowly than the reference does.
const MOST_RUNS: usize = 300;

/// The states of each run in some lines of JSON.
fn states(lines: &str) -> BTreeSet<String> {
    let of_one =
        |line| serde_json::from_str::<Value>(line).expect("a line of JSON")["states"].to_string();
    lines.lines().map(of_one).collect()
}

fn has_the_same_runs(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let model = &*checked.model;
    let horizon = model.horizon.unwrap_or_default();
    let is_fit = |runs: &Vec<Run>| {
        (1..=MOST_RUNS).contains(&runs.len()) && runs.iter().all(|run| run.violation().is_none())
    };
    if !all_runs(model, Tests::ByDefinition, horizon).is_ok_and(|runs| is_fit(&runs)) {
        return Ok(());
    }
    let synthesis = synthesise(&checked, hasty_plan(), &mut Silent)?;
    let printed = |site: &Site| synthesis.predicate(site);
    let runs = all_runs(model, Tests::Predicates(&printed), horizon)?;
    let writer = RunWriter::new(model);
    let lasting = runs.iter().filter(|run| !run.has_ended(model, horizon));
    let wanted = states(
        &lasting
            .map(|run| writer.line(run, horizon))
            .collect::<String>(),
    );

    let scratch = tempfile::tempdir().expect("a folder");
    let kept = std::env::var_os("KBP_EXPORTS").map(PathBuf::from);
    let file = kept
        .unwrap_or(scratch.path().to_owned())
        .join(format!("program_{seed}_{}.py", program.text.len()));
    let text = export::python(&synthesis)?;
    std::fs::write(&file, &text).expect("a file");
    let arguments = ["--all", "--horizon", &horizon.to_string()];
    let output = Command::new("python3")
        .arg("-S")
        .arg(&file)
        .args(arguments)
        .output()
        .expect("python3 on PATH");
    if !output.status.success() {
        return Err(Mismatch(format!(
            "Python fails\n{}",
            String::from_utf8_lossy(&output.stderr)
        )));
    }
    tally.note("programs run in Python");
    for (clue, note) in [
        ("self.sight", "observed expressions"),
        ("lambda then", "the past"),
        ("KnowingWorld)", "announced knowledge"),
    ] {
        if text
            .split("# ---- The protocol")
            .last()
            .is_some_and(|code| code.contains(clue))
        {
            tally.note(note);
        }
    }
    let found = states(&String::from_utf8_lossy(&output.stdout));
    match wanted.symmetric_difference(&found).next() {
        Some(run) => Err(Mismatch(format!(
            "Python has other runs\n{} against {}: {run}",
            found.len(),
            wanted.len()
        ))),
        None => Ok(()),
    }
}

fn assert_same_runs(generate: Generator, usual: u64) {
    check_all_of(generate, seeds(usual), has_the_same_runs).assert_common(
        "programs run in Python",
        "programs",
        50,
    );
}

#[test]
#[ignore = "needs Python"]
fn programs_have_the_same_runs_in_python() {
    assert_same_runs(programs::generate, 120);
}

#[test]
#[ignore = "needs Python"]
fn rich_programs_have_the_same_runs_in_python() {
    assert_same_runs(programs::rich, 60);
}

#[test]
#[ignore = "needs Python"]
fn faults_are_caught_in_python() {
    for (fault, clue) in [
        (Planted::PresentForOld, "old("),
        (Planted::EmptyMessage, "send "),
    ] {
        assert_caught_in(programs::generate, fault, has_the_same_runs, |program| {
            program.text.contains(clue)
        });
    }
}
