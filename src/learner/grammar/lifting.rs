//! Rewrites the numbers of a term as the terms over parameters that they might stand for.

use itertools::Itertools;

use super::Grammar;
use crate::base::tuning::search::{LIFTINGS, LIFTINGS_OF_A_NUMBER};
use crate::language::model::{Binding, Expr};

impl Grammar {
    /// Terms that equal `expr` in the first world, and differ from it only in how constants are written.
    pub fn liftings(&self, expr: &Expr) -> Vec<Expr> {
        let mut numbers = Vec::new();
        collect_numbers(expr, &mut numbers);
        let numbers = numbers.into_iter().unique().collect_vec();
        let ways = numbers.iter().map(|number| {
            let value = number.fold(self.model(), &Binding::default());
            let alike = self.constants.iter().filter(|constant| Some(constant.values[0]) == value);
            let others = alike.take(LIFTINGS_OF_A_NUMBER).map(|constant| &constant.expr);
            [*number].into_iter().chain(others).unique().collect_vec()
        });
        let lifted =
            ways.multi_cartesian_product().take(20 * LIFTINGS).map(|new| replaced(expr, &numbers, &new));
        lifted.sorted_by_cached_key(|expr| self.cost(expr)).take(LIFTINGS).collect()
    }
}

fn collect_numbers<'e>(expr: &'e Expr, numbers: &mut Vec<&'e Expr>) {
    if matches!(expr, Expr::Int(1..) | Expr::Param(_)) {
        numbers.push(expr);
    }
    expr.parts().into_iter().for_each(|part| collect_numbers(part, numbers));
}

fn replaced(expr: &Expr, old: &[&Expr], new: &[&Expr]) -> Expr {
    match old.iter().position(|number| *number == expr) {
        Some(position) => new[position].clone(),
        None => expr.map_parts(|part| replaced(part, old, new)),
    }
}
