//! Quantifiers as gates. Every value of the binder is evaluated, so that every test inside is reached.

use super::evaluator::{Backend, Evaluator};
use super::gates::{Gates, Integer};
use super::lit::Lit;
use crate::base::error::Result;
use crate::base::tuning::sat::SHARED_FROM;
use crate::language::model::{Arith, Binder, Expr, Type, Value};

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
        if self.may_share(binder)
            && let Some(lits) =
                B::shared_instances(self, binder, || condition(filter, body, wanted))?
        {
            return Ok(lits);
        }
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
        if self.may_share(binder)
            && let Some(found) = B::shared_exists(self, binder, || condition(filter, body, wanted))?
        {
            return Ok(found);
        }
        let instances = self.instances(binder, filter, body, wanted)?;
        Ok(self.circuit().any(&instances))
    }

    /// Whether this is a question about many members, whose evaluation has no effect but its value.
    fn may_share(&self, binder: &Binder) -> bool {
        let is_many =
            matches!(binder.ty, Type::Member(_)) && self.model.size(binder.ty) >= SHARED_FROM;
        is_many && self.frame.is_none() && self.checks.is_off()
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

/// That a value passes the filter, and gives the body the value `wanted`.
fn condition(filter: &Expr, body: &Expr, wanted: bool) -> Expr {
    let signed = if wanted {
        body.clone()
    } else {
        Expr::Not(Box::new(body.clone()))
    };
    Expr::And(vec![filter.clone(), signed])
}
