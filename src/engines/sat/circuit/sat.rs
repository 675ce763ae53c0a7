//! Asks about a circuit by SAT: solving, cores and checked proofs.

use std::fmt::Write;
use std::sync::Arc;

use varisat::{CnfFormula, ExtendFormula};

use super::backend::{Backend, Varisat};
use super::encoder::Encoder;
use super::gate::Assignment;
use super::gates::Circuit;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::choice::{CALL_WORK, GATE_WORK};
use crate::base::tuning::sat::LARGE_CIRCUIT;
use crate::engines::symbolic::Lit;

/// An incremental solver over one circuit. It cannot leave the thread that made it.
pub struct Solver {
    backend: Box<dyn Backend>,
    encoder: Encoder,
    effort: Arc<Effort>,
    /// The gates whose encoding has been counted as work.
    counted: usize,
    /// The clauses required so far, for as long as another backend may have to be given them.
    required: Option<Vec<Vec<Lit>>>,
}

type NewBackend = fn(&Arc<Effort>) -> Box<dyn Backend>;

/// The backend for large circuits, if this build has one.
const FOR_LARGE: Option<NewBackend> = {
    #[cfg(feature = "batsat")]
    {
        Some(|effort| Box::new(super::backend::Batsat::new(effort)))
    }
    #[cfg(not(feature = "batsat"))]
    None
};

impl Solver {
    pub fn new(effort: &Arc<Effort>) -> Solver {
        Solver {
            backend: Box::new(Varisat::new(effort)),
            encoder: Encoder::default(),
            effort: effort.clone(),
            counted: 0,
            required: FOR_LARGE.map(|_| Vec::new()),
        }
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut Solver) -> T) -> T {
        let effort = self.effort.clone();
        effort.in_solver(|| work(self))
    }

    /// Starts afresh with the backend for large circuits, once this one is large.
    fn suit_backend(&mut self, circuit: &Circuit) -> Result<()> {
        if let Some(for_large) = FOR_LARGE
            && let Some(required) = self.required.take_if(|_| circuit.size() >= LARGE_CIRCUIT)
        {
            self.backend = for_large(&self.effort);
            self.encoder = Encoder::default();
            self.counted = 0;
            let dropped = usize::from(Planted::ForgottenRequirement.is_planted());
            for clause in required.iter().skip(dropped) {
                self.add_clause(circuit, clause)?;
            }
        }
        Ok(())
    }

    fn encode(&mut self, circuit: &Circuit, lits: &[Lit]) -> Result<Vec<varisat::Lit>> {
        self.suit_backend(circuit)?;
        let mut add_clause = |clause: &[varisat::Lit]| self.backend.add_clause(clause);
        lits.iter()
            .map(|&lit| self.encoder.encode(circuit, lit, &mut add_clause))
            .collect()
    }

    fn add_clause(&mut self, circuit: &Circuit, lits: &[Lit]) -> Result<()> {
        let clause = self.encode(circuit, lits)?;
        self.backend.add_clause(&clause);
        if let Some(required) = &mut self.required {
            required.push(lits.to_vec());
        }
        Ok(())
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
        self.timed(|solver| solver.add_clause(circuit, lits))
    }

    /// A run on which `assumptions` and all that is required are true.
    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Lit]) -> Result<Option<Assignment>> {
        circuit.check_size()?;
        if assumptions.contains(&Lit::FALSE) {
            return Ok(None);
        }
        self.effort.take_steps(1)?;
        self.effort.count_sat_call();
        self.timed(|solver| {
            let encoded = solver.encode(circuit, assumptions)?;
            let size = solver.encoder.size();
            let new_gates = size - std::mem::replace(&mut solver.counted, size);
            let work = CALL_WORK + new_gates as u64 * GATE_WORK;
            solver.effort.spend(work)?;
            let is_satisfiable = solver.backend.solve(&encoded)?;
            // The other engine may have won during the solve.
            solver.effort.spend(0)?;
            Ok(is_satisfiable.then(|| solver.solution()))
        })
    }

    fn solution(&self) -> Assignment {
        let mut run = Assignment::default();
        for &(input, var) in self.encoder.inputs() {
            run.set(input, self.backend.value(var));
        }
        run
    }

    /// A part of `assumptions` that is unsatisfiable too, or `None` if they are satisfiable.
    pub fn core(&mut self, circuit: &Circuit, assumptions: &[Lit]) -> Result<Option<Vec<Lit>>> {
        if assumptions.contains(&Lit::FALSE) {
            return Ok(Some(vec![Lit::FALSE]));
        } else if self.solve(circuit, assumptions)?.is_some() {
            return Ok(None);
        }
        let is_blamed = |lit: &Lit| {
            self.encoder
                .encoded(*lit)
                .is_some_and(|lit| self.backend.is_blamed(lit))
        };
        let core: Vec<Lit> = assumptions.iter().copied().filter(is_blamed).collect();
        let is_sound = self.backend.has_sound_cores()
            || Planted::UncheckedCore.is_planted()
            || self.solve(circuit, &core)?.is_none();
        Ok(Some(if is_sound { core } else { assumptions.to_vec() }))
    }
}

fn clauses(circuit: &Circuit, lits: &[Lit]) -> Result<CnfFormula> {
    let mut encoder = Encoder::default();
    let mut formula = CnfFormula::new();
    for &lit in lits {
        let encoded = encoder.encode(circuit, lit, &mut |clause| formula.add_clause(clause))?;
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
