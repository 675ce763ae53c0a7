//! varisat, which solves small circuits in every build, and all circuits in the browser.
//!
//! It has no count of conflicts and no interrupt. But it writes a proof as it goes, whose length
//! follows its work and is the same on every machine, and it stops when a write fails.

use std::io::{self, Write};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use varisat::solver::SolverError;
use varisat::{ExtendFormula, Lit, Var};

use super::meter::Meter;
use super::solver::Backend;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::tuning::choice::PROOF_BYTE_WORK;

pub struct Varisat {
    solver: varisat::Solver<'static>,
    values: Vec<bool>,
    core: FxHashSet<Lit>,
}

impl Varisat {
    pub fn new(effort: &Arc<Effort>) -> Varisat {
        let mut solver = varisat::Solver::new();
        if effort.is_watched() {
            solver.write_proof(Meter::new(effort.clone()), varisat::ProofFormat::Varisat);
        }
        Varisat {
            solver,
            values: Vec::new(),
            core: FxHashSet::default(),
        }
    }
}

impl Backend for Varisat {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.solver.add_clause(clause);
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool> {
        self.solver.assume(assumptions);
        let is_satisfiable = self.solver.solve().map_err(cause_of)?;
        let model = self.solver.model().unwrap_or_default();
        let size = model.iter().map(|lit| lit.index() + 1).max();
        self.values = vec![false; size.unwrap_or(0)];
        for lit in model {
            self.values[lit.index()] = lit.is_positive();
        }
        let core = self.solver.failed_core().unwrap_or_default();
        self.core = core.iter().copied().collect();
        Ok(is_satisfiable)
    }

    fn value(&self, var: Var) -> bool {
        self.values.get(var.index()) == Some(&true)
    }

    fn is_blamed(&self, assumption: Lit) -> bool {
        self.core.contains(&assumption)
    }

    /// varisat 0.2.2 can report a satisfiable core once variables are added between solves.
    fn has_sound_cores(&self) -> bool {
        false
    }
}

/// Why a solve failed: the error with which the meter stopped it, or else a fault.
fn cause_of(failure: SolverError) -> Error {
    match failure {
        SolverError::ProofIoError { cause } => cause.downcast().unwrap_or_else(Error::internal),
        other => Error::internal(other),
    }
}

/// Takes a proof, and keeps only its length.
impl Write for Meter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let spent = self.spend(bytes.len() as u64 * PROOF_BYTE_WORK);
        spent.map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
