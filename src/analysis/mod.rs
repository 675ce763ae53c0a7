//! Questions put to a finished synthesis.

mod blame;
mod bounds;
mod claims;
mod for_ever;
mod replay;
mod specs;
mod sweep;

pub use blame::Witness;
pub use bounds::{Bounds, Extreme, bounds};
pub use claims::judge;
pub use for_ever::judge_for_ever;
pub use replay::{replay, resume_plan};
pub use specs::{SpecResult, SpecVerdict, check};
pub use sweep::{General, generalise};
