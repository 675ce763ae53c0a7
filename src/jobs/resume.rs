//! Makes a resumed synthesis and the earlier one read as one history.
//!
//! No site is told twice, and the steps of the site that was cut short are numbered on.

use crate::records::{At, Entry, Log, Settled, Step};
use crate::synthesis::Journal;

/// A journal that goes on from an earlier log, if there is one.
pub struct Continuation<'a> {
    journal: &'a mut dyn Journal,
    settled: Vec<At>,
    /// The site of the earlier log's last step, and that step's number.
    last_step: Option<(At, usize)>,
}

impl<'a> Continuation<'a> {
    /// Copies the steps and settled sites of `earlier` into `journal`.
    pub fn new(journal: &'a mut dyn Journal, earlier: Option<&Log>) -> Continuation<'a> {
        let mut continuation = Continuation { journal, settled: Vec::new(), last_step: None };
        for entry in earlier.iter().flat_map(|log| &log.history) {
            match entry {
                Entry::Step(step) => continuation.last_step = Some((step.at.clone(), step.step)),
                Entry::Settled(settled) => continuation.settled.push(settled.at.clone()),
                _ => continue,
            }
            continuation.journal.record(entry.clone());
        }
        continuation
    }

    fn steps_before(&self, at: &At) -> usize {
        match &self.last_step {
            Some((unfinished, steps)) if unfinished == at => *steps,
            _ => 0,
        }
    }
}

impl Journal for Continuation<'_> {
    fn wants_steps(&self) -> bool {
        self.journal.wants_steps()
    }

    fn record(&mut self, mut entry: Entry) {
        match &mut entry {
            Entry::Step(Step { at, .. }) | Entry::Settled(Settled { at, .. })
                if self.settled.contains(at) =>
            {
                return;
            }
            Entry::Step(step) => step.step += self.steps_before(&step.at),
            Entry::Settled(settled) => settled.steps += self.steps_before(&settled.at),
            _ => {}
        }
        self.journal.record(entry);
    }

    fn working_on(&mut self, what: &str) {
        self.journal.working_on(what);
    }
}
