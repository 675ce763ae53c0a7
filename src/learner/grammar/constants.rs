//! The numbers that no run changes: small numerals, those of the model, and terms over its parameters.

use itertools::{Itertools, iproduct};

use super::{Constant, Grammar};
use crate::base::tuning::search::SMALL_NUMERALS;
use crate::language::model::{Arith, Binding, Expr, ParamId, Value};

/// The cheapest term for each list of values, with so many of the model's own numerals.
///
/// One world cannot tell `t + 1` from `n - 1`, so then there are no compounds.
pub fn constants(grammar: &Grammar, written: usize) -> Vec<Constant> {
    let model = grammar.model();
    let ids = (0..model.params.len()).map(ParamId);
    let params = ids
        .filter(|&id| !model[id].is_bool)
        .map(Expr::Param)
        .collect_vec();
    let of_model = grammar
        .text
        .whole()
        .numerals
        .iter()
        .copied()
        .filter(|value| !(0..=SMALL_NUMERALS).contains(value))
        // A threshold can be read off the examples, but a modulus cannot.
        .sorted_by_key(|&value| !grammar.has_modulus(&Expr::Int(value)));
    let numerals = (0..=SMALL_NUMERALS)
        .chain(of_model.take(written))
        .map(Expr::Int);
    let mut exprs = params.iter().cloned().chain(numerals).collect_vec();
    if grammar.worlds.len() > 1 {
        let varies = |param: &&Expr| !values(grammar, param).iter().all_equal();
        let varying = params.iter().filter(varies).cloned().collect_vec();
        let simple = compounds(grammar, &varying, &params);
        let nested = compounds(grammar, &simple, &params);
        exprs.extend(simple.into_iter().chain(nested));
    }
    let constant = |expr: Expr| Constant {
        cost: grammar.cost(&expr),
        values: values(grammar, &expr),
        expr,
    };
    let by_cost = exprs
        .into_iter()
        .map(constant)
        .sorted_by_key(|constant| constant.cost);
    by_cost
        .unique_by(|constant| constant.values.clone())
        .collect()
}

fn values(grammar: &Grammar, expr: &Expr) -> Vec<Value> {
    grammar
        .worlds
        .iter()
        .map(|world| expr.fold(world, &Binding::default()).unwrap_or(0))
        .collect()
}

/// Each of `terms` with one more operator.
fn compounds(grammar: &Grammar, terms: &[Expr], params: &[Expr]) -> Vec<Expr> {
    let mut found = Vec::new();
    for term in terms {
        let with = |op, other: Expr| term.clone().arith(op, other);
        found.extend(
            iproduct!([1, 2], [Arith::Sub, Arith::Add])
                .map(|(value, op)| with(op, Expr::Int(value))),
        );
        for factor in [2, 3] {
            found.push(Expr::Int(factor).arith(Arith::Mul, term.clone()));
            found.push(with(Arith::Div, Expr::Int(factor)));
        }
        for param in params.iter().filter(|param| *param != term) {
            found.extend([Arith::Sub, Arith::Add, Arith::Mul].map(|op| with(op, param.clone())));
            found.push(param.clone().arith(Arith::Sub, term.clone()));
            if values(grammar, param).iter().all(|&value| value > 0) {
                found.push(with(Arith::Div, param.clone()));
            }
        }
    }
    found
}
