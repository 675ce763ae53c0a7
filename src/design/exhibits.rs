//! The runs behind an answer, as the reference makes them from the engine's choices.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;

use super::problem::Problem;
use super::protocol::Protocol;
use crate::analysis::logged_choice;
use crate::base::error::{Error, Result};
use crate::engines::sat::Lesson;
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Binding, Expr, Goal, Model, Site, Time};
use crate::records::{self, At, Counterexample, Decided, Demand, Exhibit, Lead, RunRecord, Tick};
use crate::reference::Run;

/// Tells runs up to one horizon.
pub struct Narrator<'a> {
    pub problem: &'a Problem,
    pub horizon: Time,
}

impl Narrator<'_> {
    /// The run of a protocol, with the tests at the horizon.
    fn follow(&self, protocol: &Protocol, choices: &ChoiceTrace) -> Run {
        let model = &**self.problem.model();
        let predicate = |site: &Site| {
            let formula = &model[site.test].formula;
            if self.problem.free.contains(&site.test) {
                protocol.0.get(site).map(|predicate| &**predicate)
            } else if formula.has_knowledge() {
                let rule = self
                    .problem
                    .given
                    .iter()
                    .find(|rule| rule.applies(model, site));
                rule.map(|rule| &*rule.predicate)
            } else {
                Some(formula)
            }
        };
        Run::follow(model, &predicate, self.horizon.next(), |pick| {
            choices.value(model, pick)
        })
    }

    /// A run on which a protocol fails a demand.
    pub fn failure(&self, protocol: &Protocol, choices: &ChoiceTrace, demand: Demand) -> Exhibit {
        let run = self.follow(protocol, choices);
        let mut example =
            records::counterexample(self.problem.model(), &run, None, self.horizon, None);
        add_unused(self.problem.model(), &mut example.run, choices);
        Exhibit {
            fails: Some(demand),
            until: self.horizon.0,
            example,
            ..Exhibit::default()
        }
    }

    /// The error for a violation on a protocol's run.
    pub fn violation(&self, protocol: &Protocol, choices: &ChoiceTrace) -> Error {
        self.violation_on(&self.follow(protocol, choices))
    }

    fn violation_on(&self, run: &Run) -> Error {
        let error = match run.violation() {
            Some(violation) => violation.span.error(&violation.cause),
            None => Error::input("an index in a test or a specification leaves its range"),
        };
        on_run(
            error,
            &records::describe_run(self.problem.model(), run, self.horizon, None),
        )
    }

    /// The runs of two protocols on the same choices, if the `better` meets some goal sooner.
    pub fn lead(
        &self,
        better: &Protocol,
        worse: &Protocol,
        choices: &ChoiceTrace,
    ) -> Option<Exhibit> {
        let model = self.problem.model();
        let runs = [better, worse].map(|protocol| self.follow(protocol, choices));
        let lead = |goal: &Goal| {
            let [sooner, later] = runs.each_ref().map(|run| {
                let is_met =
                    |&time: &Time| run.satisfies(model, &goal.formula, &Binding::default(), time);
                goal.from
                    .through(self.horizon)
                    .find(is_met)
                    .map(|time| time.0)
            });
            let sooner = sooner.filter(|&sooner| later.is_none_or(|later| sooner < later))?;
            Some(Lead {
                goal: goal.name.clone(),
                sooner,
                later,
            })
        };
        let lead = self
            .problem
            .goals
            .iter()
            .find_map(lead)
            .filter(|_| runs[0].is_initial(model))?;
        let until = lead.later.map_or(self.horizon, Time);
        let [mut run, twin] = runs.map(|run| records::describe_run(model, &run, until, None));
        add_unused(model, &mut run, choices);
        Some(Exhibit {
            lead: Some(lead),
            sides: Some(("better".to_owned(), "before".to_owned())),
            until: until.0,
            example: Counterexample {
                run,
                twin: Some(twin),
                ..Counterexample::default()
            },
            ..Exhibit::default()
        })
    }

    /// The lessons in their order, each tied to the latest one before it that shares a view.
    pub fn chain(&self, lessons: &[Lesson]) -> Result<Vec<Exhibit>> {
        let model = &**self.problem.model();
        let mut views = IndexSet::new();
        let mut chain = Vec::new();
        for (position, lesson) in lessons.iter().enumerate() {
            let constants = [Expr::FALSE, Expr::TRUE];
            let decided =
                |site: &Site| Some(&constants[usize::from(lesson.true_at.contains(site))]);
            let run = Run::follow(model, &decided, self.horizon.next(), |pick| {
                lesson.choices.value(model, pick)
            });
            if lesson.demand == Demand::NoViolation && lesson.needed.is_empty() {
                return Err(self.violation_on(&run));
            }
            let link = (0..position)
                .rev()
                .find_map(|earlier| Some((earlier, shared(lesson, &lessons[earlier])?)));
            let viewer = link.map(|(_, site)| (model.tester(site), site.time));
            let mut example = records::counterexample(model, &run, None, self.horizon, viewer);
            add_unused(model, &mut example.run, &lesson.choices);
            let tests = run.moments.iter().flat_map(|moment| &moment.tests).unique();
            let decision = |(site, value): &(Site, bool)| {
                let needed = lesson.needed.iter().find(|(needed, _)| needed == site);
                let view = needed.map(|(_, view)| views.insert_full(*view).0 + 1);
                Decided {
                    at: At::of(model, site),
                    value: *value,
                    view,
                }
            };
            chain.push(Exhibit {
                fails: Some(lesson.demand.clone()),
                viewer: link.map(|(_, site)| At::of(model, site)),
                same_as: link.map(|(earlier, _)| earlier + 1),
                decisions: tests.map(decision).collect(),
                until: self.horizon.0,
                example,
                ..Exhibit::default()
            });
        }
        Ok(chain)
    }
}

/// `error`, with the run that it is about.
pub fn on_run(error: Error, run: &RunRecord) -> Error {
    let timeline = run
        .timeline()
        .iter()
        .map(|line| format!("  {line}\n"))
        .join("");
    error.followed_by(format!("on this run:\n{timeline}"))
}

/// The latest site at which two lessons need opposite decisions on one view.
fn shared<'a>(lesson: &'a Lesson, other: &Lesson) -> Option<&'a Site> {
    let is_opposed = |site| lesson.true_at.contains(site) != other.true_at.contains(site);
    let mut both = lesson
        .needed
        .iter()
        .filter(|needed| other.needed.contains(needed));
    both.rfind(|(site, _)| is_opposed(site))
        .map(|(site, _)| site)
}

/// The lessons in the order of a walk from one to the next, which starts at an end.
pub fn in_order(lessons: Vec<Lesson>) -> Vec<Lesson> {
    let all = 0..lessons.len();
    let is_tied = |a: usize, b: usize| shared(&lessons[a], &lessons[b]).is_some();
    let neighbours = all
        .clone()
        .map(|a| all.clone().filter(|&b| is_tied(a, b)).collect_vec())
        .collect_vec();
    let mut pending = all
        .sorted_by_key(|&a| neighbours[a].len())
        .rev()
        .collect_vec();
    let mut seen = BTreeSet::new();
    let mut order = Vec::new();
    while let Some(next) = pending.pop() {
        if seen.insert(next) {
            order.push(next);
            pending.extend(neighbours[next].iter().rev());
        }
    }
    let mut lessons = lessons.into_iter().map(Some).collect_vec();
    order
        .into_iter()
        .filter_map(|position| lessons[position].take())
        .collect()
}

/// Adds the choices that the run as told does not make. With other decisions it might.
fn add_unused(model: &Model, record: &mut RunRecord, choices: &ChoiceTrace) {
    for (pick, value) in choices.choices() {
        if logged_choice(model, record, pick) == value {
            continue;
        }
        let chose = match pick.tick {
            None => &mut record.chose,
            Some(Time(time)) => {
                let position = record.ticks.partition_point(|tick| tick.time < time);
                if record
                    .ticks
                    .get(position)
                    .is_none_or(|tick| tick.time != time)
                {
                    record.ticks.insert(
                        position,
                        Tick {
                            time,
                            ..Tick::default()
                        },
                    );
                }
                &mut record.ticks[position].chose
            }
        };
        chose.insert(
            model.pick_name(pick),
            model.value_name(model[pick.choice].ty, value),
        );
    }
}
