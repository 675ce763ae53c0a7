//! Sets, records and whole arrays, written out in terms of single values.
//!
//! A set is stored as an array of booleans, and a record as one variable for each field. An expression of
//! such a kind is first checked, once, into a `Value`. Whatever uses it then asks for its parts, so a choice
//! or a test inside it is made once however often it is read.

mod assignment;
mod checking;
mod comparison;
mod kinds;
mod sets;
mod types;

pub use checking::{no_such_field, not_single};
