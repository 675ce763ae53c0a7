//! Makes sums, products, remainders and the like.

use std::borrow::Cow;

use super::order::Kind;
use super::store::Bank;
use super::terms::{Build, Marks, Operand, Recipe};
use crate::base::tuning::costs::{NUMERAL, SYMBOL};
use crate::base::tuning::search::LARGEST_VALUE;
use crate::language::model::{Arith, Expr};
use crate::learner::columns::Numbers;
use crate::learner::grammar::{Constant, Operator, Sort, numeral_cost};

/// Products and quotients go value by value, which takes this many times the work of a sum.
const SLOW: usize = 24;

impl Bank<'_> {
    pub(super) fn column(&self, shelf: usize, operand: Operand) -> Cow<'_, Numbers> {
        match operand {
            Operand::Number(number) => Cow::Borrowed(&self.numbers[number].column),
            Operand::Constant(constant) => Cow::Borrowed(self.constant(shelf, constant)),
            Operand::Value(_, value) => Cow::Owned(self.shelves[shelf].space.constant(value)),
        }
    }

    pub(super) fn operand_cost(&self, operand: Operand) -> u32 {
        match operand {
            Operand::Number(number) => self.numbers[number].cost,
            Operand::Constant(constant) => self.grammar.constants[constant].cost,
            Operand::Value(Sort::Int, value) => numeral_cost(value),
            Operand::Value(..) => SYMBOL,
        }
    }

    pub(super) fn operand_marks(&self, operand: Operand) -> Marks {
        match operand {
            Operand::Number(number) => self.numbers[number].marks,
            Operand::Constant(_) | Operand::Value(..) => Marks::default(),
        }
    }

    pub(super) fn add_arithmetic(&mut self, shelf: usize) {
        self.add_sums(shelf);
        for op in [Arith::Mul, Arith::Min, Arith::Max] {
            self.add_products(shelf, op);
        }
        self.add_distances(shelf);
        for (position, constant) in self.grammar.constants.iter().enumerate() {
            if constant.cost <= 3 * NUMERAL && (1..LARGEST_VALUE).contains(&constant.least()) {
                self.add_scaled(shelf, position, constant);
            }
        }
    }

    fn is_integer(&self, number: usize, at_most: Build) -> bool {
        let term = &self.numbers[number];
        term.sort == Sort::Int
            && term.build <= at_most
            && term.bounds.0.abs().max(term.bounds.1.abs()) < LARGEST_VALUE
    }

    /// Sums grow to the right, one factor at a time.
    fn add_sums(&mut self, shelf: usize) {
        let numbers = &self.shelves[shelf].numbers;
        for (a, b) in self.pairs(numbers, numbers, self.grammar.arith_cost(Arith::Add)) {
            if self.is_spent(shelf, Kind::Sum) {
                return;
            }
            if a != b && self.is_integer(a, Build::Sum) && self.is_integer(b, Build::Factor) {
                let [left, right] = [a, b].map(Operand::Number);
                if a < b || self.numbers[a].build == Build::Sum {
                    self.apply(shelf, Kind::Sum, Arith::Add, [left, right], Build::Sum);
                }
                self.apply(shelf, Kind::Sum, Arith::Sub, [left, right], Build::Sum);
            }
        }
    }

    /// A product of two variables is a large circuit, so it is tried only in a model that has one.
    fn add_products(&mut self, shelf: usize, op: Arith) {
        if op == Arith::Mul && !self.grammar.uses(Operator::Product) {
            return;
        }
        let numbers = &self.shelves[shelf].numbers;
        let most = if op == Arith::Mul { Build::Factor } else { Build::Shifted };
        for (a, b) in self.pairs(numbers, numbers, self.grammar.arith_cost(op)) {
            if self.is_spent(shelf, Kind::Product) {
                return;
            }
            if a <= b && self.is_integer(a, most) && self.is_integer(b, most) {
                self.apply(shelf, Kind::Product, op, [a, b].map(Operand::Number), Build::Factor);
            }
        }
    }

    fn add_distances(&mut self, shelf: usize) {
        let price = self.grammar.arith_cost(Arith::Max) + self.grammar.arith_cost(Arith::Sub);
        let numbers = &self.shelves[shelf].numbers;
        for (a, b) in self.pairs(numbers, numbers, price) {
            let marks = self.numbers[a].marks.and(self.numbers[b].marks);
            if self.is_spent(shelf, Kind::Product) {
                return;
            }
            if a < b && marks.is_own && self.is_integer(a, Build::Factor) && self.is_integer(b, Build::Factor)
            {
                let [first, second] = [&self.numbers[a], &self.numbers[b]];
                let column = self.shelves[shelf].space.abs(&first.column.arith(Arith::Sub, &second.column));
                let cost = price + first.cost + second.cost;
                self.spend(shelf, Kind::Product, 4 * column.width() * self.words(shelf));
                self.add_integer(
                    shelf,
                    column,
                    Recipe::Distance(a, Operand::Number(b)),
                    cost,
                    marks,
                    Build::Factor,
                );
            }
        }
    }

    /// Arithmetic with one constant.
    fn add_scaled(&mut self, shelf: usize, position: usize, constant: &Constant) {
        let fixed = Operand::Constant(position);
        let is_numeral = matches!(constant.expr, Expr::Int(_));
        let is_modest = !is_numeral || constant.least() <= 3 || self.grammar.writes(constant.least());
        for op in [Arith::Mod, Arith::Add, Arith::Sub, Arith::Mul, Arith::Div] {
            if !is_modest || self.is_spent(shelf, Kind::Scaled) {
                return;
            }
            for number in self.numbers_below(shelf, self.grammar.arith_cost(op) + constant.cost) {
                let term = Operand::Number(number);
                let (lo, hi) = self.numbers[number].bounds;
                let is_reducible = constant.least() > 1 && (lo < 0 || hi >= constant.least());
                match op {
                    Arith::Add | Arith::Sub if self.is_integer(number, Build::Sum) => {
                        self.apply(shelf, Kind::Scaled, op, [term, fixed], Build::Shifted);
                        if op == Arith::Sub && !is_numeral {
                            self.apply(shelf, Kind::Scaled, op, [fixed, term], Build::Shifted);
                        }
                    }
                    Arith::Mul if constant.least() > 1 && self.is_integer(number, Build::Factor) => {
                        self.apply(shelf, Kind::Scaled, op, [fixed, term], Build::Factor);
                    }
                    Arith::Mod | Arith::Div if is_reducible && self.is_integer(number, Build::Shifted) => {
                        self.apply(shelf, Kind::Scaled, op, [term, fixed], Build::Reduced);
                    }
                    _ => {}
                }
            }
        }
    }

    fn apply(&mut self, shelf: usize, kind: Kind, op: Arith, [a, b]: [Operand; 2], build: Build) {
        let marks = self.operand_marks(a).and(self.operand_marks(b));
        let passes = if matches!(op, Arith::Mul | Arith::Div | Arith::Mod) { SLOW } else { 4 };
        if marks.is_own && self.spend(shelf, kind, passes * self.words(shelf) + 64) {
            let column = self.column(shelf, a).arith(op, &self.column(shelf, b));
            let cost = self.grammar.arith_cost(op) + self.operand_cost(a) + self.operand_cost(b);
            self.add_integer(shelf, column, Recipe::Arith(op, a, b), cost, marks, build);
        }
    }
}
