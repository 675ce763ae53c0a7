//! Counts the solver's work from inside a solve, and can stop it there.
//!
//! varisat has no count of conflicts and no interrupt. But it writes a proof as it goes, whose length
//! follows its work and is the same on every machine, and it stops when a write fails.

use std::io::{self, Write};
use std::sync::Arc;

use varisat::solver::SolverError;

use crate::base::budget::steps_between;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::tuning::choice::PROOF_BYTE_WORK;

/// Takes a proof, and keeps only its length.
pub struct Meter {
    effort: Arc<Effort>,
    spent: u64,
}

impl Meter {
    pub fn new(effort: Arc<Effort>) -> Meter {
        Meter { effort, spent: 0 }
    }

    fn spend(&mut self, work: u64) -> Result<()> {
        self.effort
            .take_steps(steps_between(self.spent, self.spent + work))?;
        self.spent += work;
        self.effort.spend(work)
    }
}

/// Why a solve failed: the error with which the meter stopped it, or else a fault.
pub fn cause_of(failure: SolverError) -> Error {
    match failure {
        SolverError::ProofIoError { cause } => cause.downcast().unwrap_or_else(Error::internal),
        other => Error::internal(other),
    }
}

impl Write for Meter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let spent = self.spend(bytes.len() as u64 * PROOF_BYTE_WORK);
        spent.map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
