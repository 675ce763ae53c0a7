//! What a chart shows, without its geometry: lifelines, and for each time the boxes and arrows on them.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use itertools::Itertools;

use super::lanes::{self, Lane};
use super::trace::{Actor, Cast, Trace, TraceStep};
use crate::language::model::Semantics;
use crate::output::wording::abridged;
use crate::records::{At, Counterexample, Indexed, Values, facts};

/// Times in a chart.
const MOST_ROWS: usize = 24;
/// Rows kept at the start of a run that has too many. The others are the last ones.
const FIRST_ROWS: usize = 4;
/// Arrows in a tick.
const MOST_ARROWS: usize = 12;
/// Phrases in a box.
const MOST_PHRASES: usize = 8;

/// Why a box or an arrow stands out.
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
    pub phrases: Vec<String>,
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

/// One time, on the run and on its twin.
pub struct SceneRow {
    pub time: u64,
    /// Whether the test is evaluated now.
    pub is_tested: bool,
    /// Times just before this one at which something happens, but which there is no room for.
    pub rows_left_out: usize,
    /// The run's, and then the twin's.
    pub panels: Vec<Panel>,
}

/// A counterexample, ready to be laid out. Lanes are known by their positions in `lanes`.
pub struct Scene {
    /// A lane with no members holds the variables that no agent owns.
    pub lanes: Vec<Lane>,
    /// The lane of the agent whose test or knowledge it is about, if there is one.
    pub viewer: Option<usize>,
    /// The first of the ticks that the run takes again and again. The last ends at the last row.
    pub repeats_from: Option<u64>,
    pub rows: Vec<SceneRow>,
    /// 2 with a twin, and else 1.
    pub runs: usize,
}

/// What a chart is about.
pub struct Focus<'a> {
    /// The agent whose view is shown, and when.
    pub at: Option<&'a At>,
    /// The last time, unless something happens later.
    pub end: u32,
    pub repeats_from: Option<u32>,
}

impl Scene {
    /// The scene of a counterexample in a model with these `agents`.
    pub fn new(
        agents: &[String],
        focus: &Focus,
        example: &Counterexample,
        semantics: Semantics,
    ) -> Scene {
        let at = focus.at;
        let tested = at.map(|at| u64::from(at.time));
        let mut cast = Cast::new(agents);
        let viewer = at.map(|at| cast.actor(&at.agent));
        let traces = cast.traces(example);
        let lanes = lifelines(&cast, &traces, viewer, at);
        let mut lane_of = vec![0; cast.names.len()];
        for (number, lane) in lanes.iter().enumerate() {
            for actor in &lane.members {
                lane_of[actor.0] = number;
            }
        }
        let stage = SceneBuilder {
            lanes: &lanes,
            lane_of,
            viewer,
            prefix: at.map(|at| format!("{}.", at.agent)).unwrap_or_default(),
        };

        let mut saw: BTreeMap<u64, Values> = BTreeMap::new();
        for sight in &example.saw {
            saw.entry(sight.time.into())
                .or_default()
                .extend(sight.values.clone());
        }
        let mut times = times(focus, &traces, &saw);
        let left_out = times.len().saturating_sub(MOST_ROWS);
        if left_out > 0 {
            times.drain(FIRST_ROWS..FIRST_ROWS + left_out);
        }

        let mut rows = Vec::new();
        for (number, time) in times.into_iter().enumerate() {
            let is_recalled = semantics.recalls() || Some(time + 1) == tested;
            let seen = saw.remove(&time).unwrap_or_default();
            rows.push(SceneRow {
                time,
                is_tested: Some(time) == tested,
                rows_left_out: if number == FIRST_ROWS { left_out } else { 0 },
                panels: stage.panels(&traces, time, &seen, is_recalled),
            });
        }
        Scene {
            viewer: stage.viewer_lane(),
            repeats_from: focus.repeats_from.map(u64::from),
            lanes,
            rows,
            runs: traces.len(),
        }
    }
}

/// The agents' lanes, after one for the environment if any variable has no owner.
fn lifelines(cast: &Cast, traces: &[Trace], viewer: Option<Actor>, at: Option<&At>) -> Vec<Lane> {
    let mut apart = Vec::from_iter(viewer);
    apart.extend(at.into_iter().flat_map(|at| subjects(cast, at)));
    let mut lanes = lanes::fold(cast, traces, &apart);
    let mut holdings = traces
        .iter()
        .flat_map(Trace::values)
        .flat_map(|moment| moment.holdings.values());
    if holdings.any(|holding| holding.owner.is_none()) {
        lanes.insert(
            0,
            Lane {
                name: "environment".to_owned(),
                members: Vec::new(),
                is_mixed: false,
            },
        );
    }
    lanes
}

/// The agents that a test's indices may stand for, such as `p[2]` where `i = 2`.
fn subjects(cast: &Cast, at: &At) -> Vec<Actor> {
    let is_subject = |name: &String| {
        at.indices
            .values()
            .any(|index| Indexed::parse(name).has_index(index))
    };
    cast.names.iter().positions(is_subject).map(Actor).collect()
}

/// Every time of a short run, and those of a long one at which something happens.
fn times(focus: &Focus, traces: &[Trace], saw: &BTreeMap<u64, Values>) -> Vec<u64> {
    let end = u64::from(focus.end);
    let mut times = BTreeSet::from([0, end]);
    times.extend(focus.repeats_from.map(u64::from));
    if end < MOST_ROWS as u64 {
        times.extend(0..end);
    }
    times.extend(saw.keys().chain(traces.iter().flat_map(Trace::keys)));
    times.into_iter().collect()
}

/// The deliveries of one message between the agents of two lanes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bundle<'a> {
    from: usize,
    to: usize,
    message: &'a str,
    is_lost: bool,
}

#[derive(Default)]
struct SceneCounts {
    deliveries: usize,
    /// Whether the other run lacks any of them.
    differs: bool,
}

/// Puts what happens onto the lanes.
struct SceneBuilder<'a> {
    lanes: &'a [Lane],
    lane_of: Vec<usize>,
    viewer: Option<Actor>,
    /// What the names of the viewer's own variables start with.
    prefix: String,
}

impl SceneBuilder<'_> {
    fn viewer_lane(&self) -> Option<usize> {
        self.viewer.map(|viewer| self.lane_of[viewer.0])
    }

    /// A panel for each run, compared with the other. A run without a twin is compared with itself.
    fn panels(&self, traces: &[Trace], time: u64, saw: &Values, is_recalled: bool) -> Vec<Panel> {
        let quiet = TraceStep::default();
        let moments = traces
            .iter()
            .map(|trace| trace.get(&time).unwrap_or(&quiet))
            .collect_vec();
        let pairs = moments.iter().zip(moments.iter().rev());
        pairs
            .map(|(own, other)| self.panel(own, other, saw, is_recalled))
            .collect()
    }

    /// `is_recalled` says whether what arrives in this tick is still in the view when the test comes.
    fn panel(
        &self,
        moment: &TraceStep,
        other: &TraceStep,
        saw: &Values,
        is_recalled: bool,
    ) -> Panel {
        let mut arrows = self.arrows(moment, other, is_recalled);
        let arrows_left_out = arrows.len().saturating_sub(MOST_ARROWS);
        if arrows_left_out > 0 {
            arrows.sort_by_key(|arrow| (arrow.emphasis == Emphasis::Plain, !arrow.is_lost));
            arrows.truncate(MOST_ARROWS);
        }
        Panel {
            notes: self.notes(moment, saw),
            arrows,
            arrows_left_out,
        }
    }

    fn notes(&self, moment: &TraceStep, saw: &Values) -> Vec<Note> {
        let mut boxes: BTreeMap<(usize, Emphasis), Values> = BTreeMap::new();
        let mut add = |lane, emphasis, name: &str, value: &str| {
            boxes
                .entry((lane, emphasis))
                .or_default()
                .insert(name.to_owned(), value.to_owned());
        };
        for (lane, (name, value)) in self.viewer_lane().into_iter().cartesian_product(saw) {
            let local = name.strip_prefix(&self.prefix).unwrap_or(name);
            add(lane, Emphasis::Seen, local, value);
        }
        for (&name, holding) in &moment.holdings {
            if holding.owner == self.viewer && saw.contains_key(name) {
                continue;
            }
            let lane = holding.owner.map_or(0, |owner| self.lane_of[owner.0]);
            let emphasis = if holding.differs {
                Emphasis::Differs
            } else {
                Emphasis::Plain
            };
            let shown = if self.lanes[lane].is_mixed {
                name
            } else {
                holding.local
            };
            add(lane, emphasis, shown, holding.value);
        }
        let note = |((lane, emphasis), values)| {
            let phrases = abridged(facts(&values), MOST_PHRASES);
            Note {
                lane,
                emphasis,
                phrases,
            }
        };
        boxes.into_iter().map(note).collect()
    }

    fn bundles<'m>(
        &self,
        moment: &TraceStep<'m>,
        other: &TraceStep,
    ) -> IndexMap<Bundle<'m>, SceneCounts> {
        let mut bundles: IndexMap<Bundle, SceneCounts> = IndexMap::new();
        for sent in &moment.sent {
            let from = self.lane_of[sent.from.0];
            let to = self.lane_of[sent.to.0];
            let tally = bundles
                .entry(Bundle {
                    from,
                    to,
                    message: sent.message,
                    is_lost: sent.is_lost,
                })
                .or_default();
            tally.deliveries += 1;
            tally.differs |= !other.sent.contains(sent);
        }
        // An order that ignores content puts a message at the same height on both runs.
        bundles.sort_by_cached_key(|bundle, _| {
            (bundle.message.split('(').next(), bundle.from, bundle.to)
        });
        bundles
    }

    /// Bundles that differ only in where they go are one arrow with several heads.
    fn arrows(&self, moment: &TraceStep, other: &TraceStep, is_recalled: bool) -> Vec<Arrow> {
        let mut arrows = IndexMap::new();
        for (
            Bundle {
                from,
                to,
                message,
                is_lost,
            },
            tally,
        ) in self.bundles(moment, other)
        {
            let senders = self.lanes[from].members.len();
            let receivers = self.lanes[to].members.len() - usize::from(from == to);
            let is_partial = tally.deliveries < senders * receivers;
            let emphasis = if tally.differs {
                Emphasis::Differs
            } else {
                Emphasis::Plain
            };
            let headless = || Arrow {
                from,
                to: Vec::new(),
                message: message.to_owned(),
                is_lost,
                is_partial,
                emphasis,
            };
            let arrow = arrows
                .entry((from, message, is_lost, is_partial, emphasis))
                .or_insert_with(headless);
            arrow.to.push(to);
            if is_recalled && !tally.differs && !is_lost && Some(to) == self.viewer_lane() {
                arrow.emphasis = Emphasis::Seen;
            }
        }
        arrows.into_values().collect()
    }
}
