//! The predicates that a synthesis has settled so far, gathered from its history as it is made.

use std::sync::Arc;

use crate::language::model::{Model, Test};
use crate::records::{At, Entry, Implementations, Settled, TestResult};

/// Every predicate here is proved exact at the times that it names, even if the work goes no further.
pub struct SoFar {
    model: Arc<Model>,
    tests: Vec<TestResult>,
    /// Whether the final predicates have begun to come, and have replaced those of single times.
    is_final: bool,
    /// Whether the work is on a designer's question, which settles no test on the way and cannot be resumed.
    pub is_question: bool,
    /// Without a clock, how many implementations there are.
    pub implementations: Option<Implementations>,
}

impl SoFar {
    /// Nothing is settled yet.
    pub fn new(model: Arc<Model>) -> SoFar {
        SoFar {
            model,
            tests: Vec::new(),
            is_final: false,
            is_question: false,
            implementations: None,
        }
    }

    /// The predicates, each with the times at which it was settled.
    pub fn tests(&self) -> &[TestResult] {
        &self.tests
    }

    /// Takes in the next entry of the history, and says whether that changed anything.
    pub fn record(&mut self, entry: &Entry) -> bool {
        match entry {
            Entry::Settled(settled) => self.settle(settled),
            Entry::Result(result) => {
                if !self.is_final {
                    self.tests.clear();
                    self.is_final = true;
                }
                self.tests.push(result.clone());
            }
            Entry::Question(_) | Entry::Compare(_) => self.is_question = true,
            Entry::Implementations(count) => self.implementations = Some(count.clone()),
            _ => return false,
        }
        true
    }

    fn settle(&mut self, settled: &Settled) {
        let Settled {
            at,
            predicate,
            steps,
            ..
        } = settled;
        let is_same = |test: &&mut TestResult| {
            test.agent == at.agent && test.label == at.test && test.predicate == *predicate
        };
        if let Some(earlier) = self.tests.iter_mut().find(is_same) {
            if earlier.times.last() != Some(&at.time) {
                earlier.times.push(at.time);
            }
            earlier.iterations += steps + 1;
            return;
        }
        self.tests.push(TestResult {
            agent: at.agent.clone(),
            label: at.test.clone(),
            times: vec![at.time],
            and_later: at.any_time,
            formula: self.formula(at).unwrap_or_default(),
            predicate: predicate.clone(),
            iterations: steps + 1,
        });
    }

    fn formula(&self, at: &At) -> Option<String> {
        let model = &self.model;
        let is_it =
            |test: &&Test| test.label == at.test && model[test.agent].name == at.tester().base;
        let test = model.tests.iter().find(is_it)?;
        Some(test.span.text())
    }
}
