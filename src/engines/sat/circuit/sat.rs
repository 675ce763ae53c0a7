//! The one place that speaks to varisat: circuits as clauses, solving, cores and checked proofs.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use varisat::{CnfFormula, ExtendFormula};

use super::gates::Circuit;
use super::lit::{Assignment, Gate, Input, Lit};
use super::meter::Meter;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::base::tuning::choice::{CALL_WORK, GATE_WORK};

/// Tseitin's encoding, of only those gates that a query needs.
#[derive(Default)]
struct Encoder {
    vars: FxHashMap<u32, varisat::Var>,
    inputs: Vec<(Input, varisat::Var)>,
}

impl Encoder {
    fn encoded(&self, lit: Lit) -> Option<varisat::Lit> {
        self.vars.get(&(lit.node() as u32)).map(|var| var.lit(lit.is_positive()))
    }

    fn encode(
        &mut self,
        circuit: &Circuit,
        root: Lit,
        clauses: &mut impl ExtendFormula,
    ) -> Result<varisat::Lit> {
        circuit.check_size()?;
        let mut stack = vec![root];
        while let Some(&top) = stack.last() {
            let gate = circuit.gates[top.node()];
            if let Some(lit) = self.encoded(top) {
                stack.pop();
                if stack.is_empty() {
                    return Ok(lit);
                }
            } else if let Some(operand) = gate.operands().find(|&operand| self.encoded(operand).is_none()) {
                stack.push(operand);
            } else if self.vars.len() >= limits::QUERY_GATES {
                break;
            } else {
                let var = varisat::Var::from_index(self.vars.len());
                self.define(var, gate, clauses);
                self.vars.insert(top.node() as u32, var);
            }
        }
        Err(Error::limit(format!("one SAT problem has grown past {} gates", limits::QUERY_GATES))
            .help("use fewer agents, smaller ranges or a shorter horizon"))
    }

    fn define(&mut self, var: varisat::Var, gate: Gate, clauses: &mut impl ExtendFormula) {
        let out = var.positive();
        let mut operands = gate.operands().filter_map(|operand| self.encoded(operand));
        let [a, b, c] = [(); 3].map(|()| operands.next().unwrap_or(out));
        drop(operands);
        let mut add = |all: &[&[varisat::Lit]]| all.iter().for_each(|clause| clauses.add_clause(clause));
        match gate {
            Gate::False => add(&[&[!out]]),
            Gate::Input(input) => self.inputs.push((input, var)),
            Gate::And(..) => add(&[&[!out, a], &[!out, b], &[out, !a, !b]]),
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
            inner.write_proof(Meter(effort.clone()), varisat::ProofFormat::Varisat);
        }
        Solver { inner, encoder: Encoder::default(), effort: effort.clone(), counted: 0 }
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut Solver) -> T) -> T {
        let effort = self.effort.clone();
        effort.in_solver(|| work(self))
    }

    /// Makes `lit` true in every later solve.
    pub fn require(&mut self, circuit: &Circuit, lit: Lit) -> Result<()> {
        self.require_any(circuit, &[lit])
    }

    pub fn require_any(&mut self, circuit: &Circuit, lits: &[Lit]) -> Result<()> {
        self.timed(|Solver { inner, encoder, .. }| {
            let clause =
                lits.iter().map(|&lit| encoder.encode(circuit, lit, inner)).collect::<Result<Vec<_>>>()?;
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
        self.effort.check_cancelled()?;
        self.effort.count_sat_call();
        self.timed(|Solver { inner, encoder, effort, counted }| {
            let encoded = assumptions.iter().map(|&lit| encoder.encode(circuit, lit, inner));
            let encoded = encoded.collect::<Result<Vec<_>>>()?;
            let new_gates = encoder.vars.len() - std::mem::replace(counted, encoder.vars.len());
            effort.spend(CALL_WORK + new_gates as u64 * GATE_WORK)?;
            inner.assume(&encoded);
            let outcome = inner.solve();
            // A solve fails if the referee stops it, and then that is the error to pass on.
            effort.spend(0)?;
            if !outcome.map_err(Error::internal)? {
                return Ok(None);
            }
            let mut values = vec![false; encoder.vars.len()];
            inner.model().into_iter().flatten().for_each(|lit| values[lit.index()] = lit.is_positive());
            let mut run = Assignment::default();
            encoder.inputs.iter().for_each(|&(input, var)| run.set(input, values[var.index()]));
            Ok(Some(run))
        })
    }

    /// A part of `assumptions` that is unsatisfiable too, or `None` if they are satisfiable.
    pub fn core(&mut self, circuit: &Circuit, assumptions: &[Lit]) -> Result<Option<Vec<Lit>>> {
        if assumptions.contains(&Lit::FALSE) {
            return Ok(Some(vec![Lit::FALSE]));
        } else if self.solve(circuit, assumptions)?.is_some() {
            return Ok(None);
        }
        let blamed: rustc_hash::FxHashSet<_> =
            self.inner.failed_core().into_iter().flatten().copied().collect();
        let is_blamed = |lit: &Lit| self.encoder.encoded(*lit).is_some_and(|lit| blamed.contains(&lit));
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
    let mut steps = Steps::default();
    let mut checker = varisat::checker::Checker::new();
    checker.add_processor(&mut steps);
    let is_valid = checker.add_formula(formula).is_ok() && checker.check_proof(proof).is_ok();
    drop(checker);
    is_valid && steps.derives_empty_clause && steps.assumed <= formula.len()
}

/// What the checker does not ask of a proof: a proof may add clauses of its own, or prove nothing.
#[derive(Default)]
struct Steps {
    /// The clauses taken without proof.
    assumed: usize,
    derives_empty_clause: bool,
}

impl varisat::checker::ProofProcessor for Steps {
    fn process_step(
        &mut self,
        step: &varisat::checker::CheckedProofStep,
        _: varisat::checker::CheckerData,
    ) -> anyhow::Result<()> {
        use varisat::checker::CheckedProofStep::{AddClause, AtClause, DuplicatedClause, TautologicalClause};
        match step {
            AddClause { .. } | DuplicatedClause { .. } | TautologicalClause { .. } => self.assumed += 1,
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
        clause.iter().try_for_each(|lit| write!(text, "{} ", lit.to_dimacs())).map_err(Error::internal)?;
        text.push_str("0\n");
    }
    Ok(text)
}
