//! A tick: every agent moves, their writes are merged, and the environment moves.
//!
//! An agent's program is a control-flow graph. Within a tick control only moves to later nodes, so each
//! node is evaluated once, under the disjunction of the guards of all the ways into it.

use std::collections::BTreeMap;

use super::evaluator::{Backend, Evaluator};
use super::frame::{SharedWrite, TickFrame};
use super::gates::{Gates, Integer};
use super::lit::Lit;
use crate::base::error::Result;
use crate::language::model::{
    Binder, Binding, Cell, Comparison, Expr, Member, NodeId, Stmt, Transfer, Value,
};

/// The nodes that control has yet to pass, each with the runs that are known to come to it.
type Pending = BTreeMap<usize, Lit>;

impl<B: Backend> Evaluator<'_, B> {
    /// Builds the initial state, in a next state that is empty.
    pub fn set_up(&mut self) -> Result<()> {
        self.frame = Some(TickFrame::new(None));
        self.in_program = true;
        self.block(&self.model.setup, Lit::TRUE).map(drop)
    }

    /// The first half of a tick. The next state then holds every message that is sent.
    pub fn move_agents(&mut self) -> Result<()> {
        self.frame = Some(TickFrame::new(Some(self.time)));
        self.in_program = true;
        let mut merged: BTreeMap<Cell, SharedWrite<B::Number>> = BTreeMap::new();
        for member in self.model.everyone() {
            self.frame().actor = Some(member);
            self.program(member)?;
            for (cell, write) in std::mem::take(&mut self.frame().shared) {
                let write = match merged.remove(&cell) {
                    Some(earlier) => self.merge(earlier, write),
                    None => write,
                };
                merged.insert(cell, write);
            }
        }
        for (cell, write) in merged {
            self.backend.store(cell, Lit::TRUE, &write.value);
        }
        Ok(())
    }

    /// The second half. It gives the runs that reached a test or read the time, on which a later tick
    /// might go otherwise from the same state.
    pub fn move_environment(&mut self) -> Result<Lit> {
        self.frame().actor = None;
        self.binding = Binding::default();
        self.block(&self.model.environment, Lit::TRUE)?;
        let timed = std::mem::take(&mut self.frame().timed);
        Ok(self.circuit().any(&timed))
    }

    /// Two agents may write one element in a tick if they write the same value.
    fn merge(
        &mut self,
        earlier: SharedWrite<B::Number>,
        later: SharedWrite<B::Number>,
    ) -> SharedWrite<B::Number> {
        let circuit = self.circuit();
        let differ = circuit.compare(Comparison::Ne, &earlier.given, &later.given);
        let overwrites = circuit.and(later.when, differ);
        let conflict = circuit.and(earlier.when, overwrites);
        self.violate(
            conflict,
            &later.span,
            "two agents write different values in one tick",
        );
        earlier.then(self.circuit(), later.when, &later.given, later.span)
    }

    /// Runs a member's program from wherever it may be to its next wait.
    fn program(&mut self, member: Member) -> Result<()> {
        let model = self.model;
        let flow = &model[member.agent].flow;
        let pc = model.own_cell(member, model[member.agent].pc);
        let resumed = self
            .backend
            .current(pc, self.time)
            .ok_or_else(|| self.left_out(pc))?;
        let mut pending = Pending::new();
        for at in resumed.values_within((0, flow.entries.len() as Value - 1)) {
            let is_there = self.circuit().equals(&resumed, at);
            self.arrive(&mut pending, flow.entries[at as usize], is_there);
        }
        while let Some((at, guard)) = pending.pop_first() {
            let node = &flow.nodes[at];
            self.binding = model.own_binding(member).and(&node.binding);
            self.block(&node.body, guard)?;
            match &node.transfer {
                Transfer::Goto(next) => self.arrive(&mut pending, *next, guard),
                Transfer::Branch(condition, then, otherwise) => {
                    let (if_so, if_not) = self.split(guard, condition)?;
                    self.arrive(&mut pending, *then, if_so);
                    self.arrive(&mut pending, *otherwise, if_not);
                }
                Transfer::Wait(rest) => self.backend.store(pc, guard, &Integer::constant(*rest)),
                Transfer::End => self
                    .backend
                    .store(pc, guard, &Integer::constant(flow.ended())),
            }
        }
        Ok(())
    }

    fn arrive(&mut self, pending: &mut Pending, node: NodeId, when: Lit) {
        if when != Lit::FALSE {
            let reached = pending.entry(node.0).or_insert(Lit::FALSE);
            *reached = self.circuit().or(*reached, when);
        }
    }

    /// The runs under `guard` on which `condition` holds, and those on which it does not.
    fn split(&mut self, guard: Lit, condition: &Expr) -> Result<(Lit, Lit)> {
        let holds = self.under(guard, |eval| eval.truth(condition))?;
        Ok((
            self.circuit().and(guard, holds),
            self.circuit().and(guard, !holds),
        ))
    }

    /// Runs a block on the runs under `guard`, and returns those on which it breaks.
    fn block(&mut self, block: &[Stmt], mut guard: Lit) -> Result<Lit> {
        let mut broke = Lit::FALSE;
        for stmt in block {
            if guard == Lit::FALSE {
                break;
            }
            let breaks = self.stmt(stmt, guard)?;
            broke = self.circuit().or(broke, breaks);
            guard = self.circuit().and(guard, !breaks);
        }
        Ok(broke)
    }

    fn stmt(&mut self, stmt: &Stmt, guard: Lit) -> Result<Lit> {
        match stmt {
            Stmt::Assign(place, value) => {
                let assigned = self.under(guard, |eval| eval.assign(place, value));
                assigned.map_err(|error| error.or_at(&place.span))?;
                Ok(Lit::FALSE)
            }
            Stmt::If(condition, then, otherwise) => {
                let (if_so, if_not) = self.split(guard, condition)?;
                let then_breaks = self.block(then, if_so)?;
                let otherwise_breaks = self.block(otherwise, if_not)?;
                Ok(self.circuit().or(then_breaks, otherwise_breaks))
            }
            Stmt::For(binder, filter, body) => self
                .passes(binder, filter, body, guard)
                .map(|()| Lit::FALSE),
            Stmt::Break => Ok(guard),
        }
    }

    fn passes(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        body: &[Stmt],
        mut guard: Lit,
    ) -> Result<()> {
        let values = self.model.values(binder.ty);
        let actor = self.frame().actor;
        let values: Vec<Value> = match actor {
            // The sender has a copy of its own, and any other receiver stands for the rest.
            Some(sender) if self.backend.holds_once(binder, body) => {
                let own = values.contains(&sender.index).then_some(sender.index);
                let another = values.clone().find(|&receiver| receiver != sender.index);
                own.into_iter().chain(another).collect()
            }
            _ => values.collect(),
        };
        for value in values {
            let broke = self.with(binder.slot, value, |eval| {
                let (passes, _) = eval.split(guard, filter)?;
                eval.block(body, passes)
            })?;
            guard = self.circuit().and(guard, !broke);
            if guard == Lit::FALSE {
                break;
            }
        }
        Ok(())
    }
}
