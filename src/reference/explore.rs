//! Lists every run, tick by tick.
//!
//! All runs up to a time are listed before any goes further, so knowledge at that time can be taken
//! from its definition. Two ways to the same state from the same run count as one.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::follow::Predicates;
use super::knowledge::Universe;
use super::moving::Driver;
use super::run::{Moment, Run};
use super::step;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{Binding, Expr, Model, Pick, Site, Time, Value};

/// Where the values of tests come from.
#[derive(Clone, Copy)]
pub enum Tests<'a> {
    Predicates(Predicates<'a>),
    /// From the definition of knowledge, over all the runs so far.
    ByDefinition,
}

/// Every distinct run to `horizon`. Each has one moment more, which holds the tests made at the horizon.
///
/// A run that an announcement ends is among them, and stands still from then on.
pub fn all_runs(model: &Model, tests: Tests, horizon: Time) -> Result<Vec<Run>> {
    let mut explorer = Explorer {
        model,
        tests,
        values: 0,
    };
    let mut runs = explorer.starts()?;
    for time in horizon.history() {
        runs = explorer.longer(&runs, time, time == horizon)?;
    }
    Ok(runs)
}

fn too_many() -> Error {
    let limit = limits::RUNS;
    Error::limit(format!(
        "there are too many runs to list: the limit is {limit}, or fewer if they are large"
    ))
    .help("use fewer agents or a shorter `--horizon`")
}

struct Explorer<'a, 't> {
    model: &'a Model,
    tests: Tests<'t>,
    /// Roughly how many values have been copied or built.
    values: usize,
}

impl Explorer<'_, '_> {
    /// The runs at time 0.
    fn starts(&mut self) -> Result<Vec<Run>> {
        let model = self.model;
        let nothing = Universe::new(model, &[], Time(0));
        let odometer = Odometer::new(model, self.tests, &nothing, 0);
        let mut runs = Vec::new();
        for start in self.each_way(odometer, None, |driver| step::initial(model, driver))? {
            let mut run = Run {
                moments: vec![start],
            };
            if !run.is_initial(model) {
                continue;
            }
            let mut conditions = model.initially.iter().map(|(condition, _)| condition);
            if let Some(violation) = conditions.find_map(|one| run.probe(model, one, Time(0))) {
                Arc::make_mut(&mut run.moments[0])
                    .violation
                    .get_or_insert(violation);
            }
            runs.push(run);
        }
        Ok(runs)
    }

    /// Every way in which `runs`, which end at `time`, go on for one tick.
    fn longer(&mut self, runs: &[Run], time: Time, is_past_horizon: bool) -> Result<Vec<Run>> {
        let model = self.model;
        let universe = Universe::new(model, runs, time);
        let mut longer = Vec::new();
        let mut lists = 0;
        for (number, run) in runs.iter().enumerate() {
            let odometer = Odometer::new(model, self.tests, &universe, number);
            let tick = |driver: &mut dyn Driver| step::tick(model, run, driver, is_past_horizon);
            let mut ways = self.each_way(odometer, Some(run), tick)?;
            if is_past_horizon {
                let mut seen = FxHashSet::default();
                ways.retain(|moment| {
                    seen.insert((moment.tests.clone(), moment.violation.is_some()))
                });
            }
            // Each run has its own list of the moments that it shares, and a pointer is two values long.
            lists += ways.len() * 2 * (run.moments.len() + 1);
            if self.values + 2 * lists > limits::RUN_VALUES {
                return Err(too_many());
            }
            for last in ways {
                longer.push(Run {
                    moments: run.moments.iter().cloned().chain([last]).collect(),
                });
            }
            if longer.len() > limits::RUNS {
                return Err(too_many());
            }
        }
        Ok(longer)
    }

    /// The distinct outcomes of `step` over all its choices.
    fn each_way(
        &mut self,
        mut odometer: Odometer,
        before: Option<&Run>,
        step: impl Fn(&mut dyn Driver) -> Moment,
    ) -> Result<Vec<Arc<Moment>>> {
        let mut ways = Vec::new();
        let mut seen = FxHashSet::default();
        for _ in 0..4 * limits::RUNS {
            let moment = step(&mut odometer);
            self.values += self.footprint(&moment, before);
            if self.values > limits::RUN_VALUES {
                break;
            }
            if seen.insert((moment.state.clone(), moment.violation.is_some())) {
                ways.push(Arc::new(moment));
            }
            if !odometer.turn() {
                return Ok(ways);
            }
        }
        Err(too_many())
    }

    /// The memory that a moment takes beyond what it shares with the run before it, in values.
    fn footprint(&self, moment: &Moment, before: Option<&Run>) -> usize {
        let is_new =
            |&var: &_| before.is_none_or(|run| !run.state(run.now()).shares(var, &moment.state));
        let fresh: usize = self
            .model
            .var_ids()
            .filter(is_new)
            .map(|var| moment.state.values(var).len() + 12)
            .sum();
        fresh + 4 * self.model.vars.len() + 16 * (moment.picks.len() + moment.tests.len() + 4)
    }
}

/// One choice on the way through a tick.
struct Wheel {
    taken: usize,
    options: usize,
}

/// Makes choices like an odometer, whose wheels appear as the run reaches them.
struct Odometer<'a, 't> {
    model: &'a Model,
    tests: Tests<'t>,
    universe: &'a Universe<'a>,
    /// Which run of the universe is going on.
    run: usize,
    wheels: Vec<Wheel>,
    /// How many wheels this way through the tick has read.
    reached: usize,
}

impl<'a, 't> Odometer<'a, 't> {
    fn new(model: &'a Model, tests: Tests<'t>, universe: &'a Universe<'a>, run: usize) -> Self {
        Odometer {
            model,
            tests,
            universe,
            run,
            wheels: Vec::new(),
            reached: 0,
        }
    }

    /// Goes on to the next way through the tick, and says whether there is one.
    fn turn(&mut self) -> bool {
        self.reached = 0;
        while let Some(last) = self.wheels.last_mut() {
            last.taken += 1;
            if last.taken < last.options {
                return true;
            }
            self.wheels.pop();
        }
        false
    }
}

impl Driver for Odometer<'_, '_> {
    fn choose(&mut self, pick: &Pick) -> Value {
        let options = &self.model[pick.choice].options;
        if self.reached == self.wheels.len() {
            self.wheels.push(Wheel {
                taken: 0,
                options: options.len(),
            });
        }
        self.reached += 1;
        options[self.wheels[self.reached - 1].taken]
    }

    fn test(&mut self, run: &Run, site: &Site) -> bool {
        let model = self.model;
        match self.tests {
            Tests::Predicates(of) => {
                of(site).is_some_and(|predicate| run.satisfies_at(model, predicate, site))
            }
            Tests::ByDefinition => self.universe.holds(
                self.run,
                &model[site.test].formula,
                &model.site_binding(site),
                site.time,
            ),
        }
    }

    fn announced(&mut self, run: &Run, formula: &Expr, binding: &Binding) -> bool {
        self.universe.holds(self.run, formula, binding, run.now())
    }
}
