//! Reads of variables, whose indices may differ from row to row, and other look-ups by a number.

use smallvec::{SmallVec, smallvec};

use super::Compiler;
use crate::base::error::{Error, Result};
use crate::engines::states::circuit::{Number, Wire};
use crate::language::model::{Cell, Place, Value};

impl Compiler<'_> {
    /// Where a number lies outside `lo..=hi`.
    pub(super) fn is_outside(&mut self, number: &Number, (lo, hi): (Value, Value)) -> Wire {
        let below = self.circuit.less(number, &Number::constant(lo));
        let above = self.circuit.less(&Number::constant(hi), number);
        self.circuit.or(below, above)
    }

    /// The elements that a place can denote, each with the condition that it does.
    pub(super) fn cells(&mut self, place: &Place) -> Result<SmallVec<[(Cell, Wire); 1]>> {
        let mut cells: SmallVec<[(Cell, Wire); 1]> =
            smallvec![(Cell { var: place.var, offset: 0 }, Wire::TRUE)];
        for (index, &dim) in place.indices.iter().zip(&self.model[place.var].dims) {
            let index = self.number(index)?;
            let (lo, hi) = self.model.bounds(dim);
            let is_outside = self.is_outside(&index, (lo, hi));
            self.add_hazard(is_outside, &place.span, "an index leaves its range");
            let mut narrowed = SmallVec::new();
            for value in index.lo().max(lo.into())..=index.hi().min(hi.into()) {
                let is_it = self.circuit.equal(&index, &Number::constant(value));
                for &(Cell { var, offset }, when) in &cells {
                    let offset = offset * self.model.size(dim) + (value - i64::from(lo)) as usize;
                    narrowed.push((Cell { var, offset }, self.circuit.and(when, is_it)));
                }
            }
            self.spend(narrowed.len().saturating_sub(1))?;
            cells = narrowed;
        }
        Ok(cells)
    }

    /// An index out of range reads the type's lowest value.
    pub(super) fn read(&mut self, place: &Place) -> Result<Number> {
        let mut number = Number::constant(self.model.bounds(self.model[place.var].ty).0);
        for (cell, when) in self.cells(place)? {
            let value = self.present(cell).ok_or_else(|| {
                Error::internal(format!(
                    "`{}` is read, but the states leave it out",
                    self.model.cell_name(cell)
                ))
            })?;
            number = self.circuit.select(when, &value, &number);
        }
        Ok(number)
    }

    /// An element as whoever is moving sees it.
    pub(super) fn present(&mut self, cell: Cell) -> Option<Number> {
        let frame = self.frame.as_ref().filter(|_| !self.at_tick_start);
        frame.and_then(|frame| frame.written(self.model, cell)).or_else(|| self.at_start(cell))
    }

    /// An element at the start of the tick.
    pub(super) fn at_start(&mut self, cell: Cell) -> Option<Number> {
        if let Some(table) = self.model.tables.get(&cell.var) {
            return Some(Number::constant(table[cell.offset]));
        }
        Some(self.circuit.read_values(self.context.cell(cell)?))
    }

    /// A function of a number, by going through its values.
    pub(super) fn look_up(&mut self, key: &Number, table: impl Fn(Value) -> Value) -> Result<Number> {
        self.spend((key.hi() - key.lo()) as usize)?;
        let mut number = Number::constant(table(key.lo() as Value));
        for value in key.lo() + 1..=key.hi() {
            let is_it = self.circuit.equal(key, &Number::constant(value));
            number = self.circuit.select(is_it, &Number::constant(table(value as Value)), &number);
        }
        Ok(number)
    }
}
