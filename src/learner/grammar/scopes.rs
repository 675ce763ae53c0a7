//! The quantifiers that a term may stand under: over the indices of what is observed, and over its values.

use std::sync::Arc;

use itertools::Itertools;

use super::parts::{Grammar, IndexFilter, QuantifierScope};
use crate::base::tuning::costs::{CLAUSE, QUANTIFIER, STEP};
use crate::base::tuning::search::{BRANCHING, SMALL_TYPE};
use crate::language::model::{
    Binder, Comparison, Dimension, Expr, Model, Observation, Role, Selector, Slot, Symmetry, Time,
    Type,
};
use crate::learner::columns::IndexRange;

/// Filters that guard reads, for each quantifier. A term notes its guards in one bit each.
const GUARDS: usize = 8;

/// A range, with whether it is over a variable's values alone.
struct QuantifierDomain {
    dimension: Dimension,
    bounds: Vec<(i32, i32)>,
    is_values: bool,
}

/// Scopes of one and two quantifiers, and of three where a variable has those three indices.
pub fn scopes(grammar: &Grammar) -> Vec<QuantifierScope> {
    let domains = domains(grammar);
    let mut scopes = vec![QuantifierScope::default()];
    let mut outer = 0;
    while outer < scopes.len() {
        for domain in &domains {
            if let Some(pass) = first_pass(grammar, &scopes[outer], domain) {
                scopes.push(nested(grammar, &scopes[outer], outer, domain, pass));
            }
        }
        outer += 1;
    }
    scopes
}

fn domains(grammar: &Grammar) -> Vec<QuantifierDomain> {
    let model = grammar.model();
    let mut dimensions = Vec::new();
    for seen in grammar.observations() {
        let open = seen
            .selectors
            .iter()
            .positions(|selector| !matches!(selector, Selector::Only(_)));
        dimensions.extend(open.map(|position| Dimension {
            var: seen.var,
            position: Some(position),
        }));
    }
    let has_few_values = |ty: Type| ty != Type::Bool && model.size(ty) <= SMALL_TYPE;
    let declared = grammar
        .observations()
        .filter(|seen| grammar.cost_of_role(model[seen.var].role) == 0);
    let valued = declared.filter(|seen| has_few_values(model[seen.var].ty));
    dimensions.extend(valued.map(|seen| Dimension {
        var: seen.var,
        position: None,
    }));
    let domain = |dimension: Dimension| QuantifierDomain {
        dimension,
        bounds: grammar
            .worlds
            .iter()
            .map(|world| world.bounds(world.type_of_dimension(dimension)))
            .collect(),
        is_values: dimension.position.is_none(),
    };
    let identity = |domain: &QuantifierDomain| {
        (
            model.type_of_dimension(domain.dimension),
            domain.bounds.clone(),
        )
    };
    dimensions
        .into_iter()
        .map(domain)
        .unique_by(identity)
        .take(BRANCHING)
        .collect()
}

/// The pass from which on it is worth quantifying over `domain` inside `outer`, if it ever is.
fn first_pass(
    grammar: &Grammar,
    outer: &QuantifierScope,
    domain: &QuantifierDomain,
) -> Option<usize> {
    let model = grammar.model();
    match (outer.ranges.len(), domain.is_values) {
        (0, false) => Some(0),
        (0, true) | (1, false) => Some(1 + usize::from(outer.has_values)),
        (1, true) if !outer.has_values => Some(2),
        (2, false) if !outer.has_values => {
            let innermost = model.type_of_dimension(domain.dimension);
            let wanted = outer
                .ranges
                .iter()
                .map(|range| range.binder.ty)
                .chain([innermost])
                .counts();
            let has_them = |seen: &Observation| {
                let dims = model[seen.var].dims.iter().zip(&seen.selectors);
                let open = dims.filter(|(_, selector)| !matches!(selector, Selector::Only(_)));
                let open = open.map(|(dim, _)| *dim).counts();
                wanted
                    .iter()
                    .all(|(ty, count)| open.get(ty).is_some_and(|has| has >= count))
            };
            grammar.observations().any(has_them).then_some(2)
        }
        _ => None,
    }
}

fn nested(
    grammar: &Grammar,
    outer: &QuantifierScope,
    position: usize,
    domain: &QuantifierDomain,
    pass: usize,
) -> QuantifierScope {
    let depth = outer.ranges.len();
    let ty = grammar.model().type_of_dimension(domain.dimension);
    let name = index_name(grammar.model(), domain, depth);
    let binder = Binder {
        slot: Slot(grammar.subject.scope.len() + depth),
        name,
        ty,
    };
    let mut filters = filters(grammar, outer, &binder, is_rounds(grammar, domain));
    if domain.is_values && grammar.has_past() {
        filters.extend(fixings(grammar, &binder));
    }
    QuantifierScope {
        outer: Some(position),
        ranges: outer
            .ranges
            .iter()
            .cloned()
            .chain([IndexRange {
                binder,
                bounds: domain.bounds.clone(),
            }])
            .collect(),
        filters,
        surcharge: if domain.is_values { STEP } else { 0 },
        pass: pass.max(outer.pass),
        has_values: outer.has_values || domain.is_values,
        ..QuantifierScope::default()
    }
}

/// Whether a range of indices may well be the rounds: it starts with them, and ends by the horizon.
fn is_rounds(grammar: &Grammar, domain: &QuantifierDomain) -> bool {
    let ty = grammar.model().type_of_dimension(domain.dimension);
    let spans_runs = |(world, &(first, last)): (&Arc<Model>, &(i32, i32))| {
        let ends_there = |horizon: Time| horizon.value().abs_diff(last) <= 1;
        (0..=1).contains(&first) && world.horizon.is_some_and(ends_there)
    };
    !domain.is_values
        && matches!(ty, Type::Int(..))
        && grammar.worlds.iter().zip(&domain.bounds).all(spans_runs)
}

/// An index over `Round` is called `r`. The printer picks another name if that is taken.
fn index_name(model: &Model, domain: &QuantifierDomain, depth: usize) -> String {
    let ty = model.type_of_dimension(domain.dimension);
    let named = model.wording.types.iter().find(|(other, _)| *other == ty);
    match named.and_then(|(_, name)| name.chars().next()) {
        _ if domain.is_values => "v".to_owned(),
        Some(initial) if initial.is_ascii_alphabetic() => initial.to_ascii_lowercase().to_string(),
        _ if matches!(ty, Type::Int(..)) && model[domain.dimension.var].role == Role::Graph => {
            "r".to_owned()
        }
        _ => ["j", "k", "m"][depth].to_owned(),
    }
}

/// The filters that fix an index at a variable's present value, so that the past can be compared with it.
fn fixings(grammar: &Grammar, binder: &Binder) -> Vec<IndexFilter> {
    let alike = grammar
        .scalars()
        .into_iter()
        .filter(|(_, ty)| *ty == binder.ty);
    let fixing = |(read, _): (Expr, Type)| IndexFilter {
        expr: binder.expr().compare(Comparison::Eq, read.clone()),
        cost: CLAUSE + grammar.cost(&read) - QUANTIFIER - STEP,
        guard: 0,
        fixed_at: Some(read),
    };
    alike.take(BRANCHING).map(fixing).collect()
}

fn filters(
    grammar: &Grammar,
    outer: &QuantifierScope,
    binder: &Binder,
    is_rounds: bool,
) -> Vec<IndexFilter> {
    let mut guards = Vec::new();
    for seen in grammar.observations() {
        for (selector, _) in seen
            .selectors
            .iter()
            .zip(&grammar.model()[seen.var].dims)
            .filter(|(_, dim)| **dim == binder.ty)
        {
            match selector {
                Selector::Others => {
                    guards.push(binder.expr().compare(Comparison::Ne, Expr::Bound(Slot(0))))
                }
                Selector::Among(slot, filter) => guards.push(filter.reslotted(*slot, binder.slot)),
                Selector::Every | Selector::Only(_) => {}
            }
        }
    }
    let guards = guards.into_iter().unique().take(GUARDS).collect_vec();
    let mut exprs = vec![Expr::TRUE];
    exprs.extend(guards.iter().cloned());
    if is_rounds && !grammar.model().is_clockless() {
        let so_far = [Comparison::Le, Comparison::Lt];
        exprs.extend(so_far.map(|order| binder.expr().compare(order, Expr::Time)));
    }
    let is_member = matches!(binder.ty, Type::Member(_));
    let as_number = |name: &Binder| {
        if is_member {
            Expr::Cast(Box::new(name.expr()))
        } else {
            name.expr()
        }
    };
    for other in grammar
        .binders(outer)
        .iter()
        .filter(|other| other.ty == binder.ty)
    {
        exprs.push(binder.expr().compare(Comparison::Ne, other.expr()));
        if matches!(binder.ty, Type::Int(..))
            || (is_member && grammar.subject.symmetry == Symmetry::None)
        {
            let orders = [
                Comparison::Lt,
                Comparison::Gt,
                Comparison::Le,
                Comparison::Ge,
            ];
            exprs.extend(orders.map(|order| as_number(binder).compare(order, as_number(other))));
        }
    }
    let filter = |expr: Expr| {
        let guard = guards.iter().position(|guard| *guard == expr);
        let guard = guard.map_or(0, |position| 1 << (GUARDS * outer.ranges.len() + position));
        IndexFilter {
            cost: grammar.filter_cost(&expr),
            guard,
            expr,
            fixed_at: None,
        }
    };
    exprs.into_iter().unique().map(filter).collect()
}

impl Grammar {
    /// Every bound name in force in a scope, outermost first.
    pub fn binders(&self, scope: &QuantifierScope) -> Vec<Binder> {
        self.subject
            .scope
            .iter()
            .chain(scope.ranges.iter().map(|range| &range.binder))
            .cloned()
            .collect()
    }
}
