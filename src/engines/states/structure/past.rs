//! Delays and latches, whose values are carried forwards from layer to layer.
//!
//! Runs with different pasts may meet in one node, which must then be split. So a latch's memory is
//! carried only to the nodes where the present does not settle its next value.

use super::known::LabelKey;
use super::kripke::Structure;
use crate::base::error::Result;
use crate::engines::states::circuit::{BitVector, ColumnCircuit};
use crate::engines::states::table::{Column, IntColumn};
use crate::engines::symbolic::{Gates, Lit};
use crate::language::model::{Binding, Expr, Latch, Time, Value};

impl Structure {
    /// Whether a formula held so many ticks ago.
    pub(super) fn delayed(
        &mut self,
        inner: &Expr,
        ticks: u32,
        binding: &Binding,
        time: Time,
    ) -> Result<Column> {
        let Some(then) = time.0.checked_sub(ticks).map(Time) else {
            return Ok(Column::FALSE);
        };
        let held = self.truth(inner, binding, then)?;
        let carry = |held, now| {
            Ok(self
                .graph
                .carry_forward(now, &[held], &Column::TRUE, &self.budget)?
                .remove(0))
        };
        then.next().through(time).try_fold(held, carry)
    }

    /// The output of a latch, which is run on from the last time at which its memory is known.
    pub(super) fn latched(
        &mut self,
        latch: &Latch,
        instance: &LabelKey,
        binding: &Binding,
        time: Time,
    ) -> Result<IntColumn> {
        let known = time
            .history()
            .rev()
            .find_map(|then| Some((then.next(), self.known.get(instance, then)?.clone())));
        let (first, mut memory) = known.unwrap_or((Time(0), IntColumn::constant(latch.start)));
        for now in first.through(time) {
            memory = match &latch.recalls {
                Some(recalls) => {
                    let matters = self.truth(recalls, binding, now)?;
                    let before = self.carried(latch, &memory, &matters, now)?;
                    self.values_with(
                        &latch.next,
                        binding,
                        Some((latch.memory.slot, &before)),
                        now,
                    )?
                }
                None => self.next_by_cases(latch, &memory, binding, now)?,
            };
            self.known.insert(instance.clone(), now, memory.clone());
        }
        if latch.output == latch.memory.expr() {
            return Ok(self.graph.stretch_values(time, &memory));
        }
        self.values_with(
            &latch.output,
            binding,
            Some((latch.memory.slot, &memory)),
            time,
        )
    }

    /// The memory of the layer before `time`, at the nodes where it `matters`.
    fn carried(
        &mut self,
        latch: &Latch,
        before: &IntColumn,
        matters: &Column,
        time: Time,
    ) -> Result<IntColumn> {
        if time == Time(0) || !matters.any() {
            return Ok(IntColumn::constant(latch.start));
        }
        let digits = self
            .graph
            .carry_forward(time, &before.digits, matters, &self.budget)?;
        Ok(IntColumn {
            lo: before.lo,
            hi: before.hi,
            digits: digits.into(),
        })
    }

    /// Works `next` out for each value that the memory may have. The memory matters where those differ.
    fn next_by_cases(
        &mut self,
        latch: &Latch,
        before: &IntColumn,
        binding: &Binding,
        time: Time,
    ) -> Result<IntColumn> {
        let (lo, hi) = (before.lo as Value, before.hi as Value);
        let mut circuit = ColumnCircuit::default();
        let mut next_from = |value| {
            let values = self.values(&latch.next, &binding.with(latch.memory.slot, value), time)?;
            Ok(circuit.read_values(&values))
        };
        let from_lowest = next_from(lo)?;
        let from_others = (lo + 1..=hi)
            .map(next_from)
            .collect::<Result<Vec<BitVector>>>()?;
        let differences: Vec<Lit> = from_others
            .iter()
            .map(|other| !circuit.equal(&from_lowest, other))
            .collect();
        let matters = circuit.any(&differences);
        let matters = self.evaluate(&circuit, &[matters], time)?.remove(0);
        let memory = circuit.read_values(&self.carried(latch, before, &matters, time)?);
        let next = (lo + 1..)
            .zip(&from_others)
            .fold(from_lowest, |elsewhere, (value, there)| {
                let is_it = circuit.equals(&memory, value);
                circuit.select(is_it, there, &elsewhere)
            });
        Ok(next.values(&mut self.evaluate(&circuit, next.digits(), time)?.into_iter()))
    }
}
