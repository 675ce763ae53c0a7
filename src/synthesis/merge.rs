//! From a predicate at each site to as few as possible for each test, each proved from its printed text.

use std::sync::Arc;

use itertools::Itertools;

use super::{Rule, Synthesis};
use crate::base::error::{Error, Result, Source};
use crate::language::model::{Comparison, Expr, Site, Symmetry, TestId, Time, Value, observe};
use crate::learner::{Candidate, Subject, Vocabulary, fit};

/// Predicates of single sites that are tried on the others.
const TRIED: usize = 8;
/// How much longer than the list that it replaces one formula may be.
const SLACK: usize = 12;

impl Synthesis {
    /// One rule if that can be had; else one for each time; else one for each member.
    pub(super) fn merge(&mut self, test: TestId) -> Result<Vec<Rule>> {
        let (model, sites) = (self.model(), self.sites(test));
        let mut parts: Vec<(Option<Value>, Vec<Site>, Expr)> = Vec::new();
        let mut unshared = Vec::new();
        for (at_once, found) in self.by_time(&sites, true)? {
            match found {
                Some(predicate) => parts.push((None, at_once, predicate)),
                None => unshared.extend(at_once),
            }
        }
        unshared.sort_by_key(|site| (model.tester(site), site.time));
        for own in unshared.chunk_by(|a, b| model.tester(a) == model.tester(b)) {
            let member = model[model[test].agent].me.as_ref().map(|_| own[0].indices[0]);
            for (at_once, found) in self.by_time(own, false)? {
                let predicate = found.unwrap_or_else(|| self.case_by_case(&at_once));
                parts.push((member, at_once, predicate));
            }
        }
        let mut rules: Vec<Rule> = Vec::new();
        for (member, sites, predicate) in parts {
            let rule = self.proved_afresh(test, member, &sites, &predicate)?;
            match rules.iter_mut().find(|other| other.member == member && other.text == rule.text) {
                Some(other) => other.times.extend(rule.times),
                None => rules.push(rule),
            }
        }
        Ok(rules)
    }

    /// All of `sites` with one predicate, or else each time with its own, where there is one.
    fn by_time(&mut self, sites: &[Site], is_whole_family: bool) -> Result<Vec<(Vec<Site>, Option<Expr>)>> {
        let times = sites.chunk_by(|a, b| a.time == b.time).collect_vec();
        if times.len() > 1
            && let Some(predicate) = self.unify(sites, is_whole_family)?
        {
            return Ok(vec![(sites.to_vec(), Some(predicate))]);
        }
        times
            .into_iter()
            .map(|at_once| Ok((at_once.to_vec(), self.unify(at_once, is_whole_family)?)))
            .collect()
    }

    /// A rule is read as program text, so all whom it is for must observe what it reads, at any
    /// indices, even those that never reach the test.
    fn unify(&mut self, sites: &[Site], is_whole_family: bool) -> Result<Option<Expr>> {
        let model = self.model();
        let only = (!is_whole_family).then(|| model.tester(&sites[0]).index);
        let is_readable =
            |predicate: &Expr| observe::check_predicate(&model, sites[0].test, only, predicate).is_ok();
        Ok(self.exact_at_all(sites, is_whole_family)?.filter(is_readable))
    }

    /// Symmetry spares a proof only where `sites` holds every renumbering of each of its sites.
    fn exact_at_all(&mut self, sites: &[Site], is_whole_family: bool) -> Result<Option<Expr>> {
        let model = self.model();
        let known = sites
            .iter()
            .map(|site| self.outcomes[site].predicate.clone())
            .dedup_by(Arc::ptr_eq)
            .unique()
            .collect_vec();
        if let [only] = &known[..] {
            return Ok(Some((**only).clone()));
        }
        let symmetry = if is_whole_family { self.knowledge.symmetry } else { Symmetry::None };
        for predicate in known.iter().sorted_by_key(|predicate| predicate.size()).take(TRIED) {
            if self.is_exact(predicate, sites, symmetry, None)? {
                return Ok(Some((**predicate).clone()));
            }
        }
        let test = &model[sites[0].test];
        let vocabulary = Vocabulary::new(
            Subject { agent: test.agent, scope: test.scope.clone(), symmetry },
            self.horizon,
            false,
        );
        let instances =
            self.representatives(sites, symmetry).iter().map(|site| self.instance(site)).collect_vec();
        let most = SLACK + known.iter().map(|predicate| predicate.size()).sum::<usize>();
        let Some(found) = fit(&mut [&mut self.system], &instances, &vocabulary)? else { return Ok(None) };
        // A formula that names members is not proved by the representatives that it was fitted to.
        Ok((found.size() <= most && self.is_exact(&found, sites, symmetry, None)?).then_some(found))
    }

    /// Whether `predicate` equals the test at all of `sites`. With a `meaning`, the proofs are noted.
    pub fn is_exact(
        &mut self,
        predicate: &Expr,
        sites: &[Site],
        symmetry: Symmetry,
        meaning: Option<&str>,
    ) -> Result<bool> {
        for site in self.representatives(sites, symmetry.min(Symmetry::of_expr(predicate))) {
            let (instance, name) = (self.instance(&site), self.checked.model.site_name(&site));
            let Some(candidate) = Candidate::at(&mut self.system, &instance.point, predicate.clone())? else {
                return Ok(false);
            };
            let differs = [instance.care, self.system.circuit.xor(candidate.lit, instance.target)];
            if self.system.find(&differs)?.is_some() {
                return Ok(false);
            }
            meaning
                .into_iter()
                .for_each(|meaning| self.system.note_proved(&differs, || format!("{name}: {meaning}")));
        }
        Ok(true)
    }

    /// For sites of one member at one time: a case for each value of the indices round the test.
    fn case_by_case(&self, sites: &[Site]) -> Expr {
        let model = &self.checked.model;
        let test = &model[sites[0].test];
        Expr::any(sites.iter().map(|site| {
            let loops =
                test.scope.iter().zip(&site.indices).skip(usize::from(model[test.agent].me.is_some()));
            let here = loops.map(|(binder, &value)| {
                binder.expr().compare(Comparison::Eq, Expr::constant(binder.ty, value))
            });
            Expr::all(here.chain([(*self.outcomes[site].predicate).clone()]))
        }))
    }

    /// What is printed is what is proved: the text is parsed again, and that is checked at every site.
    fn proved_afresh(
        &mut self,
        test: TestId,
        member: Option<Value>,
        sites: &[Site],
        predicate: &Expr,
    ) -> Result<Rule> {
        let model = self.model();
        let text = model.predicate_text(test, predicate);
        let failed =
            |why: &str| Error::internal(format!("the predicate `{text}` for `{}` {why}", model[test].label));
        let read = self.checked.printed_predicate(test, &Source::new("the printed predicate", &text));
        let predicate = read.map_err(|error| failed(&format!("cannot be read back: {}", error.message())))?;
        let symmetry = if member.is_none() { self.knowledge.symmetry } else { Symmetry::None };
        if !self.is_exact(&predicate, sites, symmetry, Some("the printed predicate equals the one proved"))? {
            return Err(failed("is not exact as printed"));
        }
        let times: Vec<Time> = sites.iter().map(|site| site.time).dedup().collect();
        Ok(Rule {
            name: model[test].label.clone(),
            test,
            member,
            times,
            predicate: Arc::new(predicate),
            text,
        })
    }
}
