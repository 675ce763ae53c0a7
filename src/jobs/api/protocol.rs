//! A model, and the jobs that start from one.

use std::sync::Arc;

use super::control::{Control, with_deep_stack};
use super::implementation::Implementation;
use crate::base::error::{Result, Source};
use crate::jobs::synthesise::Request;
use crate::jobs::{load, sweep};
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;
use crate::records::{Log, Proved, TestResult};

/// The size and setting of a protocol. What is not set keeps the model's default.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options(Settings);

impl Options {
    /// The model's defaults, under perfect recall.
    pub fn new() -> Options {
        Options::default()
    }

    /// Sets the number of agents.
    pub fn agents(mut self, agents: u32) -> Options {
        self.0.agents = Some(agents);
        self
    }

    /// Sets a parameter to a number, `true` or `false`.
    pub fn param(mut self, name: &str, value: impl ToString) -> Options {
        self.0.params.insert(name.to_owned(), value.to_string());
        self
    }

    /// Sets the last time.
    pub fn horizon(mut self, horizon: u32) -> Options {
        self.0.horizon = Some(horizon);
        self.0.all_time = false;
        self
    }

    /// Asks for results for all time. [`Implementation::proved`] says whether that was reached.
    pub fn all_time(mut self) -> Options {
        self.0.horizon = None;
        self.0.all_time = true;
        self
    }

    /// Sets what an agent's view is.
    pub fn semantics(mut self, semantics: Semantics) -> Options {
        self.0.semantics = semantics;
        self
    }
}

/// A checked knowledge-based program at one size.
#[derive(Clone, Debug)]
pub struct Protocol(Arc<Checked>);

impl Protocol {
    /// Loads a built-in protocol by its name, or with the `os` feature a `.kbp` file by its path.
    pub fn load(name_or_path: &str, options: &Options) -> Result<Protocol> {
        with_deep_stack(|| load::protocol(name_or_path, options.0.clone()).map(Protocol))
    }

    /// Loads a protocol from its text. Errors and logs call it `name`.
    pub fn parse(name: &str, text: &str, options: &Options) -> Result<Protocol> {
        with_deep_stack(|| load::protocol_from(Source::new(name, text), options.0.clone()).map(Protocol))
    }

    /// Finds and proves a predicate for every test. No file is written.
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
        let mut request = Request::default();
        for (test, predicate) in guesses {
            request.starts.add("the guess", test, predicate);
        }
        with_deep_stack(|| Implementation::new(control.job(), &self.0, request))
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
        let instances: Vec<_> = instances.iter().map(|protocol| protocol.0.clone()).collect();
        let request = Request { keeps_log: true, ..Request::default() };
        let swept = with_deep_stack(|| sweep::synthesise(&control.job(), &instances, &request))?;
        Ok(Sweep {
            tests: swept.generals.into_iter().filter_map(|general| general.single).collect(),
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
