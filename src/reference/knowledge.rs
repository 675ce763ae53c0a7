//! Knowledge from its definition: what holds on every run that looks the same.
//!
//! The runs given must be all the runs of the system, up to the latest time that is asked about.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::eval::{Eval, OtherRuns};
use super::run::Run;
use crate::language::model::{
    Binding, Expr, Group, GroupKnows, Knowing, Knows, Member, Model, Time, Value,
};

/// A truth value for each run.
type Truths = Rc<Vec<bool>>;
/// For each run, a number that two runs share exactly if they give one view.
type ViewClasses = Rc<Vec<usize>>;
/// A formula, the values of its free indices, and a time.
type FormulaInstance = (Expr, Vec<Value>, Time);

/// All the runs of a system.
pub struct Universe<'a> {
    model: &'a Model,
    runs: &'a [Run],
    /// The time at which future operators stop.
    pub end: Time,
    classes: RefCell<FxHashMap<(Member, Time), ViewClasses>>,
    known: RefCell<FxHashMap<FormulaInstance, Truths>>,
}

/// The universe as it is seen from one of its runs.
struct SeenFrom<'a> {
    universe: &'a Universe<'a>,
    run: usize,
}

impl OtherRuns for SeenFrom<'_> {
    fn end(&self) -> Time {
        self.universe.end
    }

    fn is_known(&self, formula: &Expr, binding: &Binding, time: Time) -> bool {
        self.universe.knowledge(formula, binding, time)[self.run]
    }
}

/// An agent that may be in a group, at one time.
struct PossibleMember {
    /// On which runs it is in the group.
    inside: Vec<bool>,
    classes: ViewClasses,
}

impl<'a> Universe<'a> {
    /// The universe of `runs`, in which future operators stop at `end`.
    pub fn new(model: &'a Model, runs: &'a [Run], end: Time) -> Universe<'a> {
        Universe {
            model,
            runs,
            end,
            classes: RefCell::default(),
            known: RefCell::default(),
        }
    }

    /// The value of a formula on the run with this number.
    pub fn holds(&self, run: usize, formula: &Expr, binding: &Binding, time: Time) -> bool {
        self.value(run, formula, binding, time) != 0
    }

    /// The value of a formula on each run.
    pub fn truths(&self, formula: &Expr, binding: &Binding, time: Time) -> Vec<bool> {
        (0..self.runs.len())
            .map(|run| self.holds(run, formula, binding, time))
            .collect()
    }

    fn value(&self, run: usize, expr: &Expr, binding: &Binding, time: Time) -> Value {
        let others = SeenFrom {
            universe: self,
            run,
        };
        let mut eval = Eval::new(self.model, &self.runs[run], binding.clone(), time);
        eval.others = Some(&others);
        eval.value(expr)
    }

    fn classes(&self, member: Member, time: Time) -> ViewClasses {
        let number_views = || {
            let cells = self.model.observed_cells(member);
            let views = self
                .runs
                .iter()
                .map(|run| run.view_of(self.model, &cells, time));
            let mut first_with = FxHashMap::default();
            Rc::new(
                views
                    .enumerate()
                    .map(|(run, view)| *first_with.entry(view).or_insert(run))
                    .collect(),
            )
        };
        self.classes
            .borrow_mut()
            .entry((member, time))
            .or_insert_with(number_views)
            .clone()
    }

    fn knowledge(&self, formula: &Expr, binding: &Binding, time: Time) -> Truths {
        let free = match formula {
            Expr::Knows(knows) => &knows.free[..],
            Expr::Group(group) => &group.free,
            _ => unreachable!("only knowledge is asked of the other runs"),
        };
        let key = (formula.clone(), binding.values(free), time);
        if let Some(known) = self.known.borrow().get(&key) {
            return known.clone();
        }
        let truths = Rc::new(match formula {
            Expr::Knows(knows) => self.individual(knows, binding, time),
            Expr::Group(group) => self.collective(group, binding, time),
            _ => unreachable!("only knowledge is asked of the other runs"),
        });
        self.known.borrow_mut().insert(key, truths.clone());
        truths
    }

    fn individual(&self, knows: &Knows, binding: &Binding, time: Time) -> Vec<bool> {
        let index = knows
            .index
            .as_ref()
            .map_or(0, |index| self.value(0, index, binding, time));
        let classes = self.classes(
            Member {
                agent: knows.agent,
                index,
            },
            time,
        );
        let body = (0..self.runs.len())
            .map(|run| self.value(run, &knows.body, binding, time))
            .collect_vec();
        match knows.mode {
            Knowing::That => throughout(&classes, |run| body[run] != 0),
            // A class is numbered by its first run.
            Knowing::Whether | Knowing::Value(_) => {
                throughout(&classes, |run| body[run] == body[classes[run]])
            }
        }
    }

    fn collective(&self, group: &GroupKnows, binding: &Binding, time: Time) -> Vec<bool> {
        let mut participants = Vec::new();
        for part in &group.parts {
            for member in self.model.members(part.agent) {
                let inside = self.truths(
                    &part.filter,
                    &binding.with(part.binder.slot, member.index),
                    time,
                );
                participants.push(PossibleMember {
                    inside,
                    classes: self.classes(member, time),
                });
            }
        }
        let fact = self.truths(&group.body, binding, time);
        match group.kind {
            Group::Distributed => distributed(&participants, &fact),
            Group::Common => common(&participants, &fact, false),
            Group::CommonBelief => common(&participants, &fact, true),
        }
    }
}

/// For each run, whether the fact follows from the views of those who are in the group on that run.
fn distributed(participants: &[PossibleMember], fact: &[bool]) -> Vec<bool> {
    let runs = 0..fact.len();
    let pooled = |present: &Vec<usize>| {
        let joint_view = |run: usize| {
            present
                .iter()
                .map(|&at| participants[at].classes[run])
                .collect_vec()
        };
        throughout(&runs.clone().map(joint_view).collect_vec(), |run| fact[run])
    };
    let mut by_make_up: FxHashMap<Vec<usize>, Vec<bool>> = FxHashMap::default();
    let known = runs.clone().map(|run| {
        let present = participants
            .iter()
            .positions(|participant| participant.inside[run])
            .collect();
        by_make_up.entry(present).or_insert_with_key(pooled)[run]
    });
    known.collect()
}

/// The greatest fixpoint of X = E(fact and X). For belief, each assumes that it is in the group.
fn common(participants: &[PossibleMember], fact: &[bool], is_belief: bool) -> Vec<bool> {
    let mut common = vec![true; fact.len()];
    loop {
        let mut next = vec![true; fact.len()];
        for PossibleMember { inside, classes } in participants {
            let is_excused = |run: usize| is_belief && !inside[run];
            let knows = throughout(classes, |run| is_excused(run) || (fact[run] && common[run]));
            for (run, all_know) in next.iter_mut().enumerate() {
                *all_know &= !inside[run] || knows[run];
            }
        }
        if next == common {
            return common;
        }
        common = next;
    }
}

/// For each run, whether `fact` holds on every run of its class.
fn throughout<C: Eq + Hash>(classes: &[C], fact: impl Fn(usize) -> bool) -> Vec<bool> {
    let spoilt: FxHashSet<&C> = (0..classes.len())
        .filter(|&run| !fact(run))
        .map(|run| &classes[run])
        .collect();
    classes
        .iter()
        .map(|class| !spoilt.contains(class))
        .collect()
}
