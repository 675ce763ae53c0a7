//! The past and the future, which range over finitely many times.

use super::eval::DiagramEval;
use super::state::IndexValue;
use crate::language::model::{Beyond, Binder, Expr, Future, Time, Value};
use crate::proofs::sizes::census::{Diagram, LinearNumber};
use crate::proofs::sizes::refusal::Covered;

impl DiagramEval<'_> {
    /// Where a formula held at one of `times`.
    pub fn sometime(
        &mut self,
        formula: &Expr,
        times: impl Iterator<Item = Time>,
    ) -> Covered<Diagram> {
        let each: Vec<Diagram> = times
            .map(|time| self.bounded_at(formula, time))
            .collect::<Covered<_>>()?;
        Ok(self.diagrams().any(each))
    }

    pub fn future(&mut self, future: Future, beyond: Beyond, inner: &Expr) -> Covered<Diagram> {
        let end = self.runs.end;
        if let Future::Next(steps) = future
            && self.time.0 + steps <= end.0
        {
            return self.later(inner, Time(self.time.0 + steps));
        }
        let mut holds = match beyond {
            Beyond::Fixed(value) => self.diagrams().leaf(Value::from(value)),
            Beyond::Same => self.later(inner, end)?,
        };
        if let Future::Next(_) = future {
            return Ok(holds);
        }
        for time in self.time.through(end) {
            let then = self.later(inner, time)?;
            let diagrams = self.diagrams();
            holds = if future == Future::Always {
                diagrams.and(holds, then)
            } else {
                diagrams.or(holds, then)
            };
        }
        Ok(holds)
    }

    pub fn until(&mut self, held: &Expr, goal: &Expr, beyond: Beyond) -> Covered<Diagram> {
        let mut until = self
            .diagrams()
            .leaf(Value::from(beyond == Beyond::Fixed(true)));
        for time in self.time.through(self.runs.end).rev() {
            let holds = self.later(held, time)?;
            let is_reached = self.later(goal, time)?;
            let goes_on = self.diagrams().and(until, holds);
            until = self.diagrams().or(goes_on, is_reached);
        }
        Ok(until)
    }

    pub fn since(&mut self, held: &Expr, start: &Expr) -> Covered<Diagram> {
        let mut since = Diagram::FALSE;
        for time in self.time.history() {
            let holds = self.bounded_at(held, time)?;
            let starts = self.bounded_at(start, time)?;
            let goes_on = self.diagrams().and(since, holds);
            since = self.diagrams().or(goes_on, starts);
        }
        Ok(since)
    }

    pub fn times(&mut self, formula: &Expr) -> Covered<Diagram> {
        let mut times = Diagram::ZERO;
        for time in self.time.history() {
            let holds = self.bounded_at(formula, time)?;
            times = self.diagrams().combine(times, holds, Value::saturating_add);
        }
        Ok(times)
    }

    /// At each time so far, a case for each value that was tracked until then.
    pub fn track(&mut self, binder: &Binder, start: Value, next: &Expr) -> Covered<Diagram> {
        let mut tracked = self.diagrams().leaf(start);
        for time in self.time.history() {
            let before = tracked;
            for value in self.diagrams().values(before) {
                let was_it = self.diagrams().equals(before, value);
                let after = self.bound(binder.slot, IndexValue::Value(value), |eval| {
                    eval.bounded_at(next, time)
                })?;
                tracked = self.diagrams().if_else(was_it, after, tracked);
            }
        }
        Ok(tracked)
    }

    pub fn last(&mut self, value: &Expr, when: &Expr, otherwise: &Expr) -> Covered<LinearNumber> {
        let mut last = self.at(otherwise, self.time)?;
        for time in self.time.history() {
            let holds = self.bounded_at(when, time)?;
            let then = self.at(value, time)?;
            last = self.runs.census.if_else(holds, then, last);
        }
        Ok(last)
    }
}
