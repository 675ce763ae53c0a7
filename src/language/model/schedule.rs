//! Whether the environment decides who moves.

use std::collections::BTreeSet;

use super::{Expr, Model, Stmt, Transfer, Type, VarId};

impl Model {
    /// Whether it pauses agents, or picks a turn in each tick on which their programs branch.
    pub fn is_scheduled(&self) -> bool {
        let turns = self.turns();
        let is_on_turn = |condition: &Expr| {
            let reads = condition.present_reads();
            reads.iter().any(|place| turns.contains(&place.var))
        };
        let mut branches = self.agents.iter().any(|agent| agent.may_pause());
        for node in self.agents.iter().flat_map(|agent| &agent.flow.nodes) {
            branches |= matches!(&node.transfer, Transfer::Branch(on, ..) if is_on_turn(on));
            for stmt in &node.body {
                stmt.walk(&mut |stmt| {
                    branches |= matches!(stmt, Stmt::If(on, ..) if is_on_turn(on));
                });
            }
        }
        branches
    }

    /// The variables that the environment sets freely, and whose values can name agents.
    fn turns(&self) -> BTreeSet<VarId> {
        let can_name_agents = |var: VarId| {
            let mut types = self[var].dims.iter().chain([&self[var].ty]);
            let has_members = types.any(|ty| matches!(ty, Type::Member(_)));
            let values = self.values(self[var].ty).count();
            has_members || (values > 1 && values == self.everyone().count())
        };
        let mut turns = BTreeSet::new();
        for stmt in &self.environment {
            stmt.walk(&mut |stmt| {
                if let Stmt::Assign(place, Expr::Choice(_)) = stmt
                    && self[place.var].owner.is_none()
                    && can_name_agents(place.var)
                {
                    turns.insert(place.var);
                }
            });
        }
        turns
    }
}
