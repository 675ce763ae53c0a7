//! Knowledge from its definition: what holds on every run that looks the same.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use super::eval::Eval;
use crate::language::model::{Binding, Expr, Group, GroupKnows, Knows, Member, Model, Time, Value};

/// A truth value for each run.
type Truths = Rc<Vec<bool>>;
/// For each run, a number that two runs share exactly if they give one view.
type Classes = Rc<Vec<usize>>;

/// A formula, the values of its free indices, and a time.
type Asked = (Expr, Vec<Value>, Time);

/// All the runs of a system.
pub struct Universe<'a> {
    model: &'a Model,
    runs: &'a [Run],
    /// The time at which future operators stop.
    pub end: Time,
    classes: RefCell<FxHashMap<(Member, Time), Classes>>,
    known: RefCell<FxHashMap<Asked, Truths>>,
}

impl<'a> Universe<'a> {
    pub fn new(model: &'a Model, runs: &'a [Run], end: Time) -> Universe<'a> {
        Universe { model, runs, end, classes: RefCell::default(), known: RefCell::default() }
    }

    pub fn holds(&self, run: usize, formula: &Expr, binding: &Binding, time: Time) -> bool {
        Eval::of_formula(self.model, &self.runs[run], Some((self, run)), binding.clone(), time).holds(formula)
    }

    pub fn truths(&self, formula: &Expr, binding: &Binding, time: Time) -> Vec<bool> {
        (0..self.runs.len()).map(|run| self.holds(run, formula, binding, time)).collect()
    }

    fn classes(&self, member: Member, time: Time) -> Classes {
        let mut classes = self.classes.borrow_mut();
        let number_views = || {
            let (cells, mut first) = (self.model.observed_cells(member), FxHashMap::default());
            let views = self.runs.iter().map(|run| run.view_of(self.model, &cells, time));
            Rc::new(views.enumerate().map(|(run, view)| *first.entry(view).or_insert(run)).collect())
        };
        classes.entry((member, time)).or_insert_with(number_views).clone()
    }

    pub(super) fn knowledge(&self, formula: &Expr, binding: &Binding, time: Time) -> Truths {
        let free = match formula {
            Expr::Knows(knows) => &knows.free[..],
            Expr::Group(group) => &group.free,
            _ => &[],
        };
        let key = (formula.clone(), binding.values(free), time);
        if let Some(known) = self.known.borrow().get(&key) {
            return known.clone();
        }
        let truths = Rc::new(match formula {
            Expr::Knows(knows) => self.individual(knows, binding, time),
            Expr::Group(group) => self.collective(group, binding, time),
            _ => self.truths(formula, binding, time),
        });
        self.known.borrow_mut().insert(key, truths.clone());
        truths
    }

    fn individual(&self, knows: &Knows, binding: &Binding, time: Time) -> Vec<bool> {
        let index = knows.index.as_ref().and_then(|index| index.fold(self.model, binding)).unwrap_or(0);
        let classes = self.classes(Member { agent: knows.agent, index }, time);
        let body = self.truths(&knows.body, binding, time);
        let that = throughout(&classes, |run| body[run]);
        let that_not = throughout(&classes, |run| !body[run]);
        that.iter().zip(that_not).map(|(&that, that_not)| that || (knows.whether && that_not)).collect()
    }

    fn collective(&self, group: &GroupKnows, binding: &Binding, time: Time) -> Vec<bool> {
        let members = group.parts.iter().flat_map(|part| {
            self.model.members(part.agent).map(move |member| {
                let inside = self.truths(&part.filter, &binding.with(part.binder.slot, member.index), time);
                (inside, self.classes(member, time))
            })
        });
        let members = members.collect_vec();
        let (body, runs) = (self.truths(&group.body, binding, time), 0..self.runs.len());
        if group.kind == Group::Distributed {
            let mut by_group: FxHashMap<Vec<bool>, Vec<bool>> = FxHashMap::default();
            let pooled = |present: &Vec<bool>| {
                let chosen = || members.iter().zip(present).filter(|(_, is_in)| **is_in);
                let joint =
                    runs.clone().map(|run| chosen().map(|((_, classes), _)| classes[run]).collect_vec());
                throughout(&joint.collect_vec(), |run| body[run])
            };
            let present = |run: usize| members.iter().map(|(inside, _)| inside[run]).collect();
            return runs
                .clone()
                .map(|run| by_group.entry(present(run)).or_insert_with_key(pooled)[run])
                .collect();
        }
        // The greatest fixpoint of X = E(body and X).
        let mut common = vec![true; self.runs.len()];
        loop {
            let mut next = vec![true; self.runs.len()];
            for (inside, classes) in &members {
                let is_excused = |run: usize| group.kind == Group::CommonBelief && !inside[run];
                let knows = throughout(classes, |run| is_excused(run) || (body[run] && common[run]));
                runs.clone().for_each(|run| next[run] &= !inside[run] || knows[run]);
            }
            if next == common {
                return common;
            }
            common = next;
        }
    }
}

/// For each run, whether `fact` holds on every run of its class.
fn throughout<C: Eq + std::hash::Hash>(classes: &[C], fact: impl Fn(usize) -> bool) -> Vec<bool> {
    let spoilt: FxHashSet<&C> =
        classes.iter().enumerate().filter(|&(run, _)| !fact(run)).map(|(_, class)| class).collect();
    classes.iter().map(|class| !spoilt.contains(class)).collect()
}
