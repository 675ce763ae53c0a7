//! The structure itself: a graph of runs, and what has been worked out on it.

use std::sync::Arc;

use super::known::LabelCache;
use super::view_cache::ViewCache;
use crate::base::budget::Budget;
use crate::base::error::Span;
use crate::engines::seam::ChoiceTrace;
use crate::engines::states::graph::{LayerNode, LayeredGraph};
use crate::engines::states::table::Column;
use crate::engines::symbolic::Checks;
use crate::language::model::{Model, Site, Time};

/// Where an index in a formula leaves its range.
#[derive(Clone, Debug)]
pub struct OutOfRange {
    pub time: Time,
    pub node: LayerNode,
    pub span: Span,
    pub cause: &'static str,
}

/// Copies are cheap. Work on a copy where the splits that a formula needs should not last.
#[derive(Clone)]
pub struct Structure {
    pub model: Arc<Model>,
    pub graph: LayeredGraph,
    pub budget: Arc<Budget>,
    pub checks: Checks,
    /// The first place at which those checks found an index to leave its range.
    pub out_of_range: Option<OutOfRange>,
    /// The tests that have no predicate, whose values a choice trace must therefore give.
    pub traced: Vec<(Site, Column)>,
    /// The run whose whole path was asked for last, how many nodes there were, and that path.
    pub located: Option<Arc<(ChoiceTrace, usize, Vec<LayerNode>)>>,
    pub(super) known: LabelCache,
    pub(super) view_cache: ViewCache,
}

/// One layer of a structure.
pub(super) struct AtTime<'a>(pub &'a mut Structure, pub Time);

impl Structure {
    pub fn new(model: Arc<Model>, graph: LayeredGraph, budget: Arc<Budget>) -> Structure {
        let checks = Checks::Nowhere;
        Structure {
            model,
            graph,
            budget,
            checks,
            out_of_range: None,
            traced: Vec::new(),
            located: None,
            known: LabelCache::default(),
            view_cache: ViewCache::default(),
        }
    }

    /// A column from before the latest splits, brought up to date.
    pub fn fit(&self, time: Time, column: &Column) -> Column {
        self.graph.stretch(time, column)
    }

    /// Does some work with other checks in force.
    pub fn checking<T>(&mut self, checks: Checks, work: impl FnOnce(&mut Structure) -> T) -> T {
        let outer = std::mem::replace(&mut self.checks, checks);
        let result = work(self);
        self.checks = outer;
        result
    }
}
