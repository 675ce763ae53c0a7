//! Closes a scope's innermost index: `exists`, `forall`, `count`, `odd`, `sum`, `min` and `max`.

use super::request::Production;
use super::store::Enumeration;
use super::terms::{Attributes, Build, Derivation, Literal, Quantification, with_not};
use crate::base::tuning::costs::{JOIN, NOT, TALLY};
use crate::language::model::{Arith, Comparison, Expr, Quantifier};
use crate::learner::grammar::{Operator, TermSort};

/// One way to quantify over the terms of an inner context.
#[derive(Clone, Copy)]
struct Closing {
    context: usize,
    inner: usize,
    span: Quantification,
    /// What the range and the filter cost.
    cost: u32,
}

impl Enumeration<'_> {
    pub(super) fn add_quantifiers(&mut self, context: usize) {
        for inner in self.contexts[context].inner.clone() {
            let position = self.contexts[inner].scope;
            let scope = &self.grammar.scopes[position];
            for (filter, written) in scope.filters.iter().enumerate() {
                let span = Quantification {
                    scope: position,
                    filter,
                };
                let closing = Closing {
                    context,
                    inner,
                    span,
                    cost: scope.surcharge + written.cost,
                };
                if written.fixed_at.is_some() {
                    self.quantify(closing, Quantifier::Exists);
                    continue;
                }
                for quantifier in [Quantifier::Exists, Quantifier::Count, Quantifier::Odd] {
                    self.quantify(closing, quantifier);
                }
                for op in [Arith::Add, Arith::Max, Arith::Min] {
                    self.aggregate(closing, op);
                }
            }
        }
    }

    /// The attributes of a term once its index is closed, and what breaks the tie with other filters.
    /// `None` if it may not be closed so.
    fn closed(&self, closing: Closing, body: Attributes) -> Option<(Attributes, u32)> {
        let scope = &self.grammar.scopes[closing.span.scope];
        let filter = &scope.filters[closing.span.filter];
        let needed = body.guards & scope.own_guards();
        if !body.is_own || (needed != 0 && needed != filter.guard) {
            return None;
        }
        // Without the past in its body, a `let` only gives a variable a second name.
        if filter.fixed_at.is_some() && !body.looks_back {
            return None;
        }
        let depth = scope.ranges.len() - 1;
        let indices = (body.indices | self.indices_in(closing.inner, &filter.expr)) & !(1 << depth);
        let is_own = depth == 0 || indices >> (depth - 1) == 1;
        // An agent rarely writes to itself, so its own place in an inbox is better left out.
        let is_others = matches!(filter.expr, Expr::Compare(Comparison::Ne, ..));
        let tie_break = u32::from(is_others != body.reads_inbox);
        Some((
            Attributes {
                guards: body.guards & !needed,
                is_own,
                indices,
                ..body
            },
            tie_break,
        ))
    }

    /// The work comes out of the inner context's quota, so that one range cannot starve another.
    fn quantify(&mut self, closing: Closing, quantifier: Quantifier) {
        let Closing {
            context,
            inner,
            span,
            ..
        } = closing;
        if self.is_monotone && quantifier == Quantifier::Odd {
            return;
        }
        let price = closing.cost + self.grammar.quantifier_cost(quantifier);
        let kind = if quantifier == Quantifier::Exists {
            Production::Exists
        } else {
            Production::Count
        };
        let polarities = if quantifier == Quantifier::Odd { 1 } else { 2 };
        for truth in self.truths_below(inner, price) {
            let Some((attributes, tie_break)) = self.closed(closing, self.truths[truth].attributes)
            else {
                continue;
            };
            // What every instance shares would count once for each, which makes an accident of their number.
            let shares_a_link =
                matches!(self.truths[truth].forms[1].derivation, Derivation::Xor(..));
            if quantifier == Quantifier::Odd && shares_a_link {
                continue;
            }
            if !self.spend(inner, kind, polarities * self.words(inner)) {
                return;
            }
            for body in Literal::both(truth).into_iter().take(polarities) {
                let instances = self.contexts[inner].filters[span.filter]
                    .on_which(&self.truths[truth].bits, body.positive);
                let space = &self.contexts[context].space;
                let derivation = Derivation::Over(quantifier, span, body);
                let cost = price + tie_break + self.cost(body);
                match quantifier {
                    Quantifier::Count => self.add_integer(
                        context,
                        space.count(&instances),
                        derivation,
                        cost,
                        attributes,
                        Build::Factor,
                    ),
                    Quantifier::Odd => self.add_truth(
                        context,
                        space.odd(&instances),
                        derivation,
                        with_not(cost),
                        attributes,
                    ),
                    Quantifier::Exists | Quantifier::Forall => {
                        let as_forall = price + tie_break + self.cost(body.negated());
                        self.add_truth(
                            context,
                            space.exists(&instances),
                            derivation,
                            [as_forall.min(cost + NOT), cost],
                            attributes,
                        );
                    }
                }
            }
        }
    }

    fn aggregate(&mut self, closing: Closing, op: Arith) {
        let price = closing.cost + TALLY + self.grammar.surcharge(Operator::of(op));
        for body in self.numbers_below(closing.inner, price) {
            self.add_aggregate(closing, op, None, body, price);
        }
        let inner = &self.contexts[closing.inner];
        for (body, truth) in self.pairs(&inner.numbers, &inner.truths, price + JOIN) {
            if self.is_spent(closing.inner, Production::Aggregate) {
                return;
            }
            if self.truths[truth].attributes.is_own && self.numbers[body].build == Build::Leaf {
                for condition in Literal::both(truth) {
                    self.add_aggregate(
                        closing,
                        op,
                        Some(condition),
                        body,
                        price + JOIN + self.cost(condition),
                    );
                }
            }
        }
    }

    fn add_aggregate(
        &mut self,
        closing: Closing,
        op: Arith,
        condition: Option<Literal>,
        body: usize,
        price: u32,
    ) {
        let Closing {
            context,
            inner,
            span,
            ..
        } = closing;
        let term = &self.numbers[body];
        let attributes = condition.map_or(term.attributes, |condition| {
            term.attributes.and(self.truths[condition.truth].attributes)
        });
        let Some((attributes, tie_break)) = self.closed(closing, attributes) else {
            return;
        };
        let is_wanted =
            term.sort == TermSort::Int && term.attributes.is_own && term.build != Build::Shifted;
        if !is_wanted || !self.spend(inner, Production::Aggregate, 6 * self.words(inner) + 256) {
            return;
        }
        let term = &self.numbers[body];
        let filter = &self.contexts[inner].filters[span.filter];
        let passes = condition.map_or_else(
            || filter.clone(),
            |condition| filter.and(&self.bits(inner, condition)),
        );
        let space = &self.contexts[context].space;
        let empty = self.grammar.empty_fold(
            &self.grammar.scopes[span.scope],
            op,
            &self.number_expr(body),
        );
        let column = space.aggregate(op, &passes, &term.column, &space.constant(empty));
        let cost = price + tie_break + term.cost;
        self.add_integer(
            context,
            column,
            Derivation::Aggregate(op, span, condition, body),
            cost,
            attributes,
            Build::Factor,
        );
    }
}
