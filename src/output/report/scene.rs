//! What a chart shows, without its geometry: lifelines, and for each time the boxes and arrows on them.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use itertools::Itertools;

use super::lanes::{self, Lane};
use super::trace::{Actor, Cast, Moment, Trace};
use crate::language::model::Semantics;
use crate::records::{At, Counterexample, Values, facts};

const MOST_ROWS: usize = 24;
/// Rows kept at the start of a run that has too many. The others are the last ones.
const FIRST_ROWS: usize = 4;
const MOST_ARROWS: usize = 12;
const MOST_FACTS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Emphasis {
    /// The agent whose test it is observes it.
    Seen,
    /// It is not so on the other run.
    Differs,
    Plain,
}

impl Emphasis {
    /// What it adds to a `class` attribute.
    pub fn class(self) -> &'static str {
        match self {
            Emphasis::Seen => " seen",
            Emphasis::Differs => " differs",
            Emphasis::Plain => "",
        }
    }
}

/// A box on a lifeline.
pub struct Note {
    pub lane: usize,
    pub emphasis: Emphasis,
    pub facts: Vec<String>,
}

/// One message from one lifeline to one or more.
pub struct Arrow {
    pub from: usize,
    pub to: Vec<usize>,
    pub message: String,
    pub is_lost: bool,
    /// Not every agent at its tail sent it to every agent at its head.
    pub is_partial: bool,
    pub emphasis: Emphasis,
}

/// One run at one time, and in the tick that follows.
#[derive(Default)]
pub struct Panel {
    pub notes: Vec<Note>,
    pub arrows: Vec<Arrow>,
    pub arrows_left_out: usize,
}

pub struct Row {
    pub time: u64,
    /// Whether the test is evaluated now.
    pub is_tested: bool,
    /// Times just before this one at which something happens, but which there is no room for.
    pub rows_left_out: usize,
    /// The run's, and then the twin's.
    pub panels: Vec<Panel>,
}

pub struct Scene {
    /// A lane with no members holds the variables that no agent owns.
    pub lanes: Vec<Lane>,
    /// The lane of the agent whose test it is.
    pub viewer: usize,
    pub rows: Vec<Row>,
    /// 2 with a twin, and else 1.
    pub runs: usize,
}

/// At most `most` phrases, the last of which counts any that are left out.
pub fn abridged(mut phrases: Vec<String>, most: usize) -> Vec<String> {
    if phrases.len() > most {
        let left_out = phrases.drain(most - 1..).count();
        phrases.push(format!("and {left_out} more"));
    }
    phrases
}

impl Scene {
    pub fn new(agents: &[String], at: &At, example: &Counterexample, semantics: Semantics) -> Scene {
        let mut cast = Cast::new(agents);
        let (viewer, traces) = (cast.actor(&at.agent), cast.traces(example));
        let mut lanes = lanes::fold(&cast, &traces, &[&[viewer], &subjects(&cast, at)[..]].concat());
        if traces.iter().flat_map(Trace::values).any(|now| now.facts.values().any(|f| f.owner.is_none())) {
            lanes.insert(0, Lane { name: "environment".to_owned(), members: Vec::new(), is_mixed: false });
        }
        let mut lane_of = vec![0; cast.names.len()];
        for (number, lane) in lanes.iter().enumerate() {
            lane.members.iter().for_each(|actor| lane_of[actor.0] = number);
        }
        let mut saw: BTreeMap<u64, Values> = BTreeMap::new();
        example.saw.iter().for_each(|s| saw.entry(s.time.into()).or_default().extend(s.values.clone()));
        let mut times = times(at, &traces, &saw);
        let left_out = times.len().saturating_sub(MOST_ROWS);
        if left_out > 0 {
            times.drain(FIRST_ROWS..FIRST_ROWS + left_out);
        }
        let stage = Stage { lanes: &lanes, lane_of, viewer, prefix: format!("{}.", at.agent) };
        let (quiet, nothing) = (Moment::default(), Values::new());
        let row = |(number, time): (usize, u64)| {
            let moments = traces.iter().map(|trace| trace.get(&time).unwrap_or(&quiet)).collect_vec();
            let is_recalled = semantics == Semantics::PerfectRecall || time + 1 == u64::from(at.time);
            // A run without a twin is compared with itself.
            let pairs = moments.iter().zip(moments.iter().rev());
            Row {
                time,
                is_tested: time == u64::from(at.time),
                rows_left_out: if number == FIRST_ROWS { left_out } else { 0 },
                panels: pairs
                    .map(|(own, other)| {
                        stage.panel(own, other, saw.get(&time).unwrap_or(&nothing), is_recalled)
                    })
                    .collect(),
            }
        };
        let rows = times.into_iter().enumerate().map(row).collect();
        Scene { viewer: stage.lane_of[viewer.0], lanes, rows, runs: traces.len() }
    }
}

/// The agents that a test's indices may stand for, such as `p[2]` where `i = 2`.
fn subjects(cast: &Cast, at: &At) -> Vec<Actor> {
    let endings = at.indices.values().map(|index| format!("[{index}]")).collect_vec();
    cast.names.iter().positions(|name| endings.iter().any(|end| name.ends_with(end))).map(Actor).collect()
}

/// Every time of a short run, and those of a long one at which something happens.
fn times(at: &At, traces: &[Trace], saw: &BTreeMap<u64, Values>) -> Vec<u64> {
    let end = u64::from(at.time);
    let mut times = BTreeSet::from([0, end]);
    if end < MOST_ROWS as u64 {
        times.extend(0..end);
    }
    times.extend(saw.keys().chain(traces.iter().flat_map(Trace::keys)));
    times.into_iter().collect()
}

struct Stage<'a> {
    lanes: &'a [Lane],
    lane_of: Vec<usize>,
    viewer: Actor,
    /// What the names of the viewer's own variables start with.
    prefix: String,
}

impl Stage<'_> {
    /// `is_recalled` says whether what arrives in this tick is still in the view when the test comes.
    fn panel(&self, moment: &Moment, other: &Moment, saw: &Values, is_recalled: bool) -> Panel {
        let mut arrows = self.arrows(moment, other, is_recalled);
        let arrows_left_out = arrows.len().saturating_sub(MOST_ARROWS);
        if arrows_left_out > 0 {
            arrows.sort_by_key(|arrow| (arrow.emphasis == Emphasis::Plain, !arrow.is_lost));
            arrows.truncate(MOST_ARROWS);
        }
        Panel { notes: self.notes(moment, saw), arrows, arrows_left_out }
    }

    fn notes(&self, moment: &Moment, saw: &Values) -> Vec<Note> {
        let mut boxes: BTreeMap<(usize, Emphasis), Values> = BTreeMap::new();
        let mut add = |lane, emphasis, name: &str, value: &str| {
            boxes.entry((lane, emphasis)).or_default().insert(name.to_owned(), value.to_owned());
        };
        for (name, value) in saw {
            add(
                self.lane_of[self.viewer.0],
                Emphasis::Seen,
                name.strip_prefix(&self.prefix).unwrap_or(name),
                value,
            );
        }
        for (&name, fact) in &moment.facts {
            if fact.owner != Some(self.viewer) || !saw.contains_key(name) {
                let lane = fact.owner.map_or(0, |owner| self.lane_of[owner.0]);
                let emphasis = if fact.differs { Emphasis::Differs } else { Emphasis::Plain };
                add(lane, emphasis, if self.lanes[lane].is_mixed { name } else { fact.local }, fact.value);
            }
        }
        let note =
            |((lane, emphasis), values)| Note { lane, emphasis, facts: abridged(facts(&values), MOST_FACTS) };
        boxes.into_iter().map(note).collect()
    }

    fn arrows(&self, moment: &Moment, other: &Moment, is_recalled: bool) -> Vec<Arrow> {
        let mut bundles: IndexMap<_, (usize, bool)> = IndexMap::new();
        for sent in &moment.sent {
            let key = (self.lane_of[sent.from.0], self.lane_of[sent.to.0], sent.message, sent.is_lost);
            let (count, differs) = bundles.entry(key).or_default();
            *count += 1;
            *differs |= !other.sent.contains(sent);
        }
        // An order that ignores content puts a message at the same height on both runs.
        bundles.sort_by_cached_key(|&(from, to, message, _), _| (message.split('(').next(), from, to));
        let mut heads: IndexMap<_, Vec<usize>> = IndexMap::new();
        for ((from, to, message, is_lost), (count, differs)) in bundles {
            let [senders, receivers] = [from, to].map(|lane| self.lanes[lane].members.len());
            let is_partial = count < senders * (receivers - usize::from(from == to));
            let emphasis = if differs { Emphasis::Differs } else { Emphasis::Plain };
            heads.entry((from, message, is_lost, is_partial, emphasis)).or_default().push(to);
        }
        let arrow =
            |((from, message, is_lost, is_partial, emphasis), to): ((_, &str, bool, _, _), Vec<_>)| {
                let is_seen = is_recalled
                    && emphasis == Emphasis::Plain
                    && !is_lost
                    && to.contains(&self.lane_of[self.viewer.0]);
                let emphasis = if is_seen { Emphasis::Seen } else { emphasis };
                Arrow { from, to, message: message.to_owned(), is_lost, is_partial, emphasis }
            };
        heads.into_iter().map(arrow).collect()
    }
}
