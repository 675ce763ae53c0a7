//! Adds the terms that are not built: the grammar's leaves, and those of the outer scope.

use itertools::Itertools;

use super::store::Bank;
use super::terms::{Build, Marks, Number, Recipe, Truth, with_not};
use crate::language::model::{Comparison, Expr, Role, Symmetry, Var};
use crate::learner::columns::{Cohort, Numbers};
use crate::learner::grammar::{Leaf, Sort};

impl Bank<'_> {
    /// Takes the cheapest terms of the outer scope, for comparing them with terms of this one.
    pub(super) fn borrow(&mut self, shelf: usize) {
        let Some(outer) = self.shelves[shelf].outer else { return };
        for truth in self.truths_below(outer, 0).take(self.shelves[shelf].to_borrow[0]) {
            let Truth { bits, forms, marks } = &self.truths[truth];
            let costs = [forms[0].cost, forms[1].cost];
            let marks = Marks { is_own: false, ..*marks };
            self.add_truth(
                shelf,
                self.shelves[shelf].space.spread(bits),
                Recipe::Borrowed(truth),
                costs,
                marks,
            );
            self.shelves[shelf].to_borrow[0] -= 1;
        }
        for position in self.numbers_below(outer, 0).take(self.shelves[shelf].to_borrow[1]) {
            let number = &self.numbers[position];
            let column = number.column.map(|digit| self.shelves[shelf].space.spread(digit));
            let marks = Marks { is_own: false, ..number.marks };
            self.add_number(shelf, Number { column, recipe: Recipe::Borrowed(position), marks, ..*number });
            self.shelves[shelf].to_borrow[1] -= 1;
        }
    }

    pub(super) fn add_leaves(&mut self, shelf: usize) {
        let rank = self.rank;
        while let Some((_, kind, leaf)) = self.shelves[shelf].waiting.pop_if(|waiting| waiting.0 <= rank) {
            if !self.spend(shelf, kind, self.words(shelf) * leaf.expr.size().div_ceil(4)) {
                continue;
            }
            let Some((column, guards)) = self.guarded_column(shelf, &leaf.expr) else { continue };
            if self.has_one_sender(shelf, &leaf.expr, &column) {
                continue;
            }
            let marks = Marks {
                guards,
                is_own: true,
                indices: self.indices_in(shelf, &leaf.expr),
                reads_variable: leaf.expr.contains(&|part| matches!(part, Expr::Read(_))),
                reads_inbox: leaf.expr.contains(&|part| self.inbox_read(part).is_some()),
                looks_back: leaf.expr.contains(&Expr::is_past),
            };
            let Leaf { expr, sort, cost } = leaf;
            let recipe = Recipe::Given(Box::new(expr));
            if sort == Sort::Truth {
                self.add_truth(shelf, column.digit(0).clone(), recipe, with_not(cost), marks);
            } else {
                self.add_number(
                    shelf,
                    Number { column, sort, cost, recipe, marks, build: Build::Leaf, bounds: (0, 0) },
                );
            }
        }
    }

    /// The indices of a shelf that a term mentions, in one bit for each depth.
    pub(super) fn indices_in(&self, shelf: usize, expr: &Expr) -> u8 {
        let ranges = self.shelves[shelf].space.ranges.iter().enumerate();
        ranges.map(|(depth, range)| u8::from(expr.mentions(range.binder.slot)) << depth).sum()
    }

    fn inbox_read(&self, expr: &Expr) -> Option<&Var> {
        let Expr::Read(place) = expr else { return None };
        Some(&self.grammar.model()[place.var])
            .filter(|var| matches!(var.role, Role::Inbox { .. } | Role::Arrival))
    }

    /// Whether a read ranges over inboxes of which each member only ever gets mail in one, as on a ring.
    /// A predicate should name that sender, and not count on the others being empty.
    fn has_one_sender(&self, shelf: usize, expr: &Expr, column: &Numbers) -> bool {
        let space = &self.shelves[shelf].space;
        let (Some(inbox), [range]) = (self.inbox_read(expr), &space.ranges[..]) else { return false };
        let has_mail = column.compare(Comparison::Ne, &space.constant(inbox.empty), &space.valid);
        let has_one = |cohort: &Cohort| {
            let own = has_mail.and(&space.spread(&cohort.rows));
            own.0.chunks(space.block()).filter(|words| words.iter().any(|&word| word != 0)).count() <= 1
        };
        range.size() > 2
            && self.grammar.subject.symmetry != Symmetry::All
            && space.table.cohorts.iter().all(has_one)
    }

    /// The column of a term, with the first guards under which it reads only what is observed.
    fn guarded_column(&self, shelf: usize, expr: &Expr) -> Option<(Numbers, u32)> {
        let space = &self.shelves[shelf].space;
        if let Some(column) = space.number(expr, &space.valid) {
            return Some((column, 0));
        }
        let mut ways = vec![(space.valid.clone(), 0)];
        for around in std::iter::successors(Some(shelf), |&inner| self.shelves[inner].outer) {
            let around = &self.shelves[around];
            let filters = self.grammar.scopes[around.scope].filters.iter().zip(&around.filters);
            let guarding = filters.filter(|(filter, _)| filter.guard != 0).cartesian_product(&ways);
            let narrower = guarding
                .map(|((filter, passes), way)| (way.0.and(&space.spread(passes)), way.1 | filter.guard));
            ways.extend(narrower.collect_vec());
        }
        let mut ways = ways.into_iter().skip(1).filter(|(needed, _)| !needed.is_empty());
        ways.find_map(|(needed, guards)| Some((space.number(expr, &needed)?, guards)))
    }
}
