//! The pairs of runs of two models that make the same choices.

use std::sync::Arc;

use super::adversary::Adversary;
use crate::base::error::Result;
use crate::engines::sat::{Factor, Product, RunPair};
use crate::language::model::{Model, Time};
use crate::learner::Refiner;
use crate::records::{self, RunRecord};
use crate::synthesis::Synthesis;

pub struct Pairs<'a> {
    /// They reach one horizon, and have a predicate at every site.
    pub syntheses: &'a [Synthesis; 2],
    pub adversary: Adversary,
    pub product: Product,
}

impl<'a> Pairs<'a> {
    pub fn of(syntheses: &'a [Synthesis; 2]) -> Result<Pairs<'a>> {
        let adversary = Adversary::of(syntheses.each_ref().map(Synthesis::model))?;
        let effort = &syntheses[0].plan.effort;
        let factors = syntheses.each_ref().map(|synthesis| Factor {
            model: synthesis.model(),
            answers: synthesis.engine.answers(),
            symmetry: synthesis.engine.symmetry(),
            learner: Arc::new(Refiner::new(synthesis.model(), Vec::new(), effort.clone())),
        });
        let key = |side, pick: &_| adversary.move_of(side, pick);
        let product = Product::unroll(factors, syntheses[0].horizon, key, effort.clone())?;
        Ok(Pairs {
            syntheses,
            adversary,
            product,
        })
    }

    pub fn model(&self, side: usize) -> &'a Model {
        &self.syntheses[side].checked.model
    }

    pub fn horizon(&self) -> Time {
        self.syntheses[0].horizon
    }

    /// One run of a pair up to a time, as the reference makes it.
    pub fn describe(&self, side: usize, pair: &RunPair, until: Time) -> Result<RunRecord> {
        let run = self.syntheses[side].follow(&self.product.trace(side, pair), until)?;
        Ok(records::describe_run(self.model(side), &run, until, None))
    }
}
