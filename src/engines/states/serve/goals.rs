//! The runs that first meet a goal soonest and latest, by one pass over the layers.

use itertools::Itertools;

use crate::base::error::Result;
use crate::base::tuning::states::EDGE_WORK;
use crate::engines::seam::{ChoiceTrace, ExtremeRun, Extremes};
use crate::engines::states::graph::LayerNode;
use crate::engines::states::structure::Structure;
use crate::engines::states::table::Column;
use crate::language::model::{Beyond, Binding, Expr, Future, Goal, Time};

/// The fewest and the most messages that some runs have sent.
type Sent = [u32; 2];

/// One layer, from the goal's starting time on.
struct GoalLayer {
    time: Time,
    met: Column,
    /// For each node, what the runs have sent that come to it without having met the goal before.
    sent: Vec<Option<Sent>>,
}

impl GoalLayer {
    /// The nodes that such runs come to, at which the goal is met or is not.
    fn arrivals(&self, met: bool) -> impl Iterator<Item = (LayerNode, Sent)> + '_ {
        let nodes = (0..)
            .zip(&self.sent)
            .filter(move |(node, _)| self.met.get(*node as usize) == met);
        nodes.filter_map(|(node, sent)| Some((node, (*sent)?)))
    }
}

fn widen(known: &mut Option<Sent>, [fewest, most]: Sent) {
    *known = Some(known.map_or([fewest, most], |known| {
        [known[0].min(fewest), known[1].max(most)]
    }));
}

/// The states of `structure` count messages, and its last layer is the horizon.
pub fn extremes(structure: &mut Structure, goal: &Goal) -> Result<Extremes> {
    let times = goal.from.through(structure.graph.now());
    let going_on = never_ended(structure)?;
    let met: Vec<Column> = times
        .clone()
        .map(|time| structure.truth(&goal.formula, &Binding::default(), time))
        .try_collect()?;
    let mut layers: Vec<GoalLayer> = Vec::new();
    for (time, met) in times.zip(met) {
        let nodes = structure.graph.nodes(time);
        structure
            .budget
            .spend(nodes + structure.graph.entry(time).edge_count(), EDGE_WORK)?;
        structure.budget.hold(
            nodes + layers.iter().map(|layer| layer.sent.len()).sum::<usize>(),
            12,
        )?;
        let mut sent = layers.last().map_or_else(
            || vec![Some([0, 0]); nodes],
            |before| carry(structure, before),
        );
        structure
            .fit(time, &going_on[time.index()])
            .is(false)
            .rows(nodes)
            .for_each(|node| sent[node] = None);
        layers.push(GoalLayer {
            time,
            met: structure.fit(time, &met),
            sent,
        });
    }
    let missing = match layers.last() {
        Some(last) => last
            .arrivals(false)
            .next()
            .map(|(node, _)| run_to(structure, &layers, node, false)),
        None => {
            let horizon = structure.graph.now();
            let node = going_on[horizon.index()].first();
            node.map(|node| structure.trace(&structure.path_to(horizon, node as LayerNode)))
        }
    };
    let extreme = |at: usize, most: bool| {
        let arrivals = layers[at]
            .arrivals(true)
            .map(|(node, sent)| (node, sent[usize::from(most)]));
        let (node, messages) = arrivals.min_by_key(|&(_, sent)| if most { !sent } else { sent })?;
        Some(ExtremeRun {
            time: layers[at].time,
            messages: messages.into(),
            run: run_to(structure, &layers[..=at], node, most),
        })
    };
    let shortest = (0..layers.len()).find_map(|at| extreme(at, false));
    let longest = (0..layers.len())
        .rev()
        .filter(|_| missing.is_none())
        .find_map(|at| extreme(at, true));
    Ok(Extremes {
        shortest,
        longest,
        missing,
    })
}

/// For each time, the nodes of the runs that no announcement ends by the horizon. A goal speaks of those alone.
fn never_ended(structure: &mut Structure) -> Result<Vec<Column>> {
    let ends = |has_ended| Expr::Future(Future::Eventually, Beyond::Same, Box::new(has_ended));
    let goes_on = structure
        .model
        .has_ended()
        .map_or(Expr::TRUE, |has_ended| ends(has_ended).negated());
    structure
        .graph
        .now()
        .history()
        .map(|time| structure.truth(&goes_on, &Binding::default(), time))
        .collect()
}

/// What has been sent a tick later, by the runs that have not met the goal yet.
fn carry(structure: &Structure, before: &GoalLayer) -> Vec<Option<Sent>> {
    let time = before.time.next();
    let link = structure.graph.entry(time);
    let mut of_successor_set = vec![None; link.successor_sets()];
    before.arrivals(false).for_each(|(node, sent)| {
        widen(
            &mut of_successor_set[link.successor_set_of(node) as usize],
            sent,
        )
    });
    let mut of_node = vec![None; structure.graph.nodes(time)];
    for (successor_set, sent) in (0..)
        .zip(of_successor_set)
        .filter_map(|(successor_set, sent)| Some((successor_set, sent?)))
    {
        for target in link
            .edges(successor_set)
            .map(|edge| link.target(edge) as usize)
        {
            let messages = structure.graph.state(time).messages.get(target) as u32;
            widen(&mut of_node[target], sent.map(|sent| sent + messages));
        }
    }
    of_node
}

/// A run to a node of the last of `layers` that has not met the goal before, with the fewest or most messages.
fn run_to(structure: &Structure, layers: &[GoalLayer], node: LayerNode, most: bool) -> ChoiceTrace {
    let side = usize::from(most);
    let mut backwards = vec![node];
    for (before, after) in layers.iter().zip(&layers[1..]).rev() {
        let target = backwards[backwards.len() - 1];
        let messages = structure
            .graph
            .state(after.time)
            .messages
            .get(target as usize) as u32;
        let needed = after.sent[target as usize].map(|sent| sent[side] - messages);
        let sources = before
            .arrivals(false)
            .filter(|(_, sent)| Some(sent[side]) == needed)
            .map(|(source, _)| source);
        backwards.extend(
            structure
                .graph
                .entry(after.time)
                .predecessor(target, sources),
        );
    }
    let mut path = structure.path_to(layers[0].time, backwards[backwards.len() - 1]);
    path.extend(backwards.into_iter().rev().skip(1));
    structure.trace(&structure.continued(path))
}
