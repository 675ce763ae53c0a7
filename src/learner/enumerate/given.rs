//! Adds the terms that are not built: the grammar's leaves, and those of the outer scope.

use itertools::Itertools;

use super::store::Enumeration;
use super::terms::{Attributes, Build, ConditionTerm, Derivation, ValueTerm, with_not};
use crate::language::model::{Comparison, Expr, Role, Symmetry, Var};
use crate::learner::columns::{Cohort, SlicedInts};
use crate::learner::grammar::{GivenTerm, TermSort};

impl Enumeration<'_> {
    /// Takes the cheapest terms of the outer scope, for comparing them with terms of this one.
    pub(super) fn borrow(&mut self, context: usize) {
        let Some(outer) = self.contexts[context].outer else {
            return;
        };
        for truth in self
            .truths_below(outer, 0)
            .take(self.contexts[context].to_borrow[0])
        {
            let ConditionTerm {
                bits,
                forms,
                attributes,
            } = &self.truths[truth];
            let costs = [forms[0].cost, forms[1].cost];
            let attributes = Attributes {
                is_own: false,
                ..*attributes
            };
            self.add_truth(
                context,
                self.contexts[context].space.spread(bits),
                Derivation::Borrowed(truth),
                costs,
                attributes,
            );
            self.contexts[context].to_borrow[0] -= 1;
        }
        for position in self
            .numbers_below(outer, 0)
            .take(self.contexts[context].to_borrow[1])
        {
            let number = &self.numbers[position];
            let column = number
                .column
                .map(|digit| self.contexts[context].space.spread(digit));
            let attributes = Attributes {
                is_own: false,
                ..number.attributes
            };
            self.add_number(
                context,
                ValueTerm {
                    column,
                    derivation: Derivation::Borrowed(position),
                    attributes,
                    ..*number
                },
            );
            self.contexts[context].to_borrow[1] -= 1;
        }
    }

    pub(super) fn add_leaves(&mut self, context: usize) {
        let rank = self.rank;
        while let Some((_, kind, leaf)) = self.contexts[context]
            .waiting
            .pop_if(|waiting| waiting.0 <= rank)
        {
            if !self.spend(
                context,
                kind,
                self.words(context) * leaf.expr.size().div_ceil(4),
            ) {
                continue;
            }
            let Some((column, guards)) = self.guarded_column(context, &leaf.expr) else {
                continue;
            };
            if self.has_one_sender(context, &leaf.expr, &column) {
                continue;
            }
            let attributes = Attributes {
                guards,
                is_own: true,
                indices: self.indices_in(context, &leaf.expr),
                reads_variable: leaf.expr.reads_state(),
                reads_inbox: leaf.expr.contains(&|part| self.inbox_read(part).is_some()),
                looks_back: leaf.expr.contains(&Expr::is_past),
            };
            let GivenTerm { expr, sort, cost } = leaf;
            let derivation = Derivation::Given(Box::new(expr));
            if sort == TermSort::Truth {
                self.add_truth(
                    context,
                    column.digit(0).clone(),
                    derivation,
                    with_not(cost),
                    attributes,
                );
            } else {
                self.add_number(
                    context,
                    ValueTerm {
                        column,
                        sort,
                        cost,
                        derivation,
                        attributes,
                        build: Build::Leaf,
                        bounds: (0, 0),
                        measure: None,
                    },
                );
            }
        }
    }

    /// The indices of a context that a term mentions, in one bit for each depth.
    pub(super) fn indices_in(&self, context: usize, expr: &Expr) -> u8 {
        let ranges = self.contexts[context].space.ranges.iter().enumerate();
        ranges
            .map(|(depth, range)| u8::from(expr.mentions(range.binder.slot)) << depth)
            .sum()
    }

    fn inbox_read(&self, expr: &Expr) -> Option<&Var> {
        let Expr::Read(place) = expr else { return None };
        Some(&self.grammar.model()[place.var])
            .filter(|var| matches!(var.role, Role::Inbox { .. } | Role::Arrival))
    }

    /// Whether a read ranges over inboxes of which each member only ever gets mail in one, as on a ring.
    /// A predicate should name that sender, and not count on the others being empty.
    fn has_one_sender(&self, context: usize, expr: &Expr, column: &SlicedInts) -> bool {
        let space = &self.contexts[context].space;
        let (Some(inbox), [range]) = (self.inbox_read(expr), &space.ranges[..]) else {
            return false;
        };
        let has_mail = column.compare(Comparison::Ne, &space.constant(inbox.empty), &space.valid);
        let has_one = |cohort: &Cohort| {
            let own = has_mail.and(&space.spread(&cohort.rows));
            own.0
                .chunks(space.block())
                .filter(|words| words.iter().any(|&word| word != 0))
                .count()
                <= 1
        };
        range.size() > 2
            && self.grammar.subject.symmetry != Symmetry::All
            && space.table.cohorts.iter().all(has_one)
    }

    /// The column of a term, with the first guards under which it reads only what is observed.
    fn guarded_column(&self, context: usize, expr: &Expr) -> Option<(SlicedInts, u32)> {
        let space = &self.contexts[context].space;
        if let Some(column) = space.number(expr, &space.valid) {
            return Some((column, 0));
        }
        let mut ways = vec![(space.valid.clone(), 0)];
        for around in std::iter::successors(Some(context), |&inner| self.contexts[inner].outer) {
            let around = &self.contexts[around];
            let filters = self.grammar.scopes[around.scope]
                .filters
                .iter()
                .zip(&around.filters);
            let guarding = filters
                .filter(|(filter, _)| filter.guard != 0)
                .cartesian_product(&ways);
            let narrower = guarding.map(|((filter, passes), way)| {
                (way.0.and(&space.spread(passes)), way.1 | filter.guard)
            });
            ways.extend(narrower.collect_vec());
        }
        let mut ways = ways
            .into_iter()
            .skip(1)
            .filter(|(needed, _)| !needed.is_empty());
        ways.find_map(|(needed, guards)| Some((space.number(expr, &needed)?, guards)))
    }
}
