//! Closes a scope's innermost index: `exists`, `forall`, `count`, `odd`, `sum`, `min` and `max`.

use super::order::Kind;
use super::store::Bank;
use super::terms::{Build, Literal, Marks, Recipe, Span, with_not};
use crate::base::tuning::costs::{JOIN, NOT, TALLY};
use crate::language::model::{Arith, Comparison, Expr, Quantifier};
use crate::learner::grammar::{Operator, Sort};

/// One way to quantify over the terms of an inner shelf.
#[derive(Clone, Copy)]
struct Closing {
    shelf: usize,
    inner: usize,
    span: Span,
    /// What the range and the filter cost.
    cost: u32,
}

impl Bank<'_> {
    pub(super) fn add_quantifiers(&mut self, shelf: usize) {
        for inner in self.shelves[shelf].inner.clone() {
            let position = self.shelves[inner].scope;
            let scope = &self.grammar.scopes[position];
            for (filter, written) in scope.filters.iter().enumerate() {
                let span = Span { scope: position, filter };
                let closing = Closing { shelf, inner, span, cost: scope.surcharge + written.cost };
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

    /// The marks of a term once its index is closed, and what breaks the tie with other filters.
    /// `None` if it may not be closed so.
    fn closed(&self, closing: Closing, body: Marks) -> Option<(Marks, u32)> {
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
        Some((Marks { guards: body.guards & !needed, is_own, indices, ..body }, tie_break))
    }

    /// The work comes out of the inner shelf's quota, so that one range cannot starve another.
    fn quantify(&mut self, closing: Closing, quantifier: Quantifier) {
        let Closing { shelf, inner, span, .. } = closing;
        let price = closing.cost + self.grammar.quantifier_cost(quantifier);
        let kind = if quantifier == Quantifier::Exists { Kind::Exists } else { Kind::Count };
        let polarities = if quantifier == Quantifier::Odd { 1 } else { 2 };
        for truth in self.truths_below(inner, price) {
            let Some((marks, tie_break)) = self.closed(closing, self.truths[truth].marks) else { continue };
            // What every instance shares would count once for each, which makes an accident of their number.
            let shares_a_link = matches!(self.truths[truth].forms[1].recipe, Recipe::Xor(..));
            if quantifier == Quantifier::Odd && shares_a_link {
                continue;
            }
            if !self.spend(inner, kind, polarities * self.words(inner)) {
                return;
            }
            for body in Literal::both(truth).into_iter().take(polarities) {
                let instances = self.shelves[inner].filters[span.filter]
                    .on_which(&self.truths[truth].bits, body.positive);
                let space = &self.shelves[shelf].space;
                let recipe = Recipe::Over(quantifier, span, body);
                let cost = price + tie_break + self.cost(body);
                match quantifier {
                    Quantifier::Count => {
                        self.add_integer(shelf, space.count(&instances), recipe, cost, marks, Build::Factor)
                    }
                    Quantifier::Odd => {
                        self.add_truth(shelf, space.odd(&instances), recipe, with_not(cost), marks)
                    }
                    Quantifier::Exists | Quantifier::Forall => {
                        let as_forall = price + tie_break + self.cost(body.negated());
                        self.add_truth(
                            shelf,
                            space.exists(&instances),
                            recipe,
                            [as_forall.min(cost + NOT), cost],
                            marks,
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
        let inner = &self.shelves[closing.inner];
        for (body, truth) in self.pairs(&inner.numbers, &inner.truths, price + JOIN) {
            if self.is_spent(closing.inner, Kind::Aggregate) {
                return;
            }
            if self.truths[truth].marks.is_own && self.numbers[body].build == Build::Leaf {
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
        let Closing { shelf, inner, span, .. } = closing;
        let term = &self.numbers[body];
        let marks =
            condition.map_or(term.marks, |condition| term.marks.and(self.truths[condition.truth].marks));
        let Some((marks, tie_break)) = self.closed(closing, marks) else { return };
        let is_wanted = term.sort == Sort::Int && term.marks.is_own && term.build != Build::Shifted;
        if !is_wanted || !self.spend(inner, Kind::Aggregate, 6 * self.words(inner) + 256) {
            return;
        }
        let term = &self.numbers[body];
        let filter = &self.shelves[inner].filters[span.filter];
        let passes =
            condition.map_or_else(|| filter.clone(), |condition| filter.and(&self.bits(inner, condition)));
        let space = &self.shelves[shelf].space;
        let empty = self.grammar.empty_fold(&self.grammar.scopes[span.scope], op, &self.number_expr(body));
        let column = space.aggregate(op, &passes, &term.column, &space.constant(empty));
        let cost = price + tie_break + term.cost;
        self.add_integer(
            shelf,
            column,
            Recipe::Aggregate(op, span, condition, body),
            cost,
            marks,
            Build::Factor,
        );
    }
}
