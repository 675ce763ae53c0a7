//! Enumerates terms bottom-up by cost, and keeps one for each behaviour on the examples.
//!
//! Each scope has a *shelf* of terms about the present, and one of terms that past operators look
//! at. Each kind of term has its own quota of work on each shelf. So the kinds that multiply fast,
//! such as comparisons of two sums, stop at a low cost, and leave room for the others to go deep.

mod arithmetic;
mod folds;
mod given;
mod logic;
mod order;
mod past;
mod shelf;
mod store;
mod terms;
mod writing;

pub use order::Order;
pub use store::Bank;
pub use terms::Literal;

use super::columns::{Space, Table};
use super::grammar::Grammar;
use crate::base::tuning::costs::STEP;
use crate::base::tuning::search::HIGHEST_RANK;

impl<'a> Bank<'a> {
    pub fn fill(grammar: &'a Grammar, table: &'a Table, order: &Order) -> Bank<'a> {
        let shelves = shelf::shelves(grammar, Space::of_rows(table), order);
        let mut bank = Bank {
            grammar,
            truths: Vec::new(),
            numbers: Vec::new(),
            shelves,
            bound: order.bound,
            rank: 0,
            words_held: 0,
        };
        for rank in 0..=HIGHEST_RANK.min(order::steps(order.bound)) {
            bank.rank = rank;
            for shelf in 0..bank.shelves.len() {
                bank.fill_rank(shelf);
            }
        }
        bank
    }

    /// Every operator costs at least a step, so the terms of one rank need only those of lower ranks.
    fn fill_rank(&mut self, shelf: usize) {
        let starts = [self.truths.len(), self.numbers.len()];
        if STEP * self.rank as u32 + self.shelves[shelf].closing < self.bound {
            self.borrow(shelf);
            self.add_leaves(shelf);
            self.add_thresholds(shelf);
            self.add_quantifiers(shelf);
            self.add_past(shelf);
            self.add_comparisons(shelf);
            self.add_arithmetic(shelf);
            self.add_connectives(shelf);
        }
        self.shelves[shelf].truths.push(starts[0]..self.truths.len());
        self.shelves[shelf].numbers.push(starts[1]..self.numbers.len());
    }
}
