//! Searches for the cover with the fewest states. That is NP-hard once some letters cannot occur.
//!
//! Two states *clash* if some word that both can read leads them to opposite verdicts. Each state of a
//! cover stands for a *class* of states, no two of which clash. Classes may overlap, which is why merging
//! alone can miss the best. States that all clash with each other need a class each, so they give both
//! a lower bound and the classes to start from. The search then picks the cover's edges one by one.

use std::cmp::Reverse;

use indexmap::IndexMap;
use itertools::Itertools;

use super::machine::{LetterId, MooreMachine, StateId, Work};
use crate::base::planted::Planted;
use crate::base::tuning::automata::SEARCHED_STATES;
use crate::learner::columns::Bits;

/// Replaces `best`, a cover of `machine`, by smaller ones. Fails if it cannot show that the last has the fewest states.
pub fn improve(machine: &MooreMachine, best: &mut MooreMachine, work: &mut Work) -> Option<()> {
    (machine.states() <= SEARCHED_STATES).then_some(())?;
    let search = CoverSearch::new(machine, work)?;
    let apart = search.all_clashing();
    while best.states() > apart.len() {
        let Some(smaller) = search.cover(&apart, best.states() - 1, work)? else {
            break;
        };
        *best = smaller;
    }
    Some(())
}

/// For each state, those that clash with it.
fn clashes(machine: &MooreMachine, work: &mut Work) -> Option<Vec<Bits>> {
    let states = machine.states();
    let into = machine.reversed();
    let with_verdict =
        |verdict| (0..states).filter(move |&state| machine.verdicts[state] == Some(verdict));
    let mut clashes = vec![Bits::zeros(states.div_ceil(64)); states];
    let mut note = |a: usize, b: usize| {
        let is_new = !clashes[a].has(b);
        clashes[a].insert(b);
        clashes[b].insert(a);
        is_new
    };
    let mut pending = with_verdict(false)
        .cartesian_product(with_verdict(true))
        .collect_vec();
    pending.retain(|&(a, b)| note(a, b));
    while let Some((a, b)) = pending.pop() {
        for &(letter, before_a) in &into[a] {
            let first = into[b].partition_point(|edge| edge.0 < letter);
            let count = into[b][first..].partition_point(|edge| edge.0 == letter);
            work.spend(1 + count)?;
            let pairs = into[b][first..first + count]
                .iter()
                .map(|edge| (before_a as usize, edge.1 as usize));
            pending.extend(pairs.filter(|&(a, b)| note(a, b)));
        }
    }
    Some(clashes)
}

struct CoverSearch<'a> {
    machine: &'a MooreMachine,
    clashes: Vec<Bits>,
    /// The letters, grouped so that those of one kind have the same effect in every state.
    kinds: Vec<Vec<LetterId>>,
}

/// A state of the cover, which stands for one class. The literature calls such a class a compatible.
#[derive(Clone)]
struct Compatible {
    members: Vec<StateId>,
    /// The states that clash with a member.
    barred: Bits,
    /// The class that each kind of letter leads to, once that is picked.
    next: Vec<Option<usize>>,
}

/// A cover in the making. Each edge that is picked leads every member to a member.
#[derive(Clone)]
struct PartialCover {
    classes: Vec<Compatible>,
    start: Option<usize>,
}

/// An edge that is still to be picked.
struct OpenEdge {
    /// Its class and its kind of letter, unless it is the edge to the start.
    from: Option<(usize, usize)>,
    /// The states that its end must take in.
    arriving: Vec<StateId>,
    /// The classes that could.
    ends: Vec<usize>,
}

impl<'a> CoverSearch<'a> {
    fn new(machine: &'a MooreMachine, work: &mut Work) -> Option<CoverSearch<'a>> {
        let mut effects: IndexMap<LetterId, Vec<[StateId; 2]>> = IndexMap::new();
        for (from, edges) in (0..).zip(&machine.edges) {
            edges
                .iter()
                .for_each(|&(letter, to)| effects.entry(letter).or_default().push([from, to]));
        }
        let mut kinds: IndexMap<_, Vec<LetterId>> = IndexMap::new();
        effects
            .into_iter()
            .for_each(|(letter, effect)| kinds.entry(effect).or_default().push(letter));
        Some(CoverSearch {
            machine,
            clashes: clashes(machine, work)?,
            kinds: kinds.into_values().collect(),
        })
    }

    /// Many states that all clash with each other.
    fn all_clashing(&self) -> Vec<StateId> {
        let mut apart: Vec<StateId> = Vec::new();
        for state in (0..self.machine.states())
            .sorted_by_cached_key(|&state| Reverse(self.clashes[state].count()))
        {
            if apart
                .iter()
                .all(|&other| self.clashes[state].has(other as usize))
            {
                apart.push(state as StateId);
            }
        }
        apart
    }

    /// A cover with at most `most` states, or `Some(None)` if there is none.
    fn cover(
        &self,
        apart: &[StateId],
        most: usize,
        work: &mut Work,
    ) -> Option<Option<MooreMachine>> {
        let mut first = PartialCover {
            classes: Vec::new(),
            start: None,
        };
        for (class, &state) in apart.iter().enumerate() {
            self.take_in(&mut first, class, &[state]);
        }
        let mut drafts = vec![first];
        while let Some(draft) = drafts.pop() {
            let weight: usize = draft
                .classes
                .iter()
                .map(|class| class.members.len() + class.barred.words())
                .sum();
            work.spend(weight * (self.kinds.len() + draft.classes.len()))?;
            let Some(gap) = self.narrowest_gap(&draft, most) else {
                return Some(self.finished(&draft));
            };
            let tried = if Planted::HastyMinimum.is_planted() {
                1
            } else {
                gap.ends.len()
            };
            for &end in gap.ends.iter().take(tried).rev() {
                let mut onward = draft.clone();
                match gap.from {
                    Some((class, kind)) => onward.classes[class].next[kind] = Some(end),
                    None => onward.start = Some(end),
                }
                if self.take_in(&mut onward, end, &gap.arriving) {
                    drafts.push(onward);
                }
            }
        }
        Some(None)
    }

    /// The gap with the fewest ways to fill it.
    fn narrowest_gap(&self, draft: &PartialCover, most: usize) -> Option<OpenEdge> {
        let gap = |from: Option<(usize, usize)>, arriving: Vec<StateId>| {
            let admits = |class: &Compatible| {
                arriving
                    .iter()
                    .all(|&state| !class.barred.has(state as usize))
            };
            let mut ends = draft.classes.iter().positions(admits).collect_vec();
            // An edge that leads back to its own state needs no move.
            ends.sort_by_key(|&end| from.is_none_or(|(class, _)| class != end));
            ends.extend(Some(draft.classes.len()).filter(|&new| new < most));
            OpenEdge {
                from,
                arriving,
                ends,
            }
        };
        let edges = (0..draft.classes.len()).cartesian_product(0..self.kinds.len());
        let open = edges.filter(|&(class, kind)| draft.classes[class].next[kind].is_none());
        let gaps = open.filter_map(|(class, kind)| {
            let members = draft.classes[class].members.iter();
            let arriving = members
                .filter_map(|&state| self.next(state, kind))
                .collect_vec();
            (!arriving.is_empty()).then(|| gap(Some((class, kind)), arriving))
        });
        let start = draft.start.is_none().then(|| gap(None, vec![0]));
        gaps.chain(start).min_by_key(|gap| gap.ends.len())
    }

    fn next(&self, state: StateId, kind: usize) -> Option<StateId> {
        self.machine.next(state, self.kinds[kind][0])
    }

    /// Puts states into a class, which may be a new one, and their successors into the classes that
    /// follow it. Says whether that went without a clash.
    fn take_in(&self, draft: &mut PartialCover, class: usize, states: &[StateId]) -> bool {
        if class == draft.classes.len() {
            let barred = Bits::zeros(self.clashes[0].words());
            draft.classes.push(Compatible {
                members: Vec::new(),
                barred,
                next: vec![None; self.kinds.len()],
            });
        }
        let mut pending = states.iter().map(|&state| (class, state)).collect_vec();
        while let Some((class, state)) = pending.pop() {
            let class = &mut draft.classes[class];
            let Err(at) = class.members.binary_search(&state) else {
                continue;
            };
            if class.barred.has(state as usize) {
                return false;
            }
            class.members.insert(at, state);
            class.barred = class.barred.or(&self.clashes[state as usize]);
            let picked = class.next.iter().enumerate();
            pending.extend(picked.filter_map(|(kind, &end)| end.zip(self.next(state, kind))));
        }
        true
    }

    fn finished(&self, draft: &PartialCover) -> Option<MooreMachine> {
        MooreMachine::explore(draft.start?, |&class| {
            let class = &draft.classes[class];
            let verdict = class
                .members
                .iter()
                .find_map(|&state| self.machine.verdicts[state as usize]);
            let picked = self
                .kinds
                .iter()
                .zip(&class.next)
                .filter_map(|(letters, end)| Some((letters, (*end)?)));
            let edges =
                picked.flat_map(|(letters, end)| letters.iter().map(move |&letter| (letter, end)));
            Some((verdict, edges.sorted().collect()))
        })
    }
}
