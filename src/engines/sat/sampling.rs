//! Draws varied runs by simulating the circuit, 64 at a time, without the solver.
//!
//! Each lane holds a run. In a round it makes some of its choices anew, and keeps them if the run still
//! matters to the target. So the lanes wander among the runs that matter, even where those are rare.

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::circuit::{Assignment, Cone, Encoding, Input};
use super::store::StoredTarget;
use super::unroll::{ChoiceEncoding, Unrolling};
use crate::base::tuning::sat::{CHANGED_CHOICES, SAMPLING_ROUNDS};
use crate::engines::seam::View;

/// Up to `most` views with the fact's value on them, from runs near `start` or else from anywhere.
pub fn sample(
    system: &Unrolling,
    target: &StoredTarget,
    start: Option<&Assignment>,
    most: usize,
) -> Vec<(View, bool)> {
    let bits = system.view_bits(&target.point);
    let labels = [system.initial(), target.gates.care, target.gates.fact];
    let cone = Cone::new(system.circuit(), &[&labels, bits.lits()].concat());
    let mut lanes = Lanes::new(system, &cone, start);
    let mut samples: IndexSet<(View, bool), FxBuildHasher> = IndexSet::default();
    let mut seen = FxHashSet::default();
    let mut idle_rounds = 0;
    for round in 0..SAMPLING_ROUNDS.max(most / 16) {
        let proposed = lanes.proposal(round, start.is_some());
        let words = cone.simulate(|input| proposed.get(&input).copied().unwrap_or(0));
        let [is_run, matters, fact, view @ ..] = &words[..] else {
            break;
        };
        let good = is_run & matters;
        lanes.keep(&proposed, good);
        let before = samples.len();
        // Each round leans its choices another way, so each gets its share.
        let is_new = |lane: &u32| seen.insert(hash_of_lane(&words[2..], *lane));
        for lane in (0..64)
            .filter(|lane| good >> lane & 1 == 1)
            .filter(is_new)
            .take(most.div_ceil(4))
        {
            samples.insert((
                bits.read(|at| view[at] >> lane & 1 == 1),
                fact >> lane & 1 == 1,
            ));
        }
        idle_rounds = if samples.len() == before {
            idle_rounds + 1
        } else {
            0
        };
        if samples.len() >= most || idle_rounds == SAMPLING_ROUNDS / 2 {
            break;
        }
    }
    samples.into_iter().take(most).collect()
}

fn hash_of_lane(words: &[u64], lane: u32) -> u64 {
    let mix = |hash: u64, word: &u64| {
        (hash.rotate_left(29) ^ (word >> lane & 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    words.iter().fold(1, mix)
}

struct Lanes<'a> {
    /// The choices that the target depends on.
    choices: Vec<&'a ChoiceEncoding>,
    values: FxHashMap<Input, u64>,
    /// The lanes whose runs matter.
    good: u64,
    random: Rng,
}

impl<'a> Lanes<'a> {
    fn new(system: &'a Unrolling, cone: &Cone, start: Option<&Assignment>) -> Lanes<'a> {
        let values: FxHashMap<Input, u64> = cone
            .inputs()
            .map(|input| (input, start.map_or(0, |run| run.lanes(input))))
            .collect();
        let choices = system
            .choices()
            .filter(|drawn| drawn.inputs.iter().any(|input| values.contains_key(input)));
        let good = if start.is_some() { !0 } else { 0 };
        Lanes {
            choices: choices.collect(),
            values,
            good,
            random: Rng::with_seed(3),
        }
    }

    /// A word in which each bit is set once in 2 to the power of `halvings`.
    fn rare(&mut self, halvings: u32) -> u64 {
        (0..halvings).fold(!0, |word, _| word & self.random.u64(..))
    }

    /// The inputs after a round of changes. A few rounds change every choice, and the others a few.
    fn proposal(&mut self, round: usize, stays_near: bool) -> FxHashMap<Input, u64> {
        let is_fresh = !stays_near && (round % 8 < 5 || self.good == 0);
        let halvings = (self.choices.len() / CHANGED_CHOICES).max(2).ilog2();
        let mut proposed = self.values.clone();
        for drawn in self.choices.clone() {
            let changed = if is_fresh { !0 } else { self.rare(halvings) };
            // Faults and messages are often rare or the rule, so some rounds lean to the first option or the last.
            let (first, last) = match round % 8 {
                _ if !is_fresh => (0, 0),
                1 => (self.rare(1), 0),
                2 => (0, self.rare(1)),
                3 => (!self.rare(2), 0),
                4 => (0, !self.rare(2)),
                _ => (0, 0),
            };
            for (position, word) in self.uniform(drawn).into_iter().enumerate() {
                let word = if drawn.encoding().spells(drawn.options - 1, position) {
                    word | last
                } else {
                    word & !last
                };
                let value = proposed.entry(drawn.inputs[position]).or_default();
                *value = (*value & !changed) | (word & !first & changed);
            }
        }
        proposed
    }

    /// The words for the inputs of a choice, with each option about as likely as any other.
    fn uniform(&mut self, drawn: &ChoiceEncoding) -> Vec<u64> {
        let inputs = drawn.inputs.len();
        if inputs == 1 || drawn.encoding() == Encoding::Binary {
            return (0..inputs).map(|_| self.random.u64(..)).collect();
        }
        let mut words = vec![0; inputs + 1];
        for lane in 0..64 {
            words[self.random.u32(..=inputs as u32) as usize] |= 1 << lane;
        }
        for option in (0..inputs).rev() {
            words[option] |= words[option + 1];
        }
        words.split_off(1)
    }

    /// Takes the proposal in the lanes where it matters. The first run that does is copied to all the others.
    fn keep(&mut self, proposed: &FxHashMap<Input, u64>, good: u64) {
        let is_first = self.good == 0 && good != 0;
        for (input, value) in &mut self.values {
            let new = proposed[input];
            let old = if is_first {
                (new >> good.trailing_zeros() & 1).wrapping_neg()
            } else {
                *value
            };
            *value = (old & !good) | (new & good);
        }
        self.good |= if is_first { !0 } else { good };
    }
}
