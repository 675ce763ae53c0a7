//! Adds the terms that are not built: the grammar's leaves, and those of the outer scope.

use itertools::Itertools;

use super::store::Bank;
use super::terms::{Build, Marks, Number, Recipe, Truth, with_not};
use crate::language::model::{Expr, Role};
use crate::learner::columns::Numbers;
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
            let model = self.grammar.model();
            let is_inbox = |part: &Expr| matches!(part, Expr::Read(place) if matches!(model[place.var].role, Role::Inbox { .. } | Role::Arrival));
            let marks = Marks { guards, is_own: true, reads_inbox: leaf.expr.contains(&is_inbox) };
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
