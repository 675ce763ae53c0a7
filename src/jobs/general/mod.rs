//! Rules in the parameters, found at settings that the job chooses.
//!
//! `space` chooses the settings, and `find` runs the loop of [`crate::synthesis::Generaliser`] over them and
//! writes its history, which `replay` checks. `outside` tries a sweep's rules just past its ranges.

mod export;
mod find;
mod outside;
mod replay;
mod space;

pub use export::export;
pub use find::{Generalised, generalise};
pub use outside::{FailureOutside, failures_outside};
pub use replay::{GeneralAudit, replay};
pub use space::Space;
