//! The predicates that a user gives. They stay text until they meet a model, so that a file is read
//! once and serves every instance of a sweep.

use itertools::Itertools;

use super::load::BuiltIn;
use crate::base::error::{Error, Result};
use crate::language::checker::Checked;
use crate::records::{Candidates, Guess};
use crate::synthesis::{Rule, rules_of};

/// A user's own predicates: those of a candidates file, and others given one by one.
#[derive(Clone, Debug, Default)]
pub struct Guesses {
    /// The file's name, for errors, and what it holds.
    file: Option<(String, Candidates)>,
    /// Each with where it was written, for errors.
    typed: Vec<(&'static str, Guess)>,
}

impl Guesses {
    /// The claims of the candidates file with this name.
    pub(crate) fn in_file(name: String, candidates: Candidates) -> Guesses {
        Guesses {
            file: Some((name, candidates)),
            typed: Vec::new(),
        }
    }

    /// The answers known for a built-in. A user's own model has none.
    pub(crate) fn known(built_in: Option<&BuiltIn>) -> Result<Guesses> {
        let Some(source) = built_in.map(BuiltIn::claims) else {
            return Ok(Guesses::default());
        };
        Ok(Guesses::in_file(
            source.name.clone(),
            Candidates::parse(&source)?,
        ))
    }

    /// Adds a predicate for the test named as `label`, `agent.label` or `p[2].label`.
    pub(crate) fn add(&mut self, origin: &'static str, test: &str, predicate: &str) {
        self.typed.push((origin, Guess::for_test(test, predicate)));
    }

    /// Whether nothing was given, not even a file with no claims.
    pub(crate) fn is_absent(&self) -> bool {
        self.file.is_none() && self.typed.is_empty()
    }

    /// All of them, whatever they are made for.
    pub(crate) fn all(&self) -> Vec<Guess> {
        let in_file = self
            .file
            .iter()
            .flat_map(|(_, candidates)| &candidates.claims);
        in_file
            .chain(self.typed.iter().map(|(_, guess)| guess))
            .cloned()
            .collect()
    }

    /// Those that are made for this model's parameters and semantics.
    pub(crate) fn rules(&self, checked: &Checked) -> Result<Vec<Rule>> {
        let mut rules = match &self.file {
            Some((name, candidates)) => rules_of(checked, &candidates.claims, name)?,
            None => Vec::new(),
        };
        for (origin, guess) in &self.typed {
            rules.push(Rule::of(checked, guess, origin)?);
        }
        Ok(rules)
    }

    /// As `rules`, where a site can have only one: to run the program with, or to start a repair from.
    pub(crate) fn at_most_one_each(&self, checked: &Checked) -> Result<Vec<Rule>> {
        let rules = self.rules(checked)?;
        let Some([a, b]) = rules.iter().array_combinations().find(|[a, b]| clash(a, b)) else {
            return Ok(rules);
        };
        let label = &checked.model[a.test].label;
        Err(Error::input(format!(
            "`{}` and `{}` both give a predicate for `{label}`",
            a.name, b.name
        ))
        .help("keep one of them, or give each its own `times`"))
    }
}

/// Whether two rules give different predicates to some site.
fn clash(a: &Rule, b: &Rule) -> bool {
    let share_a_member = a.member.is_none() || b.member.is_none() || a.member == b.member;
    let share_a_time = a.times.is_empty()
        || b.times.is_empty()
        || a.times.iter().any(|time| b.times.contains(time));
    a.test == b.test && a.text != b.text && share_a_member && share_a_time
}
