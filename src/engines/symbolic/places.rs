//! Reads and writes of variables, whose indices may differ from run to run.

use smallvec::{SmallVec, smallvec};

use super::evaluator::{Backend, Evaluator};
use super::frame::SharedWrite;
use super::gates::{Gates, Integer};
use super::lit::Lit;
use crate::base::error::{Error, Result, Span};
use crate::language::model::{Cell, Expr, Place};

/// The elements that a place can denote, each with the condition that it does.
type Cells = SmallVec<[(Cell, Lit); 1]>;

impl<B: Backend> Evaluator<'_, B> {
    /// The elements that a place can denote. Where an index leaves its range, it denotes none.
    fn cells(&mut self, place: &Place) -> Result<Cells> {
        let mut cells: Cells = smallvec![(
            Cell {
                var: place.var,
                offset: 0
            },
            Lit::TRUE
        )];
        for (index, &dim) in place.indices.iter().zip(&self.model[place.var].dims) {
            let index = self.number(index)?;
            let (lo, hi) = self.model.bounds(dim);
            let size = self.model.size(dim);
            let element = |cell: Cell, at| Cell {
                offset: cell.offset * size + lo.abs_diff(at) as usize,
                ..cell
            };
            let (least, greatest) = index.bounds();
            if least == greatest && (lo..=hi).contains(&least) {
                cells
                    .iter_mut()
                    .for_each(|(cell, _)| *cell = element(*cell, least));
            } else {
                let inside = self.circuit().within(&index, lo, hi);
                self.violate(!inside, &place.span, "an index leaves its range");
                let outer = std::mem::take(&mut cells);
                for value in index.values_within((lo, hi)) {
                    let is_it = self.circuit().equals(&index, value);
                    for &(cell, when) in &outer {
                        cells.push((element(cell, value), self.circuit().and(when, is_it)));
                    }
                }
            }
            if cells.len() > 1 {
                self.backend.spend(cells.len() - 1)?;
            }
        }
        Ok(cells)
    }

    /// The value of a place. An element that does not exist reads as the lowest value of its type.
    pub(super) fn read(&mut self, place: &Place) -> Result<B::Number> {
        let mut number = Integer::constant(self.model.bounds(self.model[place.var].ty).0);
        for (cell, when) in self.cells(place)? {
            let value = self.visible(cell).ok_or_else(|| self.left_out(cell))?;
            number = self.circuit().select(when, &value, &number);
        }
        Ok(number)
    }

    /// An element as whoever is moving sees it: with its own writes, and with nobody else's.
    fn visible(&mut self, cell: Cell) -> Option<B::Number> {
        if let Some(frame) = self.frame.as_ref().filter(|_| !self.at_tick_start) {
            let is_own =
                || self.model[cell.var].role.is_assigned() && self.model.owner(cell) == frame.actor;
            if frame.actor.is_none() || is_own() {
                return self.backend.next(cell);
            } else if let Some(write) = frame.shared.get(&cell) {
                return Some(write.value.clone());
            }
        }
        self.backend.current(cell, self.time)
    }

    pub(super) fn left_out(&self, cell: Cell) -> Error {
        Error::internal(format!(
            "`{}` is read, but the states leave it out",
            self.model.cell_name(cell)
        ))
    }

    /// Assigns the nearest value that `place` can hold. It is a violation if that is another.
    pub(super) fn assign(&mut self, place: &Place, value: &Expr) -> Result<()> {
        let value = self.number(value)?;
        let cells = self.cells(place)?;
        let (lo, hi) = self.model.bounds(self.model[place.var].ty);
        let inside = self.circuit().within(&value, lo, hi);
        let value = self.circuit().clamp(&value, lo, hi);
        self.violate(!inside, &place.span, "a value leaves its range");
        let guard = self.guard();
        for (cell, is_it) in cells {
            let when = self.circuit().and(guard, is_it);
            self.write(cell, when, &value, &place.span);
        }
        Ok(())
    }

    fn write(&mut self, cell: Cell, when: Lit, value: &B::Number, span: &Span) {
        if self.model[cell.var].owner.is_some() || self.frame().actor.is_none() {
            return self.backend.store(cell, when, value);
        }
        let earlier = self.frame().shared.remove(&cell).unwrap_or_else(|| {
            // Nothing reads an element that the states leave out, so any value will do.
            let start = self
                .backend
                .next(cell)
                .unwrap_or(Integer::constant(self.model[cell.var].empty));
            SharedWrite {
                when: Lit::FALSE,
                value: start,
                given: value.clone(),
                span: span.clone(),
            }
        });
        let write = earlier.then(self.circuit(), when, value, span.clone());
        self.frame().shared.insert(cell, write);
    }
}
