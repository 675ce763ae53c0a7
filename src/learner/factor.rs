//! Writes once what two operands of an `and` or an `or` have in common.
//!
//! `once(a) or once(b)` becomes `once(a or b)`, and `x >= t + 1 or x >= n - 1` becomes `x >= min(t + 1, n - 1)`.
//! Each step is a law of the logic.

use itertools::Itertools;

use super::grammar::Grammar;
use crate::language::model::{Arith, Binding, Comparison, Expr, Quantifier};

pub fn factored(grammar: &Grammar, expr: &Expr) -> Expr {
    if grammar.is_named(expr) {
        return expr.clone();
    }
    match expr.map_parts(|part| factored(grammar, part)) {
        Expr::And(parts) => joined(grammar, true, parts),
        Expr::Or(parts) => joined(grammar, false, parts),
        other => other,
    }
}

fn joined(grammar: &Grammar, is_and: bool, mut parts: Vec<Expr>) -> Expr {
    let mut pairs = (0..parts.len()).array_combinations();
    let merge = |[a, b]: [usize; 2]| Some((a, b, merged(grammar, is_and, &parts[a], &parts[b])?));
    let Some((first, second, both)) = pairs.find_map(merge) else {
        return grammar.join(is_and, parts);
    };
    parts[first] = both;
    parts.remove(second);
    joined(grammar, is_and, parts)
}

/// The `and` or the `or` of two conditions as one, if they have an operator in common that distributes over it.
fn merged(grammar: &Grammar, is_and: bool, first: &Expr, second: &Expr) -> Option<Expr> {
    let both = |a: &Expr, b: &Expr| {
        Box::new(factored(
            grammar,
            &grammar.join(is_and, vec![a.clone(), b.clone()]),
        ))
    };
    let merged = match (first, second) {
        _ if std::mem::discriminant(first) != std::mem::discriminant(second) => return None,
        _ if grammar.is_named(first) || grammar.is_named(second) => return None,
        (Expr::Not(a), Expr::Not(b)) => merged(grammar, !is_and, a, b)?.negated(),
        (Expr::Prev(a), Expr::Prev(b)) => Expr::Prev(both(a, b)),
        (Expr::Ago(a, ticks), Expr::Ago(b, same)) if ticks == same => {
            Expr::Ago(both(a, b), ticks.clone())
        }
        (Expr::Once(a), Expr::Once(b)) if !is_and => Expr::Once(both(a, b)),
        (Expr::Lately(a, ticks), Expr::Lately(b, same)) if !is_and && ticks == same => {
            Expr::Lately(both(a, b), ticks.clone())
        }
        (Expr::Since(held, a), Expr::Since(same, b)) if !is_and && held == same => {
            Expr::Since(held.clone(), both(a, b))
        }
        (
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            },
            Expr::Over { body: other, .. },
        ) => {
            let distributing = if is_and {
                Quantifier::Forall
            } else {
                Quantifier::Exists
            };
            let with = |body: &Expr| {
                Expr::over(
                    *quantifier,
                    binder.clone(),
                    (**filter).clone(),
                    body.clone(),
                )
            };
            (*quantifier == distributing && with(other) == *second)
                .then(|| with(&both(body, other)))?
        }
        _ => extreme(
            grammar,
            is_and,
            Threshold::of(grammar, first)?,
            Threshold::of(grammar, second)?,
        )?,
    };
    Some(merged)
}

/// Two bounds on the same side of one term, as one.
fn extreme(grammar: &Grammar, is_and: bool, a: Threshold, b: Threshold) -> Option<Expr> {
    let op = if a.is_lower == is_and {
        Arith::Max
    } else {
        Arith::Min
    };
    let comparison = if a.is_lower {
        Comparison::Ge
    } else {
        Comparison::Lt
    };
    (a.term == b.term && a.is_lower == b.is_lower).then(|| {
        a.term
            .compare(comparison, grammar.extreme(op, [a.cut, b.cut]))
    })
}

/// `term >= cut` if it `is_lower`, and else `term < cut`.
struct Threshold {
    term: Expr,
    is_lower: bool,
    cut: Expr,
}

impl Threshold {
    fn of(grammar: &Grammar, condition: &Expr) -> Option<Threshold> {
        let Expr::Compare(comparison, term, bound) = condition else {
            return None;
        };
        let cut = match comparison {
            _ if bound.fold(grammar.model(), &Binding::default()).is_none() => return None,
            Comparison::Ge | Comparison::Lt => (**bound).clone(),
            Comparison::Gt | Comparison::Le => successor(bound),
            Comparison::Eq | Comparison::Ne => return None,
        };
        Some(Threshold {
            term: (**term).clone(),
            is_lower: matches!(comparison, Comparison::Ge | Comparison::Gt),
            cut,
        })
    }
}

fn successor(bound: &Expr) -> Expr {
    match bound {
        Expr::Int(value) => Expr::Int(value.saturating_add(1)),
        Expr::Arith(Arith::Sub, rest, last) if **last == Expr::Int(1) => (**rest).clone(),
        Expr::Arith(op @ (Arith::Add | Arith::Sub), rest, last) => match **last {
            Expr::Int(last) => (**rest).clone().arith(*op, Expr::Int(op.apply(last, 1))),
            _ => bound.clone().arith(Arith::Add, Expr::Int(1)),
        },
        _ => bound.clone().arith(Arith::Add, Expr::Int(1)),
    }
}
