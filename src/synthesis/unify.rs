//! Looks for the cheapest predicate that is exact at several sites of one test.

use std::sync::Arc;

use itertools::Itertools;

use super::solved::{Synthesis, target_at};
use crate::base::error::{Result, Source};
use crate::base::tuning::search::Pass;
use crate::base::tuning::synthesis::{COMPARED_SITES, MERGING_SLACK};
use crate::engines::seam::{Stage, Subject, with_sign};
use crate::language::model::{Expr, Site, Symmetry, TestId, Value};
use crate::learner::{Agreement, Constraint, Fitter, Grammar, restricted_table};

/// Some sites of one test, which one predicate may serve. There is at least one.
#[derive(Clone)]
pub struct SiteGroup {
    /// The one member whose sites these are. Otherwise they include every member's.
    pub member: Option<Value>,
    pub sites: Vec<Site>,
}

impl SiteGroup {
    pub fn by_time(&self) -> Vec<SiteGroup> {
        let times = self.sites.chunk_by(|a, b| a.time == b.time);
        times
            .map(|sites| SiteGroup {
                member: self.member,
                sites: sites.to_vec(),
            })
            .collect()
    }
}

/// How hard to look. A test gets one full search, and not one for each of its pieces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Shallow,
    Full,
}

impl Synthesis {
    pub(super) fn symmetry_of(&self, share: &SiteGroup) -> Symmetry {
        if share.member.is_none() {
            self.engine.symmetry()
        } else {
            Symmetry::None
        }
    }

    pub(super) fn grammar(&self, test: TestId, symmetry: Symmetry) -> Grammar {
        let subject = Subject::of_test(&self.checked.model, test, symmetry);
        self.refiner
            .grammar_with(subject, self.hints[test.0].clone())
    }

    /// One predicate for all of a share: one that a site has already, or a cheaper one that a search finds.
    pub(super) fn unify(&mut self, share: &SiteGroup, depth: Depth) -> Result<Option<Expr>> {
        let test = share.sites[0].test;
        let grammar = self.grammar(test, self.symmetry_of(share));
        let settled = share
            .sites
            .iter()
            .filter_map(|site| self.settled_predicate(site).cloned());
        let known = settled.dedup_by(Arc::ptr_eq).unique().collect_vec();
        let incumbent = self.incumbent(share, &grammar, &known)?;

        let mut passes = self.search.passes();
        if depth == Depth::Shallow {
            passes.truncate(1);
        }
        let bound = match &incumbent {
            Some(incumbent) => {
                // The small instance has had its search, and each site has had the first pass.
                let is_carried = self
                    .carried
                    .iter()
                    .any(|rule| rule.test == test && *rule.predicate == *incumbent);
                let is_short = passes[1..]
                    .iter()
                    .all(|pass| grammar.excess(incumbent) <= pass.excess);
                // No site's search has made use of a premise.
                let has_premise = self.checked.model[test].premise != Expr::TRUE;
                if is_carried || (is_short && !has_premise) {
                    return Ok(Some(incumbent.clone()));
                }
                grammar.cost(incumbent)
            }
            None if !grammar.hints.only.is_empty() => u32::MAX,
            None => known.iter().fold(0, |sum: u32, one| {
                sum.saturating_add(grammar.cost(one) + MERGING_SLACK)
            }),
        };
        if let Some(twin) = self.twin_predicate(share, &grammar)? {
            return Ok(Some(twin));
        }
        match self.fit(share, &grammar, &known, incumbent.as_ref(), &passes, bound)? {
            // A formula that names members is not proved by the representatives that it was fitted to.
            Some(found) if self.is_readable(share, &found) && self.serves(share, &found)? => {
                Ok(Some(found))
            }
            _ => Ok(incumbent),
        }
    }

    /// The cheapest of the sites' own predicates that serves them all. Later ones have seen more.
    fn incumbent(
        &mut self,
        share: &SiteGroup,
        grammar: &Grammar,
        known: &[Arc<Expr>],
    ) -> Result<Option<Expr>> {
        let latest = known
            .iter()
            .rev()
            .take(COMPARED_SITES)
            .filter(|one| grammar.hints.allow_all_of(one));
        for predicate in latest.sorted_by_key(|one| grammar.cost(one)) {
            if self.is_readable(share, predicate)
                && (known.len() == 1 || self.serves(share, predicate)?)
            {
                return Ok(Some((**predicate).clone()));
            }
        }
        Ok(None)
    }

    /// The final predicate of an earlier test at the same times, or its negation, if that serves here too.
    fn twin_predicate(&mut self, share: &SiteGroup, grammar: &Grammar) -> Result<Option<Expr>> {
        let model = self.model();
        let test = &model[share.sites[0].test];
        let times = share
            .sites
            .iter()
            .map(|site| site.time)
            .dedup()
            .collect_vec();
        let alike = self.rules.iter().filter(|rule| {
            let other = &model[rule.test];
            other.agent == test.agent && other.scope == test.scope && rule.times == times
        });
        let signed = alike.cartesian_product([true, false]);
        let twins = signed
            .map(|(rule, positive)| with_sign((*rule.predicate).clone(), positive))
            .collect_vec();
        for twin in twins {
            if grammar.hints.allow_all_of(&twin)
                && self.is_readable(share, &twin)
                && self.serves(share, &twin)?
            {
                return Ok(Some(twin));
            }
        }
        Ok(None)
    }

    pub(super) fn serves(&mut self, share: &SiteGroup, predicate: &Expr) -> Result<bool> {
        self.is_exact(
            predicate,
            &share.sites,
            self.symmetry_of(share),
            Stage::Trial,
        )
    }

    /// A rule is read as program text, so all whom it is for must observe what it reads, at any
    /// indices, even those that never reach the test.
    pub(super) fn is_readable(&self, share: &SiteGroup, predicate: &Expr) -> bool {
        let test = share.sites[0].test;
        let text = self.checked.model.predicate_text(test, predicate);
        self.checked
            .predicate(test, share.member, &Source::new("", text))
            .is_ok()
    }

    fn fit(
        &mut self,
        share: &SiteGroup,
        grammar: &Grammar,
        known: &[Arc<Expr>],
        incumbent: Option<&Expr>,
        passes: &[Pass],
        bound: u32,
    ) -> Result<Option<Expr>> {
        let representatives = self.representatives(&share.sites, grammar.subject.symmetry);
        let mut prover = self.engine.prover();
        let constraint = |site: &Site| {
            Ok(Constraint {
                world: 0,
                target: target_at(&*prover, site)?,
                agreement: Agreement::Equal,
            })
        };
        let constraints = representatives
            .iter()
            .map(constraint)
            .collect::<Result<Vec<Constraint>>>()?;
        let mut fitter = Fitter::new(grammar, vec![&mut *prover], &constraints, &self.effort)?;
        known.iter().for_each(|predicate| fitter.seed(predicate));
        incumbent
            .into_iter()
            .filter(|_| self.checked.model[share.sites[0].test].premise == Expr::TRUE)
            .for_each(|incumbent| fitter.must_beat(incumbent));
        fitter.search(passes, bound)
    }

    /// The predicate of one site, rewritten as a table if it reads a variable that the user has ruled out.
    pub(super) fn allowed_predicate(&mut self, site: &Site) -> Result<Expr> {
        let hints = &self.hints[site.test.0];
        if let Some(settled) = self
            .settled_predicate(site)
            .filter(|settled| hints.allow_all_of(settled))
        {
            return Ok((**settled).clone());
        }
        let grammar = self.grammar(site.test, Symmetry::None);
        let mut prover = self.engine.prover();
        let target = target_at(&*prover, site)?;
        restricted_table(&mut *prover, &grammar, target)
    }
}
