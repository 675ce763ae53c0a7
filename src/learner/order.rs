//! The one order in which operands are printed.
//!
//! It goes by their shape and by the order in which the model declares its variables. No number has a say,
//! except between operands that differ in nothing else, so the order is the same at every size.

use std::cmp::Reverse;

use itertools::Itertools;

use super::grammar::{Grammar, variables};
use crate::language::model::{Arith, Binding, Comparison, Expr, Slot, Value, VarId};

/// What an operand is sorted by, field after field.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Grows with its reads, operators and quantifiers, so that a flag comes before a comparison.
    weight: usize,
    /// Those that read only `time` and indices come first.
    variables: Vec<VarId>,
    /// Its indices and bounds, so that `x[9]` comes before `x[10]`, and `x >= 2` before `x < 5`.
    numbers: Vec<Value>,
    text: String,
}

/// `expr` with the operands of each `and`, `or` and equation sorted. The caller must check that no read has come
/// before the condition that guards it.
pub fn in_order(grammar: &Grammar, expr: &Expr) -> Expr {
    if grammar.is_named(expr) {
        return expr.clone();
    }
    let sorted = |parts: Vec<Expr>| {
        let parts = parts.into_iter();
        parts
            .sorted_by_cached_key(|part| rank(grammar, part))
            .collect()
    };
    match expr.map_parts(|part| in_order(grammar, part)) {
        Expr::And(parts) => Expr::And(sorted(parts)),
        Expr::Or(parts) => Expr::Or(sorted(parts)),
        Expr::Compare(comparison, a, b) => compared(grammar, comparison, *a, *b),
        other => other,
    }
}

fn compared(grammar: &Grammar, comparison: Comparison, left: Expr, right: Expr) -> Expr {
    let is_fixed = |term: &Expr| is_constant(grammar, term);
    let is_tally = |term: &Expr| matches!(term, Expr::Time | Expr::Times(_) | Expr::Over { .. });
    let is_rest = |term: &Expr| matches!(term, Expr::Arith(Arith::Sub, _, part) if !is_fixed(part));
    match (left, right) {
        (left, Expr::Int(0)) if comparison == Comparison::Ne && is_tally(&left) => {
            left.compare(Comparison::Gt, Expr::Int(0))
        }
        (left, right) if is_rest(&left) && !is_rest(&right) && !is_fixed(&right) => {
            compared(grammar, comparison.mirrored(), right, left)
        }
        // `time > t - waste` is a threshold on a sum.
        (left, Expr::Arith(Arith::Sub, whole, part))
            if !is_fixed(&part) && !is_rest(&left) && !is_fixed(&left) =>
        {
            let is_in_order =
                rank(grammar, &left) <= rank(grammar, &part) || matches!(left, Expr::Arith(..));
            let [first, second] = if is_in_order {
                [left, *part]
            } else {
                [*part, left]
            };
            let sum = if first == second {
                Expr::Int(2).arith(Arith::Mul, first)
            } else {
                first.arith(Arith::Add, second)
            };
            sum.compare(comparison, *whole)
        }
        (left, right) if is_back_to_front(grammar, comparison, &left, &right) => {
            right.compare(comparison.mirrored(), left)
        }
        (left, right) => left.compare(comparison, right),
    }
}

/// A constant stands on the right. Of two terms over variables that are equated, the one with the innermost index
/// stands on the left, and failing that the plainer.
fn is_back_to_front(grammar: &Grammar, comparison: Comparison, left: &Expr, right: &Expr) -> bool {
    let is_equation = matches!(comparison, Comparison::Eq | Comparison::Ne);
    let reads = |side: &Expr| !variables(side).is_empty();
    let key = |side: &Expr| (Reverse(innermost_index(side)), rank(grammar, side));
    match (is_constant(grammar, left), is_constant(grammar, right)) {
        (false, false) if is_equation && reads(left) && reads(right) => key(right) < key(left),
        (left, right) => left && !right,
    }
}

/// Of the indices that a term mentions outside quantifiers of its own.
fn innermost_index(term: &Expr) -> Option<Slot> {
    match term {
        Expr::Bound(slot) => Some(*slot),
        _ if term.binder().is_some() => None,
        _ => term.parts().into_iter().filter_map(innermost_index).max(),
    }
}

fn is_constant(grammar: &Grammar, expr: &Expr) -> bool {
    expr.fold(grammar.model(), &Binding::default()).is_some()
}

fn rank(grammar: &Grammar, expr: &Expr) -> Rank {
    let mut numbers = Vec::new();
    collect_numbers(grammar, expr, &mut numbers);
    Rank {
        weight: weight(grammar, expr),
        variables: variables(expr).into_iter().collect(),
        numbers,
        text: grammar.text_of(expr),
    }
}

fn weight(grammar: &Grammar, expr: &Expr) -> usize {
    let own = match expr {
        _ if is_constant(grammar, expr) => return 0,
        _ if grammar.is_named(expr) => return 2,
        Expr::Read(_) => return 2,
        Expr::Not(_) | Expr::Cast(_) | Expr::Bound(_) => 0,
        Expr::Compare(..) | Expr::Time => 1,
        _ => 2,
    };
    own + expr
        .parts()
        .into_iter()
        .map(|part| weight(grammar, part))
        .sum::<usize>()
}

fn collect_numbers(grammar: &Grammar, expr: &Expr, numbers: &mut Vec<Value>) {
    match expr.fold(grammar.model(), &Binding::default()) {
        Some(value) => numbers.push(value),
        None => expr
            .parts()
            .into_iter()
            .for_each(|part| collect_numbers(grammar, part, numbers)),
    }
}
