//! A predicate for each free site, and the same as the rules that are printed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::base::error::Result;
use crate::language::checker::Checked;
use crate::language::model::{Comparison, Expr, Model, Site, TestId, Time, Value, observe};
use crate::records::{Guess, TestResult};
use crate::synthesis::Rule;

/// A site with no predicate is false.
#[derive(Clone, Default, PartialEq)]
pub struct Protocol(pub BTreeMap<Site, Arc<Expr>>);

impl Protocol {
    /// At each site, the first rule that applies.
    pub fn of_rules<'a>(
        model: &Model,
        sites: impl IntoIterator<Item = &'a Site>,
        rules: &[Rule],
    ) -> Protocol {
        let at = |site: &Site| {
            let rule = rules.iter().find(|rule| rule.applies(model, site))?;
            Some((site.clone(), rule.predicate.clone()))
        };
        Protocol(sites.into_iter().filter_map(at).collect())
    }

    /// Reads printed predicates, as `check --candidates` would.
    pub fn read<'a>(
        checked: &Checked,
        sites: impl IntoIterator<Item = &'a Site>,
        results: &[TestResult],
    ) -> Result<Protocol> {
        let reached = results.iter().filter(|result| !result.is_unreachable());
        let rules =
            reached.map(|result| Rule::of(checked, &Guess::of_result(result), "a predicate"));
        let rules: Vec<Rule> = rules.try_collect()?;
        Ok(Protocol::of_rules(&checked.model, sites, &rules))
    }

    pub fn at(&self, site: &Site) -> Option<Arc<Expr>> {
        self.0.get(site).cloned()
    }

    /// The predicate at the first site of a test.
    pub fn first_for(&self, test: TestId) -> Option<Arc<Expr>> {
        let (_, predicate) = self.0.iter().find(|(site, _)| site.test == test)?;
        Some(predicate.clone())
    }

    /// Puts a predicate at those of `sites` that are of this test.
    pub fn set<'a>(
        &mut self,
        sites: impl Iterator<Item = &'a Site>,
        test: TestId,
        predicate: &Arc<Expr>,
    ) {
        let own = sites.filter(|site| site.test == test);
        self.0
            .extend(own.map(|site| (site.clone(), predicate.clone())));
    }

    /// The parts of its distinct predicates.
    pub fn size(&self) -> usize {
        self.0
            .values()
            .unique()
            .map(|predicate| predicate.size())
            .sum()
    }

    /// The predicates for `tests` at `sites`, in as few rules as there can be. One that is among `given` keeps its text.
    pub fn results(
        &self,
        model: &Model,
        tests: &[TestId],
        sites: &BTreeSet<Site>,
        given: &[Rule],
    ) -> Vec<TestResult> {
        let mut results = Vec::new();
        for &id in tests {
            let test = &model[id];
            let unreached =
                TestResult::unreached(&model[test.agent].name, &test.label, test.span.text());
            let own = sites.iter().filter(|site| site.test == id).collect_vec();
            if own.is_empty() {
                results.push(unreached.clone());
            }
            for ((member, predicate), times) in self.rules(model, &own) {
                let is_it = |rule: &&Rule| rule.test == id && *rule.predicate == predicate;
                let written = given.iter().find(is_it).map(|rule| rule.text.clone());
                let mut tester = model.tester(own[0]);
                tester.index = member.unwrap_or(tester.index);
                results.push(TestResult {
                    agent: member.map_or(unreached.agent.clone(), |_| model.member_name(tester)),
                    times: times.iter().map(|time| time.0).collect(),
                    predicate: written.unwrap_or_else(|| model.predicate_text(id, &predicate)),
                    ..unreached.clone()
                });
            }
        }
        results
    }

    /// For the sites of one test: each predicate with its times, and its member unless it is for all.
    fn rules(&self, model: &Model, sites: &[&Site]) -> IndexMap<(Option<Value>, Expr), Vec<Time>> {
        let mut rules: IndexMap<_, Vec<Time>> = IndexMap::new();
        for at_once in sites.chunk_by(|a, b| a.time == b.time) {
            let Site { test, time, .. } = *at_once[0];
            let by_member = at_once.chunk_by(|a, b| model.tester(a) == model.tester(b));
            let own = |sites: &[&Site]| {
                (
                    Some(model.tester(sites[0]).index),
                    self.case_by_case(model, sites),
                )
            };
            let mut each = by_member.map(own).collect_vec();
            let is_shared = each.iter().map(|(_, predicate)| predicate).all_equal();
            if is_shared && observe::check_predicate(model, test, None, &each[0].1).is_ok() {
                each.truncate(1);
                each[0].0 = None;
            }
            for rule in each {
                rules.entry(rule).or_default().push(time);
            }
        }
        rules
    }

    /// One predicate for the sites of one member at one time, which differ in the indices of loops.
    fn case_by_case(&self, model: &Model, sites: &[&Site]) -> Expr {
        let predicate = |site: &Site| self.0.get(site).map_or(Expr::FALSE, |own| (**own).clone());
        if let Ok(shared) = sites.iter().map(|site| predicate(site)).all_equal_value() {
            return shared;
        }
        let test = &model[sites[0].test];
        let own_indices = usize::from(model[test.agent].me.is_some());
        let case = |site: &&Site| {
            let loops = test.scope.iter().zip(&site.indices).skip(own_indices);
            let here = loops.map(|(index, &value)| {
                index
                    .expr()
                    .compare(Comparison::Eq, Expr::constant(index.ty, value))
            });
            Expr::all(here.chain([predicate(site)]))
        };
        Expr::any(sites.iter().map(case))
    }
}
