//! From a predicate at each site to as few as possible for each test, each proved from its printed text.

use std::sync::Arc;

use itertools::Itertools;

use super::rule::Rule;
use super::solved::{Synthesis, target_at};
use crate::base::error::{Error, Result, Source};
use crate::base::tuning::synthesis::{MERGING_SLACK, TRIED_EVERYWHERE};
use crate::engines::seam::{Stage, Subject};
use crate::language::model::{Comparison, Expr, Site, Symmetry, TestId, Value, observe};
use crate::learner::{Instance, Vocabulary, fit};

/// Some sites of one test, which one predicate may serve.
#[derive(Clone)]
struct Share {
    /// The one member whose sites these are. Otherwise they include every member's.
    member: Option<Value>,
    sites: Vec<Site>,
}

impl Share {
    fn by_time(&self) -> Vec<Share> {
        let times = self.sites.chunk_by(|a, b| a.time == b.time);
        times.map(|sites| Share { member: self.member, sites: sites.to_vec() }).collect()
    }
}

impl Synthesis {
    pub(super) fn merge_all(&mut self) -> Result<()> {
        for test in self.checked.model.test_ids() {
            let rules = self.merge(test)?;
            self.rules.extend(rules);
        }
        Ok(())
    }

    fn merge(&mut self, test: TestId) -> Result<Vec<Rule>> {
        let whole = Share { member: None, sites: self.sites(test) };
        let mut parts = self.divide(&whole)?;
        if let Some(guess) = self.better_guess(test, &whole, &parts)? {
            parts = vec![(whole, guess)];
        }
        let mut rules: Vec<Rule> = Vec::new();
        for (share, predicate) in parts {
            let rule = self.proved_afresh(test, &share, &predicate)?;
            match rules.iter_mut().find(|other| other.member == rule.member && other.text == rule.text) {
                Some(other) => other.times.extend(rule.times),
                None => rules.push(rule),
            }
        }
        Ok(rules)
    }

    /// One predicate if that can be had; else one for each time; else one for each member.
    fn divide(&mut self, whole: &Share) -> Result<Vec<(Share, Expr)>> {
        let model = self.model();
        let mut parts = Vec::new();
        let mut unshared = Vec::new();
        for (share, found) in self.whole_or_by_time(whole)? {
            match found {
                Some(predicate) => parts.push((share, predicate)),
                None => unshared.extend(share.sites),
            }
        }
        unshared.sort_by_key(|site| (model.tester(site), site.time));
        for own in unshared.chunk_by(|a, b| model.tester(a) == model.tester(b)) {
            let tester = model.tester(&own[0]);
            let is_lone = model[tester.agent].me.is_none();
            let own = Share { member: Some(tester.index), sites: own.to_vec() };
            for (share, found) in self.whole_or_by_time(&own)? {
                let predicate = found.unwrap_or_else(|| self.case_by_case(&share.sites));
                parts.push((Share { member: share.member.filter(|_| !is_lone), ..share }, predicate));
            }
        }
        Ok(parts)
    }

    /// A guess of the user's that is exact at every site, unless what was found is one shorter predicate.
    fn better_guess(&mut self, test: TestId, whole: &Share, found: &[(Share, Expr)]) -> Result<Option<Expr>> {
        let own = self.guesses.iter().filter(|guess| guess.test == test && guess.member.is_none());
        for guess in own.map(|guess| guess.predicate.clone()).collect_vec() {
            let is_better = match found {
                [] => false,
                [(_, only)] => guess.size() <= only.size(),
                _ => true,
            };
            if is_better && self.is_exact(&guess, &whole.sites, self.symmetry_of(whole), Stage::Trial)? {
                return Ok(Some((*guess).clone()));
            }
        }
        Ok(None)
    }

    /// The whole share with one predicate, or else each time with its own, where there is one.
    fn whole_or_by_time(&mut self, share: &Share) -> Result<Vec<(Share, Option<Expr>)>> {
        let times = share.by_time();
        if times.len() > 1
            && let Some(predicate) = self.unify(share)?
        {
            return Ok(vec![(share.clone(), Some(predicate))]);
        }
        times.into_iter().map(|at_once| self.unify(&at_once).map(|found| (at_once, found))).collect()
    }

    /// A rule is read as program text, so all whom it is for must observe what it reads, at any
    /// indices, even those that never reach the test.
    fn unify(&mut self, share: &Share) -> Result<Option<Expr>> {
        let model = self.model();
        let test = share.sites[0].test;
        let is_readable =
            |predicate: &Expr| observe::check_predicate(&model, test, share.member, predicate).is_ok();
        Ok(self.exact_at_all(share)?.filter(is_readable))
    }

    fn symmetry_of(&self, share: &Share) -> Symmetry {
        if share.member.is_none() { self.engine.symmetry() } else { Symmetry::None }
    }

    fn exact_at_all(&mut self, share: &Share) -> Result<Option<Expr>> {
        let settled = share.sites.iter().filter_map(|site| self.settled_predicate(site).cloned());
        let known = settled.dedup_by(Arc::ptr_eq).unique().collect_vec();
        if let [only] = &known[..] {
            return Ok(Some((**only).clone()));
        }
        let symmetry = self.symmetry_of(share);
        for predicate in known.iter().sorted_by_key(|predicate| predicate.size()).take(TRIED_EVERYWHERE) {
            if self.is_exact(predicate, &share.sites, symmetry, Stage::Trial)? {
                return Ok(Some((**predicate).clone()));
            }
        }
        let Some(found) = self.fit(share)? else { return Ok(None) };
        let most = MERGING_SLACK + known.iter().map(|predicate| predicate.size()).sum::<usize>();
        // A formula that names members is not proved by the representatives that it was fitted to.
        Ok((found.size() <= most && self.is_exact(&found, &share.sites, symmetry, Stage::Trial)?)
            .then_some(found))
    }

    fn fit(&mut self, share: &Share) -> Result<Option<Expr>> {
        let symmetry = self.symmetry_of(share);
        let subject = Subject::of_test(&self.checked.model, share.sites[0].test, symmetry);
        let vocabulary = Vocabulary::new(subject, self.horizon, false);
        let representatives = self.representatives(&share.sites, symmetry);
        let mut prover = self.engine.prover();
        let mut instances = Vec::new();
        for site in &representatives {
            instances.push(Instance { prover: 0, target: target_at(&*prover, site)? });
        }
        fit(&mut [&mut *prover], &instances, &vocabulary)
    }

    /// For sites of one member at one time: a case for each value of the indices round the test.
    fn case_by_case(&self, sites: &[Site]) -> Expr {
        let model = &self.checked.model;
        let test = &model[sites[0].test];
        let own_indices = usize::from(model[test.agent].me.is_some());
        let case = |site: &Site| {
            let loops = test.scope.iter().zip(&site.indices).skip(own_indices);
            let here = loops.map(|(binder, &value)| {
                binder.expr().compare(Comparison::Eq, Expr::constant(binder.ty, value))
            });
            Expr::all(here.chain(self.settled_predicate(site).map(|predicate| (**predicate).clone())))
        };
        Expr::any(sites.iter().map(case))
    }

    /// What is printed is what is proved: the text is parsed again, and that is checked at every site.
    fn proved_afresh(&mut self, test: TestId, share: &Share, predicate: &Expr) -> Result<Rule> {
        let model = self.model();
        let label = &model[test].label;
        let text = model.predicate_text(test, predicate);
        let failed = |why: &str| Error::internal(format!("the predicate `{text}` for `{label}` {why}"));
        let read = self.checked.printed_predicate(test, &Source::new("the printed predicate", &text));
        let predicate = read.map_err(|error| failed(&format!("cannot be read back: {}", error.message())))?;
        if !self.is_exact(&predicate, &share.sites, self.symmetry_of(share), Stage::Printed)? {
            return Err(failed("is not exact as printed"));
        }
        let times = share.sites.iter().map(|site| site.time).dedup().collect();
        Ok(Rule {
            name: label.clone(),
            test,
            member: share.member,
            times,
            predicate: Arc::new(predicate),
            text,
        })
    }
}
