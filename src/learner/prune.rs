//! The ways to leave one part out of a predicate.

use itertools::Itertools;

use super::grammar::Grammar;
use crate::language::model::{Binding, Comparison, Expr};

/// Each predicate that has one part fewer, the smallest first. The caller must check that it is the same.
pub fn prunings(grammar: &Grammar, predicate: &Expr) -> Vec<Expr> {
    let mut found = with_a_part_dropped(grammar, predicate);
    found.sort_by_cached_key(Expr::size);
    found
}

fn with_a_part_dropped(grammar: &Grammar, expr: &Expr) -> Vec<Expr> {
    let is_constant = expr.fold(grammar.model(), &Binding::default()).is_some();
    if is_constant || matches!(expr, Expr::Read(_)) || grammar.is_named(expr) {
        return Vec::new();
    }
    let mut found = at_the_top(grammar, expr);
    for (position, part) in expr.parts().into_iter().enumerate() {
        let pruned = with_a_part_dropped(grammar, part).into_iter();
        found.extend(pruned.map(|new| with_part(grammar, expr, position, new)));
    }
    found
}

/// `expr` without one of its operands, or without its operator.
fn at_the_top(grammar: &Grammar, expr: &Expr) -> Vec<Expr> {
    let only = |operands: &[&Expr]| operands.iter().map(|&operand| operand.clone()).collect();
    match expr {
        Expr::And(parts) | Expr::Or(parts) if parts.len() > 1 => {
            let is_and = matches!(expr, Expr::And(_));
            all_but_one(parts)
                .map(|rest| grammar.join(is_and, rest))
                .collect()
        }
        Expr::OneOf(value, listed) if listed.len() > 1 => all_but_one(listed)
            .map(|rest| match &rest[..] {
                [only] => (**value).clone().compare(Comparison::Eq, only.clone()),
                _ => Expr::OneOf(value.clone(), rest),
            })
            .collect(),
        Expr::Iff(a, b) => [a, b]
            .into_iter()
            .flat_map(|side| [(**side).clone(), (**side).clone().negated()])
            .collect(),
        Expr::Arith(_, a, b) | Expr::If(_, a, b) | Expr::Since(a, b) => only(&[a, b]),
        Expr::Abs(inner) | Expr::Once(inner) | Expr::Prev(inner) => only(&[inner]),
        Expr::Lately(inner, _) | Expr::Ago(inner, _) => only(&[inner]),
        // `j != i` costs a reader nothing, and says that the agent's own slot is not meant.
        Expr::Over { filter, .. } | Expr::Fold { filter, .. }
            if !matches!(**filter, Expr::Bool(_) | Expr::Compare(Comparison::Ne, ..)) =>
        {
            vec![with_part(grammar, expr, 0, Expr::TRUE)]
        }
        _ => Vec::new(),
    }
}

fn all_but_one(parts: &[Expr]) -> impl Iterator<Item = Vec<Expr>> {
    parts.iter().cloned().combinations(parts.len() - 1)
}

/// `expr` with another part at `position`, and with no `not` or brackets that this makes needless.
fn with_part(grammar: &Grammar, expr: &Expr, position: usize, new: Expr) -> Expr {
    let mut positions = 0..;
    let is_it = &mut || positions.next() == Some(position);
    match expr.map_parts(|part| if is_it() { new.clone() } else { part.clone() }) {
        Expr::Not(inner) if !grammar.is_named(&inner) => inner.negated(),
        Expr::And(parts) => grammar.join(true, parts),
        Expr::Or(parts) => grammar.join(false, parts),
        other => other,
    }
}
