//! Combines the enumeration's closed conditions into a formula that agrees with the examples.
//!
//! The search works down from the goal. It takes off one *case* at a time: a formula that settles some
//! examples of one label and touches none of the other. The rest is a smaller goal. So it builds a
//! decision list, whose nesting of `and` and `or` follows the labels of its cases. The cases that settle
//! most for their cost are tried first, and the others as far as the budget goes.
//!
//! It only proposes. A prover decides whether a formula is right.

mod atoms;
mod cubes;
mod formula;
mod goal;
mod linear;
mod parity;
mod thresholds;

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use goal::RowLabels;

use self::atoms::Atoms;
use self::formula::{Compound, Connective};
use self::goal::Case;
use self::thresholds::Thresholds;
use super::columns::{Bits, ExampleTable};
use super::enumerate::Enumeration;
use crate::base::tuning::costs::{JOIN, READ};
use crate::base::tuning::search::BEAM;

pub struct Combiner<'a> {
    atoms: Atoms<'a>,
    thresholds: Option<Thresholds<'a>>,
    /// The cases of each goal so far, without and with those that take several conditions.
    cases: [FxHashMap<RowLabels, Rc<Vec<Case>>>; 2],
    budget: u64,
}

impl<'a> Combiner<'a> {
    pub fn new(terms: &'a Enumeration<'a>, all_rows: Bits, budget: u64) -> Combiner<'a> {
        Combiner {
            atoms: Atoms::new(terms, all_rows),
            thresholds: None,
            cases: Default::default(),
            budget,
        }
    }

    /// Also solves for linear inequalities, which may then be cases.
    pub fn solve_for_thresholds(&mut self, table: &ExampleTable) {
        self.thresholds = Some(Thresholds::new(self.atoms.terms, table, self.budget));
    }

    /// The work so far, with that of making the enumeration.
    pub fn work(&self) -> u64 {
        let on_thresholds = self.thresholds.as_ref().map_or(0, Thresholds::work);
        self.atoms.terms.work + self.atoms.work.get() + on_thresholds
    }

    /// The cheapest formula found that meets the goal and costs less than `bound`.
    pub fn solve(&mut self, goal: &RowLabels, mut bound: u32) -> Option<Compound> {
        let mut best = None;
        let attempts = [
            (false, 0),
            (false, 2),
            (true, 0),
            (true, 1),
            (true, 2),
            (true, 4),
            (true, 7),
        ];
        for (with_compounds, detours) in attempts {
            if detours > 0 && self.atoms.work.get() > self.budget {
                continue;
            }
            if let Some(found) = self.descend(goal, bound, with_compounds, detours) {
                let found = self.polish(found, goal);
                bound = found.cost;
                best = Some(found);
            }
        }
        best
    }

    /// Of the conjunctions that are true on `row` and on no row that the goal wants false, the one that takes in
    /// most of the others for its cost.
    pub fn cube_round(&self, row: usize, goal: &RowLabels, bound: u32) -> Option<Compound> {
        let cubes = self.atoms.cubes(goal, true, row, bound);
        let cases = cubes
            .into_iter()
            .map(|cube| Case::new(cube, true, goal))
            .collect();
        best_cases(cases, goal).next().map(|case| case.formula)
    }

    /// Taking the k-th best case uses up k of the `detours`.
    fn descend(
        &mut self,
        goal: &RowLabels,
        mut bound: u32,
        with_compounds: bool,
        detours: usize,
    ) -> Option<Compound> {
        if let Some(label) = goal.constant() {
            return (bound > 0).then(|| self.atoms.constant(label));
        }
        let cases = self.cases(goal, bound, with_compounds);
        let (whole, partial): (Vec<_>, Vec<_>) = cases.iter().partition(|case| {
            goal.after(&case.formula, case.label)
                .rows(case.label)
                .is_empty()
        });
        let cheapest = whole
            .into_iter()
            .map(|case| &case.formula)
            .min_by_key(|formula| formula.cost);
        let mut best = cheapest.filter(|formula| formula.cost < bound).cloned();
        for (taken, case) in partial.into_iter().enumerate().take(detours + 1) {
            bound = best.as_ref().map_or(bound, |best| best.cost);
            let left = bound.saturating_sub(case.formula.cost + JOIN);
            if left <= READ || (taken > 0 && self.atoms.work.get() > self.budget) {
                continue;
            }
            if let Some(rest) = self.descend(
                &goal.after(&case.formula, case.label),
                left,
                with_compounds,
                detours - taken,
            ) {
                best = Some(Compound::join(
                    !case.label,
                    vec![case.formula.clone(), rest],
                ));
            }
        }
        best
    }

    /// The cases worth trying for a goal, best first.
    fn cases(&mut self, goal: &RowLabels, bound: u32, with_compounds: bool) -> Rc<Vec<Case>> {
        if let Some(known) = self.cases[usize::from(with_compounds)].get(goal) {
            return known.clone();
        }
        let mut cases = if with_compounds {
            self.cases(goal, bound, false).to_vec()
        } else {
            self.atoms.single_cases(goal, bound)
        };
        if let Some(thresholds) = self.thresholds.as_mut().filter(|_| !with_compounds) {
            cases.extend(thresholds.cases(goal, bound));
        }
        if with_compounds {
            cases.extend(
                self.atoms
                    .parity(goal, bound)
                    .map(|formula| Case::new(formula, true, goal)),
            );
            for label in [true, false]
                .into_iter()
                .filter(|_| bound > 3 * READ + 2 * JOIN)
            {
                let row = goal.rows(label).first().unwrap_or(0);
                let cubes = self.atoms.cubes(goal, label, row, bound).into_iter();
                cases.extend(cubes.map(|cube| Case::new(cube, label, goal)));
            }
        }
        let cases = Rc::new(best_cases(cases, goal).collect_vec());
        self.cases[usize::from(with_compounds)].insert(goal.clone(), cases.clone());
        cases
    }

    /// Rewrites each part for just the rows that the other parts leave to it, until none gets cheaper.
    fn polish(&self, mut formula: Compound, goal: &RowLabels) -> Compound {
        loop {
            let cost = formula.cost;
            formula = self.polish_once(formula, goal);
            if formula.cost >= cost {
                return formula;
            }
        }
    }

    fn polish_once(&self, formula: Compound, goal: &RowLabels) -> Compound {
        if let Some(label) = goal.constant() {
            return self.atoms.constant(label);
        }
        if let Some(single) = self.atoms.single(goal, formula.cost) {
            return single;
        }
        let Connective::Junction { is_and, mut parts } = formula.shape else {
            return formula;
        };
        parts.sort_by_key(|part| part.cost);
        for at in (0..parts.len()).rev() {
            let part = parts.remove(at);
            let left = parts
                .iter()
                .fold(goal.clone(), |left, other| left.after(other, !is_and));
            parts.insert(at, self.polish_once(part, &left));
        }
        Compound::join(is_and, parts)
    }
}

/// The best cases, without those that another outdoes at no greater cost. One that settles all of its
/// label is always kept.
fn best_cases(mut cases: Vec<Case>, goal: &RowLabels) -> impl Iterator<Item = Case> + use<> {
    cases.sort_by_key(|case| std::cmp::Reverse(case.worth));
    let mut kept: Vec<(Case, Bits)> = Vec::new();
    for case in cases {
        let settled = goal
            .rows(case.label)
            .on_which(&case.formula.bits, case.label);
        let rivals = kept.iter().filter(|(other, _)| other.label == case.label);
        let is_outdone = rivals.clone().any(|(other, rows)| {
            other.formula.cost <= case.formula.cost && settled.is_within(rows)
        });
        if !is_outdone && (rivals.count() < BEAM || settled == *goal.rows(case.label)) {
            kept.push((case, settled));
        }
    }
    kept.into_iter().map(|(case, _)| case)
}
