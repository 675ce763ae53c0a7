//! Names the members that would refute a formula, since any others can be renumbered to them.
//!
//! `not (exists(j in p: ..) and exists(k in p: ..))` is refuted by two members or by one. So it holds on all runs
//! if it does with `j` the first member and `k` among the first two. The rest then need only be counted.

use std::collections::BTreeMap;

use super::Symmetry;
use crate::base::planted::Planted;
use crate::language::model::{
    AgentId, Binder, Expr, Future, Model, Quantifier, Ranges, Type, Value,
};

/// How many members of each family a refutation has named so far, at most.
type Named = BTreeMap<AgentId, Value>;

impl Symmetry {
    /// A formula that is true on all runs just if `formula` is. A run that refutes it refutes `formula`.
    pub fn reduce(self, model: &Model, formula: &Expr) -> Expr {
        let symmetry = self.min(Symmetry::of_expr(model, formula));
        // A guard that asks fewer members would let more indices be read.
        if symmetry == Symmetry::None || Ranges::of_scope(model, &[]).may_leave_range(formula) {
            return formula.clone();
        }
        Witnesses { model, symmetry }.narrowed(formula, true, &mut Named::new())
    }
}

struct Witnesses<'a> {
    model: &'a Model,
    symmetry: Symmetry,
}

impl Witnesses<'_> {
    /// A part of the formula, which is refuted where the part does not have the value `wanted`.
    fn narrowed(&self, part: &Expr, wanted: bool, named: &mut Named) -> Expr {
        match (part, wanted) {
            (Expr::Not(_), _) => part.map_parts(|inner| self.narrowed(inner, !wanted, named)),
            // One of these parts is enough to refute it, so each can name the same members.
            (Expr::And(_), true) | (Expr::Or(_), false) => {
                let before = named.clone();
                part.map_parts(|inner| {
                    let mut own = before.clone();
                    let inner = self.narrowed(inner, wanted, &mut own);
                    for (family, count) in own {
                        let most = named.entry(family).or_default();
                        *most = count.max(*most);
                    }
                    inner
                })
            }
            (Expr::Or(_) | Expr::Future(Future::Always, ..), true)
            | (Expr::And(_) | Expr::Future(Future::Eventually, ..), false)
            | (Expr::Future(Future::Next(_), ..), _) => {
                part.map_parts(|inner| self.narrowed(inner, wanted, named))
            }
            (
                Expr::Over {
                    quantifier,
                    binder,
                    filter,
                    body,
                },
                _,
            ) if *quantifier
                == if wanted {
                    Quantifier::Forall
                } else {
                    Quantifier::Exists
                } =>
            {
                let filter = Expr::all([self.is_named(binder, named), (**filter).clone()]);
                Expr::over(
                    *quantifier,
                    binder.clone(),
                    filter,
                    self.narrowed(body, wanted, named),
                )
            }
            _ => part.clone(),
        }
    }

    /// That the value of a binder is one of the members named so far, or the next.
    fn is_named(&self, binder: &Binder, named: &mut Named) -> Expr {
        let Type::Member(family) = binder.ty else {
            return Expr::TRUE;
        };
        let count = named.entry(family).or_default();
        *count = if Planted::OneWitness.is_planted() {
            1
        } else {
            *count + 1
        };
        // A rotation can take one member to the first, and then has no freedom left.
        if self.symmetry == Symmetry::Rotations && *count > 1 {
            return Expr::TRUE;
        }
        let members = self.model.values(binder.ty).take(*count as usize);
        let members = members.map(|member| Expr::constant(binder.ty, member));
        Expr::OneOf(Box::new(binder.expr()), members.collect())
    }
}
