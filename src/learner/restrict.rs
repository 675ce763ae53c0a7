//! Writes a proved predicate over some of the variables only, or shows that none over them is exact.

use itertools::Itertools;

use super::features::{Feature, FeatureWriter};
use super::grammar::Grammar;
use super::tabulate::{Clash, tabulate};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::search::TABULATED;
use crate::engines::seam::{Prover, Target, View, too_many_steps};
use crate::language::model::Expr;

/// A decision table for a target that the view settles, over the variables that the grammar allows.
pub fn restricted_table(
    prover: &mut dyn Prover,
    grammar: &Grammar,
    target: Target,
) -> Result<Expr> {
    let point = prover.point(target).clone();
    let mut rows = prover.sample_views(target, TABULATED)?;
    for _ in 0..limits::STEPS {
        let table = match rows.first() {
            None => Expr::FALSE,
            Some((view, _)) => {
                let is_allowed =
                    |feature: &Feature| grammar.hints.allow(view.cells[feature.position].var);
                let features = Feature::all(view).filter(is_allowed).collect_vec();
                let table = tabulate(&FeatureWriter::new(grammar, &point, view), &features, &rows);
                table.map_err(|clash| too_few_variables(prover, target, &clash))?
            }
        };
        let Some(run) = prover.find_difference(target, &table)? else {
            return Ok(table);
        };
        rows.push((prover.view_on(target, &run)?, prover.fact_on(target, &run)?));
    }
    Err(too_many_steps(&prover.name(target)))
}

fn too_few_variables(prover: &dyn Prover, target: Target, clash: &Clash) -> Error {
    let model = prover.model();
    let differs = |feature: &Feature| feature.of(clash.true_on) != feature.of(clash.false_on);
    let name = |view: &View, feature: Feature| {
        format!("`{}`", model[view.cells[feature.position].var].name)
    };
    let names = Feature::all(clash.true_on)
        .filter(differs)
        .map(|feature| name(clash.true_on, feature))
        .unique();
    Error::input(format!("no predicate over the variables given is exact for {}", prover.name(target))).help(
        format!(
            "the test is true on one run and false on another, and the agent tells them apart only by {}",
            names.format(", ")
        ),
    )
}
