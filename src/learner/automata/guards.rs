//! Writes the edges of a machine as moves, each with a short condition on the present observation.
//!
//! A guard must be right only on the letters that can occur in its state. All of those are at hand, so
//! the search by example needs no prover here.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::machine::{Letter, Machine, State};
use super::observed::Alphabet;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::tuning::automata::SHARED_GUARD_SLACK;
use crate::base::tuning::search::PASSES;
use crate::language::model::Expr;
use crate::learner::bank::Order;
use crate::learner::columns::{Bits, Space, Table};
use crate::learner::combine::Goal;
use crate::learner::grammar::Grammar;
use crate::learner::propose::{Coverage, propose};
use crate::learner::readings::{Reading, Speller};
use crate::learner::tabulate::tabulate;

/// From any of some states to another, when a guard holds.
#[derive(Clone, Debug)]
pub struct Move {
    /// In order.
    pub from: Vec<State>,
    pub to: State,
    pub guard: Expr,
}

/// The letters on which a guard must be false, and those on which it must be true.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Demand([Vec<Letter>; 2]);

impl Demand {
    /// For the edges from each of some states to `to`.
    fn of(machine: &Machine, from: &[State], to: State) -> Demand {
        let edges = || from.iter().flat_map(|&state| &machine.edges[state as usize]);
        let letters =
            |leads_there| edges().filter(move |edge| (edge.1 == to) == leads_there).map(|edge| edge.0);
        Demand([false, true].map(|leads_there| letters(leads_there).sorted_unstable().dedup().collect()))
    }

    fn can_be_met(&self) -> bool {
        self.0[1].iter().all(|letter| self.0[0].binary_search(letter).is_err())
    }

    fn labelled(&self) -> impl Iterator<Item = (Letter, bool)> {
        let labels = [false, true].into_iter().zip(&self.0);
        labels.flat_map(|(label, letters)| letters.iter().map(move |&letter| (letter, label)))
    }

    fn is_met_by(&self, guard: &Guard) -> bool {
        self.labelled().all(|(letter, label)| guard.letters.has(letter as usize) == label)
    }
}

struct Guard {
    expr: Expr,
    cost: u32,
    /// The letters on which it holds.
    letters: Bits,
}

/// Finds the guards of one machine.
pub struct Writer<'a> {
    grammar: &'a Grammar,
    alphabet: &'a Alphabet,
    effort: &'a Effort,
    /// A row for each letter.
    table: Table,
    guards: Vec<Guard>,
    /// The position of the guard that was found for each demand.
    found: FxHashMap<Demand, usize>,
}

impl<'a> Writer<'a> {
    pub fn new(grammar: &'a Grammar, alphabet: &'a Alphabet, effort: &'a Effort) -> Writer<'a> {
        let table = alphabet.whole_table(grammar);
        Writer { grammar, alphabet, effort, table, guards: Vec::new(), found: FxHashMap::default() }
    }

    /// Moves that do what the edges of `machine` do. On a letter that can occur, at most one applies.
    pub fn moves(mut self, machine: &Machine) -> Result<Vec<Move>> {
        let mut moves = Vec::new();
        for (to, into) in (0..).zip(machine.reversed()) {
            let sources = into.iter().map(|edge| edge.1).filter(|&from| from != to).sorted().dedup();
            moves.extend(self.moves_to(machine, sources.collect(), to)?);
        }
        Ok(moves)
    }

    /// The moves into one state, with as few different guards as is cheap.
    fn moves_to(&mut self, machine: &Machine, sources: Vec<State>, to: State) -> Result<Vec<Move>> {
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
        let serves = |guard: &Guard, (_, demand, dearest): &(State, Demand, u32)| {
            guard.cost <= *dearest && demand.is_met_by(guard)
        };
        let mut moves = Vec::new();
        while !unserved.is_empty() {
            let left_over = |guard: &Guard| unserved.iter().filter(|source| !serves(guard, source)).count();
            let guard = self.guards.iter().min_by_key(|guard| (left_over(guard), guard.cost));
            let guard = guard.ok_or_else(|| Error::internal("an edge has no guard"))?;
            let from =
                unserved.extract_if(.., |source| serves(guard, source)).map(|source| source.0).collect();
            moves.push(Move { from, to, guard: guard.expr.clone() });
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
            let guard = Guard { cost: self.grammar.cost(&expr), expr, letters };
            demand.is_met_by(&guard).then_some(guard)
        };
        let guard =
            self.searched(demand).and_then(fitting).or_else(|| self.spelt_out(demand).and_then(fitting));
        self.guards.push(guard.ok_or_else(|| Error::internal("no guard tells two observations apart"))?);
        self.found.insert(demand.clone(), self.guards.len() - 1);
        Ok(self.guards.len() - 1)
    }

    fn searched(&self, demand: &Demand) -> Option<Expr> {
        let table = self.alphabet.table(self.grammar, demand.labelled());
        let goal = Goal::of(&table);
        let mut best = None;
        let mut bound = u32::MAX;
        for pass in PASSES.into_iter().filter(|pass| !pass.is_focused) {
            let order = Order { bound: bound.min(pass.ceiling), ..Order::new(pass, self.effort) };
            let proposal = propose(self.grammar, &table, &goal, Coverage::All, &order);
            if let Some(found) = proposal.formula.filter(is_about_present) {
                bound = self.grammar.cost(&found);
                best = Some(found);
            }
            if best.as_ref().is_some_and(|found| self.grammar.excess(found) <= PASSES[1].excess) {
                break;
            }
        }
        best
    }

    fn spelt_out(&self, demand: &Demand) -> Option<Expr> {
        let rows = demand.labelled().map(|(letter, label)| (self.alphabet.view(letter), label)).collect_vec();
        let (view, _) = rows.first()?;
        let speller = Speller::new(self.grammar, &self.alphabet.point, view);
        tabulate(&speller, &Reading::all(view).collect_vec(), &rows).ok()
    }
}

/// A letter is shown to the search as a view at time 0, where the time and the past seem to be constants.
fn is_about_present(expr: &Expr) -> bool {
    !expr.contains(&|part| part.is_modal() || *part == Expr::Time)
}
