//! Settles the sites that a stopped synthesis had come to, and none of those that it never finished.
//!
//! Knowledge at a time does not depend on the tests of that time, and whether a site is reached depends
//! only on the sites before it. So once the last site that is wanted is past, the rest of its tick can
//! be given any answer, provided that time goes no further.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::journal::Silent;
use super::plan::Plan;
use super::solved::Synthesis;
use super::synthesise::settle_by;
use crate::base::error::Result;
use crate::engines::seam::{Settler, SiteAnswer, Target, Until, Visit};
use crate::language::checker::Checked;
use crate::language::model::{Model, Site, Time};
use crate::records::At;

/// How far a synthesis came. Sites are given by the words that a log has for them.
pub struct Prefix {
    pub settled: FxHashSet<String>,
    /// The site at which it stopped, if it had taken a step there.
    pub unfinished: Option<String>,
    /// The time of the latest of them all.
    pub last: Time,
}

/// A site that some run reaches, and that was opened but not solved.
#[derive(Clone)]
pub struct Unsolved {
    pub site: Site,
    pub target: Target,
}

/// The synthesis has no rules, and at the last time it is good only for the sites of the prefix.
pub fn settle_prefix(
    checked: &Arc<Checked>,
    plan: &Plan,
    prefix: Prefix,
) -> Result<(Synthesis, Option<Unsolved>)> {
    let until = Until {
        last: prefix.last,
        or_rest: false,
    };
    let mut unsolved = None;
    let synthesis = settle_by(checked, plan, &mut Silent, until, |engine, solver| {
        let mut settler = PrefixSettler {
            model: &checked.model,
            ahead: prefix,
            solver,
            unsolved: &mut unsolved,
        };
        engine.settle(until, &mut settler)
    })?;
    Ok((synthesis, unsolved))
}

struct PrefixSettler<'a> {
    model: &'a Model,
    /// The part of the prefix that the engine has still to come to.
    ahead: Prefix,
    solver: &'a mut dyn Settler,
    unsolved: &'a mut Option<Unsolved>,
}

impl Settler for PrefixSettler<'_> {
    fn settle(&mut self, site: &Site, visit: &mut dyn Visit) -> Result<Option<SiteAnswer>> {
        let name = At::of(self.model, site).to_string();
        let is_unfinished = self.ahead.unfinished.as_ref() == Some(&name);
        let awaits_unfinished =
            self.ahead.unfinished.is_some() && self.unsolved.is_none() && !is_unfinished;
        if site.time < self.ahead.last || !self.ahead.settled.is_empty() || awaits_unfinished {
            let answer = self.solver.settle(site, visit)?;
            self.ahead.settled.remove(&name);
            return Ok(answer);
        }
        if is_unfinished {
            *self.unsolved = visit.open()?.map(|opened| Unsolved {
                site: site.clone(),
                target: opened.target,
            });
        }
        // An engine that has gone ahead by definition needs an answer at each site that it found reached.
        Ok(visit.by_definition().map(|exact| SiteAnswer {
            exact,
            installed: None,
        }))
    }
}
