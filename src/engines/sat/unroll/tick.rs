//! Builds each state from the one before it, so that a gate at a time rests only on earlier choices.

use super::state::SymbolicState;
use super::system::{Oracle, Plain, TickSummary, Unrolling};
use super::unroller::Unroller;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::Time;

impl Unrolling {
    /// Builds the state at time 0, in place of any that was built before.
    pub(super) fn set_up(&mut self) -> Result<()> {
        let model = self.model.clone();
        self.runtime_checks.clear();
        self.states[0] = SymbolicState::empty(&model, &self.broadcasts);
        self.instances.clear();
        let empty = self.states[0].clone();
        let mut oracle = Plain;
        let mut eval = Unroller::evaluator(&model, self, &mut oracle, Time(0));
        eval.backend.next = empty;
        eval.set_up()?;
        self.states[0] = eval.backend.next;
        self.memories.clear();
        Ok(())
    }

    /// Builds the next state. `oracle` settles each test as a run first reaches it.
    pub fn advance(&mut self, oracle: &mut dyn Oracle) -> Result<()> {
        let model = self.model.clone();
        let now = self.now();
        let mut next = self.state(now).clone();
        for var in model.var_ids().filter(|&var| model[var].role.is_fleeting()) {
            next.adopt(var, &self.states[0]);
        }
        let mut eval = Unroller::evaluator(&model, self, oracle, now);
        eval.backend.next = next;
        eval.move_agents()?;
        let posted = eval.backend.next.clone();
        let timed = eval.move_environment()?;
        let next = eval.backend.next;

        self.held_bits += posted.bits_beyond(self.state(now)) + next.bits_beyond(&posted);
        if self.held_bits > limits::HISTORY_BITS {
            let message = format!(
                "by time {now}, the states take more than {} bits",
                limits::HISTORY_BITS
            );
            return Err(
                Error::limit(message).help("use fewer agents, smaller ranges or a shorter horizon")
            );
        }
        self.ticks.push(TickSummary { posted, timed });
        self.states.push(next);
        Ok(())
    }
}
