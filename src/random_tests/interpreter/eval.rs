//! Where an evaluation stands: on which run, at which time, and in which tick if it is part of one.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::model::Model;
use super::scope::{Agent, Scope, Written};
use super::state::{Run, State, Tick, Violation};
use crate::language::syntax::ast::Expr;

/// A truth value for each run.
pub type Truths = Rc<Vec<bool>>;

/// A number for each run. Runs that give an agent one view have one number.
pub type ViewNumbers = Rc<Vec<usize>>;

/// A formula, what its names stand for, and a time.
type Instance<'a> = (Written<'a, Expr>, Scope<'a>, usize);

/// All the runs so far, and what has been worked out on them.
pub struct Universe<'a> {
    pub model: Rc<Model<'a>>,
    pub runs: Vec<Run<'a>>,
    /// The runs that knowledge of the future considers, if that is not all.
    pub fair: Option<Vec<bool>>,
    /// Each test may go either way.
    pub has_free_tests: bool,
    /// By agent and time.
    pub views: RefCell<FxHashMap<(Agent, usize), ViewNumbers>>,
    pub known: RefCell<FxHashMap<Instance<'a>, Truths>>,
    /// Whether an index has left its range anywhere, asked or not. Until one does, nothing need be asked.
    pub has_stray_index: Cell<bool>,
}

impl<'a> Universe<'a> {
    pub fn new(model: &Rc<Model<'a>>, runs: Vec<Run<'a>>) -> Universe<'a> {
        Universe {
            model: model.clone(),
            runs,
            fair: None,
            has_free_tests: false,
            views: RefCell::default(),
            known: RefCell::default(),
            has_stray_index: Cell::new(false),
        }
    }

    /// The runs that have not ended by `time`.
    pub fn runs_at(&self, time: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.runs.len()).filter(move |&run| time < self.runs[run].len())
    }

    /// An evaluation of formulas on one run. With no runs it serves for constants.
    pub fn at(&self, run: usize, time: usize) -> Eval<'a, '_> {
        Eval {
            model: &self.model,
            universe: self,
            run,
            time,
            tick: None,
            is_in_old: false,
            is_asked: false,
            violation: None,
        }
    }
}

/// One evaluation.
pub struct Eval<'a, 'u> {
    pub model: &'u Model<'a>,
    pub universe: &'u Universe<'a>,
    pub run: usize,
    pub time: usize,
    pub tick: Option<Tick<'a>>,
    pub is_in_old: bool,
    /// Whether this is where the formula is asked, so that its indices must be in range.
    pub is_asked: bool,
    pub violation: Option<Violation>,
}

impl<'a, 'u> Eval<'a, 'u> {
    /// The state that is read.
    pub fn state(&self) -> &State<'a> {
        match &self.tick {
            Some(tick) if !self.is_in_old => &tick.state,
            _ => self.state_at_start(),
        }
    }

    pub fn state_at_start(&self) -> &'u State<'a> {
        &self.universe.runs[self.run][self.time]
    }

    pub fn tick(&mut self) -> &mut Tick<'a> {
        self.tick.as_mut().expect("this stands in a statement")
    }

    /// One of so many options.
    pub fn choose(&mut self, options: usize) -> usize {
        let tick = self.tick();
        let taken = tick.choices.choose(options);
        tick.chosen.push(taken);
        taken
    }

    /// Notes that an element or a member does not exist.
    pub fn stray(&mut self) {
        self.universe.has_stray_index.set(true);
        self.violate();
    }

    /// Notes that the run does what none may.
    pub fn violate(&mut self) {
        if self.is_asked && !self.tick.as_ref().is_some_and(|tick| tick.is_exempt) {
            self.violation
                .get_or_insert(Violation { is_optional: false });
        }
    }

    /// Asks a formula about the start of the tick.
    pub fn asking<T>(&mut self, ask: impl Fn(&mut Eval<'a, 'u>) -> T) -> T {
        let answer = ask(&mut self.universe.at(self.run, self.time));
        if !self.universe.has_stray_index.get() {
            return answer;
        }
        let mut at_start = Eval {
            is_asked: true,
            ..self.universe.at(self.run, self.time)
        };
        let answer = ask(&mut at_start);
        self.violation = self.violation.or(at_start.violation);
        answer
    }

    /// Evaluates where indices need to be in range only if `is_asked`.
    pub fn asked_if<T>(&mut self, is_asked: bool, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.is_asked;
        self.is_asked &= is_asked;
        let value = evaluate(self);
        self.is_asked = outside;
        value
    }
}
