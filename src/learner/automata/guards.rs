//! Writes the edges of a machine as moves, each with a short condition on the present observation.
//!
//! A guard must be right only on the letters that can occur in its state. All of those are at hand, so
//! the search by example needs no prover here.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::machine::{LetterId, MooreMachine, StateId};
use super::observed::Alphabet;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::tuning::automata::SHARED_GUARD_SLACK;
use crate::base::tuning::search::PASSES;
use crate::language::model::Expr;
use crate::learner::columns::{Bits, ExampleTable, Space};
use crate::learner::combine::RowLabels;
use crate::learner::enumerate::TermRequest;
use crate::learner::features::{Feature, FeatureWriter};
use crate::learner::grammar::Grammar;
use crate::learner::propose::{Coverage, propose};
use crate::learner::tabulate::tabulate;

/// From any of some states to another, when a guard holds.
#[derive(Clone, Debug)]
pub struct Transition {
    /// In order.
    pub from: Vec<StateId>,
    pub to: StateId,
    pub guard: Expr,
}

/// The letters on which a guard must be false, and those on which it must be true.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Demand([Vec<LetterId>; 2]);

impl Demand {
    /// For the edges from each of some states to `to`.
    fn of(machine: &MooreMachine, from: &[StateId], to: StateId) -> Demand {
        let edges = || {
            from.iter()
                .flat_map(|&state| &machine.edges[state as usize])
        };
        let letters = |leads_there| {
            edges()
                .filter(move |edge| (edge.1 == to) == leads_there)
                .map(|edge| edge.0)
        };
        Demand(
            [false, true]
                .map(|leads_there| letters(leads_there).sorted_unstable().dedup().collect()),
        )
    }

    fn can_be_met(&self) -> bool {
        self.0[1]
            .iter()
            .all(|letter| self.0[0].binary_search(letter).is_err())
    }

    fn labelled(&self) -> impl Iterator<Item = (LetterId, bool)> {
        let labels = [false, true].into_iter().zip(&self.0);
        labels.flat_map(|(label, letters)| letters.iter().map(move |&letter| (letter, label)))
    }

    fn is_met_by(&self, guard: &EdgeGuard) -> bool {
        self.labelled()
            .all(|(letter, label)| guard.letters.has(letter as usize) == label)
    }
}

struct EdgeGuard {
    expr: Expr,
    cost: u32,
    /// The letters on which it holds.
    letters: Bits,
}

/// Finds the guards of one machine.
pub struct GuardWriter<'a> {
    grammar: &'a Grammar,
    alphabet: &'a Alphabet,
    effort: &'a Effort,
    /// A row for each letter.
    table: ExampleTable,
    guards: Vec<EdgeGuard>,
    /// The position of the guard that was found for each demand.
    found: FxHashMap<Demand, usize>,
}

impl<'a> GuardWriter<'a> {
    pub fn new(
        grammar: &'a Grammar,
        alphabet: &'a Alphabet,
        effort: &'a Effort,
    ) -> GuardWriter<'a> {
        let table = alphabet.whole_table(grammar);
        GuardWriter {
            grammar,
            alphabet,
            effort,
            table,
            guards: Vec::new(),
            found: FxHashMap::default(),
        }
    }

    /// Moves that do what the edges of `machine` do. On a letter that can occur, at most one applies.
    pub fn moves(mut self, machine: &MooreMachine) -> Result<Vec<Transition>> {
        let mut moves = Vec::new();
        for (to, into) in (0..).zip(machine.reversed()) {
            let sources = into
                .iter()
                .map(|edge| edge.1)
                .filter(|&from| from != to)
                .sorted()
                .dedup();
            moves.extend(self.moves_to(machine, sources.collect(), to)?);
        }
        Ok(moves)
    }

    /// The moves into one state, with as few different guards as is cheap.
    fn moves_to(
        &mut self,
        machine: &MooreMachine,
        sources: Vec<StateId>,
        to: StateId,
    ) -> Result<Vec<Transition>> {
        let together = Demand::of(machine, &sources, to);
        if sources.len() > 1 && together.can_be_met() {
            self.guard_for(&together)?;
        }
        let mut unserved = Vec::new();
        for from in sources {
            let demand = Demand::of(machine, &[from], to);
            let own = self.guard_for(&demand)?;
            unserved.push((from, demand, self.guards[own].cost + SHARED_GUARD_SLACK));
        }
        let serves = |guard: &EdgeGuard, (_, demand, dearest): &(StateId, Demand, u32)| {
            guard.cost <= *dearest && demand.is_met_by(guard)
        };
        let mut moves = Vec::new();
        while !unserved.is_empty() {
            let left_over = |guard: &EdgeGuard| {
                unserved
                    .iter()
                    .filter(|source| !serves(guard, source))
                    .count()
            };
            let guard = self
                .guards
                .iter()
                .min_by_key(|guard| (left_over(guard), guard.cost));
            let guard = guard.ok_or_else(|| Error::internal("an edge has no guard"))?;
            let from = unserved
                .extract_if(.., |source| serves(guard, source))
                .map(|source| source.0)
                .collect();
            moves.push(Transition {
                from,
                to,
                guard: guard.expr.clone(),
            });
        }
        Ok(moves)
    }

    /// The position of a guard that meets a demand.
    fn guard_for(&mut self, demand: &Demand) -> Result<usize> {
        if let Some(&known) = self.found.get(demand) {
            return Ok(known);
        }
        self.effort.take_steps(1)?;
        let fitting = |expr: Expr| {
            let space = Space::of_rows(&self.table);
            let letters = space.truth(&expr, &space.valid)?;
            let guard = EdgeGuard {
                cost: self.grammar.cost(&expr),
                expr,
                letters,
            };
            demand.is_met_by(&guard).then_some(guard)
        };
        let guard = self
            .searched(demand)
            .and_then(fitting)
            .or_else(|| self.spelt_out(demand).and_then(fitting));
        self.guards
            .push(guard.ok_or_else(|| Error::internal("no guard tells two observations apart"))?);
        self.found.insert(demand.clone(), self.guards.len() - 1);
        Ok(self.guards.len() - 1)
    }

    fn searched(&self, demand: &Demand) -> Option<Expr> {
        let table = self.alphabet.table(self.grammar, demand.labelled());
        let goal = RowLabels::of(&table);
        let mut best = None;
        let mut bound = u32::MAX;
        for pass in PASSES.into_iter().filter(|pass| !pass.is_focused) {
            let request = TermRequest {
                bound: bound.min(pass.ceiling),
                ..TermRequest::new(pass, self.effort)
            };
            let proposal = propose(self.grammar, &table, &goal, Coverage::All, &request);
            if let Some(found) = proposal.formula.filter(is_about_present) {
                bound = self.grammar.cost(&found);
                best = Some(found);
            }
            if best
                .as_ref()
                .is_some_and(|found| self.grammar.excess(found) <= PASSES[1].excess)
            {
                break;
            }
        }
        best
    }

    fn spelt_out(&self, demand: &Demand) -> Option<Expr> {
        let rows = demand
            .labelled()
            .map(|(letter, label)| (self.alphabet.view(letter), label))
            .collect_vec();
        let (view, _) = rows.first()?;
        let writer = FeatureWriter::new(self.grammar, &self.alphabet.point, view);
        tabulate(&writer, &Feature::all(view).collect_vec(), &rows).ok()
    }
}

/// A letter is shown to the search as a view at time 0, where the time and the past seem to be constants.
fn is_about_present(expr: &Expr) -> bool {
    !expr.contains(&|part| part.is_modal() || *part == Expr::Time)
}
