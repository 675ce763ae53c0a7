//! A finished synthesis, and the questions that can be put to it.

use std::sync::Arc;

use super::control::with_deep_stack;
use crate::analysis::{Bounds, NoRunLeft, SpecResult};
use crate::base::error::{Error, Result, Source};
use crate::jobs::export::{self, ExportFormat};
use crate::jobs::job::Job;
use crate::jobs::synthesise::{Request, Synthesised, synthesise};
use crate::jobs::{bounds, check, endless, verify};
use crate::language::checker::Checked;
use crate::language::model::Time;
use crate::output::export::dimacs;
use crate::proofs::time;
use crate::records::{Guess, Judgement, Log, Proved, TestResult};
use crate::synthesis::{Rule, Silent, Synthesis};

/// A protocol with an exact predicate for every test, at its size and up to its horizon.
pub struct Implementation {
    job: Job,
    result: Synthesised,
    synthesis: Synthesis,
}

impl Implementation {
    pub(super) fn new(job: Job, checked: &Arc<Checked>, request: Request) -> Result<Implementation> {
        let (result, synthesis) = synthesise(&job, checked, &Request { keeps_log: true, ..request })?;
        Ok(Implementation { job, result, synthesis })
    }

    /// The predicates, in the order of the tests in the source.
    pub fn tests(&self) -> &[TestResult] {
        &self.result.tests
    }

    /// The last time at which the predicates are proved.
    pub fn horizon(&self) -> u32 {
        self.result.about.horizon.0
    }

    /// The times and the sizes for which the predicates are proved.
    pub fn proved(&self) -> &Proved {
        &self.result.about.proved
    }

    /// How the predicates were found.
    pub fn log(&self) -> &Log {
        &self.result.log
    }

    /// Judges a predicate against a test, named as `label`, `agent.label` or `p[2].label`.
    ///
    /// If no run reaches the test by the horizon, though one still might, that is an error of the kind
    /// [`Limit`](crate::ErrorKind::Limit).
    pub fn verify(&mut self, test: &str, predicate: &str) -> Result<Judgement> {
        with_deep_stack(|| {
            let guess = Guess::for_test(test, predicate);
            let claim = Rule::of(&self.synthesis.checked, &guess, "the predicate")?;
            if self.synthesis.checked.model.for_all_time {
                time::reach_claims(&mut self.synthesis, std::slice::from_ref(&claim), &mut Silent)?;
            }
            let judgement = verify::judge(&self.job, &mut self.synthesis, &claim)?;
            if judgement.is_unjudged {
                let horizon = self.synthesis.horizon;
                let error =
                    Error::limit(format!("`{test}` is not judged: no run reaches it by time {horizon}"));
                return Err(error.help("raise the horizon"));
            }
            Ok(judgement)
        })
    }

    /// Why no run is left, if announcements or fairness conditions are known to leave none. Every
    /// specification then holds, and no goal is met.
    pub fn no_run_left(&mut self) -> Result<Option<NoRunLeft>> {
        with_deep_stack(|| {
            let fairness = endless::fairness(&self.job, &mut self.synthesis)?;
            Ok(endless::about(&mut self.synthesis, fairness.as_ref())?.no_run_left)
        })
    }

    /// Decides one of the model's specifications by its name, or else a formula. It holds vacuously
    /// if there is [no run left](Implementation::no_run_left).
    pub fn check(&mut self, name_or_formula: &str) -> Result<SpecResult> {
        with_deep_stack(|| {
            let checked = &self.synthesis.checked;
            let spec = match checked.model.specs.iter().find(|spec| spec.name == name_or_formula) {
                Some(named) => named.clone(),
                None => checked.formula(&Source::new("the formula", name_or_formula))?,
            };
            check::decide_one(&self.job, &mut self.synthesis, &spec)
        })
    }

    /// Finds the shortest and the longest run to one of the model's goals by its name, or else to a formula.
    pub fn bounds(&mut self, name_or_formula: &str) -> Result<Bounds> {
        with_deep_stack(|| {
            let checked = self.synthesis.checked.clone();
            let goal = match checked.model.goals.iter().find(|goal| goal.name == name_or_formula) {
                Some(named) => named,
                None => &checked.goal(&Source::new("the formula", name_or_formula), Time(0))?,
            };
            bounds::bound(&self.job, &mut self.synthesis, goal)
        })
    }

    /// The implementation as text for another tool.
    pub fn export(&mut self, format: ExportFormat) -> Result<String> {
        with_deep_stack(|| export::write(&self.job, &mut self.synthesis, format, &[]))
    }

    /// Gives `take` the name and the text of each DIMACS file that [`ExportFormat::Dimacs`] is the key to.
    /// They come one at a time, since together they can be large.
    pub fn obligations(&mut self, mut take: impl FnMut(String, String) + Send) -> Result<()> {
        let synthesis = &mut self.synthesis;
        with_deep_stack(move || {
            for problem in dimacs::problems(synthesis) {
                let (name, text) = problem?;
                take(name, text);
            }
            Ok(())
        })
    }
}
