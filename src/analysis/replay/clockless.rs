//! Checks what a log says of the number of implementations, by searching for them again.

use std::sync::Arc;

use itertools::Itertools;

use super::resume::Logged;
use crate::base::error::{ErrorKind, Result};
use crate::language::checker::Checked;
use crate::records::{End, Entry, Implementations, Log, Status, TestResult};
use crate::synthesis::{Census, Lasting, Plan, Rule, Seeks, Silent, Synthesis};

/// The implementation that a log is about, unless there is none. What is wrong with its count joins `problems`.
pub fn recount(
    checked: &Arc<Checked>,
    log: &Log,
    mut plan: Plan,
    problems: &mut Vec<String>,
) -> Result<Option<Synthesis>> {
    let logged = log.implementations().cloned().unwrap_or_default();
    if logged.found > 2 || (logged.found == 2 && logged.complete) || !logged.others.is_empty() {
        plan.seeks = Seeks::All;
    }
    // They say which implementation is meant. One that cannot be read is reported with its entry.
    let results = log.results().cloned().collect_vec();
    plan.proposals
        .extend(rules(checked, &results).unwrap_or_default());
    let census = Census::take(checked, plan)?;
    let afresh = &census.record;
    if afresh.found == 0 {
        let whole = [
            Entry::Implementations(afresh.clone()),
            Entry::End(End::no_implementation()),
        ];
        let was_stopped = |end: &End| end.status == Status::Incomplete && log.history.len() == 1;
        if !whole.starts_with(&log.history) && !log.end().is_some_and(was_stopped) {
            problems
                .push("there is no implementation, and the log does not show just that".to_owned());
        }
        return Ok(None);
    }
    let has_finished = log
        .end()
        .is_some_and(|end| end.status != Status::Incomplete);
    let is_right = logged.found <= afresh.found
        && (!logged.complete || (afresh.complete && logged.found == afresh.found))
        && logged.cases.is_empty()
        && (logged.found > 0 || !has_finished);
    if !is_right {
        problems.push("the number of implementations is not what the log says".to_owned());
    }
    if !are_others(checked, &census, &logged)? {
        problems.push("the other implementations that it lists are not all others".to_owned());
    }
    let mut synthesis = census.implementation(0, &mut Silent)?;
    // The log has a proof for all time of its own.
    synthesis.lasting = Lasting::Unknown;
    Ok(Some(synthesis))
}

fn rules(checked: &Checked, results: &[TestResult]) -> Result<Vec<Rule>> {
    let rule = |result| Logged::of_result(result).rule(checked);
    results.iter().map(rule).collect()
}

/// Whether each that is listed is an implementation, and none is there twice.
fn are_others(checked: &Checked, census: &Census, logged: &Implementations) -> Result<bool> {
    let mut positions = vec![Some(0)];
    for results in &logged.others {
        let rules = match rules(checked, results) {
            Err(error) if error.kind() == ErrorKind::Input => return Ok(false),
            rules => rules?,
        };
        let Some(finite) = census.attempt(&rules)? else {
            return Ok(false);
        };
        positions.push(census.position_of(&finite)?);
    }
    Ok(!positions.contains(&None) && positions.iter().all_unique())
}
