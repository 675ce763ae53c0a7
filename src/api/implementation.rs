//! A finished synthesis, and the questions that can be put to it.

use std::sync::Arc;

use super::control::with_deep_stack;
use crate::analysis::{Bounds, NoRunLeft, SpecResult};
use crate::base::error::{Error, Result, Source};
use crate::engines::seam::EngineKind;
use crate::jobs::all_sizes::{self, Attempt, ForAll};
use crate::jobs::export::{self, ExportFormat};
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::{Instances, takes_one_size};
use crate::jobs::job::{About, Job};
use crate::jobs::select::Selection;
use crate::jobs::synthesise::{SynthesisRequest, synthesise};
use crate::jobs::{bounds, check, endless, verify};
use crate::language::checker::Checked;
use crate::language::model::Time;
use crate::output::export::dimacs;
use crate::proofs::time;
use crate::records::{Guess, Implementations, Judgement, Log, Proved, TestResult};
use crate::synthesis::{Rule, Silent, Synthesis};

/// A protocol with an exact predicate for every test, as far as [`Implementation::proved`] says.
///
/// One for all sizes has its verdicts for all sizes too, or else an error of the kind
/// [`Limit`](crate::ErrorKind::Limit) that says why not. It has no bounds and no export.
pub struct Implementation {
    job: Job,
    about: About,
    tests: Vec<TestResult>,
    log: Log,
    system: Questioned,
}

/// What questions are put to.
enum Questioned {
    OneSize(Box<Synthesis>),
    AllSizes(Arc<Checked>),
}

impl Questioned {
    fn one_size(&mut self) -> Result<&mut Synthesis> {
        match self {
            Questioned::OneSize(synthesis) => Ok(synthesis),
            Questioned::AllSizes(_) => Err(takes_one_size()),
        }
    }
}

impl Implementation {
    pub(super) fn new(
        job: Job,
        instances: &Instances,
        request: &SynthesisRequest,
    ) -> Result<Implementation> {
        match instances {
            Instances::One(checked) => {
                let (result, synthesis) = synthesise(&job, checked, request)?;
                let system = Questioned::OneSize(Box::new(synthesis));
                Ok(Implementation {
                    job,
                    about: result.about,
                    tests: result.tests,
                    log: result.log,
                    system,
                })
            }
            Instances::AllSizes(checked) => {
                let result = proved(all_sizes::synthesise(&job, checked, request, |_| {})?)?;
                let system = Questioned::AllSizes(checked.clone());
                let about = result.for_all.about;
                Ok(Implementation {
                    job,
                    about,
                    tests: result.record.tests,
                    log: result.log,
                    system,
                })
            }
            Instances::Sweep(_) => Err(Error::input("a sweep has no single implementation")
                .help("call `Protocol::run_synthesis`")),
        }
    }

    /// The predicates, in the order of the tests in the source.
    pub fn tests(&self) -> &[TestResult] {
        &self.tests
    }

    /// The last time at which the predicates are proved.
    pub fn horizon(&self) -> u32 {
        self.about.horizon.0
    }

    /// The times and the sizes for which the predicates are proved.
    pub fn proved(&self) -> &Proved {
        &self.about.proved
    }

    /// Without a clock, how many implementations the program has. This is the first, and all that is asked
    /// of it is answered on its runs alone.
    pub fn implementations(&self) -> Option<&Implementations> {
        self.about.implementations.as_ref()
    }

    /// How the predicates were found.
    pub fn log(&self) -> &Log {
        &self.log
    }

    /// Judges a predicate against a test, named as `label`, `agent.label` or `p[2].label`.
    ///
    /// If no run reaches the test by the horizon, though one still might, that is an error of the kind
    /// [`Limit`](crate::ErrorKind::Limit).
    pub fn verify(&mut self, test: &str, predicate: &str) -> Result<Judgement> {
        with_deep_stack(|| {
            let (judgement, horizon) = match &mut self.system {
                Questioned::OneSize(synthesis) => {
                    let claim = Rule::of(
                        &synthesis.checked,
                        &Guess::for_test(test, predicate),
                        "the predicate",
                    )?;
                    if synthesis.checked.model.for_all_time {
                        time::reach_claims(synthesis, std::slice::from_ref(&claim), &mut Silent)?;
                    }
                    (
                        verify::judge(&self.job, synthesis, &claim)?,
                        synthesis.horizon,
                    )
                }
                Questioned::AllSizes(checked) => {
                    let claims = Guesses::new().with(test, predicate);
                    let request = verify::VerifyRequest {
                        claims,
                        implements: false,
                    };
                    let mut proof = proved(all_sizes::verify(&self.job, checked, &request)?)?.proof;
                    (proof.claims.remove(0).judgement, proof.horizon)
                }
            };
            if judgement.is_unjudged {
                let error = Error::limit(format!(
                    "`{test}` is not judged: no run reaches it by time {horizon}"
                ));
                return Err(error.help("raise the horizon"));
            }
            Ok(judgement)
        })
    }

    /// Why no run is left, if announcements or fairness conditions are known to leave none at some
    /// size that it covers. Every specification then holds there, and no goal is met.
    pub fn no_run_left(&mut self) -> Result<Option<NoRunLeft>> {
        with_deep_stack(|| match &mut self.system {
            Questioned::OneSize(synthesis) => {
                let fairness = endless::fairness(&self.job, synthesis)?;
                Ok(endless::about(synthesis, fairness.as_ref())?.no_run_left)
            }
            // The fairness conditions are examined only as the premise of some specification.
            Questioned::AllSizes(checked) => {
                Ok(check_for_all(&self.job, checked, "(true)")?.no_run_left())
            }
        })
    }

    /// Decides one of the model's specifications by its name, or else a formula. It holds vacuously
    /// if there is [no run left](Implementation::no_run_left).
    pub fn check(&mut self, name_or_formula: &str) -> Result<SpecResult> {
        with_deep_stack(|| match &mut self.system {
            Questioned::OneSize(synthesis) => {
                let checked = &synthesis.checked;
                let spec = match checked
                    .model
                    .specs
                    .iter()
                    .find(|spec| spec.name == name_or_formula)
                {
                    Some(named) => named.clone(),
                    None => checked.formula(&Source::new("the formula", name_or_formula))?,
                };
                check::decide_one(&self.job, synthesis, &spec)
            }
            Questioned::AllSizes(checked) => {
                Ok(check_for_all(&self.job, checked, name_or_formula)?
                    .proof
                    .specs
                    .remove(0)
                    .result)
            }
        })
    }

    /// Finds the shortest and the longest run to one of the model's goals by its name, or else to a formula.
    pub fn bounds(&mut self, name_or_formula: &str) -> Result<Bounds> {
        with_deep_stack(|| {
            let synthesis = self.system.one_size()?;
            let checked = synthesis.checked.clone();
            let goal = match checked
                .model
                .goals
                .iter()
                .find(|goal| goal.name == name_or_formula)
            {
                Some(named) => named,
                None => &checked.goal(&Source::new("the formula", name_or_formula), Time(0))?,
            };
            bounds::bound(&self.job, synthesis, goal)
        })
    }

    /// The implementation as text for another tool.
    pub fn export(&mut self, format: ExportFormat) -> Result<String> {
        with_deep_stack(|| match format {
            ExportFormat::Dimacs => self.on_sat(|synthesis| Ok(dimacs::key(synthesis))),
            _ => export::write(&self.job, self.system.one_size()?, format, &[]),
        })
    }

    /// Gives `take` the name and the text of each DIMACS file that [`ExportFormat::Dimacs`] is the key to.
    /// They come one at a time, since together they can be large.
    ///
    /// Only SAT has obligations, so it does the work again if the other engine was found quicker.
    pub fn obligations(&mut self, mut take: impl FnMut(String, String) + Send) -> Result<()> {
        let give = move |synthesis: &Synthesis| {
            for problem in dimacs::problems(synthesis) {
                let (name, text) = problem?;
                take(name, text);
            }
            Ok(())
        };
        with_deep_stack(|| self.on_sat(give))
    }

    /// Shows `read` a synthesis that SAT has proved.
    fn on_sat<T>(&mut self, read: impl FnOnce(&Synthesis) -> Result<T>) -> Result<T> {
        let synthesis = self.system.one_size()?;
        if synthesis.engine.kind() == EngineKind::Sat {
            return read(synthesis);
        }
        read(
            &export::export(
                &self.job,
                &synthesis.checked,
                ExportFormat::Dimacs,
                &Guesses::new(),
            )?
            .synthesis,
        )
    }
}

/// Decides one specification or formula for all sizes.
fn check_for_all(job: &Job, checked: &Arc<Checked>, name_or_formula: &str) -> Result<ForAll> {
    let specs = Selection::of(&[name_or_formula], |name| {
        checked.model.specs.iter().any(|spec| spec.name == name)
    });
    proved(all_sizes::check(
        job,
        checked,
        &check::CheckRequest {
            specs,
            installed: Guesses::new(),
        },
    )?)
}

/// The result for all sizes, or as an error the reason why there is none.
fn proved<T>(attempt: Attempt<T>) -> Result<T> {
    attempt.map_err(|refused| {
        let reason = refused.reason;
        let error = Error::limit(format!(
            "there is no proof for all sizes, because {}",
            reason.message()
        ));
        let error =
            error.help("`Protocol::run_synthesis`, `verify` and `check` try small sizes instead");
        match reason.span() {
            Some(span) => error.at(span),
            None => error,
        }
    })
}
