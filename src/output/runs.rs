//! Runs and counterexamples as timelines.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::layout::{Page, Tone, WIDTH, pad, wrap};
use super::outline::{Drawing, alone};
use super::wording::{abridged, differences};
use crate::records::{Counterexample, Refutation, RunRecord, facts, row_name};

/// Events shown for one tick. The log and the JSON output hold them all.
const MOST_EVENTS: usize = 16;
/// Columns before the events, which hold the time.
const MARGIN: usize = 11;

/// The events of one tick, filled into lines.
fn lines_of(events: Vec<String>, columns: usize) -> Vec<String> {
    wrap(abridged(events, MOST_EVENTS), "; ", columns)
}

impl Page {
    fn row(&mut self, name: &str, lines: impl IntoIterator<Item = String>) {
        self.row_beside(name, "", lines);
    }

    /// `below` stands in the margin of each line after the first.
    fn row_beside(&mut self, name: &str, below: &str, lines: impl IntoIterator<Item = String>) {
        for (at, line) in lines.into_iter().enumerate() {
            let name = format!("{:>1$}", if at == 0 { name } else { below }, MARGIN - 2);
            self.line(format!("{}  {line}", self.paint(Tone::Faint, name)));
        }
    }

    pub(super) fn events(&mut self, name: &str, events: Vec<String>) {
        self.events_beside(name, "", events);
    }

    pub(super) fn events_beside(&mut self, name: &str, below: &str, events: Vec<String>) {
        self.row_beside(name, below, lines_of(events, WIDTH - MARGIN));
    }

    /// A run, with a row for its start and for each tick in which something happens.
    pub fn run(&mut self, run: &RunRecord) {
        self.block(
            || Drawing::Witness(alone(run)).into(),
            |page| page.timeline(run),
        );
    }

    /// The counterexample to a predicate.
    pub fn refutation(&mut self, refutation: &Refutation) {
        let Refutation {
            at, counterexample, ..
        } = refutation;
        let drawing = || Drawing::Refutation(refutation.clone()).into();
        self.block(drawing, |page| {
            page.counterexample(counterexample, Some(&at.agent))
        });
    }

    fn timeline(&mut self, run: &RunRecord) {
        let rows = run.rows();
        if rows.is_empty() {
            self.events("start", vec!["the one initial state".to_owned()]);
        }
        for (time, events) in rows {
            self.events(&row_name(time), events);
        }
    }

    /// The run, with the twin beside it if there is one, and then what `agent` can and cannot see.
    pub fn counterexample(&mut self, counterexample: &Counterexample, agent: Option<&str>) {
        match &counterexample.twin {
            Some(twin) => self.side_by_side(["run", "twin"], &counterexample.run, twin),
            None => self.run(&counterexample.run),
        }
        if let Some(agent) = agent {
            let both = match (&counterexample.twin, counterexample.twin_time) {
                (None, _) => String::new(),
                (Some(_), None) => ", on both runs".to_owned(),
                (Some(_), Some(time)) => format!(", as it has on the twin by time {time}"),
            };
            let nothing = if counterexample.saw.is_empty() {
                " no message and no change"
            } else {
                ""
            };
            self.line(format!("    {agent} sees{both}:{nothing}"));
            for sight in &counterexample.saw {
                self.events(&sight.time.to_string(), facts(&sight.values));
            }
        }
        if !counterexample.unseen.is_empty() {
            self.line("    Unseen, the twin differs:");
            for (time, phrases) in differences(counterexample) {
                self.events(&time.to_string(), phrases);
            }
        }
    }

    /// Two runs in two columns, under their `names`.
    pub fn side_by_side(&mut self, names: [&str; 2], run: &RunRecord, twin: &RunRecord) {
        let pair =
            || [(names[0], run), (names[1], twin)].map(|(name, run)| (name.to_owned(), alone(run)));
        self.block(
            || Drawing::Pair(Box::new(pair())).into(),
            |page| page.in_columns(names, run, twin),
        );
    }

    fn in_columns(&mut self, names: [&str; 2], run: &RunRecord, twin: &RunRecord) {
        let columns = (WIDTH - MARGIN - 3) / 2;
        self.row(
            "",
            [self.paint(
                Tone::Faint,
                format!("{} | {}", pad(names[0], columns), names[1]),
            )],
        );
        let mut rows: BTreeMap<Option<u32>, [Vec<String>; 2]> = BTreeMap::new();
        for (side, record) in [run, twin].into_iter().enumerate() {
            for (time, events) in record.rows() {
                rows.entry(time).or_default()[side].extend(events);
            }
        }
        for (time, [left, right]) in rows {
            let right = if left == right {
                vec![self.paint(Tone::Faint, "the same")]
            } else {
                right
            };
            let pairs = lines_of(left, columns)
                .into_iter()
                .zip_longest(lines_of(right, columns));
            let lines = pairs.map(|pair| {
                let (left, right) = pair.or_default();
                format!("{} | {right}", pad(&left, columns))
            });
            self.row(&row_name(time), lines);
        }
    }
}
