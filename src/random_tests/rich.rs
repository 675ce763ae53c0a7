//! The usual checks, on programs with sets, records, steps on receipt, delays, failures and views that are sent.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::behaviour::Behaviour;
use super::compare::{compare_on, is_refused};
use super::findings::{Mismatch, Result, Tally};
use super::manual::agrees;
use super::mistranslations::Mistranslation;
use super::planted::{Fault, assert_caught_in};
use super::programs::{Program, rich};
use super::{Check, check_all_of, formatting, hasty_plan, seeds};
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::jobs::load;
use crate::language::checker::Settings;
use crate::language::model::{Member, Role, Semantics, Symmetry, Time, Type, Value, VarId};
use crate::output::export;
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::{Silent, synthesise};

/// The engines take turns.
fn engine_agrees(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let engine = if (seed / 2).is_multiple_of(2) {
        EngineKind::Sat
    } else {
        EngineKind::States
    };
    compare_on(Preference::Only(engine), program, seed, tally)
}

/// Where a symmetry is found, the own variables of every member can go the same ways.
fn symmetry_is_real(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let model = &*checked.model;
    if Symmetry::of_model(model) == Symmetry::None {
        return Ok(());
    }
    let horizon = model.horizon.unwrap_or_default();
    let runs = all_runs(model, Tests::ByDefinition, horizon)?;
    if is_refused(&runs) {
        return Ok(());
    }
    tally.note("symmetric programs");
    let family = model
        .agent_ids()
        .find(|&agent| model[agent].me.is_some())
        .expect("there is a family");
    let is_own_scalar = |&var: &VarId| {
        model[var].role == Role::Plain
            && model[var].owner == Some(family)
            && model[var].dims.len() == 1
    };
    let scalars = model.var_ids().filter(is_own_scalar).collect_vec();
    let course = |member: Member, run: &Run| {
        let value = |(time, &var): (Time, &VarId)| {
            let value = run.state(time).get(model.own_cell(member, var));
            if matches!(model[var].ty, Type::Member(_)) {
                Value::from(value == member.index)
            } else {
                value
            }
        };
        horizon
            .history()
            .cartesian_product(&scalars)
            .map(value)
            .collect_vec()
    };
    let courses = |member| {
        runs.iter()
            .map(|run| course(member, run))
            .collect::<BTreeSet<_>>()
    };
    if model.members(family).map(courses).all_equal() {
        return Ok(());
    }
    Err(Mismatch(
        "the model is taken for symmetric, but its members fare differently".to_owned(),
    ))
}

fn export_has_the_same_runs(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let original = &checked.model;
    let before = Behaviour::of(original, original, &str::to_owned)?;
    if !before.is_sound() {
        return Ok(());
    }
    let text = match export::program(&synthesise(&checked, hasty_plan(), &mut Silent)?) {
        // A program cannot read that part of a view, so a predicate that does is refused.
        Err(error) if error.to_string().contains("no field `history`") => return Ok(()),
        outcome => outcome?,
    };
    let settings = Settings {
        semantics: program.semantics,
        ..Settings::default()
    };
    let exported = &load::protocol_from(Source::new("exported.kbp", text), settings)?.model;
    tally.note("programs exported");
    before
        .runs_only()
        .must_equal(&Behaviour::of(exported, original, &str::to_owned)?.runs_only())
}

/// Most tests in a rich program are the same on all runs, which asks little of an engine. So every fourth program is
/// drawn again until it has a test that goes both ways, unless it is symmetric, which is rarer still.
fn telling(seed: u64) -> Program {
    let is_worth_it = |program: &Program| {
        let Ok(checked) = program.checked() else {
            return false;
        };
        let model = &*checked.model;
        let runs = all_runs(
            model,
            Tests::ByDefinition,
            model.horizon.unwrap_or_default(),
        );
        let runs = runs.unwrap_or_default();
        let moments = runs.iter().flat_map(|run| &run.moments);
        let outcomes = moments.flat_map(|moment| &moment.tests).unique();
        let goes_both_ways = !outcomes.map(|(site, _)| site).all_unique();
        goes_both_ways || Symmetry::of_model(model) == Symmetry::All
    };
    let drafts = (0..).map(|draft: u64| rich(seed + (draft << 32)));
    let mut kept = drafts.filter(|draft| !seed.is_multiple_of(4) || is_worth_it(draft));
    kept.next().expect("the drafts never end")
}

#[test]
fn engines_and_reference_agree_on_rich_programs() {
    let tally = check_all_of(telling, seeds(100), engine_agrees);
    tally.assert_common("programs compared", "programs", 70);
    tally.assert_common("programs with such a test", "programs", 25);
    tally.assert_common("symmetry All", "programs", 10);
}

#[test]
fn a_symmetry_that_is_found_is_real() {
    check_all_of(rich, seeds(200), symmetry_is_real).assert_common(
        "symmetric programs",
        "programs",
        10,
    );
}

#[test]
fn rich_programs_are_formatted() {
    check_all_of(rich, seeds(50), formatting::check).assert_common(
        "programs formatted",
        "programs",
        100,
    );
}

#[test]
fn rich_programs_are_exported() {
    check_all_of(rich, seeds(30), export_has_the_same_runs).assert_common(
        "programs exported",
        "programs",
        60,
    );
}

/// Only the programs whose text has `clue` are tried.
fn assert_caught(fault: impl Fault, check: impl Check, clue: &str) {
    assert_caught_in(rich, fault, check, |program| program.text.contains(clue));
}

#[test]
fn faults_in_sets_and_records_are_caught() {
    assert_caught(Mistranslation::UnguardedElement, agrees, "- 1) in");
    assert_caught(Mistranslation::UnheldValue, agrees, ":= {b: ");
    assert_caught(Mistranslation::RereadRange, agrees, "set of");
    assert_caught(Mistranslation::WholeSetWritten, agrees, "set of");
}

#[test]
fn faults_in_the_network_are_caught() {
    assert_caught(Mistranslation::PartlyDroppedLink, agrees, "drop from");
    assert_caught(Mistranslation::HastyChannel, agrees, "delay 1..");
    assert_caught(Mistranslation::ReceiptAfterHalt, agrees, "halt");
    assert_caught(Mistranslation::ViewWithoutInputs, agrees, "send view");
}

#[test]
fn a_view_without_what_its_sender_chose_is_caught() {
    assert_caught(Planted::ViewWithoutChosen, agrees, "send view");
}

#[test]
fn a_conditional_sight_that_outlasts_hiding_is_caught() {
    assert_caught(Planted::UnhiddenSight, agrees, "hides");
}

/// Few random programs show these, so each is given one that does.
#[test]
fn symmetry_that_a_default_or_an_order_breaks_is_caught() {
    let empty_inbox = "program { wait; chief := m[i]; }";
    let last_sender = "on m from j { chief := j; } program { send m(i) to all; }";
    for (fault, items) in [
        (Planted::HarmlessDefault, empty_inbox),
        (Planted::AssumedOrderlessLoop, last_sender),
    ] {
        let text = format!(
            "horizon 2; agent p[i in 1..2] {{ var chief: p = i; receives m[p]: p; {items} }}"
        );
        let program = Program {
            text,
            base: None,
            semantics: Semantics::Clock,
            guesses: Vec::new(),
            facts: Default::default(),
        };
        let passes = || symmetry_is_real(&program, 0, &mut Tally::default()).is_ok();
        assert!(passes() && !fault.during(passes), "{fault:?}");
    }
}
