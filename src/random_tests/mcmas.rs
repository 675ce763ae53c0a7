//! Verdicts without a clock, against those of MCMAS on the exports. `KBP_MCMAS` names its binary.

use std::process::Command;
use std::sync::Arc;

use itertools::Itertools;

use super::clockless::either;
use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{check_all_of, seeds};
use crate::analysis::SpecVerdict;
use crate::base::budget::{Budget, Resource};
use crate::base::error::{ErrorKind, Source};
use crate::jobs::job::Job;
use crate::jobs::{check, load, verify};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Expr, Semantics};
use crate::output::export;
use crate::records::{Guess, Verdict};
use crate::synthesis::{Rule, Search};

/// A program that takes more work than this is passed over.
const WORK: u64 = 2_000_000_000;

/// The verdict of MCMAS on each formula.
fn verdicts(text: &str) -> Vec<bool> {
    let binary = std::env::var("KBP_MCMAS").expect("`KBP_MCMAS` names the binary");
    let file = tempfile::Builder::new().suffix(".ispl").tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    let output = Command::new(binary).arg(file.path()).output().unwrap();
    let output = String::from_utf8_lossy(&output.stdout);
    let lines = output.lines().filter(|line| line.ends_with("in the model"));
    let verdicts = lines.map(|line| line.ends_with("is TRUE in the model"));
    let verdicts = verdicts.collect_vec();
    assert_eq!(verdicts.len(), numbered(text).len(), "{output}");
    verdicts
}

/// The comment above each formula.
fn numbered(text: &str) -> Vec<&str> {
    let comments = text.lines().filter_map(|line| line.strip_prefix("  -- "));
    let parts = comments.filter_map(|comment| comment.split_once(". "));
    let formulas = parts.filter(|(number, _)| number.parse::<usize>().is_ok());
    formulas.map(|(_, comment)| comment).collect()
}

/// The result, unless a limit was met or the input was refused.
fn unless_refused<T>(result: crate::Result<T>, tally: &mut Tally) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() != ErrorKind::Internal => {
            tally.note(format!("refused: {:.50}", error.message()));
            Ok(None)
        }
        result => Ok(Some(result?)),
    }
}

fn agrees(checked: &Arc<Checked>, guesses: &[Rule], tally: &mut Tally) -> Result {
    let mut job = Job::default();
    job.method.search = Search::least();
    job.effort = Budget::limited(Arc::default(), Resource::Work, WORK).effort();
    let Some(mut synthesis) = unless_refused(job.implement_in_words(checked), tally)? else {
        return Ok(());
    };
    for claims in [&[][..]].into_iter().chain(guesses.chunks(1)) {
        let Some(text) = unless_refused(export::ispl(&mut synthesis, claims), tally)? else {
            break;
        };
        let mut is_exact = true;
        for claim in claims {
            is_exact &= verify::judge(&job, &mut synthesis, claim)?.verdict == Verdict::Equivalent;
        }
        if !text.contains("\n  AG(") {
            continue;
        } else if verdicts(&text).contains(&false) == is_exact {
            return Err(Mismatch(format!(
                "MCMAS denies that exactness is {is_exact}\n{text}"
            )));
        }
        let kind = if text.contains("stage") {
            "program"
        } else {
            "graph"
        };
        tally.note(format!("exactness is {is_exact} on the {kind}"));
        tally.add(
            "with a guessed gate",
            usize::from(text.contains("Agent Gate")),
        );
    }
    let finite = synthesis.lasting.finite().expect("it is proved");
    let text = finite.ask(&Expr::TRUE, false, |system| {
        export::endless_ispl(system, "")
    });
    let Some(Ok(text)) = unless_refused(text, tally)? else {
        return Ok(());
    };
    for (comment, is_true) in numbered(&text).into_iter().zip(verdicts(&text)) {
        let mut specs = checked.model.specs.iter();
        let spec = specs.find(|spec| comment.starts_with(&format!("{}:", spec.name)));
        let result = check::decide_one(&job, &mut synthesis, spec.expect("it is declared"))?;
        if result.verdict.is_final() && is_true != (result.verdict == SpecVerdict::Holds) {
            return Err(Mismatch(format!(
                "MCMAS differs on a specification\n{comment}\n{text}"
            )));
        }
        let kind = if comment.contains("EF(") {
            "with"
        } else {
            "without"
        };
        tally.note(format!("a specification {kind} EF is {is_true}"));
    }
    Ok(())
}

fn program_agrees(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    agrees(&checked, &program.rules(&checked)?, tally)
}

#[test]
#[ignore = "it needs MCMAS"]
fn mcmas_agrees_on_random_programs() {
    let tally = check_all_of(either, seeds(200), program_agrees);
    tally.assert_common("exactness is true on the program", "programs", 30);
    tally.assert_common("exactness is false on the program", "programs", 10);
}

#[test]
#[ignore = "it needs MCMAS"]
fn mcmas_agrees_on_the_built_ins() {
    let mut tally = Tally::default();
    for (name, agents, test, wrong) in [
        ("peterson", None, "enter", "victim != i"),
        ("termination-detection", Some(3), "done", "has_token"),
        ("chang-roberts", Some(2), "wins", "came_back"),
        ("robot", None, "inside", "sensor >= 2"),
    ] {
        let settings = Settings {
            agents,
            semantics: Semantics::Observational,
            ..Settings::default()
        };
        let checked = load::protocol(name, settings).unwrap();
        let guess = Rule::of(&checked, &Guess::for_test(test, wrong), "a guess").unwrap();
        agrees(&checked, &[guess], &mut tally)
            .unwrap_or_else(|found| panic!("{name}: {}", found.0));
    }
    print!("{tally}");
    assert_eq!(tally.count("exactness is true on the program"), 4);
    assert_eq!(tally.count("exactness is false on the program"), 4);
}

#[test]
#[ignore = "it needs MCMAS"]
fn mcmas_agrees_where_gates_are_guessed() {
    let text = "semantics observational; var coin[1..12]: bool = any; var lamp: bool = false;
        def is_odd = odd(j in 1..12: coin[j]);
        agent a { observes lamp; program { while true { if [sure: K[a](is_odd)] { } wait; } } }
        environment { lamp := is_odd; }";
    let checked = load::protocol_from(Source::new("gates.kbp", text), Settings::default()).unwrap();
    let guess = Rule::of(&checked, &Guess::for_test("sure", "true"), "a guess").unwrap();
    let mut tally = Tally::default();
    agrees(&checked, &[guess], &mut tally).unwrap_or_else(|found| panic!("{}", found.0));
    assert_eq!(tally.count("with a guessed gate"), 2);
}
