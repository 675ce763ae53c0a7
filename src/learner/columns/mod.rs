//! Evaluates terms on many views at once.

mod empty_slots;
mod eval;
mod example;
mod numbers;
mod space;
mod table;

pub use crate::base::bits::{Bits, fingerprint, has};
pub use example::Example;
pub use numbers::SlicedInts;
pub use space::{IndexRange, Space};
pub use table::{Cohort, ExampleTable};
