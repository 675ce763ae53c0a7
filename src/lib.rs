//! Synthesises implementations of knowledge-based programs.
//!
//! A knowledge-based program says "if agent i knows ψ, do this". This crate turns each such test
//! into a predicate over what the agent has observed, and proves by SAT that the two agree on
//! every run, at one size and up to a horizon.
//!
//! ```
//! use kbp_synth::{Options, Protocol, SpecVerdict, Verdict};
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
//! # Ok::<(), kbp_synth::Error>(())
//! ```
//!
//! A [`Control`] follows a long job and cancels it. [`Protocol::repair`] starts from guesses,
//! [`Protocol::sweep`] looks for one predicate for many sizes, and [`Implementation::export`] writes
//! the result for other tools.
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

mod proofs;

mod output;

mod jobs;

mod present;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

#[cfg(any(feature = "playground", test))]
mod playground;

#[cfg(test)]
mod random_tests;

pub use analysis::{Bounds, Extreme, Loop, NoRunLeft, SpecResult, SpecVerdict, Unbounded, Witness};
pub use base::error::{Error, ErrorKind, Result};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use jobs::api::{Control, Implementation, Options, Progress, Protocol, Sweep};
pub use jobs::export::ExportFormat;
pub use jobs::logs::Replay;
pub use language::model::Semantics;
#[cfg(any(feature = "playground", test))]
#[doc(hidden)]
pub use playground::main as playground;
pub use records::{Judgement, Log, Proved, ProvedAgents, ProvedTime, TestResult, Verdict};

/// The parts of a [`Log`].
pub mod log {
    pub use crate::records::{
        AllSizes, AllSizesRequest, AllTime, At, Counterexample, Difference, Direction, End, Entry, Message,
        ModelRecord, Refutation, RunRecord, Settled, Sight, SourceRecord, Status, Step, Tick, Values,
    };
}
