//! Holds general rules against the reference, at every setting where they are said to be exact or not to be.

use super::findings::{Mismatch, Result, Tally};
use super::seeds;
use crate::base::error::Source;
use crate::base::planted::Planted;
use crate::jobs::general::{Space, generalise};
use crate::jobs::grid::{Axis, SweptRange};
use crate::jobs::job::{Job, Method};
use crate::jobs::load::Parsed;
use crate::jobs::logs::replay;
use crate::jobs::synthesise::SynthesisRequest;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Semantics, TestId, Time};
use crate::reference::{Tests, all_runs};
use crate::synthesis::{Rule, Search};

/// Bounds in the parameters. Some change their form at a few settings, and one has no short form.
const BOUNDS: [&str; 7] = [
    "t + 1",
    "min(t + 1, n - 1)",
    "n - t",
    "if t == 3 then 1 else t",
    "n / 2",
    "if n - t == 2 then 0 else 2",
    "(n * t + n) % 3",
];
/// What is compared with a bound: something seen, something half seen, and the time.
const QUANTITIES: [&str; 4] = [
    "level",
    "count(j in p: flag[j])",
    "time + level",
    "level + (if flag[i] then 1 else 0)",
];
const HORIZONS: [&str; 3] = ["1", "t", "min(n, 2)"];

/// A model with two parameters, whose test has a threshold in them.
fn generate(seed: u64) -> (String, Semantics) {
    let mut rest = seed as usize;
    let bound = BOUNDS[rest % BOUNDS.len()];
    let quantity = QUANTITIES[rest % QUANTITIES.len()];
    let horizon = HORIZONS[rest % HORIZONS.len()];
    rest /= 2;
    let semantics = [Semantics::PerfectRecall, Semantics::Clock][rest % 2];
    let text = format!(
        "agents n = 3 where n >= 2;
        param t = 1 where t >= 0 and t < n;
        horizon {horizon};
        var flag[p]: bool = any;
        var level: 0..3 = any;
        agent p[i in 1..n] {{
            observes flag[others], level;
            program {{ while not [enough: K[i]({quantity} >= ({bound}))] {{ wait; }} }}
        }}"
    );
    (text, semantics)
}

/// Whether a rule has its test's value on every run, by the definition of knowledge.
fn is_exact(checked: &Checked, text: &str, horizon: Time) -> Result<bool> {
    let model = &checked.model;
    let Some(rule) = Rule::read(checked, TestId(0), text) else {
        return Ok(false);
    };
    let runs = all_runs(model, Tests::ByDefinition, horizon)?;
    Ok(runs.iter().all(|run| {
        let mut made = run.moments.iter().flat_map(|moment| &moment.tests);
        made.all(|(site, value)| run.satisfies_at(model, &rule.predicate, site) == *value)
    }))
}

fn check(seed: u64, tally: &mut Tally) -> Result {
    let (text, semantics) = generate(seed);
    let parsed = Parsed::new(Source::new("random.kbp", &text))?;
    let fixed = Settings {
        semantics,
        ..Settings::default()
    };
    let sizes = SweptRange {
        axis: Axis::Agents,
        values: 2..=5,
    };
    let space = Space::new(&parsed, &fixed, &[sizes])?.expect("two numbers vary");
    let job = Job {
        method: Method {
            search: Search::least(),
            ..Method::default()
        },
        ..Job::default()
    };
    let request = SynthesisRequest {
        keeps_log: true,
        ..SynthesisRequest::default()
    };
    let found = generalise(&job, &space, &request)?;
    let rule = &found.rules.rules[0];
    let predicate = &rule.result.predicate;
    for (position, checked) in found.grid.instances.iter().enumerate() {
        let horizon = Time(found.rules.settings[position].horizon);
        if is_exact(checked, predicate, horizon)? == rule.except.contains(&position) {
            let values = &found.rules.settings[position].values;
            return Err(Mismatch(format!(
                "seed {seed}: `{predicate}` is misjudged at {values:?}\n{text}"
            )));
        }
    }
    tally.note("programs");
    tally.add("with a rule", usize::from(rule.except.is_empty()));
    tally.add("with a refuted candidate", usize::from(found.steps > 0));
    if Planted::UnjudgedSuccessor.is_planted() {
        return Ok(());
    }
    let problems = replay(&job, &found.log, false)?.problems;
    match problems.first() {
        Some(problem) => Err(Mismatch(format!("seed {seed}: {problem}\n{text}"))),
        None => Ok(()),
    }
}

#[test]
fn a_general_rule_is_exact_just_where_it_is_said_to_be() {
    let mut tally = Tally::default();
    for seed in seeds(14) {
        check(seed, &mut tally).unwrap_or_else(|Mismatch(what)| panic!("{what}"));
    }
    print!("{tally}");
    tally.assert_common("with a rule", "programs", 30);
    tally.assert_common("with a refuted candidate", "programs", 50);
}

#[test]
fn a_successor_that_is_not_judged_at_earlier_settings_is_caught() {
    let fails = |seed: &u64| check(*seed, &mut Tally::default()).is_err();
    let seed = Planted::UnjudgedSuccessor.during(|| (0..84).find(fails));
    assert!(!fails(&seed.expect("the fault went unnoticed")));
}
