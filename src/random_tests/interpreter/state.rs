//! States, runs, and a tick that is under way.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::scope::{Agent, Scope, Written};
use super::value::{Path, Value};
use crate::language::syntax::ast::{Block, Expr, Stmt};

/// A part of a variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place<'a> {
    pub variable: usize,
    pub path: Path<'a>,
}

/// Something that a program has still to do.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Frame<'a> {
    /// The statements of a block from this position on.
    Block(Written<'a, Block>, usize, Scope<'a>),
    While(Written<'a, Stmt>, Scope<'a>),
    For {
        stmt: Written<'a, Stmt>,
        scope: Scope<'a>,
        to_come: Vec<Value<'a>>,
        left_out: Option<Value<'a>>,
    },
    Wait,
}

/// Where an agent is in its program.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Control<'a> {
    /// What is left to do, with the next thing last.
    Running(Rc<Vec<Frame<'a>>>),
    Halted,
}

/// What an agent observes at one time.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Observation<'a> {
    pub control: Control<'a>,
    /// The options that it took in the last tick, if it remembers them.
    pub chosen: Vec<usize>,
    /// There is `None` for what it does not see at this time.
    pub values: Vec<Option<Value<'a>>>,
}

/// What `send view` sends: all that a member has observed, and the views that it has been sent.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct View<'a> {
    pub member: Value<'a>,
    pub time: usize,
    pub earlier: Option<Rc<View<'a>>>,
    /// The views that have just arrived.
    pub told: Vec<Rc<View<'a>>>,
    pub observation: Option<Observation<'a>>,
    /// The part of that observation which has a name, for the record `view`.
    pub named: BTreeMap<&'a str, Value<'a>>,
}

/// What belongs to one agent, besides its variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Local<'a> {
    pub control: Control<'a>,
    pub chosen: Vec<usize>,
    pub view: Option<Rc<View<'a>>>,
    /// Under the asynchronous semantics, all that it has observed, without repeats.
    pub noticed: Vec<Rc<Observation<'a>>>,
}

/// A delayed message.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Letter<'a> {
    pub due: usize,
    pub inbox: Place<'a>,
    pub content: Value<'a>,
}

/// Everything at one time.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State<'a> {
    pub variables: Vec<Value<'a>>,
    pub agents: BTreeMap<Agent, Local<'a>>,
    /// In the order in which they were sent.
    pub under_way: Vec<Letter<'a>>,
}

impl<'a> State<'a> {
    pub fn get(&self, place: &Place<'a>) -> Value<'a> {
        self.variables[place.variable].at(&place.path)
    }

    pub fn put(&mut self, place: &Place<'a>, value: Value<'a>) {
        if self.get(place) != value {
            self.variables[place.variable].put(&place.path, value);
        }
    }

    pub fn local(&mut self, agent: Agent) -> &mut Local<'a> {
        self.agents.get_mut(&agent).expect("the agent exists")
    }
}

/// A state for each time from 0. A run that an announcement has ended is shorter than the others.
pub type Run<'a> = Vec<Rc<State<'a>>>;

/// A test that was made.
pub struct Outcome<'a> {
    pub label: &'a str,
    pub formula: &'a Expr,
    pub scope: Scope<'a>,
    pub tester: Agent,
    pub value: bool,
    /// It stands where the manual leaves it open whether it is evaluated.
    pub is_optional: bool,
}

/// Why a model is in error.
#[derive(Clone, Copy, Debug)]
pub struct Violation {
    /// It happens where the manual leaves it open whether anything is evaluated.
    pub is_optional: bool,
}

/// Goes through every way of making a series of choices, as an odometer does.
#[derive(Default)]
pub struct Choices {
    /// For each choice so far, the option taken and how many there are.
    wheels: Vec<(usize, usize)>,
    made: usize,
}

impl Choices {
    pub fn choose(&mut self, options: usize) -> usize {
        if self.made == self.wheels.len() {
            self.wheels.push((0, options));
        }
        self.made += 1;
        self.wheels[self.made - 1].0
    }

    /// The next way, if there is one.
    pub fn next(mut self) -> Option<Choices> {
        while let Some((taken, options)) = self.wheels.pop() {
            if taken + 1 < options {
                self.wheels.push((taken + 1, options));
                return Some(Choices { made: 0, ..self });
            }
        }
        None
    }
}

/// A tick, or the making of an initial state, as far as it has come.
#[derive(Default)]
pub struct Tick<'a> {
    /// The state as whoever is moving sees it.
    pub state: State<'a>,
    pub choices: Choices,
    /// The agent that is running its program, if one is.
    pub mover: Option<Agent>,
    /// What whoever is moving has chosen, and each single value that it has written.
    pub chosen: Vec<usize>,
    pub written: BTreeMap<Place<'a>, Value<'a>>,
    /// The messages of this tick, by their inboxes.
    pub sent: BTreeMap<Place<'a>, Value<'a>>,
    pub tests: Vec<Outcome<'a>>,
    pub ends_the_run: bool,
    /// The tick at the horizon is run only to find its tests.
    pub is_exempt: bool,
}
