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

#![warn(missing_docs)]

// Each part imports only those above it.
mod base;

mod language;

mod reference;

mod records;

mod engines;

mod learner;

mod synthesis;

mod analysis;

mod output;

mod jobs;

mod cli;

#[cfg(test)]
mod random_tests;

pub use analysis::{SpecResult, SpecVerdict, Witness};
pub use base::error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use cli::main as command_line;
pub use jobs::api::{Implementation, Options, Protocol};
pub use language::model::Semantics;
pub use records::{Judgement, Log, TestResult, Verdict};

/// The parts of a [`Log`].
pub mod log {
    pub use crate::records::{
        At, Counterexample, Difference, Direction, End, Entry, Message, ModelRecord, Refutation, RunRecord,
        Settled, Sight, SourceRecord, Status, Step, Tick, Values,
    };
}
