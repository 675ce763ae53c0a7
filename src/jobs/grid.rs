//! The instances of a sweep: one model at each combination of the values in some ranges.
//!
//! Instances are in the order of the ranges, with the last range varying fastest.

use std::ops::RangeInclusive;
use std::sync::Arc;

use itertools::Itertools;

use super::load::Parsed;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Value;
use crate::language::syntax::ast::Decl;
use crate::records::ranges;

/// What a range sets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Axis {
    Agents,
    /// A parameter that is a number.
    Number(String),
    /// A parameter that is false at 0 and true at 1.
    Switch(String),
}

/// The values that one axis takes.
#[derive(Clone, Debug)]
pub struct SweptRange {
    pub axis: Axis,
    pub values: RangeInclusive<Value>,
}

/// A value for each range.
pub type Combination = Vec<Value>;

/// A model at each combination that it allows. There is at least one.
#[derive(Clone, Debug)]
pub struct Grid {
    pub ranges: Vec<SweptRange>,
    pub combinations: Vec<Combination>,
    /// The model at each of `combinations`.
    pub instances: Vec<Arc<Checked>>,
    /// The combinations that break a parameter's `where`.
    pub left_out: Vec<Combination>,
}

impl Axis {
    /// The parameter's name, unless this is the number of agents.
    pub fn param(&self) -> Option<&str> {
        match self {
            Axis::Agents => None,
            Axis::Number(name) | Axis::Switch(name) => Some(name),
        }
    }

    /// Ascending values as they are written: `1..3,5`, or `false,true`.
    pub fn values_text(&self, values: impl IntoIterator<Item = Value>) -> String {
        match self {
            Axis::Agents | Axis::Number(_) => ranges(values),
            Axis::Switch(_) => values.into_iter().map(|value| value != 0).join(","),
        }
    }

    /// `3..5 agents`, or `t=1..2`.
    pub fn describe(&self, values: &[Value]) -> String {
        let text = self.values_text(values.iter().copied());
        match self.param() {
            Some(name) => format!("{name}={text}"),
            None if values == [1] => "1 agent".to_owned(),
            None => format!("{text} agents"),
        }
    }

    pub(super) fn set(&self, value: Value, settings: &mut Settings) {
        match self.param() {
            Some(name) => drop(
                settings
                    .params
                    .insert(name.to_owned(), self.values_text([value])),
            ),
            None => settings.agents = Some(value.unsigned_abs()),
        }
    }
}

impl Grid {
    /// Checks the model at every combination. What no range sets is taken from `settings`.
    ///
    /// With one range, a value that the model refuses is an error. With several, conditions such as
    /// `t < n` cut a corner off any box of values, so those combinations are left out.
    pub fn new(parsed: &Parsed, settings: &Settings, ranges: Vec<SweptRange>) -> Result<Grid> {
        check_count(&ranges)?;
        check_size_is_set_once(parsed, settings, &ranges)?;
        let all = ranges
            .iter()
            .map(|range| range.values.clone())
            .multi_cartesian_product()
            .collect_vec();
        let mut grid = Grid {
            ranges,
            combinations: Vec::new(),
            instances: Vec::new(),
            left_out: Vec::new(),
        };
        let mut first_refusal = None;
        for combination in all {
            let mut settings = settings.clone();
            for (range, &value) in grid.ranges.iter().zip(&combination) {
                range.axis.set(value, &mut settings);
            }
            match parsed.check(settings) {
                Ok(checked) => {
                    grid.instances.push(checked);
                    grid.combinations.push(combination);
                }
                Err(error) if grid.ranges.len() > 1 && breaks_a_condition(parsed, &error) => {
                    first_refusal.get_or_insert(error);
                    grid.left_out.push(combination);
                }
                Err(error) if grid.ranges.is_empty() => return Err(error),
                Err(error) => {
                    return Err(error.noting(format!("at {}", grid.describe([&combination]))));
                }
            }
        }
        match first_refusal {
            Some(error) if grid.instances.is_empty() => Err(error),
            _ => Ok(grid),
        }
    }

    /// The one instance, if there are no ranges.
    pub fn only(&self) -> Option<&Arc<Checked>> {
        self.instances.first().filter(|_| self.ranges.is_empty())
    }

    /// Some combinations, in order, as in `3 agents, t=1..2; 4 agents, t=1..3`.
    pub fn describe<'a>(&self, combinations: impl IntoIterator<Item = &'a Combination>) -> String {
        // A box has a list of values for each axis. Neighbours that differ on one axis are joined.
        let as_box =
            |combination: &Combination| combination.iter().map(|&value| vec![value]).collect_vec();
        let mut boxes = combinations.into_iter().map(as_box).collect_vec();
        for axis in (0..self.ranges.len()).rev() {
            let join = |mut a: Vec<Vec<Value>>, b: Vec<Vec<Value>>| {
                if a[..axis] != b[..axis] || a[axis + 1..] != b[axis + 1..] {
                    return Err((a, b));
                }
                a[axis].extend(&b[axis]);
                Ok(a)
            };
            boxes = boxes.into_iter().coalesce(join).collect();
        }
        let describe = |values: &Vec<Vec<Value>>| {
            self.ranges
                .iter()
                .zip(values)
                .map(|(range, values)| range.axis.describe(values))
                .join(", ")
        };
        boxes.iter().map(describe).join("; ")
    }
}

pub(super) fn check_count(ranges: &[SweptRange]) -> Result<()> {
    let count = ranges
        .iter()
        .map(|range| range.values.size_hint().0)
        .fold(1, usize::saturating_mul);
    if count == 0 {
        return Err(Error::input("the range is empty"));
    }
    if count <= limits::SWEEP {
        return Ok(());
    }
    let message = format!(
        "these ranges have {count} combinations, and the limit is {} in a sweep",
        limits::SWEEP
    );
    Err(Error::input(message).help("narrow a range"))
}

/// The number of agents overrides the parameter that holds it, which would then not vary at all.
pub(super) fn check_size_is_set_once(
    parsed: &Parsed,
    settings: &Settings,
    ranges: &[SweptRange],
) -> Result<()> {
    let sets_agents =
        settings.agents.is_some() || ranges.iter().any(|range| range.axis == Axis::Agents);
    for decl in parsed.decls.iter() {
        if let Decl::Param {
            name,
            is_size: true,
            ..
        } = decl
            && sets_agents
            && ranges
                .iter()
                .any(|range| range.axis.param() == Some(&name.text))
        {
            return Err(Error::input(format!(
                "`{}` is the number of agents, which is set twice",
                name.text
            ))
            .help("give the range to `--agents` alone"));
        }
    }
    Ok(())
}

/// Whether the checker stopped at the `where` of a parameter.
pub(super) fn breaks_a_condition(parsed: &Parsed, error: &Error) -> bool {
    let Some(place) = error.span() else {
        return false;
    };
    parsed.decls.iter().any(|decl| match decl {
        Decl::Param {
            condition: Some(condition),
            ..
        } => {
            let span = &condition.span;
            Arc::ptr_eq(&span.source, &place.source)
                && (span.start, span.end) == (place.start, place.end)
        }
        _ => false,
    })
}
