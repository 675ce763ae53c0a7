//! `fair`, written out as a premise of each specification and of all knowledge of the future in it.
//!
//! So fairness changes no test and no run, and an engine needs to know nothing of it to be right.

use std::sync::Arc;

use super::scope::Checker;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::language::model::{Beyond, Expr, Future, GroupKnows, Knowing, Knows, Quantifier};
use crate::language::syntax::ast;

fn again_and_again(formula: Expr) -> Expr {
    let eventually = Expr::Future(Future::Eventually, Beyond::Same, Box::new(formula));
    Expr::Future(Future::Always, Beyond::Same, Box::new(eventually))
}

impl Checker<'_> {
    /// What a `fair` says of a run. It has one value at all times of that run.
    pub fn fair(&mut self, tree: &ast::Fair) -> Result<Expr> {
        let condition = self.fair_for(tree, &tree.binders, Expr::TRUE)?;
        if condition.has_possibility() {
            let error = tree.recurring.span.error("`EF` cannot stand in `fair`");
            return Err(error.help("what is possible depends on which runs are fair"));
        }
        Ok(condition)
    }

    /// The same for each value of `binders`, inside those whose filter is `outer`.
    fn fair_for(&mut self, tree: &ast::Fair, binders: &[ast::Binder], outer: Expr) -> Result<Expr> {
        let Some((binder, inner)) = binders.split_first() else {
            return self.recurrence(tree, outer);
        };
        self.nested(&tree.recurring.span, |checker| {
            checker.ranging(binder, |checker, binder, filter| {
                let each = checker.fair_for(tree, inner, Expr::all([outer, filter]))?;
                Ok(Expr::over(
                    Quantifier::Forall,
                    binder.clone(),
                    Expr::TRUE,
                    each,
                ))
            })
        })
    }

    /// The filter of a `for` may change with time, so it guards both sides.
    fn recurrence(&mut self, tree: &ast::Fair, filter: Expr) -> Result<Expr> {
        self.allow_future(&tree.recurring.span)?;
        let recurring = again_and_again(Expr::all([
            filter.clone(),
            self.condition(&tree.recurring)?,
        ]));
        let condition = tree
            .condition
            .as_ref()
            .map(|condition| self.condition(condition))
            .transpose()?;
        Ok(match Expr::all([filter].into_iter().chain(condition)) {
            Expr::TRUE => recurring,
            condition => again_and_again(condition).implies(recurring),
        })
    }
}

/// A specification as it speaks of all runs: if the run meets the conditions, it meets the formula.
pub fn if_fair(conditions: &[Expr], formula: &Expr) -> Expr {
    if conditions.is_empty() {
        return formula.clone();
    }
    let is_unfair = Expr::Not(Box::new(Expr::all(conditions.iter().cloned())));
    Expr::Or(vec![
        is_unfair.clone(),
        knowing_fair_runs(formula, &is_unfair),
    ])
}

/// The formula in which an agent that thinks of the future considers only fair runs.
fn knowing_fair_runs(expr: &Expr, is_unfair: &Expr) -> Expr {
    if !expr.has_future() || Planted::UnfairKnowledge.is_planted() {
        return expr.clone();
    }
    let excused = |fact: Expr| Expr::Or(vec![is_unfair.clone(), fact]);
    match expr.map_parts(|part| knowing_fair_runs(part, is_unfair)) {
        Expr::Knows(knows) => {
            let that = |fact| {
                Expr::Knows(Arc::new(Knows {
                    mode: Knowing::That,
                    body: excused(fact),
                    ..(*knows).clone()
                }))
            };
            match knows.mode {
                Knowing::Whether => Expr::Or(vec![
                    that(knows.body.clone()),
                    that(knows.body.clone().negated()),
                ]),
                _ => that(knows.body.clone()),
            }
        }
        Expr::Group(group) => Expr::Group(Arc::new(GroupKnows {
            body: excused(group.body.clone()),
            ..(*group).clone()
        })),
        other => other,
    }
}
