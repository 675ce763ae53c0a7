//! How many implementations there are without a clock, and why if there is none.

use itertools::Itertools;

use super::layout::{Page, Tone};
use super::outline::Drawing;
use super::wording::counted;
use crate::analysis::Witness;
use crate::records::{Contradiction, Implementations, Supposed, facts};

/// The count in one sentence.
pub fn how_many(count: &Implementations) -> String {
    match (count.found, count.complete, &count.undecided) {
        (0, ..) => "The program has no implementation.".to_owned(),
        (1, true, _) => "The program has just one implementation.".to_owned(),
        (found, true, _) => format!("The program has {found} implementations."),
        (1, false, None) => "The program may have other implementations.".to_owned(),
        (1, false, Some(reason)) => {
            format!("It is not decided whether the program has another implementation: {reason}.")
        }
        (_, false, None) => "The program has several implementations.".to_owned(),
        (found, false, Some(reason)) => format!(
            "The program has at least {found} implementations. It is not decided whether it has more: {reason}."
        ),
    }
}

/// What a case supposes, in one sentence.
pub fn supposing(case: &Contradiction) -> String {
    let each = case
        .supposed
        .iter()
        .map(|one| format!("{} is {} {}", one.at, one.value, view(one)));
    format!("Suppose that {}.", each.format(", and that "))
}

/// What follows in a case. Its run comes next.
pub fn contradicting(case: &Contradiction) -> String {
    let Supposed { at, value, example } = &case.contradicted;
    let at = at.on(example);
    let why = match example.twin_time {
        Some(_) => format!(", since {} cannot tell it from the twin", at.agent),
        None => ", by the runs that are then left".to_owned(),
    };
    format!("Then on this run {at} is {}{why}:", !value)
}

fn view(Supposed { at, example, .. }: &Supposed) -> String {
    let sights = example
        .saw
        .iter()
        .map(|sight| facts(&sight.values).join(" and "));
    match (sights.format(", then ").to_string(), example.time) {
        (seen, _) if !seen.is_empty() => format!("where {} sees {seen}", at.agent),
        (_, time) => format!(
            "on the view that {} has at time {}",
            at.agent,
            time.unwrap_or(at.time)
        ),
    }
}

/// How the cases of a proof that there is no implementation begin.
pub const CASES: &str =
    "Whichever way its tests go, the runs that follow give one of them the other value.";

/// The cases that are not shown, if there are any.
pub fn further_cases(count: &Implementations) -> Option<String> {
    let further = counted(count.further_cases, "more case");
    (count.further_cases > 0).then(|| format!("The proof has {further} of this kind."))
}

impl Page {
    /// For a result in which scheduled agents make use of their clock.
    pub fn point_to_clockless(&mut self) {
        let lead = self.paint(Tone::Doubtful, "Hint: ");
        self.gap();
        self.hang(
            &lead,
            "the environment schedules these agents, yet under this semantics they know the time.",
        );
        self.line("      If they have no clock, use `--semantics observational` or `--semantics asynchronous`.");
    }

    /// The count, with the other implementations if they are listed, or why there is none.
    pub fn implementations(&mut self, count: &Implementations, advice: &str) {
        let lead = self.paint(Tone::Bad, how_many(count));
        if count.found == 0 {
            self.line(lead);
            return self.contradictions(count);
        }
        self.hang("", format!("{} {advice}", how_many(count)).trim_end());
        for (results, number) in count.others.iter().zip(2..) {
            self.gap();
            self.toned(Tone::Strong, format!("Implementation {number}:"));
            self.predicates(results);
        }
    }

    /// The proof that there is no implementation.
    pub fn contradictions(&mut self, count: &Implementations) {
        self.hang("", CASES);
        for (case, number) in count.cases.iter().zip(1..) {
            self.gap();
            self.hang(&format!("  Case {number}. "), &supposing(case));
            self.hang("    ", &contradicting(case));
            let Supposed { at, example, .. } = &case.contradicted;
            let seen = || Witness::finite(at.time, Some(at.agent.clone()), example.clone());
            self.block(
                || Drawing::Witness(seen()).into(),
                |page| page.counterexample(example, Some(&at.agent)),
            );
        }
        if let Some(further) = further_cases(count) {
            self.gap();
            self.line(further);
        }
    }
}
