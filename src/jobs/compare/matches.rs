//! Two models at each instance that is asked for. A parameter goes to each model that declares it.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::jobs::grid::{Grid, breaks_a_condition, check_count, check_size_is_set_once};
use crate::jobs::load::Parsed;
use crate::jobs::setup::{Horizon, Setup};
use crate::language::checker::{Checked, Settings};
use crate::language::syntax::ast::Decl;

pub struct Matches {
    /// Its instances are those of the first model.
    pub grid: Grid,
    /// The second model at each of them.
    pub against: Vec<Arc<Checked>>,
}

impl Matches {
    /// `overrides` are parameters for the second model alone.
    pub fn new(
        models: [&Parsed; 2],
        setup: &Setup,
        overrides: &BTreeMap<String, String>,
    ) -> Result<Matches> {
        if setup.is_for_all_sizes() || setup.horizon == Some(Horizon::All) {
            return Err(
                Error::input("`compare` proves nothing for all sizes or for all time")
                    .help("give a range of sizes, and a number for the horizon"),
            );
        }
        let (fixed, ranges) = setup.split();
        check_count(&ranges)?;
        check_size_is_set_once(models[0], &fixed, &ranges)?;
        let all = ranges
            .iter()
            .map(|range| range.values.clone())
            .multi_cartesian_product()
            .collect_vec();
        let mut matches = Matches {
            grid: Grid {
                ranges,
                combinations: Vec::new(),
                instances: Vec::new(),
                left_out: Vec::new(),
            },
            against: Vec::new(),
        };
        let mut first_refusal = None;
        for combination in all {
            let grid = &mut matches.grid;
            let mut settings = fixed.clone();
            for (range, &value) in grid.ranges.iter().zip(&combination) {
                range.axis.set(value, &mut settings);
            }
            let is_refused = |error: &Error| {
                models
                    .iter()
                    .any(|parsed| breaks_a_condition(parsed, error))
            };
            match check_both(models, &settings, overrides) {
                Ok([own, other]) => {
                    grid.combinations.push(combination);
                    grid.instances.push(own);
                    matches.against.push(other);
                }
                Err(error) if grid.ranges.len() > 1 && is_refused(&error) => {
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
            Some(error) if matches.against.is_empty() => Err(error),
            _ => Ok(matches),
        }
    }
}

fn check_both(
    models: [&Parsed; 2],
    settings: &Settings,
    overrides: &BTreeMap<String, String>,
) -> Result<[Arc<Checked>; 2]> {
    let [own, mut other] = [0, 1].map(|side| share_of(models[side], models[1 - side], settings));
    if declared(models[1]).any(|(name, is_size)| is_size && overrides.contains_key(name)) {
        return Err(
            Error::input("both models must have the same number of agents")
                .help("set it with `--agents`"),
        );
    }
    other.params.extend(overrides.clone());
    Ok([models[0].check(own)?, models[1].check(other)?])
}

/// The parameters of a model, and whether each is the number of agents.
fn declared(parsed: &Parsed) -> impl Iterator<Item = (&String, bool)> {
    parsed.decls.iter().filter_map(|decl| match decl {
        Decl::Param { name, is_size, .. } => Some((&name.text, *is_size)),
        _ => None,
    })
}

/// What neither model declares stays, and so gets the usual error.
fn share_of(own: &Parsed, other: &Parsed, settings: &Settings) -> Settings {
    let has = |parsed, wanted: &String| declared(parsed).any(|(name, _)| name == wanted);
    let has_size = |parsed| declared(parsed).any(|(_, is_size)| is_size);
    let mut share = settings.clone();
    share
        .params
        .retain(|name, _| has(own, name) || !has(other, name));
    share.agents = share.agents.filter(|_| has_size(own) || !has_size(other));
    share
}
