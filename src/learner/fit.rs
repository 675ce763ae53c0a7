//! Looks for the cheapest predicate that equals known functions wherever they matter.
//!
//! With one instance this shortens a predicate. With several it finds one formula for many
//! times, members or sizes. Views that cannot occur are free to go either way.

use itertools::Itertools;

use super::cover::{Cover, Table};
use super::features::{Feature, Tier, Vocabulary};
use super::grow::conjunction;
use super::raw::raw_features;
use super::{Candidate, Point, negation};
use crate::base::error::Result;
use crate::engines::sat::circuit::{Assignment, Cone, Lit, Solver};
use crate::engines::sat::unroll::System;
use crate::language::model::Expr;

/// Formulas tried in one tier.
const ROUNDS: usize = 80;
/// A formula this cheap is kept without trying a richer tier.
const GOOD_ENOUGH: u32 = 45;
/// Beyond this cost the search is given up: what it might find would be no easier to read.
const HOPELESS: u32 = 400;
/// Instances that give random samples at the start, and counterexamples in one round.
const SEEDED: usize = 12;
const PER_ROUND: usize = 4;

/// A predicate is wanted that equals `target` at `point`, on the runs that meet `care`.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Which of the systems it lies in.
    pub system: usize,
    pub point: Point,
    pub care: Lit,
    pub target: Lit,
}

struct Fitter<'a, 's> {
    systems: &'a mut [&'s mut System],
    instances: &'a [Instance],
    solvers: Vec<Option<Solver>>,
    features: Vec<Feature>,
    /// For each instance, a cone over the features, the target, and whether the run is cared about.
    cones: Vec<Option<Cone>>,
    counterexamples: Vec<(usize, Assignment)>,
}

/// A predicate that SAT has shown to equal every instance's target, if a short one is found.
pub fn fit(
    systems: &mut [&mut System],
    instances: &[Instance],
    vocabulary: &Vocabulary,
) -> Result<Option<Expr>> {
    let solvers = instances.iter().map(|_| None).collect();
    let mut fitter = Fitter {
        systems,
        instances,
        solvers,
        features: Vec::new(),
        cones: Vec::new(),
        counterexamples: Vec::new(),
    };
    let mut best: Option<(Expr, u32)> = None;
    for tier in [Tier::Present, Tier::Rich, Tier::Raw] {
        let system = &fitter.systems[0];
        match (tier, instances) {
            (Tier::Raw, [only]) if best.is_none() => {
                fitter.features.extend(raw_features(system, &vocabulary.subject, &only.point))
            }
            (Tier::Raw, _) => break,
            _ => fitter.features.extend_from_slice(vocabulary.tier(&system.model, tier)),
        }
        best = fitter.search(best.as_ref().map_or(HOPELESS, |(_, cost)| *cost))?.or(best);
        if best.as_ref().is_some_and(|(_, cost)| *cost <= GOOD_ENOUGH) {
            break;
        }
    }
    Ok(best.map(|(expr, _)| expr))
}

impl Fitter<'_, '_> {
    /// A predicate over the present features that costs less than `bound`.
    fn search(&mut self, bound: u32) -> Result<Option<(Expr, u32)>> {
        self.cones = self.instances.iter().map(|_| None).collect();
        let mut table = Table::new(self.features.iter().map(|feature| feature.cost).collect());
        let mut random = fastrand::Rng::with_seed(2);
        let seeded = (0..self.instances.len()).step_by(self.instances.len().div_ceil(SEEDED)).collect_vec();
        for (&at, round) in itertools::iproduct!(&seeded, 0..4) {
            table
                .add_lanes(&self.cone(at)?.simulate_randomly(&mut random, round), (48 / seeded.len()).max(8));
        }
        let mut absorbed = 0;
        for _ in 0..ROUNDS {
            while let Some((at, run)) = self.counterexamples.get(absorbed).cloned() {
                absorbed += 1;
                let mut sample = self.cone(at)?.values(&run);
                sample.pop();
                table.add(sample);
            }
            let Some(cover) = table.cover(bound) else { break };
            let expr = self.formula(&cover);
            match self.refute(&expr)? {
                Some(0) => return Ok(Some((expr, cover.cost))),
                Some(_) => {}
                None => break,
            }
        }
        Ok(None)
    }

    fn cone(&mut self, at: usize) -> Result<&Cone> {
        let Instance { system, point, care, target } = &self.instances[at];
        let cone = match self.cones[at].take() {
            Some(cone) => cone,
            None => {
                let system = &mut *self.systems[*system];
                let lits = self
                    .features
                    .iter()
                    .map(|f| Ok(system.proposal(&f.expr, &point.binding, point.time)?.unwrap_or(Lit::FALSE)));
                let mut roots = lits.collect::<Result<Vec<Lit>>>()?;
                roots.extend([*target, system.circuit.and(system.initial, *care)]);
                Cone::new(&system.circuit, &roots)
            }
        };
        Ok(self.cones[at].insert(cone))
    }

    /// Collects runs on which `expr` is wrong, and says how many. `None` if it cannot be evaluated.
    fn refute(&mut self, expr: &Expr) -> Result<Option<usize>> {
        let mut found = 0;
        for (at, Instance { system, point, care, target }) in self.instances.iter().enumerate() {
            let system = &mut *self.systems[*system];
            let Some(lit) = system.proposal(expr, &point.binding, point.time)? else { return Ok(None) };
            let differs = system.circuit.xor(lit, *target);
            if differs == Lit::FALSE {
                continue;
            }
            let solver = self.solvers[at].take().map_or_else(|| system.solver(), Ok)?;
            let wrong = self.solvers[at].insert(solver).solve(&system.circuit, &[*care, differs])?;
            found += usize::from(wrong.is_some());
            self.counterexamples.extend(wrong.map(|run| (at, run)));
            if found == PER_ROUND {
                break;
            }
        }
        Ok(Some(found))
    }

    /// The cover as a formula, with what all its cubes share written once.
    fn formula(&self, cover: &Cover) -> Expr {
        let first = cover.cubes.first().filter(|_| cover.cubes.len() > 1).into_iter().flatten();
        let shared = first
            .copied()
            .filter(|literal| cover.cubes.iter().all(|cube| cube.contains(literal)))
            .collect_vec();
        let rests =
            cover.cubes.iter().map(|cube| cube.iter().copied().filter(|l| !shared.contains(l)).collect_vec());
        let cases = Expr::any(rests.sorted_by_key(Vec::len).map(|rest| conjunction(&self.features, &rest)));
        let formula = Expr::all([conjunction(&self.features, &shared), cases]);
        if cover.label { formula } else { negation(formula) }
    }
}

/// A short predicate that equals `exact` on the runs that meet `care`. `name` says what it is for.
pub fn shorten(
    system: &mut System,
    (vocabulary, point): (&Vocabulary, &Point),
    care: Lit,
    exact: Candidate,
    name: &str,
) -> Result<Candidate> {
    if exact.lit.is_constant() {
        return Ok(Candidate::constant(exact.lit == Lit::TRUE));
    }
    let instance = Instance { system: 0, point: point.clone(), care, target: exact.lit };
    let expr = match fit(&mut [system], &[instance], vocabulary)? {
        Some(expr) => expr,
        None => without_redundancy(system, point, care, &exact)?,
    };
    let Some(short) = Candidate::at(system, point, expr)? else { return Ok(exact) };
    let differs = system.circuit.xor(short.lit, exact.lit);
    let is_same = system
        .refute(&[care, differs], || format!("{name}: shortening keeps the predicate's value"))?
        .is_none();
    Ok(if is_same { short } else { exact })
}

/// Drops the cases that later ones have made needless.
fn without_redundancy(system: &mut System, point: &Point, care: Lit, exact: &Candidate) -> Result<Expr> {
    let (Expr::Or(parts) | Expr::And(parts)) = &exact.expr else { return Ok(exact.expr.clone()) };
    let is_or = matches!(exact.expr, Expr::Or(_));
    let lits = parts.iter().map(|part| Ok(system.predicate(part, &point.binding, point.time)?.is(is_or)));
    let (mut lits, mut solver) = (lits.collect::<Result<Vec<Lit>>>()?, system.solver()?);
    for at in 0..lits.len() {
        let part = std::mem::replace(&mut lits[at], Lit::FALSE);
        let rest = system.circuit.any(&lits);
        if solver.solve(&system.circuit, &[care, part, !rest])?.is_some() {
            lits[at] = part;
        }
    }
    let kept = parts.iter().zip(lits).filter(|(_, lit)| *lit != Lit::FALSE).map(|(part, _)| part.clone());
    Ok(if is_or { Expr::any(kept) } else { Expr::all(kept) })
}
