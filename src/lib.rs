//! Synthesises implementations of knowledge-based programs.
//!
//! A knowledge-based program says "if agent i knows ψ, do this". This crate turns each such test
//! into a predicate over what the agent has observed, and proves that the two agree on every run.
//! The proof is at one size and up to a horizon, or where the model allows it, for all time and
//! for every number of agents. Each result's [`Proved`] says how far it reaches.
//!
//! ```
//! use kbp_synth::{Control, Guesses, Options, Protocol, SpecVerdict, Verdict};
//!
//! let protocol = Protocol::load("muddy-children", &Options::new().agents(4))?;
//! let mut implementation = protocol.synthesise()?;
//! assert_eq!(implementation.tests()[0].predicate, "count(j != i: muddy[j]) <= time");
//!
//! let guess = implementation.verify("knows", "not exists(j != i: muddy[j])")?;
//! assert_eq!(guess.verdict, Verdict::TooStrong);
//!
//! let spec = implementation.check("F(forall(i in child: Kw[i](muddy[i])))")?;
//! assert_eq!(spec.verdict, SpecVerdict::Holds);
//!
//! let text = implementation.log().to_ron();
//! assert!(kbp_synth::Log::from_ron(&text)?.steps().count() > 0);
//!
//! let sizes = Protocol::load("muddy-children", &Options::new().sweep_agents(2..=3))?;
//! let conclusion = sizes.check(&["all-learn"], &Guesses::new(), &Control::new())?;
//! assert!(conclusion.results.iter().all(|at| at.specs[0].verdict == SpecVerdict::Holds));
//! # Ok::<(), kbp_synth::Error>(())
//! ```
//!
//! The crate does all that the `kbp-synth` command does. [`Options`] choose the instances of a model:
//! one, a sweep, or all sizes. A [`Control`] chooses the engine and the search, follows a job and
//! cancels it. A [`Protocol`] has a method for each command, such as [`Protocol::run_synthesis`] and
//! [`Protocol::verify`], whose [`Conclusion`] holds the results as values and as the command prints
//! them. An [`Implementation`] keeps one synthesis for many questions, and a [`Log`] is its history.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `os` | Reading files, and threads. Without it a job runs on the caller's stack, which should have 64 MiB for the most deeply nested models |
//! | `cli` | The `kbp-synth` command, with `os`. This is the default |
//! | `playground` | The engine of the web page |
//!
//! With none, the crate needs no file, thread or clock, and builds for WebAssembly.

#![warn(missing_docs)]
// Much is there for the command alone. The default build finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Each part imports only those above it.
mod base;

mod language;

mod reference;

mod records;

mod engines;

mod learner;

mod synthesis;

mod analysis;

mod design;

mod proofs;

mod output;

mod jobs;

mod present;

mod api;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

#[cfg(any(feature = "playground", test))]
mod playground;

#[cfg(test)]
mod random_tests;

pub use analysis::{Bounds, Extreme, Loop, NoRunLeft, SpecResult, SpecVerdict, Unbounded, Witness};
pub use api::{
    Conclusion, Control, EngineChoice, Implementation, Options, Progress, Protocol, Results, Sweep,
    format, list, paper,
};
pub use base::error::{Error, ErrorKind, Result};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use jobs::export::ExportFormat;
pub use jobs::guesses::Guesses;
pub use jobs::logs::Replay;
pub use language::model::Semantics;
#[cfg(any(feature = "playground", test))]
#[doc(hidden)]
pub use playground::main as playground;
pub use records::{Judgement, Log, Proved, ProvedAgents, ProvedTime, TestResult, Verdict};

/// The parts of a [`Log`].
pub mod log {
    pub use crate::records::{
        AllSizes, AllSizesRequest, AllTime, At, Counterexample, Difference, Direction, End, Entry,
        Message, ModelRecord, Refutation, RunRecord, Settled, Sight, SourceRecord, Status, Step,
        Tick, Values,
    };
    pub use crate::records::{
        Asked, Attempt, Decided, Demand, Exhibit, Finding, Lead, Needs, Question, Ruling,
    };
    pub use crate::records::{CompareRequest, Contestant, Dominance, Sooner};
    pub use crate::records::{Contradiction, Implementations, Supposed};
    pub use crate::records::{
        GeneralRequest, GeneralRule, GeneralRules, GeneralStep, JudgedSetting, Varied,
    };
}
