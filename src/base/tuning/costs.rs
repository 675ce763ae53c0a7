//! What each piece of a predicate costs a reader. The cheapest exact predicate is the one printed.
//!
//! Costs roughly follow length, with two biases towards the real rule: a parameter is cheaper than
//! the number that it happens to be, and an operator that the model never uses is dearer.

/// Terms are enumerated in steps of this much cost. Smaller differences only break ties.
pub const STEP: u32 = 4;

/// A variable, a definition, or a term that the user offers.
pub const READ: u32 = 16;
/// A reader must look a definition up, which costs this fraction of its body, up to one more read.
pub const LOOKED_UP: u32 = 4;
/// Added to a read of `arrived(..)`.
pub const ARRIVAL: u32 = 8;
/// Added to a read of what only the language keeps, such as a past choice or the place in the program.
pub const BOOKKEEPING: u32 = 48;
/// An index or an argument.
pub const INDEX: u32 = 4;
/// One that singles out a member by its number.
pub const FIXED_MEMBER: u32 = 24;
/// `left(..)` or `right(..)`.
pub const TURN: u32 = 8;

pub const TIME: u32 = 10;
pub const SYMBOL: u32 = 2;
pub const ZERO: u32 = 4;
pub const PARAM: u32 = 8;
pub const ONE: u32 = 10;
/// Any other number, and a bound name as a value.
pub const NUMERAL: u32 = 12;
/// Each value that a set lists.
pub const ELEMENT: u32 = 10;

pub const NOT: u32 = 3;
pub const COMPARISON: u32 = 4;
/// `and` or `or`.
pub const JOIN: u32 = 8;
/// Arithmetic, `xor`, and a `where` that compares two indices. `j != i` is free.
pub const OPERATOR: u32 = 12;
pub const ONCE: u32 = 12;
/// `prev` or `since`. Where `once` does as well, it is the likelier rule.
pub const PAST: u32 = 14;
/// `exists`, `forall`, `times`, and `x in {..}`.
pub const QUANTIFIER: u32 = 16;
/// `count`, `odd`, `sum`, and `min` or `max` over a range.
pub const TALLY: u32 = 20;
/// `let` or `last`, each of which takes several words.
pub const CLAUSE: u32 = 24;

/// Added to a comparison of the past with `time`. It is mostly a riddle for `once`, and has no finite memory.
pub const AGAINST_TIME: u32 = 28;
/// Added to an operator that the model never uses.
pub const FOREIGN: u32 = 12;
