//! How far a result reaches. Only a proof may widen it.

use itertools::Itertools;
use serde::{Serialize, Serializer};

/// The times and the sizes for which a result is proved. In JSON it is the `proved` field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Proved {
    /// The times.
    pub time: ProvedTime,
    /// The numbers of agents.
    pub agents: ProvedAgents,
}

/// The times for which a result is proved. Of two, the lesser reaches less far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ProvedTime {
    /// From 0 to this horizon.
    UpTo(u32),
    /// For ever.
    All,
}

/// The numbers of agents for which a result is proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProvedAgents {
    /// The model's own, which cannot be set.
    Fixed,
    /// This one.
    One(u32),
    /// Each of these, which are in ascending order.
    Each(Vec<u32>),
    /// Every one that the model allows.
    All,
}

impl Proved {
    /// Up to a horizon, at one size.
    pub(crate) fn bounded(horizon: u32, agents: Option<u32>) -> Proved {
        Proved {
            time: ProvedTime::UpTo(horizon),
            agents: agents.map_or(ProvedAgents::Fixed, ProvedAgents::One),
        }
    }

    /// Several results together: each of their sizes, up to the time that all of them reach.
    pub(crate) fn at_each<'a>(results: impl IntoIterator<Item = &'a Proved>) -> Proved {
        let results = results.into_iter().collect_vec();
        let time = results
            .iter()
            .map(|proved| proved.time)
            .min()
            .unwrap_or(ProvedTime::UpTo(0));
        let sizes = results.iter().flat_map(|proved| proved.agents.listed());
        let sizes = sizes.copied().sorted().dedup().collect_vec();
        let agents = match sizes[..] {
            [] if results
                .first()
                .is_some_and(|first| first.agents == ProvedAgents::All) =>
            {
                ProvedAgents::All
            }
            [] => ProvedAgents::Fixed,
            [size] => ProvedAgents::One(size),
            _ => ProvedAgents::Each(sizes),
        };
        Proved { time, agents }
    }
}

impl ProvedAgents {
    /// The sizes that are named one by one.
    pub(crate) fn listed(&self) -> &[u32] {
        match self {
            ProvedAgents::Fixed | ProvedAgents::All => &[],
            ProvedAgents::One(size) => std::slice::from_ref(size),
            ProvedAgents::Each(sizes) => sizes,
        }
    }
}

impl Serialize for ProvedTime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            ProvedTime::UpTo(horizon) => horizon.serialize(serializer),
            ProvedTime::All => "all".serialize(serializer),
        }
    }
}

impl Serialize for ProvedAgents {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            ProvedAgents::Fixed => serializer.serialize_none(),
            ProvedAgents::One(size) => size.serialize(serializer),
            ProvedAgents::Each(sizes) => sizes.serialize(serializer),
            ProvedAgents::All => "all".serialize(serializer),
        }
    }
}
