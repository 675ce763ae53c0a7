//! The variables that can have a bearing on a test.
//!
//! Two variables are *tied* if a statement or an initial condition has both, or if one decides whether the other is
//! written. What no chain of ties leads to is independent of the test, so the search spends no terms on it.

use std::collections::BTreeSet;

use super::subterms::variables;
use crate::language::model::{Expr, Model, Stmt, TestId, Transfer, VarId};

/// Each set holds variables that are tied.
struct Ties<'m> {
    model: &'m Model,
    sets: Vec<BTreeSet<VarId>>,
}

/// Those of the test's formula, and all that are tied to them.
pub fn bearing_on(model: &Model, test: TestId) -> BTreeSet<VarId> {
    let mut ties = Ties {
        model,
        sets: Vec::new(),
    };
    ties.add_block(&model.setup);
    ties.add_block(&model.environment);
    for (condition, _) in &model.initially {
        ties.sets.push(ties.read_by(condition));
    }
    for agent in &model.agents {
        let mut steering = agent.flow.assigned();
        let has_effect = !steering.is_empty();
        for node in &agent.flow.nodes {
            ties.add_block(&node.body);
            if let Transfer::Branch(condition, ..) = &node.transfer {
                steering.extend(ties.read_by(condition));
            }
        }
        // Where control goes has a bearing on all that the program writes, and on whoever reads its place.
        let reads_place = |set: &BTreeSet<VarId>| set.contains(&agent.pc);
        let is_watched =
            ties.sets.iter().any(reads_place) || reads_place(&variables(&model[test].formula));
        if has_effect || is_watched {
            steering.insert(agent.pc);
            ties.sets.push(steering);
        }
    }
    let mut reached = ties.read_by(&model[test].formula);
    loop {
        let before = ties.sets.len();
        ties.sets.retain(|set| {
            let is_apart = set.is_disjoint(&reached);
            if !is_apart {
                reached.extend(set);
            }
            is_apart
        });
        if ties.sets.len() == before {
            return reached;
        }
    }
}

impl Ties<'_> {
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
                        .flat_map(|expr| self.read_by(expr)),
                );
            });
            self.sets.push(tied);
        }
    }

    /// The variables of an expression, and of the tests in it.
    fn read_by(&self, expr: &Expr) -> BTreeSet<VarId> {
        match expr {
            Expr::Test(test) => variables(&self.model[*test].formula),
            Expr::Read(place) => {
                let of_indices = place.indices.iter().flat_map(|index| self.read_by(index));
                of_indices.chain([place.var]).collect()
            }
            _ => expr
                .parts()
                .into_iter()
                .flat_map(|part| self.read_by(part))
                .collect(),
        }
    }
}
