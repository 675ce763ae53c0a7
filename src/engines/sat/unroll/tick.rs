//! One tick for all runs at once: every agent moves, their writes are merged, and the environment moves.

use std::collections::BTreeMap;

use super::eval::Eval;
use super::state::State;
use super::{Fault, Oracle, Plain, System, Tick};
use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::engines::sat::circuit::{Circuit, Lit, Number};
use crate::language::model::{
    Arith, Binding, Cell, Comparison, Expr, Member, Model, Place, Role, Stmt, Time, Transfer,
};

/// The tick under construction.
pub struct Frame {
    /// `None` while the initial state is built.
    pub tick: Option<Time>,
    pub next: State,
    /// The guards under which a test was reached or the time was read.
    pub timed: Vec<Lit>,
    /// `None` for the environment, which sees and writes `next` directly.
    actor: Option<Member>,
    /// The actor's writes to variables that no agent owns. The others do not see them in this tick.
    shared: BTreeMap<Cell, Write>,
}

struct Write {
    when: Lit,
    /// The value after the write, which is the old one where `when` is false.
    value: Number,
    /// The value written, which means nothing where `when` is false. It is often a constant.
    given: Number,
    span: Span,
}

impl Write {
    /// This write followed by one of `given` where `when` is true.
    fn then(self, circuit: &mut Circuit, when: Lit, given: &Number, span: Span) -> Result<Write> {
        let (value, given) =
            (circuit.select(when, given, &self.value)?, circuit.select(when, given, &self.given)?);
        Ok(Write { when: circuit.or(self.when, when), value, given, span })
    }
}

impl Frame {
    fn new(tick: Option<Time>, next: State) -> Frame {
        Frame { tick, next, timed: Vec::new(), actor: None, shared: BTreeMap::new() }
    }

    /// The value of a cell for whoever is moving, if it can differ from that at the start of the tick.
    pub fn written(&self, model: &Model, cell: Cell) -> Option<Number> {
        let is_own = || model[cell.var].role == Role::Plain && model.owner(cell) == self.actor;
        if self.actor.is_none() || is_own() {
            return Some(self.next.get(model, cell));
        }
        self.shared.get(&cell).map(|write| write.value.clone())
    }
}

impl System {
    pub(super) fn set_up(&mut self) -> Result<()> {
        let (model, mut frame) = (self.model.clone(), Frame::new(None, self.states[0].clone()));
        Eval::new(&model, self, &mut Plain, Binding::default(), Time(0), Some(&mut frame))
            .block(&model.setup, Lit::TRUE)?;
        self.states[0] = frame.next;
        Ok(())
    }

    /// Builds the next state. `oracle` settles each test as a run first reaches it.
    pub fn advance(&mut self, oracle: &mut dyn Oracle) -> Result<()> {
        let (model, now) = (self.model.clone(), self.now());
        let mut frame = Frame::new(Some(now), self.state(now).clone());
        for var in model.var_ids().filter(|&var| model[var].role.is_fleeting()) {
            frame.next.adopt(var, &self.states[0]);
        }
        let mut merged: BTreeMap<Cell, Write> = BTreeMap::new();
        for member in model.everyone() {
            frame.actor = Some(member);
            Eval::new(&model, self, oracle, Binding::default(), now, Some(&mut frame)).program(member)?;
            for (cell, write) in std::mem::take(&mut frame.shared) {
                let write = match merged.remove(&cell) {
                    Some(earlier) => self.merge(earlier, write)?,
                    None => write,
                };
                merged.insert(cell, write);
            }
        }
        for (cell, write) in merged {
            frame.next.set(&model, &mut self.circuit, cell, Lit::TRUE, &write.value);
        }
        frame.actor = None;
        let posted = frame.next.clone();
        Eval::new(&model, self, oracle, Binding::default(), now, Some(&mut frame))
            .block(&model.environment, Lit::TRUE)?;
        self.held_bits += posted.bits_beyond(self.state(now)) + frame.next.bits_beyond(&posted);
        if self.held_bits > limits::HISTORY_BITS {
            return Err(Error::limit(format!(
                "by time {now}, the states take more than {} bits",
                limits::HISTORY_BITS
            ))
            .help("use fewer agents, smaller ranges or a shorter horizon"));
        }
        self.ticks.push(Tick { posted, timed: self.circuit.any(&frame.timed) });
        self.states.push(frame.next);
        Ok(())
    }

    /// Two agents may write one cell in a tick if they write the same value.
    fn merge(&mut self, earlier: Write, later: Write) -> Result<Write> {
        let (tick, circuit) = (Some(self.now()), &mut self.circuit);
        let differ = circuit.compare(Comparison::Ne, &earlier.given, &later.given);
        let when = circuit.all(&[earlier.when, later.when, differ]);
        if when != Lit::FALSE {
            let cause = "two agents write different values in one tick";
            self.faults.push(Fault { when, tick, span: later.span.clone(), cause, in_program: true });
        }
        earlier.then(circuit, later.when, &later.given, later.span)
    }
}

impl Eval<'_> {
    fn frame(&mut self) -> &mut Frame {
        self.frame.as_mut().expect("statements run in a frame")
    }

    /// Runs a member's program from wherever it may be to its next wait.
    fn program(&mut self, member: Member) -> Result<()> {
        let (model, agent) = (self.model, &self.model[member.agent]);
        let pc = model.own_cell(member, agent.pc);
        let place = self.frame().next.get(model, pc);
        let starts = self.system.circuit.cases(&place).into_iter();
        let entry = |(at, when)| Some((agent.flow.entries.get(at as usize)?.0, when));
        let mut pending: BTreeMap<usize, Lit> = starts.filter_map(entry).collect();
        while let Some((at, guard)) = pending.pop_first() {
            let node = &agent.flow.nodes[at];
            self.binding = model.own_binding(member).and(&node.binding);
            self.block(&node.body, guard)?;
            let onward = match node.transfer {
                Transfer::Goto(next) => vec![(next, guard)],
                Transfer::Branch(ref condition, then, otherwise) => {
                    let (if_so, if_not) = self.split(guard, condition)?;
                    vec![(then, if_so), (otherwise, if_not)]
                }
                Transfer::Wait(_) | Transfer::End => {
                    let rest = if let Transfer::Wait(at) = node.transfer { at } else { agent.flow.ended() };
                    self.store(pc, guard, &Number::constant(rest));
                    Vec::new()
                }
            };
            for (next, when) in onward.into_iter().filter(|&(_, when)| when != Lit::FALSE) {
                let reached = pending.entry(next.0).or_insert(Lit::FALSE);
                *reached = self.system.circuit.or(*reached, when);
            }
        }
        Ok(())
    }

    /// The runs under `guard` on which `condition` holds, and those on which it does not.
    fn split(&mut self, guard: Lit, condition: &Expr) -> Result<(Lit, Lit)> {
        let holds = self.under(guard, |eval| eval.truth(condition))?;
        Ok((self.system.circuit.and(guard, holds), self.system.circuit.and(guard, !holds)))
    }

    /// Runs a block on the runs under `guard`, and returns those on which it breaks.
    fn block(&mut self, block: &[Stmt], mut guard: Lit) -> Result<Lit> {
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

    fn stmt(&mut self, stmt: &Stmt, mut guard: Lit) -> Result<Lit> {
        match stmt {
            Stmt::Assign(place, value) => self.under(guard, |eval| eval.assign(place, value, guard))?,
            Stmt::If(condition, then, otherwise) => {
                let (if_so, if_not) = self.split(guard, condition)?;
                let (a, b) = (self.block(then, if_so)?, self.block(otherwise, if_not)?);
                return Ok(self.system.circuit.or(a, b));
            }
            Stmt::For(binder, filter, body) => {
                for value in self.model.values(binder.ty) {
                    self.binding.push(binder.slot, value);
                    let (passes, _) = self.split(guard, filter)?;
                    let broke = self.block(body, passes)?;
                    self.binding.pop();
                    guard = self.system.circuit.and(guard, !broke);
                    if guard == Lit::FALSE {
                        break;
                    }
                }
            }
            Stmt::Break => return Ok(guard),
        }
        Ok(Lit::FALSE)
    }

    fn assign(&mut self, place: &Place, value: &Expr, guard: Lit) -> Result<()> {
        let (model, mut value) = (self.model, self.number(value)?);
        let (lo, hi) = model.bounds(model[place.var].ty);
        if value.lo() < lo || value.hi() > hi {
            let circuit = &mut self.system.circuit;
            let outside = circuit.or(!value.at_least(lo), value.at_least(hi + 1));
            let raised = circuit.arith(Arith::Max, &value, &Number::constant(lo))?;
            value = circuit.arith(Arith::Min, &raised, &Number::constant(hi))?;
            self.fault(outside, &place.span, "a value leaves its range");
        }
        for (cell, is_it) in self.cells(place)? {
            let when = self.system.circuit.and(guard, is_it);
            if model[cell.var].owner.is_some() || self.frame().actor.is_none() {
                self.store(cell, when, &value);
                continue;
            }
            let (start, span) = (self.frame().next.get(model, cell), place.span.clone());
            let untouched =
                Write { when: Lit::FALSE, value: start, given: value.clone(), span: span.clone() };
            let earlier = self.frame().shared.remove(&cell).unwrap_or(untouched);
            let write = earlier.then(&mut self.system.circuit, when, &value, span)?;
            self.frame().shared.insert(cell, write);
        }
        Ok(())
    }

    fn store(&mut self, cell: Cell, when: Lit, value: &Number) {
        if let Some(frame) = &mut self.frame {
            frame.next.set(self.model, &mut self.system.circuit, cell, when, value);
        }
    }
}
