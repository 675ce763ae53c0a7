//! The library's public face.

use std::path::Path;
use std::sync::Arc;

use crate::analysis::{self, SpecResult};
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::jobs::load;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Semantics;
use crate::records::{End, Entry, Guess, Judgement, Log, ModelRecord, TestResult};
use crate::synthesis::{self, Plan, Rule, Synthesis};

/// Runs `work` on a stack deep enough for the deepest model allowed, whatever the caller's is.
fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work);
        let worker = worker.map_err(|error| Error::limit(format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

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
    /// Loads a built-in protocol by its name, or a `.kbp` file by its path.
    pub fn load(name_or_path: &str, options: &Options) -> Result<Protocol> {
        with_deep_stack(|| load::protocol(name_or_path, options.0.clone()).map(Protocol))
    }

    /// Loads a protocol from its text. Errors and logs call it `name`.
    pub fn parse(name: &str, text: &str, options: &Options) -> Result<Protocol> {
        with_deep_stack(|| load::protocol_from(Source::new(name, text), options.0.clone()).map(Protocol))
    }

    /// Finds and proves a predicate for every test. No file is written.
    pub fn synthesise(&self) -> Result<Implementation> {
        with_deep_stack(|| {
            let mut history = Vec::new();
            let synthesis = synthesis::synthesise(&self.0, Plan::default(), &mut history)?;
            history.push(Entry::End(End::exact(synthesis.horizon)));
            Ok(Implementation {
                tests: synthesis.results(),
                log: Log::new(ModelRecord::of(&self.0.model), history),
                synthesis,
            })
        })
    }
}

/// A protocol with an exact predicate for every test, at its size and up to its horizon.
pub struct Implementation {
    synthesis: Synthesis,
    tests: Vec<TestResult>,
    log: Log,
}

impl Implementation {
    /// The predicates, in the order of the tests in the source.
    pub fn tests(&self) -> &[TestResult] {
        &self.tests
    }

    /// The last time at which the predicates are proved.
    pub fn horizon(&self) -> u32 {
        self.synthesis.horizon.0
    }

    /// How the predicates were found.
    pub fn log(&self) -> &Log {
        &self.log
    }

    /// Judges a predicate against a test, named as `label`, `agent.label` or `p[2].label`.
    pub fn verify(&mut self, test: &str, predicate: &str) -> Result<Judgement> {
        with_deep_stack(|| {
            let claim =
                Rule::of(&self.synthesis.checked, &Guess::for_test(test, predicate), "the predicate")?;
            analysis::judge(&mut self.synthesis, &claim)
        })
    }

    /// Decides one of the model's specifications by its name, or else a formula.
    pub fn check(&mut self, name_or_formula: &str) -> Result<SpecResult> {
        with_deep_stack(|| {
            let checked = self.synthesis.checked.clone();
            let named = checked.model.specs.iter().find(|spec| spec.name == name_or_formula).cloned();
            let spec =
                named.map_or_else(|| checked.formula(&Source::new("the formula", name_or_formula)), Ok)?;
            analysis::check(&mut self.synthesis, &spec)
        })
    }
}

impl Log {
    /// Reads a log file. One that was cut short is read up to its last whole entry.
    pub fn read(path: impl AsRef<Path>) -> Result<Log> {
        load::log(path.as_ref())
    }

    /// Reads a log from its text.
    pub fn from_ron(text: &str) -> Result<Log> {
        Log::parse(&Source::new("the log", text))
    }
}
