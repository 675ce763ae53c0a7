//! Reads a member's view off the bits of the states.

use std::sync::Arc;

use crate::engines::sat::circuit::Lit;
use crate::engines::seam::View;
use crate::language::model::{Cell, Value};

/// One observed element at one time: its lowest value, and how many bits count up from there.
pub(super) struct Element {
    pub lowest: Value,
    pub width: usize,
}

/// Every bit of a view, with the means to turn their values into the values of elements.
pub struct ViewBits {
    pub(super) cells: Arc<[Cell]>,
    /// A row for each time recalled.
    pub(super) elements: Vec<Vec<Element>>,
    pub(super) lits: Vec<Lit>,
}

impl ViewBits {
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The view of a run, given the value of each of [`ViewBits::lits`] by its position.
    pub fn read(&self, is_true: impl Fn(usize) -> bool) -> View {
        let mut next = 0;
        let mut value = |element: &Element| {
            let bits = next..next + element.width;
            next = bits.end;
            element.lowest + bits.filter(|&at| is_true(at)).count() as Value
        };
        let rows = self.elements.iter().map(|row| row.iter().map(&mut value).collect()).collect();
        View { cells: self.cells.clone(), rows }
    }
}
