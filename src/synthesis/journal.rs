//! Where a synthesis sends its history.

use crate::records::Entry;

/// Receives the history as it is made.
pub trait Journal {
    /// Whether steps are wanted. Their counterexamples take time to put into words.
    fn wants_steps(&self) -> bool {
        true
    }

    fn record(&mut self, entry: Entry);

    fn working_on(&mut self, _what: &str) {}

    /// A resumed synthesis starts, or stops, proving again what its earlier log had settled.
    fn set_catching_up(&mut self, _is_catching_up: bool) {}
}

/// Keeps no history.
pub struct Silent;

impl Journal for Silent {
    fn wants_steps(&self) -> bool {
        false
    }

    fn record(&mut self, _: Entry) {}
}

impl Journal for Vec<Entry> {
    fn record(&mut self, entry: Entry) {
        self.push(entry);
    }
}
