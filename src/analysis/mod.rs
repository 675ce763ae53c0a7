//! Questions put to a finished synthesis.

mod blame;
mod bounds;
mod claims;
mod endless;
mod for_ever;
mod replay;
mod specs;
mod sweep;
mod vacuity;

pub use blame::{Considered, Loop, Witness};
pub use bounds::{Bounds, Extreme, Unbounded, bounds};
pub use claims::judge;
pub use endless::{Fairness, bounds_for_ever, check_for_ever, fairness};
pub use for_ever::judge_for_ever;
pub use replay::{replay, resume_plan};
pub use specs::{SpecResult, SpecVerdict, check};
pub use sweep::{General, generalise};
pub use vacuity::{NoRunLeft, every_run_ends, may_end_later};
