//! Establishes from how indices are used that the members of each family are interchangeable.
//!
//! If members are only compared for equality and used as indices, any renumbering maps runs to
//! runs. With `left` and `right`, rotations still do. What is proved for one member then holds
//! for every member that a renumbering takes it to.

use super::{
    Agent, AgentId, Binder, Comparison, Expr, Future, Model, Observation, Quantifier, Role, Selector, Stmt,
    Transfer, Type, Value,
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
    /// The renumberings that keep the value of `expr`, when they are applied to the run and the indices.
    pub fn of_expr(expr: &Expr) -> Symmetry {
        use Expr::*;
        let own = match expr {
            Cast(_) => return Symmetry::None,
            // It starts at one member in particular.
            Track { binder, .. } if matches!(binder.ty, Type::Member(_)) => return Symmetry::None,
            Track { .. } => Symmetry::All,
            Turn(..) => Symmetry::Rotations,
            // A member becomes a number, or is put in order, only through a cast.
            Bool(_) | Int(_) | Symbol(..) | Param(_) | Time | Bound(_) | Read(_) => Symmetry::All,
            Not(_) | And(_) | Or(_) | Iff(..) | Compare(..) | OneOf(..) | If(..) => Symmetry::All,
            Arith(..) | Abs(_) | Over { .. } | Fold { .. } | Let { .. } | Old(_) => Symmetry::All,
            Prev(_) | Once(_) | Ago(..) | Lately(..) | Since(..) | Times(_) | Last { .. } => Symmetry::All,
            Future(..) | Until(..) | Knows(_) | Group(_) | Announced(_) => Symmetry::All,
            // The formulas of tests and the types of choices are judged with the model.
            Test(_) | Choice(_) | Such { .. } => Symmetry::All,
        };
        expr.parts().into_iter().map(Symmetry::of_expr).fold(own, Symmetry::min)
    }

    /// The renumberings that map the model's runs to runs, and views to views.
    pub fn of_model(model: &Model) -> Symmetry {
        if Planted::AssumedSymmetry.is_planted() {
            return Symmetry::All;
        }
        let var_types = model.vars.iter().map(|var| var.ty);
        let choice_types = model.choices.iter().map(|choice| choice.ty);
        if var_types.chain(choice_types).any(|ty| matches!(ty, Type::Member(_))) {
            return Symmetry::None;
        }
        let tests = model.tests.iter().map(|test| &test.formula);
        let conditions = model.initially.iter().map(|(condition, _)| condition);
        let formulas = tests.chain(conditions).map(Symmetry::of_expr);
        let blocks = [&model.setup, &model.environment].map(|block| Symmetry::of_block(model, block));
        let agents = model.agents.iter().map(|agent| Symmetry::of_agent(model, agent));
        least(formulas.chain(blocks).chain(agents))
    }

    fn of_agent(model: &Model, agent: &Agent) -> Symmetry {
        if agent.flow.waits_in_member_order {
            return Symmetry::None;
        }
        let nodes = agent.flow.nodes.iter().map(|node| {
            let onward = match &node.transfer {
                Transfer::Branch(condition, ..) => Symmetry::of_expr(condition),
                Transfer::Goto(_) | Transfer::Wait(_) | Transfer::End => Symmetry::All,
            };
            onward.min(Symmetry::of_block(model, &node.body))
        });
        least(nodes.chain(agent.observes.iter().map(Symmetry::of_observation)))
    }

    fn of_observation(observation: &Observation) -> Symmetry {
        let selectors = observation.selectors.iter().map(|selector| match selector {
            Selector::Every | Selector::Others => Symmetry::All,
            Selector::Only(expr) | Selector::Among(_, expr) => Symmetry::of_expr(expr),
        });
        least(selectors).min(Symmetry::of_expr(&observation.condition))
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
            Stmt::For(binder @ Binder { ty: Type::Member(_), .. }, _, body)
                if body.iter().any(Stmt::breaks) || !order_is_immaterial(model, binder, stmt) =>
            {
                Symmetry::None
            }
            Stmt::For(_, _, body) => Symmetry::of_block(model, body),
        };
        least(stmt.exprs().into_iter().map(Symmetry::of_expr)).min(inside)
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

fn least(symmetries: impl Iterator<Item = Symmetry>) -> Symmetry {
    symmetries.min().unwrap_or(Symmetry::All)
}

/// Whether the passes of a loop commute: each variable written is either touched only at the
/// loop's own index, or never read and always given the same constant.
fn order_is_immaterial(model: &Model, binder: &Binder, whole: &Stmt) -> bool {
    let mut writes = Vec::new();
    let mut reads = Vec::new();
    whole.walk(&mut |stmt| {
        reads.extend(stmt.exprs().into_iter().flat_map(Expr::present_reads));
        // An inner loop sets its ends before it reads them, and clears them afterwards.
        if let Stmt::Assign(place, value) = stmt
            && model[place.var].role != Role::Held
        {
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
        let is_always_alike = is_constant && same_writes().all(|(_, other)| *other == value);
        is_private || (is_always_alike && same_reads().count() == 0)
    })
}
