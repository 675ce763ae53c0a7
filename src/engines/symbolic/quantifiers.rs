//! Quantifiers as gates. Every value of the binder is evaluated, so that every test inside is reached.

use itertools::Itertools;

use super::evaluator::{Backend, Evaluator};
use super::gates::{Gates, Integer};
use super::lit::Lit;
use crate::base::adder::Logic;
use crate::base::error::Result;
use crate::language::model::{Arith, Binder, Comparison, Expr, Value};

impl<B: Backend> Evaluator<'_, B> {
    /// For each value of the binder, whether it passes the filter, and if it can, what `body` gives there.
    pub(super) fn each<T>(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<(Lit, Option<T>)>> {
        let instance = |eval: &mut Self| match eval.truth(filter)? {
            Lit::FALSE => Ok((Lit::FALSE, None)),
            passes => Ok((passes, Some(eval.under(passes, &body)?))),
        };
        self.model
            .values(binder.ty)
            .map(|value| self.with(binder.slot, value, instance))
            .collect()
    }

    /// For each value of the binder, whether it passes the filter and gives the body the value `wanted`.
    pub(super) fn instances(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        wanted: bool,
    ) -> Result<Vec<Lit>> {
        let each = self.each(binder, filter, |eval| eval.truth(body))?;
        let instance = |(passes, holds): (Lit, Option<Lit>)| match holds {
            Some(holds) => self.circuit().and(passes, holds.is(wanted)),
            None => Lit::FALSE,
        };
        Ok(each.into_iter().map(instance).collect())
    }

    /// Whether some value of the binder passes the filter and gives the body the value `wanted`.
    pub(super) fn exists(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        wanted: bool,
    ) -> Result<Lit> {
        if let Expr::Compare(comparison, varying, fixed) = body
            && let Expr::Read(place) = &**fixed
            && self.frame.is_none()
            && self.model.size(self.model[place.var].ty) <= B::SPLIT_VALUES
            && !fixed.mentions(binder.slot)
        {
            let each = self.each(binder, filter, |eval| eval.number(varying))?;
            return self.some_compares(&each, *comparison, fixed, wanted);
        }
        let instances = self.instances(binder, filter, body, wanted)?;
        Ok(self.circuit().any(&instances))
    }

    /// Whether, for one of `each` that passes, its comparison with `fixed` has the value `wanted`.
    ///
    /// When every agent compares what the others have with its own value, a split on that value
    /// leaves lists that all agents share: the gates grow with their number, not with its square.
    fn some_compares(
        &mut self,
        each: &[(Lit, Option<B::Number>)],
        comparison: Comparison,
        fixed: &Expr,
        wanted: bool,
    ) -> Result<Lit> {
        let is_reached = self
            .circuit()
            .any(&each.iter().map(|(passes, _)| *passes).collect_vec());
        let fixed = self.under(is_reached, |eval| eval.number(fixed))?;
        let circuit = self.circuit();
        let (lo, hi) = fixed.bounds();
        let cases = (lo..=hi)
            .map(|value| (value, circuit.equals(&fixed, value)))
            .collect_vec();
        let mut found = Lit::FALSE;
        for (value, is_it) in cases.into_iter().filter(|&(_, is_it)| is_it != Lit::FALSE) {
            let instance = |(passes, number): &(Lit, Option<B::Number>)| {
                let Some(number) = number else {
                    return Lit::FALSE;
                };
                let holds = circuit.compare(comparison, number, &Integer::constant(value));
                circuit.and(*passes, holds.is(wanted))
            };
            let instances = each.iter().map(instance).collect_vec();
            let some = circuit.any(&instances);
            found = circuit.mux(is_it, some, found);
        }
        Ok(found)
    }

    /// A sum, a minimum or a maximum. `empty` leaves every value of the body as it is.
    pub(super) fn folded(
        &mut self,
        op: Arith,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        empty: Value,
    ) -> Result<B::Number> {
        let empty = B::Number::constant(empty);
        let mut result = empty.clone();
        for (passes, value) in self.each(binder, filter, |eval| eval.number(body))? {
            let Some(value) = value else { continue };
            let term = self.circuit().select(passes, &value, &empty);
            result = self.circuit().arith(op, &result, &term);
        }
        Ok(result)
    }
}
