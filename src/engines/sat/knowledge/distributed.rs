//! Distributed knowledge: what follows from the views of a group's members put together.

use itertools::Itertools;

use super::Participant;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::unroll::System;
use crate::language::model::Time;
use crate::learner::{Inquiry, Mode, Question, grow_from_bits};

/// Each make-up that the group has on some run is settled on its own.
pub fn knowledge(system: &mut System, participants: &[Participant], fact: Lit, time: Time) -> Result<Lit> {
    let insides = participants.iter().map(|participant| participant.inside).collect_vec();
    let (mut known, mut dealt_with) = (Lit::FALSE, Lit::FALSE);
    let name = || format!("distributed knowledge at time {time}");
    for _ in 0..limits::STEPS {
        let Some(run) =
            system.refute(&[!dealt_with], || format!("{}: the group has no other make-up", name()))?
        else {
            return Ok(known);
        };
        let present = system.circuit.values(&insides, &run);
        let members = participants.iter().zip(&present).filter(|(_, is_in)| **is_in);
        let view =
            members.flat_map(|(participant, _)| participant.view.iter().copied()).unique().collect_vec();
        let pooled = if system.circuit.is_built_from(fact, &view) {
            fact
        } else {
            let mut inquiry =
                Inquiry::new(Question { care: Lit::TRUE, fact, mode: Mode::That, view }, name());
            let pooled = grow_from_bits(system, &mut inquiry)?;
            inquiry.confirm(system, pooled)?;
            pooled
        };
        let make_up = insides.iter().zip(present).map(|(inside, is_in)| inside.is(is_in)).collect_vec();
        let make_up = system.circuit.all(&make_up);
        known = system.circuit.mux(make_up, pooled, known);
        dealt_with = system.circuit.or(dealt_with, make_up);
    }
    Err(Error::limit(format!("{}: the group has more than {} make-ups", name(), limits::STEPS)))
}
