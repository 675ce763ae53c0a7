//! Puts the digits of choices in an order that keeps the table small, and cuts the circuit into stages.
//!
//! A digit comes when the first condition or output needs it, whatever the order of the statements.
//! Each gate is evaluated as soon as its digits have come, and is forgotten after its last use. So
//! a condition prunes early, and rows that differ only in choices that have done their work can merge.

use itertools::Itertools;

use super::gates::{ColumnCircuit, ColumnGate};
use super::kernel::Kernel;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::states::ROW_WORK;
use crate::engines::symbolic::{Gates, Lit};

/// A circuit in stages. The first has no digit, and each later one begins by trying one more.
pub struct Schedule {
    /// The gates that read columns, which are the inputs of the first stage.
    pub inputs: Vec<usize>,
    pub stages: Vec<ExpansionStage>,
}

pub struct ExpansionStage {
    /// The digit that it tries, which is the last input of its kernel.
    pub digit: Option<Lit>,
    /// Its outputs are the columns that live on, then the guard of the next digit, then which rows to keep.
    pub kernel: Kernel,
    /// How many of the columns that live on depend on no choice. They come first.
    pub fixed: usize,
    /// A choice is complete, and something has been forgotten, so rows may have become equal.
    pub may_merge: bool,
}

/// The stage of a gate that nothing needs.
const UNUSED: usize = usize::MAX;

impl Schedule {
    /// The last stage gives `outputs` on the rows that meet `condition`.
    pub fn new(
        circuit: &mut ColumnCircuit,
        condition: Lit,
        outputs: &[Lit],
        budget: &Budget,
    ) -> Result<Schedule> {
        let parts = circuit
            .conjuncts(condition)
            .filter(|&part| circuit.halves(part).is_none());
        let mut filters = parts.sorted_unstable().collect_vec();
        let roots = filters
            .iter()
            .copied()
            .chain(outputs.iter().copied().sorted_unstable())
            .collect_vec();
        let digits = circuit.digits_needed(&roots);
        let choices = digits
            .iter()
            .map(|&digit| circuit.choice_of(digit))
            .collect_vec();
        filters.extend(
            choices
                .iter()
                .unique()
                .map(|&choice| circuit.choices[choice].is_valid),
        );
        let guards = choices
            .iter()
            .map(|&choice| circuit.choices[choice].guard)
            .collect_vec();

        let stage_of = circuit.stages(&digits);
        let mut keeps = vec![Lit::TRUE; digits.len() + 1];
        for filter in filters {
            let stage = stage_of[filter.gate()];
            keeps[stage] = circuit.and(keeps[stage], filter);
        }
        let stage_of = circuit.stages(&digits);
        let asked = keeps
            .iter()
            .copied()
            .zip(0..)
            .chain(guards.iter().copied().zip(0..));
        let uses = asked.chain(outputs.iter().map(|&output| (output, digits.len())));
        let last_use = circuit.last_uses(&stage_of, uses);
        let mut born = vec![Vec::new(); digits.len() + 1];
        for gate in (1..circuit.size()).filter(|&gate| last_use[gate] != UNUSED) {
            born[stage_of[gate]].push(gate);
        }

        let inputs = born[0]
            .iter()
            .copied()
            .filter(|&gate| circuit.column_at(gate).is_some())
            .collect_vec();
        let mut stages = Vec::new();
        let mut live = inputs.clone();
        let mut has_forgotten = false;
        for (stage, born) in born.into_iter().enumerate() {
            budget.spend(live.len(), ROW_WORK)?;
            let digit = stage.checked_sub(1).map(|before| digits[before]);
            let given = live
                .iter()
                .copied()
                .chain(digit.map(Lit::gate))
                .collect_vec();
            has_forgotten |= given
                .iter()
                .any(|&gate| stage_of[gate] > 0 && last_use[gate] <= stage);
            live = if stage == 0 {
                born
            } else {
                [live, born].concat()
            };
            live.retain(|&gate| last_use[gate] > stage);
            let is_last = stage == digits.len();
            let mut wanted = if is_last {
                outputs.to_vec()
            } else {
                live.iter().map(|&gate| Lit::of_gate(gate)).collect()
            };
            wanted.extend([
                guards.get(stage).copied().unwrap_or(Lit::FALSE),
                keeps[stage],
            ]);
            let ends_choice = stage > 0 && !is_last && choices[stage - 1] != choices[stage];
            stages.push(ExpansionStage {
                digit,
                kernel: Kernel::new(circuit, &given, &wanted),
                fixed: live.iter().take_while(|&&gate| stage_of[gate] == 0).count(),
                may_merge: ends_choice && has_forgotten,
            });
        }
        Ok(Schedule { inputs, stages })
    }
}

impl ColumnCircuit {
    fn choice_of(&self, digit: Lit) -> usize {
        let ColumnGate::Digit(choice) = self.gates[digit.gate()] else {
            unreachable!("only digits are scheduled")
        };
        choice
    }

    /// The digits that `roots` depend on, in the order of need. Those of a guard come before the choice.
    fn digits_needed(&self, roots: &[Lit]) -> Vec<Lit> {
        let mut digits = Vec::new();
        let mut seen = vec![false; self.size()];
        for root in roots {
            let mut needed = Vec::new();
            let mut pending = vec![root.gate()];
            while let Some(gate) = pending.pop() {
                match self.gates[gate] {
                    _ if std::mem::replace(&mut seen[gate], true) => {}
                    ColumnGate::And(a, b) | ColumnGate::Xor(a, b) => {
                        pending.extend([a.gate(), b.gate()])
                    }
                    ColumnGate::Digit(choice) => {
                        needed.push(Lit::of_gate(gate));
                        pending.push(self.choices[choice].guard.gate());
                    }
                    ColumnGate::False | ColumnGate::Column(_) => {}
                }
            }
            digits.extend(needed.into_iter().sorted_unstable());
        }
        digits
    }

    /// For each gate, how many of `digits` must have come before it can be evaluated.
    fn stages(&self, digits: &[Lit]) -> Vec<usize> {
        let mut stage_of = vec![0; self.size()];
        digits
            .iter()
            .zip(1..)
            .for_each(|(digit, stage)| stage_of[digit.gate()] = stage);
        for (at, gate) in self.gates.iter().enumerate() {
            if let ColumnGate::And(a, b) | ColumnGate::Xor(a, b) = gate {
                stage_of[at] = stage_of[a.gate()].max(stage_of[b.gate()]);
            }
        }
        stage_of
    }

    /// For each gate, the last stage that reads it, given the stages at which some literals are asked for.
    fn last_uses(
        &self,
        stage_of: &[usize],
        asked: impl Iterator<Item = (Lit, usize)>,
    ) -> Vec<usize> {
        let mut last_use = vec![UNUSED; self.size()];
        let note = |last: &mut usize, stage: usize| {
            *last = if *last == UNUSED {
                stage
            } else {
                stage.max(*last)
            }
        };
        asked.for_each(|(lit, stage)| note(&mut last_use[lit.gate()], stage));
        for (at, gate) in self.gates.iter().enumerate().rev() {
            if let ColumnGate::And(a, b) | ColumnGate::Xor(a, b) = gate
                && last_use[at] != UNUSED
            {
                note(&mut last_use[a.gate()], stage_of[at]);
                note(&mut last_use[b.gate()], stage_of[at]);
            }
        }
        last_use
    }
}
