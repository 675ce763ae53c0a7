//! The variables that can have a bearing on a test.
//!
//! Two variables are *tied* if a statement or an initial condition has both, or if one decides whether the other is
//! written. What no chain of ties leads to is independent of the test, so the search spends no terms on it.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::subterms::variables;
use crate::language::model::{Expr, Model, Stmt, TestId, Transfer, VarId};

/// The groups of variables that chains of ties join.
pub struct Influence {
    /// For each variable, another in its group. One in each group has itself.
    leaders: Vec<VarId>,
    /// For the place of a program that has no effect: what steers it. That matters only to a test that reads it.
    idle: BTreeMap<VarId, BTreeSet<VarId>>,
}

struct Ties<'m> {
    model: &'m Model,
    influence: Influence,
    /// The variables that are in some tie so far.
    tied: BTreeSet<VarId>,
}

impl Influence {
    pub fn of(model: &Model) -> Influence {
        let influence = Influence {
            leaders: model.var_ids().collect(),
            idle: BTreeMap::new(),
        };
        let mut ties = Ties {
            model,
            influence,
            tied: BTreeSet::new(),
        };
        ties.add_block(&model.setup);
        ties.add_block(&model.environment);
        for (condition, _) in &model.initially {
            ties.add(read_by(model, condition));
        }
        for agent in &model.agents {
            let mut steering = agent.flow.assigned();
            let has_effect = !steering.is_empty();
            for node in &agent.flow.nodes {
                ties.add_block(&node.body);
                if let Transfer::Branch(condition, ..) = &node.transfer {
                    steering.extend(read_by(model, condition));
                }
            }
            // Where control goes has a bearing on all that the program writes, and on whoever reads its place.
            steering.insert(agent.pc);
            if has_effect || ties.tied.contains(&agent.pc) {
                ties.add(steering);
            } else {
                ties.influence.idle.insert(agent.pc, steering);
            }
        }
        ties.influence
    }

    /// The variable that stands for all that are tied to this one.
    pub fn group_of(&self, mut var: VarId) -> VarId {
        while self.leaders[var.0] != var {
            var = self.leaders[var.0];
        }
        var
    }

    /// The groups of the variables in a test's formula.
    pub fn bearing_on(&self, model: &Model, test: TestId) -> BTreeSet<VarId> {
        let read = read_by(model, &model[test].formula);
        let steering = read.iter().filter_map(|var| self.idle.get(var)).flatten();
        read.iter()
            .chain(steering)
            .map(|&var| self.group_of(var))
            .collect()
    }
}

/// The variables of an expression, and of the tests in it.
fn read_by(model: &Model, expr: &Expr) -> BTreeSet<VarId> {
    let mut vars = BTreeSet::new();
    match expr {
        Expr::Test(test) => return variables(&model[*test].formula),
        Expr::Read(place) => _ = vars.insert(place.var),
        _ => {}
    }
    vars.extend(
        expr.parts()
            .into_iter()
            .flat_map(|part| read_by(model, part)),
    );
    vars
}

impl Ties<'_> {
    fn add(&mut self, vars: BTreeSet<VarId>) {
        let groups = vars
            .iter()
            .map(|&var| self.influence.group_of(var))
            .collect_vec();
        if let Some(&leader) = groups.iter().min() {
            let joined = groups.iter().chain(&vars);
            joined.for_each(|var| self.influence.leaders[var.0] = leader);
        }
        self.tied.extend(vars);
    }

    fn add_block(&mut self, block: &[Stmt]) {
        for stmt in block {
            if let Stmt::For(_, Expr::Bool(true), body) = stmt
                && !body.iter().any(Stmt::breaks)
            {
                self.add_block(body);
                continue;
            }
            let mut tied = stmt.assigned();
            stmt.walk(&mut |inner| {
                tied.extend(
                    inner
                        .exprs()
                        .into_iter()
                        .flat_map(|expr| read_by(self.model, expr)),
                );
            });
            self.add(tied);
        }
    }
}
