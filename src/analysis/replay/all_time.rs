//! Checks a log's proof for all time, by making it again from the logged predicates.

use itertools::Itertools;

use super::auditor::{Auditor, require};
use super::resume::Logged;
use crate::analysis::claims::judge;
use crate::analysis::for_ever::judge_for_ever;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::records::{AllTime, Judgement, Log};
use crate::synthesis::{Lasting, LastingAttempt, Rule, Standard};

impl Auditor<'_> {
    pub fn all_time(&mut self, log: &Log, proof: AllTime) -> Result<()> {
        require(
            self.synthesis.lasting.record().is_none(),
            "it is there twice",
        )?;
        let results = log
            .results()
            .filter(|result| !result.is_unreachable())
            .collect_vec();
        self.synthesis.lasting = match proof {
            AllTime::AtRest => {
                require(
                    self.synthesis.rests()?,
                    "some run is not at rest by the horizon",
                )?;
                Lasting::AtRest
            }
            AllTime::FiniteMemory => {
                let rules = results
                    .iter()
                    .map(|result| Logged::of_result(result).rule(&self.synthesis.checked));
                self.finite_proof(&rules.collect::<Result<Vec<_>>>()?)?
            }
        };
        for (position, result) in results.into_iter().enumerate() {
            let goes_on = self
                .synthesis
                .lasting
                .finite()
                .is_some_and(|finite| finite.goes_on(position));
            let whether = if goes_on { "is" } else { "is not" };
            require(
                result.and_later == goes_on,
                format!("`{}` {whether} used after the horizon", result.predicate),
            )?;
        }
        Ok(())
    }

    fn finite_proof(&self, rules: &[Rule]) -> Result<Lasting> {
        let model = self.synthesis.model();
        require(
            model.given.is_none(),
            "no such proof is made under `--given`",
        )?;
        let standard = Standard::new(&model, rules, &[]);
        let effort = &self.synthesis.plan.effort;
        match LastingAttempt::of(
            standard,
            self.synthesis.horizon,
            effort,
            limits::ALL_TIME_WORK,
        )? {
            Ok(LastingAttempt::Proved(finite)) => Ok(Lasting::Finite(finite)),
            Ok(LastingAttempt::Flawed(flaw)) => Err(Error::input(flaw.describe(&model))),
            Ok(LastingAttempt::GoesWrong(tick)) => {
                Err(Error::input(format!("a run goes wrong at time {tick}")))
            }
            Err(reason) => Err(Error::input(reason)),
        }
    }

    /// A verdict that is said to stand after the horizon must do so.
    pub fn claim_for_ever(&mut self, rule: Rule, claim: &Judgement) -> Result<()> {
        if !claim.and_later {
            return Ok(());
        }
        let rule = Rule {
            times: Vec::new(),
            ..rule
        };
        let mut afresh = judge(self.synthesis, &rule)?;
        judge_for_ever(self.synthesis, &rule, &mut afresh)?.map_err(Error::input)?;
        require(
            afresh.and_later && afresh.times == claim.times,
            "it is not proved for those later times",
        )
    }
}
