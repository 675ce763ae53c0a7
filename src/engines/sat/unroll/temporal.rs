//! Gates for the past and the future: a formula is built at each time that its operator speaks of.
//!
//! The guards of the present say nothing of another time, so none is in force there.

use super::eval::{Checks, Eval};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::engines::sat::circuit::{Lit, Number};
use crate::language::model::{Beyond, Binder, Expr, Future, Time, Value};

impl Eval<'_> {
    /// Runs `build` for `whole`, an operator of the past, and checks its indices at the present alone.
    pub fn looking_back<T>(&mut self, whole: &Expr, build: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.checks == Checks::Everywhere {
            return build(self);
        }
        let outer = std::mem::replace(&mut self.checks, Checks::Nowhere);
        let result = build(self);
        self.checks = outer;
        self.probe(whole).and(result)
    }

    /// The value of a whole formula, which is asked at this time. Its probe says which of its indices count.
    pub fn asked(&mut self, formula: &Expr) -> Result<Number> {
        if matches!(self.checks, Checks::Nowhere | Checks::Everywhere) {
            return self.number(formula);
        }
        let outer = std::mem::replace(&mut self.checks, Checks::Probed);
        let value = self.number(formula)?;
        self.checks = Checks::AsDefined;
        self.probe(formula)?;
        self.checks = outer;
        Ok(value)
    }

    /// Whether a formula held so many ticks ago.
    pub fn ago(&mut self, formula: &Expr, ticks: u32) -> Result<Lit> {
        match self.time.0.checked_sub(ticks) {
            Some(time) => self.truth_at(formula, Time(time)),
            None => Ok(Lit::FALSE),
        }
    }

    /// Whether a formula held at one of the last `count` times.
    pub fn lately(&mut self, formula: &Expr, count: u32) -> Result<Lit> {
        let first = Time(self.time.next().0.saturating_sub(count));
        self.sometime(formula, first.through(self.time), true, Lit::FALSE)
    }

    /// Whether `start` has held, and `held` at every time after that.
    pub fn since(&mut self, held: &Expr, start: &Expr) -> Result<Lit> {
        let mut so_far = Lit::FALSE;
        for time in self.time.history() {
            if so_far != Lit::FALSE {
                let holds = self.truth_at(held, time)?;
                so_far = self.system.circuit.and(so_far, holds);
            }
            let starts = self.truth_at(start, time)?;
            so_far = self.system.circuit.or(so_far, starts);
        }
        Ok(so_far)
    }

    /// A formula at each time so far.
    pub fn history(&mut self, formula: &Expr) -> Result<Vec<Lit>> {
        self.time.history().map(|time| self.truth_at(formula, time)).collect()
    }

    /// What `value` was when `when` last held, or else `otherwise`.
    pub fn last(&mut self, value: &Expr, when: &Expr, otherwise: &Expr) -> Result<Number> {
        let mut latest = self.number(otherwise)?;
        for time in self.time.history() {
            let holds = self.truth_at(when, time)?;
            if holds != Lit::FALSE {
                let then = self.number_at(value, time)?;
                latest = self.system.circuit.select(holds, &then, &latest);
            }
        }
        Ok(latest)
    }

    /// The value of `whole`, which is a `track` of these parts.
    pub fn track(&mut self, whole: &Expr, binder: &Binder, start: Value, next: &Expr) -> Result<Number> {
        let mut value = Number::constant(start);
        for time in self.time.history().skip(usize::from(Planted::LateTrack.is_planted())) {
            value = self.built_at(whole, time, |eval| eval.with_number(binder, &value, next))?;
        }
        Ok(value)
    }

    /// `X`, `G` or `F`, as far as the system's end.
    pub fn future(&mut self, future: Future, beyond: Beyond, inner: &Expr) -> Result<Lit> {
        let end = self.system.end;
        let wanted = match (future, beyond) {
            (Future::Next(steps), Beyond::Fixed(value)) if self.time.0 + steps > end.0 => {
                return Ok(Lit::constant(value));
            }
            (Future::Next(steps), _) => return self.truth_at(inner, Time(self.time.0 + steps).min(end)),
            (Future::Always, _) => false,
            (Future::Eventually, _) => true,
        };
        let later = Lit::constant(beyond == Beyond::Fixed(wanted));
        Ok(self.sometime(inner, self.time.through(end).rev(), wanted, later)?.is(wanted))
    }

    /// Whether `goal` comes with `held` true at every time before it, as far as the system's end.
    pub fn until(&mut self, held: &Expr, goal: &Expr, beyond: Beyond) -> Result<Lit> {
        let mut from_then = Lit::constant(beyond == Beyond::Fixed(true));
        for time in self.time.through(self.system.end).rev() {
            let holds = self.truth_at(held, time)?;
            let comes_later = self.system.circuit.and(holds, from_then);
            let comes = self.truth_at(goal, time)?;
            from_then = self.system.circuit.or(comes, comes_later);
        }
        Ok(from_then)
    }

    /// Whether `already` holds, or `formula` has the value `wanted` at one of `times`.
    fn sometime(
        &mut self,
        formula: &Expr,
        times: impl Iterator<Item = Time>,
        wanted: bool,
        mut already: Lit,
    ) -> Result<Lit> {
        for time in times {
            if already == Lit::TRUE {
                break;
            }
            let value = self.truth_at(formula, time)?;
            already = self.system.circuit.or(already, value.is(wanted));
        }
        Ok(already)
    }

    fn truth_at(&mut self, formula: &Expr, time: Time) -> Result<Lit> {
        Ok(self.number_at(formula, time)?.truth())
    }

    fn number_at(&mut self, expr: &Expr, time: Time) -> Result<Number> {
        self.built_at(expr, time, |eval| eval.asked(expr))
    }

    /// The value of `expr` at `time`. Unless it is known already, `build` makes it there.
    fn built_at(
        &mut self,
        expr: &Expr,
        time: Time,
        build: impl FnOnce(&mut Self) -> Result<Number>,
    ) -> Result<Number> {
        self.spend()?;
        let key = (std::ptr::from_ref(expr), self.binding.clone(), time);
        if let Some(known) = self.memo.get(&key) {
            return Ok(known.clone());
        }
        let now = std::mem::replace(&mut self.time, time);
        let guards = std::mem::take(&mut self.guards);
        let number = build(self)?;
        self.time = now;
        self.guards = guards;
        self.memo.insert(key, number.clone());
        Ok(number)
    }
}
