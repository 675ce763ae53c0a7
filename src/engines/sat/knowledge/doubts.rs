//! Common knowledge and belief among members whose views name no member, as when they only count messages.
//!
//! One view then means the same whichever member has it, and there are few. A view *doubts* if it can occur where
//! the fact is false, or beside a view that doubts. The fact is common knowledge just where no member's view does.
//! So the doubting views are collected from runs, until SAT shows that no run adds one. That is a question about
//! two members, with all the others sorted.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::inner::GroupMember;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::sat::DOUBTING_VIEWS;
use crate::engines::sat::circuit::{Assignment, Circuit, Cone, Lit, Solver};
use crate::engines::sat::ledger::Ledger;
use crate::engines::sat::sorting::sorted_runs;
use crate::engines::sat::unroll::Unrolling;
use crate::language::model::{AgentId, Cell, Member, Model, SingledOut, Time, Type};

/// The value of each bit of a view.
type ViewValue = Vec<bool>;

/// A member, with its view spelt as that of every other member of its family.
struct Observer {
    member: Member,
    inside: Lit,
    view: Vec<Lit>,
}

pub struct DoubtSearch {
    observers: Vec<Observer>,
    /// Each member assumes that it is in the group.
    is_belief: bool,
    fact: Lit,
    /// Its roots are whether this is a run, the fact, and for each observer whether it is inside and its view.
    cone: Cone,
    doubting: BTreeMap<AgentId, BTreeSet<ViewValue>>,
    random: fastrand::Rng,
}

/// What one run shows.
struct Meeting {
    fact: bool,
    /// Each observer's family and view, and whether it is inside.
    views: Vec<(AgentId, ViewValue, bool)>,
}

impl DoubtSearch {
    /// The model and the formula must be symmetric. It is `None` if some view names a member.
    pub fn new(
        system: &Unrolling,
        participants: &[GroupMember],
        is_belief: bool,
        time: Time,
        fact: Lit,
    ) -> Option<DoubtSearch> {
        let observer = |participant: &GroupMember| {
            Some(Observer {
                member: participant.member,
                inside: participant.inside,
                view: anonymous_view(system, participant.member, time)?,
            })
        };
        let observers: Vec<Observer> = participants.iter().map(observer).collect::<Option<_>>()?;
        let mut roots = vec![system.initial(), fact];
        for observer in &observers {
            roots.push(observer.inside);
            roots.extend(&observer.view);
        }
        Some(DoubtSearch {
            cone: Cone::new(system.circuit(), &roots),
            observers,
            is_belief,
            fact,
            doubting: BTreeMap::new(),
            random: fastrand::Rng::with_seed(5),
        })
    }

    /// True of the runs on which the fact is common knowledge, or `None` if too many views doubt it.
    pub fn run(
        mut self,
        system: &mut Unrolling,
        ledger: &mut Ledger,
        meaning: impl Fn() -> String,
    ) -> Result<Option<Lit>> {
        let mut solver = None;
        let pairs = self.pairs(system);
        loop {
            let before = self.doubts();
            for &(listener, speaker, sorted) in &pairs {
                if !self.close(system, ledger, &mut solver, (listener, speaker), sorted)? {
                    return Ok(None);
                }
            }
            if self.doubts() == before || pairs.len() == 1 {
                break;
            }
        }
        for (listener, speaker, sorted) in pairs {
            let spreading = self.spreading(system.circuit_mut(), listener, speaker);
            ledger.note(system, &[&spreading[..], &[sorted]].concat(), &meaning);
        }
        Ok(Some(self.common(system.circuit_mut())))
    }

    fn doubts(&self) -> usize {
        self.doubting.values().map(BTreeSet::len).sum()
    }

    /// Two observers for each two families, which stand for all, with the runs that have the others sorted.
    fn pairs(&self, system: &mut Unrolling) -> Vec<(usize, usize, Lit)> {
        let family = |&at: &usize| self.observers[at].member.agent;
        let everyone = 0..self.observers.len();
        let mut pairs = Vec::new();
        for listener in everyone.clone().unique_by(family) {
            let others = everyone.clone().filter(|&other| other != listener);
            let speakers = others.unique_by(family).pad_using(1, |_| listener);
            for speaker in speakers {
                let pair = [listener, speaker].map(|at| &self.observers[at]);
                let named = SingledOut::default().naming(pair.map(|one| one.member.index));
                let mut roots = vec![self.fact];
                roots.extend(
                    pair.iter()
                        .flat_map(|one| one.view.iter().chain([&one.inside])),
                );
                pairs.push((listener, speaker, sorted_runs(system, &named, &roots)));
            }
        }
        pairs
    }

    /// Adds doubts until none spreads to the listener. It is false if they become too many.
    fn close(
        &mut self,
        system: &mut Unrolling,
        ledger: &Ledger,
        solver: &mut Option<Solver>,
        (listener, speaker): (usize, usize),
        sorted: Lit,
    ) -> Result<bool> {
        while self.doubts() <= DOUBTING_VIEWS {
            let mut sought = self.spreading(system.circuit_mut(), listener, speaker);
            sought.push(sorted);
            let Some(run) = ledger.find_with(system, solver, &sought)? else {
                return Ok(true);
            };
            while self.collect_near(&run) {}
        }
        Ok(false)
    }

    /// Literals that are all true on a run that makes the listener's view doubt, though it is not listed yet.
    fn spreading(&self, circuit: &mut Circuit, listener: usize, speaker: usize) -> Vec<Lit> {
        let [listener, speaker] = [listener, speaker].map(|at| &self.observers[at]);
        let counts = if self.is_belief {
            listener.inside
        } else {
            Lit::TRUE
        };
        let mut speaks = Lit::FALSE;
        if !Planted::ContainedDoubt.is_planted() {
            let doubts = self.is_listed(circuit, speaker);
            speaks = circuit.and(speaker.inside, doubts);
        }
        let is_in_doubt = circuit.or(!self.fact, speaks);
        vec![counts, !self.is_listed(circuit, listener), is_in_doubt]
    }

    /// Adds the doubts of a run and of some near it, without the solver. Says whether to try again.
    fn collect_near(&mut self, run: &Assignment) -> bool {
        let words = self.cone.simulate_near(run, &mut self.random);
        let lanes = (0..64).filter(|lane| words[0] >> lane & 1 == 1);
        let meetings = lanes.map(|lane| self.meeting(&words, lane)).collect_vec();
        let before = self.doubts();
        for meeting in meetings {
            let doubts = |(family, view, is_inside): &(AgentId, ViewValue, bool)| {
                *is_inside
                    && self
                        .doubting
                        .get(family)
                        .is_some_and(|views| views.contains(view))
            };
            let spreads = meeting.views.iter().any(doubts) && !Planted::ContainedDoubt.is_planted();
            if meeting.fact && !spreads {
                continue;
            }
            for (family, view, is_inside) in meeting.views {
                if is_inside || !self.is_belief {
                    self.doubting.entry(family).or_default().insert(view);
                }
            }
        }
        (before + 1..=DOUBTING_VIEWS).contains(&self.doubts())
    }

    fn meeting(&self, words: &[u64], lane: u32) -> Meeting {
        let mut bits = words[1..].iter().map(|word| word >> lane & 1 == 1);
        let fact = bits.next() == Some(true);
        let seen = |observer: &Observer| {
            let is_inside = bits.next() == Some(true);
            let view = bits.by_ref().take(observer.view.len()).collect();
            (observer.member.agent, view, is_inside)
        };
        let views = self.observers.iter().map(seen).collect();
        Meeting { fact, views }
    }

    fn is_listed(&self, circuit: &mut Circuit, observer: &Observer) -> Lit {
        let views = self.doubting.get(&observer.member.agent);
        let views = views.into_iter().flatten().map(Vec::as_slice).collect_vec();
        circuit.is_among(&observer.view, &views)
    }

    /// In the end the members inside all doubt or none does, so the first of them speaks for all.
    fn common(&self, circuit: &mut Circuit) -> Lit {
        let mut common = Lit::TRUE;
        for observer in self.observers.iter().rev() {
            let doubts = self.is_listed(circuit, observer);
            common = circuit.mux(observer.inside, !doubts, common);
        }
        common
    }
}

/// The bits of a member's view, unless a renumbering of the others could change them.
fn anonymous_view(system: &Unrolling, member: Member, time: Time) -> Option<Vec<Lit>> {
    let model = system.model();
    let cells = model.observed_cells(member);
    if cells.iter().any(|&cell| names_another(model, member, cell)) {
        return None;
    }
    let states = model.recalled_times(time).cartesian_product(&cells);
    Some(
        states
            .flat_map(|(time, &cell)| system.bits(cell, time))
            .copied()
            .collect(),
    )
}

fn names_another(model: &Model, member: Member, cell: Cell) -> bool {
    let var = &model[cell.var];
    let is_another = |(&dim, index)| match dim {
        Type::Member(agent) => member != Member { agent, index },
        _ => false,
    };
    matches!(var.ty, Type::Member(_)) || var.dims.iter().zip(model.indices(cell)).any(is_another)
}
