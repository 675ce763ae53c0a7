//! Establishes from how indices are used that the members of each family are interchangeable.
//!
//! If members are only compared for equality and used as indices, any renumbering maps runs to
//! runs. With `left` and `right`, rotations still do. What is proved for one member then holds
//! for every member that a renumbering takes it to.

mod loops;
mod members;

use super::{
    Agent, AgentId, Binder, Comparison, Expr, Future, Model, Observation, Quantifier, Selector,
    Stmt, Transfer, Type, Value,
};
use crate::base::planted::Planted;
use loops::order_is_immaterial;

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
        use Expr::*;
        let own = match expr {
            Cast(_) => return Symmetry::None,
            Turn(..) => Symmetry::Rotations,
            // A member becomes a number, or is put in order, only through a cast.
            Bool(_) | Int(_) | Symbol(..) | Param(_) | Time | Bound(_) | Read(_) => Symmetry::All,
            Not(_) | And(_) | Or(_) | Iff(..) | Compare(..) | OneOf(..) | If(..) => Symmetry::All,
            Arith(..) | Abs(_) | Over { .. } | Fold { .. } | Let { .. } | Old(_) => Symmetry::All,
            Prev(_) | Once(_) | Ago(..) | Lately(..) | Since(..) | Times(_) | Last { .. } => {
                Symmetry::All
            }
            // It starts at one member in particular.
            Track { binder, .. } if matches!(binder.ty, Type::Member(_)) => return Symmetry::None,
            Track { .. } => Symmetry::All,
            Future(..) | Until(..) | Knows(_) | Group(_) | Announced(_) => Symmetry::All,
            // The formulas of tests and the types of choices are judged with the model.
            Test(_) | Choice(_) | Such { .. } => Symmetry::All,
        };
        expr.parts()
            .into_iter()
            .map(Symmetry::of_form)
            .fold(own, Symmetry::min)
    }

    /// The renumberings that map the model's runs to runs, and views to views.
    pub fn of_model(model: &Model) -> Symmetry {
        if Planted::AssumedSymmetry.is_planted() {
            return Symmetry::All;
        }
        if members::can_meet_a_default(model) {
            return Symmetry::None;
        }
        let tests = model
            .tests
            .iter()
            .flat_map(|test| [&test.formula, &test.premise]);
        let conditions = model.initially.iter().map(|(condition, _)| condition);
        let formulas = tests
            .chain(conditions)
            .map(|formula| Symmetry::of_expr(model, formula));
        let environment = members::without_emptying(model, &model.environment);
        let blocks = [&model.setup, &environment].map(|block| Symmetry::of_block(model, block));
        let agents = model
            .agents
            .iter()
            .map(|agent| Symmetry::of_agent(model, agent));
        least(formulas.chain(blocks).chain(agents))
    }

    fn of_agent(model: &Model, agent: &Agent) -> Symmetry {
        if agent.flow.waits_in_member_order {
            return Symmetry::None;
        }
        let nodes = agent.flow.nodes.iter().map(|node| {
            let onward = match &node.transfer {
                Transfer::Branch(condition, ..) => Symmetry::of_form(condition),
                Transfer::Goto(_) | Transfer::Wait(_) | Transfer::End => Symmetry::All,
            };
            onward.min(Symmetry::of_block(model, &node.body))
        });
        least(nodes.chain(agent.observes.iter().map(Symmetry::of_observation)))
    }

    fn of_observation(observation: &Observation) -> Symmetry {
        let selectors = observation.selectors.iter().map(|selector| match selector {
            Selector::Every | Selector::Others => Symmetry::All,
            Selector::Only(expr) | Selector::Among(_, expr) => Symmetry::of_form(expr),
        });
        least(selectors).min(Symmetry::of_form(&observation.condition))
    }

    fn of_block(model: &Model, block: &[Stmt]) -> Symmetry {
        least(block.iter().map(|stmt| Symmetry::of_stmt(model, stmt)))
    }

    fn of_stmt(model: &Model, stmt: &Stmt) -> Symmetry {
        let inside = match stmt {
            Stmt::Assign(..) | Stmt::Break => Symmetry::All,
            Stmt::If(_, then, otherwise) => {
                Symmetry::of_block(model, then).min(Symmetry::of_block(model, otherwise))
            }
            Stmt::For(
                binder @ Binder {
                    ty: Type::Member(_),
                    ..
                },
                _,
                body,
            ) if body.iter().any(Stmt::breaks) || !order_is_immaterial(model, binder, stmt) => {
                Symmetry::None
            }
            Stmt::For(_, _, body) => Symmetry::of_block(model, body),
        };
        least(stmt.exprs().into_iter().map(Symmetry::of_form)).min(inside)
    }

    /// A formula that is true on all runs just if `formula` is. Where that asks something of every
    /// member, it asks it of the first alone.
    pub fn reduce(self, model: &Model, formula: &Expr) -> Expr {
        match formula {
            _ if self.min(Symmetry::of_expr(model, formula)) == Symmetry::None => formula.clone(),
            Expr::And(parts) => {
                Expr::And(parts.iter().map(|part| self.reduce(model, part)).collect())
            }
            Expr::Future(future @ (Future::Always | Future::Next(_)), beyond, inner) => {
                Expr::Future(*future, *beyond, Box::new(self.reduce(model, inner)))
            }
            Expr::Over {
                quantifier: Quantifier::Forall,
                binder:
                    binder @ Binder {
                        ty: Type::Member(_),
                        ..
                    },
                filter,
                body,
            } => {
                let first = Expr::constant(binder.ty, model.bounds(binder.ty).0);
                let is_first = binder.expr().compare(Comparison::Eq, first);
                let filter = Expr::all([is_first, (**filter).clone()]);
                Expr::over(Quantifier::Forall, binder.clone(), filter, (**body).clone())
            }
            _ => formula.clone(),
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
