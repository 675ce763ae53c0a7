//! Chooses among the wordings of one predicate that differ only in their brackets.
//!
//! Where `b` implies `c`, the modular law makes `(a or b) and c` the same as `b or (a and c)`, and the
//! same holds with `and` and `or` exchanged. Both cost the same, so which of them a search meets first
//! is an accident of its examples. But they do not read the same. The first needs `c` wherever `a` or `b`
//! holds, and the second only where `b` has not decided already.
//!
//! So the plainer of `b` and `c` is put outside. A condition on an inbox counts as the less plain: the
//! fewer views it is read on, the less it can lean on the value that an empty inbox has.

use itertools::Itertools;

use super::grammar::Grammar;
use crate::language::model::{Expr, Role};

/// Each predicate that comes of moving one plain condition outwards. The caller must check that it is the same.
pub fn regroupings(grammar: &Grammar, predicate: &Expr) -> Vec<Expr> {
    let Some((is_and, parts)) = junction(grammar, predicate) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for (position, part) in parts.iter().enumerate() {
        let with_part = |new: Expr| {
            grammar.join(
                is_and,
                [&parts[..position], &[new], &parts[position + 1..]].concat(),
            )
        };
        found.extend(regroupings(grammar, part).into_iter().map(with_part));

        let Some((_, inner)) =
            junction(grammar, part).filter(|(inner_is_and, _)| *inner_is_and != is_and)
        else {
            continue;
        };
        let others = without(parts, position);
        let burden_of_others = burden(grammar, &grammar.join(is_and, others.clone()));
        for moved in inner
            .iter()
            .positions(|condition| burden(grammar, condition) < burden_of_others)
        {
            let left_behind = grammar.join(!is_and, without(inner, moved));
            let rest = others.iter().cloned().chain([left_behind]);
            let rest = rest
                .sorted_by_cached_key(|condition| burden(grammar, condition))
                .collect();
            found.push(grammar.join(
                !is_and,
                vec![inner[moved].clone(), grammar.join(is_and, rest)],
            ));
        }
    }
    found
}

/// The parts of an `and` or an `or`, and whether it is an `and`. A definition stays in one piece.
fn junction<'e>(grammar: &Grammar, expr: &'e Expr) -> Option<(bool, &'e [Expr])> {
    match expr {
        Expr::And(parts) | Expr::Or(parts) if !grammar.is_named(expr) => {
            Some((matches!(expr, Expr::And(_)), parts))
        }
        _ => None,
    }
}

fn without(parts: &[Expr], position: usize) -> Vec<Expr> {
    [&parts[..position], &parts[position + 1..]].concat()
}

/// How far a condition is from plain: whether it reads what an inbox holds, and then its cost.
fn burden(grammar: &Grammar, condition: &Expr) -> (bool, u32) {
    let is_inbox = |part: &Expr| matches!(part, Expr::Read(place) if matches!(grammar.model()[place.var].role, Role::Inbox { .. }));
    (condition.contains(&is_inbox), grammar.cost(condition))
}
