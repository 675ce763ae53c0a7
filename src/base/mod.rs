//! What every other part uses: errors, limits, tuning and planted faults.

pub mod effort;
pub mod error;
pub mod limits;
pub mod planted;
pub mod tuning;
