//! `history` and `replay`, which need nothing but a log.

use std::path::Path;

use itertools::Itertools;
use serde_json::json;

use super::answer::Answer;
use super::args::HistoryArgs;
use super::session::Session;
use crate::analysis;
use crate::base::error::{Error, Result};
use crate::jobs::load;
use crate::output::history::Filter;
use crate::output::{Tone, counted, json};
use crate::records::{Entry, Status};

pub fn history(args: HistoryArgs, session: &Session) -> Result<Answer> {
    let (log, filter) = (load::log(&args.log)?, Filter { test: args.test, time: args.time, step: args.step });
    let entries = log.history.iter().filter(|entry| filter.admits(entry)).collect_vec();
    if entries.is_empty() && !filter.is_open() {
        let sites = log.history.iter().filter_map(|entry| match entry {
            Entry::Settled(settled) => Some((&settled.at, settled.steps)),
            _ => None,
        });
        let error = Error::input(format!("nothing in {} matches", args.log.display()));
        let by_test = Filter { test: filter.test.clone(), ..Filter::default() };
        return Err(match &filter.test {
            Some(test) if !log.history.iter().any(|entry| by_test.admits(entry)) => {
                error.suggest(test, sites.map(|(at, _)| &at.test).unique())
            }
            _ => error.help(format!(
                "it has {}",
                sites.take(12).map(|(at, steps)| format!("{at}, with {}", counted(steps, "step"))).join("; ")
            )),
        });
    }
    let mut page = session.page();
    page.history(&log, &filter);
    Ok(Answer::new(
        page,
        json::about(&log.model, log.end().and_then(|end| end.horizon), json!({"history": entries})),
    ))
}

pub fn replay(path: &Path, certify: bool, session: &Session) -> Result<Answer> {
    let log = load::log(path)?;
    session.set_activity(Some("replaying"));
    let replay =
        analysis::replay(&load::logged_protocol(&log.model)?, &log, certify, session.effort.clone())?;
    let (mut page, is_complete) = (session.page(), log.end().is_some_and(|end| end.status == Status::Exact));
    page.toned(Tone::Strong, log.model.title());
    if replay.problems.is_empty() {
        page.line(format!(
            "  {}: each is monotone, and its run is real and refutes its candidate",
            counted(replay.steps, "step")
        ));
        page.line(format!(
            "  {} proved again, and {} judged again",
            counted(replay.predicates, "final predicate"),
            counted(replay.claims, "claim")
        ));
        replay.certified.iter().for_each(|&proofs| {
            page.line(format!("  {} accepted by the proof checker", counted(proofs, "UNSAT proof")))
        });
        page.toned(
            Tone::Good,
            if is_complete {
                "The history is valid."
            } else {
                "The history is valid as far as it goes, but incomplete."
            },
        );
    } else {
        replay.problems.iter().for_each(|problem| page.hang("  ", problem));
        page.toned(
            Tone::Bad,
            format!("The history is not valid: {}.", counted(replay.problems.len(), "problem")),
        );
    }
    let fields = json!({
        "valid": replay.problems.is_empty(), "complete": is_complete, "steps": replay.steps, "predicates": replay.predicates,
        "claims": replay.claims, "certified": replay.certified, "problems": replay.problems,
    });
    Ok(Answer::new(page, json::about(&log.model, log.end().and_then(|end| end.horizon), fields))
        .refuted_if(!replay.problems.is_empty()))
}
