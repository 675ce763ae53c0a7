//! The last look at a predicate before it is printed.

use itertools::Itertools;

use super::solved::{Synthesis, target_at};
use super::unify::SiteGroup;
use crate::base::error::Result;
use crate::base::tuning::search::LARGEST_TIDIED;
use crate::language::model::{Expr, Symmetry};
use crate::learner::{Agreement, Constraint, Fitter};

impl Synthesis {
    /// A predicate that is exact at the sites of `share`, as [`Fitter::tidied`] words it.
    pub(super) fn tidied(&mut self, share: &SiteGroup, predicate: &Expr) -> Result<Expr> {
        let test = share.sites[0].test;
        // What a small instance found is tidy already, and is to read the same at every size.
        let is_carried = self
            .carried
            .iter()
            .any(|rule| rule.test == test && *rule.predicate == *predicate);
        let is_formula = !predicate.has_track() && predicate.size() <= LARGEST_TIDIED;
        if is_carried || !is_formula || predicate.parts().is_empty() {
            return Ok(predicate.clone());
        }
        let symmetry =
            Symmetry::of_expr(&self.checked.model, predicate).min(self.symmetry_of(share));
        let grammar = self.grammar(test, symmetry);
        let sites = self.representatives(&share.sites, symmetry);
        let passes = self.search.passes();
        let mut prover = self.engine.prover();
        let targets = sites.iter().map(|site| target_at(&*prover, site));
        let constraint = |target| Constraint {
            world: 0,
            target,
            agreement: Agreement::Equal,
        };
        let constraints: Vec<Constraint> = targets.map_ok(constraint).try_collect()?;
        let tidy = Fitter::new(&grammar, vec![&mut *prover], &constraints, &self.effort)?
            .tidied(predicate.clone(), &passes)?;
        drop(prover);
        // What an earlier log has is not reworded for the order alone.
        let mut proposals = self.plan.proposals.iter();
        if tidy.size() == predicate.size() && proposals.any(|rule| *rule.predicate == *predicate) {
            return Ok(predicate.clone());
        }
        let is_better =
            tidy != *predicate && self.is_readable(share, &tidy) && self.serves(share, &tidy)?;
        Ok(if is_better { tidy } else { predicate.clone() })
    }
}
