//! Keeps what a predicate about the past has worked out on an agent's views, from one time to the next.
//!
//! Without that, each site would run the predicate's latches from time 0, in time quadratic in the horizon.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::states::KEPT_READINGS;
use crate::engines::seam::Point;
use crate::engines::states::graph::{LayeredGraph, Link, StateTable};
use crate::engines::states::structure::{ObservedLayer, Structure};
use crate::engines::states::table::Column;
use crate::engines::symbolic::Checks;
use crate::language::model::{Binding, Expr, Ranges, TestId, Time};

/// For each test and each value of its indices, the predicates that were read last, oldest first.
#[derive(Default)]
pub struct Readings(FxHashMap<(TestId, Binding), Vec<Reading>>);

/// The graph of an agent's views, as one predicate has split and labelled it.
struct Reading {
    predicate: Expr,
    /// What the graph was made of.
    layers: Vec<Arc<ObservedLayer>>,
    seen: Arc<Structure>,
}

impl Readings {
    /// The graph of `layers`, which end at the point's time, and where a predicate holds at that time.
    pub fn read(
        &mut self,
        runs: &Structure,
        (test, point): (TestId, &Point),
        layers: &[Arc<ObservedLayer>],
        (predicate, checks): (&Expr, Checks),
    ) -> Result<(Arc<Structure>, Column)> {
        let forgotten = point.time.next().index() - layers.len();
        // An index that leaves its range is noticed only when a label is worked out, and not when it is looked up.
        let may_be_kept = forgotten == 0
            && !Ranges::of_binding(&runs.model, &point.binding).may_leave_range(predicate);
        if !may_be_kept {
            let mut seen = without_views(runs, forgotten);
            seen.checks = checks;
            layers.iter().for_each(|layer| seen.push_views(layer));
            let holds = seen.truth(predicate, &point.binding, point.time)?;
            return Ok((Arc::new(seen), holds));
        }
        let kept = self.0.entry((test, point.binding.clone())).or_default();
        let position = kept.iter().position(|one| one.serves(predicate));
        let mut reading = match position {
            Some(position) => kept.remove(position),
            None => Reading {
                predicate: Expr::FALSE,
                layers: Vec::new(),
                seen: Arc::new(without_views(runs, 0)),
            },
        };
        reading.predicate.clone_from(predicate);
        reading.catch_up(layers);
        let holds =
            Arc::make_mut(&mut reading.seen).truth(predicate, &point.binding, point.time)?;
        let seen = reading.seen.clone();
        if kept.len() == KEPT_READINGS {
            // The longest is a candidate that grows, and the others are cases for it.
            let longest = kept.iter().position_max_by_key(|one| one.predicate.size());
            kept.remove(usize::from(longest == Some(0)));
        }
        kept.push(reading);
        Ok((seen, holds))
    }
}

impl Reading {
    /// Whether a predicate is this one, or this one with further cases.
    fn serves(&self, predicate: &Expr) -> bool {
        match (&self.predicate, predicate) {
            (Expr::Or(own), Expr::Or(cases)) => cases.starts_with(own),
            (own, other) => own == other,
        }
    }

    /// Makes its graph begin with `layers`. Views are made anew when a formula has split the runs.
    fn catch_up(&mut self, layers: &[Arc<ObservedLayer>]) {
        let pairs = self.layers.iter().zip(layers);
        let shared = pairs.take_while(|(a, b)| Arc::ptr_eq(a, b)).count();
        if shared == layers.len() {
            return;
        }
        let seen = Arc::make_mut(&mut self.seen);
        if shared < self.layers.len() {
            seen.graph.truncate(shared);
            if !Planted::StaleReading.is_planted() {
                seen.forget_from(Time(shared as u32));
            }
            self.layers.truncate(shared);
        }
        for layer in &layers[shared..] {
            seen.push_views(layer);
            self.layers.push(layer.clone());
        }
    }
}

/// A structure with so many times that the agent does not recall. Each has one node, and nothing in its state.
fn without_views(runs: &Structure, times: usize) -> Structure {
    let mut graph = LayeredGraph::default();
    let nothing = Arc::new(StateTable::from_iter([]));
    let straight = Link::straight(1);
    (0..times).for_each(|_| graph.push(nothing.clone(), 1, straight.clone()));
    Structure::new(runs.model.clone(), graph, runs.budget.clone())
}
