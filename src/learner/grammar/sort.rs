//! Types without their ranges: what decides whether two terms can be compared.

use crate::language::model::{AgentId, Binder, EnumId, Expr, Model, Quantifier, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TermSort {
    Truth,
    Int,
    Enum(EnumId),
    Member(AgentId),
}

impl TermSort {
    pub fn of_type(ty: Type) -> TermSort {
        match ty {
            Type::Bool => TermSort::Truth,
            Type::Int(..) => TermSort::Int,
            Type::Enum(id) => TermSort::Enum(id),
            Type::Member(family) => TermSort::Member(family),
        }
    }

    /// The sort of a term in which `binders` are in force. A `Cast` is taken for a number.
    pub fn of(model: &Model, binders: &[Binder], expr: &Expr) -> TermSort {
        match expr {
            Expr::Symbol(id, _) => TermSort::Enum(*id),
            Expr::Param(id) if model[*id].is_bool => TermSort::Truth,
            Expr::Bound(slot) => {
                let binder = binders.iter().rev().find(|binder| binder.slot == *slot);
                binder.map_or(TermSort::Int, |binder| TermSort::of_type(binder.ty))
            }
            Expr::Read(place) => TermSort::of_type(model[place.var].ty),
            Expr::Track { binder, .. } => TermSort::of_type(binder.ty),
            Expr::Turn(family, ..) => TermSort::Member(*family),
            Expr::If(_, value, _) | Expr::Last { value, .. } | Expr::Old(value) => {
                TermSort::of(model, binders, value)
            }
            Expr::Let { binder, body, .. } => TermSort::of(
                model,
                &[binders, std::slice::from_ref(binder)].concat(),
                body,
            ),
            Expr::Int(_)
            | Expr::Param(_)
            | Expr::Time
            | Expr::Arith(..)
            | Expr::Abs(_)
            | Expr::Cast(_)
            | Expr::Times(_)
            | Expr::Fold { .. }
            | Expr::Over {
                quantifier: Quantifier::Count,
                ..
            } => TermSort::Int,
            _ => TermSort::Truth,
        }
    }

    /// How a value of this sort is written.
    pub fn constant(self, value: Value) -> Expr {
        let ty = match self {
            TermSort::Truth => Type::Bool,
            TermSort::Int => Type::Int(value, value),
            TermSort::Enum(id) => Type::Enum(id),
            TermSort::Member(family) => Type::Member(family),
        };
        Expr::constant(ty, value)
    }
}
