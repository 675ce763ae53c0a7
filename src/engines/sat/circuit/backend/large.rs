//! batsat, which solves large circuits.
//!
//! Its time follows its propagations, but it tells of those only between solves. So a solve is
//! charged for each conflict as it comes, and at its end for the propagations beyond that.

use std::sync::Arc;

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};
use varisat::{Lit, Var};

use super::meter::Meter;
use super::solver::Backend;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::choice::{CONFLICT_WORK, PROPAGATION_WORK};

pub struct Batsat {
    solver: batsat::Solver<Conflicts>,
    /// The clause or the assumptions at hand.
    lits: Vec<batsat::Lit>,
}

struct Conflicts {
    meter: Meter,
    /// Why the solve is to stop.
    stop: Option<Error>,
}

impl Callbacks for Conflicts {
    fn on_new_clause(&mut self, _: &[batsat::Lit], _: ClauseKind) {
        if self.stop.is_none() {
            self.stop = self.meter.spend(CONFLICT_WORK).err();
        }
    }

    fn stop(&self) -> bool {
        self.stop.is_some()
    }
}

impl Batsat {
    pub fn new(effort: &Arc<Effort>) -> Batsat {
        let conflicts = Conflicts {
            meter: Meter::new(effort.clone()),
            stop: None,
        };
        Batsat {
            solver: batsat::Solver::new(SolverOpts::default(), conflicts),
            lits: Vec::new(),
        }
    }

    fn load(&mut self, lits: &[Lit]) {
        self.lits.clear();
        for lit in lits {
            let var = self.solver.var_of_int(lit.index() as u32);
            self.lits.push(batsat::Lit::new(var, lit.is_positive()));
        }
    }
}

impl Backend for Batsat {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.load(clause);
        self.solver.add_clause_reuse(&mut self.lits);
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool> {
        self.load(assumptions);
        let propagations_before = self.solver.num_propagations();
        let spent_before = self.solver.cb().meter.spent;
        let outcome = self.solver.solve_limited(&self.lits);
        let propagations = self.solver.num_propagations() - propagations_before;
        let Conflicts { meter, stop } = self.solver.cb_mut();
        if let Some(error) = stop.take() {
            return Err(error);
        }
        let charged = meter.spent - spent_before;
        let uncharged = (propagations * PROPAGATION_WORK).saturating_sub(charged);
        meter.effort.spend(uncharged)?;
        if outcome == lbool::UNDEF {
            return Err(Error::internal("the solver has stopped for no reason"));
        }
        Ok(outcome == lbool::TRUE)
    }

    fn value(&self, var: Var) -> bool {
        self.solver.get_model().get(var.index()) == Some(&lbool::TRUE)
    }

    /// batsat gives its core as a clause, which has the negations of the assumptions.
    fn is_blamed(&self, assumption: Lit) -> bool {
        let var = batsat::Var::unsafe_from_idx(assumption.index() as u32);
        let sign = assumption.is_negative() != Planted::UnnegatedCore.is_planted();
        self.solver
            .unsat_core_contains_lit(batsat::Lit::new(var, sign))
    }

    fn has_sound_cores(&self) -> bool {
        true
    }
}
