//! Gives each agent a lifeline, and folds those that behave alike into one.
//!
//! A run and its twin are folded together, so that their charts have the same lifelines.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;

use super::trace::{Actor, Cast, Delivery, Trace};
use crate::records::{Indexed, compress};

/// So few agents keep a lifeline each.
const MOST_UNFOLDED: usize = 4;
/// Lifelines in a chart, besides the environment's.
const MOST_LANES: usize = 7;

/// A lifeline. Every agent is on exactly one.
pub struct Lane {
    /// What stands above it, such as `p[3..64]`.
    pub name: String,
    /// The agents that it stands for.
    pub members: Vec<Actor>,
    /// Its agents do not behave alike: they share it because there was no room for more.
    pub is_mixed: bool,
}

/// Something an agent does. A peer is named only if it has a lifeline to itself in any case.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Deed<'a> {
    Holds {
        name: &'a str,
        value: &'a str,
    },
    Sends {
        message: &'a str,
        is_lost: bool,
        peer: Option<Actor>,
    },
    IsSent {
        message: &'a str,
        is_lost: bool,
        peer: Option<Actor>,
    },
}

/// An agent's deeds, each with its run and time.
type Conduct<'a> = BTreeSet<(usize, u64, Deed<'a>)>;

/// The lifelines from left to right. Each of `apart` has its own, and the first of them always does.
pub fn fold(cast: &Cast, traces: &[Trace], apart: &[Actor]) -> Vec<Lane> {
    let conduct = conduct(cast, traces, apart);
    let mut alike: IndexMap<_, Vec<Actor>> = IndexMap::new();
    for (at, name) in cast.names.iter().enumerate() {
        let alone = (cast.names.len() <= MOST_UNFOLDED || apart.contains(&Actor(at))).then_some(at);
        alike
            .entry((Indexed::parse(name).base, alone, &conduct[at]))
            .or_default()
            .push(Actor(at));
    }
    let mut groups = alike.into_values().collect_vec();
    let mut rest = Vec::new();
    if groups.len() > MOST_LANES {
        let telling = telling(traces, apart);
        groups.sort_by_cached_key(|group| {
            let rank = apart
                .iter()
                .position(|actor| group.contains(actor))
                .unwrap_or(usize::MAX);
            (rank, !group.iter().any(|actor| telling.contains(actor)))
        });
        rest = groups.split_off(MOST_LANES - 1).concat();
        groups.sort();
    }
    let lane = |members: Vec<Actor>, is_mixed| {
        let names = compress(
            members
                .iter()
                .map(|actor| (cast.names[actor.0].clone(), String::new())),
        );
        Lane {
            name: names.into_iter().map(|(name, _)| name).join(", "),
            members,
            is_mixed,
        }
    };
    let rest = (!rest.is_empty()).then(|| lane(rest, true));
    groups
        .into_iter()
        .map(|members| lane(members, false))
        .chain(rest)
        .collect()
}

fn conduct<'a>(cast: &Cast, traces: &[Trace<'a>], apart: &[Actor]) -> Vec<Conduct<'a>> {
    let mut conduct = vec![Conduct::new(); cast.names.len()];
    let named = |actor: Actor| apart.contains(&actor).then_some(actor);
    for (run, trace) in traces.iter().enumerate() {
        for (&time, moment) in trace {
            let mut note = |actor: Actor, deed| {
                conduct[actor.0].insert((run, time, deed));
            };
            for holding in moment.holdings.values() {
                if let Some(owner) = holding.owner {
                    note(
                        owner,
                        Deed::Holds {
                            name: holding.local,
                            value: holding.value,
                        },
                    );
                }
            }
            for sent in &moment.sent {
                let Delivery {
                    message, is_lost, ..
                } = *sent;
                note(
                    sent.from,
                    Deed::Sends {
                        message,
                        is_lost,
                        peer: named(sent.to),
                    },
                );
                note(
                    sent.to,
                    Deed::IsSent {
                        message,
                        is_lost,
                        peer: named(sent.from),
                    },
                );
            }
        }
    }
    conduct
}

/// The agents that best explain a run: those that write to one of `apart`, or differ in the twin.
fn telling(traces: &[Trace], apart: &[Actor]) -> BTreeSet<Actor> {
    let moments = || traces.iter().flat_map(Trace::values);
    let writers = moments()
        .flat_map(|at| &at.sent)
        .filter(|sent| apart.contains(&sent.to));
    let differing = moments()
        .flat_map(|at| at.holdings.values())
        .filter(|holding| holding.differs);
    writers
        .map(|sent| sent.from)
        .chain(differing.filter_map(|holding| holding.owner))
        .collect()
}
