//! Gives names to the conditions that a long predicate repeats.

use indexmap::IndexMap;

use super::grammar::{Grammar, TermSort};
use crate::base::tuning::search::{LEAST_SAVING, NAMED_PARTS};
use crate::language::model::{Binder, Expr, Slot, Type};

/// The predicate with a `let` for each condition whose name saves enough characters.
///
/// Only conditions outside every quantifier and past operator are named, so each has one value.
pub fn with_names(grammar: &Grammar, predicate: &Expr) -> Expr {
    let mut body = predicate.clone();
    let mut names = Vec::new();
    // Slots from here on are bound nowhere in the predicate.
    let first_slot = grammar.subject.scope.len() + highest_slot(predicate) + 1;
    for number in 0..NAMED_PARTS {
        let mut counts = IndexMap::new();
        count_parts(&body, &mut counts);
        let is_closed =
            |part: &Expr| (first_slot..first_slot + number).all(|slot| !part.mentions(Slot(slot)));
        let is_condition = |part: &Expr| {
            TermSort::of(grammar.model(), &grammar.subject.scope, part) == TermSort::Truth
        };
        let repeated = counts
            .into_iter()
            .filter(|(part, count)| *count > 1 && is_closed(part) && is_condition(part));
        let saving = |(part, count): (&Expr, usize)| {
            (
                (count - 1) * grammar.text_of(part).len().saturating_sub(2),
                part.clone(),
            )
        };
        let best = repeated.map(saving).max_by_key(|(saving, _)| *saving);
        let Some((_, part)) = best.filter(|(saving, _)| *saving >= LEAST_SAVING) else {
            break;
        };
        let binder = Binder {
            slot: Slot(first_slot + number),
            name: format!("c{}", number + 1),
            ty: Type::Bool,
        };
        body = replaced(&body, &part, &binder.expr());
        names.push((binder, part));
    }
    names
        .into_iter()
        .rfold(body, |body, (binder, value)| Expr::Let {
            binder,
            value: Box::new(value),
            body: Box::new(body),
        })
}

fn highest_slot(expr: &Expr) -> usize {
    let own = expr.binder().map_or(0, |binder| binder.slot.0);
    expr.parts()
        .into_iter()
        .map(highest_slot)
        .fold(own, usize::max)
}

fn is_connective(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::And(_) | Expr::Or(_) | Expr::Not(_) | Expr::Iff(..)
    )
}

fn count_parts<'e>(expr: &'e Expr, counts: &mut IndexMap<&'e Expr, usize>) {
    *counts.entry(expr).or_default() += 1;
    if is_connective(expr) {
        expr.parts()
            .into_iter()
            .for_each(|part| count_parts(part, counts));
    }
}

fn replaced(expr: &Expr, part: &Expr, name: &Expr) -> Expr {
    match expr {
        _ if expr == part => name.clone(),
        _ if is_connective(expr) => expr.map_parts(|inner| replaced(inner, part, name)),
        _ => expr.clone(),
    }
}
