//! Applies the past operators: `once`, `prev`, `times`, their windows, `since` and `last`.

use itertools::iproduct;

use super::order::Kind;
use super::store::Bank;
use super::terms::{Build, Literal, Marks, Number, Recipe, with_not};
use crate::base::tuning::costs::{CLAUSE, ONCE, PAST, QUANTIFIER, ZERO};
use crate::language::model::Value;
use crate::learner::columns::{Bits, Space};

/// The shelf that gets a term, and the one that its operands come from.
#[derive(Clone, Copy)]
struct Looking {
    shelf: usize,
    past: usize,
}

impl Bank<'_> {
    pub(super) fn add_past(&mut self, shelf: usize) {
        let Some(past) = self.shelves[shelf].past else { return };
        let looking = Looking { shelf, past };
        self.add_unary(looking, Kind::Once, ONCE, Recipe::Once, |space, bits| space.once(bits));
        self.add_unary(looking, Kind::Once, PAST, Recipe::Prev, |space, bits| space.ago(bits, 1));
        self.add_times(looking);
        self.add_windows(looking);
        self.add_since(looking);
        self.add_last(looking);
    }

    /// The conditions, and their negations, that an operator with this price brings to the present rank.
    fn operands(&self, past: usize, price: u32) -> Vec<Literal> {
        self.truths_below(past, price)
            .filter(|&truth| {
                // The past of `time` alone is only arithmetic in disguise.
                let marks = self.truths[truth].marks;
                marks.is_own && marks.reads_variable
            })
            .flat_map(Literal::both)
            .collect()
    }

    fn add_recalled(&mut self, looking: Looking, bits: &Bits, recipe: Recipe, cost: u32, marks: Marks) {
        let bits = self.shelves[looking.shelf].space.recalled(&self.shelves[looking.past].space, bits);
        self.add_truth(looking.shelf, bits, recipe, with_not(cost), marks.recalled());
    }

    fn add_unary(
        &mut self,
        looking: Looking,
        kind: Kind,
        price: u32,
        recipe: impl Fn(Literal) -> Recipe,
        operator: impl Fn(&Space, &Bits) -> Bits,
    ) {
        let Looking { shelf, past } = looking;
        if self.is_spent(shelf, kind) {
            return;
        }
        for operand in self.operands(past, price) {
            if !self.spend(shelf, kind, self.words(past)) {
                return;
            }
            let bits = operator(&self.shelves[past].space, &self.bits(past, operand));
            let marks = self.truths[operand.truth].marks;
            self.add_recalled(looking, &bits, recipe(operand), price + self.cost(operand), marks);
        }
    }

    fn add_times(&mut self, Looking { shelf, past }: Looking) {
        for operand in self.operands(past, QUANTIFIER) {
            if !self.spend(shelf, Kind::Once, 4 * self.words(past)) {
                return;
            }
            let [here, there] = [shelf, past].map(|shelf| &self.shelves[shelf].space);
            let column = there.times(&self.bits(past, operand)).map(|digit| here.recalled(there, digit));
            let marks = self.truths[operand.truth].marks;
            self.add_integer(
                shelf,
                column,
                Recipe::Times(operand),
                self.cost(operand) + if marks.looks_back { 2 * QUANTIFIER } else { QUANTIFIER },
                marks.recalled(),
                Build::Factor,
            );
        }
    }

    fn add_windows(&mut self, looking: Looking) {
        let ages = self.shelves[looking.past].space.ages as Value;
        for (position, constant) in self.grammar.constants.iter().enumerate() {
            if constant.least() < 1 || constant.greatest() < 2 || constant.least() >= ages {
                continue;
            }
            let ticks = &constant.values;
            let lately =
                |space: &Space, bits: &Bits| space.for_ticks(ticks, |ticks| space.within(bits, ticks));
            let ago = |space: &Space, bits: &Bits| space.for_ticks(ticks, |ticks| space.ago(bits, ticks));
            self.add_unary(
                looking,
                Kind::Window,
                ONCE + constant.cost,
                |inner| Recipe::Lately(inner, position),
                lately,
            );
            self.add_unary(
                looking,
                Kind::Window,
                PAST + constant.cost,
                |inner| Recipe::Ago(inner, position),
                ago,
            );
        }
    }

    fn add_since(&mut self, looking: Looking) {
        let Looking { shelf, past } = looking;
        let truths = &self.shelves[past].truths;
        for (a, b) in self.pairs(truths, truths, PAST) {
            let marks = self.truths[a].marks.and(self.truths[b].marks);
            if a == b || !marks.is_own {
                continue;
            }
            for (holding, trigger) in iproduct!(Literal::both(a), Literal::both(b)) {
                if !self.spend(shelf, Kind::Since, self.words(past)) {
                    return;
                }
                let bits =
                    self.shelves[past].space.since(&self.bits(past, holding), &self.bits(past, trigger));
                let cost = PAST + self.cost(holding) + self.cost(trigger);
                self.add_recalled(looking, &bits, Recipe::Since(holding, trigger), cost, marks);
            }
        }
    }

    /// Until its condition has held, a `last` has the lowest value that its term takes.
    fn add_last(&mut self, Looking { shelf, past }: Looking) {
        for (value, truth) in
            self.pairs(&self.shelves[past].numbers, &self.shelves[past].truths, CLAUSE + ZERO)
        {
            let marks = self.numbers[value].marks.and(self.truths[truth].marks);
            if self.is_spent(shelf, Kind::Last) {
                return;
            }
            if !marks.is_own || self.numbers[value].build != Build::Leaf {
                continue;
            }
            for when in Literal::both(truth) {
                let term = &self.numbers[value];
                let [here, there] = [shelf, past].map(|shelf| &self.shelves[shelf].space);
                let otherwise = term.bounds.0;
                let column = there.last(&term.column, &self.bits(past, when), &there.constant(otherwise));
                let number = Number {
                    column: column.map(|digit| here.recalled(there, digit)),
                    cost: CLAUSE + ZERO + term.cost + self.cost(when),
                    recipe: Recipe::Last(value, when, otherwise),
                    marks: marks.recalled(),
                    build: Build::Factor,
                    ..*term
                };
                self.spend(shelf, Kind::Last, 4 * self.words(past));
                self.add_number(shelf, number);
            }
        }
    }
}
