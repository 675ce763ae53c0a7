//! Expressions as gates. Parts are evaluated from left to right, each under the guard of where a run would.

use super::evaluator::{Backend, Checks, Evaluator};
use super::gates::{Gates, Integer};
use super::lit::Lit;
use crate::base::adder::Logic;
use crate::base::error::{Error, Result};
use crate::language::model::{Binder, Comparison, Expr, Quantifier, Site, Slot, TestId, Value};

impl<B: Backend> Evaluator<'_, B> {
    /// The gate for a formula.
    pub fn truth(&mut self, expr: &Expr) -> Result<Lit> {
        let truth = match expr {
            Expr::Bool(value) => Lit::constant(*value),
            Expr::Not(inner) => !self.truth(inner)?,
            Expr::And(parts) => self.all_are(parts, true)?,
            Expr::Or(parts) => !self.all_are(parts, false)?,
            Expr::Iff(a, b) => {
                let a = self.truth(a)?;
                let b = self.truth(b)?;
                !self.circuit().xor(a, b)
            }
            Expr::Compare(comparison, a, b) => self.comparison(*comparison, a, b)?,
            Expr::OneOf(value, listed) => self.one_of(value, listed)?,
            Expr::Over {
                quantifier: Quantifier::Exists,
                binder,
                filter,
                body,
            } => self.exists(binder, filter, body, true)?,
            Expr::Over {
                quantifier: Quantifier::Forall,
                binder,
                filter,
                body,
            } => !self.exists(binder, filter, body, false)?,
            Expr::Over {
                quantifier: Quantifier::Odd,
                binder,
                filter,
                body,
            } => {
                let instances = self.instances(binder, filter, body, true)?;
                self.circuit().odd(&instances)
            }
            Expr::Test(test) => self.test(*test)?,
            _ if expr.is_modal() => self.modal(expr)?.truth(),
            // The rest have the type of a variable or of a part, and a boolean is a number up to 1.
            _ => return Ok(self.number(expr)?.truth()),
        };
        self.backend.spend(1)?;
        Ok(truth)
    }

    /// The gates for an expression of any type. A formula is 0 or 1.
    pub fn number(&mut self, expr: &Expr) -> Result<B::Number> {
        self.unplaced_number(expr)
            .map_err(|error| at_first_read(error, expr))
    }

    fn unplaced_number(&mut self, expr: &Expr) -> Result<B::Number> {
        let number = match expr {
            Expr::Int(value) | Expr::Symbol(_, value) => Integer::constant(*value),
            Expr::Param(id) => Integer::constant(self.model[*id].value),
            Expr::Bound(slot) => self.bound(*slot),
            Expr::Time => {
                self.depend_on_time();
                self.backend.time(self.time)?
            }
            Expr::Read(place) => self.read(place)?,
            Expr::Arith(op, a, b) => {
                let a = self.number(a)?;
                let b = self.number(b)?;
                self.circuit().arith(*op, &a, &b)
            }
            Expr::Abs(inner) => {
                let number = self.number(inner)?;
                self.circuit().magnitude(&number)
            }
            Expr::If(condition, a, b) => self.conditional(condition, a, b)?,
            Expr::Cast(inner) => self.number(inner)?,
            Expr::Turn(family, steps, inner) => {
                let model = self.model;
                let member = self.number(inner)?;
                self.look_up(&member, |index| model.turn(*family, index, *steps))?
            }
            Expr::Over {
                quantifier: Quantifier::Count,
                binder,
                filter,
                body,
            } => {
                let instances = self.instances(binder, filter, body, true)?;
                self.circuit()
                    .count(&instances, 0, instances.len() as Value)
            }
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => self.folded(*op, binder, filter, body, *empty)?,
            Expr::Let {
                binder,
                value,
                body,
            } => {
                let value = self.number(value)?;
                self.with_number(binder, &value, body)?
            }
            Expr::Old(inner) => {
                let outer = std::mem::replace(&mut self.at_tick_start, true);
                let number = self.number(inner);
                self.at_tick_start = outer;
                number?
            }
            Expr::Choice(choice) => self.choose(*choice)?,
            Expr::Such {
                choice,
                binder,
                filter,
                span,
            } => self.choose_such(choice, binder, filter, span)?,
            Expr::Prev(_)
            | Expr::Ago(..)
            | Expr::Once(_)
            | Expr::Lately(..)
            | Expr::Since(..)
            | Expr::Times(_)
            | Expr::Last { .. }
            | Expr::Track { .. }
            | Expr::Future(..)
            | Expr::Until(..)
            | Expr::Knows(_)
            | Expr::Group(_)
            | Expr::Announced(_) => self.modal(expr)?,
            Expr::Bool(_)
            | Expr::Not(_)
            | Expr::And(_)
            | Expr::Or(_)
            | Expr::Iff(..)
            | Expr::Compare(..)
            | Expr::OneOf(..)
            | Expr::Over {
                quantifier: Quantifier::Exists | Quantifier::Forall | Quantifier::Odd,
                ..
            }
            | Expr::Test(_) => return self.truth(expr).map(Integer::of_truth),
        };
        self.backend.spend(1)?;
        Ok(number)
    }

    /// `body`, with an index fixed at a number that may differ between runs.
    pub fn with_number(
        &mut self,
        binder: &Binder,
        value: &B::Number,
        body: &Expr,
    ) -> Result<B::Number> {
        let is_indexed = |part: &Expr| part.is_modal() && part.mentions(binder.slot);
        if !body.contains(&is_indexed) && !body.has_test_or_choice() {
            self.bind(binder.slot, value.clone());
            let result = self.number(body);
            self.binding.pop();
            self.named.pop();
            return result;
        }
        // Knowledge, other times, tests and choices are worked out for one value of an index at a time.
        B::admit_cases(binder, value)?;
        let mut result: Option<B::Number> = None;
        for case in value.values_within(self.model.bounds(binder.ty)) {
            let is_it = self.circuit().equals(value, case);
            if is_it == Lit::FALSE {
                continue;
            }
            let there = self.under(is_it, |eval| {
                eval.with(binder.slot, case, |eval| eval.number(body))
            })?;
            result = Some(match result {
                Some(elsewhere) => self.circuit().select(is_it, &there, &elsewhere),
                None => there,
            });
        }
        Ok(result.unwrap_or(Integer::constant(0)))
    }

    /// Binds one more index to a number. No operator of knowledge or time may mention it.
    pub fn bind(&mut self, slot: Slot, number: B::Number) {
        self.binding.push(slot, number.bounds().0);
        self.named.push((self.binding.entries().len() - 1, number));
    }

    fn bound(&self, slot: Slot) -> B::Number {
        let named = self
            .named
            .iter()
            .find(|&&(at, _)| self.binding.position(slot) == Some(at));
        named.map_or_else(
            || Integer::constant(self.binding.get(slot)),
            |(_, number)| number.clone(),
        )
    }

    /// Whether every part has the value `wanted`. A part is evaluated only where those before it have.
    fn all_are(&mut self, parts: &[Expr], wanted: bool) -> Result<Lit> {
        let mut all = Lit::TRUE;
        for part in parts {
            let value = self.under(all, |eval| eval.truth(part))?;
            all = self.circuit().and(all, value.is(wanted));
            if all == Lit::FALSE {
                break;
            }
        }
        Ok(all)
    }

    fn comparison(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Result<Lit> {
        // The side that is built with regard to the other goes on the left.
        let rank = |side: &Expr| match side {
            Expr::Over {
                quantifier: Quantifier::Count,
                ..
            } => 2,
            Expr::Time => 1,
            _ => 0,
        };
        if rank(b) > rank(a) {
            return self.comparison(comparison.mirrored(), b, a);
        }
        let (left, right) = if let Expr::Over {
            quantifier: Quantifier::Count,
            binder,
            filter,
            body,
        } = a
        {
            // Only the thresholds that the other side can tell apart need be built.
            let instances = self.instances(binder, filter, body, true)?;
            let right = self.compared(b)?;
            let (lo, hi) = right.bounds();
            (self.circuit().count(&instances, lo - 1, hi + 1), right)
        } else {
            (self.compared(a)?, self.compared(b)?)
        };
        if (*a == Expr::Time && may_change(&left, comparison, &right))
            || (*b == Expr::Time && may_change(&right, comparison.mirrored(), &left))
        {
            self.depend_on_time();
        }
        Ok(self.circuit().compare(comparison, &left, &right))
    }

    /// One side of a comparison. Here `time` does not by itself make a run depend on the time.
    fn compared(&mut self, side: &Expr) -> Result<B::Number> {
        if *side == Expr::Time {
            self.backend.time(self.time)
        } else {
            self.number(side)
        }
    }

    fn one_of(&mut self, value: &Expr, listed: &[Expr]) -> Result<Lit> {
        let value = self.number(value)?;
        let mut matches = Vec::new();
        for one in listed {
            let one = self.number(one)?;
            matches.push(self.circuit().compare(Comparison::Eq, &value, &one));
        }
        Ok(self.circuit().any(&matches))
    }

    fn conditional(&mut self, condition: &Expr, a: &Expr, b: &Expr) -> Result<B::Number> {
        match self.truth(condition)? {
            Lit::TRUE => self.number(a),
            Lit::FALSE => self.number(b),
            condition => {
                let a = self.under(condition, |eval| eval.number(a))?;
                let b = self.under(!condition, |eval| eval.number(b))?;
                Ok(self.circuit().select(condition, &a, &b))
            }
        }
    }

    pub(super) fn look_up(
        &mut self,
        key: &B::Number,
        table: impl Fn(Value) -> Value,
    ) -> Result<B::Number> {
        let (lo, hi) = key.bounds();
        self.backend.spend(hi.abs_diff(lo) as usize)?;
        Ok(self.circuit().look_up(key, table))
    }

    fn test(&mut self, test: TestId) -> Result<Lit> {
        self.depend_on_time();
        let reached = self.guard();
        if reached == Lit::FALSE {
            return Ok(Lit::FALSE);
        }
        let site = Site {
            time: self.time,
            test,
            indices: self.binding.values(&self.model[test].scope),
        };
        let value = self.backend.test(site, reached)?;
        let outer = std::mem::replace(&mut self.in_program, false);
        self.probe(&self.model[test].formula)?;
        self.in_program = outer;
        Ok(value)
    }

    /// An operator that speaks of other runs or times. The engine gives its value, and its probe the checks.
    fn modal(&mut self, operator: &Expr) -> Result<B::Number> {
        self.depend_on_time();
        // What these speak of is checked at each time at which it is asked.
        if operator.is_future() || (operator.is_past() && self.checks == Checks::Everywhere) {
            return B::modal(self, operator);
        }
        let value = self.checking(Checks::Nowhere, |eval| B::modal(eval, operator))?;
        self.probe(if let Expr::Announced(formula) = operator {
            formula
        } else {
            operator
        })?;
        Ok(value)
    }
}

/// Whether a comparison may come out otherwise at a later time. Once the time has passed the other side, it stays.
fn may_change<N: Integer>(time: &N, comparison: Comparison, other: &N) -> bool {
    let is_strict = matches!(comparison, Comparison::Lt | Comparison::Ge);
    time.bounds().0 + Value::from(is_strict) <= other.bounds().1
}

/// Gives an error with no place, such as a `let` that is too wide, that of a variable in `expr`.
fn at_first_read(error: Error, expr: &Expr) -> Error {
    match expr {
        Expr::Read(place) => error.or_at(&place.span),
        _ => expr.parts().into_iter().fold(error, at_first_read),
    }
}
