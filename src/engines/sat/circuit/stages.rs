//! Simulates 64 runs at a time, where some inputs are decided from values that earlier gates give.
//!
//! Each such input has a stage from 1 on, and a gate lies in the latest stage of any input that it depends on.

use super::cone::Cone;
use super::gate::{Gate, Input};
use super::gates::Circuit;
use crate::engines::symbolic::Lit;

/// A literal's place in a [`Simulator`].
#[derive(Clone, Copy)]
pub struct Probe(Lit);

pub struct Simulator {
    cone: Cone,
    /// The positions of the gates of each stage, without the inputs.
    stages: Vec<Vec<u32>>,
    stage_of: Vec<usize>,
    /// The inputs of stage 0, with their positions.
    free: Vec<(Input, usize)>,
    values: Vec<u64>,
    /// The lanes in which a gate has its value whatever the hidden inputs are.
    known: Vec<u64>,
}

impl Simulator {
    pub fn new(circuit: &Circuit, roots: &[Lit], stage: impl Fn(Input) -> usize) -> Simulator {
        let cone = Cone::new(circuit, roots);
        let mut stage_of = vec![0; cone.size()];
        let mut stages = vec![Vec::new()];
        let mut free = Vec::new();
        for (at, &gate) in cone.gates.iter().enumerate() {
            if let Gate::Input(input) = gate {
                stage_of[at] = stage(input);
                free.extend((stage_of[at] == 0).then_some((input, at)));
                stages.resize(stages.len().max(stage_of[at] + 1), Vec::new());
            } else {
                let operands = gate.operands().map(|operand| stage_of[operand.gate()]);
                stage_of[at] = operands.max().unwrap_or(0);
                stages[stage_of[at]].push(at as u32);
            }
        }
        Simulator {
            values: vec![0; cone.size()],
            known: vec![!0; cone.size()],
            cone,
            stages,
            stage_of,
            free,
        }
    }

    /// The place of one of the roots.
    pub fn probe(&self, root: Lit) -> Probe {
        let at = self
            .cone
            .originals
            .partition_point(|&lit| lit < root.positive());
        Probe(Lit::of_gate(at).is(root.is_positive()))
    }

    /// The inputs of stage 0 that the roots depend on.
    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        self.free.iter().map(|&(input, _)| input)
    }

    pub fn stage(&self, probe: Probe) -> usize {
        self.stage_of[probe.0.gate()]
    }

    /// Sets the inputs of stage 0, and computes that stage.
    pub fn start(&mut self, mut lanes: impl FnMut(Input) -> u64) {
        for &(input, at) in &self.free {
            self.values[at] = lanes(input);
        }
        self.compute(0);
    }

    /// Sets an input of a later stage.
    pub fn set(&mut self, input: Probe, lanes: u64) {
        self.values[input.0.gate()] = lanes;
    }

    pub fn get(&self, probe: Probe) -> u64 {
        value(&self.values, probe.0)
    }

    /// Computes a stage whose inputs are set.
    pub fn compute(&mut self, stage: usize) {
        let values = &mut self.values[..];
        for &at in self.stages.get(stage).into_iter().flatten() {
            let of = |lit| value(values, lit);
            values[at as usize] = match self.cone.gates[at as usize] {
                Gate::False | Gate::Input(_) => 0,
                Gate::And(a, b) => of(a) & of(b),
                Gate::Xor(a, b) => of(a) ^ of(b),
                Gate::Mux(c, a, b) => (of(c) & of(a)) | (!of(c) & of(b)),
            };
        }
    }

    /// Hides an input of a later stage outside these lanes.
    pub fn reveal(&mut self, input: Probe, lanes: u64) {
        self.known[input.0.gate()] = lanes;
    }

    /// Three-valued simulation from a stage on: finds which values do not rest on a hidden input.
    pub fn deduce(&mut self, first_stage: usize) {
        let (values, known) = (&self.values[..], &mut self.known[..]);
        for &at in self.stages.iter().skip(first_stage).flatten() {
            let sure = |lit: Lit| known[lit.gate()];
            let surely = |lit: Lit| sure(lit) & value(values, lit);
            known[at as usize] = match self.cone.gates[at as usize] {
                Gate::False | Gate::Input(_) => !0,
                Gate::And(a, b) => (sure(a) & sure(b)) | surely(!a) | surely(!b),
                Gate::Xor(a, b) => sure(a) & sure(b),
                Gate::Mux(c, a, b) => {
                    let either_way = (surely(a) & surely(b)) | (surely(!a) & surely(!b));
                    (surely(c) & sure(a)) | (surely(!c) & sure(b)) | either_way
                }
            };
        }
    }

    pub fn known(&self, probe: Probe) -> u64 {
        self.known[probe.0.gate()]
    }

    /// The values of up to 64 probes, as one word for each lane.
    pub fn by_lane(&self, probes: &[Probe]) -> [u64; 64] {
        let mut words = [0; 64];
        for (word, &probe) in words.iter_mut().zip(probes) {
            *word = self.get(probe);
        }
        // The matrix of bits is transposed by swapping ever smaller blocks.
        let (mut width, mut mask) = (32, u64::from(u32::MAX));
        while width > 0 {
            for block in words.chunks_exact_mut(2 * width) {
                let (upper, lower) = block.split_at_mut(width);
                for (upper, lower) in upper.iter_mut().zip(lower) {
                    let swapped = ((*upper >> width) ^ *lower) & mask;
                    *upper ^= swapped << width;
                    *lower ^= swapped;
                }
            }
            width /= 2;
            mask ^= mask << width;
        }
        words
    }

    /// The value of each input of stage 0 in one lane.
    pub fn lane(&self, lane: usize) -> impl Iterator<Item = (Input, bool)> {
        let bit = move |&(input, at): &(Input, usize)| (input, self.values[at] >> lane & 1 == 1);
        self.free.iter().map(bit)
    }
}

fn value(values: &[u64], lit: Lit) -> u64 {
    values[lit.gate()] ^ u64::from(!lit.is_positive()).wrapping_neg()
}
