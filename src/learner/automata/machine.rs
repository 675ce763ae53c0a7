//! Deterministic machines that read letters, with what cannot occur left open.
//!
//! A machine *covers* another if it can read every word that the other can, and gives the same verdict
//! wherever the other gives one. Everything here makes a machine that covers the one that it starts from.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

/// The number of one observation.
pub type LetterId = u32;
/// The number of a state. State 0 is where a machine is before its first letter.
pub type StateId = u32;

/// A machine whose verdict depends on its state alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MooreMachine {
    /// For each state, in order of the letters. A letter that is missing cannot occur there.
    pub edges: Vec<Vec<(LetterId, StateId)>>,
    /// For each state, the verdict, unless either will do.
    pub verdicts: Vec<Option<bool>>,
}

/// What is left of a budget of work.
pub struct Work(pub u64);

impl Work {
    /// Takes so much, or fails if it is not there.
    pub fn spend(&mut self, amount: usize) -> Option<()> {
        let left = self.0.checked_sub(amount as u64);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

/// The verdict that meets both demands, or `None` if they clash.
pub fn both(a: Option<bool>, b: Option<bool>) -> Option<Option<bool>> {
    match (a, b) {
        (Some(a), Some(b)) if a != b => None,
        _ => Some(a.or(b)),
    }
}

impl MooreMachine {
    /// The machine whose states are the keys that can be reached from `start`, numbered breadth first.
    ///
    /// `expand` gives a key's verdict and its edges, in order of the letters. If it fails, so does this.
    pub fn explore<K: std::hash::Hash + Eq>(
        start: K,
        mut expand: impl FnMut(&K) -> Option<(Option<bool>, Vec<(LetterId, K)>)>,
    ) -> Option<MooreMachine> {
        let mut keys: IndexSet<K, FxBuildHasher> = IndexSet::from_iter([start]);
        let mut machine = MooreMachine::default();
        while let Some(key) = keys.get_index(machine.states()) {
            let (verdict, edges) = expand(key)?;
            let numbered = edges
                .into_iter()
                .map(|(letter, next)| (letter, keys.insert_full(next).0 as StateId));
            machine.edges.push(numbered.collect());
            machine.verdicts.push(verdict);
        }
        Some(machine)
    }

    pub fn states(&self) -> usize {
        self.edges.len()
    }

    /// The number of its states and edges.
    pub fn size(&self) -> usize {
        self.states() + self.edges.iter().map(Vec::len).sum::<usize>()
    }

    pub fn next(&self, state: StateId, letter: LetterId) -> Option<StateId> {
        let edges = &self.edges[state as usize];
        edges
            .binary_search_by_key(&letter, |edge| edge.0)
            .ok()
            .map(|at| edges[at].1)
    }

    /// For each state, the edges into it, each with the state that it comes from. They are in order of the letters.
    pub fn reversed(&self) -> Vec<Vec<(LetterId, StateId)>> {
        let mut into = vec![Vec::new(); self.states()];
        for (from, edges) in (0..).zip(&self.edges) {
            edges
                .iter()
                .for_each(|&(letter, to)| into[to as usize].push((letter, from)));
        }
        into.iter_mut().for_each(|edges| edges.sort_unstable());
        into
    }

    /// Without the states that cannot be reached, or after which no verdict is ever asked for.
    pub fn trimmed(&self) -> MooreMachine {
        let into = self.reversed();
        let mut matters = self.verdicts.iter().map(Option::is_some).collect_vec();
        let mut pending = matters.iter().positions(|&matters| matters).collect_vec();
        while let Some(state) = pending.pop() {
            let earlier = into[state].iter().map(|&(_, from)| from as usize);
            pending.extend(earlier.filter(|&from| !std::mem::replace(&mut matters[from], true)));
        }
        let expand = |&state: &StateId| {
            let edges = self.edges[state as usize]
                .iter()
                .filter(|&&(_, to)| matters[to as usize]);
            Some((self.verdicts[state as usize], edges.copied().collect()))
        };
        MooreMachine::explore(0, expand).unwrap_or_default()
    }

    /// With the states merged that agree on everything, even on what is left open. This loses no freedom.
    pub fn reduced(&self, work: &mut Work) -> Option<MooreMachine> {
        let mut classes = self
            .verdicts
            .iter()
            .map(|verdict| verdict.map_or(2, StateId::from))
            .collect_vec();
        let mut count = 0;
        loop {
            work.spend(self.size())?;
            let mut signatures: IndexSet<_, FxBuildHasher> = IndexSet::default();
            let refined = self.edges.iter().zip(&classes).map(|(edges, &class)| {
                let onward = edges
                    .iter()
                    .map(|&(letter, to)| (letter, classes[to as usize]))
                    .collect_vec();
                signatures.insert_full((class, onward)).0 as StateId
            });
            classes = refined.collect();
            if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
                break;
            }
        }
        let mut examples = vec![0; count];
        (0..)
            .zip(&classes)
            .for_each(|(state, &class)| examples[class as usize] = state);
        MooreMachine::explore(classes[0], |&class| {
            let state = examples[class as usize];
            let edges = self.edges[state]
                .iter()
                .map(|&(letter, to)| (letter, classes[to as usize]));
            Some((self.verdicts[state], edges.collect()))
        })
    }

    /// The machine that reads `blurred[letter]` in place of each letter. There is none if a verdict
    /// depends on the difference, or if it would have more than `most` states.
    pub fn blurred(
        &self,
        blurred: &[LetterId],
        mut most: usize,
        work: &mut Work,
    ) -> Option<MooreMachine> {
        MooreMachine::explore(vec![0], |states: &Vec<StateId>| {
            most = most.checked_sub(1)?;
            let verdict = states.iter().try_fold(None, |so_far, &state| {
                both(so_far, self.verdicts[state as usize])
            })?;
            let edges = states.iter().flat_map(|&state| &self.edges[state as usize]);
            let edges = edges
                .map(|&(letter, to)| (blurred[letter as usize], to))
                .sorted_unstable()
                .collect_vec();
            work.spend(1 + edges.len())?;
            let together = |alike: &[(LetterId, StateId)]| {
                (
                    alike[0].0,
                    alike.iter().map(|edge| edge.1).dedup().collect(),
                )
            };
            Some((
                verdict,
                edges.chunk_by(|a, b| a.0 == b.0).map(together).collect(),
            ))
        })
    }

    /// The edges and verdicts of a cover that this machine needs, unless it is no cover after all.
    ///
    /// The cover has so many `states`, and is given by its edges and its verdicts.
    pub fn needs_of(
        &self,
        states: usize,
        next: impl Fn(StateId, LetterId) -> Option<StateId>,
        verdict: impl Fn(StateId) -> bool,
    ) -> Option<MooreMachine> {
        let mut needed = MooreMachine {
            edges: vec![Vec::new(); states],
            verdicts: vec![None; states],
        };
        MooreMachine::explore((0, 0), |&(own, other): &(StateId, StateId)| {
            if let Some(wanted) = self.verdicts[own as usize] {
                (verdict(other) == wanted).then_some(())?;
                needed.verdicts[other as usize] = Some(wanted);
            }
            let mut onward = Vec::new();
            for &(letter, to) in &self.edges[own as usize] {
                let there = next(other, letter)?;
                needed.edges[other as usize].push((letter, there));
                onward.push((letter, (to, there)));
            }
            Some((None, onward))
        })?;
        for edges in &mut needed.edges {
            edges.sort_unstable();
            edges.dedup();
        }
        Some(needed.trimmed())
    }
}
