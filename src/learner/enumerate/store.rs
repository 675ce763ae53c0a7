//! Holds the terms, and turns away one whose column is already there.
//!
//! A cheaper way to write a known column replaces the old one in place. A term always costs more than
//! its operands, so no derivation comes to refer to itself.

use std::collections::hash_map::Entry;
use std::ops::Range;

use super::context::TermContext;
use super::request::{Production, steps};
use super::terms::{
    Attributes, Build, ConditionTerm, Derivation, Literal, Operand, Spelling, ValueTerm,
};
use crate::base::tuning::search::{LARGEST_VALUE, TERM_OVERHEAD, TERM_WORDS};
use crate::language::model::{Arith, Expr};
use crate::learner::columns::{Bits, SlicedInts, fingerprint};
use crate::learner::grammar::{Grammar, Measure, TermSort};

/// The terms of one pass, with their columns.
pub struct Enumeration<'a> {
    pub grammar: &'a Grammar,
    pub truths: Vec<ConditionTerm>,
    pub numbers: Vec<ValueTerm>,
    /// The first is that of closed terms about the present.
    pub(super) contexts: Vec<TermContext<'a>>,
    pub(super) bound: u32,
    /// Whether only terms that rise or fall with their operands are wanted.
    pub is_monotone: bool,
    /// The cost of the terms now being made, in steps.
    pub(super) rank: usize,
    pub(super) words_held: usize,
    /// The work of making the terms.
    pub work: u64,
}

impl Enumeration<'_> {
    /// The column of one of the grammar's constants.
    pub(super) fn constant(&self, context: usize, constant: usize) -> &SlicedInts {
        let context = &self.contexts[context];
        context.constants[constant].get_or_init(|| {
            context
                .space
                .by_world(&self.grammar.constants[constant].values)
        })
    }

    pub(super) fn bits(&self, context: usize, literal: Literal) -> Bits {
        self.contexts[context]
            .space
            .valid
            .on_which(&self.truths[literal.truth].bits, literal.positive)
    }

    /// Adds a condition, or else lets it rewrite the one with its column if it is cheaper.
    pub(super) fn add_truth(
        &mut self,
        context: usize,
        bits: Bits,
        derivation: Derivation,
        costs: [u32; 2],
        attributes: Attributes,
    ) {
        let TermContext {
            space,
            known_truths,
            closing,
            ..
        } = &mut self.contexts[context];
        if costs[0].min(costs[1]) + *closing >= self.bound || bits.is_empty() || bits == space.valid
        {
            return;
        }
        // A condition and its negation share the key of whichever is false at the first position.
        let first = space.valid.first().unwrap_or(0);
        let flip = if bits.has(first) { !0 } else { 0 };
        let words = bits
            .0
            .iter()
            .zip(&space.valid.0)
            .map(|(word, valid)| word ^ (valid & flip));
        let form = |positive: bool| Spelling {
            derivation: derivation.clone(),
            positive,
            cost: costs[usize::from(positive)],
        };
        match known_truths.entry(fingerprint(attributes.guards.into(), words)) {
            Entry::Vacant(vacant) => {
                vacant.insert(self.truths.len());
                self.words_held += bits.words() + 16;
                self.truths.push(ConditionTerm {
                    bits,
                    forms: [form(false), form(true)],
                    attributes,
                });
            }
            Entry::Occupied(occupied) => {
                let known = &mut self.truths[*occupied.get()];
                let is_same = known.bits.has(first) == bits.has(first);
                for positive in [false, true] {
                    let old = &mut known.forms[usize::from(positive == is_same)];
                    if costs[usize::from(positive)] < old.cost {
                        *old = form(positive);
                    }
                }
            }
        }
    }

    /// Adds an integer that is built from others.
    pub(super) fn add_integer(
        &mut self,
        context: usize,
        column: SlicedInts,
        derivation: Derivation,
        cost: u32,
        attributes: Attributes,
        build: Build,
    ) {
        self.add_number(
            context,
            ValueTerm {
                column,
                sort: TermSort::Int,
                cost,
                derivation,
                attributes,
                build,
                bounds: (0, 0),
                measure: None,
            },
        );
    }

    fn measure(&self, derivation: &Derivation) -> Option<Measure> {
        let of = |operand: &Operand| match operand {
            Operand::Number(number) => self.numbers[*number].measure,
            Operand::Constant(_) | Operand::Value(..) => None,
        };
        match derivation {
            Derivation::Given(expr) => self.grammar.measure(expr),
            Derivation::Over(..) | Derivation::Times(_) => Some(Measure::Count),
            Derivation::Arith(_, a, b) => of(a).or(of(b)).filter(|_| !Measure::clash(of(a), of(b))),
            // A sum of votes is as good as a count.
            Derivation::Aggregate(Arith::Add, ..) => None,
            Derivation::Aggregate(.., number)
            | Derivation::Borrowed(number)
            | Derivation::Distance(number, _)
            | Derivation::Last(number, ..) => self.numbers[*number].measure,
            _ => None,
        }
    }

    /// Whether no person would compare two numbers, or take the greater.
    pub fn clash(&self, a: usize, b: usize) -> bool {
        let [a, b] = [&self.numbers[a], &self.numbers[b]];
        a.sort == TermSort::Int && Measure::clash(a.measure, b.measure)
    }

    /// Whether no person would add two numbers. But one's own vote of 0 or 1 may be added to a count of others.
    pub fn clash_in_sum(&self, a: usize, b: usize) -> bool {
        let is_vote = |vote: usize, count: usize| {
            self.numbers[vote].bounds == (0, 1) && self.numbers[count].attributes.reads_variable
        };
        self.clash(a, b) && !is_vote(a, b) && !is_vote(b, a)
    }

    /// As [`Enumeration::add_truth`]. It works out the number's bounds and its measure.
    pub(super) fn add_number(&mut self, context: usize, mut number: ValueTerm) {
        number.measure = self.measure(&number.derivation);
        let TermContext {
            space,
            known_numbers,
            closing,
            ..
        } = &mut self.contexts[context];
        if number.cost + *closing >= self.bound {
            return;
        }
        let sort = match number.sort {
            TermSort::Truth | TermSort::Int => 0,
            TermSort::Enum(id) => 2 * id.0 + 1,
            TermSort::Member(family) => 2 * family.0 + 2,
        };
        match known_numbers.entry(
            number
                .column
                .fingerprint((sort as u64) << 32 | u64::from(number.attributes.guards)),
        ) {
            Entry::Vacant(vacant) => {
                let Some((lo, hi)) = number.column.bounds(&space.valid) else {
                    return;
                };
                let is_given = number.build == Build::Leaf;
                let is_time =
                    matches!(&number.derivation, Derivation::Given(expr) if **expr == Expr::Time);
                let is_idle =
                    lo == hi && !is_time && !matches!(number.derivation, Derivation::Borrowed(_));
                if !is_idle && (is_given || lo.abs().max(hi.abs()) < LARGEST_VALUE) {
                    vacant.insert(self.numbers.len());
                    number.bounds = (lo, hi);
                    self.words_held += number.column.width() * (space.words() + 4) + 16;
                    self.numbers.push(number);
                }
            }
            Entry::Occupied(occupied) => {
                let known = &mut self.numbers[*occupied.get()];
                if number.cost < known.cost {
                    known.derivation = number.derivation;
                    known.cost = number.cost;
                }
            }
        }
    }

    /// The closed conditions on the view.
    pub fn closed_truths(&self) -> impl Iterator<Item = usize> {
        self.contexts[0].truths.iter().cloned().flatten()
    }

    /// The closed terms that are no conditions.
    pub fn closed_numbers(&self) -> impl Iterator<Item = usize> {
        self.contexts[0].numbers.iter().cloned().flatten()
    }

    /// The closed integers that are no sums or multiples of others.
    pub fn closed_quantities(&self) -> impl Iterator<Item = usize> {
        self.closed_numbers().filter(|&number| {
            let term = &self.numbers[number];
            let is_compound = match &term.derivation {
                Derivation::Given(expr) => matches!(**expr, Expr::Arith(..)),
                other => matches!(other, Derivation::Arith(..)),
            };
            let is_modest = term.bounds.0.abs().max(term.bounds.1.abs()) < LARGEST_VALUE;
            term.sort == TermSort::Int && !is_compound && is_modest
        })
    }

    /// Takes the work of some terms from a quota, and says whether there was enough.
    pub(super) fn spend(&mut self, context: usize, kind: Production, words: usize) -> bool {
        let left = &mut self.contexts[context].quotas[kind as usize];
        let work = (*left).min(words as u64 + TERM_OVERHEAD);
        *left -= work;
        self.work += work;
        *left > 0 && self.words_held < TERM_WORDS
    }

    pub(super) fn is_spent(&self, context: usize, kind: Production) -> bool {
        self.contexts[context].quotas[kind as usize] == 0
    }

    pub(super) fn words(&self, context: usize) -> usize {
        self.contexts[context].space.words()
    }

    /// The conditions in a context that come to the present rank with so much more cost.
    pub(super) fn truths_below(&self, context: usize, cost: u32) -> Range<usize> {
        self.at_rank(&self.contexts[context].truths, steps(cost))
    }

    pub(super) fn numbers_below(&self, context: usize, cost: u32) -> Range<usize> {
        self.at_rank(&self.contexts[context].numbers, steps(cost))
    }

    fn at_rank(&self, by_rank: &[Range<usize>], less: usize) -> Range<usize> {
        self.rank
            .checked_sub(less)
            .and_then(|rank| by_rank.get(rank))
            .cloned()
            .unwrap_or_default()
    }

    /// The pairs of terms, one from each list, that come to the present rank with so much more cost.
    pub(super) fn pairs(
        &self,
        firsts: &[Range<usize>],
        seconds: &[Range<usize>],
        cost: u32,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let with_seconds = |(rank, firsts): (usize, &Range<usize>)| {
            (firsts.clone(), self.at_rank(seconds, rank + steps(cost)))
        };
        let splits: Vec<_> = firsts.iter().enumerate().map(with_seconds).collect();
        let splits = splits
            .into_iter()
            .filter(|(_, seconds)| !seconds.is_empty());
        splits.flat_map(|(firsts, seconds)| itertools::iproduct!(firsts, seconds))
    }
}
