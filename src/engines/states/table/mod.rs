//! Tables stored by column, one bit to a row, so that one machine word serves 64 rows.
//!
//! Nothing here knows what a row stands for. A column does not always know its length, so whoever
//! holds a table passes the number of its rows.

mod classes;
mod column;
mod index;
mod lists;
mod selection;
mod values;

pub use classes::RowClasses;
pub use column::{BitList, Column};
pub use index::HashIndex;
pub use lists::Lists;
pub use selection::RowSelection;
pub use values::{IntColumn, width_of};
