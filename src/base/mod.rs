//! What every other part uses: errors, limits, budgets, tuning, planted faults, bits, and text that is safe to show.

pub mod adder;
pub mod bits;
pub mod budget;
pub mod effort;
pub mod error;
pub mod limits;
pub mod planted;
pub mod tuning;
pub mod visible;
