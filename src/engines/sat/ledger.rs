//! Asks the solver about runs, and keeps every unsatisfiable query that a result rests on.

use std::cell::Cell;
use std::sync::Arc;

use itertools::Itertools;

use super::circuit::{Assignment, Cone, Lit, Searched, Solver, certify};
use super::unroll::Unrolling;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::engines::seam::Certificate;

/// Literals that cannot all be true, and what follows from that.
#[derive(Clone, Debug)]
pub struct ProofObligation {
    pub meaning: String,
    pub lits: Vec<Lit>,
}

pub struct Ledger {
    effort: Arc<Effort>,
    obligations: Vec<ProofObligation>,
    /// The twins that have been spliced so far.
    pub spliced: Cell<u64>,
}

impl Ledger {
    pub fn new(effort: Arc<Effort>) -> Ledger {
        Ledger {
            effort,
            obligations: Vec::new(),
            spliced: Cell::new(0),
        }
    }

    pub fn effort(&self) -> &Arc<Effort> {
        &self.effort
    }

    pub fn obligations(&self) -> &[ProofObligation] {
        &self.obligations
    }

    /// Counts work that is done for the engine outside the solver.
    pub fn spend(&self, work: u64) -> Result<()> {
        self.effort.spend(work)
    }

    /// A new solver, all of whose solutions are runs.
    pub fn solver(&self, system: &Unrolling) -> Result<Solver> {
        let mut solver = Solver::new(&self.effort);
        for premise in system.premises() {
            solver.require(system.circuit(), premise)?;
        }
        Ok(solver)
    }

    /// The solver in `slot`, which is made on first use.
    pub fn solver_in<'s>(
        &self,
        system: &Unrolling,
        slot: &'s mut Option<Solver>,
    ) -> Result<&'s mut Solver> {
        let solver = match slot.take() {
            Some(solver) => solver,
            None => self.solver(system)?,
        };
        Ok(slot.insert(solver))
    }

    /// A run on which all of `lits` are true, if one of them has its solutions listed.
    pub fn search_listed(&self, system: &Unrolling, lits: &[Lit]) -> Result<Searched> {
        let lits = with_initial(system, lits);
        system.circuit().search_listed(&lits, &self.effort)
    }

    /// As [`Ledger::find`], with a solver that keeps what it learns.
    pub fn find_with(
        &self,
        system: &Unrolling,
        solver: &mut Option<Solver>,
        lits: &[Lit],
    ) -> Result<Option<Assignment>> {
        if lits.contains(&Lit::FALSE) {
            return Ok(None);
        }
        match self.search_listed(system, lits)? {
            Searched::Settled(found) => Ok(found),
            Searched::Unlisted => self
                .solver_in(system, solver)?
                .solve(system.circuit(), lits),
        }
    }

    /// A run on which all of `lits` are true.
    pub fn find(&self, system: &Unrolling, lits: &[Lit]) -> Result<Option<Assignment>> {
        self.effort.take_steps(1)?;
        if lits.contains(&Lit::FALSE) {
            return Ok(None);
        }
        if let Searched::Settled(found) = self.search_listed(system, lits)? {
            return Ok(found);
        }
        // Many queries are met by the run that takes every first option, and simulation is cheaper than solving.
        let first_options = Assignment::default();
        if !system
            .circuit()
            .values(&with_initial(system, lits), &first_options)
            .contains(&false)
        {
            return Ok(Some(first_options));
        }
        let mut solver = self.solver(system)?;
        for &lit in lits {
            solver.require(system.circuit(), lit)?;
        }
        solver.solve(system.circuit(), &[])
    }

    /// As [`Ledger::find`]. If there is no such run, that is noted as an obligation with this meaning.
    pub fn refute(
        &mut self,
        system: &Unrolling,
        lits: &[Lit],
        meaning: impl FnOnce() -> String,
    ) -> Result<Option<Assignment>> {
        let found = self.find(system, lits)?;
        if found.is_none() {
            self.note(system, lits, meaning);
        }
        Ok(found)
    }

    /// Notes that no run makes all of `lits` true. Nothing is noted if one of them is plainly false.
    pub fn note(&mut self, system: &Unrolling, lits: &[Lit], meaning: impl FnOnce() -> String) {
        if lits.contains(&Lit::FALSE) {
            return;
        }
        let all = system.premises().into_iter().chain(lits.iter().copied());
        let lits = all.filter(|&lit| lit != Lit::TRUE).collect();
        self.obligations.push(ProofObligation {
            meaning: meaning(),
            lits,
        });
    }

    /// Solves each obligation once more, and has the proof checked.
    pub fn certify(&self, system: &Unrolling) -> Result<Certificate> {
        let distinct = self
            .obligations
            .iter()
            .unique_by(|obligation| &obligation.lits)
            .collect_vec();
        let circuit = system.circuit();
        let effort = &self.effort;
        let verdicts = effort.in_parallel(distinct.clone(), |obligation| {
            effort.check_cancelled()?;
            certify(circuit, &obligation.lits)
        });
        let mut certificate = Certificate::default();
        for (obligation, is_accepted) in distinct.into_iter().zip(verdicts) {
            if is_accepted? {
                certificate.accepted += 1;
            } else {
                certificate.rejected.push(obligation.meaning.clone());
            }
        }
        Ok(certificate)
    }
}

/// A run that makes few choices other than the first, with `kept` as they are in `run`.
pub fn plainest(system: &Unrolling, run: &Assignment, kept: &[Lit]) -> Assignment {
    Cone::new(system.circuit(), &with_initial(system, kept)).approach(run, &Assignment::default())
}

fn with_initial(system: &Unrolling, lits: &[Lit]) -> Vec<Lit> {
    lits.iter().copied().chain([system.initial()]).collect()
}
