//! Common knowledge and belief, as the exact greatest fixpoint of X = E(fact and X).
//!
//! Each round learns an exact predicate for every member, and SAT says when a round changes nothing.

use rustc_hash::FxHashMap;

use super::{Answer, Knowledge, Participant};
use crate::base::error::Result;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::unroll::System;
use crate::language::model::{AgentId, Expr, Group, GroupKnows, Symmetry, Time, Type};
use crate::learner::{Mode, Point, Question, Subject};

impl Knowledge {
    pub(super) fn common(
        &mut self,
        system: &mut System,
        group: &GroupKnows,
        participants: &[Participant],
        fact: Lit,
        time: Time,
    ) -> Result<Lit> {
        let names_members = group.free.iter().any(|binder| matches!(binder.ty, Type::Member(_)));
        let exprs = group.parts.iter().map(|part| &part.filter).chain([&group.body]);
        let symmetry = exprs
            .map(Symmetry::of_expr)
            .fold(if names_members { Symmetry::None } else { self.symmetry }, Symmetry::min);
        let mut common = Lit::TRUE;
        loop {
            let (target, mut shared) = (system.circuit.and(fact, common), FxHashMap::default());
            let mut conditions = Vec::new();
            for participant in participants.iter().filter(|participant| participant.inside != Lit::FALSE) {
                let outside = !participant.inside;
                let fact = if group.kind == Group::CommonBelief {
                    system.circuit.or(outside, target)
                } else {
                    target
                };
                let knows = self.member_knows(system, (participant, time), fact, symmetry, &mut shared)?;
                conditions.push(system.circuit.or(outside, knows));
            }
            let next = system.circuit.all(&conditions);
            let meaning = || format!("common knowledge at time {time} has reached its fixpoint");
            if system.refute(&[common, !next], meaning)?.is_none() {
                return Ok(common);
            }
            common = next;
        }
    }

    /// `shared` holds, for each family, a predicate of this round that serves all its members.
    fn member_knows(
        &mut self,
        system: &mut System,
        (participant, time): (&Participant, Time),
        fact: Lit,
        symmetry: Symmetry,
        shared: &mut FxHashMap<AgentId, Expr>,
    ) -> Result<Lit> {
        let (member, view) = (participant.member, participant.view.clone());
        let point = Point { member, binding: system.model.own_binding(member), time };
        if let Some(predicate) = shared.get(&member.agent) {
            return system.predicate(predicate, &point.binding, time);
        }
        let subject = Subject {
            agent: member.agent,
            scope: system.model[member.agent].me.iter().cloned().collect(),
            symmetry,
        };
        let question = Question { care: Lit::TRUE, fact, mode: Mode::That, view };
        let Answer::Predicate(found) = self.answer(system, question, subject, &point, None)? else {
            return Ok(fact);
        };
        if symmetry != Symmetry::None && Symmetry::of_expr(&found.expr) >= symmetry {
            shared.insert(member.agent, found.expr.clone());
        }
        Ok(found.lit)
    }
}
