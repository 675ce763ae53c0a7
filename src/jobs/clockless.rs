//! What the jobs do first when there is no clock: find out which implementations there are.

use std::sync::Arc;

use super::job::Job;
use crate::base::error::{Error, Result};
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::Checked;
use crate::language::model::Model;
use crate::output::Page;
use crate::records::{End, Entry};
use crate::synthesis::{Census, Journal, Plan, Seeks, Synthesis};

/// Whether agents that move only when the environment lets them can count the ticks in between.
pub(super) fn has_scheduled_clocks(model: &Model) -> bool {
    !model.is_clockless() && model.is_scheduled()
}

impl Job {
    /// Finds at least one implementation. If there is none, the history ends with why, and so does the error.
    pub(super) fn census(
        &self,
        checked: &Arc<Checked>,
        mut plan: Plan,
        journal: &mut dyn Journal,
    ) -> Result<Census> {
        checked
            .model
            .require_few_elements("a semantics without a clock")?;
        if plan.engine == Preference::Only(EngineKind::Sat) {
            checked.model.require_clock("the SAT engine")?;
        }
        if self.method.lists_implementations {
            plan.seeks = Seeks::All;
        }
        journal.working_on("implementations");
        let (census, time) = self.effort.timed(|| Census::take(checked, plan));
        self.observer.spent("finding implementations", time, 0);
        self.observer.answered_by(EngineKind::States);
        let census = census?;
        if census.record.found > 0 {
            return Ok(census);
        }
        journal.record(Entry::Implementations(census.record.clone()));
        journal.record(Entry::End(End::no_implementation()));
        let mut page = Page::new(false);
        page.contradictions(&census.record);
        Err(Error::no_implementation().followed_by(page.text))
    }

    /// The implementation that results are about, with the others if they are to be listed.
    pub(super) fn first_implementation(
        &self,
        census: &Census,
        journal: &mut dyn Journal,
    ) -> Result<Synthesis> {
        let (synthesis, time) = self.effort.timed(|| {
            let mut synthesis = census.implementation(0, journal)?;
            if let Some(record) = &mut synthesis.implementations
                && self.method.lists_implementations
            {
                journal.working_on("the other implementations");
                record.others = census.others()?;
            }
            Ok::<_, Error>(synthesis)
        });
        self.observer.spent("refinement and final check", time, 0);
        self.conclude(synthesis?, journal)
    }
}
