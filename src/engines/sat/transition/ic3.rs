//! IC3 (Bradley, 2011): decides whether a bad state is ever reached, by looking at one tick at a time.
//!
//! *Frame* k is a set of clauses that hold at the times up to k. A bad state in the last frame is traced back,
//! either to time 0 or to a state that nothing in the frame before leads to. That state is widened to as
//! large a cube as can be ruled out, and its negation joins the frames. Once two frames are equal, they are
//! an inductive invariant.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::orderings::invariants;
use super::system::{Path, Slice, TransitionSystem};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::transition::{GATE_VISIT_WORK, QUERIES_PER_SOLVER};
use crate::engines::sat::circuit::{Assignment, Circuit, Cone, Encoding, Lit, Solver};

/// The states in which some bits have given values. Its literals are in order.
type Cube = Vec<Lit>;

struct Ic3<'a> {
    circuit: &'a mut Circuit,
    budget: &'a Arc<Budget>,
    /// The first and the next value of each literal of the state.
    values: FxHashMap<Lit, (Lit, Lit)>,
    /// For a literal of a unary number, the next weaker one, which it implies.
    weaker: FxHashMap<Lit, Lit>,
    /// What is known to hold at all times.
    known: Vec<Lit>,
    /// True of the choices that set a run up.
    is_run: Lit,
    /// True of the initial states.
    is_initial: Lit,
    /// The gates of the tick and of the bad states.
    cone: Cone,
    /// For each frame, the input that turns it on, and the cubes that it is the last to rule out.
    frames: Vec<(Lit, Vec<Cube>)>,
    solver: Solver,
    /// Each query leaves a gate in the solver, so after so many a new one takes over.
    queries: usize,
    /// Decides which cubes hold an initial state.
    setup: Solver,
    /// How many of the cubes that were ruled out have each literal.
    uses: FxHashMap<Lit, usize>,
}

/// A shortest path that meets `bad`. `slice` is all that bears on that.
pub fn shortest_path(
    system: &mut TransitionSystem,
    slice: &Slice,
    bad: Lit,
    budget: &Arc<Budget>,
) -> Result<Option<Path>> {
    let mut search = Ic3::new(system, slice, bad, budget)?;
    for last in 0.. {
        while let Some(run) = search
            .solver
            .solve(search.circuit, &[search.frames[last].0, bad])?
        {
            let cube = search.cube_of(&run, &[bad])?;
            if let Some(path) = search.block(cube, run, last)? {
                return Ok(Some(path));
            }
        }
        search.add_frame()?;
        if let Some(invariant) = search.propagate()? {
            search.confirm(&invariant, bad)?;
            break;
        }
    }
    Ok(None)
}

impl<'a> Ic3<'a> {
    fn new(
        system: &'a mut TransitionSystem,
        slice: &Slice,
        bad: Lit,
        budget: &'a Arc<Budget>,
    ) -> Result<Ic3<'a>> {
        let mut known = invariants(system, slice, budget)?;
        known.extend(slice.registers.iter().map(|register| register.is_valid));
        let is_run = system.start.initial();
        let circuit = system.circuit_mut();
        let mut values = FxHashMap::default();
        let mut as_at_first = vec![is_run];
        for bit in slice.bits() {
            let lit = circuit.input(bit.input);
            values.extend([
                (lit, (bit.first, bit.next)),
                (!lit, (!bit.first, !bit.next)),
            ]);
            as_at_first.push(!circuit.xor(lit, bit.first));
        }
        let mut weaker = FxHashMap::default();
        let registers = slice.registers.iter();
        for register in registers.filter(|register| register.encoding == Encoding::Unary) {
            let steps = register.bits.iter().map(|bit| circuit.input(bit.input));
            for (low, high) in steps.tuple_windows() {
                weaker.extend([(high, low), (!low, !high)]);
            }
        }
        let roots = slice.bits().map(|bit| bit.next).chain([bad]).collect_vec();
        let mut search = Ic3 {
            budget,
            values,
            weaker,
            known,
            is_run,
            is_initial: circuit.all(&as_at_first),
            cone: Cone::new(circuit, &roots),
            frames: Vec::new(),
            solver: Solver::new(&budget.effort()),
            queries: 0,
            setup: Solver::new(&budget.effort()),
            uses: FxHashMap::default(),
            circuit,
        };
        search.add_frame()?;
        search.restart()?;
        Ok(search)
    }

    /// A solver for the states that meet what is known.
    fn new_solver(&self) -> Result<Solver> {
        let mut solver = Solver::new(&self.budget.effort());
        for &holds in &self.known {
            solver.require(self.circuit, holds)?;
        }
        Ok(solver)
    }

    fn restart(&mut self) -> Result<()> {
        self.queries = 0;
        self.solver = self.new_solver()?;
        self.solver
            .forbid(self.circuit, &[self.frames[0].0, !self.is_initial])?;
        for ((earlier, _), (switch, cubes)) in self.frames.iter().tuple_windows() {
            self.solver.forbid(self.circuit, &[*earlier, !*switch])?;
            for cube in cubes {
                self.solver
                    .forbid(self.circuit, &[&[*switch], &cube[..]].concat())?;
            }
        }
        Ok(())
    }

    /// To turn a frame on turns on all later ones, whose clauses it has too.
    fn add_frame(&mut self) -> Result<()> {
        let input = self.circuit.new_input();
        let switch = self.circuit.input(input);
        if let Some(&(earlier, _)) = self.frames.last() {
            self.solver.forbid(self.circuit, &[earlier, !switch])?;
        }
        self.frames.push((switch, Vec::new()));
        Ok(())
    }

    /// The states in which the choices of `run` make `goals` true for the reasons that they do on `run`.
    fn cube_of(&self, run: &Assignment, goals: &[Lit]) -> Result<Cube> {
        self.budget.spend(self.cone.size(), GATE_VISIT_WORK / 8)?;
        let is_state = |input| self.values.contains_key(&self.circuit.input(input));
        let reasons = self.cone.reasons(run, goals, is_state).into_iter();
        let lits = reasons
            .map(|input| self.circuit.input(input).is(run.get(input)))
            .collect_vec();
        let implied = lits
            .iter()
            .filter_map(|lit| self.weaker.get(lit))
            .collect_vec();
        Ok(lits
            .iter()
            .filter(|lit| !implied.contains(lit))
            .copied()
            .sorted()
            .collect())
    }

    fn after_tick(&self, cube: &[Lit]) -> Vec<Lit> {
        cube.iter().map(|lit| self.values[lit].1).collect()
    }

    fn has_initial_state(&mut self, cube: &[Lit]) -> Result<bool> {
        let at_first = cube
            .iter()
            .map(|lit| self.values[lit].0)
            .chain([self.is_run]);
        let at_first = at_first.filter(|&lit| lit != Lit::TRUE).collect_vec();
        Ok(at_first.is_empty() || self.setup.solve(self.circuit, &at_first)?.is_some())
    }

    /// The assumptions under which a tick enters a cube from outside it, and from a frame.
    fn entering(&mut self, cube: &[Lit], frame: usize) -> Result<Vec<Lit>> {
        self.queries += 1;
        if self.queries > QUERIES_PER_SOLVER {
            self.restart()?;
        }
        let is_outside = !self.circuit.all(cube);
        Ok([
            vec![self.frames[frame].0, is_outside],
            self.after_tick(cube),
        ]
        .concat())
    }

    /// If no tick enters a cube from a frame, a cube round it of which that is true too.
    /// Neither holds an initial state.
    fn unentered(&mut self, cube: &[Lit], frame: usize) -> Result<Option<Cube>> {
        if self.has_initial_state(cube)? {
            return Ok(None);
        }
        let assumptions = self.entering(cube, frame)?;
        let Some(core) = self.solver.core(self.circuit, &assumptions)? else {
            return Ok(None);
        };
        let blamed = cube.iter().filter(|lit| core.contains(&self.values[lit].1));
        let blamed = blamed.copied().collect_vec();
        let is_of_use = blamed.len() < cube.len() && !self.has_initial_state(&blamed)?;
        Ok(Some(if is_of_use { blamed } else { cube.to_vec() }))
    }

    /// Rules a cube out of a frame, unless some path comes to it by then. That goes on with the choices of `run`.
    fn block(&mut self, cube: Cube, run: Assignment, last: usize) -> Result<Option<Path>> {
        // Each cube lies a frame before the one under it, to which the choices beside it lead.
        let mut pending = vec![(cube, run)];
        while let Some((cube, run)) = pending.last() {
            let frame = last + 1 - pending.len();
            if frame == 0 {
                let setup = run.clone();
                let ticks = pending.into_iter().rev().map(|(_, run)| run).collect();
                return Ok(Some(Path { setup, ticks }));
            }
            let cube = cube.clone();
            let assumptions = self.entering(&cube, frame - 1)?;
            if let Some(run) = self.solver.solve(self.circuit, &assumptions)? {
                pending.push((self.cube_of(&run, &self.after_tick(&cube))?, run));
                continue;
            }
            pending.pop();
            let wider = self.widened(cube, frame - 1)?;
            let mut until = frame;
            while until < last && self.is_unentered(&wider, until)? {
                until += 1;
            }
            self.rule_out(wider, until)?;
        }
        Ok(None)
    }

    fn is_unentered(&mut self, cube: &[Lit], frame: usize) -> Result<bool> {
        let assumptions = self.entering(cube, frame)?;
        Ok(self.solver.solve(self.circuit, &assumptions)?.is_none())
    }

    /// Drops or weakens each literal of a cube that no tick enters from a frame, as far as that stays so.
    fn widened(&mut self, cube: Cube, frame: usize) -> Result<Cube> {
        let mut cube = self.unentered(&cube, frame)?.unwrap_or(cube);
        let rarest_first = cube
            .iter()
            .copied()
            .sorted_by_key(|lit| self.uses.get(lit).copied());
        for mut lit in rarest_first.collect_vec() {
            if !cube.contains(&lit) {
                continue;
            }
            let others = |cube: &Cube, lit| {
                cube.iter()
                    .copied()
                    .filter(move |&one| one != lit)
                    .collect_vec()
            };
            if let Some(wider) = self.unentered(&others(&cube, lit), frame)? {
                cube = wider;
                continue;
            }
            while let Some(&weaker) = self.weaker.get(&lit).filter(|_| cube.contains(&lit)) {
                let tried = others(&cube, lit)
                    .into_iter()
                    .chain([weaker])
                    .sorted()
                    .dedup();
                let Some(wider) = self.unentered(&tried.collect_vec(), frame)? else {
                    break;
                };
                cube = wider;
                lit = weaker;
            }
        }
        cube.iter()
            .for_each(|&lit| *self.uses.entry(lit).or_default() += 1);
        Ok(cube)
    }

    fn rule_out(&mut self, cube: Cube, frame: usize) -> Result<()> {
        for (_, cubes) in &mut self.frames[..=frame] {
            self.budget.spend(cubes.len(), cube.len())?;
            cubes.retain(|other| !cube.iter().all(|lit| other.binary_search(lit).is_ok()));
        }
        let (switch, cubes) = &mut self.frames[frame];
        self.solver
            .forbid(self.circuit, &[&[*switch], &cube[..]].concat())?;
        cubes.push(cube);
        Ok(())
    }

    /// Moves each clause on to the next frame if it holds there. Gives the invariant, if two frames are then equal.
    fn propagate(&mut self) -> Result<Option<Vec<Cube>>> {
        for frame in 1..self.frames.len() - 1 {
            for cube in self.frames[frame].1.clone() {
                let is_held = self.frames[frame].1.contains(&cube);
                if is_held
                    && (Planted::HastyFrame.is_planted() || self.is_unentered(&cube, frame)?)
                {
                    self.rule_out(cube, frame + 1)?;
                }
            }
            if self.frames[frame].1.is_empty() {
                let later = self.frames[frame..].iter();
                return Ok(Some(later.flat_map(|(_, cubes)| cubes.clone()).collect()));
            }
        }
        Ok(None)
    }

    /// Checks with a new solver that no state outside the cubes is bad or leads into one, and that none is initial.
    /// So the proof rests on these queries, and not on the search.
    fn confirm(&mut self, cubes: &[Cube], bad: Lit) -> Result<()> {
        let mut solver = self.new_solver()?;
        let mut ways_in = vec![bad];
        let mut is_initial = false;
        for cube in cubes {
            is_initial |= self.has_initial_state(cube)?;
            solver.forbid(self.circuit, cube)?;
            ways_in.push(self.circuit.all(&self.after_tick(cube)));
        }
        solver.require_any(self.circuit, &ways_in)?;
        if is_initial || solver.solve(self.circuit, &[])?.is_some() {
            return Err(Error::internal("an invariant is not inductive"));
        }
        tracing::info!("an invariant of {} clauses is inductive", cubes.len());
        Ok(())
    }
}
