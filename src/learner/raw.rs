//! The features of last resort: one for every bit of a view. They keep the method complete.

use super::features::Feature;
use crate::engines::seam::{Prover, Subject, Target};
use crate::language::model::{Binder, Comparison, Expr, Place, Type};

const COST: u32 = 24;

pub fn raw_features(prover: &dyn Prover, subject: &Subject, target: Target) -> Vec<Feature> {
    let model = prover.model();
    let point = prover.point(target);
    let mut features = Vec::new();
    for (age, time) in (0..).zip(model.recalled_times(point.time).rev()) {
        for cell in model.observed_cells(point.member).into_iter().filter(|&cell| prover.can_vary(cell, time))
        {
            let var = &model[cell.var];
            let index = |(&dim, value)| {
                let named = subject
                    .scope
                    .iter()
                    .find(|binder| binder.ty == dim && point.binding.get(binder.slot) == value);
                named.map_or_else(|| Expr::constant(dim, value), Binder::expr)
            };
            let indices = var.dims.iter().zip(model.indices(cell)).map(index).collect();
            let read = Expr::Read(Place { var: cell.var, indices, span: var.span.clone() });
            let atoms = model.values(var.ty).skip(usize::from(!matches!(var.ty, Type::Enum(_)))).map(
                |value| match var.ty {
                    Type::Bool => read.clone(),
                    Type::Enum(id) => read.clone().compare(Comparison::Eq, Expr::Symbol(id, value)),
                    Type::Int(..) => read.clone().compare(Comparison::Ge, Expr::Int(value)),
                    Type::Member(_) => {
                        Expr::Cast(Box::new(read.clone())).compare(Comparison::Ge, Expr::Int(value))
                    }
                },
            );
            features.extend(atoms.map(|atom| match age {
                0 => Feature { expr: atom, cost: COST },
                1 => Feature { expr: Expr::Prev(Box::new(atom)), cost: COST + 6 },
                _ => {
                    let then = Expr::Time.compare(Comparison::Eq, Expr::Int(time.value()));
                    Feature { expr: Expr::Once(Box::new(Expr::all([then, atom]))), cost: COST + 12 }
                }
            }));
        }
    }
    features
}
