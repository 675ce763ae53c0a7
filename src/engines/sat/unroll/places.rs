//! Gates for reading a variable and for making a choice.
//!
//! A choice has the same inputs however often it is evaluated in a tick.

use smallvec::{SmallVec, smallvec};

use super::eval::Eval;
use crate::base::error::{Error, Result, Span};
use crate::engines::sat::circuit::{Lit, Number};
use crate::language::model::{Arith, Binder, Cell, ChoiceId, Expr, Pick, Place};

/// The elements that a place can denote, each with the condition that it does.
type Cells = SmallVec<[(Cell, Lit); 1]>;

impl Eval<'_> {
    /// The elements that a place can denote. Where an index leaves its range, it denotes none.
    pub fn cells(&mut self, place: &Place) -> Result<Cells> {
        let mut cells: Cells = smallvec![(Cell { var: place.var, offset: 0 }, Lit::TRUE)];
        for (index, &dim) in place.indices.iter().zip(&self.model[place.var].dims) {
            let index = self.number(index)?;
            let (lo, hi) = self.model.bounds(dim);
            if let Some(value) = index.as_constant().filter(|value| (lo..=hi).contains(value)) {
                let size = self.model.size(dim);
                cells
                    .iter_mut()
                    .for_each(|(cell, _)| cell.offset = cell.offset * size + (value - lo) as usize);
                self.system.work += cells.len().saturating_sub(1) as u64;
                continue;
            }
            let inside = self.system.circuit.within(&index, lo, hi);
            self.violate(!inside, &place.span, "an index leaves its range");
            let mut narrowed = Cells::new();
            for value in index.lo().max(lo)..=index.hi().min(hi) {
                let is_it = self.system.circuit.equals(&index, value);
                for &(Cell { var, offset }, when) in &cells {
                    let offset = offset * self.model.size(dim) + (value - lo) as usize;
                    narrowed.push((Cell { var, offset }, self.system.circuit.and(when, is_it)));
                }
            }
            self.system.work += narrowed.len().saturating_sub(1) as u64;
            cells = narrowed;
        }
        Ok(cells)
    }

    /// The value of a place. An element that does not exist reads as the lowest value of its type.
    pub fn read(&mut self, place: &Place) -> Result<Number> {
        let mut number = Number::constant(self.model.bounds(self.model[place.var].ty).0);
        for (cell, when) in self.cells(place)? {
            let frame = self.frame.as_ref().filter(|_| !self.at_tick_start);
            let written = frame.and_then(|frame| frame.written(self.model, cell));
            let value = written.unwrap_or_else(|| self.system.state(self.time).get(self.model, cell));
            number = self.system.circuit.select(when, &value, &number);
        }
        Ok(number)
    }

    /// Makes a choice, and notes it for its agent to recall.
    pub fn choose(&mut self, id: ChoiceId) -> Result<Number> {
        let guard = self.guard();
        let position = self.position_taken(id)?;
        let options = &self.model[id].options;
        let circuit = &mut self.system.circuit;
        let number = if options.windows(2).all(|pair| pair[0] + 1 == pair[1]) {
            circuit.arith(Arith::Add, &position, &Number::constant(options[0]))
        } else {
            let cases = circuit.cases(&position).into_iter();
            circuit.of_cases(cases.map(|(at, when)| (options[at as usize], when)).collect())
        };
        self.record(id, guard, &number);
        Ok(number)
    }

    /// The value of `choice` if it passes the filter, and else the first value that does.
    pub fn choose_such(
        &mut self,
        choice: &Expr,
        binder: &Binder,
        filter: &Expr,
        span: &Span,
    ) -> Result<Number> {
        let &Expr::Choice(id) = choice else { return Err(Error::internal("`any` has no choice in it")) };
        let drawn = self.choose(id)?;
        let each = self.each(binder, filter, |_| Ok(()))?;
        let circuit = &mut self.system.circuit;
        let mut first = Number::constant(self.model.bounds(binder.ty).0);
        let mut some_passes = Lit::FALSE;
        let mut drawn_passes = Lit::FALSE;
        for (value, (passes, _)) in self.model.values(binder.ty).rev().zip(each.into_iter().rev()) {
            first = circuit.select(passes, &Number::constant(value), &first);
            some_passes = circuit.or(some_passes, passes);
            let is_drawn = circuit.equals(&drawn, value);
            drawn_passes = circuit.mux(is_drawn, passes, drawn_passes);
        }
        let number = circuit.select(drawn_passes, &drawn, &first);
        self.violate(!some_passes, span, "no value meets the condition of this choice");
        let guard = self.guard();
        self.record(id, guard, &number);
        Ok(number)
    }

    /// Which option a choice takes, from 0.
    fn position_taken(&mut self, id: ChoiceId) -> Result<Number> {
        let Some(frame) = &self.frame else { return Err(Error::internal("a choice stands in a formula")) };
        let choice = &self.model[id];
        let pick = Pick { tick: frame.tick, choice: id, indices: self.binding.values(&choice.scope) };
        Ok(self.system.picks.position(&mut self.system.circuit, pick, choice.options.len()))
    }

    /// Sets what an agent will recall of a choice, on the runs that meet `guard`.
    fn record(&mut self, id: ChoiceId, guard: Lit, value: &Number) {
        let indices = self.binding.values(&self.model[id].scope);
        let cell = self.model[id].record.and_then(|var| self.model.cell(var, &indices));
        if let (Some(cell), Some(frame)) = (cell, &mut self.frame) {
            frame.next.set(self.model, &mut self.system.circuit, cell, guard, value);
        }
    }
}
