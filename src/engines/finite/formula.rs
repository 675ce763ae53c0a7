//! The value of an expression on every row of a table, by way of the compiler of the states engine.

use itertools::Itertools;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::states::circuit::{BitVector, ColumnCircuit, Kernel};
use crate::engines::states::compile::{Compiler, FormulaCircuit, TableContext};
use crate::engines::states::table::{Column, IntColumn, width_of};
use crate::engines::symbolic::{Checks, Gates, Lit};
use crate::language::model::{Binding, Expr, Model, Slot, Time, Value};

/// An expression with a value for each of its free indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct GroundFormula {
    pub expr: Expr,
    indices: Vec<(Slot, Value)>,
}

impl GroundFormula {
    pub fn of(expr: &Expr, binding: &Binding) -> GroundFormula {
        let slots = binding
            .entries()
            .map(|(slot, _)| slot)
            .filter(|&slot| expr.mentions(slot));
        let indices = slots
            .sorted()
            .dedup()
            .map(|slot| (slot, binding.get(slot)))
            .collect();
        GroundFormula {
            expr: expr.clone(),
            indices,
        }
    }
}

/// An expression as gates over columns.
pub struct Compiled {
    circuit: ColumnCircuit,
    value: BitVector,
    /// Where one of its indices leaves its range.
    out_of_range: Lit,
}

impl Compiled {
    pub fn new(
        model: &Model,
        context: &mut dyn TableContext,
        (expr, binding): (&Expr, &Binding),
        budget: &Budget,
    ) -> Result<Compiled> {
        let FormulaCircuit {
            mut circuit,
            value,
            runtime_checks,
        } = Compiler::new(model, context, Time(0), budget).formula(
            expr,
            binding,
            None,
            Checks::Everywhere,
        )?;
        let out_of_range = circuit.any(
            &runtime_checks
                .iter()
                .map(|runtime_check| runtime_check.when)
                .collect_vec(),
        );
        Ok(Compiled {
            circuit,
            value,
            out_of_range,
        })
    }

    pub fn values(&self, rows: Rows, budget: &Budget) -> Result<IntColumn> {
        let digits = evaluate(&self.circuit, self.value.digits(), rows, budget)?;
        Ok(self.value.values(&mut digits.into_iter()))
    }

    pub fn out_of_range(&self, rows: Rows, budget: &Budget) -> Result<Column> {
        Ok(evaluate(&self.circuit, &[self.out_of_range], rows, budget)?.remove(0))
    }
}

/// How many rows a table has, and how to bring a column that was read earlier to that length.
pub type Rows<'a> = (usize, &'a dyn Fn(&Column) -> Column);

/// The columns of literals that depend on no choice.
pub fn evaluate(
    circuit: &ColumnCircuit,
    lits: &[Lit],
    (rows, fit): Rows,
    budget: &Budget,
) -> Result<Vec<Column>> {
    let (kernel, inputs) = Kernel::on_columns(circuit, lits);
    budget.spend(kernel.size(), Kernel::work_each(rows))?;
    Ok(kernel.run(&inputs.iter().map(fit).collect_vec(), rows))
}

/// A list of numbers as columns of digits.
pub fn values_of(list: &[Value]) -> IntColumn {
    let (lo, hi) = list
        .iter()
        .copied()
        .minmax()
        .into_option()
        .unwrap_or_default();
    let digit = |at: usize| list.iter().map(|value| value >> at & 1 == 1).collect();
    IntColumn {
        lo: lo.into(),
        hi: hi.into(),
        digits: (0..width_of(lo.into(), hi.into())).map(digit).collect(),
    }
}
