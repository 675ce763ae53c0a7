//! Looks for a run on which a specification fails.
//!
//! What is asked of every part, member or time is asked of each in turn. That way no node has to
//! know the future of them all at once.

use crate::base::error::Result;
use crate::engines::seam::ChoiceTrace;
use crate::engines::states::graph::LayerNode;
use crate::engines::states::structure::Structure;
use crate::engines::states::table::Column;
use crate::language::model::{Beyond, Binding, Expr, Future, Quantifier, Time};

/// A run on which a formula is false at `time`.
pub fn falsify(
    structure: &mut Structure,
    formula: &Expr,
    binding: &Binding,
    time: Time,
) -> Result<Option<ChoiceTrace>> {
    let end = structure.graph.now();
    match formula {
        Expr::And(parts) => first_found(
            parts
                .iter()
                .map(|part| falsify_apart(structure, part, binding, time)),
        ),
        Expr::Over {
            quantifier: Quantifier::Forall,
            binder,
            filter,
            body,
        } => first_found(structure.model.values(binder.ty).map(|value| {
            let inner = binding.with(binder.slot, value);
            match structure.truth(filter, &inner, time)? {
                Column::Constant(false) => Ok(None),
                Column::Constant(true) => falsify_apart(structure, body, &inner, time),
                Column::Varying(_) => falsify_apart(
                    structure,
                    &Expr::clone(filter).implies(Expr::clone(body)),
                    &inner,
                    time,
                ),
            }
        })),
        Expr::Future(Future::Always, beyond, inner) if *beyond != Beyond::Fixed(false) => {
            first_found(
                time.through(end)
                    .map(|later| falsify(structure, inner, binding, later)),
            )
        }
        Expr::Future(Future::Next(ticks), _, inner) if time.0 + ticks <= end.0 => {
            falsify(structure, inner, binding, Time(time.0 + ticks))
        }
        _ => {
            let failing = structure.truth(formula, binding, time)?.is(false).first();
            Ok(failing.map(|node| {
                structure.trace(&structure.continued(structure.path_to(time, node as LayerNode)))
            }))
        }
    }
}

/// As [`falsify`], undoing any splits that the formula's future needed.
fn falsify_apart(
    structure: &mut Structure,
    formula: &Expr,
    binding: &Binding,
    time: Time,
) -> Result<Option<ChoiceTrace>> {
    if time > Time(0) || !formula.has_future() {
        return falsify(structure, formula, binding, time);
    }
    let mut trial = structure.clone();
    let found = falsify(&mut trial, formula, binding, time)?;
    if trial.out_of_range.is_some() || !trial.graph.looks_ahead() {
        *structure = trial;
    }
    Ok(found)
}

fn first_found(
    mut searches: impl Iterator<Item = Result<Option<ChoiceTrace>>>,
) -> Result<Option<ChoiceTrace>> {
    searches.find_map(Result::transpose).transpose()
}
