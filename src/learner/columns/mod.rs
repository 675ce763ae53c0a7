//! Evaluates terms on many views at once.

mod eval;
mod numbers;
mod space;
mod table;

pub use crate::base::bits::{Bits, fingerprint, has};
pub use numbers::SlicedInts;
pub use space::{IndexRange, Space};
pub use table::{Cohort, Example, ExampleTable};
