//! Makes a machine small by merging states greedily. It is quick, and often finds the fewest.
//!
//! The states are taken breadth first. Each is merged into the first kept state that allows it, along
//! with all that must then merge for the machine to stay deterministic. If none does, it is kept.

use std::collections::BTreeMap;

use super::machine::{LetterId, MooreMachine, StateId, Work, both};

/// A machine with at most `most` states that covers `machine`, if one is found.
pub fn merged(machine: &MooreMachine, most: usize, work: &mut Work) -> Option<MooreMachine> {
    let mut classes = MergedStates::new(machine);
    let mut kept: Vec<StateId> = Vec::new();
    for (state, into) in (0..).zip(machine.reversed()) {
        work.spend(kept.len())?;
        if kept
            .iter()
            .any(|&other| classes.root(other) == classes.root(state))
        {
            continue;
        }
        // An edge that leads back to its own state needs no move, so the state before is tried first.
        let before = into
            .iter()
            .map(|&(_, from)| from)
            .min()
            .map(|from| classes.root(from));
        let mut candidates = kept.clone();
        candidates.sort_by_key(|&other| Some(classes.root(other)) != before);
        let mut is_merged = false;
        for other in candidates {
            is_merged = is_merged || classes.try_merge(other, state, work)?;
        }
        if !is_merged {
            (kept.len() < most).then_some(())?;
            kept.push(state);
        }
    }
    MooreMachine::explore(classes.root(0), |&root| {
        let class = &classes.0[root as usize];
        Some((
            class.verdict,
            class
                .edges
                .iter()
                .map(|(&letter, &to)| (letter, classes.root(to)))
                .collect(),
        ))
    })
}

/// A state, or at a root, all the states that are merged into it.
struct MergedState {
    parent: StateId,
    size: usize,
    verdict: Option<bool>,
    edges: BTreeMap<LetterId, StateId>,
}

/// What one union changed.
struct Union {
    root: StateId,
    child: StateId,
    verdict_before: Option<bool>,
    new_letters: Vec<LetterId>,
}

/// A union-find whose unions can be taken back.
struct MergedStates(Vec<MergedState>);

impl MergedStates {
    fn new(machine: &MooreMachine) -> MergedStates {
        let class = |state: usize| MergedState {
            parent: state as StateId,
            size: 1,
            verdict: machine.verdicts[state],
            edges: machine.edges[state].iter().copied().collect(),
        };
        MergedStates((0..machine.states()).map(class).collect())
    }

    fn root(&self, mut state: StateId) -> StateId {
        while self.0[state as usize].parent != state {
            state = self.0[state as usize].parent;
        }
        state
    }

    /// Merges two states and all that follows from that. If two verdicts clash, nothing is changed.
    fn try_merge(&mut self, a: StateId, b: StateId, work: &mut Work) -> Option<bool> {
        let mut unions = Vec::new();
        let mut pending = vec![[a, b]];
        while let Some(pair) = pending.pop() {
            let mut roots = pair.map(|state| self.root(state));
            roots.sort_by_key(|&root| self.0[root as usize].size);
            let Ok([child, root]) = self.0.get_disjoint_mut(roots.map(|root| root as usize)) else {
                continue;
            };
            work.spend(1 + child.edges.len())?;
            let Some(verdict) = both(root.verdict, child.verdict) else {
                unions.into_iter().rev().for_each(|union| self.undo(union));
                return Some(false);
            };
            let mut new_letters = Vec::new();
            for (&letter, &to) in &child.edges {
                match root.edges.get(&letter) {
                    Some(&other) => pending.push([other, to]),
                    None => new_letters.push(letter),
                }
            }
            root.edges.extend(
                new_letters
                    .iter()
                    .map(|&letter| (letter, child.edges[&letter])),
            );
            unions.push(Union {
                root: root.parent,
                child: child.parent,
                verdict_before: root.verdict,
                new_letters,
            });
            root.verdict = verdict;
            root.size += child.size;
            child.parent = root.parent;
        }
        Some(true)
    }

    fn undo(&mut self, union: Union) {
        let child = &mut self.0[union.child as usize];
        child.parent = union.child;
        let size = child.size;
        let root = &mut self.0[union.root as usize];
        root.size -= size;
        root.verdict = union.verdict_before;
        union
            .new_letters
            .iter()
            .for_each(|letter| _ = root.edges.remove(letter));
    }
}
