//! Gathers the predicates that the user gives, from a candidates file and from the command line.

use std::path::Path;

use itertools::Itertools;

use super::session::Session;
use crate::base::error::{Error, Result};
use crate::jobs::load::BuiltIn;
use crate::language::checker::Checked;
use crate::records::{Candidates, Guess};
use crate::synthesis::{Rule, rules_of};

pub fn given(
    session: &Session,
    checked: &Checked,
    file: Option<&Path>,
    typed: &[(String, String)],
) -> Result<Vec<Rule>> {
    let mut rules = Vec::new();
    if let Some(file) = file {
        rules = rules_of(checked, &session.candidates(file)?.claims, &file.display().to_string())?;
    }
    for (test, predicate) in typed {
        rules.push(Rule::of(checked, &Guess::for_test(test, predicate), "--guess")?);
    }
    Ok(rules)
}

/// The answers known for a built-in protocol. A user's file has none.
pub fn known(checked: &Checked, protocol: Option<&str>) -> Result<Vec<Rule>> {
    let Some(source) = protocol.and_then(BuiltIn::named).map(BuiltIn::claims) else { return Ok(Vec::new()) };
    rules_of(checked, &Candidates::parse(&source)?.claims, &source.name)
}

/// A program runs with one predicate at each site, and a repair starts from one.
pub fn at_most_one_each(checked: &Checked, rules: Vec<Rule>) -> Result<Vec<Rule>> {
    for [a, b] in rules.iter().array_combinations().filter(|[a, b]| a.test == b.test && a.text != b.text) {
        let same_member = a.member.zip(b.member).is_none_or(|(a, b)| a == b);
        if same_member
            && (a.times.is_empty() || b.times.is_empty() || a.times.iter().any(|time| b.times.contains(time)))
        {
            let message = format!(
                "`{}` and `{}` both give a predicate for `{}`",
                a.name, b.name, checked.model[a.test].label
            );
            return Err(Error::input(message).help("keep one of them, or give each its own `times`"));
        }
    }
    Ok(rules)
}
