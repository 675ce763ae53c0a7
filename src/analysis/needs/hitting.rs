//! Minimal hitting sets, kept up to date as the sets to be hit come in.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::planted::Planted;

/// Variables, by the names that `--using` has for them.
pub type Names = BTreeSet<String>;

/// The least sets that meet each of some differences, smallest first.
pub struct HittingSets {
    pub sets: Vec<Names>,
    /// The most sets that there may be.
    budget: usize,
}

impl HittingSets {
    /// With nothing to meet, the empty set will do.
    pub fn new(budget: usize) -> HittingSets {
        HittingSets {
            sets: vec![Names::new()],
            budget,
        }
    }

    /// Berge's step: a set that misses the difference grows by each of its names, unless it then holds one that did not.
    pub fn meet(&mut self, difference: &Names) -> Result<()> {
        let (missing, meeting): (Vec<Names>, Vec<Names>) = self
            .sets
            .drain(..)
            .partition(|set| set.is_disjoint(difference));
        self.sets.clone_from(&meeting);
        for (set, name) in missing.iter().cartesian_product(difference) {
            let mut grown = set.clone();
            grown.insert(name.clone());
            if Planted::UnminimalSet.is_planted()
                || !meeting.iter().any(|smaller| smaller.is_subset(&grown))
            {
                self.sets.push(grown);
            }
            if self.sets.len() > self.budget {
                return Err(over_budget(self.budget));
            }
        }
        self.sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        Ok(())
    }

    pub fn listed(&self) -> Vec<Vec<String>> {
        self.sets
            .iter()
            .map(|set| set.iter().cloned().collect())
            .collect()
    }
}

pub fn over_budget(budget: usize) -> Error {
    Error::limit(format!(
        "a test has more than {budget} sets of variables to try"
    ))
    .help("raise `--budget`")
}

/// The least sets that meet every one of `differences`, if there are never more than `budget`.
pub fn minimal_hitting_sets<'a>(
    differences: impl IntoIterator<Item = &'a Vec<String>>,
    budget: usize,
) -> Result<Vec<Vec<String>>> {
    let mut sets = HittingSets::new(budget);
    for difference in differences {
        sets.meet(&difference.iter().cloned().collect())?;
    }
    Ok(sets.listed())
}
