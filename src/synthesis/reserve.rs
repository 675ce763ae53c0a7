//! Automata as first candidates, once the formulas of a test grow with time.
//!
//! Where no short formula has the memory needed, each site's predicate is a longer list of pasts than
//! the one before. An automaton ends that. A short formula for all sites is still looked for afterwards.

use rustc_hash::FxHashMap;

use super::automata::Automata;
use super::rule::Rule;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::tuning::automata::{UNASKED_WORK, UNWIELDY};
use crate::language::model::{Expr, Semantics, Site, TestId, Time};

pub struct AutomatonReserve<'a> {
    automata: Automata<'a>,
    /// The automata that are not in use yet, once they have been found.
    waiting: Option<Vec<Rule>>,
    /// The work with which they were last looked for in vain.
    failed_with: u64,
    /// For each test, the characters of its unwieldy formulas so far, each with the first time that it served.
    lengths: FxHashMap<TestId, Vec<(Time, usize)>>,
    pub in_use: Vec<Rule>,
}

impl<'a> AutomatonReserve<'a> {
    pub fn new(automata: Automata<'a>) -> AutomatonReserve<'a> {
        AutomatonReserve {
            automata,
            waiting: None,
            failed_with: 0,
            lengths: FxHashMap::default(),
            in_use: Vec::new(),
        }
    }

    /// Takes note of the predicate that was found at a site, and how many characters it has.
    pub fn consider(&mut self, site: &Site, predicate: &Expr, length: usize) -> Result<()> {
        let model = &self.automata.checked.model;
        let lists_pasts = predicate.contains(&Expr::is_past) && !predicate.has_track();
        if length <= UNWIELDY || !lists_pasts || model.semantics != Semantics::PerfectRecall {
            return Ok(());
        }
        let lengths = self.lengths.entry(site.test).or_default();
        if lengths
            .last()
            .is_none_or(|&(time, last)| time < site.time && last != length)
        {
            lengths.push((site.time, length));
        }
        let goes_on = model.horizon.is_some_and(|horizon| site.time < horizon);
        let listed = expected_length(lengths, goes_on).max(length);
        // The longer the formulas, the more they have cost, and the more an automaton is worth.
        let work = if model.for_all_time {
            limits::ALL_TIME_WORK
        } else {
            limits::ALL_TIME_WORK.min(UNASKED_WORK * (listed / UNWIELDY) as u64)
        };
        if self.waiting.is_none() && work >= 4 * self.failed_with {
            self.waiting = self.automata.replacing(&[], Time(0), work)?.ok();
            self.failed_with = work;
        }
        // Up to a horizon, the formulas will do as long as they are the shorter.
        let is_due = |rule: &mut Rule| {
            rule.test == site.test && (model.for_all_time || rule.text.len() < listed)
        };
        if let Some(waiting) = &mut self.waiting {
            self.in_use.extend(waiting.extract_if(.., is_due));
        }
        Ok(())
    }
}

/// The characters that a list of these formulas takes, with one more that has grown as the last did if time goes on.
fn expected_length(lengths: &[(Time, usize)], goes_on: bool) -> usize {
    let next = match lengths {
        [.., (_, before), (_, last)] if goes_on && last > before => last * last / before,
        _ => 0,
    };
    next + lengths.iter().map(|(_, length)| length).sum::<usize>()
}
