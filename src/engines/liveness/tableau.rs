//! An automaton that reads a run node by node, and guesses how the run meets a form.
//!
//! Its state is a set of obligations on the next node. States are made only as the system calls for them.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::nnf::{Nnf, NnfId, NnfTable};
use crate::base::budget::{Budget, Reservation, list_bytes};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::base::tuning::finite::LIST_BYTES;
use crate::engines::finite::{Node, System};

/// What one time hands on to the next. A run is never worse off with fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum NextObligation {
    /// The form must hold.
    Due(NnfId),
    /// This `Until` must hold, and has been put off. That may not go on for ever.
    PutOff(NnfId),
    /// What this form of the past needs of the time before was not shown.
    Missed(NnfId),
}

/// Obligations in ascending order.
type NextObligations = Vec<NextObligation>;
/// The ways to meet a form at one node, each with the obligations that it leaves. None has all those of another.
type Cover = Vec<NextObligations>;

/// A state of a tableau, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TableauState(u32);

pub struct Tableau<'f> {
    forms: &'f NnfTable,
    root: NnfId,
    /// The `Until` forms in the root.
    promises: Vec<NnfId>,
    /// The forms of the past in the root.
    pasts: Vec<NnfId>,
    /// Each combination of facts that some node has, as those that are true.
    letters: IndexSet<Vec<NnfId>>,
    letter_of: Vec<u32>,
    states: IndexSet<NextObligations>,
    moves: FxHashMap<(TableauState, u32), Rc<[TableauState]>>,
    /// What the letters, the states and the moves take.
    bytes: usize,
    room: Reservation,
}

impl<'f> Tableau<'f> {
    pub fn new(forms: &'f NnfTable, root: NnfId, system: &System) -> Result<Tableau<'f>> {
        let inside = forms.within(root);
        let those = |test: fn(&Nnf) -> bool| {
            inside
                .iter()
                .copied()
                .filter(|&id| test(&forms[id]))
                .collect()
        };
        let mut tableau = Tableau {
            forms,
            root,
            promises: those(|form| matches!(form, Nnf::Until(..))),
            pasts: those(|form| {
                matches!(form, Nnf::Before { .. } | Nnf::Since(..) | Nnf::BackTo(..))
            }),
            letters: IndexSet::new(),
            letter_of: Vec::new(),
            states: IndexSet::new(),
            moves: FxHashMap::default(),
            bytes: 0,
            room: Reservation::default(),
        };
        tableau.fit(system)?;
        Ok(tableau)
    }

    /// Gives each node its letter. That must be done again once nodes have been split.
    pub fn fit(&mut self, system: &System) -> Result<()> {
        let inside = self.forms.within(self.root).into_iter();
        let facts = inside
            .filter_map(|id| Some((id, self.forms.column(system, id)?)))
            .collect_vec();
        system.budget().spend(system.nodes(), 20 + facts.len())?;
        self.letter_of.clear();
        for node in 0..system.nodes() {
            let true_facts = facts
                .iter()
                .filter(|(_, column)| column.get(node))
                .map(|&(id, _)| id)
                .collect_vec();
            let bytes = LIST_BYTES + list_bytes::<NnfId>(true_facts.len());
            let (letter, is_new) = self.letters.insert_full(true_facts);
            self.letter_of.push(letter as u32);
            if is_new {
                self.grow_by(bytes, system.budget())?;
            }
        }
        Ok(())
    }

    fn grow_by(&mut self, bytes: usize, budget: &Budget) -> Result<()> {
        self.bytes += bytes;
        budget.resize(&mut self.room, self.bytes)
    }

    fn state(&mut self, obligations: NextObligations) -> TableauState {
        let bytes = LIST_BYTES + list_bytes::<NextObligation>(obligations.len());
        let (state, is_new) = self.states.insert_full(obligations);
        self.bytes += if is_new { bytes } else { 0 };
        TableauState(state as u32)
    }

    fn obligations(&self, state: TableauState) -> &NextObligations {
        &self.states[state.0 as usize]
    }

    /// The state before time 0, in which the root is not asked for yet.
    pub fn beginning(&mut self) -> TableauState {
        let needs_a_past = |id: &&NnfId| {
            matches!(
                self.forms[**id],
                Nnf::Before {
                    at_start: false,
                    ..
                } | Nnf::Since(..)
            )
        };
        self.state(
            self.pasts
                .iter()
                .filter(needs_a_past)
                .map(|&id| NextObligation::Missed(id))
                .sorted()
                .collect(),
        )
    }

    /// The same state, but the root must hold at the node that is read next.
    pub fn asking(&mut self, state: TableauState) -> TableauState {
        self.state(union(
            self.obligations(state),
            &[NextObligation::Due(self.root)],
        ))
    }

    /// Whether the root's value can depend on how a run came to a node.
    pub fn looks_back(&self) -> bool {
        !self.pasts.is_empty()
    }

    pub fn promises(&self) -> &[NnfId] {
        &self.promises
    }

    pub fn puts_off(&self, state: TableauState, promise: NnfId) -> bool {
        self.obligations(state)
            .contains(&NextObligation::PutOff(promise))
    }

    /// Whether the root is met, whatever comes next.
    pub fn owes_nothing(&self, state: TableauState) -> bool {
        self.obligations(state)
            .iter()
            .all(|obligation| matches!(obligation, NextObligation::Missed(_)))
    }

    /// The states that can follow `state` on reading a node. There is none if a debt cannot be paid.
    pub fn read(
        &mut self,
        state: TableauState,
        node: Node,
        budget: &Budget,
    ) -> Result<Rc<[TableauState]>> {
        let letter = self.letter_of[node as usize];
        if let Some(known) = self.moves.get(&(state, letter)) {
            return Ok(known.clone());
        }
        let mut step = TableauStep {
            forms: self.forms,
            owed: self.obligations(state),
            true_facts: &self.letters[letter as usize],
            budget,
            known: FxHashMap::default(),
        };
        let ways = step.pay(&self.pasts)?;
        let next: Rc<[TableauState]> = ways
            .into_iter()
            .map(|obligations| self.state(obligations))
            .collect();
        self.grow_by(LIST_BYTES + size_of_val(&next[..]), budget)?;
        self.moves.insert((state, letter), next.clone());
        Ok(next)
    }

    /// The states that can follow any of `states`, in ascending order.
    pub fn read_from_any(
        &mut self,
        states: &[TableauState],
        node: Node,
        budget: &Budget,
    ) -> Result<Vec<TableauState>> {
        let mut next = Vec::new();
        for &state in states {
            next.extend(self.read(state, node, budget)?.iter());
        }
        Ok(next.into_iter().sorted().dedup().collect())
    }
}

fn union(a: &[NextObligation], b: &[NextObligation]) -> NextObligations {
    a.iter().merge(b).dedup().copied().collect()
}

fn free() -> Cover {
    vec![Vec::new()]
}

fn free_if(holds: bool) -> Cover {
    if holds { free() } else { Vec::new() }
}

fn owing(obligation: NextObligation) -> Cover {
    vec![vec![obligation]]
}

/// The reading of one node in one state.
struct TableauStep<'a> {
    forms: &'a NnfTable,
    owed: &'a NextObligations,
    true_facts: &'a [NnfId],
    budget: &'a Budget,
    known: FxHashMap<NnfId, Cover>,
}

impl TableauStep<'_> {
    /// Pays every debt. For each form of the past it also shows what the next time may need, or misses that.
    fn pay(&mut self, pasts: &[NnfId]) -> Result<Cover> {
        let mut ways = free();
        for &obligation in self.owed {
            if let NextObligation::Due(id) | NextObligation::PutOff(id) = obligation {
                ways = self.and_then(ways, id)?;
            }
        }
        for &id in pasts {
            let needed = if let Nnf::Before { form, .. } = self.forms[id] {
                form
            } else {
                id
            };
            let shown_or_missed = self.or_else(owing(NextObligation::Missed(id)), needed)?;
            ways = self.both(&ways, &shown_or_missed)?;
        }
        Ok(ways)
    }

    fn meet(&mut self, id: NnfId) -> Result<Cover> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let was_shown = free_if(!self.owed.contains(&NextObligation::Missed(id)));
        let forms = self.forms;
        let ways = match forms[id] {
            Nnf::Fact(_) => free_if(self.true_facts.contains(&id)),
            Nnf::All(ref parts) => parts
                .iter()
                .try_fold(free(), |ways, &part| self.and_then(ways, part))?,
            Nnf::Any(ref parts) => parts
                .iter()
                .try_fold(Vec::new(), |ways, &part| self.or_else(ways, part))?,
            Nnf::Next(form) => owing(NextObligation::Due(form)),
            Nnf::Until(held, goal) => {
                let obligation = if Planted::EndlessPromise.is_planted() {
                    NextObligation::Due(id)
                } else {
                    NextObligation::PutOff(id)
                };
                let later = self.and_then(owing(obligation), held)?;
                self.or_else(later, goal)?
            }
            Nnf::Release(end, held) => {
                let goes_on_or_ends = self.or_else(owing(NextObligation::Due(id)), end)?;
                self.and_then(goes_on_or_ends, held)?
            }
            Nnf::Before { .. } => was_shown,
            Nnf::Since(held, start) => {
                let earlier = self.and_then(was_shown, held)?;
                self.or_else(earlier, start)?
            }
            Nnf::BackTo(start, held) => {
                let goes_on_or_starts = self.or_else(was_shown, start)?;
                self.and_then(goes_on_or_starts, held)?
            }
        };
        self.known.insert(id, ways.clone());
        Ok(ways)
    }

    /// The ways to take one of `ways` and to meet a form as well.
    fn and_then(&mut self, ways: Cover, id: NnfId) -> Result<Cover> {
        if ways.is_empty() {
            return Ok(ways);
        }
        let more = self.meet(id)?;
        self.both(&ways, &more)
    }

    /// The ways to take one of `ways` or else to meet a form.
    fn or_else(&mut self, mut ways: Cover, id: NnfId) -> Result<Cover> {
        ways.extend(self.meet(id)?);
        self.least(ways.len(), ways.into_iter())
    }

    fn both(&self, some: &Cover, more: &Cover) -> Result<Cover> {
        self.least(
            some.len() * more.len(),
            some.iter()
                .cartesian_product(more)
                .map(|(a, b)| union(a, b)),
        )
    }

    /// Of `count` ways, those that leave no more obligations than they must.
    fn least(&self, count: usize, ways: impl Iterator<Item = NextObligations>) -> Result<Cover> {
        if count > limits::WAYS {
            let message = format!(
                "a run can meet the formula in more than {} ways at once",
                limits::WAYS
            );
            return Err(Error::limit(message).help("split it into several specifications"));
        }
        self.budget.spend(count, 20 * count)?;
        let mut kept: Cover = Vec::new();
        for way in ways.sorted_by_key(Vec::len) {
            if !kept.iter().any(|fewer| {
                fewer
                    .iter()
                    .all(|obligation| way.binary_search(obligation).is_ok())
            }) {
                kept.push(way);
            }
        }
        Ok(kept)
    }
}
