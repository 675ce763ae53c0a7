//! Works out an agent's view from what it observes, and the runs that give it each sight.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::eval::DiagramEval;
use super::state::{Element, IndexValue};
use super::system::DiagramRuns;
use super::view::{DiagramView, NamedObserver, ObservedValue, Setting, Tuple};
use crate::language::model::{Expr, Observation, Selector, Time, Type, Value};
use crate::proofs::sizes::census::{Diagram, Diagrams, MemberRole, Variable};
use crate::proofs::sizes::refusal::{Covered, Outside};

impl DiagramRuns {
    pub(super) fn view(&mut self, observer: NamedObserver) -> Covered<Rc<DiagramView>> {
        if let Some(view) = self.views.get(&observer) {
            return Ok(view.clone());
        }
        let observations = self.observations(observer)?;
        let view = Rc::new(self.view_of(&observations, observer.named));
        self.views.insert(observer, view.clone());
        Ok(view)
    }

    /// All that an observer sees, latest first, without what is constant or is seen twice.
    pub(super) fn observations(&mut self, observer: NamedObserver) -> Covered<Vec<ObservedValue>> {
        let model = self.model.clone();
        let observed = self.observed(observer)?;
        let mut observations = Vec::new();
        for time in model.recalled_times(observer.time.min(self.now())).rev() {
            for element in &observed {
                let value = self.held(element, time);
                match element.roles(observer.named) - observer.named {
                    _ if self.census.diagrams.value(value).is_some() => {}
                    others @ (0 | 1) => {
                        observations.push(ObservedValue {
                            element: element.clone(),
                            time,
                            value,
                            is_of_other: others == 1,
                        });
                    }
                    _ => return Err(Outside::PairwiseObservation.at(&model[element.var].span)),
                }
            }
        }
        Ok(observations
            .into_iter()
            .unique_by(|observation| (observation.value, observation.is_of_other))
            .collect())
    }

    /// The view that consists of `observations`.
    pub(super) fn view_of(&mut self, observations: &[ObservedValue], named: usize) -> DiagramView {
        let diagrams = &mut self.census.diagrams;
        let sight = Tuple::of(
            diagrams,
            observations
                .iter()
                .filter(|observation| !observation.is_of_other),
        );
        let class = Tuple::of(
            diagrams,
            observations
                .iter()
                .filter(|observation| observation.is_of_other),
        );
        let of_each = diagrams.recast(class.number, |role| {
            if role == MemberRole(named) {
                MemberRole::EACH
            } else {
                role
            }
        });
        let cut = Variable::Local(MemberRole::EACH, 0);
        let functions = diagrams.remainders(of_each, cut);
        let positions: FxHashMap<Diagram, Value> = functions.iter().copied().zip(0..).collect();
        let position = |diagrams: &mut Diagrams, function| diagrams.leaf(positions[&function]);
        let function = diagrams.rebuild(
            of_each,
            |variable| variable < cut,
            position,
            Diagrams::select,
        );
        let (both, pairs) = diagrams.pair(sight.number, function);
        let mut settings = sight.meanings.iter().map(|_| Vec::new()).collect_vec();
        for (number, (seen, function)) in (0..).zip(pairs) {
            let is_it = diagrams.equals(both, number);
            let runs = diagrams.and(is_it, self.initial);
            if runs != Diagram::FALSE && !diagrams.is_exhausted() {
                settings[seen as usize].push(Setting {
                    runs,
                    class_of: functions[function as usize],
                });
            }
        }
        DiagramView {
            named,
            sight,
            class,
            settings,
        }
    }

    /// The classes that members can be in, in some settings.
    pub(super) fn classes_in(&self, settings: &[Setting]) -> Vec<Value> {
        settings
            .iter()
            .flat_map(|setting| self.census.diagrams.values(setting.class_of))
            .sorted()
            .dedup()
            .collect()
    }

    /// Whether a run in one of `settings` meets a condition, by the number of members in each class.
    pub(super) fn some_run(
        &mut self,
        settings: &[Setting],
        condition: Diagram,
        named: usize,
    ) -> Diagram {
        let classes = self.classes_in(settings);
        let mut some = Diagram::FALSE;
        for setting in settings {
            let runs = self.census.diagrams.and(setting.runs, condition);
            let here = self.census.spread(runs, named, setting.class_of, &classes);
            some = self.census.diagrams.or(some, here);
        }
        some
    }

    /// The entries, in a table with the observer's named roles, of the elements that it observes.
    fn observed(&mut self, observer: NamedObserver) -> Covered<Vec<Element>> {
        let model = self.model.clone();
        let agent = &model[observer.agent];
        let mut observed = Vec::new();
        for Observation {
            var,
            selectors,
            condition,
        } in &agent.observes
        {
            for element in Element::all(&model, &self.family.clone(), *var, observer.named) {
                let mut eval = DiagramEval::new(&model, self, Time(0), &model[*var].span);
                eval.binding
                    .extend(agent.me.iter().map(|me| me.slot).zip(observer.own));
                eval.roles = element.roles(observer.named);
                let mut is_seen = eval.fixed_index(condition)? == IndexValue::Value(1);
                for ((selector, &dim), &index) in selectors
                    .iter()
                    .zip(&model[*var].dims)
                    .zip(&element.indices)
                {
                    is_seen = is_seen && eval.selects(selector, dim, index, observer.own)?;
                }
                observed.extend(is_seen.then_some(element));
            }
        }
        Ok(observed.into_iter().sorted().dedup().collect())
    }
}

impl DiagramEval<'_> {
    fn selects(
        &mut self,
        selector: &Selector,
        dim: Type,
        index: IndexValue,
        own: Option<IndexValue>,
    ) -> Covered<bool> {
        Ok(match selector {
            Selector::Every => true,
            Selector::Others => Some(index) != own,
            Selector::Only(only) if dim == self.runs.family.ty() => {
                self.fixed_member(only)? == index
            }
            Selector::Only(only) => self.fixed_index(only)? == index,
            Selector::Among(slot, filter) => {
                self.bound(*slot, index, |eval| eval.fixed_index(filter))? == IndexValue::Value(1)
            }
        })
    }

    /// The value of an expression that is the same on all runs and at all sizes.
    pub fn fixed_index(&mut self, expr: &Expr) -> Covered<IndexValue> {
        if let Some(role) = self.role_of(expr) {
            return Ok(IndexValue::Member(role));
        }
        let value = self.bounded(expr)?;
        let constant = self.diagrams().value(value);
        constant
            .map(IndexValue::Value)
            .ok_or_else(|| Outside::ShiftingObservation.at(&self.span))
    }
}
