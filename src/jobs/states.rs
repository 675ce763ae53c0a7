//! Lists the distinct states of the implementation at one time.
//!
//! Two states are the same if they agree on every variable, inbox and place in a program. What an
//! agent chose to get there is no part of a state.

use std::sync::Arc;

use super::job::{About, Job};
use crate::analysis::NoRunLeft;
use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::engines::states::states_at;
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Cell, Expr, Model, Role, Time, Value};
use crate::records::{ModelRecord, Proved};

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
    /// Whether a later announcement may end the runs through some of them.
    pub may_end: bool,
}

/// The states that some run is in at `time`, while it meets `condition` and no announcement has ended it.
pub fn states(job: &Job, checked: &Checked, time: u32, condition: Option<&str>) -> Result<States> {
    checked.model.require_closed()?;
    checked.model.require_clock("`states`")?;
    checked.model.require_few_elements("`states`")?;
    if time > limits::HORIZON {
        return Err(Error::input(format!(
            "--time is {time}, but times run from 0 to {}",
            limits::HORIZON
        )));
    }
    let settings = Settings {
        horizon: Some(time),
        all_time: false,
        ..checked.settings.clone()
    };
    let checked = Arc::new(Checked::new(
        checked.decls.clone(),
        checked.model.sources.clone(),
        settings,
    )?);
    let model = checked.model.clone();
    let formula = match condition {
        Some(text) => {
            checked
                .goal(&Source::new("--where", text), Time(time))?
                .formula
        }
        None => Expr::TRUE,
    };
    let is_part_of_state = |role: Role| role.is_shown() && role != Role::Choice;
    let vars = model
        .var_ids()
        .filter(|&var| is_part_of_state(model[var].role));
    let cells: Vec<Cell> = vars.flat_map(|var| model.cells(var)).collect();

    if job.method.engine == Preference::Only(EngineKind::Sat) {
        return Err(
            Error::input("the SAT engine cannot list states").help("leave out `--engine sat`")
        );
    }
    job.observer.answered_by(EngineKind::States);
    job.observer.working_on("listing states");
    let states = states_at(&model, Time(time), &formula, &cells, job.effort.clone())?;
    let is_any_left = || {
        Ok::<_, Error>(
            !states_at(&model, Time(time), &Expr::TRUE, &[], job.effort.clone())?.is_empty(),
        )
    };
    let all_have_ended = model.ended.is_some() && states.is_empty() && !is_any_left()?;
    let may_end = !states.is_empty() && model.may_announce_from(Time(time));
    let record = ModelRecord::of(&model);
    let about = About {
        horizon: Time(time),
        proved: Proved::bounded(time, record.agents),
        model: record,
        shortfall: None,
        implementations: None,
        no_run_left: all_have_ended.then_some(NoRunLeft::Announcements),
    };
    Ok(States {
        about,
        model,
        condition: condition.map(str::to_owned),
        cells,
        states,
        may_end,
    })
}
