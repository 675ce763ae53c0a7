//! Full information: the statements that keep each member's graph up to date.
//!
//! The message itself is only a signal. Its receiver reads the sender's graph as it was at the start of the
//! tick, so no state holds a second copy. All graphs agree on a node that they share, so merging is union.

use super::graphs::{Copied, Graph};
use super::parts::{place, when};
use crate::base::error::Result;
use crate::language::checker::scope::Checker;
use crate::language::model::{
    Arith, Binder, Comparison, Expr, Place, Quantifier, Selector, Stmt, Type, Var, VarId,
};

impl Graph {
    fn at(&self, var: VarId, indices: &[&Expr]) -> Place {
        Place {
            var,
            indices: indices.iter().map(|&index| index.clone()).collect(),
            span: self.span().clone(),
        }
    }

    fn read(&self, var: VarId, indices: &[&Expr]) -> Expr {
        Expr::Read(self.at(var, indices))
    }

    fn set(&self, var: VarId, indices: &[&Expr]) -> Stmt {
        Stmt::Assign(self.at(var, indices), Expr::TRUE)
    }
}

/// One member's state at one time.
struct GraphNode<'e> {
    time: &'e Expr,
    member: &'e Expr,
}

impl Checker<'_> {
    /// Puts each member's own state at time 0 into its graph, but for its history.
    pub fn graph_at_start(&mut self, graph: &Graph) -> Result<Vec<Stmt>> {
        self.for_holders(graph, |checker, me| {
            let mut stmts = vec![graph.set(graph.seen, &[me, &Expr::Int(0), me])];
            for copy in graph.copies.iter().filter(|copy| !copy.is_for_each_time) {
                stmts.extend(checker.noting(graph, copy, me, &Expr::Int(0))?);
            }
            Ok(stmts)
        })
    }

    /// Adds to each member's graph the views that have just reached it, and its own next state.
    /// The graph of a halted member is emptied, so that runs which differ only there have one state.
    pub fn graph_merged(&mut self, graph: &Graph) -> Result<Vec<Stmt>> {
        self.for_holders(graph, |checker, me| {
            let mut merging = checker.for_each(graph.times, |checker, time| {
                let each = checker.for_holders(graph, |checker, member| {
                    checker.learning(
                        graph,
                        me,
                        &GraphNode {
                            time: &time.expr,
                            member,
                        },
                    )
                })?;
                Ok(vec![when(
                    time.expr.clone().compare(Comparison::Le, Expr::Time),
                    each,
                )])
            })?;
            let node = GraphNode {
                time: &next_time(),
                member: me,
            };
            merging.extend(checker.adding(graph, me, &node, |_, sender| {
                Ok(graph.read(graph.arrived, &[me, sender]))
            })?);

            let mut emptying = Vec::new();
            for &var in graph.vars() {
                emptying.extend(checker.emptying(graph.at(var, &[me]))?);
            }
            let is_filled = graph.read(graph.seen, &[me, &Expr::Int(0), me]);
            let is_halted = checker.is_halted(graph.family, Some(me), graph.span());
            Ok(match is_halted {
                Expr::Bool(false) => merging,
                _ => vec![Stmt::If(
                    is_halted,
                    vec![when(is_filled, emptying)],
                    merging,
                )],
            })
        })
    }

    /// Notes in each member's graph what it observes at `time`. That must be settled by then.
    pub fn graph_noted(&mut self, graph: &Graph, time: &Expr) -> Result<Vec<Stmt>> {
        self.for_holders(graph, |checker, me| {
            let mut stmts = Vec::new();
            for copy in graph.copies.iter().filter(|copy| copy.is_for_each_time) {
                stmts.extend(checker.noting(graph, copy, me, time)?);
            }
            Ok(vec![when(
                checker
                    .is_halted(graph.family, Some(me), graph.span())
                    .negated(),
                stmts,
            )])
        })
    }

    fn for_holders(
        &mut self,
        graph: &Graph,
        body: impl FnOnce(&mut Self, &Expr) -> Result<Vec<Stmt>>,
    ) -> Result<Vec<Stmt>> {
        self.for_each(Type::Member(graph.family), |checker, member| {
            body(checker, &member.expr)
        })
    }

    /// Copies `node` into the graph of `me`, if it is new there and is in a view that has just come.
    fn learning(&mut self, graph: &Graph, me: &Expr, node: &GraphNode) -> Result<Vec<Stmt>> {
        let GraphNode { time, member } = *node;
        let is_new = graph.read(graph.seen, &[me, time, member]).negated();
        let is_told = self.told(graph, me, graph.seen, &[time, member]);
        let mut stmts = self.adding(graph, me, node, |checker, sender| {
            Ok(checker.told(graph, me, graph.heard, &[time, member, sender]))
        })?;
        for copy in &graph.copies {
            if copy.is_for_each_time {
                stmts.extend(self.taking(graph, me, copy.var, &[time, member])?);
            } else {
                let is_start = time.clone().compare(Comparison::Eq, Expr::Int(0));
                stmts.push(when(is_start, self.taking(graph, me, copy.var, &[member])?));
            }
        }
        Ok(vec![when(Expr::all([is_new, is_told]), stmts)])
    }

    /// Adds `node` to the graph of `me`, with the senders that `has_heard` says it heard from.
    fn adding(
        &mut self,
        graph: &Graph,
        me: &Expr,
        node: &GraphNode,
        has_heard: impl FnOnce(&mut Self, &Expr) -> Result<Expr>,
    ) -> Result<Vec<Stmt>> {
        let GraphNode { time, member } = *node;
        let edges = self.for_holders(graph, |checker, sender| {
            let from_then_on = checker.for_each(graph.times, |_, later| {
                let is_later = later.expr.clone().compare(Comparison::Ge, time.clone());
                Ok(vec![when(
                    is_later,
                    vec![graph.set(graph.silent, &[me, &later.expr, sender])],
                )])
            })?;
            let is_other = sender.clone().compare(Comparison::Ne, member.clone());
            let heard = vec![graph.set(graph.heard, &[me, time, member, sender])];
            Ok(vec![Stmt::If(
                has_heard(checker, sender)?,
                heard,
                vec![when(is_other, from_then_on)],
            )])
        })?;
        let follows_a_round = time.clone().compare(Comparison::Gt, Expr::Int(0));
        Ok(vec![
            graph.set(graph.seen, &[me, time, member]),
            when(follows_a_round, edges),
        ])
    }

    /// The condition that this element of `var` is true in some view that has just reached `me`.
    fn told(&mut self, graph: &Graph, me: &Expr, var: VarId, indices: &[&Expr]) -> Expr {
        self.with_index(Type::Member(graph.family), |_, sender| {
            let index = sender.expr();
            let held = Expr::Old(Box::new(graph.read(var, &[&[&index], indices].concat())));
            Expr::over(
                Quantifier::Exists,
                sender.clone(),
                graph.read(graph.arrived, &[me, &index]),
                held,
            )
        })
    }

    /// Takes over this part of a copy. A view that lacks it has the lowest value there, so the highest is right.
    fn taking(
        &mut self,
        graph: &Graph,
        me: &Expr,
        var: VarId,
        indices: &[&Expr],
    ) -> Result<Vec<Stmt>> {
        let Var { ty, empty, .. } = self.model[var];
        self.each_element(
            graph.at(var, &[&[me], indices].concat()),
            &mut |checker, element| {
                let within: Vec<&Expr> = element.indices[1..].iter().collect();
                if ty == Type::Bool {
                    return Ok(checker.told(graph, me, var, &within));
                }
                Ok(checker.with_index(Type::Member(graph.family), |_, sender| {
                    let index = sender.expr();
                    let filter = Box::new(graph.read(graph.arrived, &[me, &index]));
                    let body = Box::new(Expr::Old(Box::new(
                        graph.read(var, &[&[&index], &within[..]].concat()),
                    )));
                    Expr::Fold {
                        op: Arith::Max,
                        binder: sender.clone(),
                        filter,
                        body,
                        empty,
                    }
                }))
            },
        )
    }

    /// Notes what `me` observes at `time` in its own part of a copy. Its index must be in the first slot.
    fn noting(
        &mut self,
        graph: &Graph,
        copy: &Copied,
        me: &Expr,
        time: &Expr,
    ) -> Result<Vec<Stmt>> {
        let own = if copy.is_for_each_time {
            graph.at(copy.var, &[me, time, me])
        } else {
            graph.at(copy.var, &[me, me])
        };
        let fixed = own.indices.len();
        let observation = &copy.observation;
        self.each_element(own, &mut |checker, element| {
            let mut open = element.indices[fixed..].iter().cloned();
            let mut indices = Vec::new();
            let mut conditions = vec![observation.condition.clone()];
            for (selector, &ty) in observation
                .selectors
                .iter()
                .zip(&checker.model[observation.var].dims)
            {
                let index = if let Selector::Only(only) = selector {
                    Some(only.clone())
                } else {
                    open.next()
                };
                let Some(index) = index else { break };
                conditions.push(match selector {
                    Selector::Every | Selector::Only(_) => Expr::TRUE,
                    Selector::Others => index.clone().compare(Comparison::Ne, me.clone()),
                    Selector::Among(slot, filter) => {
                        let binder = Binder {
                            slot: *slot,
                            ..checker.unnamed_binder(ty, 0)
                        };
                        Expr::Let {
                            binder,
                            value: Box::new(index.clone()),
                            body: Box::new(filter.clone()),
                        }
                    }
                });
                indices.push(index);
            }
            let observed = Expr::Read(place(observation.var, &indices, graph.span()));
            Ok(match Expr::all(conditions) {
                Expr::Bool(true) => observed,
                is_seen => is_seen.select(observed, checker.empty(copy.var)),
            })
        })
    }
}

/// The time of the state that the environment builds.
pub fn next_time() -> Expr {
    Expr::Time.arith(Arith::Add, Expr::Int(1))
}
