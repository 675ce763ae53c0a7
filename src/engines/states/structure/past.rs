//! Operators of the past. Each has a memory, which is carried forwards from layer to layer.
//!
//! | operator | its memory |
//! |---|---|
//! | `once`, `since`, `times`, `track` | Its own value |
//! | `once(φ, k)` | For how many more times it will hold, this one included |
//! | `last` | The value when the condition last held |
//!
//! Memory is carried only to the nodes where the present does not settle the next, so only those are split.

use super::known::Instance;
use super::kripke::Structure;
use crate::base::error::{Error, Result};
use crate::engines::states::circuit::{Circuit, Number};
use crate::engines::states::table::{Column, Values};
use crate::engines::symbolic::{Gates, Integer, Lit};
use crate::language::model::{Arith, Binder, Binding, Expr, Time, Value};

/// A circuit over one layer, in which the next memory is worked out.
struct Update<'a> {
    structure: &'a mut Structure,
    binding: &'a Binding,
    time: Time,
    circuit: Circuit,
}

impl Update<'_> {
    fn number(&mut self, expr: &Expr) -> Result<Number> {
        Ok(self.circuit.read_values(&self.structure.values(expr, self.binding, self.time)?))
    }

    fn truth(&mut self, formula: &Expr) -> Result<Lit> {
        Ok(self.number(formula)?.truth())
    }

    /// The memory of the layer before, where it `matters`. At time 0 it is 0.
    fn carried(&mut self, before: Option<&Values>, matters: Lit) -> Result<Number> {
        let Some(before) = before.filter(|_| matters != Lit::FALSE) else { return Ok(Number::constant(0)) };
        let matters = self.structure.evaluate(&self.circuit, &[matters], self.time)?.remove(0);
        let digits = self.structure.graph.carry_forward(
            self.time,
            &before.digits,
            &matters,
            &self.structure.budget,
        )?;
        Ok(self.circuit.read_values(&Values { lo: before.lo, hi: before.hi, digits: digits.into() }))
    }

    fn next_memory(&mut self, expr: &Expr, before: Option<&Values>) -> Result<Number> {
        Ok(match expr {
            Expr::Once(start) => self.since(&Expr::TRUE, start, before)?,
            Expr::Since(held, start) => self.since(held, start, before)?,
            Expr::Times(inner) => {
                let holds = self.number(inner)?;
                let count = self.carried(before, Lit::TRUE)?;
                self.circuit.arith(Arith::Add, &count, &holds)
            }
            Expr::Lately(inner, ticks) => {
                let holds = self.truth(inner)?;
                let left = self.carried(before, !holds)?;
                let fewer = self.circuit.arith(Arith::Sub, &left, &Number::constant(1));
                let fewer = self.circuit.arith(Arith::Max, &fewer, &Number::constant(0));
                self.circuit.select(holds, &Number::constant(ticks.ticks(&self.structure.model)), &fewer)
            }
            Expr::Last { value, when, .. } => {
                let holds = self.truth(when)?;
                let value = self.number(value)?;
                let earlier = self.carried(before, !holds)?;
                self.circuit.select(holds, &value, &earlier)
            }
            Expr::Track { binder, start, next } => self.track(binder, *start, next, before)?,
            _ => return Err(Error::internal("an operator has no memory")),
        })
    }

    fn since(&mut self, held: &Expr, start: &Expr, before: Option<&Values>) -> Result<Number> {
        let starts = self.truth(start)?;
        let holds = self.truth(held)?;
        let goes_on = self.circuit.and(holds, !starts);
        let had = self.carried(before, goes_on)?.truth();
        Ok(Number::of_truth(self.circuit.mux(goes_on, had, starts)))
    }

    /// `next` is worked out for each value that the memory may have, and the memory picks one.
    fn track(
        &mut self,
        binder: &Binder,
        start: Value,
        next: &Expr,
        before: Option<&Values>,
    ) -> Result<Number> {
        let (lo, hi) = before.map_or((start, start), |before| (before.lo as Value, before.hi as Value));
        let mut next_from = |value| {
            let values = self.structure.values(next, &self.binding.with(binder.slot, value), self.time)?;
            Ok(self.circuit.read_values(&values))
        };
        let from_lowest = next_from(lo)?;
        let from_others = (lo + 1..=hi).map(next_from).collect::<Result<Vec<Number>>>()?;
        let mut matters = Lit::FALSE;
        for other in &from_others {
            let is_same = self.circuit.equal(&from_lowest, other);
            matters = self.circuit.or(matters, !is_same);
        }
        let memory = self.carried(before, matters)?;
        Ok((lo + 1..).zip(&from_others).fold(from_lowest, |elsewhere, (value, there)| {
            let is_it = self.circuit.equal(&memory, &Number::constant(value));
            self.circuit.select(is_it, there, &elsewhere)
        }))
    }

    fn finish(self, number: &Number) -> Result<Values> {
        let digits = self.structure.evaluate(&self.circuit, number.digits(), self.time)?;
        Ok(number.values(&mut digits.into_iter()))
    }
}

impl Structure {
    /// Whether a formula held so many ticks ago.
    pub(super) fn ago(&mut self, inner: &Expr, ticks: u32, binding: &Binding, time: Time) -> Result<Column> {
        let Some(then) = time.0.checked_sub(ticks).map(Time) else { return Ok(Column::FALSE) };
        let held = self.truth(inner, binding, then)?;
        let carry =
            |held, now| Ok(self.graph.carry_forward(now, &[held], &Column::TRUE, &self.budget)?.remove(0));
        then.next().through(time).try_fold(held, carry)
    }

    /// The value of an operator that has a memory.
    pub(super) fn recalled(
        &mut self,
        expr: &Expr,
        instance: &Instance,
        binding: &Binding,
        time: Time,
    ) -> Result<Values> {
        let remembered = time.history().rfind(|&then| self.known.get(instance, then).is_some());
        let mut memory = remembered.and_then(|then| self.known.get(instance, then).cloned());
        for now in remembered.map_or(Time(0), Time::next).through(time) {
            let mut update = Update { structure: self, binding, time: now, circuit: Circuit::default() };
            let next = update.next_memory(expr, memory.as_ref())?;
            let next = update.finish(&next)?;
            self.known.insert(instance.clone(), now, next.clone());
            memory = Some(next);
        }
        let mut reading = Update { structure: self, binding, time, circuit: Circuit::default() };
        let memory = reading.circuit.read_values(&memory.unwrap_or(Values::constant(0)));
        let value = match expr {
            Expr::Lately(..) => Number::of_truth(reading.circuit.less(&Number::constant(0), &memory)),
            Expr::Last { when, otherwise, .. } => {
                let has_held = reading.truth(&Expr::Once(when.clone()))?;
                let otherwise = reading.number(otherwise)?;
                reading.circuit.select(has_held, &memory, &otherwise)
            }
            _ => memory,
        };
        reading.finish(&value)
    }
}
