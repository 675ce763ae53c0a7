//! The part of a circuit that some literals depend on: simulated 64 runs at a time, or copied.

use rustc_hash::FxHashMap;

use super::gate::{Assignment, Gate, Input};
use super::gates::Circuit;
use crate::base::tuning::sat::APPROACH_PASSES;
use crate::engines::symbolic::Lit;

/// A cone cut into layers, with each gate in the last layer of any input that it depends on.
pub struct Strata {
    /// The layer of each root.
    pub root_layers: Vec<usize>,
    /// For each layer, the gates up to it that a later layer reads.
    pub frontiers: Vec<Vec<Lit>>,
}

pub struct Cone {
    /// Gates whose operands are positions in this list.
    pub(super) gates: Vec<Gate>,
    /// The circuit's own literal for each gate.
    pub(super) originals: Vec<Lit>,
    roots: Vec<Lit>,
}

impl Cone {
    pub fn new(circuit: &Circuit, roots: &[Lit]) -> Cone {
        let mut position: FxHashMap<u32, u32> = FxHashMap::default();
        let mut nodes = Vec::new();
        let mut stack: Vec<usize> = roots.iter().map(|lit| lit.gate()).collect();
        while let Some(node) = stack.pop() {
            if position.insert(node as u32, 0).is_none() {
                nodes.push(node);
                stack.extend(circuit.gates[node].operands().map(Lit::gate));
            }
        }
        nodes.sort_unstable();
        position.extend(
            nodes
                .iter()
                .enumerate()
                .map(|(at, &node)| (node as u32, at as u32)),
        );
        let local =
            |lit: Lit| Lit::of_gate(position[&(lit.gate() as u32)] as usize).is(lit.is_positive());
        let gates = nodes.iter().map(|&node| match circuit.gates[node] {
            Gate::And(a, b) => Gate::And(local(a), local(b)),
            Gate::Xor(a, b) => Gate::Xor(local(a), local(b)),
            Gate::Mux(a, b, c) => Gate::Mux(local(a), local(b), local(c)),
            leaf => leaf,
        });
        let originals = nodes.iter().map(|&node| Lit::of_gate(node)).collect();
        Cone {
            gates: gates.collect(),
            originals,
            roots: roots.iter().map(|&lit| local(lit)).collect(),
        }
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        self.gates.iter().filter_map(|gate| {
            if let Gate::Input(input) = gate {
                Some(*input)
            } else {
                None
            }
        })
    }

    /// The roots' values in 64 runs, one to a bit.
    pub fn simulate(&self, mut lanes: impl FnMut(Input) -> u64) -> Vec<u64> {
        let mut words: Vec<u64> = Vec::with_capacity(self.gates.len());
        let of = |words: &[u64], lit: Lit| {
            words[lit.gate()] ^ u64::from(!lit.is_positive()).wrapping_neg()
        };
        for &gate in &self.gates {
            words.push(match gate {
                Gate::False => 0,
                Gate::Input(input) => lanes(input),
                Gate::And(a, b) => of(&words, a) & of(&words, b),
                Gate::Xor(a, b) => of(&words, a) ^ of(&words, b),
                Gate::Mux(c, a, b) => {
                    (of(&words, c) & of(&words, a)) | (!of(&words, c) & of(&words, b))
                }
            });
        }
        self.roots.iter().map(|&root| of(&words, root)).collect()
    }

    /// `run` in lane 0, and in each other lane with about one input in 16 flipped.
    pub fn simulate_near(&self, run: &Assignment, random: &mut fastrand::Rng) -> Vec<u64> {
        self.simulate(|input| run.lanes(input) ^ (0..4).fold(!1, |rare, _| rare & random.u64(..)))
    }

    pub fn values(&self, run: &Assignment) -> Vec<bool> {
        self.simulate(|input| run.lanes(input))
            .into_iter()
            .map(|word| word != 0)
            .collect()
    }

    /// The first of up to 64 sets of inputs that, flipped in `run`, leaves every root as in `wanted`.
    pub fn first_flip(
        &self,
        run: &Assignment,
        flips: &[&[Input]],
        wanted: &[bool],
    ) -> Option<usize> {
        let mut masks: FxHashMap<Input, u64> = FxHashMap::default();
        for (lane, inputs) in flips.iter().enumerate() {
            inputs
                .iter()
                .for_each(|&input| *masks.entry(input).or_default() |= 1 << lane);
        }
        let words =
            self.simulate(|input| run.lanes(input) ^ masks.get(&input).copied().unwrap_or(0));
        let good = words.iter().zip(wanted).fold(!0, |good, (&word, &value)| {
            good & if value { word } else { !word }
        });
        Some(good.trailing_zeros() as usize).filter(|&lane| lane < flips.len())
    }

    /// A run near `target` on which every root is as in `run`.
    pub fn approach(&self, run: &Assignment, target: &Assignment) -> Assignment {
        let wanted = self.values(run);
        let mut near = target.clone();
        let mut differing: Vec<Input> = self
            .inputs()
            .filter(|&input| run.get(input) != target.get(input))
            .collect();
        differing
            .iter()
            .for_each(|&input| near.set(input, run.get(input)));
        let mut chunk = differing.len();
        let mut passes = 0;
        while chunk > 0 && passes < APPROACH_PASSES {
            let chunks: Vec<&[Input]> = differing.chunks(chunk).collect();
            let found = chunks.chunks(64).enumerate().find_map(|(batch, flips)| {
                passes += 1;
                Some(batch * 64 + self.first_flip(&near, flips, &wanted)?)
            });
            match found {
                Some(at) => {
                    let reverted =
                        differing.drain(at * chunk..differing.len().min((at + 1) * chunk));
                    reverted.for_each(|input| near.set(input, target.get(input)));
                }
                None => chunk /= 2,
            }
        }
        near
    }

    /// Cuts the cone into layers. The gates of `lasting` count as read after the last layer.
    pub fn strata(&self, layer_of: impl Fn(Input) -> usize, lasting: &[Lit]) -> Strata {
        let mut layers = vec![0; self.size()];
        let mut last_read = vec![0; self.size()];
        for (at, &gate) in self.gates.iter().enumerate() {
            let deepest = gate
                .operands()
                .map(|operand| layers[operand.gate()])
                .max()
                .unwrap_or(0);
            layers[at] = if let Gate::Input(input) = gate {
                layer_of(input)
            } else {
                deepest
            };
            gate.operands().for_each(|operand| {
                last_read[operand.gate()] = layers[at].max(last_read[operand.gate()])
            });
        }
        let mut frontiers = vec![Vec::new(); layers.iter().max().map_or(1, |last| last + 1)];
        for lit in lasting {
            if let Ok(at) = self.originals.binary_search(&lit.positive()) {
                last_read[at] = frontiers.len();
            }
        }
        for (at, &original) in self.originals.iter().enumerate() {
            (layers[at]..last_read[at]).for_each(|layer| frontiers[layer].push(original));
        }
        Strata {
            root_layers: self.roots.iter().map(|root| layers[root.gate()]).collect(),
            frontiers,
        }
    }

    /// The roots with some inputs replaced. Gates that no replacement reaches are shared.
    pub fn substitute(
        &self,
        circuit: &mut Circuit,
        replacements: &FxHashMap<Input, Lit>,
    ) -> Vec<Lit> {
        let mut copies: Vec<Lit> = Vec::with_capacity(self.gates.len());
        for (&gate, &original) in self.gates.iter().zip(&self.originals) {
            let of = |lit: Lit| copies[lit.gate()].is(lit.is_positive());
            copies.push(match gate {
                Gate::Input(input) => replacements.get(&input).copied().unwrap_or(original),
                _ if gate
                    .operands()
                    .all(|lit| copies[lit.gate()] == self.originals[lit.gate()]) =>
                {
                    original
                }
                Gate::And(a, b) => circuit.and(of(a), of(b)),
                Gate::Xor(a, b) => circuit.xor(of(a), of(b)),
                Gate::Mux(c, a, b) => circuit.mux(of(c), of(a), of(b)),
                Gate::False => original,
            });
        }
        self.roots
            .iter()
            .map(|root| copies[root.gate()].is(root.is_positive()))
            .collect()
    }
}

impl Circuit {
    pub fn values(&self, lits: &[Lit], run: &Assignment) -> Vec<bool> {
        Cone::new(self, lits).values(run)
    }

    pub fn value(&self, lit: Lit, run: &Assignment) -> bool {
        self.values(&[lit], run)[0]
    }
}
