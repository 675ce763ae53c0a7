//! Distributed knowledge: what follows from the views of a group's members put together.
//!
//! No one agent could put that into words, so it is grown from the bits of the views.

use itertools::Itertools;

use super::inner::GroupMember;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::ledger::Ledger;
use crate::engines::sat::target::{Mode, TargetGates, signed};
use crate::engines::sat::twins::{Candidate, TwinSearch};
use crate::engines::sat::unroll::Unrolling;
use crate::engines::seam::too_many_steps;
use crate::language::model::Time;

/// Each make-up that the group has on some run is settled on its own.
pub fn knowledge(
    system: &mut Unrolling,
    ledger: &mut Ledger,
    participants: &[GroupMember],
    fact: Lit,
    time: Time,
) -> Result<Lit> {
    let name = format!("distributed knowledge at time {time}");
    let insides = participants
        .iter()
        .map(|participant| participant.inside)
        .collect_vec();
    let mut known = Lit::FALSE;
    let mut dealt_with = Lit::FALSE;
    for _ in 0..limits::STEPS {
        let meaning = || format!("{name}: the group has no other make-up");
        let Some(run) = ledger.refute(system, &[!dealt_with], meaning)? else {
            return Ok(known);
        };
        let present = system.circuit().values(&insides, &run);
        let members = participants
            .iter()
            .zip(&present)
            .filter(|(_, is_in)| **is_in);
        let view = members
            .flat_map(|(participant, _)| participant.view.iter().copied())
            .unique()
            .collect();
        let pooled = known_from(system, ledger, view, fact, &name)?;
        let circuit = system.circuit_mut();
        let make_up = circuit.all(&signed(&insides, &present));
        known = circuit.mux(make_up, pooled, known);
        dealt_with = circuit.or(dealt_with, make_up);
    }
    Err(Error::limit(format!(
        "{name}: the group has more than {} make-ups",
        limits::STEPS
    )))
}

/// The runs on which `view` forces the fact.
fn known_from(
    system: &mut Unrolling,
    ledger: &mut Ledger,
    view: Vec<Lit>,
    fact: Lit,
    name: &str,
) -> Result<Lit> {
    if system.circuit().is_built_from(&[fact], &view) {
        return Ok(fact);
    }
    let gates = TargetGates::new(Lit::TRUE, fact, Mode::That, view.clone());
    let mut search = TwinSearch::new(gates, name.to_owned(), None);
    let mut known = Lit::FALSE;
    for _ in 0..limits::STEPS {
        let Some(run) = search.missed(system, ledger, Candidate::on_all_runs(known))? else {
            if !search.is_exact(system, ledger, Candidate::on_all_runs(known), None)? {
                return Err(Error::internal(format!(
                    "{name}: the predicate found is not exact"
                )));
            }
            return Ok(known);
        };
        let true_on_run = signed(&view, &system.circuit().values(&view, &run));
        let forcing = search.forcing(system, ledger, &view, &run)?;
        let circuit = system.circuit_mut();
        let case = circuit.all(&forcing.into_iter().map(|at| true_on_run[at]).collect_vec());
        known = circuit.or(known, case);
    }
    Err(too_many_steps(name))
}
