//! Enumerates terms bottom-up by cost, and keeps one for each behaviour on the examples.
//!
//! A term's behaviour is its *column*: its value on every example. Two terms with one column are
//! observationally equivalent, so only the cheaper is built on. That is what keeps the enumeration small.
//! Costs are rounded to *ranks*, and the terms of a rank are made from those of lower ranks.
//!
//! The body of a quantifier has a value for each index too, and the operand of a past operator for each
//! earlier time. So terms live in *contexts*: two for each scope of the grammar, one about the present and
//! one about all recalled times. A quantifier or a past operator takes a term to the context round it. Only
//! the first context, that of closed terms about the present, is handed on to be combined.
//!
//! Each production has its own quota of work in each context. So those that multiply fast, such as
//! comparisons of two sums, stop at a low cost, and leave room for the others to go deep.

mod arithmetic;
mod beam;
mod context;
mod folds;
mod given;
mod guided;
mod logic;
mod past;
mod relevance;
mod request;
mod store;
mod terms;
mod writing;

pub use request::TermRequest;
pub use store::Enumeration;
pub use terms::Literal;

use super::columns::{Bits, ExampleTable, Space};
use super::grammar::Grammar;
use crate::base::tuning::costs::STEP;

impl<'a> Enumeration<'a> {
    /// The terms that may help to be false on the first rows and true on the second.
    pub fn fill(
        grammar: &'a Grammar,
        table: &'a ExampleTable,
        request: &TermRequest,
        labels: &[Bits; 2],
    ) -> Enumeration<'a> {
        let mut terms = Enumeration {
            grammar,
            truths: Vec::new(),
            numbers: Vec::new(),
            contexts: context::contexts(grammar, Space::of_rows(table), request),
            bound: request.bound,
            is_monotone: request.is_monotone,
            rank: 0,
            words_held: 0,
            work: 0,
        };
        while terms.rank <= request::steps(terms.bound) {
            for context in 0..terms.contexts.len() {
                terms.fill_rank(context);
            }
            // Once one term has the labels, dearer ones are of no use. A step is left for better wordings.
            if let Some(cost) = terms.latest_answer(labels) {
                terms.bound = terms.bound.min(cost + STEP);
            }
            terms.rank += 1;
        }
        if request.pass.looks_back || request.pass.number > 0 {
            terms.add_guided(labels, request);
        }
        terms
    }

    /// The least cost of a closed condition of the present rank that has the labels by itself.
    fn latest_answer(&self, labels: &[Bits; 2]) -> Option<u32> {
        let has_labels = |literal: &Literal| {
            let bits = &self.truths[literal.truth].bits;
            !bits.meets(&labels[usize::from(!literal.positive)])
                && labels[usize::from(literal.positive)].is_within(bits)
        };
        let answers = self
            .truths_below(0, 0)
            .flat_map(Literal::both)
            .filter(has_labels);
        answers
            .map(|literal| self.cost(literal))
            .min()
            .filter(|_| !labels.iter().any(Bits::is_empty))
    }

    /// Every operator costs at least a step, so the terms of one rank need only those of lower ranks.
    fn fill_rank(&mut self, context: usize) {
        let starts = [self.truths.len(), self.numbers.len()];
        if STEP * self.rank as u32 + self.contexts[context].closing < self.bound {
            self.borrow(context);
            self.add_leaves(context);
            self.add_thresholds(context);
            self.add_quantifiers(context);
            self.add_past(context);
            self.add_comparisons(context);
            self.add_arithmetic(context);
            self.add_connectives(context);
        }
        self.contexts[context]
            .truths
            .push(starts[0]..self.truths.len());
        self.contexts[context]
            .numbers
            .push(starts[1]..self.numbers.len());
    }
}
