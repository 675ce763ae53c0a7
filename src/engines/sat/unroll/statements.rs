//! Runs statements for all runs at once. A guard says on which runs control is here.
//!
//! Within a tick control only moves to later nodes, so each node is built once, under all its guards.

use std::collections::BTreeMap;

use super::eval::Eval;
use crate::base::error::Result;
use crate::engines::sat::circuit::{Lit, Number};
use crate::language::model::{Binder, Cell, Expr, Member, NodeId, Place, Stmt, Transfer, Value};

impl Eval<'_> {
    /// Runs a member's program from wherever it may be to its next wait.
    pub fn program(&mut self, member: Member) -> Result<()> {
        let model = self.model;
        let flow = &model[member.agent].flow;
        let pc = model.own_cell(member, model[member.agent].pc);
        let place = self.frame().next.get(model, pc);
        let starts = self.system.circuit.cases(&place).into_iter();
        let entry = |(at, when)| Some((flow.entries.get(at as usize)?.0, when));
        let mut pending: BTreeMap<usize, Lit> = starts.filter_map(entry).collect();
        while let Some((at, guard)) = pending.pop_first() {
            let node = &flow.nodes[at];
            self.binding = model.own_binding(member).and(&node.binding);
            self.block(&node.body, guard)?;
            let onward = match &node.transfer {
                Transfer::Goto(next) => vec![(*next, guard)],
                Transfer::Branch(condition, then, otherwise) => {
                    let (if_so, if_not) = self.split(guard, condition)?;
                    vec![(*then, if_so), (*otherwise, if_not)]
                }
                Transfer::Wait(rest) => self.stop(pc, guard, *rest),
                Transfer::End => self.stop(pc, guard, flow.ended()),
            };
            for (next, when) in onward.into_iter().filter(|&(_, when)| when != Lit::FALSE) {
                let reached = pending.entry(next.0).or_insert(Lit::FALSE);
                *reached = self.system.circuit.or(*reached, when);
            }
        }
        Ok(())
    }

    /// Ends the member's tick at the place `rest`. No node follows.
    fn stop(&mut self, pc: Cell, guard: Lit, rest: Value) -> Vec<(NodeId, Lit)> {
        let frame = self.frame.as_mut().expect("statements run in a frame");
        frame.next.set(self.model, &mut self.system.circuit, pc, guard, &Number::constant(rest));
        Vec::new()
    }

    /// The runs under `guard` on which `condition` holds, and those on which it does not.
    fn split(&mut self, guard: Lit, condition: &Expr) -> Result<(Lit, Lit)> {
        let holds = self.under(guard, |eval| eval.truth(condition))?;
        Ok((self.system.circuit.and(guard, holds), self.system.circuit.and(guard, !holds)))
    }

    /// Runs a block on the runs under `guard`, and returns those on which it breaks.
    pub fn block(&mut self, block: &[Stmt], mut guard: Lit) -> Result<Lit> {
        let mut broke = Lit::FALSE;
        for stmt in block {
            if guard == Lit::FALSE {
                break;
            }
            let breaks = self.stmt(stmt, guard)?;
            broke = self.system.circuit.or(broke, breaks);
            guard = self.system.circuit.and(guard, !breaks);
        }
        Ok(broke)
    }

    fn stmt(&mut self, stmt: &Stmt, guard: Lit) -> Result<Lit> {
        match stmt {
            Stmt::Assign(place, value) => {
                let assigned = self.under(guard, |eval| eval.assign(place, value, guard));
                assigned.map_err(|error| error.or_at(&place.span))?;
                Ok(Lit::FALSE)
            }
            Stmt::If(condition, then, otherwise) => {
                let (if_so, if_not) = self.split(guard, condition)?;
                let then_breaks = self.block(then, if_so)?;
                let otherwise_breaks = self.block(otherwise, if_not)?;
                Ok(self.system.circuit.or(then_breaks, otherwise_breaks))
            }
            Stmt::For(binder, filter, body) => self.passes(binder, filter, body, guard).map(|()| Lit::FALSE),
            Stmt::Break => Ok(guard),
        }
    }

    fn passes(&mut self, binder: &Binder, filter: &Expr, body: &[Stmt], mut guard: Lit) -> Result<()> {
        for value in self.model.values(binder.ty) {
            let broke = self.with(binder.slot, value, |eval| {
                let (passes, _) = eval.split(guard, filter)?;
                eval.block(body, passes)
            })?;
            guard = self.system.circuit.and(guard, !broke);
            if guard == Lit::FALSE {
                break;
            }
        }
        Ok(())
    }

    fn assign(&mut self, place: &Place, value: &Expr, guard: Lit) -> Result<()> {
        let value = self.number(value)?;
        let value = self.held_to_range(place, value);
        for (cell, is_it) in self.cells(place)? {
            let circuit = &mut self.system.circuit;
            let when = circuit.and(guard, is_it);
            let frame = self.frame.as_mut().expect("statements run in a frame");
            frame.write(self.model, circuit, (cell, when), &value, &place.span);
        }
        Ok(())
    }

    /// The nearest value that `place` can hold. It is a violation if that is another.
    fn held_to_range(&mut self, place: &Place, value: Number) -> Number {
        let (lo, hi) = self.model.bounds(self.model[place.var].ty);
        let inside = self.system.circuit.within(&value, lo, hi);
        let held = self.system.circuit.clamp(&value, lo, hi);
        self.violate(!inside, &place.span, "a value leaves its range");
        held
    }
}
