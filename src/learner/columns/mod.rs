//! Evaluates terms on many views at once.

mod bits;
mod eval;
mod numbers;
mod space;
mod table;

pub use bits::{Bits, fingerprint, has};
pub use numbers::Numbers;
pub use space::{Range, Space};
pub use table::{Cohort, Example, Table};
