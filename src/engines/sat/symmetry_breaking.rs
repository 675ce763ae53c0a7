//! Breaks symmetry: a search for a run need only look at those whose members come in order.
//!
//! Suppose that renumbering some members maps runs to runs, and changes neither a target nor a
//! candidate. If any run refutes the candidate, so does the one in which those members are sorted by
//! their own variables. That spares the solver from trying each of their orders, which is what makes
//! arguments that count members so slow.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::circuit::Lit;
use super::store::StoredTarget;
use super::unroll::Unrolling;
use crate::base::planted::Planted;
use crate::base::tuning::sat::{KEY_BITS, SORTED_MEMBERS};
use crate::engines::seam::Point;
use crate::language::model::{AgentId, Cell, Expr, Model, Symmetry, Type, Value};

/// The runs that need a look when a predicate is held against a target. Where neither tells members
/// apart, one order of them stands for all.
pub fn canonical_runs(system: &mut Unrolling, target: &StoredTarget, predicate: &Expr) -> Lit {
    let is_symmetric = target.symmetry == Symmetry::All
        && Symmetry::of_expr(system.model(), predicate) == Symmetry::All;
    if is_symmetric {
        in_order(system, &target.point)
    } else {
        Lit::TRUE
    }
}

/// True of the runs on which each family's members are in order, but for those that `point` may name.
fn in_order(system: &mut Unrolling, point: &Point) -> Lit {
    let model = system.model().clone();
    let mut named = point
        .binding
        .entries()
        .map(|(_, value)| value)
        .collect_vec();
    named.push(point.member.index);
    if Planted::SortedNamedMember.is_planted() {
        named.clear();
    }
    let mut conditions = Vec::new();
    for family in model.agent_ids().filter(|&agent| model[agent].me.is_some()) {
        let free = model[family]
            .indices
            .clone()
            .filter(|index| !named.contains(index))
            .collect_vec();
        if SORTED_MEMBERS.contains(&free.len()) {
            let keys = keys(system, point, &own_cells(&model, family, &free, &named));
            for (earlier, later) in keys.iter().tuple_windows() {
                conditions.push(system.circuit_mut().word_at_least(later, earlier));
            }
        }
    }
    system.circuit_mut().all(&conditions)
}

/// Rows of elements, each with one for every free member. A renumbering permutes each row as it does the members.
///
/// Those are the elements whose indices hold that member, and otherwise only members that are named.
fn own_cells(model: &Model, family: AgentId, free: &[Value], named: &[Value]) -> Vec<Vec<Cell>> {
    let mut rows: BTreeMap<_, Vec<Cell>> = BTreeMap::new();
    for var in model.var_ids() {
        let dims = &model[var].dims;
        // A renumbering changes a member that is held as a value, too.
        if matches!(model[var].ty, Type::Member(_)) || !dims.contains(&Type::Member(family)) {
            continue;
        }
        for cell in model.cells(var) {
            let indices = dims.iter().copied().zip(model.indices(cell)).collect_vec();
            let is_unnamed = |&(dim, index): &(Type, Value)| {
                matches!(dim, Type::Member(_)) && !named.contains(&index)
            };
            if let Ok((dim, _)) = indices.iter().copied().filter(is_unnamed).all_equal_value()
                && dim == Type::Member(family)
            {
                let pattern = indices
                    .iter()
                    .map(|at| (!is_unnamed(at)).then_some(at.1))
                    .collect_vec();
                rows.entry((var, pattern)).or_default().push(cell);
            }
        }
    }
    debug_assert!(rows.values().all(|row| row.len() == free.len()));
    rows.into_values().collect()
}

/// For each free member, the word that it is sorted by. The earliest bits are the most significant.
fn keys(system: &Unrolling, point: &Point, rows: &[Vec<Cell>]) -> Vec<Vec<Lit>> {
    let columns = itertools::iproduct!(point.time.history(), rows).flat_map(|(time, row)| {
        let width = system.bits(row[0], time).len();
        (0..width).rev().map(move |at| {
            row.iter()
                .map(|&cell| system.bits(cell, time)[at])
                .collect_vec()
        })
    });
    let canonical = columns
        .filter(|column| !column.iter().all_equal())
        .unique()
        .take(KEY_BITS)
        .collect_vec();
    let members = canonical.first().map_or(0, Vec::len);
    (0..members)
        .map(|member| {
            canonical
                .iter()
                .rev()
                .map(|column| column[member])
                .collect()
        })
        .collect()
}
