//! Holds `needs` against a look at every subset of the variables, on the runs that the reference lists.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::compare::is_refused;
use super::findings::{Mismatch, Result, Tally};
use super::planted::assert_caught_in;
use super::programs::{self, Program};
use super::{check_all_of, hasty_plan, seeds};
use crate::analysis::find_needs;
use crate::base::limits;
use crate::base::planted::Planted;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::jobs::job::Job;
use crate::jobs::logs;
use crate::language::model::{Model, Semantics, Site, TestId, Value};
use crate::records::{Asked, End, Entry, Finding, Log, ModelRecord, Question, Ruling};
use crate::reference::{Run, Tests, all_runs};
use crate::synthesis::{Plan, Silent, synthesise};

/// With more names than this there are too many subsets to look at.
const MOST_NAMES: usize = 9;

/// For each name, all that the tester recalls of it.
type NamedView = BTreeMap<String, Vec<Value>>;

fn named_view(model: &Model, run: &Run, site: &Site) -> NamedView {
    let mut view = NamedView::new();
    for cell in model.observed_cells(model.tester(site)) {
        let values = model
            .recalled_times(site.time)
            .map(|time| run.state(time).get(cell));
        view.entry(model[cell.var].name.clone())
            .or_default()
            .extend(values);
    }
    view
}

/// The least sets of names whose values settle a test at each of its sites, unless there are too many names.
fn by_enumeration(model: &Model, runs: &[Run], test: TestId) -> Option<Vec<Vec<String>>> {
    let mut views = BTreeSet::new();
    for run in runs {
        let made = run.moments.iter().flat_map(|moment| &moment.tests);
        for (site, value) in made.filter(|(site, _)| site.test == test) {
            views.insert((site, named_view(model, run, site), *value));
        }
    }
    let names: BTreeSet<&String> = views.iter().flat_map(|(_, view, _)| view.keys()).collect();
    let observed = model[model[test].agent]
        .observes
        .iter()
        .map(|seen| &model[seen.var]);
    let owners = observed.map(|var| (&var.name, var.owner)).unique();
    if names.len() > MOST_NAMES || !owners.map(|(name, _)| name).all_unique() {
        return None;
    }
    let mut least: Vec<Vec<String>> = Vec::new();
    for set in names.into_iter().cloned().powerset() {
        let mut values = BTreeMap::new();
        let mut agrees = |(site, view, value): &(&Site, NamedView, bool)| {
            let shown = set.iter().map(|name| view.get(name).cloned()).collect_vec();
            *values.entry(((*site).clone(), shown)).or_insert(*value) == *value
        };
        let holds_one = least
            .iter()
            .any(|smaller| smaller.iter().all(|name| set.contains(name)));
        if !holds_one && views.iter().all(&mut agrees) {
            least.push(set);
        }
    }
    Some(least)
}

fn needs_agree(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let model = &*checked.model;
    let runs = all_runs(
        model,
        Tests::ByDefinition,
        model.horizon.unwrap_or_default(),
    )?;
    if is_refused(&runs) {
        return Ok(());
    }
    let plan = Plan {
        engine: Preference::Only([EngineKind::Sat, EngineKind::States][seed as usize / 2 % 2]),
        spares_predicates: true,
        ..hasty_plan()
    };
    let mut synthesis = synthesise(&checked, plan, &mut Silent)?;
    let mut history = vec![Entry::Question(Question::new(Asked::Needs))];
    let mut finding = Finding::new(Ruling::Minimal, synthesis.horizon.0);
    for test in model.test_ids() {
        let mut on_step = |attempt| history.push(Entry::Attempt(attempt));
        let found = find_needs(&mut synthesis, test, limits::NEEDS_SETS, &mut on_step)?;
        if let Some(expected) = by_enumeration(model, &runs, test) {
            if found.needs != expected {
                return Err(Mismatch(format!(
                    "the least sets are {expected:?}, not {:?}",
                    found.needs
                )));
            }
            tally.note("tests");
            tally.add(
                "tests that need something",
                usize::from(!expected[0].is_empty()),
            );
            tally.add("tests with several sets", usize::from(expected.len() > 1));
        }
        finding.needs.push(found);
    }
    history.extend([
        Entry::Finding(finding),
        Entry::End(End::exact(synthesis.horizon)),
    ]);
    let log = Log::from_ron(&Log::new(ModelRecord::of(model), history).to_ron())?;
    match &logs::replay(&Job::default(), &log, seed.is_multiple_of(3))?.problems[..] {
        [] => Ok(()),
        problems => Err(Mismatch(format!("the replay finds {problems:?}"))),
    }
}

/// An agent that sees five random functions of hidden bits, which change with time. Many sets of them settle its test.
fn redundant(seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut function = || {
        let [a, b] = [(); 2].map(|()| random.usize(..3));
        let join =
            ["and", "or", "xor", "and time == 0 and", "xor time == 1 and"][random.usize(..5)];
        format!("h[{a}] {join} h[{b}]")
    };
    let names = ["u", "v", "w", "x", "y"];
    let declared = names
        .map(|name| format!("var {name}: bool = false;"))
        .join(" ");
    let updates = names
        .map(|name| format!("a.{name} := {};", function()))
        .join(" ");
    let text = format!(
        "horizon 2; var h[0..2]: bool = any;
        agent a {{ {declared} program {{ while true {{ if [t: K[a]({})] {{ }} wait; }} }} }}
        environment {{ {updates} }}",
        function()
    );
    Program {
        text,
        base: None,
        semantics: [Semantics::PerfectRecall, Semantics::Clock][seed as usize % 2],
        guesses: Vec::new(),
        facts: Default::default(),
    }
}

#[test]
fn the_least_sets_are_those_of_an_enumeration() {
    let tally = check_all_of(programs::small, seeds(120), needs_agree);
    tally.assert_common("tests that need something", "tests", 10);
    let tally = check_all_of(redundant, seeds(60), needs_agree);
    tally.assert_common("tests with several sets", "tests", 20);
}

#[test]
fn faults_in_the_least_sets_are_caught() {
    for fault in [Planted::ForgetfulClash, Planted::UnminimalSet] {
        assert_caught_in(redundant, fault, needs_agree, |_| true);
    }
}
