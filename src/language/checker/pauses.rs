//! `pause`, written out as a question with which a member begins each tick.
//!
//! The question reads what the member need not observe. So it joins the program once the reads have been checked.

use super::scope::{Checker, Context, Names};
use crate::base::error::{Result, Span};
use crate::language::model::{
    AgentId, Binding, Expr, Flow, FlowNode, Model, NodeId, Role, Transfer, Value,
};
use crate::language::syntax::ast;

/// Which members of an agent are paused, by the state at the start of a tick.
pub struct Pause {
    agent: AgentId,
    /// It may mention the family's own index.
    holds: Expr,
    span: Span,
}

impl Pause {
    /// `pause agents if condition;`.
    pub fn of(
        model: &Model,
        names: &Names,
        agents: &ast::Expr,
        condition: Option<&ast::Expr>,
    ) -> Result<Pause> {
        if model.vars.iter().any(|var| var.role == Role::Graph) {
            let error = agents.span.error("`pause` does not go with `send view`");
            return Err(error.help("send what the protocol needs as a typed message"));
        }
        let mut checker = Checker::new(model, names, Context::Pause);
        let (agent, is_named) = checker.named_members(agents)?;
        let condition = condition.map(|tree| checker.condition(tree)).transpose()?;
        Ok(Pause {
            agent,
            holds: Expr::all(condition.into_iter().chain([is_named])),
            span: agents.span.clone(),
        })
    }

    /// Has a paused member stay where it is in its program.
    pub fn install(&self, model: &mut Model) {
        let agent = &mut model.agents[self.agent.0];
        agent.pauses.push(self.holds.clone());
        let Flow { nodes, entries, .. } = &mut agent.flow;
        // Control only moves to later nodes, so the two new ones for each entry come first.
        let added = 2 * entries.len();
        for node in nodes.iter_mut() {
            for next in node.transfer.successors_mut() {
                next.0 += added;
            }
        }
        let node = |transfer| FlowNode {
            binding: Binding::default(),
            body: Vec::new(),
            transfer,
            span: self.span.clone(),
        };
        let mut questions = Vec::new();
        for (place, entry) in entries.iter_mut().enumerate() {
            let [question, stay] = [2 * place, 2 * place + 1].map(NodeId);
            let onward = NodeId(entry.0 + added);
            questions.push(node(Transfer::Branch(self.holds.clone(), stay, onward)));
            questions.push(node(Transfer::Wait(place as Value)));
            *entry = question;
        }
        nodes.splice(..0, questions);
    }
}
