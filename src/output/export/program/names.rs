//! Names for what the export adds. None of them is in the model or a predicate, and none is given out twice.

use std::collections::BTreeSet;

use super::source::SourceLayouts;
use crate::synthesis::Rule;

/// Names that have a meaning without being declared.
const BUILT_IN: &str = "bool pc count odd once prev old arrived min max left right X G F";

/// The names that are taken.
pub struct TakenNames(BTreeSet<String>);

impl TakenNames {
    /// Starts from the names in the model's text and in its predicates.
    pub fn new(sources: &SourceLayouts, rules: &[Rule]) -> TakenNames {
        let mut taken: BTreeSet<String> = BUILT_IN.split(' ').map(String::from).collect();
        for outline in sources.outlines() {
            taken.extend(outline.names.iter().cloned());
        }
        for rule in rules {
            let words = rule.text.split(|c: char| !c.is_alphanumeric());
            taken.extend(words.map(String::from));
        }
        TakenNames(taken)
    }

    /// Takes `wanted`, or else the first of `wanted_2`, `wanted_3` and so on that is free.
    pub fn fresh(&mut self, wanted: &str) -> String {
        // The checker declares `choice1`, `choice2` and so on.
        let mut is_free = !wanted.starts_with("choice") && !self.0.contains(wanted);
        let mut name = wanted.to_owned();
        let mut number = 1;
        while !is_free {
            number += 1;
            name = format!("{wanted}_{number}");
            is_free = !self.0.contains(&name);
        }
        self.0.insert(name.clone());
        name
    }
}
