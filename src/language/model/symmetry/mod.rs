//! Establishes from how indices are used that the members of each family are interchangeable.
//!
//! If members are only compared for equality and used as indices, any renumbering maps runs to
//! runs. With `left` and `right`, rotations still do. What is proved for one member then holds
//! for every member that a renumbering takes it to.

mod loops;
mod members;
mod singled_out;
mod survey;
mod witnesses;

use super::{AgentId, Binder, Expr, Model, Type, Value};
pub use singled_out::SingledOut;

/// The renumberings that leave something unchanged, fewest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symmetry {
    None,
    Rotations,
    All,
}

impl Symmetry {
    /// The renumberings that keep the value of `expr`, when they are applied to the run and the indices.
    pub fn of_expr(model: &Model, expr: &Expr) -> Symmetry {
        if members::can_read_a_default(model, expr) {
            Symmetry::None
        } else {
            Symmetry::of_form(expr)
        }
    }

    /// As [`Symmetry::of_expr`], if it reads no member that is only a default. That may rest on guards round it.
    pub fn of_form(expr: &Expr) -> Symmetry {
        match Symmetry::of_operator(expr) {
            Symmetry::None => Symmetry::None,
            own => least(expr.parts().into_iter().map(Symmetry::of_form)).min(own),
        }
    }

    /// The renumberings that the outermost operator of `expr` allows.
    fn of_operator(expr: &Expr) -> Symmetry {
        use Expr::*;
        match expr {
            Cast(_) => Symmetry::None,
            Turn(..) => Symmetry::Rotations,
            // A member becomes a number, or is put in order, only through a cast.
            Bool(_) | Int(_) | Symbol(..) | Param(_) | Time | Bound(_) | Read(_) => Symmetry::All,
            Not(_) | And(_) | Or(_) | Iff(..) | Compare(..) | OneOf(..) | If(..) => Symmetry::All,
            Arith(..) | Abs(_) | Over { .. } | Fold { .. } | Let { .. } | Old(_) => Symmetry::All,
            Prev(_) | Once(_) | Ago(..) | Lately(..) | Since(..) | Times(_) | Last { .. } => {
                Symmetry::All
            }
            // It starts at one member in particular.
            Track { binder, .. } if matches!(binder.ty, Type::Member(_)) => Symmetry::None,
            Track { .. } => Symmetry::All,
            Future(..) | Until(..) | Knows(_) | Group(_) | Announced(_) => Symmetry::All,
            // The formulas of tests and the types of choices are judged with the model.
            Test(_) | Choice(_) | Such { .. } => Symmetry::All,
        }
    }

    /// The least renumbering of `values`, which stands for all the others.
    pub fn canonical(self, model: &Model, binders: &[Binder], values: &[Value]) -> Vec<Value> {
        let mut seen: Vec<(AgentId, Value)> = Vec::new();
        let renumber = |(binder, &value): (&Binder, &Value)| {
            let Type::Member(family) = binder.ty else {
                return value;
            };
            if !seen.contains(&(family, value)) {
                seen.push((family, value));
            }
            let mut earlier = seen
                .iter()
                .filter(|(of, _)| *of == family)
                .map(|&(_, index)| index);
            let first = *model[family].indices.start();
            match self {
                Symmetry::None => value,
                Symmetry::Rotations => {
                    model.turn(family, first, value - earlier.next().unwrap_or(value))
                }
                Symmetry::All => {
                    first + earlier.position(|index| index == value).unwrap_or(0) as Value
                }
            }
        };
        binders.iter().zip(values).map(renumber).collect()
    }
}

fn least(symmetries: impl Iterator<Item = Symmetry>) -> Symmetry {
    symmetries.min().unwrap_or(Symmetry::All)
}
