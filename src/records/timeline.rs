//! A run as a few short lines: what it starts with, and what is sent and set in each tick.

use indexmap::IndexMap;
use itertools::Itertools;

use super::run::{Message, RunRecord, Tick, Values, ranges};
use crate::language::syntax::operand_between;

/// A name split round one of its numeric indices: `p[`, 2 and `].vote`.
fn split_at_index(name: &str, which: Which) -> Option<(&str, i64, &str)> {
    let open = match which {
        Which::First => name.find('[')?,
        Which::Last => name.rfind('[')?,
    };
    let close = open + name[open..].find(']')?;
    let index = name[open + 1..close].parse().ok()?;
    Some((&name[..=open], index, &name[close..]))
}

/// One of the indices in a name.
#[derive(Clone, Copy)]
enum Which {
    First,
    Last,
}

/// Joins lines that differ only in one index, as in `p[2..4].vote = no`. A line is a name and the rest.
pub fn compress(lines: impl IntoIterator<Item = (String, String)>) -> Vec<(String, String)> {
    let lines = join_on(Which::Last, &lines.into_iter().collect_vec());
    join_on(Which::First, &lines)
}

fn join_on(which: Which, lines: &[(String, String)]) -> Vec<(String, String)> {
    let mut groups: IndexMap<(&str, &str, &str), Vec<i64>> = IndexMap::new();
    for (name, rest) in lines {
        match split_at_index(name, which) {
            Some((before, index, after)) => {
                groups.entry((before, after, rest)).or_default().push(index)
            }
            None => _ = groups.entry((name, "", rest)).or_default(),
        }
    }
    let mut joined = Vec::new();
    for ((before, after, rest), indices) in groups {
        let indices = ranges(indices.into_iter().sorted());
        joined.push((format!("{before}{indices}{after}"), rest.to_owned()));
    }
    joined
}

/// `name = value` for each value, with a bare name for true and `not` for false.
pub fn facts(values: &Values) -> Vec<String> {
    let fact = |(name, value): (String, String)| match value.as_str() {
        "true" => name,
        "false" => format!("not {name}"),
        _ => format!("{name} = {value}"),
    };
    let operands = values
        .iter()
        .map(|(name, value)| (operand(name, value), value.clone()));
    compress(operands).into_iter().map(fact).collect()
}

/// A name as it can stand in a fact with this value. That of an observed expression may need brackets.
fn operand(name: &str, value: &str) -> String {
    match value {
        _ if !name.contains(' ') => name.to_owned(),
        "true" => name.to_owned(),
        // A sign binds more tightly than `not`, so `not (x == 1)` gets the brackets that a reader expects.
        "false" => operand_between("-", name, ""),
        _ => operand_between("", name, " == 0"),
    }
}

impl Tick {
    /// What is sent and set, one short phrase each.
    pub(crate) fn events(&self) -> Vec<String> {
        let sent = self.sent.iter().map(
            |Message {
                 from,
                 to,
                 message,
                 lost,
             }| {
                (
                    from.clone(),
                    format!("{to}: {message}{}", if *lost { " (lost)" } else { "" }),
                )
            },
        );
        let sent = compress(sent)
            .into_iter()
            .map(|(from, rest)| format!("{from} -> {rest}"));
        let set = compress(self.set.clone())
            .into_iter()
            .map(|(name, value)| format!("{name} := {value}"));
        sent.chain(set).collect()
    }
}

impl RunRecord {
    /// The start, which has no time, and each tick in which something is sent or set.
    pub(crate) fn rows(&self) -> Vec<(Option<u32>, Vec<String>)> {
        let ticks = self
            .ticks
            .iter()
            .map(|tick| (Some(tick.time), tick.events()));
        [(None, facts(&self.start))]
            .into_iter()
            .chain(ticks)
            .filter(|(_, events)| !events.is_empty())
            .collect()
    }

    /// A line for each row.
    pub(crate) fn timeline(&self) -> Vec<String> {
        self.rows()
            .into_iter()
            .map(|(time, events)| format!("{:>5}  {}", row_name(time), events.join("; ")))
            .collect()
    }
}

/// `start`, or the time of a tick.
pub fn row_name(time: Option<u32>) -> String {
    time.map_or("start".to_owned(), |time| time.to_string())
}
