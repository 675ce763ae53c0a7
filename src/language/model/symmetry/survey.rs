//! Goes through every expression of a model, and finds the renumberings that all its parts allow.

use super::loops::order_is_immaterial;
use super::{Symmetry, least, members};
use crate::base::planted::Planted;
use crate::language::model::{
    Agent, Expr, Model, Observation, Ranges, Selector, Stmt, Transfer, Type,
};

/// Says which renumberings keep the value of an expression, given the indices in force.
pub type Judge<'a> = dyn FnMut(&Ranges, &Expr) -> Symmetry + 'a;

impl Symmetry {
    /// The renumberings that map the model's runs to runs, and views to views.
    pub fn of_model(model: &Model) -> Symmetry {
        if Planted::AssumedSymmetry.is_planted() {
            return Symmetry::All;
        }
        survey(model, &mut |_, expr| Symmetry::of_form(expr))
    }
}

/// The renumberings that map the model's runs to runs and its views to views, if `judge` is right.
pub fn survey(model: &Model, judge: &mut Judge) -> Symmetry {
    if members::can_meet_a_default(model) {
        return Symmetry::None;
    }
    let outermost = Ranges::of_scope(model, &[]);
    let mut found = Vec::new();
    for test in &model.tests {
        let ranges = Ranges::of_scope(model, &test.scope);
        found.extend([&test.formula, &test.premise].map(|part| of_formula(&ranges, part, judge)));
    }
    for (condition, _) in &model.initially {
        found.push(of_formula(&outermost, condition, judge));
    }
    let environment = members::without_emptying(model, &model.environment);
    found.extend([&model.setup, &environment].map(|block| of_block(&outermost, block, judge)));
    found.extend(
        model
            .agents
            .iter()
            .map(|agent| of_agent(model, agent, judge)),
    );
    least(found.into_iter())
}

fn of_formula(ranges: &Ranges, formula: &Expr, judge: &mut Judge) -> Symmetry {
    if members::can_read_a_default(ranges.model, formula) {
        Symmetry::None
    } else {
        judge(ranges, formula)
    }
}

fn of_agent(model: &Model, agent: &Agent, judge: &mut Judge) -> Symmetry {
    if agent.flow.waits_in_member_order {
        return Symmetry::None;
    }
    let mut found = Vec::new();
    for node in &agent.flow.nodes {
        let ranges = Ranges::of_binding(model, &node.binding).inside(agent.me.as_ref());
        found.push(of_block(&ranges, &node.body, judge));
        if let Transfer::Branch(condition, ..) = &node.transfer {
            found.push(judge(&ranges, condition));
        }
    }
    let ranges = Ranges::of_scope(model, agent.me.as_slice());
    for observation in &agent.observes {
        found.extend(exprs_of(observation).map(|expr| judge(&ranges, expr)));
    }
    least(found.into_iter())
}

fn exprs_of(observation: &Observation) -> impl Iterator<Item = &Expr> {
    let selectors = observation.selectors.iter();
    let selecting = selectors.filter_map(|selector| match selector {
        Selector::Every | Selector::Others => None,
        Selector::Only(expr) | Selector::Among(_, expr) => Some(expr),
    });
    selecting.chain([&observation.condition])
}

fn of_block(ranges: &Ranges, block: &[Stmt], judge: &mut Judge) -> Symmetry {
    least(block.iter().map(|stmt| of_stmt(ranges, stmt, judge)))
}

fn of_stmt(ranges: &Ranges, stmt: &Stmt, judge: &mut Judge) -> Symmetry {
    match stmt {
        Stmt::Assign(..) | Stmt::Break => {
            least(stmt.exprs().into_iter().map(|expr| judge(ranges, expr)))
        }
        Stmt::If(condition, then, otherwise) => {
            let branches = [then, otherwise].map(|branch| of_block(ranges, branch, judge));
            least(branches.into_iter()).min(judge(ranges, condition))
        }
        Stmt::For(binder, filter, body) => {
            let shows_order = || {
                body.iter().any(Stmt::breaks) || !order_is_immaterial(ranges.model, binder, stmt)
            };
            if matches!(binder.ty, Type::Member(_)) && shows_order() {
                return Symmetry::None;
            }
            let inside = ranges.inside(Some(binder));
            judge(&inside, filter).min(of_block(&inside, body, judge))
        }
    }
}
