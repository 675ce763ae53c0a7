//! Seeds: the parts of predicates that are right somewhere, at another site or size or on all but a few views.
//!
//! They enter the enumeration early, so a cheap pass can build on what was dear to find. A part under a quantifier
//! is a seed of that scope, where it can be closed in other ways: what all members met at one size may be what
//! all but k must meet at another.

use itertools::Itertools;

use super::grammar::{GivenTerm, Grammar, QuantifierScope, closed_parts};
use crate::base::tuning::search::LISTED;
use crate::language::model::{Expr, Slot, Type};

pub struct Seed {
    pub term: GivenTerm,
    pub position: Position,
}

/// What a part of a predicate stands under.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Position {
    /// The ranges of the quantifiers, outermost first.
    ranges: Vec<Type>,
    pub is_in_past: bool,
}

impl Position {
    pub fn is_in(&self, scope: &QuantifierScope) -> bool {
        let ranges = scope.ranges.iter().map(|range| &range.binder.ty);
        ranges.eq(&self.ranges)
    }
}

/// Puts the parts of a predicate before the earlier seeds, and drops the oldest.
pub fn add_seeds(grammar: &Grammar, predicate: &Expr, seeds: &mut Vec<Seed>) {
    let mut parts = Vec::new();
    collect_parts(grammar, predicate, &Position::default(), &mut parts);
    let is_new = |(part, position): &(Expr, Position)| {
        let is_it = |seed: &Seed| seed.term.expr == *part && seed.position == *position;
        !seeds.iter().any(is_it)
    };
    let as_seeds = |(part, position): (Expr, Position)| {
        let scope = grammar.scopes.iter().find(|scope| position.is_in(scope));
        let terms = scope.map_or_else(Vec::new, |scope| grammar.as_leaves(scope, vec![part]));
        terms.into_iter().map(move |term| Seed {
            term,
            position: position.clone(),
        })
    };
    let new = parts
        .into_iter()
        .take(LISTED)
        .filter(is_new)
        .flat_map(as_seeds);
    let new = new.sorted_by_key(|seed| seed.term.cost).take(LISTED / 2);
    seeds.splice(0..0, new);
    seeds.truncate(LISTED);
}

fn collect_parts(
    grammar: &Grammar,
    expr: &Expr,
    position: &Position,
    parts: &mut Vec<(Expr, Position)>,
) {
    let closed = closed_parts(expr);
    let worth_keeping = closed.iter().filter(|part| part.size() > 2);
    parts.extend(worth_keeping.map(|part| (part.clone(), position.clone())));
    let next = Slot(grammar.subject.scope.len() + position.ranges.len());
    for part in &closed {
        let mut inside = position.clone();
        match part.binder() {
            _ if parts.len() >= LISTED => return,
            Some(binder) if binder.slot == next && !matches!(part, Expr::Let { .. }) => {
                inside.ranges.push(binder.ty)
            }
            None if part.is_past() => inside.is_in_past = true,
            _ => continue,
        }
        for operand in part.parts() {
            collect_parts(grammar, operand, &inside, parts);
        }
    }
}
