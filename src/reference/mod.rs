//! A plain interpreter of the checked model, one run at a time. It shares nothing with the circuit.
//!
//! It replays each counterexample before it is shown, lists runs, and is the reference in tests.

mod eval;
mod explore;
mod knowledge;
mod step;

use std::sync::Arc;

pub use explore::{Tests, all_runs};
pub use knowledge::Universe;

use crate::base::error::Span;
use crate::language::model::{Binding, Cell, Expr, Member, Model, Pick, Site, Time, Value, VarId};

/// The value of every variable. One that a tick leaves alone is shared with the state before.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(Vec<Arc<Vec<Value>>>);

impl State {
    pub fn get(&self, cell: Cell) -> Value {
        self.0[cell.var.0][cell.offset]
    }

    fn set(&mut self, cell: Cell, value: Value) {
        if self.get(cell) != value {
            Arc::make_mut(&mut self.0[cell.var.0])[cell.offset] = value;
        }
    }

    pub fn values(&self, var: VarId) -> &[Value] {
        &self.0[var.0]
    }

    /// The elements of `var` that have another value in `other`.
    pub fn differences<'a>(&'a self, other: &'a State, var: VarId) -> impl Iterator<Item = Cell> + 'a {
        let compared = if Arc::ptr_eq(&self.0[var.0], &other.0[var.0]) { 0 } else { self.0[var.0].len() };
        (0..compared)
            .map(move |offset| Cell { var, offset })
            .filter(|&cell| self.get(cell) != other.get(cell))
    }
}

/// Something that no run may do. The run goes on with the nearest value in range.
#[derive(Clone, Debug)]
pub struct Violation {
    pub span: Span,
    pub cause: String,
}

/// One state of a run, with the tick or the initialisation that led to it.
#[derive(Clone, Debug)]
pub struct Moment {
    pub state: State,
    /// The state once the agents had moved, before the environment dropped any message.
    pub posted: State,
    pub picks: Vec<(Pick, Value)>,
    pub tests: Vec<(Site, bool)>,
    pub fault: Option<Violation>,
}

/// A run up to some time. Runs with a common beginning share it.
#[derive(Clone, Debug)]
pub struct Run {
    pub moments: Vec<Arc<Moment>>,
}

/// Settles what a run leaves open.
pub trait Driver {
    fn choose(&mut self, pick: &Pick) -> Value;

    /// The value of a test at the last state of `run`.
    fn test(&mut self, run: &Run, site: &Site) -> bool;
}

/// Gives the predicate that stands for the test at a site, if it has one yet.
pub type Predicates<'a> = &'a dyn Fn(&Site) -> Option<&'a Expr>;

/// Takes choices from a function, and tests from predicates.
struct Scripted<'a, F> {
    model: &'a Model,
    choose: F,
    predicates: Predicates<'a>,
}

impl<F: FnMut(&Pick) -> Value> Driver for Scripted<'_, F> {
    fn choose(&mut self, pick: &Pick) -> Value {
        (self.choose)(pick)
    }

    fn test(&mut self, run: &Run, site: &Site) -> bool {
        (self.predicates)(site).is_some_and(|predicate| run.satisfies_at(self.model, predicate, site))
    }
}

impl Run {
    /// The run with these choices, up to `last`.
    pub fn follow<'a>(
        model: &'a Model,
        predicates: Predicates<'a>,
        last: Time,
        choose: impl FnMut(&Pick) -> Value,
    ) -> Run {
        let mut driver = Scripted { model, choose, predicates };
        let mut run = Run { moments: vec![Arc::new(step::initial(model, &mut driver))] };
        while run.now() < last {
            run.moments.push(Arc::new(step::tick(model, &run, &mut driver, true)));
        }
        run
    }

    pub fn now(&self) -> Time {
        Time(self.moments.len() as u32 - 1)
    }

    /// Times past the end read the last state.
    pub fn state(&self, time: Time) -> &State {
        &self.moments[time.min(self.now()).index()].state
    }

    pub fn is_initial(&self, model: &Model) -> bool {
        model
            .initially
            .iter()
            .all(|(condition, _)| self.satisfies(model, condition, &Binding::default(), Time(0)))
    }

    /// The value of a formula without knowledge.
    pub fn satisfies(&self, model: &Model, formula: &Expr, binding: &Binding, time: Time) -> bool {
        eval::Eval::of_formula(model, self, None, binding.clone(), time).holds(formula)
    }

    pub fn satisfies_at(&self, model: &Model, predicate: &Expr, site: &Site) -> bool {
        self.satisfies(model, predicate, &model.site_binding(site), site.time)
    }

    pub fn reaches(&self, site: &Site) -> bool {
        let tick = self.moments.get(site.time.next().index());
        tick.is_some_and(|tick| tick.tests.iter().any(|(reached, _)| reached == site))
    }

    pub fn picks(&self) -> impl Iterator<Item = &(Pick, Value)> {
        self.moments.iter().flat_map(|moment| &moment.picks)
    }

    /// All that a member has to go on at `time`.
    pub fn view(&self, model: &Model, member: Member, time: Time) -> Vec<Value> {
        self.view_of(model, &model.observed_cells(member), time)
    }

    fn view_of(&self, model: &Model, cells: &[Cell], time: Time) -> Vec<Value> {
        let states = model.recalled_times(time).map(|time| self.state(time));
        states.flat_map(|state| cells.iter().map(|&cell| state.get(cell))).collect()
    }
}
