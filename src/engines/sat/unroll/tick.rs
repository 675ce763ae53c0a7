//! One tick for all runs at once: every agent moves, their writes are merged, and the environment moves.
//!
//! Each state is built from the one before it, so a gate at a time rests only on earlier choices.

use std::collections::BTreeMap;

use super::eval::Eval;
use super::frame::{Frame, Write};
use super::state::State;
use super::system::{Hazard, Oracle, Plain, System, Tick};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::sat::circuit::Lit;
use crate::language::model::{Binding, Cell, Comparison, Time};

impl System {
    /// Builds the state at time 0, in place of any that was built before.
    pub(super) fn set_up(&mut self) -> Result<()> {
        let model = self.model.clone();
        self.hazards.clear();
        self.states[0] = State::empty(&model);
        let mut frame = Frame::new(None, self.states[0].clone());
        Eval::new(&model, self, &mut Plain, Binding::default(), Time(0), Some(&mut frame))
            .block(&model.setup, Lit::TRUE)?;
        self.states[0] = frame.next;
        Ok(())
    }

    /// Builds the next state. `oracle` settles each test as a run first reaches it.
    pub fn advance(&mut self, oracle: &mut dyn Oracle) -> Result<()> {
        let model = self.model.clone();
        let now = self.now();
        let mut frame = Frame::new(Some(now), self.state(now).clone());
        for var in model.var_ids().filter(|&var| model[var].role.is_fleeting()) {
            frame.next.adopt(var, &self.states[0]);
        }
        self.move_agents(oracle, &mut frame)?;
        let posted = frame.next.clone();
        Eval::new(&model, self, oracle, Binding::default(), now, Some(&mut frame))
            .block(&model.environment, Lit::TRUE)?;

        self.held_bits += posted.bits_beyond(self.state(now)) + frame.next.bits_beyond(&posted);
        if self.held_bits > limits::HISTORY_BITS {
            let message = format!("by time {now}, the states take more than {} bits", limits::HISTORY_BITS);
            return Err(Error::limit(message).help("use fewer agents, smaller ranges or a shorter horizon"));
        }
        self.ticks.push(Tick { posted, timed: self.circuit.any(&frame.timed) });
        self.states.push(frame.next);
        Ok(())
    }

    fn move_agents(&mut self, oracle: &mut dyn Oracle, frame: &mut Frame) -> Result<()> {
        let model = self.model.clone();
        let now = self.now();
        let mut merged: BTreeMap<Cell, Write> = BTreeMap::new();
        for member in model.everyone() {
            frame.actor = Some(member);
            Eval::new(&model, self, oracle, Binding::default(), now, Some(frame)).program(member)?;
            for (cell, write) in std::mem::take(&mut frame.shared) {
                let write = match merged.remove(&cell) {
                    Some(earlier) => self.merge(earlier, write),
                    None => write,
                };
                merged.insert(cell, write);
            }
        }
        frame.actor = None;
        for (cell, write) in merged {
            frame.next.set(&model, &mut self.circuit, cell, Lit::TRUE, &write.value);
        }
        Ok(())
    }

    /// Two agents may write one cell in a tick if they write the same value.
    fn merge(&mut self, earlier: Write, later: Write) -> Write {
        let differ = self.circuit.compare(Comparison::Ne, &earlier.given, &later.given);
        let when = self.circuit.all(&[earlier.when, later.when, differ]);
        if when != Lit::FALSE {
            let cause = "two agents write different values in one tick";
            let tick = Some(self.now());
            self.hazards.push(Hazard { when, tick, span: later.span.clone(), cause, in_program: true });
        }
        earlier.then(&mut self.circuit, later.when, &later.given, later.span)
    }
}
