//! Conditions on single values of a view. They are the last resort, and suffice for any view.

use super::grammar::Grammar;
use crate::engines::seam::{Point, Subject, View};
use crate::language::model::{Binder, Cell, Comparison, Expr, Model, Place, Type, Value};

/// One observed element at one recalled time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feature {
    /// How many ticks ago.
    pub age: usize,
    /// Which of the view's elements.
    pub position: usize,
}

impl Feature {
    /// Every feature of a view, the latest first.
    pub fn all(view: &View) -> impl Iterator<Item = Feature> + use<> {
        itertools::iproduct!(0..view.rows.len(), 0..view.cells.len())
            .map(|(age, position)| Feature { age, position })
    }

    pub fn of(self, view: &View) -> Value {
        view.rows[view.rows.len() - 1 - self.age][self.position]
    }
}

/// Writes conditions on the features at one point.
pub struct FeatureWriter<'a> {
    model: &'a Model,
    subject: &'a Subject,
    point: &'a Point,
    cells: &'a [Cell],
}

impl<'a> FeatureWriter<'a> {
    pub fn new(grammar: &'a Grammar, point: &'a Point, view: &'a View) -> FeatureWriter<'a> {
        FeatureWriter {
            model: grammar.model(),
            subject: &grammar.subject,
            point,
            cells: &view.cells,
        }
    }

    pub fn ty(&self, feature: Feature) -> Type {
        self.model[self.cells[feature.position].var].ty
    }

    /// Only an integer may be compared by order.
    pub fn compared(&self, feature: Feature, comparison: Comparison, value: Value) -> Expr {
        let read = self.read(feature);
        let condition = match self.ty(feature) {
            Type::Bool if comparison.holds(1, value) => read,
            Type::Bool => read.negated(),
            ty => read.compare(comparison, self.value(ty, value)),
        };
        dated(feature, condition)
    }

    /// That the feature has one of `values`, or if not `positive`, none of them.
    pub fn among(&self, feature: Feature, values: &[Value], positive: bool) -> Expr {
        if let [only] = values {
            return self.compared(
                feature,
                if positive {
                    Comparison::Eq
                } else {
                    Comparison::Ne
                },
                *only,
            );
        }
        let listed = values
            .iter()
            .map(|&value| self.value(self.ty(feature), value))
            .collect();
        let is_listed = Expr::OneOf(Box::new(self.read(feature)), listed);
        dated(
            feature,
            if positive {
                is_listed
            } else {
                is_listed.negated()
            },
        )
    }

    /// A member is named by an index in force that stands for it, if there is one.
    fn value(&self, ty: Type, value: Value) -> Expr {
        let stands_for_it =
            |binder: &&Binder| binder.ty == ty && self.point.binding.get(binder.slot) == value;
        let named = self
            .subject
            .scope
            .iter()
            .find(stands_for_it)
            .filter(|_| matches!(ty, Type::Member(_)));
        named.map_or_else(|| Expr::constant(ty, value), Binder::expr)
    }

    fn read(&self, feature: Feature) -> Expr {
        let cell = self.cells[feature.position];
        let var = &self.model[cell.var];
        let indices = var
            .dims
            .iter()
            .zip(self.model.indices(cell))
            .map(|(&dim, at)| self.value(dim, at));
        Expr::Read(Place {
            var: cell.var,
            indices: indices.collect(),
            span: var.span.clone(),
        })
    }
}

fn dated(feature: Feature, condition: Expr) -> Expr {
    match feature.age {
        0 => condition,
        1 => Expr::Prev(Box::new(condition)),
        age => Expr::Ago(Box::new(condition), Box::new(Expr::Int(age as Value))),
    }
}
