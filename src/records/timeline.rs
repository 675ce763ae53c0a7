//! A run as a few short lines: what it starts with, and what is sent and set in each tick.

use indexmap::IndexMap;
use itertools::Itertools;

use super::run::{RunRecord, Tick, Values, ranges};

/// A name split round one of its numeric indices.
fn split_at_index(name: &str, last: bool) -> Option<(&str, i64, &str)> {
    let open = if last { name.rfind('[')? } else { name.find('[')? };
    let close = open + name[open..].find(']')?;
    Some((&name[..=open], name[open + 1..close].parse().ok()?, &name[close..]))
}

/// Joins lines that differ only in one index, as in `p[2..4].vote = no`.
pub fn compress(lines: impl IntoIterator<Item = (String, String)>) -> Vec<(String, String)> {
    [true, false].into_iter().fold(lines.into_iter().collect_vec(), |lines, last| {
        let mut groups: IndexMap<(&str, &str, &str), Vec<i64>> = IndexMap::new();
        for (name, rest) in &lines {
            match split_at_index(name, last) {
                Some((before, index, after)) => groups.entry((before, after, rest)).or_default().push(index),
                None => _ = groups.entry((name, "", rest)).or_default(),
            }
        }
        let line = |((before, after, rest), indices): ((&str, &str, &str), Vec<i64>)| {
            (format!("{before}{}{after}", ranges(indices.into_iter().sorted())), rest.to_owned())
        };
        groups.into_iter().map(line).collect()
    })
}

/// `name = value` for each value, with a bare name for true and `not` for false.
pub fn facts(values: &Values) -> Vec<String> {
    let fact = |(name, value): (String, String)| match value.as_str() {
        "true" => name,
        "false" => format!("not {name}"),
        _ => format!("{name} = {value}"),
    };
    compress(values.clone()).into_iter().map(fact).collect()
}

impl Tick {
    /// What is sent and set, one short phrase each.
    pub(crate) fn events(&self) -> Vec<String> {
        let sent = self.sent.iter().map(|m| {
            (m.from.clone(), format!("{}: {}{}", m.to, m.message, if m.lost { " (lost)" } else { "" }))
        });
        let sent = compress(sent).into_iter().map(|(from, rest)| format!("{from} -> {rest}"));
        sent.chain(compress(self.set.clone()).into_iter().map(|(name, value)| format!("{name} := {value}")))
            .collect()
    }
}

impl RunRecord {
    /// The start, which has no time, and each tick in which something is sent or set.
    pub(crate) fn rows(&self) -> Vec<(Option<u32>, Vec<String>)> {
        let ticks = self.ticks.iter().map(|tick| (Some(tick.time), tick.events()));
        [(None, facts(&self.start))]
            .into_iter()
            .chain(ticks)
            .filter(|(_, events)| !events.is_empty())
            .collect()
    }

    pub(crate) fn timeline(&self) -> Vec<String> {
        self.rows()
            .into_iter()
            .map(|(time, events)| format!("{:>5}  {}", row_name(time), events.join("; ")))
            .collect()
    }
}

pub fn row_name(time: Option<u32>) -> String {
    time.map_or("start".to_owned(), |time| time.to_string())
}
