//! Synthesis: settles every test in order of time, then finds one predicate for each.

mod evidence;
mod merge;
mod rule;
mod settle;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;

pub use rule::{Rule, rules_of};

use crate::base::error::{Result, Source};
use crate::base::limits;
use crate::base::tuning::synthesis::{SMALL_SIZES, WARM_FROM};
use crate::engines::sat::circuit::{Effort, Lit};
use crate::engines::sat::knowledge::Knowledge;
use crate::engines::sat::unroll::System;
use crate::language::checker::Checked;
use crate::language::model::{Binding, Expr, Model, Site, Symmetry, TestId, Time};
use crate::learner::{Instance, Point};
use crate::records::{Entry, TestResult};

/// Receives the history as it is made.
pub trait Journal {
    /// Whether steps are wanted. Their counterexamples take time to put into words.
    fn wants_steps(&self) -> bool {
        true
    }

    fn record(&mut self, entry: Entry);

    fn working_on(&mut self, _what: &str) {}
}

/// Keeps no history.
pub struct Silent;

impl Journal for Silent {
    fn wants_steps(&self) -> bool {
        false
    }

    fn record(&mut self, _: Entry) {}
}

impl Journal for Vec<Entry> {
    fn record(&mut self, entry: Entry) {
        self.push(entry);
    }
}

/// How to go about a synthesis.
#[derive(Clone, Default)]
pub struct Plan {
    /// Guesses to repair, step by step.
    pub starts: Vec<Rule>,
    /// Guesses that the program runs with, right or wrong, in place of their tests.
    pub installed: Vec<Rule>,
    /// Guesses that are kept if they prove exact, and otherwise dropped.
    pub proposals: Vec<Rule>,
    /// Do not take first guesses from a small instance.
    pub from_scratch: bool,
    pub effort: Arc<Effort>,
}

/// A test settled at a site that some run reaches.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub reached: Lit,
    /// The test's value, where it is reached.
    pub exact: Lit,
    pub predicate: Arc<Expr>,
    /// What the program does there: the exact predicate, unless a guess was installed.
    pub used: Arc<Expr>,
    /// Candidates checked. None for a site that follows from another by symmetry.
    pub iterations: usize,
}

pub type Outcomes = BTreeMap<Site, Outcome>;

/// A knowledge-based program with all its tests settled.
pub struct Synthesis {
    pub checked: Arc<Checked>,
    /// Unrolled one tick past the horizon, so that the tests at the horizon are made.
    pub system: System,
    pub knowledge: Knowledge,
    pub outcomes: Outcomes,
    pub horizon: Time,
    /// The final predicates, each read back from its printed text.
    pub rules: Vec<Rule>,
    pub phases: Vec<(&'static str, Duration)>,
    /// True of the runs that go wrong just past the horizon.
    late_fault: Lit,
    rests: Option<bool>,
}

pub fn synthesise(checked: &Arc<Checked>, mut plan: Plan, journal: &mut dyn Journal) -> Result<Synthesis> {
    let (model, mut phases, mut clock) = (&checked.model, Vec::new(), Instant::now());
    let mut lap = |phase| phases.push((phase, std::mem::replace(&mut clock, Instant::now()).elapsed()));
    if !plan.from_scratch && model.size_param().is_some_and(|agents| agents >= WARM_FROM) {
        journal.working_on("a small instance");
        plan.proposals.extend(small_instance(checked, &plan));
        lap("small instance");
    }
    let symmetry = plan.installed.iter().map(Rule::symmetry).fold(Symmetry::of_model(model), Symmetry::min);
    tracing::info!("{}: renumberings that keep its runs: {symmetry:?}", model.name());
    let mut synthesis = Synthesis {
        checked: checked.clone(),
        system: System::new(model.clone(), plan.effort.clone())?,
        knowledge: Knowledge::new(symmetry),
        outcomes: Outcomes::new(),
        horizon: Time(0),
        rules: Vec::new(),
        phases: Vec::new(),
        late_fault: Lit::FALSE,
        rests: None,
    };
    synthesis.settle_all(&plan, journal)?;
    lap("unrolling and refinement");
    journal.working_on("one predicate for each test");
    for test in model.test_ids() {
        let rules = synthesis.merge(test)?;
        synthesis.rules.extend(rules);
    }
    lap("merging and final check");
    synthesis.phases = phases;
    synthesis.results().into_iter().for_each(|result| journal.record(Entry::Result(result)));
    Ok(synthesis)
}

/// The predicates of a small instance. They are only guesses, so a failure here is no failure.
fn small_instance(checked: &Checked, plan: &Plan) -> Vec<Rule> {
    let Some((size, small)) =
        SMALL_SIZES.into_iter().find_map(|size| Some((size, checked.resized(size).ok()?)))
    else {
        return Vec::new();
    };
    let plan = Plan { effort: plan.effort.clone(), ..Plan::default() };
    let rules = synthesise(&Arc::new(small), plan, &mut Silent).map(|small| small.rules).unwrap_or_default();
    let carried = rules.into_iter().filter(|rule| rule.member.is_none()).filter_map(|rule| {
        let predicate = checked.predicate(rule.test, None, &Source::new("", &rule.text)).ok()?;
        Some(Rule {
            name: format!("the predicate for {size} agents"),
            predicate: Arc::new(predicate),
            times: Vec::new(),
            ..rule
        })
    });
    carried.collect()
}

impl Synthesis {
    pub fn model(&self) -> Arc<Model> {
        self.checked.model.clone()
    }

    fn settle_all(&mut self, plan: &Plan, journal: &mut dyn Journal) -> Result<()> {
        let declared = self.checked.model.horizon;
        let (last, mut memory) =
            (declared.unwrap_or(Time(limits::AUTOMATIC_HORIZON)), settle::Memory::default());
        self.check_faults()?;
        for time in last.history() {
            self.horizon = time;
            let Synthesis { system, knowledge, outcomes, .. } = self;
            system.advance(&mut settle::Settler {
                knowledge,
                outcomes,
                plan,
                journal,
                memory: &mut memory,
                is_last: time == last,
            })?;
            if time == last {
                let late = self
                    .system
                    .faults
                    .extract_if(.., |fault| fault.in_program)
                    .map(|fault| fault.when)
                    .collect_vec();
                self.late_fault = self.system.circuit.any(&late);
            }
            self.check_faults()?;
            self.rests = None;
            if declared.is_none() && self.rests()? {
                break;
            }
        }
        self.system.end = self.horizon;
        Ok(())
    }

    /// Sets the time at which future operators stop.
    pub fn set_end(&mut self, end: Time) {
        if std::mem::replace(&mut self.system.end, end) != end {
            self.knowledge.forget_the_future();
        }
    }

    /// A formula's value on each run of the implementation.
    pub fn formula(&mut self, formula: &Expr, binding: &Binding, time: Time) -> Result<Lit> {
        let lit = self.system.formula(&mut self.knowledge, formula, binding, time)?;
        self.check_faults()?;
        Ok(lit)
    }

    /// Reports the first fault that some run has, with that run.
    pub fn check_faults(&mut self) -> Result<()> {
        evidence::check_faults(&mut self.system, &self.outcomes, |_| true)
    }

    /// Whether every run has come to rest by the horizon, and so never changes again.
    pub fn rests(&mut self) -> Result<bool> {
        if self.rests.is_none() {
            let restless = self.system.restless(self.horizon);
            let restless = self.system.circuit.or(restless, self.late_fault);
            let meaning = || format!("every run is at rest at time {}", self.horizon);
            self.rests = Some(self.system.refute(&[restless], meaning)?.is_none());
        }
        Ok(self.rests == Some(true))
    }

    /// The sites of a test that some run reaches.
    pub fn sites(&self, test: TestId) -> Vec<Site> {
        self.outcomes.keys().filter(|site| site.test == test).cloned().collect()
    }

    /// The sites at which a predicate with this much symmetry must be proved, to hold at all of `sites`.
    pub fn representatives(&self, sites: &[Site], symmetry: Symmetry) -> Vec<Site> {
        let (model, symmetry) = (&self.checked.model, symmetry.min(self.knowledge.symmetry));
        let orbit =
            |site: &&Site| (site.time, symmetry.canonical(model, &model[site.test].scope, &site.indices));
        sites.iter().unique_by(orbit).cloned().collect()
    }

    pub fn instance(&self, site: &Site) -> Instance {
        let Outcome { reached, exact, .. } = self.outcomes[site];
        Instance { system: 0, point: point(&self.checked.model, site), care: reached, target: exact }
    }

    /// The final predicate at a site.
    pub fn predicate(&self, site: &Site) -> Option<&Expr> {
        self.rules.iter().find(|rule| rule.applies(&self.checked.model, site)).map(|rule| &*rule.predicate)
    }

    /// The final predicates as they are shown, with a line for each test that no run reaches.
    pub fn results(&self) -> Vec<TestResult> {
        let model = &*self.checked.model;
        let of_test = |id: TestId| {
            let test = &model[id];
            let unreachable = TestResult {
                agent: model[test.agent].name.clone(),
                label: test.label.clone(),
                times: Vec::new(),
                formula: test.span.text(),
                predicate: "unreachable".to_owned(),
                iterations: 0,
            };
            let result = |rule: &Rule| TestResult {
                agent: rule.agent_name(model),
                times: rule.times.iter().map(|time| time.0).collect(),
                predicate: rule.text.clone(),
                iterations: self
                    .outcomes
                    .iter()
                    .filter(|(site, _)| rule.applies(model, site))
                    .map(|(_, o)| o.iterations)
                    .sum(),
                ..unreachable.clone()
            };
            let results = self.rules.iter().filter(|rule| rule.test == id).map(result).collect_vec();
            if results.is_empty() { vec![unreachable] } else { results }
        };
        model.test_ids().flat_map(of_test).collect()
    }
}

fn point(model: &Model, site: &Site) -> Point {
    Point { member: model.tester(site), binding: model.site_binding(site), time: site.time }
}
