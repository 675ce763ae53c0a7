//! What is asked of a SAT solver.

use varisat::{Lit, Var};

use crate::base::error::Result;

/// An incremental solver. A variable exists once a clause or an assumption names it.
pub trait Backend {
    fn add_clause(&mut self, clause: &[Lit]);

    /// Whether the clauses and `assumptions` are satisfiable together.
    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool>;

    /// After a satisfiable solve. A variable that nothing has named is false.
    fn value(&self, var: Var) -> bool;

    /// After an unsatisfiable solve, whether an assumption is in the core.
    fn is_blamed(&self, assumption: Lit) -> bool;

    /// Whether a core is sure to be unsatisfiable.
    fn has_sound_cores(&self) -> bool;
}
