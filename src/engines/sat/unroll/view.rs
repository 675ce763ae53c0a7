//! Reads a member's view off the bits of the states.

use std::sync::Arc;

use crate::engines::sat::circuit::{Lit, Number};
use crate::engines::seam::View;
use crate::language::model::Cell;

/// Every bit of a view, with the means to turn their values into the values of elements.
pub struct ViewBits {
    cells: Arc<[Cell]>,
    /// The elements' values at each time recalled.
    rows: Vec<Vec<Number>>,
    lits: Vec<Lit>,
}

impl ViewBits {
    pub(super) fn new(cells: Arc<[Cell]>, rows: Vec<Vec<Number>>) -> ViewBits {
        let lits = rows
            .iter()
            .flatten()
            .flat_map(Number::lits)
            .copied()
            .collect();
        ViewBits { cells, rows, lits }
    }

    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The view of a run, given the value of each of [`ViewBits::lits`] by its position.
    pub fn read(&self, is_true: impl Fn(usize) -> bool) -> View {
        let mut next = 0;
        let mut value = |number: &Number| {
            let start = next;
            next += number.lits().len();
            number.value(|position| is_true(start + position))
        };
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().map(&mut value).collect())
            .collect();
        View {
            cells: self.cells.clone(),
            rows,
        }
    }
}
