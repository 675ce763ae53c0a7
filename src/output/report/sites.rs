//! A log's steps, grouped by the site that they refine. A site's position is its address on the page.

use itertools::Itertools;

use super::html::{Html, put};
use crate::records::{At, Entry, Indexed, Log, Settled, Step};

/// The work on one site.
pub struct SiteWork<'a> {
    /// Which site it is.
    pub at: &'a At,
    /// Its refinement steps, in order.
    pub steps: Vec<&'a Step>,
    /// Its exact predicate, unless the log stops short of it.
    pub settled: Option<&'a Settled>,
}

impl SiteWork<'_> {
    /// Whether it is a site of this test, for a family or for one agent.
    pub fn is_of(&self, agent: &str, label: &str) -> bool {
        self.at.test == label && Indexed::parse(agent).covers(self.at.tester())
    }
}

/// The sites in the order in which they were worked on.
pub fn of(log: &Log) -> Vec<SiteWork<'_>> {
    let mut sites: Vec<SiteWork> = Vec::new();
    for entry in &log.history {
        let (at, step, settled) = match entry {
            Entry::Step(step) => (&step.at, Some(step), None),
            Entry::Settled(settled) => (&settled.at, None, Some(settled)),
            _ => continue,
        };
        match sites
            .last_mut()
            .filter(|site| site.at == at && site.settled.is_none())
        {
            Some(site) => {
                site.steps.extend(step);
                site.settled = settled;
            }
            None => sites.push(SiteWork {
                at,
                steps: step.into_iter().collect(),
                settled,
            }),
        }
    }
    sites
}

/// The id of a test's first step, or else of its first site. Ids are numbers, never text from the log.
pub fn address(sites: &[SiteWork], agent: &str, label: &str) -> Option<String> {
    let own = sites.iter().positions(|site| site.is_of(agent, label));
    let first = own.min_by_key(|&at| sites[at].steps.is_empty())?;
    Some(format!("step-{}-1", first + 1))
}

/// A test's label, linked to its history if it has one.
pub fn link(html: &mut Html, sites: &[SiteWork], agent: &str, label: &str) {
    match address(sites, agent, label) {
        Some(id) => put!(html, r##"<a href="#{}">{}</a>"##, id, label),
        None => put!(html, "<b>{}</b>", label),
    }
}
