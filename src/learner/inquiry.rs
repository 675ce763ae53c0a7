//! The SAT checker of one question: is a candidate true exactly where an agent knows a fact?
//!
//! Soundness takes one query. Completeness proposes a run that the candidate misses and asks for a
//! twin: a run with the same view that refutes the knowledge. Each twin blocks its view and, read
//! as a patch on the inputs, every run for which the patched run is a twin as well.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::splice::Splicer;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::engines::sat::circuit::{Assignment, Cone, Input, Lit, Solver};
use crate::engines::sat::unroll::System;

/// Patches stop once they have added this many copies of the question's own gates, and this many more.
const PATCH_COPIES: usize = 6;
const PATCH_GATES: usize = 2_000;
/// Patches that are carried from one time to the next.
const CARRIED: usize = 2;
/// Inputs flipped one at a time in looking for a twin without the solver.
const SINGLE_FLIPS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The agent knows that the fact holds.
    That,
    /// It knows whether the fact holds.
    Whether,
    /// The fact is already a function of the view, so to know it is for it to hold.
    Given,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Question {
    /// The runs on which the answer matters. Whether a run is one of them depends only on the view,
    /// and on choices made after it.
    pub care: Lit,
    pub fact: Lit,
    pub mode: Mode,
    pub view: Vec<Lit>,
}

/// What checking a test at one time leaves for the next. A view grows by a tick at a time, so the
/// solvers' lemmas still apply, and so do the patches.
#[derive(Default)]
pub struct Experience {
    soundness: Option<Solver>,
    completeness: Option<Solver>,
    /// The sets of inputs whose flipping gave a twin.
    flips: Vec<Vec<Input>>,
}

pub struct Inquiry {
    pub question: Question,
    /// What is being settled, for obligations and traces.
    pub name: String,
    /// Missed runs on which this is true are reported first.
    pub preferred: Option<Lit>,
    /// Proposes runs that a candidate misses.
    seeker: Option<Solver>,
    /// Answers questions about all runs.
    prover: Option<Solver>,
    /// Over the initial condition, the fact and the view, in that order.
    cone: Option<Cone>,
    /// Each is true only of runs that have a twin.
    blocks: Vec<Lit>,
    splicer: Option<Splicer>,
    patch_gates: usize,
    /// The inputs in which each twin differed from its run.
    flips: Vec<Vec<Input>>,
}

impl Inquiry {
    pub fn new(question: Question, name: String) -> Inquiry {
        Inquiry {
            question,
            name,
            preferred: None,
            seeker: None,
            prover: None,
            cone: None,
            blocks: Vec::new(),
            splicer: None,
            patch_gates: 0,
            flips: Vec::new(),
        }
    }

    fn cone(&mut self, system: &System) -> &Cone {
        let roots =
            [system.initial, self.question.fact].into_iter().chain(self.question.view.iter().copied());
        self.cone.get_or_insert_with(|| Cone::new(&system.circuit, &roots.collect_vec()))
    }

    pub fn prover(&mut self, system: &System) -> Result<&mut Solver> {
        let prover = self.prover.take().map_or_else(|| system.solver(), Ok)?;
        Ok(self.prover.insert(prover))
    }

    /// Proves both halves, and notes them as obligations if they hold.
    pub fn is_exact(&mut self, system: &mut System, candidate: Lit) -> Result<bool> {
        let unsound = self.overclaiming(system, candidate);
        if system.find(&unsound)?.is_some() || self.missed(system, candidate)?.is_some() {
            return Ok(false);
        }
        self.note_exact(system, &unsound, candidate)
    }

    /// As [`Inquiry::is_exact`], for a test that is checked at one time after another.
    pub fn is_exact_again(
        &mut self,
        system: &mut System,
        candidate: Lit,
        experience: &mut Experience,
    ) -> Result<bool> {
        let unsound = self.overclaiming(system, candidate);
        if !is_impossible(system, &mut experience.soundness, &unsound)? {
            return Ok(false);
        }
        let known = self.blocks.len();
        for flip in &experience.flips {
            let block = self.is_twin(system, &flipping(system, flip));
            self.blocks.push(block);
        }
        if experience.flips.is_empty()
            || !is_impossible(system, &mut experience.completeness, &self.missing(candidate))?
        {
            self.blocks.truncate(known);
            if self.missed(system, candidate)?.is_some() {
                return Ok(false);
            }
            let flips = if self.flips.len() <= CARRIED { self.flips.clone() } else { Vec::new() };
            (experience.completeness, experience.flips) = (None, flips);
        }
        self.note_exact(system, &unsound, candidate)
    }

    fn note_exact(&self, system: &mut System, unsound: &[Lit], candidate: Lit) -> Result<bool> {
        // A query can be plainly false only because the circuit is full.
        system.circuit.check_size()?;
        system.note_proved(unsound, || format!("{}: the predicate is sound", self.name));
        system.note_proved(&self.missing(candidate), || format!("{}: the predicate is complete", self.name));
        Ok(true)
    }

    /// Literals that are all true on a run that the candidate may miss, for all that the blocks say.
    fn missing(&self, candidate: Lit) -> Vec<Lit> {
        self.proposals()
            .into_iter()
            .chain([!candidate])
            .chain(self.blocks.iter().map(|&block| !block))
            .collect()
    }

    /// As [`Inquiry::is_exact`], for a candidate that the search has just finished with.
    pub fn confirm(&mut self, system: &mut System, candidate: Lit) -> Result<()> {
        let is_exact = self.is_exact(system, candidate)?;
        is_exact
            .then_some(())
            .ok_or_else(|| Error::internal(format!("{}: the predicate found is not exact", self.name)))
    }

    /// Literals that are all true on a run where the candidate claims knowledge that the agent lacks.
    fn overclaiming(&mut self, system: &mut System, candidate: Lit) -> Vec<Lit> {
        let Question { care, fact, mode, .. } = self.question;
        if mode != Mode::Whether || candidate == Lit::FALSE {
            return vec![care, candidate, !fact];
        }
        // A second run shares the inputs that are in plain view, and so most of its gates.
        let seen: FxHashSet<Input> =
            self.question.view.iter().filter_map(|&bit| system.circuit.as_input(bit)).collect();
        let unseen = self.cone(system).inputs().filter(|input| !seen.contains(input)).collect_vec();
        let shadows = unseen.into_iter().map(|input| (input, system.circuit.shadow(input))).collect();
        vec![care, candidate, fact, self.is_twin(system, &shadows)]
    }

    /// True of the runs for which the run with these inputs replaced is a twin.
    fn is_twin(&mut self, system: &mut System, patch: &FxHashMap<Input, Lit>) -> Lit {
        let patched = self.cone(system).substitute(&mut system.circuit, patch);
        let circuit = &mut system.circuit;
        let refutes = if self.question.mode == Mode::Whether {
            circuit.xor(self.question.fact, patched[1])
        } else {
            !patched[1]
        };
        let looks_same = circuit.same(&self.question.view, &patched[2..]);
        circuit.all(&[patched[0], refutes, looks_same])
    }

    /// What a run must satisfy for the agent to stand a chance of knowing.
    fn proposals(&self) -> Vec<Lit> {
        let Question { care, fact, mode, .. } = self.question;
        if mode == Mode::Whether { vec![care] } else { vec![care, fact] }
    }

    /// A run on which the agent knows, though the candidate is false.
    pub fn missed(&mut self, system: &mut System, candidate: Lit) -> Result<Option<Assignment>> {
        let conditions = self.proposals().into_iter().chain([!candidate]).collect_vec();
        if conditions.contains(&Lit::FALSE) || Planted::SkippedCompleteness.is_planted() {
            return Ok(None);
        }
        let mut seeker = match self.seeker.take() {
            Some(seeker) => seeker,
            None => {
                let mut seeker = system.solver()?;
                self.proposals().into_iter().try_for_each(|lit| seeker.require(&system.circuit, lit))?;
                seeker
            }
        };
        let missed = loop {
            let preferred = self
                .preferred
                .map(|lit| seeker.solve(&system.circuit, &[!candidate, lit]))
                .transpose()?
                .flatten();
            let found = preferred
                .map_or_else(|| seeker.solve(&system.circuit, &[!candidate]), |run| Ok(Some(run)))?;
            let Some(run) = found else { break None };
            let Some(twin) = self.twin(system, &run)? else {
                // The plainest run of the same view makes the counterexample easy to read.
                let kept = conditions
                    .iter()
                    .chain(&self.preferred)
                    .chain(&self.question.view)
                    .copied()
                    .collect_vec();
                break Some(system.plainest(&run, &kept));
            };
            for block in self.blocks_from(system, &run, &twin) {
                seeker.require(&system.circuit, !block)?;
                self.blocks.push(block);
            }
        };
        self.seeker = Some(seeker);
        Ok(missed)
    }

    /// A run near `run` with the same view, that shows the agent not to know.
    pub fn twin(&mut self, system: &System, run: &Assignment) -> Result<Option<Assignment>> {
        let mode = self.question.mode;
        if mode == Mode::Given {
            return Ok(None);
        }
        let seen: FxHashSet<Input> =
            self.question.view.iter().filter_map(|&bit| system.circuit.as_input(bit)).collect();
        let cone = self.cone(system);
        let mut wanted = cone.values(run);
        wanted[1] = mode == Mode::Whether && !wanted[1];
        let singles = cone.inputs().filter(|input| !seen.contains(input)).take(SINGLE_FLIPS).collect_vec();
        for batch in singles.chunks(64) {
            if let Some(lane) = cone.first_flip(run, &batch.chunks(1).collect_vec(), &wanted) {
                let mut twin = run.clone();
                twin.set(batch[lane], !run.get(batch[lane]));
                return Ok(Some(twin));
            }
        }
        let bits = [self.question.fact].into_iter().chain(self.question.view.iter().copied());
        let assumptions = bits.zip(&wanted[1..]).map(|(bit, &value)| bit.is(value)).collect_vec();
        let Some(twin) = self.prover(system)?.solve(&system.circuit, &assumptions)? else { return Ok(None) };
        let near = self.cone(system).approach(&twin, run);
        if self.cone(system).values(&near) != wanted {
            return Err(Error::internal(format!("{}: the solver's twin is not one", self.name)));
        }
        Ok(Some(near))
    }

    fn blocks_from(&mut self, system: &mut System, run: &Assignment, twin: &Assignment) -> Vec<Lit> {
        let cone = self.cone(system);
        let (values, budget) = (cone.values(run), PATCH_COPIES * cone.size() + PATCH_GATES);
        let differing = cone.inputs().filter(|&input| run.get(input) != twin.get(input)).collect_vec();
        tracing::trace!(
            "{}: twin {} differs in {} input(s)",
            self.name,
            self.flips.len() + 1,
            differing.len()
        );
        let this_view =
            self.question.view.iter().zip(&values[2..]).map(|(bit, &value)| bit.is(value)).collect_vec();
        let mut blocks = vec![system.circuit.all(&this_view)];
        let flip = flipping(system, &differing);
        let set = differing.iter().map(|&input| (input, Lit::constant(twin.get(input)))).collect();
        self.flips.push(differing);
        if self.flips.len() > CARRIED {
            let splicer = self
                .splicer
                .take()
                .unwrap_or_else(|| Splicer::new(system, &self.question.clone(), self.cone(system)));
            blocks = vec![self.splicer.insert(splicer).add(system, &self.question, twin)];
        }
        // The first flip often settles the question, and then a second copy of the gates is waste.
        for patch in [flip, set].iter().take(self.flips.len()) {
            if self.patch_gates < budget {
                let before = system.circuit.size();
                blocks.push(self.is_twin(system, patch));
                self.patch_gates += system.circuit.size() - before;
            }
        }
        blocks
    }
}

fn flipping(system: &System, inputs: &[Input]) -> FxHashMap<Input, Lit> {
    inputs.iter().map(|&input| (input, !system.circuit.input(input))).collect()
}

/// Whether no run makes all of `lits` true. If so, the solver keeps that as a lemma.
fn is_impossible(system: &System, solver: &mut Option<Solver>, lits: &[Lit]) -> Result<bool> {
    if lits.contains(&Lit::FALSE) {
        return Ok(true);
    }
    let kept = solver.take().map_or_else(|| system.solver(), Ok)?;
    let solver = solver.insert(kept);
    let is_impossible = solver.solve(&system.circuit, lits)?.is_none();
    if is_impossible {
        solver.require_any(&system.circuit, &lits.iter().map(|&lit| !lit).collect_vec())?;
    }
    Ok(is_impossible)
}
