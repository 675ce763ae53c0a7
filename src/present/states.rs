//! The states at one time, and what is to be said of a listing of runs.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::answer::{Answer, answer_about, json_about};
use crate::analysis::NoRunLeft;
use crate::base::visible::in_json;
use crate::jobs::runs::Runs;
use crate::jobs::states::States;
use crate::language::model::{self, Cell, Model, Role, Type};
use crate::output::json::RunWriter;
use crate::output::{Page, Tone, counted, no_run_warning, table};

/// How many states there are, what they all share, and a row for each with what they do not.
pub fn listed_states(mut page: Page, found: &States) -> Answer {
    let States {
        about,
        model,
        condition,
        cells,
        states,
        may_end,
    } = found;
    let meeting = condition.as_ref().map_or(String::new(), |formula| {
        format!(" where {}", formula.trim())
    });
    let count = counted(states.len(), "state");
    page.toned(
        Tone::Strong,
        format!(
            "{}: {count} at time {}{meeting}",
            model.name(),
            about.horizon
        ),
    );

    let text =
        |at: usize, state: &[model::Value]| model.value_name(model[cells[at].var].ty, state[at]);
    let varies = |&at: &usize| !states.iter().map(|state| state[at]).all_equal();
    let (varying, shared): (Vec<usize>, Vec<usize>) = (0..cells.len()).partition(varies);
    if let Some(first) = states.first() {
        let declared = shared
            .into_iter()
            .filter(|&at| model[cells[at].var].role == Role::Plain);
        let facts = declared
            .map(|at| format!("{} = {}", model.cell_name(cells[at]), text(at, first)))
            .join(", ");
        if !facts.is_empty() {
            page.hang(if states.len() > 1 { "In each: " } else { "  " }, &facts);
        }
    }
    if !varying.is_empty() {
        let heading = varying
            .iter()
            .map(|&at| page.paint(Tone::Faint, model.cell_name(cells[at])))
            .collect();
        let rows = states
            .iter()
            .map(|state| varying.iter().map(|&at| text(at, state)).collect());
        page.gap();
        for line in table(&[heading].into_iter().chain(rows).collect_vec()) {
            page.line(line);
        }
    }
    if *may_end {
        page.gap();
        page.line("A later announcement may still end runs that pass through these states.");
    }
    let objects = states
        .iter()
        .map(|state| object(model, cells, state))
        .collect_vec();
    let fields = json!({"time": about.horizon, "count": states.len(), "states": objects, "may_end": may_end});
    answer_about(page, about, json_about(about, fields))
}

/// Each run as a line of JSON. They are made one at a time, since together they can be large.
pub fn run_lines(model: &Model, found: &Runs) -> impl Iterator<Item = String> {
    let writer = RunWriter::new(model);
    found
        .runs
        .iter()
        .map(move |run| in_json(&writer.line(run, found.horizon)))
}

/// What a reader of the runs should know. It goes to standard error, since each line of the output is a run.
pub fn runs_warning(found: &Runs) -> Option<String> {
    if found.runs.is_empty() {
        return Some(format!(
            "Warning: {}",
            no_run_warning(NoRunLeft::Announcements)
        ));
    }
    let horizon = found.horizon;
    found.may_end.then(|| {
        format!("Warning: an announcement may still end some of these runs after time {horizon}.")
    })
}

fn object(model: &Model, cells: &[Cell], state: &[model::Value]) -> Map<String, Value> {
    let entry = |(&cell, &value): (&Cell, &model::Value)| {
        let value = match model[cell.var].ty {
            Type::Bool => json!(value != 0),
            Type::Int(..) | Type::Member(_) => json!(value),
            ty @ Type::Enum(_) => json!(model.value_name(ty, value)),
        };
        (model.cell_name(cell), value)
    };
    cells.iter().zip(state).map(entry).collect()
}
