//! What the checks of single entries share. Each fails with an input error that says what is wrong.

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result, Source};
use crate::engines::seam::{Prover, Target};
use crate::language::model::{Expr, Site, observe};
use crate::records::{At, Counterexample, Step};
use crate::synthesis::{Synthesis, Unsolved};

pub fn require(holds: bool, otherwise: impl Into<String>) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::input(otherwise))
    }
}

pub struct Auditor<'a> {
    pub synthesis: &'a mut Synthesis,
    /// The last step, while its test is not yet settled.
    pub open: Option<Step>,
    /// The candidate of the first step there.
    pub first_candidate: Option<String>,
    /// The steps that the log has taken at each site that it has settled.
    pub steps_at: FxHashMap<Site, usize>,
    /// The site at which the work was stopped.
    unsolved: Option<Unsolved>,
    /// By the words that a log has for each.
    sites: FxHashMap<String, Site>,
}

impl<'a> Auditor<'a> {
    pub fn new(synthesis: &'a mut Synthesis, unsolved: Option<Unsolved>) -> Auditor<'a> {
        let model = &synthesis.checked.model;
        let reached = synthesis
            .engine
            .answers()
            .sites()
            .chain(unsolved.iter().map(|unsolved| &unsolved.site));
        let sites = reached.map(|site| (At::of(model, site).to_string(), site.clone()));
        Auditor {
            sites: sites.collect(),
            synthesis,
            unsolved,
            open: None,
            first_candidate: None,
            steps_at: FxHashMap::default(),
        }
    }

    pub fn site(&self, at: &At) -> Result<Site> {
        let site = self
            .sites
            .get(&at.to_string())
            .filter(|site| At::of(&self.synthesis.checked.model, site) == *at);
        site.cloned()
            .ok_or_else(|| Error::input("no run reaches that test then"))
    }

    /// The site that a refutation is at. Without a clock, that is the one for all times.
    pub fn refuted_site(&self, at: &At, example: &Counterexample) -> Result<Site> {
        if !self.synthesis.checked.model.is_clockless() {
            return self.site(at);
        }
        require(at.on(example) == *at, "its run is about another time")?;
        self.site(&At {
            time: 0,
            any_time: true,
            ..at.clone()
        })
    }

    /// A prover, and a target to which just the runs that reach a site matter.
    pub fn prover_at(&mut self, site: &Site) -> Result<(Box<dyn Prover + '_>, Target)> {
        let prover = self.synthesis.engine.prover();
        let unsolved = self
            .unsolved
            .as_ref()
            .filter(|unsolved| unsolved.site == *site);
        // An engine that takes over settles the site, so a target of the engine before it is never used.
        let target = prover
            .whole_target(site)
            .or(unsolved.map(|open| open.target))
            .ok_or_else(|| Error::internal("a site is not settled"))?;
        Ok((prover, target))
    }

    /// Reads a predicate, which may read only what its agent observes and may not leave a range.
    pub fn predicate(&mut self, site: &Site, text: &str) -> Result<Expr> {
        let model = self.synthesis.model();
        let predicate = self
            .synthesis
            .checked
            .printed_predicate(site.test, &Source::new("the log", text))?;
        observe::check_reads(
            &model,
            model.tester(site),
            &model.site_binding(site),
            &predicate,
        )?;
        let (mut prover, target) = self.prover_at(site)?;
        prover.require_in_range(target, &predicate)?;
        Ok(predicate)
    }
}
