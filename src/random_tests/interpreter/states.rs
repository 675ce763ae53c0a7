//! The implementations of a program without a clock, found by trying every way of answering its tests.
//!
//! Each state stands as a run of one moment, so that knowledge is what holds in every state that looks the same.
//! For the asynchronous semantics a state also holds all that each agent has noticed.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::eval::Universe;
use super::model::{Model, Recall};
use super::runs::{System, each_way};
use super::scope::{Agent, Scope, Written};
use super::state::{Outcome, State};
use crate::language::syntax::ast::Expr;

/// The most ticks that are worked out, and the most states that are looked at in all trials together.
const TICKS: usize = 6_000;
const STATES_TRIED: usize = 60_000;

/// Why the implementations cannot be listed.
#[derive(Debug)]
pub enum Unlisted {
    TooMany,
    /// Some answers make a run go wrong.
    GoesWrong,
}

/// A test, who makes it, and the number of the view on which it does.
type Question<'a> = (Written<'a, Expr>, Scope<'a>, Agent, usize);

/// One way to take a tick. A question is given by its position.
struct Step {
    answers: Vec<(usize, bool)>,
    /// There is none if an announcement ends the run.
    next: Option<usize>,
}

/// The states that the program reaches if its tests may go either way.
struct Arena<'a> {
    universe: Universe<'a>,
    /// So many of the first states are initial.
    initial: usize,
    steps: Vec<Vec<Step>>,
    questions: IndexSet<Question<'a>, FxBuildHasher>,
}

/// The states of each implementation.
pub fn implementations<'a>(model: &Rc<Model<'a>>) -> Result<Vec<System<'a>>, Unlisted> {
    let arena = Arena::explore(model)?;
    let mut found = Vec::new();
    let mut tried = 0;
    let mut pending = vec![vec![None; arena.questions.len()]];
    while let Some(answers) = pending.pop() {
        match arena.follow(&answers) {
            Ok((states, asked)) => {
                tried += states.len() + 50;
                let universe = arena.part(&states);
                let is_right = |&(run, question): &(usize, usize)| {
                    let (formula, scope, ..) = &arena.questions[question];
                    answers[question] == Some(universe.at(run, 0).holds(formula.0, scope))
                };
                if asked.iter().all(is_right) {
                    found.push(System::of(universe));
                }
            }
            Err(unanswered) => pending.extend([false, true].map(|value| {
                let mut more = answers.clone();
                more[unanswered] = Some(value);
                more
            })),
        }
        if tried > STATES_TRIED {
            return Err(Unlisted::TooMany);
        }
    }
    Ok(found)
}

/// The state as it counts for the future, once each agent has noticed what has changed.
fn settled<'a>(model: &Rc<Model<'a>>, mut state: State<'a>) -> Rc<State<'a>> {
    let alone = Universe::new(model, vec![vec![Rc::new(state.clone())]]);
    for (&agent, local) in &mut state.agents {
        local.chosen.clear();
        if model.recall == Recall::Asynchronous {
            let observation = Rc::new(alone.at(0, 0).observation(agent));
            local.noticed.push(observation);
            local.noticed.dedup();
        }
    }
    // Every tick is taken at time 0.
    (state.under_way.iter_mut()).for_each(|letter| letter.due -= 1);
    Rc::new(state)
}

impl<'a> Arena<'a> {
    fn explore(model: &Rc<Model<'a>>) -> Result<Arena<'a>, Unlisted> {
        let start = System::start(model).map_err(|_| Unlisted::GoesWrong)?;
        let first = |run: &Vec<Rc<State<'a>>>| settled(model, (*run[0]).clone());
        let mut states: IndexSet<_, FxBuildHasher> = start.all_runs().iter().map(first).collect();
        let initial = states.len();
        let mut ticks: Vec<(usize, Vec<Outcome>, Option<usize>)> = Vec::new();
        for at in 0.. {
            let Some(state) = states.get_index(at) else {
                break;
            };
            let mut alone = Universe::new(model, vec![vec![state.clone()]]);
            alone.has_free_tests = true;
            for (tick, violation) in each_way(|| alone.at(0, 0), |eval| eval.take_tick(false)) {
                if violation.is_some() {
                    return Err(Unlisted::GoesWrong);
                } else if ticks.len() == TICKS {
                    return Err(Unlisted::TooMany);
                }
                let next = (!tick.ends_the_run).then(|| settled(model, tick.state));
                ticks.push((at, tick.tests, next.map(|next| states.insert_full(next).0)));
            }
        }
        let mut arena = Arena {
            steps: states.iter().map(|_| Vec::new()).collect(),
            universe: Universe::new(model, states.into_iter().map(|one| vec![one]).collect()),
            initial,
            questions: IndexSet::default(),
        };
        for (from, tests, next) in ticks {
            let answer = |test: Outcome<'a>| {
                let view = arena.universe.views(test.tester, 0)[from];
                let question = (Written(test.formula), test.scope, test.tester, view);
                (arena.questions.insert_full(question).0, test.value)
            };
            let answers = tests.into_iter().map(answer).collect();
            arena.steps[from].push(Step { answers, next });
        }
        Ok(arena)
    }

    /// The states that these answers lead to, and the questions that are asked in each by its position among them.
    /// Or else the first question that has no answer.
    #[expect(clippy::type_complexity)]
    fn follow(
        &self,
        answers: &[Option<bool>],
    ) -> Result<(Vec<usize>, BTreeSet<(usize, usize)>), usize> {
        let mut states: IndexSet<usize, FxBuildHasher> = (0..self.initial).collect();
        let mut asked = BTreeSet::new();
        for run in 0.. {
            let Some(&state) = states.get_index(run) else {
                break;
            };
            for step in &self.steps[state] {
                let mut given = step.answers.iter();
                match given.find(|&&(question, value)| answers[question] != Some(value)) {
                    Some(&(question, _)) if answers[question].is_none() => return Err(question),
                    Some(_) => continue,
                    None => states.extend(step.next),
                }
                asked.extend(step.answers.iter().map(|&(question, _)| (run, question)));
            }
        }
        Ok((states.into_iter().collect(), asked))
    }

    /// Some of the states, as all that there are.
    fn part(&self, states: &[usize]) -> Universe<'a> {
        let whole = &self.universe;
        let runs = states.iter().map(|&state| whole.runs[state].clone());
        let part = Universe::new(&whole.model, runs.collect());
        for &agent in whole.runs[0][0].agents.keys() {
            let views = whole.views(agent, 0);
            let own = states.iter().map(|&state| views[state]).collect_vec();
            part.views.borrow_mut().insert((agent, 0), Rc::new(own));
        }
        part
    }
}
