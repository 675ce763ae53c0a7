//! The kinds into which members are sorted by their local choices, and the cutoff of a diagram.
//!
//! Invariant: the present kinds are not empty, do not overlap and cover all local choices. Their
//! counts are therefore independent. A kind is split when a formula tells its members apart, and
//! older diagrams stay right, since they count the union of its parts.

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Diagrams, Variable};
use crate::base::planted::Planted;
use crate::language::model::Value;

/// A set of local choices.
pub(super) struct MemberKind {
    /// True of the local choices of `Role::EACH` that are in it.
    pub members: Diagram,
    /// What it has been split into, if anything.
    parts: Vec<usize>,
}

/// Diagrams, and the kinds that they count.
pub struct Census {
    pub diagrams: Diagrams,
    pub(super) kinds: Vec<MemberKind>,
    /// For a condition on counts and some kinds: the condition once a member of one of them is added.
    pub(super) joined: FxHashMap<(Diagram, Vec<usize>), Diagram>,
}

impl Census {
    pub fn new() -> Census {
        let everyone = MemberKind {
            members: Diagram::TRUE,
            parts: Vec::new(),
        };
        Census {
            diagrams: Diagrams::new(),
            kinds: vec![everyone],
            joined: FxHashMap::default(),
        }
    }

    /// The present kinds that make up a kind, in the order of their variables.
    pub(super) fn present_within(&self, kind: usize) -> Vec<usize> {
        let mut present = Vec::new();
        let mut pending = vec![kind];
        while let Some(kind) = pending.pop() {
            match &self.kinds[kind].parts[..] {
                [] => present.push(kind),
                parts => pending.extend(parts),
            }
        }
        present.sort_unstable();
        present
    }

    /// The values that a function of one member's local choices takes on a kind.
    pub(super) fn values_on(&mut self, kind: usize, function: Diagram) -> Vec<Value> {
        let elsewhere = self.diagrams.leaf(Value::MIN);
        let within = self
            .diagrams
            .if_else(self.kinds[kind].members, function, elsewhere);
        self.diagrams
            .values(within)
            .into_iter()
            .filter(|&value| value != Value::MIN)
            .collect()
    }

    /// Splits kinds until a function of one member's local choices is constant on each, and gives its values.
    pub(super) fn refine(&mut self, function: Diagram) -> Vec<(usize, Value)> {
        let mut refined = Vec::new();
        for kind in self.present_within(0) {
            let values = self.values_on(kind, function);
            if values.len() == 1
                || self.diagrams.is_exhausted()
                || Planted::MergedKinds.is_planted()
            {
                refined.push((kind, values.first().copied().unwrap_or_default()));
                continue;
            }
            for value in values {
                let has_value = self.diagrams.equals(function, value);
                let members = self.diagrams.and(self.kinds[kind].members, has_value);
                let part = self.kinds.len();
                self.kinds.push(MemberKind {
                    members,
                    parts: Vec::new(),
                });
                self.kinds[kind].parts.push(part);
                refined.push((part, value));
            }
        }
        refined.sort_unstable();
        refined
    }

    /// The same function, in the counts of the present kinds alone.
    pub fn updated(&mut self, diagram: Diagram) -> Diagram {
        let mut split = FxHashMap::default();
        for variable in self.diagrams.support(diagram) {
            if let Variable::Count(kind) = variable
                && !self.kinds[kind].parts.is_empty()
            {
                let weights: Vec<_> = self
                    .present_within(kind)
                    .into_iter()
                    .map(|part| (part, 1))
                    .collect();
                split.insert(variable, weights);
            }
        }
        if split.is_empty() {
            return diagram;
        }
        let mut totals = FxHashMap::default();
        self.diagrams
            .rewrite(diagram, |diagrams, variable, children| {
                let Some(weights) = split.get(&variable) else {
                    return diagrams.select(variable, children);
                };
                let most = children.len() - 1;
                let total = *totals
                    .entry((variable, most))
                    .or_insert_with(|| total(diagrams, weights, most));
                diagrams.choose(total, children)
            })
    }

    /// A number of members from which on the values that `diagram` takes are the same at every size,
    /// where it speaks of `roles` named members.
    ///
    /// A path asks for at most its height in members. With more than those and the named ones, some
    /// kind has a member to spare, who can be dropped or copied without leaving the path.
    pub fn cutoff(&mut self, diagram: Diagram, roles: usize) -> usize {
        let diagram = self.updated(diagram);
        let mut heights: FxHashMap<Diagram, usize> = FxHashMap::default();
        for node in self.diagrams.reached(diagram, |_| true) {
            let height = self.diagrams.root(node).map_or(0, |(variable, children)| {
                let counts = usize::from(matches!(variable, Variable::Count(_)));
                let through = children
                    .iter()
                    .enumerate()
                    .map(|(value, child)| counts * value + heights[child]);
                through.max().unwrap_or_default()
            });
            heights.insert(node, height);
        }
        let height = if Planted::LoweredCutoff.is_planted() {
            heights[&diagram] / 2
        } else {
            heights[&diagram]
        };
        height + roles + 1
    }
}

/// The sum of each kind's count times its weight, or `most` if that is less. Kinds are in order.
pub(super) fn total(diagrams: &mut Diagrams, weights: &[(usize, usize)], most: usize) -> Diagram {
    // By the sum over the earlier kinds.
    let mut totals: Vec<Diagram> = (0..=most).map(|sum| diagrams.leaf(sum as Value)).collect();
    for &(kind, weight) in weights.iter().rev().filter(|(_, weight)| *weight > 0) {
        let after = |sum: usize| {
            let sums = (sum..most).step_by(weight).chain([most]);
            diagrams.select(Variable::Count(kind), sums.map(|sum| totals[sum]).collect())
        };
        totals = (0..=most).map(after).collect();
    }
    totals[0]
}
