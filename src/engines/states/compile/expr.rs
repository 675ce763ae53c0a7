//! Expressions as wires. Each part is compiled under the guard of where a run would evaluate it.

use super::Compiler;
use crate::base::error::Result;
use crate::engines::states::circuit::{Number, Wire};
use crate::language::model::{Arith, Binder, Comparison, Expr, Quantifier, Site, Slot, TestId, Value};

impl Compiler<'_> {
    pub fn truth(&mut self, expr: &Expr) -> Result<Wire> {
        Ok(self.number(expr)?.truth())
    }

    pub fn number(&mut self, expr: &Expr) -> Result<Number> {
        self.spend(1)?;
        Ok(match expr {
            Expr::Bool(value) => Number::constant(*value),
            Expr::Int(value) | Expr::Symbol(_, value) => Number::constant(*value),
            Expr::Param(id) => Number::constant(self.model[*id].value),
            Expr::Bound(slot) => self.bound(*slot),
            Expr::Time => {
                self.depend_on_time();
                self.now()?
            }
            Expr::Read(place) => self.read(place)?,
            Expr::Not(inner) => Number::of_truth(!self.truth(inner)?),
            Expr::And(parts) => Number::of_truth(self.all_are(parts, true)?),
            Expr::Or(parts) => Number::of_truth(!self.all_are(parts, false)?),
            Expr::Iff(a, b) => Number::of_truth(self.comparison(Comparison::Eq, a, b)?),
            Expr::Compare(comparison, a, b) => Number::of_truth(self.comparison(*comparison, a, b)?),
            Expr::Arith(op, a, b) => {
                let a = self.number(a)?;
                let b = self.number(b)?;
                self.circuit.arith(*op, &a, &b)
            }
            Expr::OneOf(value, listed) => Number::of_truth(self.one_of(value, listed)?),
            Expr::Abs(inner) => {
                let number = self.number(inner)?;
                let negated = self.circuit.arith(Arith::Sub, &Number::constant(0), &number);
                self.circuit.arith(Arith::Max, &number, &negated)
            }
            Expr::Fold { op, binder, filter, body, empty } => {
                self.folded(*op, (binder, filter, body), *empty)?
            }
            Expr::Let { binder, value, body } => self.naming(binder, value, body)?,
            Expr::Such { choice, binder, filter, span } => self.choose_such(choice, binder, filter, span)?,
            Expr::If(condition, a, b) => self.conditional(condition, a, b)?,
            Expr::Cast(inner) => self.number(inner)?,
            Expr::Turn(family, steps, inner) => {
                let member = self.number(inner)?;
                let model = self.model;
                self.look_up(&member, |index| model.turn(*family, index, *steps))?
            }
            Expr::Over { quantifier, binder, filter, body } => {
                self.quantified(*quantifier, binder, filter, body)?
            }
            Expr::Old(inner) => {
                let outer = std::mem::replace(&mut self.at_tick_start, true);
                let number = self.number(inner)?;
                self.at_tick_start = outer;
                number
            }
            Expr::Choice(choice) => self.choose(*choice)?,
            Expr::Test(test) => Number::of_truth(self.test(*test)?),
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
            | Expr::Group(_) => self.modal(expr)?,
            Expr::Announced(formula) => self.announced(formula)?,
        })
    }

    fn announced(&mut self, formula: &Expr) -> Result<Number> {
        let earlier = self.hazards.len();
        let value = self.modal(formula)?;
        // Unlike a test, it is not asked in the tick at the horizon.
        self.hazards[earlier..].iter_mut().for_each(|hazard| hazard.in_program = true);
        Ok(value)
    }

    fn modal(&mut self, formula: &Expr) -> Result<Number> {
        self.depend_on_time();
        let values = self.context.modal(formula, &self.binding)?;
        self.probe(formula)?;
        Ok(self.circuit.read_values(&values))
    }

    fn bound(&self, slot: Slot) -> Number {
        let named = self.named.iter().find(|&&(at, _)| self.binding.position(slot) == Some(at));
        named.map_or_else(|| Number::constant(self.binding.get(slot)), |(_, number)| number.clone())
    }

    /// Knowledge, other times, tests and choices are worked out for one value of an index at a time.
    fn naming(&mut self, binder: &Binder, value: &Expr, body: &Expr) -> Result<Number> {
        let value = self.number(value)?;
        let is_indexed = |part: &Expr| part.is_modal() && part.mentions(binder.slot);
        let body_with = |compiler: &mut Self, case: i64| {
            compiler.binding.push(binder.slot, case as Value);
            let number = compiler.number(body);
            compiler.binding.pop();
            number
        };
        if !body.contains(&is_indexed) && !body.has_test_or_choice() {
            self.named.push((self.binding.entries().len(), value.clone()));
            let result = body_with(self, value.lo());
            self.named.pop();
            return result;
        }
        let (lo, hi) = self.model.bounds(binder.ty);
        let mut result: Option<Number> = None;
        for case in value.lo().max(lo.into())..=value.hi().min(hi.into()) {
            let is_it = self.circuit.equal(&value, &Number::constant(case));
            let there = self.under(is_it, |compiler| body_with(compiler, case))?;
            result = Some(
                result.map_or(there.clone(), |elsewhere| self.circuit.select(is_it, &there, &elsewhere)),
            );
        }
        Ok(result.unwrap_or(Number::constant(0)))
    }

    fn one_of(&mut self, value: &Expr, listed: &[Expr]) -> Result<Wire> {
        let value = self.number(value)?;
        listed.iter().try_fold(Wire::FALSE, |found, one| {
            let one = self.number(one)?;
            let is_it = self.circuit.equal(&value, &one);
            Ok(self.circuit.or(found, is_it))
        })
    }

    /// `empty` leaves every value of the body as it is.
    fn folded(
        &mut self,
        op: Arith,
        (binder, filter, body): (&Binder, &Expr, &Expr),
        empty: Value,
    ) -> Result<Number> {
        let empty = Number::constant(empty);
        let cases = self.cases(binder, filter, body)?;
        Ok(cases.into_iter().fold(empty.clone(), |so_far, (passes, value)| {
            let term = self.circuit.select(passes, &value, &empty);
            self.circuit.arith(op, &so_far, &term)
        }))
    }

    fn test(&mut self, test: TestId) -> Result<Wire> {
        if self.guard == Wire::FALSE {
            return Ok(Wire::FALSE);
        }
        self.depend_on_time();
        let site = Site { time: self.time, test, indices: self.binding.values(&self.model[test].scope) };
        let column = self.context.test(site, &mut self.circuit, self.guard)?;
        self.probe(&self.model[test].formula)?;
        Ok(self.circuit.read(&column))
    }

    /// Whether every part has the value `wanted`. A part is evaluated only where those before it have.
    fn all_are(&mut self, parts: &[Expr], wanted: bool) -> Result<Wire> {
        let mut all = Wire::TRUE;
        for part in parts {
            let value = self.under(all, |compiler| compiler.truth(part))?;
            all = self.circuit.and(all, value.is(wanted));
            if all == Wire::FALSE {
                break;
            }
        }
        Ok(all)
    }

    fn comparison(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Result<Wire> {
        if *b == Expr::Time && *a != Expr::Time {
            return self.comparison(comparison.mirrored(), b, a);
        }
        let left = if *a == Expr::Time { self.now()? } else { self.number(a)? };
        let right = self.number(b)?;
        // Once the time has passed the other side, the comparison stays as it is.
        let is_strict = matches!(comparison, Comparison::Lt | Comparison::Ge);
        if *a == Expr::Time && left.lo() + i64::from(is_strict) <= right.hi() {
            self.depend_on_time();
        }
        Ok(self.circuit.compare(comparison, &left, &right))
    }

    fn conditional(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Result<Number> {
        let condition = self.truth(condition)?;
        if condition.is_constant() {
            return self.number(if condition == Wire::TRUE { then } else { otherwise });
        }
        let then = self.under(condition, |compiler| compiler.number(then))?;
        let otherwise = self.under(!condition, |compiler| compiler.number(otherwise))?;
        Ok(self.circuit.select(condition, &then, &otherwise))
    }

    /// For each value of the binder that can pass the filter: where it does, and the body there.
    pub(super) fn cases(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
    ) -> Result<Vec<(Wire, Number)>> {
        let mut cases = Vec::new();
        for value in self.model.values(binder.ty) {
            self.binding.push(binder.slot, value);
            let passes = self.truth(filter)?;
            if passes != Wire::FALSE {
                cases.push((passes, self.under(passes, |compiler| compiler.number(body))?));
            }
            self.binding.pop();
        }
        Ok(cases)
    }

    /// Each is a chain in the order of the cases, so that little of the earlier ones need be remembered.
    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
    ) -> Result<Number> {
        let mut so_far = Number::constant(quantifier == Quantifier::Forall);
        for (passes, body) in self.cases(binder, filter, body)? {
            let circuit = &mut self.circuit;
            let counts = circuit.and(passes, body.truth().is(quantifier != Quantifier::Forall));
            so_far = match quantifier {
                Quantifier::Exists => Number::of_truth(circuit.or(so_far.truth(), counts)),
                Quantifier::Forall => Number::of_truth(circuit.and(so_far.truth(), !counts)),
                Quantifier::Odd => Number::of_truth(circuit.xor(so_far.truth(), counts)),
                Quantifier::Count => circuit.arith(Arith::Add, &so_far, &Number::of_truth(counts)),
            };
        }
        Ok(so_far)
    }
}
