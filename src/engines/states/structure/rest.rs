//! Whether every run has come to rest: nothing changes in a tick, and nothing could in a later one.

use itertools::Itertools;

use super::Structure;
use crate::base::error::Result;
use crate::engines::states::circuit::BitVector;
use crate::engines::states::compile::TickCircuit;
use crate::engines::symbolic::{Gates, Lit};
use crate::language::model::Time;

impl Structure {
    /// Whether some run is restless in `pending`, the tick after the last layer. `expanded` is the tick before.
    ///
    /// A variable that the states leave out is seen to only if it is fleeting.
    pub fn is_restless(
        &self,
        pending: &mut TickCircuit,
        expanded: Option<&mut TickCircuit>,
    ) -> Result<bool> {
        let now = self.graph.now();
        let mut signs = vec![pending.timed];
        signs.extend(&pending.sent);
        signs.extend(
            pending
                .runtime_checks
                .iter()
                .map(|runtime_check| runtime_check.when),
        );
        for (cell, values) in self.graph.state(now).cells() {
            let emptied = || {
                self.model[cell.var]
                    .role
                    .is_fleeting()
                    .then(|| BitVector::constant(self.model[cell.var].empty))
            };
            if let Some(next) = pending.written.get(&cell).cloned().or_else(emptied) {
                let present = pending.circuit.read_values(values);
                signs.push(!pending.circuit.equal(&present, &next));
            }
        }
        signs.extend(self.unseen_traces(pending));
        if self.can_happen(pending, signs, now)? {
            return Ok(true);
        }
        let (Some(expanded), Some(before)) = (expanded, now.previous()) else {
            return Ok(false);
        };
        let traces = self.unseen_traces(expanded);
        self.can_happen(expanded, traces, before)
    }

    /// For each fleeting element that the states leave out, whether a tick leaves something in it.
    fn unseen_traces(&self, tick: &mut TickCircuit) -> Vec<Lit> {
        let state = self.graph.state(self.graph.now());
        let unseen = tick.written.iter().filter(|(cell, _)| {
            self.model[cell.var].role.is_fleeting() && state.get(**cell).is_none()
        });
        let in_order = unseen.sorted_by_key(|(cell, _)| **cell);
        in_order
            .map(|(cell, next)| {
                !tick
                    .circuit
                    .equal(next, &BitVector::constant(self.model[cell.var].empty))
            })
            .collect()
    }

    /// First options are tried first, since that needs no expansion.
    fn can_happen(&self, tick: &mut TickCircuit, signs: Vec<Lit>, time: Time) -> Result<bool> {
        let first = signs.first().copied().unwrap_or(Lit::FALSE);
        let some = tick.circuit.any(&signs);
        for sign in [first, some] {
            if self.evaluate(&tick.circuit, &[sign], time)?[0].any() {
                return Ok(true);
            }
        }
        Ok(self.ways(&mut tick.circuit, some, Some(time))?.nodes.any())
    }
}
