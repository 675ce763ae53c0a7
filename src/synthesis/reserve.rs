//! Automata as first candidates, once the formulas of a test grow with time.
//!
//! Where no short formula has the memory needed, each site's predicate is a longer list of pasts than
//! the one before. An automaton ends that. A short formula for all sites is still looked for afterwards.

use super::automata::Automata;
use super::rule::Rule;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::tuning::automata::{UNASKED_WORK, UNWIELDY};
use crate::language::model::{Expr, Semantics, Site, Time};

pub struct AutomatonReserve<'a> {
    automata: Automata<'a>,
    /// The automata that are not in use yet, once they have been looked for.
    waiting: Option<Vec<Rule>>,
    pub in_use: Vec<Rule>,
}

impl<'a> AutomatonReserve<'a> {
    pub fn new(automata: Automata<'a>) -> AutomatonReserve<'a> {
        AutomatonReserve {
            automata,
            waiting: None,
            in_use: Vec::new(),
        }
    }

    /// Takes note of the predicate that was found at a site, and how many characters it has.
    pub fn consider(&mut self, site: &Site, predicate: &Expr, length: usize) -> Result<()> {
        let model = &self.automata.checked.model;
        let lists_pasts = predicate.contains(&Expr::is_past) && !predicate.has_track();
        if length <= UNWIELDY || !lists_pasts || model.semantics == Semantics::Clock {
            return Ok(());
        }
        if self.waiting.is_none() {
            let work = if model.for_all_time {
                limits::ALL_TIME_WORK
            } else {
                UNASKED_WORK
            };
            self.waiting = Some(
                self.automata
                    .replacing(&[], Time(0), work)?
                    .unwrap_or_default(),
            );
        }
        // Up to a horizon, the formulas will do as long as they are the shorter.
        let is_due = |rule: &mut Rule| {
            rule.test == site.test && (model.for_all_time || rule.text.len() < length)
        };
        if let Some(waiting) = &mut self.waiting {
            self.in_use.extend(waiting.extract_if(.., is_due));
        }
        Ok(())
    }
}
