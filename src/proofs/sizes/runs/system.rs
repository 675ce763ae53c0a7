//! The runs of all sizes as they stand, and the sizes at which some run meets a condition.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::state::{DiagramState, Element, Family, IndexBinding, IndexValue};
use super::view::{DiagramView, NamedObserver};
use crate::base::effort::Effort;
use crate::base::error::{Error, Span};
use crate::language::model::{ChoiceId, Model, TestId, Time, Value};
use crate::proofs::sizes::census::{Census, Diagram, LinearNumber, SizeSet};
use crate::proofs::sizes::refusal::{Covered, Outside, Refusal};
use crate::proofs::sizes::template::Template;
use crate::synthesis::Rule;

/// A test at one time, for one pattern of its indices.
#[derive(Clone)]
pub struct TestVisit {
    pub test: TestId,
    pub time: Time,
    pub(super) binding: IndexBinding,
    /// How many different members are named there.
    pub roles: usize,
    pub reached: Diagram,
    /// What the program acts on.
    pub truth: Diagram,
}

impl TestVisit {
    /// Whether a rule is for this visit. A member that the rule names must be singled out.
    pub fn is_under(&self, model: &Model, rule: &Rule) -> bool {
        let tester = model[model[self.test].agent]
            .me
            .as_ref()
            .map(|_| self.binding[0].1);
        rule.test == self.test
            && rule
                .member
                .is_none_or(|index| tester == Some(IndexValue::Value(index)))
            && (rule.times.is_empty() || rule.times.contains(&self.time))
    }
}

/// Runs, each with so many named members, on which something goes wrong.
pub(super) struct PendingCheck {
    pub when: Diagram,
    pub roles: usize,
    pub trouble: Trouble,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trouble {
    /// A violation in a move. In the tick at the horizon it is no error.
    Move,
    /// An index out of range in a formula.
    Formula,
    /// Two passes of a loop write different values to one element.
    Order,
}

/// The states so far, and what has been learnt about them.
pub struct DiagramRuns {
    pub census: Census,
    pub visits: Vec<TestVisit>,
    /// The numbers of agents that the model allows.
    pub allowed: SizeSet,
    /// The sizes at which some run is not at rest by the horizon.
    pub restless: SizeSet,
    /// The guesses that the program runs with.
    pub installed: Vec<Rule>,
    pub horizon: Time,
    /// The time at which future operators stop.
    pub end: Time,
    pub(super) model: Arc<Model>,
    pub(super) family: Family,
    /// How many more members the family has than the number of agents says, less those singled out.
    pub(super) surplus: Value,
    pub(super) agents: LinearNumber,
    pub(super) initial: Diagram,
    pub(super) states: Vec<Rc<DiagramState>>,
    /// Each making of a choice, with the first role for the member that it belongs to.
    pub(super) picks: IndexSet<(Option<Time>, ChoiceId, Vec<IndexValue>)>,
    /// Those that have not been ruled out yet.
    pub(super) checks: Vec<PendingCheck>,
    /// Runs, each with so many named members, that the last tick shows not to be at rest.
    pub(super) stirring: Vec<(Diagram, usize)>,
    pub(super) views: FxHashMap<NamedObserver, Rc<DiagramView>>,
    pub(super) known: FxHashMap<(NamedObserver, Diagram), Diagram>,
    effort: Arc<Effort>,
}

impl DiagramRuns {
    pub(super) fn before_time(
        template: &Template,
        installed: Vec<Rule>,
        effort: &Arc<Effort>,
    ) -> DiagramRuns {
        let mut census = Census::new();
        let agents = LinearNumber {
            base: census.diagrams.leaf(-template.surplus),
            weight: Diagram::ONE,
        };
        let first = *template.model()[template.family].indices.start();
        let at_least_one = SizeSet::new(vec![false, true]);
        DiagramRuns {
            census,
            visits: Vec::new(),
            allowed: at_least_one
                .less(template.surplus)
                .intersection(&at_least_one),
            restless: SizeSet::empty(),
            horizon: Time(0),
            end: Time(0),
            model: template.model().clone(),
            family: Family {
                agent: template.family,
                singled_out: first..first,
            },
            surplus: template.surplus,
            agents,
            initial: Diagram::TRUE,
            states: vec![Rc::default()],
            installed,
            picks: IndexSet::new(),
            checks: Vec::new(),
            stirring: Vec::new(),
            views: FxHashMap::default(),
            known: FxHashMap::default(),
            effort: effort.clone(),
        }
    }

    /// Sets the first `count` members apart. Every allowed size must have them.
    pub(super) fn single_out(&mut self, count: Value) {
        self.family.singled_out.end += count;
        self.surplus -= count;
        self.agents.base = self.census.diagrams.leaf(-self.surplus);
    }

    /// Where the family is declared, as a place for what concerns the whole model.
    pub fn family_span(&self) -> Span {
        self.model[self.model[self.family.agent].pc].span.clone()
    }

    pub(super) fn discharge_checks(&mut self) -> Covered<()> {
        for PendingCheck {
            when,
            roles,
            trouble,
            span,
        } in std::mem::take(&mut self.checks)
        {
            let suspect = self.sizes_with(when, roles).first();
            self.check_budget(&span)?;
            let Some(size) = suspect else { continue };
            let reason = match trouble {
                Trouble::Order => Outside::OrderedLoop.at(&span).reason,
                Trouble::Move | Trouble::Formula => Error::limit(format!(
                    "with {size} agent(s), a run may leave a range or write twice here"
                ))
                .at(&span),
            };
            return Err(Refusal {
                suspect,
                ..reason.into()
            });
        }
        Ok(())
    }

    /// Fails if the diagrams have stopped meaning anything, or the job has been cancelled.
    pub fn check_budget(&self, span: &Span) -> Covered<()> {
        self.effort.check_cancelled()?;
        if self.census.diagrams.is_exhausted() {
            Err(Outside::TooLarge.at(span))
        } else {
            Ok(())
        }
    }

    pub(super) fn now(&self) -> Time {
        Time(self.states.len() as u32 - 1)
    }

    /// Times past the end read the last state.
    pub(super) fn held(&mut self, element: &Element, time: Time) -> Diagram {
        let state = &self.states[time.min(self.now()).index()];
        state.get(&self.model, &mut self.census.diagrams, element)
    }

    /// The visits to a test that some run of some size makes, in order of time.
    pub fn real_visits(&mut self, test: TestId) -> Vec<TestVisit> {
        let mut visits = self.visits.clone();
        visits.retain(|visit| {
            visit.test == test && !self.sizes_with(visit.reached, visit.roles).is_empty()
        });
        visits
    }

    /// The allowed numbers of agents with which some initial run and `roles` members meet a condition.
    pub fn sizes_with(&mut self, condition: Diagram, roles: usize) -> SizeSet {
        let condition = self.census.diagrams.and(condition, self.initial);
        if condition == Diagram::FALSE {
            return SizeSet::empty();
        }
        self.census
            .sizes(condition, roles)
            .less(self.surplus)
            .intersection(&self.allowed)
    }

    /// A number of agents from which on `diagram` takes the same values on the initial runs of every size.
    pub fn cutoff(&mut self, diagram: Diagram, roles: usize) -> u32 {
        let no_run = self.census.diagrams.leaf(-1);
        let on_runs = self.census.diagrams.if_else(self.initial, diagram, no_run);
        let members = self.census.cutoff(on_runs, roles) as u32;
        members
            .saturating_add_signed(-self.surplus)
            .max(self.allowed.steady_from())
    }
}
