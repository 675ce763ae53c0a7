//! What the SAT engine has settled so far: its targets, its answers and its proofs.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::circuit::Lit;
use super::ledger::{Ledger, plainest};
use super::proved::Proved;
use super::sorting::{Sorting, sorted_runs};
use super::target::{Mode, TargetGates};
use super::unroll::Unrolling;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::engines::seam::{Answers, FactId, Point, SiteAnswer, SiteTargets, Target, ViolatingRun};
use crate::engines::symbolic::RuntimeCheck;
use crate::language::model::{Expr, Model, SingledOut, Site};

/// What a target stands for.
#[derive(Clone)]
pub enum Origin {
    Site(Site),
    /// A `K` inside a formula.
    Inner,
}

#[derive(Clone)]
pub struct StoredTarget {
    pub origin: Origin,
    pub point: Point,
    /// A restated target needs no twins, so its view is left out until a counterexample is wanted.
    pub gates: TargetGates,
    /// Its fact is a proved predicate.
    pub is_restated: bool,
    /// The fact that the agent may know. Ignorance of a fact that is true explains more than
    /// ignorance of one that is false, so counterexamples on which this holds come first.
    pub preferred: Option<Lit>,
    /// Runs that are known to have a twin.
    pub twinned: Option<Lit>,
    /// Any renumbering keeps the target, so long as it keeps these and the members that its point names.
    pub singled_out: SingledOut,
}

impl StoredTarget {
    pub fn open(
        origin: Origin,
        point: Point,
        gates: TargetGates,
        singled_out: SingledOut,
    ) -> StoredTarget {
        StoredTarget {
            origin,
            point,
            gates,
            is_restated: false,
            preferred: None,
            twinned: None,
            singled_out,
        }
    }

    /// A target that equals `value` on the runs that meet `care`.
    pub fn restated(
        origin: Origin,
        point: Point,
        care: Lit,
        value: Lit,
        singled_out: SingledOut,
    ) -> StoredTarget {
        let gates = TargetGates::new(care, value, Mode::Given, Vec::new());
        StoredTarget {
            origin,
            point,
            gates,
            is_restated: true,
            preferred: None,
            twinned: None,
            singled_out,
        }
    }

    pub fn name(&self, model: &Model) -> String {
        match &self.origin {
            Origin::Site(site) => model.site_name(site),
            Origin::Inner => {
                let Point { member, time, .. } = self.point;
                format!(
                    "an inner formula, known to {} at time {time}",
                    model.member_name(member)
                )
            }
        }
    }
}

pub struct Store {
    pub ledger: Ledger,
    pub proved: Proved,
    answers: Answers,
    targets: Vec<StoredTarget>,
    of_sites: BTreeMap<Site, SiteTargets>,
    facts: IndexSet<TargetGates, FxBuildHasher>,
    /// The last order of the members at each point, and the target that it was made for.
    sortings: FxHashMap<(Point, SingledOut), (Target, Sorting)>,
}

impl Store {
    pub fn new(effort: Arc<Effort>) -> Store {
        Store {
            ledger: Ledger::new(effort),
            proved: Proved::default(),
            answers: Answers::default(),
            targets: Vec::new(),
            of_sites: BTreeMap::new(),
            facts: IndexSet::default(),
            sortings: FxHashMap::default(),
        }
    }

    pub fn add(&mut self, target: StoredTarget) -> Target {
        self.targets.push(target);
        Target(self.targets.len() - 1)
    }

    pub fn get(&self, target: Target) -> &StoredTarget {
        &self.targets[target.0]
    }

    /// The runs that need a look when a predicate is held against a target.
    pub fn sorting(&mut self, system: &mut Unrolling, target: Target, predicate: &Expr) -> Sorting {
        let StoredTarget {
            point,
            gates,
            singled_out,
            is_restated,
            ..
        } = &self.targets[target.0];
        let by_predicate = SingledOut::by_expr(system.model(), predicate, point.time);
        let singled_out = singled_out.clone().and(&by_predicate);
        let entry = self.sortings.entry((point.clone(), singled_out.clone()));
        // A restated target is about the same as the one before it, so it takes that one's order.
        if let Entry::Occupied(known) = &entry
            && let &(made_for, sorting) = known.get()
            && (made_for == target || *is_restated)
        {
            return sorting;
        }
        let roots = [&[gates.care], &gates.asked[..]].concat();
        let sorting = Sorting::at(system, &singled_out, point, &roots);
        entry.insert_entry((target, sorting));
        sorting
    }

    pub fn fact_id(&mut self, target: Target) -> FactId {
        FactId(
            self.facts
                .insert_full(self.targets[target.0].gates.clone())
                .0,
        )
    }

    pub fn answers(&self) -> &Answers {
        &self.answers
    }

    pub fn targets_at(&self, site: &Site) -> Option<SiteTargets> {
        self.of_sites.get(site).copied()
    }

    /// Keeps a site's answer, with the test's value as a target. `meant` is true on the runs that reach the
    /// site and meet its premise.
    pub fn keep(&mut self, site: Site, answer: SiteAnswer, value: StoredTarget, meant: Lit) {
        let whole = self.add(value.clone());
        let narrowed = if meant == value.gates.care {
            whole
        } else {
            let mut narrowed = value;
            narrowed.gates.care = meant;
            self.add(narrowed)
        };
        self.of_sites
            .insert(site.clone(), SiteTargets { whole, narrowed });
        self.answers.insert(site, answer);
    }

    /// Fails if some run fails one of the pending run-time checks that `is_due`.
    pub fn rule_out(
        &mut self,
        system: &mut Unrolling,
        is_due: impl Fn(&RuntimeCheck) -> bool,
    ) -> Result<()> {
        let runtime_checks = system.take_runtime_checks(is_due);
        self.pass(system, &runtime_checks, &SingledOut::everyone())
    }

    /// Fails if some run fails a check. Taken together, the checks treat the members alike that are not singled out.
    pub fn pass(
        &mut self,
        system: &mut Unrolling,
        runtime_checks: &[RuntimeCheck],
        singled_out: &SingledOut,
    ) -> Result<()> {
        let conditions = runtime_checks
            .iter()
            .map(|runtime_check| runtime_check.when)
            .collect_vec();
        let any = system.circuit_mut().any(&conditions);
        let sorted = sorted_runs(system, singled_out, &[any]);
        let meaning = || {
            format!(
                "no value or index leaves its range and no writes conflict, up to time {}",
                system.now()
            )
        };
        let Some(found) = self.ledger.refute(system, &[any, sorted], meaning)? else {
            return Ok(());
        };
        let found = plainest(system, &found, &[any]);
        let met = system.circuit().values(&conditions, &found);
        let first = met.iter().position(|&is_met| is_met);
        let runtime_check = &runtime_checks
            [first.ok_or_else(|| Error::internal("a run with a violation has none"))?];
        let RuntimeCheck {
            tick,
            cause,
            in_program,
            ..
        } = *runtime_check;
        let violation = ViolatingRun {
            run: system.trace(&found),
            tick,
            span: runtime_check.span.clone(),
            cause,
            in_program,
        };
        Err(self.answers.report(system.model(), &violation))
    }
}
