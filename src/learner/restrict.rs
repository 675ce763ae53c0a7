//! Writes a proved predicate over some of the variables only, or shows that none over them is exact.

use itertools::Itertools;

use super::grammar::Grammar;
use super::readings::{Reading, Speller};
use super::tabulate::{Clash, tabulate};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::search::TABULATED;
use crate::engines::seam::{Prover, Target, View, too_many_steps};
use crate::language::model::Expr;

/// A decision table for a target that the view settles, over the variables that the grammar allows.
pub fn restricted_table(prover: &mut dyn Prover, grammar: &Grammar, target: Target) -> Result<Expr> {
    let point = prover.point(target).clone();
    let mut rows = prover.sample_views(target, TABULATED)?;
    for _ in 0..limits::STEPS {
        let table = match rows.first() {
            None => Expr::FALSE,
            Some((view, _)) => {
                let is_allowed = |reading: &Reading| grammar.wishes.allow(view.cells[reading.position].var);
                let readings = Reading::all(view).filter(is_allowed).collect_vec();
                let table = tabulate(&Speller::new(grammar, &point, view), &readings, &rows);
                table.map_err(|clash| too_few_variables(prover, target, &clash))?
            }
        };
        let Some(run) = prover.find_difference(target, &table)? else { return Ok(table) };
        rows.push((prover.view_on(target, &run)?, prover.fact_on(target, &run)?));
    }
    Err(too_many_steps(&prover.name(target)))
}

fn too_few_variables(prover: &dyn Prover, target: Target, clash: &Clash) -> Error {
    let model = prover.model();
    let differs = |reading: &Reading| reading.of(clash.true_on) != reading.of(clash.false_on);
    let name = |view: &View, reading: Reading| format!("`{}`", model[view.cells[reading.position].var].name);
    let names =
        Reading::all(clash.true_on).filter(differs).map(|reading| name(clash.true_on, reading)).unique();
    Error::input(format!("no predicate over the variables given is exact for {}", prover.name(target))).help(
        format!(
            "the test is true on one run and false on another, and the agent tells them apart only by {}",
            names.format(", ")
        ),
    )
}
