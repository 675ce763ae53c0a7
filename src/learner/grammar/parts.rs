//! A grammar and its parts, and what the search asks of them.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::measure::Measure;
use super::sort::TermSort;
use super::survey::Sources;
use crate::engines::seam::Subject;
use crate::language::model::{Arith, Binder, Expr, Model, Observation, Ranges, Value, VarId};
use crate::learner::columns::IndexRange;

/// A number that no run changes.
#[derive(Clone, Debug)]
pub struct Constant {
    pub expr: Expr,
    pub cost: u32,
    /// Its value in each world.
    pub values: Vec<Value>,
}

impl Constant {
    pub fn least(&self) -> Value {
        self.values.iter().copied().min().unwrap_or(0)
    }

    /// Whether it has a half or a third in it. That is a threshold for counts. Against `time` it only happens to
    /// fit a few sizes.
    pub fn is_fraction(&self) -> bool {
        let divides = |part: &Expr| matches!(part, Expr::Arith(Arith::Div, _, by) if matches!(**by, Expr::Int(_)));
        self.expr.contains(&divides)
    }

    pub fn greatest(&self) -> Value {
        self.values.iter().copied().max().unwrap_or(0)
    }
}

/// A term that the search is given.
#[derive(Clone, Debug)]
pub struct GivenTerm {
    pub expr: Expr,
    pub sort: TermSort,
    pub cost: u32,
}

/// The quantifiers that a term stands under.
#[derive(Default)]
pub struct QuantifierScope {
    /// The scope that this lies in, unless it is that of closed terms.
    pub outer: Option<usize>,
    /// Outermost first.
    pub ranges: Vec<IndexRange>,
    /// What the innermost quantifier may say of its index. The first says nothing.
    pub filters: Vec<IndexFilter>,
    /// What the innermost quantifier costs beyond its usual price.
    pub surcharge: u32,
    /// The first pass of the search that enters this scope.
    pub pass: usize,
    /// Whether a range is over values, and no index.
    pub(super) has_values: bool,
    pub(super) leaves: OnceLock<Vec<GivenTerm>>,
    pub(super) patterns: OnceLock<Vec<GivenTerm>>,
}

/// What a quantifier says after `where`.
#[derive(Clone, Debug)]
pub struct IndexFilter {
    pub expr: Expr,
    pub cost: u32,
    /// If the agent observes some elements only under this filter, the bit that stands for it. Else 0.
    pub guard: u32,
    /// The filter says that the index has this term's value, and so the quantifier is written as a `let`.
    pub fixed_at: Option<Expr>,
}

impl QuantifierScope {
    /// The innermost index, in a scope other than that of closed terms.
    pub fn binder(&self) -> &Binder {
        &self.ranges[self.ranges.len() - 1].binder
    }

    /// The guards of the innermost quantifier.
    pub fn own_guards(&self) -> u32 {
        self.filters
            .iter()
            .fold(0, |guards, filter| guards | filter.guard)
    }
}

/// What a user asks of the words of one test's predicate.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// Terms that cost no more than a variable.
    pub offered: Vec<Expr>,
    /// If there are any, the only variables that may be read.
    pub only: BTreeSet<VarId>,
}

impl Hints {
    pub fn allow(&self, var: VarId) -> bool {
        self.only.is_empty() || self.only.contains(&var)
    }

    pub fn allow_all_of(&self, expr: &Expr) -> bool {
        !expr.contains(&|part| matches!(part, Expr::Read(place) if !self.allow(place.var)))
    }
}

pub struct Grammar {
    /// The model, and then the same model at other settings of its parameters.
    pub worlds: Vec<Arc<Model>>,
    pub subject: Subject,
    pub hints: Hints,
    /// Cheapest first.
    pub constants: Vec<Constant>,
    /// The same, with all those that are too many to enumerate with. A bound is looked up among them.
    pub(super) bounds: OnceLock<Vec<Constant>>,
    /// The first is that of closed terms, and each comes after the one that it lies in.
    pub scopes: Vec<QuantifierScope>,
    /// What the agent sees, and the tables that all know, as far as the user allows them and they can matter.
    pub(super) observations: Vec<Observation>,
    pub(super) text: Sources,
}

impl Grammar {
    pub fn model(&self) -> &Model {
        &self.worlds[0]
    }

    /// A predicate as it is printed.
    pub fn text_of(&self, predicate: &Expr) -> String {
        self.model()
            .expr_text(Some(self.subject.agent), &self.subject.scope, predicate)
    }

    /// What a predicate's text means in another world, where its quantifiers have other ranges.
    pub fn in_world(&self, predicate: &Expr, world: usize) -> Expr {
        let mut moved = predicate.map_parts(|part| self.in_world(part, world));
        if let Some(binder) = moved.binder_mut()
            && let Some(dimension) = self.model().dimension_of(binder, &predicate.parts())
        {
            binder.ty = self.worlds[world].type_of_dimension(dimension);
        }
        moved
    }

    pub fn has_past(&self) -> bool {
        self.model().semantics.recalls()
    }

    /// Whether a term is a definition or one that the user offers, and so is to be kept in one piece.
    pub fn is_named(&self, expr: &Expr) -> bool {
        self.hints.offered.contains(expr)
            || self
                .model()
                .abbreviation(Some(self.subject.agent), expr)
                .is_some()
    }

    /// The `and` or the `or` of at least one part. It is flattened, but a definition keeps its shape, so that it
    /// is printed by its name.
    pub fn join(&self, is_and: bool, parts: Vec<Expr>) -> Expr {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                named if self.is_named(&named) => flat.push(named),
                Expr::And(inner) if is_and => flat.extend(inner),
                Expr::Or(inner) if !is_and => flat.extend(inner),
                other => flat.push(other),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if is_and => Expr::And(flat),
            _ => Expr::Or(flat),
        }
    }

    /// Whether the model's text has this numeral.
    pub fn writes(&self, numeral: Value) -> bool {
        self.text.whole().numerals.contains(&numeral)
    }

    /// Whether the model takes a remainder by this term.
    pub fn has_modulus(&self, term: &Expr) -> bool {
        self.text.whole().moduli.contains(term)
    }

    pub fn measure(&self, term: &Expr) -> Option<Measure> {
        self.text.whole().measures.of(term)
    }

    /// Whether the text of the subject's test has this term.
    pub fn asks_about(&self, term: &Expr) -> bool {
        self.text.asked.contains(term)
    }

    /// What a `sum`, `min` or `max` over a scope's innermost index is when no value passes its filter.
    pub fn empty_fold(&self, scope: &QuantifierScope, op: Arith, body: &Expr) -> Value {
        Ranges::of_scope(self.model(), &self.binders(scope))
            .of(body)
            .empty_fold(op)
    }

    pub(super) fn observations(&self) -> impl Iterator<Item = &Observation> + Clone {
        self.observations.iter()
    }
}
