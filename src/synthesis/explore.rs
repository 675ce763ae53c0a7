//! Solves a model at one setting of its parameters after another, within a budget.

use std::cmp::Ordering::{Equal, Less};
use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;

use super::plan::Plan;
use super::rule::Rule;
use super::search::Search;
use super::solved::Synthesis;
use crate::base::budget::{Budget, Resource};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::tuning::synthesis::{Allowance, EASING, LABORIOUS_SHARE};
use crate::engines::choice::Preference;
use crate::language::checker::Checked;
use crate::language::model::{Model, TestId, Value};

/// Settles every site of a model, as a plan says.
pub type Solve<'a> = dyn Fn(&Arc<Checked>, Plan) -> Result<Synthesis> + 'a;

pub struct Explorer<'a> {
    waiting: VecDeque<Arc<Checked>>,
    solve: &'a Solve<'a>,
    /// What the plans of all settings have in common.
    plan: Plan,
    allowance: Allowance,
    steps_left: u64,
    /// The bytes of the settings that are solved. Each is kept, to judge later candidates.
    held: usize,
    /// The steps that each setting has taken.
    costs: Vec<(Arc<Model>, u64)>,
    /// The settings that took much work or too much. None that seems as hard in every parameter is tried.
    laborious: Vec<Arc<Model>>,
    /// Those that were tried in vain.
    pub unsolved: Vec<Unsolvable>,
}

/// A setting that says nothing about a rule.
pub struct Unsolvable {
    pub checked: Arc<Checked>,
    /// What is wrong with the model there, such as a run that leaves a range. Otherwise it was too much work.
    pub mistake: Option<String>,
}

impl<'a> Explorer<'a> {
    /// The `settings` are tried in order, each as `home` was solved but with the least search.
    pub fn new(
        home: &Synthesis,
        settings: Vec<Arc<Checked>>,
        allowance: Allowance,
        solve: &'a Solve<'a>,
    ) -> Explorer<'a> {
        let plan = Plan {
            search: Search {
                effort: 0,
                tries_neighbours: false,
                ..home.search.clone()
            },
            from_scratch: true,
            engine: home.plan.engine,
            reach: home.plan.reach,
            effort: home.effort.clone(),
            ..Plan::default()
        };
        let allowance = allowance.at_effort(home.search.effort);
        Explorer {
            waiting: settings.into(),
            solve,
            plan,
            allowance,
            steps_left: allowance.steps,
            held: 0,
            costs: Vec::new(),
            laborious: Vec::new(),
            unsolved: Vec::new(),
        }
    }

    /// The same, with its work counted against `effort` and done by `engine`.
    pub(super) fn working_with(mut self, effort: Arc<Effort>, engine: Preference) -> Self {
        self.plan.effort = effort;
        self.plan.engine = engine;
        self
    }

    /// Solves those of the next `count` settings that are cheap. The rest wait for their turn, and so can still
    /// test a rule that is fitted to these.
    pub(super) fn opening(
        &mut self,
        count: usize,
        candidates: &[(TestId, &str)],
    ) -> Result<Vec<Synthesis>> {
        let steps = self.allowance.steps_each / self.allowance.opening_share;
        let mut solved = Vec::new();
        let mut put_off: Vec<Arc<Checked>> = Vec::new();
        for _ in 0..count {
            let Some(checked) = self.take_next() else {
                break;
            };
            if put_off
                .iter()
                .any(|other| self.is_as_hard(&checked.model, &other.model))
            {
                put_off.push(checked);
                continue;
            }
            match self.attempt(&checked, candidates, steps)? {
                Ok(synthesis) => solved.push(synthesis),
                Err(None) if steps < self.allowance.steps_each => put_off.push(checked),
                Err(mistake) => self.give_up(checked, mistake),
            }
        }
        self.waiting.extend(put_off);
        let sum = |checked: &Arc<Checked>| {
            checked
                .model
                .params
                .iter()
                .map(|param| i64::from(param.value))
                .sum::<i64>()
        };
        self.waiting.make_contiguous().sort_by_key(sum);
        Ok(solved)
    }

    /// The next setting that can be solved. The `candidates` are tried first there, and other tests get no
    /// predicates if the engine can do without.
    pub fn next(&mut self, candidates: &[(TestId, &str)]) -> Result<Option<Synthesis>> {
        while let Some(checked) = self.take_next() {
            match self.attempt(&checked, candidates, self.allowance.steps_each)? {
                Ok(synthesis) => return Ok(Some(synthesis)),
                Err(mistake) => self.give_up(checked, mistake),
            }
        }
        Ok(None)
    }

    fn take_next(&mut self) -> Option<Arc<Checked>> {
        while self.steps_left > 0 && self.held <= limits::SWEEP_BYTES / 2 {
            let checked = self.waiting.pop_front()?;
            if !self
                .laborious
                .iter()
                .any(|other| self.is_as_hard(&checked.model, other))
            {
                return Some(checked);
            }
        }
        None
    }

    fn give_up(&mut self, checked: Arc<Checked>, mistake: Option<String>) {
        self.laborious
            .extend(mistake.is_none().then(|| checked.model.clone()));
        self.unsolved.push(Unsolvable { checked, mistake });
    }

    /// Whether each parameter is as far towards more work in `model` as in `other`.
    fn is_as_hard(&self, model: &Model, other: &Model) -> bool {
        let mut pairs = model.params.iter().zip(&other.params).enumerate();
        pairs.all(|(position, (own, other))| {
            own.value == other.value || (own.value > other.value) != self.eases(position)
        })
    }

    /// Whether raising a parameter has been seen to save work, as raising a divisor of the horizon does.
    fn eases(&self, position: usize) -> bool {
        let mut pairs = self.costs.iter().cartesian_product(&self.costs);
        pairs.any(|((low, dear), (high, cheap))| {
            let mut values = low.params.iter().zip(&high.params).enumerate();
            let is_raised = values.all(|(at, (low, high))| {
                low.value.cmp(&high.value) == if at == position { Less } else { Equal }
            });
            is_raised && *dear > EASING * (cheap + EASING)
        })
    }

    /// The error says what is wrong with the model, unless it was too much work.
    fn attempt(
        &mut self,
        checked: &Arc<Checked>,
        candidates: &[(TestId, &str)],
        steps: u64,
    ) -> Result<Result<Synthesis, Option<String>>> {
        let steps = steps.min(self.steps_left);
        let budget = Budget::limited(self.plan.effort.clone(), Resource::Steps, steps);
        let plan = self.plan_at(checked, candidates, budget.effort());
        let outcome = budget.attempt(|_| (self.solve)(checked, plan));
        let mistake = outcome
            .as_ref()
            .err()
            .map(|error| error.message().to_owned());
        let solved = self.plan.effort.optional(outcome)?.and_then(Result::ok);

        let spent = budget.steps();
        let bytes = solved
            .as_ref()
            .map_or(0, |solved| solved.engine.footprint().bytes);
        tracing::debug!(
            "{}: {spent} steps and {bytes} bytes",
            setting_text(&checked.model)
        );
        self.steps_left = self.steps_left.saturating_sub(spent);
        self.held += bytes;
        if solved.is_some() {
            self.costs.push((checked.model.clone(), spent));
            let is_much = spent > self.allowance.steps_each / LABORIOUS_SHARE
                || bytes > self.allowance.bytes_each;
            self.laborious
                .extend(is_much.then(|| checked.model.clone()));
        }
        Ok(solved.ok_or(mistake))
    }

    fn plan_at(
        &self,
        checked: &Checked,
        candidates: &[(TestId, &str)],
        effort: Arc<Effort>,
    ) -> Plan {
        let proposals = candidates
            .iter()
            .filter_map(|&(test, text)| Rule::read(checked, test, text))
            .collect_vec();
        let is_spared = |test: &TestId| candidates.iter().all(|(wanted, _)| wanted != test);
        Plan {
            claims: proposals.clone(),
            proposals,
            spared: checked.model.test_ids().filter(is_spared).collect(),
            effort,
            ..self.plan.clone()
        }
    }
}

/// The numbers of a setting, for traces.
pub(super) fn setting_text(model: &Model) -> String {
    let numbers = model.params.iter().filter(|param| !param.is_bool);
    numbers
        .map(|param| format!("{} = {}", param.name, param.value))
        .join(", ")
}

/// How many of a setting's numbers and their differences equal 0, 1 or each other. A rule can take any such
/// two for one another.
pub fn coincidences(model: &Model) -> usize {
    let numbers = model.params.iter().filter(|param| !param.is_bool);
    let values = numbers.map(|param| param.value).collect_vec();
    coincidences_among(&values)
}

/// As [`coincidences`], of the numbers alone.
pub fn coincidences_among(values: &[Value]) -> usize {
    let differences = values
        .iter()
        .array_combinations()
        .map(|[a, b]| (a - b).abs());
    let all = values
        .iter()
        .copied()
        .chain(differences)
        .chain([0, 1])
        .collect_vec();
    all.len() - all.iter().unique().count()
}
