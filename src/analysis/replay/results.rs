//! Checks what a log concludes: its final predicates, its verdicts on claims, and its end.

use itertools::Itertools;

use super::auditor::{Auditor, require};
use super::resume::Logged;
use crate::analysis::claims::judge;
use crate::base::error::Result;
use crate::language::model::Site;
use crate::records::{End, Indexed, Judgement, Log, Refutation, Status, TestResult, UNREACHABLE};
use crate::synthesis::{Rule, Synthesis};

/// Fails with an input error unless the run is real, and refutes the rule as it is said to.
pub fn check_refutation(
    synthesis: &mut Synthesis,
    rule: &Rule,
    refutation: &Refutation,
) -> Result<()> {
    let mut auditor = Auditor::new(synthesis, None);
    let site = auditor.site(&refutation.at)?;
    if site.test == rule.test {
        auditor.synthesis.require_in_range(&site, &rule.predicate)?;
    }
    auditor.refutation(rule, refutation)
}

impl Auditor<'_> {
    /// Judges a logged predicate afresh, and requires that what the log says it is about is so.
    ///
    /// One that names no time is judged at all times, so that it passes only if no run reaches its test.
    fn judge_again(&mut self, logged: &Logged, formula: &str) -> Result<(Rule, Judgement)> {
        let rule = logged.rule(&self.synthesis.checked)?;
        self.synthesis.require_in_sight(&rule)?;
        let afresh = judge(self.synthesis, &rule)?;
        require(
            afresh.agent == logged.agent && afresh.label == logged.label,
            "that is not how the model names the test",
        )?;
        require(
            afresh.formula == formula,
            "that is not the test in the model",
        )?;
        require(
            afresh.times == logged.times,
            "the test is not reached at just those times",
        )?;
        Ok((rule, afresh))
    }

    pub fn result(&mut self, result: &TestResult) -> Result<()> {
        let TestResult {
            formula,
            predicate,
            iterations,
            ..
        } = result;
        let is_unreachable = result.is_unreachable();
        let (rule, afresh) = self.judge_again(&Logged::of_result(result), formula)?;
        require(
            !is_unreachable || predicate == UNREACHABLE,
            "no run reaches the test",
        )?;
        require(
            afresh.refutations.is_empty(),
            format!("`{predicate}` is {}", afresh.verdict),
        )?;
        // A resumed synthesis counts only the candidates that it checked itself.
        let model = self.synthesis.model();
        let settled = self
            .steps_at
            .iter()
            .filter(|(site, _)| rule.applies(&model, site));
        let candidates = settled
            .map(|(_, steps)| steps.saturating_add(1))
            .collect_vec();
        let most = candidates.iter().copied().fold(0, usize::saturating_add);
        require(
            (candidates.len()..=most).contains(iterations),
            format!("the log has {most} candidate(s) for it, not {iterations}"),
        )
    }

    pub fn claim(&mut self, claim: &Judgement) -> Result<()> {
        let Judgement {
            name,
            agent,
            label,
            times,
            formula,
            predicate,
            verdict,
            refutations,
            ..
        } = claim;
        let (rule, afresh) = self.judge_again(
            &Logged {
                name,
                agent,
                label,
                times,
                predicate,
            },
            formula,
        )?;
        require(
            afresh.verdict == *verdict,
            format!("it is {}, not {verdict}", afresh.verdict),
        )?;
        let directions = |claim: &Judgement| {
            claim
                .refutations
                .iter()
                .map(|refutation| refutation.direction)
                .collect_vec()
        };
        require(
            directions(claim) == directions(&afresh),
            "its refutations are not those that its verdict needs",
        )?;
        for refutation in refutations {
            self.refutation(&rule, refutation)?;
        }
        self.claim_for_ever(rule, claim)
    }

    fn refutation(&mut self, rule: &Rule, refutation: &Refutation) -> Result<()> {
        let site = self.refuted_site(&refutation.at, &refutation.counterexample)?;
        require(
            rule.applies(&self.synthesis.checked.model, &site),
            "a refutation is about another test, agent or time",
        )?;
        let Refutation {
            direction,
            counterexample,
            ..
        } = refutation;
        let run = self.counterexample(&site, &rule.predicate, *direction, counterexample)?;
        require(
            self.meets_premise(&site, &run)?,
            "a refutation is on a run outside what is given",
        )
    }

    /// A log that says "exact" must have a result for every test and every site.
    pub fn end(&mut self, log: &Log, end: &End) -> Result<()> {
        let speaks_of_later = log.results().any(|result| result.and_later);
        require(
            !speaks_of_later || log.all_time().is_some() || end.status != Status::Exact,
            "a result speaks of later times, with no proof for them",
        )?;
        if end.status != Status::Exact {
            return require(
                end.horizon.is_none(),
                "work that did not finish has no horizon",
            );
        }
        let horizon = self.synthesis.horizon;
        require(
            end.horizon == Some(horizon.0),
            format!("the horizon is {horizon}"),
        )?;
        require(
            end.reason.is_none(),
            "work that finished has no reason for stopping",
        )?;
        let model = self.synthesis.model();
        for id in model.test_ids() {
            let test = &model[id];
            let results = log
                .results_for(&model[test.agent].name, &test.label)
                .collect_vec();
            let is_covered = |site: &Site| {
                let member = model.member_name(model.tester(site));
                let covers = |result: &&TestResult| {
                    result.times.contains(&site.time.0)
                        && result.tester().covers(Indexed::parse(&member))
                };
                results.iter().any(covers)
            };
            let sites = self.synthesis.sites(id);
            if let Some(site) = sites.iter().find(|site| !is_covered(site)) {
                return require(
                    false,
                    format!("there is no result for {}", model.site_name(site)),
                );
            }
            require(
                !results.is_empty(),
                format!("there is no result for {}", test.label),
            )?;
            self.is_all_settled(&sites)?;
        }
        Ok(())
    }

    /// Each site needs an entry of its own, or one for a site that it can be renumbered to.
    fn is_all_settled(&self, sites: &[Site]) -> Result<()> {
        let (logged, unlogged): (Vec<Site>, Vec<Site>) = sites
            .iter()
            .cloned()
            .partition(|site| self.steps_at.contains_key(site));
        let orbits = self.synthesis.representatives(
            &[logged, unlogged].concat(),
            self.synthesis.engine.symmetry(),
        );
        match orbits.iter().find(|site| !self.steps_at.contains_key(site)) {
            Some(site) => require(
                false,
                format!(
                    "{} is never settled",
                    self.synthesis.checked.model.site_name(site)
                ),
            ),
            None => Ok(()),
        }
    }
}
