//! The sizes, parameters, horizon and semantics that a user asks for, and the instances that they make of a model.

use std::ops::RangeInclusive;

use indexmap::IndexMap;

use super::all_sizes::{at_some_size, first_asked};
use super::general::Space;
use super::grid::{Axis, Grid, SweptRange};
use super::instances::{Instances, refuse_ranges, takes_one_size};
use super::load::{self, Parsed};
use crate::base::error::{Error, Result};
use crate::language::checker::Settings;
use crate::language::model::{Semantics, Value};
use crate::records::Log;

/// What is not set keeps the model's default.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub agents: Option<Agents>,
    pub params: IndexMap<String, Given>,
    pub horizon: Option<Horizon>,
    pub semantics: Option<Semantics>,
    /// The formula of `--given`.
    pub premise: Option<String>,
}

/// The numbers of agents that are asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Agents {
    One(u32),
    Range(RangeInclusive<Value>),
    All,
}

/// What a parameter is given.
#[derive(Clone, Debug)]
pub enum Given {
    /// Only the model knows whether it should be a number.
    Value(String),
    Range(SweptRange),
}

/// How far in time a result is to reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Horizon {
    Last(u32),
    All,
}

/// What is known about a log that is to be resumed, besides what it holds.
#[derive(Clone, Copy, Default)]
pub struct Resumption {
    /// The user has named the model again, so what is not set has the model's default and not the log's value.
    pub names_model: bool,
    /// The name of its file shows that it was for all sizes.
    pub is_named_for_all: bool,
}

impl Setup {
    /// Whether anything is set.
    pub fn is_given(&self) -> bool {
        self.agents.is_some() || self.sets_more_than_sizes()
    }

    fn sets_more_than_sizes(&self) -> bool {
        !self.params.is_empty()
            || self.horizon.is_some()
            || self.semantics.is_some()
            || self.premise.is_some()
    }

    pub(super) fn is_for_all_sizes(&self) -> bool {
        self.agents == Some(Agents::All)
    }

    /// Fails if more than one instance is asked for.
    pub fn require_one(&self) -> Result<()> {
        if self.is_for_all_sizes() {
            Err(takes_one_size())
        } else {
            refuse_ranges(&self.split().1)
        }
    }

    /// Checks the model at each instance that is asked for.
    pub fn instances(&self, parsed: &Parsed) -> Result<Instances> {
        let (settings, ranges) = self.split();
        if !self.is_for_all_sizes() {
            return Grid::new(parsed, &settings, ranges).map(Instances::of);
        }
        if self.premise.is_some() {
            let error = Error::input("`--given` does not go with `--agents all`");
            return Err(error.help("sweep some sizes, as with `--agents 3..6`"));
        }
        if let Some(name) = ranges.iter().find_map(|range| range.axis.param()) {
            return Err(
                Error::input(format!("`--agents all` takes one value of `{name}`"))
                    .help("run it once for each"),
            );
        }
        at_some_size(parsed, &settings).map(Instances::AllSizes)
    }

    /// The settings over which to look for rules in the parameters, unless no number is left to vary.
    pub fn space(&self, parsed: &Parsed) -> Result<Option<Space>> {
        if self.is_for_all_sizes() {
            return Err(Error::input(
                "`--general` chooses its own sizes, so it does not go with `--agents all`",
            )
            .help("find the rule first, and prove it with `verify --agents all --guess`"));
        }
        let (settings, ranges) = self.split();
        Space::new(parsed, &settings, &ranges)
    }

    /// The instances with which to go on from `log`, whose model is `logged`. With nothing set, they
    /// are those of the work that wrote it. Otherwise the log must be of one of them.
    pub fn resumed(&self, logged: &Parsed, log: &Log, resumption: Resumption) -> Result<Instances> {
        let was_for_all = log.all_sizes_request().is_some()
            || log.all_sizes().is_some()
            || resumption.is_named_for_all;
        let is_for_all = self.is_for_all_sizes() || (self.agents.is_none() && was_for_all);
        let is_set_afresh = resumption.names_model || self.sets_more_than_sizes();
        if is_for_all && is_set_afresh {
            return Setup {
                agents: Some(Agents::All),
                ..self.clone()
            }
            .instances(logged);
        }
        if is_for_all {
            return first_asked(logged, log).map(Instances::AllSizes);
        }
        if !is_set_afresh && self.agents.is_none() {
            return logged
                .check(load::logged_settings(&log.model))
                .map(Instances::One);
        }
        let (settings, ranges) = self.split();
        let grid = Grid::new(logged, &settings, ranges)?;
        let has_logged = grid
            .instances
            .iter()
            .any(|checked| log.model.is_set_as(&checked.model));
        if has_logged {
            Ok(Instances::of(grid))
        } else {
            Err(of_another_model(log))
        }
    }

    /// What is fixed, and what is swept. A range of one value is fixed.
    pub(super) fn split(&self) -> (Settings, Vec<SweptRange>) {
        let mut settings = Settings {
            horizon: if let Some(Horizon::Last(time)) = self.horizon {
                Some(time)
            } else {
                None
            },
            all_time: self.horizon == Some(Horizon::All),
            semantics: self.semantics.unwrap_or_default(),
            overrides_semantics: self.semantics.is_some(),
            given: self.premise.clone(),
            ..Settings::default()
        };
        let mut ranges = Vec::new();
        match self.agents.clone() {
            Some(Agents::One(size)) => settings.agents = Some(size),
            Some(Agents::Range(values)) => ranges.push(SweptRange {
                axis: Axis::Agents,
                values,
            }),
            Some(Agents::All) | None => {}
        }
        for (name, given) in self.params.clone() {
            match given {
                Given::Value(value) => drop(settings.params.insert(name, value)),
                Given::Range(range) => ranges.push(range),
            }
        }
        let (fixed, swept): (Vec<_>, Vec<_>) = ranges
            .into_iter()
            .partition(|range| range.values.start() == range.values.end());
        for range in fixed {
            range.axis.set(*range.values.start(), &mut settings);
        }
        (settings, swept)
    }
}

/// The error for a log that is not of the model that is asked for.
pub fn of_another_model(log: &Log) -> Error {
    let horizon = log
        .model
        .horizon
        .map(|last| format!(", horizon {last}"))
        .unwrap_or_default();
    let all_time = if log.model.all_time {
        ", for all time"
    } else {
        ""
    };
    Error::input(format!(
        "the log is of another model ({}{horizon}{all_time})",
        log.model.title()
    ))
    .help("give `--resume` alone: it takes the model from the log")
}
