//! Tests that only ask a question, as in `if [locked: ..] { }`. The runs are the same whatever they answer.

use std::collections::BTreeSet;

use super::{Binder, Expr, Model, Ranges, Stmt, TestId, Transfer};

impl Model {
    /// The tests of families whose outcome changes nothing, and whose formula cannot go wrong. None is open.
    ///
    /// Where members differ, each such test would cost a search for every one of them.
    pub fn idle_tests(&self) -> BTreeSet<TestId> {
        let mut idle = BTreeSet::new();
        let mut effective = BTreeSet::new();
        for agent in self.agents.iter().filter(|agent| agent.me.is_some()) {
            for node in &agent.flow.nodes {
                if let Transfer::Branch(condition, ..) = &node.transfer {
                    effective.extend(tests_in(condition));
                }
                let mut visit = |stmt: &Stmt| match asked_by(stmt) {
                    Some(test) => drop(idle.insert(test)),
                    None => effective.extend(stmt.exprs().into_iter().flat_map(tests_in)),
                };
                node.body.iter().for_each(|stmt| stmt.walk(&mut visit));
            }
        }
        idle.retain(|&id| {
            let test = &self[id];
            !effective.contains(&id)
                && !test.is_open
                && !self.may_go_wrong(&test.scope, &test.formula)
        });
        idle
    }

    fn may_go_wrong(&self, scope: &[Binder], formula: &Expr) -> bool {
        Ranges::of_scope(self, scope).may_leave_range(formula)
    }
}

/// The test of a statement `if [label: ..] { }`.
fn asked_by(stmt: &Stmt) -> Option<TestId> {
    match stmt {
        Stmt::If(Expr::Test(test), then, otherwise) if then.is_empty() && otherwise.is_empty() => {
            Some(*test)
        }
        _ => None,
    }
}

fn tests_in(expr: &Expr) -> Vec<TestId> {
    match expr {
        Expr::Test(test) => vec![*test],
        _ => expr.parts().into_iter().flat_map(tests_in).collect(),
    }
}
