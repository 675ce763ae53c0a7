//! A program while it is rewritten.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;

use crate::language::checker::Checked;
use crate::random_tests::programs::Program;

/// A program, part of the way from its original text to the rewritten one.
pub struct Draft {
    pub program: Program,
    pub original: Arc<Checked>,
    pub random: Rng,
    /// The original of each name that was changed outright.
    pub renamed: BTreeMap<String, String>,
}

impl Draft {
    /// The program as it is.
    pub fn new(program: &Program, original: Arc<Checked>, seed: u64) -> Draft {
        let program = Program {
            guesses: Vec::new(),
            ..program.clone()
        };
        Draft {
            program,
            original,
            random: Rng::with_seed(seed),
            renamed: BTreeMap::new(),
        }
    }

    /// The name in the original program for which this one stands.
    pub fn origin(&self, name: &str) -> String {
        self.renamed
            .get(name)
            .map_or(name, String::as_str)
            .to_owned()
    }
}
