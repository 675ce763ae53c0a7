//! Tseitin's encoding, of only those gates that a query needs.
//!
//! A tree of `and` gates whose inner gates serve nothing else is encoded as one wide gate, which spares
//! the solver most of its variables.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::gate::{Gate, Input};
use super::gates::Circuit;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::symbolic::Lit;

type Operands = SmallVec<[Lit; 8]>;

#[derive(Default)]
pub struct Encoder {
    vars: FxHashMap<u32, varisat::Var>,
    inputs: Vec<(Input, varisat::Var)>,
}

impl Encoder {
    /// How many variables the solver has.
    pub fn size(&self) -> usize {
        self.vars.len()
    }

    /// The inputs that are encoded so far, with their variables.
    pub fn inputs(&self) -> &[(Input, varisat::Var)] {
        &self.inputs
    }

    /// The solver's literal for `lit`, if it has one yet.
    pub fn encoded(&self, lit: Lit) -> Option<varisat::Lit> {
        self.vars
            .get(&(lit.gate() as u32))
            .map(|var| var.lit(lit.is_positive()))
    }

    /// The solver's literal for `root`. The clauses that define it are added first, if they are new.
    pub fn encode(
        &mut self,
        circuit: &Circuit,
        root: Lit,
        clauses: &mut impl FnMut(&[varisat::Lit]),
    ) -> Result<varisat::Lit> {
        circuit.check_size()?;
        let mut stack = vec![root];
        while let Some(&top) = stack.last() {
            if let Some(lit) = self.encoded(top) {
                stack.pop();
                if stack.is_empty() {
                    return Ok(lit);
                }
                continue;
            }
            let gate = circuit.to_encode(top);
            let operands = self.operands(circuit, gate);
            let height = stack.len();
            stack.extend(
                operands
                    .iter()
                    .rev()
                    .filter(|&&operand| self.encoded(operand).is_none()),
            );
            if stack.len() > height {
                continue;
            } else if self.size() >= limits::QUERY_GATES {
                break;
            }
            let var = varisat::Var::from_index(self.size());
            self.define(var, gate, &operands, clauses);
            self.vars.insert(top.gate() as u32, var);
        }
        Err(Error::limit(format!(
            "one SAT problem has grown past {} gates",
            limits::QUERY_GATES
        ))
        .help("use fewer agents, smaller ranges or a shorter horizon"))
    }

    /// The operands of a gate, with those of the `and` gates that it takes in.
    fn operands(&self, circuit: &Circuit, gate: Gate) -> Operands {
        let Gate::And(first, second) = gate else {
            return gate.operands().collect();
        };
        let mut operands = Operands::new();
        let mut pending: Operands = smallvec![second, first];
        while let Some(operand) = pending.pop() {
            let is_private = operand.is_positive() && circuit.has_one_use(operand);
            match circuit.gates[operand.gate()] {
                Gate::And(a, b) if is_private && self.encoded(operand).is_none() => {
                    pending.extend([b, a])
                }
                _ => operands.push(operand),
            }
        }
        operands
    }

    fn define(
        &mut self,
        var: varisat::Var,
        gate: Gate,
        operands: &[Lit],
        clauses: &mut impl FnMut(&[varisat::Lit]),
    ) {
        let out = var.positive();
        let operands: SmallVec<[varisat::Lit; 8]> = operands
            .iter()
            .filter_map(|&operand| self.encoded(operand))
            .collect();
        let [a, b, c] = [0, 1, 2].map(|position| operands.get(position).copied().unwrap_or(out));
        let mut add = |all: &[&[varisat::Lit]]| all.iter().for_each(|clause| clauses(clause));
        match gate {
            Gate::False => add(&[&[!out]]),
            Gate::Input(input) => self.inputs.push((input, var)),
            Gate::And(..) => {
                operands
                    .iter()
                    .for_each(|&operand| add(&[&[!out, operand]]));
                let negated = operands.iter().map(|&operand| !operand);
                let all_give_it: SmallVec<[varisat::Lit; 8]> =
                    [out].into_iter().chain(negated).collect();
                add(&[&all_give_it]);
            }
            Gate::Xor(..) => add(&[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]]),
            // The last two clauses are implied, and let the solver skip a case split.
            Gate::Mux(..) => {
                add(&[
                    &[!out, !a, b],
                    &[out, !a, !b],
                    &[!out, a, c],
                    &[out, a, !c],
                    &[out, !b, !c],
                    &[!out, b, c],
                ]);
            }
        }
    }
}
