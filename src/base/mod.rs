//! What every other part uses: errors, limits, tuning, planted faults, bits, and text that is safe to show.

pub mod adder;
pub mod bits;
pub mod effort;
pub mod error;
pub mod limits;
pub mod planted;
pub mod tuning;
pub mod visible;
