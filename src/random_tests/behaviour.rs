//! What a program means, in a form that does not depend on how it is written.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::compare::is_refused;
use super::findings::{Mismatch, Result};
use super::hasty_plan;
use crate::analysis::{self, SpecVerdict};
use crate::language::checker::Checked;
use crate::language::model::{Binding, Cell, Member, Model, Role, Time, Value};
use crate::reference::{Run, Tests, Universe, all_runs};
use crate::synthesis::{Silent, synthesise};

/// Gives the name in the original program for which a name stands.
type Origin<'a> = &'a dyn Fn(&str) -> String;

/// Stands for a value that is only ever compared.
type Digest = u64;

fn digest(value: impl std::hash::Hash) -> Digest {
    FxBuildHasher.hash_one(value)
}

/// The runs of a program, what each agent can tell apart, and where its formulas are true, all by the
/// reference. Each aspect is a set under a heading. A program that must be refused has no aspects.
pub struct Behaviour(BTreeMap<String, BTreeSet<Digest>>);

impl Behaviour {
    /// The behaviour of `model` on the variables that `original` has.
    pub fn of(model: &Model, original: &Model, origin: Origin) -> Result<Behaviour> {
        let horizon = model.horizon.unwrap_or_default();
        let runs = all_runs(model, Tests::ByDefinition, horizon)?;
        let mut aspects = BTreeMap::new();
        if is_refused(&runs) {
            return Ok(Behaviour(aspects));
        }
        let cells = named_cells(model, origin);
        let shared = named_cells(original, &str::to_owned)
            .into_keys()
            .map(|name| cells.get(&name).copied().ok_or_else(|| Mismatch(format!("{name:?} is missing"))));
        let shared: Vec<Cell> = shared.try_collect()?;
        let universe = Universe::new(model, &runs, horizon);
        // For each run, all that has happened so far.
        let mut pasts = vec![Digest::default(); runs.len()];
        for time in horizon.history() {
            for (past, run) in pasts.iter_mut().zip(&runs) {
                *past = digest((*past, values(run, time, &shared)));
            }
            aspects.insert(format!("at time {time}, all runs"), pasts.iter().copied().collect());
            for member in model.everyone() {
                let heading = format!("at time {time}, the views of {}", member_name(model, member, origin));
                aspects.insert(heading, classes(model, &runs, &pasts, member, time));
            }
            let tests =
                runs.iter().zip(&pasts).map(|(run, past)| digest((past, tests(model, run, time, origin))));
            aspects.insert(format!("at time {time}, the tests"), tests.collect());
        }
        let specs = model.specs.iter().map(|spec| (&spec.name, &spec.formula));
        for (name, formula) in specs.chain(model.goals.iter().map(|goal| (&goal.name, &goal.formula))) {
            let truths = universe.truths(formula, &Binding::default(), Time(0));
            aspects.insert(format!("the truth of {name}"), pasts.iter().zip(truths).map(digest).collect());
        }
        Ok(Behaviour(aspects))
    }

    /// Whether the program has runs, and none of them has a violation.
    pub fn is_sound(&self) -> bool {
        !self.0.is_empty()
    }

    /// Only the runs, without what the agents know of them.
    pub fn runs_only(mut self) -> Behaviour {
        self.0.retain(|aspect, _| aspect.ends_with("all runs"));
        self
    }

    /// Names the first aspect in which the two differ.
    pub fn must_equal(&self, other: &Behaviour) -> Result {
        if self.is_sound() != other.is_sound() {
            return Err(Mismatch("only one of the two has a violation, or has no run".to_owned()));
        }
        match self.0.keys().chain(other.0.keys()).find(|&aspect| self.0.get(aspect) != other.0.get(aspect)) {
            Some(aspect) => Err(Mismatch(format!("they differ in this: {aspect}"))),
            None => Ok(()),
        }
    }
}

/// The elements of the declared variables and inboxes, by name and indices.
fn named_cells(model: &Model, origin: Origin) -> BTreeMap<(String, Vec<Value>), Cell> {
    let mut cells = BTreeMap::new();
    for var in model.var_ids() {
        let name = match model[var].role {
            Role::Plain | Role::Inbox { .. } => origin(&model[var].title()),
            Role::Arrival => format!("arrived({})", origin(&model[var].name)),
            _ => continue,
        };
        cells.extend(model.cells(var).map(|cell| ((name.clone(), model.indices(cell)), cell)));
    }
    cells
}

fn member_name(model: &Model, member: Member, origin: Origin) -> String {
    format!("{}[{}]", origin(&model[member.agent].name), member.index)
}

fn values(run: &Run, time: Time, cells: &[Cell]) -> Digest {
    let state = run.state(time);
    digest(cells.iter().map(|&cell| state.get(cell)).collect_vec())
}

/// For each view of a member, the pasts that give it.
fn classes(model: &Model, runs: &[Run], pasts: &[Digest], member: Member, time: Time) -> BTreeSet<Digest> {
    let observed = model.observed_cells(member);
    let mut by_view: FxHashMap<Vec<Digest>, BTreeSet<Digest>> = FxHashMap::default();
    for (run, &past) in runs.iter().zip(pasts) {
        let view = model.recalled_times(time).map(|then| values(run, then, &observed));
        by_view.entry(view.collect()).or_default().insert(past);
    }
    by_view.into_values().map(digest).collect()
}

/// Who made which tests in the tick at `time`, and with what outcomes.
fn tests(model: &Model, run: &Run, time: Time, origin: Origin) -> BTreeSet<(String, Value, bool)> {
    let made = run.moments[time.next().index()].tests.iter();
    made.map(|(site, value)| (origin(&model[site.test].name), model.tester(site).index, *value)).collect()
}

/// The engine's answers about a program's specifications and goals.
#[derive(Debug, PartialEq)]
pub struct Verdicts {
    pub specs: BTreeMap<String, SpecVerdict>,
    /// For each goal, the rounds and messages of its shortest and its longest way.
    bounds: Vec<[Option<(u32, u64)>; 2]>,
}

impl Verdicts {
    /// Synthesises, and asks.
    pub fn of(checked: &Arc<Checked>) -> crate::Result<Verdicts> {
        let mut synthesis = synthesise(checked, hasty_plan(), &mut Silent)?;
        let mut verdicts = Verdicts { specs: BTreeMap::new(), bounds: Vec::new() };
        for spec in &checked.model.specs {
            verdicts.specs.insert(spec.name.clone(), analysis::check(&mut synthesis, spec)?.verdict);
        }
        for goal in &checked.model.goals {
            let found = analysis::bounds(&mut synthesis, goal)?;
            let extremes = [found.shortest, found.longest];
            verdicts.bounds.push(extremes.map(|extreme| extreme.map(|way| (way.rounds, way.messages))));
        }
        Ok(verdicts)
    }

    /// The same answers, except that one side may have proved more than the other. Whether all runs
    /// are at rest is told from the text, and what is left open at the horizon depends on the wording.
    pub fn must_equal(&self, other: &Verdicts) -> Result {
        let is_final = |verdict| matches!(verdict, SpecVerdict::Holds | SpecVerdict::Fails);
        let mut pairs = self.specs.values().zip_eq(other.specs.values());
        let agree = pairs.all(|(&a, &b)| a == b || is_final(a) != is_final(b));
        if agree && self.bounds == other.bounds {
            return Ok(());
        }
        Err(Mismatch(format!("the verdicts were {self:?}, and are now {other:?}")))
    }
}
