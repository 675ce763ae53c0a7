//! Tells how the predicates that were settled at single sites became a test's final one.

use indexmap::IndexMap;
use itertools::Itertools;

use super::wording::{counted, times};
use crate::records::{Entry, Indexed, Log, TestResult};

/// A final predicate that is not simply the one that all its sites had.
pub struct Rewriting<'a> {
    pub result: &'a TestResult,
    /// Each predicate that some of its sites had, in order, with their times.
    settled: IndexMap<&'a str, Vec<u32>>,
    is_clockless: bool,
}

impl<'a> Rewriting<'a> {
    pub fn all_in(log: &'a Log) -> Vec<Rewriting<'a>> {
        let is_rewritten = |rewriting: &Rewriting| {
            rewriting
                .settled
                .keys()
                .any(|text| *text != rewriting.result.predicate)
        };
        log.results()
            .map(|result| Rewriting::of(log, result))
            .filter(is_rewritten)
            .collect()
    }

    fn of(log: &'a Log, result: &'a TestResult) -> Rewriting<'a> {
        let mut settled: IndexMap<&str, Vec<u32>> = IndexMap::new();
        for entry in &log.history {
            let Entry::Settled(own) = entry else { continue };
            let is_tester = Indexed::parse(&result.agent).covers(Indexed::parse(&own.at.agent));
            if is_tester && own.at.test == result.label && result.times.contains(&own.at.time) {
                settled.entry(&own.predicate).or_default().push(own.at.time);
            }
        }
        let is_clockless = log.model.semantics.is_clockless();
        Rewriting {
            result,
            settled,
            is_clockless,
        }
    }

    /// Each predicate that some sites had, after the words for when.
    pub fn before(&self) -> impl Iterator<Item = (String, &'a str)> {
        let when = |at: &[u32]| match self.is_clockless {
            true => "first".to_owned(),
            false => times(&at.iter().copied().dedup().collect_vec()),
        };
        self.settled.iter().map(move |(text, at)| (when(at), *text))
    }

    /// How the final predicate was come by, as far as the log shows.
    pub fn how(&self) -> String {
        let last = &self.result.predicate;
        match self.settled.keys().exactly_one() {
            _ if self.settled.contains_key(last.as_str()) => {
                "One of these is exact at all the sites".to_owned()
            }
            Ok(only) if last.len() < only.len() => {
                "The final search found a shorter form, and proved it equal".to_owned()
            }
            Ok(_) => {
                "Another form suits neighbouring sizes or the options given, and was proved equal"
                    .to_owned()
            }
            Err(_) => format!(
                "One predicate replaces these {}, and was proved at each site",
                counted(self.settled.len(), "form")
            ),
        }
    }
}
