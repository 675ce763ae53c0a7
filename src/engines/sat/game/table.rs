//! One boolean for each site and key that has turned up, and the SAT problem that the nogoods make of them.
//!
//! A variable of that problem says that its entry is an exception to the default. The solver tries `false`
//! first, so it makes few exceptions.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::arena::Requirement;
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::engines::sat::circuit::{Assignment, Circuit, Input, Lit, Solver, certify};

/// The value that a protocol gives to one view at one site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Decision {
    /// The number of the site and view.
    pub entry: usize,
    pub value: bool,
}

pub struct Entry {
    pub site: usize,
    pub key: Box<[u64]>,
    /// The latest run that was kept with this view.
    pub run: Rc<Assignment>,
    /// What the default predicate says on that run.
    pub default: bool,
    pub value: bool,
    /// It is listed whatever its value, since the default predicate may say otherwise on some run with this key.
    pub is_pinned: bool,
    /// The runs with this view have been searched since it became an exception.
    pub is_explored: bool,
    variable: Input,
}

impl Entry {
    pub fn is_exception(&self) -> bool {
        self.value != self.default || self.is_pinned
    }
}

/// Why some decisions cannot all be made: every protocol that makes them fails a requirement on this run.
pub struct Cause {
    pub requirement: Requirement,
    pub run: Rc<Assignment>,
}

/// What the nogoods force, in the order in which that follows.
pub struct Propagation {
    /// By entry, its value and the nogood that forces it. One that was assumed has none.
    pub forced: IndexMap<usize, (bool, Option<usize>), FxBuildHasher>,
    /// A nogood all of whose decisions are forced.
    pub conflict: Option<usize>,
}

pub struct Table {
    pub entries: Vec<Entry>,
    /// For each site, its entries by key.
    pub by_key: Vec<FxHashMap<Box<[u64]>, usize>>,
    pub nogoods: IndexMap<Vec<Decision>, Cause, FxBuildHasher>,
    circuit: Circuit,
    solver: Solver,
    /// How many of the nogoods the solver has.
    told: usize,
    effort: Arc<Effort>,
}

impl Table {
    pub fn new(sites: usize, effort: Arc<Effort>) -> Table {
        Table {
            entries: Vec::new(),
            by_key: vec![FxHashMap::default(); sites],
            nogoods: IndexMap::default(),
            circuit: Circuit::default(),
            solver: Solver::new(&effort),
            told: 0,
            effort,
        }
    }

    /// The entry for a key, which `run` has. A new one follows the default.
    pub fn entry(
        &mut self,
        site: usize,
        key: &[u64],
        default: bool,
        run: &Rc<Assignment>,
    ) -> usize {
        if let Some(&known) = self.by_key[site].get(key) {
            self.entries[known].run = run.clone();
            return known;
        }
        self.by_key[site].insert(key.into(), self.entries.len());
        self.entries.push(Entry {
            site,
            key: key.into(),
            run: run.clone(),
            default,
            value: default,
            is_pinned: false,
            is_explored: false,
            variable: self.circuit.new_input(),
        });
        self.entries.len() - 1
    }

    pub fn exceptions(&self) -> impl Iterator<Item = (usize, &Entry)> {
        let numbered = self.entries.iter().enumerate();
        numbered.filter(|(_, entry)| entry.is_exception())
    }

    /// Starts a new solver, which has no leaning to the exceptions that the last one made.
    pub fn restart(&mut self) {
        self.solver = Solver::new(&self.effort);
        self.told = 0;
    }

    fn lits(&self, decisions: &[Decision]) -> Vec<Lit> {
        let lit = |decision: &Decision| {
            let entry = &self.entries[decision.entry];
            self.circuit
                .input(entry.variable)
                .is(decision.value != entry.default)
        };
        decisions.iter().map(lit).collect()
    }

    fn tell_nogoods(&mut self) -> Result<()> {
        for nogood in self.nogoods[self.told..].keys() {
            let lits = self.lits(nogood);
            self.solver.forbid(&self.circuit, &lits)?;
        }
        self.told = self.nogoods.len();
        Ok(())
    }

    /// Gives the entries values that include `assumed` and avoid every nogood, and says whether there are any.
    pub fn choose(&mut self, assumed: &[Decision]) -> Result<bool> {
        self.tell_nogoods()?;
        let lits = self.lits(assumed);
        let Some(exceptions) = self.solver.solve(&self.circuit, &lits)? else {
            return Ok(false);
        };
        for entry in &mut self.entries {
            let value = entry.default != exceptions.get(entry.variable);
            entry.is_explored &= value == entry.value;
            entry.value = value;
        }
        Ok(true)
    }

    /// A part of `assumed` that the nogoods rule out, if they rule it out.
    pub fn conflict(&mut self, assumed: &[Decision]) -> Result<Option<Vec<Decision>>> {
        self.tell_nogoods()?;
        let lits = self.lits(assumed);
        let core = self.solver.core(&self.circuit, &lits)?;
        Ok(core.map(|core| {
            let blamed = assumed
                .iter()
                .zip(&lits)
                .filter(|(_, lit)| core.contains(lit));
            blamed.map(|(&decision, _)| decision).collect()
        }))
    }

    /// Unit propagation, breadth first, so that each value is forced by as short a chain as there is.
    pub fn propagate(&self, assumed: &[Decision]) -> Propagation {
        let mut occurrences = vec![Vec::new(); self.entries.len()];
        for (number, nogood) in self.nogoods.keys().enumerate() {
            for decision in nogood {
                occurrences[decision.entry].push(number);
            }
        }
        let given = assumed.iter().map(|one| (one.entry, (one.value, None)));
        let mut result = Propagation {
            forced: given.collect(),
            conflict: None,
        };
        let units = self.nogoods.keys().positions(|nogood| nogood.len() <= 1);
        let mut pending: VecDeque<usize> = units.collect();
        pending.extend(assumed.iter().flat_map(|one| &occurrences[one.entry]));
        while let Some(number) = pending.pop_front() {
            let value = |decision: &Decision| Some(result.forced.get(&decision.entry)?.0);
            let unmade = self
                .nogood(number)
                .iter()
                .filter(|one| value(one) != Some(one.value));
            match unmade.at_most_one().ok() {
                Some(None) => {
                    result.conflict = Some(number);
                    break;
                }
                Some(Some(last)) if value(last).is_none() => {
                    result
                        .forced
                        .insert(last.entry, (!last.value, Some(number)));
                    pending.extend(&occurrences[last.entry]);
                }
                _ => {}
            }
        }
        result
    }

    pub fn nogood(&self, number: usize) -> &[Decision] {
        self.nogoods
            .get_index(number)
            .map_or(&[], |(nogood, _)| nogood)
    }

    /// Nogoods that no table avoids, none of which can be left out. There must be such.
    pub fn minimal_core(&self) -> Result<Vec<usize>> {
        let suspects = self
            .traced_conflict()
            .unwrap_or_else(|| (0..self.nogoods.len()).collect());
        let mut circuit = Circuit::default();
        let mut solver = Solver::new(&self.effort);
        let mut variables = FxHashMap::default();
        let new_lit = |circuit: &mut Circuit| {
            let input = circuit.new_input();
            circuit.input(input)
        };
        let mut selectors = IndexMap::new();
        for number in suspects {
            let selector = new_lit(&mut circuit);
            let mut lits = vec![selector];
            for decision in self.nogood(number) {
                let variable = variables.entry(decision.entry);
                lits.push(
                    variable
                        .or_insert_with(|| new_lit(&mut circuit))
                        .is(decision.value),
                );
            }
            solver.forbid(&circuit, &lits)?;
            selectors.insert(selector, number);
        }
        let mut core = selectors.keys().copied().collect_vec();
        // A core keeps the order of its assumptions, so those found to be needed stay in front.
        let mut needed = 0;
        while needed < core.len() {
            let mut rest = core.clone();
            rest.remove(needed);
            match solver.core(&circuit, &rest)? {
                Some(smaller) => core = smaller,
                None => needed += 1,
            }
        }
        Ok(core.iter().map(|selector| selectors[selector]).collect())
    }

    /// The nogoods by which propagation alone comes to a conflict, if it does.
    fn traced_conflict(&self) -> Option<Vec<usize>> {
        let Propagation {
            mut forced,
            conflict,
        } = self.propagate(&[]);
        let mut used = vec![conflict?];
        let mut next = 0;
        while let Some(&number) = used.get(next) {
            let entries = self.nogood(number).iter().map(|decision| decision.entry);
            used.extend(entries.filter_map(|entry| forced.swap_remove(&entry)?.1));
            next += 1;
        }
        Some(used.into_iter().unique().collect())
    }

    /// Whether the proof checker accepts that these nogoods rule out each of the sets of decisions.
    pub fn certify(&mut self, nogoods: &[usize], ruled_out: &[Vec<Decision>]) -> Result<bool> {
        let all_made = |table: &mut Table, lits: Vec<Lit>| table.circuit.all(&lits);
        let mut claims = Vec::new();
        for &number in nogoods {
            let lits = self.lits(self.nogood(number));
            claims.push(!all_made(self, lits));
        }
        let mut escapes = Vec::new();
        for decisions in ruled_out {
            let lits = self.lits(decisions);
            escapes.push(all_made(self, lits));
        }
        claims.push(self.circuit.any(&escapes));
        certify(&self.circuit, &claims)
    }
}
