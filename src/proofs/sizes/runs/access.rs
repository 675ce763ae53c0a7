//! What an expression takes from outside itself: variables, choices and tests.

use itertools::Itertools;
use smallvec::SmallVec;

use super::eval::DiagramEval;
use super::state::{Access, Element, IndexValue};
use super::system::TestVisit;
use crate::base::error::{Error, Span};
use crate::language::model::{Binder, ChoiceId, Expr, Place, TestId, Value};
use crate::proofs::sizes::census::{Diagram, LinearNumber, MemberRole, Variable};
use crate::proofs::sizes::refusal::{Covered, Outside};

impl DiagramEval<'_> {
    /// The elements that a place can denote, each with the runs on which it does.
    pub fn elements(&mut self, place: &Place) -> Covered<Vec<(Element, Diagram)>> {
        let mut elements = vec![(
            Element {
                var: place.var,
                indices: SmallVec::new(),
            },
            Diagram::TRUE,
        )];
        for (index, &dim) in place.indices.iter().zip(&self.model[place.var].dims) {
            let cases = if dim != self.runs.family.ty() {
                let index = self.number(index)?;
                self.cases_of_index(place, index, self.model.bounds(dim))?
            } else if let Some(role) = self.role_of(index) {
                vec![(IndexValue::Member(role), Diagram::TRUE)]
            } else {
                let index = self.singled_out_index(index, &place.span)?;
                let singled_out = self.runs.singled_out();
                self.cases_of_index(
                    place,
                    index.into(),
                    (singled_out.start, singled_out.end - 1),
                )?
            };
            let longer = elements.iter().cartesian_product(&cases);
            let both = longer.map(|((element, so_far), &(index, is_it))| {
                (
                    element.with(index),
                    self.runs.census.diagrams.and(*so_far, is_it),
                )
            });
            elements = both.filter(|&(_, when)| when != Diagram::FALSE).collect();
        }
        Ok(elements)
    }

    /// The values in range that an index takes, each with the runs on which it does.
    fn cases_of_index(
        &mut self,
        place: &Place,
        index: LinearNumber,
        (lo, hi): (Value, Value),
    ) -> Covered<Vec<(IndexValue, Diagram)>> {
        let index = self.counted(|census| census.clamp(index, lo - 1, hi + 1))?;
        let is_outside = self
            .diagrams()
            .map(index, |value| Value::from(value < lo || value > hi));
        self.note_violation(is_outside, &place.span);
        let inside = self
            .diagrams()
            .values(index)
            .into_iter()
            .filter(|value| (lo..=hi).contains(value));
        Ok(inside
            .map(|value| {
                (
                    IndexValue::Value(value),
                    self.diagrams().equals(index, value),
                )
            })
            .collect())
    }

    /// An index out of range reads the type's lowest value.
    pub fn read(&mut self, place: &Place) -> Covered<Diagram> {
        let var = &self.model[place.var];
        let mut value = self.runs.census.diagrams.leaf(self.model.bounds(var.ty).0);
        let is_deferred = !var.role.is_assigned();
        for (element, is_it) in self.elements(place)? {
            let current = match &mut self.moving {
                Some(moving) if !(self.at_tick_start || (moving.by_agents && is_deferred)) => {
                    let diagrams = &mut self.runs.census.diagrams;
                    let start = moving.start.get(self.model, diagrams, &element);
                    let now = moving.layers.iter().fold(start, |before, layer| {
                        layer.over(diagrams, &element, before)
                    });
                    moving.accesses.push(Access {
                        element,
                        is_read: true,
                        span: place.span.clone(),
                    });
                    now
                }
                _ => self.held(&element),
            };
            value = self.diagrams().if_else(is_it, current, value);
        }
        Ok(value)
    }

    /// The value of an element at the start of the tick.
    pub fn held(&mut self, element: &Element) -> Diagram {
        self.runs.held(element, self.time)
    }

    fn indices_in(&self, scope: &[Binder]) -> SmallVec<[IndexValue; 3]> {
        scope
            .iter()
            .map(|binder| self.index_in(binder.slot))
            .collect()
    }

    /// A choice belongs to the one member among its indices, or else to nobody.
    pub fn choose(&mut self, id: ChoiceId) -> Covered<Diagram> {
        let choice = &self.model[id];
        let Some(moving) = &self.moving else {
            return Err(Error::internal("a choice stands in a formula").into());
        };
        let span = choice
            .record
            .map_or(&self.span, |record| &self.model[record].span);
        if choice.ty == self.runs.family.ty() {
            return Err(Outside::StoredMember.at(span));
        }
        let indices = self.indices_in(&choice.scope);
        let Ok(owner) = indices
            .iter()
            .filter_map(|index| index.role())
            .dedup()
            .at_most_one()
        else {
            return Err(Outside::PairwiseChoice.at(span));
        };
        let fixed = indices
            .iter()
            .map(|index| {
                index
                    .role()
                    .map_or(*index, |_| IndexValue::Member(MemberRole(0)))
            })
            .collect();
        let number = self.runs.picks.insert_full((moving.tick, id, fixed)).0;
        let variable = owner.map_or(Variable::Global(number), |owner| {
            Variable::Local(owner, number)
        });
        let options = choice
            .options
            .iter()
            .map(|&option| self.diagrams().leaf(option))
            .collect();
        let value = self.diagrams().select(variable, options);
        self.record(id, value);
        Ok(value)
    }

    /// Lets an agent recall what it chose.
    fn record(&mut self, id: ChoiceId, value: Diagram) {
        let choice = &self.model[id];
        if let Some(var) = choice.record {
            let indices = self.indices_in(&choice.scope);
            self.store(&Element { var, indices }, value, &self.model[var].span);
        }
    }

    /// The value drawn if it passes the filter, and else the first that does.
    pub fn choose_such(
        &mut self,
        choice: &Expr,
        binder: &Binder,
        filter: &Expr,
        span: &Span,
    ) -> Covered<Diagram> {
        let drawn = self.bounded(choice)?;
        let mut first = self
            .runs
            .census
            .diagrams
            .leaf(self.model.bounds(binder.ty).0);
        let mut none_passes = Diagram::TRUE;
        let mut drawn_passes = Diagram::FALSE;
        for value in self.model.values(binder.ty) {
            let passes = self.bound(binder.slot, IndexValue::Value(value), |eval| {
                eval.truth(filter)
            })?;
            let diagrams = self.diagrams();
            let is_first = diagrams.and(none_passes, passes);
            let is_drawn = diagrams.equals(drawn, value);
            let value = diagrams.leaf(value);
            first = diagrams.if_else(is_first, value, first);
            drawn_passes = diagrams.if_else(is_drawn, passes, drawn_passes);
            none_passes = diagrams.and_not(none_passes, passes);
        }
        self.note_violation(none_passes, span);
        let value = self.diagrams().if_else(drawn_passes, drawn, first);
        if let Expr::Choice(id) = choice {
            self.record(*id, value);
        }
        Ok(value)
    }

    /// What the program does at a test: as the test says, unless a guess is installed there.
    pub fn test(&mut self, id: TestId) -> Covered<Diagram> {
        let test = &self.model[id];
        self.depend_on_time();
        let outer = std::mem::replace(&mut self.span, test.span.clone());
        let indices = self.indices_in(&test.scope);
        let binding = test
            .scope
            .iter()
            .map(|binder| binder.slot)
            .zip(indices)
            .collect();
        let visit = TestVisit {
            test: id,
            time: self.time,
            binding,
            roles: self.roles,
            reached: self.guard,
            truth: Diagram::FALSE,
        };
        let installed = self
            .runs
            .installed
            .iter()
            .find(|rule| visit.is_under(self.model, rule));
        let guess = installed.map(|rule| rule.predicate.clone());
        let truth = self.runs.at_visit(
            &visit,
            guess.as_deref().unwrap_or(&test.formula),
            &test.span,
        )?;
        self.runs.visits.push(TestVisit { truth, ..visit });
        self.span = outer;
        Ok(truth)
    }
}
