//! The value of any formula of the present, the past and knowledge, at every node.

use itertools::Itertools;

use super::formula::{Compiled, GroundFormula, values_of};
use super::graph::Node;
use super::monitor::{Monitor, MonitorState};
use super::system::System;
use crate::base::error::{Error, Result};
use crate::engines::states::compile::TableContext;
use crate::engines::states::table::{Column, IntColumn};
use crate::language::model::{Binding, Cell, Expr, Knowing, Knows, Member, Ranges};

impl System {
    /// The nodes at which a formula holds. It may split nodes, by their pasts alone.
    pub fn truth(&mut self, formula: &Expr, binding: &Binding) -> Result<Column> {
        Ok(self.values(formula, binding)?.truth())
    }

    pub fn values(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        self.admit(expr, binding)?;
        self.admitted(expr, binding)
    }

    /// The nodes at which an index in a formula leaves its range, if it is asked there.
    pub fn out_of_range(&mut self, formula: &Expr, binding: &Binding) -> Result<Column> {
        let Some(probe) = Ranges::of_binding(self.model(), binding).probe(formula) else {
            return Ok(Column::FALSE);
        };
        self.admit(&probe, binding)?;
        self.compile(&probe, binding)?
            .out_of_range((self.nodes(), &|column| self.fit(column)), self.budget())
    }

    /// Who a `K` speaks of.
    pub fn knower(&self, knows: &Knows, binding: &Binding) -> Member {
        let index = knows
            .index
            .as_ref()
            .and_then(|index| index.fold(self.model(), binding));
        Member {
            agent: knows.agent,
            index: index.unwrap_or(0),
        }
    }

    /// Lengthens the counters' cycles for an expression. The numbers that came of shorter ones are forgotten.
    fn admit(&mut self, expr: &Expr, binding: &Binding) -> Result<()> {
        let mut counters = self.counters.clone();
        counters.admit(expr, &Ranges::of_binding(self.model(), binding))?;
        if counters != self.counters {
            self.labels.retain(|label, _| {
                !matches!(label.expr, Expr::Time | Expr::Times(_) | Expr::Last { .. })
            });
            self.counters = counters;
        }
        Ok(())
    }

    fn admitted(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        self.compile(expr, binding)?
            .values((self.nodes(), &|column| self.fit(column)), self.budget())
    }

    fn compile(&mut self, expr: &Expr, binding: &Binding) -> Result<Compiled> {
        let model = self.model().clone();
        let budget = self.budget().clone();
        Compiled::new(&model, self, (expr, binding), &budget)
    }

    fn operator(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        let truth = match expr {
            Expr::Knows(knows) => {
                let knower = [self.knower(knows, binding)];
                let fact = self.admitted(&knows.body, binding)?;
                match knows.mode {
                    Knowing::That => self.knows_that(&knower, &fact.truth())?,
                    Knowing::Whether | Knowing::Value(_) => self.knows_value(&knower, &fact)?,
                }
            }
            Expr::Group(group) => {
                let fact = self.admitted(&group.body, binding)?.truth();
                self.group_knows(group, binding, &fact)?
            }
            _ if expr.is_past() || *expr == Expr::Time => return self.monitor(expr, binding),
            _ => {
                return Err(Error::internal(
                    "a formula about the future is no label of a node",
                ));
            }
        };
        Ok(IntColumn::of_truth(truth))
    }

    fn monitor(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        let monitor = Monitor::of(expr, binding, self.model(), &self.counters)?;
        let inputs: Vec<IntColumn> = monitor
            .inputs
            .iter()
            .map(|input| self.admitted(input, binding))
            .try_collect()?;
        let inputs = inputs
            .iter()
            .map(|input| self.fit_values(input))
            .collect_vec();
        let step = |before: MonitorState, node: Node| {
            monitor.step(before, |input| inputs[input].get(node as usize))
        };
        let product = self.graph.product(step, self.budget())?;
        let value = |(node, &memory)| {
            monitor.value(memory, |input| inputs[input].get(product.original(node)))
        };
        let values = values_of(&product.memories.iter().enumerate().map(value).collect_vec());
        self.adopt(product);
        Ok(values)
    }
}

/// The columns that it gives may be from before the latest splits.
impl TableContext for System {
    fn cell(&self, cell: Cell) -> Option<&IntColumn> {
        self.found.state.get(cell)
    }

    fn time(&mut self) -> Result<Option<IntColumn>> {
        self.modal(&Expr::Time, &Binding::default()).map(Some)
    }

    fn modal(&mut self, expr: &Expr, binding: &Binding) -> Result<IntColumn> {
        let instance = GroundFormula::of(expr, binding);
        if let Some(values) = self.labels.get(&instance) {
            return Ok(values.clone());
        }
        let values = self.operator(expr, binding)?;
        self.count_columns(&values.digits)?;
        self.labels.insert(instance, values.clone());
        Ok(values)
    }
}
