//! Bounded integers as gates, in one of two forms.
//!
//! A narrow number is *unary*: it has a literal for each "at least v". Thresholds are what predicates
//! are made of, and there each is a single literal. A wide one is *binary*, so that its gates grow
//! with its digits and not with its values.
//!
//! Invariant: under every assignment, a number's value lies within its own bounds.

use smallvec::SmallVec;

use crate::base::tuning::sat::unary_values;
use crate::engines::symbolic::Lit;
use crate::language::model::Value;

/// How literals spell out the distance of a value from the lowest one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Literal k says that the distance exceeds k. Each implies those before it.
    Unary,
    /// The literals are its digits, least significant first.
    Binary,
}

impl Encoding {
    /// The form for a range of so many values.
    pub fn for_values(count: u64) -> Encoding {
        if count <= unary_values() {
            Encoding::Unary
        } else {
            Encoding::Binary
        }
    }

    /// The literals that a range of so many values takes.
    pub fn width(self, count: u64) -> usize {
        match self {
            Encoding::Unary => count as usize - 1,
            Encoding::Binary => count.next_power_of_two().ilog2() as usize,
        }
    }

    /// The value of literal `position` for a given distance.
    pub fn spells(self, distance: usize, position: usize) -> bool {
        match self {
            Encoding::Unary => position < distance,
            Encoding::Binary => distance >> position & 1 == 1,
        }
    }

    /// What literal `position` adds to the distance when it is true.
    pub fn weight(self, position: usize) -> Value {
        match self {
            Encoding::Unary => 1,
            Encoding::Binary => 1 << position,
        }
    }
}

/// How many values lie in `lo..=hi`.
pub fn values_between(lo: Value, hi: Value) -> u64 {
    u64::from(hi.abs_diff(lo)) + 1
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    lo: Value,
    hi: Value,
    encoding: Encoding,
    lits: SmallVec<[Lit; 4]>,
}

impl Number {
    /// A unary number. `steps[k]` says that it exceeds `lo + k`.
    pub fn new(mut lo: Value, steps: impl IntoIterator<Item = Lit>) -> Number {
        let mut lits = SmallVec::new();
        for step in steps.into_iter().take_while(|&step| step != Lit::FALSE) {
            lits.push(step);
            if step == Lit::TRUE {
                lo += lits.len() as Value;
                lits.clear();
            }
        }
        Number {
            lo,
            hi: lo + lits.len() as Value,
            encoding: Encoding::Unary,
            lits,
        }
    }

    /// The number that lies `digits` above `lo`. The caller knows that it never exceeds `hi`.
    pub fn binary(lo: Value, hi: Value, digits: &[Lit]) -> Number {
        let possible = digits
            .iter()
            .enumerate()
            .filter(|(_, digit)| **digit != Lit::FALSE);
        let most = i64::from(lo) + possible.map(|(position, _)| 1i64 << position).sum::<i64>();
        let hi = most.min(hi.into()) as Value;
        if digits.iter().all(|digit| digit.is_constant()) {
            return Number::constant(hi);
        }
        Number {
            lo,
            hi,
            encoding: Encoding::Binary,
            lits: digits.into(),
        }
    }

    pub fn constant(value: Value) -> Number {
        Number::new(value, [])
    }

    pub fn of_truth(lit: Lit) -> Number {
        Number::new(0, [lit])
    }

    /// For a number that stands for a boolean, the boolean.
    pub fn truth(&self) -> Lit {
        self.step(1)
    }

    pub fn lo(&self) -> Value {
        self.lo
    }

    pub fn hi(&self) -> Value {
        self.hi
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    pub fn as_constant(&self) -> Option<Value> {
        (self.lo == self.hi).then_some(self.lo)
    }

    /// The value, given that of each of [`Number::lits`] by its position.
    pub fn value(&self, is_true: impl Fn(usize) -> bool) -> Value {
        let true_positions = (0..self.lits.len()).filter(|&position| is_true(position));
        true_positions.fold(self.lo, |value, position| {
            value + self.encoding.weight(position)
        })
    }

    /// Whether a unary number is at least `value`.
    pub(super) fn step(&self, value: Value) -> Lit {
        debug_assert_eq!(self.encoding, Encoding::Unary);
        if value <= self.lo {
            return Lit::TRUE;
        }
        self.lits
            .get(value.abs_diff(self.lo) as usize - 1)
            .copied()
            .unwrap_or(Lit::FALSE)
    }

    /// Minus a unary number.
    pub(super) fn negated(&self) -> Number {
        Number::new(-self.hi, self.lits.iter().rev().map(|&step| !step))
    }
}
