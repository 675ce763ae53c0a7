//! Common knowledge and belief, as the exact greatest fixpoint of X = E(fact and X).
//!
//! It fails on the views from which a chain of look-alike runs leads to a run without the fact.
//! While those are few they are listed, by simulation and then by SAT until none is left.
//! Otherwise the fixpoint is iterated, with a learnt predicate for each member at each step.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Answer, Knowledge, Participant};
use crate::circuit::{Assignment, Cone, Lit};
use crate::error::Result;
use crate::learn::{Mode, Point, Question, Subject};
use crate::model::{AgentId, Expr, Group, GroupKnows, Symmetry, Time, Type};
use crate::unroll::System;

pub const LISTED_VIEWS: usize = 12_000;
/// Batches of 64 random runs, and batches near each run that the solver finds.
const RANDOM_BATCHES: usize = 32;
const NEAR_BATCHES: usize = 4;

impl Knowledge {
    pub(super) fn common(
        &mut self,
        system: &mut System,
        group: &GroupKnows,
        participants: &[Participant],
        fact: Lit,
        time: Time,
    ) -> Result<Lit> {
        let name = format!("common knowledge at time {time}");
        let is_belief = group.kind == Group::CommonBelief;
        let common = match Closure::new(system, participants, fact, is_belief).run(
            system,
            self.listed_views,
            &name,
        )? {
            Some(common) => common,
            None => self.iterate(system, group, participants, fact, time)?,
        };
        // The formula round this one is far cheaper to settle if this is plainly constant.
        for value in [false, true] {
            if system.refute(&[common.is(!value)], || format!("{name} is {value} on every run"))?.is_none() {
                return Ok(Lit::constant(value));
            }
        }
        Ok(common)
    }

    fn iterate(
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
            let target = system.circuit.and(fact, common);
            let (mut conditions, mut shared) = (Vec::new(), FxHashMap::<AgentId, Expr>::default());
            for Participant { member, inside, view } in participants.iter().filter(|p| p.inside != Lit::FALSE)
            {
                let fact = if group.kind == Group::CommonBelief {
                    system.circuit.or(!*inside, target)
                } else {
                    target
                };
                let point = Point { member: *member, binding: system.model.own_binding(*member), time };
                let knows = match shared.get(&member.agent) {
                    Some(predicate) => system.predicate(predicate, &point.binding, time)?,
                    None => {
                        let subject = Subject {
                            agent: member.agent,
                            scope: system.model[member.agent].me.iter().cloned().collect(),
                            symmetry,
                        };
                        let question =
                            Question { care: Lit::TRUE, fact, mode: Mode::That, view: view.clone() };
                        match self.answer(system, question, subject, &point, None)? {
                            Answer::Fact => fact,
                            Answer::Predicate(found) => {
                                if symmetry != Symmetry::None && Symmetry::of_expr(&found.expr) >= symmetry {
                                    shared.insert(member.agent, found.expr.clone());
                                }
                                found.lit
                            }
                        }
                    }
                };
                conditions.push(system.circuit.or(!*inside, knows));
            }
            let next = system.circuit.all(&conditions);
            if system
                .refute(&[common, !next], || {
                    format!("common knowledge at time {time} has reached its fixpoint")
                })?
                .is_none()
            {
                return Ok(common);
            }
            common = next;
        }
    }
}

/// A view of one participant that some sample run has.
struct View {
    participant: usize,
    bits: Vec<bool>,
    is_spoilt: bool,
    /// The samples on which the participant is in the group and has this view.
    doubters: Vec<usize>,
}

/// Lists the views on which the fact is not common knowledge.
struct Closure<'a> {
    participants: &'a [Participant],
    fact: Lit,
    is_belief: bool,
    /// Over the initial condition, the fact, and each participant's membership and view.
    cone: Cone,
    numbers: FxHashMap<(usize, Vec<bool>), usize>,
    views: Vec<View>,
    /// For each sample, the views that it spoils once the fact is not common knowledge on it.
    samples: Vec<Vec<usize>>,
    /// Spoilt views that are not yet in the circuit.
    fresh: Vec<usize>,
}

impl<'a> Closure<'a> {
    fn new(system: &System, participants: &'a [Participant], fact: Lit, is_belief: bool) -> Closure<'a> {
        let each = participants.iter().flat_map(|p| [p.inside].into_iter().chain(p.view.iter().copied()));
        let cone = Cone::new(&system.circuit, &[system.initial, fact].into_iter().chain(each).collect_vec());
        Closure {
            participants,
            fact,
            is_belief,
            cone,
            numbers: FxHashMap::default(),
            views: Vec::new(),
            samples: Vec::new(),
            fresh: Vec::new(),
        }
    }

    /// Common knowledge, unless that takes more than `most` views.
    fn run(mut self, system: &mut System, most: usize, name: &str) -> Result<Option<Lit>> {
        let (mut random, mut solver) = (fastrand::Rng::with_seed(3), system.solver()?);
        for round in 0..RANDOM_BATCHES {
            self.absorb(&self.cone.simulate_randomly(&mut random, round));
        }
        let mut spoilt = vec![Lit::FALSE; self.participants.len()];
        while self.views.len() <= most {
            let circuit = &mut system.circuit;
            for View { participant, bits, .. } in self.fresh.drain(..).map(|view| &self.views[view]) {
                let view =
                    self.participants[*participant].view.iter().zip(bits).map(|(bit, &value)| bit.is(value));
                let view = circuit.all(&view.collect_vec());
                spoilt[*participant] = circuit.or(spoilt[*participant], view);
            }
            let pairs =
                || self.participants.iter().map(|participant| participant.inside).zip(spoilt.iter().copied());
            let doubts = pairs().map(|(inside, spoilt)| circuit.and(inside, spoilt)).collect_vec();
            let news = pairs()
                .map(|(inside, spoilt)| if self.is_belief { circuit.and(inside, !spoilt) } else { !spoilt })
                .collect_vec();
            let common = !circuit.any(&doubts);
            let leak = [!circuit.and(self.fact, common), circuit.any(&news)];
            let Some(run) = solver.solve(circuit, &leak)? else {
                system.note_proved(&leak, || format!("{name}: no further view is in doubt"));
                return Ok(Some(common));
            };
            (0..NEAR_BATCHES).for_each(|_| self.absorb(&self.near(&run, &mut random)));
        }
        Ok(None)
    }

    /// `run` in lane 0, and small changes to it in the others.
    fn near(&self, run: &Assignment, random: &mut fastrand::Rng) -> Vec<u64> {
        self.cone.simulate(|input| run.lanes(input) ^ (0..4).fold(!1, |rare, _| rare & random.u64(..)))
    }

    fn absorb(&mut self, words: &[u64]) {
        for lane in (0..64).filter(|lane| words[0] >> lane & 1 == 1) {
            let mut values = words[1..].iter().map(|word| word >> lane & 1 == 1);
            let (mut fails, mut spoils) = (values.next() == Some(false), Vec::new());
            for (participant, Participant { view, .. }) in self.participants.iter().enumerate() {
                let is_inside = values.next() == Some(true);
                let bits = values.by_ref().take(view.len()).collect_vec();
                if is_inside || !self.is_belief {
                    let number = *self.numbers.entry((participant, bits.clone())).or_insert(self.views.len());
                    if number == self.views.len() {
                        self.views.push(View { participant, bits, is_spoilt: false, doubters: Vec::new() });
                    }
                    fails |= is_inside && self.views[number].is_spoilt;
                    self.views[number].doubters.extend(is_inside.then_some(self.samples.len()));
                    spoils.push(number);
                }
            }
            self.samples.push(spoils);
            if fails {
                self.spread(self.samples.len() - 1);
            }
        }
    }

    fn spread(&mut self, sample: usize) {
        let mut failing = vec![sample];
        while let Some(sample) = failing.pop() {
            for view in std::mem::take(&mut self.samples[sample]) {
                if !std::mem::replace(&mut self.views[view].is_spoilt, true) {
                    self.fresh.push(view);
                    failing.append(&mut self.views[view].doubters);
                }
            }
        }
    }
}
