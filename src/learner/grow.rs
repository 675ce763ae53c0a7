//! Monotone refinement: each run that a candidate misses adds one conjunction to it.
//!
//! Invariant: each conjunction forces the fact, so a sound candidate stays sound.

use itertools::Itertools;

use super::cover::{Literal, Table};
use super::features::{Feature, Tier, Vocabulary};
use super::raw::raw_features;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::tuning::learner::TRIES;
use crate::engines::seam::{Gauge, Prover, Script, Target, too_many_steps};
use crate::language::model::Expr;

/// Is told of each step: the run, the candidate that misses it, and the weaker one that does not.
type Report<'a> = dyn FnMut(&mut dyn Prover, &Script, &Expr, &Expr) -> Result<()> + 'a;

/// Weakens a sound candidate until it is complete.
pub fn grow(
    prover: &mut dyn Prover,
    target: Target,
    vocabulary: &Vocabulary,
    mut candidate: Expr,
    report: &mut Report,
) -> Result<Expr> {
    let mut generaliser = Generaliser { vocabulary, target, tiers: Vec::new(), samples: Vec::new() };
    for _ in 0..limits::STEPS {
        let Some(run) = prover.find_missed(target, &candidate)? else { return Ok(candidate) };
        let weaker = match generaliser.case(prover, &run)? {
            Expr::Bool(true) => Expr::TRUE,
            case => Expr::any([candidate.clone(), case]),
        };
        report(prover, &run, &candidate, &weaker)?;
        candidate = weaker;
    }
    Err(too_many_steps(&prover.name(target)))
}

/// The features of one tier and those before it, at one target.
struct Lexicon {
    features: Vec<Feature>,
    gauge: Gauge,
    table: Table,
    /// How many of the generaliser's samples are in the table.
    absorbed: usize,
}

/// Turns one run into a case that covers many.
struct Generaliser<'a> {
    vocabulary: &'a Vocabulary,
    target: Target,
    tiers: Vec<Lexicon>,
    samples: Vec<Script>,
}

impl Generaliser<'_> {
    /// A conjunction of the plainest features that are true on `run` and force the fact.
    fn case(&mut self, prover: &mut dyn Prover, run: &Script) -> Result<Expr> {
        let fact = prover.fact_on(self.target, run)?;
        self.samples.push(run.clone());
        for tier in [Tier::Present, Tier::Rich, Tier::Raw] {
            if self.tiers.len() == tier as usize {
                self.open(prover, tier)?;
            }
            let lexicon = &mut self.tiers[tier as usize];
            let on_run = prover.measure(lexicon.gauge, run);
            for _ in 0..TRIES {
                for sample in &self.samples[lexicon.absorbed..] {
                    lexicon.table.add(prover.measure(lexicon.gauge, sample));
                }
                lexicon.absorbed = self.samples.len();
                let Some(cube) = lexicon.table.cube_round(&on_run, fact) else { break };
                let case = conjunction(&lexicon.features, &cube);
                match prover.find_run(self.target, &case, Some(!fact))? {
                    Some(escape) => self.samples.push(escape),
                    None => return Ok(case),
                }
            }
        }
        let lexicon = &self.tiers[Tier::Raw as usize];
        let on_run = prover.measure(lexicon.gauge, run);
        let forcing = prover.forcing(lexicon.gauge, run)?;
        let cube = forcing.into_iter().map(|feature| Literal { feature, positive: on_run[feature] });
        Ok(conjunction(&lexicon.features, &cube.collect_vec()))
    }

    fn open(&mut self, prover: &mut dyn Prover, tier: Tier) -> Result<()> {
        let added = match tier {
            Tier::Raw => raw_features(prover, &self.vocabulary.subject, self.target),
            _ => self.vocabulary.tier(prover.model(), tier).to_vec(),
        };
        let base = self.tiers.last();
        let exprs = added.iter().map(|feature| &feature.expr).collect_vec();
        let (gauge, kept) = prover.widen(self.target, base.map(|base| base.gauge), &exprs)?;
        let mut features = base.map(|base| base.features.clone()).unwrap_or_default();
        features
            .extend(added.into_iter().zip(kept).filter(|(_, is_kept)| *is_kept).map(|(feature, _)| feature));
        let mut table = Table::new(features.iter().map(|feature| feature.cost).collect());
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..4 {
            table.add_lanes(&prover.measure_randomly(gauge, &mut random, round), 48);
        }
        self.tiers.push(Lexicon { features, gauge, table, absorbed: 0 });
        Ok(())
    }
}

pub(super) fn conjunction(features: &[Feature], cube: &[Literal]) -> Expr {
    Expr::all(cube.iter().map(|&Literal { feature, positive }| {
        if positive { features[feature].expr.clone() } else { features[feature].expr.clone().negated() }
    }))
}
