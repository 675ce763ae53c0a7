//! Lays a program out as a graph in which control only moves forwards between waits.

use crate::base::error::{Result, Span};
use crate::base::limits;
use crate::language::model::{
    Binding, Expr, Flow, FlowNode, Model, NodeId, Timed, Transfer, Type, Value,
};

struct Builder<'a> {
    model: &'a Model,
    flow: Flow,
    /// Expressions and statements copied so far.
    size: usize,
}

/// Where a block stands: its unrolled indices, and where `break` leads.
#[derive(Clone)]
struct Surroundings {
    binding: Binding,
    exit: NodeId,
    span: Span,
}

/// The graph of a program. A `for` that waits is written out pass by pass.
pub fn lay_out(model: &Model, program: &[Timed], span: &Span) -> Result<Flow> {
    let mut builder = Builder {
        model,
        flow: Flow::default(),
        size: 0,
    };
    let around = Surroundings {
        binding: Binding::default(),
        exit: NodeId(0),
        span: span.clone(),
    };
    let start = builder.node(&around)?;
    builder.flow.entries.push(start);
    builder.block(program, start, &around)?;
    in_order(builder.flow)
}

impl Builder<'_> {
    fn node(&mut self, around: &Surroundings) -> Result<NodeId> {
        self.size += 1;
        if self.size > limits::PROGRAM_SIZE || self.flow.entries.len() as i64 >= limits::TYPE_SIZE {
            return Err(around
                .span
                .error("with its waiting loops written out, this program is too long")
                .help(format!(
                    "a program has at most {} waits; count rounds with `while` and `time`",
                    limits::TYPE_SIZE - 2
                )));
        }
        let Surroundings { binding, span, .. } = around.clone();
        self.flow.nodes.push(FlowNode {
            binding,
            body: Vec::new(),
            transfer: Transfer::End,
            span,
        });
        Ok(NodeId(self.flow.nodes.len() - 1))
    }

    fn leave(&mut self, from: NodeId, transfer: Transfer) {
        self.flow.nodes[from.0].transfer = transfer;
    }

    fn fork(&mut self, from: NodeId, condition: &Expr, then: NodeId, otherwise: NodeId) {
        self.size += condition.size();
        // Such parts must be evaluated even if they cannot change the way taken.
        let has_effects = condition.has_test_or_choice() || condition.reads_state();
        let transfer = match condition.fold(self.model, &self.flow.nodes[from.0].binding) {
            Some(value) if !has_effects => {
                Transfer::Goto(if value != 0 { then } else { otherwise })
            }
            _ => Transfer::Branch(condition.clone(), then, otherwise),
        };
        self.leave(from, transfer);
    }

    /// Adds `block` after the open node `at`, and returns the node that is then open.
    fn block(&mut self, block: &[Timed], mut at: NodeId, around: &Surroundings) -> Result<NodeId> {
        for timed in block {
            at = self.stmt(timed, at, around)?;
        }
        Ok(at)
    }

    /// Adds `block` as a way from `start` to `end`.
    fn path(
        &mut self,
        block: &[Timed],
        start: NodeId,
        end: NodeId,
        around: &Surroundings,
    ) -> Result<()> {
        let last = self.block(block, start, around)?;
        self.leave(last, Transfer::Goto(end));
        Ok(())
    }

    fn stmt(&mut self, timed: &Timed, mut at: NodeId, around: &Surroundings) -> Result<NodeId> {
        let here = |span: &Span| Surroundings {
            span: span.clone(),
            ..around.clone()
        };
        match timed {
            Timed::Instant(stmt) => {
                stmt.walk(&mut |stmt| {
                    self.size += stmt.exprs().into_iter().map(Expr::size).sum::<usize>()
                });
                self.flow.nodes[at.0].body.push(stmt.clone());
                Ok(at)
            }
            Timed::If(condition, then, otherwise) => {
                let if_so = self.node(around)?;
                let if_not = self.node(around)?;
                let join = self.node(around)?;
                self.fork(at, condition, if_so, if_not);
                self.path(then, if_so, join, around)?;
                self.path(otherwise, if_not, join, around)?;
                Ok(join)
            }
            Timed::While(condition, body, span) => {
                let inside = Surroundings {
                    exit: self.node(around)?,
                    ..here(span)
                };
                let head = self.node(&inside)?;
                let first = self.node(&inside)?;
                self.leave(at, Transfer::Goto(head));
                self.fork(head, condition, first, inside.exit);
                self.path(body, first, head, &inside)?;
                Ok(inside.exit)
            }
            Timed::For(binder, filter, body, span) => {
                self.flow.waits_in_member_order |= matches!(binder.ty, Type::Member(_));
                if self.model.is_open(binder.ty) {
                    self.flow.open_loop.get_or_insert_with(|| span.clone());
                }
                let exit = self.node(around)?;
                for value in self.model.values(binder.ty) {
                    let inside = Surroundings {
                        binding: around.binding.with(binder.slot, value),
                        exit,
                        ..here(span)
                    };
                    let head = self.node(&inside)?;
                    let first = self.node(&inside)?;
                    let next = self.node(around)?;
                    self.leave(at, Transfer::Goto(head));
                    self.fork(head, filter, first, next);
                    self.path(body, first, next, &inside)?;
                    at = next;
                }
                self.leave(at, Transfer::Goto(exit));
                Ok(exit)
            }
            Timed::Wait(ticks, span) => {
                for _ in 0..*ticks {
                    self.leave(at, Transfer::Wait(self.flow.entries.len() as Value));
                    at = self.node(&here(span))?;
                    self.flow.entries.push(at);
                }
                Ok(at)
            }
            Timed::Break(span) => {
                self.leave(at, Transfer::Goto(around.exit));
                self.node(&here(span))
            }
        }
    }
}

/// Sorts the reachable nodes by depth-first search. A cycle is a loop that need not wait.
fn in_order(mut flow: Flow) -> Result<Flow> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut visits = vec![Visit::New; flow.nodes.len()];
    let mut finished = Vec::new();
    for &entry in flow.entries.iter().rev() {
        let mut stack = vec![entry];
        while let Some(&node) = stack.last() {
            visits[node.0] = Visit::Open;
            let after = flow.nodes[node.0].transfer.successors_mut();
            match after
                .into_iter()
                .rev()
                .map(|next| *next)
                .find(|next| visits[next.0] != Visit::Done)
            {
                Some(next) if visits[next.0] == Visit::Open => {
                    let error = flow.nodes[next.0]
                        .span
                        .error("this loop can go round without waiting");
                    return Err(
                        error.help("put a `wait` on every path through its body, or use `for`")
                    );
                }
                Some(next) => stack.push(next),
                None => {
                    visits[node.0] = Visit::Done;
                    finished.extend(stack.pop());
                }
            }
        }
    }
    let mut position = vec![NodeId(0); flow.nodes.len()];
    for (at, node) in finished.iter().rev().enumerate() {
        position[node.0] = NodeId(at);
    }
    flow.nodes = finished
        .iter()
        .rev()
        .map(|node| flow.nodes[node.0].clone())
        .collect();
    let links = flow
        .nodes
        .iter_mut()
        .flat_map(|node| node.transfer.successors_mut());
    links
        .chain(&mut flow.entries)
        .for_each(|link| *link = position[link.0]);
    Ok(flow)
}
