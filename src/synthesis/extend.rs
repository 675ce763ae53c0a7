//! Takes a finished synthesis to a later horizon.

use std::sync::Arc;

use itertools::Itertools;

use super::journal::Journal;
use super::rule::Rule;
use super::settle::SiteSettler;
use super::solved::Synthesis;
use super::standard::Standard;
use super::unify::SiteGroup;
use crate::base::error::Result;
use crate::engines::seam::{Stage, Until};
use crate::language::model::{Site, Symmetry, TestId, Time};

impl Synthesis {
    /// The program with the final predicates, or the user's, in place of its tests.
    pub fn standard(&self) -> Standard {
        Standard::new(&self.checked.model, &self.rules, &self.plan.installed)
    }

    /// The program with the user's predicates, and the other tests as they stand.
    pub fn with_tests_as_written(&self) -> Standard {
        let model = &self.checked.model;
        let as_written = |test: TestId| Rule {
            name: model[test].label.clone(),
            test,
            member: None,
            times: Vec::new(),
            predicate: Arc::new(model[test].formula.clone()),
            text: model[test].span.text(),
        };
        Standard::new(
            model,
            &model.test_ids().map(as_written).collect_vec(),
            &self.plan.installed,
        )
    }

    /// The rule that a site after the horizon would use.
    pub fn lasting_rule(&self, site: &Site) -> Option<&Rule> {
        self.lasting_position(site)
            .map(|position| &self.rules[position])
    }

    fn lasting_position(&self, site: &Site) -> Option<usize> {
        let member = self.checked.model.tester(site);
        let own = self
            .rules
            .iter()
            .positions(|rule| rule.is_for(site.test, member));
        own.max_by_key(|&position| self.rules[position].times.iter().max())
    }

    /// Settles the sites up to `last`, unless the runs rest sooner. A test keeps its predicates if they
    /// are exact there too. `refuted` is a predicate that is known to be wrong, and is repaired.
    pub fn extend(
        &mut self,
        last: Time,
        refuted: Option<Rule>,
        journal: &mut dyn Journal,
    ) -> Result<()> {
        let model = self.model();
        let mut plan = self.plan.clone();
        plan.starts.extend(refuted);
        let name = format!("the predicate up to time {}", self.horizon);
        let latest_first = self
            .rules
            .iter()
            .sorted_by_key(|rule| rule.times.iter().max())
            .rev();
        let lasting = latest_first.unique_by(|rule| (rule.test, rule.member));
        plan.proposals.splice(
            ..0,
            lasting.map(|rule| Rule {
                name: name.clone(),
                times: Vec::new(),
                ..rule.clone()
            }),
        );

        let mut settler = SiteSettler::new(
            &self.checked,
            self.engine.symmetry(),
            &self.refiner,
            &plan,
            journal,
        );
        self.engine.settle(
            Until {
                last,
                or_rest: true,
            },
            &mut settler,
        )?;
        self.iterations.extend(settler.into_iterations());
        let earlier = std::mem::replace(&mut self.horizon, self.engine.horizon());
        journal.working_on("one predicate for each test");
        for test in model.test_ids() {
            if !self.carry_on(test, earlier)? {
                self.rules.retain(|rule| rule.test != test);
                let rules = self.merge(test)?;
                self.rules.extend(rules);
            }
        }
        self.rules.sort_by_key(|rule| rule.test);
        Ok(())
    }

    /// Puts rules for all times in place of those of their tests, and proves them at the sites so far.
    /// It does nothing, and says so, if one is for no site yet or reads what the user has ruled out.
    pub fn adopt(&mut self, rules: Vec<Rule>) -> Result<bool> {
        let model = self.model();
        let mut adopted = Vec::new();
        for rule in rules {
            let sites = self
                .sites(rule.test)
                .into_iter()
                .filter(|site| rule.applies(&model, site))
                .collect_vec();
            if sites.is_empty() || !self.hints[rule.test.0].allow_all_of(&rule.predicate) {
                return Ok(false);
            }
            adopted.push(self.proved_text(
                &SiteGroup {
                    member: rule.member,
                    sites,
                },
                rule.text,
            )?);
        }
        self.rules
            .retain(|rule| adopted.iter().all(|new| new.test != rule.test));
        self.rules.extend(adopted);
        self.rules.sort_by_key(|rule| rule.test);
        Ok(true)
    }

    /// Gives a test's sites after `earlier` to the rules that go on, and says whether those are exact there.
    fn carry_on(&mut self, test: TestId, earlier: Time) -> Result<bool> {
        let sites = self
            .sites(test)
            .into_iter()
            .filter(|site| site.time > earlier);
        let by_rule = sites.into_group_map_by(|site| self.lasting_position(site));
        for (position, sites) in by_rule.into_iter().sorted() {
            let Some(position) = position else {
                return Ok(false);
            };
            let rule = self.rules[position].clone();
            let are_all_alike = self
                .rules
                .iter()
                .all(|other| other.test != test || other.member.is_none());
            let symmetry = if are_all_alike {
                rule.symmetry(&self.checked.model)
            } else {
                Symmetry::None
            };
            if !self.is_exact(&rule.predicate, &sites, symmetry, Stage::Printed)? {
                return Ok(false);
            }
            self.rules[position]
                .times
                .extend(sites.iter().map(|site| site.time).dedup());
        }
        Ok(true)
    }
}
