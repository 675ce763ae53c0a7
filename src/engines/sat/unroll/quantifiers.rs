//! Gates for quantifiers. Every value of the binder is evaluated, so that every test inside is reached.

use itertools::Itertools;

use super::eval::Eval;
use crate::base::error::Result;
use crate::engines::sat::circuit::{Lit, Number};
use crate::language::model::{Binder, Comparison, Expr};

/// A comparison under a quantifier is split on a variable with at most this many values.
const SPLIT_VALUES: usize = 4;

impl Eval<'_> {
    /// For each value of the binder, whether it passes the filter, and if it can, what `body` gives there.
    pub fn each<T>(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<(Lit, Option<T>)>> {
        let instance = |eval: &mut Self| match eval.truth(filter)? {
            Lit::FALSE => Ok((Lit::FALSE, None)),
            passes => Ok((passes, Some(eval.under(passes, &body)?))),
        };
        self.model.values(binder.ty).map(|value| self.with(binder.slot, value, instance)).collect()
    }

    /// For each value of the binder, whether it passes the filter and gives the body the value `wanted`.
    pub fn instances(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        wanted: bool,
    ) -> Result<Vec<Lit>> {
        let each = self.each(binder, filter, |eval| eval.truth(body))?;
        let instance = |(passes, holds): (Lit, Option<Lit>)| match holds {
            Some(holds) => self.system.circuit.and(passes, holds.is(wanted)),
            None => Lit::FALSE,
        };
        Ok(each.into_iter().map(instance).collect())
    }

    /// Whether some value of the binder passes the filter and gives the body the value `wanted`.
    pub fn exists(&mut self, binder: &Binder, filter: &Expr, body: &Expr, wanted: bool) -> Result<Lit> {
        if let Expr::Compare(comparison, varying, fixed) = body
            && let Expr::Read(place) = &**fixed
            && self.frame.is_none()
            && self.model.size(self.model[place.var].ty) <= SPLIT_VALUES
            && !fixed.mentions(binder.slot)
        {
            let each = self.each(binder, filter, |eval| eval.number(varying))?;
            return self.some_compares(&each, *comparison, fixed, wanted);
        }
        let instances = self.instances(binder, filter, body, wanted)?;
        Ok(self.system.circuit.any(&instances))
    }

    /// Whether, for one of `each` that passes, its comparison with `fixed` has the value `wanted`.
    ///
    /// When every agent compares what the others have with its own value, a split on that value
    /// leaves lists that all agents share: the gates grow with their number, not with its square.
    fn some_compares(
        &mut self,
        each: &[(Lit, Option<Number>)],
        comparison: Comparison,
        fixed: &Expr,
        wanted: bool,
    ) -> Result<Lit> {
        let is_reached = self.system.circuit.any(&each.iter().map(|(passes, _)| *passes).collect_vec());
        let fixed = self.under(is_reached, |eval| eval.number(fixed))?;
        let circuit = &mut self.system.circuit;
        let mut found = Lit::FALSE;
        for (value, is_it) in circuit.cases(&fixed) {
            let instance = |(passes, number): &(Lit, Option<Number>)| {
                let Some(number) = number else { return Lit::FALSE };
                let holds = circuit.compare(comparison, number, &Number::constant(value));
                circuit.and(*passes, holds.is(wanted))
            };
            let instances = each.iter().map(instance).collect_vec();
            let some = circuit.any(&instances);
            found = circuit.mux(is_it, some, found);
        }
        Ok(found)
    }
}
