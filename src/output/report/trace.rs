//! A counterexample's runs, read into what each agent holds and sends at each time.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::records::{Counterexample, Indexed, RunRecord};

/// Bounds on what a few bytes such as `p[0..999999999]` may grow to: in one name, and in all of them.
const MOST_RECEIVERS: usize = 4096;
const MOST_DELIVERIES: usize = 2_000_000;

/// A position in a [`Cast`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Actor(pub usize);

/// The model's agents, and then any others that a run names.
pub struct Cast {
    /// Each agent's name, at its [`Actor`].
    pub names: IndexSet<String>,
    /// How much of [`MOST_DELIVERIES`] is used.
    deliveries: usize,
}

/// One message to one receiver.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Delivery<'a> {
    pub from: Actor,
    pub to: Actor,
    pub message: &'a str,
    pub is_lost: bool,
}

/// The value that a variable holds.
pub struct HeldValue<'a> {
    /// `None` for a variable that no agent owns.
    pub owner: Option<Actor>,
    /// The name without its owner.
    pub local: &'a str,
    pub value: &'a str,
    /// Whether the other run has another value at this time.
    pub differs: bool,
}

/// The values that are new at one time, and the messages sent in the tick that starts then.
#[derive(Default)]
pub struct TraceStep<'a> {
    /// By the variable's full name.
    pub holdings: IndexMap<&'a str, HeldValue<'a>>,
    pub sent: IndexSet<Delivery<'a>>,
}

/// One run. Times are wider than a log's, so that each has a next one.
pub type Trace<'a> = BTreeMap<u64, TraceStep<'a>>;

impl Cast {
    /// Starts from the model's agents.
    pub fn new(agents: &[String]) -> Cast {
        Cast {
            names: agents.iter().cloned().collect(),
            deliveries: 0,
        }
    }

    /// The agent of this name, which is added if it is new.
    pub fn actor(&mut self, name: &str) -> Actor {
        if let Some(position) = self.names.get_index_of(name) {
            return Actor(position);
        }
        self.names.insert(name.to_owned());
        Actor(self.names.len() - 1)
    }

    /// The agents in a name such as `p[2..4,7]`. What cannot be read so is taken for one agent.
    fn receivers(&mut self, name: &str) -> Vec<Actor> {
        let listed = Indexed::parse(name);
        let Some(indices) = listed
            .members(MOST_RECEIVERS)
            .filter(|_| self.deliveries < MOST_DELIVERIES)
        else {
            return vec![self.actor(name)];
        };
        self.deliveries += indices.len();
        indices
            .into_iter()
            .map(|index| self.actor(&format!("{}[{index}]", listed.base)))
            .collect()
    }

    /// Notes that the variable `name` has `value` at `time`.
    fn hold<'a>(&mut self, trace: &mut Trace<'a>, time: u64, name: &'a str, value: &'a str) {
        let (owner, local) = match name.split_once('.') {
            Some((owner, local)) => (Some(self.actor(owner)), local),
            None => (None, name),
        };
        let holding = HeldValue {
            owner,
            local,
            value,
            differs: false,
        };
        trace
            .entry(time)
            .or_default()
            .holdings
            .insert(name, holding);
    }

    /// The run, and then its twin if it has one.
    pub fn traces<'a>(&mut self, example: &'a Counterexample) -> Vec<Trace<'a>> {
        let mut run = self.trace(&example.run);
        let Some(twin) = &example.twin else {
            return vec![run];
        };
        let mut twin = self.trace(twin);
        // Where a variable changes on one run only, the other shows the value that it kept.
        for difference in &example.unseen {
            let time = u64::from(difference.time);
            let name = difference.name.as_str();
            let changes_on = |trace: &Trace| {
                trace
                    .get(&time)
                    .is_some_and(|at| at.holdings.contains_key(name))
            };
            if changes_on(&run) || changes_on(&twin) {
                self.hold(&mut run, time, name, &difference.run);
                self.hold(&mut twin, time, name, &difference.twin);
            }
        }
        mark_differences(&mut run, &twin);
        mark_differences(&mut twin, &run);
        vec![run, twin]
    }

    fn trace<'a>(&mut self, run: &'a RunRecord) -> Trace<'a> {
        let mut trace = Trace::new();
        let changes = run
            .ticks
            .iter()
            .map(|tick| (u64::from(tick.time) + 1, &tick.set));
        for (time, values) in [(0, &run.start)].into_iter().chain(changes) {
            for (name, value) in values {
                self.hold(&mut trace, time, name, value);
            }
        }
        for tick in &run.ticks {
            for sent in &tick.sent {
                let from = self.actor(&sent.from);
                let receivers = self.receivers(&sent.to);
                let each = receivers.into_iter().map(|to| Delivery {
                    from,
                    to,
                    message: &sent.message,
                    is_lost: sent.lost,
                });
                trace.entry(tick.time.into()).or_default().sent.extend(each);
            }
        }
        trace
    }
}

/// Marks each value in `trace` that the `other` run does not have at the same time.
fn mark_differences(trace: &mut Trace, other: &Trace) {
    let mut other_state = FxHashMap::default();
    let mut other_moments = other.iter().peekable();
    for (time, moment) in trace {
        while let Some((_, theirs)) = other_moments.next_if(|(then, _)| *then <= time) {
            other_state.extend(
                theirs
                    .holdings
                    .iter()
                    .map(|(&name, holding)| (name, holding.value)),
            );
        }
        for (name, holding) in &mut moment.holdings {
            holding.differs = other_state.get(name) != Some(&holding.value);
        }
    }
}
