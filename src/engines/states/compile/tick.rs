//! One tick as a circuit: every agent moves, their writes are put together, and the environment moves.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::compiler::{Compiler, Hazard};
use super::frame::{Frame, Write};
use crate::base::error::{Error, Result, Span};
use crate::engines::states::circuit::{Circuit, Number, Wire};
use crate::language::model::{Arith, Cell, Expr, Member, Place, Stmt, Transfer};

/// A tick, or the making of the initial states, for all the states and choices at once.
#[derive(Clone)]
pub struct Tick {
    pub circuit: Circuit,
    /// The next value of each element that may be written. Any other keeps its value, or is emptied if it is fleeting.
    pub written: FxHashMap<Cell, Number>,
    /// For each message that may be sent, whether it is.
    pub sent: Vec<Wire>,
    pub hazards: Vec<Hazard>,
    /// Where a test was reached or the time was read, so that a later tick might go otherwise.
    pub timed: Wire,
}

impl Compiler<'_> {
    /// The making of a state from the empty one, and whether that state meets each initial condition.
    pub fn set_up(mut self) -> Result<(Tick, Vec<Wire>)> {
        self.frame = Some(Frame::default());
        self.block(&self.model.setup)?;
        let conditions = self.model.initially.iter().map(|(condition, _)| self.truth(condition));
        let conditions = conditions.collect::<Result<_>>()?;
        Ok((self.finish(Vec::new())?, conditions))
    }

    pub fn tick(mut self) -> Result<Tick> {
        let model = self.model;
        self.frame = Some(Frame { tick: Some(self.time), ..Frame::default() });
        let mut merged: BTreeMap<Cell, Write> = BTreeMap::new();
        for member in model.everyone() {
            self.frame().private = Some(BTreeMap::new());
            self.program(member)?;
            for (cell, write) in self.frame().private.take().into_iter().flatten() {
                let write = match merged.remove(&cell) {
                    Some(earlier) => self.merge(earlier, write),
                    None => write,
                };
                merged.insert(cell, write);
            }
        }
        let next = &mut self.frame().next;
        next.extend(merged.into_iter().map(|(cell, write)| (cell, write.value)));
        let flags = model.inboxes.iter().flat_map(|inbox| model.cells(inbox.arrived));
        let sent = flags.filter_map(|cell| next.get(&cell)).map(Number::truth).collect();
        self.binding = Default::default();
        self.block(&model.environment)?;
        self.finish(sent)
    }

    fn finish(mut self, sent: Vec<Wire>) -> Result<Tick> {
        let written = std::mem::take(&mut self.frame().next);
        let timed = self.timed;
        let (circuit, hazards) = self.into_circuit()?;
        Ok(Tick { circuit, written, sent, hazards, timed })
    }

    /// Two agents may write one element in a tick if they write the same value.
    fn merge(&mut self, earlier: Write, later: Write) -> Write {
        let both = self.circuit.and(earlier.when, later.when);
        let agree = self.circuit.equal(&earlier.value, &later.value);
        let conflict = self.circuit.and(both, !agree);
        self.add_hazard(conflict, &later.span, "two agents write different values in one tick");
        let value = self.circuit.select(later.when, &later.value, &earlier.value);
        Write { when: self.circuit.or(earlier.when, later.when), value, span: later.span }
    }

    /// Runs a member's program from wherever it may be to its next wait.
    fn program(&mut self, member: Member) -> Result<()> {
        let model = self.model;
        let flow = &model[member.agent].flow;
        let pc = model.own_cell(member, model[member.agent].pc);
        let place =
            self.at_start(pc).ok_or_else(|| Error::internal("the states leave out a place in a program"))?;
        let mut pending: BTreeMap<usize, Wire> = BTreeMap::new();
        for (entry, at) in
            flow.entries.iter().zip(0..).skip(place.lo() as usize).take_while(|(_, at)| *at <= place.hi())
        {
            let is_there = self.circuit.equal(&place, &Number::constant(at));
            self.arrive(&mut pending, entry.0, is_there);
        }
        while let Some((at, guard)) = pending.pop_first() {
            let node = &flow.nodes[at];
            self.binding = model.own_binding(member).and(&node.binding);
            self.guard = guard;
            self.block(&node.body)?;
            match node.transfer {
                Transfer::Goto(next) => self.arrive(&mut pending, next.0, guard),
                Transfer::Branch(ref condition, then, otherwise) => {
                    let holds = self.truth(condition)?;
                    for (next, taken) in [(then, holds), (otherwise, !holds)] {
                        let when = self.circuit.and(guard, taken);
                        self.arrive(&mut pending, next.0, when);
                    }
                }
                Transfer::Wait(rest) => self.store(pc, guard, &Number::constant(rest)),
                Transfer::End => self.store(pc, guard, &Number::constant(flow.ended())),
            }
        }
        self.guard = Wire::TRUE;
        Ok(())
    }

    fn arrive(&mut self, pending: &mut BTreeMap<usize, Wire>, node: usize, when: Wire) {
        if when != Wire::FALSE {
            let reached = pending.entry(node).or_insert(Wire::FALSE);
            *reached = self.circuit.or(*reached, when);
        }
    }

    /// Runs a block under the guard, and says where it breaks.
    fn block(&mut self, block: &[Stmt]) -> Result<Wire> {
        let mut broke = Wire::FALSE;
        for stmt in block {
            let breaks = self.under(!broke, |compiler| compiler.stmt(stmt))?;
            broke = self.circuit.or(broke, breaks);
        }
        Ok(broke)
    }

    fn stmt(&mut self, stmt: &Stmt) -> Result<Wire> {
        match stmt {
            _ if self.guard == Wire::FALSE => {}
            Stmt::Assign(place, value) => self.assign(place, value)?,
            Stmt::If(condition, then, otherwise) => return self.branch(condition, then, otherwise),
            Stmt::For(binder, filter, body) => {
                let mut broke = Wire::FALSE;
                for value in self.model.values(binder.ty) {
                    self.binding.push(binder.slot, value);
                    let breaks = self.under(!broke, |compiler| compiler.branch(filter, body, &[]))?;
                    self.binding.pop();
                    broke = self.circuit.or(broke, breaks);
                }
            }
            Stmt::Break => return Ok(self.guard),
        }
        Ok(Wire::FALSE)
    }

    fn branch(&mut self, condition: &Expr, then: &[Stmt], otherwise: &[Stmt]) -> Result<Wire> {
        if self.guard == Wire::FALSE {
            return Ok(Wire::FALSE);
        }
        let holds = self.truth(condition)?;
        let first = self.under(holds, |compiler| compiler.block(then))?;
        let second = self.under(!holds, |compiler| compiler.block(otherwise))?;
        Ok(self.circuit.or(first, second))
    }

    fn assign(&mut self, place: &Place, value: &Expr) -> Result<()> {
        let value = self.number(value)?;
        let cells = self.cells(place)?;
        let (lo, hi) = self.model.bounds(self.model[place.var].ty);
        let is_outside = self.is_outside(&value, (lo, hi));
        self.add_hazard(is_outside, &place.span, "a value leaves its range");
        let raised = self.circuit.arith(Arith::Max, &value, &Number::constant(lo));
        let value = self.circuit.arith(Arith::Min, &raised, &Number::constant(hi));
        let is_private = self.frame().private.is_some() && self.model[place.var].role.is_assigned();
        for (cell, is_it) in cells {
            let when = self.circuit.and(self.guard, is_it);
            if is_private {
                self.write_privately(cell, when, &value, &place.span);
            } else {
                self.store(cell, when, &value);
            }
        }
        Ok(())
    }

    /// What an element that the states leave out is taken to be, where it is not written.
    fn stand_in(&self, cell: Cell) -> Number {
        Number::constant(self.model[cell.var].empty)
    }

    fn write_privately(&mut self, cell: Cell, when: Wire, value: &Number, span: &Span) {
        let before = self.present(cell).unwrap_or_else(|| self.stand_in(cell));
        let value = self.circuit.select(when, value, &before);
        let Some(Frame { private: Some(private), .. }) = &mut self.frame else { return };
        let when = self.circuit.or(when, private.get(&cell).map_or(Wire::FALSE, |earlier| earlier.when));
        private.insert(cell, Write { when, value, span: span.clone() });
    }

    /// Writes straight to the next state.
    pub(super) fn store(&mut self, cell: Cell, when: Wire, value: &Number) {
        let model = self.model;
        let before = self.frame().next_value(model, cell).or_else(|| self.at_start(cell));
        let value = self.circuit.select(when, value, &before.unwrap_or_else(|| self.stand_in(cell)));
        self.frame().next.insert(cell, value);
    }
}
