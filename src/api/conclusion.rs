//! A job's result for a program: as values, and as the command would print it.

use std::sync::Arc;

use super::control::with_deep_stack;
use crate::analysis::{Bounds, NoRunLeft, SpecResult};
use crate::base::error::{Error, Result};
use crate::base::visible::{in_json, visible};
use crate::jobs::all_sizes::{ForAll, SynthesisedForAll};
use crate::jobs::check::Decided;
use crate::jobs::instances::Answered;
use crate::jobs::job::{About, Job};
use crate::jobs::synthesise::Synthesised;
use crate::jobs::verify::Verified;
use crate::language::model::Model;
use crate::present::Answer;
use crate::records::{Implementations, Judgement, Log, ModelRecord, Proved, TestResult};

/// What a job found, and what the command prints for it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Conclusion {
    /// The results at each instance, in order. A proof for all sizes has one entry for them all.
    pub results: Vec<Results>,
    /// After a sweep of syntheses, the predicates that are exact at every instance.
    pub common: Vec<TestResult>,
    /// Why there is no proof for all sizes, if one was asked for. The results are then of a few small sizes.
    pub refusal: Option<Error>,
    /// The command's output, with no colour.
    pub text: String,
    /// Its output with `--format json`.
    pub json: String,
    /// Its exit code: 0 if all is well, 1 if the answer is no, and 3 if less was settled than was asked for.
    pub exit_code: u8,
    /// The calls that were made to the SAT solver.
    pub sat_calls: u64,
    /// The states that were built.
    pub states: u64,
    /// What the page of verdicts is made from.
    pub(super) decided: Option<Arc<(Arc<Model>, Decided)>>,
}

/// What was found at one instance, or for all sizes at once. What the job did not ask about is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// The instance.
    pub model: ModelRecord,
    /// The times and the sizes that the results reach.
    pub proved: Proved,
    /// Why they do not reach for all time, if that was asked for.
    pub shortfall: Option<String>,
    /// Why no run is left, at this size or at one of all sizes, if that is known to be so.
    pub no_run_left: Option<NoRunLeft>,
    /// Without a clock, how many implementations the program has.
    pub implementations: Option<Implementations>,
    /// The predicates, in the order of the tests in the source.
    pub tests: Vec<TestResult>,
    /// The verdicts on claims. For all sizes, a refutation is of the smallest size that has one.
    pub claims: Vec<Judgement>,
    /// The verdicts on specifications. For all sizes, each is the worst at any size.
    pub specs: Vec<SpecResult>,
    /// The shortest and the longest run to each goal.
    pub goals: Vec<Bounds>,
    /// How the predicates were found.
    pub log: Option<Log>,
}

impl Conclusion {
    /// The verdicts of [`Protocol::check`](crate::Protocol::check) at one instance, as one HTML page with
    /// a chart of each run. No other conclusion has such a page.
    pub fn to_html(&self) -> Result<String> {
        let no_page = || Error::input("only `check` at one instance has a page of verdicts");
        let (model, decided) = self.decided.as_deref().ok_or_else(no_page)?;
        with_deep_stack(|| Ok(decided.to_html(model)))
    }

    /// The answer of a job that is over.
    pub(super) fn new(job: &Job, answer: Answer, results: Vec<Results>) -> Conclusion {
        let text = visible(&answer.text).into_owned();
        Conclusion {
            results,
            common: Vec::new(),
            refusal: None,
            json: answer
                .json
                .map_or_else(|| text.clone(), |json| in_json(&format!("{json:#}\n"))),
            text,
            exit_code: answer.exit as u8,
            sat_calls: job.effort.calls(),
            states: job.effort.states(),
            decided: None,
        }
    }

    /// As [`Conclusion::new`], with why the job's result is not one for all sizes.
    pub(super) fn of<One, Each, All>(
        job: &Job,
        answer: Answer,
        answered: &Answered<One, Each, All>,
        results: Vec<Results>,
    ) -> Conclusion {
        let refusal = if let Answered::Sweep { refusal, .. } = answered {
            refusal.clone()
        } else {
            None
        };
        Conclusion {
            refusal,
            ..Conclusion::new(job, answer, results)
        }
    }
}

impl std::fmt::Debug for Conclusion {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = f.debug_struct("Conclusion");
        fields
            .field("exit_code", &self.exit_code)
            .field("text", &self.text)
            .finish_non_exhaustive()
    }
}

impl Results {
    /// Nothing but what they are about.
    pub(super) fn about(about: &About) -> Results {
        Results {
            model: about.model.clone(),
            proved: about.proved.clone(),
            shortfall: about.shortfall.clone(),
            no_run_left: about.no_run_left,
            implementations: about.implementations.clone(),
            tests: Vec::new(),
            claims: Vec::new(),
            specs: Vec::new(),
            goals: Vec::new(),
            log: None,
        }
    }

    pub(super) fn synthesised(result: &Synthesised) -> Results {
        Results {
            tests: result.tests.clone(),
            claims: result.claims.clone(),
            log: Some(result.log.clone()),
            ..Results::about(&result.about)
        }
    }

    pub(super) fn verified(result: &Verified) -> Results {
        let specs = result.specs.clone().unwrap_or_default();
        Results {
            claims: result.claims.clone(),
            specs,
            ..Results::about(&result.about)
        }
    }

    pub(super) fn decided(result: &Decided) -> Results {
        Results {
            specs: result.specs.clone(),
            ..Results::about(&result.about)
        }
    }

    pub(super) fn for_all(result: &ForAll) -> Results {
        Results {
            no_run_left: result.no_run_left(),
            claims: result
                .proof
                .claims
                .iter()
                .map(|claim| claim.judgement.clone())
                .collect(),
            specs: result
                .proof
                .specs
                .iter()
                .map(|spec| spec.result.clone())
                .collect(),
            ..Results::about(&result.about)
        }
    }

    pub(super) fn synthesised_for_all(result: &SynthesisedForAll) -> Results {
        let tests = result.record.tests.clone();
        Results {
            tests,
            log: Some(result.log.clone()),
            ..Results::for_all(&result.for_all)
        }
    }
}
