//! A model, and the syntheses that start from one.

use std::sync::Arc;

use super::control::{Control, with_deep_stack};
use super::implementation::Implementation;
use super::options::Options;
use crate::base::error::{Result, Source};
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::Instances;
use crate::jobs::load::{self, Parsed};
use crate::jobs::setup::Resumption;
use crate::jobs::sweep;
use crate::jobs::synthesise::SynthesisRequest;
use crate::records::{Log, Proved, TestResult};

/// A checked knowledge-based program: at one size, over a sweep or for all sizes, as its [`Options`] say.
///
/// As with the command, only synthesis, `verify` and `check` take more than one instance.
#[derive(Clone, Debug)]
pub struct Protocol {
    pub(super) instances: Instances,
    /// The log that a synthesis goes on from.
    earlier: Option<Arc<Log>>,
}

impl Protocol {
    /// Loads a built-in protocol by its name, or with the `os` feature a `.kbp` file by its path.
    pub fn load(name_or_path: &str, options: &Options) -> Result<Protocol> {
        with_deep_stack(|| Protocol::new(&load::parse(name_or_path)?, options))
    }

    /// Loads a protocol from its text. Errors and logs call it `name`.
    pub fn parse(name: &str, text: &str, options: &Options) -> Result<Protocol> {
        with_deep_stack(|| Protocol::new(&Parsed::new(Source::new(name, text))?, options))
    }

    /// Loads the model of a log, so that a synthesis goes on from where the log stops.
    ///
    /// With no option set, it is at the log's instance, or for all sizes if the log was. Otherwise
    /// the log must be of one of the instances that the options ask for.
    pub fn from_log(log: &Log, options: &Options) -> Result<Protocol> {
        with_deep_stack(|| {
            let instances =
                options
                    .0
                    .resumed(&load::parse_logged(&log.model)?, log, Resumption::default())?;
            Ok(Protocol {
                instances,
                earlier: Some(Arc::new(log.clone())),
            })
        })
    }

    fn new(parsed: &Parsed, options: &Options) -> Result<Protocol> {
        Ok(Protocol {
            instances: options.0.instances(parsed)?,
            earlier: None,
        })
    }

    /// What the model says that is allowed but seldom meant, each as a diagnostic.
    pub fn warnings(&self) -> Vec<String> {
        self.instances
            .first()
            .warnings
            .iter()
            .map(|warning| warning.render_as_warning(false))
            .collect()
    }

    /// A synthesis from these guesses, which keeps its log.
    pub(super) fn request(&self, starts: &Guesses) -> SynthesisRequest {
        let earlier = self.earlier.as_deref().cloned();
        SynthesisRequest {
            starts: starts.clone(),
            earlier,
            keeps_log: true,
            ..SynthesisRequest::default()
        }
    }

    /// Finds and proves a predicate for every test. No file is written.
    ///
    /// If all sizes are asked for and there is no proof for them, the reason is an error of the kind
    /// [`Limit`](crate::ErrorKind::Limit). [`Protocol::run_synthesis`] then gives evidence instead, and also takes a sweep.
    pub fn synthesise(&self) -> Result<Implementation> {
        self.synthesise_with(&Control::new())
    }

    /// As [`Protocol::synthesise`], with progress and cancellation. They also apply to the questions
    /// that are later put to the implementation.
    pub fn synthesise_with(&self, control: &Control) -> Result<Implementation> {
        self.repair(&[], control)
    }

    /// Synthesises from guesses, so that the log shows what was wrong with each.
    ///
    /// A guess is a test, named as `label`, `agent.label` or `p[2].label`, and a predicate.
    pub fn repair(&self, guesses: &[(&str, &str)], control: &Control) -> Result<Implementation> {
        let starts = guesses
            .iter()
            .fold(Guesses::new(), |starts, (test, predicate)| {
                starts.with(test, predicate)
            });
        with_deep_stack(|| {
            Implementation::new(control.job(), &self.instances, &self.request(&starts))
        })
    }

    /// Synthesises one model at several sizes or parameters, and looks for predicates that serve them all.
    ///
    /// ```
    /// use kbp_synth::{Control, Options, Protocol};
    ///
    /// let at = |agents| Protocol::load("muddy-children", &Options::new().agents(agents));
    /// let sweep = Protocol::sweep(&[at(3)?, at(4)?, at(5)?], &Control::new())?;
    /// assert_eq!(sweep.tests[0].predicate, "count(j != i: muddy[j]) <= time");
    /// # Ok::<(), kbp_synth::Error>(())
    /// ```
    pub fn sweep(instances: &[Protocol], control: &Control) -> Result<Sweep> {
        let instances = instances
            .iter()
            .map(|protocol| protocol.instances.only().cloned());
        let instances = instances.collect::<Result<Vec<_>>>()?;
        let request = SynthesisRequest {
            keeps_log: true,
            ..SynthesisRequest::default()
        };
        let swept =
            with_deep_stack(|| sweep::synthesise(&control.job(), &instances, None, &request))?;
        Ok(Sweep {
            tests: swept
                .generals
                .into_iter()
                .filter_map(|general| general.single)
                .collect(),
            proved: sweep::proved_at_each(swept.each.iter().map(|result| &result.about)),
            logs: swept.each.into_iter().map(|result| result.log).collect(),
        })
    }
}

/// What several instances of one model have in common.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The predicates that are exact at every instance. A test for which none was found is left out.
    pub tests: Vec<TestResult>,
    /// The sizes of the instances, and the time that all of them reach.
    pub proved: Proved,
    /// Each instance's history, which ends with its own predicates.
    pub logs: Vec<Log>,
}
