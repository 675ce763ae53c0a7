//! The instances of a model that a program asks for.

use std::ops::RangeInclusive;

use crate::jobs::grid::{Axis, SweptRange};
use crate::jobs::setup::{Agents, Given, Horizon, Setup};
use crate::language::model::{Semantics, Value};

/// The size and setting of a protocol. What is not set keeps the model's default, and of two calls
/// that set the same thing the later counts.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options(pub(super) Setup);

impl Options {
    /// The model's defaults, under perfect recall.
    pub fn new() -> Options {
        Options::default()
    }

    /// Sets the number of agents.
    pub fn agents(mut self, agents: u32) -> Options {
        self.0.agents = Some(Agents::One(agents));
        self
    }

    /// Asks for results for every number of agents.
    pub fn all_sizes(mut self) -> Options {
        self.0.agents = Some(Agents::All);
        self
    }

    /// Sweeps the number of agents. Several sweeps give every combination that the model allows.
    pub fn sweep_agents(mut self, agents: RangeInclusive<u32>) -> Options {
        let [first, last] =
            [agents.start(), agents.end()].map(|&size| size.try_into().unwrap_or(Value::MAX));
        self.0.agents = Some(Agents::Range(first..=last));
        self
    }

    /// Sets a parameter to a number, `true` or `false`.
    pub fn param(mut self, name: &str, value: impl ToString) -> Options {
        self.0
            .params
            .insert(name.to_owned(), Given::Value(value.to_string()));
        self
    }

    /// Sweeps a parameter that is a number.
    pub fn sweep_param(mut self, name: &str, values: RangeInclusive<i32>) -> Options {
        let range = SweptRange {
            axis: Axis::Number(name.to_owned()),
            values,
        };
        self.0.params.insert(name.to_owned(), Given::Range(range));
        self
    }

    /// Sweeps a parameter over `false` and `true`.
    pub fn sweep_switch(mut self, name: &str) -> Options {
        let range = SweptRange {
            axis: Axis::Switch(name.to_owned()),
            values: 0..=1,
        };
        self.0.params.insert(name.to_owned(), Given::Range(range));
        self
    }

    /// Sets the last time.
    pub fn horizon(mut self, horizon: u32) -> Options {
        self.0.horizon = Some(Horizon::Last(horizon));
        self
    }

    /// Asks for results for all time. A result's [`Proved`](crate::Proved) says whether that was reached.
    pub fn all_time(mut self) -> Options {
        self.0.horizon = Some(Horizon::All);
        self
    }

    /// Lets a predicate differ from its test where this formula does not hold.
    pub fn given(mut self, formula: &str) -> Options {
        self.0.premise = Some(formula.to_owned());
        self
    }

    /// Sets what an agent's view is.
    pub fn semantics(mut self, semantics: Semantics) -> Options {
        self.0.semantics = Some(semantics);
        self
    }
}
