//! Enumerates terms bottom-up by cost, and keeps one for each behaviour on the examples.
//!
//! Each scope has a *shelf* of terms about the present, and one of terms that past operators look
//! at. Each kind of term has its own quota of work on each shelf. So the kinds that multiply fast,
//! such as comparisons of two sums, stop at a low cost, and leave room for the others to go deep.

mod arithmetic;
mod beam;
mod folds;
mod given;
mod guided;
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

use super::columns::{Bits, Space, Table};
use super::grammar::Grammar;
use crate::base::tuning::costs::STEP;

impl<'a> Bank<'a> {
    /// The terms that may help to be false on the first rows and true on the second.
    pub fn fill(grammar: &'a Grammar, table: &'a Table, order: &Order, labels: &[Bits; 2]) -> Bank<'a> {
        let mut bank = Bank {
            grammar,
            truths: Vec::new(),
            numbers: Vec::new(),
            shelves: shelf::shelves(grammar, Space::of_rows(table), order),
            bound: order.bound,
            rank: 0,
            words_held: 0,
            work: 0,
        };
        while bank.rank <= order::steps(bank.bound) {
            for shelf in 0..bank.shelves.len() {
                bank.fill_rank(shelf);
            }
            // Once one term has the labels, dearer ones are of no use. A step is left for better wordings.
            if let Some(cost) = bank.latest_answer(labels) {
                bank.bound = bank.bound.min(cost + STEP);
            }
            bank.rank += 1;
        }
        if order.pass.looks_back || order.pass.number > 0 {
            bank.add_guided(labels, order);
        }
        bank
    }

    /// The least cost of a closed condition of the present rank that has the labels by itself.
    fn latest_answer(&self, labels: &[Bits; 2]) -> Option<u32> {
        let has_labels = |literal: &Literal| {
            let bits = &self.truths[literal.truth].bits;
            !bits.meets(&labels[usize::from(!literal.positive)])
                && labels[usize::from(literal.positive)].is_within(bits)
        };
        let answers = self.truths_below(0, 0).flat_map(Literal::both).filter(has_labels);
        answers.map(|literal| self.cost(literal)).min().filter(|_| !labels.iter().any(Bits::is_empty))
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
