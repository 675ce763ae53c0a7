//! Finds automata for all the tests of a program, with no bounded engine, and has SAT judge their text.

use super::findings::{Mismatch, Result, Tally};
use super::planted::assert_caught_among;
use super::programs::Program;
use super::{check_all, seeds};
use crate::analysis::judge;
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::model::{Semantics, Time};
use crate::synthesis::{Automata, Plan, Search, Silent, synthesise};

/// A program whose automata take more work than this is passed over.
const WORK: u64 = 20_000_000;

fn automata_are_exact(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    if checked.model.semantics == Semantics::Clock {
        return Ok(());
    }
    let plan = Plan {
        search: Search::least(),
        engine: Preference::Only(EngineKind::Sat),
        ..Plan::default()
    };
    let Ok(rules) = Automata {
        checked: &checked,
        plan: &plan,
    }
    .replacing(&[], Time(0), WORK)?
    else {
        return Ok(());
    };
    tally.note("programs with automata");
    if !rules.iter().any(|rule| rule.predicate.has_track()) {
        return Ok(());
    }
    tally.note("programs whose automata have moves");
    let mut synthesis = synthesise(&checked, plan, &mut Silent)?;
    for rule in &rules {
        // `verify` reads a guess in this way.
        checked.predicate(
            rule.test,
            rule.member,
            &Source::new("the automaton", &rule.text),
        )?;
        if !judge(&mut synthesis, rule)?.refutations.is_empty() {
            return Err(Mismatch(format!("an automaton is refuted\n{}", rule.text)));
        }
    }
    Ok(())
}

#[test]
fn automata_equal_their_tests() {
    let tally = check_all(seeds(100), automata_are_exact);
    if tally.count("programs") >= 100 {
        tally.assert_common("programs with automata", "programs", 30);
        tally.assert_common("programs whose automata have moves", "programs", 10);
    }
}

#[test]
fn an_automaton_that_starts_late_is_caught() {
    assert_caught_among(Planted::LateTrack, automata_are_exact, Program::is_accepted);
}
