//! One step of programming by example: from labelled views to a formula that suits them.
//!
//! Terms are enumerated, and then combined. No prover is asked, so the formula is only a proposal.

use super::columns::{ExampleTable, Space};
use super::combine::{Combiner, RowLabels};
use super::enumerate::{Enumeration, TermRequest};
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
    /// The cheapest formula that was found below the request's bound.
    pub formula: Option<Expr>,
    pub work: u64,
}

/// Looks for a formula over the grammar that gives the table's rows these labels.
pub fn propose(
    grammar: &Grammar,
    table: &ExampleTable,
    goal: &RowLabels,
    coverage: Coverage,
    request: &TermRequest,
) -> Proposal {
    if let Some(label) = goal.constant() {
        return Proposal {
            formula: Some(Expr::Bool(label)),
            work: 0,
        };
    }
    let terms = Enumeration::fill(grammar, table, request, &goal.0);
    let mut combiner = Combiner::new(&terms, Space::of_rows(table).valid, request.pass.combining);
    let formula = match coverage {
        Coverage::All => {
            // In one world, the first pass does well enough with the thresholds that it enumerates.
            if grammar.worlds.len() > 1 || request.pass.number > 0 {
                combiner.solve_for_thresholds(table);
            }
            combiner.solve(goal, request.bound)
        }
        Coverage::Row(row) => combiner.cube_round(row, goal, request.bound),
    };
    Proposal {
        formula: formula.map(|formula| formula.expr(&terms)),
        work: combiner.work(),
    }
}
