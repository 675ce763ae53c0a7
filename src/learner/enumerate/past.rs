//! Applies the past operators: `once`, `prev`, `times`, their windows, `since` and `last`.

use itertools::iproduct;

use super::request::Production;
use super::store::Enumeration;
use super::terms::{Attributes, Build, Derivation, Literal, ValueTerm, with_not};
use crate::base::tuning::costs::{CLAUSE, ONCE, PAST, QUANTIFIER, ZERO};
use crate::language::model::Value;
use crate::learner::columns::{Bits, Space};

/// The context that gets a term, and the one that its operands come from.
#[derive(Clone, Copy)]
struct Looking {
    context: usize,
    past: usize,
}

impl Enumeration<'_> {
    pub(super) fn add_past(&mut self, context: usize) {
        let Some(past) = self.contexts[context].past else {
            return;
        };
        let looking = Looking { context, past };
        self.add_unary(
            looking,
            Production::Once,
            ONCE,
            Derivation::Once,
            |space, bits| space.once(bits),
        );
        if !self.grammar.model().is_clockless() {
            self.add_unary(
                looking,
                Production::Once,
                PAST,
                Derivation::Prev,
                |space, bits| space.ago(bits, 1),
            );
            self.add_times(looking);
            self.add_windows(looking);
        }
        self.add_since(looking);
        self.add_last(looking);
    }

    /// The conditions, and their negations, that an operator with this price brings to the present rank.
    fn operands(&self, past: usize, price: u32) -> Vec<Literal> {
        self.truths_below(past, price)
            .filter(|&truth| {
                // The past of `time` alone is only arithmetic in disguise.
                let attributes = self.truths[truth].attributes;
                attributes.is_own && attributes.reads_variable
            })
            .flat_map(Literal::both)
            .collect()
    }

    fn add_recalled(
        &mut self,
        looking: Looking,
        bits: &Bits,
        derivation: Derivation,
        cost: u32,
        attributes: Attributes,
    ) {
        let bits = self.contexts[looking.context]
            .space
            .recalled(&self.contexts[looking.past].space, bits);
        self.add_truth(
            looking.context,
            bits,
            derivation,
            with_not(cost),
            attributes.recalled(),
        );
    }

    fn add_unary(
        &mut self,
        looking: Looking,
        kind: Production,
        price: u32,
        derivation: impl Fn(Literal) -> Derivation,
        operator: impl Fn(&Space, &Bits) -> Bits,
    ) {
        let Looking { context, past } = looking;
        if self.is_spent(context, kind) {
            return;
        }
        for operand in self.operands(past, price) {
            if !self.spend(context, kind, self.words(past)) {
                return;
            }
            let bits = operator(&self.contexts[past].space, &self.bits(past, operand));
            let attributes = self.truths[operand.truth].attributes;
            self.add_recalled(
                looking,
                &bits,
                derivation(operand),
                price + self.cost(operand),
                attributes,
            );
        }
    }

    fn add_times(&mut self, Looking { context, past }: Looking) {
        for operand in self.operands(past, QUANTIFIER) {
            if !self.spend(context, Production::Once, 4 * self.words(past)) {
                return;
            }
            let [here, there] = [context, past].map(|context| &self.contexts[context].space);
            let column = there
                .times(&self.bits(past, operand))
                .map(|digit| here.recalled(there, digit));
            let attributes = self.truths[operand.truth].attributes;
            self.add_integer(
                context,
                column,
                Derivation::Times(operand),
                self.cost(operand)
                    + if attributes.looks_back {
                        2 * QUANTIFIER
                    } else {
                        QUANTIFIER
                    },
                attributes.recalled(),
                Build::Factor,
            );
        }
    }

    fn add_windows(&mut self, looking: Looking) {
        let ages = self.contexts[looking.past].space.ages as Value;
        for (position, constant) in self.grammar.constants.iter().enumerate() {
            if constant.least() < 1 || constant.greatest() < 2 || constant.least() >= ages {
                continue;
            }
            let ticks = &constant.values;
            let lately = |space: &Space, bits: &Bits| {
                space.for_ticks(ticks, |ticks| space.within(bits, ticks))
            };
            let ago =
                |space: &Space, bits: &Bits| space.for_ticks(ticks, |ticks| space.ago(bits, ticks));
            self.add_unary(
                looking,
                Production::Window,
                ONCE + constant.cost,
                |inner| Derivation::Lately(inner, position),
                lately,
            );
            self.add_unary(
                looking,
                Production::Window,
                PAST + constant.cost,
                |inner| Derivation::Ago(inner, position),
                ago,
            );
        }
    }

    fn add_since(&mut self, looking: Looking) {
        let Looking { context, past } = looking;
        let truths = &self.contexts[past].truths;
        for (a, b) in self.pairs(truths, truths, PAST) {
            let attributes = self.truths[a].attributes.and(self.truths[b].attributes);
            if a == b || !attributes.is_own {
                continue;
            }
            for (holding, trigger) in iproduct!(Literal::both(a), Literal::both(b)) {
                if !self.spend(context, Production::Since, self.words(past)) {
                    return;
                }
                let bits = self.contexts[past]
                    .space
                    .since(&self.bits(past, holding), &self.bits(past, trigger));
                let cost = PAST + self.cost(holding) + self.cost(trigger);
                self.add_recalled(
                    looking,
                    &bits,
                    Derivation::Since(holding, trigger),
                    cost,
                    attributes,
                );
            }
        }
    }

    /// Until its condition has held, a `last` has the lowest value that its term takes.
    fn add_last(&mut self, Looking { context, past }: Looking) {
        for (value, truth) in self.pairs(
            &self.contexts[past].numbers,
            &self.contexts[past].truths,
            CLAUSE + ZERO,
        ) {
            let attributes = self.numbers[value]
                .attributes
                .and(self.truths[truth].attributes);
            if self.is_spent(context, Production::Last) {
                return;
            }
            if !attributes.is_own || self.numbers[value].build != Build::Leaf {
                continue;
            }
            for when in Literal::both(truth) {
                let term = &self.numbers[value];
                let [here, there] = [context, past].map(|context| &self.contexts[context].space);
                let otherwise = term.bounds.0;
                let column = there.last(
                    &term.column,
                    &self.bits(past, when),
                    &there.constant(otherwise),
                );
                let number = ValueTerm {
                    column: column.map(|digit| here.recalled(there, digit)),
                    cost: CLAUSE + ZERO + term.cost + self.cost(when),
                    derivation: Derivation::Last(value, when, otherwise),
                    attributes: attributes.recalled(),
                    build: Build::Factor,
                    ..*term
                };
                self.spend(context, Production::Last, 4 * self.words(past));
                self.add_number(context, number);
            }
        }
    }
}
