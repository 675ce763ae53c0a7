//! Common knowledge and belief, as the exact greatest fixpoint of X = E(fact and X).
//!
//! Each round learns an exact predicate for every member, and SAT says when a round changes nothing.
//! Where views are few and name no member, `doubts` gets there without predicates.

use super::doubts::DoubtSearch;
use super::inner::{GroupMember, InnerTarget};
use crate::base::error::Result;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::sorting::sorted_runs;
use crate::engines::sat::store::Store;
use crate::engines::sat::target::{Mode, TargetGates};
use crate::engines::sat::unroll::Unrolling;
use crate::engines::seam::{Learner, Orbits, Point, Subject};
use crate::language::model::{AgentId, SingledOut, Symmetry, Time};

pub struct Fixpoint<'a> {
    pub participants: &'a [GroupMember],
    /// Each member assumes that it is in the group.
    pub is_belief: bool,
    pub time: Time,
    pub symmetry: Symmetry,
    pub singled_out: SingledOut,
    pub learner: &'a dyn Learner,
}

impl Fixpoint<'_> {
    pub fn of(&self, system: &mut Unrolling, store: &mut Store, fact: Lit) -> Result<Lit> {
        let meaning = || {
            format!(
                "common knowledge at time {} has reached its fixpoint",
                self.time
            )
        };
        if self.symmetry == Symmetry::All
            && let Some(search) =
                DoubtSearch::new(system, self.participants, self.is_belief, self.time, fact)
            && let Some(common) = search.run(system, &mut store.ledger, meaning)?
        {
            return Ok(common);
        }
        let mut common = Lit::TRUE;
        loop {
            let deeper = system.circuit_mut().and(fact, common);
            let next = self.everyone_knows(system, store, deeper)?;
            let sorted = sorted_runs(system, &self.singled_out, &[common, next]);
            let changed = store
                .ledger
                .refute(system, &[common, !next, sorted], meaning)?;
            if changed.is_none() {
                return Ok(common);
            }
            common = next;
        }
    }

    fn everyone_knows(&self, system: &mut Unrolling, store: &mut Store, fact: Lit) -> Result<Lit> {
        let mut families = Orbits::default();
        let mut conditions = Vec::new();
        for participant in self.participants {
            let outside = !participant.inside;
            let fact = if self.is_belief {
                system.circuit_mut().or(outside, fact)
            } else {
                fact
            };
            let knows = self.member_knows(system, store, participant, fact, &mut families)?;
            conditions.push(system.circuit_mut().or(outside, knows));
        }
        Ok(system.circuit_mut().all(&conditions))
    }

    fn member_knows(
        &self,
        system: &mut Unrolling,
        store: &mut Store,
        participant: &GroupMember,
        fact: Lit,
        families: &mut Orbits<AgentId>,
    ) -> Result<Lit> {
        let member = participant.member;
        let point = Point {
            member,
            binding: system.model().own_binding(member),
            time: self.time,
        };
        match families.get(&member.agent) {
            Some(Some(exact)) => {
                return system.trusted(exact.predicate(), &point.binding, self.time);
            }
            Some(None) => return Ok(fact),
            None => {}
        }
        let scope = system.model()[member.agent].me.iter().cloned().collect();
        let subject = Subject {
            test: None,
            agent: member.agent,
            scope,
            symmetry: self.symmetry,
        };
        let gates = TargetGates::new(Lit::TRUE, fact, Mode::That, participant.view.clone());
        let known = InnerTarget {
            gates,
            subject,
            point,
            singled_out: self.singled_out.clone(),
            guesses: Vec::new(),
        }
        .settle(system, store, self.learner)?;
        // Without symmetry each member is an orbit of its own.
        if self.symmetry != Symmetry::None {
            families.offer(
                system.model(),
                member.agent,
                known.exact.as_ref(),
                self.symmetry,
            );
        }
        Ok(known.value)
    }
}
