//! Reduced ordered binary decision diagrams with complemented edges, whose work counts against a budget.
//!
//! A diagram is a [`Lit`] whose gate is its root. Equal functions are equal literals.

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::transition::{CACHED_NODES, DIAGRAM_STEP_WORK};
use crate::engines::symbolic::Lit;

/// The position of a variable in the order, from the root down.
pub type Level = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: Level,
    /// It is never complemented.
    low: Lit,
    high: Lit,
}

/// An operation with its operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Mux(Lit, Lit, Lit),
    Product(Lit, Lit, u32),
    Raised(Lit),
}

/// Which variables [`Diagrams::product`] quantifies: those whose entry in `stages` is `stage`.
/// A stage must mean the same variables in every call.
#[derive(Clone, Copy)]
pub struct Quantified<'a> {
    pub stages: &'a [u32],
    pub stage: u32,
}

pub struct Diagrams {
    nodes: IndexSet<Node, FxBuildHasher>,
    /// Recent results, each in the slot of its operation's hash.
    results: Vec<Option<(Operation, Lit)>>,
    pub budget: Arc<Budget>,
}

impl Diagrams {
    pub fn new(budget: Arc<Budget>) -> Diagrams {
        let constant = Node {
            level: Level::MAX,
            low: Lit::FALSE,
            high: Lit::FALSE,
        };
        Diagrams {
            nodes: IndexSet::from_iter([constant]),
            results: vec![None; 1 << 12],
            budget,
        }
    }

    pub fn variable(&mut self, level: Level) -> Lit {
        self.node(level, Lit::FALSE, Lit::TRUE)
    }

    fn node(&mut self, level: Level, low: Lit, high: Lit) -> Lit {
        if low == high {
            return low;
        }
        let sign = low.is_positive();
        let node = Node {
            level,
            low: low.is(sign),
            high: high.is(sign),
        };
        Lit::of_gate(self.nodes.insert_full(node).0).is(sign)
    }

    fn level(&self, set: Lit) -> Level {
        self.nodes[set.gate()].level
    }

    /// A set where a variable is false and where it is true. None of its own comes before that one.
    fn cofactors(&self, set: Lit, level: Level) -> [Lit; 2] {
        let node = self.nodes[set.gate()];
        if node.level == level {
            [node.low, node.high].map(|part| part.is(set.is_positive()))
        } else {
            [set; 2]
        }
    }

    /// The result of an operation, which `work` gives unless it is at hand.
    fn remembered(
        &mut self,
        operation: Operation,
        work: impl FnOnce(&mut Diagrams) -> Result<Lit>,
    ) -> Result<Lit> {
        let hash = FxBuildHasher.hash_one(operation) as usize;
        if let Some((known, result)) = self.results[hash % self.results.len()]
            && known == operation
        {
            return Ok(result);
        }
        let steps = if self.nodes.len() > CACHED_NODES {
            3
        } else {
            1
        };
        self.budget.spend(steps, DIAGRAM_STEP_WORK)?;
        if self.nodes.len() > limits::DIAGRAM_NODES {
            return Err(Error::limit("the decision diagrams outgrow their limit"));
        }
        let result = work(self)?;
        if self.nodes.len() > self.results.len() {
            self.results = vec![None; 4 * self.results.len()];
        }
        let slot = hash % self.results.len();
        self.results[slot] = Some((operation, result));
        Ok(result)
    }

    pub fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Result<Lit> {
        match (condition, then, otherwise) {
            (Lit::TRUE, ..) => return Ok(then),
            (Lit::FALSE, ..) => return Ok(otherwise),
            (_, Lit::TRUE, Lit::FALSE) => return Ok(condition),
            (_, Lit::FALSE, Lit::TRUE) => return Ok(!condition),
            _ if then == otherwise => return Ok(then),
            _ => {}
        }
        self.remembered(Operation::Mux(condition, then, otherwise), |all| {
            let level = all
                .level(condition)
                .min(all.level(then))
                .min(all.level(otherwise));
            let [c, t, o] = [condition, then, otherwise].map(|set| all.cofactors(set, level));
            let low = all.mux(c[0], t[0], o[0])?;
            let high = all.mux(c[1], t[1], o[1])?;
            Ok(all.node(level, low, high))
        })
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Result<Lit> {
        self.mux(a.min(b), a.max(b), Lit::FALSE)
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Result<Lit> {
        Ok(!self.and(!a, !b)?)
    }

    /// The relational product: where some values of the quantified variables make both true.
    pub fn product(&mut self, a: Lit, b: Lit, quantified: Quantified) -> Result<Lit> {
        if a == Lit::FALSE || b == Lit::FALSE || a == !b {
            return Ok(Lit::FALSE);
        } else if a == Lit::TRUE && b == Lit::TRUE {
            return Ok(Lit::TRUE);
        }
        self.remembered(Operation::Product(a, b, quantified.stage), |all| {
            let level = all.level(a).min(all.level(b));
            let [a, b] = [a, b].map(|set| all.cofactors(set, level));
            let is_quantified = quantified.stages[level as usize] == quantified.stage;
            let low = all.product(a[0], b[0], quantified)?;
            if is_quantified && low == Lit::TRUE {
                return Ok(low);
            }
            let high = all.product(a[1], b[1], quantified)?;
            if is_quantified {
                all.or(low, high)
            } else {
                Ok(all.node(level, low, high))
            }
        })
    }

    /// A set with each variable replaced by the one just before it.
    pub fn raised(&mut self, set: Lit) -> Result<Lit> {
        if set.is_constant() {
            return Ok(set);
        }
        self.remembered(Operation::Raised(set), |all| {
            let level = all.level(set);
            let [low, high] = all.cofactors(set, level);
            let low = all.raised(low)?;
            let high = all.raised(high)?;
            Ok(all.node(level - 1, low, high))
        })
    }

    /// The levels of the variables that are true in one member of a set that is not empty. They are few.
    pub fn member(&self, mut set: Lit) -> FxHashSet<Level> {
        let mut levels = FxHashSet::default();
        while !set.is_constant() {
            let level = self.level(set);
            let [low, high] = self.cofactors(set, level);
            levels.extend((low == Lit::FALSE).then_some(level));
            set = if low == Lit::FALSE { high } else { low };
        }
        levels
    }

    /// The level of each node of a set.
    pub fn levels(&self, set: Lit) -> Result<Vec<Level>> {
        let mut seen = FxHashSet::from_iter([0]);
        let mut levels = Vec::new();
        let mut pending = vec![set];
        while let Some(set) = pending.pop() {
            if seen.insert(set.gate()) {
                let Node { level, low, high } = self.nodes[set.gate()];
                levels.push(level);
                pending.extend([low, high]);
            }
        }
        self.budget.spend(levels.len(), DIAGRAM_STEP_WORK / 2)?;
        Ok(levels)
    }
}
