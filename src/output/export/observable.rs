//! Confines an expression to the indices for which its agent observes what it reads.
//!
//! A predicate is proved only where its test is reached, as under `for j != i`. Taken out of that
//! place, it must say so itself, or the checker refuses it.

use itertools::Itertools;

use crate::language::model::{
    AgentId, Binder, Binding, Comparison, Expr, Member, Model, Value, observe,
};
use crate::synthesis::Rule;

/// A rule's predicate, false for the indices at which it could not be evaluated.
pub fn predicate(model: &Model, rule: &Rule) -> Expr {
    let test = &model[rule.test];
    let loops = mentioned(model, test.agent, &test.scope, &rule.predicate);
    let is_observed = condition(model, test.agent, rule.member, &loops, &rule.predicate);
    Expr::all([is_observed, (*rule.predicate).clone()])
}

/// The indices of `scope` that `expr` mentions, other than the agent's own.
pub fn mentioned(model: &Model, agent: AgentId, scope: &[Binder], expr: &Expr) -> Vec<Binder> {
    let inner = scope.iter().skip(usize::from(model[agent].me.is_some()));
    inner
        .filter(|binder| expr.mentions(binder.slot))
        .cloned()
        .collect()
}

/// True of just those members and values of `loops` for which all that `expr` reads is observed.
pub fn condition(
    model: &Model,
    agent: AgentId,
    only: Option<Value>,
    loops: &[Binder],
    expr: &Expr,
) -> Expr {
    // Each way to give the indices values, and whether the reads are then observed. There can be millions.
    let cases = || {
        let members = model
            .members(agent)
            .filter(|member| only.is_none_or(|only| only == member.index));
        let values = loops
            .iter()
            .map(|binder| model.values(binder.ty))
            .multi_cartesian_product();
        members
            .cartesian_product(values)
            .map(|(member, values): (Member, Vec<Value>)| {
                let binding = model.own_binding(member).and(&Binding::of(loops, &values));
                let is_observed = observe::check_reads(model, member, &binding, expr).is_ok();
                (binding, is_observed)
            })
    };
    let binders = model[agent].me.iter().chain(loops).collect_vec();
    let fits = |condition: &Expr| {
        cases().all(|(binding, is_observed)| {
            condition.fold(model, &binding) == Some(Value::from(is_observed))
        })
    };
    if let Some(short) = usual_conditions(&binders).into_iter().find(fits) {
        return short;
    }
    let observed = cases().filter(|(_, is_observed)| *is_observed);
    Expr::any(observed.map(|(binding, _)| has_values(&binders, &binding)))
}

/// No condition, then that two indices differ, then that all do.
fn usual_conditions(binders: &[&Binder]) -> Vec<Expr> {
    let pairs = binders
        .iter()
        .array_combinations()
        .filter(|[a, b]| a.ty == b.ty);
    let apart = pairs
        .map(|[a, b]| b.expr().compare(Comparison::Ne, a.expr()))
        .collect_vec();
    let mut conditions = vec![Expr::TRUE];
    conditions.extend(apart.clone());
    conditions.push(Expr::all(apart));
    conditions
}

/// That each index has the value that `binding` gives it.
fn has_values(binders: &[&Binder], binding: &Binding) -> Expr {
    Expr::all(binders.iter().map(|binder| {
        let value = Expr::constant(binder.ty, binding.get(binder.slot));
        binder.expr().compare(Comparison::Eq, value)
    }))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::error::Source;
    use crate::language::checker::Settings;
    use crate::language::model::TestId;

    #[test]
    fn a_predicate_says_for_which_indices_it_is() {
        for (observed, wanted) in [
            ("coin", "coin[j]"),
            ("coin[others]", "j != i and coin[j]"),
            (
                "coin[3]",
                "((i == 2 and j == 3) or (i == 3 and j == 3)) and coin[j]",
            ),
        ] {
            let text = format!(
                "var coin[p]: bool = any;
                agent p[i in 2..3] {{ observes {observed}; program {{ for j in p {{ if [t: K[i](coin[j])] {{ }} }} }} }}"
            );
            let checked =
                crate::jobs::load::protocol_from(Source::new("", text), Settings::default())
                    .unwrap();
            let test = TestId(0);
            let read = Arc::new(
                checked
                    .printed_predicate(test, &Source::new("", "coin[j]"))
                    .unwrap(),
            );
            let rule = Rule {
                name: Default::default(),
                test,
                member: None,
                times: Vec::new(),
                predicate: read,
                text: String::new(),
            };
            assert_eq!(
                checked
                    .model
                    .predicate_text(test, &predicate(&checked.model, &rule)),
                wanted
            );
        }
    }
}
