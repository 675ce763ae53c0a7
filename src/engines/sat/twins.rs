//! Decides by SAT whether a candidate is true exactly where an agent knows a fact.
//!
//! Soundness takes one query. Completeness is a 2QBF, and takes two solvers in turn. One proposes a run
//! on which the fact is true and the candidate false. The other looks for a twin of that run. If there
//! is none, the agent knows the fact there, and the run is a counterexample. If there is one, the first
//! solver is given *blocks*, which rule out that run and others like it, and proposes again.
//!
//! One block is the twin's view. But there may be exponentially many views, so the twin is also read as
//! a *patch* on the inputs, which is a guess at a Skolem function. Its block is every run that the same
//! patch turns into a twin.
//!
//! Invariant: a block is true only of runs that have a twin.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Assignment, Input, Lit, Searched, Solver};
use super::ledger::{Ledger, plainest};
use super::sorting::{Sight, Sorting};
use super::splice::Splicer;
use super::target::{Mode, TargetGates, TwinCone, signed};
use super::unroll::Unrolling;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::sat::{
    CARRIED_PATCHES, GATES_FOR_A_VIEW, PATCH_COPIES, PATCH_GATES, SINGLE_FLIPS, SPLICING_FROM,
};

/// What proving a test at one time leaves for the next. A view grows by a tick at a time, so the
/// solvers' lemmas still apply, and so do the patches.
#[derive(Default)]
pub struct Lemmas {
    soundness: Option<Solver>,
    completeness: Option<Solver>,
    /// The sets of inputs whose flipping gave a twin.
    flips: Vec<Vec<Input>>,
}

/// A candidate as gates.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub value: Lit,
    /// The runs that need a look: if the candidate is wrong anywhere, it is wrong on one of these.
    pub canonical: Lit,
}

impl Candidate {
    pub fn on_all_runs(value: Lit) -> Candidate {
        Candidate {
            value,
            canonical: Lit::TRUE,
        }
    }

    pub fn narrowing(self) -> Option<Lit> {
        (self.canonical != Lit::TRUE).then_some(self.canonical)
    }

    /// Literals that are all true on the canonical runs where it is false.
    fn false_on(self) -> Vec<Lit> {
        [!self.value].into_iter().chain(self.narrowing()).collect()
    }
}

/// The work on one target.
pub struct TwinSearch {
    gates: TargetGates,
    name: String,
    /// Missed runs on which this is true are reported first.
    preferred: Option<Lit>,
    sorting: Sorting,
    /// Proposes runs that a candidate misses.
    seeker: Option<Solver>,
    /// How many of the blocks it has been given.
    sought_past: usize,
    /// Answers questions about all runs.
    solver: Option<Solver>,
    cone: Option<Rc<TwinCone>>,
    blocks: Vec<Lit>,
    splicer: Option<Splicer>,
    patch_gates: usize,
    /// The inputs in which each twin differed from its run.
    flips: Vec<Vec<Input>>,
    /// The twins that blocked only their own views, and those of twins near them.
    listed: usize,
    random: fastrand::Rng,
}

impl TwinSearch {
    pub fn new(gates: TargetGates, name: String, preferred: Option<Lit>) -> TwinSearch {
        TwinSearch {
            gates,
            name,
            preferred,
            sorting: Sorting::NONE,
            seeker: None,
            sought_past: 0,
            solver: None,
            cone: None,
            blocks: Vec::new(),
            splicer: None,
            patch_gates: 0,
            flips: Vec::new(),
            listed: 0,
            random: fastrand::Rng::with_seed(6),
        }
    }

    /// The same search, which looks for the twins of sorted runs among sorted runs where it may.
    pub fn with_sorting(self, sorting: Sorting) -> TwinSearch {
        TwinSearch { sorting, ..self }
    }

    /// The same search, where some runs may be known to have twins.
    pub fn with_block(mut self, block: Option<Lit>) -> TwinSearch {
        self.blocks.extend(block);
        self
    }

    fn cone(&mut self, system: &Unrolling) -> Rc<TwinCone> {
        self.cone
            .get_or_insert_with(|| Rc::new(TwinCone::new(system, &self.gates)))
            .clone()
    }

    /// A run on which all of `lits` are true, from a solver that keeps what it learns.
    pub fn solve(
        &mut self,
        system: &Unrolling,
        ledger: &Ledger,
        lits: &[Lit],
    ) -> Result<Option<Assignment>> {
        ledger.find_with(system, &mut self.solver, lits)
    }

    /// Proves both halves, and notes them as obligations if they hold.
    pub fn is_exact(
        &mut self,
        system: &mut Unrolling,
        ledger: &mut Ledger,
        candidate: Candidate,
        mut lemmas: Option<&mut Lemmas>,
    ) -> Result<bool> {
        let mut overclaiming = self.overclaiming(system, candidate.value);
        overclaiming.extend(candidate.narrowing());
        let is_sound = match &mut lemmas {
            Some(lemmas) => is_impossible(system, ledger, &mut lemmas.soundness, &overclaiming)?,
            None => ledger.find(system, &overclaiming)?.is_none(),
        };
        if !is_sound || !self.is_complete(system, ledger, candidate, lemmas)? {
            return Ok(false);
        }
        ledger.note(system, &overclaiming, || {
            format!("{}: the predicate is sound", self.name)
        });
        ledger.note(system, &self.missing(candidate), || {
            format!("{}: the predicate is complete", self.name)
        });
        Ok(true)
    }

    fn is_complete(
        &mut self,
        system: &mut Unrolling,
        ledger: &Ledger,
        candidate: Candidate,
        lemmas: Option<&mut Lemmas>,
    ) -> Result<bool> {
        let Some(lemmas) = lemmas else {
            return Ok(self.missed(system, ledger, candidate)?.is_none());
        };
        let own_blocks = self.blocks.len();
        for flip in &lemmas.flips {
            let patch = flipping(system, flip);
            let block = self
                .cone(system)
                .is_twin(system.circuit_mut(), &self.gates, &patch);
            self.blocks.push(block);
        }
        if !lemmas.flips.is_empty()
            && is_impossible(
                system,
                ledger,
                &mut lemmas.completeness,
                &self.missing(candidate),
            )?
        {
            return Ok(true);
        }
        self.blocks.truncate(own_blocks);
        if self.missed(system, ledger, candidate)?.is_some() {
            return Ok(false);
        }
        lemmas.completeness = None;
        lemmas.flips = if self.flips.len() <= CARRIED_PATCHES {
            self.flips.clone()
        } else {
            Vec::new()
        };
        Ok(true)
    }

    /// Literals that are all true on a run where the candidate claims knowledge that the agent lacks.
    fn overclaiming(&mut self, system: &mut Unrolling, candidate: Lit) -> Vec<Lit> {
        let TargetGates {
            care, fact, mode, ..
        } = self.gates;
        if mode != Mode::Whether || candidate == Lit::FALSE {
            return vec![care, candidate, !fact];
        }
        let has_twin = self
            .cone(system)
            .has_shadow_twin(system.circuit_mut(), &self.gates);
        vec![care, candidate, fact, has_twin]
    }

    /// What a run must satisfy for the agent to stand a chance of knowing.
    fn chances(&self) -> Vec<Lit> {
        let TargetGates {
            care, fact, mode, ..
        } = self.gates;
        if mode.is_two_sided() {
            vec![care]
        } else {
            vec![care, fact]
        }
    }

    /// Literals that are all true on a run that the candidate may miss, for all that the blocks say.
    fn missing(&self, candidate: Candidate) -> Vec<Lit> {
        let mut lits = self.chances();
        lits.extend(candidate.false_on());
        lits.extend(self.blocks.iter().map(|&block| !block));
        lits
    }

    /// A run on which the agent knows, though the candidate is false.
    pub fn missed(
        &mut self,
        system: &mut Unrolling,
        ledger: &Ledger,
        candidate: Candidate,
    ) -> Result<Option<Assignment>> {
        let mut conditions = self.chances();
        conditions.push(!candidate.value);
        if conditions.contains(&Lit::FALSE) || Planted::SkippedCompleteness.is_planted() {
            return Ok(None);
        }
        let mut missed = None;
        while let Some(run) = self.propose(system, ledger, candidate)? {
            let Some(twin) = self.any_twin(system, ledger, &run)? else {
                missed = Some(run);
                break;
            };
            let blocks = self.blocks_from(system, &run, &twin);
            self.blocks.extend(blocks);
            ledger
                .spliced
                .update(|twins| twins + u64::from(self.splicer.is_some()));
        }
        // The plainest run of the same view makes the counterexample easy to read.
        conditions.extend(self.preferred.iter().chain(&self.gates.view));
        Ok(missed.map(|run| plainest(system, &run, &conditions)))
    }

    /// The solver whose solutions are the runs that stand a chance, and that no block rules out.
    fn seeker(&mut self, system: &Unrolling, ledger: &Ledger) -> Result<&mut Solver> {
        let mut required = match self.seeker {
            Some(_) => Vec::new(),
            None => self.chances(),
        };
        required.extend(self.blocks[self.sought_past..].iter().map(|&block| !block));
        self.sought_past = self.blocks.len();
        let seeker = ledger.solver_in(system, &mut self.seeker)?;
        for lit in required {
            seeker.require(system.circuit(), lit)?;
        }
        Ok(seeker)
    }

    /// A run on which the candidate is false, and which no block rules out.
    fn propose(
        &mut self,
        system: &Unrolling,
        ledger: &Ledger,
        candidate: Candidate,
    ) -> Result<Option<Assignment>> {
        for wish in self.preferred.map(Some).into_iter().chain([None]) {
            let missing = [&self.missing(candidate), wish.as_slice()].concat();
            let run = match ledger.search_listed(system, &missing)? {
                Searched::Settled(run) => run,
                Searched::Unlisted => {
                    let sought = [&candidate.false_on(), wish.as_slice()].concat();
                    solve_by_cases(system, self.seeker(system, ledger)?, &sought)?
                }
            };
            if run.is_some() {
                return Ok(run);
            }
        }
        Ok(None)
    }

    /// A twin worth showing: none is needed where a fact that is not known is false on the run itself.
    pub fn telling_twin(
        &mut self,
        system: &mut Unrolling,
        ledger: &Ledger,
        run: &Assignment,
    ) -> Result<Option<Assignment>> {
        if self.gates.mode == Mode::That && !system.circuit().value(self.gates.fact, run) {
            return Ok(None);
        }
        self.twin(system, ledger, run)
    }

    /// A twin that is near `run`.
    pub fn twin(
        &mut self,
        system: &mut Unrolling,
        ledger: &Ledger,
        run: &Assignment,
    ) -> Result<Option<Assignment>> {
        let twin = self.any_twin(system, ledger, run)?;
        Ok(twin.map(|twin| self.cone(system).cone.approach(&twin, run)))
    }

    fn any_twin(
        &mut self,
        system: &mut Unrolling,
        ledger: &Ledger,
        run: &Assignment,
    ) -> Result<Option<Assignment>> {
        if self.gates.mode == Mode::Given {
            return Ok(None);
        }
        let cone = self.cone(system);
        let flipped = &cone.hidden[..cone.hidden.len().min(SINGLE_FLIPS)];
        if let Some(twin) = cone.twin_by_one_flip(&self.gates, run, flipped) {
            return Ok(Some(twin));
        }
        let on_run = cone.on(&self.gates, run);
        let to_refute = if self.gates.mode.is_two_sided() {
            on_run.asked
        } else {
            vec![true]
        };
        let mut assumptions = vec![
            !system
                .circuit_mut()
                .all(&signed(&self.gates.asked, &to_refute)),
        ];
        assumptions.extend(signed(&self.gates.view, &on_run.view));
        let Sorting { runs, sight } = self.sorting;
        if sight < Sight::Pairs
            && (system.circuit().value(runs, run) || Planted::SortedTwin.is_planted())
        {
            assumptions.push(runs);
        }
        let Some(twin) = self.solve(system, ledger, &assumptions)? else {
            return Ok(None);
        };
        let on_twin = cone.on(&self.gates, &twin);
        if !on_twin.is_run || on_twin.view != on_run.view || on_twin.asked == to_refute {
            return Err(Error::internal(format!(
                "{}: the solver's twin is not one",
                self.name
            )));
        }
        Ok(Some(twin))
    }

    fn blocks_from(
        &mut self,
        system: &mut Unrolling,
        run: &Assignment,
        twin: &Assignment,
    ) -> Vec<Lit> {
        let cone = self.cone(system);
        // A patch costs a copy of the gates, which pays only once views have turned out to be many.
        if self.sorting.sight == Sight::Totals
            && self.gates.mode == Mode::That
            && self.listed * GATES_FOR_A_VIEW < cone.cone.size()
        {
            self.listed += 1;
            let views = cone.doubting_views_near(twin, &mut self.random);
            let block =
                |view: Vec<bool>| system.circuit_mut().all(&signed(&self.gates.view, &view));
            return views.into_iter().map(block).collect();
        }
        let twin = &cone.cone.approach(twin, run);
        let differing = cone
            .cone
            .inputs()
            .filter(|&input| run.get(input) != twin.get(input))
            .collect_vec();
        let flip = flipping(system, &differing);
        let set = differing
            .iter()
            .map(|&input| (input, Lit::constant(twin.get(input))))
            .collect();
        tracing::trace!(
            "{}: twin {} differs in {} input(s)",
            self.name,
            self.flips.len() + 1,
            differing.len()
        );
        // The first flip often settles the target, and then a second copy of the gates is waste.
        // Among many options, a flip means something else on each run.
        let mut patches = match self.flips.len() {
            0 => vec![flip],
            _ if system.has_many_options(&differing) => vec![set],
            _ => vec![flip, set],
        };
        self.flips.push(differing);
        let first_block = if self.flips.len() >= SPLICING_FROM {
            let pure = cone.pure_inputs(&self.gates, twin);
            for patch in &mut patches {
                patch.extend(pure.iter().copied());
            }
            let splicer = self
                .splicer
                .get_or_insert_with(|| Splicer::new(system, &self.gates, &cone));
            splicer.add(system.circuit_mut(), &self.gates, twin)
        } else {
            system
                .circuit_mut()
                .all(&signed(&self.gates.view, &cone.on(&self.gates, run).view))
        };
        let mut blocks = vec![first_block];
        let budget = PATCH_COPIES * cone.cone.size() + PATCH_GATES;
        for patch in &patches {
            if self.patch_gates < budget {
                let before = system.circuit().size();
                blocks.push(cone.is_twin(system.circuit_mut(), &self.gates, patch));
                self.patch_gates += system.circuit().size() - before;
            }
        }
        blocks
    }

    /// The positions of a minimal set of `lits` that, with their values on `run`, force the fact to
    /// be as it is there. Later ones are dropped first.
    pub fn forcing(
        &mut self,
        system: &Unrolling,
        ledger: &Ledger,
        lits: &[Lit],
        run: &Assignment,
    ) -> Result<Vec<usize>> {
        let circuit = system.circuit();
        let TargetGates { care, fact, .. } = self.gates;
        let otherwise = [care, !fact.is(circuit.value(fact, run))];
        let true_on_run = signed(lits, &circuit.values(lits, run));
        let solver = ledger.solver_in(system, &mut self.solver)?;
        let mut core_of = |positions: &[usize]| -> Result<Option<Vec<usize>>> {
            let assumptions = otherwise
                .into_iter()
                .chain(positions.iter().map(|&at| true_on_run[at]));
            let Some(core) = solver.core(circuit, &assumptions.collect_vec())? else {
                return Ok(None);
            };
            let core = FxHashSet::from_iter(core);
            Ok(Some(
                positions
                    .iter()
                    .copied()
                    .filter(|&at| core.contains(&true_on_run[at]))
                    .collect(),
            ))
        };
        let all = (0..lits.len()).collect_vec();
        let unforced = || Error::internal("a whole view does not force what is known on it");
        let mut kept = core_of(&all)?.ok_or_else(unforced)?;
        for doubted in kept.clone().into_iter().rev() {
            let rest = kept
                .iter()
                .copied()
                .filter(|&at| at != doubted)
                .collect_vec();
            if rest.len() < kept.len() {
                kept = core_of(&rest)?.unwrap_or(kept);
            }
        }
        Ok(kept)
    }
}

/// A run on which all of `lits` are true. The cases only lead the solver: the last query is about all runs.
fn solve_by_cases(
    system: &Unrolling,
    solver: &mut Solver,
    lits: &[Lit],
) -> Result<Option<Assignment>> {
    for &case in system.cases() {
        let in_this_case = [lits, &[case]].concat();
        if let Some(run) = solver.solve(system.circuit(), &in_this_case)? {
            return Ok(Some(run));
        }
        solver.forbid(system.circuit(), &in_this_case)?;
    }
    solver.solve(system.circuit(), lits)
}

fn flipping(system: &Unrolling, inputs: &[Input]) -> FxHashMap<Input, Lit> {
    inputs
        .iter()
        .map(|&input| (input, !system.circuit().input(input)))
        .collect()
}

/// Whether no run makes all of `lits` true. If so, the solver keeps that as a lemma.
fn is_impossible(
    system: &Unrolling,
    ledger: &Ledger,
    solver: &mut Option<Solver>,
    lits: &[Lit],
) -> Result<bool> {
    if lits.contains(&Lit::FALSE) {
        return Ok(true);
    }
    let is_impossible = ledger.find_with(system, solver, lits)?.is_none();
    if is_impossible && let Some(solver) = solver {
        solver.forbid(system.circuit(), lits)?;
    }
    Ok(is_impossible)
}
