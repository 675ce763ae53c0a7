//! All the runs of a model, tick by tick, and the questions that tests put to them.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::eval::{Eval, Universe};
use super::model::{Meaning, Model, Origin};
use super::scope::{Agent, Scope};
use super::state::{Choices, Control, Local, Outcome, Place, Run, State, Tick, Violation};
use super::statements::start;
use super::value::{Type, Value};
use crate::language::syntax::ast::{Binder, Decl, Expr, Fair, Item, Receipt};

/// A run, by its number, with the tests that it can make in one tick.
pub type TestsMade<'a> = (usize, Vec<Outcome<'a>>);

/// The runs of a model up to some time.
pub struct System<'a> {
    universe: Universe<'a>,
    pub time: usize,
    /// For each run, the number of the run a tick shorter that it continues.
    pub origins: Vec<usize>,
}

/// One single value in a state.
pub struct Element<'a> {
    place: Place<'a>,
    ty: Type<'a>,
}

impl<'a> System<'a> {
    /// The runs at time 0. It is an error if there is none.
    pub fn start(model: &Rc<Model<'a>>) -> Result<System<'a>, Violation> {
        let nothing = Universe::new(model, Vec::new());
        let mut states = Vec::new();
        for (tick, violation) in each_way(|| nothing.at(0, 0), Eval::set_up) {
            let alone = Universe::new(model, vec![vec![Rc::new(tick.state)]]);
            let mut eval = Eval {
                is_asked: true,
                ..alone.at(0, 0)
            };
            let is_initial = model.decls.iter().all(|decl| match decl {
                Decl::Initially(condition) => eval.holds(condition, &Scope::default()),
                _ => true,
            });
            if is_initial {
                violation.or(eval.violation).map_or(Ok(()), Err)?;
                states.extend(alone.runs);
            }
        }
        let mut seen = FxHashSet::default();
        states.retain(|run| seen.insert(run[0].clone()));
        if states.is_empty() {
            return Err(Violation { is_optional: false });
        }
        Ok(System::of(Universe::new(model, states)))
    }

    /// Runs of one moment each.
    pub(super) fn of(universe: Universe<'a>) -> System<'a> {
        System {
            origins: vec![0; universe.runs.len()],
            universe,
            time: 0,
        }
    }

    pub(super) fn all_runs(&self) -> &[Run<'a>] {
        &self.universe.runs
    }

    /// The tests that each run can make now, and the runs a tick longer. At the horizon there are none of those.
    pub fn tick(&self) -> Result<(Vec<TestsMade<'a>>, System<'a>), Violation> {
        self.check_observations()?;
        let is_at_horizon = self.time == self.universe.model.horizon;
        let mut tests = Vec::new();
        let mut longer = Vec::new();
        let mut origins = Vec::new();
        for (number, run) in self.universe.runs.iter().enumerate() {
            let mut states = FxHashSet::default();
            let has_ended = run.len() <= self.time;
            let mut ends = has_ended;
            let ways = each_way(
                || self.universe.at(number, self.time),
                |eval| eval.take_tick(is_at_horizon),
            );
            for (tick, violation) in ways.take(if has_ended { 0 } else { usize::MAX }) {
                violation.map_or(Ok(()), Err)?;
                tests.push((number, tick.tests));
                ends |= tick.ends_the_run;
                let state = Rc::new(tick.state);
                if !is_at_horizon && !tick.ends_the_run && states.insert(state.clone()) {
                    longer.push(run.iter().cloned().chain([state]).collect());
                    origins.push(number);
                }
            }
            // Knowledge at earlier times still considers a run that has ended.
            if ends {
                longer.push(run.clone());
                origins.push(number);
            }
        }
        let universe = Universe::new(&self.universe.model, longer);
        Ok((
            tests,
            System {
                universe,
                time: self.time + 1,
                origins,
            },
        ))
    }

    /// An index in an observation must be in range too.
    fn check_observations(&self) -> Result<(), Violation> {
        let agents = self.universe.at(0, 0).everyone();
        agents.iter().for_each(|&agent| _ = self.views(agent));
        for run in self.runs().filter(|_| self.universe.has_stray_index.get()) {
            let mut eval = Eval {
                is_asked: true,
                ..self.universe.at(run, self.time)
            };
            agents.iter().for_each(|&agent| _ = eval.observation(agent));
            eval.violation.map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    /// The numbers of the runs that have not ended.
    pub fn runs(&self) -> impl Iterator<Item = usize> {
        self.universe.runs_at(self.time)
    }

    /// Each agent, with the name of its declaration.
    pub fn agents(&self) -> Vec<(&'a str, Agent)> {
        let families = &self.universe.model.families;
        let named = |agent: Agent| (&*families[agent.declaration].decl.name.text, agent);
        self.universe
            .at(0, 0)
            .everyone()
            .into_iter()
            .map(named)
            .collect()
    }

    /// For each run, a number that two runs share just if they give the agent one view now.
    pub fn views(&self, agent: Agent) -> Rc<Vec<usize>> {
        self.universe.views(agent, self.time)
    }

    /// The element of a variable with these fields and indices. With `is_arrival`, whether that message has come.
    /// A symbol or a truth value is given by its position in its type.
    pub fn element(
        &self,
        owner: Option<&str>,
        title: &str,
        indices: &[i32],
        is_arrival: bool,
    ) -> Element<'a> {
        let model = &self.universe.model;
        let mut fields = title.split('.');
        let name = fields.next().unwrap_or_default();
        let meaning = match owner.map(|owner| model.names[owner]) {
            Some(Meaning::Agent(family)) => model.families[family].names[name],
            _ => model.names[name],
        };
        let Meaning::Variable(variable) = meaning else {
            panic!("`{name}` is no variable")
        };
        let mut part = self
            .universe
            .at(0, 0)
            .whole(variable + usize::from(is_arrival));
        let mut indices = indices.iter();
        loop {
            let steps = part.ty.steps();
            let step = match part.ty {
                Type::Single(_) => {
                    return Element {
                        place: part.place,
                        ty: part.ty,
                    };
                }
                Type::Record(_) => {
                    let field = fields.next().map(Value::Symbol);
                    steps.iter().find(|&step| Some(step) == field.as_ref())
                }
                _ => indices
                    .next()
                    .and_then(|&index| steps.iter().find(|step| code(step, &steps) == index)),
            };
            part = part.step(step.unwrap_or_else(|| panic!("`{title}` has no such part")));
        }
    }

    /// The present value of an element on a run. A symbol or a truth value is given by its position in its type.
    pub fn value(&self, run: usize, element: &Element<'a>) -> i32 {
        code(
            &self.universe.runs[run][self.time].get(&element.place),
            &element.ty.values(),
        )
    }

    /// Whether a formula holds on a run at a time.
    pub fn holds(&self, run: usize, time: usize, formula: &'a Expr) -> bool {
        self.universe
            .at(run, time)
            .holds(formula, &Scope::default())
    }

    /// Whether the formula holds for an odd number of the binder's values, or without one, at all.
    pub fn holds_oddly(
        &self,
        run: usize,
        time: usize,
        binder: Option<&'a Binder>,
        formula: &'a Expr,
    ) -> bool {
        let Some(binder) = binder else {
            return self.holds(run, time, formula);
        };
        let mut eval = self.universe.at(run, time);
        let each = eval.each(binder, &Scope::default(), |eval, inside, _| {
            eval.holds(formula, inside)
        });
        each.into_iter().fold(false, |odd, holds| odd != holds)
    }

    /// Which runs are fair. From now on, knowledge of the future considers only those.
    pub fn assume_fairness(&mut self) -> Vec<bool> {
        let conditions = self
            .universe
            .model
            .decls
            .iter()
            .filter_map(|decl| match decl {
                Decl::Fair(fair) => Some(fair),
                _ => None,
            });
        let is_fair = |run| {
            conditions.clone().all(|fair| {
                self.universe
                    .at(run, self.time)
                    .meets(fair, &fair.binders, &Scope::default())
            })
        };
        let fair: Vec<bool> = (0..self.universe.runs.len()).map(is_fair).collect();
        self.universe.fair = Some(fair.clone());
        self.universe.known.take();
        fair
    }
}

fn code(value: &Value, values: &[Value]) -> i32 {
    match value {
        Value::Number(number, _) => *number as i32,
        _ => values
            .iter()
            .position(|other| other == value)
            .expect("it is of its type") as i32,
    }
}

/// What `step` comes to, for every way of making its choices.
pub fn each_way<'a: 'u, 'u>(
    begin: impl Fn() -> Eval<'a, 'u>,
    step: impl Fn(&mut Eval<'a, 'u>),
) -> impl Iterator<Item = (Tick<'a>, Option<Violation>)> {
    let mut next = Some(Choices::default());
    std::iter::from_fn(move || {
        let tick = Tick {
            choices: next.take()?,
            ..Tick::default()
        };
        let mut eval = Eval {
            tick: Some(tick),
            is_asked: true,
            ..begin()
        };
        step(&mut eval);
        let mut tick = eval.tick?;
        next = std::mem::take(&mut tick.choices).next();
        Some((tick, eval.violation))
    })
}

impl<'a> Eval<'a, '_> {
    /// Gives each variable its initial value, in the order of the text.
    fn set_up(&mut self) {
        let model = self.model;
        self.tick().state.variables = (0..model.variables.len())
            .map(|at| self.type_of_variable(at).first())
            .collect();
        for agent in self.everyone() {
            let programs = model.families[agent.declaration]
                .decl
                .items
                .iter()
                .filter_map(|item| match item {
                    Item::Program(_, body) => Some(start(body, &Scope::of(Some(agent)))),
                    _ => None,
                });
            let control = Control::Running(Rc::new(programs.collect()));
            self.tick().state.agents.insert(
                agent,
                Local {
                    control,
                    chosen: Vec::new(),
                    view: None,
                    noticed: Vec::new(),
                },
            );
        }
        for (decl, part) in self
            .inboxes()
            .iter()
            .filter_map(|inbox| inbox.declared.as_ref())
        {
            let empty = self.empty(decl, part);
            self.tick().state.put(&part.place, empty);
        }
        for (number, variable) in model.variables.iter().enumerate() {
            let Origin::Var(var) = variable.origin else {
                continue;
            };
            let homes = variable.owner.map_or(vec![None], |owner| {
                self.agents_of(owner).into_iter().map(Some).collect()
            });
            for scope in homes.into_iter().map(Scope::of) {
                let part = self.named_part(number, &scope);
                let value = self.initial_value(var, &part.ty, 0, &scope);
                self.tick().state.put(&part.place, value);
            }
        }
        self.take_in_views(0);
        self.observe_into_views();
    }

    /// The agents move, then the environment, and then the messages arrive.
    pub fn take_tick(&mut self, is_at_horizon: bool) {
        self.tick().is_exempt = is_at_horizon;
        self.tick().state = self.move_agents();
        if is_at_horizon {
            return;
        }
        self.show_messages();
        for environment in &self.model.environments {
            self.run_block(environment, &Scope::default());
        }
        if self.tick().ends_the_run {
            return;
        }
        self.deliver();
        self.time += 1;
        self.take_in_views(self.time);
        for agent in self.everyone() {
            self.take_steps_on_receipt(agent);
        }
        self.observe_into_views();
    }

    /// Each agent starts from the same state. Their writes take effect together.
    fn move_agents(&mut self) -> State<'a> {
        let before = self.state_at_start();
        let mut after = before.clone();
        let mut all_written = BTreeMap::new();
        self.tick().state.variables.clone_from(&before.variables);
        let paused = self.paused();
        for (&agent, local) in &before.agents {
            after.local(agent).chosen.clear();
            if paused.contains(&agent) {
                continue;
            }
            let Control::Running(stack) = &local.control else {
                continue;
            };
            let mut stack = (**stack).clone();
            self.tick().state.variables.clone_from(&before.variables);
            self.tick().mover = Some(agent);
            self.run_until_wait(&mut stack);
            after.local(agent).control = Control::Running(Rc::new(stack));
            after.local(agent).chosen = std::mem::take(&mut self.tick().chosen);
            for (place, value) in std::mem::take(&mut self.tick().written) {
                after.put(&place, value.clone());
                if all_written
                    .insert(place, value.clone())
                    .is_some_and(|other| other != value)
                {
                    self.violate();
                }
            }
        }
        self.tick().mover = None;
        after
    }

    fn paused(&mut self) -> Vec<Agent> {
        let scope = &Scope::default();
        let mut paused = Vec::new();
        for decl in &self.model.decls {
            if let Decl::Pause(who, condition) = decl
                && condition.iter().all(|holds| self.holds(holds, scope))
            {
                paused.extend(self.agents(who, scope));
            }
        }
        paused
    }

    fn take_steps_on_receipt(&mut self, agent: Agent) {
        if self.state().agents[&agent].control == Control::Halted {
            return;
        }
        let scope = Scope::of(Some(agent));
        for item in &self.model.families[agent.declaration].decl.items {
            let Item::On(Receipt { awaited, body, .. }) = item else {
                continue;
            };
            let Some(awaited) = awaited else {
                self.run_block(body, &scope);
                continue;
            };
            for inbox in self
                .inboxes()
                .iter()
                .filter(|inbox| inbox.receiver == agent)
            {
                let Some((decl, part)) = &inbox.declared else {
                    continue;
                };
                if decl.name.text != awaited.inbox.text || !self.read(&inbox.arrival).is_true() {
                    continue;
                }
                let mut inside = scope.clone();
                if let Some(content) = &awaited.content {
                    inside = inside.with(&content.text, self.read(part));
                }
                if let Some((name, sender)) = awaited.sender.as_ref().zip(inbox.sender.member()) {
                    inside = inside.with(&name.text, sender);
                }
                self.run_block(body, &inside);
            }
        }
    }

    /// Whether the run is fair by one condition, for all values of `binders`.
    /// It stands still at its end, so that is what happens again and again.
    fn meets(&mut self, fair: &'a Fair, binders: &'a [Binder], scope: &Scope<'a>) -> bool {
        if let Some((binder, inner)) = binders.split_first() {
            let each = self.each(binder, scope, |eval, scope, _| {
                eval.meets(fair, inner, scope)
            });
            return !each.contains(&false);
        }
        let is_needed = fair.condition.iter().all(|holds| self.holds(holds, scope));
        !is_needed || self.holds(&fair.recurring, scope)
    }
}
