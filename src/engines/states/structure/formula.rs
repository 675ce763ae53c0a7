//! The value of an expression at every node of a layer.
//!
//! The part that speaks of the present state is compiled and run on the columns. Each operator of
//! knowledge or time inside it is evaluated first, and its column is remembered.

use itertools::Itertools;

use super::kripke::{AtTime, OutOfRange, Structure};
use crate::base::error::Result;
use crate::engines::states::circuit::{ColumnCircuit, Kernel};
use crate::engines::states::compile::{Compiler, FormulaCircuit, TableContext};
use crate::engines::states::graph::LayerNode;
use crate::engines::states::table::{Column, IntColumn};
use crate::engines::symbolic::{Checks, Lit};
use crate::language::model::{Binding, Cell, Expr, Past, Slot, Time};

impl TableContext for AtTime<'_> {
    fn cell(&self, cell: Cell) -> Option<&IntColumn> {
        self.0.graph.state(self.1).get(cell)
    }

    fn modal(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        self.0.modal(expr, binding, self.1)
    }
}

impl Structure {
    /// The nodes at which a formula holds. Future operators stop at the last layer.
    pub fn truth(&mut self, formula: &Expr, binding: &Binding, time: Time) -> Result<Column> {
        Ok(self.values(formula, binding, time)?.truth())
    }

    pub fn values(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<IntColumn> {
        self.values_with(expr, binding, None, time)
    }

    /// The same, where one more index holds the memory of a latch.
    pub(super) fn values_with(
        &mut self,
        expr: &Expr,
        binding: &Binding,
        memory: Option<(Slot, &IntColumn)>,
        time: Time,
    ) -> Result<IntColumn> {
        let model = self.model.clone();
        let budget = self.budget.clone();
        let checks = self.checks;
        let mut context = AtTime(self, time);
        let FormulaCircuit {
            circuit,
            value: number,
            runtime_checks,
        } = Compiler::new(&model, &mut context, time, &budget)
            .formula(expr, binding, memory, checks)?;
        let lits = number.digits().iter().copied().chain(
            runtime_checks
                .iter()
                .map(|runtime_check| runtime_check.when),
        );
        let mut columns = self
            .evaluate(&circuit, &lits.collect_vec(), time)?
            .into_iter();
        let values = number.values(&mut columns);
        for (runtime_check, happens) in runtime_checks.into_iter().zip(columns) {
            if let (None, Some(node)) = (&self.out_of_range, happens.first()) {
                self.out_of_range = Some(OutOfRange {
                    time,
                    node: node as LayerNode,
                    span: runtime_check.span,
                    cause: runtime_check.cause,
                });
            }
        }
        Ok(values)
    }

    /// The columns of literals of a circuit over a layer, where every choice takes its first option.
    pub fn evaluate(
        &self,
        circuit: &ColumnCircuit,
        lits: &[Lit],
        time: Time,
    ) -> Result<Vec<Column>> {
        let (kernel, inputs) = Kernel::on_columns(circuit, lits);
        let inputs = inputs
            .iter()
            .map(|input| self.fit(time, input))
            .collect_vec();
        self.budget
            .spend(kernel.size(), Kernel::work_each(self.graph.nodes(time)))?;
        Ok(kernel.run(&inputs, self.graph.nodes(time)))
    }

    /// The value of a formula that may speak of other runs or times.
    pub(super) fn modal(
        &mut self,
        expr: &Expr,
        binding: &Binding,
        time: Time,
    ) -> Result<IntColumn> {
        let checks = match self.checks {
            Checks::AsDefined if !expr.is_future() => Checks::Nowhere,
            checks => checks,
        };
        self.checking(checks, |structure| structure.operator(expr, binding, time))
    }

    fn operator(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<IntColumn> {
        let instance = self.known.instance(expr, binding);
        let delay = match expr.lower_past(&self.model, binding) {
            Some(Past::Latch(latch)) => return self.latched(&latch, &instance, binding, time),
            Some(Past::Delay(inner, ticks)) => Some((inner, ticks)),
            None => None,
        };
        if let Some(values) = self.known.get(&instance, time) {
            return Ok(self.graph.stretch_values(time, values));
        }
        let truth = match expr {
            Expr::Knows(knows) => self.individual(knows, binding, time)?,
            Expr::Group(group) => self.collective(group, binding, time)?,
            Expr::Future(future, beyond, inner) => {
                self.future((*future, *beyond), inner, &instance, binding, time)?
            }
            Expr::Until(held, goal, beyond) => {
                self.until([held, goal], *beyond, &instance, binding, time)?
            }
            _ => match delay {
                Some((inner, ticks)) => self.delayed(inner, ticks, binding, time)?,
                None => self.truth(expr, binding, time)?,
            },
        };
        self.known
            .insert(instance, time, IntColumn::of_truth(truth.clone()));
        Ok(IntColumn::of_truth(truth))
    }
}
