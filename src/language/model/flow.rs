//! A program as a graph of the statements that cannot wait.

use std::collections::BTreeSet;

use super::{Binding, Expr, Stmt, Timed, Value, VarId};
use crate::base::error::Span;

/// A position in [`Flow::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(pub usize);

/// An agent's program. Within a tick control only moves to later nodes, so each runs at most once.
#[derive(Debug, Default)]
pub struct Flow {
    /// The statements that were laid out, without the questions of `pause`. Only exports read them.
    pub program: Vec<Timed>,
    pub nodes: Vec<FlowNode>,
    /// Where a tick begins, for each value of `pc` but the last, which means ended.
    pub entries: Vec<NodeId>,
    /// A `for` that waits goes through a family, so the members' order shows in the timing.
    pub waits_in_member_order: bool,
    /// Such a `for` over a family whose size is open. Only a sample of its passes is written out.
    pub open_loop: Option<Span>,
}

impl Flow {
    /// The value of `pc` once the program has ended.
    pub fn ended(&self) -> Value {
        self.entries.len() as Value
    }

    /// The value of `pc` once the environment has halted the agent. It is in range only if that can happen.
    pub fn halted(&self) -> Value {
        self.ended() + 1
    }

    /// The variables that the program can assign to, inboxes included.
    pub fn assigned(&self) -> BTreeSet<VarId> {
        self.nodes
            .iter()
            .flat_map(|node| &node.body)
            .flat_map(Stmt::assigned)
            .collect()
    }

    /// For each node, the variables that may have been assigned to earlier in the same tick.
    pub fn assigned_before(&self) -> Vec<BTreeSet<VarId>> {
        let mut before = vec![BTreeSet::new(); self.nodes.len()];
        for (at, node) in self.nodes.iter().enumerate() {
            let mut after = before[at].clone();
            after.extend(node.body.iter().flat_map(Stmt::assigned));
            let successors = match node.transfer {
                Transfer::Goto(next) => vec![next],
                Transfer::Branch(_, then, otherwise) => vec![then, otherwise],
                Transfer::Wait(_) | Transfer::End => Vec::new(),
            };
            successors
                .into_iter()
                .for_each(|next| before[next.0].extend(&after));
        }
        before
    }
}

/// Statements that run one after another, and where control goes then.
#[derive(Clone, Debug)]
pub struct FlowNode {
    /// The indices of the waiting `for` loops that were unrolled round this node.
    pub binding: Binding,
    pub body: Vec<Stmt>,
    pub transfer: Transfer,
    pub span: Span,
}

/// Where control goes after a node.
#[derive(Clone, Debug)]
pub enum Transfer {
    Goto(NodeId),
    Branch(Expr, NodeId, NodeId),
    /// Ends the tick with this value in `pc`.
    Wait(Value),
    End,
}

impl Transfer {
    /// The nodes that it may lead to in the same tick.
    pub fn successors_mut(&mut self) -> Vec<&mut NodeId> {
        match self {
            Transfer::Goto(next) => vec![next],
            Transfer::Branch(_, then, otherwise) => vec![then, otherwise],
            Transfer::Wait(_) | Transfer::End => Vec::new(),
        }
    }
}
