//! The words in which an engine and the learner speak: points, targets, runs and views.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::language::model::{
    AgentId, Binder, Binding, Cell, Expr, Knowing, Knows, Member, Model, Pick, Site, Symmetry,
    TestId, Time, Value,
};

/// Where a predicate is evaluated: by whom, with which indices in force, and when.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub member: Member,
    pub binding: Binding,
    pub time: Time,
}

impl Point {
    pub fn of_site(model: &Model, site: &Site) -> Point {
        Point {
            member: model.tester(site),
            binding: model.site_binding(site),
            time: site.time,
        }
    }
}

/// Whose predicates are wanted, with which indices in force, and how alike the members must be treated.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Subject {
    pub agent: AgentId,
    /// Slots count from 0, and a family's own index is first.
    pub scope: Vec<Binder>,
    pub symmetry: Symmetry,
    /// The test that they are for, unless they are for knowledge inside a formula.
    pub test: Option<TestId>,
}

impl Subject {
    pub fn of_test(model: &Model, test: TestId, symmetry: Symmetry) -> Subject {
        Subject {
            agent: model[test].agent,
            scope: model[test].scope.clone(),
            symmetry,
            test: Some(test),
        }
    }

    /// What this shares with the agent's other tests that have the same indices in force.
    pub fn of_any_test(&self) -> Subject {
        Subject {
            test: None,
            ..self.clone()
        }
    }
}

/// What a predicate must equal at one point, on the runs that matter there. An engine numbers its own.
///
/// A target is true just where the agent knows some *fact*, or knows whether it holds. So a condition
/// on the view that forces the fact's value is sound. Where the view already settles the target, as
/// it does once a predicate is proved, the fact is the target itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target(pub(in crate::engines) usize);

/// The value of the test at a settled site. Without a premise the two are one.
#[derive(Clone, Copy)]
pub struct SiteTargets {
    /// On all the runs that reach the site.
    pub whole: Target,
    /// On those of them that meet the test's premise.
    pub narrowed: Target,
}

/// Two targets of one engine that share this are equal, and matter on the same runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FactId(pub(in crate::engines) usize);

/// For a test `K(..)` or `not K(..)`: the `K`, and whether the test is true where the agent knows.
///
/// The target at a site of such a test is the `K`. At any other site it is the test itself.
pub fn knowledge_tested(formula: &Expr) -> Option<(&Arc<Knows>, bool)> {
    let (inner, is_positive) = if let Expr::Not(inner) = formula {
        (&**inner, false)
    } else {
        (formula, true)
    };
    match inner {
        Expr::Knows(knows) if !matches!(knows.mode, Knowing::Value(_)) => {
            Some((knows, is_positive))
        }
        _ => None,
    }
}

/// A run, as the choices that make it. A choice that is not listed takes its first option.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChoiceTrace {
    choices: BTreeMap<Pick, Value>,
    /// Of the sites that have no predicate, those whose tests are true on this run.
    true_tests: BTreeSet<Site>,
    /// Without a clock, the time at which the run is asked about.
    end: Option<Time>,
}

impl ChoiceTrace {
    pub(in crate::engines) fn ending_at(self, end: Time) -> ChoiceTrace {
        let end = Some(end);
        ChoiceTrace { end, ..self }
    }

    pub fn end(&self) -> Option<Time> {
        self.end
    }

    /// The evaluation of a site's test that this run is about.
    pub fn asking(&self, site: &Site) -> Site {
        site.at(self.end.unwrap_or(site.time))
    }

    pub fn value(&self, model: &Model, pick: &Pick) -> Value {
        self.choices
            .get(pick)
            .copied()
            .unwrap_or(model[pick.choice].options[0])
    }

    pub fn choices(&self) -> impl Iterator<Item = (&Pick, Value)> {
        self.choices.iter().map(|(pick, &value)| (pick, value))
    }

    pub(in crate::engines) fn with(
        mut self,
        choices: impl Iterator<Item = (Pick, Value)>,
    ) -> ChoiceTrace {
        self.choices.extend(choices);
        self
    }

    pub(in crate::engines) fn with_true_tests(
        mut self,
        sites: impl Iterator<Item = Site>,
    ) -> ChoiceTrace {
        self.true_tests.extend(sites);
        self
    }

    /// The value on this run of a test that has no predicate, as a constant.
    pub(super) fn test(&self, site: &Site) -> &'static Expr {
        static CONSTANTS: [Expr; 2] = [Expr::FALSE, Expr::TRUE];
        &CONSTANTS[usize::from(self.true_tests.contains(site))]
    }
}

impl FromIterator<(Pick, Value)> for ChoiceTrace {
    fn from_iter<I: IntoIterator<Item = (Pick, Value)>>(choices: I) -> ChoiceTrace {
        ChoiceTrace::default().with(choices.into_iter())
    }
}

/// All that a member has to go on at one point of one run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct View {
    /// The elements that it observes, in the order of [`Model::observed_cells`].
    pub cells: Arc<[Cell]>,
    /// Their values at each time that it recalls, oldest first.
    pub rows: Vec<Vec<Value>>,
}
