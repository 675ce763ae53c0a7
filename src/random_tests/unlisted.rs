//! Holds the proofs from the gates of one tick against the finite system, and the twins that diagrams give
//! against the reference.

use std::fmt::Debug;
use std::sync::Arc;

use super::compare::compare_answers;
use super::findings::{Mismatch, Result, Tally};
use super::planted::{assert_caught, assert_caught_among};
use super::programs::Program;
use super::{check_all, hasty_plan, seeds};
use crate::analysis::{SpecVerdict, check_safety};
use crate::base::budget::{Budget, Resource};
use crate::base::error::{self, ErrorKind, Source};
use crate::base::planted::Planted;
use crate::base::tuning::sat::all_in_binary;
use crate::base::tuning::transition::twins_by_diagrams;
use crate::engines::choice::Preference;
use crate::engines::finite::{Built, System};
use crate::engines::liveness;
use crate::engines::sat::{Method, Sought};
use crate::engines::seam::EngineKind;
use crate::engines::states::structure::Structure;
use crate::language::model::{Binding, Expr, Time};
use crate::synthesis::{self, Silent, Standard, Unlisted};

/// A question that takes either side more work than this is passed over.
const WORK: u64 = 60_000_000;

/// Safety specifications about two facts.
const SHAPES: [&str; 7] = [
    "G(P)",
    "G(P or Q)",
    "G(P => X^2(Q))",
    "G(P => G(Q))",
    "P => X(not F(Q))",
    "not (P until Q)",
    "G(Q => X(P) and not X^3(P and Q))",
];

fn budget() -> Arc<Budget> {
    Budget::limited(Arc::default(), Resource::Work, WORK)
}

fn within_limits<T>(result: error::Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        result => Ok(Some(result?)),
    }
}

/// Each method that has an answer must have that of the finite system.
fn agree<T: PartialEq + Debug>(
    what: &str,
    standard: &Standard,
    listed: error::Result<T>,
    unlisted: impl Fn(&Unlisted) -> error::Result<T>,
    tally: &mut Tally,
) -> Result {
    let Some(listed) = within_limits(listed)? else {
        return Ok(());
    };
    tally.note(what);
    for method in Method::ALL {
        let program = Unlisted {
            standard,
            methods: std::slice::from_ref(method),
            budget: &budget(),
        };
        let Some(found) = within_limits(unlisted(&program))? else {
            continue;
        };
        if found != listed {
            return Err(Mismatch(format!(
                "{what}\nThe finite system has {listed:?}, and {method:?} {found:?}"
            )));
        }
        tally.note(format!("{what} by {method:?}"));
    }
    Ok(())
}

/// The finite system, unless it is too large or a run goes wrong.
fn faultless(standard: &Standard, formulas: &[Expr], tally: &mut Tally) -> Result<Option<System>> {
    let kept = standard.kept(formulas);
    // A program that goes wrong as it is set up is refused before any proof for all time.
    let start = Structure::start(standard.shared_model().clone(), &kept, budget());
    if !matches!(start, Ok(Ok(_))) {
        return Ok(None);
    }
    let (system, violation) = match within_limits(standard.system(&kept, &budget()))? {
        None => return Ok(None),
        Some(Built::GoesWrong(tick)) => (None, Some(tick)),
        Some(Built::System(system)) => (Some(system), None),
    };
    let unlisted = |program: &Unlisted| program.first_time(Sought::Violation);
    agree("violations", standard, Ok(violation), unlisted, tally)?;
    Ok(system)
}

/// With the guesses in the program, facts first hold at the same times, and safety has the same verdicts.
fn facts_agree(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let standard = Standard::new(&checked.model, &[], &program.rules(&checked)?);
    let mut facts = Vec::new();
    for fact in &program.facts {
        let fact = checked.goal(&Source::new("a fact", fact), Time(0))?.formula;
        facts.extend([fact.clone().negated(), fact]);
    }
    let Some(system) = faultless(&standard, &facts, tally)? else {
        return Ok(());
    };
    for fact in &facts {
        let mut split = system.spending(&budget());
        let holds = split.truth(fact, &Binding::default());
        let listed = holds.and_then(|holds| split.first_time(&holds, Time(0)));
        let unlisted = |program: &Unlisted| program.first_time(Sought::Holds(fact, None));
        agree("first times", &standard, listed, unlisted, tally)?;
    }
    let filled = |letter| match letter {
        'P' => format!("({})", program.facts[0]),
        'Q' => format!("({})", program.facts[1]),
        other => other.to_string(),
    };
    let text: String = SHAPES[seed as usize % SHAPES.len()]
        .chars()
        .map(filled)
        .collect();
    let spec = checked.formula(&Source::new("a specification", text))?;
    let failure = liveness::falsify(&system.spending(&budget()), &spec.formula, Time(0));
    let holds = failure.map(|failure| failure.is_none());
    let unlisted =
        |program: &Unlisted| Ok(check_safety(program, &spec)?.verdict == SpecVerdict::Holds);
    agree("specifications", &standard, holds, unlisted, tally)
}

/// The predicates of a short horizon first fail at the same time, and claims about them fare alike.
fn flaws_agree(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked_to(Some(seed as u32 % 3))?;
    let Ok(synthesis) = synthesis::synthesise(&checked, hasty_plan(), &mut Silent) else {
        return Ok(());
    };
    let (standard, horizon) = (synthesis.standard(), synthesis.horizon);
    let Some(system) = faultless(&standard, &[], tally)? else {
        return Ok(());
    };
    let told = |flaw: Option<synthesis::Flaw>| flaw.map(|flaw| (flaw.site.time, flaw.kind));
    let flaw = standard
        .first_flaw(&system.spending(&budget()), horizon)
        .map(told);
    let is_right = matches!(flaw, Ok(None));
    agree(
        "flaws",
        &standard,
        flaw,
        |program| program.first_flaw(horizon).map(told),
        tally,
    )?;
    if !is_right {
        return Ok(());
    }
    let later = standard.later(&system.spending(&budget()), horizon);
    agree(
        "later tests",
        &standard,
        later,
        |program| program.later(horizon),
        tally,
    )?;
    for claim in program.rules(&checked)? {
        let outlook = standard.outlook(&system.spending(&budget()), &claim);
        agree(
            "claims",
            &standard,
            outlook,
            |program| program.outlook(&claim),
            tally,
        )?;
    }
    Ok(())
}

/// Where a fact is said to be within a tick of every state, to make it a fairness condition cuts off nothing.
fn fairness_agrees(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let fair = Program {
        text: format!("{}\nfair {};\n", program.text, program.facts[0]),
        ..program.clone()
    };
    let Ok(checked) = fair.checked() else {
        return Ok(());
    };
    let standard = Standard::new(&checked.model, &[], &fair.rules(&checked)?);
    let Some(system) = faultless(&standard, &[], tally)? else {
        return Ok(());
    };
    if within_limits(Unlisted::new(&standard, &budget()).can_always_be_fair())? != Some(true) {
        return Ok(());
    }
    tally.note("always fair");
    match within_limits(liveness::cut_off(&system))?.flatten() {
        Some(_) => Err(Mismatch("fairness cuts off a run".to_owned())),
        None => Ok(()),
    }
}

fn twins_agree(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    twins_by_diagrams(|| compare_answers(Preference::Only(EngineKind::Sat), program, tally))
}

#[test]
fn one_tick_tells_when_a_fact_first_holds() {
    let tally = check_all(seeds(80), |program: &Program, seed, tally: &mut Tally| {
        if seed % 4 == 3 {
            all_in_binary(|| facts_agree(program, seed, tally))
        } else {
            facts_agree(program, seed, tally)
        }
    });
    for method in Method::ALL {
        tally.assert_common(&format!("first times by {method:?}"), "first times", 40);
        tally.assert_common(
            &format!("specifications by {method:?}"),
            "specifications",
            20,
        );
    }
}

#[test]
fn one_tick_tells_when_a_predicate_first_fails() {
    let tally = check_all(seeds(60), flaws_agree);
    tally.assert_common("flaws by Diagrams", "programs", 20);
    tally.assert_common("claims by Ic3", "programs", 10);
}

#[test]
fn one_tick_shows_that_fairness_cuts_off_nothing() {
    check_all(seeds(60), fairness_agrees).assert_common("always fair", "programs", 5);
}

#[test]
fn twins_from_diagrams_agree_with_the_reference() {
    check_all(seeds(100), twins_agree).assert_common("programs compared", "programs", 70);
}

#[test]
fn faults_in_the_proofs_from_one_tick_are_caught() {
    assert_caught(Planted::PrimedDelay, facts_agree);
    assert_caught(Planted::HastyFrame, facts_agree);
    assert_caught(Planted::UntestedOrdering, facts_agree);
    assert_caught(Planted::ShallowImage, facts_agree);
    assert_caught(Planted::IgnorantBelief, flaws_agree);
    assert_caught(Planted::AssumedFairness, fairness_agrees);
}

#[test]
fn a_view_with_no_twin_that_is_blocked_is_caught() {
    assert_caught_among(Planted::IgnorantBelief, twins_agree, |program| {
        program.to_string().contains("Under perfect recall")
    });
}
