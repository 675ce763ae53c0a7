//! A predicate with the sites that it is for: a result, a guess or a published claim.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::{Error, Result, Source};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Member, Model, Site, Symmetry, TestId, Time, Type, Value};
use crate::records::Guess;

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub test: TestId,
    /// The one member that it is for, if not all.
    pub member: Option<Value>,
    /// Empty for all times.
    pub times: Vec<Time>,
    pub predicate: Arc<Expr>,
    pub text: String,
}

impl Rule {
    /// Reads a guess. `origin` names where it was written, for errors.
    pub fn of(checked: &Checked, guess: &Guess, origin: &str) -> Result<Rule> {
        let (test, member) =
            find_test(&checked.model, guess.agent.as_deref(), &guess.test, origin)?;
        let predicate =
            Arc::new(checked.predicate(test, member, &Source::new(origin, &guess.predicate))?);
        if let Some((late, horizon)) = guess
            .times
            .iter()
            .max()
            .zip(
                checked
                    .model
                    .horizon
                    .filter(|_| !checked.model.for_all_time),
            )
            .filter(|(late, horizon)| **late > horizon.0)
        {
            return Err(Error::input(format!(
                "{origin}: time {late} is past the horizon, {horizon}"
            ))
            .help("raise it with `--horizon`"));
        }
        let times = match &guess.times[..] {
            // That is how a result without a clock says "at all times".
            [] | [0] if checked.model.is_clockless() => Vec::new(),
            _ if checked.model.is_clockless() => {
                let semantics = checked.model.semantics;
                let error =
                    Error::input(format!("{origin}: under {semantics} a claim has no times"));
                return Err(
                    error.help("leave them out, or give the claim a `semantics` with a clock")
                );
            }
            times => times.iter().copied().map(Time).collect(),
        };
        Ok(Rule {
            name: guess.name.clone(),
            test,
            member,
            times,
            predicate,
            text: guess.predicate.split_whitespace().join(" "),
        })
    }

    /// A text as the predicate of a test for all members and times, if it can be read at this setting.
    pub fn read(checked: &Checked, test: TestId, text: &str) -> Option<Rule> {
        let predicate = checked.predicate(test, None, &Source::new("", text)).ok()?;
        Some(Rule {
            name: "the general rule".to_owned(),
            test,
            member: None,
            times: Vec::new(),
            predicate: Arc::new(predicate),
            text: text.to_owned(),
        })
    }

    pub fn applies(&self, model: &Model, site: &Site) -> bool {
        self.is_for(site.test, model.tester(site))
            && (self.times.is_empty() || self.times.contains(&site.time))
    }

    /// Whether it is for this member's test, at some time.
    pub fn is_for(&self, test: TestId, member: Member) -> bool {
        self.test == test && self.member.is_none_or(|index| index == member.index)
    }

    pub fn symmetry(&self, model: &Model) -> Symmetry {
        if self.member.is_some() {
            Symmetry::None
        } else {
            Symmetry::of_expr(model, &self.predicate)
        }
    }

    pub fn agent_name(&self, model: &Model) -> String {
        let agent = model[self.test].agent;
        self.member.map_or_else(
            || model[agent].name.clone(),
            |index| model.member_name(Member { agent, index }),
        )
    }
}

/// The guesses that are made for this model's parameters and semantics. `file` is where they stand.
pub fn rules_of(checked: &Checked, guesses: &[Guess], file: &str) -> Result<Vec<Rule>> {
    if let Some(name) = guesses.iter().map(|guess| &guess.name).duplicates().next() {
        return Err(Error::input(format!(
            "{file}: two claims are named `{name}`"
        )));
    }
    let mut rules = Vec::new();
    for guess in guesses {
        let origin = format!("{file}, claim `{}`", guess.name);
        let is_meant = guess.when.as_ref().map_or(Ok(1), |when| {
            checked.constant(&Source::new(&origin, when), Type::Bool)
        })? != 0;
        if is_meant
            && guess
                .semantics
                .is_none_or(|semantics| semantics == checked.model.semantics)
        {
            rules.push(Rule::of(checked, guess, &origin)?);
        }
    }
    Ok(rules)
}

/// A test by its label, with or without the indices, and the member if `agent` names one.
fn find_test(
    model: &Model,
    agent: Option<&str>,
    label: &str,
    origin: &str,
) -> Result<(TestId, Option<Value>)> {
    let (mut owner, mut member) = (None, None);
    if let Some(name) = agent.map(str::trim) {
        let whole = model.agent_ids().find(|&agent| model[agent].name == name);
        let one = || {
            model
                .everyone()
                .find(|&member| model.member_name(member) == name)
        };
        (owner, member) = whole
            .map(|agent| (Some(agent), None))
            .or_else(|| one().map(|one| (Some(one.agent), Some(one.index))))
            .ok_or_else(|| {
                Error::input(format!("{origin}: there is no agent `{name}`"))
                    .suggest(name, model.agents.iter().map(|agent| &agent.name))
            })?;
    }
    let (label, tests) = (label.trim(), || {
        model
            .test_ids()
            .filter(|&test| owner.is_none_or(|owner| owner == model[test].agent))
    });
    match tests()
        .filter(|&test| model[test].label == label || model[test].name == label)
        .collect_vec()[..]
    {
        [test] => Ok((test, member)),
        [] => Err(
            Error::input(format!("{origin}: there is no test `{label}`"))
                .suggest(label, tests().map(|test| &model[test].label)),
        ),
        ref several => {
            let agents = several
                .iter()
                .map(|&test| format!("`{}`", model[model[test].agent].name))
                .join(" and ");
            Err(
                Error::input(format!("{origin}: {agents} each have a test `{label}`"))
                    .help("name the agent too"),
            )
        }
    }
}
