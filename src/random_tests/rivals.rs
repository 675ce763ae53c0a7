//! Holds `compare` against a list of all pairs of runs.
//!
//! Here two runs correspond by what happens on them, and not by their choices: the inputs and the faulty
//! members are the same, and no link loses a message on one run and delivers one on the other.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::seeds;
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::jobs::compare::compare;
use crate::jobs::job::Job;
use crate::jobs::load::protocol_from;
use crate::jobs::logs::replay;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Binding, Goal, Model, Semantics, Time};
use crate::records::{self, Dominance, End, Entry, Indexed, Log};
use crate::reference::{Run, Tests, Universe, all_runs};

/// The size, and the failures in ways that mean the same.
const FAILURES: [(u32, &[&str]); 4] = [
    (3, &["use crashes(p, 1);"]),
    (2, &["use general_omissions(p, 1);"]),
    (3, &["use omissions(p, 1);"]),
    (
        2,
        &[
            "environment { drop from any to all; }",
            "environment { for j in p { for k in p { maybe { drop from j to k; } } } }",
            "environment { for k in p { for j in p { maybe { drop from j to k; } } } }",
        ],
    ),
];
/// What a member receives, and what it sends.
const EXCHANGES: [(&str, &str); 5] = [
    (
        "receives m[p]: bool; on m(v) { seen := seen or v; }",
        "send m(seen) to others;",
    ),
    (
        "receives yes[p]; on yes { seen := true; }",
        "if seen { send yes to others; }",
    ),
    (
        "receives yes[p]; receives no[p]; on yes { seen := true; }",
        "if seen { send yes to others; } else { send no to others; }",
    ),
    (
        "receives m[p]: bool; hides m; on m(v) { seen := seen or v; }",
        "if not done { send m(seen) to right(i); }",
    ),
    (
        "receives m[p]: bool; on m(v) { seen := seen or v; }",
        "if time == 0 and i == 1 { send m(input) to others; }",
    ),
];
const RULES: [&str; 6] = [
    "seen",
    "seen or time > 0",
    "[ready: Kw[i](exists(j in p: p[j].input))]",
    "[ready: K[i](exists(j != i: p[j].seen))]",
    "[ready: Kw[i](p[left(i)].input)]",
    "input",
];
const GOALS: [&str; 4] = [
    "goal g for j in p: p[j].done;",
    "goal g: forall(j in p: p[j].done);",
    "goal g for j in p: p[j].done and not prev(p[j].done) or (time == 0 and p[j].input);",
    "goal g for j in p: Kw[j](p[left(j)].input);",
];

fn generate(seed: u64) -> [Arc<Checked>; 2] {
    let mut random = fastrand::Rng::with_seed(seed);
    let (size, failures) = FAILURES[random.usize(..FAILURES.len())];
    let goal = GOALS[random.usize(..GOALS.len())];
    let semantics = [Semantics::PerfectRecall, Semantics::Clock][random.usize(..2)];
    let horizon = 5 - size;
    ["first.kbp", "second.kbp"].map(|name| {
        let failures = failures[random.usize(..failures.len())];
        let (receives, sends) = EXCHANGES[random.usize(..EXCHANGES.len())];
        let rule = RULES[random.usize(..RULES.len())];
        let text = format!(
            "horizon {horizon};
            {failures}
            agent p[i in 1..{size}] {{
                var input: bool = any;
                var seen: bool = input;
                var done: bool = false;
                {receives}
                program {{ while true {{ done := {rule}; {sends} wait; }} }}
            }}
            {goal}"
        );
        let settings = Settings {
            semantics,
            ..Settings::default()
        };
        protocol_from(Source::new(name, text), settings).unwrap()
    })
}

/// What the adversary does on a run, and when the run meets each instance of the goal.
struct Outcome {
    /// The inputs, the faulty members, and those that have crashed at each time.
    fixed: Vec<i32>,
    /// For each tick, sender and receiver with a message: whether it is lost.
    links: BTreeMap<(u32, String, i32), bool>,
    times: Vec<u32>,
}

fn outcomes(model: &Model) -> Result<Vec<Outcome>> {
    let horizon = model.horizon.unwrap_or_default();
    let runs = all_runs(model, Tests::ByDefinition, horizon)?;
    let universe = Universe::new(model, &runs, horizon);
    let outcome = |(number, run): (usize, &Run)| {
        let named = |name: &str| model.var_ids().find(|&var| model[var].name == name);
        let shared = ["input", "faulty", "crashed"].into_iter().filter_map(named);
        let cells = shared.cartesian_product(horizon.history().collect_vec());
        let mut links = BTreeMap::new();
        for tick in records::describe_run(model, run, horizon, None).ticks {
            for message in tick.sent {
                for receiver in Indexed::parse(&message.to).members(9).unwrap() {
                    links.insert((tick.time, message.from.clone(), receiver), message.lost);
                }
            }
        }
        let first_time = |goal: &Goal| {
            let is_met =
                |&time: &Time| universe.holds(number, &goal.formula, &Binding::default(), time);
            horizon
                .history()
                .find(is_met)
                .map_or(u32::MAX, |time| time.0)
        };
        Outcome {
            fixed: cells
                .flat_map(|(var, time)| run.state(time).values(var).to_vec())
                .collect(),
            links,
            times: model.goals.iter().map(first_time).collect(),
        }
    };
    Ok(runs.iter().enumerate().map(outcome).collect())
}

fn by_enumeration(models: &[Arc<Checked>; 2]) -> Result<Dominance> {
    let others = outcomes(&models[1].model)?
        .into_iter()
        .into_group_map_by(|other| other.fixed.clone());
    let mut is_sooner = [false; 2];
    for own in outcomes(&models[0].model)? {
        let agrees = |other: &&Outcome| {
            own.links
                .iter()
                .all(|(link, lost)| other.links.get(link).is_none_or(|theirs| theirs == lost))
        };
        for other in others[&own.fixed].iter().filter(agrees) {
            for (own, theirs) in own.times.iter().zip(&other.times) {
                is_sooner[0] |= own < theirs;
                is_sooner[1] |= theirs < own;
            }
        }
    }
    Ok(match is_sooner {
        [true, true] => Dominance::Incomparable,
        [true, false] => Dominance::Dominates,
        [false, true] => Dominance::Dominated,
        [false, false] => Dominance::Equal,
    })
}

fn check(seed: u64, tally: &mut Tally) -> Result {
    let models = generate(seed);
    let job = Job::default();
    let compared = compare(&job, models.each_ref(), "g", &|_| {})?;
    let (verdict, expected) = (compared.verdict(), by_enumeration(&models)?);
    let texts = models
        .iter()
        .map(|checked| &checked.model.sources[0].text)
        .join("\n\n");
    if verdict != expected {
        return Err(Mismatch(format!(
            "{verdict}, but the runs say {expected}\n{texts}"
        )));
    }
    let mut history = vec![Entry::Compare(compared.request)];
    history.extend(compared.witnesses.into_iter().map(Entry::Sooner));
    history.extend([
        Entry::Compared(verdict),
        Entry::End(End::exact(compared.about.horizon)),
    ]);
    if let Some(problem) = replay(&job, &Log::new(compared.about.model, history), false)?
        .problems
        .first()
    {
        return Err(Mismatch(format!("{problem}\n{texts}")));
    }
    tally.note("pairs");
    tally.note(verdict);
    Ok(())
}

#[test]
fn a_comparison_agrees_with_all_pairs_of_runs() {
    let mut tally = Tally::default();
    for seed in seeds(80) {
        check(seed, &mut tally).unwrap_or_else(|Mismatch(what)| panic!("seed {seed}: {what}"));
    }
    print!("{tally}");
    for verdict in ["dominates", "dominated", "equal", "incomparable"] {
        tally.assert_common(verdict, "pairs", 4);
    }
}

#[test]
fn faults_in_a_comparison_are_caught() {
    for fault in [Planted::LinkByLoops, Planted::FleetingGoal] {
        let fails = |seed: &u64| check(*seed, &mut Tally::default()).is_err();
        let seed = fault.during(|| (0..400).find(fails));
        let seed = seed.unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
        assert!(!fails(&seed), "seed {seed} fails without {fault:?} too");
    }
}
