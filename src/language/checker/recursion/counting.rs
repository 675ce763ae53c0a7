//! Which arguments a definition counts down, and which values an argument can have.

use itertools::Itertools;

use crate::language::checker::scope::{Checker, Typed};
use crate::language::checker::shapes::Shape;
use crate::language::model::{Arith, Interval, Ranges, Type};
use crate::language::syntax::ast::{self, Def, ExprKind};

/// The most combinations of indices and times that are gone through to bound one argument.
const MOST_CASES: usize = 20_000;

/// The position and the range of each parameter that a definition counts down.
///
/// Those are the ones from which a call takes a numeral away, or else the last number that every call changes.
pub fn counted(def: &Def, shapes: &[Shape]) -> Vec<(usize, Type)> {
    let calls = def.own_calls();
    let passed = |position: usize| {
        calls
            .iter()
            .filter_map(move |arguments| arguments.get(position))
    };
    let is_param = |position: usize, tree: &ast::Expr| matches!(&tree.kind, ExprKind::Name(name) if *name == def.params[position].0.text);
    let is_lowered = |position: usize, tree: &ast::Expr| match &tree.kind {
        ExprKind::Arith(Arith::Sub | Arith::Div, param, step) => {
            is_param(position, param) && matches!(step.kind, ExprKind::Int(_))
        }
        _ => false,
    };
    let numbers = shapes
        .iter()
        .enumerate()
        .filter_map(|(position, shape)| match shape {
            Shape::Single(ty @ (Type::Int(..) | Type::Member(_))) => Some((position, *ty)),
            _ => None,
        });
    let lowered = numbers
        .clone()
        .filter(|&(position, _)| passed(position).any(|tree| is_lowered(position, tree)))
        .collect_vec();
    if !lowered.is_empty() {
        return lowered;
    }
    let changed =
        numbers.filter(|&(position, _)| !passed(position).any(|tree| is_param(position, tree)));
    Vec::from_iter(changed.max_by_key(|(_, ty)| matches!(ty, Type::Int(..))))
}

impl Checker<'_> {
    /// Bounds on an argument at these times, where the conditions on the indices let it be evaluated.
    /// There are none if they never do.
    pub(super) fn extent(&self, argument: &Typed, times: &[Interval]) -> Option<Interval> {
        let model = self.model;
        if self.binders.iter().any(|binder| model.size(binder.ty) == 0) {
            return None;
        }
        let mut indices = self
            .binders
            .iter()
            .filter(|binder| argument.expr.mentions(binder.slot) && !model.is_open(binder.ty))
            .collect_vec();
        let sizes = indices.iter().map(|binder| model.size(binder.ty));
        if sizes.fold(times.len(), usize::saturating_mul) > MOST_CASES {
            indices.clear();
        }
        let settled = argument.expr.settled(model).map(Interval::of_value);
        let cases = indices.iter().map(|binder| model.values(binder.ty));
        let mut scope = self.binders.clone();
        let mut extents = Vec::new();
        for values in cases.multi_cartesian_product() {
            for (binder, value) in indices.iter().zip(values) {
                scope[binder.slot.0].ty = Type::Int(value, value);
            }
            for &time in times {
                let ranges = Ranges::of_scope(model, &scope).at_times(time);
                if self
                    .given
                    .iter()
                    .all(|condition| ranges.of(condition).hi > 0)
                {
                    extents.push(settled.unwrap_or_else(|| ranges.of(&argument.expr)));
                }
            }
        }
        extents.into_iter().reduce(Interval::hull)
    }
}
