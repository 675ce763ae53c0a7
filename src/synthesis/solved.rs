//! A knowledge-based program with all its tests settled, and what can be read off it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::lasting::Lasting;
use super::plan::Plan;
use super::rule::Rule;
use super::search::Search;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::engines::choice::Preference;
use crate::engines::seam::{ChoiceTrace, Engine, EngineKind, Prover, Stage, Target};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Model, Site, Symmetry, TestId, Time};
use crate::learner::{Hints, Refiner};
use crate::records::{Implementations, Judgement, TestResult};
use crate::reference::Run;

pub struct Synthesis {
    pub checked: Arc<Checked>,
    pub engine: Box<dyn Engine>,
    pub horizon: Time,
    /// The final predicates, each read back from its printed text.
    pub rules: Vec<Rule>,
    /// The user's guesses, which are the final predicates if they are exact.
    pub guesses: Vec<Rule>,
    pub search: Search,
    /// What the user asks of each test's predicate.
    pub(super) hints: Vec<Hints>,
    /// The predicates of a small instance, if one was solved first.
    pub(super) carried: Vec<Rule>,
    pub(super) effort: Arc<Effort>,
    pub phases: Vec<(&'static str, Duration)>,
    pub lasting: Lasting,
    /// The predicates that were exact up to an earlier horizon, each with the later run that refuted it.
    pub overturned: Vec<Judgement>,
    /// Why some verdict on it reaches only to the horizon, even if the predicates are proved for all time.
    pub shortfall: Option<String>,
    pub plan: Plan,
    /// Without a clock, how many implementations there are.
    pub implementations: Option<Implementations>,
    pub(super) refiner: Arc<Refiner>,
    /// The candidates checked at each site. One that follows from another by symmetry has no entry.
    pub(super) iterations: BTreeMap<Site, usize>,
}

/// The test's value at a site, as a target.
pub fn target_at(prover: &dyn Prover, site: &Site) -> Result<Target> {
    let unsettled =
        || Error::internal(format!("{} is not settled", prover.model().site_name(site)));
    prover.settled_target(site).ok_or_else(unsettled)
}

impl Synthesis {
    /// It has no rules yet.
    pub(super) fn new(
        checked: Arc<Checked>,
        engine: Box<dyn Engine>,
        iterations: BTreeMap<Site, usize>,
        plan: &Plan,
        refiner: Arc<Refiner>,
        hints: Vec<Hints>,
    ) -> Synthesis {
        let horizon = engine.horizon();
        Synthesis {
            checked,
            engine,
            horizon,
            rules: Vec::new(),
            guesses: plan.users_guesses(),
            search: plan.search.clone(),
            hints,
            carried: Vec::new(),
            effort: plan.effort.clone(),
            phases: Vec::new(),
            lasting: Lasting::Unknown,
            overturned: Vec::new(),
            shortfall: None,
            plan: plan.clone(),
            implementations: None,
            refiner,
            iterations,
        }
    }

    pub fn model(&self) -> Arc<Model> {
        self.checked.model.clone()
    }

    /// The engine for a variant of this model. Where SAT has given way once, it would only do so again.
    pub fn engine_for_more(&self) -> Preference {
        match self.engine.kind() {
            EngineKind::States => Preference::Only(EngineKind::States),
            _ => self.plan.engine,
        }
    }

    /// Whether every run has come to rest by the horizon, and so never changes again.
    pub fn rests(&mut self) -> Result<bool> {
        self.engine.rests()
    }

    /// The refinement steps taken, over all sites.
    pub fn steps(&self) -> usize {
        self.iterations
            .values()
            .map(|candidates| candidates - 1)
            .sum()
    }

    /// The sites of a test that some run reaches.
    pub fn sites(&self, test: TestId) -> Vec<Site> {
        self.engine.answers().sites_of(test).cloned().collect()
    }

    /// The sites at which a predicate with this much symmetry must be proved, to hold at all of `sites`.
    pub fn representatives(&self, sites: &[Site], symmetry: Symmetry) -> Vec<Site> {
        let model = &self.checked.model;
        let symmetry = symmetry.min(self.engine.symmetry());
        let orbit = |site: &&Site| {
            (
                site.time,
                symmetry.canonical(model, &model[site.test].scope, &site.indices),
            )
        };
        sites.iter().unique_by(orbit).cloned().collect()
    }

    /// Whether `predicate` equals the test at all of `sites`.
    ///
    /// Symmetry spares a proof only where `sites` holds every renumbering of each of its sites.
    pub fn is_exact(
        &mut self,
        predicate: &Expr,
        sites: &[Site],
        symmetry: Symmetry,
        stage: Stage,
    ) -> Result<bool> {
        let symmetry = symmetry.min(Symmetry::of_expr(&self.checked.model, predicate));
        let representatives = self.representatives(sites, symmetry);
        let mut prover = self.engine.prover();
        for site in &representatives {
            let target = target_at(&*prover, site)?;
            if prover.prove(target, predicate, stage)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Fails, showing the run, if an index of a user's predicate leaves its range at a site.
    pub fn require_in_range(&mut self, site: &Site, predicate: &Expr) -> Result<()> {
        let mut prover = self.engine.prover();
        let target = target_at(&*prover, site)?;
        prover.require_in_range(target, predicate)
    }

    /// The predicate that was proved at one site, before any merging. The engine may have done without one.
    pub fn settled_predicate(&self, site: &Site) -> Option<&Arc<Expr>> {
        let exact = &self.engine.answers().get(site)?.exact;
        (!exact.is_by_definition()).then(|| exact.predicate())
    }

    /// Whether every site has a predicate, and none is settled by its definition alone.
    pub fn has_predicates(&self) -> bool {
        self.engine
            .answers()
            .sites()
            .all(|site| self.settled_predicate(site).is_some())
    }

    /// The final predicate at a site.
    pub fn predicate(&self, site: &Site) -> Option<&Expr> {
        let model = &self.checked.model;
        self.rules
            .iter()
            .find(|rule| rule.applies(model, &model.serving_site(site)))
            .map(|rule| &*rule.predicate)
    }

    /// The final predicate of a test, if one serves all its members and times.
    pub(super) fn only_rule(&self, test: TestId) -> Option<&Rule> {
        let own = self.rules.iter().filter(|rule| rule.test == test);
        own.exactly_one().ok().filter(|rule| rule.member.is_none())
    }

    /// The run that a script stands for, up to `last` or the horizon.
    pub fn follow(&self, script: &ChoiceTrace, last: Time) -> Result<Run> {
        let model = &self.checked.model;
        let last = script.end().unwrap_or(self.within_reach(last));
        self.engine.answers().follow(model, script, last)
    }

    /// A time, or the horizon if there is one and that comes first.
    pub fn within_reach(&self, time: Time) -> Time {
        if self.checked.model.is_clockless() {
            time
        } else {
            time.min(self.horizon)
        }
    }

    /// The final predicates as they are shown, with a line for each test that no run reaches.
    pub fn results(&self) -> Vec<TestResult> {
        self.checked
            .model
            .test_ids()
            .flat_map(|test| self.results_of(test))
            .collect()
    }

    /// The part of [`Synthesis::results`] that is about one test. It is never empty.
    pub fn results_of(&self, id: TestId) -> Vec<TestResult> {
        let model = &*self.checked.model;
        let test = &model[id];
        let unreached =
            TestResult::unreached(&model[test.agent].name, &test.label, test.span.text());
        let result = |(position, rule): (usize, &Rule)| {
            let own =
                Site::of_test(&self.iterations, id).filter(|(site, _)| rule.applies(model, site));
            TestResult {
                agent: rule.agent_name(model),
                times: rule.times.iter().map(|time| time.0).collect(),
                and_later: self
                    .lasting
                    .finite()
                    .is_some_and(|finite| finite.goes_on(position)),
                predicate: rule.text.clone(),
                iterations: own.map(|(_, candidates)| candidates).sum(),
                ..unreached.clone()
            }
        };
        let results = self
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| rule.test == id)
            .map(result)
            .collect_vec();
        if results.is_empty() {
            vec![TestResult {
                and_later: self.lasting.record().is_some(),
                ..unreached
            }]
        } else {
            results
        }
    }
}
