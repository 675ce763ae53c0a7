//! The initial states, with two helps for the solver. Neither changes which runs there are.
//!
//! - Where `x == e` is required and `x` is free, `x` is built as `e`, and needs no inputs of its own.
//! - Where some elements must all differ, it is said outright how many values they leave unused, and
//!   a search takes each such value in turn. A solver takes exponentially long to work out that
//!   pigeonhole principle by itself.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::conjuncts::{FreeVariables, Relation, cell_read, required};
use super::system::{Plain, Unrolling};
use crate::base::error::{Result, Span};
use crate::base::tuning::sat::{DIFFERING_FROM, DIFFERING_VALUES, SUBSTITUTION_ROUNDS};
use crate::engines::sat::circuit::{Cone, Input, Lit, Number};
use crate::engines::symbolic::Gates;
use crate::language::model::{Arith, Binding, Cell, Comparison, Model, Time, Value};

/// Keeps definitions from going round in a circle, or from resting on inputs that no longer count.
#[derive(Default)]
struct Dependencies {
    /// The inputs that some definition rests on. Their choices must stay free.
    used: FxHashSet<Input>,
    /// The inputs of the choices that are defined.
    replaced: FxHashSet<Input>,
}

impl Unrolling {
    /// The system at time 0, before any initial condition is assumed.
    pub fn new(model: Arc<Model>) -> Result<Unrolling> {
        let mut system = Unrolling::with_every_choice_free(model)?;
        system.substitute_equalities()?;
        Ok(system)
    }

    /// The same with inputs for every choice, even for one that an equality settles.
    pub fn with_every_choice_free(model: Arc<Model>) -> Result<Unrolling> {
        let mut system = Unrolling::empty(model);
        system.set_up()?;
        Ok(system)
    }

    /// Narrows the runs by the next initial condition, if one is left, and says where it stands.
    pub fn assume_next_initially(&mut self) -> Result<Option<Span>> {
        let model = self.model.clone();
        let Some((condition, span)) = model.initially.get(self.assumed) else {
            return Ok(None);
        };
        let holds = self.claim(condition, &Binding::default(), Time(0), Lit::TRUE)?;
        self.initial = self.circuit.and(self.initial, holds);
        self.assumed += 1;
        if self.assumed == model.initially.len() {
            self.lemma = self.pigeonhole_lemma();
        }
        Ok(Some(span.clone()))
    }

    /// Defines free choices by the equalities that are required, and builds the state at time 0 from them.
    fn substitute_equalities(&mut self) -> Result<()> {
        let model = self.model().clone();
        let equalities = required(&model, Comparison::Eq);
        let free = FreeVariables::of(&model);
        let mut dependencies = Dependencies::default();
        // One that rests on a choice defined in the same round waits for the next.
        for _ in 0..SUBSTITUTION_ROUNDS {
            let mut has_changed = false;
            for Relation {
                sides: [a, b],
                binding,
            } in &equalities
            {
                for (defined, by) in [(a, b), (b, a)] {
                    let Some(cell) = cell_read(&model, defined, binding) else {
                        continue;
                    };
                    let value = self.number(&mut Plain, by, binding, Time(0))?;
                    if self.define(cell, &value, &free, &mut dependencies) {
                        has_changed = true;
                        break;
                    }
                }
            }
            if !has_changed {
                break;
            }
            self.set_up()?;
        }
        Ok(())
    }

    fn define(
        &mut self,
        cell: Cell,
        value: &Number,
        free: &FreeVariables,
        dependencies: &mut Dependencies,
    ) -> bool {
        let model = self.model().clone();
        let Some(pick) = free.pick(&model, cell) else {
            return false;
        };
        let Some(own) = self.picks.free_inputs(&pick) else {
            return false;
        };
        let basis: FxHashSet<Input> = Cone::new(self.circuit(), value.lits()).inputs().collect();
        let is_needed = own
            .iter()
            .any(|input| basis.contains(input) || dependencies.used.contains(input));
        if is_needed || !basis.is_disjoint(&dependencies.replaced) {
            return false;
        }
        dependencies.replaced.extend(own);
        dependencies.used.extend(basis);
        // Where the value is out of range the element cannot equal it, and the condition still says so.
        let (lo, hi) = model.bounds(model[cell.var].ty);
        let held = self.circuit.clamp(value, lo, hi);
        let position = self.circuit.arith(Arith::Sub, &held, &Number::constant(lo));
        self.picks.define(pick, position);
        true
    }

    /// A consequence of the initial conditions: elements that all differ leave just so many values unused.
    pub(super) fn pigeonhole_lemma(&mut self) -> Lit {
        let model = self.model().clone();
        let mut differs_from: BTreeMap<Cell, BTreeSet<Cell>> = BTreeMap::new();
        for Relation { sides, binding } in required(&model, Comparison::Ne) {
            if let [Some(a), Some(b)] = sides.map(|side| cell_read(&model, side, &binding)) {
                differs_from.entry(a).or_default().insert(b);
                differs_from.entry(b).or_default().insert(a);
            }
        }
        let lemmas = cliques(&differs_from)
            .iter()
            .map(|clique| self.leaves_the_rest_unused(clique))
            .collect_vec();
        self.circuit.all(&lemmas)
    }

    fn leaves_the_rest_unused(&mut self, cells: &[Cell]) -> Lit {
        let numbers = cells
            .iter()
            .map(|&cell| self.value(cell, Time(0)))
            .collect_vec();
        let lo = numbers.iter().map(Number::lo).min().unwrap_or(0);
        let hi = numbers.iter().map(Number::hi).max().unwrap_or(0);
        if cells.len() < DIFFERING_FROM
            || hi.abs_diff(lo) as usize >= DIFFERING_VALUES * cells.len()
        {
            return Lit::TRUE;
        }
        let circuit = &mut self.circuit;
        let is_unused = |value| {
            let holders = numbers
                .iter()
                .map(|number| circuit.equals(number, value))
                .collect_vec();
            !circuit.any(&holders)
        };
        let unused = (lo..=hi).map(is_unused).collect_vec();
        let spare = unused.len() as Value - cells.len() as Value;
        if spare > 0 && self.cases.is_empty() {
            self.cases = unused.clone();
        }
        let count = circuit.count(&unused, spare - 1, spare + 1);
        circuit.equals(&count, spare)
    }
}

/// Disjoint sets in which every two elements are related, found greedily.
fn cliques(related: &BTreeMap<Cell, BTreeSet<Cell>>) -> Vec<Vec<Cell>> {
    let mut cliques: Vec<Vec<Cell>> = Vec::new();
    for (&cell, neighbours) in related {
        match cliques
            .iter_mut()
            .find(|clique| clique.iter().all(|member| neighbours.contains(member)))
        {
            Some(clique) => clique.push(cell),
            None => cliques.push(vec![cell]),
        }
    }
    cliques
}
