//! Runs and counterexamples as timelines.

use itertools::Itertools;

use super::layout::{Page, Tone, WIDTH, pad, wrap};
use crate::records::{Counterexample, RunRecord, compress, facts, row_name};

/// Events shown for one tick. The log and the JSON output hold them all.
const MOST_EVENTS: usize = 16;
const MARGIN: usize = 11;

fn abridged(mut events: Vec<String>) -> Vec<String> {
    if events.len() > MOST_EVENTS {
        let more = events.len() - MOST_EVENTS + 1;
        events.truncate(MOST_EVENTS - 1);
        events.push(format!("and {more} more"));
    }
    events
}

impl Page {
    fn row(&mut self, name: &str, lines: impl IntoIterator<Item = String>) {
        for (at, line) in lines.into_iter().enumerate() {
            let name = format!("{:>1$}", if at == 0 { name } else { "" }, MARGIN - 2);
            self.line(format!("{}  {line}", self.paint(Tone::Faint, name)));
        }
    }

    fn events(&mut self, name: &str, events: Vec<String>) {
        self.row(name, wrap(abridged(events), "; ", WIDTH - MARGIN));
    }

    pub fn run(&mut self, run: &RunRecord) {
        let rows = run.rows();
        if rows.is_empty() {
            self.events("start", vec!["the one initial state".to_owned()]);
        }
        rows.into_iter().for_each(|(time, events)| self.events(&row_name(time), events));
    }

    /// The run, with the twin beside it if there is one, and then what `agent` can and cannot see.
    pub fn counterexample(&mut self, counterexample: &Counterexample, agent: Option<&str>) {
        match &counterexample.twin {
            Some(twin) => self.side_by_side(&counterexample.run, twin),
            None => self.run(&counterexample.run),
        }
        if let Some(agent) = agent {
            let both = if counterexample.twin.is_some() { ", on both runs" } else { "" };
            let nothing = if counterexample.saw.is_empty() { " no message and no change" } else { "" };
            self.line(format!("    {agent} sees{both}:{nothing}"));
            counterexample
                .saw
                .iter()
                .for_each(|sight| self.events(&sight.time.to_string(), facts(&sight.values)));
        }
        if !counterexample.unseen.is_empty() {
            self.line("    Unseen, the twin differs:");
            for (time, differences) in &counterexample.unseen.iter().chunk_by(|difference| difference.time) {
                let lines =
                    compress(differences.map(|d| (d.name.clone(), format!("is {}, not {}", d.twin, d.run))));
                self.events(
                    &time.to_string(),
                    lines.into_iter().map(|(name, rest)| format!("{name} {rest}")).collect(),
                );
            }
        }
    }

    fn side_by_side(&mut self, run: &RunRecord, twin: &RunRecord) {
        let columns = (WIDTH - MARGIN - 3) / 2;
        self.row("", [self.paint(Tone::Faint, format!("{} | twin", pad("run", columns)))]);
        for pair in run.rows().into_iter().merge_join_by(twin.rows(), |a, b| a.0.cmp(&b.0)) {
            let time = pair.as_ref().reduce(|a, _| a).0;
            let (left, right) = pair.map_any(|row| row.1, |row| row.1).or_default();
            let right = if left == right { vec![self.paint(Tone::Faint, "the same")] } else { right };
            let [left, right] = [left, right].map(|events| wrap(abridged(events), "; ", columns));
            let lines = left.into_iter().zip_longest(right).map(|pair| pair.or_default());
            self.row(
                &row_name(time),
                lines.map(|(left, right)| format!("{} | {right}", pad(&left, columns))).collect_vec(),
            );
        }
    }
}
