//! What a formula must come to, and the cases that bring it nearer.

use super::formula::Compound;
use crate::base::tuning::costs::JOIN;
use crate::learner::columns::{Bits, ExampleTable};

/// The rows on which a formula must be false, and those on which it must be true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RowLabels(pub [Bits; 2]);

impl RowLabels {
    /// The labels that the rows were added with.
    pub fn of(table: &ExampleTable) -> RowLabels {
        RowLabels([table.falsehoods.clone(), table.truths.clone()])
    }

    pub fn rows(&self, label: bool) -> &Bits {
        &self.0[usize::from(label)]
    }

    /// The label of every row, if they all have the same.
    pub fn constant(&self) -> Option<bool> {
        [false, true]
            .into_iter()
            .find(|&label| self.rows(!label).is_empty())
    }

    /// This goal without the rows with `label` on which `formula` has that value.
    pub fn after(&self, formula: &Compound, label: bool) -> RowLabels {
        let mut rest = self.clone();
        rest.0[usize::from(label)] = self.rows(label).on_which(&formula.bits, !label);
        rest
    }
}

/// A formula that has the value `label` on some rows with that label, and on no others.
#[derive(Clone)]
pub struct Case {
    pub formula: Compound,
    pub label: bool,
    /// The share of the label's rows that it settles, for each unit of cost.
    pub worth: u64,
}

impl Case {
    pub fn new(formula: Compound, label: bool, goal: &RowLabels) -> Case {
        let settled = goal.rows(label).on_which(&formula.bits, label).count();
        Case {
            worth: worth(settled, goal.rows(label).count(), formula.cost),
            formula,
            label,
        }
    }
}

/// The share of some rows that is settled, for each unit of cost.
pub fn worth(settled: u32, of: u32, cost: u32) -> u64 {
    (u64::from(settled) << 30) / u64::from(of.max(1)) / u64::from(cost + JOIN)
}
