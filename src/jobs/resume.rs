//! Makes a resumed synthesis and the earlier one read as one history.
//!
//! No site is told twice, and the steps of the site that was cut short are numbered on.

use crate::records::{At, Entry, Log};
use crate::synthesis::Journal;

/// A journal that goes on from an earlier log, if there is one.
pub struct Continuation<'a> {
    journal: &'a mut dyn Journal,
    settled: Vec<At>,
    /// How many of those sites are still to be proved again.
    behind: usize,
    /// The site of the earlier log's last step, and that step's number.
    last_step: Option<(At, usize)>,
}

impl<'a> Continuation<'a> {
    /// Copies the steps and settled sites of `earlier` into `journal`.
    pub fn new(journal: &'a mut dyn Journal, earlier: Option<&Log>) -> Continuation<'a> {
        let mut continuation = Continuation {
            journal,
            settled: Vec::new(),
            behind: 0,
            last_step: None,
        };
        for entry in earlier.iter().flat_map(|log| &log.history) {
            match entry {
                Entry::Step(step) => continuation.last_step = Some((step.at.clone(), step.step)),
                Entry::Settled(settled) => continuation.settled.push(settled.at.clone()),
                _ => continue,
            }
            continuation.journal.record(entry.clone());
        }
        continuation.behind = continuation.settled.len();
        if continuation.behind > 0 {
            continuation.journal.set_catching_up(true);
        }
        continuation
    }

    fn catch_up_by(&mut self, sites: usize) {
        if self.behind > 0 && self.behind <= sites {
            self.journal.set_catching_up(false);
        }
        self.behind = self.behind.saturating_sub(sites);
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
            Entry::Step(step) if self.settled.contains(&step.at) => return,
            Entry::Settled(settled) if self.settled.contains(&settled.at) => {
                return self.catch_up_by(1);
            }
            Entry::Step(step) => step.step += self.steps_before(&step.at),
            Entry::Settled(settled) => settled.steps += self.steps_before(&settled.at),
            _ => {}
        }
        // Something new has been found, whatever is left over.
        self.catch_up_by(self.behind);
        self.journal.record(entry);
    }

    fn working_on(&mut self, what: &str) {
        self.journal.working_on(what);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Notes each change of pace, with how many entries had been written by then.
    #[derive(Default)]
    struct Pace {
        entries: usize,
        changes: Vec<(usize, bool)>,
    }

    impl Journal for Pace {
        fn record(&mut self, _: Entry) {
            self.entries += 1;
        }

        fn set_catching_up(&mut self, is_catching_up: bool) {
            self.changes.push((self.entries, is_catching_up));
        }
    }

    #[test]
    fn catching_up_ends_when_the_last_logged_site_is_proved_again() {
        let whole = Log::from_ron(include_str!("../../tests/fixtures/log-v1.ron")).unwrap();
        let is_settled = |entry: &&Entry| matches!(entry, Entry::Settled(_));
        let settled: Vec<Entry> = whole
            .history
            .iter()
            .filter(is_settled)
            .take(2)
            .cloned()
            .collect();
        let earlier = Log {
            history: settled.clone(),
            ..whole
        };
        for (proved_again, changes) in [(1, &[(2, true)][..]), (2, &[(2, true), (2, false)])] {
            let mut pace = Pace::default();
            let mut continuation = Continuation::new(&mut pace, Some(&earlier));
            settled[..proved_again]
                .iter()
                .for_each(|entry| continuation.record(entry.clone()));
            assert_eq!(pace.changes, changes);
        }
    }
}
