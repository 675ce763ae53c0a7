//! A tick in progress: what has been written, chosen and tested so far.
//!
//! A choice or a test that is evaluated twice in one tick, with the same indices, has one value.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::run::{Moment, Run, State, Violation};
use crate::base::error::Span;
use crate::language::model::{
    Binding, Cell, ChoiceId, Expr, Model, Pick, Site, TestId, Time, Value,
};

/// Settles what one run cannot settle by itself.
pub trait Driver {
    /// The option taken at a choice.
    fn choose(&mut self, pick: &Pick) -> Value;

    /// The value of a test at the last state of `run`.
    fn test(&mut self, run: &Run, site: &Site) -> bool;

    /// The value of an announced formula at the last state of `run`.
    fn announced(&mut self, run: &Run, formula: &Expr, binding: &Binding) -> bool;
}

/// An agent's writes in one tick, each with the place where it was made.
pub type Writes = BTreeMap<Cell, (Value, Span)>;

/// The tick or the setup that is being made.
pub struct TickInProgress<'m> {
    pub driver: &'m mut dyn Driver,
    /// `None` during the setup.
    tick: Option<Time>,
    pub next: State,
    /// The moving agent's writes to variables, which only it sees. `None` for the environment.
    pub private: Option<Writes>,
    /// The tick is run only to find its tests, so what its statements do wrong does not count.
    pub is_past_horizon: bool,
    picks: IndexMap<Pick, Value, FxBuildHasher>,
    tests: IndexMap<Site, bool, FxBuildHasher>,
    pub violation: Option<Violation>,
}

impl<'m> TickInProgress<'m> {
    /// A move that has done nothing yet to `next`.
    pub fn new(driver: &'m mut dyn Driver, tick: Option<Time>, next: State) -> TickInProgress<'m> {
        TickInProgress {
            driver,
            tick,
            next,
            private: None,
            is_past_horizon: false,
            picks: IndexMap::default(),
            tests: IndexMap::default(),
            violation: None,
        }
    }

    /// What whoever is moving reads in `cell`, if that can differ from the start of the tick.
    pub fn written(&self, cell: Cell) -> Option<Value> {
        match &self.private {
            Some(private) => private.get(&cell).map(|&(value, _)| value),
            None => Some(self.next.get(cell)),
        }
    }

    /// Notes what a statement did wrong, unless it is not the first violation.
    pub fn violate(&mut self, span: &Span, cause: String) {
        if !self.is_past_horizon {
            self.violation.get_or_insert(Violation {
                span: span.clone(),
                cause,
            });
        }
    }

    /// Makes a choice, and notes it for its agent to recall.
    pub fn choose(&mut self, model: &Model, choice: ChoiceId, binding: &Binding) -> Value {
        let pick = Pick {
            tick: self.tick,
            choice,
            indices: binding.values(&model[choice].scope),
        };
        let value = *self
            .picks
            .entry(pick)
            .or_insert_with_key(|pick| self.driver.choose(pick));
        self.record(model, choice, binding, value);
        value
    }

    /// Sets what an agent will recall of a choice.
    pub fn record(&mut self, model: &Model, choice: ChoiceId, binding: &Binding, value: Value) {
        let indices = binding.values(&model[choice].scope);
        if let Some(cell) = model[choice]
            .record
            .and_then(|var| model.cell(var, &indices))
        {
            self.next.set(cell, value);
        }
    }

    /// Reaches a test, and gives its value.
    pub fn test(&mut self, model: &Model, run: &Run, test: TestId, binding: &Binding) -> bool {
        let site = Site {
            time: run.now(),
            test,
            indices: binding.values(&model[test].scope),
        };
        *self
            .tests
            .entry(site)
            .or_insert_with_key(|site| self.driver.test(run, site))
    }

    /// The moment that the move leads to.
    pub fn finish(self, posted: State) -> Moment {
        Moment {
            state: self.next,
            posted,
            picks: self.picks.into_iter().collect(),
            tests: self.tests.into_iter().collect(),
            violation: self.violation,
        }
    }
}
