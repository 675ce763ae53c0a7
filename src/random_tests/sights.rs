//! Predicates that read what is observed only sometimes: they are accepted just if it is observed when they do.

use super::compare::compare_on;
use super::findings::{Mismatch, Result, Tally};
use super::planted::assert_caught_in;
use super::programs::Program;
use super::{check_all_of, hasty_plan, seeds};
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::model::Semantics;
use crate::reference::{Tests, all_runs};
use crate::synthesis::{Plan, Rule, Silent, synthesise};

/// Conditions on a member's own variables. `#` is a member.
const CONDITIONS: [&str; 7] = [
    "open[#]",
    "mode > 0",
    "mode == 2",
    "time > 0",
    "open[#] and mode != 1",
    "open[#] or mode == 0",
    "exists(l in p: l != # and open[l])",
];

/// A guess, and where it reads only what is observed. `SEEN(j)` is the condition under which `x[j]` is.
const GUESSES: [(&str, &str); 5] = [
    ("x[k] > 0", "SEEN(k)"),
    ("mode == 2 and x[i] == 1", "mode == 2 => SEEN(i)"),
    ("open[k] or x[k] < 1", "open[k] or SEEN(k)"),
    (
        "exists(m in p where open[m]: x[m] > 0)",
        "forall(m in p: open[m] => SEEN(m))",
    ),
    (
        "(if mode > 0 then x[k] else x[i]) == 1",
        "if mode > 0 then SEEN(k) else SEEN(i)",
    ),
];

/// Its facts are a guess for the test, and where that reads only what is observed.
fn generate(seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    let seen = CONDITIONS[random.usize(..CONDITIONS.len())];
    let other = CONDITIONS[random.usize(..CONDITIONS.len())];
    let guard = if random.bool() { seen } else { other }.replace('#', "k");
    let opening = [
        "",
        "wait;",
        "mode := 2; wait;",
        "mode := 0;",
        "open[i] := true; wait;",
    ];
    let opening = opening[random.usize(..opening.len())];
    let text = format!(
        "horizon 1;
        var x[p]: 0..1 = any;
        agent p[i in 1..2] {{
            var mode: 0..2 = if i == 1 then any(0..2) else 2;
            var open[p]: bool = any;
            observes x[j] for j in p if {};
            program {{ {opening} for k in p {{ if {guard} {{ if [t: K[i](x[k] > 0)] {{ }} }} }} }}
        }}",
        seen.replace('#', "j")
    );
    let (guess, in_sight) = GUESSES[random.usize(..GUESSES.len())];
    let in_sight = ["i", "k", "m"]
        .iter()
        .fold(in_sight.to_owned(), |text, member| {
            let condition = format!("({})", seen.replace('#', member));
            text.replace(&format!("SEEN({member})"), &condition)
        });
    Program {
        text,
        base: None,
        semantics: [Semantics::PerfectRecall, Semantics::Clock][random.usize(..2)],
        guesses: Vec::new(),
        facts: [guess.to_owned(), in_sight],
    }
}

fn engine(seed: u64) -> Preference {
    Preference::Only([EngineKind::Sat, EngineKind::States][seed as usize % 2])
}

fn is_accepted_just_if_in_sight(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let model = &*checked.model;
    let test = model.test_ids().next().expect("there is a test");
    let [as_written, in_sight] = program.facts.each_ref().map(|text| {
        let read = checked.printed_predicate(test, &Source::new("", text));
        read.expect("it is well typed")
    });
    let rule = Rule::read(&checked, test, &program.facts[0]).expect("it may be in sight");
    let mut is_in_sight = true;
    for run in all_runs(
        model,
        Tests::ByDefinition,
        model.horizon.unwrap_or_default(),
    )? {
        for (site, _) in run.moments.iter().flat_map(|moment| &moment.tests) {
            let holds = |formula| run.satisfies_at(model, formula, site);
            is_in_sight &= holds(&in_sight);
            if holds(&in_sight) && holds(&as_written) != holds(&rule.predicate) {
                return Err(Mismatch("the guess has changed its meaning".to_owned()));
            }
        }
    }
    let plan = Plan {
        engine: engine(seed),
        ..hasty_plan()
    };
    let mut synthesis = synthesise(&checked, plan, &mut Silent)?;
    if synthesis.require_in_sight(&rule).is_ok() != is_in_sight {
        return Err(Mismatch(format!(
            "{:?} is in sight: {is_in_sight}",
            program.facts
        )));
    }
    tally.note(format!("in sight: {is_in_sight}"));
    let presumes = |rule: &Rule| rule.presumption(&checked).is_some();
    tally.add(
        "answers that presume",
        usize::from(synthesis.rules.iter().any(presumes)),
    );
    Ok(())
}

#[test]
fn a_guess_is_accepted_just_if_it_reads_what_is_observed() {
    let tally = check_all_of(generate, seeds(80), is_accepted_just_if_in_sight);
    for kind in ["in sight: true", "in sight: false", "answers that presume"] {
        tally.assert_common(kind, "programs", 15);
    }
}

#[test]
fn answers_without_their_guards_are_exact_and_replay() {
    check_all_of(
        generate,
        seeds(20),
        |program: &Program, seed, tally: &mut Tally| compare_on(engine(seed), program, seed, tally),
    );
}

#[test]
fn a_presumption_that_is_taken_on_trust_is_caught() {
    assert_caught_in(
        generate,
        Planted::TrustedPresumption,
        is_accepted_just_if_in_sight,
        |_| true,
    );
}
