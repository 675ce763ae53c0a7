//! An automaton that reads a run node by node, and guesses how the run meets a form.
//!
//! Its state is what the run owes. States are made only as the system calls for them.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::forms::{Form, FormId, Forms};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::base::tuning::finite::LIST_BYTES;
use crate::engines::finite::{Budget, Node, Reservation, System, list_bytes};

/// What one time hands on to the next. A run is never worse off with fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Debt {
    /// The form must hold.
    Due(FormId),
    /// This `Until` must hold, and has been put off. That may not go on for ever.
    PutOff(FormId),
    /// What this form of the past needs of the time before was not shown.
    Missed(FormId),
}

/// Debts in ascending order.
type Debts = Vec<Debt>;
/// The ways to meet a form at one node, each with the debts that it leaves. None has all those of another.
type Ways = Vec<Debts>;

/// A state of a tableau, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct State(u32);

pub struct Tableau<'f> {
    forms: &'f Forms,
    root: FormId,
    /// The `Until` forms in the root.
    promises: Vec<FormId>,
    /// The forms of the past in the root.
    pasts: Vec<FormId>,
    /// Each combination of facts that some node has, as those that are true.
    letters: IndexSet<Vec<FormId>>,
    letter_of: Vec<u32>,
    states: IndexSet<Debts>,
    moves: FxHashMap<(State, u32), Rc<[State]>>,
    /// What the letters, the states and the moves take.
    bytes: usize,
    room: Reservation,
}

impl<'f> Tableau<'f> {
    pub fn new(forms: &'f Forms, root: FormId, system: &System) -> Result<Tableau<'f>> {
        let inside = forms.within(root);
        let those = |test: fn(&Form) -> bool| inside.iter().copied().filter(|&id| test(&forms[id])).collect();
        let mut tableau = Tableau {
            forms,
            root,
            promises: those(|form| matches!(form, Form::Until(..))),
            pasts: those(|form| matches!(form, Form::Before { .. } | Form::Since(..) | Form::BackTo(..))),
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
        let facts = inside.filter_map(|id| Some((id, self.forms.column(system, id)?))).collect_vec();
        system.budget().spend(system.nodes(), 20 + facts.len())?;
        self.letter_of.clear();
        for node in 0..system.nodes() {
            let true_facts =
                facts.iter().filter(|(_, column)| column.get(node)).map(|&(id, _)| id).collect_vec();
            let bytes = LIST_BYTES + list_bytes::<FormId>(true_facts.len());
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

    fn state(&mut self, debts: Debts) -> State {
        let bytes = LIST_BYTES + list_bytes::<Debt>(debts.len());
        let (state, is_new) = self.states.insert_full(debts);
        self.bytes += if is_new { bytes } else { 0 };
        State(state as u32)
    }

    fn debts(&self, state: State) -> &Debts {
        &self.states[state.0 as usize]
    }

    /// The state before time 0, in which the root is not asked for yet.
    pub fn beginning(&mut self) -> State {
        let needs_a_past =
            |id: &&FormId| matches!(self.forms[**id], Form::Before { at_start: false, .. } | Form::Since(..));
        self.state(self.pasts.iter().filter(needs_a_past).map(|&id| Debt::Missed(id)).sorted().collect())
    }

    /// The same state, but the root must hold at the node that is read next.
    pub fn asking(&mut self, state: State) -> State {
        self.state(union(self.debts(state), &[Debt::Due(self.root)]))
    }

    /// Whether the root's value can depend on how a run came to a node.
    pub fn looks_back(&self) -> bool {
        !self.pasts.is_empty()
    }

    pub fn promises(&self) -> &[FormId] {
        &self.promises
    }

    pub fn puts_off(&self, state: State, promise: FormId) -> bool {
        self.debts(state).contains(&Debt::PutOff(promise))
    }

    /// Whether the root is met, whatever comes next.
    pub fn owes_nothing(&self, state: State) -> bool {
        self.debts(state).iter().all(|debt| matches!(debt, Debt::Missed(_)))
    }

    /// The states that can follow `state` on reading a node. There is none if a debt cannot be paid.
    pub fn read(&mut self, state: State, node: Node, budget: &Budget) -> Result<Rc<[State]>> {
        let letter = self.letter_of[node as usize];
        if let Some(known) = self.moves.get(&(state, letter)) {
            return Ok(known.clone());
        }
        let mut step = Step {
            forms: self.forms,
            owed: self.debts(state),
            true_facts: &self.letters[letter as usize],
            budget,
            known: FxHashMap::default(),
        };
        let ways = step.pay(&self.pasts)?;
        let next: Rc<[State]> = ways.into_iter().map(|debts| self.state(debts)).collect();
        self.grow_by(LIST_BYTES + size_of_val(&next[..]), budget)?;
        self.moves.insert((state, letter), next.clone());
        Ok(next)
    }

    /// The states that can follow any of `states`, in ascending order.
    pub fn read_from_any(&mut self, states: &[State], node: Node, budget: &Budget) -> Result<Vec<State>> {
        let mut next = Vec::new();
        for &state in states {
            next.extend(self.read(state, node, budget)?.iter());
        }
        Ok(next.into_iter().sorted().dedup().collect())
    }
}

fn union(a: &[Debt], b: &[Debt]) -> Debts {
    a.iter().merge(b).dedup().copied().collect()
}

fn free() -> Ways {
    vec![Vec::new()]
}

fn free_if(holds: bool) -> Ways {
    if holds { free() } else { Vec::new() }
}

fn owing(debt: Debt) -> Ways {
    vec![vec![debt]]
}

/// The reading of one node in one state.
struct Step<'a> {
    forms: &'a Forms,
    owed: &'a Debts,
    true_facts: &'a [FormId],
    budget: &'a Budget,
    known: FxHashMap<FormId, Ways>,
}

impl Step<'_> {
    /// Pays every debt. For each form of the past it also shows what the next time may need, or misses that.
    fn pay(&mut self, pasts: &[FormId]) -> Result<Ways> {
        let mut ways = free();
        for &debt in self.owed {
            if let Debt::Due(id) | Debt::PutOff(id) = debt {
                ways = self.and_then(ways, id)?;
            }
        }
        for &id in pasts {
            let needed = if let Form::Before { form, .. } = self.forms[id] { form } else { id };
            let shown_or_missed = self.or_else(owing(Debt::Missed(id)), needed)?;
            ways = self.both(&ways, &shown_or_missed)?;
        }
        Ok(ways)
    }

    fn meet(&mut self, id: FormId) -> Result<Ways> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let was_shown = free_if(!self.owed.contains(&Debt::Missed(id)));
        let forms = self.forms;
        let ways = match forms[id] {
            Form::Fact(_) => free_if(self.true_facts.contains(&id)),
            Form::All(ref parts) => parts.iter().try_fold(free(), |ways, &part| self.and_then(ways, part))?,
            Form::Any(ref parts) => {
                parts.iter().try_fold(Vec::new(), |ways, &part| self.or_else(ways, part))?
            }
            Form::Next(form) => owing(Debt::Due(form)),
            Form::Until(held, goal) => {
                let debt =
                    if Planted::EndlessPromise.is_planted() { Debt::Due(id) } else { Debt::PutOff(id) };
                let later = self.and_then(owing(debt), held)?;
                self.or_else(later, goal)?
            }
            Form::Release(end, held) => {
                let goes_on_or_ends = self.or_else(owing(Debt::Due(id)), end)?;
                self.and_then(goes_on_or_ends, held)?
            }
            Form::Before { .. } => was_shown,
            Form::Since(held, start) => {
                let earlier = self.and_then(was_shown, held)?;
                self.or_else(earlier, start)?
            }
            Form::BackTo(start, held) => {
                let goes_on_or_starts = self.or_else(was_shown, start)?;
                self.and_then(goes_on_or_starts, held)?
            }
        };
        self.known.insert(id, ways.clone());
        Ok(ways)
    }

    /// The ways to take one of `ways` and to meet a form as well.
    fn and_then(&mut self, ways: Ways, id: FormId) -> Result<Ways> {
        if ways.is_empty() {
            return Ok(ways);
        }
        let more = self.meet(id)?;
        self.both(&ways, &more)
    }

    /// The ways to take one of `ways` or else to meet a form.
    fn or_else(&mut self, mut ways: Ways, id: FormId) -> Result<Ways> {
        ways.extend(self.meet(id)?);
        self.least(ways.len(), ways.into_iter())
    }

    fn both(&self, some: &Ways, more: &Ways) -> Result<Ways> {
        self.least(some.len() * more.len(), some.iter().cartesian_product(more).map(|(a, b)| union(a, b)))
    }

    /// Of `count` ways, those that owe no more than they must.
    fn least(&self, count: usize, ways: impl Iterator<Item = Debts>) -> Result<Ways> {
        if count > limits::WAYS {
            let message = format!("a run can meet the formula in more than {} ways at once", limits::WAYS);
            return Err(Error::limit(message).help("split it into several specifications"));
        }
        self.budget.spend(count, 20 * count)?;
        let mut kept: Ways = Vec::new();
        for way in ways.sorted_by_key(Vec::len) {
            if !kept.iter().any(|fewer| fewer.iter().all(|debt| way.binary_search(debt).is_ok())) {
                kept.push(way);
            }
        }
        Ok(kept)
    }
}
