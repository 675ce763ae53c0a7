//! Reuse under symmetry: what is proved for one member holds for each member that it can be renumbered to.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::exact::Exact;
use crate::language::model::{Model, Symmetry};

/// Results that stand for a whole orbit, each under a key that all its renumberings share.
///
/// A predicate is kept only if it is as symmetric as the question, since one that names a member
/// means something else once the members are renumbered.
pub struct Orbits<K> {
    /// `None` stands for a result that has no predicate, such as that no run reaches a site.
    results: FxHashMap<K, Option<Exact>>,
}

impl<K> Default for Orbits<K> {
    fn default() -> Orbits<K> {
        Orbits {
            results: FxHashMap::default(),
        }
    }
}

impl<K: Eq + Hash> Orbits<K> {
    pub fn get(&self, orbit: &K) -> Option<&Option<Exact>> {
        self.results.get(orbit)
    }

    /// Keeps one member's result for the others, if it serves them, and says whether it does.
    pub fn offer(
        &mut self,
        model: &Model,
        orbit: K,
        result: Option<&Exact>,
        symmetry: Symmetry,
    ) -> bool {
        let serves =
            result.is_none_or(|exact| Symmetry::of_expr(model, exact.predicate()) >= symmetry);
        if serves {
            self.results.insert(orbit, result.cloned());
        }
        serves
    }

    pub fn retain(&mut self, keeps: impl Fn(&K) -> bool) {
        self.results.retain(|orbit, _| keeps(orbit));
    }
}
