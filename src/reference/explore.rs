//! Lists every run, tick by tick.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Driver, Moment, Predicates, Run, Universe, step};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{Model, Pick, Site, Time, Value};

/// Where the values of tests come from.
#[derive(Clone, Copy)]
pub enum Tests<'a> {
    Predicates(Predicates<'a>),
    /// From the definition of knowledge, over all the runs so far.
    ByDefinition,
}

/// Every distinct run to `horizon`. Each has one moment more, which holds the tests made at the horizon.
pub fn all_runs(model: &Model, tests: Tests, horizon: Time) -> Result<Vec<Run>> {
    let mut budget = Budget::default();
    let mut runs = Vec::new();
    let starts = each_way(model, &mut budget, None, &|_, _| false, |driver| step::initial(model, driver))?;
    runs.extend(
        starts.into_iter().map(|start| Run { moments: vec![start] }).filter(|run| run.is_initial(model)),
    );
    for time in horizon.history() {
        let (universe, mut longer) = (Universe::new(model, &runs, time), Vec::new());
        for (number, run) in runs.iter().enumerate() {
            let test = |run: &Run, site: &Site| match tests {
                Tests::Predicates(of) => {
                    of(site).is_some_and(|predicate| run.satisfies_at(model, predicate, site))
                }
                Tests::ByDefinition => {
                    universe.holds(number, &model[site.test].formula, &model.site_binding(site), time)
                }
            };
            let tick = |driver: &mut dyn Driver| step::tick(model, run, driver, time < horizon);
            let mut ways = each_way(model, &mut budget, Some(run), &test, tick)?;
            if time == horizon {
                let mut seen = FxHashSet::default();
                ways.retain(|moment| seen.insert(moment.tests.clone()));
            }
            longer.extend(
                ways.into_iter()
                    .map(|last| Run { moments: run.moments.iter().cloned().chain([last]).collect() }),
            );
            if longer.len() > limits::RUNS {
                return Err(too_many());
            }
        }
        drop(universe);
        runs = longer;
    }
    Ok(runs)
}

fn too_many() -> Error {
    Error::limit(format!(
        "there are too many runs to list: the limit is {}, or fewer if they are large",
        limits::RUNS
    ))
    .help("use fewer agents or a shorter `--horizon`")
}

/// Values copied or built so far.
#[derive(Default)]
struct Budget(usize);

/// Makes choices like an odometer, whose wheels appear as the run reaches them.
struct Odometer<'a> {
    model: &'a Model,
    /// The option taken at each choice, and how many there are.
    wheels: Vec<(usize, usize)>,
    reached: usize,
    test: &'a dyn Fn(&Run, &Site) -> bool,
}

impl Driver for Odometer<'_> {
    fn choose(&mut self, pick: &Pick) -> Value {
        let options = &self.model[pick.choice].options;
        if self.reached == self.wheels.len() {
            self.wheels.push((0, options.len()));
        }
        self.reached += 1;
        options[self.wheels[self.reached - 1].0]
    }

    fn test(&mut self, run: &Run, site: &Site) -> bool {
        (self.test)(run, site)
    }
}

/// The distinct outcomes of `step` over all its choices.
fn each_way(
    model: &Model,
    budget: &mut Budget,
    before: Option<&Run>,
    test: &dyn Fn(&Run, &Site) -> bool,
    step: impl Fn(&mut dyn Driver) -> Moment,
) -> Result<Vec<Arc<Moment>>> {
    let mut odometer = Odometer { model, wheels: Vec::new(), reached: 0, test };
    let (mut ways, mut seen) = (Vec::new(), FxHashSet::default());
    for _ in 0..4 * limits::RUNS {
        odometer.reached = 0;
        let moment = step(&mut odometer);
        let is_new = |var: &usize| {
            before.is_none_or(|run| !Arc::ptr_eq(&run.state(run.now()).0[*var], &moment.state.0[*var]))
        };
        let fresh: usize =
            (0..model.vars.len()).filter(is_new).map(|var| moment.state.0[var].len() + 12).sum();
        budget.0 += fresh + 4 * model.vars.len() + 16 * (moment.picks.len() + moment.tests.len() + 4);
        if budget.0 > limits::RUN_VALUES {
            break;
        } else if seen.insert((moment.state.clone(), moment.fault.is_some())) {
            ways.push(Arc::new(moment));
        }
        while odometer.wheels.last().is_some_and(|&(taken, options)| taken + 1 == options) {
            odometer.wheels.pop();
        }
        match odometer.wheels.last_mut() {
            Some((taken, _)) => *taken += 1,
            None => return Ok(ways),
        }
    }
    Err(too_many())
}
