//! The structure itself: a graph of runs, and what has been worked out on it.

use std::sync::Arc;

use super::known::Known;
use super::sight::Sights;
use crate::base::error::Span;
use crate::engines::states::budget::Budget;
use crate::engines::states::graph::{Graph, Node};
use crate::engines::states::table::Column;
use crate::engines::symbolic::Checks;
use crate::language::model::{Model, Site, Time};

/// Where an index in a formula leaves its range.
#[derive(Clone, Debug)]
pub struct OutOfRange {
    pub time: Time,
    pub node: Node,
    pub span: Span,
    pub cause: &'static str,
}

/// Copies are cheap. Work on a copy where the splits that a formula needs should not last.
#[derive(Clone)]
pub struct Structure {
    pub model: Arc<Model>,
    pub graph: Graph,
    pub budget: Arc<Budget>,
    pub checks: Checks,
    /// The first place at which those checks found an index to leave its range.
    pub out_of_range: Option<OutOfRange>,
    /// The tests that have no predicate, whose values a script must therefore give.
    pub scripted: Vec<(Site, Column)>,
    pub(super) known: Known,
    pub(super) sights: Sights,
}

/// One layer of a structure.
pub(super) struct AtTime<'a>(pub &'a mut Structure, pub Time);

impl Structure {
    pub fn new(model: Arc<Model>, graph: Graph, budget: Arc<Budget>) -> Structure {
        let checks = Checks::Nowhere;
        Structure {
            model,
            graph,
            budget,
            checks,
            out_of_range: None,
            scripted: Vec::new(),
            known: Known::default(),
            sights: Sights::default(),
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
