//! Lists the distinct states of the implementation at one time.
//!
//! Two states are the same if they agree on every variable, inbox and place in a program. What an
//! agent chose to get there is no part of a state.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::job::{About, Job};
use super::runs::without_violation;
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Binding, Cell, Expr, Model, Role, Time, Value};
use crate::records::{ModelRecord, Proved};
use crate::reference::{Tests, Universe, all_runs};

/// The states at one time.
pub struct States {
    pub about: About,
    pub model: Arc<Model>,
    /// The formula that they meet, as it was given.
    pub condition: Option<String>,
    /// The elements that make up a state.
    pub cells: Vec<Cell>,
    /// Each state's value for each of `cells`, in ascending order.
    pub states: Vec<Vec<Value>>,
}

/// The states that some run is in at `time`, while it meets `condition` and no announcement has ended it.
pub fn states(job: &Job, checked: &Checked, time: u32, condition: Option<&str>) -> Result<States> {
    if time > limits::HORIZON {
        return Err(Error::input(format!("--time is {time}, but times run from 0 to {}", limits::HORIZON)));
    }
    let settings = Settings { horizon: Some(time), all_time: false, ..checked.settings.clone() };
    let checked = Arc::new(Checked::new(checked.decls.clone(), checked.model.sources.clone(), settings)?);
    let model = checked.model.clone();
    let formula = match condition {
        Some(text) => checked.goal(&Source::new("--where", text), Time(time))?.formula,
        None => Expr::TRUE,
    };
    let is_part_of_state = |role: Role| role.is_shown() && role != Role::Choice;
    let vars = model.var_ids().filter(|&var| is_part_of_state(model[var].role));
    let cells: Vec<Cell> = vars.flat_map(|var| model.cells(var)).collect();

    job.observer.working_on("listing states");
    let states = by_reference(&model, Time(time), &formula, &cells)?.into_iter().collect();
    let record = ModelRecord::of(&model);
    let about = About {
        horizon: Time(time),
        proved: Proved::bounded(time, record.agents),
        model: record,
        shortfall: None,
    };
    Ok(States { about, model, condition: condition.map(str::to_owned), cells, states })
}

fn by_reference(model: &Model, time: Time, formula: &Expr, cells: &[Cell]) -> Result<BTreeSet<Vec<Value>>> {
    let runs = without_violation(model, all_runs(model, Tests::ByDefinition, time)?)?;
    let universe = Universe::new(model, &runs, time);
    let mut states = BTreeSet::new();
    for (number, run) in runs.iter().enumerate().filter(|(_, run)| !run.has_ended(model, time)) {
        if let Some(violation) = run.probe(model, formula, time) {
            return Err(violation.span.error(format!("at time {time}, {}", violation.cause)));
        }
        if universe.holds(number, formula, &Binding::default(), time) {
            states.insert(cells.iter().map(|&cell| run.state(time).get(cell)).collect());
        }
    }
    Ok(states)
}
