//! One step of programming by example: from labelled views to a formula that suits them.
//!
//! Terms are enumerated, and then combined. No prover is asked, so the formula is only a proposal.

use super::bank::{Bank, Order};
use super::columns::{Space, Table};
use super::combine::{Combiner, Goal};
use super::grammar::Grammar;
use crate::language::model::Expr;

/// How much of its labels a proposal must get right.
#[derive(Clone, Copy)]
pub enum Coverage {
    /// Every row.
    All,
    /// It is a conjunction that is true on this row and on no row labelled false. The more other rows it
    /// takes in, the better.
    Row(usize),
}

pub struct Proposal {
    /// The cheapest formula that was found below the order's bound.
    pub formula: Option<Expr>,
    pub work: u64,
}

/// Looks for a formula over the grammar that gives the table's rows these labels.
pub fn propose(grammar: &Grammar, table: &Table, goal: &Goal, coverage: Coverage, order: &Order) -> Proposal {
    if let Some(label) = goal.constant() {
        return Proposal { formula: Some(Expr::Bool(label)), work: 0 };
    }
    let bank = Bank::fill(grammar, table, order, &goal.0);
    let mut combiner = Combiner::new(&bank, Space::of_rows(table).valid, order.pass.combining);
    let formula = match coverage {
        Coverage::All => combiner.solve(goal, order.bound),
        Coverage::Row(row) => combiner.cube_round(row, goal, order.bound),
    };
    Proposal { formula: formula.map(|formula| formula.expr(&bank)), work: combiner.work() }
}
