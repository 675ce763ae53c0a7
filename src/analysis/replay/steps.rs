//! Checks the refinement at one site: each step, and the predicate that they end in.

use super::auditor::{Auditor, require};
use crate::base::error::Result;
use crate::engines::seam::Stage;
use crate::language::model::{Expr, Site, Time};
use crate::records::{Direction, Settled, Step};

impl Auditor<'_> {
    pub fn step(&mut self, step: &Step) -> Result<()> {
        let earlier = self.open.replace(step.clone());
        let site = self.site(&step.at)?;
        match earlier.filter(|earlier| earlier.at == step.at) {
            Some(earlier) => {
                require(
                    step.step == earlier.step.saturating_add(1),
                    "a step before it is missing",
                )?;
                require(
                    earlier.next == step.candidate,
                    "its candidate is not the one that the step before led to",
                )?;
            }
            None => {
                self.first_candidate = Some(step.candidate.clone());
                require(step.step == 1, "a step before it is missing")?;
            }
        }
        let candidate = self.predicate(&site, &step.candidate)?;
        let next = self.predicate(&site, &step.next)?;
        let weakens = step.direction == Direction::Weaken;
        let (stronger, weaker) = if weakens {
            (&candidate, &next)
        } else {
            (&next, &candidate)
        };
        let verb = if weakens { "weaken" } else { "strengthen" };
        require(
            self.implies(&site, stronger, weaker)?,
            format!("it is not monotone: it does not only {verb}"),
        )?;
        let run = self.counterexample(&site, &candidate, step.direction, &step.counterexample)?;
        let site = site.at(step.counterexample.time.map_or(site.time, Time));
        let is_mended = run.satisfies_at(&self.synthesis.checked.model, &next, &site) == weakens;
        require(is_mended, "the next candidate is still wrong on the run")
    }

    /// Whether one predicate implies another on the runs that reach a site.
    fn implies(&mut self, site: &Site, stronger: &Expr, weaker: &Expr) -> Result<bool> {
        let (mut prover, target) = self.prover_at(site)?;
        let exception = Expr::And(vec![stronger.clone(), weaker.clone().negated()]);
        Ok(prover.find_run(target, &exception, None)?.is_none())
    }

    pub fn settled(&mut self, settled: &Settled) -> Result<()> {
        let last = self.open.take().filter(|step| step.at == settled.at);
        let first_candidate = self.first_candidate.take().filter(|_| last.is_some());
        let site = self.site(&settled.at)?;
        let steps = last.as_ref().map_or(0, |step| step.step);
        require(
            self.steps_at.insert(site.clone(), steps).is_none(),
            "the test is settled twice at that time",
        )?;
        require(
            settled.steps == steps,
            "it follows another number of steps than it says",
        )?;
        for text in last
            .iter()
            .map(|step| &step.next)
            .chain([&settled.predicate])
        {
            let predicate = self.predicate(&site, text)?;
            // The program runs on this predicate, so no premise excuses it.
            let (mut prover, target) = self.prover_at(&site)?;
            let is_exact = prover.prove(target, &predicate, Stage::Logged)?.is_some();
            require(is_exact, format!("`{text}` is not exact"))?;
        }
        let start = self.predicate(
            &site,
            first_candidate.as_ref().unwrap_or(&settled.predicate),
        )?;
        let is_told = settled.started_from.is_some() || matches!(start, Expr::Bool(_));
        require(
            is_told,
            "it does not say where its first candidate came from",
        )
    }
}
