//! The solutions of a literal that has few, laid out for simulation.

use rustc_hash::FxHashMap;

use super::gate::Input;

/// The value of one gate under each assignment of a batch.
pub(super) type Lanes = [u64; WORDS];
pub(super) const WORDS: usize = 8;
const LANES: usize = 64 * WORDS;

/// Every assignment to some inputs that makes a literal true. The literal reads no other input.
#[derive(Debug)]
pub struct Listing {
    pub(super) positions: FxHashMap<Input, usize>,
    /// For each batch, the lanes of each input. Spare lanes repeat the batch's first assignment.
    pub(super) batches: Vec<Vec<Lanes>>,
    length: usize,
}

impl Listing {
    pub fn new(inputs: &[Input]) -> Listing {
        Listing {
            positions: inputs.iter().copied().zip(0..).collect(),
            batches: Vec::new(),
            length: 0,
        }
    }

    /// Adds an assignment, with the inputs in the order in which they were given.
    pub fn push(&mut self, values: impl Iterator<Item = bool>) {
        let lane = self.length % LANES;
        self.length += 1;
        match self.batches.last_mut().filter(|_| lane > 0) {
            None => self.batches.push(values.map(everywhere).collect()),
            Some(batch) => {
                for (lanes, value) in batch.iter_mut().zip(values) {
                    let word = &mut lanes[lane / 64];
                    *word = *word & !(1 << (lane % 64)) | u64::from(value) << (lane % 64);
                }
            }
        }
    }
}

pub(super) fn everywhere(value: bool) -> Lanes {
    [u64::from(value).wrapping_neg(); WORDS]
}
