//! Synthesises a file's predicates, and says where in the text each belongs. This can take long.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::document::Document;
use super::problems::{Problem, Severity};
use super::symbols::SymbolKind;
use crate::base::error::ErrorKind;
use crate::jobs::job::Job;
use crate::jobs::synthesise::{SynthesisRequest, Synthesised, synthesise};
use crate::language::model::Test;
use crate::output::times;
use crate::records::TestResult;

/// A predicate, to be shown after its test.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hint {
    pub offset: usize,
    pub text: String,
}

/// What synthesis adds to a file. By default, nothing.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct EditorPredicates {
    pub hints: Vec<Hint>,
    /// For which size and how far the predicates are proved.
    pub reach: String,
    /// What only the runs can show: a violation, a limit, or a test that is not reached.
    pub problems: Vec<Problem>,
}

impl Document {
    /// The predicates at the model's default size. `reach` puts the extent of the proof in words.
    pub fn predicates(
        &self,
        job: &Job,
        reach: impl Fn(&Synthesised) -> String,
    ) -> EditorPredicates {
        let Ok(checked) = &self.checked else {
            return EditorPredicates::default();
        };
        // An open test is no mistake, and leaves nothing to synthesise.
        if checked.model.require_closed().is_err() {
            return EditorPredicates::default();
        }
        let (result, synthesis) = match synthesise(job, checked, &SynthesisRequest::default()) {
            Ok(outcome) => outcome,
            Err(error) => {
                let severity = if error.kind() == ErrorKind::Limit {
                    Severity::Warning
                } else {
                    Severity::Error
                };
                return EditorPredicates {
                    problems: self.placed(&error, severity),
                    ..EditorPredicates::default()
                };
            }
        };
        let mut predicates = EditorPredicates {
            reach: reach(&result),
            ..EditorPredicates::default()
        };
        for id in checked.model.test_ids() {
            let test = &checked.model[id];
            let results = synthesis.results_of(id);
            let extent = self.extent_of(test);
            if results.iter().all(TestResult::is_unreachable) {
                let message = format!(
                    "no run reaches `{}` by time {}",
                    test.label, result.about.horizon
                );
                predicates.problems.extend(extent.map(|range| Problem {
                    range,
                    severity: Severity::Warning,
                    message,
                }));
                continue;
            }
            predicates.hints.push(match extent {
                Some(extent) => Hint {
                    offset: extent.end,
                    text: format!("<=> {}", cases(&results)),
                },
                None => Hint {
                    offset: self.top().end,
                    text: format!("{} <=> {}", test.label, cases(&results)),
                },
            });
        }
        predicates
    }

    /// A warning that there will be no predicates, for a reason that only the front end knows.
    pub fn without_predicates(&self, reason: &str) -> EditorPredicates {
        let message = format!("no predicates are shown: {reason}");
        let problem = Problem {
            range: self.top(),
            severity: Severity::Warning,
            message,
        };
        EditorPredicates {
            problems: vec![problem],
            ..EditorPredicates::default()
        }
    }

    /// Where a test stands with its brackets, unless it is in a base.
    fn extent_of(&self, test: &Test) -> Option<std::ops::Range<usize>> {
        let mut tests = self
            .own_symbols()
            .filter(|symbol| symbol.kind == SymbolKind::Test);
        let found = tests.find(|symbol| symbol.extent.contains(&test.span.start))?;
        Arc::ptr_eq(&test.span.source, &self.source).then(|| found.extent.clone())
    }
}

/// The predicate, or each of several with the member and the times that it is for.
fn cases(results: &[TestResult]) -> String {
    let case = |result: &TestResult| {
        format!(
            "{} ({} at {})",
            result.predicate,
            result.agent,
            times(&result.times)
        )
    };
    match results {
        [only] => only.predicate.clone(),
        _ => results.iter().map(case).join("; "),
    }
}
