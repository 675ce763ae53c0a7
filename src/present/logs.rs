//! A log as a story, and what a replay made of it.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::Answer;
use crate::base::error::{Error, Result};
use crate::jobs::logs::Replay;
use crate::output::history::StepFilter;
use crate::output::{Page, Tone, counted, how_many, json};
use crate::records::{AllTime, Entry, Log, Question, ranges};

/// How many sites are listed when a filter matches none.
const SITES_LISTED: usize = 12;

fn json_about(log: &Log, fields: Value) -> Value {
    json::about(&log.model, log.end().and_then(|end| end.horizon), fields)
}

/// The entries that `filter` admits, of the log that has this `name`.
pub fn history(mut page: Page, log: &Log, name: &str, filter: &StepFilter) -> Result<Answer> {
    if let Some(question) = log.question() {
        return inquiry(page, log, question, name, filter);
    }
    let mut entries = log
        .history
        .iter()
        .filter(|entry| filter.admits(entry))
        .collect_vec();
    if let Some(step) = filter.step.filter(|_| log.compare_request().is_some()) {
        // The steps of a comparison are numbered by their order alone.
        entries = step
            .checked_sub(1)
            .and_then(|before| entries.get(before))
            .into_iter()
            .copied()
            .collect();
    }
    if entries.is_empty() && !filter.is_open() {
        return Err(no_match(log, name, filter));
    }
    page.history(log, filter);
    Ok(Answer::new(
        page,
        json_about(log, json!({"history": entries})),
    ))
}

/// The same for the log of a designer's question.
fn inquiry(
    mut page: Page,
    log: &Log,
    question: &Question,
    name: &str,
    filter: &StepFilter,
) -> Result<Answer> {
    let attempts = filter.attempts(log).into_iter();
    let mut entries = attempts
        .map(|(_, attempt)| Entry::Attempt(attempt.clone()))
        .collect_vec();
    if filter.is_open() {
        entries.clone_from(&log.history);
    } else if entries.is_empty() {
        let steps = counted(log.attempts().count(), "step");
        return Err(
            Error::input(format!("nothing in {name} matches")).help(format!("it has {steps}"))
        );
    }
    page.inquiry(log, question, filter);
    Ok(Answer::new(
        page,
        json_about(log, json!({"history": entries})),
    ))
}

/// Suggests a test if that is what is wrong, and otherwise lists what the log has.
fn no_match(log: &Log, name: &str, filter: &StepFilter) -> Error {
    let error = Error::input(format!("nothing in {name} matches"));
    if log.compare_request().is_some() {
        return error.help(format!(
            "it has {}",
            counted(log.witnesses().count(), "step")
        ));
    }
    let sites = log.history.iter().filter_map(|entry| match entry {
        Entry::Settled(settled) => Some(settled),
        _ => None,
    });
    let by_test = StepFilter {
        test: filter.test.clone(),
        ..StepFilter::default()
    };
    if let Some(test) = &filter.test
        && !log.history.iter().any(|entry| by_test.admits(entry))
    {
        return error.suggest(test, sites.map(|site| &site.at.test).unique());
    }
    let listed = sites.map(|site| format!("{}, with {}", site.at, counted(site.steps, "step")));
    error.help(format!("it has {}", listed.take(SITES_LISTED).join("; ")))
}

/// What was checked, or else each problem.
pub fn replay(mut page: Page, log: &Log, replay: &Replay, wants_proofs: bool) -> Answer {
    page.toned(Tone::Strong, log.model.title());
    if replay.valid {
        what_was_checked(&mut page, log, replay);
        if replay.settings > 0 {
            let steps = counted(log.general_steps().count(), "step");
            let settings = counted(replay.settings, "setting");
            page.line(format!(
                "  {steps} over settings checked, and the rules judged again, at {settings}"
            ));
        }
        match log.all_time() {
            Some(AllTime::AtRest) => {
                page.line("  for all time: every run is at rest by the horizon")
            }
            Some(_) => page.line(
                "  for all time: the predicates equal their tests throughout the finite system",
            ),
            None => {}
        }
        if let Some(count) = log.implementations() {
            page.hang("  searched again: ", &how_many(count));
        }
        let extent = if replay.complete {
            ""
        } else {
            " as far as it goes, but incomplete"
        };
        page.toned(Tone::Good, format!("The history is valid{extent}."));
    } else {
        for problem in &replay.problems {
            page.hang("  ", problem);
        }
        let problems = counted(replay.problems.len(), "problem");
        page.toned(Tone::Bad, format!("The history is not valid: {problems}."));
    }
    let lacks_proofs = wants_proofs && replay.certified.is_none();
    if lacks_proofs {
        let advice = match log.model.semantics.is_clockless() {
            true => {
                "Without a clock there is no other engine, but MCMAS can check `export --to ispl`."
            }
            false => "`--engine sat` keeps to SAT, however long that takes.",
        };
        let cause = "the engine on sets of states did the work, and it writes no proofs.";
        page.hang("Not certified: ", &format!("{cause} {advice}"));
    }
    Answer::new(page, json_about(log, json!(replay)))
        .stopped_if(lacks_proofs)
        .refuted_if(!replay.valid)
}

fn what_was_checked(page: &mut Page, log: &Log, replay: &Replay) {
    let steps = counted(replay.steps, "step");
    if log.question().is_some() || log.compare_request().is_some() {
        page.line(format!(
            "  {steps}: each run is real and refutes its candidate"
        ));
    } else {
        page.line(format!(
            "  {steps}: each is monotone, and its run is real and refutes its candidate"
        ));
        let predicates = counted(replay.predicates, "final predicate");
        let claims = counted(replay.claims, "claim");
        page.line(format!(
            "  {predicates} proved again, and {claims} judged again"
        ));
    }
    if let Some((verdict, horizon)) = log.dominance().zip(log.model.horizon) {
        page.line(format!(
            "  the verdict proved again, up to time {horizon}: {verdict}"
        ));
    }
    if let Some(finding) = log.finding() {
        page.line(format!(
            "  the verdict proved again, up to time {}: {}",
            finding.horizon, finding.verdict
        ));
    }
    if let Some(cutoff) = replay.cutoff {
        let by_engine = match &replay.sizes[..] {
            [] => String::new(),
            sizes => format!(", and by an engine at {}", ranges(sizes.iter().copied())),
        };
        page.line(format!(
            "  every number of agents proved again, with the cutoff {cutoff}{by_engine}"
        ));
    }
    if let Some(proofs) = replay.certified {
        page.line(format!(
            "  {} accepted by the proof checker",
            counted(proofs, "UNSAT proof")
        ));
    }
}
