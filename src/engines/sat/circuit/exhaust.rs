//! Where a literal has few solutions, a question about them is settled by simulating them all.

use itertools::Itertools;

use super::cone::Cone;
use super::gate::{Assignment, Gate, Input};
use super::gates::Circuit;
use super::listing::{Lanes, Listing, WORDS, everywhere};
use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::base::tuning::sat::UNLISTED_INPUTS;
use crate::engines::symbolic::Lit;

/// What a listing makes of a question.
pub enum Searched {
    /// A solution, or that there is none.
    Settled(Option<Assignment>),
    /// The question is for a solver.
    Unlisted,
}

impl Listing {
    /// The first assignment that makes every root of `cone` true. `others` are its inputs that are not listed.
    fn search(&self, cone: &Cone, others: &[Input], effort: &Effort) -> Result<Option<Assignment>> {
        let mut values = Vec::with_capacity(cone.size());
        for (batch, setting) in self
            .batches
            .iter()
            .cartesian_product(0..1usize << others.len())
        {
            effort.spend((cone.size() * WORDS) as u64)?;
            effort.check_cancelled()?;
            let lanes_of = |input: Input| match self.positions.get(&input) {
                Some(&position) => batch[position],
                None => {
                    let position = others.iter().position(|&other| other == input);
                    everywhere(position.is_some_and(|position| setting >> position & 1 == 1))
                }
            };
            let solutions = all_roots(cone, lanes_of, &mut values);
            if let Some(word) = solutions.iter().position(|&word| word != 0) {
                let lane = solutions[word].trailing_zeros();
                let mut run = Assignment::default();
                for &input in self.positions.keys().chain(others) {
                    run.set(input, lanes_of(input)[word] >> lane & 1 == 1);
                }
                return Ok(Some(run));
            }
        }
        Ok(None)
    }
}

/// The lanes in which every root is true. `values` is room for the gates.
fn all_roots(cone: &Cone, lanes_of: impl Fn(Input) -> Lanes, values: &mut Vec<Lanes>) -> Lanes {
    values.clear();
    for &gate in &cone.gates {
        let lanes = match gate {
            Gate::False => everywhere(false),
            Gate::Input(input) => lanes_of(input),
            Gate::And(a, b) => combined(values, [a, b, b], |a, b, _| a & b),
            Gate::Xor(a, b) => combined(values, [a, b, b], |a, b, _| a ^ b),
            Gate::Mux(c, a, b) => combined(values, [c, a, b], |c, a, b| (c & a) | (!c & b)),
        };
        values.push(lanes);
    }
    let mut all = everywhere(true);
    for &root in &cone.roots {
        let lanes = combined(values, [root; 3], |root, _, _| root);
        all.iter_mut()
            .zip(lanes)
            .for_each(|(all, root)| *all &= root);
    }
    all
}

/// An operation on three literals, lane by lane.
#[inline(always)]
fn combined(
    values: &[Lanes],
    [a, b, c]: [Lit; 3],
    operation: impl Fn(u64, u64, u64) -> u64,
) -> Lanes {
    let word =
        |lit: Lit, at: usize| values[lit.gate()][at] ^ u64::from(!lit.is_positive()).wrapping_neg();
    let mut lanes = everywhere(false);
    for (at, result) in lanes.iter_mut().enumerate() {
        *result = operation(word(a, at), word(b, at), word(c, at));
    }
    lanes
}

impl Circuit {
    /// Keeps the solutions of `lit`, unless they are kept already.
    pub fn list(&mut self, lit: Lit, solutions: impl FnOnce() -> Listing) {
        self.listings.entry(lit).or_insert_with(solutions);
    }

    /// An assignment that makes all of `lits` true, if one of them is listed and few other inputs matter.
    pub fn search_listed(&self, lits: &[Lit], effort: &Effort) -> Result<Searched> {
        let Some((listed, listing)) = lits.iter().find_map(|lit| self.listings.get_key_value(lit))
        else {
            return Ok(Searched::Unlisted);
        };
        let rest = lits.iter().copied().filter(|lit| lit != listed);
        let cone = Cone::new(self, &rest.collect_vec());
        let is_other = |input: &Input| !listing.positions.contains_key(input);
        let others = cone.inputs().filter(is_other).collect_vec();
        if others.len() > UNLISTED_INPUTS {
            return Ok(Searched::Unlisted);
        }
        effort.take_steps(1)?;
        listing
            .search(&cone, &others, effort)
            .map(Searched::Settled)
    }
}
