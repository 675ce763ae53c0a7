//! Whatever an agent observes can be printed, and the text is then accepted as something that it observes.

use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::programs::Program;
use super::{check_all, seeds};
use crate::base::error::Source;
use crate::language::checker::Checked;
use crate::language::model::{Cell, Comparison, Expr, Member, Place, Role, TestId, Type};

pub fn check(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    read_back_observed(&*program.checked()?, tally)
}

/// Each element of an observed expression, as a predicate would hold it.
pub fn read_back_observed(checked: &Checked, tally: &mut Tally) -> Result {
    let model = &*checked.model;
    for test in model.test_ids().unique_by(|&test| model[test].agent) {
        for member in model.members(model[test].agent) {
            let cells = model.observed_cells(member).into_iter();
            for cell in cells.filter(|cell| model[cell.var].role == Role::Derived) {
                read_back(checked, test, member, cell)?;
                tally.note("observed expressions read back");
            }
        }
    }
    Ok(())
}

fn read_back(checked: &Checked, test: TestId, member: Member, cell: Cell) -> Result {
    let model = &*checked.model;
    let var = &model[cell.var];
    let indices = var
        .dims
        .iter()
        .zip(model.indices(cell))
        .map(|(&dim, index)| Expr::constant(dim, index));
    let mut indices = indices.collect_vec();
    if let Some(me) = &model[member.agent].me {
        indices[0] = me.expr();
    }
    let read = Expr::Read(Place {
        var: cell.var,
        indices,
        span: var.span.clone(),
    });
    let is_lowest = match var.ty {
        Type::Bool => read.negated(),
        ty => read.compare(Comparison::Eq, Expr::constant(ty, model.bounds(ty).0)),
    };
    let text = model.predicate_text(test, &is_lowest);
    match checked.predicate(
        test,
        Some(member.index),
        &Source::new("the printed text", &text),
    ) {
        Ok(_) => Ok(()),
        Err(error) => Err(Mismatch(format!(
            "an observed expression is refused: {text}\n{error}"
        ))),
    }
}

#[test]
fn what_is_observed_is_accepted_as_printed() {
    check_all(seeds(600), check).assert_common("observed expressions read back", "programs", 50);
}
