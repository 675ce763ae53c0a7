//! The gates of every state so far, and what the unrolling asks of others.
//!
//! The inputs of the circuit are the choices, so an assignment that makes `initial` true is a run.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::instances::{Instances, Question};
use super::picks::ChoiceInputs;
use super::state::SymbolicState;
use super::view::ViewBits;
use crate::base::error::{Error, Result};
use crate::base::planted;
use crate::engines::finite::GroundFormula;
use crate::engines::sat::circuit::{Assignment, Circuit, Input, Lit, Number};
use crate::engines::seam::{ChoiceTrace, Point};
use crate::engines::symbolic::RuntimeCheck;
use crate::language::model::{
    Binding, Broadcasts, Cell, GroupKnows, Knows, Member, Model, Pick, Site, Time,
};

/// Settles what the circuit cannot compute by itself.
pub trait Oracle {
    /// The value of a test that is reached exactly when `reached` is true.
    fn test(&mut self, _: &mut Unrolling, _: Site, _reached: Lit) -> Result<Lit> {
        Err(Error::internal("a test stands in a formula"))
    }

    fn knows(&mut self, _: &mut Unrolling, _: &Arc<Knows>, _: &Binding, _: Time) -> Result<Lit> {
        Err(Error::internal("knowledge stands in a predicate"))
    }

    fn group(
        &mut self,
        _: &mut Unrolling,
        _: &Arc<GroupKnows>,
        _: &Binding,
        _: Time,
    ) -> Result<Lit> {
        Err(Error::internal("group knowledge stands in a predicate"))
    }
}

/// For expressions that need no oracle.
pub(super) struct Plain;

impl Oracle for Plain {}

/// What happened in a tick besides the next state.
#[derive(Debug)]
pub(super) struct TickSummary {
    /// The state once the agents have moved, before the environment drops any message.
    pub(super) posted: SymbolicState,
    /// The run reached a test or read the time, so a later tick might go otherwise from the same state.
    pub(super) timed: Lit,
}

/// The gates of every state so far. It builds them and never solves.
pub struct Unrolling {
    pub(super) model: Arc<Model>,
    pub(super) circuit: Circuit,
    /// True of the assignments that meet the initial conditions. Each of them is a run.
    pub(super) initial: Lit,
    /// Follows from `initial`, in a way that a solver would be slow to see.
    pub(super) lemma: Lit,
    /// See [`Unrolling::cases`].
    pub(super) cases: Vec<Lit>,
    /// How many of the model's initial conditions are part of that.
    pub(super) assumed: usize,
    /// The time at which future operators stop.
    pub(super) end: Time,
    /// Run-time checks that nobody has taken yet.
    pub(super) runtime_checks: Vec<RuntimeCheck>,
    pub(super) states: Vec<SymbolicState>,
    pub(super) ticks: Vec<TickSummary>,
    pub(super) broadcasts: Arc<Broadcasts>,
    /// The lists that members share when each asks about all the others.
    pub(super) instances: FxHashMap<Question, Instances>,
    pub(super) picks: ChoiceInputs,
    /// The memory of each latch at each time so far, where it owes nothing to an oracle and needs no checks.
    pub(super) memories: FxHashMap<GroundFormula, Vec<Number>>,
    pub(super) work: u64,
    pub(super) held_bits: usize,
}

impl Unrolling {
    /// The system before its setup, with every variable empty.
    pub(super) fn empty(model: Arc<Model>) -> Unrolling {
        let broadcasts = Arc::new(Broadcasts::of(&model));
        Unrolling {
            states: vec![SymbolicState::empty(&model, &broadcasts)],
            broadcasts,
            instances: FxHashMap::default(),
            model,
            circuit: Circuit::default(),
            initial: Lit::TRUE,
            lemma: Lit::TRUE,
            cases: Vec::new(),
            end: Time(0),
            runtime_checks: Vec::new(),
            assumed: 0,
            ticks: Vec::new(),
            picks: ChoiceInputs::default(),
            memories: FxHashMap::default(),
            work: 0,
            held_bits: 0,
        }
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    pub fn circuit_mut(&mut self) -> &mut Circuit {
        &mut self.circuit
    }

    /// True of the assignments that are runs.
    pub fn initial(&self) -> Lit {
        self.initial
    }

    /// What a solver is told of every run.
    pub fn premises(&self) -> [Lit; 2] {
        [self.initial, self.lemma]
    }

    /// Conditions under each of which a hard query is likely to be easy. There may be none.
    pub fn cases(&self) -> &[Lit] {
        &self.cases
    }

    /// The time at which future operators stop.
    pub fn end(&self) -> Time {
        self.end
    }

    pub fn set_end(&mut self, end: Time) {
        self.end = end;
    }

    /// Hands over the pending run-time checks that `is_due`, for the caller to make.
    pub fn take_runtime_checks(
        &mut self,
        is_due: impl Fn(&RuntimeCheck) -> bool,
    ) -> Vec<RuntimeCheck> {
        self.runtime_checks
            .extract_if(.., |runtime_check| is_due(runtime_check))
            .collect()
    }

    pub fn restore_runtime_checks(&mut self, runtime_checks: Vec<RuntimeCheck>) {
        self.runtime_checks.extend(runtime_checks);
    }

    /// Roughly the bytes that the circuit and the states take.
    pub fn footprint(&self) -> usize {
        48 * self.circuit.size() + size_of::<Lit>() * self.held_bits
    }

    /// The time of the last state built.
    pub fn now(&self) -> Time {
        Time(self.states.len() as u32 - 1)
    }

    /// Times past the last state read that state, which is right once every run is at rest.
    pub(super) fn state(&self, time: Time) -> &SymbolicState {
        &self.states[time.min(self.now()).index()]
    }

    /// The value of an element at a time.
    pub fn value(&self, cell: Cell, time: Time) -> Number {
        self.state(time).get(&self.model, cell)
    }

    /// The bits that hold an element at a time. All the elements of a variable spell a value alike.
    pub fn bits(&self, cell: Cell, time: Time) -> &[Lit] {
        self.state(time).bits(&self.model, cell)
    }

    /// All that is needed to read the view at a point off a run.
    pub fn view_bits(&self, point: &Point) -> ViewBits {
        let cells: Arc<[Cell]> = self.model.observed_cells(point.member).into();
        let row = |time| cells.iter().map(|&cell| self.value(cell, time)).collect();
        let rows = self.model.recalled_times(point.time).map(row).collect();
        ViewBits::new(cells, rows)
    }

    /// The bits of a member's view that can vary, each once, oldest first.
    pub fn view(&self, member: Member, time: Time) -> Vec<Lit> {
        let cells = self.model.observed_cells(member);
        let states = self.model.recalled_times(time).map(|time| self.state(time));
        let bits =
            states.flat_map(|state| cells.iter().flat_map(|&cell| state.bits(&self.model, cell)));
        let mut view = bits
            .filter(|bit| !bit.is_constant())
            .map(|bit| bit.positive())
            .unique()
            .collect_vec();
        if planted::Planted::DroppedObservation.is_planted() {
            view.pop();
        }
        view
    }

    /// For each message that could be sent in a tick, whether it is.
    pub fn messages(&self, tick: Time) -> impl Iterator<Item = Lit> {
        let posted = &self.ticks[tick.index()].posted;
        self.model
            .inboxes
            .iter()
            .flat_map(|inbox| self.model.cells(inbox.arrived))
            .map(|flag| posted.bits(&self.model, flag)[0])
    }

    /// True of a run that changes in this tick, or might in a later one.
    pub fn restless(&mut self, tick: Time) -> Lit {
        let before = &self.states[tick.index()];
        let after = &self.states[tick.next().index()];
        let mut signs = vec![self.ticks[tick.index()].timed];
        let posted = &self.ticks[tick.index()].posted;
        for inbox in &self.model.inboxes {
            signs.extend(posted.all_bits(inbox.arrived));
        }
        for var in self.model.var_ids() {
            signs.push(!self.circuit.same(before.all_bits(var), after.all_bits(var)));
        }
        self.circuit.any(&signs)
    }

    /// For each input, how many ticks have begun when it is chosen.
    pub fn input_ticks(&self) -> FxHashMap<Input, usize> {
        let begun = |pick: &Pick| pick.tick.map_or(0, |tick| tick.next().index());
        let each = self.picks.free();
        each.flat_map(|(pick, drawn)| drawn.inputs.iter().map(|&input| (input, begun(pick))))
            .collect()
    }

    /// The choices that an assignment makes.
    pub fn trace(&self, run: &Assignment) -> ChoiceTrace {
        self.picks.trace(&self.model, &self.circuit, run)
    }

    /// The assignment that makes these choices.
    pub fn assignment(&self, trace: &ChoiceTrace) -> Assignment {
        self.picks.assignment(&self.model, trace)
    }
}
