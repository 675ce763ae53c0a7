//! Programs. Statements that cannot wait keep their structure; the rest become a graph.

use super::{Binder, Binding, Expr, Place, Value};
use crate::base::error::Span;

/// A statement that takes no time.
#[derive(Clone, Debug)]
pub enum Stmt {
    Assign(Place, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    For(Binder, Expr, Vec<Stmt>),
    /// Leaves the innermost `For`.
    Break,
}

impl Stmt {
    /// Calls `visit` on this statement and on each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        match self {
            Stmt::If(_, then, otherwise) => then.iter().chain(otherwise).for_each(|stmt| stmt.walk(visit)),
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

    /// Whether it holds a `break` of a loop round it.
    pub fn breaks(&self) -> bool {
        match self {
            Stmt::Break => true,
            Stmt::If(_, then, otherwise) => then.iter().chain(otherwise).any(Stmt::breaks),
            Stmt::Assign(..) | Stmt::For(..) => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(pub usize);

/// An agent's program. Within a tick control only moves to later nodes, so each runs at most once.
#[derive(Debug, Default)]
pub struct Flow {
    pub nodes: Vec<Node>,
    /// Where a tick begins, for each value of `pc` but the last, which means ended.
    pub entries: Vec<NodeId>,
    /// A `for` that waits goes through a family, so the members' order shows in the timing.
    pub waits_in_member_order: bool,
}

impl Flow {
    pub fn ended(&self) -> Value {
        self.entries.len() as Value
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    /// The indices of the waiting `for` loops that were unrolled round this node.
    pub binding: Binding,
    pub body: Vec<Stmt>,
    pub transfer: Transfer,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Transfer {
    Goto(NodeId),
    Branch(Expr, NodeId, NodeId),
    /// Ends the tick with this value in `pc`.
    Wait(Value),
    End,
}
