//! Quantifiers and folds. Over the family, each is a case for every member with a name and a sum over the rest.

use super::eval::DiagramEval;
use super::state::IndexValue;
use crate::language::model::{Arith, Binder, Expr, Interval, Quantifier, Value};
use crate::proofs::sizes::census::{Diagram, LinearNumber, Uncountable};
use crate::proofs::sizes::refusal::{Covered, Outside};

impl DiagramEval<'_> {
    pub fn quantified(
        &mut self,
        whole: &Expr,
        quantifier: Quantifier,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
    ) -> Covered<LinearNumber> {
        let instances = self.sum(binder, |eval| {
            let passes = eval.truth(filter)?;
            let holds = eval
                .under(passes, |eval| eval.truth(body))?
                .unwrap_or(Diagram::FALSE);
            let diagrams = eval.diagrams();
            let counts = if quantifier == Quantifier::Forall {
                diagrams.not(holds)
            } else {
                holds
            };
            Ok(diagrams.and(passes, counts).into())
        })?;
        let truth = match quantifier {
            Quantifier::Count => return Ok(instances),
            Quantifier::Exists => self.counted_in(whole, |census| census.clamp(instances, 0, 1))?,
            Quantifier::Forall => {
                let fails = self.counted_in(whole, |census| census.clamp(instances, 0, 1))?;
                self.diagrams().not(fails)
            }
            Quantifier::Odd if instances.weight == Diagram::ZERO => self
                .diagrams()
                .map(instances.base, |count| count.rem_euclid(2)),
            Quantifier::Odd => return Err(Outside::Parity.at(&self.span_of(whole))),
        };
        Ok(truth.into())
    }

    /// The sum of `term` over the values of a binder.
    pub fn sum(
        &mut self,
        binder: &Binder,
        term: impl FnMut(&mut Self) -> Covered<LinearNumber>,
    ) -> Covered<LinearNumber> {
        let (terms, other) = self.terms(binder, term)?;
        let rest = other.map_or(Diagram::ZERO.into(), |other| {
            self.runs.census.sum_over_others(other, self.roles)
        });
        Ok(terms
            .into_iter()
            .fold(rest, |sum, term| self.runs.census.add(sum, term)))
    }

    /// The term for each value of a binder that has a name, and over the family that for any other member.
    fn terms(
        &mut self,
        binder: &Binder,
        mut term: impl FnMut(&mut Self) -> Covered<LinearNumber>,
    ) -> Covered<(Vec<LinearNumber>, Option<Diagram>)> {
        if binder.ty != self.runs.family.ty() {
            let indices = self.model.values(binder.ty).map(IndexValue::Value);
            let terms = indices.map(|index| self.bound(binder.slot, index, &mut term));
            return Ok((terms.collect::<Covered<_>>()?, None));
        }
        let mut terms = self.for_each_member(binder, term)?;
        let other = terms
            .pop()
            .map(|other| self.counted(|census| census.bounded(other)))
            .transpose()?;
        Ok((terms, other))
    }

    /// `sum`, `min` or `max`.
    pub fn folded(
        &mut self,
        op: Arith,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        empty: Value,
    ) -> Covered<LinearNumber> {
        // The least of nothing is the top of the body's range, which may differ from size to size.
        if [Interval::OPEN.lo, Interval::OPEN.hi].contains(&empty) {
            return Err(Outside::Counting(Uncountable::Unbounded).at(&self.span_of(body)));
        }
        let empty = LinearNumber::from(self.diagrams().leaf(empty));
        let term = |eval: &mut Self| {
            let passes = eval.truth(filter)?;
            let value = eval
                .under(passes, |eval| eval.number(body))?
                .unwrap_or(empty);
            Ok(eval.runs.census.if_else(passes, value, empty))
        };
        if op == Arith::Add {
            return self.sum(binder, term);
        }
        let (mut terms, other) = self.terms(binder, term)?;
        let other = other.unwrap_or(empty.base);
        for value in self.diagrams().values(other) {
            let has_it = self.diagrams().equals(other, value);
            let someone_has = self.some_other(has_it, self.roles)?;
            let value = self.diagrams().leaf(value);
            terms.push(self.runs.census.if_else(someone_has, value.into(), empty));
        }
        terms.into_iter().try_fold(empty, |so_far, term| {
            self.counted(|census| census.arith(op, so_far, term))
        })
    }

    /// Where some member but the `named` ones meets a condition on the role after them.
    pub fn some_other(&mut self, condition: Diagram, named: usize) -> Covered<Diagram> {
        let members = self.runs.census.sum_over_others(condition, named);
        self.counted(|census| census.clamp(members, 0, 1))
    }
}
