//! The question of `bounds`: how soon and how late a fair run meets a goal.

use std::cmp::Ordering;

use itertools::Itertools;

use super::graph::{Components, Digraph, Vertex};
use super::ground::Grounder;
use super::loops::FairLoops;
use super::product::find_run;
use super::specs::LassoRun;
use crate::base::error::Result;
use crate::engines::finite::{Column, Node, System};
use crate::engines::seam::ExtremeRun;
use crate::language::model::{Binding, Comparison, Expr, Goal, Time};

/// How late a goal can be met.
pub enum Latest {
    /// On this run. Of those that meet it latest, it has the most messages.
    Bounded(ExtremeRun),
    /// This fair run never meets it.
    Never(LassoRun),
    /// Every fair run meets it, but may first go round this loop any number of times.
    Delayed(LassoRun),
}

/// Of the runs that meet a goal soonest, one with the fewest messages, and how late the goal can be met.
/// The system must count messages. With no fair run there is neither.
pub fn extremes(system: &System, goal: &Goal) -> Result<(Option<ExtremeRun>, Option<Latest>)> {
    let model = system.model();
    let mut split = system.clone();
    let mut grounder = Grounder::new(&mut split);
    let has_begun = Expr::Time.compare(Comparison::Ge, Expr::Int(goal.from.value()));
    let begun = grounder.system.truth(&has_begun, &Binding::default())?;
    let met = grounder.system.truth(
        &Expr::all([has_begun, goal.formula.clone()]),
        &Binding::default(),
    )?;
    let counts = [grounder.fairness(&model.fairness)?, grounder.goes_on()?];
    let counts = grounder.forms.join(true, counts);
    let live = grounder.possible(counts)?;
    let misses = grounder.never(&met);
    let Grounder {
        system, mut forms, ..
    } = grounder;
    let misses = forms.join(true, [counts, misses]);
    let missing = find_run(system, &mut forms, misses)?;

    let approach = Approach::explore(
        system,
        system.fit(&begun),
        system.fit(&met),
        &system.fit(&live),
    )?;
    let soonest = approach.best(approach.graph.vertices(), Ordering::Less);
    let latest = match missing {
        Some(lasso) => Some(Latest::Never(LassoRun::of(system, &lasso))),
        None => approach.latest()?,
    };
    Ok((soonest, latest))
}

/// The beginnings of the fair runs, each as far as the node where it first meets the goal.
struct Approach<'a> {
    system: &'a System,
    graph: Digraph<Node>,
    /// Where ticks count.
    begun: Column,
    met: Column,
}

/// What a path has taken. Time counts before messages.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct PathCost {
    time: Time,
    messages: u64,
}

impl<'a> Approach<'a> {
    fn explore(
        system: &'a System,
        begun: Column,
        met: Column,
        live: &Column,
    ) -> Result<Approach<'a>> {
        let is_live = |node: &Node| live.get(*node as usize);
        let starts = system.initial().iter().copied().filter(is_live);
        let graph = Digraph::explore(starts, system.budget(), |node, found| {
            if !met.get(node as usize) {
                found.extend(system.successors(node).iter().copied().filter(is_live));
            }
            Ok(())
        })?;
        Ok(Approach {
            system,
            graph,
            begun,
            met,
        })
    }

    /// How late the goal is met, given that every fair run meets it.
    fn latest(&self) -> Result<Option<Latest>> {
        if let Some(lasso) = FairLoops::find(&self.graph, &[], self.system.budget())?.lasso() {
            let nodes = lasso.filter_map(|vertex| Some(self.graph.key(vertex)));
            return Ok(Some(Latest::Delayed(LassoRun::of(self.system, &nodes))));
        }
        let earlier_first = Components::new(&self.graph)
            .of_all()
            .into_iter()
            .rev()
            .flatten();
        Ok(self
            .best(earlier_first, Ordering::Greater)
            .map(Latest::Bounded))
    }

    /// The path to the goal whose cost is `better` than any other's. The best path to each vertex must
    /// pass only vertices that are before it in `order`.
    fn best(&self, order: impl Iterator<Item = Vertex>, better: Ordering) -> Option<ExtremeRun> {
        let graph = &self.graph;
        let mut costs: Vec<Option<PathCost>> = vec![None; graph.len()];
        let mut parents: Vec<Option<Vertex>> = vec![None; graph.len()];
        graph
            .starts()
            .for_each(|start| costs[start as usize] = Some(PathCost::default()));
        let mut best: Option<(PathCost, Vertex)> = None;
        for vertex in order {
            let cost = costs[vertex as usize]?;
            let node = graph.key(vertex) as usize;
            if self.met.get(node) && best.is_none_or(|(known, _)| cost.cmp(&known) == better) {
                best = Some((cost, vertex));
            }
            for &next in graph.successors(vertex) {
                let sent = if self.begun.get(node) {
                    self.system.messages(graph.key(next))
                } else {
                    0
                };
                let onward = PathCost {
                    time: cost.time.next(),
                    messages: cost.messages + sent as u64,
                };
                if costs[next as usize].is_none_or(|known| onward.cmp(&known) == better) {
                    costs[next as usize] = Some(onward);
                    parents[next as usize] = Some(vertex);
                }
            }
        }
        let (PathCost { time, messages }, last) = best?;
        let backwards = std::iter::successors(Some(last), |&vertex| parents[vertex as usize]);
        let mut path = backwards.map(|vertex| graph.key(vertex)).collect_vec();
        path.reverse();
        Some(ExtremeRun {
            time,
            messages,
            run: self.system.trace(&path),
        })
    }
}
