//! Speaks to varisat: solving, cores and checked proofs.

use std::fmt::Write;
use std::sync::Arc;

use varisat::{CnfFormula, ExtendFormula};

use super::encoder::Encoder;
use super::gate::Assignment;
use super::gates::Circuit;
use super::meter::{Meter, cause_of};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::choice::{CALL_WORK, GATE_WORK};
use crate::engines::symbolic::Lit;

/// An incremental solver over one circuit. It cannot leave the thread that made it.
pub struct Solver {
    inner: varisat::Solver<'static>,
    encoder: Encoder,
    effort: Arc<Effort>,
    /// The gates whose encoding has been counted as work.
    counted: usize,
}

impl Solver {
    pub fn new(effort: &Arc<Effort>) -> Solver {
        let mut inner = varisat::Solver::new();
        if effort.is_watched() {
            inner.write_proof(Meter::new(effort.clone()), varisat::ProofFormat::Varisat);
        }
        Solver {
            inner,
            encoder: Encoder::default(),
            effort: effort.clone(),
            counted: 0,
        }
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut Solver) -> T) -> T {
        let effort = self.effort.clone();
        effort.in_solver(|| work(self))
    }

    /// Makes `lit` true in every later solve.
    pub fn require(&mut self, circuit: &Circuit, lit: Lit) -> Result<()> {
        if lit == Lit::TRUE {
            Ok(())
        } else {
            self.require_any(circuit, &[lit])
        }
    }

    /// Keeps `lits` from all being true in any later solve.
    pub fn forbid(&mut self, circuit: &Circuit, lits: &[Lit]) -> Result<()> {
        self.require_any(circuit, &lits.iter().map(|&lit| !lit).collect::<Vec<_>>())
    }

    pub fn require_any(&mut self, circuit: &Circuit, lits: &[Lit]) -> Result<()> {
        self.timed(|Solver { inner, encoder, .. }| {
            let clause = lits
                .iter()
                .map(|&lit| encoder.encode(circuit, lit, inner))
                .collect::<Result<Vec<_>>>()?;
            inner.add_clause(&clause);
            Ok(())
        })
    }

    /// A run on which `assumptions` and all that is required are true.
    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Lit]) -> Result<Option<Assignment>> {
        circuit.check_size()?;
        if assumptions.contains(&Lit::FALSE) {
            return Ok(None);
        }
        self.effort.take_steps(1)?;
        self.effort.count_sat_call();
        self.timed(
            |Solver {
                 inner,
                 encoder,
                 effort,
                 counted,
             }| {
                let encoded = assumptions
                    .iter()
                    .map(|&lit| encoder.encode(circuit, lit, inner));
                let encoded = encoded.collect::<Result<Vec<_>>>()?;
                let new_gates = encoder.size() - std::mem::replace(counted, encoder.size());
                effort.spend(CALL_WORK + new_gates as u64 * GATE_WORK)?;
                inner.assume(&encoded);
                let is_satisfiable = inner.solve().map_err(cause_of)?;
                // A trial of the states may have become due during the solve.
                effort.spend(0)?;
                if !is_satisfiable {
                    return Ok(None);
                }
                let mut values = vec![false; encoder.size()];
                inner
                    .model()
                    .into_iter()
                    .flatten()
                    .for_each(|lit| values[lit.index()] = lit.is_positive());
                let mut run = Assignment::default();
                encoder
                    .inputs()
                    .iter()
                    .for_each(|&(input, var)| run.set(input, values[var.index()]));
                Ok(Some(run))
            },
        )
    }

    /// A part of `assumptions` that is unsatisfiable too, or `None` if they are satisfiable.
    pub fn core(&mut self, circuit: &Circuit, assumptions: &[Lit]) -> Result<Option<Vec<Lit>>> {
        if assumptions.contains(&Lit::FALSE) {
            return Ok(Some(vec![Lit::FALSE]));
        } else if self.solve(circuit, assumptions)?.is_some() {
            return Ok(None);
        }
        let blamed: rustc_hash::FxHashSet<_> = self
            .inner
            .failed_core()
            .into_iter()
            .flatten()
            .copied()
            .collect();
        let is_blamed = |lit: &Lit| {
            self.encoder
                .encoded(*lit)
                .is_some_and(|lit| blamed.contains(&lit))
        };
        let core: Vec<Lit> = assumptions.iter().copied().filter(is_blamed).collect();
        // varisat 0.2.2 can report a satisfiable core once variables are added between solves.
        let is_sound = Planted::UncheckedCore.is_planted() || self.solve(circuit, &core)?.is_none();
        Ok(Some(if is_sound { core } else { assumptions.to_vec() }))
    }
}

fn clauses(circuit: &Circuit, lits: &[Lit]) -> Result<CnfFormula> {
    let mut encoder = Encoder::default();
    let mut formula = CnfFormula::new();
    for &lit in lits {
        let encoded = encoder.encode(circuit, lit, &mut formula)?;
        formula.add_clause(&[encoded]);
    }
    Ok(formula)
}

/// Whether `lits` cannot all be true, by a proof that varisat's separate checker accepts step by step.
///
/// Proof output fails under assumptions and incremental use, so this takes a new solver and unit clauses.
pub fn certify(circuit: &Circuit, lits: &[Lit]) -> Result<bool> {
    let formula = clauses(circuit, lits)?;
    let mut proof = Vec::new();
    let mut solver = varisat::Solver::new();
    solver.write_proof(&mut proof, varisat::ProofFormat::Varisat);
    solver.add_formula(&formula);
    let is_satisfiable = solver.solve().map_err(Error::internal)?;
    solver.close_proof().map_err(Error::internal)?;
    drop(solver);
    Ok(!is_satisfiable && is_refutation(&formula, &proof))
}

/// Whether `proof` derives the empty clause from the clauses of `formula` and from no others.
pub(super) fn is_refutation(formula: &CnfFormula, proof: &[u8]) -> bool {
    let mut steps = ProofSteps::default();
    let mut checker = varisat::checker::Checker::new();
    checker.add_processor(&mut steps);
    let is_valid = checker.add_formula(formula).is_ok() && checker.check_proof(proof).is_ok();
    drop(checker);
    is_valid && steps.derives_empty_clause && steps.assumed <= formula.len()
}

/// What the checker does not ask of a proof: a proof may add clauses of its own, or prove nothing.
#[derive(Default)]
struct ProofSteps {
    /// The clauses taken without proof.
    assumed: usize,
    derives_empty_clause: bool,
}

impl varisat::checker::ProofProcessor for ProofSteps {
    fn process_step(
        &mut self,
        step: &varisat::checker::CheckedProofStep,
        _: varisat::checker::CheckerData,
    ) -> anyhow::Result<()> {
        use varisat::checker::CheckedProofStep::{
            AddClause, AtClause, DuplicatedClause, TautologicalClause,
        };
        match step {
            AddClause { .. } | DuplicatedClause { .. } | TautologicalClause { .. } => {
                self.assumed += 1
            }
            AtClause { clause: [], .. } => self.derives_empty_clause = true,
            _ => {}
        }
        Ok(())
    }
}

/// The conjunction of `lits` in DIMACS CNF.
pub fn dimacs(circuit: &Circuit, lits: &[Lit]) -> Result<String> {
    let formula = clauses(circuit, lits)?;
    let mut text = format!("p cnf {} {}\n", formula.var_count(), formula.len());
    for clause in formula.iter() {
        clause
            .iter()
            .try_for_each(|lit| write!(text, "{} ", lit.to_dimacs()))
            .map_err(Error::internal)?;
        text.push_str("0\n");
    }
    Ok(text)
}
