//! Makes comparisons, and joins conditions under a quantifier or a past operator.

use itertools::{Itertools, iproduct};

use super::request::Production;
use super::store::Enumeration;
use super::terms::{Build, Derivation, Literal, Operand};
use crate::base::tuning::costs::{AGAINST_TIME, COMPARISON, JOIN, NUMERAL, SYMBOL};
use crate::base::tuning::search::{BOUNDARIES, SMALL_NUMERALS};
use crate::language::model::{Comparison, Expr, Value};
use crate::learner::grammar::{TermSort, comparison_cost};

/// With their negations, these are all six.
const ORDERINGS: &[Comparison] = &[Comparison::Eq, Comparison::Ge, Comparison::Gt];

impl Enumeration<'_> {
    /// Compares terms with constants.
    pub(super) fn add_thresholds(&mut self, context: usize) {
        if self.is_spent(context, Production::Threshold) {
            return;
        }
        for number in self.numbers_below(context, COMPARISON + SYMBOL) {
            self.add_symbol_tests(context, number);
        }
        for (position, constant) in self.grammar.constants.iter().enumerate() {
            for number in self.numbers_below(context, COMPARISON + constant.cost) {
                let term = &self.numbers[number];
                let (lo, hi) = term.bounds;
                let can_meet = constant.least() <= hi && lo <= constant.greatest();
                let is_trick = constant.is_fraction()
                    && self
                        .number_expr(number)
                        .contains(&|part| *part == Expr::Time);
                let is_plain = term.attributes.is_own
                    && term.sort == TermSort::Int
                    && term.build != Build::Shifted;
                if is_plain && can_meet && !is_trick {
                    self.compare(
                        context,
                        Production::Threshold,
                        number,
                        Operand::Constant(position),
                        ORDERINGS,
                    );
                }
            }
        }
        for number in self.numbers_below(context, COMPARISON + NUMERAL) {
            for value in self.boundaries(context, number) {
                self.compare(
                    context,
                    Production::Threshold,
                    number,
                    Operand::Value(TermSort::Int, value),
                    ORDERINGS,
                );
            }
        }
    }

    fn add_symbol_tests(&mut self, context: usize, number: usize) {
        let term = &self.numbers[number];
        let sort = term.sort;
        if matches!(sort, TermSort::Enum(_)) && term.attributes.is_own {
            for value in term.bounds.0..=term.bounds.1 {
                self.compare(
                    context,
                    Production::Threshold,
                    number,
                    Operand::Value(sort, value),
                    &[Comparison::Eq],
                );
            }
        }
    }

    /// The numerals, other than small ones, that a term is worth comparing with.
    fn boundaries(&self, context: usize, number: usize) -> Vec<Value> {
        let term = &self.numbers[number];
        let is_small = |value: &Value| (0..=SMALL_NUMERALS).contains(value);
        let has_large_values = !is_small(&term.bounds.0) || !is_small(&term.bounds.1);
        let is_wanted =
            term.sort == TermSort::Int && term.attributes.is_own && term.build != Build::Shifted;
        if !has_large_values || !is_wanted || self.is_spent(context, Production::Threshold) {
            return Vec::new();
        }
        let space = &self.contexts[context].space;
        let mut values = Vec::new();
        if context == 0 {
            // A bound that keeps out all the examples with one label lies at their extremes.
            let labels = [&space.table.truths, &space.table.falsehoods];
            values.extend(
                labels
                    .into_iter()
                    .filter_map(|rows| term.column.bounds(rows))
                    .flat_map(<[Value; 2]>::from),
            );
        }
        if term.build == Build::Leaf || (term.bounds.1 - term.bounds.0) as usize <= BOUNDARIES / 2 {
            let taken = term
                .column
                .cases(&space.valid)
                .into_iter()
                .map(|(value, _)| value)
                .collect_vec();
            values.extend(taken.iter().step_by(taken.len().div_ceil(BOUNDARIES)));
        }
        values
            .into_iter()
            .filter(|value| !is_small(value))
            .sorted()
            .dedup()
            .collect()
    }

    /// Compares terms with each other.
    pub(super) fn add_comparisons(&mut self, context: usize) {
        let numbers = &self.contexts[context].numbers;
        for (a, b) in self.pairs(numbers, numbers, COMPARISON) {
            let [first, second] = [&self.numbers[a], &self.numbers[b]];
            if self.is_spent(context, Production::Comparison) {
                return;
            }
            let can_meet = first.bounds.0 <= second.bounds.1 && second.bounds.0 <= first.bounds.1;
            let is_own = first.attributes.is_own || second.attributes.is_own;
            // A constant can be moved from one side to the other.
            let is_redundant = first.build == Build::Shifted && second.build == Build::Shifted;
            if a >= b
                || first.sort != second.sort
                || !can_meet
                || !is_own
                || is_redundant
                || self.clash(a, b)
            {
                continue;
            }
            let comparisons = if first.sort == TermSort::Int {
                ORDERINGS
            } else {
                &[Comparison::Eq]
            };
            let [left, right] = if self.leads(b, a) { [b, a] } else { [a, b] };
            self.compare(
                context,
                Production::Comparison,
                left,
                Operand::Number(right),
                comparisons,
            );
        }
    }

    /// Whether a term reads better on the left of a comparison than an earlier one does.
    fn leads(&self, later: usize, earlier: usize) -> bool {
        let weight = |number: usize| {
            let term = &self.numbers[number];
            let is_time =
                matches!(&term.derivation, Derivation::Given(expr) if **expr == Expr::Time);
            (
                term.attributes.is_own,
                !is_time,
                term.build != Build::Shifted,
                term.build != Build::Leaf,
            )
        };
        weight(later) > weight(earlier)
    }

    fn compare(
        &mut self,
        context: usize,
        kind: Production,
        left: usize,
        right: Operand,
        comparisons: &[Comparison],
    ) {
        for &comparison in comparisons {
            if !self.spend(
                context,
                kind,
                self.words(context) * self.numbers[left].column.width() / 2,
            ) {
                return;
            }
            let term = &self.numbers[left];
            let valid = &self.contexts[context].space.valid;
            let bits = term
                .column
                .compare(comparison, &self.column(context, right), valid);
            let is_bound = |bound| {
                bits == term
                    .column
                    .compare(bound, &self.column(context, right), valid)
            };
            let is_equation = comparison == Comparison::Eq && term.sort == TermSort::Int;
            if self.is_monotone
                && is_equation
                && !is_bound(Comparison::Ge)
                && !is_bound(Comparison::Le)
            {
                continue;
            }
            let is_plain = match right {
                Operand::Number(_) => term.sort != TermSort::Int,
                Operand::Constant(constant) => {
                    self.grammar.constants[constant].expr == Expr::Int(0)
                }
                Operand::Value(sort, _) => sort != TermSort::Int,
            };
            let both = [term.attributes, self.operand_marks(right)];
            let is_against_time = matches!(right, Operand::Number(_))
                && both.iter().any(|side| side.looks_back)
                && both
                    .iter()
                    .any(|side| !side.reads_variable && side.indices == 0);
            let strangeness = match right {
                Operand::Value(TermSort::Int, numeral) if term.build != Build::Leaf => {
                    self.grammar.strangeness(numeral)
                }
                _ => 0,
            };
            let sides = term.cost
                + strangeness
                + self.operand_cost(right)
                + if is_against_time { AGAINST_TIME } else { 0 };
            let costs = [comparison.negated(), comparison]
                .map(|written| sides + comparison_cost(written, is_plain));
            let attributes = term.attributes.and(self.operand_marks(right));
            self.add_truth(
                context,
                bits,
                Derivation::Compare(comparison, Operand::Number(left), right),
                costs,
                attributes,
            );
        }
    }

    /// Closed conditions are joined by the combiner, which knows what they must come to.
    pub(super) fn add_connectives(&mut self, context: usize) {
        if context == 0 || self.is_spent(context, Production::Connective) {
            return;
        }
        let truths = &self.contexts[context].truths;
        let xors = self.pairs(truths, truths, self.grammar.xor_cost());
        for (a, b) in self.pairs(truths, truths, JOIN) {
            // What does not mention the index can be joined outside its quantifier.
            if a < b
                && self.truths[a].attributes.is_own
                && self.truths[b].attributes.is_own
                && !self.add_conjunctions(context, a, b)
            {
                return;
            }
        }
        if self.is_monotone {
            return;
        }
        for (a, b) in xors.filter(|(a, b)| a < b) {
            let [first, second] = [&self.truths[a], &self.truths[b]];
            let attributes = first.attributes.and(second.attributes);
            if attributes.is_own && first.is_link() && second.is_link()
                || attributes.is_own && !(first.attributes.is_own && second.attributes.is_own)
            {
                let cost = first.cost(true) + second.cost(true) + self.grammar.xor_cost();
                let bits = first.bits.xor(&second.bits);
                let derivation = if first.attributes.is_own {
                    Derivation::Xor(a, b)
                } else {
                    Derivation::Xor(b, a)
                };
                if !self.spend(context, Production::Connective, self.words(context)) {
                    return;
                }
                self.add_truth(context, bits, derivation, [cost; 2], attributes);
            }
        }
    }

    /// Says whether the quota lasted.
    fn add_conjunctions(&mut self, context: usize, a: usize, b: usize) -> bool {
        let attributes = self.truths[a].attributes.and(self.truths[b].attributes);
        for (a, b) in iproduct!(Literal::both(a), Literal::both(b)) {
            let bits = self
                .bits(context, a)
                .on_which(&self.truths[b.truth].bits, b.positive);
            let costs = [
                self.cost(a.negated()) + self.cost(b.negated()),
                self.cost(a) + self.cost(b),
            ];
            self.add_truth(
                context,
                bits,
                Derivation::And(a, b),
                costs.map(|cost| cost + JOIN),
                attributes,
            );
        }
        self.spend(
            context,
            Production::Connective,
            4 * self.words(context) + 96,
        )
    }
}
