//! Puts an interpreted run into the model's own words.

use itertools::Itertools;

use super::messages::messages;
use super::run::{Counterexample, Difference, RunRecord, Sight, Tick, Values};
use crate::language::model::{Cell, Expr, Member, Model, Pick, Role, Stmt, Time, Value, VarId};
use crate::reference::{Run, State};

/// Differences listed between a run and its twin.
pub const MOST_DIFFERENCES: usize = 200;

fn named(model: &Model, state: &State, cell: Cell) -> (String, String) {
    (
        model.cell_name(cell),
        model.value_name(model[cell.var].ty, state.get(cell)),
    )
}

fn choices<'a>(model: &Model, picks: impl Iterator<Item = &'a (Pick, Value)>) -> Values {
    picks
        .map(|(pick, value)| {
            (
                model.pick_name(pick),
                model.value_name(model[pick.choice].ty, *value),
            )
        })
        .collect()
}

/// The variables whose initial value rests on a choice.
fn free_at_start(model: &Model) -> Vec<VarId> {
    let mut free = Vec::new();
    for stmt in &model.setup {
        stmt.walk(&mut |stmt| {
            let varies = |part: &Expr| {
                matches!(part, Expr::Choice(_))
                    || matches!(part, Expr::Read(place) if free.contains(&place.var))
            };
            if let Stmt::Assign(place, value) = stmt
                && value.contains(&varies)
            {
                free.push(place.var);
            }
        });
    }
    free
}

/// `run` up to the state at `until`. If it goes on, the choices that `tester` makes next are kept
/// too, since they can decide whether it reaches a test.
pub fn describe_run(model: &Model, run: &Run, until: Time, tester: Option<Member>) -> RunRecord {
    let declared = free_at_start(model)
        .into_iter()
        .filter(|&var| model[var].role.is_shown() && model[var].role != Role::Graph);
    let free = declared.flat_map(|var| model.cells(var));
    let start: Values = free
        .map(|cell| named(model, run.state(Time(0)), cell))
        .collect();
    let mut chose = choices(model, run.moments[0].picks.iter());
    chose.retain(|name, value| start.get(name) != Some(value));
    let ticks =
        until
            .history()
            .zip(run.moments.iter().tuple_windows())
            .map(|(time, (before, after))| {
                if time == until {
                    let is_testers =
                        |pick: &Pick| tester.is_some() && model.chooser(pick) == tester;
                    let picks = after.picks.iter().filter(|(pick, value)| {
                        is_testers(pick) && *value != model[pick.choice].options[0]
                    });
                    return Tick {
                        time: time.0,
                        chose: choices(model, picks),
                        ..Tick::default()
                    };
                }
                let plain = model
                    .var_ids()
                    .filter(|&var| model[var].role == Role::Plain);
                let changed = plain.flat_map(|var| after.state.differences(&before.state, var));
                Tick {
                    time: time.0,
                    chose: choices(model, after.picks.iter()),
                    sent: model
                        .inboxes
                        .iter()
                        .flat_map(|inbox| messages(model, inbox, run, time))
                        .collect(),
                    set: changed
                        .map(|cell| named(model, &after.state, cell))
                        .collect(),
                }
            });
    let ticks = ticks
        .filter(|tick| {
            *tick
                != Tick {
                    time: tick.time,
                    ..Tick::default()
                }
        })
        .collect();
    RunRecord {
        start,
        chose,
        ticks,
    }
}

/// `run` up to `until`, with what `viewer` has seen by its time, and how `twin` differs.
pub fn counterexample(
    model: &Model,
    run: &Run,
    twin: Option<&Run>,
    until: Time,
    viewer: Option<(Member, Time)>,
) -> Counterexample {
    let compared = model.var_ids().filter(|&var| {
        model[var].role == Role::Plain || matches!(model[var].role, Role::Inbox { .. })
    });
    // Without a clock the twin ends at a time of its own, and only the last states are compared.
    let is_clockless = model.is_clockless();
    let now = viewer.map_or(until, |(_, time)| time);
    let times = if is_clockless {
        now.through(now)
    } else {
        Time(0).through(until)
    };
    let twin_time = |twin: &Run, time: Time| if is_clockless { twin.now() } else { time };
    let differing =
        itertools::iproduct!(twin, times, compared.collect_vec()).flat_map(|(twin, time, var)| {
            run.state(time)
                .differences(twin.state(twin_time(twin, time)), var)
                .map(move |cell| (twin, time, cell))
        });
    let unseen = differing
        .unique_by(|&(_, _, cell)| cell)
        .take(MOST_DIFFERENCES)
        .map(|(twin, time, cell)| {
            let (name, value) = named(model, run.state(time), cell);
            Difference {
                time: time.0,
                name,
                run: value,
                twin: named(model, twin.state(twin_time(twin, time)), cell).1,
            }
        });
    Counterexample {
        run: describe_run(model, run, until, viewer.map(|(member, _)| member)),
        twin: twin.map(|twin| describe_run(model, twin, twin_time(twin, until), None)),
        time: is_clockless.then_some(now.0),
        twin_time: twin.filter(|_| is_clockless).map(|twin| twin.now().0),
        saw: viewer
            .map(|(member, time)| sights(model, run, member, time))
            .unwrap_or_default(),
        unseen: unseen.collect(),
    }
}

fn sights(model: &Model, run: &Run, member: Member, now: Time) -> Vec<Sight> {
    let (cells, free) = (model.observed_cells(member), free_at_start(model));
    let sight = |time: Time| {
        let state = run.state(time);
        let is_news = |cell: &&Cell| match (model[cell.var].role, time.previous()) {
            (Role::Plain | Role::Derived, _) if !model.semantics.recalls() => true,
            (Role::Plain | Role::Derived, None) => free.contains(&cell.var),
            (Role::Plain | Role::Derived, Some(before)) => {
                state.get(**cell) != run.state(before).get(**cell)
            }
            (Role::Graph, before) if !model.semantics.recalls() || before.is_none() => {
                state.get(**cell) != model[cell.var].empty
            }
            (Role::Graph, Some(before)) => state.get(**cell) != run.state(before).get(**cell),
            (Role::Inbox { kept: true }, _) if !model.semantics.recalls() => {
                state.get(**cell) != model[cell.var].empty
            }
            (Role::Inbox { .. }, _) => model
                .inboxes
                .iter()
                .filter(|inbox| inbox.contents().any(|var| var == cell.var))
                .any(|inbox| {
                    let each = model.cell_count(cell.var) / model.cell_count(inbox.arrived);
                    state.values(inbox.arrived)[cell.offset / each] != 0
                }),
            _ => false,
        };
        Sight {
            time: time.0,
            values: cells
                .iter()
                .filter(is_news)
                .map(|&cell| named(model, state, cell))
                .collect(),
        }
    };
    model
        .recalled_times(now.min(run.now()))
        .map(sight)
        .filter(|sight| !sight.values.is_empty())
        .collect()
}
