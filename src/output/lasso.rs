//! Runs that end in a loop, and what fairness rules out, as text.

use super::layout::{Page, Tone};
use super::outline::{Drawing, alone};
use crate::analysis::{Considered, Fairness, Loop, NoRunLeft, SpecVerdict, Unbounded, Witness};
use crate::records::{RunRecord, row_name};

/// `tick 4` or `ticks 4..6`.
pub fn ticks(repeats: Loop) -> String {
    let Loop { first, last } = repeats;
    if first == last {
        format!("tick {first}")
    } else {
        format!("ticks {first}..{last}")
    }
}

/// What a witness shows of its specification, after that one's name.
pub fn what_shows(verdict: SpecVerdict, witness: &Witness) -> String {
    let what = if verdict == SpecVerdict::Fails {
        "fails"
    } else {
        "is still not met"
    };
    match witness.shows_in_time {
        true => format!("{what} on this run, at time {}", witness.time),
        false => format!("{what} on this run, which goes round a loop for ever"),
    }
}

/// What a run that an agent considers shows. The run comes next.
pub fn why_considered(Considered { agent, time, .. }: &Considered) -> String {
    format!(
        "At time {time}, {agent} cannot tell it from this run, on which what {agent} should know is false"
    )
}

impl Page {
    /// The run of a witness, with its twin or its loop.
    pub fn witness(&mut self, witness: &Witness) {
        let write = |page: &mut Page| match witness.repeats {
            Some(repeats) => page.lasso(&witness.counterexample.run, repeats),
            None => page.counterexample(&witness.counterexample, witness.agent.as_deref()),
        };
        self.block(|| Drawing::Witness(witness.clone()).into(), write);
        if let Some(considered) = &witness.considered {
            self.hang("    ", &format!("{}:", why_considered(considered)));
            self.lasso(&considered.run, considered.repeats);
        }
    }

    /// The stem of a run, and then its loop with an arrow back to where that begins.
    pub fn lasso(&mut self, run: &RunRecord, repeats: Loop) {
        let looping = || Witness {
            repeats: Some(repeats),
            ..alone(run)
        };
        self.block(
            || Drawing::Witness(looping()).into(),
            |page| page.stem_and_loop(run, repeats),
        );
    }

    fn stem_and_loop(&mut self, run: &RunRecord, repeats: Loop) {
        let (mut in_loop, stem): (Vec<_>, Vec<_>) = run
            .rows()
            .into_iter()
            .partition(|(time, _)| *time >= Some(repeats.first));
        for (time, events) in stem {
            self.events(&row_name(time), events);
        }
        if in_loop
            .first()
            .is_none_or(|(time, _)| *time != Some(repeats.first))
        {
            in_loop.insert(
                0,
                (
                    Some(repeats.first),
                    vec!["nothing is sent or set".to_owned()],
                ),
            );
        }
        for (time, events) in in_loop {
            let arrow = if time == Some(repeats.first) {
                ".->"
            } else {
                "|  "
            };
            self.events_beside(&format!("{arrow}{:>4}", row_name(time)), "|      ", events);
        }
        self.line(self.paint(
            Tone::Faint,
            format!("  '------  {} again and again", ticks(repeats)),
        ));
    }

    /// Why no run is the longest to a goal. `is_missed` if the run that is shown never meets it.
    pub fn unbounded(&mut self, unbounded: &Unbounded, is_missed: bool) {
        let why = match is_missed {
            true => "This run never reaches the goal:",
            false => "Every fair run reaches the goal, but this loop can delay it at will:",
        };
        self.hang(
            &format!("  longest: {}. ", self.paint(Tone::Doubtful, "unbounded")),
            why,
        );
        self.lasso(&unbounded.run, unbounded.repeats);
    }

    /// A paragraph that begins with `lead`, such as `Warning:`.
    pub fn warning(&mut self, lead: &str, text: &str) {
        self.gap();
        self.hang(&format!("{} ", self.paint(Tone::Doubtful, lead)), text);
    }

    /// A warning if the fairness conditions rule out more than they should, or may do.
    pub fn fairness(&mut self, lead: &str, fairness: &Fairness) {
        let Some(warning) = fairness_warning(fairness) else {
            return;
        };
        self.warning(lead, &warning);
        if let Fairness::CutsOff { run, .. } = fairness {
            self.run(run);
        }
    }
}

/// The warning in words. The run that it speaks of comes next. If no run is left, [`no_run_warning`] says so.
pub fn fairness_warning(fairness: &Fairness) -> Option<String> {
    Some(match fairness {
        Fairness::CutsOffNothing | Fairness::LeavesNoRun => return None,
        Fairness::Unknown => {
            "without a list of the states for all time it is not known which of the runs can be fair, or whether any can."
                .to_owned()
        }
        Fairness::CutsOff { time, .. } => format!(
            "the fairness conditions cut off a prefix. From time {time} the run below cannot go on fairly, so \
             no verdict speaks of it, though the agents still consider it."
        ),
    })
}

/// That a result is vacuous, and why.
pub fn no_run_warning(cause: NoRunLeft) -> String {
    let premises = match cause {
        NoRunLeft::Announcements => "the announcements",
        NoRunLeft::Fairness => "the fairness conditions",
        NoRunLeft::Given => {
            return "`--given` leaves no run at some test, so any predicate will do there."
                .to_owned();
        }
    };
    format!("{premises} leave no run, so every specification holds and no goal is met.")
}
