//! Establishes from how indices are used that the members of each family are interchangeable.
//!
//! If members are only compared for equality and used as indices, any renumbering maps runs to
//! runs. With `left` and `right`, rotations still do. What is proved for one member then holds
//! for every member that a renumbering takes it to.

use super::{
    AgentId, Binder, Comparison, Expr, Future, Model, Place, Quantifier, Selector, Stmt, Transfer, Type,
    Value,
};
use crate::base::planted::Planted;

/// The renumberings that leave something unchanged, fewest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symmetry {
    None,
    Rotations,
    All,
}

impl Symmetry {
    pub fn of_expr(expr: &Expr) -> Symmetry {
        let own = match expr {
            Expr::Cast(_) => return Symmetry::None,
            Expr::Turn(..) => Symmetry::Rotations,
            _ => Symmetry::All,
        };
        expr.parts().into_iter().map(Symmetry::of_expr).fold(own, Symmetry::min)
    }

    pub fn of_model(model: &Model) -> Symmetry {
        if Planted::AssumedSymmetry.is_planted() {
            return Symmetry::All;
        }
        let mut types =
            model.vars.iter().map(|var| var.ty).chain(model.choices.iter().map(|choice| choice.ty));
        let holds_members = types.any(|ty| matches!(ty, Type::Member(_)));
        let mut symmetric = !holds_members && !model.agents.iter().any(|a| a.flow.waits_in_member_order);
        let mut exprs: Vec<&Expr> = model.tests.iter().map(|test| &test.formula).collect();
        exprs.extend(model.initially.iter().map(|(condition, _)| condition));
        let mut stmts: Vec<&Stmt> = model.setup.iter().chain(&model.environment).collect();
        for agent in &model.agents {
            for node in &agent.flow.nodes {
                stmts.extend(&node.body);
                if let Transfer::Branch(condition, ..) = &node.transfer {
                    exprs.push(condition);
                }
            }
            for selector in agent.observes.iter().flat_map(|observation| &observation.selectors) {
                if let Selector::Only(index) | Selector::Among(_, index) = selector {
                    exprs.push(index);
                }
            }
        }
        for stmt in stmts {
            stmt.walk(&mut |stmt| {
                exprs.extend(stmt.exprs());
                if let Stmt::For(binder @ Binder { ty: Type::Member(_), .. }, _, body) = stmt {
                    symmetric &= !body.iter().any(Stmt::breaks) && order_is_immaterial(binder, stmt);
                }
            });
        }
        let start = if symmetric { Symmetry::All } else { Symmetry::None };
        exprs.into_iter().map(Symmetry::of_expr).fold(start, Symmetry::min)
    }

    /// A formula that is true on all runs just if `formula` is. Where that asks something of every
    /// member, it asks it of the first alone.
    pub fn reduce(self, model: &Model, formula: &Expr) -> Expr {
        match formula {
            _ if self.min(Symmetry::of_expr(formula)) == Symmetry::None => formula.clone(),
            Expr::And(parts) => Expr::And(parts.iter().map(|part| self.reduce(model, part)).collect()),
            Expr::Future(future @ (Future::Always | Future::Next(_)), beyond, inner) => {
                Expr::Future(*future, *beyond, Box::new(self.reduce(model, inner)))
            }
            Expr::Over {
                quantifier: Quantifier::Forall,
                binder: binder @ Binder { ty: Type::Member(_), .. },
                filter,
                body,
            } => {
                let is_first = binder
                    .expr()
                    .compare(Comparison::Eq, Expr::constant(binder.ty, model.bounds(binder.ty).0));
                Expr::over(
                    Quantifier::Forall,
                    binder.clone(),
                    Expr::all([is_first, (**filter).clone()]),
                    (**body).clone(),
                )
            }
            _ => formula.clone(),
        }
    }

    /// The least renumbering of `values`, which stands for all the others.
    pub fn canonical(self, model: &Model, binders: &[Binder], values: &[Value]) -> Vec<Value> {
        let mut seen: Vec<(AgentId, Value)> = Vec::new();
        let renumber = |(binder, &value): (&Binder, &Value)| {
            let Type::Member(family) = binder.ty else { return value };
            if !seen.contains(&(family, value)) {
                seen.push((family, value));
            }
            let mut earlier = seen.iter().filter(|(of, _)| *of == family).map(|&(_, index)| index);
            let first = *model[family].indices.start();
            match self {
                Symmetry::None => value,
                Symmetry::Rotations => model.turn(family, first, value - earlier.next().unwrap_or(value)),
                Symmetry::All => first + earlier.position(|index| index == value).unwrap_or(0) as Value,
            }
        };
        binders.iter().zip(values).map(renumber).collect()
    }
}

/// Whether the passes of a loop commute: each variable written is either touched only at the
/// loop's own index, or never read and always given the same constant.
fn order_is_immaterial(binder: &Binder, whole: &Stmt) -> bool {
    let (mut writes, mut reads) = (Vec::new(), Vec::new());
    whole.walk(&mut |stmt| {
        stmt.exprs().into_iter().for_each(|expr| collect_reads(expr, &mut reads));
        if let Stmt::Assign(place, value) = stmt {
            writes.push((place, value));
        }
    });
    writes.iter().all(|&(written, value)| {
        let same_writes = || writes.iter().filter(|(place, _)| place.var == written.var);
        let same_reads = || reads.iter().filter(|place| place.var == written.var);
        let is_private = (0..written.indices.len()).any(|at| {
            let mut places = same_writes().map(|(place, _)| place).chain(same_reads());
            places.all(|place| place.indices[at] == binder.expr())
        });
        let is_constant = matches!(value, Expr::Bool(_) | Expr::Int(_) | Expr::Symbol(..));
        is_private || (is_constant && same_reads().count() == 0 && same_writes().all(|(_, v)| *v == value))
    })
}

/// The reads that can see a write of this tick.
fn collect_reads<'a>(expr: &'a Expr, reads: &mut Vec<&'a Place>) {
    match expr {
        Expr::Old(_) => return,
        Expr::Read(place) => reads.push(place),
        _ => {}
    }
    expr.parts().into_iter().for_each(|part| collect_reads(part, reads));
}
