//! Where the terms of one scope lie, about the present or about all recalled times.

use std::cell::OnceCell;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::order::{Kind, Order, steps};
use crate::base::tuning::costs::{ONCE, QUANTIFIER};
use crate::base::tuning::search::{CHEAPEST, GIVEN_RANK};
use crate::language::model::Expr;
use crate::learner::columns::{Bits, Numbers, Space};
use crate::learner::grammar::{Grammar, Leaf};

pub struct Shelf<'a> {
    pub scope: usize,
    pub space: Space<'a>,
    /// The shelf of the scope that this one lies in, about the same times.
    pub outer: Option<usize>,
    /// The shelves whose `outer` this is.
    pub inner: Vec<usize>,
    /// The shelf that past operators take their operands from, which may be this one.
    pub past: Option<usize>,
    /// Where each of the scope's filters passes.
    pub filters: Vec<Bits>,
    /// The least that it costs to make a closed term about the present from one of these.
    pub closing: u32,
    /// The bank's terms that lie here, by rank.
    pub truths: Vec<Range<usize>>,
    pub numbers: Vec<Range<usize>>,
    pub quotas: [u64; Kind::ALL.len()],
    /// The given terms that are still to come, with their ranks, last first.
    pub waiting: Vec<(usize, Kind, Leaf)>,
    pub constants: Vec<OnceCell<Numbers>>,
    pub known_truths: FxHashMap<u64, usize>,
    pub known_numbers: FxHashMap<u64, usize>,
    /// How many more conditions and numbers may be taken from the outer shelf.
    pub to_borrow: [usize; 2],
}

/// The empty shelves of a pass, each after the one that it lies in.
pub fn shelves<'a>(grammar: &'a Grammar, rows: Space<'a>, order: &Order) -> Vec<Shelf<'a>> {
    let has_past = order.pass.looks_back && grammar.has_past() && rows.table.ages > 1;
    let mut shelves = Vec::new();
    add_shelves(grammar, rows.clone(), order, &mut shelves);
    let present = shelves.len();
    if has_past {
        add_shelves(grammar, rows.with_past(), order, &mut shelves);
    }
    for past in present..shelves.len() {
        let scope = shelves[past].scope;
        shelves.iter_mut().filter(|shelf| shelf.scope == scope).for_each(|shelf| shelf.past = Some(past));
    }
    // Shelves as deep as each other divide their work, so that a model with many ranges takes no longer.
    let depth = |shelf: &Shelf| (shelf.space.ranges.len(), shelf.space.ages);
    let peers = shelves.iter().counts_by(depth);
    for shelf in &mut shelves {
        let divisor = if shelf.space.ranges.len() > 1 && shelf.space.ages > 1 { 16 } else { 4 };
        let quota = order.pass.quota / (divisor * peers[&depth(shelf)].isqrt() as u64);
        shelf.quotas = Kind::ALL.map(|kind| kind.share() * quota);
        if shelf.space.ranges.len() <= 1 {
            // Without the plainest reads there is no search at all, however large their columns are.
            shelf.quotas = shelf.quotas.map(|quota| quota.max(48 * shelf.space.words() as u64));
        }
    }
    shelves
}

fn add_shelves<'a>(grammar: &'a Grammar, closed: Space<'a>, order: &Order, shelves: &mut Vec<Shelf<'a>>) {
    let first = shelves.len();
    let closing = if closed.ages > 1 { ONCE } else { 0 };
    shelves.push(Shelf::new(grammar, 0, closed, closing, order));
    for (position, scope) in grammar.scopes.iter().enumerate().skip(1) {
        let outer = (first..shelves.len()).find(|&outer| Some(shelves[outer].scope) == scope.outer);
        let (Some(outer), Some(range)) = (outer, scope.ranges.last()) else { continue };
        let words = shelves[outer].space.words() as u64 * range.size() as u64;
        let is_too_large = scope.ranges.len() > 1 && words > order.pass.quota / 64;
        let closing = shelves[outer].closing + QUANTIFIER;
        if scope.pass <= order.pass.number && !is_too_large && closing < order.bound {
            let space = shelves[outer].space.with_range(range.clone());
            let shelf = Shelf { outer: Some(outer), ..Shelf::new(grammar, position, space, closing, order) };
            let position = shelves.len();
            shelves[outer].inner.push(position);
            shelves.push(shelf);
        }
    }
}

impl<'a> Shelf<'a> {
    fn new(
        grammar: &'a Grammar,
        position: usize,
        space: Space<'a>,
        closing: u32,
        order: &Order,
    ) -> Shelf<'a> {
        let scope = &grammar.scopes[position];
        let is_closed = closing == 0;
        let hides_time = space.ages == 1
            && !order.may_name_time
            && space.table.examples().map(|example| example.point.time).all_equal();
        let leaves = grammar.leaves(scope).iter().filter(|leaf| !(hides_time && leaf.expr == Expr::Time));
        let has_patterns = order.pass.number > 0 && scope.ranges.len() <= 1;
        let patterns = if has_patterns { grammar.patterns(scope) } else { &[] };
        let seeds = if is_closed { order.seeds } else { &[] };
        let early = |kind| move |leaf: &Leaf| (steps(leaf.cost).min(GIVEN_RANK), kind, leaf.clone());
        let mut waiting = leaves.map(|leaf| (steps(leaf.cost), Kind::Leaf, leaf.clone())).collect_vec();
        waiting.extend(seeds.iter().map(early(Kind::Leaf)).chain(patterns.iter().map(early(Kind::Pattern))));
        waiting.sort_by_key(|(rank, ..)| *rank);
        waiting.reverse();
        let passes = |filter: &Expr| space.truth(filter, &space.valid).unwrap_or_else(|| space.nowhere());
        Shelf {
            scope: position,
            outer: None,
            inner: Vec::new(),
            past: None,
            filters: scope.filters.iter().map(|filter| passes(&filter.expr)).collect(),
            closing,
            truths: Vec::new(),
            numbers: Vec::new(),
            quotas: [0; Kind::ALL.len()],
            waiting,
            constants: vec![OnceCell::new(); grammar.constants.len()],
            known_truths: FxHashMap::default(),
            known_numbers: FxHashMap::default(),
            to_borrow: [CHEAPEST; 2],
            space,
        }
    }
}
