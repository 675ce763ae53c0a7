//! The gates for a formula or a predicate at one time.
//!
//! Every formula has a value on every run. Only those that a user wrote are checked for indices that
//! leave their range, and only where they are asked.

use super::system::{Oracle, Plain, Unrolling};
use super::unroller::Unroller;
use crate::base::error::Result;
use crate::engines::sat::circuit::{Lit, Number};
use crate::engines::symbolic::Checks;
use crate::language::model::{Binding, Expr, Time};

impl Unrolling {
    /// A formula's value on each run.
    pub fn formula(
        &mut self,
        oracle: &mut dyn Oracle,
        expr: &Expr,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        self.evaluate(oracle, expr, (binding, time), Checks::Nowhere, Lit::TRUE)
    }

    /// As [`Unrolling::formula`], for an expression of any type.
    pub fn number(
        &mut self,
        oracle: &mut dyn Oracle,
        expr: &Expr,
        binding: &Binding,
        time: Time,
    ) -> Result<Number> {
        let model = self.model.clone();
        let mut eval = Unroller::evaluator(&model, self, oracle, time);
        eval.binding = binding.clone();
        eval.checks = Checks::Nowhere;
        eval.number(expr)
    }

    /// As [`Unrolling::formula`], and notes the run-time checks of asking it on every run.
    pub fn asked(
        &mut self,
        oracle: &mut dyn Oracle,
        expr: &Expr,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        self.evaluate(oracle, expr, (binding, time), Checks::AsDefined, Lit::TRUE)
    }

    /// As [`Unrolling::claim`], on every run.
    pub fn predicate(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<Lit> {
        self.claim(expr, binding, time, Lit::TRUE)
    }

    /// A formula without knowledge, whose run-time checks have been made already or do not count.
    pub fn trusted(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<Lit> {
        self.formula(&mut Plain, expr, binding, time)
    }

    /// As [`Unrolling::trusted`], and notes the run-time checks of asking it on the runs that meet `reached`.
    pub fn claim(
        &mut self,
        expr: &Expr,
        binding: &Binding,
        time: Time,
        reached: Lit,
    ) -> Result<Lit> {
        self.evaluate(
            &mut Plain,
            expr,
            (binding, time),
            Checks::AsDefined,
            reached,
        )
    }

    /// As [`Unrolling::trusted`], for one that the tool thought of: `None` if an index might leave its range.
    pub fn proposal(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<Option<Lit>> {
        let known = self.runtime_checks.len();
        let lit = self.evaluate(
            &mut Plain,
            expr,
            (binding, time),
            Checks::Everywhere,
            Lit::TRUE,
        )?;
        Ok(self
            .runtime_checks
            .split_off(known)
            .is_empty()
            .then_some(lit))
    }

    fn evaluate(
        &mut self,
        oracle: &mut dyn Oracle,
        expr: &Expr,
        (binding, time): (&Binding, Time),
        checks: Checks,
        guard: Lit,
    ) -> Result<Lit> {
        let model = self.model.clone();
        let mut eval = Unroller::evaluator(&model, self, oracle, time);
        eval.binding = binding.clone();
        eval.checks = checks;
        eval.under(guard, |eval| Ok(eval.asked(expr)?.truth()))
    }
}
