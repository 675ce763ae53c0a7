//! Phrases that the terminal and the HTML report share, so that both say a thing in the same words.

use itertools::Itertools;

use crate::analysis::SpecVerdict;
use crate::records::{
    AutomatonTable, Counterexample, Difference, Direction, ProvedTime, Verdict, compress, ranges,
};

/// How to read an automaton's table or drawing.
pub const AUTOMATON_RULE: &str = "At each time, from 0 on, it makes the first move that fits what the agent observes, or else stays.";

/// `1 step`, `2 steps`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `time 3`, or `times 0..4`.
pub fn times(times: &[u32]) -> String {
    match times {
        [] => "not reached".to_owned(),
        [time] => format!("time {time}"),
        _ => format!("times {}", ranges(times.iter().copied())),
    }
}

/// As [`times`], or `times 0..4 and later`.
pub fn times_and_later(listed: &[u32], and_later: bool) -> String {
    if and_later && listed == [0] {
        "all times".to_owned()
    } else if and_later && !listed.is_empty() {
        format!("{} and later", times(listed))
    } else {
        times(listed)
    }
}

/// What is said of a test that has no predicate, since no run comes to it.
pub fn not_reached(and_later: bool) -> &'static str {
    if and_later {
        "is not reached at any time"
    } else {
        "is not reached by the horizon"
    }
}

/// `for all time`, or `up to time 6`.
pub fn reach(time: ProvedTime) -> String {
    match time {
        ProvedTime::All => "for all time".to_owned(),
        ProvedTime::UpTo(horizon) => format!("up to time {horizon}"),
    }
}

/// A predicate as it stands, or if it is an automaton, its size.
pub fn predicate_in_brief(predicate: &str) -> String {
    let size =
        |table: AutomatonTable| format!("an automaton of {}", counted(table.states.len(), "state"));
    AutomatonTable::of_predicate(predicate).map_or_else(|| predicate.to_owned(), size)
}

/// A verdict as words, such as `too weak`.
pub fn verdict(verdict: Verdict) -> String {
    verdict.to_string().replace('-', " ")
}

/// What is wrong with a predicate on a run that asks it to move in `direction`.
pub fn mismatch(direction: Direction, predicate: &str) -> String {
    let test_is = direction == Direction::Weaken;
    format!("the test is {test_is}, but {predicate} is {}", !test_is)
}

/// At most `most` phrases, the last of which counts any that are left out.
pub fn abridged(mut phrases: Vec<String>, most: usize) -> Vec<String> {
    if phrases.len() > most {
        let left_out = phrases.drain(most - 1..).count();
        phrases.push(format!("and {left_out} more"));
    }
    phrases
}

/// For each time, how the twin differs from the run, in phrases such as `p[2..3].vote is no, not yes`.
pub fn differences(counterexample: &Counterexample) -> Vec<(u32, Vec<String>)> {
    let by_time = counterexample
        .unseen
        .chunk_by(|one, next| one.time == next.time);
    by_time
        .map(|at_once| (at_once[0].time, phrases(at_once)))
        .collect_vec()
}

fn phrases(differences: &[Difference]) -> Vec<String> {
    let each = differences.iter().map(|one| {
        (
            one.name.clone(),
            format!("is {}, not {}", one.twin, one.run),
        )
    });
    compress(each)
        .into_iter()
        .map(|(name, rest)| format!("{name} {rest}"))
        .collect()
}

/// A specification's verdict. One that is not final names the horizon.
pub fn spec_verdict(verdict: SpecVerdict, horizon: u32) -> String {
    match verdict {
        SpecVerdict::Holds | SpecVerdict::Fails => verdict.to_string(),
        SpecVerdict::HoldsToHorizon => format!("holds to horizon {horizon}"),
        SpecVerdict::Unresolved => format!("unresolved at horizon {horizon}"),
    }
}
