//! Looks for the cheapest predicate that equals proved ones wherever they matter.
//!
//! With one instance this shortens a predicate. With several it finds one formula for many
//! times, members or sizes. Views that cannot occur are free to go either way.

use itertools::Itertools;

use super::cover::{Cover, Table};
use super::features::{Feature, Tier, Vocabulary};
use super::grow::conjunction;
use super::raw::raw_features;
use crate::base::error::Result;
use crate::base::tuning::learner::{GOOD_ENOUGH, HOPELESS, PER_ROUND, ROUNDS, SEEDED};
use crate::engines::seam::{Exact, Gauge, Prover, Script, Stage, Target, with_sign};
use crate::language::model::Expr;

/// A target that is its own fact, and which of the provers it belongs to.
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    pub prover: usize,
    pub target: Target,
}

struct Fit {
    predicate: Expr,
    cost: u32,
}

/// What the provers made of a candidate.
enum Trial {
    Right,
    Wrong,
    /// An index in it might leave its range.
    Unusable,
}

struct Fitter<'a, 'p> {
    provers: &'a mut [&'p mut dyn Prover],
    instances: &'a [Instance],
    features: Vec<Feature>,
    /// For each instance, once it is needed.
    gauges: Vec<Option<Gauge>>,
    /// Each with the position of its instance.
    counterexamples: Vec<(usize, Script)>,
}

/// A predicate that no prover can tell from any instance's target, if a short one is found.
pub fn fit(
    provers: &mut [&mut dyn Prover],
    instances: &[Instance],
    vocabulary: &Vocabulary,
) -> Result<Option<Expr>> {
    let mut fitter =
        Fitter { provers, instances, features: Vec::new(), gauges: Vec::new(), counterexamples: Vec::new() };
    let mut best: Option<Fit> = None;
    for tier in [Tier::Present, Tier::Rich, Tier::Raw] {
        let prover = &*fitter.provers[0];
        match (tier, instances) {
            (Tier::Raw, [only]) if best.is_none() => {
                fitter.features.extend(raw_features(prover, &vocabulary.subject, only.target))
            }
            (Tier::Raw, _) => break,
            _ => fitter.features.extend_from_slice(vocabulary.tier(prover.model(), tier)),
        }
        let bound = best.as_ref().map_or(HOPELESS, |best| best.cost);
        best = fitter.search(bound)?.or(best);
        if best.as_ref().is_some_and(|best| best.cost <= GOOD_ENOUGH) {
            break;
        }
    }
    Ok(best.map(|best| best.predicate))
}

impl Fitter<'_, '_> {
    /// A predicate over the present features that costs less than `bound`.
    fn search(&mut self, bound: u32) -> Result<Option<Fit>> {
        self.gauges = vec![None; self.instances.len()];
        let mut table = self.random_table()?;
        let mut absorbed = 0;
        for _ in 0..ROUNDS {
            while let Some(&(at, _)) = self.counterexamples.get(absorbed) {
                let gauge = self.gauge(at)?;
                table.add(
                    self.provers[self.instances[at].prover].measure(gauge, &self.counterexamples[absorbed].1),
                );
                absorbed += 1;
            }
            let Some(cover) = table.cover(bound) else { break };
            let predicate = self.formula(&cover);
            match self.try_out(&predicate)? {
                Trial::Right => return Ok(Some(Fit { predicate, cost: cover.cost })),
                Trial::Wrong => {}
                Trial::Unusable => break,
            }
        }
        Ok(None)
    }

    fn random_table(&mut self) -> Result<Table> {
        let mut table = Table::new(self.features.iter().map(|feature| feature.cost).collect());
        let mut random = fastrand::Rng::with_seed(2);
        let seeded = (0..self.instances.len()).step_by(self.instances.len().div_ceil(SEEDED)).collect_vec();
        for (&at, round) in itertools::iproduct!(&seeded, 0..4) {
            let gauge = self.gauge(at)?;
            let words = self.provers[self.instances[at].prover].measure_randomly(gauge, &mut random, round);
            table.add_lanes(&words, (48 / seeded.len()).max(8));
        }
        Ok(table)
    }

    fn gauge(&mut self, at: usize) -> Result<Gauge> {
        if let Some(gauge) = self.gauges[at] {
            return Ok(gauge);
        }
        let Instance { prover, target } = self.instances[at];
        let features = self.features.iter().map(|feature| &feature.expr).collect_vec();
        Ok(*self.gauges[at].insert(self.provers[prover].gauge(target, &features)?))
    }

    /// Collects a few runs on which a candidate is wrong.
    fn try_out(&mut self, candidate: &Expr) -> Result<Trial> {
        let known = self.counterexamples.len();
        for (at, &Instance { prover, target }) in self.instances.iter().enumerate() {
            let prover = &mut self.provers[prover];
            if !prover.is_in_range(target, candidate)? {
                return Ok(Trial::Unusable);
            }
            self.counterexamples.extend(prover.find_difference(target, candidate)?.map(|run| (at, run)));
            if self.counterexamples.len() == known + PER_ROUND {
                break;
            }
        }
        Ok(if self.counterexamples.len() == known { Trial::Right } else { Trial::Wrong })
    }

    /// The cover as a formula, with what all its cubes share written once.
    fn formula(&self, cover: &Cover) -> Expr {
        let mut shared = if cover.cubes.len() > 1 { cover.cubes[0].clone() } else { Vec::new() };
        shared.retain(|literal| cover.cubes.iter().all(|cube| cube.contains(literal)));
        let rests =
            cover.cubes.iter().map(|cube| cube.iter().copied().filter(|l| !shared.contains(l)).collect_vec());
        let cases = Expr::any(rests.sorted_by_key(Vec::len).map(|rest| conjunction(&self.features, &rest)));
        with_sign(Expr::all([conjunction(&self.features, &shared), cases]), cover.label)
    }
}

/// A short predicate that is proved to equal `exact`.
pub fn shorten(prover: &mut dyn Prover, vocabulary: &Vocabulary, exact: Exact) -> Result<Exact> {
    if matches!(**exact.predicate(), Expr::Bool(_)) {
        return Ok(exact);
    }
    let target = prover.restate(&exact)?;
    let short = match fit(&mut [&mut *prover], &[Instance { prover: 0, target }], vocabulary)? {
        Some(short) => short,
        None => without_redundancy(prover, target, exact.predicate())?,
    };
    Ok(prover.prove(target, &short, Stage::Shortened)?.unwrap_or(exact))
}

/// Drops the cases that later ones have made needless.
fn without_redundancy(prover: &mut dyn Prover, target: Target, predicate: &Expr) -> Result<Expr> {
    let Expr::Or(cases) = predicate else { return Ok(predicate.clone()) };
    let mut kept: Vec<Expr> = Vec::new();
    for (at, case) in cases.iter().enumerate() {
        let others = Expr::any(kept.iter().chain(&cases[at + 1..]).cloned());
        let only_this = Expr::And(vec![case.clone(), others.negated()]);
        if prover.find_run(target, &only_this, None)?.is_some() {
            kept.push(case.clone());
        }
    }
    Ok(Expr::any(kept))
}
