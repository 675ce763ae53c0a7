//! Holds the terms, and turns away one whose column is already there.
//!
//! A cheaper way to write a known column replaces the old one in place. A term always costs more than
//! its operands, so no recipe comes to refer to itself.

use std::collections::hash_map::Entry;
use std::ops::Range;

use super::order::{Kind, steps};
use super::shelf::Shelf;
use super::terms::{Build, Form, Literal, Marks, Number, Recipe, Truth};
use crate::base::tuning::search::{LARGEST_VALUE, TERM_OVERHEAD, TERM_WORDS};
use crate::language::model::Expr;
use crate::learner::columns::{Bits, Numbers, fingerprint};
use crate::learner::grammar::{Grammar, Sort};

/// The terms of one pass, with their columns.
pub struct Bank<'a> {
    pub grammar: &'a Grammar,
    pub truths: Vec<Truth>,
    pub numbers: Vec<Number>,
    /// The first is that of closed terms about the present.
    pub(super) shelves: Vec<Shelf<'a>>,
    pub(super) bound: u32,
    /// The cost of the terms now being made, in steps.
    pub(super) rank: usize,
    pub(super) words_held: usize,
    /// The work of making the terms.
    pub work: u64,
}

impl Bank<'_> {
    /// The column of one of the grammar's constants.
    pub(super) fn constant(&self, shelf: usize, constant: usize) -> &Numbers {
        let shelf = &self.shelves[shelf];
        shelf.constants[constant]
            .get_or_init(|| shelf.space.by_world(&self.grammar.constants[constant].values))
    }

    pub(super) fn bits(&self, shelf: usize, literal: Literal) -> Bits {
        self.shelves[shelf].space.valid.on_which(&self.truths[literal.truth].bits, literal.positive)
    }

    /// Adds a condition, or else lets it rewrite the one with its column if it is cheaper.
    pub(super) fn add_truth(
        &mut self,
        shelf: usize,
        bits: Bits,
        recipe: Recipe,
        costs: [u32; 2],
        marks: Marks,
    ) {
        let Shelf { space, known_truths, closing, .. } = &mut self.shelves[shelf];
        if costs[0].min(costs[1]) + *closing >= self.bound || bits.is_empty() || bits == space.valid {
            return;
        }
        // A condition and its negation share the key of whichever is false at the first position.
        let first = space.valid.first().unwrap_or(0);
        let flip = if bits.has(first) { !0 } else { 0 };
        let words = bits.0.iter().zip(&space.valid.0).map(|(word, valid)| word ^ (valid & flip));
        let form =
            |positive: bool| Form { recipe: recipe.clone(), positive, cost: costs[usize::from(positive)] };
        match known_truths.entry(fingerprint(marks.guards.into(), words)) {
            Entry::Vacant(vacant) => {
                vacant.insert(self.truths.len());
                self.words_held += bits.words() + 16;
                self.truths.push(Truth { bits, forms: [form(false), form(true)], marks });
            }
            Entry::Occupied(occupied) => {
                let known = &mut self.truths[*occupied.get()];
                let is_same = known.bits.has(first) == bits.has(first);
                for positive in [false, true] {
                    let old = &mut known.forms[usize::from(positive == is_same)];
                    if costs[usize::from(positive)] < old.cost {
                        *old = form(positive);
                    }
                }
            }
        }
    }

    /// Adds an integer that is built from others.
    pub(super) fn add_integer(
        &mut self,
        shelf: usize,
        column: Numbers,
        recipe: Recipe,
        cost: u32,
        marks: Marks,
        build: Build,
    ) {
        self.add_number(
            shelf,
            Number { column, sort: Sort::Int, cost, recipe, marks, build, bounds: (0, 0) },
        );
    }

    /// As [`Bank::add_truth`]. It works out the number's bounds.
    pub(super) fn add_number(&mut self, shelf: usize, mut number: Number) {
        let Shelf { space, known_numbers, closing, .. } = &mut self.shelves[shelf];
        if number.cost + *closing >= self.bound {
            return;
        }
        let sort = match number.sort {
            Sort::Truth | Sort::Int => 0,
            Sort::Enum(id) => 2 * id.0 + 1,
            Sort::Member(family) => 2 * family.0 + 2,
        };
        match known_numbers
            .entry(number.column.fingerprint((sort as u64) << 32 | u64::from(number.marks.guards)))
        {
            Entry::Vacant(vacant) => {
                let Some((lo, hi)) = number.column.bounds(&space.valid) else { return };
                let is_given = number.build == Build::Leaf;
                let is_time = matches!(&number.recipe, Recipe::Given(expr) if **expr == Expr::Time);
                let is_idle = lo == hi && !is_time && !matches!(number.recipe, Recipe::Borrowed(_));
                if !is_idle && (is_given || lo.abs().max(hi.abs()) < LARGEST_VALUE) {
                    vacant.insert(self.numbers.len());
                    number.bounds = (lo, hi);
                    self.words_held += number.column.width() * (space.words() + 4) + 16;
                    self.numbers.push(number);
                }
            }
            Entry::Occupied(occupied) => {
                let known = &mut self.numbers[*occupied.get()];
                if number.cost < known.cost {
                    known.recipe = number.recipe;
                    known.cost = number.cost;
                }
            }
        }
    }

    /// The closed conditions on the view.
    pub fn closed_truths(&self) -> impl Iterator<Item = usize> {
        self.shelves[0].truths.iter().cloned().flatten()
    }

    /// The closed terms that are no conditions.
    pub fn closed_numbers(&self) -> impl Iterator<Item = usize> {
        self.shelves[0].numbers.iter().cloned().flatten()
    }

    /// Takes the work of some terms from a quota, and says whether there was enough.
    pub(super) fn spend(&mut self, shelf: usize, kind: Kind, words: usize) -> bool {
        let left = &mut self.shelves[shelf].quotas[kind as usize];
        let work = (*left).min(words as u64 + TERM_OVERHEAD);
        *left -= work;
        self.work += work;
        *left > 0 && self.words_held < TERM_WORDS
    }

    pub(super) fn is_spent(&self, shelf: usize, kind: Kind) -> bool {
        self.shelves[shelf].quotas[kind as usize] == 0
    }

    pub(super) fn words(&self, shelf: usize) -> usize {
        self.shelves[shelf].space.words()
    }

    /// The conditions on a shelf that come to the present rank with so much more cost.
    pub(super) fn truths_below(&self, shelf: usize, cost: u32) -> Range<usize> {
        self.at_rank(&self.shelves[shelf].truths, steps(cost))
    }

    pub(super) fn numbers_below(&self, shelf: usize, cost: u32) -> Range<usize> {
        self.at_rank(&self.shelves[shelf].numbers, steps(cost))
    }

    fn at_rank(&self, by_rank: &[Range<usize>], less: usize) -> Range<usize> {
        self.rank.checked_sub(less).and_then(|rank| by_rank.get(rank)).cloned().unwrap_or_default()
    }

    /// The pairs of terms, one from each list, that come to the present rank with so much more cost.
    pub(super) fn pairs(
        &self,
        firsts: &[Range<usize>],
        seconds: &[Range<usize>],
        cost: u32,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let with_seconds = |(rank, firsts): (usize, &Range<usize>)| {
            (firsts.clone(), self.at_rank(seconds, rank + steps(cost)))
        };
        let splits: Vec<_> = firsts.iter().enumerate().map(with_seconds).collect();
        let splits = splits.into_iter().filter(|(_, seconds)| !seconds.is_empty());
        splits.flat_map(|(firsts, seconds)| itertools::iproduct!(firsts, seconds))
    }
}
