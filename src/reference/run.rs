//! States and runs, as data.
//!
//! Every value in a state is within its variable's type, even on a run with a violation.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::Span;
use crate::language::model::{Cell, Member, Model, Pick, Site, Time, Value, VarId};

/// The value of every variable. One that a tick leaves alone is shared with the state before.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(Vec<Arc<Vec<Value>>>);

impl State {
    /// The state before the setup, in which every variable has its empty value.
    pub(super) fn empty(model: &Model) -> State {
        let elements = |var: VarId| Arc::new(vec![model[var].empty; model.cell_count(var)]);
        State(model.var_ids().map(elements).collect())
    }

    /// The value of one element.
    pub fn get(&self, cell: Cell) -> Value {
        self.0[cell.var.0][cell.offset]
    }

    pub(super) fn set(&mut self, cell: Cell, value: Value) {
        if self.get(cell) != value {
            Arc::make_mut(&mut self.0[cell.var.0])[cell.offset] = value;
        }
    }

    /// Takes one variable over from another state.
    pub(super) fn adopt(&mut self, var: VarId, other: &State) {
        self.0[var.0] = other.0[var.0].clone();
    }

    /// Whether the two states keep `var` in the same memory.
    pub(super) fn shares(&self, var: VarId, other: &State) -> bool {
        Arc::ptr_eq(&self.0[var.0], &other.0[var.0])
    }

    /// The elements of a variable, in row-major order.
    pub fn values(&self, var: VarId) -> &[Value] {
        &self.0[var.0]
    }

    /// The elements of `var` that have another value in `other`.
    pub fn differences<'a>(
        &'a self,
        other: &'a State,
        var: VarId,
    ) -> impl Iterator<Item = Cell> + 'a {
        let compared = if self.shares(var, other) {
            0
        } else {
            self.values(var).len()
        };
        let cells = (0..compared).map(move |offset| Cell { var, offset });
        cells.filter(|&cell| self.get(cell) != other.get(cell))
    }
}

/// Something that no run may do. The run goes on with the nearest value in range.
#[derive(Clone, Debug)]
pub struct Violation {
    pub span: Span,
    pub cause: String,
}

/// One state of a run, with the tick or the setup that led to it.
#[derive(Clone, Debug)]
pub struct Moment {
    pub state: State,
    /// The state once the agents had moved, before the environment dropped any message.
    pub posted: State,
    /// The choices made, in order.
    pub picks: Vec<(Pick, Value)>,
    /// The tests reached, in order, with their values.
    pub tests: Vec<(Site, bool)>,
    /// The first violation.
    pub violation: Option<Violation>,
}

/// A run up to some time. Runs with a common beginning share it.
#[derive(Clone, Debug)]
pub struct Run {
    /// One for each time from 0, so at least one.
    pub moments: Vec<Arc<Moment>>,
}

impl Run {
    /// The last time.
    pub fn now(&self) -> Time {
        Time(self.moments.len() as u32 - 1)
    }

    /// The state at the start of a tick. Times past the end read the last state.
    pub fn state(&self, time: Time) -> &State {
        &self.moments[time.min(self.now()).index()].state
    }

    /// Whether the run evaluates the test at `site`.
    pub fn reaches(&self, site: &Site) -> bool {
        let tick = self.moments.get(site.time.next().index());
        tick.is_some_and(|tick| tick.tests.iter().any(|(reached, _)| reached == site))
    }

    /// Every choice made, in order.
    pub fn picks(&self) -> impl Iterator<Item = &(Pick, Value)> {
        self.moments.iter().flat_map(|moment| &moment.picks)
    }

    /// The first violation.
    pub fn violation(&self) -> Option<&Violation> {
        self.moments
            .iter()
            .find_map(|moment| moment.violation.as_ref())
    }

    /// Whether an announcement before `time` has ended the run.
    pub fn has_ended(&self, model: &Model, time: Time) -> bool {
        model
            .ended
            .is_some_and(|ended| self.state(time).values(ended) == [1])
    }

    /// All that a member has to go on at `time`.
    pub fn view(&self, model: &Model, member: Member, time: Time) -> Vec<Value> {
        self.view_of(model, &model.observed_cells(member), time)
    }

    /// The view of an agent that observes `cells`.
    pub(super) fn view_of(&self, model: &Model, cells: &[Cell], time: Time) -> Vec<Value> {
        let states = model.recalled_times(time).map(|time| self.state(time));
        let looks_same =
            |a: &&State, b: &&State| cells.iter().all(|&cell| a.get(cell) == b.get(cell));
        states
            .dedup_by(|a, b| model.is_clockless() && looks_same(a, b))
            .flat_map(|state| cells.iter().map(|&cell| state.get(cell)))
            .collect()
    }
}
