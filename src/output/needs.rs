//! The least sets of variables of each test, as text.

use super::layout::{Page, Tone, table};
use super::wording::times;
use crate::records::Needs;

/// What is said of every answer, after its size and horizon.
pub const MEANING: &str =
    "each set is enough for an exact predicate, no part of one is, and there is no other such set.";

impl Needs {
    /// Each set, as `{before, heard}`.
    pub(crate) fn sets(&self) -> impl Iterator<Item = String> {
        self.needs
            .iter()
            .map(|set| format!("{{{}}}", set.join(", ")))
    }
}

impl Page {
    /// A table of tests, each with its sets and with what is in none of them.
    pub fn needs(&mut self, tests: &[Needs]) {
        let head = |test: &Needs| vec![test.agent.clone(), test.label.clone(), times(&test.times)];
        let heads: Vec<Vec<String>> = tests.iter().map(head).collect();
        for (head, test) in table(&heads).iter().zip(tests) {
            self.line(format!("  {head}"));
            if test.times.is_empty() {
                continue;
            }
            for (position, set) in test.sets().enumerate() {
                let lead = if position == 0 {
                    "      needs "
                } else {
                    "         or "
                };
                self.hang(lead, &self.paint(Tone::Strong, set));
            }
            if !test.unneeded.is_empty() {
                self.hang("        not ", &test.unneeded.join(", "));
            }
        }
    }
}
