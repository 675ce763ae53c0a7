//! Where the terms of one scope lie, about the present or about all recalled times.

use std::cell::OnceCell;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::relevance::irrelevant;
use super::request::{Production, TermRequest, steps};
use crate::base::tuning::costs::{ONCE, QUANTIFIER};
use crate::base::tuning::search::{CHEAPEST, GIVEN_RANK};
use crate::language::model::Expr;
use crate::learner::columns::{Bits, SlicedInts, Space};
use crate::learner::grammar::{GivenTerm, Grammar};
use crate::learner::seeds::Seed;

pub struct TermContext<'a> {
    pub scope: usize,
    pub space: Space<'a>,
    /// The context of the scope that this one lies in, about the same times.
    pub outer: Option<usize>,
    /// The contexts whose `outer` this is.
    pub inner: Vec<usize>,
    /// The context that past operators take their operands from, which may be this one.
    pub past: Option<usize>,
    /// Where each of the scope's filters passes.
    pub filters: Vec<Bits>,
    /// The least that it costs to make a closed term about the present from one of these.
    pub closing: u32,
    /// The enumeration's terms that lie here, by rank.
    pub truths: Vec<Range<usize>>,
    pub numbers: Vec<Range<usize>>,
    pub quotas: [u64; Production::ALL.len()],
    /// The given terms that are still to come, with their ranks, last first.
    pub waiting: Vec<(usize, Production, GivenTerm)>,
    pub constants: Vec<OnceCell<SlicedInts>>,
    pub known_truths: FxHashMap<u64, usize>,
    pub known_numbers: FxHashMap<u64, usize>,
    /// How many more conditions and numbers may be taken from the outer context.
    pub to_borrow: [usize; 2],
}

/// The empty contexts of a pass, each after the one that it lies in.
pub fn contexts<'a>(
    grammar: &'a Grammar,
    rows: Space<'a>,
    request: &TermRequest,
) -> Vec<TermContext<'a>> {
    let has_past = request.pass.looks_back && grammar.has_past() && rows.table.ages > 1;
    let mut contexts = Vec::new();
    add_contexts(grammar, rows.clone(), request, &mut contexts);
    let present = contexts.len();
    if has_past {
        add_contexts(grammar, rows.with_past(), request, &mut contexts);
    }
    for past in present..contexts.len() {
        let scope = contexts[past].scope;
        contexts
            .iter_mut()
            .filter(|context| context.scope == scope)
            .for_each(|context| context.past = Some(past));
    }
    // Contexts as deep as each other divide their work, so that a model with many ranges takes no longer.
    let depth = |context: &TermContext| (context.space.ranges.len(), context.space.ages);
    let peers = contexts.iter().counts_by(depth);
    for context in &mut contexts {
        let divisor = if context.space.ranges.len() > 1 && context.space.ages > 1 {
            16
        } else {
            4
        };
        let quota = request.pass.quota / (divisor * peers[&depth(context)].isqrt() as u64);
        context.quotas = Production::ALL.map(|kind| kind.share() * quota);
        if context.space.ranges.len() <= 1 {
            // Without the plainest reads there is no search at all, however large their columns are.
            context.quotas = context
                .quotas
                .map(|quota| quota.max(48 * context.space.words() as u64));
        }
    }
    contexts
}

fn add_contexts<'a>(
    grammar: &'a Grammar,
    closed: Space<'a>,
    request: &TermRequest,
    contexts: &mut Vec<TermContext<'a>>,
) {
    let first = contexts.len();
    let closing = if closed.ages > 1 { ONCE } else { 0 };
    contexts.push(TermContext::new(grammar, 0, closed, closing, request));
    for (position, scope) in grammar.scopes.iter().enumerate().skip(1) {
        let outer =
            (first..contexts.len()).find(|&outer| Some(contexts[outer].scope) == scope.outer);
        let (Some(outer), Some(range)) = (outer, scope.ranges.last()) else {
            continue;
        };
        let words = contexts[outer].space.words() as u64 * range.size() as u64;
        let is_too_large = scope.ranges.len() > 1 && words > request.pass.quota / 64;
        let closing = contexts[outer].closing + QUANTIFIER;
        if scope.pass <= request.pass.number && !is_too_large && closing < request.bound {
            let space = contexts[outer].space.with_range(range.clone());
            let context = TermContext {
                outer: Some(outer),
                ..TermContext::new(grammar, position, space, closing, request)
            };
            let position = contexts.len();
            contexts[outer].inner.push(position);
            contexts.push(context);
        }
    }
}

impl<'a> TermContext<'a> {
    fn new(
        grammar: &'a Grammar,
        position: usize,
        space: Space<'a>,
        closing: u32,
        request: &TermRequest,
    ) -> TermContext<'a> {
        let scope = &grammar.scopes[position];
        let hides_time = space.ages == 1
            && !request.may_name_time
            && space
                .table
                .examples()
                .map(|example| example.point.time)
                .all_equal();
        let leaves = grammar
            .leaves(scope)
            .iter()
            .filter(|leaf| !(hides_time && leaf.expr == Expr::Time));
        let has_patterns = request.pass.number > 0 && scope.ranges.len() <= 1;
        let patterns = if has_patterns {
            grammar.patterns(scope)
        } else {
            &[]
        };
        let is_here = |seed: &&Seed| {
            seed.position.is_in(scope) && seed.position.is_in_past == (space.ages > 1)
        };
        let seeds = request.seeds.iter().filter(is_here).map(|seed| &seed.term);
        let early =
            |kind| move |leaf: &GivenTerm| (steps(leaf.cost).min(GIVEN_RANK), kind, leaf.clone());
        let postponed = match scope.outer {
            None => irrelevant(grammar, space.table, grammar.leaves(scope)),
            Some(_) => FxHashSet::default(),
        };
        let in_turn = |leaf: &GivenTerm| {
            let delay = if postponed.contains(&leaf.expr) {
                GIVEN_RANK
            } else {
                0
            };
            (steps(leaf.cost) + delay, Production::Leaf, leaf.clone())
        };
        let mut waiting = leaves.map(in_turn).collect_vec();
        waiting.extend(
            seeds
                .map(early(Production::Leaf))
                .chain(patterns.iter().map(early(Production::Pattern))),
        );
        waiting.sort_by_key(|(rank, ..)| *rank);
        waiting.reverse();
        let passes = |filter: &Expr| {
            space
                .truth(filter, &space.valid)
                .unwrap_or_else(|| space.nowhere())
        };
        TermContext {
            scope: position,
            outer: None,
            inner: Vec::new(),
            past: None,
            filters: scope
                .filters
                .iter()
                .map(|filter| passes(&filter.expr))
                .collect(),
            closing,
            truths: Vec::new(),
            numbers: Vec::new(),
            quotas: [0; Production::ALL.len()],
            waiting,
            constants: vec![OnceCell::new(); grammar.constants.len()],
            known_truths: FxHashMap::default(),
            known_numbers: FxHashMap::default(),
            to_borrow: [CHEAPEST; 2],
            space,
        }
    }
}
