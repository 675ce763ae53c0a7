//! Programs. Statements that cannot wait keep their structure; the rest become a graph.

use std::collections::BTreeSet;

use super::{Binder, Binding, Expr, Place, Timed, Value, VarId};
use crate::base::error::Span;

/// A statement that takes no time.
#[derive(Clone, Debug)]
pub enum Stmt {
    Assign(Place, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    /// The filter is evaluated before each pass, and the body runs where it holds.
    For(Binder, Expr, Vec<Stmt>),
    /// Leaves the innermost `For`.
    Break,
}

impl Stmt {
    /// Calls `visit` on this statement and on each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        match self {
            Stmt::If(_, then, otherwise) => then
                .iter()
                .chain(otherwise)
                .for_each(|stmt| stmt.walk(visit)),
            Stmt::For(_, _, body) => body.iter().for_each(|stmt| stmt.walk(visit)),
            Stmt::Assign(..) | Stmt::Break => {}
        }
    }

    /// The expressions of this statement itself.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Stmt::Assign(place, value) => place.indices.iter().chain([value]).collect(),
            Stmt::If(expr, ..) | Stmt::For(_, expr, _) => vec![expr],
            Stmt::Break => Vec::new(),
        }
    }

    /// The variables that it can assign to.
    pub fn assigned(&self) -> BTreeSet<VarId> {
        let mut vars = BTreeSet::new();
        self.walk(&mut |stmt| {
            if let Stmt::Assign(place, _) = stmt {
                vars.insert(place.var);
            }
        });
        vars
    }

    /// Whether it holds a `break` of a loop round it.
    pub fn breaks(&self) -> bool {
        match self {
            Stmt::Break => true,
            Stmt::If(_, then, otherwise) => then.iter().chain(otherwise).any(Stmt::breaks),
            Stmt::Assign(..) | Stmt::For(..) => false,
        }
    }
}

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
