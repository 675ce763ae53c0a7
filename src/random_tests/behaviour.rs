//! What a program means, in a form that does not depend on how it is written.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::compare::is_refused;
use super::findings::{Mismatch, Result};
use super::hasty_plan;
use crate::analysis::{self, SpecVerdict};
use crate::language::checker::Checked;
use crate::language::model::{Binding, Cell, Expr, Goal, Model, Role, Time, Value};
use crate::reference::{Run, Tests, Universe, all_runs};
use crate::synthesis::{Silent, synthesise};

/// Gives the name in the original program for which a name stands.
type Origin<'a> = &'a dyn Fn(&str) -> String;

/// Stands for a value that is only ever compared.
type Digest = u64;

fn digest(value: impl Hash) -> Digest {
    FxBuildHasher.hash_one(value)
}

/// Stands for all the values that a run has had so far.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Past(Digest);

impl Past {
    /// The same, with the values of one more time.
    pub fn then(self, values: impl Iterator<Item = Value>) -> Past {
        Past(digest((self, values.collect_vec())))
    }
}

/// The tests of one tick: each label, the index of the member that made it, and its outcome.
pub type Outcomes = BTreeSet<(String, Value, bool)>;

/// Some tests, by their labels.
pub type Labels = BTreeSet<String>;

/// The runs of a program, what each agent can tell apart, and where its formulas are true.
/// Each aspect is a set under a heading. A program that must be refused has no aspects.
#[derive(Default)]
pub struct Behaviour(BTreeMap<String, BTreeSet<Digest>>);

impl Behaviour {
    /// The behaviour of `model` on the variables that `original` has, by the reference.
    pub fn of(model: &Model, original: &Model, origin: Origin) -> Result<Behaviour> {
        Behaviour::without_tests(model, original, origin, &Labels::new())
    }

    /// The same, with no regard to where the tests with these labels are reached.
    pub fn without_tests(
        model: &Model,
        original: &Model,
        origin: Origin,
        ignored: &Labels,
    ) -> Result<Behaviour> {
        let horizon = model.horizon.unwrap_or_default();
        let runs = all_runs(model, Tests::ByDefinition, horizon)?;
        let mut behaviour = Behaviour::default();
        if is_refused(&runs) {
            return Ok(behaviour);
        }
        let cells = named_cells(model, origin);
        let shared = named_cells(original, &str::to_owned)
            .into_keys()
            .map(|name| {
                cells
                    .get(&name)
                    .copied()
                    .ok_or_else(|| Mismatch(format!("{name:?} is missing")))
            });
        let shared: Vec<Cell> = shared.try_collect()?;
        let mut going = (0..runs.len())
            .map(|run| (run, Past::default()))
            .collect_vec();
        for time in horizon.history() {
            going.retain(|&(run, _)| !runs[run].has_ended(model, time));
            for (run, past) in &mut going {
                *past = past.then(shared.iter().map(|&cell| runs[*run].state(time).get(cell)));
            }
            behaviour.note_runs(time.index(), going.iter().map(|&(_, past)| past));
            for member in model.everyone() {
                let observed = model.observed_cells(member);
                let views = going
                    .iter()
                    .map(|&(run, past)| (view(model, &runs[run], &observed, time), past));
                behaviour.note_views(
                    time.index(),
                    &origin(&model[member.agent].name),
                    member.index,
                    views,
                );
            }
            let tests = going
                .iter()
                .map(|&(run, past)| (past, tests(model, &runs[run], time, origin)));
            behaviour.note_tests(time.index(), tests, ignored);
        }
        // The instances of a goal are compared by their parity, which each of them bears on.
        let parity = |instances: &[Goal]| {
            let differ = |a, b| Expr::Iff(Box::new(a), Box::new(b)).negated();
            let formulas = instances.iter().map(|goal| goal.formula.clone());
            formulas.reduce(differ).unwrap_or(Expr::FALSE)
        };
        let goals = model.goals.chunk_by(|a, b| a.declared == b.declared);
        let goals = goals
            .map(|all| (&all[0].declared, parity(all)))
            .collect_vec();
        let universe = Universe::new(model, &runs, horizon);
        let truths = |formula, time| {
            let truth = |&(run, past)| {
                (
                    past,
                    universe.holds(run, formula, &Binding::default(), time),
                )
            };
            going.iter().map(truth).collect_vec()
        };
        let specs = model.specs.iter().map(|spec| (&spec.name, &spec.written));
        for (name, formula) in specs.chain(goals.iter().map(|(name, formula)| (*name, formula))) {
            horizon
                .history()
                .for_each(|time| behaviour.note_truths(time.index(), name, truths(formula, time)));
        }
        // Whether a run will end is no question about the runs so far.
        for spec in model.specs.iter().filter(|_| model.ended.is_none()) {
            behaviour.note_fair_truths(&spec.name, truths(&spec.formula, Time(0)));
        }
        Ok(behaviour)
    }

    /// The runs that have not ended.
    pub fn note_runs(&mut self, time: usize, pasts: impl Iterator<Item = Past>) {
        self.note(format!("at time {time}, all runs"), pasts);
    }

    /// The view that each run gives an agent. Only which runs share one is kept.
    pub fn note_views<V: Eq + Hash>(
        &mut self,
        time: usize,
        agent: &str,
        index: Value,
        views: impl Iterator<Item = (V, Past)>,
    ) {
        let mut by_view: FxHashMap<V, BTreeSet<Past>> = FxHashMap::default();
        views.for_each(|(view, past)| _ = by_view.entry(view).or_default().insert(past));
        self.note(
            format!("at time {time}, the views of {agent}[{index}]"),
            by_view.into_values(),
        );
    }

    /// Each way in which a run can make its tests.
    pub fn note_tests(
        &mut self,
        time: usize,
        tests: impl Iterator<Item = (Past, Outcomes)>,
        ignored: &Labels,
    ) {
        let heeded = |(past, mut outcomes): (Past, Outcomes)| {
            outcomes.retain(|(label, ..)| !ignored.contains(label));
            (past, outcomes)
        };
        self.note(format!("at time {time}, the tests"), tests.map(heeded));
    }

    /// Where a formula is true, as it is written.
    pub fn note_truths(&mut self, time: usize, name: &str, truths: Vec<(Past, bool)>) {
        self.note(
            format!("the truth of {name} at time {time}"),
            truths.into_iter(),
        );
    }

    /// Which runs meet a specification, or are unfair.
    pub fn note_fair_truths(&mut self, name: &str, truths: Vec<(Past, bool)>) {
        self.note(
            format!("the truth of {name} with fairness"),
            truths.into_iter(),
        );
    }

    fn note(&mut self, aspect: String, all: impl Iterator<Item = impl Hash>) {
        self.0.insert(aspect, all.map(digest).collect());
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
            let which = if self.is_sound() { "second" } else { "first" };
            return Err(Mismatch(format!(
                "only the {which} of the two has a violation, or has no run"
            )));
        }
        match self
            .0
            .keys()
            .chain(other.0.keys())
            .find(|&aspect| self.0.get(aspect) != other.0.get(aspect))
        {
            Some(aspect) => Err(Mismatch(format!("they differ in this: {aspect}"))),
            None => Ok(()),
        }
    }
}

/// One element of a variable, as the text names it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ElementName {
    pub owner: Option<String>,
    pub title: String,
    pub indices: Vec<Value>,
    /// It is whether that message has arrived.
    pub is_arrival: bool,
}

/// The elements of the declared variables, of the inboxes and of the graph in `view`.
pub fn named_cells(model: &Model, origin: Origin) -> BTreeMap<ElementName, Cell> {
    let mut cells = BTreeMap::new();
    let is_view = |var| {
        model
            .inboxes
            .iter()
            .any(|inbox| inbox.carries_view && inbox.content == var)
    };
    for var in model.var_ids() {
        let title = model[var].title();
        let is_named = match model[var].role {
            Role::Plain | Role::Arrival => true,
            Role::Inbox { .. } => !is_view(var),
            Role::Graph => ["view.seen", "view.heard", "view.silent"].contains(&&*title),
            _ => false,
        };
        for cell in model.cells(var).filter(|_| is_named) {
            let name = ElementName {
                owner: model[var].owner.map(|owner| origin(&model[owner].name)),
                title: origin(&title),
                indices: model.indices(cell),
                is_arrival: model[var].role == Role::Arrival,
            };
            cells.insert(name, cell);
        }
    }
    cells
}

fn view(model: &Model, run: &Run, observed: &[Cell], time: Time) -> Past {
    let observation = |then| observed.iter().map(move |&cell| run.state(then).get(cell));
    model
        .recalled_times(time)
        .fold(Past::default(), |view, then| view.then(observation(then)))
}

fn tests(model: &Model, run: &Run, time: Time, origin: Origin) -> Outcomes {
    let made = run.moments[time.next().index()].tests.iter();
    made.map(|(site, value)| {
        (
            origin(&model[site.test].name),
            model.tester(site).index,
            *value,
        )
    })
    .collect()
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
        let mut verdicts = Verdicts {
            specs: BTreeMap::new(),
            bounds: Vec::new(),
        };
        for spec in &checked.model.specs {
            verdicts.specs.insert(
                spec.name.clone(),
                analysis::check(&mut synthesis, spec)?.verdict,
            );
        }
        for goal in &checked.model.goals {
            let found = analysis::bounds(&mut synthesis, goal)?;
            let extremes = [found.shortest, found.longest];
            verdicts
                .bounds
                .push(extremes.map(|extreme| extreme.map(|way| (way.rounds, way.messages))));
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
        Err(Mismatch(format!(
            "the verdicts were {self:?}, and are now {other:?}"
        )))
    }
}
