//! Writes the steps at a site into the history, as one series even if the engine changes on the way.

use super::evidence::confirmed;
use super::journal::Journal;
use crate::base::error::Result;
use crate::engines::seam::{ChoiceTrace, Evidence, Prover};
use crate::language::model::{Expr, Site};
use crate::learner::Refinement;
use crate::records::{At, Direction, Entry, Step};

/// The steps so far at the site under work.
#[derive(Default)]
pub struct StepLog {
    pub count: usize,
    /// The candidate that they have led to, if there has been one.
    pub latest: Option<Expr>,
}

impl StepLog {
    /// Takes the next step. Its `twin` is asked for only if the journal wants steps.
    pub fn take(
        &mut self,
        journal: &mut dyn Journal,
        prover: &mut dyn Prover,
        site: &Site,
        step: Refinement,
        twin: impl FnOnce(&mut dyn Prover) -> Result<Option<ChoiceTrace>>,
    ) -> Result<()> {
        if journal.wants_steps() {
            let evidence = Evidence {
                run: step.run.clone(),
                twin: twin(prover)?,
            };
            journal.record(self.entry(prover, site, &step, &evidence)?);
        }
        self.count += 1;
        self.latest = Some(step.after);
        Ok(())
    }

    fn entry(
        &self,
        prover: &dyn Prover,
        site: &Site,
        step: &Refinement,
        evidence: &Evidence,
    ) -> Result<Entry> {
        let model = prover.model();
        let direction = if step.weakens {
            Direction::Weaken
        } else {
            Direction::Strengthen
        };
        let before = self.latest.as_ref().unwrap_or(&step.before);
        let next = model.predicate_text(site.test, &step.after);
        tracing::debug!("{}: {direction:?} to {next}", model.site_name(site));
        let expected = [(before, !step.weakens), (&step.after, step.weakens)];
        Ok(Entry::Step(Step {
            at: At::of(model, site),
            step: self.count + 1,
            candidate: model.predicate_text(site.test, before),
            direction,
            counterexample: confirmed(model, prover.answers(), site, evidence, &expected)?,
            next,
        }))
    }
}
