//! Types without their ranges: what decides whether two terms can be compared.

use crate::language::model::{AgentId, Binder, EnumId, Expr, Model, Quantifier, Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Truth,
    Int,
    Enum(EnumId),
    Member(AgentId),
}

impl Sort {
    pub fn of_type(ty: Type) -> Sort {
        match ty {
            Type::Bool => Sort::Truth,
            Type::Int(..) => Sort::Int,
            Type::Enum(id) => Sort::Enum(id),
            Type::Member(family) => Sort::Member(family),
        }
    }

    /// The sort of a term in which `binders` are in force. A `Cast` is taken for a number.
    pub fn of(model: &Model, binders: &[Binder], expr: &Expr) -> Sort {
        match expr {
            Expr::Symbol(id, _) => Sort::Enum(*id),
            Expr::Param(id) if model[*id].is_bool => Sort::Truth,
            Expr::Bound(slot) => {
                let binder = binders.iter().rev().find(|binder| binder.slot == *slot);
                binder.map_or(Sort::Int, |binder| Sort::of_type(binder.ty))
            }
            Expr::Read(place) => Sort::of_type(model[place.var].ty),
            Expr::Track { binder, .. } => Sort::of_type(binder.ty),
            Expr::Turn(family, ..) => Sort::Member(*family),
            Expr::If(_, value, _) | Expr::Last { value, .. } | Expr::Old(value) => {
                Sort::of(model, binders, value)
            }
            Expr::Let { binder, body, .. } => {
                Sort::of(model, &[binders, std::slice::from_ref(binder)].concat(), body)
            }
            Expr::Int(_)
            | Expr::Param(_)
            | Expr::Time
            | Expr::Arith(..)
            | Expr::Abs(_)
            | Expr::Cast(_)
            | Expr::Times(_)
            | Expr::Fold { .. }
            | Expr::Over { quantifier: Quantifier::Count, .. } => Sort::Int,
            _ => Sort::Truth,
        }
    }

    /// How a value of this sort is written.
    pub fn constant(self, value: Value) -> Expr {
        let ty = match self {
            Sort::Truth => Type::Bool,
            Sort::Int => Type::Int(value, value),
            Sort::Enum(id) => Type::Enum(id),
            Sort::Member(family) => Type::Member(family),
        };
        Expr::constant(ty, value)
    }
}
