//! Knowledge by its definition: what holds on every run that gives the same view.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::eval::{Eval, Universe};
use super::model::Recall;
use super::scope::{Agent, Scope, Written};
use super::temporal::is_future;
use super::value::Value;
use crate::language::syntax::ast::{Expr, ExprKind, GroupPart, Modality};
use crate::language::syntax::walk::Node;

impl<'a> Universe<'a> {
    /// For each run that has not ended, a number that two runs share just if they give the agent one view.
    pub fn views(&self, agent: Agent, time: usize) -> Rc<Vec<usize>> {
        if let Some(known) = self.views.borrow().get(&(agent, time)) {
            return known.clone();
        }
        let recalls = time > 0 && self.model.recall == Recall::Perfect;
        let before = recalls.then(|| self.views(agent, time - 1));
        let mut first_runs = FxHashMap::default();
        let mut numbers = vec![usize::MAX; self.runs.len()];
        for run in self.runs_at(time) {
            let recalled = before.as_ref().map(|before| before[run]);
            let local = &self.runs[run][time].agents[&agent];
            let held = (&local.view, &local.noticed);
            let view = (recalled, self.at(run, time).observation(agent), held);
            numbers[run] = *first_runs.entry(view).or_insert(run);
        }
        self.views
            .borrow_mut()
            .entry((agent, time))
            .or_insert(Rc::new(numbers))
            .clone()
    }
}

/// An operator of knowledge, taken apart.
fn operands(formula: &Expr) -> (Modality, &[GroupPart], &[Expr]) {
    match &formula.kind {
        ExprKind::Modal(modality, who, body) => (*modality, who, std::slice::from_ref(body)),
        ExprKind::KnowsValues(who, values) => (Modality::KnowsWhether, who, values),
        other => panic!("{other:?} is no knowledge"),
    }
}

impl<'a> Eval<'a, '_> {
    /// The value on this run of an operator of knowledge.
    pub fn is_known(&mut self, formula: &'a Expr, scope: &Scope<'a>) -> bool {
        if self.is_asked {
            self.ask_parts(formula, scope);
        }
        let universe = self.universe;
        let key = (Written(formula), scope.clone(), self.time);
        if let Some(known) = universe.known.borrow().get(&key) {
            return known[self.run];
        }
        let truths = Runs {
            universe,
            time: self.time,
            scope,
        }
        .truths(formula);
        universe
            .known
            .borrow_mut()
            .entry(key)
            .or_insert(Rc::new(truths))[self.run]
    }

    /// Evaluates the parts on this run, where their indices must be in range.
    fn ask_parts(&mut self, formula: &'a Expr, scope: &Scope<'a>) {
        let (modality, who, bodies) = operands(formula);
        let (knower, group) = if modality == Modality::Believes {
            who.split_at(1)
        } else {
            (&[][..], who)
        };
        let knower = self.group(knower, scope);
        let members = self.group(group, scope);
        let is_anyone_asked = match modality {
            Modality::Believes => knower.iter().any(|knower| members.contains(knower)),
            Modality::Distributed | Modality::Common | Modality::CommonBelief => true,
            _ => !members.is_empty(),
        };
        let is_guarded = matches!(
            modality,
            Modality::Believes | Modality::Everyone | Modality::EveryoneBelieves
        ) && group
            .iter()
            .any(|part| self.speaks_of(Node::Group(part), scope, super::temporal::is_modal));
        if is_anyone_asked && !is_guarded {
            // `Kw` of several values is a conjunction, so each of the others stands behind knowledge.
            self.values(&bodies[0], scope);
        }
    }

    /// The value of an expression, or those of all the elements that a pattern names.
    fn values(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Value<'a>> {
        match self.parts(expr, scope) {
            Some(parts) => parts.iter().map(|part| self.read(part)).collect(),
            None => vec![self.value(expr, scope)],
        }
    }
}

/// All the runs at one time. A list with an entry for each run has a default for those that have ended.
struct Runs<'a, 'u> {
    universe: &'u Universe<'a>,
    time: usize,
    scope: &'u Scope<'a>,
}

impl<'a> Runs<'a, '_> {
    fn each<T: Clone + Default>(&self, mut of_run: impl FnMut(usize) -> T) -> Vec<T> {
        let mut all = vec![T::default(); self.universe.runs.len()];
        self.universe
            .runs_at(self.time)
            .for_each(|run| all[run] = of_run(run));
        all
    }

    fn groups(&self, parts: &'a [GroupPart]) -> Vec<Vec<Agent>> {
        self.each(|run| self.universe.at(run, self.time).group(parts, self.scope))
    }

    /// The runs that knowledge of these parts need not consider: the unfair ones, if it is about the future.
    fn excused(&self, mut parts: impl Iterator<Item = Node<'a>>) -> Vec<bool> {
        let eval = self.universe.at(0, self.time);
        let fair = self.universe.fair.as_ref();
        let fair = fair.filter(|_| parts.any(|part| eval.speaks_of(part, self.scope, is_future)));
        self.each(|run| fair.is_some_and(|fair| !fair[run]))
    }

    /// For each run, whether `fact` holds on all that have the same `view`.
    fn throughout<V: Eq + Hash>(
        &self,
        view: impl Fn(usize) -> V,
        fact: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let refuted = self.universe.runs_at(self.time).filter(|&run| !fact(run));
        let refuted: FxHashSet<V> = refuted.map(&view).collect();
        self.each(|run| !refuted.contains(&view(run)))
    }

    fn knows(&self, agent: Agent, fact: impl Fn(usize) -> bool) -> Vec<bool> {
        let views = self.universe.views(agent, self.time);
        self.throughout(|run| views[run], fact)
    }

    fn truths(&self, formula: &'a Expr) -> Vec<bool> {
        let (modality, who, bodies) = operands(formula);
        let is_of_one = matches!(
            modality,
            Modality::Knows | Modality::KnowsWhether | Modality::Possible | Modality::Believes
        );
        let (knower, group) = who.split_at(usize::from(is_of_one));
        let knower = self
            .universe
            .at(0, self.time)
            .group(knower, self.scope)
            .pop();
        if modality == Modality::KnowsWhether {
            let each = bodies
                .iter()
                .map(|body| knower.map(|knower| self.knows_value(knower, body)))
                .collect_vec();
            return self.each(|run| {
                each.iter()
                    .all(|known| known.as_ref().is_some_and(|known| known[run]))
            });
        }

        let is_belief = matches!(
            modality,
            Modality::Believes | Modality::EveryoneBelieves | Modality::CommonBelief
        );
        let assumed = group.iter().map(Node::Group).filter(|_| is_belief);
        let excused = self.excused(assumed.chain([Node::Expr(&bodies[0])]));
        let holds = self.each(|run| {
            self.universe
                .at(run, self.time)
                .holds(&bodies[0], self.scope)
        });
        let fact = |run: usize| excused[run] || holds[run];
        let groups = self.groups(group);
        match (modality, knower) {
            (Modality::Knows, Some(knower)) => self.knows(knower, fact),
            (Modality::Possible, Some(knower)) => {
                let is_ruled_out = self.knows(knower, |run| excused[run] || !holds[run]);
                self.each(|run| !is_ruled_out[run])
            }
            (Modality::Believes, Some(knower)) => {
                self.knows(knower, |run| !groups[run].contains(&knower) || fact(run))
            }
            (Modality::Everyone | Modality::EveryoneBelieves, _) => {
                self.everyone(&groups, is_belief, fact)
            }
            (Modality::Distributed, _) => self.distributed(&groups, fact),
            (Modality::Common | Modality::CommonBelief, _) => self.common(&groups, is_belief, fact),
            // A member that does not exist knows nothing.
            _ => self.each(|_| false),
        }
    }

    /// For each run, whether `expr` has one value on all that the agent considers.
    fn knows_value(&self, agent: Agent, expr: &'a Expr) -> Vec<bool> {
        let excused = self.excused([Node::Expr(expr)].into_iter());
        let views = self.universe.views(agent, self.time);
        let mut values: FxHashMap<usize, BTreeSet<Vec<Value>>> = FxHashMap::default();
        for run in self
            .universe
            .runs_at(self.time)
            .filter(|&run| !excused[run])
        {
            values
                .entry(views[run])
                .or_default()
                .insert(self.universe.at(run, self.time).values(expr, self.scope));
        }
        self.each(|run| {
            values
                .get(&views[run])
                .is_none_or(|values| values.len() == 1)
        })
    }

    /// One who believes considers only the runs on which it is in the group.
    fn everyone(
        &self,
        groups: &[Vec<Agent>],
        is_belief: bool,
        fact: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let knows = |&agent: &Agent| {
            (
                agent,
                self.knows(agent, |run| {
                    (is_belief && !groups[run].contains(&agent)) || fact(run)
                }),
            )
        };
        let known: FxHashMap<Agent, Vec<bool>> =
            groups.iter().flatten().unique().map(knows).collect();
        self.each(|run| groups[run].iter().all(|member| known[member][run]))
    }

    fn distributed(&self, groups: &[Vec<Agent>], fact: impl Fn(usize) -> bool) -> Vec<bool> {
        let pooled = |group: &Vec<Agent>| {
            let views = group
                .iter()
                .map(|&member| self.universe.views(member, self.time))
                .collect_vec();
            self.throughout(
                |run| views.iter().map(|view| view[run]).collect_vec(),
                &fact,
            )
        };
        let known: FxHashMap<_, _> = groups
            .iter()
            .unique()
            .map(|group| (group, pooled(group)))
            .collect();
        self.each(|run| known[&groups[run]][run])
    }

    /// All know it, all know that all know it, and so on until a level says nothing new.
    fn common(
        &self,
        groups: &[Vec<Agent>],
        is_belief: bool,
        fact: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let mut so_far = self.each(|_| true);
        loop {
            let deeper = self.everyone(groups, is_belief, |run| fact(run) && so_far[run]);
            if deeper == so_far {
                return so_far;
            }
            so_far = deeper;
        }
    }
}
