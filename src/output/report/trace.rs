//! A counterexample's runs, read into what each agent holds and sends at each time.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::records::{Counterexample, RunRecord};

/// Bounds on what a few bytes such as `p[0..999999999]` may grow to: in one name, and in all of them.
const MOST_RECEIVERS: usize = 4096;
const MOST_DELIVERIES: usize = 2_000_000;

/// A position in a [`Cast`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Actor(pub usize);

/// The model's agents, and then any others that a run names.
pub struct Cast {
    pub names: IndexSet<String>,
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

pub struct Fact<'a> {
    pub owner: Option<Actor>,
    /// The name without its owner.
    pub local: &'a str,
    pub value: &'a str,
    /// Whether the other run has another value at this time.
    pub differs: bool,
}

/// The values that are new at one time, and the messages sent in the tick that starts then.
#[derive(Default)]
pub struct Moment<'a> {
    pub facts: IndexMap<&'a str, Fact<'a>>,
    pub sent: IndexSet<Delivery<'a>>,
}

/// Times are wider than a log's, so that each has a next one.
pub type Trace<'a> = BTreeMap<u64, Moment<'a>>;

impl Cast {
    pub fn new(agents: &[String]) -> Cast {
        Cast { names: agents.iter().cloned().collect(), deliveries: 0 }
    }

    pub fn actor(&mut self, name: &str) -> Actor {
        Actor(self.names.get_index_of(name).unwrap_or_else(|| self.names.insert_full(name.to_owned()).0))
    }

    /// The agents in a name such as `p[2..4,7]`. What cannot be read so is taken for one agent.
    fn receivers(&mut self, name: &str) -> Vec<Actor> {
        let Some((family, indices)) = members(name).filter(|_| self.deliveries < MOST_DELIVERIES) else {
            return vec![self.actor(name)];
        };
        self.deliveries += indices.len();
        indices.into_iter().map(|index| self.actor(&format!("{family}[{index}]"))).collect()
    }

    fn fact<'a>(&mut self, name: &'a str, value: &'a str) -> Fact<'a> {
        let (owner, local) = name.split_once('.').map_or((None, name), |(a, b)| (Some(self.actor(a)), b));
        Fact { owner, local, value, differs: false }
    }

    /// The run, and then its twin if it has one.
    pub fn traces<'a>(&mut self, example: &'a Counterexample) -> Vec<Trace<'a>> {
        let run = self.trace(&example.run);
        let Some(twin) = &example.twin else { return vec![run] };
        let mut pair = [run, self.trace(twin)];
        // Where a variable changes on one run only, the other shows the value that it kept.
        for difference in &example.unseen {
            let (time, name) = (u64::from(difference.time), difference.name.as_str());
            if pair.iter().any(|trace| trace.get(&time).is_some_and(|at| at.facts.contains_key(name))) {
                for (trace, value) in pair.iter_mut().zip([&difference.run, &difference.twin]) {
                    trace.entry(time).or_default().facts.insert(name, self.fact(name, value));
                }
            }
        }
        let [mut run, mut twin] = pair;
        mark_differences(&mut run, &twin);
        mark_differences(&mut twin, &run);
        vec![run, twin]
    }

    fn trace<'a>(&mut self, run: &'a RunRecord) -> Trace<'a> {
        let mut trace = Trace::new();
        let changes = run.ticks.iter().map(|tick| (u64::from(tick.time) + 1, &tick.set));
        for (time, values) in [(0, &run.start)].into_iter().chain(changes) {
            for (name, value) in values {
                trace.entry(time).or_default().facts.insert(name, self.fact(name, value));
            }
        }
        for tick in &run.ticks {
            for sent in &tick.sent {
                let (from, message, is_lost) = (self.actor(&sent.from), sent.message.as_str(), sent.lost);
                let each =
                    self.receivers(&sent.to).into_iter().map(|to| Delivery { from, to, message, is_lost });
                trace.entry(tick.time.into()).or_default().sent.extend(each);
            }
        }
        trace
    }
}

fn members(name: &str) -> Option<(&str, Vec<i32>)> {
    let (family, list) = name.strip_suffix(']')?.split_once('[')?;
    let mut indices = Vec::new();
    for span in list.split(',') {
        let (first, last) = span.split_once("..").unwrap_or((span, span));
        indices.extend((first.parse::<i32>().ok()?..=last.parse().ok()?).take(MOST_RECEIVERS + 1));
        if indices.len() > MOST_RECEIVERS {
            return None;
        }
    }
    (!indices.is_empty()).then_some((family, indices))
}

fn mark_differences(trace: &mut Trace, other: &Trace) {
    let (mut state, mut moments) = (FxHashMap::default(), other.iter().peekable());
    for (time, moment) in trace {
        while let Some((_, theirs)) = moments.next_if(|(then, _)| *then <= time) {
            state.extend(theirs.facts.iter().map(|(&name, fact)| (name, fact.value)));
        }
        moment.facts.iter_mut().for_each(|(name, fact)| fact.differs = state.get(name) != Some(&fact.value));
    }
}
