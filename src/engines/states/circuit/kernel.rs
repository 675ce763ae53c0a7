//! Evaluates gates on whole columns, a block of rows at a time so that the work stays in the cache.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::gates::{ColumnCircuit, ColumnGate};
use crate::base::tuning::states::BLOCK_WORDS;
use crate::engines::states::table::{BitList, Column};
use crate::engines::symbolic::Lit;

/// The gates between some inputs and some outputs of a circuit, as a straight list of steps.
///
/// Its literals name registers: first one that is false, then the inputs, then one for each step.
pub struct Kernel {
    inputs: usize,
    steps: Vec<KernelStep>,
    outputs: Vec<Lit>,
}

struct KernelStep {
    is_xor: bool,
    operands: [Lit; 2],
}

fn sign(lit: Lit) -> u64 {
    u64::from(!lit.is_positive()).wrapping_neg()
}

impl Kernel {
    /// Computes `outputs` from the gates `inputs`. A digit of a choice that is not among them is zero.
    pub(super) fn new(circuit: &ColumnCircuit, inputs: &[usize], outputs: &[Lit]) -> Kernel {
        let mut registers: FxHashMap<usize, usize> = inputs.iter().copied().zip(1..).collect();
        let register = |registers: &FxHashMap<usize, usize>, lit: Lit| {
            Lit::of_gate(registers.get(&lit.gate()).copied().unwrap_or(0)).is(lit.is_positive())
        };
        let mut steps = Vec::new();
        for gate in circuit.cone(outputs, |gate| registers.contains_key(&gate)) {
            if let ColumnGate::And(a, b) | ColumnGate::Xor(a, b) = circuit.gates[gate] {
                let is_xor = matches!(circuit.gates[gate], ColumnGate::Xor(..));
                steps.push(KernelStep {
                    is_xor,
                    operands: [a, b].map(|lit| register(&registers, lit)),
                });
                registers.insert(gate, inputs.len() + steps.len());
            }
        }
        let outputs = outputs
            .iter()
            .map(|&lit| register(&registers, lit))
            .collect();
        Kernel {
            inputs: inputs.len(),
            steps,
            outputs,
        }
    }

    /// A kernel for literals that depend on no choice, and the columns that are its inputs.
    pub fn on_columns(circuit: &ColumnCircuit, outputs: &[Lit]) -> (Kernel, Vec<Column>) {
        let cone = circuit.cone(outputs, |_| false).into_iter();
        let (inputs, columns): (Vec<usize>, Vec<Column>) = cone
            .filter_map(|gate| Some((gate, circuit.column_at(gate)?.clone())))
            .unzip();
        (Kernel::new(circuit, &inputs, outputs), columns)
    }

    /// How many columns a run computes.
    pub fn size(&self) -> usize {
        self.steps.len() + self.outputs.len()
    }

    /// The work of computing one of them for so many rows.
    pub fn work_each(rows: usize) -> usize {
        4 + rows / 64
    }

    /// The outputs. One that is an input as it stands shares its bits, as do two that are the same.
    pub fn run(&self, inputs: &[Column], rows: usize) -> Vec<Column> {
        let is_new =
            |lit: &Lit| lit.gate() > self.inputs || (!lit.is_positive() && !lit.is_constant());
        let new = self
            .outputs
            .iter()
            .copied()
            .filter(is_new)
            .unique()
            .collect_vec();
        let words = self.words(inputs, &new, rows.div_ceil(64));
        let columns = words
            .into_iter()
            .map(|words| Column::from(BitList::of_words(words, rows)));
        let new: FxHashMap<Lit, Column> = new.into_iter().zip(columns).collect();
        let column = |lit: &Lit| match lit.gate() {
            0 => Column::Constant(!lit.is_positive()),
            _ if is_new(lit) => new[lit].clone(),
            register => inputs[register - 1].clone(),
        };
        self.outputs.iter().map(column).collect()
    }

    fn words(&self, inputs: &[Column], wanted: &[Lit], words: usize) -> Vec<Vec<u64>> {
        let width = words.clamp(1, BLOCK_WORDS);
        let mut is_read = vec![false; 1 + self.inputs + self.steps.len()];
        self.steps
            .iter()
            .flat_map(|step| &step.operands)
            .chain(wanted)
            .for_each(|lit| is_read[lit.gate()] = true);
        let mut registers = vec![0; is_read.len() * width];
        let mut results = wanted
            .iter()
            .map(|_| Vec::with_capacity(words))
            .collect_vec();
        for start in (0..words).step_by(width) {
            let count = width.min(words - start);
            for (register, input) in (1..).zip(inputs).filter(|(register, _)| is_read[*register]) {
                let block = &mut registers[register * width..][..count];
                match input {
                    Column::Constant(_) => block.fill(input.word(0)),
                    Column::Varying(bits) => {
                        block.copy_from_slice(&bits.words()[start..start + count])
                    }
                }
            }
            self.run_block(&mut registers, width);
            for (result, &lit) in results.iter_mut().zip(wanted) {
                result.extend(
                    registers[lit.gate() * width..][..count]
                        .iter()
                        .map(|word| word ^ sign(lit)),
                );
            }
        }
        results
    }

    fn run_block(&self, registers: &mut [u64], width: usize) {
        for (register, step) in (1 + self.inputs..).zip(&self.steps) {
            let (earlier, later) = registers.split_at_mut(register * width);
            let [a, b] = step
                .operands
                .map(|lit| &earlier[lit.gate() * width..][..width]);
            let [flip_a, flip_b] = step.operands.map(sign);
            let words = later[..width].iter_mut().zip(a.iter().zip(b));
            if step.is_xor {
                words.for_each(|(result, (a, b))| *result = a ^ b ^ flip_a ^ flip_b);
            } else {
                words.for_each(|(result, (a, b))| *result = (a ^ flip_a) & (b ^ flip_b));
            }
        }
    }
}
