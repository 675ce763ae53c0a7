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
    pub(super) roots: Vec<Lit>,
}

/// Some of a circuit's gates, as a bit for each.
struct Marks {
    words: Vec<u64>,
    /// For each word, how many gates are marked before it.
    before: Vec<u32>,
}

impl Marks {
    /// The gates that `roots` depend on. Operands come before their gates, so one sweep downwards finds them.
    fn below(circuit: &Circuit, roots: &[Lit]) -> Marks {
        let top = roots.iter().map(|root| root.gate()).max().unwrap_or(0);
        let mut words = vec![0u64; top / 64 + 1];
        let mark = |words: &mut [u64], lit: Lit| words[lit.gate() / 64] |= 1 << (lit.gate() % 64);
        roots.iter().for_each(|&root| mark(&mut words, root));
        for at in (0..words.len()).rev() {
            let mut unvisited = !0;
            while let Some(bit) = (words[at] & unvisited).checked_ilog2() {
                unvisited = (1 << bit) - 1;
                let gate = circuit.gates[64 * at + bit as usize];
                gate.operands()
                    .for_each(|operand| mark(&mut words, operand));
            }
        }
        let running = words.iter().scan(0, |total, word| {
            Some(std::mem::replace(total, *total + word.count_ones()))
        });
        Marks {
            before: running.collect(),
            words,
        }
    }

    /// In ascending order.
    fn gates(&self) -> Vec<usize> {
        let mut gates = Vec::new();
        for (at, mut word) in self.words.iter().copied().enumerate() {
            while word != 0 {
                gates.push(64 * at + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        gates
    }

    /// How many marked gates come before this one.
    fn rank(&self, gate: usize) -> usize {
        let lower = self.words[gate / 64] & ((1 << (gate % 64)) - 1);
        (self.before[gate / 64] + lower.count_ones()) as usize
    }
}

impl Cone {
    pub fn new(circuit: &Circuit, roots: &[Lit]) -> Cone {
        let marks = Marks::below(circuit, roots);
        let nodes = marks.gates();
        let local = |lit: Lit| Lit::of_gate(marks.rank(lit.gate())).is(lit.is_positive());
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

    pub fn has(&self, lit: Lit) -> bool {
        !lit.is_constant() && self.originals.binary_search(&lit.positive()).is_ok()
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

    /// The roots in another kind of circuit, which has a literal for each input and makes multiplexers.
    pub fn rebuilt<E>(
        &self,
        input: impl Fn(Input) -> Lit,
        mut mux: impl FnMut(Lit, Lit, Lit) -> Result<Lit, E>,
    ) -> Result<Vec<Lit>, E> {
        let mut copies: Vec<Lit> = Vec::with_capacity(self.gates.len());
        let of = |copies: &[Lit], lit: Lit| copies[lit.gate()].is(lit.is_positive());
        for &gate in &self.gates {
            let of = |lit| of(&copies, lit);
            copies.push(match gate {
                Gate::False => Lit::FALSE,
                Gate::Input(bit) => input(bit),
                Gate::And(a, b) => mux(of(a), of(b), Lit::FALSE)?,
                Gate::Xor(a, b) => mux(of(a), !of(b), of(b))?,
                Gate::Mux(c, a, b) => mux(of(c), of(a), of(b))?,
            });
        }
        Ok(self.roots.iter().map(|&root| of(&copies, root)).collect())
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
    pub fn has_counts(&self) -> bool {
        !self.thresholds.is_empty()
    }

    /// Whether some gate of the cone says that at least two of several things are true.
    pub fn counts_in(&self, cone: &Cone) -> bool {
        self.thresholds.iter().any(|&threshold| cone.has(threshold))
    }

    pub fn values(&self, lits: &[Lit], run: &Assignment) -> Vec<bool> {
        Cone::new(self, lits).values(run)
    }

    pub fn value(&self, lit: Lit, run: &Assignment) -> bool {
        self.values(&[lit], run)[0]
    }
}
