//! Makes sums, products, remainders and the like.

use std::borrow::Cow;

use super::request::Production;
use super::store::Enumeration;
use super::terms::{Attributes, Build, Derivation, Operand};
use crate::base::tuning::costs::{NUMERAL, SYMBOL};
use crate::base::tuning::search::LARGEST_VALUE;
use crate::language::model::{Arith, Expr};
use crate::learner::columns::SlicedInts;
use crate::learner::grammar::{Constant, Operator, TermSort, numeral_cost};

/// Products and quotients go value by value, which takes this many times the work of a sum.
const SLOW: usize = 24;

impl Enumeration<'_> {
    pub(super) fn column(&self, context: usize, operand: Operand) -> Cow<'_, SlicedInts> {
        match operand {
            Operand::Number(number) => Cow::Borrowed(&self.numbers[number].column),
            Operand::Constant(constant) => Cow::Borrowed(self.constant(context, constant)),
            Operand::Value(_, value) => Cow::Owned(self.contexts[context].space.constant(value)),
        }
    }

    pub(super) fn operand_cost(&self, operand: Operand) -> u32 {
        match operand {
            Operand::Number(number) => self.numbers[number].cost,
            Operand::Constant(constant) => self.grammar.constants[constant].cost,
            Operand::Value(TermSort::Int, value) => numeral_cost(value),
            Operand::Value(..) => SYMBOL,
        }
    }

    pub(super) fn operand_marks(&self, operand: Operand) -> Attributes {
        match operand {
            Operand::Number(number) => self.numbers[number].attributes,
            Operand::Constant(_) | Operand::Value(..) => Attributes::default(),
        }
    }

    pub(super) fn add_arithmetic(&mut self, context: usize) {
        self.add_sums(context);
        for op in [Arith::Mul, Arith::Min, Arith::Max] {
            self.add_products(context, op);
        }
        self.add_distances(context);
        for (position, constant) in self.grammar.constants.iter().enumerate() {
            if constant.cost <= 3 * NUMERAL && (1..LARGEST_VALUE).contains(&constant.least()) {
                self.add_scaled(context, position, constant);
            }
        }
    }

    fn is_integer(&self, number: usize, at_most: Build) -> bool {
        let term = &self.numbers[number];
        term.sort == TermSort::Int
            && term.build <= at_most
            && term.bounds.0.abs().max(term.bounds.1.abs()) < LARGEST_VALUE
    }

    /// Whether a sum has a term already, or is it. Twice a term is written as a product.
    fn is_summand(&self, term: usize, sum: usize) -> bool {
        match self.numbers[sum].derivation {
            _ if term == sum => true,
            Derivation::Arith(
                Arith::Add | Arith::Sub,
                Operand::Number(rest),
                Operand::Number(last),
            ) => term == last || self.is_summand(term, rest),
            _ => false,
        }
    }

    /// Sums grow to the right, one factor at a time.
    fn add_sums(&mut self, context: usize) {
        let numbers = &self.contexts[context].numbers;
        for (a, b) in self.pairs(numbers, numbers, self.grammar.arith_cost(Arith::Add)) {
            if self.is_spent(context, Production::Sum) {
                return;
            }
            if !self.is_summand(b, a)
                && self.is_integer(a, Build::Sum)
                && self.is_integer(b, Build::Factor)
                && !self.clash_in_sum(a, b)
            {
                let [left, right] = [a, b].map(Operand::Number);
                if a < b || self.numbers[a].build == Build::Sum {
                    self.apply(
                        context,
                        Production::Sum,
                        Arith::Add,
                        [left, right],
                        Build::Sum,
                    );
                }
                self.apply(
                    context,
                    Production::Sum,
                    Arith::Sub,
                    [left, right],
                    Build::Sum,
                );
            }
        }
    }

    /// A product of two variables is a large circuit, so it is tried only in a model that has one.
    fn add_products(&mut self, context: usize, op: Arith) {
        if op == Arith::Mul && !self.grammar.uses(Operator::Product) {
            return;
        }
        let numbers = &self.contexts[context].numbers;
        let most = if op == Arith::Mul {
            Build::Factor
        } else {
            Build::Shifted
        };
        for (a, b) in self.pairs(numbers, numbers, self.grammar.arith_cost(op)) {
            if self.is_spent(context, Production::Product) {
                return;
            }
            let is_apt = op == Arith::Mul || !self.clash(a, b);
            if a <= b && is_apt && self.is_integer(a, most) && self.is_integer(b, most) {
                self.apply(
                    context,
                    Production::Product,
                    op,
                    [a, b].map(Operand::Number),
                    Build::Factor,
                );
            }
        }
    }

    fn add_distances(&mut self, context: usize) {
        let price = self.grammar.arith_cost(Arith::Max) + self.grammar.arith_cost(Arith::Sub);
        let numbers = &self.contexts[context].numbers;
        for (a, b) in self.pairs(numbers, numbers, price) {
            let attributes = self.numbers[a].attributes.and(self.numbers[b].attributes);
            if self.is_spent(context, Production::Product) {
                return;
            }
            if a < b
                && attributes.is_own
                && !self.clash(a, b)
                && self.is_integer(a, Build::Factor)
                && self.is_integer(b, Build::Factor)
            {
                let [first, second] = [&self.numbers[a], &self.numbers[b]];
                let column = self.contexts[context]
                    .space
                    .abs(&first.column.arith(Arith::Sub, &second.column));
                let cost = price + first.cost + second.cost;
                self.spend(
                    context,
                    Production::Product,
                    4 * column.width() * self.words(context),
                );
                self.add_integer(
                    context,
                    column,
                    Derivation::Distance(a, Operand::Number(b)),
                    cost,
                    attributes,
                    Build::Factor,
                );
            }
        }
    }

    /// Arithmetic with one constant.
    fn add_scaled(&mut self, context: usize, position: usize, constant: &Constant) {
        let fixed = Operand::Constant(position);
        let is_numeral = matches!(constant.expr, Expr::Int(_));
        let is_modest =
            !is_numeral || constant.least() <= 3 || self.grammar.writes(constant.least());
        // A remainder by a term such as `w + 1` is the model's own, or else an accident.
        let is_modulus =
            constant.expr.parts().is_empty() || self.grammar.has_modulus(&constant.expr);
        for op in [Arith::Mod, Arith::Add, Arith::Sub, Arith::Mul, Arith::Div] {
            if !is_modest || self.is_spent(context, Production::Scaled) {
                return;
            }
            for number in self.numbers_below(context, self.grammar.arith_cost(op) + constant.cost) {
                let term = Operand::Number(number);
                let (lo, hi) = self.numbers[number].bounds;
                let is_reducible = constant.least() > 1 && (lo < 0 || hi >= constant.least());
                match op {
                    Arith::Add | Arith::Sub if self.is_integer(number, Build::Sum) => {
                        self.apply(
                            context,
                            Production::Scaled,
                            op,
                            [term, fixed],
                            Build::Shifted,
                        );
                        if op == Arith::Sub && !is_numeral {
                            self.apply(
                                context,
                                Production::Scaled,
                                op,
                                [fixed, term],
                                Build::Shifted,
                            );
                        }
                    }
                    Arith::Mul
                        if constant.least() > 1 && self.is_integer(number, Build::Factor) =>
                    {
                        self.apply(
                            context,
                            Production::Scaled,
                            op,
                            [fixed, term],
                            Build::Factor,
                        );
                    }
                    Arith::Mod if self.is_monotone || !is_modulus => {}
                    Arith::Mod | Arith::Div
                        if is_reducible && self.is_integer(number, Build::Shifted) =>
                    {
                        self.apply(
                            context,
                            Production::Scaled,
                            op,
                            [term, fixed],
                            Build::Reduced,
                        );
                    }
                    _ => {}
                }
            }
        }
    }

    fn apply(
        &mut self,
        context: usize,
        kind: Production,
        op: Arith,
        [a, b]: [Operand; 2],
        build: Build,
    ) {
        let attributes = self.operand_marks(a).and(self.operand_marks(b));
        let passes = if matches!(op, Arith::Mul | Arith::Div | Arith::Mod) {
            SLOW
        } else {
            4
        };
        if attributes.is_own && self.spend(context, kind, passes * self.words(context) + 64) {
            let column = self.column(context, a).arith(op, &self.column(context, b));
            let cost = self.grammar.arith_cost(op) + self.operand_cost(a) + self.operand_cost(b);
            self.add_integer(
                context,
                column,
                Derivation::Arith(op, a, b),
                cost,
                attributes,
                build,
            );
        }
    }
}
