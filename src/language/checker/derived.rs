//! Gives each observed expression a variable, which its agent then observes.
//!
//! The setup and the environment end by computing these, so they are right in every state.

use super::observations::Sights;
use crate::base::error::Span;
use crate::language::model::{
    AgentId, Arith, Binder, Derived, Expr, Form, Model, Observation, Place, Role, Selector, Stmt,
    Var, VarId,
};

/// Gives an agent all that it observes.
pub fn install(model: &mut Model, agent: AgentId, sights: Sights) {
    model.agents[agent.0].observes = sights.elements;
    for (derived, span) in sights.derived {
        if !is_seen_already(model, agent, &derived) {
            add(model, agent, derived, span);
        }
    }
}

fn is_seen_already(model: &Model, agent: AgentId, new: &Derived) -> bool {
    let is_same = |(&var, old): (&VarId, &Derived)| {
        model[var].owner == Some(agent)
            && old.scope == new.scope
            && old.expr(model) == new.expr(model)
    };
    let is_whole_scalar = |seen: &Observation| match &new.value {
        Expr::Read(place) => {
            seen.var == place.var && seen.selectors.is_empty() && seen.condition == Expr::TRUE
        }
        _ => false,
    };
    model.derived.iter().any(is_same)
        || (new.conditions.is_empty() && model[agent].observes.iter().any(is_whole_scalar))
}

fn add(model: &mut Model, agent: AgentId, derived: Derived, span: Span) {
    let var = VarId(model.vars.len());
    model.vars.push(Var {
        name: String::new(),
        owner: Some(agent),
        dims: derived.scope.iter().map(|binder| binder.ty).collect(),
        ty: derived.ty,
        role: Role::Derived,
        empty: model.bounds(derived.ty).0,
        span: span.clone(),
        form: Form::default(),
    });
    let place = Place {
        var,
        indices: derived.scope.iter().map(Binder::expr).collect(),
        span,
    };
    let compute = |value: Expr| {
        let for_each = |body, binder: &Binder| Stmt::For(binder.clone(), Expr::TRUE, vec![body]);
        derived
            .scope
            .iter()
            .rfold(Stmt::Assign(place.clone(), value), for_each)
    };
    let value = derived.expr(model);
    model.environment.push(compute(a_tick_later(&value)));
    model.setup.push(compute(value));

    let mut selectors: Vec<Selector> = model[agent]
        .me
        .iter()
        .map(|me| Selector::Only(me.expr()))
        .collect();
    selectors.resize(derived.scope.len(), Selector::Every);
    model.agents[agent.0].observes.push(Observation {
        var,
        selectors,
        condition: Expr::TRUE,
    });
    let scope = derived.scope.clone();
    model.derived.insert(var, derived);
    // It is named by the text of what it holds.
    model.vars[var.0].name = model.expr_text(Some(agent), &scope, &Expr::Read(place));
}

/// The environment builds the state of the next time.
fn a_tick_later(expr: &Expr) -> Expr {
    match expr {
        Expr::Time => Expr::Time.arith(Arith::Add, Expr::Int(1)),
        _ => expr.map_parts(a_tick_later),
    }
}
