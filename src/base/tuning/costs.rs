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
/// Added to a read of `arrived(..)`, of a past choice, and of the place in the program.
pub const ARRIVAL: u32 = 8;
pub const CHOICE: u32 = 40;
pub const PC: u32 = 48;
/// An index or argument that is a bound name or a parameter.
pub const INDEX: u32 = 4;
/// One that is a number or a symbol.
pub const FIXED_INDEX: u32 = 5;
/// One that singles out a member by its number.
pub const FIXED_MEMBER: u32 = 24;
/// `left(..)` or `right(..)`.
pub const TURN: u32 = 8;

pub const TIME: u32 = 10;
/// A bound name as a value.
pub const BOUND: u32 = 12;
pub const ZERO: u32 = 4;
pub const PARAM: u32 = 8;
pub const ONE: u32 = 10;
pub const NUMERAL: u32 = 12;
pub const SYMBOL: u32 = 2;
/// An operator or a numeral in a term over parameters, such as `n - 1`. A reader takes that for one number.
pub const IN_CONSTANT: u32 = 4;

pub const COMPARISON: u32 = 4;
pub const NOT: u32 = 3;
/// `and` or `or`.
pub const JOIN: u32 = 8;
pub const XOR: u32 = 12;
pub const ARITHMETIC: u32 = 12;
/// `x in {..}`, and each value listed.
pub const SET: u32 = 16;
pub const ELEMENT: u32 = 10;

pub const QUANTIFIER: u32 = 16;
/// `count`, `odd`, `sum`, and `min` or `max` over a range.
pub const TALLY: u32 = 20;
/// Added to a quantifier over a variable's values, where others are over its indices.
pub const VALUE_RANGE: u32 = 4;
/// A `where` that compares two indices. `j != i` is free.
pub const FILTER: u32 = 12;

pub const LET: u32 = 24;

pub const ONCE: u32 = 12;
pub const PREV: u32 = 14;
pub const SINCE: u32 = 14;
pub const TIMES: u32 = 16;
/// Added to a `times` that counts something about the past, which is hard to read.
pub const NESTED_TIMES: u32 = 16;
/// Added to a comparison of the past with `time`. It is mostly a riddle for `once`, and has no finite memory.
pub const AGAINST_TIME: u32 = 28;
pub const LAST: u32 = 24;

/// Added to an operator that the model never uses.
pub const FOREIGN: u32 = 12;
/// Added to `odd` in a model without parity, where it fits small sizes by accident.
pub const FOREIGN_ODD: u32 = 56;
