//! Two programs unrolled into one circuit, in which choices that correspond are the same inputs.
//!
//! An assignment is then a pair of runs against one adversary. Every run of either program is in some pair,
//! unless their initial conditions differ or the caller has tied two choices of one program together.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::circuit::{Assignment, Circuit, Cone, Copies, Input, Lit, Solver, certify};
use super::knowledge::Knowledge;
use super::netlist::{Net, WithPredicates};
use super::store::Store;
use super::unroll::Unrolling;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::engines::seam::{Answers, Certificate, ChoiceTrace, Learner};
use crate::language::model::{Binding, Cell, Expr, Model, Pick, Site, Symmetry, Time, Value};

/// A program with a predicate at each site that its runs reach.
pub struct Factor<'a> {
    pub model: Arc<Model>,
    pub answers: &'a Answers,
    /// Decides the knowledge in formulas and announcements.
    pub learner: Arc<dyn Learner>,
    /// The renumberings that keep its runs. They spare work on knowledge alone.
    pub symmetry: Symmetry,
}

/// One program's own circuit, and how it lies in the joint one.
struct Half {
    system: Unrolling,
    knowledge: Knowledge,
    /// The joint input for each of its own that belongs to a choice.
    inputs: FxHashMap<Input, Input>,
    copies: Copies,
}

/// The programs are known by their positions, 0 and 1. Every [`Net`] here is of the joint circuit.
pub struct Product {
    halves: Vec<Half>,
    circuit: Circuit,
    effort: Arc<Effort>,
    /// The queries that had no solution, with what each proves.
    obligations: Vec<(String, Vec<Lit>)>,
}

/// A run of each program.
pub struct RunPair(Assignment);

impl Half {
    fn unroll(factor: Factor, horizon: Time, effort: &Arc<Effort>) -> Result<Half> {
        let mut system = Unrolling::with_every_choice_free(factor.model)?;
        while system.assume_next_initially()?.is_some() {}
        let predicate = |site: &Site| factor.answers.get(site).map(|answer| answer.used());
        let mut program = WithPredicates {
            predicate: &predicate,
            reached: BTreeMap::new(),
            announced: Knowledge::new(Store::new(effort.clone()), factor.symmetry, factor.learner),
        };
        while system.now() < horizon {
            effort.check_cancelled()?;
            system.advance(&mut program)?;
        }
        system.set_end(horizon);
        // The synthesis that gave the predicates has made these checks.
        system.take_runtime_checks(|_| true);
        Ok(Half {
            system,
            knowledge: program.announced,
            inputs: FxHashMap::default(),
            copies: Copies::default(),
        })
    }
}

impl Product {
    /// Choices with one `key` are one choice. They must have equally many options.
    pub fn unroll<K: Hash + Eq + Clone>(
        factors: [Factor; 2],
        horizon: Time,
        key: impl Fn(usize, &Pick) -> K,
        effort: Arc<Effort>,
    ) -> Result<Product> {
        let mut circuit = Circuit::default();
        let mut joint = FxHashMap::default();
        let mut halves = Vec::new();
        for (side, factor) in factors.into_iter().enumerate() {
            let mut half = Half::unroll(factor, horizon, &effort)?;
            for (pick, bits) in &half.system.inputs().chunk_by(|&(_, pick, _)| pick) {
                let key = key(side, pick);
                let own = bits.filter_map(|(lit, ..)| half.system.circuit().as_input(lit));
                for (place, input) in own.enumerate() {
                    let shared = joint.entry((key.clone(), place));
                    half.inputs
                        .insert(input, *shared.or_insert_with(|| circuit.new_input()));
                }
            }
            halves.push(half);
        }
        Ok(Product {
            halves,
            circuit,
            effort,
            obligations: Vec::new(),
        })
    }

    fn joint(&mut self, side: usize, lit: Lit) -> Net {
        let Half {
            system,
            inputs,
            copies,
            ..
        } = &mut self.halves[side];
        let shared = |input| inputs.get(&input).copied();
        Net(copies.of(lit, system.circuit(), &mut self.circuit, shared))
    }

    /// That a program's initial conditions are met.
    pub fn initial(&mut self, side: usize) -> Net {
        self.joint(side, self.halves[side].system.initial())
    }

    /// That an element has a value at a time.
    pub fn has_value(&mut self, side: usize, cell: Cell, time: Time, value: Value) -> Net {
        let system = &mut self.halves[side].system;
        let number = system.value(cell, time);
        let lit = system.circuit_mut().equals(&number, value);
        self.joint(side, lit)
    }

    /// For each element of each inbox's `arrived` in turn, that a message is sent there in a tick.
    pub fn sent(&mut self, side: usize, tick: Time) -> Vec<Net> {
        let own = self.halves[side].system.messages(tick).collect_vec();
        own.into_iter().map(|lit| self.joint(side, lit)).collect()
    }

    /// A formula of one program, which may speak of knowledge. It fails if an index leaves its range.
    pub fn formula(&mut self, side: usize, formula: &Expr, time: Time) -> Result<Net> {
        let Half {
            system, knowledge, ..
        } = &mut self.halves[side];
        let lit = system.asked(knowledge, formula, &Binding::default(), time)?;
        for check in system.take_runtime_checks(|_| true) {
            if knowledge
                .store
                .ledger
                .find(system, &[check.when])?
                .is_some()
            {
                return Err(check.span.error(format!("at time {time}, {}", check.cause)));
            }
        }
        Ok(self.joint(side, lit))
    }

    pub fn all(&mut self, nets: &[Net]) -> Net {
        Net(self.circuit.all(&lits(nets)))
    }

    pub fn any(&mut self, nets: &[Net]) -> Net {
        Net(self.circuit.any(&lits(nets)))
    }

    pub fn differ(&mut self, a: Net, b: Net) -> Net {
        Net(self.circuit.xor(a.0, b.0))
    }

    /// A pair of runs on which all of `sought` are true. If there is none, that proves what `meaning` says.
    pub fn find(&mut self, sought: &[Net], meaning: &str) -> Result<Option<RunPair>> {
        let sought = lits(sought);
        if sought.contains(&Lit::FALSE) {
            return Ok(None);
        }
        let mut solver = Solver::new(&self.effort);
        for &lit in &sought {
            solver.require(&self.circuit, lit)?;
        }
        let found = solver.solve(&self.circuit, &[])?;
        if found.is_none() {
            self.obligations.push((meaning.to_owned(), sought));
        }
        Ok(found.map(RunPair))
    }

    pub fn holds(&self, net: Net, pair: &RunPair) -> bool {
        self.circuit.value(net.0, &pair.0)
    }

    /// A pair that makes few choices other than the first, with `kept` as they are on `pair`.
    pub fn plainest(&self, pair: &RunPair, kept: &[Net]) -> RunPair {
        let cone = Cone::new(&self.circuit, &lits(kept));
        RunPair(cone.approach(&pair.0, &Assignment::default()))
    }

    /// One program's choices.
    pub fn trace(&self, side: usize, pair: &RunPair) -> ChoiceTrace {
        let half = &self.halves[side];
        let mut own = Assignment::default();
        for (&input, &shared) in &half.inputs {
            own.set(input, pair.0.get(shared));
        }
        half.system.trace(&own)
    }

    /// The pair that makes the choices of both traces, if they agree where they correspond.
    pub fn pair(&self, traces: &[ChoiceTrace; 2]) -> RunPair {
        let mut joint = Assignment::default();
        for (half, trace) in self.halves.iter().zip(traces) {
            let own = half.system.assignment(trace);
            let made = half.inputs.iter().filter(|&(&input, _)| own.get(input));
            made.for_each(|(_, &shared)| joint.set(shared, true));
        }
        RunPair(joint)
    }

    /// Has a separate checker verify the proofs made so far.
    pub fn certify(&self) -> Result<Certificate> {
        let mut whole = Certificate::default();
        for half in &self.halves {
            let own = half.knowledge.store.ledger.certify(&half.system)?;
            whole.accepted += own.accepted;
            whole.rejected.extend(own.rejected);
        }
        for (meaning, lits) in &self.obligations {
            self.effort.check_cancelled()?;
            if certify(&self.circuit, lits)? {
                whole.accepted += 1;
            } else {
                whole.rejected.push(meaning.clone());
            }
        }
        Ok(whole)
    }
}

fn lits(nets: &[Net]) -> Vec<Lit> {
    nets.iter().map(|net| net.0).collect()
}
