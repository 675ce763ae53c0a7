//! The words for the parts of a view, as expressions in the scope of a test.

use itertools::Itertools;

use super::state::{Family, IndexValue};
use super::system::TestVisit;
use super::view::ObservedValue;
use crate::language::model::{
    Binder, Comparison, Expr, Model, ParamId, Place, Quantifier, Slot, Type, Value,
};

/// How many members there are: at least `least`, and at most `most` if that is given.
#[derive(Clone, Copy)]
pub struct Between {
    pub least: usize,
    pub most: Option<usize>,
}

pub struct Phrases<'a> {
    pub model: &'a Model,
    pub visit: &'a TestVisit,
    pub family: Family,
    pub surplus: Value,
}

impl Phrases<'_> {
    fn scope(&self) -> impl Iterator<Item = (&Binder, IndexValue)> + Clone {
        self.model[self.visit.test]
            .scope
            .iter()
            .zip(self.visit.binding.iter().map(|&(_, index)| index))
    }

    /// The index for a member that has no name.
    fn other(&self) -> Binder {
        Binder {
            slot: Slot(self.visit.binding.len()),
            name: "j".to_owned(),
            ty: self.family.ty(),
        }
    }

    /// That an index is none of the members that are singled out.
    fn not_singled_out(&self, binder: &Binder) -> impl Iterator<Item = Expr> {
        self.family
            .singled_out
            .clone()
            .map(|number| equal(binder.expr(), binder.ty, number).negated())
    }

    /// An index by its name in the scope, where it has one.
    fn index(&self, ty: Type, index: IndexValue) -> Expr {
        match (
            self.scope()
                .find(|&(binder, value)| binder.ty == ty && value == index),
            index,
        ) {
            (Some((binder, _)), _) => binder.expr(),
            (None, IndexValue::Value(value)) => Expr::constant(ty, value),
            (None, IndexValue::Member(_)) => self.other().expr(),
        }
    }

    /// That an observation has a value.
    pub fn shows(&self, observation: &ObservedValue, value: Value) -> Expr {
        let var = &self.model[observation.element.var];
        let indices = var
            .dims
            .iter()
            .zip(&observation.element.indices)
            .map(|(&dim, &index)| self.index(dim, index));
        let read = Expr::Read(Place {
            var: observation.element.var,
            indices: indices.collect(),
            span: var.span.clone(),
        });
        let then = equal(read, var.ty, value);
        (observation.time.0..self.visit.time.0).fold(then, |then, _| Expr::Prev(Box::new(then)))
    }

    /// That some observations have one of the lists of values `inside`, and none of those `outside`.
    pub fn tells_apart(
        &self,
        observations: &[&ObservedValue],
        inside: &[&[Value]],
        outside: &[&[Value]],
    ) -> Expr {
        let agree = |a: &[Value], b: &[Value], positions: &[usize]| {
            positions.iter().all(|&at| a[at] == b[at])
        };
        let mut cases: Vec<(&[Value], Vec<usize>)> = Vec::new();
        for &values in inside {
            if cases
                .iter()
                .any(|(case, positions)| agree(case, values, positions))
            {
                continue;
            }
            let mut positions = (0..observations.len()).collect_vec();
            for dropped in (0..observations.len()).rev() {
                let fewer = positions
                    .iter()
                    .copied()
                    .filter(|&at| at != dropped)
                    .collect_vec();
                if !outside.iter().any(|other| agree(other, values, &fewer)) {
                    positions = fewer;
                }
            }
            cases.push((values, positions));
        }
        let case = |(values, positions): &(&[Value], Vec<usize>)| {
            Expr::all(
                positions
                    .iter()
                    .map(|&at| self.shows(observations[at], values[at])),
            )
        };
        Expr::any(cases.iter().map(case))
    }

    /// The bounds on how many members without a name meet a condition, each on its own.
    pub fn others(&self, condition: &Expr, number: Between) -> Vec<Expr> {
        let named = self
            .scope()
            .filter(|(_, index)| matches!(index, IndexValue::Member(_)))
            .unique_by(|(_, index)| *index);
        let is_unnamed =
            named.map(|(binder, _)| self.other().expr().compare(Comparison::Ne, binder.expr()));
        let filter = Expr::all(is_unnamed.chain(self.not_singled_out(&self.other())));
        let over =
            |quantifier| Expr::over(quantifier, self.other(), filter.clone(), condition.clone());
        let count = |comparison, bound: usize| {
            over(Quantifier::Count).compare(comparison, Expr::Int(bound as Value))
        };
        let at_least = match number.least {
            0 => None,
            1 => Some(over(Quantifier::Exists)),
            least => Some(count(Comparison::Ge, least)),
        };
        let at_most = number.most.map(|most| {
            if most == 0 {
                over(Quantifier::Exists).negated()
            } else {
                count(Comparison::Le, most)
            }
        });
        at_least.into_iter().chain(at_most).collect()
    }

    /// The bounds on the number of agents, given those on the members without a name.
    pub fn agents(&self, others: Between) -> Vec<Expr> {
        let size = self
            .model
            .params
            .iter()
            .position(|param| param.is_size)
            .unwrap_or_default();
        let bound = |comparison, others: usize| {
            let agents = (others + self.visit.roles) as Value - self.surplus;
            Expr::Param(ParamId(size)).compare(comparison, Expr::Int(agents))
        };
        let at_most = others.most.map(|most| bound(Comparison::Le, most));
        [bound(Comparison::Ge, others.least)]
            .into_iter()
            .chain(at_most)
            .collect()
    }

    /// What marks this visit out among those to its test: its time, and the values of its indices.
    pub fn marks(&self) -> Vec<Expr> {
        let mut marks =
            vec![Expr::Time.compare(Comparison::Eq, Expr::Int(self.visit.time.value()))];
        for (position, (binder, index)) in self.scope().enumerate() {
            if let IndexValue::Value(value) = index {
                marks.push(equal(binder.expr(), binder.ty, value));
                continue;
            }
            marks.extend(self.not_singled_out(binder));
            for (earlier, other) in self
                .scope()
                .take(position)
                .filter(|(earlier, _)| earlier.ty == binder.ty)
            {
                let comparison = if other == index {
                    Comparison::Eq
                } else {
                    Comparison::Ne
                };
                marks.push(binder.expr().compare(comparison, earlier.expr()));
            }
        }
        marks
    }
}

fn equal(expr: Expr, ty: Type, value: Value) -> Expr {
    match (ty, value) {
        (Type::Bool, 0) => expr.negated(),
        (Type::Bool, _) => expr,
        _ => expr.compare(Comparison::Eq, Expr::constant(ty, value)),
    }
}
