//! Settlers that bring a new engine as far as the last had come, so that nothing is searched for twice.

use super::config::EngineConfig;
use crate::base::error::Result;
use crate::engines::seam::{
    Answers, Opened, Settler, SiteAnswer, Subject, Visit, knowledge_tested,
};
use crate::language::model::Site;

/// Takes over the answers of an earlier engine, and leaves the other sites to another settler.
pub struct Inheriting<'a> {
    pub inherited: &'a Answers,
    pub otherwise: &'a mut dyn Settler,
}

impl Settler for Inheriting<'_> {
    fn settle(&mut self, site: &Site, visit: &mut dyn Visit) -> Result<Option<SiteAnswer>> {
        match self.inherited.get(site) {
            Some(answer) if !answer.exact.is_by_definition() => Ok(Some(answer.clone())),
            _ => self.otherwise.settle(site, visit),
        }
    }
}

/// Finds predicates and keeps no history, for sites that an earlier engine settled without one.
pub struct Learning<'a>(pub &'a EngineConfig);

impl Settler for Learning<'_> {
    fn settle(&mut self, site: &Site, visit: &mut dyn Visit) -> Result<Option<SiteAnswer>> {
        let EngineConfig {
            model,
            symmetry,
            learner,
            installed,
            ..
        } = self.0;
        let Some(Opened { mut prover, target }) = visit.open()? else {
            return Ok(None);
        };
        let subject = Subject::of_test(model, site.test, *symmetry);
        let exact = learner.learn(&mut *prover, target, &subject, &[])?;
        let positive =
            knowledge_tested(&model[site.test].formula).is_none_or(|(_, positive)| positive);
        Ok(Some(SiteAnswer {
            exact: exact.with_sign(positive),
            installed: installed(site),
        }))
    }
}
