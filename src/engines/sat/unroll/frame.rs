//! A tick under construction, for all runs at once.
//!
//! An agent's writes to its own variables go straight into the next state. Those to variables that no
//! agent owns are kept apart until all have moved, so that no agent sees another's.

use std::collections::BTreeMap;

use super::state::State;
use crate::base::error::Span;
use crate::engines::sat::circuit::{Circuit, Lit, Number};
use crate::language::model::{Cell, Member, Model, Time};

/// What has been written so far in a tick, or in the setup.
pub struct Frame {
    /// `None` while the initial state is built.
    pub tick: Option<Time>,
    pub next: State,
    /// The guards under which a test was reached or the time was read.
    pub timed: Vec<Lit>,
    /// `None` for the environment, which sees and writes `next` directly.
    pub actor: Option<Member>,
    /// The actor's writes to variables that no agent owns.
    pub shared: BTreeMap<Cell, Write>,
}

/// The writes to one element that no agent owns.
pub struct Write {
    pub when: Lit,
    /// The value after the write, which is the old one where `when` is false.
    pub value: Number,
    /// The value written, which means nothing where `when` is false. It is often a constant.
    pub given: Number,
    pub span: Span,
}

impl Write {
    /// This write followed by one of `given` where `when` is true.
    pub fn then(self, circuit: &mut Circuit, when: Lit, given: &Number, span: Span) -> Write {
        let value = circuit.select(when, given, &self.value);
        let given = circuit.select(when, given, &self.given);
        Write { when: circuit.or(self.when, when), value, given, span }
    }
}

impl Frame {
    /// A frame in which nothing has been written to `next` yet.
    pub fn new(tick: Option<Time>, next: State) -> Frame {
        Frame { tick, next, timed: Vec::new(), actor: None, shared: BTreeMap::new() }
    }

    /// The value of a cell for whoever is moving, if it can differ from that at the start of the tick.
    pub fn written(&self, model: &Model, cell: Cell) -> Option<Number> {
        let is_own = || model[cell.var].role.is_assigned() && model.owner(cell) == self.actor;
        if self.actor.is_none() || is_own() {
            return Some(self.next.get(model, cell));
        }
        self.shared.get(&cell).map(|write| write.value.clone())
    }

    /// Writes `value` to a cell on the runs where `when` is true.
    pub fn write(
        &mut self,
        model: &Model,
        circuit: &mut Circuit,
        (cell, when): (Cell, Lit),
        value: &Number,
        span: &Span,
    ) {
        if model[cell.var].owner.is_some() || self.actor.is_none() {
            self.next.set(model, circuit, cell, when, value);
            return;
        }
        let start = self.next.get(model, cell);
        let untouched = Write { when: Lit::FALSE, value: start, given: value.clone(), span: span.clone() };
        let earlier = self.shared.remove(&cell).unwrap_or(untouched);
        self.shared.insert(cell, earlier.then(circuit, when, value, span.clone()));
    }
}
